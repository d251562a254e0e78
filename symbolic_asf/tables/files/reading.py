"""Opening a table's file, whichever program wrote it."""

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


def _start(path: Path) -> bytes:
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


def _text(path: Path) -> Text:
    most = int(available_memory() / _BYTES_PER_CHARACTER)
    try:
        return read_text(path, max_bytes=most, max_lines=most // _SHORTEST_ROW)
    except InputError:
        if _start(path).startswith(b"\x1f\x8b") and (number := _broken_line(path, most)):
            problem = "the gzip file is damaged or cut short"
            raise InputError(f"{path}, line {number}: {problem}") from None
        raise


def read_table(path: str | os.PathLike[str]) -> LikelihoodTable:
    """The table in a file of this package, LDhat, ldpop or pyrho. Text may be gzipped.

    The format is told by the content. A file has rows only for samples in which each site shows
    both alleles. pyrho's needs the extra ``pyrho``; open only one that you trust, since PyTables
    unpickles parts of it.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputTypeError(f"expected the path of a file, not {type(path).__name__}")
    file = Path(os.path.expanduser(path))
    if _start(file) != pyrho.SIGNATURE:
        table = LikelihoodTable(*ldhat.read(_text(file)))
        table.sizes = table.times = None
        return table
    found = pyrho.read(file)
    table = LikelihoodTable(found.size, found.theta, found.grid, found.logs)
    table.mu, table.sizes, table.times = found.mu, found.sizes, found.times
    return table
