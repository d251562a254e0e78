"""A text file as people save it, turned into numbered lines and fields.

Compression, encoding, line ends, comments, blank rows and the delimiter are settled here, so that
the reader of a format sees the same rows whichever program wrote the file.
"""

from __future__ import annotations

import codecs
import csv
import gzip
import os
import re
import unicodedata
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from symbolic_asf.errors import InputError, InputTypeError

MAX_BYTES = 50_000_000
MAX_LINES = 1_000_000
SPACES = " "

_MARKS = (  # UTF-32 comes first, as its mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a spreadsheet or a zip archive; save the table as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet; save the table as CSV",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"{\\rtf": "rich text; save it as plain text",
}
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")
_WIDE_SPACE = re.compile("[\xa0\u2007\u2009\u202f\u3000]")
_FULL_WIDTH = {
    code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)
}  # as East Asian keyboards type
# A byte that is not UTF-8 is read as cp1252, or as Latin-1 for the five bytes that cp1252 lacks.
_STRAY_BYTES = {
    0xDC00 + x: bytes([x]).decode("cp1252", "ignore") or chr(x) for x in range(0x80, 0x100)
}
# An empty row, or the fence round a table that was copied from Markdown.
_BLANK = re.compile(r"""(?:[\s,;|]|"")*|```\w*\s*""")
# A spreadsheet quotes a comment that holds a comma. Its own #N/A and #REF! are values.
_COMMENT = re.compile(r'\s*(?:#(?!N/?A\b|[A-Z/0]+[!?])|"#\s)')
_DECLARATION = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_WORD = re.compile(r'"([^"]*)"(?=\s|$)|(\S+)')


class Line(NamedTuple):
    """A line without its end. The first line of a file has the number 1."""

    number: int
    text: str


class Row(NamedTuple):
    """The fields of a line, unquoted and trimmed."""

    number: int
    fields: tuple[str, ...]


@dataclass(frozen=True)
class Text:
    """The lines of a file that hold something, and apart from them its comments."""

    name: str
    lines: list[Line]
    comments: list[Line]
    declared_delimiter: str | None = None

    def error(self, number: int, problem: str) -> InputError:
        """An error that names the file and the line."""
        return InputError(f"{self.name}, line {number}: {problem}")

    def delimiter(self) -> str:
        """What splits the most lines into equally many fields: ``SPACES`` if no mark does."""
        if self.declared_delimiter:
            return self.declared_delimiter
        sample = [line.text for line in self.lines[:200]]
        agreeing = {mark: _lines_of_equal_width(sample, mark) for mark in "\t;,"}
        best = max(agreeing, key=agreeing.__getitem__)
        if 2 * agreeing[best] >= len(sample):
            return best
        # A bar also joins the two alleles of a genotype, so spaces have the first claim.
        return (
            "|"
            if _lines_of_equal_width(sample, "|") > _lines_of_equal_width(sample, SPACES)
            else SPACES
        )

    def rows(self, delimiter: str | None = None) -> Iterator[Row]:
        """The fields of each line. Empty fields are kept, so a padded title is still a row."""
        delimiter = delimiter or self.delimiter()
        if delimiter == SPACES:
            yield from (Row(number, split(text, SPACES)) for number, text in self.lines)
            return
        # The extra line is swallowed only if a quotation is still open at the end.
        texts = [*(text + "\n" for _, text in self.lines), "\n"]
        reader = csv.reader(texts, delimiter=delimiter, skipinitialspace=True)
        while reader.line_num < len(self.lines):
            number = self.lines[reader.line_num].number
            try:
                fields = next(reader)
            except csv.Error:
                raise self.error(number, "a field is too long; is a quotation left open?") from None
            if reader.line_num > len(self.lines):
                raise self.error(number, "a quotation opens here and is never closed")
            yield Row(number, tuple(map(str.strip, fields)))


def split(text: str, delimiter: str) -> tuple[str, ...]:
    """The fields of one line.

    >>> split('a, "b,c" ,', ","), split(' a  "b c"', SPACES)
    (('a', 'b,c', ''), ('a', 'b c'))
    """
    if delimiter == SPACES:
        if '"' not in text:
            return tuple(text.split())
        return tuple(quoted.strip() or bare for quoted, bare in _WORD.findall(text))
    try:
        fields = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # a field longer than any that a table has
        fields = [text]
    return tuple(map(str.strip, fields))


def _lines_of_equal_width(texts: Sequence[str], delimiter: str) -> int:
    """How many lines have the commonest number of fields, if that is two or more."""
    rows = [split(text, delimiter) for text in texts]
    if all(sum(map(bool, fields)) < 2 for fields in rows):  # mere padding
        return 0
    return max(Counter(len(fields) for fields in rows if len(fields) > 1).values())


def read_text(
    path: str | os.PathLike[str], *, max_bytes: int = MAX_BYTES, max_lines: int = MAX_LINES
) -> Text:
    """The lines of a file, which may be gzipped. The limits apply to what is unpacked."""
    if not isinstance(path, str | os.PathLike):
        raise InputTypeError(f"expected the path of a file, not {type(path).__name__}")
    name = os.fspath(path)
    content = _decoded(_unpacked_bytes(name, max_bytes), name)
    content = re.sub("\r*\n|\r", "\n", content) if "\r" in content else content
    if content.count("\n") > max_lines:
        raise InputError(f"{name} is over the limit of {max_lines:,} lines")
    lines: list[Line] = []
    comments: list[Line] = []
    for number, text in enumerate(content.split("\n"), start=1):
        if not _BLANK.fullmatch(text):
            (comments if _COMMENT.match(text) else lines).append(Line(number, text))
    declared = _DECLARATION.fullmatch(lines[0].text) if lines else None
    if declared:
        del lines[0]
    if not lines:
        raise InputError(f"{name} {'has only comments' if comments else 'is empty'}")
    return Text(name, lines, comments, declared[1] if declared else None)


def _unpacked_bytes(name: str, max_bytes: int) -> bytes:
    try:
        with Path(os.path.expanduser(name)).open("rb") as stream:
            packed = stream.peek(2).startswith(b"\x1f\x8b")
            content = (gzip.GzipFile(fileobj=stream) if packed else stream).read(max_bytes + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"cannot read {name}: the gzip file is damaged or cut short") from None
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    except ValueError:
        raise InputError(f"cannot read {name!r}: that is not the name of a file") from None
    if len(content) > max_bytes:
        raise InputError(f"{name} is over the limit of {max_bytes / 1e6:g} MB of text")
    return content


def _decoded(content: bytes, name: str) -> str:
    for start, kind in _NOT_TEXT.items():
        if content.startswith(start):
            raise InputError(f"cannot read {name}: it is {kind}")
    encoding = _wide_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"cannot read {name}: it is not text, or is cut short") from None
        # Byte by byte, since a UTF-8 file may have been added to on Windows.
        text = content.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"cannot read {name}: it is not text")
    if text.isascii():
        return text
    text = _WIDE_SPACE.sub(" ", _INVISIBLE.sub("", text)).translate(_FULL_WIDTH)
    return unicodedata.normalize("NFC", text)


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    even, odd = (content[start:2000:2].count(0) for start in (0, 1))
    if max(even, odd) > len(content[:2000]) / 4 > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
