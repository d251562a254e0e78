"""Calling the events that a user wrote, one state at a time, and checking what they yield."""

from __future__ import annotations

import reprlib
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

import sympy

from symbolic_asf.errors import InputError, InputTypeError, TooLargeError
from symbolic_asf.events import Event
from symbolic_asf.model.gametes import Gamete, Gametes
from symbolic_asf.model.parameters import event_rate
from symbolic_asf.recursions.process.packing import Packing
from symbolic_asf.running.budget import checkpoint, require_memory

MOST_GROWTH = 200
"""How many typed loci, summed over gametes, a user's events may add to a sample."""
_STATES_REVERSED = 100  # the first states are also given to each event in reverse, as a test
_BYTES_PER_MOVE = 300  # besides its column
_MOST_LINEAGES = 10**6  # of those that one move may list lazily
Column = tuple[int, ...]


class Outcomes(NamedTuple):
    """What the user's events do from one state."""

    leaving: Counter[sympy.Expr]  # the number of moves at each rate
    arriving: Counter[tuple[sympy.Expr, Column]]  # the same, by the state after the move


class OwnEvents:
    """The user's events of a process, for states with at most ``most_typed`` typed loci in all."""

    def __init__(self, events: Sequence[Event], packing: Packing, most_typed: int) -> None:
        self.events, self.packing, self.most_typed = events, packing, most_typed
        self._gamete = cache(packing.gamete)
        self._codes: dict[Gamete, tuple[int, int]] = {}
        self._rates: dict[tuple[type, object], sympy.Expr] = {}
        self._known: dict[Column, Outcomes] = {}
        self._stored_moves = 0

    def outcomes(self, column: Column) -> Outcomes:
        """The moves from one state. They are kept, since calling the events is slow."""
        if column not in self._known:
            counts = self.packing.counts(column).items()
            lineages = tuple(self._gamete(code) for code, count in counts for _ in range(count))
            found = self._known[column] = Outcomes(Counter(), Counter())
            for event in self.events if lineages else ():
                own = self._called(event, lineages)
                if len(self._known) < _STATES_REVERSED and own != self._called(
                    event, lineages[::-1]
                ):
                    raise InputError(
                        f"the event {event!r} depends on the order of the lineages at "
                        f"{Gametes.of(lineages)}: it must treat them all alike, and should merge "
                        "only lineages that are in one deme"
                    )
                found.leaving.update(own.leaving)
                found.arriving.update(own.arriving)
            self._stored_moves += len(found.arriving) + 1
        return self._known[column]

    def _called(self, event: Event, lineages: tuple[Gamete, ...]) -> Outcomes:
        found, bytes_each = (
            Outcomes(Counter(), Counter()),
            _BYTES_PER_MOVE + 16 * self.packing.width,
        )
        for move in _moves(event, lineages):
            rate, after = self._read(move, event)
            if rate != 0:
                found.leaving[rate] += 1
                if after is not None:
                    found.arriving[rate, after] += 1
            require_memory(
                (self._stored_moves + len(found.arriving) + len(self._rates)) * bytes_each
            )
        return found

    def follow_growth(self, column: Column) -> None:
        """Follow the moves that add most to a state, to find at once an event that never stops."""

        def typed(state: Column) -> int:
            return sum(
                self._code(self._gamete(x))[1] * n for x, n in self.packing.counts(state).items()
            )

        while True:
            after = max((x for _, x in self.outcomes(column).arriving), key=typed, default=column)
            if typed(after) <= typed(column):
                return
            column = after

    def _code(self, gamete: Gamete) -> tuple[int, int]:
        """A gamete's code, and the number of loci at which it is typed."""
        if gamete not in self._codes:
            alleles = gamete.alleles
            self._codes[gamete] = self.packing.code(gamete), len(alleles) - alleles.count(None)
        return self._codes[gamete]

    def _read(self, move: object, event: Event) -> tuple[sympy.Expr, Column | None]:
        if not isinstance(move, tuple | list) or isinstance(move, Gamete) or len(move) != 2:
            raise InputTypeError(
                f"the event {event!r} yielded {reprlib.repr(move)}, but must yield pairs of a "
                "rate and the lineages after the move"
            )
        rate, after = move
        try:
            checked = self._rates[type(rate), rate]
        except (KeyError, TypeError):
            checked = event_rate(rate, f"a rate of the event {event!r}")
            self._rates[type(rate), rate if isinstance(rate, Hashable) else checked] = checked
        return checked, None if after is None else self._column(after, event)

    def _column(self, after: object, event: Event) -> Column:
        if not isinstance(after, Iterable) or isinstance(after, str | Gamete):
            raise InputTypeError(
                f"the event {event!r} yielded {reprlib.repr(after)} as the lineages after a move, "
                "which must be a tuple of Gamete, or None"
            )
        counts, typed = Counter[int](), 0
        for gamete in after:
            try:
                code, loci = self._codes[gamete]
            except (KeyError, TypeError):
                code, loci = self._code(self._checked(gamete, event))
            counts[code] += 1
            typed += loci
            if typed > self.most_typed:
                raise TooLargeError(
                    f"the event {event!r} makes states without end, or far too many: it has added "
                    f"over {MOST_GROWTH} typed loci to the sample's gametes. An event of your own "
                    "must reach only finitely many states"
                )
        return tuple(self.packing.column(counts))

    def _checked(self, gamete: object, event: Event) -> Gamete:
        start, packing = f"the event {event!r} yielded {reprlib.repr(gamete)}", self.packing
        if not isinstance(gamete, Gamete) or not isinstance(gamete.alleles, tuple | list):
            hint = ": for a move that is ruled out, give None in place of all the lineages"
            raise InputTypeError(
                f"{start} as a lineage, which must be a Gamete(alleles, deme) with a tuple of "
                f"alleles{hint * (gamete is None)}"
            )
        if len(gamete.alleles) != len(packing.alleles):
            raise InputError(
                f"{start}, which has the wrong length: there are {len(packing.alleles)} loci"
            )
        if gamete.deme not in packing.demes:
            raise InputError(
                f"{start}, in the unknown deme {gamete.deme!r}: declare each deme with "
                "Coalescence(deme), or with Coalescence(deme, size=oo) if no lineages meet there"
            )
        for allele, known in zip(gamete.alleles, packing.alleles, strict=True):
            if allele is not None and allele not in known:
                raise InputError(
                    f"{start}, with the unknown allele {allele!r}: an event may use only the "
                    "sample's alleles, or those of a matrix P"
                )
        return Gamete(tuple(gamete.alleles), gamete.deme)


def _moves(event: Event, lineages: tuple[Gamete, ...]) -> Iterator[object]:
    """What an event yields, with any error of the user's code named as such."""
    try:
        moves = event.moves(lineages)
        if not isinstance(moves, Iterable):
            raise TypeError(f"moves must yield its moves, but returned {reprlib.repr(moves)}")
        for move in moves:
            checkpoint()
            if isinstance(move, tuple) and len(move) == 2 and isinstance(move[1], Iterator):
                move = move[0], tuple(islice(move[1], _MOST_LINEAGES))
            yield move
    except TooLargeError:
        raise
    except Exception as error:
        raise InputError(
            f"the event {event!r} raised {type(error).__name__} at {Gametes.of(lineages)}: {error}"
        ) from error
