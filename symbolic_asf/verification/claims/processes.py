"""Claims that tie the engine for declared processes to the paper, and to classical results.

One side of each comes from the engine. The other is the paper's own recursion, or a published
formula that is written out here.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import product
from math import comb, factorial

import sympy
from flint import arb, fmpq
from sympy.utilities.iterables import multiset_partitions

from symbolic_asf.algebra.balls import bits_for
from symbolic_asf.algebra.domains import Domain, Element, Rationals, domain_of
from symbolic_asf.algebra.global_settings import working_precision
from symbolic_asf.events import Coalescence, Mutation, Selection, Split
from symbolic_asf.formulas.api import ewens
from symbolic_asf.model.enumeration import samples
from symbolic_asf.model.gametes import Gametes
from symbolic_asf.model.mutation import FiniteAlleles, Model
from symbolic_asf.model.parameters import AT_INFINITE_RHO, Around, rho, theta_A, theta_B
from symbolic_asf.model.states import Sample
from symbolic_asf.process import Process
from symbolic_asf.recursions.base import Parameter
from symbolic_asf.recursions.equation import PaperEquations, ProcessEquations, Term
from symbolic_asf.solvers.exact.jobs import exact_values, series_values
from symbolic_asf.solvers.exact.process_jobs import process_series, process_values
from symbolic_asf.solvers.exact.series_from_solution import expand_at_infinity
from symbolic_asf.solvers.process_plan import paper_process
from symbolic_asf.verification.claims.base import Claim, Evidence, one_task
from symbolic_asf.verification.outcomes import Comparison, Outcome, compare

R = sympy.Rational
theta, sigma, chance = sympy.symbols("theta sigma p")
_PAPER_RATES = theta_A, theta_B, rho
_NUMBERS = R(3, 7), R(11, 5), R(5, 2)
_MATRICES = FiniteAlleles([["1/3", "2/3"], [1, 0]], [["1/2", "1/2"], ["1/5", "4/5"]])
_AT_NO_SELECTION = Around(sigma, sympy.S.Zero)


def selected_process(rates: Sequence[sympy.Expr], favoured: sympy.Expr) -> Process:
    """Two loci at these θA, θB and ρ. A mutation at A gives the favoured allele 1 with a chance."""
    return Process(
        Coalescence(),
        Mutation("A", rates[0], [[1 - favoured, favoured]] * 2),
        Mutation("B", rates[1]),
        Split("A|B", rates[2]),
        Selection("A", 1, sigma),
    )


def _same_terms(model: Model, size: int) -> Outcome:
    domain, rates = domain_of(sympy.S.One, *_PAPER_RATES)
    process, paper = paper_process(_PAPER_RATES, model), PaperEquations(model, keep_absent=True)
    listed = [x for x in samples(size, model=model) if paper.known_value(x) is None]
    declared = ProcessEquations(process, [Gametes.of(x) for x in listed])

    def by_state(terms: Iterable[Term]) -> dict[object, Element]:
        totals: dict[object, Element] = defaultdict(int)
        for parameter, coefficient, state in terms:
            key = Gametes.of(state) if isinstance(state, Sample) else state
            totals[key] += rates[Parameter(parameter)] * domain.convert(sympy.S.One * coefficient)
        return totals

    def sides(sample: Sample) -> Iterator[Comparison]:
        gametes = Gametes.of(sample)
        yield by_state(paper.left(sample))[gametes], by_state(declared.left(gametes))[gametes]
        printed, built = by_state(paper.right(sample)), by_state(declared.right(gametes))
        for state in printed | built:
            yield printed[state], built[state], f"the term in {state}"

    return compare(domain, listed, sides)


def _same_values(model: Model, size: int) -> Outcome:
    listed, (domain, rates) = list(samples(size, model=model)), domain_of(*_NUMBERS)
    gametes, process = list(map(Gametes.of, listed)), paper_process([*_NUMBERS[:2], rho], model)
    paper = zip(
        exact_values(listed, domain, rates, model),
        series_values(listed, 2, domain, rates[:2], model),
        strict=True,
    )
    _, solved = process_values(gametes, process.subs({rho: _NUMBERS[2]}))
    _, expanded = process_series(gametes, process, 2, AT_INFINITE_RHO)
    pairs = {
        sample: zip([value, *terms], [other, *others], strict=True)
        for sample, (value, terms), other, others in zip(
            listed, paper, solved, expanded, strict=True
        )
    }
    return compare(domain, listed, pairs.__getitem__)


def _summing_over_a_locus(P: Sequence[Sequence[object]] | None, size: int) -> Outcome:
    """The middle one of three loci is summed out, and the paper's own solver gives the rest."""
    crossovers, outer = (R(1, 2), R(2)), _NUMBERS[:2]
    process = Process(
        Coalescence(),
        *(Mutation("A", outer[0]), Mutation("B", R(2, 3), P), Mutation("C", outer[1])),  # type: ignore[arg-type]
        *(Split("A|BC", crossovers[0]), Split("AB|C", crossovers[1]), Split("B|AC", R(4, 3))),
    )
    listed = [x for x in samples(size) if 1 < x.n <= size]

    def completions(sample: Sample) -> list[Gametes]:
        places = list(range(sample.n))
        middles: Iterable[Sequence[int]] = product(range(len(P or ())), repeat=sample.n)
        if P is None:
            partitions = multiset_partitions(places)
            middles = (
                [next(n for n, y in enumerate(x) if k in y) for k in places] for x in partitions
            )
        ends = [gamete.alleles for gamete in Gametes.of(sample)]
        return [
            Gametes([(x, y, z) for (x, z), y in zip(ends, middle, strict=True)])
            for middle in middles
        ]

    wanted = list({x: None for sample in listed for x in completions(sample)})
    three = dict(zip(wanted, process_values(wanted, process)[1], strict=True))
    domain, rates = domain_of(*outer, sum(crossovers))
    two = dict(zip(listed, exact_values(listed, domain, rates), strict=True))
    return compare(domain, listed, lambda x: [(two[x], sum(map(three.get, completions(x))))])  # type: ignore[arg-type]


