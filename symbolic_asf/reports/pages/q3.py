"""The report on q3: its statement, a worked example term by term, and its derivation.

Together with the report ``blocks``, it must be enough for a reader to implement q3.
"""

from __future__ import annotations

import itertools

import sympy
from flint import fmpq

from symbolic_asf import notation
from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.derivation import api as derivation
from symbolic_asf.derivation import brackets, display, search
from symbolic_asf.errors import ComputationError
from symbolic_asf.exporting.latex import latex
from symbolic_asf.formulas import stored
from symbolic_asf.formulas.api import q3
from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.formulas.diagrams import ONE, Combination, Diagram, Graph
from symbolic_asf.formulas.evaluation.by_definition import Plain
from symbolic_asf.formulas.unlinked.source_terms import products
from symbolic_asf.model.mutation import FiniteAlleles
from symbolic_asf.model.states import Sample
from symbolic_asf.reports.diagrams import in_brackets
from symbolic_asf.reports.document import Block, Display, Heading, Page, Table
from symbolic_asf.reports.layout import confirm_equal, equation, equations, evidence, name
from symbolic_asf.solvers.api import series
from symbolic_asf.verification.results import Verification

# Six linked gametes, with alleles that are seen once and twice, so that every term counts.
_EXAMPLE = Sample(a=[0, 1], b=[1, 0], c=[[4, 1], [1, 0]])
_SMALL_MARGINS = ((2, 0), (2, 0)), ((1, 1), (2, 1))
_RATES = 1, 2
_MUTANTS = [[sympy.Rational(k, n) for k in (1, n - 1)] for n in (3, 4)]
_MODELS = {
    "Infinite alleles": None,
    "Parent-independent": FiniteAlleles(*([row, row] for row in _MUTANTS)),
}
_LONGEST_FRACTION, _DIGITS = 16, 10


def _table_of_formula_sizes() -> Table:
    rows = []
    for order in range(1, 4):
        theorem, short = search.theorem(order), derivation.short_form(order)
        counts = (
            len(theorem.formulas[order]),
            len(short),
            max(len(diagram.graph.edges) for diagram in short),
            len(derivation.short_sources(order).get(order, ())),
        )
        rows.append([str(order), *map(str, counts)])
    head = "Order", "Diagrams", "Terms in brackets", "Most linked gametes", "Terms in the source"
    return Table(head, rows)


def _constants_first(term: sympy.Expr) -> sympy.Expr:
    if not isinstance(term, sympy.Sum):
        return term
    constant, rest = term.function.as_independent(*term.variables, as_Add=False)
    return constant * sympy.Sum(rest, *term.limits)


def _typeset_source_terms() -> list[str]:
    at_zero = dict.fromkeys(
        (notation.total_c, notation.row[notation.i], notation.column[notation.j]), 0
    )
    terms = derivation.derive(3).recursions()[-1].rhs.as_ordered_terms()
    return [latex(_constants_first(x.xreplace(at_zero))) for x in terms if x.has(notation.QA)]


def _recursion() -> Display:
    """The recursion for u_m under either model of mutation: (3.7), with α for θ δ."""
    left = r"\left(N_A (N_A - 1 + \theta_A) + N_B (N_B - 1 + \theta_B)\right) "
    at = r"u_m(\mathbf{{A}}{}, \mathbf{{B}}{})".format
    return equation(
        left + at("", ""),
        [
            r"\sum_i A_i (A_i - 1 + \alpha_i) " + at(r" - \mathbf{e}_i", ""),
            r"\sum_j B_j (B_j - 1 + \alpha_j) " + at("", r" - \mathbf{e}_j"),
            "S_m",
        ],
    )


class _Values:
    """Products of brackets at one sample, over q0, evaluated just as the reports define them."""

    def __init__(self, sample: Sample, model: FiniteAlleles | None) -> None:
        domain, thetas = domain_of(*map(sympy.Integer, _RATES))
        self._loci, self._cells, _ = ClosedForms(domain, thetas, model).parts(sample)
        self._plain, self._domain = Plain(stored.coefficient(3).relations), domain
        self.expected = series(sample, 3, theta_A=_RATES[0], theta_B=_RATES[1], model=model)

    def of(self, terms: Combination) -> sympy.Expr:
        value = self._plain.value(brackets.expanded(terms), self._loci, self._cells)
        return self._domain.to_sympy(fmpq(0) + value)


