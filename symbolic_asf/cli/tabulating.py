"""The command table."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import symbolic_asf as asf
from symbolic_asf.errors import InputError, import_extra
from symbolic_asf.running.budget import TABLE_BUDGET

_CONNECT_SECONDS = 10


def _client(address: str) -> Any:
    distributed = import_extra("distributed", "dask")
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def table(
    n: Annotated[int, Option("-n", metavar="N", help="The number of haplotypes.")],
    theta: Annotated[str, Option("--theta", metavar="X", help="The mutation rate at each site.")],
    rho_grid: Annotated[
        str,
        Option(
            metavar="GRID",
            help="count,max or start,step,end,step,end... LDhat reads only the first kind.",
        ),
    ],
    output: Annotated[
        Path, Option("-o", "--output", metavar="FILE", help="Gzipped if it ends in .gz.")
    ],
    jobs: Annotated[
        int | None,
        Option(metavar="N", help="Processes. The default is every core.", show_default=False),
    ] = None,
    scheduler: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Run on this Dask scheduler.", show_default=False),
    ] = None,
    budget: Annotated[
        float, Option(metavar="SECONDS", help="Refuse longer jobs; inf lifts this.")
    ] = TABLE_BUDGET,
) -> None:
    """Write an exact diallelic lookup table in LDhat's format.

    The population has constant size. A run that is killed resumes when it is repeated.

    \b
    Examples:
      symbolic-asf table -n 50 --theta 0.001 --rho-grid 101,100 -o n50.txt
      symbolic-asf table -n 96 --theta 0.001 --rho-grid 0,0.1,1,1,100 -o n96.txt.gz
    """
    from symbolic_asf.running.files import descriptor, require_writable
    from symbolic_asf.tables.grid import is_uniform, read_grid

    if str(output) == "-":
        raise InputError("a table is written to a file, so that a run can resume: give its name")
    require_writable(output)
    streamed = descriptor(output) is not None
    if not is_uniform(read_grid(rho_grid)):
        print("note: LDhat itself reads only grids of the kind count,max", file=sys.stderr)
    with nullcontext() if scheduler is None else _client(scheduler) as client:
        try:
            result = asf.table(
                n, theta, rho_grid, path=output, jobs=jobs, executor=client, budget=budget
            )
        except KeyboardInterrupt:
            if not streamed:
                print("Interrupted. Repeat the command to resume.", file=sys.stderr)
            raise
    rows, columns = result.log_probabilities.shape
    print(
        f"Wrote {rows:,} configurations at {columns} values of rho to {output}.",
        file=sys.stderr if streamed else sys.stdout,
    )
