"""Declared processes: more loci, demes and selection."""

import signal
from collections import defaultdict
from contextlib import suppress
from functools import partial

import sympy
from jobs import BALANCED, THETA, THETAS, Job
from sympy.polys.matrices import DomainMatrix

import symbolic_asf as asf
from symbolic_asf import Gametes, Process, Sample, rho
from symbolic_asf.events import Coalescence, Migration, Mutation, Selection, Split

theta, M, sigma = sympy.symbols("theta M sigma")


def neutral(loci: int, rate: sympy.Expr = THETA) -> Process:
    """Crossovers at the rates ρ, 2ρ, …, and the same θ at every locus."""
    process = Process.neutral(loci)
    values = {x: rate for x in process.symbols if x.name.startswith("theta")}
    return process.subs(values | {f"r_{k}": k for k in range(1, loci) if loci > 2})


def islands(demes: int, rate: sympy.Expr = THETA, migration: sympy.Expr = sympy.S.One) -> Process:
    """Two loci in demes of size 1, each of which exchanges migrants with every other."""
    pairs = [(i, j) for i in range(demes) for j in range(demes) if i != j]
    more = [*map(Coalescence, range(1, demes)), *(Migration(*x, migration) for x in pairs)]
    return Process(*neutral(2, rate).events, *more)


SELECTED = Process(
    Coalescence(),
    Mutation("A", "3/7", [["1/3", "2/3"]] * 2),
    Mutation("B", "11/5"),
    Split("A|B", rho),
    Selection("A", 1, sigma),
)
SIX = Gametes(["000", "001", "011", "110", "111", "100"])
THREE = Gametes({"000": 3})


def _by_domain_matrix(equations: list[sympy.Eq]) -> tuple[Gametes, sympy.Expr]:
    """The equations one wave at a time, with SymPy's ``DomainMatrix.lu_solve`` over QQ(ρ).

    This is stopped after five minutes. It returns the last state that it solved, with its value.
    """

    def stop(*_: object) -> None:
        raise TimeoutError

    signal.signal(signal.SIGALRM, stop)
    signal.alarm(300)
    known: dict[sympy.Symbol, object] = {}
    with suppress(TimeoutError):
        _solve_waves(equations, known)
    signal.alarm(0)
    unknown, value = known.popitem()
    return unknown.state, sympy.QQ.frac_field(rho).to_sympy(value)


def _solve_waves(equations: list[sympy.Eq], known: dict[sympy.Symbol, object]) -> None:
    field, waves = sympy.QQ.frac_field(rho), defaultdict(list)
    for unknown, equation in zip(equations.unknowns, equations, strict=True):
        sizes = tuple(sum(margin.values()) for margin in unknown.state.margins)
        waves[sum(sizes), sizes].append((unknown, sympy.expand(equation.lhs - equation.rhs)))
    for _, wave in sorted(waves.items()):
        place = {unknown: k for k, (unknown, _) in enumerate(wave)}
        rows, right = defaultdict(dict), defaultdict(dict)
        for k, (_, side) in enumerate(wave):
            for unknown, rate in side.as_coefficients_dict(*equations.unknowns).items():
                rate = field.from_sympy(rate)
                if unknown in place:
                    rows[k][place[unknown]] = rate
                else:
                    right[k][0] = right[k].get(0, field.zero) - rate * known.get(unknown, 1)
        matrix = DomainMatrix(dict(rows), (len(wave), len(wave)), field)
        solution = matrix.lu_solve(DomainMatrix(dict(right), (len(wave), 1), field))
        known |= dict(zip(place, solution.to_list_flat(), strict=True))


def _against_the_paper(title: str, call: partial[object]) -> Job:
    return Job(
        f"{title} under `Process.neutral(2)`, against the paper's model",
        partial(call, process=Process.neutral(2)),
        0.5,
        call,
    )


JOBS = {
    "process-two": Job(
        "Two gametes at three loci, symbolic in θ and both crossover rates",
        partial(
            asf.solve,
            Gametes({"000": 2}),
            rho=1,
            process=Process.neutral(3).subs(
                dict.fromkeys(["theta_A", "theta_B", "theta_C"], theta)
            ),
        ),
        2,
    ),
    "process-two-all": Job(
        "The same, symbolic in all three θ, ρ and both crossover rates",
        partial(asf.solve, Gametes({"000": 2}), process=Process.neutral(3)),
    ),
    "process-three": Job(
        "Three gametes at three loci, symbolic in ρ, against `DomainMatrix`, stopped at 300 s",
        lambda _: asf.solve(THREE, process=neutral(3, sympy.S.One)),
        100,
        _by_domain_matrix,
        lambda _, last: (
            asf.simplify(last[1]) == asf.solve(last[0], process=neutral(3, sympy.S.One))
        ),
        given=partial(
            asf.system, THREE, process=neutral(3, sympy.S.One), lower="equations", over_rho=False
        ),
    ),
    "process-five": Job(
        "The exact rational for five identical gametes at three loci",
        partial(asf.solve, Gametes({"000": 5}), rho=10, process=neutral(3)),
        10,
    ),
    "process-twelve": Job(
        "`evaluate` of twelve identical gametes at three loci, 10 digits",
        partial(asf.evaluate, Gametes({"000": 12}), rho=10, process=neutral(3), digits=10),
        30,
    ),
    "process-series": Job(
        "`series` to order 2 of six gametes, with two alleles at each of three loci",
        partial(asf.series, SIX, 2, process=neutral(3)),
        10,
    ),
    "process-demes": Job(
        "Two gametes in two demes at two loci, symbolic in θ, ρ and M",
        partial(asf.solve, Gametes(["00"]) + Gametes(["00"], 1), process=islands(2, theta, M)),
        10,
    ),
    "process-sigma": Job(
        "Two gametes at two loci to order σ⁴, symbolic in ρ",
        partial(asf.series, Gametes({"10": 2}), 4, process=SELECTED, around=(sigma, 0)),
        5,
    ),
    "process-selection": Job(
        "`evaluate` of those at σ = 20, 12 digits",
        partial(
            asf.evaluate,
            Gametes({"10": 2}),
            rho="5/2",
            process=SELECTED.subs({sigma: 20}),
            digits=12,
        ),
        5,
    ),
    "process-solve-5": _against_the_paper("`solve-5`", partial(asf.solve, Sample(c=5))),
    "process-series-2x2": _against_the_paper(
        "`series-2x2`", partial(asf.series, BALANCED, 2, **THETAS)
    ),
}
