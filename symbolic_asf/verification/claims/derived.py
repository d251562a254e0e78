"""Claims that compare the derived formulas, as users evaluate them, with the recursion's series.

A derived formula and its proof both come from the kernel. These claims share only the recursion
with the kernel, so they would show a fault that the search and the proof have in common.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product

import sympy

from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.derivation import api as derivation
from symbolic_asf.derivation import compiling
from symbolic_asf.formulas import stored
from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.formulas.evaluation import contraction
from symbolic_asf.formulas.evaluation.by_definition import Plain
from symbolic_asf.formulas.evaluation.coefficient import Coefficient
from symbolic_asf.formulas.unlinked import by_sample_sizes
from symbolic_asf.formulas.unlinked.source_terms import source_of
from symbolic_asf.model import enumeration
from symbolic_asf.model.mutation import FiniteAlleles, Model, model_entries
from symbolic_asf.model.parameters import theta_A, theta_B
from symbolic_asf.model.states import AlleleCounts, Sample, State
from symbolic_asf.solvers.exact.jobs import series_values
from symbolic_asf.verification.claims.base import Claim, Task, one_task
from symbolic_asf.verification.claims.extensions import RATIONAL_THETAS
from symbolic_asf.verification.claims.proved import attempted
from symbolic_asf.verification.outcomes import Comparison, Outcome, compare
from symbolic_asf.verification.user_formulas.checking import outcome_of

_SYMBOLIC = theta_A, theta_B
_UNEVEN = FiniteAlleles([["1/6", "5/6"]] * 2, [["3/5", "2/5"]] * 2)
# With a positive α, no term of a program vanishes at this sample.
_FULL = Sample(a=[1, 0], b=[0, 1], c=[[3, 1], [1, 3]])
_LARGER = [
    Sample(c=[[3, 0], [0, 2]]),
    Sample(a=1, b=2, c=7),
    Sample(c=[[2, 1], [1, 2]]),
    Sample(b=[0, 1], c=[[3, 1], [0, 2]]),
    Sample(c=[[2, 0, 0], [0, 2, 0], [0, 0, 2]]),
    Sample(c=[[4, 0], [1, 0], [0, 1]]),
]
# A term of order 4 names up to eight linked gametes.
_FOURTH_ORDER = [Sample(a=1, c=8), Sample(a=[1, 0], b=[0, 1], c=[[2, 1], [0, 1]])]


def _against_series(
    orders: Sequence[int],
    states: Sequence[State],
    thetas: Sequence[sympy.Expr],
    model: Model = None,
    formula: Callable[[int], Coefficient] | None = None,
) -> Outcome:
    domain, rates = domain_of(*thetas, also=model_entries(model))
    forms = ClosedForms(domain, rates, model)
    rows = dict(zip(states, series_values(states, max(orders), domain, rates, model), strict=True))

    def sides(state: State) -> Iterator[Comparison]:
        for order in orders:
            value = forms.derived((formula or stored.coefficient)(order), state)
            yield rows[state][order], value, f"order {order}"

    return compare(domain, states, sides)


def _q3(size: int) -> Outcome:
    return _against_series([3], enumeration.samples(size), _SYMBOLIC)


def _parent_independent(size: int) -> Outcome:
    return _against_series([2, 3], enumeration.samples(size, _UNEVEN), RATIONAL_THETAS, _UNEVEN)


def _p(order: int, size: int) -> Outcome:
    return _against_series([order], enumeration.allele_counts(size), _SYMBOLIC)


def _every_term_is_reached() -> Outcome:
    urns, cells, _ = ClosedForms(*domain_of(*RATIONAL_THETAS), _UNEVEN).parts(_FULL)
    programs = (stored.coefficient(order).program for order in range(stored.HIGHEST_ORDER + 1))
    values = [x for y in filter(None, programs) for x in contraction.factors(y, urns, cells)]  # type: ignore[arg-type]
    return Outcome(0, sum(not value for value in values))


def _is_current(_: int) -> Outcome:
    lines = stored.FILE.read_text().splitlines(), derivation.stored_text().splitlines()
    return Outcome(stored.HIGHEST_ORDER + 1, int(lines[0] != lines[1]))


def _kept_program_is_current() -> Outcome:
    text = compiling.kept_text(derivation.coefficient(compiling.KEPT_ORDER).terms)
    return Outcome(1, int(text != compiling.KEPT_FILE.read_text()))


def _q4(states: Sequence[State], model: Model) -> Outcome:
    return _against_series([4], states, RATIONAL_THETAS, model, derivation.coefficient)


def _by_sizes(size: int) -> Outcome:
    domain, rates = domain_of(*_SYMBOLIC)
    forms, relations = ClosedForms(domain, rates), stored.coefficient(3).relations
    margins = [x for total in range(2, size + 1) for x in enumeration.partitions(total)]
    samples = [Sample(a, b) for a, b in product(margins, repeat=2)]
    counts = [AlleleCounts(size, size - 1, 0, k, l) for k, l in product(range(1, size), repeat=2)]

    def sides(plain: Plain, state: State) -> Iterator[Comparison]:
        loci = forms.parts(state)[0]
        source = source_of({(3, (), ()): 1}, relations, loci, domain.number(1))
        for method in (by_sample_sizes.by_sizes, by_sample_sizes.by_double_sum):
            yield plain.base(3, *loci), method(source), method.__name__

    outcomes = (compare(domain, x, partial(sides, Plain(relations))) for x in (samples, counts))
    return sum(outcomes, Outcome())


def _in_notation(order: int, of_counts: bool) -> Outcome:
    states = enumeration.allele_counts(3) if of_counts else enumeration.samples(2) + _LARGER[:3]
    expression = derivation.expression(order, of_counts)
    return outcome_of(expression, order, RATIONAL_THETAS, None, [[x] for x in states])


_FAST: list[Task] = [
    _every_term_is_reached,
    partial(_against_series, range(4), [_FULL], RATIONAL_THETAS, _UNEVEN),
    *(partial(_against_series, range(4), [sample], RATIONAL_THETAS) for sample in _LARGER),
]
_AT = "theta = 3/7 and 11/5"
CLAIMS = [
    Claim(
        "q3",
        "beyond Section 3",
        "q3 is the recursion's third coefficient",
        "any K and L, margins totalling at most {size}, symbolic theta",
        one_task(_q3),
        (3, 4),
    ),
    Claim(
        "q3-pim",
        "beyond Section 3",
        "q2 and q3 under parent-independent mutation",
        "one model with 2 by 2 alleles, margins totalling at most {size}, " + _AT,
        one_task(_parent_independent),
        (2, 4),
    ),
    Claim(
        "q3-by-sizes",
        "beyond (3.7)",
        "the |a||b| method and the double sum give q3 and p3 at c = 0",
        "a and b totalling at most {size}, symbolic theta",
        one_task(_by_sizes),
        (4, 5),
    ),
    *(
        Claim(
            f"p{order}",
            "beyond Section 4",
            f"p{order} is the recursion's coefficient",
            "every k and l, a + b + c at most {size}, symbolic theta",
            one_task(_p, order),
            (4, 6),
        )
        for order in (2, 3)
    ),
    Claim(
        "contraction",
        "beyond the Appendix",
        "the fast code for orders 0 to 3 gives the recursion's values",
        f"one sample at which no term of the code vanishes, and six of 5 to 10 gametes, {_AT}",
        lambda _: _FAST,
    ),
    Claim(
        "stored",
        "beyond Section 3",
        "the stored formulas are those that derive finds",
        "orders 0 to 3, derived and compiled again",
        one_task(_is_current),
    ),
    Claim(
        "kernel-order-4",
        "the prover",
        "order 4, derived afresh, is the recursion's fourth coefficient",
        f"a sample with eight linked gametes, and one with two alleles at each locus, {_AT}",
        lambda _: [partial(attempted, partial(_q4, _FOURTH_ORDER, None))],
    ),
    Claim(
        "q4",
        "beyond Section 3",
        "the fast code for order 4 is compiled from derive(4), and gives the recursion's values",
        f"compiled again, then the seven samples of the claim contraction, {_AT}",
        lambda _: [
            _kept_program_is_current,
            partial(_q4, [_FULL], _UNEVEN),
            partial(_q4, _LARGER, None),
        ],
        thorough_only=True,
    ),
    Claim(
        "notation",
        "beyond Section 3",
        "q3 and p3 written in the paper's notation",
        f"margins totalling at most 2, three larger samples, and allele counts to size 3, {_AT}",
        lambda _: [partial(_in_notation, 3, of_counts) for of_counts in (False, True)],
    ),
]
