"""Values from a separate implementation, in ``processes.json``."""

import json
from functools import reduce
from operator import add
from pathlib import Path

import pytest
import sympy
from helpers import agrees
from plain_process import Mergers

import symbolic_asf as asf
from symbolic_asf import Gametes, Process, rho
from symbolic_asf.events import Coalescence, Migration, Mutation, Selection, Split

R, sigma = sympy.Rational, sympy.Symbol("sigma")
REFERENCE = json.loads(Path(__file__).with_name("processes.json").read_text())
RHO, THETAS = R(REFERENCE["rho"]), REFERENCE["thetas"]


def declared(name):
    section = REFERENCE[name]
    splits = [Split(x, rho * R(y[:-3] or 1)) for x, y in section["splits"].items()]
    loci = sorted(next(iter(section["splits"])).replace("|", ""))
    P = [section["P_A_row"]] * 2 if "P_A_row" in section else None
    events = [Mutation(x, y, P if x == "A" else None) for x, y in zip(loci, THETAS, strict=False)]
    if "mergers" in section:
        return Process(Mergers(), *events, *splits)
    events += [Coalescence(*x) for x in enumerate(section.get("sizes", [1]))]
    events += [Migration(int(x[0]), int(x[-1]), y) for x, y in section.get("migration", {}).items()]
    return Process(*events, *splits, *[Selection("A", 1, sigma)] * bool(P))


def sample_of(row):
    parts = [x.rpartition(":") for x in row["gametes"]]
    return reduce(add, (Gametes([x], deme=int(deme or 0)) for deme, _, x in parts))


def cases(*names):
    rows = [(x, row) for x in names for row in REFERENCE[x]["values"]]
    listed = [pytest.param(declared(x), sample_of(y), y, id=f"{x} {y['gametes']}") for x, y in rows]
    return pytest.mark.parametrize(("process", "sample", "row"), listed)


@cases("three loci", "gene conversion", "four loci", "two demes", "multiple mergers")
def test_neutral_processes(process, sample, row):
    expected = [R(x) for x in row["series"]]
    assert asf.series(sample, len(expected) - 1, process=process) == expected
    assert asf.solve(sample, rho=RHO, process=process) == R(row["q"])
    assert agrees(asf.evaluate(sample, rho=RHO, process=process, digits=25), R(row["q"]), 25)


@cases("selection")
def test_selection(process, sample, row):
    expected = [R(x) for x in row["series_in_sigma"]]
    around = {"process": process, "around": (sigma, 0)}
    assert asf.series(sample, len(expected) - 1, rho=RHO, **around) == expected
    second = asf.series(asf.series(sample, 2, **around)[2], 3)
    assert second == [R(x) for x in row["sigma_squared_series_in_1_over_rho"]]
    value = asf.evaluate(sample, rho=RHO, process=process.subs({sigma: 5}), digits=12)
    assert float(value) == pytest.approx(row["q_at_sigma_5"], rel=2e-9)
