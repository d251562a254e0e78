"""q3 as a reader would implement it, from ``derivations/q3.md`` and ``blocks.md`` alone.

The formulas are read from the Markdown, and each function follows a section of the prose. Nothing
of the package is used but ``series``, for the right answer.
"""

import functools
import itertools
import math
import re
from collections import Counter
from fractions import Fraction

import pytest
import sympy
from helpers import ROOT
from sympy.utilities.iterables import multiset_partitions

import symbolic_asf as asf

PAGE = (ROOT / "derivations" / "q3.md").read_text("utf-8")
BRACKETS = r"((?:\[[a-z*]+\])+)"


def terms_on_the_page(left, thetas):
    """Each term as (coefficient, brackets at A, brackets at B, m). Here o stands for ∘."""
    text = re.search(rf"{left} &= (.*?)(?:\\cr \S+ &=|\\end)", PAGE)[1]
    text = re.sub(r"\\cr|&|\\quad(?: \{\})?|\\left|\\right|^u_\{3\}", "", text)
    text = text.replace(r"{\circ}", "o").replace(r"{\star}", "*")
    for locus, theta in zip("AB", thetas, strict=True):
        text = text.replace(rf"\theta_{{{locus}}}", f"({theta})")
    text = re.sub(r"\^\{(\d)\}", r"**\1", text)
    text = re.sub(r"\\frac\{(.*?)\}\{(.*?)\}", r"((\1)/(\2))", text)
    term = rf"([^[]*){BRACKETS} \\otimes {BRACKETS}(?: u_\{{(\d)\}})?"
    assert not re.sub(term, "", text).strip()
    for weight, *sides, m in re.findall(term, text):
        weight = re.sub(r"(?<=[\d)]) (?=\()", "*", weight.strip())
        number = Fraction(str(sympy.sympify(weight if weight[1:] or weight.isdigit() else "1")))
        yield number, *(re.findall(r"\[(.*?)\]", side) for side in sides), int(m or 0)


def rising(x, n):
    return math.prod((x + k for k in range(n)), start=Fraction(1))


class Locus:
    def __init__(self, theta, P=None):
        self.theta, self.alphas = theta, P and [theta * x for x in P]
        self.Q = functools.cache(self.Q)

    def Q(self, margin):
        if self.alphas:
            return math.prod(map(rising, self.alphas, margin)) / rising(self.theta, sum(margin))
        factors = (self.theta * math.factorial(x - 1) for x in margin if x)
        return math.prod(factors) / rising(self.theta, sum(margin))

    def alpha(self, allele, holds_every_copy):
        return self.alphas[allele] if self.alphas else self.theta * holds_every_copy

    def divisions(self, bracket):
        """The section Brackets: a weight, and the blocks as lists of places in the bracket."""
        for blocks in multiset_partitions(len(bracket)):
            yield (-1) ** (len(blocks) - 1) * math.factorial(len(blocks) - 1), blocks

    def after_blocks(self, blocks, margin):
        """The section Blocks. A block is a list of alleles, and perhaps a star."""
        left, factor = list(margin), 1
        for block in blocks:
            alleles = [x for x in block if x != "*"]
            if not alleles:
                factor *= self.theta
            elif len(set(alleles)) > 1:
                return margin, 0
            elif "*" in block:
                factor *= self.alpha(alleles[0], len(alleles) == margin[alleles[0]])
                left[alleles[0]] -= len(alleles)
            else:
                left[alleles[0]] -= len(alleles) - 1
        return tuple(left), factor

    def after_brackets(self, brackets, named, margin):
        """The weight of each margin that is left, given the allele of each letter."""
        further = Counter(dict(enumerate(margin))) - Counter(named.values())
        weights = Counter()
        for chosen in itertools.permutations(further.elements(), "".join(brackets).count("o")):
            circles = iter(chosen)
            members = [
                [next(circles) if x == "o" else named.get(x, x) for x in y] for y in brackets
            ]
            for parts in itertools.product(*map(self.divisions, brackets)):
                pairs = zip(members, parts, strict=True)
                blocks = [[own[k] for k in x] for own, (_, division) in pairs for x in division]
                left, factor = self.after_blocks(blocks, margin)
                weights[left] += factor * math.prod(weight for weight, _ in parts)
        return weights


def q3_from_the_pages(sample, A, B):
    thetas = A.theta, B.theta
    sources = {m: list(terms_on_the_page(f"S_{m}", thetas)) for m in (2, 3)}

    def total(terms, margins, linked):
        """The section Diagrams."""
        value = 0
        for coefficient, at_A, at_B, m in terms:
            letters = sorted(set("".join(at_A)) - set("o*"))
            for chosen, ways in Counter(itertools.permutations(linked, len(letters))).items():
                alleles = [{x: y[k] for x, y in zip(letters, chosen, strict=True)} for k in (0, 1)]
                left_A = A.after_brackets(at_A, alleles[0], margins[0])
                left_B = B.after_brackets(at_B, alleles[1], margins[1])
                for (x, first), (y, second) in itertools.product(left_A.items(), left_B.items()):
                    base = u(m, x, y) if m else A.Q(x) * B.Q(y)
                    value += coefficient * ways * first * second * base
        return value

    def steps(locus, margin):
        for i, count in enumerate(margin):
            if count:
                fewer = tuple(x - (k == i) for k, x in enumerate(margin))
                yield count * (count - 1 + locus.alpha(i, count == 1)), fewer

    @functools.cache
    def u(m, at_A, at_B):
        N_A, N_B = sum(at_A), sum(at_B)
        if N_A <= 1 and N_B <= 1:
            return 0
        right = total(sources[m], (at_A, at_B), [])
        right += sum(weight * u(m, x, at_B) for weight, x in steps(A, at_A))
        right += sum(weight * u(m, at_A, x) for weight, x in steps(B, at_B))
        return right / (N_A * (N_A - 1 + A.theta) + N_B * (N_B - 1 + B.theta))

    linked = [(i, j) for i, row in enumerate(sample.c) for j, x in enumerate(row) for _ in range(x)]
    terms = terms_on_the_page("q_3", thetas)
    return u(3, *sample.margins) + total(terms, sample.margins, linked)


@pytest.mark.parametrize(
    "P", [(None, None), (("1/5", "4/5"), ("2/3", "1/3"))], ids=["infinite", "parent-independent"]
)
def test_the_two_pages_are_enough_to_implement_q3(P):
    sample = asf.Sample(a=[0, 1], b=[1, 0], c=[[4, 1], [1, 0]])  # every term counts here
    thetas, rows = (Fraction(3, 7), Fraction(11, 5)), [x and list(map(Fraction, x)) for x in P]
    model = rows[0] and asf.FiniteAlleles(*([row, row] for row in rows))
    expected = asf.series(sample, 3, theta_A=thetas[0], theta_B=thetas[1], model=model)[3]
    assert q3_from_the_pages(sample, *map(Locus, thetas, rows)) == Fraction(str(expected))
