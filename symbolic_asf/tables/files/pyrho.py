"""pyrho's format: a pandas frame in HDF5, with a column for each rate per generation.

pyrho takes the last column for ρ = 100, and stores neither θ nor μ. We add those and the history as
an attribute, which it ignores.
"""

from __future__ import annotations

import json
import uuid
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import numpy as np

from symbolic_asf.errors import InputError, import_extra
from symbolic_asf.tables import rows
from symbolic_asf.tables.grid import read_grid, tidied

SIGNATURE = b"\x89HDF\r\n\x1a\n"
SPELLING = "0,0.1,10,1,100"
GRID = read_grid(SPELLING)
_KEY = "ldtable"


class Contents(NamedTuple):
    """What a file holds. Only our own files have the last four."""

    size: int
    grid: list[Fraction]
    logs: np.ndarray
    theta: Fraction | None = None
    mu: Fraction | None = None
    sizes: tuple[float, ...] | None = None
    times: tuple[float, ...] | None = None


def libraries() -> tuple[ModuleType, ModuleType]:
    """pandas and PyTables."""
    return import_extra("pandas", "pyrho"), import_extra("tables", "pyrho")


def _row_labels(size: int) -> list[str]:
    polymorphic = rows.configurations(size)[: rows.polymorphic_count(size)]
    return [" ".join(map(str, x)) for x in polymorphic.tolist()]


def image(
    size: int,
    logs: np.ndarray,
    theta: Fraction,
    mu: Fraction,
    sizes: Sequence[float] | None,
    times: Sequence[float] | None,
) -> bytes:
    """The bytes of the file. It is made in memory, as HDF5 cannot write to a stream."""
    pandas, _ = libraries()
    index = pandas.Index(_row_labels(size), dtype=object)
    frame = pandas.DataFrame(logs, index, [float(rho * mu / theta) for rho in GRID], copy=False)
    about = {"format": 1, "theta": str(theta), "mu": str(mu), "sizes": sizes, "times": times}
    in_memory = {"driver": "H5FD_CORE", "driver_core_backing_store": 0}
    with pandas.HDFStore(uuid.uuid4().hex, "w", **in_memory) as store:
        store.put(_KEY, frame, format="fixed", track_times=False)
        store.root._v_attrs.symbolic_asf = json.dumps(about)
        store.flush()
        return bytes(store.root._v_file.get_file_image())


def read(path: Path) -> Contents:
    """The contents of a file that pyrho or this package wrote."""
    pandas, tables = libraries()
    try:
        with pandas.HDFStore(path, "r") as store:
            frame, about = store.get(_KEY), getattr(store.root._v_attrs, "symbolic_asf", None)
        labels = list(frame.index)
        size, logs = sum(map(int, labels[0].split())), frame.to_numpy(float, copy=True)
        rates = frame.columns.to_numpy(float)
    except (tables.HDF5ExtError, OSError):
        raise InputError(f"cannot read {path}: the HDF5 file is damaged or cut short") from None
    except (LookupError, AttributeError, TypeError, ValueError):
        raise InputError(f"{path} is an HDF5 file, but has no table of pyrho's") from None
    if size < 2 or len(labels) != rows.polymorphic_count(size) or labels != _row_labels(size):
        raise InputError(f"{path} does not have the rows of a table for n = {size}")
    if not (len(rates) > 1 and rates[0] >= 0 and all(np.diff(rates) > 0) and rates[-1] < np.inf):
        raise InputError(f"the columns of {path} are not increasing rates of recombination")
    if not (sound := np.all(np.isfinite(logs) & (logs < 0), axis=1)).all():
        raise InputError(f"{path}, row {labels[sound.argmin()]}: a value is not a log probability")
    grid = [tidied(x) for x in (100 * rates / rates[-1]).tolist()]
    if about is None:
        return Contents(size, grid, logs)
    stored = json.loads(about)
    sizes, times = (None if stored[x] is None else tuple(stored[x]) for x in ("sizes", "times"))
    theta, mu = Fraction(stored["theta"]), Fraction(stored["mu"])
    return Contents(size, grid, logs, theta, mu, sizes, times)
