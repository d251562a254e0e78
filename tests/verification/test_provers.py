"""That the provers' own steps are sound: they keep the value of an expression at every sample."""

from collections import Counter
from itertools import permutations, product
from math import perm, prod

import pytest
from flint import fmpq
from helpers import THETAS, samples
from hypothesis import example, given, settings

from symbolic_asf import Sample
from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.formulas import appendix, leading
from symbolic_asf.formulas.evaluator import ClosedForms
from symbolic_asf.model.enumeration import level
from symbolic_asf.verification.operators import Known
from symbolic_asf.verification.proofs import allele_numbers, obligations
from symbolic_asf.verification.proofs.case_split import split
from symbolic_asf.verification.proofs.normal_form import THETA_POWER, normal_form
from symbolic_asf.verification.proofs.symbolic import NAMES, AnyAlleles, GivenAlleles

DOMAIN, RATES = domain_of(*THETAS.values())
FORMS = ClosedForms(DOMAIN, RATES)
# None of these is zero, so that a prover which calls everything zero would fail here.
EXPRESSIONS = {
    "q1": lambda s: s.value(leading.q1),
    "R q1": lambda s: s.R(leading.q1),
    "sigma": lambda s: s.value(appendix.sigma),
    "D sigma": lambda s: s.D(appendix.sigma),
}


def pattern_value(pattern, sample):
    """A pattern's sum over distinct alleles, by brute force."""
    sides = (pattern.rows, pattern.columns)
    assert not pattern.tags and not any(vertex.tags for side in sides for vertex in side)
    total = 0
    choices = (
        permutations(range(n), len(side))
        for n, side in zip((sample.K, sample.L), sides, strict=True)
    )
    for picked in product(*choices):
        edges = Counter(pattern.edges).items()
        value = prod(perm(sample.c[picked[0][i]][picked[1][j]], n) for (i, j), n in edges)
        for side, position in pattern.positions() if value else ():
            margin = sample.margins[side][picked[side][position]]
            plain, over_theta = pattern.vertex(side, position).function.at(margin)
            value *= plain + over_theta / RATES[side]
        total += value
    return total


@pytest.mark.parametrize("name", EXPRESSIONS)
def test_a_normal_form_has_the_value_of_its_expression(name):
    setting = AnyAlleles()
    _, combination = normal_form(setting.difference(EXPRESSIONS[name](setting), 0))

    @settings(max_examples=15)
    @given(samples(9, alleles=3))
    @example(Sample([0, 1, 0], [2, 0, 0], [[2, 0, 1], [3, 2, 0], [0, 0, 1]]))
    def agrees(sample):
        scalars = [*RATES, *(fmpq(sum(margin)) for margin in sample.margins)]
        point = scalars + [fmpq(0)] * (len(NAMES) - len(scalars))
        value = sum(
            x(*point) * pattern_value(pattern, sample) for pattern, x in combination.items()
        )
        direct = EXPRESSIONS[name](Known(FORMS, sample)) / FORMS.q0(sample)
        assert value == direct * prod(RATES) ** THETA_POWER

    agrees()


def printed_step(setting):
    step, _ = obligations.second_order(lambda s: appendix.sigma(s, as_printed=True))
    return step.sides(setting)


def test_each_sample_is_in_one_case_and_fails_only_if_that_case_does():
    setting = GivenAlleles(2, 2)
    cases = list(split(setting.difference(*printed_step(setting)), setting.alleles))
    beyond = cases[0][0].threshold + 3
    by_margins = {}
    for case, remainder in cases:
        by_margins.setdefault(tuple(case.margins.values()), []).append((case, bool(remainder)))
    seen, failed = set(), 0
    for A, B in product(product(range(beyond), repeat=2), repeat=2):
        key = tuple(None if size >= beyond - 2 else size for size in A + B)
        for sample in level(A, B) if any(A + B) else ():
            ((case, left_over),) = (x for x in by_margins[key] if x[0].covers(sample))
            seen.add(id(case))
            if sample.n <= 5:
                left, right = printed_step(Known(FORMS, sample))
                assert left == right or left_over
                failed += left != right
    assert failed and len(seen) == len(cases) - 1  # all but the empty sample


def test_each_triple_of_totals_is_in_one_case():
    def covers(case, a, b, c):
        sizes = zip(case, (a + c, b + c), strict=False)
        fits = all(n >= allele_numbers.DEPTH if x is None else x == n for x, n in sizes)
        return fits and case[2] in (None, c)

    for a, b, c in product(range(5), repeat=3):
        assert sum(covers(case, a, b, c) for case in allele_numbers.cases(False)) == 1
        assert sum(covers(case, a, b, 0) for case in allele_numbers.cases(True)) == 1
