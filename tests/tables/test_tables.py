import gzip
import math
import signal
import subprocess
import sys
import time
from fractions import Fraction
from itertools import product

import mpmath
import numpy as np
import pytest
from helpers import FLIP, REFERENCE

import symbolic_asf as asf
from symbolic_asf.tables import api
from symbolic_asf.tables.grid import read_grid
from symbolic_asf.tables.method import column

TOLERANCE = 1e-10  # what the tables promise


def sample_of(row):
    return asf.Sample(c=np.reshape(row, (2, 2)))


@pytest.mark.parametrize("case", REFERENCE["diallelic_log_probabilities"], ids=lambda x: x["n"])
def test_reference_values(case):
    table = asf.table(case["n"], case["theta"], [case["rho"]])
    for row, expected in case["rows"].items():
        assert abs(table[list(map(int, row.split()))][0] - expected) < TOLERANCE


@pytest.mark.parametrize(("n", "theta"), [(2, 1), (3, "1e-6"), (4, "0.01"), (5, 1)])
def test_every_configuration_against_solve(n, theta):
    table = asf.table(n, theta, [0, 7])
    for row in (x for x in product(range(n + 1), repeat=4) if sum(x) == n):
        for rho, entry in zip((0, 7), table[row], strict=True):
            exact = asf.solve(sample_of(row), theta_A=theta, theta_B=theta, rho=rho, model=FLIP)
            assert abs(entry - (math.log(exact.p) - math.log(exact.q))) < TOLERANCE


@pytest.mark.parametrize(("n", "theta"), [(25, "1e-6"), (30, 1)])
def test_the_rarest_entries_of_a_larger_table(n, theta):
    table = asf.table(n, theta, [0, 100])
    for k, rho in enumerate((0, 100)):
        rarest = table.log_probabilities[:, k].argmin()
        sample = sample_of(table.configurations[rarest])
        exact = asf.evaluate(sample, theta_A=theta, theta_B=theta, rho=rho, model=FLIP)
        assert abs(table.log_probabilities[rarest, k] - mpmath.log(exact)) < TOLERANCE


def test_ldhats_format(command, tmp_path):
    for name in ("t.txt", "t.txt.gz"):
        arguments = "-n", 5, "--theta", "1/100", "--rho-grid", "3,10", "-o", tmp_path / name
        assert command("table", *arguments)[0] == 0
    text = (tmp_path / "t.txt").read_text()
    assert gzip.decompress((tmp_path / "t.txt.gz").read_bytes()).decode() == text
    assert sorted(path.name for path in tmp_path.iterdir()) == ["t.txt", "t.txt.gz"]
    assert text.startswith("5 7\n1 0.01\n3 10.0\n\n\n")
    heads, values = zip(*(line.split(" : ") for line in text.splitlines()[5:]), strict=True)
    rows = "4 0 0 1", "3 1 1 0", "3 1 0 1", "2 2 1 0", "3 0 0 2", "2 1 1 1", "1 2 2 0"
    assert heads == tuple(f"{k} # {row}" for k, row in enumerate(rows, start=1))
    assert abs(np.loadtxt(values) - asf.table(5, 0.01, "3,10").log_probabilities).max() < 1e-12


def test_a_grid_that_ldhat_cannot_read(command, tmp_path):
    path = tmp_path / "t.txt"
    status, _, error = command(
        "table", "-n", 4, "--theta", 1, "--rho-grid", "0,.1,.3,1,2.3", "-o", path
    )
    assert status == 0 and "LDhat itself reads only" in error
    assert path.read_text().splitlines()[2] == "0.0 0.1 0.3 1.0 2.3"
    assert read_grid("0,.1,.3,1,2.3") == [Fraction(x, 10) for x in (0, 1, 2, 3, 13, 23)]


@pytest.mark.parametrize(
    "arguments",
    [
        (1, 0.01, "3,10"),
        (4.5, 0.01, "3,10"),
        (4, 0, "3,10"),
        (4, -1, "3,10"),
        *((4, 0.01, grid) for grid in ("", "1,10", "3,0", "0,3,10", "0,1,2,3", "3,inf", [2, 1])),
    ],
    ids=str,
)
def test_bad_input(arguments):
    with pytest.raises(asf.InputError):
        asf.table(*arguments)


@pytest.fixture
def computed(monkeypatch):
    """The values of ρ that were computed. Reaching ``computed.stop`` interrupts the run."""

    class Log(list):
        stop = None

    def logged(size, theta, rho):
        if rho == log.stop:
            raise KeyboardInterrupt
        log.append(rho)
        return column.column(size, theta, rho)

    log = Log()
    monkeypatch.setattr(api, "column", logged)
    return log


def interrupted(computed, path):
    computed.stop = 2
    with pytest.raises(KeyboardInterrupt):
        asf.table(6, 0.01, "4,3", path=path)
    computed.stop = None
    computed.clear()


