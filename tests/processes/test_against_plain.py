"""The engine against the plain version, on seeded random processes and samples."""

import random
from itertools import pairwise

import pytest
import sympy
from helpers import agrees
from plain_process import Mergers, equation, key, plain_series, plain_value, typed
from sympy.utilities.iterables import multiset_partitions

import symbolic_asf as asf
from symbolic_asf import Gametes, Process, rho
from symbolic_asf.events import (
    Coalescence,
    Event,
    Gamete,
    Migration,
    Mutation,
    Selection,
    Split,
)

R, x = sympy.Rational, sympy.Symbol("x")
CYCLE = [[0, 1, 0], [0, 0, 1], [1, 0, 0]]  # every mutation depends on the parent
MATRICES = [
    [[0, 1], [1, 0]],
    [["1/3", "2/3"], ["1/3", "2/3"]],
    [["1/2", "1/2"], ["1/5", "4/5"]],
    [["1/2", "1/3", "1/6"], [0, "1/4", "3/4"], ["1/5", "4/5", 0]],
    CYCLE,
]


def rate(rng):
    return R(rng.randint(1, 9), rng.randint(1, 4))


def random_case(seed, matrix_at_A=False):
    """A process and a sample that are small enough for the plain version."""
    rng = random.Random(seed)
    names, demes, size = rng.choice([("A", 3, 3), ("AB", 1, 3), ("AB", 2, 2), ("ABC", 1, 2)])
    matrices = {rng.choice(names): rng.choice(MATRICES[: 5 if demes * len(names) < 3 else 3])}
    if matrix_at_A:
        names, demes, size = names[:2], min(demes, 3 - len(names[:2])), 2
        matrices = {"A": rng.choice(MATRICES[: 5 if len(names) * demes == 1 else 3])}
    elif rng.random() < 0.4 or size + len(names) == 5:
        matrices = {y: P for y, P in matrices.items() if len(P) == 2 and rng.random() < 0.5}
    events = [Mutation(name, rate(rng), matrices.get(name)) for name in names]
    events += [Coalescence(deme, rate(rng)) for deme in range(demes)]
    events += [Migration(*pair, rate(rng)) for pair in pairwise([*range(demes), 0]) if demes > 1]
    partitions = [parts for parts in multiset_partitions(list(names)) if parts[1:]]
    events += [Split(y, rate(rng)) for y in rng.sample(partitions, min(2, len(partitions)))]
    events += [Mergers()] * (rng.random() < 0.25)

    def gamete(first):
        labels = [range(len(matrices.get(name, "xx"))) for name in names]
        alleles = [rng.choice([*y, 0, 0, None]) for y in labels]
        return Gamete(
            (*alleles[:-1], alleles[-1] or 0) if first else tuple(alleles), rng.randrange(demes)
        )

    return Process(*events), Gametes.of(gamete(k < 2) for k in range(size)), rng


def with_symbol(process, rng, kinds, constant=0):
    """The process, with the rate of some events of these kinds made linear in x."""
    chosen = [y for y in process.events if isinstance(y, kinds)]
    chosen = rng.sample(chosen, rng.randint(1, len(chosen)))

    def changed(event):
        if isinstance(event, Split):
            return Split(event.parts, event.rate * x + constant)
        if isinstance(event, Mutation):
            return Mutation(event.locus, event.rate * x + constant, event.P)
        return Migration(event.source, event.dest, event.rate * x + constant)

    return Process(*(changed(y) if y in chosen else y for y in process.events))


@pytest.mark.parametrize("seed", range(24))
def test_values(seed):
    process, sample, _ = random_case(seed)
    expected = plain_value(process, sample)
    assert asf.solve(sample, process=process) == expected
    assert agrees(asf.evaluate(sample, process=process, digits=20), expected, 20)


@pytest.mark.parametrize("seed", range(24, 40))
def test_the_equation_shown(seed):
    process, sample, rng = random_case(seed, matrix_at_A=seed % 2)
    process = Process(*(y for y in process.events if not isinstance(y, Mergers)))
    process += Selection("A", 1, rate(rng)) if seed % 2 else Coalescence(0, rate(rng))
    shown = asf.recursion(sample, process=process)
    plain = equation(process, key(sample))
    expected = sum(z * asf.unknown(Gametes.of(y)) for y, z in plain.items())
    assert sympy.expand(shown.rhs - shown.lhs - expected) == 0


@pytest.mark.parametrize("seed", range(40, 52))
def test_series_round_any_point(seed):
    process, sample, rng = random_case(seed)
    process = with_symbol(process, rng, (Split, Mutation, Migration), rng.choice([0, 0, 1]))
    for point in (0, R(1, 2), sympy.oo):
        routes = [
            asf.series(sample, 2, process=process, around=(x, point), method=method)
            for method in ("matching", "expansion")
        ]
        assert routes[0] == routes[1]
        if point == R(1, 2):
            assert routes[0][0] == plain_value(process.subs({x: point}), sample)


