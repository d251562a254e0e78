"""Everything that a user of the package can reach, found by looking at the package itself.

The site's API reference has a page for each of these objects, and
``tests/project/test_docstrings.py`` checks their docstrings. So a new public function needs no
entry anywhere else.
"""

from __future__ import annotations

import inspect
import re
import sys
from collections.abc import Iterator
from functools import cached_property

import symbolic_asf as asf


def _is_ours(value: object) -> bool:
    defined = inspect.isclass(value) or inspect.isroutine(value)
    return defined and (value.__module__ or "").startswith(asf.__name__)


def exported() -> dict[str, object]:
    """The functions and classes that users import, by names such as ``events.Split``."""
    found = {name: getattr(asf, name) for name in asf.__all__}
    for prefix, module in list(found.items()):
        if inspect.ismodule(module):
            found |= {f"{prefix}.{name}": getattr(module, name) for name in module.__all__}
    return {name: value for name, value in found.items() if _is_ours(value)}


def members(kind: type) -> dict[str, object]:
    """The public methods and properties that this package gives to a class."""
    found = {}
    for base in filter(_is_ours, reversed(kind.__mro__)):
        for name, member in vars(base).items():
            if name.startswith("_") and name != "__call__":
                continue
            if isinstance(member, property | cached_property):
                found[name] = member
            elif inspect.isroutine(member):
                found[name] = getattr(kind, name)
    return found


def _returned_classes(value: object) -> Iterator[type]:
    """The package's classes that are named in the return annotation of a function or method."""
    for member in members(value).values() if inspect.isclass(value) else [value]:
        function = getattr(member, "fget", None) or getattr(member, "func", member)
        namespace = vars(sys.modules[function.__module__])
        for word in re.findall(r"\w+", str(function.__annotations__.get("return", ""))):
            if inspect.isclass(kind := namespace.get(word)) and _is_ours(kind):
                yield kind


def results() -> dict[str, type]:
    """The classes that users receive from a function, and never import or construct."""
    known = list(exported().values())
    found = {}
    for value in known:  # the list grows, since a result's methods return results too
        for kind in _returned_classes(value):
            if kind not in known and not kind.__name__.startswith("_"):
                known.append(kind)
                found[kind.__name__] = kind
    return dict(sorted(found.items()))
