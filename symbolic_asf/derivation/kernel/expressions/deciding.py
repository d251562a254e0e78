"""Whether a user's expression equals a theorem's formula, at all samples or in a special case.

This chooses among the kernel's three ways to show that a difference is zero: the normal form for
any numbers of alleles, cases of explicit counts when K and L are given, and generating functions
for a formula about the numbers of alleles. Each can fail to see an identity, but not invent one.
"""

from __future__ import annotations

from contextlib import suppress
from functools import cache, lru_cache
from threading import RLock
from typing import Literal, NamedTuple

import sympy

from symbolic_asf.algebra.domains import Domain, Element
from symbolic_asf.derivation.kernel import NotUnderstoodError
from symbolic_asf.derivation.kernel.expressions.allele_numbers import cases_left_over
from symbolic_asf.derivation.kernel.expressions.explicit_counts import Case, first_failure
from symbolic_asf.derivation.kernel.expressions.hypothesis import EVERY_SAMPLE, Hypothesis
from symbolic_asf.derivation.kernel.expressions.monomials import Atom, Polynomial, minus
from symbolic_asf.derivation.kernel.expressions.normal_form import Pattern, normal_form
from symbolic_asf.derivation.kernel.expressions.reading import Reader
from symbolic_asf.derivation.kernel.expressions.special_cases import under_hypothesis
from symbolic_asf.derivation.kernel.two_loci import Theorem
from symbolic_asf.formulas.diagrams import collected

_lock = RLock()  # the shared domain's table of factors grows as expressions are read


@cache
def _shared_domain() -> Domain:
    return Reader().domain


class Difference(NamedTuple):
    """How many sums or cases had to cancel, and how many did not.

    ``patterns`` and ``case`` say where it failed, which guides the search for a counterexample.
    """

    cases: int
    failures: int
    unit: Literal["sums", "cases"] = "sums"
    patterns: tuple[Pattern, ...] = ()
    case: Case | None = None


def _read(reader: Reader, expression: sympy.Expr, vanishing: frozenset[int]) -> Polynomial:
    """The expression without its terms in a u_m that is 0. They must be defined all the same."""

    def vanishes(atom: Atom) -> bool:
        if atom.kind == "P" and atom.data[0] == "unlinked_p":
            return -atom.data[1] in vanishing
        return atom.kind == "U" and atom.data[0] in vanishing

    terms = reader.read(expression, {}).items()
    return {factors: x for factors, x in terms if not any(vanishes(atom) for atom, _ in factors)}


@lru_cache(maxsize=8)
def _of_theorem(known: sympy.Expr, vanishing: frozenset[int]) -> dict[Pattern, Element]:
    reader = Reader(domain=_shared_domain())
    return normal_form(reader, _read(reader, known, vanishing))


def _by_normal_form(
    expression: sympy.Expr, known: sympy.Expr, vanishing: frozenset[int], hypothesis: Hypothesis
) -> Difference:
    with _lock:
        reader = Reader(hypothesis, _shared_domain())
        ours = normal_form(reader, _read(reader, expression, vanishing))
        theirs = _of_theorem(known, vanishing)
        left = collected([*ours.items(), *((pattern, -x) for pattern, x in theirs.items())])
        if hypothesis:
            left = under_hypothesis(reader, left)
    sums = max(len(ours.keys() | theirs.keys() | left.keys()), 1)
    return Difference(sums, len(left), patterns=tuple(left))


def difference(
    expression: sympy.Expr,
    known: sympy.Expr,
    theorem: Theorem,
    of_counts: bool = False,
    hypothesis: Hypothesis = EVERY_SAMPLE,
) -> Difference:
    """What is left of an expression less a ``known`` one, at the samples that obey a hypothesis.

    The theorem says which unlinked terms are zero. ``of_counts`` marks a formula for p.
    """
    vanishing = frozenset(range(1, len(theorem.formulas))).difference(theorem.relations)

    def subtracted(reader: Reader) -> Polynomial:
        return minus(_read(reader, expression, vanishing), _read(reader, known, vanishing))

    if of_counts:
        reader = Reader(hypothesis)
        cases, left_over = cases_left_over(reader, subtracted(reader))
        return Difference(cases, len(left_over), "cases")
    # The quicker ways come first. What holds at every sample holds in the special case.
    is_explicit = None not in hypothesis.alleles
    for tried in [EVERY_SAMPLE] * bool(hypothesis) + [hypothesis] * is_explicit:
        with suppress(NotUnderstoodError):
            if not (left := _by_normal_form(expression, known, vanishing, tried)).failures:
                return left
    if not is_explicit:
        return _by_normal_form(expression, known, vanishing, hypothesis)
    cases, failed = first_failure(hypothesis, subtracted)
    return Difference(cases, int(failed is not None), "cases", case=failed)
