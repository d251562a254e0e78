"""A derived formula as a Mathematica package, which defines a function that takes a sample.

The formula and its recursions are printed from ``symbolic_asf.notation``. The fixed text below
defines the rest: Ewens' formula, the margins of a sample, and the boundary of each recursion.
"""

from __future__ import annotations

import textwrap

import sympy

from symbolic_asf import notation
from symbolic_asf.derivation.api import Formula
from symbolic_asf.exporting.mathematica import MathematicaPrinter
from symbolic_asf.model.states import AlleleCounts

_PACKAGE = """\
(* @NAME@, derived by symbolic-asf, under infinite alleles. Load this file with Get, and try
   @NAME@[@EXAMPLE@] *)

BeginPackage["SymbolicASF`"];

@NAME@::usage = "@USAGE@
The mutation rates thetaA and thetaB may be numbers or symbols.";

Begin["`Private`"];

@DEFINITIONS@

End[];
EndPackage[];"""

_SAMPLE_USAGE = """\
@NAME@[a, b, c, thetaA, thetaB] is the coefficient of rho^-@ORDER@ in the probability of an ordered
sample. c[[i, j]] gametes have allele i at locus A and allele j at locus B, a[[i]] are typed at A
only, and b[[j]] at B only. Leave out a and b if all gametes are typed at both loci."""
_SAMPLE_DEFINITIONS = """\
(* Ewens' probability of an ordered sample with these counts of alleles at one locus. *)
ewens[counts_, theta_] := ewens[counts, theta] = With[{present = DeleteCases[counts, 0]},
  If[Min[counts] < 0, 0,
    Times @@ ((present - 1)!) * Times @@ Table[theta, {m, 2, Length[present]}] /
      Times @@ Table[theta + m, {m, 1, Total[present] - 1}]]];

(* As Sum, but it never tries an index as a symbol first, which Mathics would. *)
SetAttributes[sum, HoldAll];
sum[summand_, ranges__] := Total[Flatten[Table[summand, ranges]]];

(* The counts, less one copy of each allele in the list. *)
fewer[counts_, alleles_] := Table[counts[[m]] - Count[alleles, m], {m, 1, Length[counts]}];

(* The coefficient of an order, for a sample in which no gamete is typed at both loci. The order
   of the alleles does not matter, so they are sorted, and each value is computed once. *)
unlinked[order_, atA_, atB_, thetaA_, thetaB_] :=
  If[Min[atA, atB] < 0 || Max[Total[atA], Total[atB]] < 2, 0,
    recursion[order, Sort[atA], Sort[atB], thetaA, thetaB]];
@RECURSIONS@
countQ[x_] := IntegerQ[x] && x >= 0;

@NAME@[c_?MatrixQ, thetaA_, thetaB_] := @NAME@[0 First /@ c, 0 First[c], c, thetaA, thetaB];

@NAME@[a_List, b_List, c_List, thetaA_, thetaB_] /;
    Dimensions[c] === {Length[a], Length[b]} && VectorQ[Flatten[{a, b, c}], countQ] :=
  With[{row = Total /@ c, column = Total[c], marginA = a + Total /@ c, marginB = b + Total[c],
      totala = Total[a], totalb = Total[b], totalc = Total[Flatten[c]]},
@FORMULA@];"""
_SAMPLE_RECURSION = """
recursion[@M@, a_, b_, thetaA_, thetaB_] := recursion[@M@, a, b, thetaA, thetaB] =
  With[{marginA = a, marginB = b, totala = Total[a], totalb = Total[b]}, Together[
@FORMULA@]];
"""

_COUNTS_USAGE = """\
@NAME@[a, b, c, k, l, thetaA, thetaB] is the coefficient of rho^-@ORDER@ in the probability of k
alleles at locus A and l at locus B, when a gametes are typed at A only, b at B only and c at
both."""
_COUNTS_DEFINITIONS = """\
(* The probability of k alleles among n gametes at one locus. *)
alleleNumber[n_, k_, theta_] := Which[n == 0 && k == 0, 1, k < 1 || k > n, 0, True,
  Abs[StirlingS1[n, k]] * Times @@ Table[theta, {m, 2, k}] /
    Times @@ Table[theta + m, {m, 1, n - 1}]];

(* The coefficient of an order, when no gamete is typed at both loci. *)
unlinkedp[order_, a_, b_, k_, l_, thetaA_, thetaB_] :=
  If[Min[k, l, a - k, b - l] < 0 || Max[a, b] < 2, 0, recursion[order, a, b, k, l, thetaA, thetaB]];
@RECURSIONS@
@NAME@[totala_Integer, totalb_Integer, totalc_Integer, k_Integer, l_Integer, thetaA_, thetaB_] /;
    Min[totala, totalb, totalc] >= 0 := (
@FORMULA@);"""
_COUNTS_RECURSION = """
recursion[@M@, totala_, totalb_, k_, l_, thetaA_, thetaB_] :=
  recursion[@M@, totala, totalb, k, l, thetaA, thetaB] = Together[
@FORMULA@];
"""