def _strobeck_morgan(_: int) -> Outcome:
    """Identity at both loci, for two, three and four gametes that carry the two pairs of genes."""
    listed = [Gametes(x) for x in (["00"] * 2, ["00", "0*", "*0"], ["0*", "*0"] * 2)]
    domain, (two, three, four) = process_values(listed, paper_process([theta, theta, rho], None))
    t, r = domain.convert(theta), domain.convert(rho)
    one_locus = 1 / (1 + t)
    sigma_d = (10 + r + 4 * t) / (22 + 13 * r + 32 * t + r**2 + 6 * r * t + 8 * t**2)
    sides: dict[Gametes, list[Comparison]] = {
        listed[0]: [((1 + 2 * t + r) * two, 1 + r * three)],
        listed[1]: [((3 + 2 * t + r / 2) * three, 2 * one_locus + two + r / 2 * four)],
        listed[2]: [
            ((6 + 2 * t) * four, 2 * one_locus + 4 * three),
            (sigma_d, (two - 2 * three + four) / (1 - 2 * one_locus + four), "sigma_d^2"),
        ],
    }
    return compare(domain, listed, sides.__getitem__)


def _wright_series(
    margin: Sequence[int], rate: Element, favoured: Element, order: int
) -> list[Element]:
    """Wright's law in powers of σ: the neutral beta law, weighted by e^(σx) and scaled to 1."""

    def neutral(unfit: int, fit: int) -> Element:
        factors = [rate * (1 - favoured) + k for k in range(unfit)]
        factors += [rate * favoured + k for k in range(fit)]
        result = rate**0
        for k, factor in enumerate(factors):
            result *= factor / (rate + k)
        return result

    series: list[Element] = []
    for m in range(order + 1):
        known = sum(neutral(0, k) / factorial(k) * series[m - k] for k in range(1, m + 1))
        series.append(neutral(margin[0], margin[1] + m) / factorial(m) - known)
    return series


