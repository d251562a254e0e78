"""The events that a ``Process`` is made of, and the base class for an event of your own.

Events are seen backwards in time: each one moves the *lineages*, which are the sample's ancestral
gametes, to a new state. The probability q of a sample then obeys

    sum over moves of rate × (q(after the move) − q(now)) = 0,        q(no gamete) = 1,

where q is 0 after a move that the alleles rule out. Rates have the paper's scaling: θ = 4Nu,
ρ = 4Nr, M = 4Nm and σ = 4Ns act on each gamete, and each *ordered* pair coalesces at rate 1.
"""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import sympy

from symbolic_asf.arguments import is_listing, whole_number
from symbolic_asf.errors import InputError, InputTypeError
from symbolic_asf.model.aliases import Count, Rate, RateMatrix
from symbolic_asf.model.gametes import Gamete, allele_of, merged
from symbolic_asf.model.mutation import TransitionMatrix, transition_matrix
from symbolic_asf.model.parameters import event_rate, exact, finite_number

__all__ = [
    "Coalescence",
    "Event",
    "Gamete",
    "Migration",
    "Mutation",
    "Selection",
    "Split",
    "merged",
]

Move: TypeAlias = tuple[Rate, Iterable[Gamete] | None]
Replacement: TypeAlias = Callable[[sympy.Expr], sympy.Expr]


class Event:
    """The base class for an event of your own. Subclass it, and write the one method ``moves``.

    Here any three lineages merge at rate 1:

    >>> from itertools import combinations
    >>> class Triples(Event):
    ...     def moves(self, lineages):
    ...         for chosen in combinations(range(len(lineages)), 3):
    ...             ancestor = merged(*(lineages[i] for i in chosen))
    ...             others = [x for i, x in enumerate(lineages) if i not in chosen]
    ...             yield 1, ancestor and (ancestor, *others)
    >>> list(Triples().moves((Gamete((0, 0)), Gamete((0, 1)), Gamete((0, None)))))
    [(1, None)]
    """

    def moves(self, lineages: tuple[Gamete, ...]) -> Iterable[Move]:
        """Yield every move that this event can make from one state.

        Args:
            lineages: The gametes of the state, with one entry for each copy. The moves must not
                depend on the order of the entries.

        Yields:
            Pairs of a rate and the lineages after the move. The rate is a number or a SymPy
            expression. Give ``None`` for the lineages where the alleles rule the move out, since
            the rate of that move still counts.

        In this event of your own, any one lineage is lost at rate 2:

        >>> class Loss(Event):
        ...     def moves(self, lineages):
        ...         for i in range(len(lineages)):
        ...             yield 2, lineages[:i] + lineages[i + 1 :]
        >>> list(Loss().moves((Gamete((0, 1)),)))
        [(2, ())]

        The built-in events have no moves to list, since the solvers apply them directly.
        """
        raise NotImplementedError(f"{type(self).__name__} has no method moves(self, lineages)")

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


class BuiltIn(Event):
    """An event that the solvers know, and apply to many states at once in place of ``moves``."""

    @property
    def expressions(self) -> list[sympy.Expr]:
        """The rate, and any other quantity of the event that may hold a symbol."""
        raise NotImplementedError

    def replaced(self, replace: Replacement) -> BuiltIn:
        """A copy of the event with other values for its rate and its other quantities.

        ``Process.subs`` uses this. The new values are checked as those of any new event are.

        Args:
            replace: A function that takes each quantity, as a SymPy expression, and returns its new
                value.

        Returns:
            An event of the same class.

        >>> Migration(0, 1, 3).replaced(lambda rate: 2 * rate)
        Migration(0, 1, 6)
        """
        raise NotImplementedError

    def _set(self, **fields: object) -> None:
        for name, value in fields.items():
            object.__setattr__(self, name, value)


