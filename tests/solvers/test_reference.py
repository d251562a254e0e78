"""Against values from a separate implementation."""

import pytest
from helpers import AT_RATES, RATES, REFERENCE, THETAS, UNEVEN, agrees, state_of
from sympy import Rational

import symbolic_asf as asf


def each(rows):
    return pytest.mark.parametrize("row", rows, ids=lambda row: str(state_of(row)))


@each(REFERENCE["samples"])
def test_sample(row):
    sample, terms = state_of(row), list(map(Rational, row["series"]))
    assert asf.solve(sample, **RATES) == Rational(row["q"])
    assert asf.solve(sample, **THETAS, rho=0) == Rational(row["q_at_rho_0"])
    assert asf.series(sample, len(terms) - 1, **THETAS) == terms
    assert [formula(sample, **THETAS) for formula in (asf.q0, asf.q1, asf.q2)] == terms[:3]
    assert asf.sigma(sample, **THETAS) == Rational(row["sigma"])
    assert asf.sigma(sample, **THETAS, as_printed=True) == Rational(row["sigma_as_printed"])
    assert agrees(asf.evaluate(sample, **RATES, digits=25), Rational(row["q"]), 25)


@each([row for row in REFERENCE["samples"] if max(map(sum, state_of(row).margins)) <= 3])
def test_symbolic_sample(row):
    assert asf.solve(state_of(row)).xreplace(AT_RATES) == Rational(row["q"])
    symbolic = asf.series(state_of(row), 3)
    assert [x.xreplace(AT_RATES) for x in symbolic] == list(map(Rational, row["series"][:4]))


@each(REFERENCE["allele_counts"])
def test_allele_counts(row):
    counts, terms = state_of(row), list(map(Rational, row["series"]))
    assert asf.solve(counts, **RATES) == Rational(row["p"])
    assert asf.series(counts, len(terms) - 1, **THETAS) == terms
    assert [asf.p0(counts, **THETAS), asf.p1(counts, **THETAS)] == terms[:2]
    assert agrees(asf.evaluate(counts, **RATES, digits=25), Rational(row["p"]), 25)


@each(REFERENCE["q2_unlinked"])
def test_unlinked_second_order(row):
    assert asf.q2(state_of(row), **THETAS) == Rational(row["q2"])


@each(REFERENCE["finite_alleles"]["samples"])
def test_finite_alleles(row):
    sample, exact = state_of(row), Rational(row["q"])
    assert asf.solve(sample, **RATES, model=UNEVEN) == exact
    # evaluate solves the unreduced recursion here, and solve the reduced one.
    assert agrees(asf.evaluate(sample, **RATES, model=UNEVEN, digits=25), exact, 25)
