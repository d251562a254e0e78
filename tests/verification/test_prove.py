import json
import pickle

import pytest
import sympy
from sympy import KroneckerDelta, Piecewise, Sum, binomial, factorial, ff

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample
from symbolic_asf.derivation.kernel import NotUnderstoodError, induction
from symbolic_asf.derivation.kernel.expressions.deciding import Difference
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
    unlinked_p,
)  # fmt: skip
from symbolic_asf.verification.user_formulas import proving
from symbolic_asf.verification.user_formulas.proving import left_over

A, B, N = (i, 1, K), (j, 1, L), total_a + total_c
Q0 = QA() * QB()


def first_order(pairs=lambda x: binomial(x, 2), rows=row[i], total=total_c):
    return (
        pairs(total) * Q0
        - QB() * Sum(pairs(rows) * QA(i), A)
        - QA() * Sum(pairs(column[j]) * QB(j), B)
        + Sum(pairs(c[i, j]) * QA(i) * QB(j), A, B)
    )


Q1 = first_order()
P1 = (
    binomial(total_c, 2)
    * (PA(N, k) - PA(N - 1, k))
    * (PB(total_b + total_c, l) - PB(total_b + total_c - 1, l))
)
margin, s, t = a[i] + row[i], sympy.Symbol("s"), sympy.Dummy("t")
ZEROS = [
    Sum(margin, A) * Q0 - N * Q0,
    Sum((margin - 1 + theta_A * KroneckerDelta(margin, 1)) * QA(i), A) * QB()
    - K * (theta_A + N - 1) * Q0,
    Sum(
        (KroneckerDelta(a[i], 0) * KroneckerDelta(row[i], 1) - KroneckerDelta(margin, 1) * row[i])
        * QA(i),
        A,
    )
    * QB(),
    Sum(KroneckerDelta(margin, 1) * (row[i] ** 3 - row[i]), A) * Q0,
    Sum(KroneckerDelta(margin, 1) * QA(i, i), A) * QB(),
    Sum(KroneckerDelta(i, k) * QA(i, k) * row[k], A, (k, 1, K)) * QB()
    - QB() * Sum(QA(i, i) * row[i], A),
    Sum(row[i] * QA(i), A) ** 2 * QB() / QA()
    - Sum(row[i] * row[k] * QA(i) * QA(k), A, (k, 1, K)) * QB() / QA(),
    Sum(s * total_c, (s, 1, 3)) * Q0 - 6 * total_c * Q0,
    unlinked(1) + unlinked(0) - Q0,
    Sum(unlinked(0, i) - QA(i) * QB(), A),
    Sum(KroneckerDelta(margin, 1) * unlinked(2, i, i), A),
]
SPELLINGS = [
    Q1,
    sympy.expand(sympy.expand_func(Q1)),
    sympy.factor(sympy.expand_func(Q1)),
    Q1.xreplace({i: s, j: t}),
    Q1.xreplace({i: j, j: i}),
    first_order(lambda x: ff(x, 2) / 2),
    first_order(lambda x: factorial(x) / (2 * factorial(x - 2))),
    first_order(rows=Sum(c[i, l], (l, 1, L)), total=Sum(column[l], (l, 1, L))),
    first_order(lambda x: x * (x - 1) / 2).xreplace(
        {theta_A: sympy.Symbol("theta_A", positive=True)}
    ),
    Q1 * (total_c + 1 + theta_B) / (total_c + 1) - Q1 * theta_B / (total_c + 1),
    *(Q1 + zero for zero in ZEROS),
]


@pytest.mark.parametrize("spelling", SPELLINGS, ids=range(len(SPELLINGS)))
def test_any_spelling_proves_and_checks(spelling):
    assert asf.prove(spelling, order=1).verdict == "proved"
    assert asf.check(spelling, order=1, max_size=2)


def test_allele_counts():
    assert asf.prove(P1, 1) and asf.check(P1, 1, max_size=3)
    by_recurrence = ((N - 1) * PA(N - 1, k) + theta_A * PA(N - 1, k - 1)) / (N - 1 + theta_A)
    assert asf.prove(P1.subs(PA(N, k), by_recurrence), 1)
    # The recurrence does not hold at a + c = 0.
    limit = asf.prove(by_recurrence * PB(total_b + total_c, l), 0)
    assert limit.counterexample.state == AlleleCounts(b=1, k=0, l=1)
    assert asf.prove(P1 * k, 1).verdict == "refuted"


def test_a_repeated_factor_is_paired_only_once():
    top, bottom = factorial(total_c), 1 / factorial(total_c - 2)
    rest, half = Q1 - binomial(total_c, 2) * Q0, sympy.S.Half

    def with_first(*factors):
        return sympy.Add(rest, sympy.Mul(*factors, Q0, evaluate=False), evaluate=False)

    assert asf.prove(with_first(top, bottom, half), 1)
    assert asf.prove(with_first(top, bottom, bottom, half), 1).counterexample.state == Sample(c=4)
    assert asf.prove(with_first(top, top, bottom, half), 1).verdict == "refuted"
    assert asf.prove(Q1 + (top**2 * bottom**2 - ff(total_c, 2) ** 2) * Q0, 1)


