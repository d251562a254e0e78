"""prove and check under a hypothesis, and sums over ordered pairs of alleles."""

import json
import pickle
import random
from itertools import product
from math import prod

import pytest
import sympy
from helpers import FLIP
from sympy import KroneckerDelta as delta
from sympy import Piecewise, Sum, binomial, ff

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample
from symbolic_asf.derivation.kernel.expressions import special_cases
from symbolic_asf.derivation.kernel.expressions.hypothesis import Hypothesis
from symbolic_asf.derivation.kernel.expressions.margin_functions import Factor
from symbolic_asf.derivation.kernel.expressions.normal_form import Vertex
from symbolic_asf.derivation.kernel.graphs import components
from symbolic_asf.derivation.transcribing import transcribed
from symbolic_asf.derivation.wellformed import hypothesis_of
from symbolic_asf.formulas.diagrams import Graph
from symbolic_asf.formulas.paper import first_orders, sigma
from symbolic_asf.notation import (
    PA,
    PB,
    QA,
    QB,
    K,
    L,
    a,
    b,
    c,
    column,
    i,
    j,
    k,
    l,
    row,
    theta_A,
    theta_B,
    total_a,
    total_b,
    total_c,
    unlinked,
)  # fmt: skip
from symbolic_asf.verification.user_formulas.hypotheses import nearest, obeys
from symbolic_asf.verification.user_formulas.proving import left_over

A, B, A2, B2 = (i, 1, K), (j, 1, L), (k, 1, K), (l, 1, L)
N_A, N_B, Q0 = total_a + total_c, total_b + total_c, QA() * QB()
Q1, Q2 = transcribed(first_orders.q1), transcribed(sigma.sigma) + unlinked(2)
ONE, TYPED = {K: 1, L: 1}, {total_a: 0, total_b: 0}
ONE_ALLELE = binomial(total_c, 2) * (QA() - QA(1)) * (QB() - QB(1))


def written_out(formula, where):
    """The formula with the hypothesis put in, and its sums over a given K or L term by term."""
    if isinstance(formula, Sum):
        *inner, (index, start, end) = formula.limits
        body = written_out(Sum(formula.function, *inner) if inner else formula.function, where)
        if end in where:
            return sympy.Add(*(body.xreplace({index: x}) for x in range(1, where[end] + 1)))
        return Sum(body, (index, start, end))
    if isinstance(formula, sympy.Indexed):
        return 0 * K if where.get({a: total_a, b: total_b}.get(formula.base)) == 0 else formula
    if not formula.args:
        return sympy.S(where.get(formula, formula))
    return formula.func(*(written_out(part, where) for part in formula.args))


IN_TOTALS = {a[1]: total_a, b[1]: total_b} | dict.fromkeys((row[1], column[1], c[1, 1]), total_c)
ONE_LINKED = (
    unlinked(2)
    + 2 * total_a * total_b * Q0
    - 2 * total_b * QB() * Sum(a[i] * row[i] * QA(i), A)
    - 2 * total_a * QA() * Sum(b[j] * column[j] * QB(j), B)
    + 2 * Sum(a[i] * b[j] * c[i, j] * QA(i) * QB(j), A, B)
)
RATIO = theta_A * theta_B * binomial(total_c, 2) / ((N_A - 1) * (N_B - 1))
SPECIAL = {
    "q1 for one allele": (ONE_ALLELE, 1, ONE),
    "q1 for one allele, by cases": (Piecewise((0, total_c < 2), (RATIO * Q0, True)), 1, ONE),
    "sigma for one allele": (written_out(Q2, ONE), 2, ONE),
    "sigma for one allele, in totals": (written_out(Q2, ONE).xreplace(IN_TOTALS), 2, ONE),
    "sigma for one allele at A, in totals": (
        written_out(Q2, {K: 1}).xreplace({a[1]: total_a, row[1]: total_c}),
        2,
        {K: 1},
    ),
    "q1 for two alleles": (written_out(Q1, {K: 2, L: 2}), 1, {K: 2, L: 2}),
    "q1 for one allele at A": (
        (QA() - QA(1)) * (binomial(total_c, 2) * QB() - Sum(binomial(c[1, j], 2) * QB(j), B)),
        1,
        {K: 1},
    ),
    "q1 for two alleles at B": (written_out(Q1, {L: 2}), 1, {L: 2}),
    "q1 for a = b = 0": (
        Q0 * binomial(total_c, 2)
        - QB() * Sum(binomial(a[i] + row[i], 2) * QA(i), A)
        - QA() * Sum(binomial(b[j] + column[j], 2) * QB(j), B)
        + Sum(binomial(c[i, j], 2) * QA(i) * QB(j), A, B),
        1,
        TYPED,
    ),
    "sigma for a = b = 0": (written_out(Q2, TYPED), 2, TYPED),
    "one haplotype": (
        Piecewise((0, total_c < 2), (theta_A * theta_B * total_c / (2 * total_c - 2) * Q0, True)),
        1,
        ONE | TYPED,
    ),
    "Lemma 3.1": (0, 1, {total_c: 0}),
    "(5.11)": (unlinked(1), 1, {total_c: 1}),
    "q2 at c = 0": (unlinked(2), 2, {total_c: 0}),
    "(5.14)": (ONE_LINKED, 2, {total_c: 1}),
    "one locus": (QB(), 0, {K: 0}),
    "one half-typed gamete": (Q0 * Sum(a[i] ** 3, A), 0, {total_a: 1}),
    "a given total as a divisor": (2 * Q1 / total_c, 1, {total_c: 2}),
    "a large total": (ONE_ALLELE * total_c / 7, 1, ONE | {total_c: 7}),
    "a total and K": (Q0 * (a[1] + a[2]) / 2, 0, {K: 2, total_a: 2}),
    "a total and the other K": (Q0 * (1 + Sum(b[j] * QB(j), B)), 0, {K: 2, total_b: 0}),
    "p1 at c = 0": (PA(total_a, k) * PB(total_b, l) * total_c, 1, {total_c: 0}),
    "p1 for a = b = 0": (
        binomial(total_c, 2)
        * (PA(total_c, k) - PA(total_c - 1, k))
        * (PB(total_c, l) - PB(total_c - 1, l)),
        1,
        TYPED,
    ),
}


