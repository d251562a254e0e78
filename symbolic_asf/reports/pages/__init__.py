"""The reports. Each ``page`` computes its formulas, and checks every equality that it states."""

from symbolic_asf.reports.pages import (
    accuracy,
    allele_counts,
    expectations,
    misprints,
    proofs,
    q0,
    q1,
    q2,
    recursion,
    universality,
    unlinked,
)

_MODULES = recursion, q0, q1, q2, unlinked, allele_counts, misprints, proofs, universality, accuracy
PAGES = [module.page for module in (*_MODULES, expectations)]
