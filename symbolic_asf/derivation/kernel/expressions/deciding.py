"""Whether an expression in the notation equals the formula of a theorem."""

from __future__ import annotations

from functools import cache, lru_cache
from threading import RLock
from typing import NamedTuple

import sympy

from symbolic_asf import notation as n
from symbolic_asf.algebra.domains import Element
from symbolic_asf.derivation.kernel import NotUnderstoodError
from symbolic_asf.derivation.kernel.expressions.allele_numbers import cases_left_over
from symbolic_asf.derivation.kernel.expressions.monomials import Atom, Polynomial, Reader
from symbolic_asf.derivation.kernel.expressions.normal_form import Pattern, normal_form
from symbolic_asf.derivation.kernel.two_loci import Theorem
from symbolic_asf.formulas.diagrams import collected

_shared_reader, _lock = cache(Reader), RLock()  # its table of factors grows as it reads


class Difference(NamedTuple):
    """How many sums or cases had to cancel, how many did not, and those of them that are sums."""

    cases: int
    failures: int
    patterns: tuple[Pattern, ...] = ()


def _read(reader: Reader, expression: sympy.Expr, vanishing: frozenset[int]) -> Polynomial:
    """The expression without its terms in a u_m that is 0. They must be defined all the same."""

    def vanishes(atom: Atom) -> bool:
        if atom.kind == "P" and atom.data[0] == "unlinked_p":
            return -atom.data[1] in vanishing
        return atom.kind == "U" and atom.data[0] in vanishing

    terms = reader.read(expression, {}).items()
    return {factors: x for factors, x in terms if not any(vanishes(atom) for atom, _ in factors)}


def _in_normal_form(expression: sympy.Expr, vanishing: frozenset[int]) -> dict[Pattern, Element]:
    with _lock:
        return normal_form(_shared_reader(), _read(_shared_reader(), expression, vanishing))


_of_theorem = lru_cache(maxsize=8)(_in_normal_form)


def difference(
    expression: sympy.Expr, known: sympy.Expr, theorem: Theorem, of_counts: bool = False
) -> Difference:
    """What is left of an expression less a ``known`` one, whose normal form is kept."""
    expression = expression.xreplace({n.unlinked(0): n.QA() * n.QB()})
    if any(x.args[0] == 0 for x in expression.atoms(n.unlinked, n.unlinked_p)):
        raise NotUnderstoodError("the prover needs order 0 written with QA and QB, or PA and PB")
    vanishing = frozenset(range(1, len(theorem.formulas))).difference(theorem.relations)
    if of_counts:
        reader = Reader()
        cases, left_over = cases_left_over(reader, _read(reader, expression - known, vanishing))
        return Difference(cases, len(left_over))
    ours, theirs = _in_normal_form(expression, vanishing), _of_theorem(known, vanishing)
    left = collected([*ours.items(), *((pattern, -x) for pattern, x in theirs.items())])
    return Difference(max(len(ours.keys() | theirs.keys()), 1), len(left), tuple(left))
