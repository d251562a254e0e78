"""Signs that a table holds the genotypes of diploids, where haplotypes are needed.

A genotype gives the two alleles of an individual at a locus. It does not say which allele at one
locus was inherited with which at the other, and ρ is estimated from just that.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import product

from symbolic_asf.model import labels

UNPHASED = (
    "Unphased genotypes do not say which alleles lie on the same gamete, and that is what rho is "
    "estimated from. Phase them first, and give each haplotype a row"
)
PHASED = "Give each of its two haplotypes a row of its own"
_TWO_LETTERS = re.compile(r"([A-Za-z])[ :_-]?([A-Za-z])")
_COPY = re.compile(r"(.+?)[ ._-]?(?:allele[ ._-]?)?[12]", re.IGNORECASE)
# HLA software puts + between the alleles of a genotype. 1.2E+05 is a number.
_GL_STRING = re.compile(r"(?![0-9.,]+E\+[0-9]+$)[^+]*[0-9][A-Z]?\+[^+]*[0-9][A-Z]?")
_MARKED_HALVES = re.compile(r"([^-+_,; ]+)[-+_,; ]+([^-+_,; ]+)")
_SECOND_COPY = re.compile(r"[ ._-]?[12b]|", re.IGNORECASE)
_HETEROZYGOTES = {"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"}
_ONE_LOCUS = re.compile(r"(?!loc|snp|site|marker|col|var|pos)(.+)[._]1,\1[._]2", re.IGNORECASE)
_TWO_HOMOLOGUES = re.compile(
    r"((hap|haplo|haplotype|chromosome|copy|gamete)[ -]?[12ab],?){2}"
    r"|([^,]*(maternal|paternal|mother|father)[^,]*,?){2}",
    re.IGNORECASE,
)
_OF_THE_FIRST_HAPLOTYPE = [
    (re.compile(r"(?<![a-z])((?:h|hap|haplo|haplotype|allele)[ ._]?)1(?!\d)", re.I), r"\g<1>2"),
    (re.compile(r"(?<![a-z])m(at(?:ernal)?)(?![a-z])", re.I), r"p\1"),
]


def _two_letters(alleles: Iterable[str]) -> list[str]:
    """A heterozygote that is written without a mark, as AG is among AA and GG."""
    matches = [_TWO_LETTERS.fullmatch(x) for x in alleles]
    pairs = {match[0]: set(match.groups()) for match in matches if match}
    # With more letters than one site has, these would be haplotypes of two sites.
    if not all(matches) or len(set().union(*pairs.values())) != 2:
        return []
    mixed = [label for label, letters in pairs.items() if len(letters) == 2]
    return mixed if len(mixed) < len(pairs) else []


def several_alleles(gametes: Mapping[str, int], settle: str) -> tuple[str, str] | None:
    """A label that names more than one allele, and a message on what it is.

    In a column of genotypes most labels name two alleles. A few such labels among single alleles
    are more likely typings that could not tell two alleles apart.

    Args:
        gametes: How many gametes have each label at one locus.
        settle: How the user says that a label means "not typed".
    """
    divided = labels.genotypes(gametes)
    sure = [x for x in divided if "|" in x] + list(filter(joins_with_plus, gametes))
    if 2 * sum(gametes[x] for x in divided) > sum(gametes.values()):
        sure += divided
    for label in sure + _two_letters(gametes):
        return label, f"{label!r} is a genotype. {PHASED if '|' in label else UNPHASED}"
    for label in divided:
        # In the names of HLA, which have * or :, a slash is the standard mark of ambiguity.
        kind = "an ambiguous typing" + " or a genotype" * (not set("*:") & set(label))
        return label, (
            f"{label!r} is {kind}, which names more than one allele. Write the one that the gamete "
            f"carries, or give it to {settle} to read it as not typed"
        )
    return None


def joins_with_plus(label: str) -> bool:
    """Whether a label has two alleles with + between them, as HLA software writes a genotype."""
    return bool(_GL_STRING.fullmatch(label))


def gene(alleles: Iterable[object]) -> str:
    """The gene that most of the labels name, as A*01:01 names A. It is "" if they name none."""
    genes = Counter(x.partition("*")[0] for x in set(alleles) if isinstance(x, str) and "*" in x)
    return max(sorted(genes), key=genes.__getitem__, default="")


def _halves(label: str) -> tuple[str, str] | None:
    """The two alleles that a label would be as a genotype.

    Numbers that run together or start with 0 must be in order, since HLA's names look the same.

    >>> [_halves(x) for x in ("12-14", "0102", "02_01", "120")]
    [('12', '14'), ('01', '02'), None, None]
    """
    if marked := _MARKED_HALVES.fullmatch(label):
        left, right = marked[1], marked[2]
    elif label.isdecimal() and len(label) in (2, 4):
        left, right = label[: len(label) // 2], label[len(label) // 2 :]
    else:
        return None
    are_numbers = left.isdecimal() and right.isdecimal()
    is_in_order = not are_numbers or (len(left), left) <= (len(right), right)
    return (left, right) if is_in_order or (marked and "0" not in (left[0], right[0])) else None


def _written_in_halves(loci: Sequence[Collection[str]]) -> str | None:
    """A heterozygote such as 12-14, if every label has two halves and homozygotes occur too."""
    halves = [{x: pair for x in alleles if (pair := _halves(x))} for alleles in loci]
    if list(map(len, halves)) != list(map(len, loci)):
        return None
    homozygous = [{x for x, y in own.values() if x == y} for own in halves]
    if not all(homozygous):
        return None
    for own, alike in zip(halves, homozygous, strict=True):
        for label, (left, right) in own.items():
            # Bare digits need both homozygotes, since 11 and 12 are also repeat numbers.
            if left != right and len({left, right} & alike) > label.isdecimal():
                return label
    return None


def _could_be_dosages(loci: Sequence[Mapping[str, int]]) -> bool:
    """Whether the labels count the copies of an allele, of which a rare one has no homozygote."""
    full = [x for x in loci if set(x) == {"0", "1", "2"}]
    if len(full) != 1:
        return bool(full)
    # Hardy and Weinberg expect four times this product.
    has_heterozygotes = full[0]["1"] ** 2 > full[0]["0"] * full[0]["2"]
    return has_heterozygotes and any(set(x) in ({"0", "1"}, {"1", "2"}) for x in loci)


def possible_coding(loci: Sequence[Mapping[str, int]]) -> str | None:
    """A way of writing genotypes that these labels fit, though alleles may too.

    Args:
        loci: For each locus, how many gametes have each label.
    """
    if _could_be_dosages(loci):
        return "0, 1 and 2 may be dosages, unless 0 means not typed"
    if all(x.isdecimal() and len(x) == 6 for alleles in loci for x in alleles) and all(loci):
        return "six digits may be two alleles, as in Genepop"
    if label := _written_in_halves(loci):
        return f"a label such as {label!r} may be two alleles"
    for alleles, (code, bases) in product(map(set, loci), _HETEROZYGOTES.items()):
        if code in alleles and len(alleles) > 1 and alleles <= {code, *bases}:
            return f"{code} may be IUPAC's code for {bases[0]}/{bases[1]}"
        if alleles in ({*bases, bases}, {*bases, bases[::-1]}):
            return f"{max(alleles, key=len)} may be the heterozygote of {bases[0]} and {bases[1]}"
    return None


def may_be_one_locus(names: Iterable[str], loci: Sequence[Collection[str]]) -> bool:
    """Whether two columns, by their headings or their labels, seem to be one locus of a diploid."""
    headings = ",".join(names)
    by_heading = _ONE_LOCUS.fullmatch(headings) or _TWO_HOMOLOGUES.fullmatch(headings)
    return bool(by_heading) or gene(loci[0]) == gene(loci[1]) != ""


def is_second_copy(heading: str, following: str) -> bool:
    """Whether a column seems to hold the other allele of the locus in the column before it.

    >>> [is_second_copy("TH01", x) for x in ("", "TH01.1", "FGA")], is_second_copy("Xa", "Xb")
    ([True, True, False], True)
    """
    if not heading:
        return False
    if following.startswith(heading):
        return bool(_SECOND_COPY.fullmatch(following.removeprefix(heading)))
    ends = (heading[-1] + following[-1:]).lower()
    return not following or (heading[:-1] == following[:-1] != "" and ends in ("12", "ab"))


def other_haplotype(heading: str) -> str | None:
    """The heading that the same locus would have on an individual's second haplotype.

    >>> [other_haplotype(x) for x in ("hap1_A", "B_mat", "snp1")]
    ['hap2_A', 'B_pat', None]
    """
    for first, second in _OF_THE_FIRST_HAPLOTYPE:
        if (other := first.sub(second, heading)) != heading:
            return other
    return None


def has_paired_columns(names: Iterable[str]) -> bool:
    """Whether loci have two columns each, as in A_1, A_2, B_1, B_2.

    >>> has_paired_columns(["A.1", "A.2", "B", "B"]), has_paired_columns(["id", "snp1", "snp2"])
    (True, False)
    """
    stems = Counter(x[1] if (x := _COPY.fullmatch(name)) else name for name in names if name)
    return 4 * list(stems.values()).count(2) >= max(stems.total(), 8)
