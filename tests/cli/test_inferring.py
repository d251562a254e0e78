import json
import threading

import numpy as np
import pytest

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.running import parallel
from symbolic_asf.solvers.particles import schedule


def test_estimate(command):
    line = "estimate -c 24,3;10,1 --theta 1 --rho 1,10 --seed 3 --format json"
    status, output, _ = command(*line.split())
    found = asf.estimate(Sample(c=[[24, 3], [10, 1]]), theta_A=1, theta_B=1, rho=[1, 10], seed=3)
    assert status == 0 and json.loads(output)["log_probability"] == list(found.log_probability)


@pytest.mark.parametrize("line", ["estimate --rho 1,10", "fit --tolerance 1"])
@pytest.mark.parametrize(("options", "threads"), [("", 3), ("--jobs 1", 1)])
def test_every_core_is_used_by_default(command, monkeypatch, line, options, threads):
    used, together = set(), threading.Barrier(threads, timeout=20)

    def run_batch(sample, rates, seed, batch):
        if threading.get_ident() not in used:
            used.add(threading.get_ident())
            together.wait()
        return np.random.default_rng(batch).normal(0, 0.1, batch.runs)

    monkeypatch.setattr(parallel, "core_count", lambda: 3)
    monkeypatch.setattr(schedule, "run_batch", run_batch)
    status, _, _ = command(*f"{line} -c 2400,3;10,100 --theta 1 {options}".split())
    assert status == 0 and len(used) == threads


def test_fit_of_a_file_says_what_it_read(command, tmp_path):
    path, plot = tmp_path / "pairs.csv", tmp_path / "curve.png"
    path.write_text("id,x,y,n\na,1,1,3\nb,1,2,1\nc,2,2,2\nd,2,0,1\n")
    options = "--loci", "x,y", "--count", "n", "--missing", "0", "--format", "json"
    status, output, account = command("fit", path, *options, "--plot", plot)
    assert status == 0 and plot.read_bytes().startswith(b"\x89PNG")
    assert "7 gametes" in account and "2 alleles at x and 2 at y; 1 partly" in account
    assert output == command("fit", "-c", "3,1;0,2", "-a", "0,1", "--format", "json")[1]
    assert {"rho", "interval"} <= set(json.loads(output))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("fit", "either a file"),
        ("fit none.csv", "cannot read none.csv"),
        ("fit -c 3,1;0,2 --loci x,y", "a file only"),
        ("fit -c 3,1;0,2 --plot curve.doc", "--plot needs"),
        ("estimate -c 3,1;0,2 --rho 1", "theta"),
    ],
)
def test_bad_input(command, line, cause):
    status, output, error = command(*line.split())
    assert (status, output) == (2, "") and cause in error
