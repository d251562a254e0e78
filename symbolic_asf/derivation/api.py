"""``derive``, which finds and proves a coefficient of the expansion in 1/ρ, and its result.

``Formula`` is the result for the paper's two-locus model. With a process the result is a
``ProcessFormula``, from the folder ``many_loci``. Both come from the same kernel.
"""

from __future__ import annotations

import reprlib
from dataclasses import dataclass
from functools import cache
from typing import overload

import sympy

from symbolic_asf.arguments import whole_number
from symbolic_asf.derivation import display, search
from symbolic_asf.derivation.brackets import shortened
from symbolic_asf.derivation.compiling import program_for
from symbolic_asf.derivation.kernel import writing
from symbolic_asf.derivation.many_loci.expansion import expansion_of
from symbolic_asf.derivation.many_loci.formula import ProcessFormula
from symbolic_asf.docstrings import with_shared_arguments
from symbolic_asf.errors import InputError, InputTypeError
from symbolic_asf.formulas import stored
from symbolic_asf.formulas.api import closed_form
from symbolic_asf.formulas.diagrams import ONE, Combination, Diagram, Graph
from symbolic_asf.formulas.evaluation.coefficient import Coefficient
from symbolic_asf.model.aliases import Rate
from symbolic_asf.model.mutation import Model
from symbolic_asf.model.states import AlleleCounts, Sample, State
from symbolic_asf.process import Process
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted

_LINE_WIDTH, _TERMS_IN_A_ROW, _MOST_TERMS_SHOWN = 96, 2, 150
_IN_MARGINS = *writing.SYMBOLS[:2], *writing.MARGINS, writing.SYMBOLS[-1]
_LEGEND = """\
Each term is summed over distinct linked gametes s, t, ..., and acts at A (x) at B on {}, or on
the u named. Brackets are cumulants, * is a mutation, and o is any further gamete. A u is the value
at c = 0, and the operator L is the right side of {} less its left.
as_expr() and recursions() give all this in the paper's notation."""


@cache
def coefficient(order: int) -> Coefficient:
    """The derived q_order, ready to be evaluated."""
    theorem = search.theorem(order)
    terms = theorem.formulas[order]
    return Coefficient(order, terms, theorem.relations, program_for(order, terms))


def stored_text() -> str:
    """What the file of stored formulas should hold."""
    return stored.as_text([coefficient(order) for order in range(stored.HIGHEST_ORDER + 1)])


@cache
def short_form(order: int) -> Combination:
    """q_order in brackets."""
    return shortened(search.theorem(order).formulas[order])


@cache
def short_sources(order: int) -> dict[int, Combination]:
    """For each u_m up to this order, the source of its recursion, in brackets."""
    return {
        m: shortened({diagram: x for diagram, x in relation.items() if diagram.base != m})
        for m, relation in search.theorem(order).relations.items()
    }


@cache
def expression(order: int, of_counts: bool) -> sympy.Expr:
    """q_order or p_order in the paper's notation."""
    terms = search.theorem(order, of_counts).formulas[order]
    return writing.for_allele_counts(terms) if of_counts else writing.for_samples(terms)


