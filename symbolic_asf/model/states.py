"""The two kinds of observation whose probability can be asked for, together called *states*.

A ``Sample`` has the number of gametes with each pair of alleles. ``AlleleCounts`` has only how many
gametes there are, and how many distinct alleles they show at each locus.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from symbolic_asf.arguments import as_lists
from symbolic_asf.errors import InputError, InputTypeError
from symbolic_asf.model import frames
from symbolic_asf.model.aliases import Count, CountsByAllele, Haplotypes, Label
from symbolic_asf.model.data.display import labelled_counts
from symbolic_asf.model.haplotypes import allele_order, counted
from symbolic_asf.model.symbolic import as_latex, count_or_symbol

Multiplicities = tuple[int, ...]
CountMatrix = tuple[Multiplicities, ...]
_MOST_TYPESET, _MOST_TABULATED = 20, 60  # alleles at a locus, in a notebook


def count_vector(counts: object, name: str) -> Multiplicities:
    """One count for each allele, from a number, a list, or a matrix of one row or column."""
    value = _counts_as_lists(counts, name)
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
    vector = tuple(count_or_symbol(entry, f"a count in {name}") for entry in value)
    if len(frames.axes(counts)) == 1:
        frames.inspect(counts, [[count] for count in vector], name)
    return vector


def _matrix(counts: object) -> CountMatrix:
    value = _counts_as_lists(counts, "c")
    if not isinstance(value, list):
        value = [[value]]
    elif len(value) == 1 and not isinstance(value[0], list):
        value = [value]
    if not all(isinstance(row, list) for row in value):
        raise InputError("c must be a matrix, with a row per allele of A, as in [[2, 1], [0, 1]]")
    lengths = [len(row) for row in value]
    if len(set(lengths)) > 1:
        raise InputError(f"the rows of c must be equally long, but have lengths {lengths}")
    matrix = tuple(tuple(count_or_symbol(x, "a count in c") for x in row) for row in value if row)
    frames.inspect(counts, matrix, "c")
    return matrix


def _counts_as_lists(value: object, name: str) -> object:
    """Counts as Python's lists. A bare 0 means "no such gametes", like an argument left out."""
    value = as_lists(value)
    if value is None or (not isinstance(value, list) and not count_or_symbol(value, name)):
        return []
    return value


