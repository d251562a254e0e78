"""An error in any one term must be caught, by the sweeps and by the prover."""

import dataclasses
import random

import pytest
import sympy

import symbolic_asf as asf
from symbolic_asf import notation as n
from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.derivation import search
from symbolic_asf.derivation.kernel import NotUnderstoodError
from symbolic_asf.derivation.kernel.induction import UnprovedError
from symbolic_asf.derivation.kernel.two_loci import extended
from symbolic_asf.derivation.transcribing import transcribed
from symbolic_asf.formulas import short_sigma, stored
from symbolic_asf.formulas.diagrams import SIZES, THETAS
from symbolic_asf.formulas.evaluation import contraction, loci
from symbolic_asf.formulas.paper import ewens, first_orders, sigma, unlinked_recursion
from symbolic_asf.reports import tex
from symbolic_asf.verification.user_formulas.interpreting import Interpreter
from symbolic_asf.verification.user_formulas.proving import left_over


def plant(monkeypatch, module, function, name):
    """Make one term a seventh too large."""
    right = getattr(module, function)

    def wrong(s, **options):
        terms = right(s, **options)
        return terms | {name: lambda: s.frac(8, 7) * terms[name]()}

    monkeypatch.setattr(module, function, wrong)


def assert_fail(*claims):
    assert [(x.id, x.verdict) for x in asf.verify(claims)] == [(x, "FAILS") for x in claims]


def assert_refuted(*claims):
    for result in asf.verify(claims):
        assert result.verdict == "FAILS", result.id
        assert result.counterexample.difference != 0


@pytest.mark.parametrize("name", first_orders.q1_terms(tex.notation()))
def test_each_term_of_q1(monkeypatch, name):
    plant(monkeypatch, first_orders, "q1_terms", name)
    assert_refuted("q1", "q1-proof")


@pytest.mark.parametrize("name", sigma.sigma_terms(tex.notation()))
def test_each_term_of_sigma(monkeypatch, name):
    plant(monkeypatch, sigma, "sigma_terms", name)
    assert_refuted("sigma-proof")


def test_the_sweeps_catch_a_term_of_sigma_and_the_step_5_12_a_term_of_q1(monkeypatch):
    plant(monkeypatch, sigma, "sigma_terms", "Qik Qjl")
    plant(monkeypatch, first_orders, "q1_terms", "all pairs")
    assert_refuted("sigma", "5.12")


def test_sigma_as_printed():
    printed = transcribed(lambda s: sigma.sigma(s, as_printed=True)) + n.unlinked(2)
    assert asf.prove(printed, 2).counterexample.state == asf.Sample(b=1, c=2)


def test_the_source_term(monkeypatch):
    right = unlinked_recursion.source
    monkeypatch.setattr(unlinked_recursion, "source", lambda s: 2 * right(s))
    assert_fail("q2-recursion", "source-proof")


@pytest.mark.parametrize("factor", [0, 2])
def test_all_closed_forms_scaled_together(monkeypatch, factor):
    formulas = [(first_orders, x) for x in ("q0", "q1", "p0", "p1")] + [
        (sigma, "sigma"),
        (unlinked_recursion, "source"),
    ]
    for module, name in formulas:
        right = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *x, right=right: factor * right(*x))
    assert_fail(
        *(
            f"{x}-proof"
            for x in ("q0", "q1", "sigma", "source", "p0", "p1", "one-allele", "two-allele")
        )
    )


@pytest.mark.parametrize(
    "extra",
    [
        lambda s: (s.counts.totals[2] == 5) * s.QA() * s.QB(),
        lambda s: s.QA() * s.QB() if s.counts.totals[2] in (5, 6) else 0,
        lambda s: s.QA() * s.QB() if s.counts.totals[2] > 9 else 0,
        lambda s: s.sum_A(lambda i: (i == 7) * s.QA(i) * s.QB()),
        lambda s: (len(s.counts.a) > 5) * s.QA() * s.QB(),
        lambda s: s.pairs(s.counts.totals[2]) * s.QA() * (s.QA() - 1) * s.QB(),
    ],
)
def test_python_that_looks_at_a_count_or_is_not_linear(monkeypatch, extra):
    right = first_orders.q1
    monkeypatch.setattr(first_orders, "q1", lambda s: right(s) + extra(s))
    assert_fail("q1-proof")


@pytest.mark.parametrize(
    ("name", "wrong"),
    [
        ("p0", lambda c, PA, PB: PA(0) * PB(1)),
        ("p1", lambda c, PA, PB: c * (c - 1) * (PA(0) - PA(1)) * (PB(0) - PB(1))),
    ],
)
def test_the_allele_counts(monkeypatch, name, wrong):
    monkeypatch.setattr(first_orders, name, wrong)
    assert_fail(name, f"{name}-proof")


