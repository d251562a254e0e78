"""The unlinked value q2(a, b, 0), by the paper's own recursion (3.7).

This visits every pair of smaller allele counts, so it is slow. The fast methods are checked and
timed against it.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from symbolic_asf.algebra.domains import Element
from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.formulas.paper import unlinked_recursion
from symbolic_asf.model.counts import Counts
from symbolic_asf.model.states import Multiplicities


def by_recursion(forms: ClosedForms) -> Callable[[Multiplicities, Multiplicities], Element]:
    """q2(a, b, 0) as a function of a and b, which remembers the values that it has found."""
    zero = forms.domain.number(0)

    def fewer(counts: Multiplicities, allele: int) -> Multiplicities:
        return (*counts[:allele], counts[allele] - 1, *counts[allele + 1 :])

    @cache
    def q2(a: Multiplicities, b: Multiplicities) -> Element:
        if sum(a) + sum(b) <= 1:
            return zero
        QA, QB = forms.margin_A(a), forms.margin_B(b)
        s = forms.notation(Counts(a, b, (), (), (), (sum(a), sum(b), 0)), QA, QB)
        left, right = unlinked_recursion.strict_recursion(
            s,
            lambda i: q2(fewer(a, i), b) if a[i] else zero,
            lambda j: q2(a, fewer(b, j)) if b[j] else zero,
        )
        return (right + unlinked_recursion.source(s) * QA.scale * QB.scale) / left

    return q2
