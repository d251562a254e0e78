"""A formula for any number of loci as a Mathematica file, which defines a function of a sample.

The file lists the terms of the short form, and evaluates them as they are defined: by going through
every choice of gametes. That suits small samples, and serves as a second statement of the formula.
"""

from __future__ import annotations

import sympy

from symbolic_asf.derivation.kernel.events import coalescence_rate, events_of
from symbolic_asf.derivation.kernel.terms import Term
from symbolic_asf.derivation.many_loci.formula import ProcessFormula
from symbolic_asf.errors import InputError
from symbolic_asf.exporting.mathematica import MathematicaPrinter

_FILE = """\
(* @NAME@ at @LOCI@ loci, derived by symbolic-asf. Load this file with Get, and try
   @NAME@[@EXAMPLE@]
   A gamete lists its alleles, with None where it is not typed. Where a locus has a mutation matrix,
   its alleles are 0, 1, ... The time grows as the number of gametes to the power @POWER@. *)

BeginPackage["SymbolicASFLoci`"];
coefficientOf::usage = "coefficientOf[terms, sources, thetas, alphas, gametes] sums the terms.";
Begin["`Private`"];

(* A margin is the list of the alleles at one locus, with one entry for each copy. *)
margins[gametes_] := Table[Sort[DeleteCases[gametes[[All, x]], None]], {x, Length[theta]}];
without[margin_, allele_, copies_] := Sort[Join[DeleteCases[margin, allele],
  Table[allele, {Count[margin, allele] - copies}]]];
alphaOf[x_, allele_, usedUp_] :=
  If[alpha[[x]] === None, If[usedUp, theta[[x]], 0], alpha[[x, allele + 1]]];

(* The probability of an ordered sample at one locus: Ewens' formula, or Wright's. *)
oneLocus[x_, margin_] := Times @@ Table[With[{seen = Count[Take[margin, n - 1], margin[[n]]]},
  (seen + alphaOf[x, margin[[n]], seen == 0]) / (theta[[x]] + n - 1)], {n, Length[margin]}];

(* A bracket as a list of {weight, blocks}. The member 0 is the mutation. *)
partitions[{}] = {{}};
partitions[{first_, rest___}] := Join @@ Map[Function[groups, Prepend[
  Table[MapAt[Prepend[#, first] &, groups, k], {k, Length[groups]}], Prepend[groups, {first}]]],
  partitions[{rest}]];
blocksOf[{x_, members_}] := blocksOf[{x, members}] = Map[Function[groups,
  {(-1)^(Length[groups] - 1) (Length[groups] - 1)!, {x, #} & /@ groups}], partitions[members]];

(* The blocks act on {factor, margins}, one after another. *)
act[chosen_][{0, left_}, _] := {0, left};
act[chosen_][{factor_, left_}, {x_, {0}}] := {factor theta[[x]], left};
act[chosen_][{factor_, left_}, {x_, members_}] :=
  With[{alleles = chosen[[DeleteCases[members, 0], x]], mutated = MemberQ[members, 0]},
    If[Length[Union[alleles]] > 1, {0, left},
      With[{i = First[alleles], size = Length[alleles]},
      {factor If[mutated, alphaOf[x, i, Count[whole[[x]], i] == size], 1],
       ReplacePart[left, x -> without[left[[x]], i, size - Boole[! mutated]]]}]]];

(* A term is {coefficient, base, brackets}, and a bracket is {locus, members}. *)
allowed[brackets_, gametes_][choice_] := And @@ Table[
  With[{named = choice[[DeleteCases[Flatten[Cases[brackets, {x, members_} :> members]], 0]]]},
    Length[Union[named]] == Length[named] && FreeQ[gametes[[#, x]] & /@ named, None]],
  {x, Length[theta]}];
termAt[{coefficient_, base_, {}}, gametes_] := coefficient baseAt[base, margins[gametes]];
termAt[{coefficient_, base_, brackets_}, gametes_] := coefficient Total[Flatten[Table[
  With[{after = Block[{whole = margins[gametes]},
      Fold[act[gametes[[choice]]], {Times @@ way[[All, 1]], whole}, Join @@ way[[All, 2]]]]},
    If[First[after] === 0, 0, First[after] baseAt[base, Last[after]]]],
  {choice, Select[Tuples[Range[Length[gametes]], Max[brackets[[All, 2]]]],
    allowed[brackets, gametes]]},
  {way, Tuples[blocksOf /@ brackets]}]]];
sumAt[terms_, gametes_] := Total[termAt[#, gametes] & /@ terms];

(* Base 0 is the product over the loci. Base m is u_m, from its recursion at fully split samples. *)
baseAt[0, left_] := Times @@ Table[oneLocus[x, left[[x]]], {x, Length[theta]}];
baseAt[m_, left_] := If[Max[Length /@ left] < 2, 0, If[known[m, left] === None,
  known[m, left] = Together[(sumAt[source[[m]], split[left]] + Total[Flatten[Table[
    With[{copies = Count[left[[x]], allele]}, (copies - 1 + alphaOf[x, allele, copies == 1])
      baseAt[m, ReplacePart[left, x -> without[left[[x]], allele, 1]]]],
    {x, Length[theta]}, {allele, left[[x]]}]]]) /
    Total[(Length /@ left) ((Length /@ left) - 1 + theta)]],
  known[m, left]]];
split[left_] := Join @@ Table[Table[If[y == x, allele, None], {y, Length[theta]}],
  {x, Length[theta]}, {allele, left[[x]]}];

(* Mathics counts each use of a variable as an iteration, so its limit is lifted. *)
coefficientOf[terms_, sources_, thetas_, alphas_, gametes_] :=
  Block[{source = sources, theta = thetas, alpha = alphas, known, $IterationLimit = Infinity},
    known[_, _] = None; Together[sumAt[terms, gametes]]];

End[];
EndPackage[];

@NAME@[gametes : {{Repeated[_, {@LOCI@}]} ..}] := coefficientOf[
  (* The terms of @NAME@ *)
  @TERMS@,
  (* For each m, the source in the recursion of u_m *)
  @SOURCES@,
  (* At each locus, theta, and the rate of mutation to each allele or None for infinite alleles *)
  @THETAS@, @ALPHAS@,
  gametes];"""


