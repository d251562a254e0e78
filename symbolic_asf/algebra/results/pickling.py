"""Pickles of results that also open where this package is not installed.

A result is stored as its plain SymPy or mpmath value, with a recipe that uses only Python's
standard library. When the pickle is opened, the recipe looks for this package among the modules
already imported. If the package is there, the value becomes a result again; if not, it stays plain.
"""

from __future__ import annotations

import importlib
import operator
from collections.abc import Callable
from typing import Any

Recipe = tuple[Callable[..., object], tuple[object, ...]]


class _Call:
    """Pickled, this is the result of a call that is made as the pickle is opened."""

    def __init__(self, function: Callable[..., object], *arguments: object) -> None:
        self.recipe = function, arguments

    def __reduce__(self) -> Recipe:
        return self.recipe

    def result(self) -> Any:
        function, arguments = self.recipe
        return function(*(x.result() if isinstance(x, _Call) else x for x in arguments))

    def __call__(self, *arguments: object) -> object:  # as copy.copy does, with no pickle
        return self.result()(*arguments)


_MODULES = _Call(getattr, _Call(importlib.import_module, "sys"), "modules")
_PACKAGE = _Call(operator.methodcaller("get", "symbolic_asf._moved"), _MODULES)
_RESTORE = _Call(getattr, _PACKAGE, "restored", operator.itemgetter(0))


def portable(plain: object, *details: object) -> Recipe:
    """For ``__reduce_ex__``: ``plain``, with its display back if this package has been imported."""
    return _RESTORE, ((plain, *details),)
