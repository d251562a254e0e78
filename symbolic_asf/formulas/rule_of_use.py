"""The rule of use: from which ρ a truncated series is within 10% of a sample's probability.

No multiple of n or n² answers that. One pair of gametes that shares a rare allele at both loci
adds about n² to q1/q0, whereas all of q1/q0 is about n if the alleles are common and unassociated.
So the rule guesses the sizes of the first two terms that the series leaves out, from the terms that
it has and from four numbers that are quick to find:

- t1 = q1/q0, which is a sum of one contribution from each pair of fully typed gametes;
- the *spread* V, which is the root of the sum of the squares of those contributions. Unlike t1, it
  cannot be small by cancellation;
- the *rate* R = n + θA + θB, roughly the rate at which one lineage coalesces or mutates;
- W, an estimate of what gametes add to q2/q0 singly and not in pairs. It matters where singleton
  alleles are seen but few gametes are fully typed. At orders 0 and 1 it is added to b_2 below.

The size b_k of a known term is |q_k/q0|, or V^k / k! if that is larger. Further sizes follow from

    b_(k+1) = (|t1| / (k + 1) + k (R + V/3)) b_k + (V² / (k + 1) + (k R)² / 10) b_(k−1).

The parts over k + 1 would bound the series of exp(t1/ρ − V²/2ρ²), which is about what q/q0 would be
if the pairs acted independently. The other parts were fitted: those in R allow for coalescence and
mutation, and V/3 for three or more gametes that share rare alleles. So this is an estimate and not
a bound. ``verification.study`` holds the evidence, and ``derivations/accuracy.md`` presents it.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import comb, factorial
from operator import mul
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq

from symbolic_asf.algebra.global_settings import working_precision
from symbolic_asf.formulas.closed_forms import ClosedForms, cells_of
from symbolic_asf.model.states import Sample, locus_sizes

TOLERATED_ERROR = 0.1
_BITS = 64


class Strengths(NamedTuple):
    """The numbers t1, V, R and √W of a sample. Each is in the units of ρ."""

    first: arb
    spread: arb
    rate: arb
    singly: arb


def _alike_factors(forms: ClosedForms, side: int, margin: tuple[int, ...]) -> list[arb]:
    """For each allele at one locus, 1 − Q_i/Q: what a pair that shares it contributes there.

    Q is the probability of the one-locus sample, and Q_i that of the sample less one copy of the
    allele. No pair shares an allele with fewer than two copies, so its factor is never used.
    """
    if forms.model:
        Q = (forms.margin_A, forms.margin_B)[side](margin)
        return [1 - arb(Q(i)) / arb(Q()) if count > 1 else arb(0) for i, count in enumerate(margin)]
    # Under Ewens' formula the ratio is known without Q, which is slow to find for a huge sample.
    others = arb(sum(margin) - 1 + forms.thetas[side])
    return [1 - others / (count - 1) if count > 1 else arb(0) for count in margin]


def _pair_sums(sample: Sample, at_A: list[arb], at_B: list[arb]) -> tuple[arb, arb]:
    """t1 = q1/q0, and the spread V, from the factors of the alleles at each locus.

    A pair of fully typed gametes contributes a product of one factor for each locus. The factor is
    1 if the two differ there. The sum of the products is the paper's (3.5), over q0.
    """
    only_A, only_B = ([comb(count, 2) for count in sums] for sums in (sample.c_A, sample.c_B))
    classes = []  # each is a number of pairs, and what one of them contributes
    for i, row in enumerate(sample.c):
        for j, count in enumerate(row):
            if count > 1:
                classes.append((pairs := comb(count, 2), at_A[i] * at_B[j]))
                only_A[i] -= pairs
                only_B[j] -= pairs
    classes += [*zip(only_A, at_A, strict=True), *zip(only_B, at_B, strict=True)]
    classes.append((comb(sample.totals[2], 2) - sum(pairs for pairs, _ in classes), arb(1)))
    total = sum((pairs * each for pairs, each in classes), arb(0))
    squares = sum((pairs * each * each for pairs, each in classes), arb(0))
    return total.mid(), squares.mid().sqrt().mid()


def _single_sums(sample: Sample, at_A: list[arb], at_B: list[arb], thetas: arb) -> arb:
    """W: the first of the six terms of σ, and an estimate of q2(a, b, 0), both over q0.

    At one locus, a gamete's weight is the sum of the factors of its pairs with all the others. The
    estimate is the source term of the paper's (3.7), times the time for which one lineage lasts.
    """
    weights_A, weights_B = (
        [size - count + (count - 1) * x for count, x in zip(margin, factors, strict=True)]
        for size, margin, factors in zip(
            locus_sizes(sample), sample.margins, (at_A, at_B), strict=True
        )
    )
    linked = sum(
        (count * weights_A[i] * weights_B[j] for (i, j), count in cells_of(sample.c).items()),
        arb(0),
    )
    A, B = sample.margins
    source = 4 * sum(map(mul, A, weights_A)) * sum(map(mul, B, weights_B))
    return (2 * abs(linked) + abs(source) / (sum(A) + sum(B) + thetas)).mid()


def strengths(forms: ClosedForms, sample: Sample) -> Strengths:
    """What the rule needs to know of a sample, in time proportional to the size of its matrix."""
    # The weights of gametes are differences of numbers near n, so a huge n needs more bits.
    with working_precision(_BITS + 4 * sample.n.bit_length()):
        at_A, at_B = (_alike_factors(forms, *locus) for locus in enumerate(sample.margins))
        thetas = arb(sum(forms.thetas))
        singly = _single_sums(sample, at_A, at_B, thetas).sqrt().mid()
        return Strengths(*_pair_sums(sample, at_A, at_B), (sample.n + thetas).mid(), singly)


def _crossing(
    ratios: Sequence[float], first: float, spread: float, rate: float, singly: float
) -> float:
    """The largest ρ at which the two omitted terms could make the sum wrong by 10%."""
    known, order = [1.0, *ratios], len(ratios)
    sizes = [0.0, *(max(abs(ratio), spread**k / factorial(k)) for k, ratio in enumerate(known))]
    for k in (order, order + 1):
        from_last = abs(first) / (k + 1) + k * (rate + spread / 3)
        from_earlier = spread**2 / (k + 1) + (k * rate) ** 2 / 10
        sizes.append(from_last * sizes[-1] + from_earlier * sizes[-2] + (k == 1) * singly**2)
    # The error is relative to the truth, which may be the sum less the omitted terms.
    weight = 1 + 1 / TOLERATED_ERROR
    roots = np.roots([*known, -weight * sizes[-2], -weight * sizes[-1]])
    return float(roots.real[roots.imag == 0].max())


def least_trusted_rho(
    forms: ClosedForms, sample: Sample, ratios: Sequence[arb | fmpq | float]
) -> arb:
    """The ρ from which a truncated series is expected to be within 10% of the probability.

    Args:
        forms: The closed forms, at rational mutation rates.
        sample: The counts of gametes.
        ratios: q1/q0, q2/q0 and so on, up to the order of the series. At order 0 there are none.

    Returns:
        A ball of radius 0, since the value may be beyond the range of floats. It is 0 if the
        probability does not depend on ρ.
    """
    if not all(forms.thetas) or min(locus_sizes(sample)) < 2:
        return arb(0)
    found = strengths(forms, sample)
    with working_precision(_BITS):
        # In this unit of ρ, every number in the rule is at most about 1, and fits in a float.
        unit = max(abs(x).mid() for x in found)
        scaled = [float(arb(ratio) / unit**k) for k, ratio in enumerate(ratios, 1)]
        return (unit * _crossing(scaled, *(float(x / unit) for x in found))).mid()
