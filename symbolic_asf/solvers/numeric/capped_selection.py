"""The probability under a finite σ, between rigorous bounds.

Selection adds gametes without end, so its recursion is cut off at a *cap* on the gametes typed at
a selected locus. Written with no negative term, the solution rises with the values beyond the cap.
Taking those as 0 gives a lower bound, and taking them as large as such a probability can be gives
an upper bound. The cap is raised until the two bounds agree to the digits asked for.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Iterable
from itertools import product

from flint import arb, fmpq
from sympy.utilities.iterables import strongly_connected_components

from symbolic_asf.algebra.balls import bits_for, is_accurate
from symbolic_asf.algebra.domains import Rationals
from symbolic_asf.algebra.global_settings import working_precision
from symbolic_asf.errors import InputError
from symbolic_asf.events import Coalescence, Migration
from symbolic_asf.model.gametes import Gamete, Gametes
from symbolic_asf.process import Process
from symbolic_asf.recursions.process import forms
from symbolic_asf.recursions.process.recursion import ProcessRecursion
from symbolic_asf.running import timings
from symbolic_asf.running.budget import require_memory, require_time, within_budget
from symbolic_asf.solvers import cost
from symbolic_asf.solvers.numeric.sparse import FixedRates
from symbolic_asf.solvers.process_plan import listed, numeric_rates

_log = logging.getLogger("symbolic_asf")


def _first_cap(sample: Gametes, process: Process, digits: int) -> int:
    """Lineages branch at rate σ each and merge in pairs, so their number is roughly Poisson."""
    fitnesses = [forms.fitnesses(process, locus) for locus in forms.selected_loci(process)]
    size = sum(float(1 / x.rate) for x in process.events_of(Coalescence) if x.rate != 0) or 1
    mean = min(size * max(float(max(x) - min(x)) for x in fitnesses), 1e9)
    cap, rarity = max(sample.n, math.ceil(mean)), 0.0
    while rarity < (digits + 4) * math.log(10):
        cap += 1
        rarity += math.log(cap / max(mean, 1e-300))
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


def _between_bounds(sample: Gametes, process: Process, cap: int, digits: int) -> arb:
    lone = _lone_gametes(sample, process)
    samples, pinned = [sample, *lone], lone[0] if lone else None
    recursion = ProcessRecursion(process, samples, forms.Form.POSITIVE, cap=cap, pinned=pinned)
    graph = listed(recursion, samples, expected=cap ** len(recursion.selected))
    # Elimination cannot be stopped, and the largest wave is one coupled system.
    largest = max(map(len, graph.waves))
    require_time(timings.sparse_elimination(largest, cap))
    require_memory(cost.elimination_bytes(largest, cap))
    system = FixedRates(graph, numeric_rates(graph, digits), sweep=False)
    edge = graph.columns[:, : graph.boundary].T.tolist()
    is_pinned, is_empty = [x == recursion.pinned for x in edge], [not any(x) for x in edge]

    def solved(boundary: Iterable[bool | fmpq], accuracy: int) -> list[arb]:
        if balls := system.enclose([fmpq(1) * x for x in boundary], accuracy):
            return balls
        raise InputError(
            "under selection this probability is 0, or too small or ill-conditioned for double "
            "precision: series(..., around=(sigma, 0)) is exact"
        )

    beyond = [
        fmpq(0) if pin or empty else Rationals().convert(recursion.upper_bound(column))
        for column, pin, empty in within_budget(zip(edge, is_pinned, is_empty, strict=True))
    ]
    # The solver needs solutions above 0, so each gap is widened by a tiny part of the whole.
    finer, tiny = digits + 1 + 3 * bool(lone), fmpq(1, 10 ** (digits + 6))
    known = [x or y for x, y in zip(is_pinned, is_empty, strict=True)]
    lower = solved(known, finer)
    gaps = solved((x + tiny * y for x, y in zip(beyond, known, strict=True)), 1)
    with working_precision(bits_for(digits) + 64):
        bounds = [x.union(x + gap) for x, gap in zip(lower, gaps, strict=True)]
        if lone:  # the pinned probability was taken as 1, which is too much by ``surplus``
            shares = solved(is_pinned, finer)
            surplus = (sum(bounds[1:]) - 1) / sum(shares[1:])
            bounds[0] -= surplus * shares[0]
    _log.info("a cap of %d gametes gives %d states, and the bounds %s", cap, len(graph), bounds[0])
    return bounds[0]


def enclose_under_selection(sample: Gametes, process: Process, digits: int) -> arb:
    """A ball around the probability, with ``digits`` of relative accuracy."""
    cap, aim = _first_cap(sample, process, digits), digits
    while not is_accurate(ball := _between_bounds(sample, process, cap, aim), digits):
        cap, aim = cap + max(cap // 4, 4), aim + 2
    return ball