@pytest.mark.parametrize(
    ("name", "change", "claim"),
    [
        ("allele_factor", lambda value, n, *_: value * n, "ewens-proof"),
        ("shared_factor", lambda value, *_: 2 * value, "ewens-proof"),
        ("shared_factor", lambda value, *_: 2 * value, "p0-proof"),
        (
            "ordered_probability",
            lambda value, n, *_: value * (1 + (sum(n) == 40 + 17 + 3)),
            "ewens-proof",
        ),
        ("allele_number_law", lambda value, n, *_: value * n, "p0-proof"),
        ("allele_number", lambda value, n, k, *_: value * (1 + (k == 7)), "p0-proof"),
    ],
)
def test_ewens_code(monkeypatch, name, change, claim):
    right = getattr(ewens, name)
    monkeypatch.setattr(ewens, name, lambda *x, **y: change(right(*x, **y), *x))
    assert_fail(claim)


def test_the_short_form_of_sigma(monkeypatch):
    for diagram, coefficient in short_sigma.TERMS.items():
        with monkeypatch.context() as patch:
            patch.setitem(short_sigma.TERMS, diagram, 2 * coefficient)
            assert_fail("short-sigma-proof")


def replace_stored(monkeypatch, order, **parts):
    right = stored.coefficient
    wrong = dataclasses.replace(right(order), **parts)
    monkeypatch.setattr(stored, "coefficient", lambda m: wrong if m == order else right(m))


@pytest.mark.parametrize("order", [2, 3])
def test_a_wrong_term_of_the_fast_code(monkeypatch, order):
    program = stored.coefficient(order).program
    *groups, last = program.groups
    *terms, (number, *factors) = last.terms
    wrong = last._replace(terms=[*terms, [number + 1, *factors]])
    replace_stored(monkeypatch, order, program=program._replace(groups=[*groups, wrong]))
    assert_refuted("contraction")


def test_wrong_code_in_the_contraction(monkeypatch):
    right = contraction._cumulant
    monkeypatch.setattr(contraction, "_cumulant", lambda x: right(x)[: 4 if len(x) == 3 else None])
    assert_refuted("contraction")


def test_wrong_code_for_a_margin_that_is_used_up(monkeypatch):
    right = loci.Urn.factor
    monkeypatch.setattr(
        loci.Urn,
        "factor",
        lambda urn, i, t, m: right(urn, i, t, m) * (1 + (urn.margin[i] == t == 3)),
    )
    assert_refuted("contraction")


def test_a_wrong_stored_formula_or_source(monkeypatch):
    right = stored.coefficient(3)
    for parts in (
        {"terms": dict(list(right.terms.items())[:-1])},
        {"relations": {**right.relations, 3: dict(list(right.relations[3].items())[1:])}},
    ):
        with monkeypatch.context() as patch:
            replace_stored(patch, 3, **parts)
            assert_fail("q3-proof", "p3-proof")


def test_random_errors_in_diagrams_are_never_proved():
    rng = random.Random(1)
    for order in [1] * 20 + [2] * 70 + [3]:
        formula = dict(search.theorem(order).formulas[order])
        diagram = rng.choice(list(formula))
        formula[diagram] *= rng.choice([0, -1, 2, 1 + THETAS[0], SIZES[1]])
        with pytest.raises(UnprovedError):
            extended(search.theorem(order - 1), {x: y for x, y in formula.items() if y})


def mutated(expression, rng):
    """The expression with one part of it changed."""
    if (
        expression.args
        and not isinstance(expression, sympy.Indexed | n.QA | n.QB | n.unlinked)
        and rng.random() < 0.85
    ):
        parts = list(expression.args)
        place = 0 if isinstance(expression, sympy.Sum | sympy.Pow) else rng.randrange(len(parts))
        parts[place] = mutated(parts[place], rng)
        return expression.func(*parts)
    options = [
        expression + 1,
        -expression,
        2 * expression,
        sympy.S.Zero,
        expression * n.total_b,
        expression * n.theta_A,
    ]
    if isinstance(expression, n.QA | n.QB) and expression.args:
        options += [
            expression.func(*expression.args[1:]),
            expression.func(*expression.args, expression.args[0]),
        ] * 3
    swaps = {n.a: n.row, n.row: n.a, n.b: n.column, n.column: n.b}
    if isinstance(expression, sympy.Indexed) and expression.base in swaps:
        options += [swaps[expression.base][expression.indices]] * 4
    return rng.choice(options)


@pytest.mark.parametrize(("order", "count"), [(1, 260), (2, 40)])
def test_random_errors_in_expressions_are_never_proved(order, count):
    """A change can be harmless, as beside a delta. Then the value must not have changed."""
    rng, caught = random.Random(order), 0
    true = transcribed(first_orders.q1) if order == 1 else transcribed(sigma.sigma) + n.unlinked(2)
    domain, thetas = domain_of(sympy.Rational(3, 7), sympy.Rational(11, 5))
    for _ in range(count):
        wrong = mutated(true, rng)
        try:
            proved = not left_over(wrong, order, False).failures
        except NotUnderstoodError:
            proved = False
        caught += not proved
        if proved:
            gap = Interpreter(wrong - true, domain, thetas, None)
            assert not any(map(gap, asf.samples(4))), wrong - true
    assert caught > 0.9 * count
