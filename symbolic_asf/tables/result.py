"""``LikelihoodTable``, which ``table`` and ``read_table`` return: look samples up, or save it."""

from __future__ import annotations

import os
from fractions import Fraction
from pathlib import Path

import numpy as np

from symbolic_asf.errors import InputError
from symbolic_asf.model.aliases import CountsByAllele, Rate
from symbolic_asf.model.states import Sample
from symbolic_asf.running.files import atomic_write
from symbolic_asf.tables import rows
from symbolic_asf.tables.files import ldhat, pyrho
from symbolic_asf.tables.files.formats import Format, require_destination
from symbolic_asf.tables.history import positive
from symbolic_asf.tables.lookup import completions, row_of


class LikelihoodTable:
    """A lookup table of two-locus likelihoods, as ``table`` and ``read_table`` return it.

    It holds the natural log of the probability of each ordered sample of ``n`` haplotypes, at two
    sites with two alleles each. A *configuration* is the counts of the haplotypes 00, 01, 10, 11.

    ``log_probabilities[r, k]`` is for ``configurations[r]`` = (n00, n01, n10, n11) at ``rhos[k]``.
    These are the rows of LDhat's file. ``table[n00, n01, n10, n11]`` gives the values for any
    configuration at all. ``table[sample]`` also takes a sample that is partly typed or smaller
    than ``n``, and sums over its completions.

    ``sizes`` and ``times`` are the history, relative to N and in units of 2N generations. They,
    ``theta`` and ``mu`` are ``None`` in a table that was read from a file that does not give them.

    Args:
        n: The number of haplotypes.
        theta: The mutation rate at each site, if it is known.
        grid: The values of ρ.
        logs: The log probabilities, with a row for each configuration and a column for each ρ.

    >>> import symbolic_asf as asf
    >>> asf.table(4, 0.01, "2,10")[2, 0, 0, 2].shape
    (2,)
    """

    # Defaults on the class, since a table that was pickled without them is for a constant size.
    sizes: tuple[float, ...] | None = (1.0,)
    times: tuple[float, ...] | None = ()
    mu: Fraction | None = None

    def __init__(
        self, n: int, theta: Fraction | None, grid: list[Fraction], logs: np.ndarray
    ) -> None:
        self.n, self.theta, self._grid, self._logs = n, theta, grid, logs
        self.rhos = np.array([float(x) for x in grid])
        self.configurations = rows.configurations(n)[: rows.polymorphic_count(n)]

    @property
    def log_probabilities(self) -> np.ndarray:
        """The table as an array: a row for each configuration, and a column for each value of ρ.

        >>> import symbolic_asf as asf
        >>> asf.table(4, 0.01, "2,10").log_probabilities.shape
        (7, 2)
        """
        return self._logs[: len(self.configurations)]

    def __getitem__(self, configuration: Sample | CountsByAllele) -> np.ndarray:
        if isinstance(configuration, Sample):
            chosen, ways = completions(self.n, configuration)
        else:
            chosen, ways = np.array([row_of(self.n, configuration)]), np.zeros(1)
        if chosen.max() >= len(self._logs):
            raise InputError(
                "a table's file has rows only for samples in which each site shows both alleles"
            )
        terms = self._logs[chosen] + ways[:, None]
        largest = terms.max(axis=0)
        return largest + np.log(np.exp(terms - largest).sum(axis=0))

    def __repr__(self) -> str:
        theta = "" if self.theta is None else f" and theta = {float(self.theta):g}"
        history = f", over {len(self.times) + 1} epochs" if self.times else ""
        return (
            f"<table for n = {self.n}{theta}{history}: "
            f"{len(self.configurations):,} configurations at {len(self.rhos)} values of rho "
            f"from {self.rhos[0]:g} to {self.rhos[-1]:g}>"
        )

    def write(
        self, path: str | os.PathLike[str], *, format: Format = "ldhat", mu: Rate | None = None
    ) -> None:
        """Save the table for LDhat, LDhelmet or pyrho. The file appears whole or not at all.

        Args:
            path: The file. LDhat's format is gzipped if the name ends in .gz.
            format: ``"ldhat"`` for text, or ``"pyrho"`` for HDF5, which needs pyrho's grid of ρ.
            mu: The mutation rate per site and generation, which pyrho's format needs. Left out, it
                is the rate that the table was made with.

        Returns:
            Nothing.

        >>> import tempfile
        >>> import symbolic_asf as asf
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     asf.table(4, 0.01, "2,10").write(f"{folder}/n4.txt")
        ...     Path(folder, "n4.txt").read_text().splitlines()[:3]
        ['4 7', '1 0.01', '2 10.0']
        """
        rate = self.mu if mu is None else positive(mu, "mu")
        require_destination(Path(path), format, self._grid, rate)
        write_table(self, Path(path), format, rate)


def write_table(
    table: LikelihoodTable,
    path: Path,
    format: Format,
    mu: Fraction | None,
    drafts: Path | None = None,
) -> None:
    """Write ``table`` to ``path``, by way of a draft in the folder ``drafts``."""
    if table.theta is None:
        raise InputError("the table's file did not give theta: set its .theta before writing it")
    theta, logs = positive(table.theta, "theta"), table.log_probabilities
    with atomic_write(path, drafts) as stream:
        if format == "pyrho" and mu:
            stream.write(pyrho.image(table.n, logs, theta, mu, table.sizes, table.times))
        else:
            zipped = path.name.lower().endswith(".gz")
            ldhat.write(stream, table.n, theta, table._grid, logs, zipped)
