"""What is asked about: a sample, or the numbers of alleles in one."""

from __future__ import annotations

import reprlib
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from symbolic_asf.arguments import plain, whole_number
from symbolic_asf.errors import InputError, InputTypeError

Multiplicities = tuple[int, ...]
CountMatrix = tuple[Multiplicities, ...]


def count_vector(value: Any, name: str) -> Multiplicities:
    """One count for each allele, from a number, a list, or a matrix of one row or column."""
    value = _given(value, name)
    if not isinstance(value, list):
        value = [value]
    elif value and all(isinstance(row, list) for row in value):
        if len(value) > 1 and any(len(row) != 1 for row in value):
            hint = (
                "; gametes typed at both loci go in c, as in Sample(c=...)"
                if name in ("a", "b")
                else ""
            )
            raise InputError(f"{name} must be a vector, with one count per allele{hint}")
        value = [entry for row in value for entry in row]
    return tuple(whole_number(entry, f"a count in {name}") for entry in value)


def _matrix(value: Any) -> CountMatrix:
    if not isinstance(value, list):
        value = [[value]]
    elif len(value) == 1 and not isinstance(value[0], list):
        value = [value]
    if not all(isinstance(row, list) for row in value):
        raise InputError("c must be a matrix, with a row per allele of A, as in [[2, 1], [0, 1]]")
    lengths = [len(row) for row in value]
    if len(set(lengths)) > 1:
        raise InputError(f"the rows of c must be equally long, but have lengths {lengths}")
    return tuple(tuple(whole_number(x, "a count in c") for x in row) for row in value if row)


def _given(value: Any, name: str) -> Any:
    """A bare 0 says "none of these" whatever the shape, like an argument left out."""
    value = plain(value)
    if value is None or (not isinstance(value, list) and not whole_number(value, name)):
        return []
    return value


def _by_labels(counts: Any, labels: Any, name: str) -> Any:
    """A pandas Series in the order of the labels of c. Anything else is taken by position."""
    if not hasattr(counts, "reindex") or counts.ndim != 1:
        return counts
    own = list(counts.index)
    if set(own) <= set(labels) and len(set(own)) == len(own):
        return counts.reindex(labels, fill_value=0)
    if list(range(len(own))) not in (own, list(labels)):
        raise InputError(f"{name} has the labels {own}, but those of c are {list(labels)}")
    return counts


@dataclass(frozen=True, init=False, repr=False)
class Sample:
    """A two-locus sample (Definition 2.1), with K alleles at locus A and L at locus B.

    ``c[i][j]`` gametes carry allele i at A and allele j at B. ``a[i]`` are typed at A only and
    ``b[j]`` at B only. What is left out is zero, and plain integers mean K = L = 1.

    >>> s = Sample(c=[[2, 1], [0, 1]], a=[1, 0])
    >>> s.n, s.totals, s.margins
    (5, (1, 0, 4), ((4, 1), (2, 2)))
    >>> Sample(a=1, c=3).c
    ((3,),)
    """

    a: Multiplicities
    b: Multiplicities
    c: CountMatrix

    def __init__(self, a: Any = None, b: Any = None, c: Any = None) -> None:
        if hasattr(c, "columns") and hasattr(c, "reindex"):
            a, b = _by_labels(a, c.index, "a"), _by_labels(b, c.columns, "b")
        only_A, only_B = count_vector(a, "a"), count_vector(b, "b")
        both = _matrix(_given(c, "c")) or ((0,) * (len(only_B) or 1),) * (len(only_A) or 1)
        K, L = len(both), len(both[0])
        if only_A and len(only_A) != K:
            raise InputError(f"a needs one count per row of c ({K}), but has {len(only_A)}")
        if only_B and len(only_B) != L:
            raise InputError(f"b needs one count per column of c ({L}), but has {len(only_B)}")
        object.__setattr__(self, "a", only_A or (0,) * K)
        object.__setattr__(self, "b", only_B or (0,) * L)
        object.__setattr__(self, "c", both)
        if not self.n:
            raise InputError("the sample is empty: at least one count must be positive")

    @classmethod
    def from_haplotypes(
        cls,
        haplotypes: Iterable[Any],
        *,
        alleles_A: Sequence[Hashable] | None = None,
        alleles_B: Sequence[Hashable] | None = None,
    ) -> Sample:
        """Count (allele at A, allele at B) pairs. ``None`` or NaN means not typed.

        Alleles are numbered as they first appear, unless ``alleles_A`` or ``alleles_B`` gives the
        order. A gamete typed at neither locus says nothing and is left out.

        >>> Sample.from_haplotypes([("A1", "B7"), ("A1", None), ("A2", "B7")])
        Sample(a=[1, 0], c=[[1], [1]])
        """
        pairs = plain(haplotypes)
        if not isinstance(pairs, list):
            raise InputTypeError("haplotypes must be a list of (allele at A, allele at B) pairs")
        for pair in pairs:
            if not (isinstance(pair, list) and len(pair) == 2):
                raise InputError(f"a haplotype must be a pair of alleles, not {reprlib.repr(pair)}")
        tally = Counter((_label(x), _label(y)) for x, y in pairs)
        rows = _allele_order([x for x, _ in tally], alleles_A, "alleles_A")
        columns = _allele_order([y for _, y in tally], alleles_B, "alleles_B")
        return cls(
            a=[tally[x, None] for x in rows],
            b=[tally[None, y] for y in columns],
            c=[[tally[x, y] for y in columns] for x in rows],
        )

    @property
    def K(self) -> int:
        """The number of rows of c."""
        return len(self.a)

    @property
    def L(self) -> int:
        """The number of columns of c."""
        return len(self.b)

    @property
    def c_A(self) -> Multiplicities:
        """The row sums of c."""
        return tuple(map(sum, self.c))

    @property
    def c_B(self) -> Multiplicities:
        """The column sums of c."""
        return tuple(map(sum, zip(*self.c, strict=True)))

    @property
    def totals(self) -> tuple[int, int, int]:
        """The paper's scalars (a, b, c)."""
        return sum(self.a), sum(self.b), sum(self.c_A)

    @property
    def n(self) -> int:
        """The number of gametes."""
        return sum(self.totals)

    @property
    def margins(self) -> tuple[Multiplicities, Multiplicities]:
        """The one-locus samples a + c_A and b + c_B."""
        return (
            tuple(x + y for x, y in zip(self.a, self.c_A, strict=True)),
            tuple(x + y for x, y in zip(self.b, self.c_B, strict=True)),
        )

    def observed(self) -> Sample:
        """The same sample without the alleles that nobody carries."""
        A, B = self.margins
        if all(A) and all(B):
            return self
        rows = [i for i, count in enumerate(A) if count]
        columns = [j for j, count in enumerate(B) if count]
        return Sample(
            a=[self.a[i] for i in rows],
            b=[self.b[j] for j in columns],
            c=[[self.c[i][j] for j in columns] for i in rows],
        )

    def __repr__(self) -> str:
        parts: tuple[Any, ...] = (list(self.a), list(self.b), [list(row) for row in self.c])
        if self.K == self.L == 1:
            parts = self.totals
        # A zero part is left out, unless nothing else gives the shape.
        shown = [bool(total) for total in self.totals]
        shown[0] |= self.K > 1 and not shown[2]
        shown[1] |= self.L > 1 and not shown[2]
        listed = [f"{x}={part}" for x, part, show in zip("abc", parts, shown, strict=True) if show]
        return f"Sample({', '.join(listed)})"

    def _latex_arguments(self) -> str:
        if self.K == self.L == 1:
            return ", ".join(map(str, self.totals))
        rows = r" \\ ".join(" & ".join(map(str, row)) for row in self.c)
        a, b = (
            f"({', '.join(map(str, x))})" if any(x) else r"\mathbf{0}" for x in (self.a, self.b)
        )
        c = rf"\begin{{pmatrix}} {rows} \end{{pmatrix}}" if any(self.c_A) else r"\mathbf{0}"
        return f"{a}, {b}, {c}"

    def _repr_latex_(self) -> str | None:
        if max(self.K, self.L) > 20:
            return None
        name = r"(\mathbf{a}, \mathbf{b}, \mathbf{c})"
        return rf"$\displaystyle {name} = \left({self._latex_arguments()}\right)$"


