"""A plain, slow version of the engine, which shares no code with it but the declarations.

Each event is a few lines on lists of gametes. Every state gets its equation, with no relabelling,
no waves and no short cut, and the whole system is solved at once by row reduction.
"""

from collections import Counter
from itertools import combinations, permutations
from math import factorial

import sympy
from flint import fmpq, fmpq_mat

from symbolic_asf.events import (
    Coalescence,
    Event,
    Gamete,
    Migration,
    Mutation,
    Selection,
    Split,
    merged,
)


class Mergers(Event):
    """The Bolthausen-Sznitman coalescent, scaled so that two lineages merge at rate 2."""

    def moves(self, lineages):
        for deme in {x.deme for x in lineages}:
            here = [i for i, x in enumerate(lineages) if x.deme == deme]
            b = len(here)
            for k in range(2, b + 1):
                rate = sympy.Rational(2 * factorial(k - 2) * factorial(b - k), factorial(b - 1))
                for chosen in combinations(here, k):
                    ancestor = merged(*(lineages[i] for i in chosen))
                    others = [x for i, x in enumerate(lineages) if i not in chosen]
                    yield rate, ancestor and (ancestor, *others)


def typed(gamete, x, allele):
    return Gamete((*gamete.alleles[:x], allele, *gamete.alleles[x + 1 :]), gamete.deme)


def terms(event, loci, state):
    """(rate of leaving, rate of arriving, state after), for each move."""
    if isinstance(event, Coalescence):
        for i, j in permutations(range(len(state)), 2):
            if state[i].deme == state[j].deme == event.deme:
                pairs = list(zip(state[i].alleles, state[j].alleles, strict=True))
                both = Gamete(tuple(y if x is None else x for x, y in pairs), event.deme)
                fits = all(x == y or None in (x, y) for x, y in pairs)
                others = [x for k, x in enumerate(state) if k not in (i, j)]
                yield 1 / event.size, int(fits) / event.size, [both, *others]
        return
    if not isinstance(event, Migration | Mutation | Selection | Split):
        for rate, after in event.moves(tuple(state)):
            yield rate, 0 if after is None else rate, after
        return
    rate = event.rate
    for i, gamete in enumerate(state):
        others = [*state[:i], *state[i + 1 :]]
        if isinstance(event, Migration) and gamete.deme == event.source:
            yield rate, rate, [gamete._replace(deme=event.dest), *others]
        if isinstance(event, Split):
            named = list(zip(loci, gamete.alleles, strict=True))
            parts = [tuple(y if x in part else None for x, y in named) for part in event.parts]
            yield rate, rate, [*(Gamete(x, gamete.deme) for x in parts), *others]
        if isinstance(event, Mutation | Selection):
            x = loci.index(event.locus)
            allele = gamete.alleles[x]
        if isinstance(event, Mutation) and allele is not None:
            alone = event.P is None and all(y.alleles[x] != allele for y in others)
            yield rate, rate if alone else 0, [typed(gamete, x, None), *others]
            for parent, row in enumerate(event.P or ()):
                yield 0, rate * row[allele], [typed(gamete, x, parent), *others]
        if isinstance(event, Selection):
            fits = allele in (None, event.allele)
            yield rate, rate if fits else 0, [typed(gamete, x, event.allele), *others]
            extra = typed(Gamete((None,) * len(loci), gamete.deme), x, event.allele)
            yield -rate, -rate, [*state, extra]


def key(gametes):
    return tuple(sorted((x for x in gametes if set(x.alleles) != {None}), key=repr))


def equation(process, state):
    """The coefficient of each state in sum(rate * (q(after) - q(now))) = 0."""
    row = Counter()
    for event in process.events:
        for leaving, arriving, after in terms(event, process.loci, state):
            row[state] -= leaving
            if arriving != 0:
                row[key(after)] += arriving
    return {x: y for x, y in row.items() if y != 0}


def sum_rules(process, state):
    """For one gamete: its probabilities with each allele add up to that with none."""
    for x, mutation in enumerate(process.mutations):
        if mutation.P and len(state) == 1 and state[0].alleles[x] is not None:
            row = {key([typed(state[0], x, allele)]): 1 for allele in range(len(mutation.P))}
            yield row | {key([typed(state[0], x, None)]): -1}


def plain_series(process, sample, symbol=None, order=0):
    """The coefficients in a symbol round 0. All else is a number, and rates are linear in it."""
    unknowns = {(key(sample), m): m for m in range(order + 1)}
    waiting, rows = list(unknowns), []
    for state, m in waiting:
        for row in [equation(process, state), *sum_rules(process, state)] if state else []:
            rows.append({})
            for other, rate in row.items():
                rate = sympy.sympify(rate)
                parts = [rate.subs(symbol, 0), rate.diff(symbol)] if symbol else [rate]
                for j, part in enumerate(parts[: m + 1]):
                    if part != 0:
                        if (other, m - j) not in unknowns:
                            unknowns[other, m - j] = len(unknowns)
                            waiting.append((other, m - j))
                        rows[-1][unknowns[other, m - j]] = fmpq(part.p, part.q)
        if not state:
            rows.append({unknowns[state, m]: 1, -1: int(m == 0)})
    size = len(unknowns)
    matrix = fmpq_mat(len(rows), size + 1)
    for i, row in enumerate(rows):
        for j, entry in row.items():
            matrix[i, j % (size + 1)] = entry
    reduced, rank = matrix.rref()
    assert rank == size and reduced[size - 1, size - 1] == 1, "no single solution"
    return [
        sympy.Rational(int(reduced[m, size].p), int(reduced[m, size].q)) for m in range(order + 1)
    ]


def plain_value(process, sample):
    return plain_series(process, sample)[0]
