"""What evaluate advises must work when it is followed."""

import pytest
from helpers import FLIP, RATES, THETAS
from refusals import advice

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.running import budget

LARGE = Sample(c=[[30, 20], [20, 30]])


@pytest.fixture(autouse=True)
def stopped_clock(monkeypatch):
    monkeypatch.setattr(budget, "clock", lambda: 0)


def test_evaluate_and_approximate_never_advise_each_other():
    advised = []
    for rho in (1, 30, 1000, 10**5):
        text = advice(asf.evaluate, LARGE, **THETAS, rho=rho)
        advised.append("approximate" in text)
        if advised[-1]:
            assert asf.approximate(LARGE, **THETAS, rho=rho) > 0  # a warning would be an error
        else:
            with pytest.warns(asf.AccuracyWarning):
                asf.approximate(LARGE, **THETAS, rho=rho)
    assert advised[-1] and not advised[0]


def test_approximate_is_advised_at_an_order_that_it_has():
    huge, options = Sample(c=[[600, 400], [400, 600]]), {**THETAS, "rho": 10**7, "model": FLIP}
    assert "approximate with order=1" in advice(asf.evaluate, huge, **options)
    assert asf.approximate(huge, order=1, **options) > 0


def test_advice_on_digits_and_values_of_rho():
    state = Sample(c=[[3, 1], [1, 3]])
    assert "10 digits" in advice(asf.evaluate, state, **RATES, digits=10**8)
    assert "fewer values" in advice(asf.evaluate, state, **THETAS, rho=range(2000), budget=0.4)
    assert asf.evaluate(state, **RATES, digits=10) > 0 < asf.evaluate(state, **RATES, budget=0.4)


def test_the_advice_to_let_mutation_recur():
    state = Sample(c=[[20, 10], [5, 15]])
    assert "FiniteAlleles" in advice(asf.evaluate, state, **RATES)
    assert asf.evaluate(state, **RATES, model=FLIP) > 0


@pytest.mark.parametrize("theta", ["1e-9", 1, 5000])
@pytest.mark.parametrize(
    "c", [[[60, 0], [0, 60]], [[2] * 8] * 8, [[1] * 9] * 9, [[150, 1], [1, 0]]]
)
def test_approximate_works_from_where_it_is_advised_without_a_trial(c, theta):
    state = Sample(c=c)
    rates = {"theta_A": theta, "theta_B": theta, "rho": 101 * (state.n + 2 * float(theta)) ** 2}
    assert "approximate" in advice(asf.evaluate, state, **rates, budget=1)
    assert asf.approximate(state, **rates, budget=1) > 0


def test_an_estimate_that_has_just_failed_gives_no_advice(monkeypatch):
    times = iter([0])
    monkeypatch.setattr(budget, "clock", lambda: next(times, 301))
    with pytest.raises(asf.TooLargeError, match=r"stopped.*inf\), or use estimate, [^,]*$"):
        asf.evaluate(Sample(c=3), theta_A=1, theta_B=1, rho=[0, 1])


@pytest.mark.parametrize("c", [[[22, 7], [11, 8]], [[5, 2, 1], [3, 4, 0], [1, 1, 3]]])
def test_a_real_sample_is_sent_to_estimate(c):
    assert "use estimate" in advice(asf.evaluate, Sample(c=c), **RATES)
    assert asf.estimate(Sample(c=c), **RATES, seed=1).reliable


def test_approximate_is_not_advised_for_identical_pairs_at_a_large_multiple_of_n_squared():
    pairs = Sample(c=[[2 * (i == j) for j in range(150)] for i in range(150)])
    assert "approximate" not in advice(asf.evaluate, pairs, **THETAS, rho=101 * pairs.n**2)
    assert "approximate" in advice(asf.evaluate, pairs, **THETAS, rho=100 * pairs.n**3)
