"""``Process``: a model of a population, declared as a sum of events.

The paper's model has two neutral loci in one population. To add loci, demes (subpopulations),
selection or an event of your own, list what can happen to a sample's ancestors as a ``Process``.
The events are in ``symbolic_asf.events``. This module checks that they fit together and displays
them, and ``recursions.process`` turns them into equations.
"""

from __future__ import annotations

import html
import reprlib
import string
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

import sympy

from symbolic_asf.arguments import whole_number
from symbolic_asf.errors import InputError, InputTypeError, warn_of_input
from symbolic_asf.events import (
    BuiltIn,
    Coalescence,
    Event,
    Migration,
    Move,
    Mutation,
    Selection,
    Split,
)
from symbolic_asf.model.aliases import Count, Rate
from symbolic_asf.model.gametes import Gamete, Gametes, spelled
from symbolic_asf.model.parameters import exact, rho
from symbolic_asf.model.states import Sample

_Kind = TypeVar("_Kind", bound=Event)
Values = tuple[tuple[sympy.Symbol | str, sympy.Expr], ...]


def _substituted(expression: sympy.Expr, values: Values) -> sympy.Expr:
    """All the values put in at once. A name stands for every symbol of that name."""
    given = dict(values)
    found = {x: given.get(x, given.get(str(x))) for x in expression.free_symbols}
    return expression.xreplace({x: y for x, y in found.items() if y is not None})


@dataclass(frozen=True, repr=False)
class WithValues(Event):
    """A user's event after ``Process.subs``. Its rates are known only once it yields them."""

    event: Event
    values: Values

    def moves(self, lineages: tuple[Gamete, ...]) -> Iterator[Move]:
        for move in self.event.moves(lineages):
            symbolic = isinstance(move, tuple | list) and move and isinstance(move[0], sympy.Expr)
            yield (_substituted(move[0], self.values), *move[1:]) if symbolic else move

    def __repr__(self) -> str:
        return f"{self.event!r} with " + ", ".join(f"{x} = {y}" for x, y in self.values)


