"""Stopping a job by hand."""

import pytest
from helpers import RATES

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.solvers.exact import solution


def test_an_interrupt_leaves_the_package_usable(monkeypatch, capsys):
    expected = asf.solve(Sample(c=3), **RATES)
    monkeypatch.setenv("SYMBOLIC_ASF_PROGRESS", "1")
    monkeypatch.setattr("symbolic_asf.running.progress.DELAY_SECONDS", 0)

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt) as kept:
        patch.setattr(solution, "solve_linear", interrupt)
        asf.solve(Sample(c=3), **RATES)
    capsys.readouterr()
    # A notebook keeps the traceback alive, and the interrupted frames with it.
    assert asf.solve(Sample(c=3), **RATES) == expected and kept.tb
    out, error = capsys.readouterr()
    assert not out and "Solving" in error
