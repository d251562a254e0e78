"""Labels at one locus that are read as alleles, but may be something else.

A false allele changes the estimate of ρ, and nothing later would show it. Three rules look for one:

- a label that data files commonly use for "not typed", such as -9;
- a label unlike the rest of its column, such as LNF or 2? among numbers;
- two labels that differ only in spelling, such as 01:01 and 1:01.

No rule changes what is read. Each names the labels, and the user decides.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from symbolic_asf.model import labels

_NUMBER, _BASES = "9", "ACGT"
# Digits, in fields as in 9.3 or 01:01:02. After fields, HLA's names may have a letter such as N.
_NUMERAL = re.compile(r"[0-9]+(?:(?::[0-9]+)+[A-Za-z]?|\.[0-9]+)?")
_WORD = re.compile(r"[^\W\d_]+")
_SEQUENCE = re.compile("[ACGT]+|[ID]|ins|del", re.IGNORECASE)
_SEPARATOR = re.compile(r"(?<=[^\W\d])[ _*-]+(?=\d)|(?<=\w)[ _-]+(?=[^\W\d])")
_PLAIN_NUMBER = re.compile(r"[0-9]{1,19}(\.[0-9]{1,19})?")
_DECIMAL_COMMA = re.compile(r"^([0-9]+),(?=[0-9]$)")
_HLA_ZERO = re.compile(r"(.*\*)?0+(:0+)+|.*\*00+")  # but GSTM1*0 is a true allele
_SHORTEST_LENGTH, _FEWEST_REPEATS = 100, 5
_SPARSEST_NUMBERING = 10  # the largest label over the number of labels
_RARE = 0.15


def _form(label: str) -> str:
    """What the alleles of a locus tend to share: a label without its particular numbers or words.

    >>> [_form(x) for x in ("14", "9.3", "2?", "Cw6", "DRB1*15:01:01N", "G", "LNF")]
    ['9', '9', '9?', 'a9', 'DRB9*9', 'ACGT', 'a']
    """
    if _SEQUENCE.fullmatch(label):
        return _BASES
    form = _NUMERAL.sub(_NUMBER, label)
    return form if "*" in form else _WORD.sub("a", form)


def _usual_form(gametes: Mapping[str, int], forms: Mapping[str, str]) -> str | None:
    """The form of most of a column, if it has one. Free text, such as wt and mutant, has none."""
    by_gamete: Counter[str] = Counter()
    for label, count in gametes.items():
        by_gamete[forms[label]] += count
    # A failed typing can be commoner than all the alleles together, but has fewer labels.
    if 2 * list(forms.values()).count(_NUMBER) > len(forms):
        return _NUMBER
    for form, count in by_gamete.most_common(1):
        if 2 * count > by_gamete.total() and (_NUMBER in form or form == _BASES):
            return form
    return None


def _zeros_nines_and_sizes(alleles: Collection[str]) -> tuple[list[str], list[str], list[float]]:
    """The labels such as 0, those such as 99, and the values of the other numbers."""
    numbers = list(filter(_PLAIN_NUMBER.fullmatch, alleles))
    zeros = [x for x in numbers if not x.strip("0")]
    # A single 9 is a common number of repeats, but is a code beside a SNP's 0 and 1.
    is_snp = {"0", "1"} <= set(numbers) <= {"0", "1", "2", "9"}
    nines = [x for x in numbers if not x.strip("9") and (len(x) > 1 or is_snp)]
    return zeros, nines, [float(x) for x in numbers if x not in zeros + nines]


def _outside_the_numbering(gametes: Mapping[str, int], other_locus: Collection[str]) -> list[str]:
    """Labels such as 0 or 999 that do not belong with the numbers of the other alleles.

    Programs do number alleles from 0, and a simulation loses some of them. So 0 is an allele if
    the other labels are such a numbering: small numbers that begin soon after it.
    """
    zeros, nines, sizes = _zeros_nines_and_sizes(gametes)
    found = list(filter(_HLA_ZERO.fullmatch, gametes))
    if any(":" in x for x in gametes):
        found += zeros
    if not sizes:
        return found
    # PLINK and Haploview write a SNP's two alleles as 1 to 4, and 0 for neither. A simulation's 0
    # is its oldest allele, which is seldom rare unless it is lost.
    both = set(gametes) - {"0"}, set(other_locus) - {"0"}
    are_snps = all(len(x) == 2 and x <= set("1234") for x in both)
    is_rare = sum(gametes[x] for x in zeros) <= _RARE * sum(gametes.values())
    is_sparse = max(sizes) > _SPARSEST_NUMBERING * len(gametes)
    if min(sizes) >= _FEWEST_REPEATS or is_sparse or (are_snps and is_rare):
        found += zeros
    return found + [x for x in nines if int(x) > 2 * max(sizes)]


def _in_another_notation(alleles: Collection[str]) -> list[str]:
    """Decimals among names in fields, or the reverse. A spreadsheet turns 01:01 into 0.04236."""
    fields = [x for x in alleles if ":" in x]
    decimals = [x for x in alleles if "." in x and _PLAIN_NUMBER.fullmatch(x)]
    return min(decimals, fields, key=len)


def missing_codes(alleles: Collection[str]) -> list[str]:
    """The labels that most likely mean "not typed"."""
    zeros, _, sizes = _zeros_nines_and_sizes(alleles)
    are_lengths = min(sizes, default=0) >= _SHORTEST_LENGTH  # of a microsatellite, in bases
    return labels.often_missing(alleles) + zeros * are_lengths


def unlike_the_rest(
    gametes: Mapping[str, int], other_locus: Collection[str] = (), decimal_comma: bool = False
) -> list[str]:
    """The labels that stand out in a column.

    Args:
        gametes: How many gametes have each label.
        other_locus: The labels of the other locus, which is likely to be numbered in the same way.
        decimal_comma: Whether 9,3 is a number, and not a list of two.

    >>> unlike_the_rest({"13": 1, "14": 5, "0": 2, "LNF": 1, "9.3": 1})
    ['0', 'LNF']
    """
    forms = {x: _form(_with_point(x) if decimal_comma else x) for x in gametes}
    usual = _usual_form(gametes, forms)
    far = {*_outside_the_numbering(gametes, other_locus), *_in_another_notation(gametes)}
    # Beside A and C, the letter B or V is no stranger: these may be names or amino acids.
    return [
        x
        for x, form in forms.items()
        if x in far or (usual and form != usual and not (usual == _BASES and _is_letter(x)))
    ]


def _with_point(label: str) -> str:
    return _DECIMAL_COMMA.sub(r"\1.", label)


def _is_letter(label: str) -> bool:
    """Whether this is one letter, other than those that stand for an unknown."""
    return len(label) == 1 and label.isalpha() and label.upper() not in "XU"


def _spelling(label: str, keep_case: bool) -> str:
    """A label without what people and spreadsheets change: case, separators and needless zeros.

    >>> {_spelling(x, False) for x in ("HLA-A*01:01", "a 1:01", "A01:01:00")}
    {'a1:1'}
    """
    text = _SEPARATOR.sub("", _with_point(label).removeprefix("HLA-"))
    text = re.sub(r"(?<![0-9.])0+(?=[0-9])", "", re.sub(r"(?<=:\d\d):00$", "", text))
    return text if keep_case and text.isalpha() and len(text) < 3 else text.casefold()


def _without_suffix(spelling: str) -> str:
    """A spelling without the letter that may end an HLA name, such as G for a group of alleles."""
    return re.sub(r"(?<=[0-9])[a-z]$", "", spelling) if ":" in spelling else spelling


def spelled_twice(alleles: Collection[str]) -> Iterator[tuple[str, str]]:
    """Pairs of labels that may be one allele: spelled in two ways, or typed to two depths.

    A name in fields, such as 01:01:01G, is compared with each shorter way to write it: without its
    last letter, with fewer fields, and without its colons.

    >>> list(spelled_twice(["01:01", "1:01", "02:01:01", "02:01", "A", "a"]))
    [('01:01', '1:01'), ('02:01', '02:01:01')]
    """
    # A and a are two alleles in Mendel's notation, but one if the column is of bases.
    upper = {x.upper() for x in alleles}
    keep_case = not (len(upper) > 1 and upper <= set(_BASES))
    first: dict[str, str] = {}
    for label in alleles:
        if (other := first.setdefault(_spelling(label, keep_case), label)) != label:
            yield other, label
    stems = {x: _without_suffix(x) for x in first}
    by_stem = {stems[x]: label for x, label in first.items()}
    for spelling, label in first.items():
        # Two suffixes on one stem, as in 1:250A and 1:250G, do tell two alleles apart.
        others = [first.get(stems[spelling])]
        fields = stems[spelling].split(":")
        for depth in range(len(fields), 0, -1):
            if depth < len(fields):
                others.append(by_stem.get(":".join(fields[:depth])))
            if depth > 1:  # HLA's older names run fields of two digits together
                others.append(by_stem.get(fields[0] + "".join(x.zfill(2) for x in fields[1:depth])))
        if alike := [x for x in others if x not in (None, label)]:
            yield str(alike[0]), label
