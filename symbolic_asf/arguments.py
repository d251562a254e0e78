"""Checks of plain arguments, which every layer uses."""

from __future__ import annotations

import re
import reprlib
from collections.abc import Iterable, Mapping, Set
from typing import SupportsInt, TypeGuard

from symbolic_asf.errors import InputError, InputTypeError

# A number that goes on after a comma or a space with a needless zero: 1,000 or 1 050 or 0,01.
_SPLIT_NUMBER = re.compile(
    r"(?<![\w./])(?!0\d)\d+(?:,\d{3})*(?:,0\d+|[^\S\t\r\n]0\d\d)(?:[, ]\d{3}\b)*"
)


def whole_number(value: object, name: str, minimum: int = 0) -> int:
    """``value`` as an int, if it is exactly one and at least ``minimum``."""
    if type(value) is int and value >= minimum:
        return value
    shown = reprlib.repr(value)
    if isinstance(value, str | bytes | bool) or not isinstance(value, SupportsInt):
        raise InputTypeError(f"{name} must be a whole number, not {shown}")
    try:
        number = int(value)
    except TypeError:
        raise InputTypeError(f"{name} must be a whole number, not {shown}") from None
    except (ValueError, OverflowError):
        raise InputError(f"{name} must be a whole number, not {shown}") from None
    if value - number:  # type: ignore[operator]
        raise InputError(f"{name} must be a whole number, not {value}")
    if number < minimum:
        bound = "cannot be negative" if minimum == 0 else f"must be at least {minimum}"
        raise InputError(f"{name} {bound}, but is {number}")
    return number


def require_separate_numbers(text: str, name: str) -> None:
    """Raise if a list of numbers in text may be one number, with thousands or a decimal comma.

    >>> require_separate_numbers("1,000", "--rho")
    Traceback (most recent call last):
    symbolic_asf.errors.InputError: '1,000' in --rho could be one number (1000) or several (1, 0)...
    """
    if found := _SPLIT_NUMBER.search(text[:10_000]):
        first, *rest = parts = re.split(r"\D", found[0][:100])
        thousands = int(first) and all(len(x) == 3 for x in rest)
        one = "".join(parts) if thousands else f"{first}.{''.join(rest)}"
        several = ", ".join(x.lstrip("0") or "0" for x in parts if x)
        raise InputError(
            f"{found[0]!r} in {name} could be one number ({one}) or several ({several}): "
            "write the one that you mean"
        )


def is_listing(value: object) -> TypeGuard[Iterable[object]]:
    """Whether ``value`` holds entries in a definite order."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)


def plain(value: object) -> object:
    """NumPy, pandas and SymPy containers as nested lists; anything else as it is."""
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if hasattr(value, "tolist"):
        return value.tolist()
    return [plain(entry) for entry in value] if is_listing(value) else value
