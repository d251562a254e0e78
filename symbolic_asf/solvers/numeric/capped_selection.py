"""The probability under a finite σ, between rigorous bounds.

Selection adds gametes without end, so its recursion is cut off at a *cap* on the copies of each
allele at a selected locus. Written with no negative term, the solution rises with the values beyond
the caps. Taking those as 0 gives a lower bound, and taking them as large as such a probability can
be gives an upper bound. The caps are raised until the two bounds agree to the digits asked for.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Iterable, Mapping
from itertools import count, product

import numpy as np
from flint import arb, fmpq
from sympy.utilities.iterables import strongly_connected_components

from symbolic_asf.algebra.balls import bits_for, is_accurate
from symbolic_asf.algebra.domains import objects, scaled
from symbolic_asf.algebra.global_settings import working_precision
from symbolic_asf.errors import InputError
from symbolic_asf.events import Coalescence, Migration, Split
from symbolic_asf.model.gametes import Gamete, Gametes
from symbolic_asf.process import Process
from symbolic_asf.recursions.process import forms
from symbolic_asf.recursions.process.recursion import ProcessRecursion
from symbolic_asf.running import timings
from symbolic_asf.running.budget import require_memory, require_time
from symbolic_asf.solvers import cost
from symbolic_asf.solvers.numeric.sparse import FixedRates
from symbolic_asf.solvers.process_plan import listed, numeric_rates

_log = logging.getLogger("symbolic_asf")


def _cap(sample: Gametes, process: Process, locus: int, allele: int, rarity: float) -> int:
    """A number of copies of an allele that the ancestry should pass with a chance of 10^-rarity.

    This is only a guess, which the bounds then test. Each lineage brings a copy at the rate by
    which the allele falls short of the fittest, and copies merge in pairs. Lineages that are typed
    at other loci also take up the fitter alleles, and pass them on by splitting.
    """
    fitness = [float(x) for x in forms.fitnesses(process, locus)]
    size = sum(float(1 / x.rate) for x in process.events_of(Coalescence) if x.rate != 0) or 1
    splitting = sum(float(x.rate) for x in process.events_of(Split))
    branching = min(size * (max(fitness) - fitness[allele]), 1e6)
    inflow = size * (sample.n * min(fitness[allele] - min(fitness), splitting) + 1)
    cap = sample.margins[locus].get(allele, 0) + 1
    rarity += math.sqrt(branching) / 2  # strong selection also makes some samples improbable
    while rarity > 0 and cap < 1e7:
        cap += 1
        rarity -= max(math.log10(cap**2 / (branching * (cap + sample.n) + inflow)), 0)
    return cap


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


def _between_bounds(
    sample: Gametes, process: Process, caps: Mapping[tuple[int, int], int], digits: int
) -> tuple[arb, list[arb]]:
    """A ball around the probability, and how much of its width is due to each cap."""
    lone = _lone_gametes(sample, process)
    samples, pinned = [sample, *lone], lone[0] if lone else None
    recursion = ProcessRecursion(process, samples, forms.Form.POSITIVE, caps=caps, pinned=pinned)
    graph = listed(recursion, samples, expected=(longest := max(caps.values())))
    # Elimination cannot be stopped, and the largest wave is one coupled system.
    largest = max(map(len, graph.waves))
    require_time(timings.sparse_elimination(largest, longest))
    require_memory(cost.elimination_bytes(largest, longest))
    system = FixedRates(graph, numeric_rates(graph, digits), sweep=False)

    def solved(boundary: np.ndarray, accuracy: int) -> list[arb]:
        if balls := system.enclose([fmpq(1) * x for x in boundary.tolist()], accuracy):
            return balls
        raise InputError(
            "under selection this probability is 0, or too small or ill-conditioned for double "
            "precision: series(..., around=(sigma, 0)) is exact"
        )

    edge = graph.columns[:, : graph.boundary]
    beyond, most = recursion.beyond_caps(edge), objects(recursion.upper_bounds(edge))
    known, finer = ~np.any(beyond, axis=0), digits + 1 + 3 * bool(lone)
    lower = solved(known, finer)
    # The solver needs solutions above 0, so each gap is widened by a tiny part of the whole.
    widening = scaled(known.astype(object), fmpq(1, 10 ** (finer + 3)))
    gaps = [solved(most * x + widening, 1) for x in beyond]
    with working_precision(bits_for(finer) + 64):
        bounds = [x.union(x + sum(gap)) for x, *gap in zip(lower, *gaps, strict=True)]
        if lone:  # the pinned probability was taken as 1, which is too much by ``surplus``
            shares = solved(known & edge.any(axis=0), finer)
            surplus = (sum(bounds[1:]) - 1) / sum(shares[1:])
            bounds[0] -= surplus * shares[0]
        widths = [sum(x / y for x, y in zip(gap, lower, strict=True)) for gap in gaps]
    _log.info(
        "caps of %s give %d states, and the bounds %s", [*caps.values()], len(graph), bounds[0]
    )
    return bounds[0], widths


def enclose_under_selection(sample: Gametes, process: Process, digits: int) -> arb:
    """A ball around the probability, with ``digits`` of relative accuracy."""
    rarities = {
        (locus, allele): digits + 3.0
        for locus in forms.selected_loci(process)
        for allele in range(len(forms.fitnesses(process, locus)))
    }
    for aim in count(digits, 2):
        caps = {x: _cap(sample, process, *x, rarity) for x, rarity in rarities.items()}
        ball, widths = _between_bounds(sample, process, caps, aim)
        if is_accurate(ball, digits):
            break
        missing = min((bits_for(digits) - ball.rel_accuracy_bits()) * math.log10(2), digits + 10)
        for allele, width in zip(rarities, widths, strict=True):
            below_widest = float((max(x.mid() for x in widths) / width.mid()).log()) / math.log(10)
            rarities[allele] += max(missing + 3 - below_widest, 0)
    return ball