@dataclass(frozen=True, init=False, repr=False)
class Process:
    """A model of a population: the events that happen to a sample's ancestors.

    Give one as ``process=`` to ``solve``, ``series``, ``evaluate`` and the like. A process never
    changes: ``process + event`` and ``process.subs`` give new ones. The loci are those of the
    ``Mutation`` events, in order, and the demes are those of the ``Coalescence`` events.

    Args:
        events: Events from ``symbolic_asf.events``, or of your own. Rates of like events add up.

    >>> from symbolic_asf.events import Split
    >>> Process.neutral(3) + Split("B|AC", rho / 10)
    Process(Coalescence(),
            Mutation('A', theta_A),
            Mutation('B', theta_B),
            Mutation('C', theta_C),
            Split('A|BC', r_1*rho),
            Split('AB|C', r_2*rho),
            Split('B|AC', rho/10))
    """

    events: tuple[Event, ...]

    def __init__(self, *events: Event) -> None:
        for event in events:
            _require_event(event)
        object.__setattr__(self, "events", events)
        if not self.loci:
            raise InputError('a process needs a locus: add an event such as Mutation("A", theta)')
        for locus in self.loci:
            if self.loci.count(locus) > 1:
                raise InputError(f"locus {locus} has two Mutation events: give each locus one")
        for split in self.events_of(Split):
            named = [self.position(locus) for part in split.parts for locus in part]
            if left_out := [x for place, x in enumerate(self.loci) if place not in named]:
                raise InputError(
                    f"the split {split.name} is no partition of the loci: it leaves out "
                    + ", ".join(left_out)
                )
        for selection in self.events_of(Selection):
            if self.mutations[self.position(selection.locus)].P is None:
                raise InputError(
                    f"selection at {selection.locus} needs named alleles: give a matrix P to its "
                    "Mutation"
                )
            self._require_allele(self.position(selection.locus), selection.allele)

    @classmethod
    def neutral(cls, loci: Count = 2) -> Process:
        """One population, with infinite alleles at each locus and crossovers between neighbours.

        The loci are A, B, C, …, with mutation rates ``theta_A``, ``theta_B``, ``theta_C``, …. The
        crossovers have rates ``rho * r_1``, ``rho * r_2``, …. With two loci the one rate is
        ``rho``, and the process is the paper's model.

        Args:
            loci: The number of loci, from 1 to 26.

        >>> Process.neutral(3).symbols
        (r_1, r_2, rho, theta_A, theta_B, theta_C)
        """
        count = whole_number(loci, "loci", minimum=1)
        if count > len(string.ascii_uppercase):
            raise InputError(f"loci must be at most 26, one for each letter, not {count}")
        names = string.ascii_uppercase[:count]
        mutations = [Mutation(x, sympy.Symbol(f"theta_{x}")) for x in names]
        crossovers = [
            Split([names[:k], names[k:]], rho if count == 2 else rho * sympy.Symbol(f"r_{k}"))
            for k in range(1, count)
        ]
        return cls(Coalescence(), *mutations, *crossovers)

    def events_of(self, kind: type[_Kind]) -> list[_Kind]:
        """The events of one class.

        Args:
            kind: The class, such as ``Split``.

        Returns:
            A list of those events, in the order in which they were declared.

        >>> Process.neutral(3).events_of(Split)
        [Split('A|BC', r_1*rho), Split('AB|C', r_2*rho)]
        """
        return [event for event in self.events if isinstance(event, kind)]

    @property
    def mutations(self) -> list[Mutation]:
        """The ``Mutation`` of each locus, in order."""
        return self.events_of(Mutation)

    @property
    def own_events(self) -> list[Event]:
        """The events that the user wrote."""
        return [event for event in self.events if not isinstance(event, BuiltIn)]

    @property
    def loci(self) -> tuple[str, ...]:
        """The names of the loci, in the order in which a haplotype lists its alleles."""
        return tuple(mutation.locus for mutation in self.mutations)

    @property
    def demes(self) -> tuple[int, ...]:
        """The numbers of the demes. Without any ``Coalescence`` there is only deme 0."""
        return tuple(sorted({x.deme for x in self.events_of(Coalescence)})) or (0,)

    @property
    def symbols(self) -> tuple[sympy.Symbol, ...]:
        """The symbols in the built-in events, in alphabetical order."""
        parts = [x for event in self.events_of(BuiltIn) for x in event.expressions]
        return tuple(sorted(set().union(*(x.free_symbols for x in parts)), key=str))

    def position(self, locus: str) -> int:
        """Where a locus stands in a haplotype, counting from 0.

        Args:
            locus: The name of the locus.

        Returns:
            The index of that locus in the ``alleles`` of a ``Gamete``.

        >>> Process.neutral(3).position("C")
        2
        """
        if locus not in self.loci:
            raise InputError(
                f"unknown locus {locus!r}: the loci are those of the Mutation events, "
                + ", ".join(self.loci)
            )
        return self.loci.index(locus)

    def __add__(self, other: Event) -> Process:
        return Process(*self.events, other)

    def subs(self, values: Mapping[sympy.Symbol | str, Rate]) -> Process:
        """The process with values in place of some of its symbols, all at once.

        Args:
            values: A dict from each symbol, or its name, to a number or a SymPy expression.

        >>> Process.neutral(3).subs({"theta_C": 0.5, "r_1": 1, "r_2": 2}).symbols
        (rho, theta_A, theta_B)
        """
        if not isinstance(values, Mapping):
            raise InputTypeError("subs takes a dict, as in process.subs({rho: 10})")
        known = {*self.symbols, *map(str, self.symbols)}
        for symbol in values:
            if not isinstance(symbol, sympy.Symbol | str):
                raise InputTypeError(f"subs replaces symbols, and {reprlib.repr(symbol)} is none")
            if symbol not in known and not self.own_events:
                warn_of_input(f"{no_such_symbol(symbol, self.symbols)}, so its value is not used")
        pairs = tuple((x, exact(y, f"the value of {x}")) for x, y in values.items())
        if not pairs:
            return self
        return Process(
            *(
                event.replaced(lambda x: _substituted(x, pairs))
                if isinstance(event, BuiltIn)
                else WithValues(event, pairs)
                for event in self.events
            )
        )

    def _require_allele(self, position: int, allele: object) -> None:
        mutation = self.mutations[position]
        if mutation.P and not (isinstance(allele, int) and 0 <= allele < len(mutation.P)):
            raise InputError(
                f"unknown allele {allele!r} at locus {mutation.locus}: its matrix P has the "
                f"alleles 0 to {len(mutation.P) - 1}"
            )

    def _require_deme(self, deme: int, where: str) -> None:
        if deme not in self.demes:
            raise InputError(
                f"unknown deme {deme} in {where}: declare it with Coalescence({deme}), or with "
                f"Coalescence({deme}, size=oo) if no lineages meet there"
            )

    def checked(self, sample: object) -> Gametes:
        """Check that a sample has only the loci, alleles and demes that this process declares.

        Args:
            sample: ``Gametes``, or a ``Sample`` if the process has two loci.

        Returns:
            The sample as ``Gametes``. If it does not fit, an ``InputError`` says why.

        >>> Process.neutral(2).checked(Sample(a=1, c=2))
        Gametes({'00': 2, '0*': 1})
        """
        if not isinstance(sample, Gametes | Sample):
            raise InputTypeError(
                "with a process the state must be Gametes(...), or a Sample at two loci, not "
                f"{type(sample).__name__}"
            )
        if isinstance(sample, Sample) and len(self.loci) != 2:
            raise InputError(f"a Sample has two loci, but the process has {len(self.loci)}")
        gametes = Gametes.of(sample) if isinstance(sample, Sample) else sample
        for migration in self.events_of(Migration):
            for deme in (migration.source, migration.dest):
                self._require_deme(deme, repr(migration))
        for gamete in gametes.counts:
            if len(gamete.alleles) != len(self.loci):
                raise InputError(
                    f"the haplotype {spelled(gamete.alleles)!r} has the wrong length: the process "
                    f"has {len(self.loci)} loci, {', '.join(self.loci)}"
                )
            self._require_deme(gamete.deme, "the sample")
            for position, allele in enumerate(gamete.alleles):
                if allele is not None:
                    self._require_allele(position, allele)
        return gametes

    def __repr__(self) -> str:
        return "Process(" + ",\n        ".join(map(repr, self.events)) + ")"

    def _repr_html_(self) -> str:
        def cell(value: object) -> str:
            return f'<td style="text-align: left">{html.escape(str(value))}</td>'

        heads = "".join(f'<th style="text-align: left">{x}</th>' for x in _HEADINGS)
        rows = "".join(f"<tr>{''.join(map(cell, _described(x)))}</tr>" for x in self.events)
        return f"<table><thead><tr>{heads}</tr></thead><tbody>{rows}</tbody></table>"

    def _export_(self, format: str) -> str | dict[str, object]:
        if format == "json":
            return {"loci": list(self.loci), "events": [_as_data(x) for x in self.events]}
        if format == "text":
            return repr(self)
        if format != "latex":
            raise InputError('a process is exported as "text", "latex" or "json"')
        rows = [
            " & ".join(map(_typeset, row)) for row in (_HEADINGS, *map(_described, self.events))
        ]
        return r"\begin{array}{llll} " + r" \\ ".join(rows) + r" \end{array}"


