"""A finished table, and LDhat's file format."""

from __future__ import annotations

import gzip
import os
from collections.abc import Iterator
from contextlib import nullcontext
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from symbolic_asf.arguments import plain, whole_number
from symbolic_asf.errors import InputError
from symbolic_asf.model.states import Sample
from symbolic_asf.running.files import atomic_write, require_writable
from symbolic_asf.running.progress import progress
from symbolic_asf.tables import rows
from symbolic_asf.tables.grid import header_line

_ROWS_AT_ONCE = 2000


def _two_by_two(sample: Sample) -> np.ndarray:
    """The matrix c, with zeros for a second allele that the sample does not list."""
    return np.pad(np.array(sample.c), [(0, max(2 - sample.K, 0)), (0, max(2 - sample.L, 0))])


class LikelihoodTable:
    """Natural logs of the probabilities of ordered samples of ``n`` haplotypes.

    ``log_probabilities[r, k]`` is for ``configurations[r]`` = (n00, n01, n10, n11) at ``rhos[k]``.
    These are the rows of LDhat's file. ``table[n00, n01, n10, n11]`` gives the values for any
    configuration at all, as does ``table[sample]``.
    """

    def __init__(self, n: int, theta: Fraction, grid: list[Fraction], logs: np.ndarray) -> None:
        self.n, self.theta, self._grid, self._logs = n, theta, grid, logs
        self.rhos = np.array([float(x) for x in grid])
        self.configurations = rows.configurations(n)[: rows.polymorphic_count(n)]

    @property
    def log_probabilities(self) -> np.ndarray:
        """A row for each configuration, and a column for each value of ρ."""
        return self._logs[: len(self.configurations)]

    def __getitem__(self, configuration: Any) -> np.ndarray:
        if isinstance(configuration, Sample) and configuration.n == configuration.totals[2]:
            configuration = _two_by_two(configuration)
        entries = np.array(plain(configuration), dtype=object)
        if entries.ndim > 1 and entries.shape != (2, 2):
            shape = " by ".join(map(str, entries.shape))
            raise InputError(f"a table has two alleles at each site, but these counts are {shape}")
        counts = [whole_number(x, "a count") for x in entries.flat] if entries.size == 4 else []
        if sum(counts) != self.n:
            raise InputError(
                f"a configuration is four counts n00, n01, n10, n11 that sum to {self.n}"
            )
        return self._logs[rows.position(*counts)]

    def __repr__(self) -> str:
        return (
            f"<table for n = {self.n} and theta = {float(self.theta):g}: "
            f"{len(self.configurations):,} configurations at {len(self.rhos)} values of rho "
            f"from {self.rhos[0]:g} to {self.rhos[-1]:g}>"
        )

    def _text(self) -> Iterator[str]:
        count = len(self.configurations)
        yield f"{self.n} {count}\n1 {float(self.theta)!r}\n{header_line(self._grid)}\n\n\n"
        line = "%d # %d %d %d %d :" + " %.12f" * len(self.rhos) + "\n"
        with progress("Writing", count) as advance:
            for start in range(0, count, _ROWS_AT_ONCE):
                part = slice(start, start + _ROWS_AT_ONCE)
                pairs = zip(
                    self.configurations[part].tolist(),
                    self.log_probabilities[part].tolist(),
                    strict=True,
                )
                yield "".join(line % (k, *x, *logs) for k, (x, logs) in enumerate(pairs, start + 1))
                advance(min(_ROWS_AT_ONCE, count - start))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write LDhat's format, whole or not at all. A name that ends in .gz is gzipped."""
        require_writable(Path(path))
        write_table(self, Path(path))


def write_table(table: LikelihoodTable, path: Path, drafts: Path | None = None) -> None:
    """Write ``table`` to ``path``, by way of a draft in the folder ``drafts``."""
    with atomic_write(path, drafts) as raw:
        zipped = path.name.lower().endswith(".gz")
        with gzip.GzipFile("", "wb", 4, raw, mtime=0) if zipped else nullcontext(raw) as stream:
            for text in table._text():
                stream.write(text.encode("ascii"))
