"""That each step of the kernel keeps the value of what it rewrites, at actual samples."""

import random
from functools import cache
from itertools import product
from math import prod

import pytest
import sympy
from flint import fmpq
from sympy import KroneckerDelta, Sum

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.derivation import brackets, on_diagrams, search
from symbolic_asf.derivation.kernel import NotUnderstoodError, operators, two_loci, writing
from symbolic_asf.derivation.kernel.expressions.normal_form import normal_form
from symbolic_asf.derivation.kernel.expressions.reading import Reader
from symbolic_asf.derivation.kernel.graphs import standard, subgraph
from symbolic_asf.derivation.kernel.induction import UnprovedError
from symbolic_asf.derivation.kernel.two_loci import as_diagrams, as_terms, empty_theorem, extended
from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.formulas.diagrams import LINKED, ONE, SIZES, THETAS, Block, Diagram, Graph
from symbolic_asf.formulas.evaluation.by_definition import Plain
from symbolic_asf.notation import QA, QB, K, L, a, b, c, column, i, j, k, l, row, total_a, total_c
from symbolic_asf.recursions.base import Parameter
from symbolic_asf.recursions.equation import PaperEquations
from symbolic_asf.recursions.paper import ethier_griffiths
from symbolic_asf.verification.user_formulas.interpreting import Interpreter

RATES = sympy.Rational(3, 7), sympy.Rational(11, 5)
DOMAIN, ELEMENTS = domain_of(*RATES)
UNEVEN = asf.FiniteAlleles([["1/6", "5/6"]] * 2, [["3/5", "2/5"]] * 2)
SAMPLES = [
    Sample(a=[1, 0], b=[0, 1], c=[[2, 1], [0, 1]]),
    Sample(a=[0, 1], b=[1, 0], c=[[1, 2], [0, 0]]),
    Sample(a=[2, 1], b=[1, 2]),
    Sample(a=[1, 0], b=[0, 1], c=[[0, 0], [2, 0]]),
    Sample(c=[[1, 0], [0, 3]]),
]


def random_diagram(rng, base=0):
    edges = [(rng.randrange(2), rng.randrange(2)) for _ in range(rng.randrange(3))]
    sides = []
    for side in (0, 1):
        used = {edge[side] for edge in edges}
        others = [rng.choice([0, 0, 1] if v in used else [0, 0, 0, 0, 1, 2]) for v in range(2)]
        blocks = tuple(Block(rng.random() < 0.3, x) for x in others)
        sides.append((blocks, [v for v in range(2) if v in used or others[v]]))
    graph = subgraph(Graph(sides[0][0], sides[1][0], tuple(edges)), sides[0][1], sides[1][1])
    return {Diagram(base, standard(graph)): (1 + SIZES[0] * THETAS[1] + 2 * SIZES[1])}


@cache
def evaluator(model):
    return ClosedForms(DOMAIN, ELEMENTS, model), Plain(search.theorem(2).relations)


def value(terms, sample, model=None):
    forms, plain = evaluator(model)
    loci, cells, scale = forms.parts(sample)
    return scale * plain.value(terms, loci, cells)


@pytest.mark.parametrize("seed", range(12))
def test_the_operators_are_goldings(seed):
    terms = random_diagram(random.Random(seed))
    D, R = on_diagrams.D(terms), on_diagrams.R(terms)
    for sample in SAMPLES:
        sides = [(-1, x) for x in PaperEquations().left(sample)] + [
            (1, x) for x in PaperEquations().right(sample)
        ]
        by_rate = dict.fromkeys(Parameter, 0)
        for sign, (parameter, weight, state) in sides:
            by_rate[parameter] += sign * int(weight) * value(terms, state)
        assert value(D, sample) == -by_rate.pop(Parameter.RHO)
        assert value(R, sample) == sum(
            x * y for x, y in zip((1, *ELEMENTS), by_rate.values(), strict=True)
        )
    when_split = as_diagrams(operators.R_when_split(two_loci.EVENTS, as_terms(terms)))
    assert when_split == {x: y for x, y in R.items() if not x.graph.edges}


@pytest.mark.parametrize("model", [None, UNEVEN])
@pytest.mark.parametrize("seed", range(8))
def test_the_rules_keep_values(seed, model):
    rng = random.Random(seed)
    terms = random_diagram(rng)
    ((_, graph),) = random_diagram(rng)
    terms[Diagram(2, graph._replace(rows=(*graph.rows, Block(others=2))))] = ONE
    rewritten = as_diagrams(search.theorem(2).proved.reduced(as_terms(terms)))
    assert rewritten != terms
    assert [value(rewritten, x, model) for x in SAMPLES] == [
        value(terms, x, model) for x in SAMPLES
    ]


