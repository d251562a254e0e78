"""Estimates of a job's seconds and bytes, made before it starts.

The forms follow how the numbers grow. The constants come from timings on the machine of
docs/performance.md, and are usually right to within a factor of five.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from symbolic_asf.algebra.domains import Domain, Element
from symbolic_asf.model.states import State, locus_sizes
from symbolic_asf.recursions.base import Recursion, Size

_LARGEST = 1e9  # sizes are capped here, so that no estimate overflows
_SECONDS_PER_WAVE = 6e-4
# By the number of symbols: a constant, and the power of the degree of the solution.
_EXACT = [(1.2e-9, 1.2), (1.7e-9, 2.2), (1.5e-9, 3.0), (8e-9, 4.0)]


def _sizes(state: State) -> tuple[float, float]:
    A, B = (min(max(size, 1), _LARGEST) for size in locus_sizes(state))
    return float(A), float(B)


def _symbols(state: State, domain: Domain) -> int:
    """With at most one gamete at a locus, only the other's θ is in the answer."""
    return min(len(domain.generators), 1) if min(_sizes(state)) == 1 else len(domain.generators)


def _height(domain: Domain, parameters: Sequence[Element]) -> float:
    """How much longer the numbers are than with parameters of two or three digits."""
    ring_elements, denominator = domain.cleared(list(parameters))
    numbers = [*ring_elements, denominator]
    if domain.generators:
        numbers = [x for polynomial in numbers for x in polynomial.coeffs()]
    bits = max(x.height_bits() for x in numbers)
    return max((bits + 10) / 20, 0.6) ** 1.3


def _power(base: float, exponent: float) -> float:
    return math.exp(min(exponent * math.log(base), 300))


def exploring(recursion: Recursion, states: float) -> float:
    """Listing the states and their terms."""
    return states * 2.5e-7 * recursion.width**1.7 + 1e-5 * recursion.terms * recursion.width


def graph_bytes(recursion: Recursion, states: float) -> float:
    """The peak memory of a job on a graph."""
    return states * (14 * min(recursion.terms, 60) + 8 * recursion.width)


def exact(state: State, size: Size, domain: Domain, parameters: Sequence[Element]) -> float:
    """The exact solution, whose degree is the sum of the degrees of the levels' determinants."""
    (A, B), symbols = _sizes(state), _symbols(state, domain)
    chain = min(A, B, size.largest_level) + 1
    constant, exponent = _EXACT[min(symbols, 3)]
    if symbols > 3:
        constant, exponent = 6 * constant / math.factorial(min(symbols, 20)), symbols + 1
    seconds = constant * size.states * _power(A * B * (chain + 1) / 3, exponent)
    if size.largest_level > 1.5 * chain:  # not tridiagonal
        if symbols:
            seconds *= (size.largest_level / chain) ** 2.7
        else:
            seconds += 5e-9 * size.states * size.largest_level**2.2
    overhead = _SECONDS_PER_WAVE * A * B + 1.5e-5 * size.states
    return overhead + seconds * _height(domain, parameters)


def _coefficient_degree(state: State, order: int) -> float:
    (A, B), order = _sizes(state), min(order, int(_LARGEST))
    return A * B * max(order - 1, 0) + (A + B) * (order + 1)


def series(
    state: State, size: Size, order: int, domain: Domain, thetas: Sequence[Element]
) -> float:
    """Matching powers."""
    (A, B), symbols, terms = _sizes(state), _symbols(state, domain), min(order, _LARGEST) + 1
    degree = _coefficient_degree(state, order)
    if symbols:
        seconds = 2e-8 * size.states**0.7 * _power(degree / 7, symbols) * degree
    else:
        seconds = 1e-9 * size.states * degree**1.2
    seconds *= max(size.largest_level / 12, 1) ** 2 * _height(domain, thetas)
    return terms * (_SECONDS_PER_WAVE * A * B + 2e-6 * size.states + seconds)


def pade(state: State, order: int, domain: Domain) -> float:
    """The elimination that turns coefficients into an approximant."""
    rows, symbols = min(order, _LARGEST) / 2 + 1, len(domain.generators)
    degree = rows * _coefficient_degree(state, order)
    return rows**3 * (1e-5 + 1e-10 * _power(degree, symbols + 1.3) / 5**symbols)


def numeric(size: Size, digits: int, chains: bool) -> float:
    """One value of ρ."""
    digits = min(digits, int(_LARGEST))
    if chains:
        return (size.states + 100) * 8e-6 * (1 + digits / 300) ** 1.6
    return (size.states + 1000) * (3.5e-6 + 6e-6 * refinements(digits) * (1 + digits / 300))


def lattice(size: Size, digits: int, width: int) -> float:
    """One value of ρ, with edges made on demand. ``width`` is the number of counts in a state."""
    return numeric(size, digits, chains=False) * max(width / 8, 1)


def refinements(digits: int) -> int:
    """How many corrections a sparse solve in double precision needs."""
    return (min(digits, int(_LARGEST)) - 1) // 11


def sparse_bytes(states: float, digits: int) -> float:
    """The peak memory of a sparse solve, beside that of any graph."""
    integers = 100 + min(digits, _LARGEST) / 2 if refinements(digits) else 0
    return states * (24 + integers) + min(states * 150, 1e9)
