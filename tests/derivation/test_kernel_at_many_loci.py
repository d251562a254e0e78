"""The kernel at three and four loci: each rule at actual samples, and planted errors.

The values here come from ``by_definition``, which goes through every choice of gametes and shares
no code with the package.
"""

import random
from collections import Counter
from functools import partial
from itertools import permutations, product
from math import prod

import pytest
from flint import fmpq

from symbolic_asf import Gametes, Process, derive, rho, series
from symbolic_asf.derivation import brackets, search
from symbolic_asf.derivation.kernel import NotUnderstoodError, operators
from symbolic_asf.derivation.kernel.events import events_of
from symbolic_asf.derivation.kernel.induction import Theorem, UnprovedError, extended
from symbolic_asf.derivation.kernel.relations import reduced
from symbolic_asf.derivation.kernel.terms import (
    Block,
    Term,
    block,
    combined,
    less,
    loci_of,
    renamed,
    standard,
)
from symbolic_asf.derivation.many_loci import statements
from symbolic_asf.derivation.many_loci.expansion import expansion_of
from symbolic_asf.derivation.many_loci.values import Evaluation
from symbolic_asf.events import Coalescence, Mutation, Split
from symbolic_asf.verification.claims.many_loci import holds_for_any_splits

pytestmark = pytest.mark.xdist_group("many loci")  # so that each expansion is derived once
THETAS = [fmpq(3, 7), fmpq(11, 5), fmpq(2, 3), fmpq(1, 2)]
ROW = [fmpq(1, 6), fmpq(5, 6)]  # Locus B has parent-independent mutation.
# Each split's rate is ρ times the first number, plus the second.
SPLITS = {
    3: {"A|BC": (1, 0), "AB|C": (2, 3), "B|AC": (5, 0), "A|B|C": (7, 11)},
    4: {"A|BCD": (1, 0), "AB|CD": (2, 3), "ABC|D": (5, 0), "AD|BC": (7, 0), "AC|B|D": (11, 13)},
}
SAMPLES = {
    3: [["000", "000", "01*", "*01"], ["0*0", "00*", "1**", "*1*"], ["0**", "0**", "*0*", "**0"]],
    4: [["0000", "0000", "0*10"], ["00**", "**00", "0*0*", "1000"]],
}


def process(loci):
    matrices = [None, [["1/6", "5/6"]] * 2, None, None]
    mutations = map(Mutation, "ABCD"[:loci], map(str, THETAS), matrices)
    splits = (Split(name, x * rho + y) for name, (x, y) in SPLITS[loci].items())
    return Process(Coalescence(), *mutations, *splits)


def events(loci):
    return events_of(process(loci)).over(THETAS[:loci], lambda x: fmpq(x.p, x.q))


def alpha(locus, allele, is_used_up):
    return THETAS[locus] * (ROW[int(allele)] if locus == 1 else int(is_used_up))


def one_locus(locus, margin):
    drawn = list(margin.elements())
    return prod(
        (drawn[:n].count(x) + alpha(locus, x, x not in drawn[:n])) / (THETAS[locus] + n)
        for n, x in enumerate(drawn)
    )


def by_definition(terms, sample):
    total, loci = 0, range(len(sample[0]))
    whole = [Counter(x[locus] for x in sample if x[locus] != "*") for locus in loci]
    for (_, blocks), coefficient in terms.items():
        names = sorted(loci_of(blocks))
        for choice in product(range(len(sample)), repeat=len(names)):
            chosen, left, factor = dict(zip(names, choice, strict=True)), list(whole), coefficient
            copies = [(x.locus, chosen[name]) for x in blocks for name in x.gametes]
            if len(set(copies)) < len(copies):
                continue
            for locus, mutated, gametes in blocks:
                allele, *others = {sample[chosen[name]][locus] for name in gametes}
                if others or allele == "*":
                    break
                left[locus] = left[locus] - Counter({allele: len(gametes) - 1 + mutated})
                if mutated:
                    factor = factor * alpha(locus, allele, whole[locus][allele] == len(gametes))
            else:
                total += factor * prod(map(one_locus, loci, left))
    return total


def moves(sample, loci):
    """Each move's rate, whether that has the factor ρ, a weight, and the gametes after the move."""

    def replaced(places, *new):
        return [x for k, x in enumerate(sample) if k not in places] + list(new)

    for (k, g), (l, h) in permutations(enumerate(sample), 2):
        agree = all(x == y or "*" in (x, y) for x, y in zip(g, h, strict=True))
        yield 1, False, int(agree), replaced((k, l), "".join(map(max, g, h)))
    for k, g in enumerate(sample):
        for x in (x for x in range(loci) if g[x] != "*"):
            weight = alpha(x, g[x], sum(h[x] == g[x] for h in sample) == 1) / THETAS[x]
            yield THETAS[x], False, weight, replaced([k], g[:x] + "*" + g[x + 1 :])
        for name, rates in SPLITS[loci].items():
            parts = (zip("ABCD", g, strict=False) for _ in name.split("|"))
            pieces = [
                "".join(allele if locus in part else "*" for locus, allele in pairs)
                for part, pairs in zip(name.split("|"), parts, strict=True)
            ]
            after = replaced([k], *(x for x in pieces if x != "*" * loci))
            yield from ((rates[0], True, 1, after), (rates[1], False, 1, after))


