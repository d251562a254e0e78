"""The command ``symbolic-asf table``, which writes a likelihood table for LDhat or pyrho."""

import sys
from contextlib import nullcontext
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

from typer import Option
from typer.models import OptionInfo

from symbolic_asf.errors import InputError, import_extra
from symbolic_asf.running.budget import TABLE_BUDGET

if TYPE_CHECKING:
    from distributed import Client

_CONNECT_SECONDS = 10


class TableFormat(StrEnum):
    ldhat = "ldhat"
    pyrho = "pyrho"


def _client(address: str) -> "Client":
    distributed = import_extra("distributed", "dask")
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _option(metavar: str, help: str) -> OptionInfo:
    return cast(OptionInfo, Option(metavar=metavar, help=help, show_default=False))


def table(
    n: Annotated[int, Option("-n", metavar="N", help="The number of haplotypes.")],
    theta: Annotated[str, Option("--theta", metavar="X", help="The mutation rate at each site.")],
    output: Annotated[
        Path, Option("-o", "--output", metavar="FILE", help="Gzipped if it ends in .gz.")
    ],
    rho_grid: Annotated[
        str | None,
        _option("GRID", "count,max or start,step,end,step,end... LDhat reads only the first kind."),
    ] = None,
    sizes: Annotated[
        str | None, _option("LIST", "Population sizes relative to N, the present first.")
    ] = None,
    times: Annotated[
        str | None, _option("LIST", "When the size changes, in units of 2N generations.")
    ] = None,
    history: Annotated[
        Path | None, _option("FILE", "Sizes and times from SMC++'s CSV or MSMC. Needs --mu.")
    ] = None,
    population: Annotated[
        str | None, _option("NAME", "Which population of the history file, if it has several.")
    ] = None,
    mu: Annotated[
        str | None,
        Option(
            "--mu",
            metavar="X",
            show_default=False,
            help="Mutations per site and generation. Sizes are then individuals, "
            "times are generations, and N = theta / (4 mu).",
        ),
    ] = None,
    generation_time: Annotated[
        str | None, _option("YEARS", "Read times as years, as SMC++ writes them when given this.")
    ] = None,
    format: Annotated[
        TableFormat, Option(help="pyrho is HDF5. It needs --mu, and brings its own grid.")
    ] = TableFormat.ldhat,
    jobs: Annotated[
        int | None, _option("N", "Processes. The default is every core that memory allows.")
    ] = None,
    scheduler: Annotated[str | None, _option("ADDRESS", "Run on this Dask scheduler.")] = None,
    budget: Annotated[
        float, Option(metavar="SECONDS", help="Stop or refuse longer jobs; inf lifts this.")
    ] = TABLE_BUDGET,
) -> None:
    """Write an exact diallelic lookup table for LDhat or pyrho.

    The population has constant size, unless --sizes or --history is given.
    A run that is killed resumes when it is repeated.

    \b
    Examples:
      symbolic-asf table -n 50 --theta 0.001 --rho-grid 101,100 -o n50.txt
      symbolic-asf table -n 96 --theta 0.001 --rho-grid 0,0.1,1,1,100 -o n96.txt.gz
      symbolic-asf table -n 50 --theta 0.001 --rho-grid 101,100 \\
          --sizes 100,0.1,1 --times 0.5,0.58 -o bottleneck.txt
      symbolic-asf table -n 50 --theta 0.0005 --history sizes.csv \\
          --mu 1.25e-8 --format pyrho -o n50.hdf
    """
    from symbolic_asf.running.files import descriptor
    from symbolic_asf.tables.api import fulfil, request
    from symbolic_asf.tables.grid import is_uniform

    if str(output) == "-":
        raise InputError("a table is written to a file, so that a run can resume: give its name")
    asked = request(
        n,
        theta,
        rho_grid,
        sizes,
        times,
        history,
        mu,
        generation_time,
        output,
        format.value,
        population,
    )
    streamed = descriptor(output) is not None
    messages = sys.stderr if streamed else sys.stdout
    if asked.demography.source:
        print(asked.demography, file=messages, flush=True)
    if asked.format == "ldhat" and not is_uniform(asked.grid):
        print("note: LDhat itself reads only grids of the kind count,max", file=sys.stderr)
    with nullcontext() if scheduler is None else _client(scheduler) as client:
        try:
            result = fulfil(asked, jobs, client, budget)
        except KeyboardInterrupt:
            if not streamed:
                print("Interrupted. Repeat the command to resume.", file=sys.stderr)
            raise
    rows, columns = result.log_probabilities.shape
    print(f"Wrote {rows:,} configurations at {columns} values of rho to {output}.", file=messages)
