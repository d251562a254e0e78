"""The probability under a finite σ, between rigorous bounds.

Selection adds gametes without end, so its recursion is cut off at a *frontier* of states that the
sample's ancestry seldom reaches. Written with no negative term, the solution rises with the values
on the frontier. Taking those as 0 gives a lower bound, and taking them as large as they can be
gives an upper bound. The frontier is pushed out until the bounds agree to the digits asked for.
"""

from __future__ import annotations

import logging
import math
import sys
from collections.abc import Iterable
from functools import cache
from itertools import count, product

import sympy
from flint import arb, fmpq
from sympy.utilities.iterables import strongly_connected_components

from symbolic_asf.algebra.balls import bits_for, is_accurate
from symbolic_asf.algebra.global_settings import working_precision
from symbolic_asf.errors import InputError
from symbolic_asf.events import Migration
from symbolic_asf.model.gametes import Gamete, Gametes
from symbolic_asf.process import Process
from symbolic_asf.recursions.graph import Graph
from symbolic_asf.recursions.process import forms
from symbolic_asf.recursions.process.likely_states import MOST_GAMETES, LikelyStates, rarity_in_bits
from symbolic_asf.recursions.process.recursion import ProcessRecursion
from symbolic_asf.running import timings
from symbolic_asf.solvers.numeric.sparse import FixedRates
from symbolic_asf.solvers.process_plan import as_rational, numeric_rates, watched_growth

_MOST_EXPONENT = 200
_log = logging.getLogger("symbolic_asf")


def _lone_gametes(sample: Gametes, process: Process) -> list[Gametes]:
    """Samples of one gamete whose probabilities add up to 1, the fittest first, if any are needed.

    Where every mutation depends on the parent, a locus is never forgotten, and the recursion fixes
    the probabilities only up to a factor. So the first of these is *pinned*: its probability is
    taken as an unknown, and is found in the end from that sum.
    """
    choices: list[Iterable[int | None]] = [[None]] * len(process.loci)
    for locus, mutation in enumerate(process.mutations):
        met = locus in forms.selected_loci(process) or sample.margins[locus]
        kept = locus not in forms.forgettable_loci(process)
        if met and kept and mutation.P and not forms.forgets_parent(mutation.P):
            fitness = forms.fitnesses(process, locus)
            choices[locus] = sorted(range(len(fitness)), key=fitness.__getitem__, reverse=True)
    if all(x == [None] for x in choices):
        return []
    # Components come in the reverse order of the paths, so lineages end up in the first.
    paths = [(x.source, x.dest) for x in process.events_of(Migration) if x.rate != 0]
    start = sample.tally[0][0].deme
    demes = strongly_connected_components(([start, *set(process.demes) - {start}], paths))[0]
    return [Gametes.of([Gamete(alleles, demes[0])]) for alleles in product(*choices)]


def _between_bounds(graph: Graph, recursion: ProcessRecursion, digits: int) -> arb | None:
    """A ball around the probability, unless no history within the frontier explains the sample.

    Its width is that between the bounds, and the rounding errors of a solution to ``digits``.
    """
    # The largest wave is one coupled system. Under strong selection it is a long, thin band, which
    # suits elimination. With several selected loci it is too thick for anything but iteration.
    largest, depth = max(map(len, graph.waves), default=1), recursion.sizes(graph.columns).max()
    sweeps = 0 if timings.elimination_is_quicker(largest, int(depth)) else sys.maxsize
    system = FixedRates(graph, numeric_rates(graph, digits), sweeps)
    edge = graph.columns[:, : graph.boundary]
    known, typed = recursion.on_boundary(edge).tolist(), (edge[-1] > 0).tolist()
    ceilings = [fmpq(1, 2**x) for x in rarity_in_bits(recursion, edge).tolist()]
    lower = system.enclose([fmpq(x) for x in known], digits)
    # The solver needs solutions above 0, so the gap is widened by a tiny part of the whole.
    tiny = fmpq(1, 10 ** (digits + 3))
    gaps = lower and system.enclose(
        [tiny if x else y for x, y in zip(known, ceilings, strict=True)], 1
    )
    if not (lower and gaps):
        return None
    with working_precision(bits_for(digits) + 64):
        bounds = [x.union(x + gap) for x, gap in zip(lower, gaps, strict=True)]
        if not recursion.pinned:
            return bounds[0]
        shares = system.enclose([fmpq(x and y) for x, y in zip(known, typed, strict=True)], digits)
        # The pinned probability was taken as 1, which is too much by the first factor here.
        return shares and bounds[0] - (sum(bounds[1:]) - 1) / sum(shares[1:]) * shares[0]


def enclose_under_selection(sample: Gametes, process: Process, digits: int) -> arb:
    """A ball around a probability that is not 0, with ``digits`` of relative accuracy."""
    lone = _lone_gametes(sample, process)
    samples, pinned = [sample, *lone], lone[0] if lone else None
    recursion = ProcessRecursion(
        process, samples, forms.Form.POSITIVE, selective_steps=MOST_GAMETES, pinned=pinned
    )
    value_of = cache(lambda rate: float(as_rational(sympy.S.One * rate[1], 15)))
    states, exponent, known_digits = LikelyStates(recursion, samples, value_of), 7.0, 0.0
    for aim in count(digits + 1 + 3 * bool(lone)):
        with watched_growth(recursion, sample) as on_growth:
            graph = states.graph(10**-exponent, on_growth)
        # A first, rough pass shows how small a weight must be followed.
        ball = _between_bounds(graph, recursion, aim if known_digits > 0 else min(aim, 8))
        _log.info("%d states give the bounds %s", len(graph), ball)
        if ball is not None and is_accurate(ball, digits):
            break
        if exponent > _MOST_EXPONENT:
            raise InputError(
                "under selection this probability is too small, or its equations are too "
                "ill-conditioned, for so many digits: series(..., around=(sigma, 0)) is exact"
            )
        known_digits = 0 if ball is None else max(ball.rel_accuracy_bits() * math.log10(2), 0)
        exponent += 1.2 * (digits + 2 - known_digits) if known_digits else 4
    return ball