def holds(formula, order, where):
    of_counts = sympy.S(formula).has(PA)
    return not left_over(
        sympy.S(formula), order, of_counts, hypothesis_of(where, of_counts)
    ).failures


@pytest.mark.parametrize("name", SPECIAL)
def test_a_special_case_is_proved_and_the_verdict_states_it(name):
    formula, order, where = SPECIAL[name]
    proof = asf.prove(formula, order, where=where)
    assert proof.verdict == "proved"
    assert all(f"{symbol} = {value}" in repr(proof) for symbol, value in where.items())


@pytest.mark.parametrize("name", [x for x in SPECIAL if "sigma" not in x and "large" not in x])
def test_a_counterexample_obeys_the_hypothesis(name):
    formula, order, where = SPECIAL[name]
    limit = asf.derive(0, AlleleCounts if sympy.S(formula).has(PA) else Sample).as_expr()
    proof = asf.prove(formula + limit * ff(N_B, 3), order, where=where)
    state = proof.counterexample.state
    values = dict(zip((total_a, total_b, total_c), state.totals, strict=True))
    if isinstance(state, Sample):
        values |= {x: sum(map(bool, y)) for x, y in zip((K, L), state.margins, strict=True)}
    assert where.items() <= values.items()
    assert proof.counterexample.expected == asf.series(state, order)[order]
    assert repr(proof).startswith(f"Refuted for {proof.where}, at ") and proof.where


@pytest.mark.parametrize(
    ("name", "weaker"),
    [
        ("q1 for one allele", {K: 1, L: 2}),
        ("q1 for one allele at A", {K: 2}),
        ("q1 for a = b = 0", {total_a: 0}),
        ("q1 for a = b = 0", {total_a: 1, total_b: 0}),
        ("one haplotype", ONE | {total_a: 0}),
        ("Lemma 3.1", {total_c: 2}),
        ("Lemma 3.1", {K: 3, L: 1}),
        ("q2 at c = 0", {total_c: 1}),
        ("one half-typed gamete", {total_a: 2}),
        ("p1 for a = b = 0", {total_a: 0}),
    ],
)
def test_the_hypothesis_is_needed(name, weaker):
    assert asf.prove(*SPECIAL[name][:2], where=weaker).verdict == "refuted"


FACTORS = [
    *(a[i], a[k], b[j], row[i], column[j], c[i, j], c[k, j], total_a, total_b, total_c, K, L),
    *(delta(i, k), 1 - delta(i, k), a[i] - 1, c[i, j] - 1, row[i] - 1, b[j] - 1, total_c - 2),
    *(delta(a[i] + row[i], 2), QA(i, i) / QA(), QB(j) / QB()),
]


