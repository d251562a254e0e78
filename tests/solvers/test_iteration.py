"""The numerical methods that serve strong selection, against elimination and Wright's law."""

import mpmath
import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

import symbolic_asf as asf
from symbolic_asf import Gametes, Process
from symbolic_asf.events import Coalescence, Migration, Mutation, Selection, Split
from symbolic_asf.running import timings
from symbolic_asf.solvers.numeric.iteration import Iteration

P = [["1/3", "2/3"], ["1/3", "2/3"]]


def test_every_entry_is_right_although_they_span_many_powers_of_ten():
    sizes = np.arange(1.0, 121)
    band = sparse.diags_array(
        [40 / sizes[1:], 1 + 0 * sizes, -0.001 + 0 * sizes[1:]], offsets=[-1, 0, 1]
    )
    matrix, right = band.tocsc(), np.eye(120)[0]
    expected, found = spsolve(matrix, right), Iteration(matrix, 120)(right)
    assert abs(expected).max() > 1e12
    assert found == pytest.approx(expected, rel=1e-8, abs=1e-8)


def test_a_system_on_which_sweeps_diverge_is_still_solved():
    matrix, right = sparse.csc_array([[1.0, 3, 0], [4, 1, 2], [0, 5, 1]]), np.array([1.0, 2, 3])
    assert matrix @ Iteration(matrix, 3)(right) == pytest.approx(right, rel=1e-10)


@pytest.mark.parametrize("sigma", [20, -20])
def test_strong_selection_by_iteration_obeys_wrights_law(monkeypatch, sigma):
    """Summing over the neutral locus B, to which the gamete is linked, leaves one locus."""
    monkeypatch.setattr(timings, "elimination_is_quicker", lambda *_: False)
    events = Mutation("A", 1, P), Mutation("B", 1, P), Split("A|B", 2), Selection("A", 1, sigma)
    process = Process(Coalescence(), *events)
    found = sum(asf.evaluate(Gametes([x]), process=process) for x in ("10", "11"))
    alpha = mpmath.mpf(2) / 3
    mean = alpha * mpmath.hyp1f1(alpha + 1, 2, sigma) / mpmath.hyp1f1(alpha, 1, sigma)
    assert found == pytest.approx(mean, rel=1e-13)


def test_a_seed_bank_needs_few_frontiers_although_its_lineages_never_merge(caplog):
    demes = Coalescence(0), Coalescence(1, "inf"), Migration(0, 1, 1), Migration(1, 0, 3)
    process = Process(*demes, Mutation("A", 1, P), Selection("A", 1, 10))
    with caplog.at_level("INFO", "symbolic_asf"):
        asf.evaluate(Gametes(["0"]), process=process, digits=6)
    assert 1 < len(caplog.records) < 8


def test_mutation_too_rare_for_doubles_is_not_called_a_process_without_a_solution():
    process = Process(Coalescence(), Mutation("A", 1e-30, P), Selection("A", 1, 1))
    with pytest.raises(asf.ComputationError, match="mutation this rare"):
        asf.evaluate(Gametes(["0"]), process=process)
