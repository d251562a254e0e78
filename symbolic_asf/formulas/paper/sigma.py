"""The function σ of the paper's Appendix, term by term in the order printed there.

The coefficient q2 of 1/ρ² is σ, plus the value that q2 would have if every gamete that is typed at
both loci were split in two. A term is named after the one-locus probabilities that it multiplies:
"Qii Qj" is Q^A_ii Q^B_j, where each subscript takes away one gamete of that allele.
"""

from __future__ import annotations

from symbolic_asf.formulas.paper.quantities import Notation, Terms, Value, total


def sigma_terms(s: Notation, *, as_printed: bool = False) -> Terms:
    """The terms of σ. Those with three or four indices cost up to O(K²L²) as they stand."""
    QA, QB, theta_A, theta_B, frac = s.QA, s.QB, s.theta_A, s.theta_B, s.frac
    sum_A, sum_B, sum_AB, delta = s.sum_A, s.sum_B, s.sum_AB, s.counts.delta
    a, b, c = s.counts.totals
    a_, b_, c_, row, col = s.counts.a, s.counts.b, s.counts.c, s.counts.row, s.counts.column

    def falling(count: Value) -> Value:
        return count * (count - 1)

    # The misprint: the Appendix lacks the factors δ(a_i, 0) and δ(b_j, 0) here.
    def doubleton_A(i: int) -> Value:
        return delta(row[i], 2) * (1 if as_printed else delta(a_[i], 0))

    def doubleton_B(j: int) -> Value:
        return delta(col[j], 2) * (1 if as_printed else delta(b_[j], 0))

    def singleton_A(i: int) -> Value:
        return delta(a_[i], 0) * delta(row[i], 1)

    def singleton_B(j: int) -> Value:
        return delta(b_[j], 0) * delta(col[j], 1)

    # fmt: off
    return {
        "Q Q": lambda: frac(c, 3) * (
            frac((c-1) * (c+1) * (3*c-2), 8) + (c-1) * (3*a + 3*b + 2*c - 1) + 6*a*b
        ) * QA() * QB(),

        "Qi Q, singletons": lambda: -frac(theta_A * (c-1), 2) * sum_A(
            lambda i: singleton_A(i) * QA(i) * QB()),
        "Q Qj, singletons": lambda: -frac(theta_B * (c-1), 2) * sum_B(
            lambda j: singleton_B(j) * QA() * QB(j)),

        "Qi Q": lambda: sum_A(lambda i: (
            frac(theta_A - c*(c-3) + 2*a + 4*b - 4, 4) * falling(row[i])
            - (2*b + c - 1) * row[i] * (a_[i] + row[i] - 1)
        ) * QA(i) * QB()),
        "Qii Q": lambda: frac(1, 2) * sum_A(lambda i: (
            frac(theta_A, 2) * doubleton_A(i) + frac(5 - 6*a_[i] - 4*row[i], 6)
        ) * falling(row[i]) * QA(i, i) * QB()),

        "Q Qj": lambda: sum_B(lambda j: (
            frac(theta_B - c*(c-3) + 2*b + 4*a - 4, 4) * falling(col[j])
            - (2*a + c - 1) * col[j] * (b_[j] + col[j] - 1)
        ) * QA() * QB(j)),
        "Q Qjj": lambda: frac(1, 2) * sum_B(lambda j: (
            frac(theta_B, 2) * doubleton_B(j) + frac(5 - 6*b_[j] - 4*col[j], 6)
        ) * falling(col[j]) * QA() * QB(j, j)),

        "Qik Q": lambda: sum_A(lambda i: sum_A(lambda k:
            frac(falling(row[i]) * falling(row[k]), 8) * QA(i, k) * QB())),
        "Q Qjl": lambda: sum_B(lambda j: sum_B(lambda l:
            frac(falling(col[j]) * falling(col[l]), 8) * QA() * QB(j, l))),

        "Qi Qj, pairs": lambda: -frac(theta_A + theta_B - c*(c-5) + 2*a + 2*b - 4, 4) * sum_AB(
            lambda i, j: falling(c_[i][j]) * QA(i) * QB(j)),
        # The Appendix has the next three in one bracket.
        "Qi Qj": lambda: sum_AB(lambda i, j: (
            frac(falling(row[i]) * falling(col[j]), 4)
            + frac(c_[i][j] * (c_[i][j] + 1 - 2*row[i] + 2*row[i]*col[j] - 2*col[j]), 2)
        ) * QA(i) * QB(j)),
        "Qi Qj, partly typed": lambda: sum_AB(lambda i, j: (
            c_[i][j] * b_[j] * (row[i] - 1) + c_[i][j] * a_[i] * (col[j] - 1)
            + 2 * a_[i] * b_[j] * c_[i][j]
        ) * QA(i) * QB(j)),
        "Qi Qj, singletons": lambda: sum_AB(lambda i, j: (
            frac(theta_B, 2) * (singleton_B(j) * delta(c_[i][j], 1) * (row[i] - 1))
            + frac(theta_A, 2) * (singleton_A(i) * delta(c_[i][j], 1) * (col[j] - 1))
        ) * QA(i) * QB(j)),

        "Qii Qj": lambda: frac(1, 2) * sum_A(lambda i: (
            a_[i] + row[i] - 1 - frac(theta_A, 2) * doubleton_A(i)
        ) * sum_B(lambda j: falling(c_[i][j]) * QA(i, i) * QB(j))),
        "Qi Qjj": lambda: frac(1, 2) * sum_B(lambda j: (
            b_[j] + col[j] - 1 - frac(theta_B, 2) * doubleton_B(j)
        ) * sum_A(lambda i: falling(c_[i][j]) * QA(i) * QB(j, j))),

        "Qik Qj": lambda: -frac(1, 4) * sum_AB(lambda i, j: sum_A(lambda k:
            falling(c_[i][j]) * falling(row[k]) * QA(i, k) * QB(j))),
        "Qi Qjl": lambda: -frac(1, 4) * sum_AB(lambda i, j: sum_B(lambda l:
            falling(c_[i][j]) * falling(col[l]) * QA(i) * QB(j, l))),
        "Qik Qjl": lambda: frac(1, 8) * sum_AB(lambda i, j: sum_AB(lambda k, l:
            falling(c_[i][j]) * falling(c_[k][l]) * QA(i, k) * QB(j, l))),
        "Qii Qjj": lambda: -frac(1, 12) * sum_AB(lambda i, j:
            falling(c_[i][j]) * (2*c_[i][j] - 1) * QA(i, i) * QB(j, j)),
    }
    # fmt: on


def sigma(s: Notation, *, as_printed: bool = False) -> Value:
    """σ, summed exactly as it is written."""
    return total(sigma_terms(s, as_printed=as_printed))


def misprint(s: Notation) -> Value:
    """The error that the misprint makes: σ as it is printed, minus the correct σ."""
    printed, right = sigma_terms(s, as_printed=True), sigma_terms(s)
    return sum(printed[name]() - right[name]() for name in ("Qii Q", "Q Qjj", "Qii Qj", "Qi Qjj"))