@pytest.mark.parametrize("seed", range(12))
def test_a_random_term_cancels_only_if_it_is_zero_at_the_samples(seed):
    rng = random.Random(seed)
    where = {x: rng.choice([1, 2] if x in (K, L) else [0, 1, 2]) for x in (K, L, total_c, total_a)}
    where = dict(rng.sample(list(where.items()), 2)) | ({total_b: seed % 2} if seed < 6 else {})
    if where.get(total_c) == 0 and {K, L} & set(where):
        del where[total_c]
    for _ in range(4):
        term = Sum(sympy.Mul(*rng.choices(FACTORS, k=2)), A, A2, B)
        assert holds(Q0 * (1 + term - written_out(term, where)), 0, where)
        if holds(Q0 * (1 + term), 0, where):
            assert asf.check(Q0 * (1 + term), 0, 4, theta_A=2, theta_B=3, where=where)


def test_the_states_of_the_search_obey_every_possible_hypothesis():
    sample = Sample(a=[0, 1], b=[1, 0], c=[[1, 2], [0, 1]])
    for values in product([None, 0, 1, 3], repeat=5):
        where = {x: y for x, y in vars(Hypothesis(*values)).items() if y is not None}
        try:
            hypothesis = hypothesis_of(where, False)
        except asf.InputError:
            continue
        assert all(obeys(hypothesis, None, nearest(hypothesis, x)) for x in (sample, Sample(b=1)))


def test_check_takes_the_same_dict_or_a_function():
    result = asf.check(ONE_ALLELE, 1, 3, where=ONE)
    assert result and result.cases == 23 and "23 cases with K = 1, L = 1" in repr(result)
    assert asf.check(ONE_ALLELE, 1, 3, where={"K": 1, sympy.Symbol("L"): 1}).cases == 23
    assert asf.check(ONE_ALLELE, 1, 3, where={K: 1, L: 2}).counterexample.state.L == 2
    assert asf.check(asf.q1, 1, 3, where=lambda s: s.K == s.L == 1).cases == 29
    assert asf.check(0, 1, 3, states=AlleleCounts, where={total_c: 1})
    assert asf.check(0, 1, states=iter([Sample(c=1), Sample(c=2)]), where={total_c: 1}).cases == 1
    assert asf.check(written_out(Q1, {K: 2}), 1, 2, model=FLIP, where={K: 2})


@pytest.mark.parametrize("function", [asf.prove, asf.check])
@pytest.mark.parametrize(
    ("formula", "where", "named"),
    [
        (Q0, {theta_A: 1}, "may fix only K, L, total_a"),
        (Q0, {c: 1}, "total_c, not c"),
        (Q0, {K: -1}, "value of K"),
        (Q0, {K: 1.5}, "value of K"),
        (Q0, {K: 1, "K": 2}, "two values"),
        (Q0, sympy.Eq(K, 1), "must be a dict"),
        (Q0, {K: 3, total_a: 1, total_c: 1}, "more alleles at A"),
        (Q0, {L: 0, total_c: 1}, "typed at B has an allele"),
        (Q0, {K: 0, L: 0}, "empty"),
        (QA(2) * QB(), ONE, "names allele 2"),
        (c[1, 0] * Q0, ONE, "numbered from 1"),
        (unlinked(2, 1), ONE, "which locus"),
        (PA(N_A, k) * PB(N_B, l), {K: 1}, "about numbers of alleles"),
    ],
)
def test_a_bad_hypothesis_is_named(function, formula, where, named):
    with pytest.raises(asf.InputError, match=named):
        function(formula, 0, where=where)


def test_a_formula_without_a_value_somewhere_in_the_special_case_is_not_proved():
    proof = asf.prove(RATIO * Q0, 1, where=ONE | TYPED)
    assert proof.verdict == "undecided" and "divides by zero" in proof.reason
    assert repr(proof).startswith("Undecided for K = 1, L = 1, total_a = 0, total_b = 0: ")


def test_the_hypothesis_is_pickled_and_exported():
    proof = asf.prove(0, 1, where={total_c: 2})
    assert pickle.loads(pickle.dumps(proof)) == proof
    assert json.loads(asf.export(proof, "json"))["where"] == "total_c = 2"
    headline, table = proof._repr_markdown_().split("\n\n")
    assert headline.startswith("**Refuted for total_c = 2:**") and table.startswith("$")


