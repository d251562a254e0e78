"""The labels of alleles as data have them: which are the same allele, and which mean "not typed".

A label may arrive as text, bytes or a number of any type. ``allele`` brings each to one form, so
that 14, 14.0 and " 14" are one allele.
"""

from __future__ import annotations

import numbers
import re
import reprlib
from collections.abc import Hashable, Iterable
from decimal import Decimal

import numpy as np

from symbolic_asf.errors import InputTypeError
from symbolic_asf.model.aliases import Label

_PADDING = re.compile(r"^[\s\ufeff\u200b]+|[\s\ufeff\u200b]+$")
_NOT_TYPED = "", "?", "nan"
_WHOLE_FLOAT = re.compile(r"(-?(?:0|[1-9][0-9]*))\.0+")
# As NumPy and spreadsheets write 14. The exponent has a sign, which a name such as 1E5 lacks.
_SCIENTIFIC = re.compile(r"-?[0-9](?:\.([0-9]{1,30}))?[eE]\+([0-9]{2})")
SPREADSHEET_ERROR = re.compile(r"#[A-Z][A-Z/0]*[!?]")
_OFTEN_MISSING = re.compile(
    r"n+|na|#?n/a|n\.a\.|<na>|\\n|null|none|missing|unknown|[-−–—.*?_/|]+|[-−]\d*\.?\d+|"
    + SPREADSHEET_ERROR.pattern,
    re.IGNORECASE,
)
_GENOTYPE = re.compile(r"[^/|]+([/|][^/|]+)+")


def _as_written(text: str) -> str:
    """A number that was stored as a float, as a person writes it. Other text stays as it is."""
    if whole := _WHOLE_FLOAT.fullmatch(text):
        return whole[1]
    # With fewer decimals than the exponent, as in 1.2E+05, digits may have been rounded away.
    if (found := _SCIENTIFIC.fullmatch(text)) and len(found[1] or "") >= int(found[2]):
        number = Decimal(text)
        return str(int(number)) if number == int(number) else str(float(number))
    return text


def allele(label: object) -> Label:
    """The allele that a label names, or ``None`` if it means not typed.

    A number is the text that a file would hold for it, since a column of labels changes its type
    on the way through NumPy or pandas.

    >>> [allele(x) for x in (" A", "a", 1, 1.0, "1.0", "01", "?", "NaN", float("nan"))]
    ['A', 'a', '1', '1', '1', '01', None, None, None]
    """
    if isinstance(label, bytes):
        label = label.decode(errors="backslashreplace")
    if isinstance(label, numbers.Integral | np.bool_):
        return str(int(label))
    if isinstance(label, str | float | np.floating):
        text = _PADDING.sub("", str.__str__(label) if isinstance(label, str) else str(label))
        return None if text.lower() in _NOT_TYPED else _as_written(text)
    if label is np.ma.masked:
        return None
    if not isinstance(label, Hashable):
        raise InputTypeError(f"an allele must be a name or a number, not {reprlib.repr(label)}")
    try:
        if label != label:
            return None
    except TypeError:  # pandas.NA has no truth value
        return None
    return allele(str(label)) if isinstance(label, numbers.Number) else label


def is_typed(label: Label) -> bool:
    """Whether a label is neither blank nor a common code for "not typed"."""
    return allele(label) is not None and not often_missing([label])


def missing_codes(missing: Label | Iterable[Label]) -> set[Label]:
    """One code for "not typed", or several, as :func:`allele` reads them."""
    if isinstance(missing, Iterable) and not isinstance(missing, str | bytes):
        return set(map(allele, missing))
    return {allele(missing)}


def often_missing(alleles: Iterable[Label]) -> list[str]:
    """The labels that data files often use for "not typed", though each may be an allele."""
    return [x for x in dict.fromkeys(alleles) if isinstance(x, str) and _OFTEN_MISSING.fullmatch(x)]


def genotypes(alleles: Iterable[Label]) -> list[str]:
    """The labels that look like the two alleles of a diploid, as 0|1 and A/G do."""
    texts = [x for x in dict.fromkeys(alleles) if isinstance(x, str)]
    return [x for x in texts if _GENOTYPE.fullmatch(x) and not _OFTEN_MISSING.fullmatch(x)]
