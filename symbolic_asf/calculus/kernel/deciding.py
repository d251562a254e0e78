"""Whether an expression in the notation equals the formula of a theorem."""

from __future__ import annotations

from functools import cache, lru_cache
from threading import RLock
from typing import NamedTuple

import sympy

from symbolic_asf import notation as n
from symbolic_asf.algebra.domains import Element
from symbolic_asf.calculus.kernel import NotUnderstoodError
from symbolic_asf.calculus.kernel.allele_numbers import cases_left_over
from symbolic_asf.calculus.kernel.induction import Theorem
from symbolic_asf.calculus.kernel.monomials import Reader
from symbolic_asf.calculus.kernel.normal_form import Pattern, normal_form
from symbolic_asf.formulas.diagrams import collected

_shared_reader, _lock = cache(Reader), RLock()  # its table of factors grows as it reads


class Difference(NamedTuple):
    """How many sums or cases had to cancel, how many did not, and those of them that are sums."""

    cases: int
    failures: int
    patterns: tuple[Pattern, ...] = ()


def _in_normal_form(expression: sympy.Expr) -> dict[Pattern, Element]:
    with _lock:
        return normal_form(_shared_reader(), _shared_reader().read(expression, {}))


_of_theorem = lru_cache(maxsize=8)(_in_normal_form)


def _known_bases(expression: sympy.Expr, theorem: Theorem) -> sympy.Expr:
    """Put 0 for each u_m that the theorem shows to vanish."""
    orders = [m for m, terms in enumerate(theorem.formulas) if m and m not in theorem.relations]
    vanishing = (x for x in expression.atoms(n.unlinked, n.unlinked_p) if x.args[0] in orders)
    expression = expression.xreplace(dict.fromkeys(vanishing, sympy.S.Zero))
    expression = expression.xreplace({n.unlinked(0): n.QA() * n.QB()})
    if any(x.args[0] == 0 for x in expression.atoms(n.unlinked, n.unlinked_p)):
        raise NotUnderstoodError("the prover needs order 0 written with QA and QB, or PA and PB")
    return expression


def difference(
    expression: sympy.Expr, known: sympy.Expr, theorem: Theorem, of_counts: bool = False
) -> Difference:
    """What is left of an expression less a ``known`` one, whose normal form is kept."""
    expression = _known_bases(expression, theorem)
    if of_counts:
        reader = Reader()
        cases, left_over = cases_left_over(reader, reader.read(expression - known, {}))
        return Difference(cases, len(left_over))
    ours, theirs = _in_normal_form(expression), _of_theorem(known)
    left = collected([*ours.items(), *((pattern, -x) for pattern, x in theirs.items())])
    return Difference(max(len(ours.keys() | theirs.keys()), 1), len(left), tuple(left))