class _Printer(MathematicaPrinter):
    """Prints the paper's notation as code for the templates above."""

    def __init__(self) -> None:
        super().__init__()
        self.locus_of: dict[sympy.Symbol, str] = {}

    def _print_Sum(self, total: sympy.Sum) -> str:
        ranges = []
        for index, _, last in total.limits:
            self.locus_of[index] = locus = "A" if last == notation.K else "B"
            ranges.append(f"{{{self._print(index)}, 1, Length[margin{locus}]}}")
        return f"sum[{self._print(total.function)}, {', '.join(ranges)}]"

    def _print_KroneckerDelta(self, delta: sympy.KroneckerDelta) -> str:
        return f"Boole[{self.stringify(delta.args, ' == ')}]"

    def _print_Indexed(self, entry: sympy.Indexed) -> str:
        return f"{entry.base.name}[[{self.stringify(entry.indices, ', ')}]]"

    def _margin(self, locus: str, indices: tuple[sympy.Symbol, ...]) -> str:
        own = [index for index in indices if self.locus_of[index] == locus]
        return f"fewer[margin{locus}, {self._print(own)}]" if own else f"margin{locus}"

    def _print_Function(self, call: sympy.Expr) -> str:
        locus = call.func.__name__[-1]
        if isinstance(call, notation.QA | notation.QB):
            return f"ewens[{self._margin(locus, call.args)}, theta{locus}]"
        if isinstance(call, notation.PA | notation.PB):
            return f"alleleNumber[{self.stringify(call.args, ', ')}, theta{locus}]"
        if isinstance(call, notation.unlinked):
            margins = ", ".join(self._margin(x, call.args[1:]) for x in "AB")
            return f"unlinked[{call.args[0]}, {margins}, thetaA, thetaB]"
        if isinstance(call, notation.unlinked_p):
            return f"unlinkedp[{self.stringify(call.args, ', ')}, thetaA, thetaB]"
        return super()._print_Function(call)


def _code(expression: sympy.Expr) -> str:
    """Lines of code. They stand inside brackets, where a line break does not end an expression."""
    indent = " " * 4
    text = _Printer().doprint(expression)
    return textwrap.fill(
        text,
        100,
        initial_indent=indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _solved(recursion: sympy.Eq) -> tuple[int, sympy.Expr]:
    """The order of a recursion's unknown, and its value where no gamete is typed at both loci."""
    linked = {x for x in recursion.atoms(sympy.Indexed) if x.base not in (notation.a, notation.b)}
    none_linked = dict.fromkeys((*linked, notation.total_c), sympy.S.Zero)
    weight, unknown = recursion.lhs.as_independent(notation.unlinked, notation.unlinked_p)
    return int(unknown.args[0]), recursion.rhs.xreplace(none_linked) / weight.xreplace(none_linked)


def _fill_template(template: str, **fields: object) -> str:
    # Mathematica's lists are in braces, which rules out str.format.
    for name, value in fields.items():
        template = template.replace(f"@{name}@", str(value))
    return template


def derived_formula(formula: Formula) -> str:
    """The text of a package that defines, for example, the function ``q3``."""
    if formula.states is AlleleCounts:
        letter, example = "p", "0, 0, 3, 2, 1, 1, 2"
        usage, definitions, recursion = _COUNTS_USAGE, _COUNTS_DEFINITIONS, _COUNTS_RECURSION
    else:
        letter, example = "q", "{1, 0}, {0, 1}, {{2, 1}, {0, 1}}, 1, 2"
        usage, definitions, recursion = _SAMPLE_USAGE, _SAMPLE_DEFINITIONS, _SAMPLE_RECURSION
    recursions = "".join(
        _fill_template(recursion, M=order, FORMULA=_code(value))
        for order, value in map(_solved, formula.recursions())
    )
    return _fill_template(
        _PACKAGE,
        DEFINITIONS=_fill_template(
            definitions, FORMULA=_code(formula.as_expr()), RECURSIONS=recursions
        ),
        USAGE=usage,
        EXAMPLE=example,
        NAME=f"{letter}{formula.order}",
        ORDER=formula.order,
    )
