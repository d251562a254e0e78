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
    "symbolic_asf.algebra.calculus": "symbolic_asf.algebra.results.simplify_diff_limit",
    "symbolic_asf.algebra.large": "symbolic_asf.algebra.results.by_size",
    "symbolic_asf.calculus": "symbolic_asf.derivation",
    "symbolic_asf.calculus.derivation": "symbolic_asf.derivation.api",
    "symbolic_asf.inference.evaluation": "symbolic_asf.probabilities.evaluation",
    "symbolic_asf.inference.expectations": "symbolic_asf.probabilities.expectations",
    "symbolic_asf.inference.pade": "symbolic_asf.probabilities.pade",
    "symbolic_asf.models": "symbolic_asf.model.mutation",
    "symbolic_asf.states": "symbolic_asf.model.states",
    "symbolic_asf.tables.reading": "symbolic_asf.tables.files.reading",
    "symbolic_asf.verification.conjectures": "symbolic_asf.verification.user_formulas.checking",
    "symbolic_asf.verification.proving": "symbolic_asf.verification.user_formulas.proving",
}
# For an old module, the functions that have changed their names as well: old name, new name.
RENAMED = {"symbolic_asf.algebra.large": {"guarded": "as_result"}}


class _Forwarder:
    """An importer that makes each old name a view of the new module, only when it is asked for."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in MOVED:
            return None
        is_package = any(other.startswith(f"{name}.") for other in MOVED)
        return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        moved = vars(importlib.import_module(MOVED[module.__name__]))
        vars(module).update({x: y for x, y in moved.items() if not x.startswith("__")})
        vars(module).update({x: moved[y] for x, y in RENAMED.get(module.__name__, {}).items()})


def forward_old_names() -> None:
    """Let the old names be imported."""
    # First, as Python would take a folder that an old install left behind for a package.
    sys.meta_path.insert(0, _Forwarder())


def restored(stored: tuple[object, ...]) -> object:
    """A plain expression, or an mpf and its digits, as a result. Pickles call this by its name."""
    value, *digits = stored
    if digits:
        decimals = importlib.import_module("symbolic_asf.algebra.results.decimals")
        return decimals.showing(value, *digits)
    return importlib.import_module("symbolic_asf.algebra.results.by_size").as_result(value)