def _code(value: object) -> str:
    if isinstance(value, list | tuple):
        return "{" + ", ".join(map(_code, value)) + "}"
    return "None" if value is None else str(MathematicaPrinter().doprint(value))


def _listed(terms: dict[Term, sympy.Expr]) -> str:
    rows = (
        [x, base, [[y.locus + 1, [k + 1 for k in y.gametes] + [0] * y.mutated] for y in blocks]]
        for (base, blocks), x in terms.items()
    )
    return "{" + ",\n   ".join(map(_code, rows)) + "}"


def derived_formula(formula: ProcessFormula) -> str:
    """The text of a file that defines, for example, the function ``q2``."""
    process, sources = formula.process, formula._short_sources()
    names: dict[str, sympy.Symbol] = {}
    for symbol in process.symbols:
        if (other := names.setdefault(name := _code(symbol), symbol)) != symbol:
            raise InputError(f"{other} and {symbol} would both be written {name}: rename one")
    unit, loci = coalescence_rate(process), len(process.loci)
    alphas = [
        x.P and [x.rate * x.P[i - 1][i] / unit for i in range(len(x.P))] for x in process.mutations
    ]
    by_order = (_listed(sources.get(m, {})) for m in range(1, formula.order + 1))
    fields = {
        "NAME": f"q{formula.order}",
        "LOCI": loci,
        "POWER": 2 * formula.order,
        "EXAMPLE": _code([[0] * loci, [0] * loci, [0] + [None] * (loci - 1)]),
        "THETAS": _code(events_of(process).thetas),
        "ALPHAS": _code(alphas),
        "SOURCES": "{" + ",\n  ".join(by_order) + "}",
        "TERMS": _listed(formula._short_terms()),
    }
    text = _FILE
    for field, value in fields.items():  # Mathematica's braces rule out str.format.
        text = text.replace(f"@{field}@", str(value))
    return text
