"""How the loops over particles are compiled, and kept for the next process."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import ParamSpec, TypeVar, cast

import numba
import numpy as np

P = ParamSpec("P")
T = TypeVar("T")
# The loops allocate nothing, so they can do without Numba's counting of references (_nrt).
_OPTIONS = {"error_model": "numpy", "nogil": True, "_nrt": False, "no_cfunc_wrapper": True}
# Numba compiles a function again for each type of integer, and for each literal, that it is given.
index = cast("Callable[[int], int]", np.int64)


def compiled(function: Callable[P, T]) -> Callable[P, T]:
    """``function`` as machine code, made at its first call."""
    return cast("Callable[P, T]", numba.njit(**_OPTIONS)(function))


def cached(function: Callable[P, T]) -> Callable[P, T]:
    """As :func:`compiled`, and kept on disk if any folder for that can be written."""
    try:
        return cast("Callable[P, T]", numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return compiled(function)


def source_digest() -> str:
    """Changes with any module here. Numba itself watches only the file of a cached function."""
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
