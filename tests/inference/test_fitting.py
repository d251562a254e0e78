import json
import math
import pickle
from pathlib import Path

import matplotlib.figure
import numpy as np
import pandas
import pytest
from helpers import SIXTY

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.inference import fitting
from symbolic_asf.inference.curve import Scale, Smooth
from symbolic_asf.inference.fit_result import Curve
from symbolic_asf.running import budget
from symbolic_asf.solvers.particles import problem, schedule

PEAKED, THETAS = Sample(c=[[3, 1], [0, 2]]), {"theta_A": 1, "theta_B": 1}
CYCLE = Sample(c=[[4, 1], [1, 4]])


def log_q(sample, *rhos):
    return [math.log(x) for x in asf.evaluate(sample, **THETAS, rho=rhos)]


@pytest.mark.parametrize("sample", [CYCLE, Sample(c=[[2, 1], [1, 3]])], ids=["plain", "very flat"])
def test_the_maximum_and_interval_are_those_of_the_exact_likelihood(sample):
    found = asf.fit(sample, **THETAS, level=0.6)
    assert found.method == "exact" and found.estimated == ()
    below, best, above = log_q(sample, *(x * found.rho for x in (0.995, 1, 1.005)))
    assert below < best > above and found.log_likelihood == pytest.approx(best, abs=1e-6)
    # Half of the 60% point of chi-squared.
    assert best - log_q(sample, found.interval[0])[0] == pytest.approx(0.354163, abs=1e-5)


def test_a_maximum_at_infinity():
    found = asf.fit(Sample(c=[[2, 2], [2, 2]]), **THETAS)
    assert found.rho == found.interval[1] == math.inf
    assert "open above" in repr(found) and "free recombination" in repr(found)
    assert json.loads(asf.export(found, "json"))["interval"] == [found.interval[0], "inf"]


def test_a_maximum_at_zero():
    found = asf.fit(Sample(c=[[5, 0], [0, 5]]))
    assert found.rho == found.interval[0] == 0 and "complete linkage" in repr(found)


def test_particles_agree_with_exact_values(monkeypatch):
    exact = asf.fit(CYCLE, **THETAS)
    monkeypatch.setattr(fitting, "_is_quick", lambda sample: False)
    found = asf.fit(CYCLE, **THETAS, tolerance=0.01, seed=1)
    assert found.method == "particles" and "seed 1" in repr(found)
    assert abs(found.rho - exact.rho) < 4 * found.rho_error < exact.rho / 2
    assert found.interval == pytest.approx(exact.interval, rel=0.05)


def test_noise_on_a_flat_curve_is_no_peak():
    scale = Scale(50, 0)
    truth = -1 / (1 + np.array(scale.nodes()))  # flat, to within the noise, above rho = 100
    errors = np.r_[np.full(len(truth) - 1, 0.03), 0]
    random, found = np.random.default_rng(1), []
    for _ in range(12):
        noisy = truth + errors * random.standard_normal(len(truth))
        curve = Smooth(scale, Curve(np.array(scale.nodes()), noisy, errors))
        found.append((noisy.argmax() == len(truth) - 1, curve.maximum()))
    assert not any(raw for raw, _ in found) and all(smooth == 1 for _, smooth in found)


def sharp_peak(rho):
    """A log likelihood that is 0 at its peak, rho = 200, and falls by 2 within 30% of it."""
    return -500 * (1 / (1 + rho / 200) - 0.5) ** 2


@pytest.fixture
def many_alleles(monkeypatch):
    """A large sample whose runs are made up, about ``sharp_peak``, and the time that they take.

    The time is that of the cost model, and it is also what the budget's clock reads.
    """
    sample, spent = asf.read_haplotypes(Path(__file__).parents[1] / "cases/many_alleles.csv"), {}

    def run_batch(sample, rates, seed, batch):
        seconds = batch.runs * batch.particles * problem.particle_seconds(sample)
        spent[rates.rho] = spent.get(rates.rho, 0) + seconds
        random = np.random.default_rng([seed, int(1000 * rates.rho), *batch])
        mean, spread = sharp_peak(rates.rho) - sharp_peak(math.inf), 2 / batch.particles**0.5
        return random.normal(mean - spread**2 / 2, spread, batch.runs)

    monkeypatch.setattr(schedule, "run_batch", run_batch)
    monkeypatch.setattr(fitting, "forced_recombinations", lambda sample: 0)
    monkeypatch.setattr(problem, "forced_recombinations", lambda sample: 0)
    monkeypatch.setattr(budget, "clock", lambda: sum(spent.values()))
    return sample, spent


