"""The terms of σ that have three or four indices, in O(KL) steps.

Among alleles that occur at least twice, Ewens' formula gives Q_ik = G u_i u_k + δ_ik D_i with
u_i = 1 / (A_i − 1). A double sum over i and k is then a product of single sums, plus one more.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from flint import fmpq

from symbolic_asf.formulas import appendix
from symbolic_asf.formulas.notation import Notation, Terms, total


def _dot(first: Sequence[Any], second: Sequence[Any]) -> Any:
    return sum((x * y for x, y in zip(first, second, strict=True) if x and y), fmpq(0))


class _PairSums:
    def __init__(self, Q: Callable[..., Any], theta: Any, margin: list[int]) -> None:
        size = sum(margin)
        self.G = Q() * (theta + size - 1) * (theta + size - 2)
        self.u = [fmpq(1, count - 1) if count > 1 else fmpq(0) for count in margin]
        self.D = [Q(i, i) - self.G * u**2 for i, u in enumerate(self.u)]
        self.Q = [Q(i) for i in range(len(margin))]

    def __call__(self, x: Sequence[Any], y: Sequence[Any]) -> Any:
        """Σ_ik x_i y_k Q_ik, where x and y vanish at alleles that occur less than twice."""
        products = [first * second for first, second in zip(x, y, strict=True)]
        return self.G * _dot(x, self.u) * _dot(y, self.u) + _dot(products, self.D)


def contracted_terms(s: Notation) -> Terms:
    """Replacements for the terms of the same names in :func:`appendix.sigma_terms`."""
    counts = s.counts
    A = _PairSums(s.QA, s.theta_A, [x + y for x, y in zip(counts.a, counts.row, strict=True)])
    B = _PairSums(s.QB, s.theta_B, [x + y for x, y in zip(counts.b, counts.column, strict=True)])
    rows, columns = ([x * (x - 1) for x in sums] for sums in (counts.row, counts.column))
    by_row = [[x * (x - 1) for x in entries] for entries in counts.c]
    by_column = list(zip(*by_row, strict=True))

    def four_indices() -> Any:
        weighted = [_dot(entries, B.u) for entries in by_row]
        return B.G * A(weighted, weighted) + _dot([A(x, x) for x in by_column], B.D)

    return {
        "Qik Q": lambda: A(rows, rows) * s.QB() / 8,
        "Q Qjl": lambda: B(columns, columns) * s.QA() / 8,
        "Qik Qj": lambda: -A([_dot(entries, B.Q) for entries in by_row], rows) / 4,
        "Qi Qjl": lambda: -B([_dot(entries, A.Q) for entries in by_column], columns) / 4,
        "Qik Qjl": lambda: four_indices() / 8,
    }


def sigma(s: Notation, *, as_printed: bool = False) -> Any:
    """σ for known counts."""
    return total(appendix.sigma_terms(s, as_printed=as_printed) | contracted_terms(s))
