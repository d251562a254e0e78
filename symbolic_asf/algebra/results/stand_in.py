"""Subclasses of SymPy's classes that pass for the classes themselves.

SymPy compares, orders and hashes by class, so an ordinary subclass of Mul would differ from the
same product built by a user. This is the one module that relies on how SymPy does that, and
``tests/algebra/test_stand_in.py`` checks it against the SymPy that is installed.
"""

from __future__ import annotations

from typing import Any, ClassVar, Self

import sympy
from sympy.printing.printer import Printer

from symbolic_asf.algebra.global_settings import unlimited_digits


class _Alike(type):
    """SymPy tells two sums apart if the classes of their numbers are unequal."""

    def __eq__(cls, other: object) -> bool:
        return cls is other or vars(cls).get("_kind", cls) is other

    def __ne__(cls, other: object) -> bool:
        return not cls == other

    # A hash of its own keeps a stand-in apart from its twin in SymPy's caches.
    __hash__ = type.__hash__


class StandIn(metaclass=_Alike):
    """Equal in every way to ``_plain``, the same object as SymPy would have built it."""

    _kind: ClassVar[type[sympy.Basic]]
    _plain: sympy.Expr
    _assumptions: dict[str, bool | None]

    def __new__(cls, *arguments: Any, **options: Any) -> Any:
        """What SymPy derives from a stand-in is plain."""
        return cls._kind(*arguments, **options)

    @classmethod
    def _from_args(cls, *arguments: Any, **options: Any) -> sympy.Expr:
        # Add and Mul make their parts this way, without calling the class.
        return cls._kind._from_args(*arguments, **options)

    @classmethod
    def _standing_for(cls, plain: sympy.Basic) -> Self:
        made = object.__new__(cls)
        for name in (x for kind in cls._kind.__mro__ for x in vars(kind).get("__slots__", ())):
            setattr(made, name, getattr(plain, name))
        # SymPy adds to these as it learns, and until then a whole class shares one set.
        made._assumptions = plain._assumptions.copy()
        made._plain = plain
        return made

    @property  # type: ignore[misc]
    def __class__(self) -> type[sympy.Basic]:
        return self._kind

    @classmethod
    def class_key(cls) -> tuple[int, int, str]:
        key: tuple[int, int, str] = cls._kind.class_key()
        return key

    def __eq__(self, other: object) -> bool:
        return bool(self._plain == (other._plain if isinstance(other, StandIn) else other))

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._plain)

    def _print_plainly(self, printer: Printer, *arguments: object, **options: object) -> str:
        with unlimited_digits():
            printed: str = printer._print(self._plain, *arguments, **options)
        return printed

    _sympyrepr = _print_plainly