def random_term(rng, loci, gametes=2, base=0):
    blocks = []
    for locus in range(loci):
        named = [x for x in range(gametes) if rng.random() < 0.55]
        groups = [named] if rng.random() < 0.6 else [named[:1], named[1:]]
        blocks += [block(locus, x, rng.random() < 0.25) for x in groups if x]
    return Term(base, standard(tuple(blocks)))


TWO_LINKS_APART = Term(0, (block(0, [0]), block(1, [0]), block(2, [1]), block(3, [1])))


@pytest.mark.parametrize(("loci", "seed"), [*product([3], range(6)), (4, 0), (4, 1), (4, None)])
def test_the_operators_are_the_recursion(loci, seed):
    terms = {TWO_LINKS_APART if seed is None else random_term(random.Random(seed), loci): fmpq(1)}
    D, R = operators.D(events(loci), terms), operators.R(events(loci), terms)
    for sample in SAMPLES[loci][: 3 if loci == 3 else 1 + (seed is None)]:
        now, sums = by_definition(terms, sample), {True: 0, False: 0}
        for rate, has_rho, weight, after in moves(sample, loci):
            sums[has_rho] += rate * (weight * by_definition(terms, after) - now)
        assert (by_definition(D, sample), by_definition(R, sample)) == (-sums[True], sums[False])
    assert operators.R_when_split(events(loci), terms) == operators.without_links(R)


@pytest.mark.parametrize(
    ("name", "wrong", "loci", "seed"),
    [
        # Each of these kernels would be right at two loci.
        ("_disjoint_choices", lambda right, x: [y for y in right(x) if len(y) == 1], 4, None),
        ("_groupings", lambda right, x: [y for y in right(x) if max(map(len, y)) < 3], 4, None),
        ("_before_merging", lambda right, *x: right(*x)[: 2 if x[1] == 2 else None], 3, 0),
    ],
)
def test_a_wrong_rule_is_not_the_recursion(monkeypatch, name, wrong, loci, seed):
    monkeypatch.setattr(operators, name, partial(wrong, getattr(operators, name)))
    with pytest.raises(AssertionError):
        test_the_operators_are_the_recursion(loci, seed)


@pytest.mark.parametrize("seed", range(6))
def test_the_urn_brackets_and_fast_sums_keep_values(seed):
    rng, loci = random.Random(seed), 3 + seed % 2
    terms = combined((random_term(rng, loci, 3), fmpq(k)) for k in (1, 2, 5))
    rewritten = reduced(events(loci), terms, {})
    short = brackets.in_brackets(events(loci), rewritten)
    assert brackets.in_blocks(events(loci), short) == rewritten
    for sample in SAMPLES[loci]:
        evaluation = Evaluation(expansion_of(process(loci)), process(loci), [], Gametes(sample))
        expected = by_definition(terms, sample)
        assert by_definition(rewritten, sample) == expected == evaluation.value(terms)


@pytest.mark.parametrize("seed", range(2))
def test_the_recursion_of_u2_keeps_values(seed, monkeypatch):
    expansion = expansion_of(process(3))
    blocks = random_term(random.Random(seed), 3, gametes=1).blocks
    terms = combined([(Term(2, (*blocks, block(0, [5, 6]))), expansion.domain.number(1))])
    rewritten = expansion.theorem(2).reduced(terms)
    assert rewritten.keys().isdisjoint(terms)

    def value(terms):
        sample = Gametes(["000", "000", "011", "0*0", "10*"])
        return Evaluation(expansion, process(3), [], sample).value(terms)

    by_pairs = value(terms)
    assert value(rewritten) == by_pairs
    monkeypatch.setattr(expansion, "in_pairs", lambda order: None)
    assert value(terms) == by_pairs  # u2 from its own recursion


def test_a_term_has_one_form_whatever_its_gametes_are_called():
    rng = random.Random(0)
    for _ in range(100):
        blocks = random_term(rng, 4, gametes=5).blocks
        shuffled = renamed(
            rng.sample(blocks, len(blocks)), dict(enumerate(rng.sample(range(9), 5)))
        )
        assert standard(shuffled) == blocks


