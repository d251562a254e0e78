"""The commands that give the probability of one sample, exactly or approximately.

They are ``solve``, ``series``, ``formula``, ``pade``, ``evaluate`` and ``approximate``. The options
for the sample, the mutation model and the output are declared once, in ``Question``.
"""

import inspect
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated, TypeVar

from typer import Argument, Option
from typer.models import OptionInfo

import symbolic_asf as asf
from symbolic_asf.cli import reading
from symbolic_asf.errors import InputError
from symbolic_asf.running.budget import DEFAULT_BUDGET

Format = StrEnum("Format", "text latex mathematica json")
Formula = StrEnum("Formula", "q0 q1 q2 q3 sigma p0 p1 p2 p3")
Method = StrEnum("Method", "matching expansion")
_Result = TypeVar("_Result")


def _option(flag: str, metavar: str, help: str) -> OptionInfo:
    option: OptionInfo = Option(flag, metavar=metavar, help=help, show_default=False)
    return option


Rho = Annotated[
    str | None, _option("--rho", "X", "Recombination rate, or inf. Symbolic if left out.")
]
Rhos = Annotated[
    list[str], _option("--rho", "X[,X...]", "Recombination rates, with commas between them.")
]
Order = Annotated[int, Option(help="The highest power of 1/rho.")]
Digits = Annotated[int, Option(help="Significant digits.")]


@dataclass
class Question:
    """The options that all these commands share."""

    c: Annotated[str | None, _option("-c", "MATRIX", "Fully typed gametes: 3, or '2,1;0,1'.")] = (
        None
    )
    a: Annotated[str | None, _option("-a", "COUNTS", "Gametes typed at A only: 1,0.")] = None
    b: Annotated[str | None, _option("-b", "COUNTS", "Gametes typed at B only.")] = None
    k: Annotated[int | None, _option("-k", "N", "With -l: ask about k alleles at A.")] = None
    l: Annotated[int | None, _option("-l", "N", "With -k: ask about l alleles at B.")] = None
    theta_a: Annotated[
        str | None, _option("--theta-a", "X", "Mutation rate at A: 0.01, 1/100 or 1e-2.")
    ] = None
    theta_b: Annotated[str | None, _option("--theta-b", "X", "Mutation rate at B.")] = None
    theta: Annotated[
        str | None, _option("--theta", "X", "Both rates. The word theta is one symbol for both.")
    ] = None
    p_a: Annotated[
        str | None, _option("--p-a", "MATRIX", "Finite alleles: the transition matrix at A.")
    ] = None
    p_b: Annotated[
        str | None, _option("--p-b", "MATRIX", "Finite alleles: the transition matrix at B.")
    ] = None
    format: Annotated[Format, Option(help="How to write the result.")] = Format.text
    full: Annotated[bool, Option("--full", help="Print a huge result even to a terminal.")] = False
    budget: Annotated[
        float, Option(metavar="SECONDS", help="Refuse longer jobs; inf lifts this.")
    ] = DEFAULT_BUDGET

    def ask(self, function: Callable[..., _Result], **keywords: object) -> _Result:
        """Call a function of the library on the state, rates and model."""
        state = reading.state(self.a, self.b, self.c, self.k, self.l)
        keywords |= reading.mutation(self.theta, self.theta_a, self.theta_b, self.p_a, self.p_b)
        if "budget" in inspect.signature(function).parameters:
            keywords["budget"] = self.budget
        return function(state, **keywords)

    def show(self, result: object, digits: int | None = None) -> None:
        """Print a result, unless it would flood a terminal."""
        from symbolic_asf.algebra.results.by_size import Large

        parts = result if isinstance(result, asf.Series) else [result]
        large = [part.summary() for part in parts if isinstance(part, Large)]
        if large and sys.stdout.isatty() and not self.full:
            print(
                f"The result has {large[-1]}.\nTo get all of it, add --full or redirect to a file."
            )
        else:
            print(asf.export(result, self.format, digits=digits))

    def show_numbers(
        self,
        function: Callable[..., Sequence[object]],
        rho: list[str],
        digits: int,
        **keywords: object,
    ) -> None:
        """Print a number for each value of ρ."""
        rhos = reading.numbers(rho, "--rho")
        values = self.ask(function, rho=rhos, digits=digits, **keywords)
        self.show(values if values[1:] else values[0], digits)


COMMANDS: list[Callable[..., None]] = []


def _command(function: Callable[..., None]) -> None:
    """Register a command, with the fields of its first argument spread out as options."""
    shared = inspect.signature(Question).parameters
    own = list(inspect.signature(function).parameters.values())[1:]

    def command(**options: object) -> None:
        question = Question()
        vars(question).update({name: options.pop(name) for name in shared})
        function(question, **options)

    listed = [x.replace(kind=x.KEYWORD_ONLY) for x in (*own, *shared.values())]
    command.__name__, command.__doc__ = function.__name__, function.__doc__
    command.__signature__ = inspect.Signature(listed)  # type: ignore[attr-defined]
    command.__annotations__ = {x.name: x.annotation for x in listed}
    COMMANDS.append(command)


