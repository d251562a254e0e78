"""Checking and tidying the plain arguments of public functions: whole numbers, lists and arrays.

Users pass Python, NumPy, pandas and SymPy objects alike. These helpers turn them into Python's own
types, or raise an error that names the argument.
"""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Mapping, Set
from typing import SupportsInt, TypeGuard

from symbolic_asf.errors import InputError, InputTypeError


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


def is_listing(value: object) -> TypeGuard[Iterable[object]]:
    """Whether ``value`` holds entries in a definite order."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)


def as_lists(value: object) -> object:
    """NumPy, pandas and SymPy containers as nested lists; anything else as it is."""
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if hasattr(value, "tolist"):
        return value.tolist()
    return [as_lists(entry) for entry in value] if is_listing(value) else value