@pytest.mark.parametrize("seed", range(8))
def test_the_papers_notation_and_brackets_keep_values(seed):
    terms = random_diagram(random.Random(seed), base=seed % 2 * 2)
    interpreter = Interpreter(writing.for_samples(terms), DOMAIN, ELEMENTS, None)
    assert [interpreter(x) for x in SAMPLES] == [value(terms, x) for x in SAMPLES]
    terms = on_diagrams.reduced(terms)
    assert brackets.expanded(brackets.shortened(terms)) == terms


@cache
def piece_value(piece, sample):
    def at(vertex, margin):
        return prod(factor.at(margin)[0] for factor in vertex.function)

    A, B = sample.margins
    return sum(
        prod(at(x, A[v]) for x, v in zip(piece.rows, rows, strict=True))
        * prod(at(x, B[v]) for x, v in zip(piece.columns, columns, strict=True))
        * prod(sample.c[rows[v]][columns[w]] for v, w in piece.edges)
        for rows in product(range(sample.K), repeat=len(piece.rows))
        for columns in product(range(sample.L), repeat=len(piece.columns))
    )


FACTORS = [
    *(a[i], b[l], row[k], column[j], c[i, j], c[k, j], c[i, l], total_a, total_c, K),
    *(KroneckerDelta(i, k), KroneckerDelta(j, l), KroneckerDelta(b[j] + column[j], 2)),
    KroneckerDelta(a[i], 0) * KroneckerDelta(row[i], 2),
    KroneckerDelta(a[k] + row[k], 1) * KroneckerDelta(c[k, j], 1),
]


@pytest.mark.parametrize("seed", range(25))
def test_the_normal_form_keeps_values(seed):
    rng, reader = random.Random(seed), Reader()
    Q = QA(*rng.choices([i, k], k=rng.randrange(4))) * QB(*rng.choices([j, l], k=rng.randrange(3)))
    limits = (i, 1, K), (k, 1, K), (j, 1, L), (l, 1, L)
    expression = Sum(Q * prod(rng.choices(FACTORS, k=3)), *limits)
    form = normal_form(reader, reader.read(expression, {}))
    for sample in SAMPLES:
        point = dict(zip(writing.SYMBOLS, (*ELEMENTS, *map(fmpq, sample.totals)), strict=True))
        total = sum(
            DOMAIN.convert(reader.domain.to_sympy(x), point)
            * prod(piece_value(piece, sample) for piece in pattern.pieces)
            for pattern, x in form.items()
        )
        expected = Interpreter(expression, DOMAIN, ELEMENTS, None)(sample)
        assert total * evaluator(None)[0].q0(sample) == expected


@pytest.mark.parametrize("factor", [0, 2, 1 + THETAS[0]])
def test_a_multiple_of_the_truth_fails_at_the_boundary(factor):
    with pytest.raises(UnprovedError, match="boundary"):
        extended(empty_theorem(), {Diagram(0, Graph()): ONE * factor})


def test_a_multiple_of_the_limit_cannot_be_added_to_a_later_order():
    first, second = search.theorem(2).formulas[1:]
    with pytest.raises(UnprovedError, match="boundary"):
        extended(search.theorem(0), first | {Diagram(0, Graph()): ONE})
    with pytest.raises(UnprovedError, match="value at the fully split"):
        extended(search.theorem(1), second | {Diagram(0, Graph()): ONE})
    with pytest.raises(UnprovedError, match="recursion at the fully split"):
        extended(search.theorem(1), {x: y for x, y in second.items() if not x.base})


@pytest.mark.parametrize(
    "term",
    [
        {Diagram(0, Graph()): LINKED},
        {Diagram(5, Graph()): ONE},
        {Diagram(0, Graph((Block(),))): ONE},
    ],
)
def test_a_malformed_term_is_rejected(term):
    with pytest.raises(NotUnderstoodError, match="not well formed"):
        extended(search.theorem(0), search.theorem(1).formulas[1] | term)


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x._replace(weight=x.weight * x.weight),
        lambda x: x._replace(factor=1 + (x.parameter == Parameter.RHO)),
        lambda x: x._replace(move=(*x.move[:3], 0, 0)),
        lambda x: x._replace(parameter=Parameter.THETA_B),
    ],
)
def test_a_recursion_for_allele_counts_with_other_events_is_rejected(monkeypatch, change):
    right = ethier_griffiths.ethier_griffiths
    monkeypatch.setattr(ethier_griffiths, "ethier_griffiths", lambda *x: map(change, right(*x)))
    with pytest.raises(NotUnderstoodError, match="does not have the events"):
        search.theorem(1, of_counts=True)
