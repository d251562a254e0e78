from functools import partial

import pytest
from helpers import RATES, THETAS
from matplotlib.figure import Figure

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample
from symbolic_asf.running import budget


@pytest.fixture
def ax(monkeypatch):
    monkeypatch.setattr(budget, "clock", lambda: 0)
    return Figure().subplots()


@pytest.mark.parametrize(
    "plot",
    [
        partial(asf.plot_series, Sample(c=3), **THETAS),
        partial(asf.plot_likelihood, Sample(c=3), **THETAS),
        partial(asf.plot_allele_counts, c=3, **RATES),
    ],
)
def test_the_advice_to_lift_the_budget_can_be_followed(ax, plot):
    with pytest.raises(asf.TooLargeError, match="budget=None"):
        plot(ax=ax, budget=1e-6)
    assert not ax.has_data()
    assert plot(ax=ax, budget=None).has_data()


@pytest.mark.parametrize("plot", [asf.plot_series, asf.plot_likelihood])
def test_the_advice_to_give_fewer_values(ax, plot):
    options = {**THETAS, "ax": ax, "budget": 0.4}
    with pytest.raises(asf.TooLargeError, match="fewer values of rho"):
        plot(Sample(c=[[3, 1], [1, 3]]), rho=range(1, 2500), **options)
    assert plot(Sample(c=[[3, 1], [1, 3]]), rho=[1, 10], **options).has_data()


def test_a_hopeless_heat_map_is_refused(ax):
    with pytest.raises(asf.TooLargeError):
        asf.plot_allele_counts(c=10**20, **RATES, ax=ax)


def test_the_difference_from_unlinked_loci(ax):
    mesh = asf.plot_allele_counts(a=1, c=2, **RATES, difference=True, ax=ax).collections[0]
    state, grid = AlleleCounts(1, 0, 2, 3, 1), mesh.get_array()
    assert grid[0, 2] == pytest.approx(float(asf.solve(state, **RATES) - asf.p0(state, **THETAS)))
    assert abs(grid.sum(axis=0)).max() < 1e-15  # linkage leaves each locus as it is
    assert mesh.norm(0) == 0.5
