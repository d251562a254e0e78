"""The command ``derive``, which finds and proves a formula for one order of the expansion."""

from typing import Annotated

from typer import Option

import symbolic_asf as asf
from symbolic_asf.cli.computing import Format
from symbolic_asf.errors import InputError
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted


def _split(text: str) -> "asf.events.Split":
    """The split that "B|AC=g" or "B|AC=1/3" describes. Its rate is a multiple of ρ."""
    import sympy  # here, so that --help starts quickly

    from symbolic_asf.model.parameters import event_rate

    parts, _, rate = (x.strip() for x in text.partition("="))
    if not rate:
        raise InputError(f'--split takes a partition and a rate, as in "B|AC=g", not {text!r}')
    multiple = (
        sympy.Symbol(rate) if rate.isidentifier() else event_rate(rate, "the rate in --split")
    )
    return asf.events.Split(parts, asf.rho * multiple)


def derive(
    order: Annotated[
        int | None,
        Option(help="The power of 1/rho. The default is 3, or 2 with more than two loci."),
    ] = None,
    loci: Annotated[
        int, Option(help="The number of loci, with crossovers at rates rho r_1, rho r_2, ...")
    ] = 2,
    split: Annotated[
        list[str] | None,
        Option(
            metavar="PARTS=RATE",
            help='A further split, such as "B|AC=g" for gene conversion at B at the rate rho g. '
            "The rate is a name or a number. This may be repeated.",
        ),
    ] = None,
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

    At two loci it is written in the paper's notation, as symbolic_asf.notation has it.
    There unlinked(m) is the value at c = 0.
    With --loci or --split it is written in brackets of gametes, with its recursions.

    \b
    Examples:
      symbolic-asf derive --order 3 --short
      symbolic-asf derive --order 2 --allele-counts --format latex
      symbolic-asf derive --loci 3
      symbolic-asf derive --loci 3 --order 1 --split "B|AC=g"
    """
    if short and format not in (Format.text, Format.latex):
        raise InputError("--short is written as text or latex")
    if order is None:
        order = 2 if loci > 2 else 3
    if loci != 2 or split:
        if allele_counts or recursions:
            flag = "--allele-counts" if allele_counts else "--recursions"
            raise InputError(
                f"{flag} is for the paper's two-locus model, without --loci or --split"
            )
        process = asf.Process(*asf.Process.neutral(loci).events, *map(_split, split or ()))
        with budgeted(budget, f"ask for a lower order than {order}, or for fewer loci"):
            derived = asf.derive(order, process=process)
            in_math_mode = short and format == Format.latex
            print(derived.short_form(format) if in_math_mode else asf.export(derived, format))
        return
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
