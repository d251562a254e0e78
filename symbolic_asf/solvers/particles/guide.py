"""A guess at the ratio r for any sample, which steers the particles towards likely histories.

A poor guess adds noise to an estimate, and never bias.

Write x^(n) for the rising factorial x (x + 1) … (x + n − 1). Let p_i be the frequency of allele i,
and let R be a little more than ρ. The guess starts from

    (ρ/R)^m · R^(c) Π_ij (R p_i p_j)^(c_ij) / [Π_i (R p_i)^(c_i·) Π_j (R p_j)^(c_·j)]

The second factor compares the haplotypes with their alleles alone, as if the frequencies of
haplotypes had a Dirichlet distribution with total R. It tends to 1 as ρ grows. In the first
factor, m is the number of independent cycles among the haplotypes. So the guess vanishes with ρ at
just the rate that r does. Without that factor, the weights have heavy tails at small ρ.

The frequencies that matter are those of the past, and an allele's count tells them only roughly.
An allele that is found on many different haplotypes was probably commoner than its count suggests.
The *slope* of an allele measures that: it is the derivative of the log of the formula above in
log p_i, and is about how many more haplotypes the allele is on than expected. Each frequency is
*tilted* in the direction of its slope, and the guess gains what the tilt adds to the formula.

The constants below were fitted by least squares, to make the weights of particles as even as
possible on 13 cases with 8 to 1,000 gametes, θ from 0.01 to 20 and ρ from 0.3 to 1,000.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from symbolic_asf.model.states import Sample
from symbolic_asf.running.compiling import compiled, index
from symbolic_asf.solvers.particles.graph import Particle, is_finished, records
from symbolic_asf.solvers.particles.problem import Rates

_R_PER_THETA, _LEAST_R = 0.2, 0.75
_UNSEEN_PER_THETA, _FEWEST_COPIES = 2.0, 1.15  # in a frequency's denominator and numerator
_TILT, _LEAST_EVIDENCE, _GAIN_OF_TILT = 0.75, 1.7, 0.6
_OTHERS_RISE, _OWN_RISE, _COPIES_SPENT, _FEWEST_SPARE = 0.85, 0.55, 1.25, 1.5


class Frequencies(NamedTuple):
    """What the guide makes of the alleles of one particle.

    Attributes:
        alleles: For each allele, its frequency ``p``, its ``slope``, and its ``tilted`` frequency.
        loci: For each locus, the frequency that ``one_copy`` stands for, the ``evidence`` that a
            copy gives about the past, the factor ``shrink`` that restores the sum of the
            frequencies after the tilt, and the factor ``rise`` that is part of :func:`drift`.
    """

    alleles: np.ndarray
    loci: np.ndarray


def empty_frequencies(sample: Sample) -> Frequencies:
    """Room for the frequencies of a sample and of its ancestors."""
    real = np.float64
    return Frequencies(
        records(sample.K + sample.L, p=real, slope=real, tilted=real),
        records(2, one_copy=real, evidence=real, shrink=real, rise=real),
    )


@compiled
def concentration(rates: Rates) -> float:
    """R, the total of the Dirichlet distribution. The larger it is, the weaker the linkage."""
    return rates.rho + _R_PER_THETA * (rates.theta_A + rates.theta_B) + _LEAST_R


@compiled
def slope(x: float, n: int) -> float:
    """Roughly the derivative of log x^(n) in log x."""
    if n <= 1:
        return float(n)
    # That is about 1 + x log(1 + rest / y). A Padé approximant stands for the logarithm.
    rest, y = n - 1.0, x + 0.5
    return 1 + x * rest * (6 * y + 3 * rest) / (6 * y * (y + rest) + rest * rest)


@compiled
def start_frequency(allele: np.record, frequency: np.record, locus: np.record, R: float) -> None:
    """Set an allele's ``p``, and its ``slope`` but for the terms that its haplotypes will add."""
    frequency.p = max(allele.alone + allele.linked - 1.0, _FEWEST_COPIES) * locus.one_copy
    frequency.slope = -slope(R * frequency.p, index(allele.linked))