def _locus(name: object) -> str:
    if not isinstance(name, str) or not name.strip() or "|" in name:
        raise InputTypeError(f'a locus is named by text such as "A", not {reprlib.repr(name)}')
    return name.strip()


@dataclass(frozen=True, init=False, repr=False)
class Coalescence(BuiltIn):
    """Two lineages in one deme find their common ancestor, at rate 1 / size for each ordered pair.

    Args:
        deme: The number of the deme (subpopulation). This event is what declares a deme.
        size: The deme's size, relative to the N in the other rates. In a deme of infinite size,
            such as a seed bank, no lineages meet.

    >>> Coalescence(1, size="1/2").rate
    2
    """

    deme: int
    size: sympy.Expr

    def __init__(self, deme: Count = 0, size: Rate = 1) -> None:
        self._set(deme=whole_number(deme, "deme"), size=exact(size, "the size of a deme"))
        name = f"the size of deme {self.deme}"
        if self.size is not sympy.oo and event_rate(self.size, name).is_zero:
            raise InputError(f"{name} must be positive, not 0")

    @property
    def rate(self) -> sympy.Expr:
        """The rate for each ordered pair of lineages."""
        return 1 / self.size

    @property
    def expressions(self) -> list[sympy.Expr]:
        return [self.rate]

    def replaced(self, replace: Replacement) -> Coalescence:
        return Coalescence(self.deme, replace(self.size))

    def __repr__(self) -> str:
        if self.size != 1:
            return f"Coalescence({self.deme}, size={self.size})"
        return f"Coalescence({self.deme or ''})"


@dataclass(frozen=True, init=False, repr=False)
class Mutation(BuiltIn):
    """Mutation at one locus. This event is what declares a locus.

    Args:
        locus: The name of the locus, such as "A".
        rate: θ = 4Nu, for each gamete that is typed at the locus.
        P: Left out, every mutation gives a new allele (infinite alleles). Otherwise the alleles
            are 0, 1, …, and ``P[t][i]`` is the chance that a mutation turns allele t into allele i.

    >>> Mutation("A", 0.1, [[0, 1], [1, 0]])
    Mutation('A', 1/10, [[0, 1], [1, 0]])
    """

    locus: str
    rate: sympy.Expr
    P: TransitionMatrix | None

    def __init__(self, locus: str, rate: Rate, P: RateMatrix | None = None) -> None:
        name = _locus(locus)
        self._set(
            locus=name,
            rate=event_rate(rate, f"the rate of mutation at {name}"),
            P=None if P is None else transition_matrix(P, f"P at {name}"),
        )

    @property
    def expressions(self) -> list[sympy.Expr]:
        return [self.rate, *(entry for row in self.P or () for entry in row)]

    def replaced(self, replace: Replacement) -> Mutation:
        matrix = self.P and [[replace(entry) for entry in row] for row in self.P]
        return Mutation(self.locus, replace(self.rate), matrix)

    def __repr__(self) -> str:
        matrix = f", {[list(row) for row in self.P]}" if self.P else ""
        return f"Mutation({self.locus!r}, {self.rate}{matrix})"


