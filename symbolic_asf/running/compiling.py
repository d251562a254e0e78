"""Compiling tight loops to machine code with Numba, and keeping that code for the next process.

Every use of Numba goes through this module. Importing Numba is slow, so import this module only
from one that is itself imported when its loops are first needed.

The code that is kept on disk only saves time. If it is damaged, was made from other sources, or
cannot be read or written, the loop is compiled again and nothing else changes.
"""

from __future__ import annotations

import hashlib
import inspect
import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import ParamSpec, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, serialize

from symbolic_asf.running.files import atomic_write

P = ParamSpec("P")
T = TypeVar("T")
_SEAL_BYTES = hashlib.sha256().digest_size
# Numba compiles a function again for each type of integer, and for each literal, that it is given.
# Passing every position in an array through this gives them all one type.
index = cast("Callable[[int], int]", np.int64)


def compiled(
    function: Callable[P, T], *, allocates: bool = False, fused: bool = False
) -> Callable[P, T]:
    """``function`` as machine code, made at its first call in each process.

    This suits a function that only other compiled functions call, since it is kept as a part of
    each of them.

    Args:
        function: Python code of the kind that Numba can compile.
        allocates: Whether it makes arrays. If not, it runs without Numba's counting of
            references, which is faster.
        fused: Whether a product and a sum may be done as one step, with one rounding.
    """
    options = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True, "_nrt": allocates}
    fastmath = {"contract"} if fused else False
    return cast("Callable[P, T]", numba.njit(function, fastmath=fastmath, **options))


def cached(
    function: Callable[P, T], *, allocates: bool = False, fused: bool = False
) -> Callable[P, T]:
    """As :func:`compiled`, and kept on disk where that is possible.

    The kept code is renewed when any module in the folder of ``function`` changes. So the compiled
    functions and the constants that it uses must all be defined in that folder.
    """
    result = compiled(function, allocates=allocates, fused=fused)
    with suppress(Exception):  # for instance, no folder can be written
        result._cache = _OptionalCache(function)  # type: ignore[attr-defined]
    return result


def is_ready(function: Callable[..., object]) -> bool:
    """Whether a function from :func:`cached` has been compiled, by this process or an earlier."""
    with suppress(Exception):
        return bool(function.signatures or function._cache._cache_file.is_current())  # type: ignore[attr-defined]
    return False


def source_digest(module_file: str | None = None) -> str:
    """A hash of this module and of all those in the folder of a module, by default the caller."""
    folder = Path(module_file or inspect.stack(0)[1].filename).parent
    sources = [Path(__file__), *sorted(folder.glob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


class _SealedFiles:
    """Compiled code on disk: a file for each set of argument types, which begins with a checksum.

    This replaces Numba's own files, which have no checksum, so that damaged machine code is run.
    Numba also writes its index before the code, so a full disk can leave a new index that points
    to old code. Here the checksum covers the code and all that it was made from. A hash of the
    latter alone ends the file, which tells whether it is current to a caller who has no arguments.
    """

    def __init__(self, prefix: Path, made_from: str) -> None:
        self._prefix, self._made_from = prefix, made_from
        self._ending = hashlib.sha256(made_from.encode()).digest()

    def _paths(self) -> Iterator[Path]:
        return self._prefix.parent.glob(f"{self._prefix.name}.*.nbc")

    def is_current(self) -> bool:
        return any(path.read_bytes().endswith(self._ending) for path in self._paths())

    def _path(self, key: object) -> Path:
        return Path(f"{self._prefix}.{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc")

    def _seal(self, key: object, code: bytes) -> bytes:
        return hashlib.sha256(repr((self._made_from, key)).encode() + code).digest()

    def load(self, key: object) -> object:
        content = self._path(key).read_bytes().removesuffix(self._ending)
        seal, code = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
        return pickle.loads(code) if seal == self._seal(key, code) else None

    def save(self, key: object, data: object) -> None:
        code = serialize.dumps(data)
        with atomic_write(self._path(key)) as stream:
            stream.write(self._seal(key, code) + code + self._ending)

    def flush(self) -> None:
        for path in self._paths():
            path.unlink(missing_ok=True)


class _OptionalCache(caching.FunctionCache):
    """Numba's cache of one function, in which any failure counts as finding nothing."""

    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        made_from = (numba.__version__, np.__version__, source_digest(inspect.getfile(function)))
        prefix = Path(self.cache_path, self._impl.filename_base)
        self._cache_file = _SealedFiles(prefix, " ".join(made_from))

    def load_overload(self, signature: object, context: object) -> object:
        with suppress(Exception):
            return super().load_overload(signature, context)
        return None

    def save_overload(self, signature: object, result: object) -> None:
        with suppress(Exception):
            super().save_overload(signature, result)
