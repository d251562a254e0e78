"""The function ``read_table``, which tells the format of a table's file and reads it."""

from __future__ import annotations

import gzip
import os
import zlib
from contextlib import suppress
from pathlib import Path

from symbolic_asf.errors import InputError, InputTypeError
from symbolic_asf.reading.text import Text, read_text
from symbolic_asf.running.memory import available_memory
from symbolic_asf.tables.files import ldhat, pyrho
from symbolic_asf.tables.result import LikelihoodTable

_BYTES_PER_CHARACTER = 4  # while a file is being read
_SHORTEST_ROW = 16


def _first_bytes(path: Path) -> bytes:
    with suppress(OSError, ValueError):
        if path.is_file():  # what is read from a pipe would be lost
            with path.open("rb") as stream:
                return stream.read(len(pyrho.SIGNATURE))
    return b""


def _broken_line(path: Path, most: int) -> int | None:
    """The line at which a gzipped file stops making sense, if it does."""
    number = 1
    try:
        with gzip.open(path) as stream:
            while stream.tell() <= most and (line := stream.readline(most)):
                number += line.endswith(b"\n")
    except (OSError, EOFError, zlib.error):
        return number
    return None


def _read_table_text(path: Path) -> Text:
    most = int(available_memory() / _BYTES_PER_CHARACTER)
    try:
        return read_text(path, max_bytes=most, max_lines=most // _SHORTEST_ROW)
    except InputError:
        if _first_bytes(path).startswith(b"\x1f\x8b") and (number := _broken_line(path, most)):
            problem = "the gzip file is damaged or cut short"
            raise InputError(f"{path}, line {number}: {problem}") from None
        raise


def read_table(path: str | os.PathLike[str]) -> LikelihoodTable:
    """Open a likelihood table that this package, LDhat, ldpop or pyrho wrote.

    A file has rows only for samples in which each site shows both alleles. pyrho's format needs the
    extra ``pyrho``; open only such a file that you trust, since PyTables unpickles parts of it.

    Args:
        path: The file, whose format is told by its content. Text may be gzipped.

    Returns:
        A ``LikelihoodTable``.

    >>> import tempfile
    >>> import symbolic_asf as asf
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = asf.table(4, 0.01, "2,10", path=f"{folder}/n4.txt")
    ...     read_table(f"{folder}/n4.txt")
    <table for n = 4 and theta = 0.01: 7 configurations at 2 values of rho from 0 to 10>
    """
    if not isinstance(path, str | os.PathLike):
        raise InputTypeError(f"expected the path of a file, not {type(path).__name__}")
    file = Path(os.path.expanduser(path))
    if _first_bytes(file) != pyrho.SIGNATURE:
        table = LikelihoodTable(*ldhat.read(_read_table_text(file)))
        table.sizes = table.times = None
        return table
    found = pyrho.read(file)
    table = LikelihoodTable(found.size, found.theta, found.grid, found.logs)
    table.mu, table.sizes, table.times = found.mu, found.sizes, found.times
    return table
