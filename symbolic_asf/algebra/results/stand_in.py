"""Subclasses of SymPy's classes that pass for the classes themselves.

A result needs methods of its own, to be displayed well and to use FLINT, so it belongs to a
subclass of ``Add``, ``Mul`` and so on. We call such an object a *stand-in*, and the same expression
as SymPy would have built it its *plain twin*. SymPy chooses what to do by an expression's class, so
an ordinary subclass would be compared, sorted and even evaluated differently from its twin. Two
rules prevent that:

1. However SymPy asks for the class of a stand-in, it gets the twin's. That covers ``x.func``,
   ``x.__class__``, ``type(x) == Add`` and every table that is looked up by ``type(x)``, such as the
   one from which ``evalf`` takes its error-tracking methods.
2. SymPy's cache alone is told that a stand-in differs from its twin. Otherwise the cache would
   answer a question about a user's own expression with an expression that holds a stand-in.

This is the one module that relies on SymPy's internals. ``tests/algebra/test_stand_in.py`` and
``test_plain_twin.py`` check both rules against the SymPy that is installed.
"""

from __future__ import annotations

import inspect
from typing import Any, ClassVar, Self

import sympy
import sympy.core.cache
from sympy.core.function import FunctionClass
from sympy.printing.printer import Printer

from symbolic_asf.algebra.global_settings import unlimited_digits

_SYMPY_CACHE = vars(sympy.core.cache)


class _Alike(type):
    """Makes the class of a stand-in equal to its twin's class, also as the key of a dict."""

    def __eq__(cls, other: object) -> bool:
        return cls is other or vars(cls).get("_kind", cls) is other

    def __ne__(cls, other: object) -> bool:
        return not cls == other

    def __hash__(cls) -> int:
        return type.__hash__(vars(cls).get("_kind", cls))


class AlikeFunction(_Alike, FunctionClass):
    """The class of a stand-in for one of SymPy's functions, which have a metaclass of their own."""


def _cache_is_comparing_keys() -> bool:
    """Whether the comparison now under way was started by SymPy's cache, to look up a key.

    The cache has no hook for this, and a stand-in may lie deep inside a key, so only the call stack
    can tell. The cache calls two things: ``__eq__`` on keys, and the function that it wraps. If a
    new SymPy defeats this test, values stay right, and only the display of a twin may change.
    """
    frame = inspect.currentframe()
    while frame is not None and (caller := frame.f_back) is not None:
        if caller.f_globals is _SYMPY_CACHE:
            return frame.f_code.co_name == "__eq__"
        frame = caller
    return False


class StandIn(metaclass=_Alike):
    """An expression that equals, hashes and sorts as ``_plain``, its twin of class ``_kind``."""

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
        vars(made).update(getattr(plain, "__dict__", {}))
        # SymPy adds to these as it learns, and until then a whole class shares one set.
        made._assumptions = plain._assumptions.copy()
        made._plain = plain
        return made

    @property  # type: ignore[misc]
    def __class__(self) -> type[sympy.Basic]:
        return self._kind

    @classmethod
    def class_key(cls) -> tuple[int, int, str]:
        """Where SymPy sorts this class among others: in the place of the twin's class."""
        key: tuple[int, int, str] = cls._kind.class_key()
        return key

    def __eq__(self, other: object) -> bool:
        if isinstance(other, StandIn):
            return bool(self._plain == other._plain)
        return bool(self._plain == other) and not _cache_is_comparing_keys()

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._plain)

    def _print_plainly(self, printer: Printer, *arguments: object, **options: object) -> str:
        with unlimited_digits():
            printed: str = printer._print(self._plain, *arguments, **options)
        return printed

    _sympyrepr = _print_plainly
