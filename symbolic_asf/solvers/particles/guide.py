"""A guess at r = q / (q^A q^B), which steers the particles. A poor guess adds noise, not bias.

With x^(n) a rising factorial, R = ρ + θA + θB + 1 and p_i = (A_i − 1) / (|A| + θA − 1),

    guess = (ρ/R)^m · R^(c) Π_ij (R p_i p_j)^(c_ij) / [Π_i (R p_i)^(c_i·) Π_j (R p_j)^(c_·j)]

The second factor is the chance of c, given its margins, if the frequencies of haplotypes were
Dirichlet with total R. It tends to 1 as ρ grows. In the first, m is the number of independent
cycles among the haplotypes. So the guess vanishes with ρ at just the rate that r does, and their
ratio stays bounded at both ends. Without that factor, the weights have heavy tails at small ρ.
"""

from __future__ import annotations

import math

import numpy as np

from symbolic_asf.running.compiling import compiled, index
from symbolic_asf.solvers.particles.graph import Particle, is_finished, records
from symbolic_asf.solvers.particles.problem import Rates


def empty_shares(alleles: int) -> np.ndarray:
    """Working space for :func:`set_shares` and :func:`set_drifts`."""
    real = np.float64
    return records(alleles, p=real, mass=real, drift=real, free=real, free_in_component=real)


@compiled
def concentration(rates: Rates) -> float:
    """R."""
    return rates.rho + rates.theta_A + rates.theta_B + 1


@compiled
def set_shares(particle: Particle, rates: Rates, shares: np.ndarray) -> None:
    """Each allele's ``p``, its ``mass`` R p, and ``free``: its part in the weight of a join.

    By (2.3), 1/p is also what q^A or q^B is multiplied by when a copy of the allele is removed.
    For the last copy that factor is 1/(θ p), and the θ cancels the rate of mutation.
    """
    totals, R = particle.totals[0], concentration(rates)
    unit_A = 1 / (totals.size_A - 1 + rates.theta_A)
    unit_B = 1 / (totals.size_B - 1 + rates.theta_B)
    for vertex in range(len(shares)):
        allele, share = particle.alleles[vertex], shares[vertex]
        share.p = max(allele.alone + allele.linked - 1, 1) * (
            unit_A if vertex < totals.K else unit_B
        )
        share.mass = R * share.p
        share.free = allele.alone * share.mass / (share.mass + allele.linked)


@compiled
def _slope(x: float, n: int) -> float:
    """Roughly the derivative of log x^(n) in log x."""
    return 1 + (n - 1) * x / (x + n / 2) if n > 1 else float(n)


@compiled
def set_drifts(particle: Particle, rates: Rates, shares: np.ndarray) -> None:
    """Each allele's ``drift``: roughly how the loss of a copy changes the guess, through the p."""
    alleles, totals, over_R = particle.alleles, particle.totals[0], 1 / concentration(rates)
    for vertex in range(len(shares)):
        shares[vertex].drift = -_slope(shares[vertex].mass, alleles[vertex].linked)
    for place in range(totals.edges):
        edge = particle.haplotypes[place]
        slope = _slope(shares[edge.i].mass * shares[edge.j].mass * over_R, edge.count)
        shares[edge.i].drift += slope
        shares[edge.j].drift += slope
    for start, stop, size in (
        (0, index(totals.K), totals.size_A + rates.theta_A),
        (index(totals.K), len(shares), totals.size_B + rates.theta_B),
    ):
        slope = 0.0
        for vertex in range(start, stop):
            slope += shares[vertex].drift
        others_rise = 1 + max(slope, 0.0) / (size - 1)
        for vertex in range(start, stop):
            spare = alleles[vertex].alone + alleles[vertex].linked - 2
            own_fall = spare / (spare + max(shares[vertex].drift, 0.0)) if spare > 0 else 1.0
            shares[vertex].drift = others_rise * own_fall


@compiled
def _log_rising(x: float, n: int) -> float:
    if n <= 1:
        return math.log(x) if n else 0.0
    if x > 1e4 * n:  # the two log gammas would cancel
        return n * math.log(x + (n - 1) / 2)
    return math.lgamma(x + n) - math.lgamma(x)


@compiled
def log_guess(particle: Particle, rates: Rates, shares: np.ndarray) -> float:
    """The log of the guess. It is exact for a finished particle."""
    if is_finished(particle):
        return 0.0
    set_shares(particle, rates, shares)
    totals, R = particle.totals[0], concentration(rates)
    total = _log_rising(R, totals.c)
    for vertex in range(len(shares)):
        total -= _log_rising(shares[vertex].mass, particle.alleles[vertex].linked)
    for place in range(totals.edges):
        edge = particle.haplotypes[place]
        total += _log_rising(shares[edge.i].mass * shares[edge.j].p, edge.count)
    return total + totals.cycles * math.log(rates.rho / R) if totals.cycles else total