@dataclass(frozen=True, init=False, repr=False)
class Sample:
    """Gametes typed at two loci, A and B, as counts by allele (Definition 2.1 of the paper).

    There are K alleles at locus A and L at locus B. Counts may be lists, NumPy arrays, SymPy
    matrices or pandas objects. A plain integer means that each locus has one allele, and counts
    that are left out are zero. For the closed forms, such as ``q1``, a count may be a SymPy symbol.

    Args:
        a: ``a[i]`` gametes carry allele i at A, and were not typed at B.
        b: ``b[j]`` gametes carry allele j at B, and were not typed at A.
        c: ``c[i][j]`` gametes carry allele i at A and allele j at B.

    >>> s = Sample(c=[[2, 1], [0, 1]], a=[1, 0])
    >>> s.n, s.totals, s.margins
    (5, (1, 0, 4), ((4, 1), (2, 2)))
    >>> Sample(a=1, c=3).c
    ((3,),)
    """

    # The labels are only for display. In a slot, they are no part of vars(), JSON or a pickle.
    __slots__ = ("__dict__", "__weakref__", "_labels")

    a: Multiplicities
    b: Multiplicities
    c: CountMatrix

    def __init__(
        self,
        a: CountsByAllele | None = None,
        b: CountsByAllele | None = None,
        c: CountsByAllele | None = None,
    ) -> None:
        both = _matrix(c)
        if len(labels := frames.axes(c)) == 2:
            only_A = count_vector(frames.in_order(a, labels[0], "a", "c"), "a")
            only_B = count_vector(frames.in_order(b, labels[1], "b", "c"), "b")
        else:
            only_A, only_B = count_vector(a, "a"), count_vector(b, "b")
        both = both or ((0,) * (len(only_B) or 1),) * (len(only_A) or 1)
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
        if len(labels) == 2:
            _with_labels(self, *labels)

    def __getstate__(self) -> dict[str, object]:
        return vars(self)

    @classmethod
    def from_haplotypes(
        cls,
        haplotypes: Haplotypes,
        *,
        loci: Iterable[str | int] | None = None,
        counts: CountsByAllele | str | None = None,
        missing: Label | Iterable[Label] = None,
        alleles_A: Iterable[Label] | None = None,
        alleles_B: Iterable[Label] | None = None,
    ) -> Sample:
        """A sample from the alleles that each gamete carries, in a list or a DataFrame.

        The rules are those of ``read_haplotypes``. A label or column that may not be what it is
        read as gets an ``InputWarning``. A gamete typed at neither locus is left out.

        Args:
            haplotypes: Pairs (allele at A, allele at B), or texts that join the two with ``~``, or
                a DataFrame with a haplotype in each row. ``None``, NaN, a blank, "?" and "nan"
                mean not typed.
            loci: The two columns to read, if a DataFrame has more: by heading, or by number from 1.
            counts: How many gametes each row stands for: a list, or the heading of a column. Left
                out, it is the DataFrame's column "count" if there is one, and otherwise 1.
            missing: A further label that means not typed, or a list of them. Unless this is given,
                a code such as "NA" or -9 is an allele, with a warning. ``[]`` says there is none.
            alleles_A: The labels at A, in the order wanted for the rows of c. Left out, alleles are
                in the order in which they first appear.
            alleles_B: The same for locus B and the columns of c.

        Returns:
            A ``Sample``, which keeps the labels as ``alleles_A`` and ``alleles_B``.

        >>> Sample.from_haplotypes([("A1", "B7"), ("A1", "?"), ("A2", "B7")])
        Sample(a=[1, 0], c=[[1], [1]])
        >>> Sample.from_haplotypes([(0, 0), (0, -9)], counts=[5, 2], missing=-9)
        Sample(a=2, c=5)
        """
        return from_haplotype_counts(
            counted(haplotypes, loci, counts, missing), alleles_A, alleles_B, cls
        )

    @property
    def alleles_A(self) -> tuple[str, ...] | None:
        """The label of each allele at A, or ``None`` if the sample was not made from labels.

        Labels are for display. They do not affect equality, and are not exported or pickled.

        >>> Sample.from_haplotypes([("A2", "B7"), ("A1", "B7")]).alleles_A
        ('A2', 'A1')
        """
        return getattr(self, "_labels", (None, None))[0]

    @property
    def alleles_B(self) -> tuple[str, ...] | None:
        """The label of each allele at B, or ``None`` if the sample was not made from labels.

        >>> Sample.from_haplotypes([("A2", "B7"), ("A1", "B7")]).alleles_B
        ('B7',)
        """
        return getattr(self, "_labels", (None, None))[1]

    @property
    def K(self) -> int:
        """The number of alleles at locus A, which is the number of rows of c.

        >>> Sample(c=[[2, 1, 0], [0, 1, 4]]).K
        2
        """
        return len(self.a)

    @property
    def L(self) -> int:
        """The number of alleles at locus B, which is the number of columns of c.

        >>> Sample(c=[[2, 1, 0], [0, 1, 4]]).L
        3
        """
        return len(self.b)

    @property
    def c_A(self) -> Multiplicities:
        """How many fully typed gametes carry each allele at A: the row sums of c.

        >>> Sample(c=[[2, 1], [0, 1]]).c_A
        (3, 1)
        """
        return tuple(map(sum, self.c))

    @property
    def c_B(self) -> Multiplicities:
        """How many fully typed gametes carry each allele at B: the column sums of c.

        >>> Sample(c=[[2, 1], [0, 1]]).c_B
        (2, 2)
        """
        return tuple(map(sum, zip(*self.c, strict=True)))

    @property
    def totals(self) -> tuple[int, int, int]:
        """How many gametes are typed at A only, at B only, and at both: the paper's (a, b, c).

        >>> Sample(a=[1, 0], c=[[2, 1], [0, 1]]).totals
        (1, 0, 4)
        """
        return sum(self.a), sum(self.b), sum(self.c_A)

    @property
    def n(self) -> int:
        """The number of gametes, whether fully or partly typed.

        >>> Sample(a=1, c=3).n
        4
        """
        return sum(self.totals)

    @property
    def margins(self) -> tuple[Multiplicities, Multiplicities]:
        """How many gametes carry each allele at A, and at B: the one-locus samples.

        >>> Sample(a=[1, 0], c=[[2, 1], [0, 1]]).margins
        ((4, 1), (2, 2))
        """
        return (
            tuple(x + y for x, y in zip(self.a, self.c_A, strict=True)),
            tuple(x + y for x, y in zip(self.b, self.c_B, strict=True)),
        )

    def observed(self) -> Sample:
        """The same sample without the alleles that no gamete carries.

        Returns:
            A ``Sample``.

        >>> Sample(c=[[2, 0, 1], [0, 0, 0]]).observed()
        Sample(c=[[2, 1]])
        """
        A, B = self.margins
        if all(A) and all(B):
            return self
        rows = [i for i, count in enumerate(A) if count]
        columns = [j for j, count in enumerate(B) if count]
        smaller = Sample(
            a=[self.a[i] for i in rows],
            b=[self.b[j] for j in columns],
            c=[[self.c[i][j] for j in columns] for i in rows],
        )
        if (at_A := self.alleles_A) and (at_B := self.alleles_B):
            _with_labels(smaller, [at_A[i] for i in rows], [at_B[j] for j in columns])
        return smaller

    def __repr__(self) -> str:
        parts: tuple[object, ...] = (list(self.a), list(self.b), [list(row) for row in self.c])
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
            return ", ".join(map(as_latex, self.totals))
        rows = r" \\ ".join(" & ".join(map(as_latex, row)) for row in self.c)
        a, b = (
            f"({', '.join(map(as_latex, x))})" if any(x) else r"\mathbf{0}"
            for x in (self.a, self.b)
        )
        c = rf"\begin{{pmatrix}} {rows} \end{{pmatrix}}" if any(self.c_A) else r"\mathbf{0}"
        return f"{a}, {b}, {c}"

    def _repr_latex_(self) -> str | None:
        if max(self.K, self.L) > _MOST_TYPESET:
            return None
        name = r"(\mathbf{a}, \mathbf{b}, \mathbf{c})"
        return rf"$\displaystyle {name} = \left({self._latex_arguments()}\right)$"

    def _repr_html_(self) -> str | None:
        if not (self.alleles_A and self.alleles_B) or max(self.K, self.L) > _MOST_TABULATED:
            return None
        return labelled_counts(self.a, self.b, self.c, self.alleles_A, self.alleles_B)


