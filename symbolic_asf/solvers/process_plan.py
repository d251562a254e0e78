"""From a declared process and samples to the graph of their equations, with every check first."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import combinations_with_replacement

import sympy
from flint import fmpq

from symbolic_asf.algebra.elimination import SingularError
from symbolic_asf.errors import InputError, InputTypeError
from symbolic_asf.events import Coalescence, Migration, Mutation, Split
from symbolic_asf.model import parameters
from symbolic_asf.model.aliases import Rate
from symbolic_asf.model.gametes import Gamete, Gametes
from symbolic_asf.model.mutation import Model
from symbolic_asf.process import Process
from symbolic_asf.recursions.base import Size, TermRate
from symbolic_asf.recursions.exploring import explore, grows_with_rho
from symbolic_asf.recursions.graph import Graph
from symbolic_asf.recursions.process.forms import Form, selected_loci
from symbolic_asf.recursions.process.recursion import ProcessRecursion
from symbolic_asf.running import timings
from symbolic_asf.running.budget import require_memory, require_time, within_budget
from symbolic_asf.running.progress import progress
from symbolic_asf.solvers import cost


def with_rates(
    process: Process,
    model: Model,
    theta_A: Rate | None,
    theta_B: Rate | None,
    rho: Rate | None = None,
) -> Process:
    """The process with the rates that were given as arguments. An infinite ρ stays a symbol."""
    if not isinstance(process, Process):
        raise InputTypeError(f"process must be a Process, not {type(process).__name__}")
    if model is not None:
        raise InputError(
            "give either process= or model=, not both: a process has its own mutation matrices, "
            'as in Mutation("A", theta_A, P)'
        )
    given = {parameters.theta_A: theta_A, parameters.theta_B: theta_B, parameters.rho: rho}
    values = {x: parameters.rate(y, x) for x, y in given.items() if y is not None}
    return process.subs({x: y for x, y in values.items() if y is not sympy.oo})


def paper_process(rates: Sequence[sympy.Expr], model: Model) -> Process:
    """The paper's model as a process, at the given θA, θB and ρ."""
    P_A, P_B = (model.P_A, model.P_B) if model else (None, None)
    mutations = Mutation("A", rates[0], P_A), Mutation("B", rates[1], P_B)
    return Process(Coalescence(), *mutations, Split("A|B", rates[2]))


def advice(process: Process, *ways: str) -> str:
    """What to do in place of a job that is too large."""
    listed = ", or ".join([*ways, "use fewer gametes, loci or demes"])
    if process.own_events:
        names = ", ".join(map(repr, process.own_events))
        listed += f". Check too that your own event, {names}, does not make states without end"
    return listed


def require_neutral(process: Process) -> None:
    """Raise if there is selection, under which the recursion never closes."""
    if selected_loci(process):
        raise InputError(
            "with selection the recursion never closes, and the probability is no rational "
            "function: use series(..., around=(sigma, 0)) for its expansion in sigma, or evaluate "
            "for a number"
        )


@contextmanager
def single_solution() -> Iterator[None]:
    """Explain a linear system that turns out to be singular."""
    try:
        yield
    except SingularError:
        raise InputError(
            "the process has no single solution: from some state its events never lead to the "
            "loss of every gamete, by coalescence and mutation. With an event of your own, give "
            "each locus a positive rate of mutation, or a symbol whose limit you take afterwards"
        ) from None


def _require_meeting(process: Process, samples: Sequence[Gametes]) -> None:
    """Raise unless any two lineages of a sample are sure to find a common ancestor."""
    rates = [event.rate for event in process.events_of(Coalescence)]
    if len(process.demes) == 1 and any(rate != 0 for rate in rates):
        return
    selected, pairs = selected_loci(process), {}
    for sample in samples:
        for locus, margin in enumerate(sample.margins):
            demes = Counter[int]()
            for gamete, count in sample.tally:
                # Selection gives any gamete company at the selected locus.
                demes[gamete.deme] += (
                    2 if locus in selected else count * (gamete.alleles[locus] is not None)
                )
            alleles = tuple(
                next(iter(margin), 0) if x == locus else None for x in range(sample.loci)
            )
            for first, second in combinations_with_replacement(sorted(+demes), 2):
                if first != second or demes[first] > 1:
                    pair = Gametes.of([Gamete(alleles, first), Gamete(alleles, second)])
                    pairs[locus, first, second] = pair
    if not pairs:
        return
    moving = [*process.events_of(Coalescence), *process.events_of(Migration), *process.own_events]
    unmutated = Process(*moving, *(Mutation(x.locus, 0, x.P) for x in process.mutations))
    starts = list(pairs.values())
    graph = listed(ProcessRecursion(unmutated, starts, Form.POSITIVE), starts)
    ends = graph.recursion.sizes(graph.columns).max(axis=0) <= 1
    for _ in within_budget(range(len(graph))):
        if not (
            new := graph.edges.source[ends[graph.edges.target] & ~ends[graph.edges.source]]
        ).size:
            break
        ends[new] = True
    if not ends.all():
        stuck = graph.recursion.unpack(graph.columns[:, ends.argmin()].tolist())
        where = " and ".join(f"deme {x}" for x in sorted({gamete.deme for gamete in stuck}))
        raise InputError(
            f"lineages in {where} can never meet, so the sample has no common ancestor: the "
            "process needs Coalescence, and Migration that brings any two lineages to one deme"
        )