@pytest.mark.parametrize("own", [sympy.Symbol("k"), sympy.Symbol("k", positive=True)])
def test_an_index_does_not_capture_a_symbol_of_the_same_name(own):
    p0 = PA(N, k) * PB(total_b + total_c, l)
    for free, index in ((own, k), (k, own)):
        twice_k = 1 + Sum(free - index, (index, 0, 1))
        example = asf.prove(p0 * twice_k, 0).counterexample
        assert sympy.cancel(example.actual / example.expected) == 2 * example.state.k
        assert not asf.check(p0 * twice_k, 0, 2)
        assert asf.check(p0 * (1 + twice_k - 2 * k), 0, 2)
    assert asf.prove(Sum(own * PA(N, k) * PB(total_b + total_c, l), (own, 0, 1)), 0)


def test_an_inner_index_hides_an_outer_one():
    assert asf.prove(Q0 * (Sum(s + Sum(s, (s, 1, s)), (s, 1, 2)) - 6), 0)
    assert asf.prove(Q0 * (1 + Sum(a[i] * Sum(row[i], A), A) - total_a * total_c), 0)


def test_reversed_limits_are_read_as_sympy_reads_them():
    reversed_sum = Sum(s, (s, 4, 1))
    assert reversed_sum.doit() == -5 and asf.prove(Q0 * (6 + reversed_sum), 0)
    assert asf.prove(Q0 * (1 + Sum(s, (s, 2, 1))), 0)


def test_an_identity_holds_for_generic_rates():
    at_one_rate = 101 * theta_A - 43  # which is zero at the rate of the second check
    assert asf.prove(Q0 * (101 * theta_A / at_one_rate - 43 / at_one_rate), 0)


@pytest.mark.parametrize(
    ("formula", "where"),
    [
        (2 * Q1, None),
        (Q1 + ff(total_c, 4) * Q0, None),
        (Q1 + Sum(KroneckerDelta(margin, 1) * row[i], A) * binomial(K, 2) * Q0, None),
        (Q1 + unlinked(1) / total_c, None),
        (P1 * k, None),
        (0, {total_c: 2}),
    ],
)
def test_a_false_proof_from_a_broken_kernel_is_withheld(monkeypatch, formula, where):
    monkeypatch.setattr(proving, "difference", lambda *_: Difference(1, 0))
    with pytest.raises(asf.ComputationError, match="disagrees with series"):
        asf.prove(formula, 1, where=where)


def test_verify_fails_if_the_kernel_accepts_everything(monkeypatch):
    monkeypatch.setattr(proving, "difference", lambda *_: Difference(1, 0))
    monkeypatch.setattr(induction, "less", lambda *_: {})
    results = asf.verify(["q1-proof", "kernel-rejects", "kernel-induction"])
    assert [x.verdict for x in results] == ["holds", "FAILS", "FAILS"]
    assert results["kernel-rejects"].failures == results["kernel-rejects"].cases
    assert "none proved" in results.summary()


def test_the_third_order():
    assert asf.prove(asf.derive(3).as_expr() + ZEROS[1], 3)


many = sympy.symbols("i1:6")
WRONG = {
    "doubled": 2 * Q1,
    "zero": 0,
    "the limit added": Q1 + Q0,
    "at one size": Q1 + KroneckerDelta(total_c, 5) * Q0,
    "at one large size": Q1 + Piecewise((Q0, sympy.Eq(total_c, 11)), (0, True)),
    "past a size": Q1 + ff(total_c, 7) * Q0,
    "at one margin": Q1 + Sum(KroneckerDelta(b[j] + column[j], 11), B) * Q0,
    "many indices": Q1
    + Sum(sympy.Mul(*(a[x] for x in many)) * QA(*many[:2]), *((x, 1, K) for x in many)) * QB(),
    "a cycle": Q1
    + Sum(
        (1 - KroneckerDelta(i, k))
        * (1 - KroneckerDelta(j, l))
        * ff(c[i, j], 2)
        * c[i, l]
        * c[k, j]
        * c[k, l],
        A,
        B,
        (k, 1, K),
        (l, 1, L),
    )
    * Q0,
    "not linear": Q1 * QA(),
    "not linear in one term": Q1 + binomial(total_c, 2) * (QA() - 1) * Q0,
    "without Q": Q1 + binomial(total_c, 2),
    "at one rate": Q1 + (theta_A - sympy.Rational(3, 7)) * Q0,
    "the order of alleles": Q1 + Sum(sympy.Max(a[k] + row[k] - margin, 0), (k, i + 1, K), A) * Q0,
    "a factorial divided out twice": Q1
    + (
        sympy.Mul(factorial(total_c), *[1 / factorial(total_c - 2)] * 2, evaluate=False) / 2
        - binomial(total_c, 2)
    )
    * Q0,
    "u2 less a last copy": Q1 + Sum(KroneckerDelta(margin, 1) * unlinked(2, i), A),
    "the next order": Q1 + unlinked(2),
}


