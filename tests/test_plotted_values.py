"""The numbers that the plots show."""

import matplotlib.figure
import numpy as np
import pytest
import sympy
from helpers import RATES, THETAS

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample

matplotlib.use("Agg")


@pytest.fixture
def ax():
    return matplotlib.figure.Figure().subplots()


def test_plot_series(ax):
    assert asf.plot_series(Sample(c=2), **THETAS, rho=[1, 10], ax=ax) is ax
    curves = {line.get_label(): line.get_ydata()[1] for line in ax.lines}
    assert curves["exact"] == pytest.approx(float(asf.solve(Sample(c=2), **THETAS, rho=10)))
    assert curves["order 0"] == pytest.approx(float(asf.q0(Sample(c=2), **THETAS)))


def test_plot_likelihood_and_errors(ax):
    asf.plot_likelihood(Sample(c=2), **THETAS, rho=[0, 10], ax=ax)
    expected = sympy.log(asf.solve(Sample(c=2), **THETAS, rho=10))
    assert ax.lines[0].get_ydata()[1] == pytest.approx(float(expected))
    study = asf.accuracy(3, **THETAS, rho=[10, 100])
    asf.plot_errors(study, quantile=1, ax=ax)
    assert np.array_equal(ax.lines[1].get_ydata(), study.errors["order 0"].max(axis=0))


def test_plot_allele_counts(ax):
    grid = asf.plot_allele_counts(a=1, c=2, **RATES, ax=ax).collections[0].get_array()
    assert grid.shape == (2, 3)
    assert grid[0, 2] == pytest.approx(float(asf.solve(AlleleCounts(1, 0, 2, 3, 1), **RATES)))


def test_plot_allele_counts_of_unlinked_loci(ax):
    grid = asf.plot_allele_counts(a=1, c=2, **THETAS, rho="inf", ax=ax).collections[0].get_array()
    limit = asf.solve(AlleleCounts(1, 0, 2, 3, 1), **THETAS, rho="inf")
    assert grid[0, 2] == pytest.approx(float(limit))