def test_an_unwritable_path_is_reported_first(computed, tmp_path):
    for path in (tmp_path, tmp_path / "missing" / "t.txt"):
        with pytest.raises(asf.InputError, match="cannot write"):
            asf.table(6, 0.01, "4,3", path=path)
    assert not computed


def test_resuming(computed, tmp_path):
    path = tmp_path / "t.txt"
    path.write_text("old")
    interrupted(computed, path)
    assert path.read_text() == "old"
    resumed = asf.table(6, 0.01, "4,3", path=path)
    assert computed == [2, 3] and list(tmp_path.iterdir()) == [path]
    assert np.array_equal(resumed.log_probabilities, asf.table(6, 0.01, "4,3").log_probabilities)


@pytest.mark.parametrize(("n", "theta"), [(7, 0.01), (6, 0.02)])
def test_columns_of_other_parameters_are_not_used(computed, tmp_path, n, theta):
    interrupted(computed, tmp_path / "t.txt")
    asf.table(n, theta, "4,3", path=tmp_path / "t.txt")
    assert computed == [0, 1, 2, 3]


def test_damaged_or_swapped_columns_are_not_used(computed, tmp_path):
    interrupted(computed, tmp_path / "t.txt")
    first, second = (tmp_path / "t.txt.parts").iterdir()
    second.write_bytes(first.read_bytes())
    first.write_bytes(first.read_bytes()[:300])
    asf.table(6, 0.01, "4,3", path=tmp_path / "t.txt")
    assert computed == [0, 1, 2, 3]


def test_a_killed_run_resumes(computed, tmp_path):
    path, parts = tmp_path / "t.txt", tmp_path / "t.txt.parts"
    arguments = ["table", "-n", "40", "--theta", "0.01", "--rho-grid", "61,60", "--jobs", "1"]
    with subprocess.Popen([sys.executable, "-m", "symbolic_asf", *arguments, "-o", path]) as run:
        while run.poll() is None and not list(parts.glob("*.npz")):
            time.sleep(0.01)
        run.kill()
    assert not path.exists()
    asf.table(40, 0.01, "61,60", path=path, jobs=1)
    assert 0 not in computed and 60 in computed and list(tmp_path.iterdir()) == [path]


def test_a_bad_column_is_not_written(monkeypatch, tmp_path):
    right = column.moments
    monkeypatch.setattr(column, "moments", lambda n, theta, *rest: right(n, 2 * theta, *rest))
    with pytest.raises(asf.ComputationError, match="margins"):
        asf.table(6, 0.01, "2,1", path=tmp_path / "t.txt")
    assert not list(tmp_path.iterdir())


def test_too_little_precision_is_noticed(monkeypatch):
    monkeypatch.setattr(column, "working_bits", lambda *_: 80)
    with pytest.raises(asf.ComputationError, match="digits"):
        asf.table(20, "1e-6", [0])


def test_the_checks_of_a_column():
    logs = column.column(6, Fraction(1), Fraction(1))
    with pytest.raises(asf.ComputationError, match="sum to 1"):
        column.check_column(6, Fraction(1), logs + 1e-9)
    with pytest.raises(asf.ComputationError, match="not positive"):
        column.check_column(6, Fraction(1), np.append(logs[1:], -np.inf))


@pytest.mark.xdist_group("dask")
def test_processes_and_dask_write_the_same_table(command, dask_client, tmp_path):
    ways = [("--jobs", 1), ("--jobs", 2), ("--scheduler", dask_client.scheduler.address)]
    for k, way in enumerate(ways):
        arguments = "-n", 9, "--theta", 0.1, "--rho-grid", "5,8", "-o", tmp_path / str(k)
        assert command("table", *arguments, *way)[0] == 0
    assert len({path.read_bytes() for path in tmp_path.iterdir()}) == 1


@pytest.mark.parametrize(
    ("grid", "line"), [(np.arange(0, 0.5, 0.1), "5 0.4"), (np.linspace(0, 1, 4), "4 1.0")]
)
def test_an_even_grid_of_floats_is_one_that_ldhat_reads(tmp_path, grid, line):
    asf.table(4, 0.01, grid, path=tmp_path / "t.txt")
    assert (tmp_path / "t.txt").read_text().splitlines()[2] == line


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_an_interrupt_says_how_to_resume(tmp_path):
    arguments = ["table", "-n", "60", "--theta", "0.01", "--rho-grid", "501,500", "--jobs", "2"]
    # A shell that runs the tests in the background would have the command ignore the signal.
    start = "import signal as s; s.signal(2, s.default_int_handler); import symbolic_asf.cli as c"
    line = [sys.executable, "-c", f"{start}; c.main()", *arguments, "-o", tmp_path / "t.txt"]
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True) as run:
        while run.poll() is None and not list(tmp_path.glob("*/*.npz")):
            time.sleep(0.01)
        run.send_signal(signal.SIGINT)
        errors = run.stderr.read()
    assert run.returncode == 130 and "resume" in errors and "Traceback" not in errors
