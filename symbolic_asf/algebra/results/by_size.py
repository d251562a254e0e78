"""``as_result``, which turns a plain SymPy expression into the result that a user gets.

The class of a result depends on its size. A small result is typeset in full. A large result
computes, compares and prints like any other SymPy object, but its *display* (``repr``, and what a
notebook shows) is a one-line summary. Printing a large result is not held up by Python's limit on
the digits of an integer.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import mpmath
import sympy
from sympy.printing.printer import Printer

from symbolic_asf.algebra.results import lambdified
from symbolic_asf.algebra.results.expression_classes import Equation, Result, Typeset
from symbolic_asf.algebra.results.piecewise import with_cases
from symbolic_asf.algebra.results.stand_in import AlikeFunction, StandIn
from symbolic_asf.model.parameters import exact

if TYPE_CHECKING:
    from IPython.lib.pretty import RepresentationPrinter

_Value = TypeVar("_Value")
_MOST_TERMS = 200
_MOST_DIGITS = 2000
_WIDE_DIGITS = 80
_QUADRUPLE_DIGITS = 36
_HOW = "str(x) or symbolic_asf.export(x, format) gives all of it"
_TEXT_PRINTERS = "_sympystr", "_latex", "_mcode", "_pretty", "_mathml_content"
_FOREIGN_PRINTERS = (
    *("_ccode", "_cxxcode", "_fcode", "_rcode", "_octave", "_julia", "_javascript", "_rust_code"),
)
_PYTHON_PRINTERS = "_pythoncode", "_numpycode", "_lambdacode"
_OPERATORS = "add", "radd", "sub", "rsub", "mul", "rmul", "truediv", "rtruediv", "pow", "neg", "abs"


def _digits(number: int) -> int:
    return round(number.bit_length() * math.log10(2))


def _size(expression: sympy.Expr, whole: bool = True) -> tuple[int, int]:
    """How many terms the sums have in all, and about how many digits the numbers have.

    Unless ``whole``, counting stops as soon as the expression is known to be large.
    """
    terms = digits = 0
    stack = [expression]
    while stack and (whole or (terms <= _MOST_TERMS and digits <= _MOST_DIGITS)):
        node = stack.pop()
        if node.is_Rational:
            digits += _digits(node.p) + _digits(node.q)
        elif node.is_Add:
            terms += sum(not any(x.is_Add for x in term.args) for term in node.args)
        stack.extend(node.args)
    return terms, digits


def as_result(expression: _Value) -> _Value:
    """The same expression as a result: typeset to fit, or displayed as a summary if it is large.

    Released pickles call this as ``guarded``; ``_moved`` forwards that name.
    """
    if isinstance(expression, sympy.Piecewise):
        return with_cases(expression)  # type: ignore[no-any-return]
    if isinstance(expression, StandIn) or (kind := type(expression)) not in _CLASSES:
        return expression
    terms, digits = _size(expression, whole=False)
    if kind is sympy.Rational and digits < _WIDE_DIGITS:
        return expression
    large = terms > _MOST_TERMS or digits > _MOST_DIGITS
    return _CLASSES[kind][large]._standing_for(expression)  # type: ignore[return-value]


class Large(Typeset):
    """The behaviour shared by large numbers and large expressions."""

    _op_priority = 10.0001  # over a plain expression's, and under a Poly's or a matrix's

    def summary(self) -> str:
        """A phrase that says how many terms and digits this result has."""
        terms, digits = _size(self._plain)
        return f"an expression with {terms:,} terms and about {digits:,} digits"

    def __repr__(self) -> str:
        names = ", ".join(sorted(map(str, self._plain.free_symbols)))
        return f"<{self.summary()}{names and f', in {names}'}; {_HOW}>"

    def _repr_latex_(self) -> None:
        return None

    def _repr_pretty_(self, printer: RepresentationPrinter, cycle: bool) -> None:
        printer.text(repr(self))

    def _ipython_display_(self) -> None:
        # Takes precedence over the formatters that sympy.init_printing installs.
        from IPython.display import display

        display({"text/plain": repr(self)}, raw=True)


def _with_exact_coefficients(operand: object) -> object:
    """An operand with the floats in its sums and products as the decimals that they print as."""
    if isinstance(operand, float | mpmath.mpf):
        operand = sympy.sympify(operand)
    if not isinstance(operand, sympy.Expr) or not operand.has(sympy.Float):
        return operand
    if operand.is_Add or operand.is_Mul or (operand.is_Pow and operand.exp.is_Integer):
        return operand.func(*map(_with_exact_coefficients, operand.args))
    return exact(operand, "a coefficient") if operand.is_Float else operand


def _staying_large(name: str) -> Callable[..., sympy.Expr]:
    def operate(self: StandIn, *others: object) -> sympy.Expr:
        plain = [x._plain if isinstance(x, StandIn) else x for x in others]
        if name != "__pow__" and not self._plain.is_Rational:
            # SymPy would multiply a float into each term and round it, before the terms cancel.
            plain = list(map(_with_exact_coefficients, plain))
        return as_result(getattr(self._plain, name)(*plain))

    return operate


for _name in _TEXT_PRINTERS:
    setattr(Large, _name, StandIn._print_plainly)


class WideRational(Typeset, sympy.Rational):
    """A rational number that may need more than a line."""

    _kind = sympy.Rational


class LargeRational(Large, sympy.Rational):
    """A rational number with thousands of digits."""

    _kind = sympy.Rational

    def summary(self) -> str:
        size = f"about {_digits(self.p):,} digits over {_digits(self.q):,}"
        return f"an exact rational near {self.evalf(15)}, with {size}"

    def _mpmathcode(self, printer: Printer) -> str:
        # Python compiles a hexadecimal integer of any length.
        return f"{printer._module_format('mpmath.fdiv')}({self.p:#x}, {self.q:#x})"


def _as_float(number: sympy.Rational, printer: Printer) -> str:
    """Its numerator and denominator may each be too large for a float."""
    return str(printer._print(number.evalf(_QUADRUPLE_DIGITS)))


for _name in _FOREIGN_PRINTERS:
    setattr(Result, _name, Result._with_floats)
    setattr(WideRational, _name, _as_float)
for _name in _FOREIGN_PRINTERS + _PYTHON_PRINTERS:
    setattr(LargeRational, _name, _as_float)


class LargeEquation(Large, sympy.Eq):
    """An equation with hundreds of terms."""

    _kind = sympy.Eq


def _is_number_for_symbol(old: object, new: object) -> bool:
    finite = math.isfinite(new) if isinstance(new, float) else isinstance(new, int | sympy.Rational)
    return finite and isinstance(old, sympy.Symbol)


class _Small(Result):
    _result = staticmethod(as_result)


class _LargeResult(Large, _Small):
    def evalf(self, n: int = 15, subs: object = None, *others: Any, **options: Any) -> sympy.Expr:
        """As SymPy's. At rational or float values of the symbols, FLINT finds the exact value."""
        if isinstance(subs, dict) and all(_is_number_for_symbol(*x) for x in subs.items()):
            # As in SymPy, a float stands here for the binary number that it is.
            value = self.subs({x: sympy.Rational(y) for x, y in subs.items()})
            if value.is_Rational:
                return value.evalf(n, None, *others, **options)
        return self._plain.evalf(n, subs, *others, **options)

    n = evalf

    def _numpycode(self, printer: Printer) -> str:
        if printer._settings["fully_qualified_modules"]:  # pycode, whose output must stand alone
            return self._print_plainly(printer)
        return lambdified.code(self._plain, printer)

    _pythoncode = _lambdacode = _mpmathcode = _numpycode


