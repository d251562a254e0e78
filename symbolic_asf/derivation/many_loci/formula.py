"""``ProcessFormula``: what ``derive`` returns when it is given a process."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

import sympy

from symbolic_asf.algebra.domains import Element
from symbolic_asf.algebra.results import line_breaking
from symbolic_asf.derivation import brackets, search
from symbolic_asf.derivation.display import LATEX, TEXT, Style
from symbolic_asf.derivation.kernel.events import events_of
from symbolic_asf.derivation.kernel.terms import Term
from symbolic_asf.derivation.many_loci import display
from symbolic_asf.derivation.many_loci.expansion import Expansion, expansion_of
from symbolic_asf.derivation.many_loci.values import Evaluation
from symbolic_asf.docstrings import with_shared_arguments
from symbolic_asf.errors import InputError, InputTypeError
from symbolic_asf.model.aliases import Rate
from symbolic_asf.model.gametes import Gamete, Gametes
from symbolic_asf.model.parameters import exact, rho
from symbolic_asf.model.states import Sample
from symbolic_asf.process import Process, no_such_symbol
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted

_Key = TypeVar("_Key")
_LINE_WIDTH, _MOST_TERMS_SHOWN = 96, 60
_EM_ON_PAPER = 26.0  # the width of LaTeX's article class, less an equation's left side
_BEFORE_LATEX = r"""% Derived by symbolic-asf. It needs amsmath, and goes outside math mode.
\begingroup\allowdisplaybreaks"""
_LEGEND = (
    "Each term has brackets at the loci {}, in that order, and acts on the product of their "
    "one-locus probabilities, or on the u named. It is summed over gametes s, t, ..., each typed "
    "wherever its letter stands. Two letters that meet at a locus are different gametes. Brackets "
    "are cumulants, * is a mutation, and o is any further gamete."
)
_LEGEND_OF_U = (
    " A u is the value at the fully split sample, and L is the recursion at such samples. "
    "u2(X, Y) is the two-locus q2(a, b, 0) at the loci X and Y, times the probabilities of the "
    "other loci."
)


@dataclass(frozen=True, repr=False)
class ProcessFormula:
    """A proved formula for the coefficient of ρ^-order in the probability of a sample.

    It holds for all numbers of alleles and all counts, and for gametes that are typed at only some
    of the loci. Call it with a sample for its value. It is displayed in its short form.

    Attributes:
        order: The power of 1/ρ.
        process: The process that it was derived from.

    >>> from symbolic_asf import derive
    >>> derive(1, process=Process.neutral(3)).order
    1
    """

    order: int
    process: Process

    @property
    def _expansion(self) -> Expansion:
        return expansion_of(self.process)

    @with_shared_arguments
    def __call__(
        self,
        gametes: Gametes | Sample,
        *,
        budget: float | None = DEFAULT_BUDGET,
        **values: Rate | None,
    ) -> sympy.Expr:
        """The exact coefficient for one sample, which is item ``order`` of its ``series``.

        Args:
            gametes: The sample, as ``Gametes``, or as a ``Sample`` if there are two loci.
            values: Values for symbols of the process, by name, as in ``theta_C=1, r_1=2``. The
                other symbols stay in the result.

        Returns:
            A SymPy expression.

        >>> from symbolic_asf import derive
        >>> second = derive(2, process=Process.neutral(3))
        >>> second(Gametes({"000": 2, "01*": 1}), theta_A=1, theta_B=1, theta_C=1, r_1=1, r_2=2)
        -89161/393120
        """
        known = [x for x in self.process.symbols if x != rho]
        given = {name: exact(x, name) for name, x in values.items() if x is not None}
        if "rho" in given:
            raise InputError("a coefficient of the expansion in 1/rho does not depend on rho")
        if unknown := set(given).difference(map(str, known)):
            raise InputError(no_such_symbol(min(unknown), known))
        process = self.process.subs(given)
        events_of(process)  # The values may leave two loci that no split separates.
        sample, expansion = process.checked(gametes), self._expansion
        replacements = {x: given[str(x)] for x in known if str(x) in given}
        symbols = [x.xreplace(replacements) for x in expansion.symbols]
        with budgeted(budget, "give numbers for the mutation rates, or use fewer gametes"):
            evaluation = Evaluation(expansion, process, symbols, sample)
            value = evaluation.value(expansion.theorem(self.order).formulas[self.order])
            return evaluation.domain.to_sympy(value)

    @with_shared_arguments
    def fully_split(
        self,
        gametes: Gametes | Sample,
        *,
        budget: float | None = DEFAULT_BUDGET,
        **values: Rate | None,
    ) -> sympy.Expr:
        """The coefficient once every gamete of a sample has been split into its single loci.

        This is the u of the short form, the part that depends only on each locus's allele counts.
        At two loci it is the paper's value at c = 0.

        Args:
            gametes: The sample, as ``Gametes``, or as a ``Sample`` if there are two loci.
            values: Values for symbols of the process, by name.

        Returns:
            A SymPy expression.

        >>> from symbolic_asf import derive
        >>> second = derive(2, process=Process.neutral(3))
        >>> second.fully_split(Gametes({"000": 2}), theta_A=1, theta_B=1, theta_C=1, r_1=1, r_2=1)
        9/16
        """
        sample, pieces = self.process.checked(gametes), Counter[Gamete]()
        for locus, margin in enumerate(sample.margins):
            for allele, copies in margin.items():
                alleles = tuple(allele if x == locus else None for x in range(sample.loci))
                pieces[Gamete(alleles, self.process.demes[0])] = copies
        return self(Gametes.of(pieces), budget=budget, **values)

    def _in_sympy(self, terms: Mapping[_Key, Element]) -> dict[_Key, sympy.Expr]:
        thetas, expansion = events_of(self.process).thetas, self._expansion
        found = {key: expansion.in_sympy(x, thetas) for key, x in terms.items()}
        return {key: x for key, x in found.items() if x != 0}

    def _short_terms(self) -> dict[Term, sympy.Expr]:
        terms = self._in_sympy(self._expansion.short_form(self.order))
        return {x: terms[x] for x in sorted(terms, key=display.simplest_first)}

    def _short_sources(self) -> dict[int, dict[Term, sympy.Expr]]:
        expansion = self._expansion
        return {
            m: self._in_sympy(brackets.in_brackets(expansion.events, expansion.source(m)))
            for m in expansion.theorem(self.order).relations
        }

    @property
    def terms(self) -> dict[str, sympy.Expr]:
        """The coefficient of each product of brackets in the short form."""
        loci = len(self.process.loci)
        return {display.operator(x, loci, TEXT): y for x, y in self._short_terms().items()}

    def _equations(self, style: Style) -> list[tuple[str, list[str]]]:
        """The left side and the signed terms of the formula, and of what defines each u."""
        expansion, names = self._expansion, self.process.loci
        q, u, L = (
            ("q_{{{}}}", "u_{{{}}}", r"-\mathcal{L} ") if style.latex else ("q{}", "u{}", "-L ")
        )
        found = [
            (q.format(self.order), display.signed_terms(self._short_terms(), len(names), style))
        ]
        for m, source in self._short_sources().items():
            found.append((L + u.format(m), display.signed_terms(source, len(names), style)))
            if pairs := expansion.in_pairs(m):
                found.append(
                    (u.format(m), display.signed_pairs(self._in_sympy(pairs), names, style))
                )
        return [(left, terms or ["0"]) for left, terms in found]

    def _latex_rows(self, width: float) -> list[str]:
        """A row for each term, or several if the term is over ``width`` em wide."""
        rows = []
        for left, terms in self._equations(LATEX):
            first, *rest = (row for term in terms for row in line_breaking.lines(term, width))
            rows += [f"{left} &= {first.removeprefix('+ ')}", *(rf"&\quad {x}" for x in rest)]
        return rows

    @with_shared_arguments
    def short_form(self, format: str = "text", *, budget: float | None = DEFAULT_BUDGET) -> str:
        """The formula in brackets of gametes, a term to a line, and what defines each u in it.

        ``legend`` says how to read it.

        Args:
            format: "text", or "latex" for use in math mode. That is one block, which TeX cannot
                break between pages: for a long formula, use ``export(formula, "latex")``.

        Returns:
            The equations as one string.

        >>> from symbolic_asf import derive
        >>> print(derive(1, process=Process.neutral(3)).short_form())
        q1 = 1/(2*r_1) [st] (x) [st] (x) 1
           + 1/(2*(r_1 + r_2)) [st] (x) 1 (x) [st]
           + 1/(2*r_2) 1 (x) [st] (x) [st]
           + 1/(2*(r_1 + r_2)) [st] (x) [st] (x) [st]
        """
        if format not in ("text", "latex"):
            raise InputTypeError(f'the short form is "text" or "latex", not {format!r}')
        with search.within_reach(self.order, budget, len(self.process.loci)):
            if format == "latex":
                rows = r" \\ ".join(self._latex_rows(line_breaking.PAGE))
                return rf"\begin{{aligned}} {rows} \end{{aligned}}"
            lines = []
            for left, (first, *rest) in self._equations(TEXT):
                lines += [f"{left} = {first.removeprefix('+ ')}"]
                lines += [f"{' ' * len(left)} {term}" for term in rest]
            return "\n".join(lines)

    @property
    def legend(self) -> str:
        """How to read the short form."""
        has_u = bool(self._expansion.theorem(self.order).relations)
        text = _LEGEND.format(", ".join(self.process.loci)) + _LEGEND_OF_U * has_u
        return textwrap.fill(text, _LINE_WIDTH, break_on_hyphens=False)

    def _is_long(self) -> bool:
        return len(self._expansion.short_form(self.order)) > _MOST_TERMS_SHOWN

    def __repr__(self) -> str:
        if self._is_long():
            terms, loci = len(self._expansion.short_form(self.order)), len(self.process.loci)
            return f"<q{self.order} at {loci} loci, in {terms:,} terms; short_form() gives them>"
        return f"{self.short_form()}\n\n{self.legend}"

    def _repr_latex_(self) -> str | None:
        return None if self._is_long() else rf"$\displaystyle {self.short_form('latex')}$"

    def _export_(self, format: str) -> str | dict[str, object]:
        if format == "text":
            return f"{self.short_form()}\n\n{self.legend}"
        if format == "latex":  # outside math mode, so that it can run over several pages
            rows = " \\\\\n".join(self._latex_rows(_EM_ON_PAPER))
            return "\n".join(
                [_BEFORE_LATEX, r"\begin{align*}", rows, r"\end{align*}", r"\endgroup"]
            )
        names = self.process.loci
        terms = [
            {
                "coefficient": str(coefficient),
                "acts_on": f"u{base}" if base else "q0",
                "brackets": [
                    {"locus": names[x.locus], "gametes": list(x.gametes), "mutation": x.mutated}
                    for x in blocks
                ],
            }
            for (base, blocks), coefficient in self._short_terms().items()
        ]
        described = {"order": self.order, "process": self.process._export_("json")}
        return {**described, "short_form": self.short_form(), "terms": terms}
