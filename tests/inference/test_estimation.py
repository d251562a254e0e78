"""estimate against exact values. The evidence is Monte Carlo, from fixed seeds."""

import json
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
from helpers import RATES, SIXTY, THETAS

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.running import budget
from symbolic_asf.verification.claims import particles

CYCLE = Sample(c=[[2, 1, 1], [1, 1, 0], [1, 0, 1]])
SMALL = Sample(a=[1, 0], c=[[2, 1], [1, 2]])


def exact_log(sample, **rates):
    return float(mpmath.log(asf.evaluate(sample, **rates)))


@pytest.fixture(scope="module")
def trials():
    return list(particles.trials([(SMALL, "1/10", "2"), (CYCLE, "1/10", "1/10")], 2))


@pytest.mark.xdist_group("trials")
def test_errors_are_of_the_size_stated(trials):
    scores = np.array([trial.score for trial in trials])
    assert len(scores) == 20 and scores.max() < 4
    assert 0.4 < np.sqrt(np.mean(scores**2)) < 1.6


@pytest.mark.parametrize(
    ("scale", "shift", "outlier", "holds"),
    [(1, 0, 0, True), (1.4, 0, 0, False), (0.5, 0, 0, False), (1, 1, 0, False), (1, 0, 6, False)],
    ids=["true", "too narrow", "too wide", "biased", "one wild"],
)
def test_the_claim_refutes_a_false_error_bar(scale, shift, outlier, holds):
    errors = np.r_[scale * np.random.default_rng(0).standard_normal(480) + shift, outlier]
    made = [particles.Trial(SMALL, "", -1.0, -1.0 + 0.01 * x, 0.01) for x in errors]
    assert (not particles.judged(made).failures) == holds


def test_sixty_gametes():
    # From a separate, plain sampler, whose runs have a standard deviation of up to 0.04.
    found = asf.estimate(SIXTY, theta_A=1.5, theta_B=1.5, rho=[10, 30, 100], seed=1)
    assert found.log_probability == pytest.approx([-133.86, -132.98, -133.34], abs=0.08)
    assert found.reliable.all() and (found.standard_error <= 0.05).all()


@pytest.mark.parametrize(
    ("sample", "rates"),
    [
        (CYCLE, {**THETAS, "rho": "inf"}),
        (Sample(a=[3, 1]), RATES),
        (Sample(a=[3, 1], c=[[1], [0]]), RATES),
        (Sample(c=[[3, 2]]), {**RATES, "theta_A": 0}),
    ],
)
def test_what_is_known_exactly_has_no_error(sample, rates):
    found = asf.estimate(sample, **rates)
    assert found.standard_error == 0
    assert found.log_probability == pytest.approx(exact_log(sample, **rates), rel=1e-13)


@pytest.mark.parametrize("rates", [{**THETAS, "rho": 0}, {**RATES, "theta_B": 0}])
def test_an_impossible_sample(rates):
    found = asf.estimate(CYCLE, **rates)
    assert (found.log_probability, found.standard_error) == (-math.inf, 0)


@pytest.mark.parametrize("rho", ["1e-400", "1e-30", "1e12"])
def test_extreme_rho(rho):
    forced = Sample(c=[[1, 1], [1, 1]])
    found = asf.estimate(forced, **THETAS, rho=rho, seed=1)
    error = found.log_probability - exact_log(forced, **THETAS, rho=rho)
    assert abs(error) < 4 * found.standard_error + 1e-12


def test_a_seed_gives_one_result_wherever_it_runs(dask_client):
    def found(**options):
        result = asf.estimate(SIXTY, **THETAS, rho=[3, 30], tolerance=0.1, **options)
        return [*result.log_probability, *result.standard_error]

    alone = found(seed=7)
    with ThreadPoolExecutor(2) as threads:
        assert alone == found(seed=7, executor=threads)
    assert alone == found(seed=7, jobs=2) == found(seed=7, executor=dask_client) != found(seed=8)


def test_the_seed_that_was_drawn_repeats_the_result():
    first = asf.estimate(SMALL, **RATES)
    again = asf.estimate(SMALL, **RATES, seed=first.seed)
    assert first.log_probability == again.log_probability


@pytest.mark.parametrize("readings", [2, 60])
def test_a_spent_budget_gives_what_there_is(monkeypatch, readings):
    times = iter([0] * readings)
    monkeypatch.setattr(budget, "clock", lambda: next(times, 301))
    with pytest.warns(asf.AccuracyWarning) as caught:
        found = asf.estimate(SMALL, **RATES, tolerance=1e-6, seed=1)
    assert "budget ran out" in str(caught[0].message)
    assert found.reliable == (len(caught) == 1) == (readings > 2)
    assert abs(found.log_probability - exact_log(SMALL, **RATES)) < 4 * found.standard_error


def test_a_result_travels():
    found = asf.estimate(CYCLE, **THETAS, rho=[0, 1, "inf"], seed=1)
    data = json.loads(asf.export(pickle.loads(pickle.dumps(found)), "json"))
    assert data["log_probability"] == ["-inf", *found.log_probability[1:]]
    assert data["rho"] == [0, 1, "inf"] and repr(found).count("(exact)") == 2
    assert "-Infinity" in asf.export(found, "mathematica") and "<table>" in found._repr_html_()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"theta_A": None}, "a number for theta_A"),
        ({"rho": -1}, "rho cannot be negative"),
        ({"tolerance": 0}, "tolerance"),
        ({"seed": 1.5}, "seed"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(asf.InputError, match=cause):
        asf.estimate(SMALL, **RATES | options)


def test_a_hopeless_sample_is_refused():
    with pytest.raises(asf.TooLargeError, match="subsample"):
        asf.estimate(Sample(c=[[10**8, 5], [5, 10**8]]), **RATES)