@dataclass(frozen=True, repr=False)
class Formula:
    """A proved two-locus formula for the coefficient of ρ^-order, for all alleles and counts.

    Call it with a sample for its value. It is displayed in its short form, in brackets of gametes.

    Attributes:
        order: The power of 1/ρ.
        states: ``Sample`` if it is a formula for q, and ``AlleleCounts`` if it is one for p.

    >>> derive(2).order
    2
    """

    order: int
    states: type[State]

    @with_shared_arguments
    def __call__(
        self,
        state: State,
        *,
        theta_A: Rate | None = None,
        theta_B: Rate | None = None,
        model: Model = None,
        budget: float | None = DEFAULT_BUDGET,
    ) -> sympy.Expr:
        """The exact coefficient at one state, which is item ``order`` of its ``series``.

        Returns:
            A SymPy expression, as from ``q2``.

        >>> derive(2)(Sample(c=2), theta_A=1, theta_B=1)
        1/4
        """
        rates = theta_A, theta_B
        return closed_form(coefficient(self.order), self.states, state, rates, model, budget)

    @with_shared_arguments
    def as_expr(self, *, budget: float | None = DEFAULT_BUDGET) -> sympy.Expr:
        """The formula as sums over alleles, as the paper would write it, under infinite alleles.

        Returns:
            A SymPy expression in the symbols of ``symbolic_asf.notation``.

        >>> derive(0).as_expr()
        QA()*QB()
        """
        with budgeted(budget, "look at its short form, or call it at a sample"):
            return expression(self.order, self.states is AlleleCounts)

    @with_shared_arguments
    def recursions(self, *, budget: float | None = DEFAULT_BUDGET) -> list[sympy.Eq]:
        """The recursions for the values at c = 0, which :meth:`as_expr` calls ``unlinked``.

        Such a value is 0 if no locus has two gametes. Otherwise the left side of its equation gives
        it, from values at smaller samples.

        Returns:
            One SymPy equation for each order from 2, in the notation of :meth:`as_expr`.

        >>> len(derive(2).recursions())
        1
        """
        of_counts = self.states is AlleleCounts
        written = writing.for_allele_counts if of_counts else writing.for_samples
        equations = []
        with budgeted(budget, "look at its short form"):
            for m, relation in sorted(search.theorem(self.order, of_counts).relations.items()):
                others = dict(relation)
                weight = writing.factored(-others.pop(own := Diagram(m, Graph())), _IN_MARGINS)
                left = weight * written({own: ONE})
                equations.append(sympy.Eq(left, written(others), evaluate=False))
        return equations

    @property
    def legend(self) -> str:
        """How to read the short form."""
        of_counts = self.states is AlleleCounts
        return _LEGEND.format(*(("PA*PB", "(5.17)") if of_counts else ("QA*QB", "(5.4)")))

    @property
    def _name(self) -> str:
        return "p" if self.states is AlleleCounts else "q"

    def _equations(self, style: display.Style) -> list[tuple[str, list[str]]]:
        name, fewer = (
            (r"{}_{{{}}}", r"-\mathcal{{L}} u_{{{}}}") if style.latex else ("{}{}", "-L u{}")
        )
        parts = {name.format(self._name, self.order): short_form(self.order)}
        parts |= {fewer.format(m): terms for m, terms in short_sources(self.order).items()}
        if self.order == 0:
            return [(*parts, [display.operator(Diagram(0, Graph()), style)])]  # type: ignore[list-item]
        return [(left, list(display.signed_terms(terms, style))) for left, terms in parts.items()]

    def short_form(self, format: str = "text") -> str:
        """The formula in brackets of gametes, and the recursion of each value at c = 0 in it.

        ``legend`` says how to read it.

        Args:
            format: "text", or "latex" for use in math mode.

        Returns:
            The equations as one string.

        >>> print(derive(1).short_form())
        q1 = 1/2 [st] (x) [st]
        """
        lines = []
        if format == "latex":
            for left, terms in self._equations(display.LATEX):
                rows = [
                    " ".join(terms[k : k + _TERMS_IN_A_ROW])
                    for k in range(0, len(terms), _TERMS_IN_A_ROW)
                ]
                lines += [
                    f"{left} &= {rows[0].removeprefix('+ ')}",
                    *(rf"&\quad {x}" for x in rows[1:]),
                ]
            return r"\begin{aligned} " + r" \\ ".join(lines) + r" \end{aligned}"
        if format != "text":
            raise InputTypeError(f'the short form is "text" or "latex", not {format!r}')
        for left, (first, *rest) in self._equations(display.TEXT):
            lines.append(f"{left} = {first.removeprefix('+ ')}")
            for term in rest:
                if len(lines[-1]) + len(term) >= _LINE_WIDTH:
                    lines.append(" " * len(left))
                lines[-1] += f" {term}"
        return "\n".join(lines)

    def _is_long(self) -> bool:
        return len(short_form(self.order)) > _MOST_TERMS_SHOWN

    def __repr__(self) -> str:
        if self._is_long():
            terms = len(short_form(self.order))
            return f"<{self._name}{self.order} in {terms:,} terms; short_form() gives them>"
        return f"{self.short_form()}\n\n{self.legend}"

    def _repr_latex_(self) -> str | None:
        return None if self._is_long() else rf"$\displaystyle {self.short_form('latex')}$"

    def _export_(self, format: str) -> sympy.Expr | dict[str, object]:
        if format != "json":
            return self.as_expr()
        shown = {"order": self.order, "states": self.states.__name__}
        recursions = [{"left": str(x.lhs), "right": str(x.rhs)} for x in self.recursions()]
        written = {"value": str(self.as_expr()), "short_form": self.short_form()}
        return {**shown, **written, "recursions": recursions}


@overload
def derive(
    order: int, states: type[State] = ..., *, process: None = ..., budget: float | None = ...
) -> Formula: ...


@overload
def derive(
    order: int, states: type[Sample] = ..., *, process: Process, budget: float | None = ...
) -> ProcessFormula: ...


@with_shared_arguments
def derive(
    order: int,
    states: type[State] = Sample,
    *,
    process: Process | None = None,
    budget: float | None = DEFAULT_BUDGET,
) -> Formula | ProcessFormula:
    """Derive and prove a formula for one coefficient of the expansion in 1/ρ.

    The formula holds for all numbers of alleles and all counts. The derivation starts from the
    events of the model and Ewens' one-locus formula alone, and a small kernel checks the result.

    Args:
        order: The power of 1/ρ whose coefficient is wanted.
        states: ``Sample`` for the probability q of a sample, or ``AlleleCounts`` for the
            probability p of the numbers of alleles, which is for the two-locus model only.
        process: A neutral ``Process`` in one deme, with any number of loci and any splits, under
            infinite alleles or parent-independent mutation. Its rates may be symbols. Left out,
            it is the paper's two-locus model.

    Returns:
        A formula, which is called with a sample and is displayed in its short form. Without a
        process it is called like ``q2``, and ``as_expr()`` gives it in the paper's notation.

    Raises:
        InputError: If the process has an event that the derivation does not cover.

    >>> print(derive(1).short_form())
    q1 = 1/2 [st] (x) [st]
    >>> derive(3)(Sample(c=2), theta_A=1, theta_B=1)
    -79/4
    >>> from symbolic_asf import Gametes
    >>> derive(1, process=Process.neutral(3))(Gametes(["0*0", "0*0"]), theta_A=1, theta_C=1)
    1/(4*(r_1 + r_2))
    """
    order = whole_number(order, "order")
    if states is not Sample and states is not AlleleCounts:
        raise InputTypeError("states must be Sample or AlleleCounts")
    if process is None:
        with search.within_reach(order, budget):
            search.theorem(order, states is AlleleCounts)
        return Formula(order, states)
    if not isinstance(process, Process):
        raise InputTypeError(
            f"process must be a Process, such as Process.neutral(3), not {reprlib.repr(process)}"
        )
    if states is AlleleCounts:
        raise InputError("states=AlleleCounts is for the paper's two-locus model: give no process")
    expansion = expansion_of(process)
    with search.within_reach(order, budget, len(process.loci)):
        expansion.theorem(order)
    return ProcessFormula(order, process)
