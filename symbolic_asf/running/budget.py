"""Refusing a job whose estimated running time is too long."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass

from symbolic_asf.errors import InputError, TooLargeError

DEFAULT_BUDGET = 300.0
TABLE_BUDGET = 86_400.0
MEMORY_LIMIT = 4e9


def _duration(seconds: float) -> str:
    if seconds > 3e7:
        return "more than a year"
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"roughly {seconds / length:.0f} {unit}"
    return f"roughly {seconds:.3g} s"


@dataclass(frozen=True)
class Budget:
    """A limit in estimated seconds (``None`` for none), and what to use when a job is over it."""

    seconds: float | None = None
    instead: str = ""

    def __post_init__(self) -> None:
        seconds = self.seconds
        if seconds is not None and not (isinstance(seconds, numbers.Real) and seconds > 0):
            raise InputError(f"budget must be a positive number of seconds, not {seconds!r}")

    @property
    def limit(self) -> float:
        """The limit as a number."""
        return math.inf if self.seconds is None else float(self.seconds)

    def require(self, estimate: float) -> None:
        """Raise :class:`TooLargeError` if ``estimate`` seconds is over the limit."""
        if estimate > self.limit:
            self._refuse(f"take {_duration(estimate)}, over the budget of {self.limit:g} s")

    def require_memory(self, estimate: float) -> None:
        """Raise if ``estimate`` bytes is too much. Only lifting the budget altogether allows it."""
        if estimate > MEMORY_LIMIT and self.limit < math.inf:
            need = f"{estimate / 1e9:.1f} GB, over the limit of {MEMORY_LIMIT / 1e9:g} GB"
            self._refuse(f"need roughly {need}")

    def _refuse(self, reason: str) -> None:
        raise TooLargeError(
            f"this job would {reason}; lift the limit with budget=None (--budget inf), "
            f"or {self.instead}"
        )


UNLIMITED = Budget()
