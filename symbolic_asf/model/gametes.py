"""A sample at any number of loci and in any number of demes, as a collection of gametes.

A ``Sample`` is a table of counts, which suits only two loci in one population. ``Gametes`` lists
the haplotypes themselves, and is what a declared ``Process`` gives a probability to. A *deme* is a
subpopulation, and a gamete is *typed* at a locus if its allele there is known.
"""

from __future__ import annotations

import re
import reprlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from symbolic_asf.arguments import as_lists, is_listing, whole_number
from symbolic_asf.errors import InputError, InputTypeError
from symbolic_asf.model import labels
from symbolic_asf.model.aliases import Array, Count, Label
from symbolic_asf.model.states import Sample

Haplotype: TypeAlias = str | Iterable[Label]
_NUMERAL = re.compile(r"0|[1-9][0-9]{0,17}")
_LATEX_TEXT = re.compile(r"[^A-Za-z0-9*:.,+-]")
_MOST_TYPESET = 40


class Gamete(NamedTuple):
    """One sampled chromosome, or one of its ancestors: the alleles that it carries, and its deme.

    Args:
        alleles: The allele at each locus, with ``None`` where the gamete is not typed.
        deme: The number of the deme (subpopulation) that the gamete is in.

    >>> Gamete((0, None, 1), deme=2)
    Gamete(alleles=(0, None, 1), deme=2)
    """

    alleles: tuple[Label, ...]
    deme: int = 0


def merged(*lineages: Gamete) -> Gamete | None:
    """The common ancestor of some lineages, or ``None`` if they differ at a locus.

    Args:
        lineages: One or more gametes. The ancestor is in the deme of the first.

    Returns:
        A gamete that is typed wherever any of the lineages is.

    >>> merged(Gamete((0, None)), Gamete((0, 1))).alleles
    (0, 1)
    >>> merged(Gamete((0, 0)), Gamete((0, 1))) is None
    True
    """
    if not lineages or not all(isinstance(x, Gamete) for x in lineages):
        raise InputTypeError("merged takes gametes one by one, as in merged(*lineages)")
    ancestor = []
    for at_locus in zip(*(x.alleles for x in lineages), strict=True):
        seen = set(at_locus) - {None}
        if len(seen) > 1:
            return None
        ancestor.append(seen.pop() if seen else None)
    return Gamete(tuple(ancestor), lineages[0].deme)


def allele_of(label: object) -> Label:
    """The allele that a label names, or ``None`` for not typed. "1" and 1 are the allele 1."""
    name = labels.allele(label)
    if isinstance(name, str) and _NUMERAL.fullmatch(name):
        return int(name)
    return None if isinstance(name, str) and name == "*" else name


def _alleles(haplotype: object) -> tuple[Label, ...]:
    if isinstance(haplotype, str):
        if re.search(r"[\s:,|/~]", haplotype):
            raise InputError(
                f"the haplotype {reprlib.repr(haplotype)} must have one character for each locus "
                "and no separator: give longer labels as a tuple, and a deme as deme="
            )
        return tuple(map(allele_of, haplotype))
    if not is_listing(haplotype):
        raise InputTypeError(
            f'a haplotype is a string such as "01*", or a tuple, not {reprlib.repr(haplotype)}'
        )
    return tuple(map(allele_of, haplotype))


def _sort_key(gamete: Gamete) -> tuple[object, ...]:
    def place(allele: Label) -> tuple[int, int, str]:
        if isinstance(allele, int):
            return 0, allele, ""
        return (2, 0, "") if allele is None else (1, 0, repr(allele))

    return gamete.deme, gamete.alleles.count(None), *map(place, gamete.alleles)


def spelled(alleles: tuple[Label, ...]) -> str | tuple[Label, ...]:
    """A haplotype as a user would type it: a string, if each allele is one character."""
    letters = ["*" if x is None else str(x) for x in alleles]
    same = all(len(x) == 1 and allele_of(x) == y for x, y in zip(letters, alleles, strict=True))
    return "".join(letters) if same and not re.search(r"[:,|/~]", "".join(letters)) else alleles


