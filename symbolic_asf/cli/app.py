"""The list of the commands of ``symbolic-asf``, and its top-level help. Add a new command here."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated

import typer

from symbolic_asf import __version__
from symbolic_asf.cli import checking, computing, deriving, inferring, tabulating

_HELP = """Exact solutions, series and proofs for the two-locus sampling distribution.

\b
Examples:
  symbolic-asf verify
  symbolic-asf derive --order 3 --short
  symbolic-asf solve -c 2
  symbolic-asf solve -c '2,1;0,1' --theta 1/100 --rho 10 --digits 20
  symbolic-asf series -c 3 --order 2 --format latex
  symbolic-asf table -n 50 --theta 0.001 --rho-grid 101,100 -o n50.txt

Exit status: 0 done, 1 a check failed, 2 bad input.
"""
app = typer.Typer(
    help=_HELP,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"symbolic-asf {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


_COMMANDS: list[Callable[..., None]] = [
    checking.verify,
    deriving.derive,
    *computing.COMMANDS,
    *inferring.COMMANDS,
    checking.report,
    tabulating.table,
]
for _command in _COMMANDS:
    app.command()(_command)