@compiled
def tilt(allele: np.record, frequency: np.record, locus: np.record) -> None:
    """Set an allele's ``tilted`` frequency, once its slope is complete."""
    evidence = max(allele.alone + allele.linked - 1, 0) * locus.evidence + _LEAST_EVIDENCE
    push = _TILT * frequency.slope / evidence
    frequency.tilted = frequency.p * locus.shrink * (1 + push if push > 0 else 1 / (1 - push))


@compiled
def drift(allele: np.record, frequency: np.record, locus: np.record) -> float:
    """Roughly the factor by which the guess changes, through the frequencies, when a copy goes.

    The allele's own frequency falls, and those of the other alleles at its locus rise.
    """
    spare = max(allele.alone + allele.linked - _COPIES_SPENT, _FEWEST_SPARE)
    change = frequency.slope / (spare + abs(frequency.slope))
    return float(locus.rise * (1 - (change if change > 0 else _OWN_RISE * change)))


@compiled
def set_frequencies(particle: Particle, rates: Rates, found: Frequencies) -> None:
    """Fill in ``found`` for every allele and both loci."""
    totals, frequencies, R = particle.totals[0], found.alleles, concentration(rates)
    for side in range(2):
        size, theta = (totals.size_B, rates.theta_B) if side else (totals.size_A, rates.theta_A)
        found.loci[side].one_copy = 1 / (size - 1 + _UNSEEN_PER_THETA * theta)
        # Many gametes have few ancestors left by the time that recombination parts their loci.
        crowding = (size - 1 + theta) / R
        found.loci[side].evidence = math.log1p(crowding) / crowding
    for vertex in range(totals.vertices):
        locus = found.loci[index(vertex >= totals.K)]
        start_frequency(particle.alleles[vertex], frequencies[vertex], locus, R)
    for place in range(totals.edges):
        edge = particle.haplotypes[place]
        at_A, at_B = frequencies[edge.i], frequencies[edge.j]
        term = slope(R * at_A.p * at_B.p, index(edge.count))
        at_A.slope += term
        at_B.slope += term
    for side in range(2):
        start, stop = (totals.K, totals.vertices) if side else (0, totals.K)
        locus, slopes, before, after = found.loci[side], 0.0, 0.0, 0.0
        locus.shrink = 1.0
        for vertex in range(start, stop):
            tilt(particle.alleles[vertex], frequencies[vertex], locus)
            slopes += frequencies[vertex].slope
            before += frequencies[vertex].p
            after += frequencies[vertex].tilted
        locus.shrink = before / after
        locus.rise = 1 + _OTHERS_RISE * max(slopes, 0.0) * locus.one_copy
        for vertex in range(start, stop):
            frequencies[vertex].tilted *= locus.shrink


@compiled
def _log_rising(x: float, n: int) -> float:
    if x > 1e4 * n:  # the two log gammas would cancel
        return n * math.log(x + (n - 1) / 2) if n else 0.0
    if n > 12:
        return math.lgamma(x + n) - math.lgamma(x)
    product = x
    for k in range(1, n):
        product *= x + k
    return math.log(product)


@compiled
def log_guess(particle: Particle, rates: Rates, found: Frequencies) -> float:
    """The log of the guess, for a particle whose cycles are known. It is exact at the finish."""
    if is_finished(particle):
        return 0.0
    set_frequencies(particle, rates, found)
    totals, frequencies, R = particle.totals[0], found.alleles, concentration(rates)
    total = _log_rising(R, index(totals.c))
    for vertex in range(totals.vertices):
        frequency = frequencies[vertex]
        total -= _log_rising(R * frequency.p, index(particle.alleles[vertex].linked))
        total += _GAIN_OF_TILT * frequency.slope * math.log(frequency.tilted / frequency.p)
    for place in range(totals.edges):
        edge = particle.haplotypes[place]
        total += _log_rising(R * frequencies[edge.i].p * frequencies[edge.j].p, index(edge.count))
    return total + totals.cycles * math.log(rates.rho / R) if totals.cycles else total
