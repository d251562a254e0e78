import json
import math
import pickle

import matplotlib.figure
import numpy as np
import pytest
from helpers import SIXTY

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.inference import fitting
from symbolic_asf.inference.curve import Scale, Smooth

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
        found.append((noisy.argmax() == len(truth) - 1, Smooth(scale, noisy, errors).maximum()))
    assert not any(raw for raw, _ in found) and all(smooth == 1 for _, smooth in found)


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
