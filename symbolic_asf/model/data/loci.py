"""Finding the two loci in a table of haplotypes.

Usually each locus has a column. HLA software instead writes a whole haplotype in one cell, with ~
between its loci, as in A*01:01~B*08:01. Such a *joined* column is split into its loci.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from symbolic_asf.errors import InputError
from symbolic_asf.model import frames, labels
from symbolic_asf.model.aliases import Label
from symbolic_asf.model.data import genotypes
from symbolic_asf.model.data.sheet import Column, Sheet

_JOINED = re.compile(r"[^~]+(~[^~]+)+")
_ROWS_SAMPLED = 200
_IDENTIFIER = re.compile(
    r"(.*[ _.])?id|sample|individual|subject|name|isolate|strain|pop(ulation)?", re.IGNORECASE
)
_FEWEST_INDIVIDUALS = 12
LOCUS_HEADING = re.compile(r"[AB]|.*(locus|allele|site|snp|marker|gene|hla|rs\d).*", re.IGNORECASE)


class Locus(NamedTuple):
    """The labels at a locus, one for each row, and the position of the column that has them."""

    name: str
    cells: Sequence[Label]
    place: int


Pair = tuple[Locus, Locus]


def _whole(sheet: Sheet, place: int) -> Locus:
    return Locus(sheet.title(place), sheet.columns[place], place)


def _parts(sheet: Sheet, place: int) -> list[Locus]:
    """The loci of a joined column. Any other column has none."""
    cells = sheet.columns[place]
    some = [str(x) for x in cells[:_ROWS_SAMPLED] if labels.is_typed(x)]
    sizes = Counter(x.count("~") + 1 for x in some if _JOINED.fullmatch(x))
    if 2 * sizes.total() <= len(some):
        return []
    size, split = sizes.most_common(1)[0][0], {}
    for cell in dict.fromkeys(cells):
        split[cell] = [x.strip() for x in str(cell).split("~")]
        if len(split[cell]) == 1 and not labels.is_typed(cell):
            split[cell] *= size
        if any(map(genotypes.joins_with_plus, split[cell][1:-1])):
            raise sheet.error(
                cells.index(cell), f"{cell!r} is two haplotypes, joined by +. {genotypes.PHASED}"
            )
        if len(split[cell]) != size:
            raise sheet.error(
                cells.index(cell),
                f"{cell!r} does not join {size} loci with ~, as the rest of {sheet.title(place)} "
                "does. Write ? for an allele that is not typed",
            )
    columns = list(zip(*map(split.__getitem__, cells), strict=True))
    names = [x.strip() for x in sheet.headings[place].split("~")]
    if len(names) != size:
        names = [
            genotypes.gene(x) or f"{sheet.title(place)}[{k}]" for k, x in enumerate(columns, 1)
        ]
    if size > 2 and (twice := [x for x, times in Counter(names).items() if times > 1]):
        raise InputError(
            f"{sheet.name} has {twice[0]} twice in each cell of {sheet.title(place)}, so a cell "
            f"seems to be an individual. {genotypes.PHASED}"
        )
    return [Locus(name, column, place) for name, column in zip(names, columns, strict=True)]


def _candidates(sheet: Sheet, counts: int | None) -> list[int]:
    """The columns that could be loci: not the counts, nor empty ones, nor unnamed row names."""
    places = [
        k
        for k, heading in enumerate(sheet.headings)
        if k != counts and (heading or not sheet.is_file or any(sheet.columns[k]))
    ]
    if len(places) > 2 and any(sheet.headings) and not sheet.headings[places[0]]:
        return places[len(set(sheet.columns[places[0]])) == sheet.length :]
    return places


def _both_parts(sheet: Sheet, parts: list[Locus]) -> Pair:
    if len(parts) > 2:
        raise InputError(
            f"{sheet.name} joins the loci {', '.join(x.name for x in parts)} with ~: choose two "
            f"with {sheet.option('loci', 'NAME,NAME')}"
        )
    return parts[0], parts[1]


def _two_columns(sheet: Sheet, places: list[int], named: bool) -> list[Pair]:
    """Two columns are the two loci, unless each of them holds whole haplotypes."""
    first, second = (_parts(sheet, k) for k in places)
    genes = [[genotypes.gene(x.cells) for x in parts] for parts in (first, second)]
    are_named = all(genes[0] + genes[1])
    if not (first and second) or (are_named and not set(genes[0]) & set(genes[1])):
        return [(_whole(sheet, places[0]), _whole(sheet, places[1]))]
    alike = are_named and genes[0] == genes[1]
    if alike and named:
        return [_both_parts(sheet, first), _both_parts(sheet, second)]
    both = ",".join(sheet.headings[k] or str(k + 1) for k in places)
    advice = (
        f"name both with {sheet.option('loci', both)} to read two gametes from each row"
        if alike
        else "give each haplotype a row. If each column is one locus, write _ for ~"
    )
    raise InputError(
        f"{sheet.name} has two columns of whole haplotypes, whose loci are joined by ~: "
        f"{sheet.listed(places)}. Name one with {sheet.option('loci')} to read it alone. If they "
        f"are the two haplotypes of an individual, {advice}"
    )


def _have_twins(sheet: Sheet, places: list[int], counts: int | None) -> bool:
    """Whether each of these columns has an unread one that belongs to its locus."""
    unread = {x.casefold() for k, x in enumerate(sheet.headings) if k not in places}
    twins = (genotypes.other_haplotype(sheet.headings[k]) for k in places)
    return all(x and x.casefold() in unread for x in twins) or all(
        k + 1 not in (*places, counts, len(sheet.columns))
        and any(sheet.columns[k + 1])
        and genotypes.is_second_copy(*sheet.headings[k : k + 2])
        for k in places
    )


def names_individuals(sheet: Sheet, place: int) -> bool:
    """Whether a column has a heading such as id, and no label in it has over two rows."""
    heading = sheet.headings[place]
    is_named = _IDENTIFIER.fullmatch(heading) and not heading.lower().startswith("pop")
    return bool(is_named) and set(Counter(sheet.columns[place]).values()) in ({1}, {2})


def _all_differ(sheet: Sheet, place: int) -> bool:
    """Whether a long column has each label once, or each twice, as the names of diploids are."""
    times = Counter(sheet.columns[place])
    return len(times) >= _FEWEST_INDIVIDUALS and set(times.values()) in ({1}, {2})


def _named(sheet: Sheet, names: Sequence[Column], counts: int | None) -> list[Pair]:
    if all(isinstance(x, str) and sheet.find(x) is None for x in names) and len(set(names)) == 2:
        joined = [{x.name: x for x in _parts(sheet, k)} for k in _candidates(sheet, counts)]
        A, B = (str(x).strip() for x in names)
        if found := [(parts[A], parts[B]) for parts in joined if {A, B} <= set(parts)]:
            return found
    places = [sheet.place(x) for x in names]
    if len({*places, counts}) <= len(places):
        raise InputError("the two loci and the count must be different columns")
    if len(places) == 2:
        if genotypes.has_paired_columns(sheet.headings) or _have_twins(sheet, places, counts):
            sheet.warn(
                None,
                "there seem to be two columns for each locus. Only the two named are read, as one "
                f"haplotype. {genotypes.UNPHASED}",
            )
        return _two_columns(sheet, places, named=True)
    if not (parts := _parts(sheet, places[0])):
        raise InputError(f"{sheet.option('loci')} must name two columns, as in HLA-A,HLA-B")
    return [_both_parts(sheet, parts)]


def _only_joined(sheet: Sheet, parts: list[Locus], others: list[int]) -> Pair:
    """A joined column holds both loci, unless another column looks like a locus too."""
    for place in others:
        if genotypes.gene(sheet.columns[place]) or LOCUS_HEADING.fullmatch(sheet.headings[place]):
            joined = sheet.title(parts[0].place)
            raise InputError(
                f"{sheet.name} has loci joined by ~ in {joined}, and {sheet.title(place)} may be "
                f"another locus. With {sheet.option('loci')}, name {joined} alone to read its "
                "loci, or two columns to read each as one locus"
            )
    return _both_parts(sheet, parts)


def _unnamed(sheet: Sheet, counts: int | None, are_counted: bool) -> list[Pair]:
    places = _candidates(sheet, counts)
    joined = [parts for k in places if (parts := _parts(sheet, k))]
    if len(joined) == 1 and (sheet.is_table or len(places) == 1):
        return [_only_joined(sheet, joined[0], [k for k in places if k != joined[0][0].place])]
    if len(joined) == 2:
        pairs = _two_columns(sheet, [parts[0].place for parts in joined], named=False)
        if len(places) == 2:
            return pairs
    headings = [sheet.headings[k] for k in places]
    countable = [x for x in headings if frames.is_count_heading(x) and counts is None]
    columns = sheet.listed(places)
    if len(places) > 2:
        advice = f"choose two as the loci with {sheet.option('loci', 'NAME,NAME')}"
        if countable or (counts is None and not any(sheet.headings)):
            advice += f", and name a column of counts with {sheet.option('count')}"
        if genotypes.has_paired_columns(sheet.headings):
            advice += f". It seems to have two columns for each locus. {genotypes.UNPHASED}"
        raise InputError(f"{sheet.name} has the columns {columns}: {advice}")
    if len(places) < 2 or (sheet.is_file and countable and len(countable[0]) > 1):
        besides = " beside the counts" if counts is not None or countable else ""
        marks = "a comma, tab, semicolon, space or ~" if sheet.is_file else "~"
        raise InputError(
            f"{sheet.name} needs a column for each of two loci, but has one{besides}: {columns}. "
            f"Separate the two alleles of a haplotype with {marks}"
        )
    # Beside counts, a label that has one row need not be rare.
    is_sample = sheet.is_table and not are_counted
    for place, heading in zip(places, headings, strict=True):
        if _IDENTIFIER.fullmatch(heading) or (is_sample and _all_differ(sheet, place)):
            sheet.warn(
                None,
                f"{sheet.title(place)!r} is read as a locus, but may name individuals or "
                f"populations. If it is a locus, name both with {sheet.option('loci')}",
            )
    return _two_columns(sheet, places, named=False)


def chosen(
    sheet: Sheet, names: Sequence[Column], counts: int | None, are_counted: bool
) -> list[Pair]:
    """The loci A and B of each haplotype in a row. There is one, unless several are joined.

    Args:
        sheet: The table.
        names: The columns or joined loci that the user named, if any.
        counts: The position of the column of counts, if there is one.
        are_counted: Whether the rows have counts, in that column or apart from the table.
    """
    return _named(sheet, names, counts) if names else _unnamed(sheet, counts, are_counted)


def name_merged_cells(sheet: Sheet, pair: Pair, length: int) -> None:
    """Warn if blanks seem to stand for the label above them, as in a spreadsheet's pivot table.

    Such a column has each label once, at the head of its rows, and the other locus has no blanks.
    """
    for locus, other in (pair, pair[::-1]):
        cells = locus.cells[:length]
        shown = [x for x in cells if x != ""]
        if len(set(shown)) < len(shown) or length - len(shown) < 2 or cells[0] == "":
            continue
        resumes = any(above == "" != below for above, below in pairwise(cells))
        if resumes and "" not in other.cells[:length]:
            sheet.warn(
                cells.index(""),
                f"a blank at {locus.name} is read as not typed, but may stand for the label above "
                "it, as in merged cells. If so, fill it in; if not, put the rows with blanks last",
            )
