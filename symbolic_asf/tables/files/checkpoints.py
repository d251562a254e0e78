"""Saving each finished column of a table (one value of ρ), so that a run that is killed can resume.

A column's file is named after a hash of everything that the column depends on, and has that text
inside as well. A column that is damaged, or fails the checks of a fresh one, is computed again.
"""

from __future__ import annotations

import hashlib
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from pathlib import Path

import numpy as np

from symbolic_asf.errors import ComputationError
from symbolic_asf.running.files import DRAFTS, atomic_write, require_writable
from symbolic_asf.tables.history import CONSTANT, History
from symbolic_asf.tables.method.column import check_column

FORMAT = 1


class Checkpoints:
    """The columns of one n, θ and history, in a folder beside the table's file."""

    def __init__(self, table: Path, size: int, theta: Fraction, history: History) -> None:
        self.folder, self.size, self.theta = table.with_name(f"{table.name}.parts"), size, theta
        self.history = history
        self._history_text = "" if history == CONSTANT else f" {history}"
        if self.folder.exists():
            require_writable(self.folder / "column")

    def _key(self, rho: Fraction) -> str:
        rates = f"theta={self.theta} rho={rho}"
        return f"symbolic-asf column {FORMAT}: n={self.size} {rates}{self._history_text}"

    def _path(self, rho: Fraction) -> Path:
        return self.folder / f"{hashlib.sha256(self._key(rho).encode()).hexdigest()[:24]}.npz"

    def load(self, rho: Fraction) -> np.ndarray | None:
        """A finished column, if there is a sound one."""
        unsound = OSError, EOFError, ValueError, KeyError, zipfile.BadZipFile, ComputationError
        with suppress(*unsound), self._path(rho).open("rb") as stream:
            stored = np.lib.npyio.NpzFile(stream)
            if str(stored["key"]) == self._key(rho):
                check_column(self.size, self.theta, logs := stored["logs"], self.history)
                return logs
        return None

    def save(self, rho: Fraction, logs: np.ndarray) -> None:
        """Keep a column."""
        with self.reporting_failure(f"cannot save a column in {self.folder}"):
            self.folder.mkdir(exist_ok=True)
            with atomic_write(self._path(rho)) as stream:
                np.savez(stream, key=self._key(rho), logs=logs)

    @contextmanager
    def reporting_failure(self, what: str) -> Iterator[None]:
        """Make a write that fails, as on a full disk, say that the work so far is not lost."""
        try:
            yield
        except OSError as error:
            message = f"{what}: {error.strerror or error}"
            if any(self.folder.glob("*.npz")):
                message += (
                    f". The finished columns are kept in {self.folder}: "
                    "remove the cause and repeat the run, and they are not computed again"
                )
            raise (
                OSError(error.errno, message) if error.errno else type(error)(message)
            ) from error

    def clear(self, rhos: list[Fraction]) -> None:
        """Remove these columns and any drafts, and the folder if nothing else is in it."""
        for path in [*map(self._path, rhos), *self.folder.glob(DRAFTS)]:
            path.unlink(missing_ok=True)
        with suppress(OSError):
            self.folder.rmdir()
