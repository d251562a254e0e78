"""What a release promises: its stored results, and its names, arguments and flags.

``python tests/released/catalogue.py FOLDER``, run with a release installed, writes its fixtures.
Those in ``0.1`` were written by commit 15bd6d5, and those in ``77cb10f`` by that commit.
A folder is never written again.
"""

import enum
import functools
import gzip
import inspect
import json
import pickle
import sys
import typing
from pathlib import Path
from unittest import mock

import sympy
import typer

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample, notation

ONE = {"theta_A": 1, "theta_B": 1}
TABLE = 6, "1/100", "3,10"
HISTORY = {"sizes": [100, 0.1, 1], "times": [0.5, 0.58]}
PYRHO_GRID, PYRHO = "0,0.1,10,1,100", {"format": "pyrho", "mu": "1.25e-8"}
PAIR = Sample(c=2)
SMALL, LARGE = Sample(c=[[3, 1], [1, 2]]), Sample(c=[[9, 2, 0], [1, 7, 1], [0, 3, 5]])
N = sympy.Symbol("n")

EXPORTED = {
    "rational": lambda: asf.solve(PAIR, rho=1, **ONE),
    "long-rational": lambda: asf.solve(Sample(c=14), theta_A="3/701", theta_B="11/503", rho="7/13"),
    "function": lambda: asf.solve(PAIR),
    "large-function": lambda: asf.solve(Sample(c=3)),
    "decimal": lambda: asf.evaluate(PAIR, rho=3, digits=30, **ONE),
    "decimals": lambda: asf.evaluate(PAIR, rho=[1, 3], **ONE),
    "series": lambda: asf.series(PAIR, 2),
    "count-series": lambda: asf.series(AlleleCounts(c=2, k=2, l=1), 1),
    "equation": lambda: asf.recursion(Sample(a=[1, 0], c=[[1, 0], [0, 1]])),
    "sample": lambda: Sample(a=[1, 0], b=[0, 2], c=[[2, 1], [0, 1]]),
    "allele-counts": lambda: AlleleCounts(1, 0, 3, 2, 1),
    "symbolic-sample": lambda: Sample(c=N),
    "symbolic-count": lambda: asf.q1(Sample(c=N)),
    "formula": lambda: asf.derive(2),
    "count-formula": lambda: asf.derive(1, AlleleCounts),
    "proved": lambda: asf.prove(notation.QA() * notation.QB(), 0),
    "refuted": lambda: asf.prove(2 * notation.QA() * notation.QB(), 0),
    "estimate": lambda: asf.estimate(LARGE, rho=5, seed=1, **ONE),
    "estimates": lambda: asf.estimate(LARGE, rho=[0, 5, "inf"], seed=1, **ONE),
    "exact-fit": lambda: asf.fit(SMALL),
    "particle-fit": lambda: asf.fit(LARGE, seed=1),
}
PICKLED = EXPORTED | {
    "large-series": lambda: asf.series(Sample(c=4), 4),
    "large-sum": lambda: asf.series(Sample(c=4), 4).as_expr(),
    "unknown": lambda: asf.unknown(PAIR),
    "system": lambda: asf.system(PAIR),
    "model": lambda: asf.FiniteAlleles([[0, 1], [1, 0]], [["1/3", "2/3"], [1, 0]]),
    "table": lambda: asf.table(*TABLE),
    "accuracy": lambda: asf.accuracy(3, rho=[10, 100], orders=(0, 2), pade_orders=(2,), **ONE),
    "check": lambda: asf.check(lambda s: 0, 1, states=[PAIR, Sample(c=1)]),
    "verification": lambda: asf.verify(["q0", "sigma-as-printed"]),
    "error": lambda: asf.TooLargeError("too large"),
    "history-table": lambda: asf.table(*TABLE, **HISTORY),
    "unlinked-sample": lambda: asf.q2(Sample(c=N)),
    "unlinked-counts": lambda: asf.p2(AlleleCounts(c=N, k=2, l=2), **ONE),
    "notation": lambda: asf.derive(2).as_expr(),
    "recursions": lambda: asf.derive(2).recursions(),
    "wide-equation": lambda: asf.recursion(Sample(a=[1] * 6, b=[1] * 6, c=[[1] * 6] * 6)),
    "expectation": lambda: asf.expectation(lambda s: s.K * s.L, 2),
    "series-sum": lambda: asf.series(PAIR, 2).as_expr(),
}


