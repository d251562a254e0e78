"""Where the classes named in a released pickle now live.

A pickle names the private module that held its class. When such a module moves, list it here.
"""

from __future__ import annotations

import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "symbolic_asf.models": "symbolic_asf.model.mutation",
    "symbolic_asf.states": "symbolic_asf.model.states",
}


class _Forwarder:
    """An importer that makes each old name a view of the new module, only when it is asked for."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        moved = vars(importlib.import_module(MOVED[module.__name__]))
        vars(module).update({x: y for x, y in moved.items() if not x.startswith("__")})


def forward_old_names() -> None:
    """Let the old names be imported."""
    sys.meta_path.append(_Forwarder())


def restored(stored: tuple[object, ...]) -> object:
    """A plain expression, or an mpf and its digits, as a result. Pickles call this by its name."""
    value, *digits = stored
    if digits:
        return importlib.import_module("symbolic_asf.algebra.decimals").showing(value, *digits)
    return importlib.import_module("symbolic_asf.algebra.large").guarded(value)
