"""Compiled loops that list the states of a ``Lattice`` and the terms of their equations.

They restate the paper's recursion (2.5), and ``tests/recursions/test_lattice.py`` compares them
term by term with ``golding``. A state is a row of counts: a, then b, then c row by row.

A *level* is the set of states with the same margins, listed in lexicographic order of c. That
order makes searching needless. Taking away one gamete of a given type maps the states that have
such a gamete onto the whole of a smaller level, and keeps their order. So the k-th state that has
the gamete leads to the k-th state of that level. In the same way, breaking up a gamete (i, j) leads
from the k-th state that has one to the k-th state that has both of its halves.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from symbolic_asf.recursions.base import Parameter
from symbolic_asf.running.compiling import cached, compiled, index

ONE, THETA_A, THETA_B, RHO = map(int, Parameter)


class Margins(NamedTuple):
    """The margins of one locus that a lattice uses, each with its alleles in falling order."""

    counts: np.ndarray  # counts[m, i] is the number of copies of allele i in margin m
    fewer: np.ndarray  # fewer[m, i] is the margin that is left when allele i loses a copy


class Rows(NamedTuple):
    """Terms weight × rate × q(target). Those of state s are from bounds[s] up to bounds[s + 1]."""

    bounds: np.ndarray
    target: np.ndarray
    weight: np.ndarray
    rate: np.ndarray


@partial(cached, allocates=True)
def list_states(A: np.ndarray, B: np.ndarray, states: np.ndarray) -> None:
    """Fill ``states`` with all the states whose margins are A and B, in lexicographic order."""
    K, L = len(A), len(B)
    state = np.zeros(K + L + K * L, np.int32)
    for i in range(K):
        state[i] = A[i]
    for j in range(L):
        state[K + j] = B[j]
    for s in range(len(states)):
        for kind in range(len(state)):
            states[s, kind] = state[kind]
        # Count like an odometer: add a gamete to the last cell that has room, and empty the rest.
        i, j = K - 1, L - 1
        while i >= 0:
            cell = K + L * (i + 1) + j
            change = 1 if state[i] and state[K + j] else -state[cell]
            state[cell] += change
            state[i] -= change
            state[K + j] -= change
            if change > 0:
                break
            i, j = (i, j - 1) if j else (i - 1, L - 1)


@compiled
def _last_tied(margin: np.ndarray, allele: int) -> int:
    """The last allele with as many copies as this one."""
    last = allele
    while last + 1 < len(margin) and margin[last + 1] == margin[allele] > 0:
        last += 1
    return last


@partial(compiled, allocates=True)
def _swapped(states: np.ndarray, places: np.ndarray, new_places: np.ndarray) -> np.ndarray:
    """The position of each state once its cells are exchanged.

    ``places`` are the place values of the cells in a key that rises with the position.
    """
    first_cell = states.shape[1] - len(places)
    keys, found = np.zeros(len(states), np.int64), np.zeros(len(states), np.int64)
    for s in range(len(states)):
        for cell in range(len(places)):
            keys[s] += places[cell] * states[s, first_cell + cell]
            found[s] += new_places[cell] * states[s, first_cell + cell]
    for s in range(len(states)):
        low, length = index(0), len(states)
        while length > 1:
            half = length // 2
            low += half * (keys[low + half] <= found[s])
            length -= half
        found[s] = low
    return found


@partial(compiled, allocates=True)
def _after_losses(
    states: np.ndarray, A: np.ndarray, B: np.ndarray, starts: np.ndarray, places: np.ndarray
) -> np.ndarray:
    """For each kind of gamete and each state that has one, where its loss leads.

    ``starts`` gives, for each kind, the position of the level that is left.
    """
    K, L = len(A), len(B)
    after = np.empty((len(starts), len(states)), np.int64)
    for kind in range(len(starts)):
        position = starts[kind]
        for s in range(len(states)):
            after[kind, s] = position
            position += states[s, kind] > 0
    # Margins are kept in falling order, so of several alleles with as many copies, only the last
    # can lose one. For another, the two alleles first exchange their names.
    for allele in range(K + L):
        at_A = allele < K
        own = allele if at_A else allele - K
        last = _last_tied(A if at_A else B, own)
        if last == own:
            continue
        cells, stride, gap = (L, 1, (last - own) * L) if at_A else (K, L, last - own)
        first, new_places = own * L if at_A else own, places.copy()
        for cell in range(first, first + cells * stride, stride):
            new_places[cell], new_places[cell + gap] = places[cell + gap], places[cell]
        swapped = _swapped(states, places, new_places)
        for s in range(len(states)):
            after[allele, s] = after[allele + last - own, swapped[s]]
        for kind in range(K + L + first, K + L + first + cells * stride, stride):
            for s in range(len(states)):
                after[kind, s] = after[kind + gap, swapped[s]]
    return after


@partial(compiled, allocates=True)
def _neighbours(states: np.ndarray, K: int, L: int) -> tuple[np.ndarray, np.ndarray]:
    """For each cell (i, j) and state, where breaking up such a gamete leads, and forming one.

    An entry means nothing if the state lacks the gamete, or its two halves.
    """
    broken, joined = (
        np.empty((K * L, len(states)), np.uint32),
        np.empty((K * L, len(states)), np.uint32),
    )
    with_halves = np.empty(len(states) + 1, np.uint32)
    for i in range(K):
        for j in range(L):
            cell, halves, wholes = i * L + j, index(0), index(0)
            for s in range(len(states)):
                if states[s, K + L + cell]:
                    broken[cell, s] = with_halves[wholes]
                    joined[cell, with_halves[wholes]] = s
                    wholes += 1
                with_halves[halves] = s
                halves += min(states[s, i], states[s, K + j]) > 0
    return broken, joined


@compiled
def _add(rows: Rows, count: int, target: int, weight: int, rate: int) -> int:
    """Write a term, which the next one overwrites if its weight is 0. Returns the new count."""
    place = np.uint64(count)
    rows.target[place], rows.weight[place], rows.rate[place] = target, weight, rate
    return count + (weight != 0)


@compiled
def _write_terms(
    states: np.ndarray,
    A: np.ndarray,
    B: np.ndarray,
    after: np.ndarray,
    broken: np.ndarray,
    joined: np.ndarray,
    first: int,
    lower: Rows,
    inside: Rows,
) -> None:
    """The terms of one level, whose states are the rows from ``first`` on."""
    K, L = len(A), len(B)
    below, within = index(lower.bounds[first]), index(inside.bounds[first])
    for s in range(len(states)):
        for allele in range(K + L):
            count, copies = index(states[s, allele]), A[allele] if allele < K else B[allele - K]
            # Two gametes of the allele coalesce, or its only copy mutates.
            weight, rate = count * (2 * copies - count - 1), index(ONE)
            if copies == 1:
                weight, rate = count, index(THETA_A if allele < K else THETA_B)
            below = _add(lower, below, after[allele, s], weight, rate)
        for i in range(K):
            for j in range(L):
                cell = i * L + j
                count, pairs = index(states[s, K + L + cell]), 2 * states[s, i] * states[s, K + j]
                below = _add(lower, below, after[K + L + cell, s], count * (count - 1), index(ONE))
                within = _add(inside, within, index(joined[cell, s]), pairs, index(ONE))
                within = _add(inside, within, index(broken[cell, s]), count, index(RHO))
                # If the only copy of an allele mutates, the other half of its gamete is left.
                if A[i] == 1 and count:
                    below = _add(lower, below, after[i, broken[cell, s]], count, index(THETA_A))
                if B[j] == 1 and count:
                    below = _add(lower, below, after[K + j, broken[cell, s]], count, index(THETA_B))
        lower.bounds[first + s + 1], inside.bounds[first + s + 1] = below, within


@partial(cached, allocates=True)
def list_terms(
    levels: np.ndarray,
    bounds: np.ndarray,
    at_A: Margins,
    at_B: Margins,
    starts: np.ndarray,
    places: np.ndarray,
    states: np.ndarray,
    lower: Rows,
    inside: Rows,
) -> None:
    """Fill in the states of some levels, and their terms.

    Args:
        levels: For each level, the numbers of its margins at A and at B.
        bounds: The rows of ``states`` at which the levels begin, and then where the last one ends.
        at_A: The margins of locus A.
        at_B: The margins of locus B.
        starts: For any two margins, the position in the lattice of their level's first state.
        places: The place value of each cell of c, in a key that has a digit for each.
        states: Receives the states.
        lower: Receives the terms that lead to smaller levels, with positions in the lattice.
        inside: Receives the terms that stay in their level, with positions in that level.
    """
    K, L = at_A.counts.shape[1], at_B.counts.shape[1]
    left = np.empty(K + L + K * L, np.int64)
    lower.bounds[0] = inside.bounds[0] = 0
    for level in range(len(levels)):
        m, n = levels[level, 0], levels[level, 1]
        A, B, own = at_A.counts[m], at_B.counts[n], states[bounds[level] : bounds[level + 1]]
        for i in range(K):
            left[i] = starts[at_A.fewer[m, i], n]
            for j in range(L):
                left[K + j] = starts[m, at_B.fewer[n, j]]
                left[K + L * (i + 1) + j] = starts[at_A.fewer[m, i], at_B.fewer[n, j]]
        list_states(A, B, own)
        broken, joined = _neighbours(own, K, L)
        after = _after_losses(own, A, B, left, places)
        _write_terms(own, A, B, after, broken, joined, bounds[level], lower, inside)
