"""Writing SymPy expressions as Mathematica code.

SymPy's own printer lets through names that mean something else there, such as ``theta_A`` (a
pattern) and ``N`` (a built-in function), and numbers such as ``1e-9``. This one rewrites them.
"""

from __future__ import annotations

import re

import sympy
from sympy.printing.mathematica import MCodePrinter

from symbolic_asf.exporting.decimals import Decimal
from symbolic_asf.model.gametes import Gametes
from symbolic_asf.model.states import Sample, State

# Every built-in name starts with a capital. Only the shortest can be listed once and for all.
_SHORT_BUILT_INS = re.compile(r"[CDEIKNO]|Do|Dt|If|Im|In|On|Or|Pi|Re|Up")
_UNKNOWN = re.compile(r"[pq]\([][\d,; ]+\)")
_FREE = re.compile(r"[A-Z][A-Za-z]?\d*|(?![A-Zπ\d]).+")


def arguments(state: State) -> str:
    """The counts of a state, with braces for lists."""
    counts = state.totals if isinstance(state, Sample) and state.K == state.L == 1 else None
    return str(MathematicaPrinter().doprint(list(counts or vars(state).values())))[1:-1]


def safe_name(name: str) -> str:
    """A name that is no pattern, no number and not built in.

    >>> [safe_name(x) for x in ("theta_A", "T", "P_01", "N", "Gamma", "4Nr")]
    ['thetaA', 'T', 'P01', 'symN', 'symGamma', 'sym4Nr']
    """
    bare = re.sub(r"[\W_]", "", name)
    return bare if _FREE.fullmatch(bare) and not _SHORT_BUILT_INS.fullmatch(bare) else f"sym{bare}"


def _with_mathematica_exponent(text: str) -> str:
    return re.sub(r"e\+?", "*^", text)


class MathematicaPrinter(MCodePrinter):
    """SymPy's printer, but for names and powers of ten."""

    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        if isinstance(state := getattr(symbol, "state", None), Gametes):
            return f"q[{str(state._export_('mathematica'))[1:-1]}]"
        if _UNKNOWN.fullmatch(symbol.name):
            return str(symbol.name).translate(str.maketrans("()[];", "[]{},"))
        return safe_name(symbol.name)

    def _print_Dummy(self, symbol: sympy.Dummy) -> str:
        return safe_name(f"{symbol.name}{symbol.dummy_index}")

    def _print_Indexed(self, entry: sympy.Indexed) -> str:
        return f"{self._print(entry.base.label)}[{self.stringify(entry.indices, ', ')}]"

    def _print_Function(self, call: sympy.Expr) -> str:
        if not (call.func.__module__ or "").startswith("sympy."):
            return f"{safe_name(call.func.__name__)}[{self.stringify(call.args, ', ')}]"
        return str(super()._print_Function(call))

    def _print_binomial(self, call: sympy.binomial) -> str:
        # SymPy writes a ratio of gamma functions, which has no value at small counts.
        return f"Binomial[{self.stringify(call.args, ', ')}]"

    def _print_Piecewise(self, cases: sympy.Piecewise) -> str:
        return f"Piecewise[{self._print([list(case.args) for case in cases.args])}, Indeterminate]"

    def _print_Float(self, number: sympy.Float) -> str:
        return _with_mathematica_exponent(super()._print_Float(number))

    def _print_Decimal(self, number: Decimal) -> str:
        return _with_mathematica_exponent(number.text)