_HEADINGS = "Event", "Where", "Rate", "For each"


def no_such_symbol(symbol: sympy.Symbol | str, known: Iterable[sympy.Symbol]) -> str:
    """The start of a message about a symbol that is not among the ``known`` ones."""
    names = sorted(map(str, known))
    if str(symbol) in names:
        return f"there is a symbol named {symbol}, but with other assumptions, such as positive="
    return f"there is no symbol {symbol} among the rates ({', '.join(names) or 'all are numbers'})"


def require_symbol(symbol: sympy.Symbol, expressions: Iterable[sympy.Expr]) -> None:
    """Refuse a series in a symbol that none of the expressions has."""
    if symbol not in (known := set().union(*(x.free_symbols for x in expressions))):
        raise InputError(
            f"{no_such_symbol(symbol, known)}, so there is no series in it. In the function "
            "series, around=(symbol, point) names another"
        )


def _require_event(event: object) -> None:
    if not isinstance(event, Event):
        hint = ""
        if isinstance(event, type) and issubclass(event, Event):
            hint = f": call the class, as in {event.__name__}(...)"
        raise InputTypeError(f"a process is made of events, not {reprlib.repr(event)}{hint}")
    if isinstance(event, BuiltIn) == (type(event).moves is not Event.moves):
        raise InputTypeError(
            f"{type(event).__name__} must subclass Event itself, and have a method "
            "moves(self, lineages)"
        )


def _described(event: Event) -> tuple[str, str, str | sympy.Expr, str]:
    """An event's row in the table of a process."""
    match event:
        case Coalescence():
            return "Coalescence", f"deme {event.deme}", event.rate, "ordered pair"
        case Mutation():
            kind = f"P = {[list(row) for row in event.P]}" if event.P else "infinite alleles"
            return "Mutation", f"{event.locus}, {kind}", event.rate, "gamete typed there"
        case Split():
            return "Split", event.name, event.rate, "gamete that it divides"
        case Migration():
            return "Migration", f"deme {event.source} to {event.dest}", event.rate, "gamete"
        case Selection():
            return "Selection", f"allele {event.allele} at {event.locus}", event.rate, "gamete"
    return repr(event), "", "its own", "move"


def _typeset(value: str | sympy.Expr) -> str:
    if not isinstance(value, str):
        return sympy.latex(value)  # type: ignore[no-any-return]
    special = {"|": "$|$", "\\": r"$\backslash$", "^": r"\^{}", "~": r"\~{}"}
    special |= {x: "\\" + x for x in "#$%&_{}"}
    return rf"\text{{{''.join(special.get(x, x) for x in value)}}}"


def _as_data(event: Event) -> dict[str, object]:
    def as_json(value: object) -> object:
        if isinstance(value, tuple):
            return [as_json(x) for x in value]
        return str(value) if isinstance(value, sympy.Basic) else value

    if not isinstance(event, BuiltIn):
        return {"event": "own", "description": repr(event)}
    return {"event": type(event).__name__} | {x: as_json(y) for x, y in vars(event).items()}