def test_particles_go_to_a_sharp_peak(many_alleles):
    sample, spent = many_alleles
    found = asf.fit(sample, seed=1)
    assert found.reliable and 0 < abs(found.rho - 200) < 4 * found.rho_error < 6
    assert [sharp_peak(x) for x in found.interval] == pytest.approx([-1.92] * 2, abs=0.15)
    inside = found.curve.log_likelihood >= found.threshold
    assert found.curve.standard_error[inside].max() <= 0.03
    near = [seconds for rho, seconds in spent.items() if sharp_peak(rho) > -4]
    assert len(near) >= 5 and sum(near) > 0.7 * sum(spent.values())


@pytest.mark.parametrize("seconds", [2.2, 3, 6, 12])
def test_fit_keeps_to_its_budget(many_alleles, seconds):
    sample, spent = many_alleles
    with pytest.warns(asf.AccuracyWarning) as caught:
        found = asf.fit(sample, seed=1, budget=seconds)
    assert "budget ran out" in str(caught[0].message) and 150 < found.rho < 260
    assert seconds < sum(spent.values()) < seconds * 4 / 3


def test_a_slow_machine_is_stopped_within_a_third_over_the_budget(many_alleles, monkeypatch):
    sample, spent = many_alleles
    monkeypatch.setattr(budget, "clock", lambda: 20 * sum(spent.values()))
    with pytest.raises(asf.TooLargeError, match="budget of 26 s"):
        asf.fit(sample, seed=1, budget=26)
    assert 26 < budget.clock() < 26 * 4 / 3 + 2.2  # one batch, which is not stopped midway here


def test_a_data_frame_is_read_as_haplotypes():
    pairs = [("x", "u")] * 3 + [("x", "v")] + [("y", "v")] * 2
    rows = pandas.DataFrame(pairs, columns=["A", "B"])
    counted = rows.value_counts(sort=False).reset_index()
    assert asf.fit(rows).sample == asf.fit(counted).sample == PEAKED
    assert asf.estimate(rows, **THETAS, rho="inf").sample == PEAKED
    for table in (pandas.crosstab(rows.A, rows.B), pandas.DataFrame([[3, 1], [0, 2]])):
        with pytest.raises(asf.InputError, match=r"Sample\(c=table\)"):
            asf.fit(table, **THETAS)


def test_theta_is_ewens_estimate():
    found = asf.fit(PEAKED, theta_B=2)
    assert sum(found.theta_A / (found.theta_A + k) for k in range(6)) == pytest.approx(2, abs=1e-5)
    assert found.estimated == ("theta_A",) and "Ewens' estimate from 2 alleles" in repr(found)


@pytest.mark.parametrize(
    ("sample", "options", "cause"),
    [
        (Sample(c=[[3, 2]]), {}, "locus A has only one allele"),
        (Sample(c=[[3, 0], [2, 0]]), {}, "locus B has only one allele"),
        (Sample(a=[2, 1], b=[2, 2]), {}, "no gamete is typed at both loci"),
        (Sample(c=[[1, 0], [0, 1]]), {}, "give theta_A"),
        (PEAKED, {"theta_A": 0}, "cannot be 0"),
        (PEAKED, {"level": 95}, "fraction such as 0.95"),
    ],
)
def test_what_is_lacking_is_named(sample, options, cause):
    with pytest.raises(asf.InputError, match=cause):
        asf.fit(sample, **options)


def test_sixty_gametes_with_their_plot():
    found = asf.fit(SIXTY, theta_A=1.5, theta_B=1.5, tolerance=0.1, seed=1)
    assert 20 < found.rho < 60 and 3 < found.interval[0] < 10
    data = json.loads(asf.export(pickle.loads(pickle.dumps(found)), "json"))
    assert (data["rho"], data["interval"]) == (found.rho, list(found.interval))

    ax = asf.plot_likelihood(found, ax=matplotlib.figure.Figure().subplots())
    x, y = ax.lines[0].get_data()
    assert (x[y.argmax()], y.max()) == pytest.approx((found.rho, found.log_likelihood))
    band = ax.collections[0].get_paths()[0].vertices
    assert np.ptp(band[band[:, 0] == found.rho, 1]) == pytest.approx(
        4 * found.curve.standard_error[found.curve.rho == found.rho][0]
    )