@pytest.mark.parametrize(("loci", "order", "count"), [(3, 1, 20), (3, 2, 6), (4, 1, 20), (4, 2, 1)])
def test_random_errors_in_terms_are_never_proved(loci, order, count):
    rng, expansion = random.Random(loci), expansion_of(statements.with_any_splits(loci))
    events, earlier = expansion.events, expansion.theorem(order - 1)
    stated = statements.first_order(events) if order == 1 else statements.second_order(events)
    right = stated if order == 1 else brackets.in_blocks(events, stated)
    assert not less(right, expansion.theorem(order).formulas[order])
    wide = [term for term in right if len({x.locus for x in term.blocks}) == loci]
    for term in rng.sample(wide, min(count, len(wide))):
        factor = rng.choice([0, -1, 2, 1 + events.thetas[-1], events.fast[0].rate])
        with pytest.raises(UnprovedError):
            extended(earlier, combined((right | {term: right[term] * factor}).items()))


def test_order_two_for_any_splits_of_four_loci_is_the_series_of_some():
    rates = {name: x for name, (x, _) in SPLITS[4].items()}

    def dividing_any(sets):
        whole = [x for x in rates if all(any(set(y) <= set(z) for z in x.split("|")) for y in sets)]
        return sum(rates.values()) - sum(map(rates.get, whole))

    general = statements.with_any_splits(4)
    names = [x.name for x in general.symbols if x.name.startswith("r_")]
    values = {name: dividing_any(name.split("_")[1:]) for name in names}
    values |= {f"theta_{x}": str(theta) for x, theta in zip("ABCD", THETAS, strict=True)}
    mutations = general.subs(values).mutations
    some = Process(Coalescence(), *mutations, *(Split(x, y * rho) for x, y in rates.items()))
    sample = Gametes(["0000", "0000", "01**"])
    assert derive(2, process=general)(sample, **values) == series(sample, 2, process=some)[2]


@pytest.mark.parametrize("name", statements.SECOND_ORDER)
def test_an_error_in_each_sum_of_the_statement_fails_its_claim(monkeypatch, name):
    right = statements.SECOND_ORDER[name]

    def wrong(events, r):
        return ((x, y * (1 + any(z.locus == 2 for z in x.blocks))) for x, y in right(events, r))

    monkeypatch.setitem(statements.SECOND_ORDER, name, wrong)
    assert holds_for_any_splits(2, 3).failures and not holds_for_any_splits(2, 2).failures


def test_four_loci_need_the_splits_that_divide_two_sets_at_once():
    expansion = expansion_of(statements.with_any_splits(4))
    events, r = expansion.events, statements._rates(expansion.events)
    naive = (
        term
        for part in statements.SECOND_ORDER.values()
        for term in part(events, lambda *sets: r(*sets) if len(sets) == 1 else 0)
    )
    formula = brackets.in_blocks(events, combined([(Term(2), 1), *naive]))
    with pytest.raises(UnprovedError, match="step"):
        extended(expansion.theorem(1), formula)


@pytest.mark.parametrize("loci", [3, 4])
def test_the_value_at_the_fully_split_state_is_checked(loci):
    expansion = expansion_of(process(loci))
    first = expansion.theorem(1).formulas[1]
    with pytest.raises(UnprovedError, match="boundary"):
        extended(Theorem(expansion.events), {Term(): 2})
    with pytest.raises(UnprovedError, match="boundary"):
        extended(expansion.theorem(0), first | {Term(): 1})
    with pytest.raises(UnprovedError, match="recursion at the fully split"):
        extended(expansion.theorem(0), first | {Term(0, (block(loci - 1, [0], True),)): 1})


def test_a_formula_for_other_splits_is_not_proved():
    crossovers = Process(*process(3).events[:6])
    formula = expansion_of(crossovers).theorem(1).formulas[1]
    numbers = {x: y.numerator.leading_coefficient() for x, y in formula.items()}
    with pytest.raises(UnprovedError, match="step"):
        extended(search.with_next_order(Theorem(events(3))), numbers)


@pytest.mark.parametrize(
    "blocks",
    [
        (Block(3, False, (0,)),),
        (Block(0, False, ()),),
        (Block(0, False, (1, 0)),),
        (Block(0, False, (0,)), Block(0, True, (0,))),
    ],
)
def test_a_malformed_term_is_rejected(blocks):
    with pytest.raises(NotUnderstoodError, match="not well formed"):
        extended(Theorem(events(3)), {Term(): 1, Term(0, blocks): 1})


def test_a_source_that_is_no_sum_over_pairs_is_noticed(monkeypatch):
    expansion = expansion_of(process(3))
    monkeypatch.setattr(expansion, "_pairs", {})
    extra = {Term(0, tuple(block(x, [x], True) for x in range(3))): 1}
    source = less(expansion.source(2), extra)
    monkeypatch.setattr(expansion, "source", lambda order: source)
    assert expansion.in_pairs(2) is None
