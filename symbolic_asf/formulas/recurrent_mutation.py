"""The probability of a sample at one locus with finitely many alleles.

Under ``FiniteAlleles`` it takes the place of Ewens' formula in the closed forms. If the rate of
mutation to an allele does not depend on the parent allele, it is Wright's formula. Otherwise it is
found by solving the one-locus recursion, for each sample size in turn.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from itertools import product
from math import comb

import sympy

from symbolic_asf.algebra.domains import Domain, Element, balanced
from symbolic_asf.algebra.linear import solve_linear
from symbolic_asf.model.enumeration import compositions
from symbolic_asf.model.mutation import TransitionMatrix, stationary_distribution
from symbolic_asf.model.states import Multiplicities
from symbolic_asf.running import timings
from symbolic_asf.running.budget import require_time, within_budget


def _changed(
    counts: Sequence[int], lose: Sequence[int], gain: Sequence[int] = ()
) -> Multiplicities:
    return tuple(x - lose.count(allele) + gain.count(allele) for allele, x in enumerate(counts))


def is_parent_independent(matrix: TransitionMatrix) -> bool:
    """Whether the rate of changing to an allele is the same from every other.

    The diagonal of P has no effect, so every two-allele model is of this kind.
    """
    inflows = ([row[i] for t, row in enumerate(matrix) if t != i] for i in range(len(matrix)))
    return all(x == rates[0] or sympy.cancel(x - rates[0]) == 0 for rates in inflows for x in rates)


class RecurrentLocus:
    """The probability of an ordered sample at one locus, remembered as it is computed."""

    def __init__(self, domain: Domain, theta: Element, matrix: TransitionMatrix) -> None:
        self.domain, self.theta = domain, theta
        self.alleles = range(len(matrix))
        self.P = [[domain.convert(entry) for entry in row] for row in matrix]
        self.stationary = [domain.convert(x) for x in stationary_distribution(matrix)]
        self.parent_independent = is_parent_independent(matrix)
        self.alphas = [theta * self.P[i - 1][i] for i in self.alleles]  # if it is
        self._known: dict[Multiplicities, Element] = {(0,) * len(matrix): domain.number(1)}
        self._solved_size = 0

    def probability(self, counts: Multiplicities) -> Element:
        """q(counts), which is 0 if a count is negative."""
        if min(counts) < 0:
            return self.domain.number(0)
        if counts not in self._known:
            if self.parent_independent:
                self._known[counts] = self._wright(counts)
            else:
                self._solve_up_to(sum(counts))
        return self._known[counts]

    def _wright(self, counts: Multiplicities) -> Element:
        """Wright's formula, as the product of the chances of each next gamete."""
        rates = self.alphas
        (first, _), *draws = [(i, seen) for i in self.alleles for seen in range(counts[i])]
        chances = [
            (rates[i] + seen) / (sum(rates) + n)
            for n, (i, seen) in within_budget(enumerate(draws, 1))
        ]
        return balanced(operator.mul, chances, self.stationary[first])

    def _solve_up_to(self, size: int) -> None:
        states = comb(size + len(self.alleles) - 1, size)
        symbolic = bool(self.domain.generators)
        require_time(timings.one_locus_systems(size, min(states, 1e30), symbolic))
        while self._solved_size < size:
            self._known |= self._solve(self._solved_size + 1)
            self._solved_size += 1

    def _solve(self, size: int) -> dict[Multiplicities, Element]:
        """n (n − 1 + θ) q(n) = Σ n_i (n_i − 1) q(n − e_i) + θ Σ n_i P_ti q(n − e_i + e_t)."""
        states = compositions(size, len(self.alleles))
        if size == 1:
            return {state: self.stationary[state.index(1)] for state in states}
        steps = list(product(self.alleles, repeat=2))
        one = self.domain.number(1)
        (unit, theta, *rates), _ = self.domain.cleared(
            [one, self.theta, *(self.theta * self.P[t][i] for i, t in steps)]
        )
        place = {state: position for position, state in enumerate(states)}
        rows, right = [], []
        for state in within_budget(states):
            row = {place[state]: size * (size - 1) * unit + size * theta}
            for (i, t), rate in zip(steps, rates, strict=True):
                if state[i] and rate:
                    column = place[_changed(state, [i], [t])]
                    row[column] = row.get(column, 0) - state[i] * rate
            rows.append(row)
            merges = (
                x * (x - 1) * self.probability(_changed(state, [i])) for i, x in enumerate(state)
            )
            right.append(sum(merges) * self.domain.element(unit, self.domain.unit_denominator))
        numerators, denominator = solve_linear(self.domain, rows, self.domain.vector(right))
        return {
            s: self.domain.element(x, denominator) for s, x in zip(states, numerators, strict=True)
        }


class RecurrentMargin:
    """The probabilities of a one-locus sample less a few gametes, as ``EwensMargin`` gives them.

    ``margin(i, k)`` is the probability without one gamete of allele i and one of allele k.
    """

    scale = 1

    def __init__(self, counts: Multiplicities, locus: RecurrentLocus) -> None:
        self.counts, self.locus = counts, locus

    def __call__(self, *removed: int) -> Element:
        return self.locus.probability(_changed(self.counts, removed))

    probability = __call__
