"""Each mistake in a declaration gets an error that names its cause."""

from itertools import count, repeat

import pytest
import sympy
from helpers import FLIP
from plain_process import Mergers

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Gametes, Process, Sample, rho, theta_A
from symbolic_asf.events import (
    Coalescence,
    Event,
    Gamete,
    Migration,
    Mutation,
    Selection,
    Split,
)

sigma, M = sympy.symbols("sigma M")
TWO, THREE, PAIR = Process.neutral(2), Process.neutral(3), Gametes(["00", "00"])
APART = Gametes(["00"]) + Gametes(["00"], deme=1)
NAMED = Process(Coalescence(), Mutation("A", 1, FLIP.P_A), Mutation("B", 1), Split("A|B", rho))
SELECTED = NAMED + Selection("A", 1, sigma)
NO_COALESCENCE = Process(*TWO.events[1:])


def own(moves):
    return TWO.subs({theta_A: 1}) + type("Mine", (Event,), {"moves": staticmethod(moves)})()


def solving(moves):
    return lambda: asf.solve(PAIR, process=own(moves))


MISTAKES = {
    "wrong length": lambda: asf.solve(PAIR, process=THREE),
    "differ in length": lambda: Gametes(["00", "000"]),
    "a list such as": lambda: Gametes("00"),
    "give longer labels as a tuple": lambda: Gametes(["1:00"]),
    "sample is empty": lambda: Gametes(["**"]),
    "cannot be negative, but is -1": lambda: Gametes({"00": -1}),
    "a Sample has two loci": lambda: asf.solve(Sample(c=2), process=THREE),
    "not AlleleCounts": lambda: asf.solve(AlleleCounts(c=2, k=1, l=1), process=TWO),
    "need a process": lambda: asf.solve(PAIR),
    "must be a Process": lambda: asf.solve(PAIR, process=Coalescence()),
    "unknown locus 'C'": lambda: TWO + Split("A|BC", 1),
    "unknown locus 'Z'": lambda: NAMED + Selection("Z", 0, 1),
    "unknown deme 1 in the sample": lambda: asf.solve(APART, process=TWO),
    "unknown deme 2 in Migration": lambda: asf.solve(PAIR, process=TWO + Migration(0, 2, 1)),
    "unknown allele 2 at locus A": lambda: asf.solve(Gametes(["20"]), process=NAMED),
    "unknown allele 'x'": lambda: asf.solve(Gametes(["x0"]), process=NAMED),
    "unknown allele 5": lambda: NAMED + Selection("A", 5, 1),
    "needs named alleles": lambda: TWO + Selection("A", 0, 1),
    "no partition of the loci: it has B twice": lambda: Split("AB|BC", 1),
    "no partition of the loci: it needs two": lambda: Split("AB", 1),
    "no partition of the loci: it leaves out C": lambda: THREE + Split("A|B", 1),
    "two Mutation events": lambda: TWO + Mutation("A", 1),
    "needs a locus": lambda: Process(Coalescence()),
    "call the class": lambda: TWO + Coalescence,
    "have a method moves": lambda: TWO + Event(),
    "split A.B cannot be negative": lambda: Split("A|B", -rho),
    "migration from 0 to 1 cannot be negative": lambda: Migration(0, 1, -0.5),
    "mutation at A cannot be negative": lambda: TWO.subs({theta_A: -1}),
    "must be positive": lambda: Coalescence(0, 0),
    "must be a number such as": lambda: Mutation("A", "__import__('os')"),
    "not both": lambda: asf.solve(PAIR, process=TWO, model=FLIP),
    "deme 0 and deme 1 can never meet": lambda: asf.solve(APART, process=TWO + Coalescence(1)),
    "deme 0 can never meet": lambda: asf.series(PAIR, process=NO_COALESCENCE),
    "deme 1 can never meet": lambda: asf.evaluate(
        PAIR, rho=1, process=NAMED + Coalescence(1, sympy.oo) + Migration(0, 1, 1)
    ),
    "no single solution: without mutation": lambda: asf.evaluate(
        Gametes(["0"]),
        process=Process(Coalescence(), Mutation("A", 0, FLIP.P_A), Selection("A", 1, 1)),
    ),
    "use series.*or evaluate": lambda: asf.solve(PAIR, process=SELECTED),
    "never closes": lambda: asf.system(PAIR, process=SELECTED),
    r"around=\(sigma, 0\), by": lambda: asf.series(PAIR, process=SELECTED),
    "where all selection": lambda: asf.series(PAIR, process=SELECTED, around=(sigma, 1)),
    "must not vanish": lambda: asf.series(
        Gametes(["1"]),
        process=Process(Coalescence(), Mutation("A", sigma, FLIP.P_A), Selection("A", 1, sigma)),
        around=(sigma, 0),
    ),
    "needs a number for sigma": lambda: asf.evaluate(PAIR, rho=1, process=SELECTED),
    "pole at rho = -4": lambda: asf.series(Sample(c=2), theta_A=1, theta_B=1, around=(rho, -4)),
    "pole at rho = oo": lambda: asf.series(rho + 1),
    "pole at M = sqrt": lambda: asf.series(1 / (M**2 - 2), around=(M, sympy.sqrt(2))),
    "no symbol M among": lambda: asf.series(PAIR, process=TWO, around=(M, 0)),
    "no symbol M ": lambda: asf.series(Sample(c=2), around=(M, 0)),
    "no symbol M": lambda: asf.series(1 / rho, around=(M, 0)),
    "no symbol sigma": lambda: asf.series(PAIR, process=NAMED + Mergers(), around=(sigma, 0)),
    "other assumptions": lambda: asf.series(1 / sympy.Symbol("rho", positive=True)),
    "symbol of the expansion": lambda: asf.series(Sample(c=2), rho=1),
    "not a rational function": lambda: asf.series(sympy.exp(-rho)),
    "a symbol and a point": lambda: asf.series(Sample(c=2), around=rho),
    r"Mine\(\) raised ZeroDivisionError at Gametes": solving(lambda _: [(1 / 0, None)]),
    "must yield its moves": solving(lambda _: None),
    "must yield pairs": solving(lambda _: [1]),
    "tuple of Gamete, or None": solving(lambda x: [(1, x[0])]),
    "must be a Gamete": solving(lambda _: [(1, ["00"])]),
    "give None in place": solving(lambda _: [(1, [None])]),
    r"Mine\(\) cannot be negative": solving(lambda x: [(-1, x)]),
    "rate of the event Mine": solving(lambda x: [(x, 1)]),
    "depends on the order": solving(lambda x: [(1, x[1:])]),
    "there are 2 loci": solving(lambda _: [(1, [Gamete((0,))])]),
    "in the unknown deme 1": solving(lambda x: [(1, [y._replace(deme=y.deme + 1) for y in x])]),
    "with the unknown allele 7": solving(lambda _: [(1, [Gamete((7, 0))])]),
    "makes states without end": solving(lambda x: [(1, (*x, x[0]))]),
    "states without end, or": solving(lambda x: [(1, repeat(x[0]))]),
}