def _one_locus(size: int) -> dict[Gametes, tuple[int, int]]:
    margins = [x for x in product(range(size + 1), repeat=2) if 0 < sum(x) <= size]
    return {Gametes({"0*": unfit, "1*": fit}): (unfit, fit) for unfit, fit in margins}


def _wright(size: int) -> Outcome:
    listed, process = _one_locus(size), selected_process([theta, R(1), R(1)], chance)
    domain, rows = process_series(list(listed), process, 4, _AT_NO_SELECTION)
    found, rates = dict(zip(listed, rows, strict=True)), [*map(domain.convert, (theta, chance))]
    return compare(
        domain,
        listed,
        lambda x: zip(found[x], _wright_series(listed[x], *rates, 4), strict=True),  # type: ignore[call-arg]
    )


def _wright_in_numbers(strength: int, size: int) -> Outcome:
    """Wright's law at a finite σ is a ratio of Kummer functions, which Arb encloses."""
    from symbolic_asf.solvers.numeric.process_numbers import process_numbers

    listed, rate, favoured, digits = _one_locus(size), fmpq(3, 7), fmpq(2, 3), 14
    process = selected_process([R(3, 7), R(1), R(1)], R(2, 3)).subs({sigma: strength})

    def sides(sample: Gametes) -> Iterator[Comparison]:
        (ball,) = process_numbers(sample, process, [None], digits)
        unfit, fit = listed[sample]
        with working_precision(3 * bits_for(digits) + 200):
            weighted = arb(strength).hypgeom_1f1(rate * favoured + fit, rate + unfit + fit)
            whole = arb(strength).hypgeom_1f1(rate * favoured, rate)
            law = _wright_series(listed[sample], rate, favoured, 0)[0] * weighted / whole
        yield fmpq(1), fmpq(int(ball.contains(law))), f"whether {ball} holds {law.str(20)}"

    return compare(Rationals(), listed, sides)


def _in_both(
    listed: Sequence[Gametes], process: Process, in_sigma: int, in_rho: int
) -> tuple[Domain, dict[Gametes, list[list[Element]]]]:
    """For each sample, the coefficients of σ^k / ρ^m, by k and then by m."""
    domain, rows = process_series(listed, process, in_sigma, _AT_NO_SELECTION)
    expanded = ([expand_at_infinity(domain, x, rho, in_rho) for x in row] for row in rows)
    return domain, dict(zip(listed, expanded, strict=True))


def _form_under_selection(size: int) -> Outcome:
    order, rate, favoured = 2, fmpq(3, 7), fmpq(2, 3)
    haplotypes = [x for x in samples(size) if x.n <= size and x.K <= 2 and x.totals[2]]
    listed = list(map(Gametes.of, haplotypes))
    domain, found = _in_both(listed, selected_process([*_NUMBERS[:2], rho], R(2, 3)), order, 1)

    @cache
    def at_B(margin: tuple[int, ...]) -> fmpq:
        return Rationals().convert(ewens(margin, _NUMBERS[1]))

    def sides(gametes: Gametes) -> Iterator[Comparison]:
        sample = haplotypes[listed.index(gametes)]

        def both(k: int, i: int | None = None, j: int | None = None) -> Element:
            """The coefficient of σ^k in Q^A Q^B, less one copy of the alleles i and j."""
            A, B = (
                [x - (n == y) for n, x in enumerate(z)]
                for y, z in zip((i, j), sample.margins, strict=True)
            )
            return _wright_series([*A, 0], rate, favoured, k)[k] * at_B(tuple(B))

        pairs = [(comb(sample.totals[2], 2), None, None)]
        pairs += [(-comb(x, 2), i, None) for i, x in enumerate(sample.c_A)]  # type: ignore[misc]
        pairs += [(-comb(x, 2), None, j) for j, x in enumerate(sample.c_B)]  # type: ignore[misc]
        pairs += [(comb(x, 2), i, j) for i, row in enumerate(sample.c) for j, x in enumerate(row)]  # type: ignore[misc]
        for k, (q0, q1) in enumerate(found[gametes]):
            yield q0, both(k), f"q0 at order {k} in sigma"
            first = sum(ways * both(k, i, j) for ways, i, j in pairs if ways)
            yield q1, first, f"q1 at order {k} in sigma"

    return compare(domain, listed, sides)


