"""The command derive."""

from typing import Annotated

from typer import Option

import symbolic_asf as asf
from symbolic_asf.cli.computing import Format, Order
from symbolic_asf.errors import InputError
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted


def derive(
    order: Order = 3,
    allele_counts: Annotated[bool, Option("--allele-counts", help="Derive p, not q.")] = False,
    short: Annotated[bool, Option("--short", help="Write it in brackets of gametes.")] = False,
    recursions: Annotated[
        bool, Option("--recursions", help="Write the equations that define its unlinked terms.")
    ] = False,
    format: Annotated[Format, Option(help="How to write the result.")] = Format.text,
    budget: Annotated[
        float, Option(metavar="SECONDS", help="Stop longer jobs; inf lifts this.")
    ] = DEFAULT_BUDGET,
) -> None:
    """Derive and prove a term of the expansion, for any numbers of alleles and all counts.

    It is written in the paper's notation, as symbolic_asf.notation has it.
    There unlinked(m) is the value at c = 0.

    \b
    Examples:
      symbolic-asf derive --order 3 --short
      symbolic-asf derive --order 2 --allele-counts --format latex
    """
    if short and format not in (Format.text, Format.latex):
        raise InputError("--short is written as text or latex")
    with budgeted(
        budget, f"ask for a lower order than {order}{'' if short else ', or add --short'}"
    ):
        formula = asf.derive(order, asf.AlleleCounts if allele_counts else asf.Sample)
        if not short:
            print(asf.export(formula.recursions() if recursions else formula, format))
        else:
            print(
                formula.short_form(format) + (f"\n\n{formula.legend}" if format == "text" else "")
            )