@_command
def solve(
    question: Question,
    rho: Rho = None,
    digits: Annotated[
        int | None, _option("--digits", "N", "Print a decimal, as evaluate does.")
    ] = None,
) -> None:
    """The exact probability of an ordered sample. Rates left out stay symbolic.

    \b
    Examples:
      symbolic-asf solve -c 2
      symbolic-asf solve -c '2,1;0,1' -a 1,0 --theta-a 0.01 --theta-b 1/50 --rho 10
      symbolic-asf solve -c 4 -k 2 -l 3 --theta 1 --format latex
    """
    if digits is None:
        question.show(question.ask(asf.solve, rho=reading.rate(rho)))
    else:
        question.show(question.ask(asf.evaluate, rho=reading.rate(rho), digits=digits), digits)


@_command
def series(
    question: Question,
    order: Annotated[int, Option(help="The highest power to find.")] = 2,
    around: Annotated[
        str,
        Option(
            metavar="SYMBOL=POINT",
            help="Expand in rho, theta_A or theta_B (or theta, with --theta theta), around a "
            "number or inf.",
        ),
    ] = "rho=inf",
    rho: Annotated[
        str | None, _option("--rho", "X", "Recombination rate, or inf, for a series in a theta.")
    ] = None,
    method: Annotated[
        Method, Option(help="Match powers, or expand the solution.")
    ] = Method.matching,
) -> None:
    """The coefficients of a power series of the probability, by default in 1/rho.

    Coefficient m multiplies (SYMBOL - POINT)^m, or 1/SYMBOL^m if the point is inf.

    \b
    Examples:
      symbolic-asf series -c 3 --order 2
      symbolic-asf series -c '6,4;4,6' --theta 0.01 --format json
      symbolic-asf series -c 2 --theta 1 --around rho=0
      symbolic-asf series -c 2 --theta-b 1 --rho 10 --around theta_A=0
    """
    symbol, point = reading.expansion_point(around)
    # These two mistakes are caught here so that the message can speak of options.
    if symbol.name == "theta" and "theta" not in (
        question.theta,
        question.theta_a,
        question.theta_b,
    ):
        raise InputError("a series in theta needs --theta theta, which gives both loci that rate")
    if question.theta == "theta" and symbol.name in ("theta_A", "theta_B"):
        raise InputError("with --theta theta both rates are called theta: use --around theta=POINT")
    question.show(
        question.ask(
            asf.series, order=order, around=(symbol, point), rho=reading.rate(rho), method=method
        )
    )


@_command
def formula(
    question: Question,
    name: Annotated[Formula, Argument(help="Which closed form.", show_default=False)],
    as_printed: Annotated[bool, Option("--as-printed", help="Keep the misprint in sigma.")] = False,
) -> None:
    """A closed form: the paper's, or a derived one.

    \b
    Examples:
      symbolic-asf formula q2 -c '10,5;3,8' --theta 1/100
      symbolic-asf formula sigma -b 1 -c 2 --as-printed
    """
    if as_printed and name != "sigma":
        raise InputError("--as-printed applies to sigma only")
    if name.startswith("p") == (question.k is None):
        raise InputError("p0 to p3 need -k and -l, and the other formulas do not take them")
    question.show(question.ask(getattr(asf, name), **({"as_printed": True} if as_printed else {})))


@_command
def pade(question: Question, order: Order = 2, rho: Rho = None) -> None:
    """The Pade approximant in 1/rho. Poles at positive rho are reported.

    \b
    Example:
      symbolic-asf pade -c '2,1;0,1' --order 4 --theta 1
    """
    question.show(question.ask(asf.pade, order=order, rho=reading.rate(rho)))


@_command
def evaluate(question: Question, rho: Rhos, digits: Digits = 15) -> None:
    """The exact probability as a decimal, correct to the digits asked for.

    \b
    Example:
      symbolic-asf evaluate -c '3,1;1,3' --theta 0.01 --rho 0,10,inf --digits 20
    """
    question.show_numbers(asf.evaluate, rho, digits)


@_command
def approximate(question: Question, rho: Rhos, order: Order = 2, digits: Digits = 15) -> None:
    """q0 + q1/rho + ... to order 2 or 3 as a decimal, for a sample of any size.

    \b
    Example:
      symbolic-asf approximate -c '60,40;40,60' --theta 0.01 --rho 1e4,1e5
    """
    question.show_numbers(asf.approximate, rho, digits, order=order)