def _arguments(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[x.name, x.kind.name, x.default is x.empty, repr(x.default)] for x in parameters]


def _members(value):
    """The public attributes that this package gave to an object."""
    ours = [x for x in type(value).__mro__ if x.__module__.startswith("symbolic_asf")]
    names = {name for kind in ours for name in vars(kind)} | set(getattr(value, "__dict__", ()))
    return sorted(name for name in names if not name.startswith("_"))


@functools.cache
def names():
    """Each public name and method, with its arguments: name, kind, whether needed, default."""
    found = {}
    for name in asf.__all__:
        value = getattr(asf, name)
        found[name] = None if isinstance(value, sympy.Basic) else _arguments(value)
        if inspect.isclass(value) and not issubclass(value, BaseException):
            for method, function in inspect.getmembers(value, inspect.isroutine):
                if not method.startswith("_"):
                    found[f"{name}.{method}"] = _arguments(function)
    found |= {f"notation.{name}": None for name in notation.__all__}
    formula = type(asf.derive(0))
    for method in ("__call__", "as_expr", "recursions", "short_form"):
        found[f"Formula.{method}"] = _arguments(getattr(formula, method))
    return found


def homes():
    """The module of each public function and class, which is what a pickle of one records."""
    values = {name: getattr(asf, name) for name in asf.__all__}
    return {
        x: y.__module__ for x, y in values.items() if inspect.isclass(y) or inspect.isroutine(y)
    }


def flags():
    """Each command's flags and arguments, with whether each is needed and its choices."""
    from symbolic_asf.cli.app import app

    root = typer.main.get_command(app)

    def choices(command, name):
        kind = typing.get_type_hints(command.callback).get(name)
        return sorted(kind) if isinstance(kind, enum.EnumType) else []

    return {
        name: {
            flag: [x.required, choices(command, x.name)] for x in command.params for flag in x.opts
        }
        for name, command in {"": root, **root.commands}.items()
    }


def write(folder):
    results = {name: make() for name, make in PICKLED.items()}
    for name, result in results.items():
        (folder / f"{name}.pickle.gz").write_bytes(gzip.compress(pickle.dumps(result), mtime=0))
    exports = {name: asf.export(results[name], "json") for name in EXPORTED}
    (folder / "exports.json.gz").write_bytes(gzip.compress(json.dumps(exports).encode(), mtime=0))
    with mock.patch("symbolic_asf.tables.files.checkpoints.Checkpoints.clear"):
        asf.table(*TABLE, path=folder / "table.txt")
        asf.table(*TABLE, path=folder / "history-table.txt", **HISTORY)
    asf.table(*TABLE[:2], PYRHO_GRID, **HISTORY).write(folder / "pyrho.hdf", **PYRHO)
    members = {x: _members(y) for x, y in results.items() if not isinstance(y, sympy.Basic)}
    members["claim"] = _members(asf.claims()[0])
    interface = {
        "names": names(),
        "modules": homes(),
        "flags": flags(),
        "members": members,
        "claims": [claim.id for claim in asf.claims()],
    }
    lines = (
        f' "{part}": {{\n' + ",\n".join(f'  "{x}": {json.dumps(y)}' for x, y in data.items()) + "}"
        if isinstance(data, dict)
        else f' "{part}": {json.dumps(data)}'
        for part, data in interface.items()
    )
    (folder / "interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