class SmallMul(_Small, sympy.Mul):
    _kind = sympy.Mul


class SmallAdd(_Small, sympy.Add):
    _kind = sympy.Add


class SmallPow(_Small, sympy.Pow):
    _kind = sympy.Pow


class LargeMul(_LargeResult, sympy.Mul):
    _kind = sympy.Mul


class LargeAdd(_LargeResult, sympy.Add):
    _kind = sympy.Add


class LargePow(_LargeResult, sympy.Pow):
    _kind = sympy.Pow


def _absolute_value(size: type[Result]) -> Any:
    """The class for abs of a result. It has SymPy's name, by which printers know a function."""
    return AlikeFunction("Abs", (size, sympy.Abs), {"_kind": sympy.Abs, "__module__": __name__})


for _name in _OPERATORS:
    for _class in (WideRational, LargeRational, _LargeResult):
        setattr(_class, f"__{_name}__", _staying_large(f"__{_name}__"))

_CLASSES: dict[type, tuple[type[Typeset], type[Typeset]]] = {
    sympy.Mul: (SmallMul, LargeMul),
    sympy.Add: (SmallAdd, LargeAdd),
    sympy.Pow: (SmallPow, LargePow),
    sympy.Abs: (_absolute_value(_Small), _absolute_value(_LargeResult)),
    sympy.Eq: (Equation, LargeEquation),
    sympy.Rational: (WideRational, LargeRational),
}