def _typeset_value(value: sympy.Expr) -> str:
    if value == 0:
        raise ComputationError("the reports were not written: a term of the example of q3 is 0")
    exact = len(str(value)) <= _LONGEST_FRACTION
    return f"${value}$" if exact else rf"$\approx {value.evalf(_DIGITS)}$"


def _unlinked_examples() -> Table:
    rows = []
    for (label, model), margins in itertools.product(_MODELS.items(), _SMALL_MARGINS):
        values = _Values(Sample(*margins), model)
        found = [values.of({Diagram(m, Graph()): ONE}) for m in (2, 3)]
        for m, value in zip((2, 3), found, strict=True):
            confirm_equal(value * values.expected[0], values.expected[m], f"the example of u{m}")
        sources = map(values.of, derivation.short_sources(3).values())
        rows.append([label, *(f"${x}$" for x in margins), *map(_typeset_value, (*sources, *found))])
    head = "Model", r"$\mathbf{A}$", r"$\mathbf{B}$", "$S_2$", "$S_3$", "$u_2$", "$u_3$"
    return Table(head, rows, (0.16, 0.08, 0.08, 0.15, 0.15, 0.19, 0.19))


def _example() -> list[Block]:
    terms, columns, limits = derivation.short_form(3), [], []
    for model in _MODELS.values():
        values = _Values(_EXAMPLE, model)
        column = [values.of({term: coefficient}) for term, coefficient in terms.items()]
        limit, *_, third = values.expected
        confirm_equal(sum(column) * limit, third, "the example of q3")
        columns.append([*map(_typeset_value, column), _typeset_value(sum(column))])
        limits.append(_typeset_value(limit))
    names = [f"${display.operator(term, display.LATEX)}$" for term in terms]
    rows = list(zip([*names, "Sum, $q_3 / q_0$"], *columns, strict=True))
    pair, theta = Sample(c=2), sympy.Symbol("theta")
    of_pair = q3(pair, theta_A=theta, theta_B=theta)
    confirm_equal(of_pair, series(pair, 3, theta_A=theta, theta_B=theta)[3], "q3 of a pair")
    alphas = (
        latex(tuple(rate * x for x in row)) for rate, row in zip(_RATES, _MUTANTS, strict=True)
    )
    return [
        Heading("Worked example"),
        r"""Take $\theta_A = {}$ and $\theta_B = {}$. Under parent-independent mutation, let the
        $\alpha_i$ be ${}$ at A and ${}$ at B. These are the sources and the solutions of the
        recursion at some small margins, each divided by $Q^A Q^B$:""".format(*_RATES, *alphas),
        _unlinked_examples(),
        "The next sample has a half-typed gamete at each locus, and no term of $q_3$ vanishes:",
        equation(r"(\mathbf{a}, \mathbf{b}, \mathbf{c})", name("", _EXAMPLE)),
        rf"""Its margins are ${_EXAMPLE.margins[0]}$ and ${_EXAMPLE.margins[1]}$. So $q_0 = Q^A Q^B$
        is {limits[0]} under infinite alleles, and {limits[1]} under parent-independent mutation.
        The table gives each term of $q_3$, with its coefficient, divided by $q_0$. Each sum is
        exactly the coefficient that `series` finds from the recursion, without this formula.""",
        Table(("Term", *_MODELS), rows, (0.36, 0.3, 0.3)),
        r"For two identical gametes under infinite alleles, with both rates equal to $\theta$,",
        equation(name("q_3", pair), latex(of_pair)),
    ]


