"""Signs that a table holds the genotypes of diploids, where haplotypes are needed.

A genotype gives the two alleles of an individual at a locus. It does not say which allele at one
locus was inherited with which at the other, and ρ is estimated from just that.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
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
_HETEROZYGOTES = {"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"}
_ONE_LOCUS = re.compile(r"(?!loc|snp|site|marker|col|var|pos)(.+)[._]1,\1[._]2", re.IGNORECASE)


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
    sure = [x for x in divided if "|" in x] + list(filter(_GL_STRING.fullmatch, gametes))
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


def possible_coding(names: Iterable[str], loci: Sequence[set[str]]) -> str | None:
    """A way of writing genotypes that these headings and labels fit, though alleles may too."""
    if all(x == {"0", "1", "2"} for x in loci):
        return "0, 1 and 2 may be dosages"
    if all(x.isdecimal() and len(x) == 6 for alleles in loci for x in alleles) and all(loci):
        return "six digits may be two alleles, as in Genepop"
    for alleles, (code, bases) in product(loci, _HETEROZYGOTES.items()):
        if code in alleles and len(alleles) > 1 and alleles <= {code, *bases}:
            return f"{code} may be IUPAC's code for {bases[0]}/{bases[1]}"
    if _ONE_LOCUS.fullmatch(",".join(names)):
        return "the two columns may be the two alleles of one locus"
    return None


def has_paired_columns(names: Iterable[str]) -> bool:
    """Whether loci have two columns each, as in A_1, A_2, B_1, B_2.

    >>> has_paired_columns(["A.1", "A.2", "B", "B"]), has_paired_columns(["id", "snp1", "snp2"])
    (True, False)
    """
    stems = Counter(x[1] if (x := _COPY.fullmatch(name)) else name for name in names if name)
    return 4 * list(stems.values()).count(2) >= max(stems.total(), 8)
