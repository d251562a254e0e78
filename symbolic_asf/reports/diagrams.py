"""Typesetting a derived formula for a report, as a list of terms or as a table.

Such a formula is a sum of *diagrams*. A diagram is a product of *blocks*, which are sets of gametes
that share an allele, summed over all choices of the gametes. The *short form* gathers diagrams into
fewer terms, called *brackets*. The report ``blocks`` defines these exactly.
"""

from __future__ import annotations

from collections.abc import Mapping

import sympy

from symbolic_asf.derivation import display
from symbolic_asf.formulas.diagrams import Combination
from symbolic_asf.reports.document import Table


def in_brackets(terms: Combination) -> list[str]:
    """The signed terms of a short form."""
    return list(display.signed_terms(terms, display.LATEX))


def in_blocks(terms: Combination) -> list[str]:
    """The signed terms of a combination of diagrams."""
    return list(display.signed_terms(terms, display.BLOCKS))


def side_by_side(columns: Mapping[str, Combination], style: display.Style) -> Table:
    """A row for each term, with its coefficient in each combination."""
    found = {diagram for terms in columns.values() for diagram in terms}
    rows = [
        [
            f"${display.operator(diagram, style)}$",
            *(
                f"${sympy.latex(display.coefficient_of(x, diagram), fold_short_frac=True)}$"
                if diagram in x
                else ""
                for x in columns.values()
            ),
        ]
        for diagram in sorted(found, key=lambda x: (len(x.graph.edges), x))
    ]
    share = round(1 / (len(columns) + 1), 2)
    return Table(("Term", *columns), rows, [share] * (len(columns) + 1))
