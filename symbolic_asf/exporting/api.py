"""``export``, which writes any result as plain text, LaTeX, Mathematica code or JSON.

SymPy expressions, samples, series and derived formulas are written here. Any other result has a
method ``_export_``, described by ``Exportable``.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from typing import Protocol, runtime_checkable

import mpmath
import sympy
from sympy.core.function import AppliedUndef

from symbolic_asf.algebra.global_settings import unlimited_digits
from symbolic_asf.arguments import whole_number
from symbolic_asf.derivation.api import Formula
from symbolic_asf.derivation.many_loci.formula import ProcessFormula
from symbolic_asf.errors import InputError, InputTypeError
from symbolic_asf.exporting import latex, mathematica, mathematica_many_loci, mathematica_package
from symbolic_asf.exporting.data import as_data
from symbolic_asf.exporting.decimals import decimal
from symbolic_asf.model.states import AlleleCounts, Sample
from symbolic_asf.solvers.series_result import Series

FORMATS = ("text", "latex", "mathematica", "json")
JSON_FORMAT = 1
# In these formats a derived formula comes with the definitions that make it usable on its own.
_FORMULA_WRITERS = {
    "latex": latex.derived_formula,
    "mathematica": mathematica_package.derived_formula,
}


@runtime_checkable
class Exportable(Protocol):
    """A result that says for itself how it is written."""

    def _export_(self, format: str) -> object:
        """Finished text, a dict for "json", or another result to be exported in its place."""


def _checked(value: object, format: str, digits: int | None) -> object:
    """Finished text or data, or else something that ``_rendered`` and ``as_data`` can write."""
    if type(value) is Formula and format in _FORMULA_WRITERS:
        return _FORMULA_WRITERS[format](value)
    if type(value) is ProcessFormula and format == "mathematica":
        return mathematica_many_loci.derived_formula(value)
    if isinstance(value, Exportable):
        value = value._export_(format)
        if isinstance(value, dict if format == "json" else str):
            return value
    if isinstance(value, mpmath.mpf):
        return decimal(value, digits)
    if isinstance(value, list | tuple):
        return [_checked(x, format, digits) for x in value]
    known = isinstance(value, sympy.Expr | sympy.Eq | Series | Sample | AlleleCounts)
    if not known or (getattr(value, "is_Matrix", False) and format == "json"):
        raise InputTypeError(f"a {type(value).__name__} is not a result that can be exported")
    return value


def _printer(format: str) -> Callable[[object], str]:
    if format == "mathematica":
        return mathematica.MathematicaPrinter().doprint  # type: ignore[no-any-return]
    return latex.latex if format == "latex" else str


def _named_parts(value: object) -> Iterator[sympy.Basic]:
    if isinstance(value, Series | list):
        for part in value:
            yield from _named_parts(part)
    elif isinstance(value, sympy.Basic):
        yield from value.atoms(sympy.Symbol, sympy.NumberSymbol, type(sympy.I), AppliedUndef)


def _require_distinct_names(value: object, format: str) -> None:
    written: dict[str, sympy.Basic] = {}
    printer = _printer(format)
    for part in sorted(set(_named_parts(value)), key=sympy.default_sort_key):
        name = printer(part)
        if (other := written.setdefault(name, part)) != part:
            shown = sympy.srepr if str(other) == str(part) else str
            raise InputError(
                f"{shown(other)} and {shown(part)} would both be written {name} in {format}: "
                "rename one with subs"
            )


def _rendered(value: object, format: str) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, Sample | AlleleCounts):
        shapes = {
            "latex": f"({value._latex_arguments()})",
            "mathematica": f"{{{mathematica.arguments(value)}}}",
        }
        return shapes.get(format, repr(value))
    if isinstance(value, Series) and format == "text":
        return value._text(str)
    if isinstance(value, Series | list) and format == "mathematica":
        return "{" + ", ".join(_rendered(x, format) for x in value) + "}"
    if isinstance(value, list):
        return (" \\\\\n" if format == "latex" else "\n").join(_rendered(x, format) for x in value)
    return _printer(format)(value)


def export(value: object, format: str = "text", *, digits: int | None = None) -> str:
    r"""Write a result in full, for a paper or for another program.

    A large result is displayed only as a summary. Its export is never shortened.

    A formula from ``derive`` is written with all that is needed to use it. Its LaTeX is broken
    into lines and pages, and goes outside math mode. Its Mathematica code is a package that defines
    a function such as ``q3``. The LaTeX of any other result is one expression, for math mode.

    Mathematica's names for θA and θB are ``thetaA`` and ``thetaB``. A name that may be built into
    Mathematica gets a prefix, so that ``N`` is written ``symN``.

    Args:
        value: Any result of this package, a SymPy expression, an ``mpmath.mpf``, or a list of
            these.
        format: One of ``"text"``, ``"latex"``, ``"mathematica"`` and ``"json"``.
        digits: The significant digits to which an ``mpf`` is rounded. Left out, the number keeps
            all of its precision.

    Returns:
        The text, without a line break at its end.

    Raises:
        InputError: If two different symbols would be written alike.

    >>> from symbolic_asf import q0
    >>> export(q0(Sample(c=2)), "mathematica")
    '1/((thetaA + 1)*(thetaB + 1))'
    >>> print(export(q0(Sample(c=2), theta_B=1), "latex"))
    \frac{1}{2 \left(\theta_{A} + 1\right)}
    """
    if format not in FORMATS:
        raise InputError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    with unlimited_digits():
        value = _checked(value, format, whole_number(digits, "digits") if digits else None)
        _require_distinct_names(value, format)
        if format == "json":
            return json.dumps({"format": JSON_FORMAT, **as_data(value)})
        return _rendered(value, format)
