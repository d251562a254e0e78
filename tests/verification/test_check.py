"""The verdict of check is never wrong."""

import pytest
import sympy
from helpers import FLIP
from sympy import sqrt

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.derivation.transcribing import transcribed
from symbolic_asf.formulas.paper import first_orders

t = sympy.Symbol("t", positive=True)
RATES = [
    sqrt(2),
    2 ** sympy.Rational(1, 3),
    sqrt(2) + sqrt(3),
    sympy.pi,
    sqrt(t),
    sympy.IndexedBase("t")[1],
]


@pytest.mark.parametrize("theta", RATES, ids=str)
def test_rates_that_are_not_rational(theta):
    options = {"max_size": 2, "theta_A": theta, "theta_B": 1}
    assert asf.check(asf.q2, 2, **options)
    assert asf.check(lambda s: asf.q2(s), 2, **options)
    assert asf.check(transcribed(first_orders.q1), 1, **options)
    wrong = asf.check(lambda s: asf.q2(s) + sympy.Rational(1, 10**200), 2, **options)
    assert wrong.failures == wrong.cases and wrong.counterexample.difference != 0


def test_a_formula_that_holds_only_at_an_algebraic_rate():
    def formula(s):
        return asf.q0(s) * (1 + (asf.theta_A**2 - 5) ** 2 - 24)

    assert asf.check(formula, 0, 2, theta_A=sqrt(2) + sqrt(3))
    assert not asf.check(formula, 0, 2, theta_A=sqrt(2))


def test_what_cannot_be_decided_is_refused():
    zero = sympy.atan(sympy.Rational(1, 2)) + sympy.atan(sympy.Rational(1, 3)) - sympy.pi / 4
    with pytest.raises(asf.InputError, match="not known whether"):
        asf.check(lambda s: asf.q0(s) + zero, 0, 1, theta_A=sympy.pi)


@pytest.mark.parametrize("side", [0, 1])
def test_other_labellings_are_tried(side):
    def wrong_unless(is_safe):
        return lambda s: asf.q0(s) * (1 if is_safe(list(s.margins[side])) else 2)

    falling = wrong_unless(lambda x: x == sorted(x, reverse=True))
    monotone = wrong_unless(lambda x: x in (sorted(x), sorted(x, reverse=True)))
    assert asf.check(falling, 0, 3).counterexample.state.margins[side] == (1, 2)
    assert not asf.check(monotone, 0, 4, where=lambda s: s.totals[1 - side] == s.totals[2] == 0)
    assert asf.check(falling, 0, 3, where=lambda s: s.margins[side][0] == max(s.margins[side]))


def test_the_result_says_which_labellings_were_tried():
    assert "reversed at A" in repr(asf.check(asf.q0, 0, 2))
    assert asf.check(asf.q0, 0, states=[Sample(c=[[1, 2]])]).labellings == ""


def test_a_finite_sum_or_product_is_compared():
    m = sympy.Symbol("m")

    def one_allele(s, extra=0):
        A, B = (sum(x) for x in s.margins)
        return sympy.Sum(m, (m, 0, 1 + extra)) * sympy.prod(
            sympy.Product(m / (theta + m), (m, 1, max(size, 1) - 1))
            for size, theta in ((A, asf.theta_A), (B, asf.theta_B))
        )

    assert asf.check(one_allele, 0, 3, where=lambda s: s.K == s.L == 1)
    assert not asf.check(lambda s: one_allele(s, 1), 0, 3, where=lambda s: s.K == s.L == 1)


def test_a_narrow_sweep_of_large_samples_runs():
    result = asf.check(asf.q1, 1, max_size=9, where=lambda s: s.K == s.L == 1)
    assert result.holds and result.cases == 384


def test_an_expression_under_another_model():
    assert asf.check(transcribed(first_orders.q1), 1, 2, model=FLIP)
    assert not asf.check(asf.derive(2).as_expr(), 2, 2, model=FLIP, theta_A=1, theta_B=2)