def page(verification: Verification) -> Page:
    """The report."""
    sources = derivation.short_sources(3)
    rank = len(list(products(stored.coefficient(3).relations[3], [fmpq(3), fmpq(5)])))
    blocks: list[Block] = [
        r"""For a large recombination rate, the probability of a sample is $q = q_0 + q_1 / \rho +
        q_2 / \rho^2 + q_3 / \rho^3 + \cdots$. The paper stops at $q_2$. This page gives $q_3$, for
        any numbers of alleles and all counts, under infinite alleles or parent-independent
        mutation. [A calculus of gametes](blocks.md) defines the margins, $Q^A$, $Q^B$, $\alpha_i$
        and the brackets. The two pages hold all that is needed to implement $q_3$.""",
        Heading("Statement"),
        equation("q_3", in_brackets(derivation.short_form(3))),
        r"""Here $u_m = u_m(\mathbf{A}, \mathbf{B})$ is $q_m$ for the sample that has the same
        margins and no linked gamete. In the second term the brackets act on $u_2$, which is
        therefore needed at smaller margins too. All later terms act on $Q^A Q^B$. For comparison,
        the lower orders are $q_0 = Q^A Q^B$ and""",
        equations((f"q_{m}", in_brackets(derivation.short_form(m))) for m in (1, 2)),
        r"The terms of $q_2$ after $u_2$ are the paper's $\sigma$.",
        Heading("The recursion for $u_2$ and $u_3$"),
        r"""The **boundary** is the margins with $N_A \le 1$ and $N_B \le 1$, where neither locus
        has two gametes. There $u_2 = u_3 = 0$. At all other margins, for $m = 2$ and $m = 3$,""",
        _recursion(),
        r"""The sums are over the alleles that are present, and $\mathbf{A} - \mathbf{e}_i$ is the
        margin with one copy of allele $i$ fewer. Under parent-independent mutation, $\alpha_i =
        \theta_A P_i$ at A and $\alpha_j = \theta_B P_j$ at B, each with the $P$ of its own locus.
        Under infinite alleles, $\alpha_i = \theta_A \delta_{A_i,1}$ and $\alpha_j = \theta_B
        \delta_{B_j,1}$, and for $m = 2$ this is the paper's (3.7). Under both models the
        **sources** $S_m$ are these brackets, acting on $Q^A Q^B$ at the same margins:""",
        equations((f"S_{m}", in_brackets(terms)) for m, terms in sources.items()),
        r"""A printed short form abbreviates this recursion to $-\mathcal{L} u_m = S_m$. Under
        infinite alleles, and with the margins written $\mathbf{a}$ and $\mathbf{b}$ as in the
        paper, the second source is this sum over alleles:""",
        equation("S_3", _typeset_source_terms()),
        """In Python, `derive(3).as_expr()` writes all of $q_3$ as sums over alleles, and
        `derive(3).recursions()` gives the two recursions in that form.""",
        *_example(),
        Heading("Derivation"),
        r"""Write [the recursion](recursion.md) as $\rho D q = R q$, where $D$ holds the
        recombinations. Equal powers of $\rho$ give $D q_3 = R q_2$.""",
        r"""**1. Apply $R$ to $q_2 = u_2 + \sigma$.** The part $R \sigma$ is found in the same way
        as $R q_1$ was for [the second order](q2.md). In $R u_2$, the events that touch one locus
        alone add up to $\mathcal{L} u_2 = -S_2$, which cancels the part of $R \sigma$ that names no
        linked gamete. What is left of $R u_2$ comes from two linked gametes that coalesce at both
        loci at once.""",
        r"""**2. Solve $D q_3 = R q_2$.** Divide each term by the number of linked gametes that it
        names. This determines $q_3$ apart from $u_3$, since $D$ sends any function of the margins
        to 0.""",
        r"""**3. Find $u_3$.** A sample with no linked gamete cannot recombine, so $R q_3 = 0$ when
        $c = 0$. One event makes at most one linked gamete. So only the terms of $q_3$ that name
        exactly one linked gamete contribute, and they give $S_3$.""",
        Heading("A quicker way to $u_3$"),
        rf"""The recursion above visits every smaller pair of margins, and with many alleles there
        are too many. The function `q3` takes only $N_A N_B$ steps. Divided by $Q^A Q^B$, the source
        $S_3$ is a sum of {rank} products of one factor for each locus. Under infinite alleles each
        factor is linear in the numbers of alleles that are seen once and twice. So [the method for
        the second order](q2-unlinked.md) carries over, with the expected values of both numbers in
        a random subsample. The terms in $u_2$ at smaller margins are found in the same steps.""",
        Heading("Growth with the order"),
        _table_of_formula_sizes(),
        *evidence(
            verification,
            ["q3-proof", "q3", "q3-pim", "q3-by-sizes", "contraction", "stored", "notation"],
        ),
    ]
    return Page("q3", "The third-order term $q_3$", blocks)