def _with_labels(sample: Sample, at_A: Sequence[Label], at_B: Sequence[Label]) -> Sample:
    if (len(at_A), len(at_B)) == (sample.K, sample.L):  # not so if a locus was never typed
        object.__setattr__(sample, "_labels", (tuple(map(str, at_A)), tuple(map(str, at_B))))
    return sample


def from_haplotype_counts(
    haplotypes: Counter[tuple[Label, Label]],
    alleles_A: Iterable[Label] | None = None,
    alleles_B: Iterable[Label] | None = None,
    kind: type[Sample] = Sample,
) -> Sample:
    """A labelled sample, from how often each pair of alleles occurs. ``None`` is not typed."""
    rows = allele_order((x for x, _ in haplotypes), alleles_A, "alleles_A")
    columns = allele_order((y for _, y in haplotypes), alleles_B, "alleles_B")
    sample = kind(
        a=[haplotypes[x, None] for x in rows],
        b=[haplotypes[None, y] for y in columns],
        c=[[haplotypes[x, y] for y in columns] for x in rows],
    )
    return _with_labels(sample, rows, columns)


@dataclass(frozen=True, init=False)
class AlleleCounts:
    """The event that a sample shows k distinct alleles at A and l at B (Section 4 of the paper).

    Which gamete carries which allele is not recorded. A k or l that is impossible for so many
    gametes has probability 0.

    Args:
        a: The number of gametes typed at locus A only.
        b: The number typed at locus B only.
        c: The number typed at both loci.
        k: The number of distinct alleles at A. It may be left out if no gamete is typed there.
        l: The number of distinct alleles at B, likewise.

    >>> AlleleCounts(c=4, k=2, l=3)
    AlleleCounts(a=0, b=0, c=4, k=2, l=3)
    """

    a: int
    b: int
    c: int
    k: int
    l: int

    def __init__(
        self,
        a: Count = 0,
        b: Count = 0,
        c: Count = 0,
        k: Count | None = None,
        l: Count | None = None,
    ) -> None:
        for name, value in zip("abc", (a, b, c), strict=True):
            object.__setattr__(self, name, count_or_symbol(value, name))
        if not self.n:
            raise InputError("the sample is empty: at least one of a, b and c must be positive")
        for name, number, size in zip("kl", (k, l), locus_sizes(self), strict=True):
            if number is None and size:
                raise InputError(f"{name}, the number of alleles at its locus, must be given")
            object.__setattr__(self, name, count_or_symbol(0 if number is None else number, name))

    @property
    def totals(self) -> tuple[int, int, int]:
        """How many gametes are typed at A only, at B only, and at both.

        >>> AlleleCounts(a=1, c=4, k=2, l=3).totals
        (1, 0, 4)
        """
        return self.a, self.b, self.c

    @property
    def n(self) -> int:
        """The number of gametes, whether fully or partly typed.

        >>> AlleleCounts(a=1, c=4, k=2, l=3).n
        5
        """
        return sum(self.totals)

    def _latex_arguments(self) -> str:
        return "{}, {}, {}; {}, {}".format(*map(as_latex, (*self.totals, self.k, self.l)))

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle (a, b, c; k, l) = ({self._latex_arguments()})$"


State = Sample | AlleleCounts


def has_symbols(state: State) -> bool:
    """Whether a count is a symbol."""
    sums = state.totals if isinstance(state, Sample) else (*state.totals, state.k, state.l)
    return not all(isinstance(total, int) for total in sums)


def require_kind(state: object, *kinds: type) -> None:
    """Raise unless ``state`` is of one of ``kinds``, by default any state."""
    kinds = kinds or (Sample, AlleleCounts)
    if not isinstance(state, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        raise InputTypeError(f"expected {wanted}(...), not {type(state).__name__}")


def require_state(state: object, *kinds: type) -> None:
    """Raise unless ``state`` is of one of ``kinds``, and has numbers for all its counts."""
    require_kind(state, *kinds)
    if isinstance(state, State) and has_symbols(state):
        raise InputTypeError(
            f"this needs whole numbers for the counts of {state}: only the closed forms, "
            "such as q1 and sigma, take symbols"
        )


def locus_sizes(state: State) -> tuple[int, int]:
    """How many gametes are typed at A, and how many at B."""
    a, b, c = state.totals
    return a + c, b + c