m = sympy.Symbol("m")
PAIR = row[i] * row[k] * QA(i, k) / QA()
OFF_DIAGONAL = (Sum(PAIR, A, A2) - Sum(PAIR.subs(k, i), A)) / 2
SQUARES = Sum(row[i] ** 2, A)
ORDERED_ZEROS = [
    Sum(PAIR, (k, 1, i - 1), A) - OFF_DIAGONAL,
    Sum(PAIR, (k, i + 1, K), A) - OFF_DIAGONAL,
    Sum(PAIR, (k, 1, i - 1), (i, 2, K)) - OFF_DIAGONAL,
    Sum(PAIR, (k, i + 1, K), (i, 1, K - 1)) - OFF_DIAGONAL,
    Sum(PAIR, (k, 1, i), A) + Sum(PAIR, (k, i, K), A) - 2 * Sum(PAIR, A, A2) + 2 * OFF_DIAGONAL,
    Sum(row[i] * Sum(row[k], (k, 1, i - 1)), A) - (total_c**2 - SQUARES) / 2,
    Sum(a[i] + a[k], (k, 1, i - 1), A) - (K - 1) * total_a,
    Sum(a[i], (k, 1, i - 1), A) - Sum(a[k], (k, i + 1, K), A),
    Sum(1, (m, 1, k - 1), (k, 1, i - 1), A) - binomial(K, 3),
    Sum(a[m], (m, i + 1, k), A, A2),  # reversed limits cancel the others
    Sum(c[i, j] * c[k, l] + c[i, l] * c[k, j], (k, 1, i - 1), (l, 1, j - 1), A, B)
    - (total_c**2 - SQUARES - Sum(column[j] ** 2, B) + Sum(c[i, j] ** 2, A, B)) / 2,
]


@pytest.mark.parametrize("zero", ORDERED_ZEROS, ids=range(len(ORDERED_ZEROS)))
def test_sums_over_ordered_alleles(zero):
    assert asf.prove(Q1 + zero * Q0, 1).verdict == "proved"
    assert holds(Q1 + zero * Q0 + (K - 3) * Q0, 1, {K: 3})


@pytest.mark.parametrize(
    "wrong",
    [
        Sum(PAIR, (k, 1, i), A) - OFF_DIAGONAL,
        # These two would be zero if their summands were symmetric.
        Sum(a[i] - a[k], (k, 1, i - 1), A),
        Sum(c[i, j] * c[k, l] - c[i, l] * c[k, j], (k, 1, i - 1), (l, 1, j - 1), A, B),
    ],
)
def test_a_sum_that_depends_on_the_order_of_the_alleles_is_refuted(wrong):
    assert asf.prove(Q1 + wrong * Q0, 1).verdict == "refuted"


def value_of(pieces, sample):
    """A product of pieces at a sample, term by term."""
    total = 1
    for piece in pieces:
        vertices = [(side, x) for side in (0, 1) for x in piece.vertices(side)]
        margins = [[x for x in margin if x] for margin in sample.margins]
        choices = ([x.name - 1] if x.name else range(len(margins[side])) for side, x in vertices)
        total *= sum(
            prod(sample.c[chosen[x]][chosen[len(piece.rows) + y]] for x, y in piece.edges)
            * prod(
                factor.at(margins[side][allele])[0]
                for (side, x), allele in zip(vertices, chosen, strict=True)
                for factor in x.function
            )
            for chosen in product(*choices)
        )
    return total


@pytest.mark.parametrize("seed", range(60))
def test_the_rules_of_a_hypothesis_keep_values(seed):
    rng = random.Random(seed)
    linked = [[rng.choice([0, 1, 1, 2]) for _ in range(2)] for _ in range(2)]
    linked[0][0] += 1
    sample = Sample(*([rng.randrange(2), rng.randrange(2)] for _ in range(2)), linked).observed()
    given = [x if rng.random() < 0.5 else None for x in (sample.K, sample.L, *sample.totals)]
    functions = [(), (), (), (Factor("power"),), (Factor("pole", 1),), (Factor("delta", 2),)]
    sides = (tuple(Vertex(rng.choice(functions)) for _ in range(3)) for _ in range(2))
    pieces = components(
        Graph(*sides, tuple((rng.randrange(3), rng.randrange(3)) for _ in range(4)))
    )
    rewritten = special_cases._product(pieces, Hypothesis(*given))
    assert sum(x * value_of(y, sample) for (y, _, _), x in rewritten.items()) == value_of(
        pieces, sample
    )


def test_a_plainly_false_formula_is_refuted_without_the_cases_of_many_alleles():
    proof = asf.prove(0, 1, where={K: 5, L: 5})
    assert (proof.counterexample.state.K, proof.counterexample.state.L) == (5, 5)