@pytest.mark.parametrize("seed", range(52, 62))
def test_matching_powers_when_only_some_splits_are_fast(seed):
    process, sample, rng = next(
        case for k in range(99) if (case := random_case(100 * seed + k))[0].events_of(Split)
    )
    process = with_symbol(process, rng, Split, rng.choice([0, 1])).subs({x: rho})
    solution = asf.solve(sample, process=process)
    assert asf.series(sample, 3, process=process) == asf.series(solution, 3)


@pytest.mark.parametrize("seed", range(62, 72))
def test_series_in_sigma(seed):
    process, sample, rng = random_case(seed, matrix_at_A=True)
    process += Selection("A", rng.randrange(2), x)
    process += Selection("A", 1, rng.choice([0, -2]) * x)
    order = 1 if len(process.loci) > 1 else 2
    found = asf.series(sample, order, process=process, around=(x, 0))
    assert found == plain_series(process, sample, x, order)


TWO_SELECTED = Process(
    Coalescence(),
    *(Mutation(*y) for y in (("A", 1, MATRICES[0]), ("B", 2, MATRICES[2]))),
    *(Split("A|B", 1), Selection("A", 0, x), Selection("B", 1, -2 * x)),
)
ISLANDS = Process(
    *(Coalescence(), Coalescence(1, 2), Migration(0, 1, 1), Migration(1, 0, 3)),
    *(Mutation("A", 1, MATRICES[2]), Selection("A", 1, x)),
)


@pytest.mark.parametrize(
    ("process", "sample"),
    [
        (TWO_SELECTED, Gametes(["01"])),
        (ISLANDS, Gametes(["0"]) + Gametes(["1"], deme=1)),
        (
            Process(Coalescence(), Mutation("A", 1, CYCLE), Selection("A", 1, x)),
            Gametes(["0", "2"]),
        ),
        (
            Process(Coalescence(), Mutation("A", 2, MATRICES[3]), Selection("A", 2, x)),
            Gametes(["1"]),
        ),
    ],
)
@pytest.mark.parametrize("sigma", [R(1, 50), R(-1, 50)])
def test_weak_selection_is_its_series(process, sample, sigma):
    """The two share no form of the equations, and the series' remainder is of order σ^5."""
    terms = asf.series(sample, 4, process=process, around=(x, 0))
    value = asf.evaluate(sample, process=process.subs({x: sigma}), digits=9)
    assert agrees(value, terms.as_expr().subs(x, sigma), 8)
    assert not agrees(value, terms[0] + terms[1] * sigma, 8)


class Conversion(Event):
    """``Split("B|AC", rho)``, written by hand."""

    def moves(self, lineages):
        for i, gamete in enumerate(lineages):
            middle = Gamete((None, gamete.alleles[1], None))
            yield rho, (*lineages[:i], middle, typed(gamete, 1, None), *lineages[i + 1 :])


def test_an_own_event_gives_what_the_built_in_one_does():
    three = Process.neutral(3).subs({"theta_A": 1, "theta_B": 2, "theta_C": 3, "r_1": 1, "r_2": 2})
    sample, own, built_in = (
        Gametes(["000", "010"]),
        three + Conversion(),
        three + Split("B|AC", rho),
    )
    for call in (asf.solve, asf.series, asf.pade):
        assert call(sample, process=own) == call(sample, process=built_in)
    assert asf.evaluate(sample, process=own, rho=[1, "inf"]) == pytest.approx(
        asf.evaluate(sample, process=built_in, rho=[1, "inf"]), rel=1e-15
    )


def test_the_system_has_the_solution_that_solve_gives():
    process, sample = ISLANDS.subs({x: 0}), Gametes(["0"]) + Gametes(["1"], deme=1)
    for declared in (process, process + Mergers()):
        for lower in ("solved", "equations"):
            equations = asf.system(sample, process=declared, lower=lower)
            found = sympy.solve(equations, equations.unknowns)[asf.unknown(sample)]
            assert found == plain_value(declared, sample)


@pytest.mark.parametrize("seed", [1, 3, 5, 7])
def test_values_with_two_symbols(seed):
    process, sample, rng = random_case(seed)
    symbolic = with_symbol(process, rng, Mutation) + Coalescence(0, rho)
    point = {x: R(2, 3), rho: 5}
    found = asf.solve(sample, process=symbolic).subs(point)
    assert found == plain_value(symbolic.subs(point), sample)
