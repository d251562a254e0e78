"""Lower bounds on a job's seconds, and estimates of its bytes, made before it starts.

The clock keeps a job within its budget. These only spare the user the wait for a job that is
hopeless, so they are crude and err low. ``benchmarks/bounds.py`` sets them beside real times.
"""

from __future__ import annotations

from collections.abc import Sequence

from symbolic_asf.algebra.domains import Domain, Element
from symbolic_asf.model.states import State, locus_sizes
from symbolic_asf.recursions.base import Recursion, Size

_LARGEST = 10**9  # sizes are capped here, so that no bound overflows
_SECONDS_PER_WAVE = 1e-4
_SECONDS_PER_ENTRY = 5e-8  # to handle one count of one state
_SECONDS_PER_WORD = 2e-10  # of the exact values that a solver makes
_SECONDS_PER_ELIMINATION = 2e-12  # for each state, times the cube of the largest system
SLACK = 100  # a job seldom takes more than this many times its bound


def _sizes(state: State) -> tuple[int, int]:
    A, B = (min(max(size, 1), _LARGEST) for size in locus_sizes(state))
    return A, B


def _words(degree: float, domain: Domain, parameters: Sequence[Element]) -> float:
    """The length of a value of this degree in the rates."""
    if not all(parameters):
        return 1  # with a rate of zero, most of it may cancel
    ring_elements, denominator = domain.cleared(list(parameters))
    numbers = [*ring_elements, denominator]
    if domain.generators:
        numbers = [x for polynomial in numbers for x in polynomial.coeffs()]
    height = 1 + max(x.height_bits() for x in numbers) / 10
    return height * degree * (2 * degree) ** min(len(domain.generators), 3)


def listing(state: State, recursion: Recursion, size: Size) -> float:
    """Finding the states and their terms."""
    depth = min(max(_sizes(state)), size.states)
    return _SECONDS_PER_WAVE * depth + _SECONDS_PER_ENTRY * recursion.width * size.states


def exact(state: State, size: Size, domain: Domain, parameters: Sequence[Element]) -> float:
    """The exact solution, whose degree is the sum of the degrees of the levels' determinants."""
    A, B = _sizes(state)
    if min(A, B) == 1:  # the answer is Ewens' formula
        return _SECONDS_PER_WAVE * A * B
    degree = min(A * B * min(A, B) / 3, size.states)
    eliminating = _SECONDS_PER_ELIMINATION * size.coupled**3 * all(parameters)
    return size.states * (_SECONDS_PER_WORD * _words(degree, domain, parameters) + eliminating)


def _coefficient_degree(state: State, order: int) -> int:
    A, B = _sizes(state)
    return A + B + (A - 1) * (B - 1) * max(min(order, _LARGEST) - 1, 0)


def series(
    state: State, size: Size, order: int, domain: Domain, thetas: Sequence[Element]
) -> float:
    """Matching powers."""
    A, B = _sizes(state)
    words = _words(_coefficient_degree(state, order), domain, thetas)
    waves = min(A * B, size.states)
    each_order = _SECONDS_PER_WAVE * waves + _SECONDS_PER_WORD * size.states * words / 30
    return min(order + 1, _LARGEST) * each_order


def pade(state: State, order: int, domain: Domain, thetas: Sequence[Element]) -> float:
    """The elimination that gives an approximant. Its rank ends at the solution's degree in ρ."""
    A, B = _sizes(state)
    rank = min(order // 2, (A - 1) * (B - 1) * min(A, B) // 3, _LARGEST)
    words = _words(rank * _coefficient_degree(state, order), domain, thetas)
    return _SECONDS_PER_WORD * rank**2 * words / 30


def expansion(order: int) -> float:
    """Expanding an exact solution, whose coefficients grow with their order."""
    return _SECONDS_PER_WORD * min(order, _LARGEST) ** 2


def numeric(size: Size, digits: int) -> float:
    """One value of ρ, once the states are listed."""
    return _SECONDS_PER_ENTRY * size.states * (1 + min(digits, _LARGEST) / 10)


def graph_bytes(recursion: Recursion, size: Size) -> float:
    """The peak memory of a job on a graph."""
    return size.states * (14 * min(recursion.terms, 60) + 8 * recursion.width)


def refinements(digits: int) -> int:
    """How many corrections a sparse solve in double precision needs."""
    return (min(digits, _LARGEST) - 1) // 11


def sparse_bytes(states: float, digits: int) -> float:
    """The peak memory of a sparse solve, beside that of any graph."""
    integers = 100 + min(digits, _LARGEST) / 2 if refinements(digits) else 0
    return states * (24 + integers) + min(states * 150, 1e9)
