"""Numbers as people write them: with a decimal point or comma, and with marks between thousands.

``1,500`` is 1500 to one reader, 1.5 to another, and a list of two numbers to a third. Every such
question is settled here, for the cells of a file and for the lists of the command line alike.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction

from symbolic_asf.errors import InputError, warn_of_input

_DECIMAL_MARKS = ".,"
_PLAIN = re.compile(r"[+-]?([0-9]{1,99}\.?[0-9]{0,99}|\.[0-9]{1,99})(e[+-]?[0-9]{1,3})?", re.I)
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}([ '’_,.])[0-9]{3}(\1[0-9]{3})*")
# In a list: a number that goes on after a comma or a space with a needless zero, as 1,050 does.
_NEEDLESS_ZERO = re.compile(
    r"(?<![\w./])(?!0\d)\d+(?:,\d{3})*(?:,0\d+|[^\S\t\r\n]0\d\d)(?:[, ]\d{3}\b)*"
)
_USUAL_LISTS = "1,100", "10,100"  # nobody means 1100 or 10100 by these


def value(text: str, decimal_mark: str) -> Fraction | None:
    """The number that ``text`` is if it has this decimal mark, or ``None`` if it is no number.

    >>> [str(value("1,500", mark)) for mark in ".,"], value("1,5", ".")
    (['1500', '3/2'], None)
    """
    whole, mark, rest = text.replace("−", "-").partition(decimal_mark)
    if grouped := _THOUSANDS.fullmatch(whole):
        whole = whole.replace(grouped[1], "")
    plain = whole + "." * len(mark) + rest
    return Fraction(plain) if "." not in whole + rest and _PLAIN.fullmatch(plain) else None


def readings(text: str, decimal_mark: str | None = None) -> list[Fraction]:
    """The numbers that ``text`` can be. There may be two if its decimal mark is not known.

    >>> [len(readings(x)) for x in ("1 500", "1,5", "1,500", "many")]
    [1, 1, 2, 0]
    """
    found = (value(text, mark) for mark in decimal_mark or _DECIMAL_MARKS)
    return list(dict.fromkeys(x for x in found if x is not None))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark with which more of the cells are numbers, or ``None`` if that is a tie.

    >>> decimal_mark(["1,500", "0,25"]), decimal_mark(["1,500", "25"])
    (',', None)
    """
    marked = {x for x in cells if not x.isdecimal()}
    point, comma = (sum(value(x, mark) is not None for x in marked) for mark in _DECIMAL_MARKS)
    return None if point == comma else "." if point > comma else ","


def require_separate_numbers(text: str, name: str) -> None:
    """Raise if two neighbours in a list of numbers are more likely to be one number.

    >>> require_separate_numbers("1,000", "--rho")
    Traceback (most recent call last):
    symbolic_asf.errors.InputError: '1,000' in --rho could be one number (1000) or several (1, 0)...
    """
    if found := _NEEDLESS_ZERO.search(text[:10_000]):
        first, *rest = parts = re.split(r"\D", found[0][:100])
        one = value(",".join(parts), ".") or f"{first}.{''.join(rest)}"
        several = ", ".join(x.lstrip("0") or "0" for x in parts if x)
        raise InputError(
            f"{found[0]!r} in {name} could be one number ({one}) or several ({several}): "
            "write the one that you mean"
        )


def warn_if_one_number(text: str, name: str) -> None:
    """Warn if a whole list, such as 1,500, could as well be one number below 100,000."""
    require_separate_numbers(text, name)
    if "," in text and text not in _USUAL_LISTS and len(text) < 7 and _THOUSANDS.fullmatch(text):
        warn_of_input(
            f"{name} {text} is read as two numbers. Write {value(text, '.')} for one, or "
            f"'{text.replace(',', ', ')}' for two"
        )