@dataclass(frozen=True, init=False, repr=False)
class Split(BuiltIn):
    """Recombination: a gamete has a different parent for each part of a partition of the loci.

    "A|BC" is a crossover between A and B, and "B|AC" is gene conversion at B.

    Args:
        parts: The partition, with one letter for each locus and ``|`` between the parts. For
            longer names give lists, as in ``[["HLA-A"], ["HLA-B", "HLA-C"]]``.
        rate: The rate, scaled like ρ = 4Nr, for each gamete that is typed in two parts or more.

    >>> Split("B|AC", 2).parts
    (('B',), ('A', 'C'))
    """

    parts: tuple[tuple[str, ...], ...]
    rate: sympy.Expr

    def __init__(self, parts: str | Sequence[Iterable[str]], rate: Rate) -> None:
        if isinstance(parts, str):
            given: list[Iterable[object]] = [list("".join(x.split())) for x in parts.split("|")]
        elif is_listing(parts) and all(isinstance(x, Iterable) for x in parts):
            given = [sorted(x) if isinstance(x, set | frozenset) else x for x in parts]
        else:
            raise InputTypeError(f'a split is written like "A|BC", not {reprlib.repr(parts)}')
        self._set(parts=tuple(tuple(map(_locus, part)) for part in given))
        loci = [locus for part in self.parts for locus in part]
        fault = next((f"it has {x} twice" for x in loci if loci.count(x) > 1), "")
        if len(self.parts) < 2 or not all(self.parts):
            fault = "it needs two parts or more, each with a locus"
        if fault:
            raise InputError(f"the split {self.name} is no partition of the loci: {fault}")
        self._set(rate=event_rate(rate, f"the rate of the split {self.name}"))

    @property
    def name(self) -> str:
        """The partition as text."""
        short = all(len(locus) == 1 for part in self.parts for locus in part)
        return "|".join(("" if short else ",").join(part) for part in self.parts)

    @property
    def expressions(self) -> list[sympy.Expr]:
        return [self.rate]

    def replaced(self, replace: Replacement) -> Split:
        return Split(self.parts, replace(self.rate))

    def __repr__(self) -> str:
        short = all(len(locus) == 1 for part in self.parts for locus in part)
        return f"Split({self.name if short else [list(x) for x in self.parts]!r}, {self.rate})"


@dataclass(frozen=True, init=False, repr=False)
class Migration(BuiltIn):
    """A lineage moves to another deme, backwards in time as in msprime.

    Args:
        source: The deme that the gamete is in.
        dest: The deme that the gamete's parent came from.
        rate: M = 4Nm for each gamete in ``source``, where m is the fraction of that deme whose
            parents were in ``dest``.

    >>> Migration(0, 1, "3/2")
    Migration(0, 1, 3/2)
    """

    source: int
    dest: int
    rate: sympy.Expr

    def __init__(self, source: Count, dest: Count, rate: Rate) -> None:
        self._set(source=whole_number(source, "source"), dest=whole_number(dest, "dest"))
        if self.source == self.dest:
            raise InputError(f"migration needs two different demes, not {source} twice")
        self._set(rate=event_rate(rate, f"the rate of migration from {source} to {dest}"))

    @property
    def expressions(self) -> list[sympy.Expr]:
        return [self.rate]

    def replaced(self, replace: Replacement) -> Migration:
        return Migration(self.source, self.dest, replace(self.rate))

    def __repr__(self) -> str:
        return f"Migration({self.source}, {self.dest}, {self.rate})"


@dataclass(frozen=True, init=False, repr=False)
class Selection(BuiltIn):
    """Genic selection: each copy of one allele adds s to fitness, in every deme.

    Args:
        locus: The selected locus, whose ``Mutation`` must have a matrix ``P``.
        allele: The number of the allele.
        rate: σ = 4Ns. It is negative for a deleterious allele.

    >>> Selection("A", 1, -5)
    Selection('A', 1, -5)
    """

    locus: str
    allele: int
    rate: sympy.Expr

    def __init__(self, locus: str, allele: Count | str, rate: Rate) -> None:
        name, number = _locus(locus), allele_of(allele)
        if not isinstance(number, int):
            raise InputError(f"unknown allele {allele!r}: a selected allele is one of 0, 1, …")
        sigma = finite_number(rate, f"the rate of selection at {name}")
        self._set(locus=name, allele=number, rate=sigma)

    @property
    def expressions(self) -> list[sympy.Expr]:
        return [self.rate]

    def replaced(self, replace: Replacement) -> Selection:
        return Selection(self.locus, self.allele, replace(self.rate))

    def __repr__(self) -> str:
        return f"Selection({self.locus!r}, {self.allele}, {self.rate})"
