"""Changing two process-wide settings for a short while, in a way that is safe among threads.

The settings are FLINT's working precision, and Python's limit on the digits of an integer that is
printed or read. No other module of the package changes them, and a test checks that.
"""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

_precision_lock = threading.RLock()


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Do ball arithmetic with this many bits.

    FLINT has one precision for all threads, so they take turns. Inside the block, neither
    ``yield`` nor wait for another thread.
    """
    with _precision_lock, ctx.workprec(bits):
        yield


class _DigitLimit:
    """Lifted by the first thread to come in, and put back by the last to leave."""

    def __init__(self) -> None:
        self._lock, self._inside, self._limit = threading.Lock(), 0, 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._limit = sys.get_int_max_str_digits()
                sys.set_int_max_str_digits(0)
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                sys.set_int_max_str_digits(self._limit)


_digit_limit = _DigitLimit()


def unlimited_digits() -> _DigitLimit:
    """Lift Python's limit on converting integers to and from text, for a ``with`` block."""
    return _digit_limit
