"""The reports. Each ``page`` computes its formulas, and checks every equality that it states."""

from symbolic_asf.reports.pages import (
    accuracy,
    allele_counts,
    blocks,
    expectations,
    higher_counts,
    misprints,
    proofs,
    q0,
    q1,
    q2,
    q3,
    recursion,
    universality,
    unlinked,
)

_MODULES = (
    recursion,
    q0,
    q1,
    blocks,
    q2,
    unlinked,
    q3,
    allele_counts,
    higher_counts,
    expectations,
    misprints,
    proofs,
    universality,
    accuracy,
)
PAGES = [module.page for module in _MODULES]