def _robertson(_: int) -> Outcome:
    """Coalescence faster by δ raises homozygosity 1 / (1 + θB) by δ θB / (1 + θB)²."""
    pair = Gametes(["*0", "*0"])
    domain, found = _in_both([pair], selected_process(_PAPER_RATES, chance), 2, 2)
    A, B, p = map(domain.convert, (theta_A, theta_B, chance))
    variance = A * p * (1 - p) / (1 + A)  # the mean of x (1 − x) without selection
    expected = [1 / (1 + B), 0, 0, 0, 0, 0, 0, 0, variance * B / (1 + B) ** 2]
    terms = [x for row in found[pair] for x in row]
    return compare(domain, [pair], lambda _: zip(terms, expected, strict=True))


CLAIMS = [
    Claim(
        "process-terms",
        "(2.5)",
        "The two-locus process has the equation (2.5), term for term",
        "symbolic rates; margins totalling at most {size} under infinite alleles, and one fewer "
        "with two alleles at each locus",
        lambda size: [partial(_same_terms, None, size), partial(_same_terms, _MATRICES, size - 1)],
        (3, 4),
    ),
    Claim(
        "process-values",
        "(2.5)",
        "The two-locus process has the solution of (2.5), and its series to order 2",
        "margins totalling at most {size}, infinite alleles and two alleles, rational rates",
        lambda size: [partial(_same_values, model, size) for model in (None, _MATRICES)],
        (3, 4),
    ),
    Claim(
        "process-margin",
        "beyond the paper",
        "Summing over the middle one of three loci gives the process without it",
        "at most {size} gametes, with gene conversion, and infinite or two alleles in the middle",
        lambda size: [partial(_summing_over_a_locus, P, size) for P in (None, _MATRICES.P_A)],
        (2, 3),
    ),
    Claim(
        "strobeck-morgan",
        "beyond the paper",
        "The process gives Strobeck and Morgan's identity coefficients, and sigma_d^2",
        "the three samples that define them, symbolic theta and rho",
        one_task(_strobeck_morgan),
    ),
    Claim(
        "wright",
        "beyond the paper",
        "Selection at one locus gives Wright's law, to order 4 in sigma",
        "two alleles, at most {size} gametes, symbolic mutation rates",
        one_task(_wright),
        (4, 7),
    ),
    Claim(
        "wright-numbers",
        "beyond the paper",
        "The bounds of evaluate hold the value of Wright's law",
        "sigma = 5, -20 and 50, samples of size up to {size}, 14 digits",
        lambda size: [partial(_wright_in_numbers, x, size) for x in (5, -20, 50)],
        (1, 4),
        Evidence.NUMERICAL,
    ),
    Claim(
        "selection-form",
        "Jenkins and Song (2012)",
        "Under selection at A, q0 and q1 keep their form, to order 2 in sigma",
        "two alleles at A and any at B, at most {size} gametes, rational mutation rates",
        one_task(_form_under_selection),
        (3, 4),
    ),
    Claim(
        "robertson",
        "beyond the paper",
        "Selection at A speeds coalescence at B by sigma^2 E[x(1 - x)] / rho^2, to leading order",
        "the homozygosity of B, symbolic mutation rates",
        one_task(_robertson),
    ),
]
