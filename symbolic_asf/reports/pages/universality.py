"""The report on why the formulas for q0 and q1 hold under any model of mutation."""

from __future__ import annotations

import sympy

from symbolic_asf.formulas.api import q0, q1
from symbolic_asf.formulas.paper import first_orders
from symbolic_asf.model.counts import Move
from symbolic_asf.model.mutation import FiniteAlleles
from symbolic_asf.model.states import Sample
from symbolic_asf.recursions.base import Parameter
from symbolic_asf.recursions.paper.golding import recurrent_mutation
from symbolic_asf.reports import tex
from symbolic_asf.reports.document import Block, Display, Heading, Page
from symbolic_asf.reports.layout import confirm_equal, equation, equations, evidence, name
from symbolic_asf.reports.tex import Tex
from symbolic_asf.solvers.api import series
from symbolic_asf.verification.claims.extensions import parent_dependent, parent_independent
from symbolic_asf.verification.results import Verification


def _mutation_at_A() -> list[Tex]:
    """The terms in which allele i, which has label 0, comes from a parent t with label 1."""

    def is_typical(move: Move) -> bool:
        return all(step[1] == 0 for step in move.c) and [x[0] for x in move.a + move.c] == [0, 1]

    P = [[0, 0], [Tex.of("P^A_{ti}"), 0]]
    return [
        Tex.of(r"\theta_A")
        * tex.summed(
            "i,j,t" if x.move.c else "i,t", x.factor * x.weight * tex.moved("q", x.move, "t")
        )
        for x in recurrent_mutation(tex.counts(), P, P)
        if x.parameter == Parameter.THETA_A and is_typical(x.move)
    ]


def _confirmed_example(sample: Sample, model: FiniteAlleles, **thetas: object) -> Display:
    options: dict = {"model": model, **thetas}
    terms = series(sample, 1, **options)
    for term, formula in zip(terms, (q0, q1), strict=True):
        confirm_equal(term, formula(sample, **options), "an example of universality")
    return equations((f"q_{k}", sympy.latex(sympy.factor(x))) for k, x in enumerate(terms))


def page(verification: Verification) -> Page:
    """The report."""
    pair, triple, general = (
        Sample(c=[[1, 0], [0, 1]]),
        Sample(c=[[2, 0, 0], [0, 0, 1], [0, 0, 0]]),
        parent_dependent(0),
    )
    P_A, P_B = (
        sympy.latex(sympy.Matrix(P), fold_short_frac=True, mat_str="pmatrix", mat_delim="")
        for P in (general.P_A, general.P_B)
    )
    blocks: list[Block] = [
        """The formulas for [the limit](q0.md) and [the first order](q1.md) were derived for
        infinite alleles. They keep their form under any model with finitely many alleles, which the
        paper calls universality.""",
        Heading("Statement"),
        """Let a mutation at locus A turn allele $t$ into allele $i$ with probability $P^A_{ti}$,
        and likewise at B. The only condition is that each allele can reach every other. The terms
        of [the recursion](recursion.md) for mutation at A become""",
        equation(r"M^A q", _mutation_at_A()),
        """The paper remarks that the first two terms keep their form, with $Q^A$ and $Q^B$ now the
        one-locus probabilities of this model:""",
        equations(
            [("q_0", first_orders.q0(tex.notation())), ("q_1", first_orders.q1(tex.notation()))]
        ),
        Heading("Steps"),
        r"""**1. The limit.** The terms in $\rho$ do not involve mutation, so $q_0$ again depends
        only on the margins, the counts of the alleles at each locus alone. On such a function,
        $M^A$ is the mutation term of the one-locus recursion for the margin $\mathbf{a} +
        \mathbf{c}_A$. At $c = 0$ the equation is therefore the sum of the two one-locus recursions,
        and their product solves it.""",
        r"""**2. Mutation cancels from the first order.** Each linked gamete adds $f = R q_0 / c$ to
        $q_1$, where $R$ is the part of the recursion that has no $\rho$. In $R q_0$, replace the
        mutation terms by what the one-locus recursions say they equal. Only coalescence terms
        remain, and those do not depend on the model. So $f$ is (5.7) unchanged.""",
        r"""**3. The rest is as before.** The sums over subsamples in [the first order](q1.md) keep
        the margins fixed, and so do not depend on the model. At $c = 0$, $q_1$ obeys the equations
        of step 1, but starts from 0 at the smallest samples. A mutation now keeps the size of a
        sample, so the equations of one size form a linear system. That system has only one
        solution, which is therefore 0.""",
        r"""The argument does not extend to $q_2$. In $R q_1$ a mutation changes the $c_{ij}$ as
        well as the margins, so the second order depends on the model.""",
        Heading("Worked examples"),
        rf"""First take two alleles at each locus, and parent-independent mutation. Whatever its
        parent, a mutant has the first allele with the probability $\pi_{{A1}}$ at A and
        $\pi_{{B1}}$ at B. At ${name("", pair)}$, the closed forms and the recursion both give""",
        _confirmed_example(pair, parent_independent(2, 2)),
        "For a model that is not parent-independent, take",
        Display([rf"P^A = {P_A}, \quad P^B = {P_B}"]),
        rf"with $\theta_A = 1$ and $\theta_B = 2$. At ${name('', triple)}$ both give",
        _confirmed_example(triple, general, theta_A=1, theta_B=2),
        *evidence(verification, ["universality-pim", "universality"]),
        """Steps 1 to 3 are an argument on paper, for every model. A machine has checked their
        result only on the listed cases.""",
    ]
    return Page("universality", "Universality: other mutation models", blocks)