def require_solvable(process: Process, samples: Sequence[Gametes]) -> None:
    """Raise if it can be seen beforehand that the process gives the samples no one probability."""
    for locus in selected_loci(process):
        if process.mutations[locus].rate == 0 and not process.own_events:
            raise InputError(
                f"the process has no single solution: without mutation at {process.loci[locus]}, "
                "nothing says which allele selection has fixed"
            )
    _require_meeting(process, samples)


def linkage_groups(loci: Sequence[str], splits: Sequence[Split]) -> list[list[str]]:
    """The largest groups of loci that none of the splits divides."""
    groups = defaultdict(list)
    for locus in loci:
        groups[tuple(part for split in splits for part in split.parts if locus in part)].append(
            locus
        )
    return list(groups.values())


def fewest_states(process: Process, samples: Sequence[Gametes]) -> float:
    """A lower bound on the states of a job, as each linkage group can lose gametes on its own."""
    splits = [split for split in process.events_of(Split) if split.rate != 0]
    firsts = [process.position(group[0]) for group in linkage_groups(process.loci, splits)]

    def bound(sample: Gametes) -> float:
        # Coalescence alone can lower the count of each allele to 1.
        margins = [sample.margins[locus] for locus in firsts]
        return math.prod(min(1 + sum(x.values()) - len(x), 1e9) for x in margins)

    return max(map(bound, samples))


def listed(
    recursion: ProcessRecursion,
    samples: Sequence[Gametes],
    *,
    order: int | None = None,
    leading: Callable[[TermRate], bool] = grows_with_rho,
    solving: Callable[[float], float] = lambda states: 0,
    expected: float = 0,
) -> Graph:
    """The graph of the samples' equations, unless the job is hopeless.

    ``solving`` bounds the seconds that so many states take afterwards, and ``expected`` is a
    lower bound on the number of states.
    """
    found = 0

    def require_room(states: float) -> None:
        require_time(solving(states))
        require_memory(cost.graph_bytes(recursion, Size(states, 1)))

    def on_growth(states: int) -> None:
        nonlocal found
        advance(states - found)
        require_room(found := states)

    require_room(expected)
    require_time(timings.LISTING_A_STATE * expected)
    if recursion.own:
        recursion.own.follow_growth(tuple(recursion.pack(samples[0])))
    with progress("Listing states", None) as advance:
        return explore(recursion, samples, order=order, leading=leading, on_growth=on_growth)


def rate_expressions(graph: Graph) -> list[sympy.Expr]:
    """The rates of the graph of a process."""
    return [sympy.S.One * factor for _, factor in graph.rates]


def require_numbers(symbols: Iterable[sympy.Symbol]) -> None:
    """Raise if there is any symbol left."""
    if names := sorted(map(str, symbols)):
        raise InputError(
            f"a numerical answer needs a number for {', '.join(names)}: give it as in "
            f'process.subs({{"{names[0]}": 1}})'
        )


def as_rational(value: sympy.Expr, digits: int) -> fmpq:
    """A number of either sign. An irrational one is rounded far beyond ``digits``."""
    require_numbers(value.free_symbols)
    rounded = value if value.is_Rational else sympy.Rational(value.evalf(2 * digits + 30))
    return fmpq(rounded.p, rounded.q)


def numeric_rates(
    graph: Graph, digits: int, values: Mapping[sympy.Symbol, sympy.Expr] | None = None
) -> list[fmpq]:
    """The rates of the graph of a process as numbers, with ``values`` for their symbols."""
    return [as_rational(rate.xreplace(values or {}), digits) for rate in rate_expressions(graph)]
