"""The formats in which a table can be written, and what each of them needs.

This is checked before a table is computed, so that hours of work do not end in a refusal to write.
"""

from __future__ import annotations

import reprlib
from fractions import Fraction
from pathlib import Path
from typing import Literal

from symbolic_asf.errors import InputError, warn_of_input
from symbolic_asf.running.files import require_writable
from symbolic_asf.tables.files import pyrho

Format = Literal["ldhat", "pyrho"]
_HDF_ENDINGS = ".hdf", ".hdf5", ".h5"


def require_destination(
    path: Path | None, format: Format, grid: list[Fraction], mu: Fraction | None
) -> None:
    """Raise if such a table could not be written, and warn of a name that misleads."""
    if format not in ("ldhat", "pyrho"):
        raise InputError(f'format must be "ldhat" or "pyrho", not {reprlib.repr(format)}')
    if format == "pyrho" and mu is None:
        raise InputError("pyrho's table is in rates per generation, so it needs mu (--mu)")
    if format == "pyrho" and grid != pyrho.GRID:
        raise InputError(f"pyrho's table has a grid of its own, {pyrho.SPELLING}: give no other")
    if path is None:
        return
    require_writable(path)
    if format == "pyrho":
        if path.suffix.lower() == ".gz":
            raise InputError("pyrho does not read a gzipped table: end the name in .hdf")
        pyrho.libraries()
    elif path.suffix.lower() in _HDF_ENDINGS:
        warn_of_input(
            f"{path} will be text in LDhat's format, which pyrho cannot read; "
            'for HDF5, give format="pyrho" (--format pyrho)'
        )
