"""The reports, one module for each, in the order in which they are to be read.

A module's function ``page`` computes the formulas that it shows, and checks every equality that it
states. To add a report, write such a module and list it here.
"""

from symbolic_asf.reports.pages import (
    accuracy,
    allele_counts,
    blocks,
    expectations,
    higher_counts,
    many_loci,
    misprints,
    processes,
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
    many_loci,
    allele_counts,
    higher_counts,
    expectations,
    processes,
    misprints,
    proofs,
    universality,
    accuracy,
)
PAGES = [module.page for module in _MODULES]
