"""What is asked about: a sample, or the numbers of alleles in one."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from symbolic_asf.arguments import plain, whole_number
from symbolic_asf.errors import InputError, InputTypeError
from symbolic_asf.model import frames
from symbolic_asf.model.aliases import Count, CountsByAllele, Haplotypes, Label
from symbolic_asf.model.haplotypes import allele_order, tally

Multiplicities = tuple[int, ...]
CountMatrix = tuple[Multiplicities, ...]


def count_vector(counts: object, name: str) -> Multiplicities:
    """One count for each allele, from a number, a list, or a matrix of one row or column."""
    value = _given(counts, name)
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
    vector = tuple(whole_number(entry, f"a count in {name}") for entry in value)
    if len(frames.axes(counts)) == 1:
        frames.inspect(counts, [[count] for count in vector], name)
    return vector


def _matrix(counts: object) -> CountMatrix:
    value = _given(counts, "c")
    if not isinstance(value, list):
        value = [[value]]
    elif len(value) == 1 and not isinstance(value[0], list):
        value = [value]
    if not all(isinstance(row, list) for row in value):
        raise InputError("c must be a matrix, with a row per allele of A, as in [[2, 1], [0, 1]]")
    lengths = [len(row) for row in value]
    if len(set(lengths)) > 1:
        raise InputError(f"the rows of c must be equally long, but have lengths {lengths}")
    matrix = tuple(tuple(whole_number(x, "a count in c") for x in row) for row in value if row)
    frames.inspect(counts, matrix, "c")
    return matrix


def _given(value: object, name: str) -> object:
    """A bare 0 says "none of these" whatever the shape, like an argument left out."""
    value = plain(value)
    if value is None or (not isinstance(value, list) and not whole_number(value, name)):
        return []
    return value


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

    @classmethod
    def from_haplotypes(
        cls,
        haplotypes: Haplotypes,
        *,
        counts: CountsByAllele | None = None,
        missing: Label | Iterable[Label] = None,
        alleles_A: Iterable[Label] | None = None,
        alleles_B: Iterable[Label] | None = None,
    ) -> Sample:
        """Count (allele at A, allele at B) pairs, each once or as often as ``counts`` says.

        ``None``, NaN, a blank, "?" and "nan" mean not typed, and so does ``missing``, which is
        one code or a list of them. Unless that is given, a code such as "NA" or -9 is an allele,
        with a warning. A gamete typed at neither locus says nothing and is left out. Alleles are
        numbered as they first appear, unless ``alleles_A`` or ``alleles_B`` gives the order.

        >>> Sample.from_haplotypes([("A1", "B7"), ("A1", "?"), ("A2", "B7")])
        Sample(a=[1, 0], c=[[1], [1]])
        >>> Sample.from_haplotypes([(0, 0), (0, -9)], counts=[5, 2], missing=-9)
        Sample(a=2, c=5)
        """
        counted = tally(haplotypes, counts, missing)
        rows = allele_order((x for x, _ in counted), alleles_A, "alleles_A")
        columns = allele_order((y for _, y in counted), alleles_B, "alleles_B")
        return cls(
            a=[counted[x, None] for x in rows],
            b=[counted[None, y] for y in columns],
            c=[[counted[x, y] for y in columns] for x in rows],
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

    def __init__(
        self,
        a: Count = 0,
        b: Count = 0,
        c: Count = 0,
        k: Count | None = None,
        l: Count | None = None,
    ) -> None:
        for name, value in zip("abc", (a, b, c), strict=True):
            object.__setattr__(self, name, whole_number(value, name))
        if not self.n:
            raise InputError("the sample is empty: at least one of a, b and c must be positive")
        for name, number, size in zip("kl", (k, l), locus_sizes(self), strict=True):
            if number is None and size:
                raise InputError(f"{name}, the number of alleles at its locus, must be given")
            object.__setattr__(self, name, whole_number(0 if number is None else number, name))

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


def require_state(state: object, *kinds: type) -> None:
    """Raise unless ``state`` is of one of ``kinds``, by default any state."""
    kinds = kinds or (Sample, AlleleCounts)
    if not isinstance(state, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        raise InputTypeError(f"expected {wanted}(...), not {type(state).__name__}")


def locus_sizes(state: State) -> tuple[int, int]:
    """How many gametes are typed at A, and how many at B."""
    a, b, c = state.totals
    return a + c, b + c
