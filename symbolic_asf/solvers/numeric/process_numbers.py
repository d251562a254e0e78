"""The probability under a declared process as a number, with a rigorous bound on its error."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache

import sympy
from flint import arb, fmpq

from symbolic_asf.algebra.balls import bits_for
from symbolic_asf.algebra.global_settings import working_precision
from symbolic_asf.errors import InputError
from symbolic_asf.events import Selection, Split
from symbolic_asf.model import parameters
from symbolic_asf.model.gametes import Gamete, Gametes
from symbolic_asf.process import Process
from symbolic_asf.recursions.base import Size
from symbolic_asf.recursions.graph import Graph
from symbolic_asf.recursions.process.forms import Form, selected_loci
from symbolic_asf.recursions.process.recursion import ProcessRecursion
from symbolic_asf.solvers import cost
from symbolic_asf.solvers.exact.process_jobs import process_series, process_values
from symbolic_asf.solvers.numeric.finite_selection import enclose_under_selection
from symbolic_asf.solvers.numeric.sparse import enclose_at_rates
from symbolic_asf.solvers.process_plan import (
    as_rational,
    fewest_states,
    linkage_groups,
    listed,
    numeric_rates,
    require_numbers,
    require_solvable,
)


def _independent_parts(sample: Gametes, process: Process) -> Iterator[tuple[Gametes, Process]]:
    """The groups of loci that stay together at ρ = ∞, each with its own sample and events."""
    fast = [
        x for x in process.events_of(Split) if x.rate.limit(parameters.rho, sympy.oo) is sympy.oo
    ]
    slow = Process(*(x for x in process.events if x not in fast))
    if process.own_events or parameters.rho in slow.symbols:
        raise InputError("with selection and these other events, evaluate needs a finite rho")
    for group in linkage_groups(process.loci, fast):
        kept = [name in group for name in process.loci]
        part = Counter[Gamete]()
        for (alleles, deme), count in sample.tally:
            part[
                Gamete(tuple(x if y else None for x, y in zip(alleles, kept, strict=True)), deme)
            ] += count
        if any(margin for margin, y in zip(sample.margins, kept, strict=True) if y):
            events = (x for x in slow.events if not isinstance(x, Selection) or x.locus in group)
            yield Gametes.of(part), Process(*events)


def _unlinked(sample: Gametes, process: Process, digits: int) -> arb | fmpq:
    """The limit as ρ tends to infinity."""
    require_numbers(set(process.symbols) - {parameters.rho})
    if selected_loci(process):
        parts = _independent_parts(sample, process)
        factors = [next(process_numbers(*part, [None], digits + 2)) for part in parts]
        with working_precision(bits_for(digits) + 64):
            return math.prod(factors)
    domain, ((limit,),) = process_series([sample], process, 0, parameters.AT_INFINITE_RHO)
    return as_rational(domain.to_sympy(limit), digits)


def _under_selection(sample: Gametes, process: Process, digits: int) -> arb | fmpq:
    # Without mutation at a locus the sample may be impossible, and selection does not change that.
    if any(mutation.rate == 0 for mutation in process.mutations):
        neutral = Process(*(x for x in process.events if not isinstance(x, Selection)))
        if not process_values([sample], neutral)[1][0]:
            return fmpq(0)
    return enclose_under_selection(sample, process, digits)


def process_numbers(
    sample: Gametes, process: Process, rhos: Sequence[sympy.Expr | None], digits: int
) -> Iterator[arb | fmpq]:
    """For each ρ, the probability, or a ball around it with ``digits`` of relative accuracy."""

    def graph_of(declared: Process) -> Graph:
        return listed(
            ProcessRecursion(declared, [sample], Form.POSITIVE),
            [sample],
            solving=lambda states: cost.numeric(Size(states, 1), digits),
            expected=fewest_states(declared, [sample]),
        )

    # Several values of ρ share the graph in which ρ is a symbol, if ρ is only in the splits.
    others = Process(*(event for event in process.events if not isinstance(event, Split)))
    shared = len(rhos) > 1 and not (parameters.rho in others.symbols or process.own_events)
    common_graph = cache(lambda: graph_of(process))
    for rho in rhos:
        if rho is sympy.oo:
            yield _unlinked(sample, process, digits)
            continue
        given = {} if rho is None else {parameters.rho: rho}
        at_rho = process.subs(given)
        require_numbers(at_rho.symbols)
        require_solvable(at_rho, [sample])
        if selected_loci(at_rho):
            yield _under_selection(sample, at_rho, digits)
            continue
        graph = common_graph() if shared else graph_of(at_rho)
        if balls := enclose_at_rates(graph, numeric_rates(graph, digits, given), digits):
            yield balls[0]
        else:
            domain, (value,) = process_values([sample], at_rho)
            yield as_rational(domain.to_sympy(value), digits)
