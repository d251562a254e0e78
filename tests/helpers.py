"""What several test modules share."""

import json
from fractions import Fraction
from pathlib import Path

import sympy
from hypothesis import strategies as st

import symbolic_asf as asf

ROOT = Path(__file__).parent.parent
# Exact values from a separate, plain implementation of the recursions.
REFERENCE = json.loads((ROOT / "tests" / "values.json").read_text())
RATES = {name: sympy.Rational(value) for name, value in REFERENCE["parameters"].items()}
THETAS = {name: RATES[name] for name in ("theta_A", "theta_B")}
AT_RATES = {sympy.Symbol(name): value for name, value in RATES.items()}
FLIP = asf.FiniteAlleles([[0, 1], [1, 0]], [[0, 1], [1, 0]])
UNEVEN = asf.FiniteAlleles(*(REFERENCE["finite_alleles"][name] for name in ("P_A", "P_B")))
SIXTY = asf.Sample(
    c=[
        [24, 3, 2, 5, 5, 0],
        [10, 0, 1, 0, 0, 0],
        [2, 0, 1, 0, 0, 0],
        [3, 0, 0, 0, 0, 2],
        [1, 0, 0, 0, 0, 0],
        [1, 0, 0, 0, 0, 0],
    ]
)


def state_of(row):
    if "k" in row:
        return asf.AlleleCounts(*(row[name] for name in "abckl"))
    return asf.Sample(row["a"], row["b"], row.get("c"))


def same(first, second):
    """Exact equality of rational functions."""
    return sympy.cancel(sympy.together(first - second)) == 0


def agrees(number, exact, digits):
    """Whether an mpf is within a relative 10^-digits of an exact rational."""
    sign, mantissa, exponent, _ = number._mpf_
    value = (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)
    exact = Fraction(int(exact.p), int(exact.q))
    return abs(value - exact) * 10**digits <= abs(exact)


positive = st.fractions(Fraction(1, 20), 20, max_denominator=20)
rates = st.fixed_dictionaries({"theta_A": positive, "theta_B": positive, "rho": positive})


def samples(most=4, alleles=3):
    allele = st.integers(0, alleles - 1)
    linked = st.tuples(allele, allele)
    gamete = st.one_of(linked, st.tuples(allele, st.none()), st.tuples(st.none(), allele))
    parts = st.tuples(st.lists(linked, min_size=1, max_size=2), st.lists(gamete, max_size=most - 2))
    return parts.map(lambda pair: asf.Sample.from_haplotypes(pair[0] + pair[1]))
