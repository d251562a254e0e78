"""The pages of the API reference, as reStructuredText that pulls in the docstrings.

There is one page for each subject. An object's subject follows from the folder that defines it.
"""

from __future__ import annotations

import inspect
from collections import defaultdict

import public_names

# Each page's title, and the parts of the package that it covers. Any other part gets its own page.
SUBJECTS = {
    "Samples and mutation models": ("model", "reading"),
    "Processes and events": ("process", "events"),
    "Exact solutions and series": ("solvers", "probabilities"),
    "Closed formulas": ("formulas",),
    "Deriving, proving and checking": ("derivation", "verification", "reports"),
    "Notation for formulas": ("notation",),
    "Estimates from data": ("inference",),
    "Likelihood tables": ("tables",),
    "Working with results": ("algebra", "exporting", "plots"),
    "Errors and warnings": ("errors",),
}
_INTRODUCTION = """\
These pages are made from the docstrings, which ``help`` also shows. After ``import symbolic_asf as
asf``, a name below is ``asf.solve`` or ``asf.events.Split``. Some classes are listed only because a
function returns them, and you need not import those."""


def _heading(title: str, line: str = "=") -> str:
    return f"{title}\n{line * len(title)}"


def _directive(module: str, name: str, value: object) -> str:
    start = f".. currentmodule:: {module}\n\n"
    if not inspect.isclass(value):
        return f"{start}.. autofunction:: {name}"
    entries = (
        f"\n\n   .. auto{'method' if callable(member) else 'property'}:: {member_name}"
        for member_name, member in public_names.members(value).items()
    )
    return f"{start}.. autoclass:: {name}{''.join(entries)}"


def _by_subject() -> dict[str, list[tuple[str, str, object]]]:
    """For each title: the module from which an object is imported, its name, and the object."""
    title_of = {part: title for title, parts in SUBJECTS.items() for part in parts}
    entries = [
        (*f"symbolic_asf.{name}".rsplit(".", 1), value)
        for name, value in public_names.exported().items()
    ]
    entries += [(kind.__module__, name, kind) for name, kind in public_names.results().items()]
    found = defaultdict(list, {title: [] for title in SUBJECTS})
    for module, name, value in entries:
        part = (module if "." in module else value.__module__).split(".")[1]
        found[title_of.get(part, part.capitalize())].append((module, name, value))
    return {title: listed for title, listed in found.items() if listed}


def pages() -> dict[str, str]:
    """The text of each page by the name of its file, with the index first."""
    index, written = [_heading("All functions and classes"), _INTRODUCTION], {}
    exported = list(public_names.exported().values())
    for title, entries in _by_subject().items():
        submodules = sorted({x for x, _, value in entries if value in exported} - {"symbolic_asf"})
        parts = [_heading(title)]
        for module in submodules:
            names = ", ".join(f"``{name}``" for home, name, _ in entries if home == module)
            parts += [f".. automodule:: {module}", f"Import these from ``{module}``: {names}."]
        parts += [_directive(*entry) for entry in entries]
        written[f"{title.lower().replace(',', '').replace(' ', '-')}.rst"] = "\n\n".join(parts)
        listed = "".join(f"\n   ~{module}.{name}" for module, name, _ in entries)
        index += [_heading(title, "-"), f".. autosummary::\n   :nosignatures:\n{listed}"]
    return {"index.rst": "\n\n".join(index), **written}
