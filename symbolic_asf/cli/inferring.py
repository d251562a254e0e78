"""The commands ``estimate`` and ``fit``: the likelihood of a large sample, and its best ρ.

Each reads its options, calls the function of the same name, and prints the result.
"""

import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import symbolic_asf as asf
from symbolic_asf.cli import reading
from symbolic_asf.cli.computing import Format, Rhos
from symbolic_asf.errors import InputError, import_extra
from symbolic_asf.running.budget import DEFAULT_BUDGET

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from symbolic_asf.inference.fit_result import Fit
    from symbolic_asf.model.states import Sample

Linked = Annotated[
    str | None, Option("-c", metavar="MATRIX", help="Fully typed gametes: '24,3;10,1'.")
]
OnlyA = Annotated[str | None, Option("-a", metavar="COUNTS", help="Gametes typed at A only: 1,0.")]
OnlyB = Annotated[str | None, Option("-b", metavar="COUNTS", help="Gametes typed at B only.")]
Theta = Annotated[
    str | None, Option("--theta", metavar="X", help="The mutation rate at each locus.")
]
ThetaA = Annotated[str | None, Option("--theta-a", metavar="X", help="The mutation rate at A.")]
ThetaB = Annotated[str | None, Option("--theta-b", metavar="X", help="The mutation rate at B.")]
Tolerance = Annotated[
    float, Option(metavar="X", help="The standard error to aim for, in a log probability.")
]
Seed = Annotated[int | None, Option(metavar="N", help="The same seed gives the same result.")]
Jobs = Annotated[
    int | None, Option(metavar="N", help="Processes. The default is a thread on every core.")
]
Seconds = Annotated[
    float, Option(metavar="SECONDS", help="Stop with what there is by then; inf lifts this.")
]
Written = Annotated[Format, Option(help="How to write the result.")]


def _sample(a: str | None, b: str | None, c: str | None) -> "Sample":
    sample = reading.state(a, b, c, None, None)
    assert isinstance(sample, asf.Sample)
    return sample


def _cores(jobs: int | None) -> "AbstractContextManager[Executor | None]":
    """The executor that uses every core, unless a number of processes was given."""
    from symbolic_asf.running.parallel import thread_per_core

    return thread_per_core() if jobs is None else nullcontext()


def estimate(
    rho: Rhos,
    c: Linked = None,
    a: OnlyA = None,
    b: OnlyB = None,
    theta: Theta = None,
    theta_a: ThetaA = None,
    theta_b: ThetaB = None,
    tolerance: Tolerance = 0.05,
    seed: Seed = None,
    format: Written = Format.text,
    jobs: Jobs = None,
    budget: Seconds = DEFAULT_BUDGET,
) -> None:
    """The log probability of a sample of any size, with its Monte Carlo error.

    \b
    Example:
      symbolic-asf estimate -c '24,3;10,1' --theta 1 --rho 1,10 --seed 1
    """
    thetas, rhos = (
        reading.mutation(theta, theta_a, theta_b, None, None),
        reading.numbers(rho, "--rho"),
    )
    with _cores(jobs) as executor:
        result = asf.estimate(
            _sample(a, b, c),
            theta_A=thetas["theta_A"],
            theta_B=thetas["theta_B"],
            rho=rhos if rhos[1:] else rhos[0],
            tolerance=tolerance,
            seed=seed,
            budget=budget,
            jobs=jobs,
            executor=executor,
        )
    print(asf.export(result, format))


def _plotter(path: Path) -> "Callable[[Fit], None]":
    """A function that writes the plot of a fit. What would stop that is raised now."""
    from symbolic_asf.running.files import atomic_write, require_writable

    figure = import_extra("matplotlib.figure", "plot").Figure((6, 3.8), layout="constrained")
    kind = path.suffix[1:].lower()
    if kind not in figure.canvas.get_supported_filetypes():
        raise InputError(f"--plot needs a name that ends in .png, .pdf, .svg or the like: {path}")
    require_writable(path)

    def write(result: "Fit") -> None:
        asf.plot_likelihood(result, ax=figure.subplots())
        with atomic_write(path) as stream:
            figure.savefig(stream, format=kind, dpi=150)

    return write


def fit(
    file: Annotated[
        Path | None, Argument(help="A haplotype in each row, or rows with a count.")
    ] = None,
    loci: Annotated[
        str | None, Option(metavar="NAME,NAME", help="The two columns, by heading or number.")
    ] = None,
    count: Annotated[
        str | None, Option(metavar="NAME", help="The column of counts, unless it is named count.")
    ] = None,
    missing: Annotated[
        list[str] | None,
        Option(metavar="CODE", help="Means not typed, as blank, ? and NA do. May be repeated."),
    ] = None,
    header: Annotated[
        bool | None,
        Option(help="Whether the file has a header, if that is in doubt.", show_default=False),
    ] = None,
    c: Linked = None,
    a: OnlyA = None,
    b: OnlyB = None,
    theta: Theta = None,
    theta_a: ThetaA = None,
    theta_b: ThetaB = None,
    level: Annotated[float, Option(metavar="X", help="The level of the interval.")] = 0.95,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the likelihood: .png, .pdf or .svg.")
    ] = None,
    tolerance: Tolerance = 0.03,
    seed: Seed = None,
    format: Written = Format.text,
    jobs: Jobs = None,
    budget: Seconds = DEFAULT_BUDGET,
) -> None:
    """The maximum-likelihood rho of phased haplotypes, with its interval.

    A theta that is left out is Ewens' estimate from the number of alleles at its locus.

    \b
    Examples:
      symbolic-asf fit haplotypes.csv --plot likelihood.png
      symbolic-asf fit hla.tsv --loci HLA-A,HLA-B --missing 0 --format json
      symbolic-asf fit -c '22,7;11,8' --theta 0.01
    """
    from symbolic_asf.reading.haplotypes import read_with_account

    if (file is None) == (a is b is c is None):
        raise InputError("give either a file of haplotypes, or counts as in -c '22,7;11,8'")
    thetas = reading.mutation(theta, theta_a, theta_b, None, None)
    draw = plot and _plotter(plot)
    if file is not None:
        codes = reading.missing_codes(missing)
        sample, account = read_with_account(file, loci, count, codes, header)
        print(account, file=sys.stderr)
    elif loci or count or missing or header is not None:
        raise InputError("--loci, --count, --missing and --header apply to a file only")
    else:
        sample = _sample(a, b, c)
    with _cores(jobs) as executor:
        result = asf.fit(
            sample,
            theta_A=thetas["theta_A"],
            theta_B=thetas["theta_B"],
            level=level,
            tolerance=tolerance,
            seed=seed,
            budget=budget,
            jobs=jobs,
            executor=executor,
        )
    print(asf.export(result, format))
    if draw:
        draw(result)


COMMANDS: list[Callable[..., None]] = [estimate, fit]
