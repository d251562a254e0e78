"""Lower bounds on the seconds that a job will take, and estimates of the bytes that it will need.

They are made from the size of the sample before any work starts. The clock is what keeps a job
within its budget. These bounds only spare the user the wait for a job that is hopeless, so they are
crude and err low. This module counts the steps of each solver, and ``running.timings`` has the time
of a step. ``benchmarks/bounds.py`` sets the bounds beside real times.

A *level* is the states with the same count of each allele at each locus, and a *wave* is the levels
with the same numbers of gametes typed at A and at B.
"""

from __future__ import annotations

from collections.abc import Sequence

from symbolic_asf.algebra.domains import Domain, Element
from symbolic_asf.model.states import State, locus_sizes
from symbolic_asf.recursions.base import Recursion, Size
from symbolic_asf.running import timings

_LARGEST = 10**9  # sizes are capped here, so that no bound overflows


def _capped_locus_sizes(state: State) -> tuple[int, int]:
    A, B = (min(max(size, 1), _LARGEST) for size in locus_sizes(state))
    return A, B


def _machine_words(degree: float, domain: Domain, parameters: Sequence[Element]) -> float:
    """Roughly the machine words that hold an exact value of this degree in the rates."""
    if not all(parameters):
        return 1  # with a rate of zero, most of it may cancel
    ring_elements, denominator = domain.cleared(list(parameters))
    numbers = [*ring_elements, denominator]
    if domain.generators:
        numbers = [x for polynomial in numbers for x in polynomial.coeffs()]
    height = 1 + max(x.height_bits() for x in numbers) / 10
    return height * degree * (2 * degree) ** min(len(domain.generators), 3)


def listing(state: State, recursion: Recursion, size: Size) -> float:
    """The seconds to find the states that a sample depends on, and the terms of their equations."""
    depth = min(max(_capped_locus_sizes(state)), size.states)
    return (
        timings.STARTING_A_WAVE * depth + timings.HANDLING_A_COUNT * recursion.width * size.states
    )


def exact(state: State, size: Size, domain: Domain, parameters: Sequence[Element]) -> float:
    """The seconds to solve exactly. Each level adds its determinant's degree to the solution's."""
    A, B = _capped_locus_sizes(state)
    if min(A, B) == 1:  # the answer is Ewens' formula
        return timings.STARTING_A_WAVE * A * B
    degree = min(A * B * min(A, B) / 3, size.states)
    eliminating = timings.ELIMINATION_STEP * size.coupled**3 * all(parameters)
    return size.states * (
        timings.EXACT_WORD * _machine_words(degree, domain, parameters) + eliminating
    )


def _coefficient_degree(state: State, order: int) -> int:
    A, B = _capped_locus_sizes(state)
    return A + B + (A - 1) * (B - 1) * max(min(order, _LARGEST) - 1, 0)


def series(
    state: State, size: Size, order: int, domain: Domain, thetas: Sequence[Element]
) -> float:
    """The seconds to find the series in 1/ρ up to ``order``, by equating powers of ρ."""
    A, B = _capped_locus_sizes(state)
    words = _machine_words(_coefficient_degree(state, order), domain, thetas)
    waves = min(A * B, size.states)
    each_order = timings.STARTING_A_WAVE * waves + timings.SERIES_WORD * size.states * words
    return min(order + 1, _LARGEST) * each_order


def pade(state: State, order: int, domain: Domain, thetas: Sequence[Element]) -> float:
    """The seconds to make a Padé approximant from a series.

    That is a linear system, whose rank stops growing at the exact solution's degree in ρ.
    """
    A, B = _capped_locus_sizes(state)
    rank = min(order // 2, (A - 1) * (B - 1) * min(A, B) // 3, _LARGEST)
    words = _machine_words(rank * _coefficient_degree(state, order), domain, thetas)
    return timings.SERIES_WORD * rank**2 * words


def expansion(order: int) -> float:
    """The seconds to expand an exact solution, whose coefficients grow with their order."""
    return timings.EXACT_WORD * min(order, _LARGEST) ** 2


def numeric(size: Size, digits: int) -> float:
    """The seconds to find a decimal at one value of ρ, once the states are listed."""
    return timings.HANDLING_A_COUNT * size.states * (1 + min(digits, _LARGEST) / 10)


def graph_bytes(recursion: Recursion, size: Size) -> float:
    """The peak memory of a job that stores every state and every term of its equation."""
    return size.states * (14 * min(recursion.terms, 60) + 8 * recursion.width)


def refinements(digits: int) -> int:
    """How many corrections a sparse solve in double precision needs."""
    return (min(digits, _LARGEST) - 1) // 11


def sparse_bytes(states: float, digits: int) -> float:
    """The peak memory of a sparse solve, beside that of any graph."""
    integers = 100 + min(digits, _LARGEST) / 2 if refinements(digits) else 0
    return states * (24 + integers) + min(states * 150, 1e9)
