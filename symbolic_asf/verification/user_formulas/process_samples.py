"""Every small sample that a declared process allows, for ``check`` to sweep."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import product

import numpy as np

from symbolic_asf.model.aliases import Label
from symbolic_asf.model.gametes import Gamete, Gametes
from symbolic_asf.process import Process
from symbolic_asf.recursions.process.packing import Packing
from symbolic_asf.recursions.process.relabelling import relabel
from symbolic_asf.recursions.register import distinct
from symbolic_asf.running import timings
from symbolic_asf.running.budget import require_time, within_budget

LABELLINGS = "the commonest allele first at each locus with infinite alleles, and the reverse"


def _one_more(process: Process, sample: Counter[Gamete]) -> Iterator[Gamete]:
    """The gametes that could join a sample: under infinite alleles, with at most one new allele."""

    def alleles(locus: int) -> range:
        P, seen = process.mutations[locus].P, {x.alleles[locus] for x in sample} - {None}
        return range(len(P) if P else len(seen) + 1)

    choices = [[*alleles(locus), None] for locus in range(len(process.loci))]
    return (
        Gamete(x, deme) for x in product(*choices) for deme in process.demes if set(x) != {None}
    )


def small_samples(process: Process, most: int) -> list[Gametes]:
    """The samples of up to ``most`` gametes, smallest first, with few repeats under other names.

    The gametes may be typed at any of the loci, and may come from any of the demes.
    """
    anonymous = [x for x, mutation in enumerate(process.mutations) if mutation.P is None]
    alleles = [range(len(x.P) if x.P else most) for x in process.mutations]
    packing = Packing(alleles, process.demes, max(most, 1))
    found, level = list[Gametes](), [Counter[Gamete]()]
    for _ in range(most):
        require_time(timings.LISTING_GAMETES * len(level) * 2 ** len(process.loci))
        grown = [
            packing.column({packing.code(x): n for x, n in (sample + Counter([gamete])).items()})
            for sample in within_budget(level)
            for gamete in within_budget(_one_more(process, sample))
        ]
        columns = np.array(grown).T
        columns, _ = distinct(relabel(columns, packing, anonymous) if anonymous else columns)
        counts = map(packing.counts, sorted(columns.T.tolist()))
        level = [Counter({packing.gamete(code): n for code, n in x.items()}) for x in counts]
        found += map(Gametes.of, level)
    return found


def labellings(sample: Gametes, process: Process) -> list[Gametes]:
    """A listed sample, and the same with the names of its infinite alleles in reverse order."""
    reverse: list[dict[Label, Label]] = [
        {} if mutation.P else {x: len(margin) - 1 - x for x in range(len(margin))}
        for mutation, margin in zip(process.mutations, sample.margins, strict=True)
    ]
    other = {
        Gamete(tuple(map(dict.get, reverse, gamete.alleles, gamete.alleles)), gamete.deme): count
        for gamete, count in sample.tally
    }
    return list(dict.fromkeys([sample, Gametes.of(other)]))
