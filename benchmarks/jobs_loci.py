"""Deriving, proving and evaluating the expansion at more than two loci."""

import random
from functools import partial

from jobs import THETAS, Job

import symbolic_asf as asf
from symbolic_asf.verification.claims.many_loci import is_the_statement


def _derived(order: int, loci: int) -> int:
    """``derive`` ends with the proof. The rates of the crossovers are symbols."""
    return len(asf.derive(order, process=asf.Process.neutral(loci), budget=None).terms)


def _ten_alleles(size: int) -> asf.Gametes:
    """Nearly every gamete has a haplotype of its own, which is the slowest case."""
    rng = random.Random(1)
    sample = asf.Gametes([tuple(rng.randrange(10) for _ in range(3)) for _ in range(size)])
    assert [len(margin) for margin in sample.margins] == [10] * 3
    return sample


def _value(order: int, sample: asf.Gametes) -> object:
    formula = asf.derive(order, process=asf.Process.neutral(3))
    return formula(sample, **THETAS, theta_C=THETAS["theta_A"], r_1=1, r_2=2, budget=None)


def _statement(loci: int) -> None:
    outcome = is_the_statement(2, asf.Process.neutral(loci))
    assert outcome.cases and not outcome.failures


JOBS = {
    **{
        f"loci-{loci}-order-{order}": Job(
            f"Order {order} at {loci} loci, with its proof and short form",
            partial(_derived, order, loci),
            target,
        )
        for order, loci, target in [(1, 6, 5), (2, 3, 10), (2, 4, 60), (3, 3, None)]
    },
    "loci-value": Job(
        "Order 2 at 3 loci, derived, and its exact value at n = 200 with ten alleles at each",
        partial(_value, 2),
        10,
        given=partial(_ten_alleles, 200),
    ),
    "loci-statement-5": Job(
        "The proof of the five sums of order 2, at 5 loci with crossovers", partial(_statement, 5)
    ),
}
