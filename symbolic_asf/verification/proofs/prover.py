"""Discharging obligations, and finding a sample that refutes one which fails."""

from __future__ import annotations

from collections.abc import Iterator

from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.formulas.evaluator import ClosedForms
from symbolic_asf.model import enumeration
from symbolic_asf.model.parameters import theta_A, theta_B
from symbolic_asf.model.states import Sample
from symbolic_asf.verification.operators import Known
from symbolic_asf.verification.outcomes import Comparison, Counterexample, Outcome, compare
from symbolic_asf.verification.proofs.case_split import split
from symbolic_asf.verification.proofs.normal_form import normal_form
from symbolic_asf.verification.proofs.obligations import Obligation
from symbolic_asf.verification.proofs.symbolic import AnyAlleles, GivenAlleles

_LARGEST_WITNESS = 4


def witness(obligation: Obligation, alleles: int | None) -> Counterexample | None:
    """The smallest sample at which the two sides differ, if a small one exists."""
    domain, thetas = domain_of(theta_A, theta_B)
    forms = ClosedForms(domain, thetas)

    def sides(sample: Sample) -> Iterator[Comparison]:
        if not (obligation.unlinked and sample.totals[2]):
            yield *obligation.sides(Known(forms, sample)), obligation.name

    fitting = (
        s for s in enumeration.samples(_LARGEST_WITNESS) if max(s.K, s.L) <= (alleles or s.n)
    )
    examples = (compare(domain, [sample], sides).counterexample for sample in fitting)
    return next(filter(None, examples), None)


def prove(obligation: Obligation, alleles: int | None = None) -> Outcome:
    """Prove an identity for K, L ≤ ``alleles`` by cases, or for any K and L by a normal form.

    The outcome counts the cases of the split, or the sums that had to cancel.
    """
    if alleles is None:
        setting: GivenAlleles = AnyAlleles(obligation.unlinked)
        sums, remainder = normal_form(setting.difference(*obligation.sides(setting)))
        cases, failures = max(sums, 1), len(remainder)
    else:
        setting = GivenAlleles(alleles, alleles, obligation.unlinked)
        difference = setting.difference(*obligation.sides(setting))
        left_over = [
            bool(remainder)
            for case, remainder in split(difference, setting.alleles)
            if not (obligation.unlinked and any(case.cells.values()))
        ]
        cases, failures = len(left_over), sum(left_over)
    return Outcome(cases, failures, witness(obligation, alleles) if failures else None)
