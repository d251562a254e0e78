"""Cancelling more of a normal form, at the samples that obey a hypothesis.

The terms here are the graphs of ``normal_form``: a vertex is an allele, and an edge is a linked
gamete. Each value that the hypothesis gives is one more rule.

- If K is given, the alleles at A get the names 1, …, K, and every sum over them is written out.
  The totals in the coefficients are written out too, since they are sums over the same alleles.
- If c is given, no c + 1 linked gametes are distinct. That rewrites a graph with more than c edges.
- If a is given, no a + 1 gametes typed at A alone are distinct. Since a_i = A_i − c_i·, that
  rewrites a graph with more than a factors c_i·.

The same goes for L and b. The result is used only to see whether it is zero, so it may be
multiplied by anything that is never zero under the hypothesis.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import product
from math import prod

from flint import fmpq, fmpq_mpoly

from symbolic_asf.algebra.domains import Element
from symbolic_asf.derivation.kernel.expressions.hypothesis import Hypothesis
from symbolic_asf.derivation.kernel.expressions.normal_form import (
    MARGIN,
    TOTALS,
    Pattern,
    Pieces,
    Vertex,
    joined,
    multiplied_out,
    with_totals,
)
from symbolic_asf.derivation.kernel.expressions.reading import SYMBOLS, Reader
from symbolic_asf.derivation.kernel.graphs import (
    components,
    merged,
    relabelled,
    set_partitions,
    subgraph,
    union,
    with_vertices,
)
from symbolic_asf.derivation.kernel.indexed import coincidences, moebius
from symbolic_asf.formulas.diagrams import SIDES, Graph, collected
from symbolic_asf.running.budget import checkpoint, within_budget

_MOST_CHOSEN = 3
_Graphs = Iterable[tuple[Graph[Vertex], int]]
_Sum = dict[tuple[Pieces, int, int], fmpq]  # with the powers of 1/θA and 1/θB


def _with_names(graph: Graph[Vertex], side: int, alleles: int) -> Iterator[Graph[Vertex]]:
    """The terms of the sums at one locus, each with exactly one vertex for every allele."""
    labels = graph.vertices(side)
    names = [Vertex(name=name) for name in range(1, alleles + 1)]
    choices = ([label.name] if label.name else range(1, alleles + 1) for label in labels)
    for chosen in within_budget(product(*choices)):
        pairs = [(vertex, len(labels) + name - 1) for vertex, name in enumerate(chosen)]
        yield merged(with_vertices(graph, side, [*labels, *names]), side, pairs, joined)


def _by_half_typed(
    graph: Graph[Vertex], side: int, places: list[int], partners: list[int] | None
) -> _Graphs:
    """The graph in terms of others, if there are fewer half-typed gametes than ``places``.

    A factor a_i is the margin less an edge to each of the ``partners``: the named alleles of the
    other locus, or with None a new vertex. The edges at ``places`` lead to the last partner.
    """
    other, owners = 1 - side, [graph.edges[place][side] for place in places]
    gone = [graph.edges[place][other] for place in places] if partners is None else []
    kept = [[v for v in range(len(graph.vertices(s))) if s == side or v not in gone] for s in SIDES]
    edges = tuple(edge for place, edge in enumerate(graph.edges) if place not in places)
    rest = subgraph(graph._replace(edges=edges), *kept)
    options: list[int | str] = ["margin", *(["new"] if partners is None else partners)]
    for groups in set_partitions(owners):
        for picks in product(options, repeat=len(groups)):
            if picks == (options[-1],) * len(places):
                continue  # this term is the graph itself
            result, sign = rest, (-1) ** (len(places) - 1)
            for (owner, *_), pick in zip(groups, picks, strict=True):
                if pick == "margin":
                    label = joined(result.vertices(side)[owner], MARGIN)
                    result = relabelled(result, side, owner, label)
                    continue
                end = pick if isinstance(pick, int) else len(result.vertices(other))
                if pick == "new":
                    result = with_vertices(result, other, [*result.vertices(other), Vertex()])
                edge = (end, owner) if side else (owner, end)
                result, sign = result._replace(edges=(*result.edges, edge)), -sign
            same = [(group[0], owner) for group in groups for owner in group[1:]]
            yield merged(result, side, same, joined), sign * moebius(groups)


def _rewritten(graph: Graph[Vertex], hypothesis: Hypothesis) -> _Graphs | None:
    """The rule for one of the given totals, if any applies."""
    linked = hypothesis.totals[2]
    if linked is not None and len(graph.edges) > linked:
        others = coincidences(graph, range(linked + 1), joined)
        return [(x, -y) for x, y in others if len(x.edges) < len(graph.edges)]
    # Either rule may apply to one edge. That of a locus with named alleles loses less.
    for side in sorted(SIDES, key=lambda s: hypothesis.alleles[s] is None):
        if (total := hypothesis.totals[side]) is None:
            continue
        labels, degrees, partners = graph.vertices(1 - side), graph.degrees(1 - side), None
        ends = [v for v, label in enumerate(labels) if (label, degrees[v]) == (Vertex(), 1)]
        if hypothesis.alleles[1 - side] is not None:
            partners = sorted(range(len(labels)), key=lambda v: labels[v].name)
            ends = partners[-1:]
        places = [place for place, edge in enumerate(graph.edges) if edge[1 - side] in ends]
        if len(places) > total:
            return _by_half_typed(graph, side, places[: total + 1], partners)
    return None


def _added(terms: Iterable[tuple[_Sum, int, int, fmpq | int]]) -> _Sum:
    return collected(
        ((pieces, p + r, q + s), x * y)
        for part, p, q, x in terms
        for (pieces, r, s), y in part.items()
    )


@lru_cache(maxsize=2**16)
def _reduced(pieces: Pieces, hypothesis: Hypothesis) -> _Sum:
    """A product of pieces, in terms of those to which no rule applies."""
    checkpoint()

    def terms() -> Iterator[tuple[_Sum, int, int, fmpq]]:
        for (basic, p, q), x in multiplied_out(pieces).items():
            if (replacement := _rewritten(union(basic), hypothesis)) is None:
                yield {(basic, 0, 0): fmpq(1)}, p, q, x
            else:
                for graph, y in replacement:
                    yield _reduced(components(graph), hypothesis), p, q, x * y

    return _added(terms())


@lru_cache(maxsize=2**16)
def _product(pieces: Pieces, hypothesis: Hypothesis) -> _Sum:
    """A product of pieces whose alleles are still to be named, multiplied in one at a time."""

    def terms() -> Iterator[tuple[_Sum, int, int, fmpq]]:
        earlier = _product(pieces[:-1], hypothesis) if pieces else {((), 0, 0): fmpq(1)}
        for (others, p, q), x in earlier.items():
            graphs = [union([*others, *pieces[-1:]])]
            for side, alleles in enumerate(hypothesis.alleles):
                if alleles is not None:
                    graphs = [y for graph in graphs for y in _with_names(graph, side, alleles)]
            yield from ((_reduced(components(graph), hypothesis), p, q, x) for graph in graphs)

    return _added(terms())


def _substituted(reader: Reader, x: fmpq_mpoly, totals: Iterable[fmpq_mpoly]) -> fmpq_mpoly:
    """A polynomial with others in place of a, b and c."""
    thetas = (theta.numerator for theta in reader.scalars[:2])
    images = dict(zip(SYMBOLS, (*thetas, *totals), strict=True))
    return x.compose(*(images[symbol] for symbol in reader.domain.generators))


def _at_given_totals(reader: Reader, form: dict[Pattern, Element]) -> dict[Pattern, fmpq_mpoly]:
    """The form times its common denominator, with the totals that the hypothesis gives."""
    if not form:
        return {}
    totals = [reader.known[symbol].numerator for symbol in SYMBOLS[2:]]
    numerators = reader.domain.cleared(list(form.values()))[0]
    present = [alleles != 0 for alleles in reader.hypothesis.alleles]  # Q is 1 at an empty locus
    return collected(
        (
            pattern._replace(
                powers=(pattern.powers[0] * present[0], pattern.powers[1] * present[1])
            ),
            _substituted(reader, x, totals),
        )
        for pattern, x in zip(form, numerators, strict=True)
    )


def _as_pieces(reader: Reader, x: fmpq_mpoly) -> Iterator[tuple[Pieces, Element]]:
    """A coefficient with its totals as pieces, times the ways to choose all of a given total.

    The rules use only that a total is at most its value. With that factor, they use the rest.
    """
    # From here on, the three variables stand for the three pieces in TOTALS.
    A, B, c = (total.numerator for total in reader.scalars[2:])
    linked = reader.known[SYMBOLS[4]].numerator
    x = _substituted(reader, x, (A - linked, B - linked, c))
    for total, given in zip((A - c, B - c, c), reader.hypothesis.totals, strict=True):
        if given is not None and given <= _MOST_CHOSEN:
            x = prod((total - k for k in range(given)), start=x)
    for exponents, number in x.terms():
        power = dict(zip(reader.domain.generators, map(int, exponents), strict=True))
        pieces = (p for p, y in zip(TOTALS, SYMBOLS[2:], strict=True) for _ in range(power[y]))
        thetas = (reader.known[theta] ** power[theta] for theta in SYMBOLS[:2])
        yield tuple(pieces), prod(thetas, start=reader.one * number)


def under_hypothesis(reader: Reader, form: dict[Pattern, Element]) -> dict[Pattern, fmpq_mpoly]:
    """What is left of a normal form under the reader's hypothesis. Nothing is left only if the
    form is zero at every sample that obeys the hypothesis.
    """
    hypothesis, domain = reader.hypothesis, reader.domain

    def expanded(x: fmpq_mpoly, writing_out: bool) -> dict[Pieces, Element]:
        if writing_out:
            return collected(_as_pieces(reader, x))
        return {(): domain.element(x, domain.unit_denominator)}

    left = _at_given_totals(reader, form)
    # Writing the totals out is costly, so most terms get a chance to cancel first. If one locus has
    # no names, the rules can turn pieces back into totals, which are then written out once more.
    for writing_out in [False] + [True] * (1, 2, 0)[hypothesis.alleles.count(None)]:
        terms = (
            (pattern._replace(pieces=pieces), p, q, scalar * y)
            for pattern, x in within_budget(left.items())
            for totals, scalar in expanded(x, writing_out).items()
            for (pieces, p, q), y in _product(pattern.pieces + totals, hypothesis).items()
        )
        left = _at_given_totals(reader, with_totals(reader, terms))
    return left
