"""An error in any one term must be caught by the sweep and by the provers."""

import pytest

import symbolic_asf as asf
from symbolic_asf.formulas import appendix, leading, unlinked
from symbolic_asf.reports import tex
from symbolic_asf.verification.proofs import obligations
from symbolic_asf.verification.proofs.prover import prove


def plant(monkeypatch, module, function, name):
    """Make one term a seventh too large."""
    right = getattr(module, function)

    def wrong(s, **options):
        terms = right(s, **options)
        return terms | {name: lambda: s.frac(8, 7) * terms[name]()}

    monkeypatch.setattr(module, function, wrong)


def assert_refuted(*claims):
    for result in asf.verify(claims):
        assert result.verdict == "FAILS", result.id
        assert result.counterexample.difference != 0


@pytest.mark.parametrize("name", leading.q1_terms(tex.notation()))
def test_each_term_of_q1(monkeypatch, name):
    plant(monkeypatch, leading, "q1_terms", name)
    assert_refuted("q1", "q1-proof")
    assert prove(obligations.first_order()[0], 1).failures
    assert prove(obligations.first_order()[0], 2).failures


@pytest.mark.parametrize("name", appendix.sigma_terms(tex.notation()))
def test_each_term_of_sigma(monkeypatch, name):
    plant(monkeypatch, appendix, "sigma_terms", name)
    assert_refuted("sigma", "sigma-proof")
    assert prove(obligations.second_order()[0], 2).failures


@pytest.mark.parametrize("alleles", [1, 2, None])
def test_sigma_as_printed(alleles):
    step, _ = obligations.second_order(lambda s: appendix.sigma(s, as_printed=True))
    outcome = prove(step, alleles)
    assert outcome.failures and outcome.counterexample.state == asf.Sample(b=1, c=2)


def test_the_source_term(monkeypatch):
    right = unlinked.source
    monkeypatch.setattr(unlinked, "source", lambda s: 2 * right(s))
    assert_refuted("q2-recursion", "source-proof")


@pytest.mark.parametrize(
    ("name", "wrong"),
    [
        ("p0", lambda c, PA, PB: PA(0) * PB(1)),
        ("p1", lambda c, PA, PB: c * (c - 1) * (PA(0) - PA(1)) * (PB(0) - PB(1))),
        ("p1", lambda c, PA, PB: 0 * PA(0)),
    ],
)
def test_the_allele_counts(monkeypatch, name, wrong):
    monkeypatch.setattr(leading, name, wrong)
    assert [result.verdict for result in asf.verify([name, f"{name}-proof"])] == ["FAILS"] * 2