@pytest.mark.parametrize("cause", MISTAKES)
def test_the_error_names_the_cause(cause):
    with pytest.raises(asf.InputError, match=cause):
        MISTAKES[cause]()


def test_a_process_with_many_solutions_is_refused():
    class OnlyAlike(Event):
        """Forgets that a move which the alleles rule out still has a rate."""

        def moves(self, lineages):
            if len(lineages) == 2 and lineages[0] == lineages[1]:
                yield 2, lineages[:1]

    process = Process(Mutation("A", 0), OnlyAlike())
    for call in (asf.solve, asf.evaluate):
        with pytest.raises(asf.InputError, match="no single solution"):
            call(Gametes(["0", "1"]), process=process)


@pytest.mark.parametrize("moves", [lambda x: repeat((1, x)), lambda x: ((k, x) for k in count())])
def test_endless_moves_stop_at_the_budget(moves):
    with pytest.raises(asf.TooLargeError, match=r"Mine.*without end"):
        asf.solve(PAIR, process=own(moves), budget=0.3)


def test_a_hopeless_job_is_refused_at_once():
    for call in (asf.solve, asf.series):
        with pytest.raises(asf.TooLargeError, match="would"):
            call(Gametes({"000": 2000}), process=THREE)


def test_a_value_for_a_symbol_that_is_not_there_is_pointed_out():
    with pytest.warns(asf.InputWarning, match="no symbol M among"):
        assert TWO.subs({M: 1}) == TWO