def _label(allele: Any) -> Hashable:
    if not isinstance(allele, Hashable):
        raise InputTypeError(f"an allele must be a name or a number, not {reprlib.repr(allele)}")
    try:
        return None if allele != allele else allele
    except TypeError:  # pandas.NA has no truth value
        return None


def _allele_order(
    seen: list[Hashable], given: Sequence[Hashable] | None, name: str
) -> list[Hashable]:
    found = [allele for allele in dict.fromkeys(seen) if allele is not None]
    if given is None:
        return found
    order = list(given)
    if len(set(order)) != len(order) or None in order:
        raise InputError(f"{name} must list each allele once")
    for allele in found:
        if allele not in order:
            raise InputError(f"the haplotypes have the allele {allele!r}, which {name} lacks")
    return order


@dataclass(frozen=True, init=False)
class AlleleCounts:
    """The event of k alleles at A and l at B, among a + b + c gametes (Section 4).

    >>> AlleleCounts(c=4, k=2, l=3)
    AlleleCounts(a=0, b=0, c=4, k=2, l=3)
    """

    a: int
    b: int
    c: int
    k: int
    l: int

    def __init__(self, a: Any = 0, b: Any = 0, c: Any = 0, k: Any = None, l: Any = None) -> None:
        for name, value in zip("abc", (a, b, c), strict=True):
            object.__setattr__(self, name, whole_number(value, name))
        if not self.n:
            raise InputError("the sample is empty: at least one of a, b and c must be positive")
        for name, value, size in zip("kl", (k, l), locus_sizes(self), strict=True):
            if value is None and size:
                raise InputError(f"{name}, the number of alleles at its locus, must be given")
            object.__setattr__(self, name, whole_number(0 if value is None else value, name))

    @property
    def totals(self) -> tuple[int, int, int]:
        """(a, b, c)."""
        return self.a, self.b, self.c

    @property
    def n(self) -> int:
        """The number of gametes."""
        return sum(self.totals)

    def _latex_arguments(self) -> str:
        return f"{self.a}, {self.b}, {self.c}; {self.k}, {self.l}"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle (a, b, c; k, l) = ({self._latex_arguments()})$"


State = Sample | AlleleCounts


def require_state(state: Any, *kinds: type) -> None:
    """Raise unless ``state`` is of one of ``kinds``, by default any state."""
    kinds = kinds or (Sample, AlleleCounts)
    if not isinstance(state, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        raise InputTypeError(f"expected {wanted}(...), not {type(state).__name__}")


def locus_sizes(state: State) -> tuple[int, int]:
    """How many gametes are typed at A, and how many at B."""
    a, b, c = state.totals
    return a + c, b + c