@dataclass(frozen=True, init=False, repr=False)
class Gametes:
    """A sample of gametes, typed at any number of loci, for use with a ``Process``.

    Its probability is that of the gametes in one given order, which is the same for every order.
    ``+`` joins two samples, such as those from two demes. Iterating gives each ``Gamete``.

    Args:
        haplotypes: A list of haplotypes, or a dict from each haplotype to its count. A haplotype
            is a string with one character for each locus and ``*`` or ``?`` for "not typed", or a
            tuple of labels with ``None`` for "not typed". A gamete typed nowhere is left out.
        deme: The number of the deme (subpopulation) that the gametes come from.

    >>> Gametes({"000": 2, "01*": 1}).margins
    ({0: 3}, {0: 2, 1: 1}, {0: 2})
    >>> Gametes(["00"]) + Gametes([("A*01", None)], deme=1)
    Gametes(['00']) + Gametes([('A*01', None)], deme=1)
    """

    tally: tuple[tuple[Gamete, int], ...]

    def __init__(
        self,
        haplotypes: Iterable[Haplotype] | Mapping[Haplotype, Count] | Array,
        deme: Count = 0,
    ) -> None:
        where, counted = whole_number(deme, "deme"), Counter[Gamete]()
        pairs: Iterable[tuple[object, object]]
        if isinstance(haplotypes, Mapping):
            pairs = haplotypes.items()
        elif hasattr(haplotypes, "__array__"):
            pairs = ((x, 1) for x in as_lists(haplotypes))  # type: ignore[attr-defined]
        elif is_listing(haplotypes):
            pairs = ((x, 1) for x in haplotypes)
        else:
            raise InputTypeError(
                'haplotypes must be a list such as ["00", "01"], or a dict of counts, not '
                f"{reprlib.repr(haplotypes)}"
            )
        for haplotype, count in pairs:
            gamete = Gamete(_alleles(haplotype), where)
            counted[gamete] += whole_number(count, f"the count of {reprlib.repr(haplotype)}")
        object.__setattr__(self, "tally", _checked(counted))

    @classmethod
    def of(cls, gametes: Iterable[Gamete] | Mapping[Gamete, int] | Sample) -> Gametes:
        """The sample with these gametes, or the one that a two-locus ``Sample`` describes.

        Args:
            gametes: ``Gamete`` objects, a dict of their counts, or a ``Sample``, whose alleles
                are numbered from 0 in the order of its rows and columns.

        >>> Gametes.of(Sample(a=[1, 0], c=[[2], [1]]))
        Gametes({'00': 2, '10': 1, '0*': 1})
        """
        if isinstance(gametes, Sample):
            counts: dict[tuple[Label, ...], object] = {}
            counts |= {(i, None): x for i, x in enumerate(gametes.a)}
            counts |= {(None, j): x for j, x in enumerate(gametes.b)}
            counts |= {(i, j): x for i, row in enumerate(gametes.c) for j, x in enumerate(row)}
            return cls(counts)  # type: ignore[arg-type]
        sample = object.__new__(cls)
        object.__setattr__(sample, "tally", _checked(Counter(gametes)))
        return sample

    @property
    def counts(self) -> dict[Gamete, int]:
        """How many copies there are of each distinct gamete."""
        return dict(self.tally)

    @property
    def n(self) -> int:
        """The number of gametes."""
        return sum(count for _, count in self.tally)

    @property
    def loci(self) -> int:
        """The number of loci."""
        return len(self.tally[0][0].alleles)

    @property
    def margins(self) -> tuple[dict[Label, int], ...]:
        """For each locus, the number of copies of each allele, over all demes."""
        margins: list[dict[Label, int]] = [{} for _ in range(self.loci)]
        for gamete, count in self.tally:
            for margin, allele in zip(margins, gamete.alleles, strict=True):
                if allele is not None:
                    margin[allele] = margin.get(allele, 0) + count
        return tuple(margins)

    def __iter__(self) -> Iterator[Gamete]:
        return (gamete for gamete, count in self.tally for _ in range(count))

    def __len__(self) -> int:
        return self.n

    def __add__(self, other: Gametes) -> Gametes:
        if not isinstance(other, Gametes):
            return NotImplemented
        return Gametes.of(Counter(self.counts) + Counter(other.counts))

    def __repr__(self) -> str:
        parts = []
        for deme in dict.fromkeys(gamete.deme for gamete, _ in self.tally):
            counts = {spelled(x.alleles): count for x, count in self.tally if x.deme == deme}
            shown = counts if max(counts.values()) > 1 else list(counts)
            parts.append(f"Gametes({shown}{f', deme={deme}' if deme else ''})")
        return " + ".join(parts)

    def _text_arguments(self) -> str:
        """The gametes as they stand in the name of an unknown: ``1:01*^2`` is two in deme 1."""
        return ", ".join(
            f"{f'{x.deme}:' if x.deme else ''}{spelled(x.alleles)}{f'^{n}' if n > 1 else ''}"
            for x, n in self.tally
        )

    def _latex_arguments(self) -> str:
        def typeset(gamete: Gamete, count: int) -> str:
            names = ["*" if x is None else str(x) for x in gamete.alleles]
            text = ("" if isinstance(spelled(gamete.alleles), str) else ",").join(names)
            safe = _LATEX_TEXT.sub(lambda found: f"U+{ord(found[0]):04X}", text)
            deme = f"_{{{gamete.deme}}}" if gamete.deme else ""
            return rf"[\texttt{{{safe}}}]{deme}" + (f"^{{{count}}}" if count > 1 else "")

        return r"\, ".join(typeset(*entry) for entry in self.tally)

    def _repr_latex_(self) -> str | None:
        too_long = len(self.tally) > _MOST_TYPESET
        return None if too_long else rf"$\displaystyle {self._latex_arguments()}$"

    def _export_(self, format: str) -> str | dict[str, object]:
        if format == "json":
            return {
                "gametes": [
                    {"alleles": list(map(_as_json, x.alleles)), "deme": x.deme, "count": count}
                    for x, count in self.tally
                ]
            }
        if format == "mathematica":
            rows = (
                f"{{{{{', '.join(map(_as_mathematica, x.alleles))}}}, {x.deme}, {count}}}"
                for x, count in self.tally
            )
            return "{" + ", ".join(rows) + "}"
        return self._latex_arguments() if format == "latex" else repr(self)


def _as_json(allele: Label) -> int | str | None:
    return allele if allele is None or isinstance(allele, int) else str(allele)


def _as_mathematica(allele: Label) -> str:
    if allele is None or isinstance(allele, int):
        return str(allele)
    return '"' + str(allele).replace("\\", "\\\\").replace('"', '\\"') + '"'


def _checked(counted: Counter[Gamete]) -> tuple[tuple[Gamete, int], ...]:
    """The distinct gametes that are typed somewhere, in a fixed order, with their counts."""
    by_length = {len(gamete.alleles): gamete for gamete in counted}
    if len(by_length) > 1:
        first, second, *_ = (spelled(gamete.alleles) for gamete in by_length.values())
        raise InputError(
            f"the haplotypes {first!r} and {second!r} differ in length: each needs an entry for "
            "every locus, with * or None where it is not typed"
        )
    kept = [x for x, count in counted.items() if count and x.alleles.count(None) < len(x.alleles)]
    if not kept:
        raise InputError("the sample is empty: at least one gamete must be typed at some locus")
    return tuple((gamete, counted[gamete]) for gamete in sorted(kept, key=_sort_key))
