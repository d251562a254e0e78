"""The commands ``verify``, which tests the claims, and ``report``, which writes the derivations."""

import json
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import symbolic_asf as asf
from symbolic_asf.cli import CHECK_FAILED

VerifyFormat = StrEnum("VerifyFormat", "text json junit")
ReportFormat = StrEnum("ReportFormat", "markdown latex")


def _list_claims(thorough: bool, format: VerifyFormat) -> None:
    from symbolic_asf.verification.results import aligned

    rows = [
        (x.id, x.where, x.statement, f"{x.evidence}: {x.scope_at(thorough)}") for x in asf.claims()
    ]
    if format == "json":
        print(
            json.dumps(
                [dict(zip(("id", "where", "statement", "evidence"), x, strict=True)) for x in rows],
                indent=2,
            )
        )
    else:
        print("\n".join(aligned(rows)))


def verify(
    claim: Annotated[
        list[str] | None,
        Option(metavar="ID", help="Run only this claim. May be repeated.", show_default=False),
    ] = None,
    list_claims: Annotated[bool, Option("--list", help="Show the claims, and run none.")] = False,
    thorough: Annotated[bool, Option("--thorough", help="Larger sweeps: a few minutes.")] = False,
    jobs: Annotated[
        int | None,
        Option(metavar="N", help="Processes. The default is every core.", show_default=False),
    ] = None,
    format: Annotated[VerifyFormat, Option(help="How to write the verdicts.")] = VerifyFormat.text,
) -> None:
    """Test every claim of the paper against the recursion.

    \b
    Examples:
      symbolic-asf verify
      symbolic-asf verify --claim sigma-proof --claim sigma-as-printed
      symbolic-asf verify --thorough --format junit > claims.xml
    """
    if list_claims:
        return _list_claims(thorough, format)
    from symbolic_asf.running.parallel import core_count
    from symbolic_asf.verification.ci_formats import as_data, as_junit

    if jobs is None and (thorough or not claim):
        jobs = core_count() if thorough else min(core_count(), 4)
    result = asf.verify(claim, thorough=thorough, jobs=jobs)
    if format == "json":
        print(json.dumps(as_data(result), indent=2))
    else:
        print(as_junit(result) if format == "junit" else result)
    raise Exit(0 if result else CHECK_FAILED)


def report(
    out: Annotated[Path, Option(metavar="DIR", help="The folder of the reports.")] = Path(
        "derivations"
    ),
    check: Annotated[
        bool, Option("--check", help="Write nothing; fail with a diff if stale.")
    ] = False,
    format: Annotated[ReportFormat, Option(help="Pages, or one document.")] = ReportFormat.markdown,
) -> None:
    """Write the derivation reports.

    \b
    Examples:
      symbolic-asf report
      symbolic-asf report --check
      symbolic-asf report --format latex --out paper
    """
    changes = asf.report(out, format="latex" if format == "latex" else "markdown", check=check)
    if not check:
        print(f"Wrote the reports to {out}. Files changed: {len(changes)}.")
    elif changes:
        print("".join(changes.values()))
        print(f"The reports in {out} are stale: run symbolic-asf report.", file=sys.stderr)
        raise Exit(CHECK_FAILED)
    else:
        print(f"The reports in {out} are current.")
