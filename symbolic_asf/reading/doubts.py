"""Signs that the two columns which were read are not the alleles of haplotypes.

Each could be innocent. The reader warns of them, or asks for ``missing=`` where that settles one.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence

from symbolic_asf.model import frames
from symbolic_asf.reading.columns import Table

_AS_UNIQ_WRITES = re.compile(r"[0-9]+ \S+")
_NAME_THE_COUNT = "name it with --count (count=)"


def _largest_count(column: Sequence[str]) -> int:
    """The largest number in a column of whole numbers that does not just number the rows."""
    if not all(x.isdecimal() and len(x) < 10 for x in column):
        return 0
    numbers = list(map(int, column))
    return 0 if numbers == list(range(numbers[0], numbers[0] + len(numbers))) else max(numbers)


def of_counts(table: Table, loci: Sequence[int]) -> Iterator[str]:
    """For a table that is read as one gamete a row: why it may hold counts all the same."""
    columns = list(zip(*(row.fields for row in table.rows), strict=True))
    haplotypes = list(zip(*(columns[k] for k in loci), strict=True))
    distinct = len(set(haplotypes)) == len(haplotypes) > 1
    for place, (name, column) in enumerate(zip(table.names, columns, strict=True)):
        shown = repr(name) if name else place + 1
        if place not in loci:
            if frames.is_count_heading(name) or (distinct and _largest_count(column) > 1):
                yield f"If the column {shown} says how many, {_NAME_THE_COUNT}"
        elif distinct and _largest_count(column) > len(column):
            yield (
                f"No two are alike, and the column {shown} is read as alleles. If it holds counts, "
                f"give each locus a column and {_NAME_THE_COUNT}; a matrix of counts goes to -c"
            )
        elif distinct and all(map(_AS_UNIQ_WRITES.fullmatch, column)):
            yield f"{column[0]!r} is read as one label: separate a count as the loci are separated"


def mixed_case(alleles: Collection[str]) -> str | None:
    """A base that is written in both cases, beside other bases. A and a alone are two alleles."""
    bases = {x.upper() for x in alleles}
    if len(bases) > 1 and bases <= set("ACGT"):
        return next((x for x in alleles if x.islower() and x.upper() in alleles), None)
    return None


def zero_among_sizes(alleles: Collection[str]) -> list[str]:
    """A label such as 0 or 000 among the lengths of a microsatellite, where it means not typed."""
    zeros = [x for x in alleles if not x.strip("0")]
    sizes = [x.lstrip("0") for x in alleles if x not in zeros]
    return zeros if sizes and all(x.isdecimal() and len(x) > 2 for x in sizes) else []