@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_formula_is_refuted_by_the_recursion(name):
    result = asf.prove(WRONG[name], 1)
    example = result.counterexample
    assert not result and result.verdict == "refuted"
    assert example.expected == asf.series(example.state, 1)[1] != example.actual


def test_a_wrong_third_order_is_refuted_at_one_allele():
    result = asf.prove(asf.derive(3).as_expr() + ff(total_c, 4) * Q0, 3)
    assert result.counterexample.state == Sample(c=4)


@pytest.mark.parametrize("index", [K, total_c, theta_A])
def test_the_kernel_itself_refuses_an_index_with_a_meaning(index):
    with pytest.raises(NotUnderstoodError, match="as an index"):
        left_over(Q0 * (1 + Sum(index, (index, 1, L)) - index * L), 0, False)


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        (7 * Sum(QA(i), (i, 0, K - 1)) * Sum(QB(j), (j, 0, L - 1)), "names allele 0"),
        (Q1 + unlinked(1) / total_c, "divides by zero"),
        (P1 + unlinked_p(1, N, total_b + total_c, k, l) / total_c, "divides by zero"),
    ],
)
def test_a_formula_without_a_value_is_not_proved_and_is_told_so(formula, reason):
    result = asf.prove(formula, 1)
    assert result.verdict == "undecided" and reason in result.reason


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(proving, "_SEARCH_SECONDS", 1e-9)
    assert "ran out of time" in asf.prove(2 * Q1, 1).reason


def test_what_is_neither_proved_nor_refuted_says_why():
    result = asf.prove(Q1 + Piecewise((Q0, total_c > 1000), (0, True)), 1)
    assert not result and result.verdict == "undecided" and result.counterexample is None
    assert "no rule for Piecewise" in result.reason
    undefined = asf.prove(sympy.expand(total_c * sympy.expand_func(Q1)) / total_c, 1)
    assert undefined.verdict == "undecided" and "divide by total_c" in undefined.reason


@pytest.mark.parametrize(
    ("bad", "named"),
    [
        (sympy.Function("f")(total_c) * Q0, r"unknown function f\(total_c\)"),
        (sympy.sin(total_c) * Q0, "unknown function sin"),
        (QA(i) * QB(), r"index i of QA\(i\) is free"),
        (Sum(c[i, j], A) * Q0, r"index j of c\[i, j\] is free"),
        (i * Q0, "index i is free"),
        (0.5 * Q1, "float 0.5"),
        (0.5, "float 0.5"),
        (asf.rho * Q0, "symbol rho"),
        (Sum(a[j], B) * Q0, "runs over the alleles of B"),
        (Sum(c[i], A) * Q0, "wrong number of indices"),
        (Sum(sympy.IndexedBase("d")[i], A) * Q0, r"d\[i\] is not one of the counts"),
        (unlinked(total_c), "must be an order"),
        (Q0 * (1 + Sum(K, (K, 1, L)) - K * L), "K has a meaning of its own"),
        (Q0 * Sum(total_c, (total_c, 1, K)), "total_c has a meaning of its own"),
        (PA(N, k) * QB(), "no single alleles"),
        ("QA()*QB()", "must be a SymPy expression"),
    ],
)
@pytest.mark.parametrize("function", [asf.prove, asf.check])
def test_bad_input_is_named(function, bad, named):
    with pytest.raises(asf.InputError, match=named):
        function(bad, 1, **({"max_size": 1} if function is asf.check else {}))


def test_a_result_is_shown_pickled_and_exported():
    proved, refuted = asf.prove(Q1, 1), asf.prove(2 * Q1, 1)
    assert repr(proved) == "Proved: this is q1, for any K and L and all counts"
    assert repr(refuted).startswith("Refuted at Sample(c=2)")
    headline, table = refuted._repr_markdown_().split("\n\n")
    assert headline.startswith("**Refuted:**") and "$" not in headline and table.startswith("$")
    assert pickle.loads(pickle.dumps(refuted)) == refuted
    data = json.loads(asf.export(refuted, "json"))
    assert (data["verdict"], data["counterexample"]["state"]["c"]) == ("refuted", [[2]])
    assert refuted.counterexample.state == Sample(c=2)


@pytest.mark.parametrize("shift", [0, 1])
def test_two_symbols_of_one_name_do_not_cancel_a_division_by_zero(shift):
    own = sympy.Symbol("total_c")
    assert asf.prove(QA() * QB() * (total_c - shift) / (own - shift), 0).verdict == "undecided"
    assert asf.prove(QA() * QB() * (total_c + 1) / (own + 1), 0)
