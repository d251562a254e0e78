"""How many gametes each row of a table of haplotypes stands for.

That is one, or the number in a column of counts, or none if the row is a total of the others. Two
mistakes are looked for: counts or frequencies that are not read as counts, and a total that is
read as a haplotype.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise

from symbolic_asf import numerals
from symbolic_asf.model import frames, labels
from symbolic_asf.model.aliases import Label
from symbolic_asf.model.data.loci import Locus, Pair, names_individuals
from symbolic_asf.model.data.sheet import Sheet

_MOST_GAMETES = 10**18
_ROUNDING = Fraction(1, 50)  # how far printed frequencies may be from summing to 1
_SUMMARY = re.compile(
    r"((.* |sub)?totals?|mean|average|median|variance|(st|std|standard)[ .]*dev(iation)?)[.:]?",
    re.IGNORECASE,
)
_PERCENT = re.compile(r".*(%|percent|pct).*", re.IGNORECASE)
# What a printed table puts round a number: a bound before, or a bracket, error or footnote after.
_ANNOTATION = re.compile(r"^[<>≤≥~≈]=?|[(\[±*†‡].*")
_COVARIATE = re.compile(
    r"(.*[ _.])?(age|year|date|bmi|height|lat(itude)?|long?(itude)?)", re.IGNORECASE
)
_FEWEST_RANKED = 5  # fewer numbers are often in order by chance
_MOST_COLUMNS_OF_A_SUMMARY = 40  # with more loci, even the rows of individuals all differ
_NO_VALUE = "", "?", "NA", "nan"
_AS_UNIQ_WRITES = re.compile(r"[0-9]+ \S+")
_FROM_FREQUENCIES = (
    "The likelihood depends on how many gametes were sampled, so counts are needed: multiply each "
    "frequency by that number (two for each diploid individual), and round"
)


def _number(cell: Label) -> Fraction | None:
    """The number that a cell shows, with 49% as 0.49, <0.001 as 0.001 and 49 (49.0) as 49."""
    text = _ANNOTATION.sub("", str(cell)).strip()
    if not (values := numerals.readings(text.removesuffix("%").strip())):
        return None
    return min(values) / (100 if text.endswith("%") else 1)


def _numbers(cells: Sequence[Label]) -> list[Fraction]:
    """A column as numbers, with 0 for a cell that shows none. Empty if the column is mostly text.

    Blanks and codes for "no value", such as NA, count neither as numbers nor as text. These numbers
    serve only to raise a doubt or to find a total: counts themselves are read strictly.
    """
    found = {cell: _number(cell) for cell in dict.fromkeys(cells)}
    unread = [cell for cell, number in found.items() if number is None]
    text = set(unread).difference(_NO_VALUE, labels.often_missing(unread))
    if sum(x in text for x in cells) > sum(found[x] is not None for x in cells):
        return []
    return [found[x] or Fraction(0) for x in cells]


def _are_frequencies(numbers: Sequence[Fraction]) -> bool:
    """Whether these are not all whole, and sum to 1 or to 100 percent."""
    if all(x.denominator == 1 for x in numbers) or min(numbers) < 0:
        return False
    total = sum(numbers, Fraction(0))
    return abs(total - 1) <= _ROUNDING or abs(total / 100 - 1) <= _ROUNDING


def _count(sheet: Sheet, cells: Sequence[Label], cell: Label, mark: str | None) -> int:
    text = str(cell)
    values = numerals.readings(text, mark) or numerals.readings(text)
    if len(values) == 1 and values[0].denominator == 1 and 0 <= values[0] < _MOST_GAMETES:
        return int(values[0])
    problem = "a count must be a whole number of gametes, "
    problem += f"not {text[:40]!r}" if text else "but is empty"
    if len(values) > 1:
        problem = f"the count {text} may have a decimal mark or a thousands mark: leave it out"
    elif text.endswith("%") or _are_frequencies(numbers := _numbers(cells)):
        problem += f". These are frequencies. {_FROM_FREQUENCIES}"
    elif values and 0 < values[0] < _MOST_GAMETES:
        problem += (
            f". {_FROM_FREQUENCIES}"
            if numbers and max(numbers) < 1
            else ". If these are the expected counts of a phasing program, round them; the doubt "
            "about phase is then ignored"
        )
    raise sheet.error(cells.index(cell), problem)


def in_column(sheet: Sheet, place: int) -> list[int]:
    """The whole numbers in a column of counts."""
    cells = sheet.columns[place]
    mark = numerals.decimal_mark(map(str, cells)) if sheet.is_file else "."
    read = {cell: _count(sheet, cells, cell, mark) for cell in dict.fromkeys(cells)}
    counts = [read[x] for x in cells]
    if _PERCENT.fullmatch(sheet.headings[place]):
        problem = f"{sheet.title(place)} is read as counts, but may hold percentages"
        sheet.warn(None, f"{problem}. {_FROM_FREQUENCIES}")
    return counts


def _ends_with_sum(cells: Sequence[Label]) -> bool:
    """Whether the last cell is the sum of those above, as a spreadsheet would add them up."""
    if not (last := _numbers(cells[-1:])) or not last[0]:
        return False
    number = cache(lambda cell: _number(cell) or 0)
    return last[0] > number(cells[0]) and last[0] == sum(map(number, cells[:-1]))


def without_total(sheet: Sheet, pair: Pair, counts: list[int] | None) -> int:
    """The number of rows that are haplotypes: all, or all but a last one that totals the others.

    The last row is left out if it both adds up and says that it is a total, by a word in any column
    or by having no alleles. A row that does only one of the two is named.
    """
    last, loci = sheet.length - 1, [sheet.columns[x.place] for x in pair]
    others = [x for x in (*sheet.columns, sheet.row_names) if x and all(x is not y for y in loci)]
    leave_out = "start the line with # to leave it out" if sheet.is_file else "leave it out"
    own = [x[last] for x in loci if x[last] != ""]
    if counts is None:
        adds_up = all(x[last] == "" or _ends_with_sum(x) for x in loci) and bool(own)
    else:
        adds_up = last > 0 and counts[last] == sum(counts[:last])
    # In a column of its own, a word such as ALL or SUM may name a group of rows.
    words = own + [x[last] for x in others if x[last] not in x[:last]]
    length = last if adds_up and (not own or any(map(frames.is_total, words))) else last + 1
    if length > last > 1 and adds_up:
        is_new = [x[last] not in x[:last] for x in loci if x[last] != ""]
        if counts is not None and is_new == [True]:
            sheet.object_to(last, f"this may be the total of the counts above; {leave_out}")
        elif counts is None and last > 2 and is_new == [True, True]:
            sheet.warn(last, f"this is read as a haplotype, but may be a total; if so, {leave_out}")
    for cells in loci:
        for cell in filter(frames.is_total, dict.fromkeys(cells[:length])):
            problem = f"this total is not that of all the counts above; {leave_out}"
            sheet.object_to(cells.index(cell), problem)
            return length
    for cells in others:
        for cell in (x for x in dict.fromkeys(cells[:length]) if _SUMMARY.fullmatch(str(x))):
            problem = f"the row {cell!r} may sum up others; if it is no haplotype, {leave_out}"
            complain = sheet.object_to if cells.count(cell) == 1 else sheet.warn
            complain(cells.index(cell), problem)
            return length
    return length


def _could_count(numbers: Sequence[Fraction]) -> bool:
    """Whether a column of numbers does more than mark rows with 0 and 1, or number them."""
    if not numbers or min(numbers) < 0 or set(numbers) <= {0, 1}:
        return False
    return any(x != numbers[0] + k for k, x in enumerate(numbers))


def _are_ranked(numbers: Sequence[Fraction]) -> bool:
    """Whether the numbers fall down the rows, as when the commonest haplotype is listed first."""
    shown = [x for x in numbers if x]
    falls = [x - y for x, y in pairwise(shown)]
    is_long = len(shown) >= _FEWEST_RANKED and len(set(shown)) > 2
    return is_long and min(falls) >= 0 and max(falls) > 1


def _locus_looks_counted(sheet: Sheet, locus: Locus, other: Locus, length: int) -> bool:
    """Whether a column that is read as a locus looks like the counts of what is in the other."""
    cells, names = locus.cells[:length], other.cells[:length]
    if frames.is_count_heading(sheet.headings[locus.place]) and locus.place != other.place:
        return bool(_numbers(cells))
    typed = {x: times for x, times in Counter(names).items() if labels.is_typed(x)}
    if len(typed) <= max(1, length / 2) or max(typed.values()) > 1:
        return False
    if not _could_count(numbers := _numbers(cells)):
        return False
    if any(x % 1 for x in numbers):  # frequencies, unless they are repeat numbers such as 9.3
        return sheet.is_table and (max(numbers) < 1 or _are_frequencies(numbers))
    are_words = all(len(x := str(name)) > 1 and not x.isdecimal() for name in typed)
    return are_words or (sheet.is_table and max(numbers) > length)


def _is_of_kinds(cells: Sequence[Label]) -> bool:
    """Whether a column has text or the codes of a SNP, and so is unlike a column of counts."""
    return set(_numbers(cells[:500])) <= {0, 1, 2}


def _differ_elsewhere(sheet: Sheet, pair: Pair, length: int) -> bool:
    """Whether the rows all differ once further loci, or groups such as populations, are added.

    Beside the names of individuals, such rows are nothing unusual.
    """
    columns = [x[:length] for x in sheet.columns]
    if len(columns) > _MOST_COLUMNS_OF_A_SUMMARY:
        return False
    own = [columns[x.place] for x in pair]
    further = [x for x in columns if 4 * len(set(x)) <= 3 * length and _is_of_kinds(x)]
    are_named = any(names_individuals(sheet, place) for place in range(len(columns)))
    return not are_named and len(set(zip(*own, *further, strict=True))) == length


def name_unread(sheet: Sheet, pairs: Sequence[Pair], length: int) -> None:
    """For a table whose rows are each read once, name a column that may hold counts after all.

    Samples repeat their common haplotypes. So a table whose rows all differ, beside a column of
    numbers, is more likely to list each haplotype once and say how often it was seen. In any other
    table, only a heading or an order shows that.
    """
    pair, used = pairs[0], {locus.place for x in pairs for locus in x}
    haplotypes = set(zip(pair[0].cells[:length], pair[1].cells[:length], strict=True))
    distinct = len(pairs) == 1 and len(haplotypes) == length > 1
    unread = [k for k in range(len(sheet.columns)) if k not in used]
    is_open = bool(unread) and len(pairs) == 1 and length > 1 and not distinct
    elsewhere = is_open and _differ_elsewhere(sheet, pair, length)
    how, doubts = f"name it with {sheet.option('count')}", []
    for place in unread:
        cells, heading = sheet.columns[place][:length], sheet.headings[place]
        shown, is_named = repr(heading) if heading else place + 1, frames.is_count_heading(heading)
        start = _numbers(cells[:500])
        suspect = distinct or is_named or _are_ranked(start)
        if elsewhere and not (_is_of_kinds(cells) or _COVARIATE.fullmatch(heading)):
            # The repeat numbers of a further locus lie close together, and counts seldom do.
            suspect = suspect or not 1 < min(start) <= max(start) < 2 * min(start)
        # Most other columns pass 100 percent within a few rows, and need not be read further.
        numbers = _numbers(cells) if suspect or (start and sum(start) <= 102) else []
        sums_to_one = _are_frequencies(numbers)
        if suspect and sums_to_one:
            problem = f"the column {shown} holds frequencies, so a row is not one gamete"
            raise sheet.error(None, f"{problem}. {_FROM_FREQUENCIES}")
        if sums_to_one or (suspect and _could_count(numbers) and any(x % 1 for x in numbers)):
            doubts.append(f"But the column {shown} may hold frequencies. {_FROM_FREQUENCIES}")
        elif is_named or (suspect and _could_count(numbers)):
            doubts.append(f"If the column {shown} says how many, {how}")
    for locus, other in (pair, pair[::-1]):
        if _locus_looks_counted(sheet, locus, other, length):
            matrix = "-c" if sheet.is_file else "Sample(c=...)"
            doubts.append(
                f"{locus.name!r} is read as alleles. If it holds counts, give each locus a column "
                f"and the counts as {sheet.option('count')}; a matrix of counts goes to {matrix}. "
                "If it does not, give each row a count of 1"
            )
        elif distinct and all(_AS_UNIQ_WRITES.fullmatch(str(x)) for x in locus.cells[:length]):
            doubts.append(
                f"{locus.cells[0]!r} is read as one label: separate a count as the loci are "
                "separated"
            )
    if doubts:
        gametes = "one gamete" if len(pairs) == 1 else f"{len(pairs)} gametes"
        sheet.warn(None, f"each row is read as {gametes}. {doubts[0]}")
