"""Counts that come as a pandas Series or DataFrame, whose rows and columns have labels.

The labels let counts be matched up by allele. They also show when a table holds more than counts of
alleles, such as the totals that ``crosstab`` can add. pandas itself is never imported.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from symbolic_asf.errors import InputError, warn_of_input
from symbolic_asf.model import labels
from symbolic_asf.model.aliases import Label

_TOTAL = re.compile(r"(all|(.* |sub)?(totals?|sums?)|margins?):?", re.IGNORECASE)
_COUNT = re.compile(
    r"(.*[ _.])?(counts?|freq(s|uency|uencies)?)|n|num(ber)?|size|total|weights?|copies|proportion"
    r"|percent(age)?s?|pct|%|n ?\(%\)|obs(erved)?|occurrences?|gametes|chromosomes"
    r"|(n|no|num(ber)?)[ _.]+(of[ _.])?(hap(lotype)?s|chromosomes|gametes|copies|isolates|obs)",
    re.IGNORECASE,
)


def axes(table: object) -> list[list[Label]]:
    """The labels along each axis of a pandas Series or DataFrame. Nothing else has any."""
    return [list(axis) for axis in getattr(table, "axes", ())]


def is_count_heading(heading: Label) -> bool:
    """Whether a column with this heading is likely to hold counts."""
    return bool(_COUNT.fullmatch(str(heading).strip()))


def is_total(label: Label) -> bool:
    """Whether a row or column with this label is likely to hold sums."""
    return bool(_TOTAL.fullmatch(str(label).strip()))


def in_order(counts: object, order: Sequence[Label], name: str, other: str) -> object:
    """A Series as a list that follows the labels of ``other``. Anything else goes by position."""
    if len(axes(counts)) != 1 or not isinstance(counts, Iterable):
        return counts
    (own,), values = axes(counts), list(counts)
    if set(own) <= set(order) and len(set(own)) == len(own) and len(set(order)) == len(order):
        by_label = dict(zip(own, values, strict=True))
        return [by_label.get(label, 0) for label in order]
    if own != list(order) and list(range(len(own))) not in (own, list(order)):
        raise InputError(f"{name} has the labels {own[:20]}, but those of {other} are {order[:20]}")
    return values


def _ends_with_sum(lines: Sequence[Sequence[int]]) -> bool:
    return len(lines) > 1 and all(sum(x[:-1]) == x[-1] for x in zip(*lines, strict=True))


def _inspect_labels(axis: list[Label], name: str) -> None:
    alleles = [labels.allele(label) for label in axis]
    instead = "count the haplotypes with Sample.from_haplotypes"
    if None in alleles:
        label = axis[alleles.index(None)]
        raise InputError(f"{name} has the label {label!r}, which means not typed: {instead}")
    if len(set(alleles)) < len(alleles):
        twice = next(x for x in alleles if alleles.count(x) > 1)
        warn_of_input(f"{name} has the label {twice!r} twice, read as two alleles: {instead}")
    if codes := labels.often_missing(alleles):
        warn_of_input(
            f"{name} has the label {codes[0]!r}, which is read as an allele. If it means not "
            f"typed, {instead} and missing=; if not, give {name} as a plain array"
        )
    if found := labels.genotypes(alleles):
        warn_of_input(f"{name} has the label {found[0]!r}, a genotype, which is read as one allele")


def inspect(table: object, rows: Sequence[Sequence[int]], name: str) -> None:
    """Refuse, or warn of, a labelled table whose ``rows`` are not just counts of alleles."""
    if not (labelled := axes(table)):
        return
    summed = _ends_with_sum(rows), _ends_with_sum(list(zip(*rows, strict=True)))
    remedy = "leave the totals out (in pandas.crosstab, margins=False)"
    for axis, is_sum in zip(labelled, summed, strict=False):
        if is_sum and is_total(axis[-1]):
            raise InputError(f"{axis[-1]!r} in {name} holds margins, and is no allele: {remedy}")
    # Four equal counts pass for one count and its totals, so those prove nothing.
    if all(summed) and len(rows) * len(rows[0]) > 4:
        warn_of_input(
            f"the last row and column of {name} are the sums of the others, and are read as "
            f"alleles. If they are margins, {remedy}; if not, give {name} as a plain array"
        )
    if name == "c" and (headings := [x for x in labelled[-1] if len(str(x)) > 1]):
        for heading in filter(is_count_heading, headings):
            warn_of_input(
                f"the column {heading!r} of c is read as an allele. If each row is a haplotype "
                "with its count, use Sample.from_haplotypes and counts="
            )
    for axis in labelled if name == "c" else [max(labelled, key=len)]:
        _inspect_labels(axis, name)
