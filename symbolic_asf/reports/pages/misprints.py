"""The report on the paper's misprints, each with the smallest sample at which it matters."""

from __future__ import annotations

from functools import partial

import sympy

from symbolic_asf.formulas.api import q0
from symbolic_asf.formulas.paper import sigma
from symbolic_asf.model.states import Sample
from symbolic_asf.reports import tex
from symbolic_asf.reports.document import Block, Heading, Page
from symbolic_asf.reports.layout import confirm_equal, equations, evidence, name
from symbolic_asf.reports.pages.q2 import term_numbers
from symbolic_asf.reports.pages.shared import term_values
from symbolic_asf.verification.results import ClaimResult, Verification

_printed_terms = partial(sigma.sigma_terms, as_printed=True)


def _refutation(result: ClaimResult, true: str, printed: str) -> list[Block]:
    example = result.counterexample
    assert example is not None  # or the claim would have failed, and no report be written
    values = zip(
        (true, printed, "difference"),
        (example.expected, example.actual, example.difference),
        strict=True,
    )
    return [
        f"""The printed form fails in {result.failures:,} of the {result.cases:,} cases tried. The
        smallest failure is at ${name("", example.state)}$:""",
        equations((rf"\text{{{label}}}", sympy.latex(x)) for label, x in values),
    ]


def _section_on_sigma(result: ClaimResult) -> list[Block]:
    s, numbers = tex.notation(), term_numbers()
    right, wrong = sigma.sigma_terms(s), _printed_terms(s)
    changed = [key for key in right if right[key]() != wrong[key]()]
    assert result.counterexample is not None
    state = result.counterexample.state
    assert isinstance(state, Sample)
    true, printed = (term_values(terms, state) for terms in (sigma.sigma_terms, _printed_terms))
    gaps = {key: sympy.factor((true[key] - printed[key]) * q0(state)) for key in changed}
    confirm_equal(sum(gaps.values()), result.counterexample.difference, "the misprint in sigma")
    return [
        Heading(r"The Appendix: a missing delta in $\sigma$"),
        r"""The Appendix has the Kronecker delta $\delta_{c_{i\cdot},2}$ in two terms, and
        $\delta_{c_{\cdot j},2}$ in two others. Numbered as in [the report on the second
        order](q2.md), they are printed as""",
        equations((numbers[key], wrong[key]()) for key in changed),
        r"""These deltas stand for a mutation that is possible only when an allele occurs exactly
        twice at its locus. Half-typed gametes count too, so the condition needs $a_i = 0$ as well,
        or $b_j = 0$ at locus B. The correct terms are""",
        equations((numbers[key], right[key]()) for key in changed),
        *_refutation(result, "from the recursion", "as printed"),
        "The whole difference there comes from these corrections:",
        equations(
            (f"{numbers[key]} - {numbers[key]}^{{\\text{{printed}}}}", sympy.latex(x))
            for key, x in gaps.items()
            if x
        ),
        r"""The added deltas are 1 when $\mathbf{a} = \mathbf{b} = \mathbf{0}$, so fully typed
        samples are not affected. The corrected form is [proved](proofs.md) for every sample.""",
    ]


def page(verification: Verification) -> Page:
    """The report."""
    blocks: list[Block] = [
        r"""Testing each equation of the paper against the exact recursion found four misprints. One
        changes a result: the formula for $\sigma$, which is a part of [the second order](q2.md), is
        wrong for some samples with half-typed gametes. The other three are slips in the text, and
        change no result.""",
        *_section_on_sigma(verification["sigma-as-printed"]),
        Heading("Section 5.4: a missing $1/m$"),
        r"""The text gives $\sigma$ as the sum over $m$ of the mean of $g$ in a random subsample of
        $m$ linked gametes, where $g$ is the right-hand side of (5.12). But the left side of (5.12)
        has the factor $c$, which must be divided out as it is in (5.7). So each mean needs the
        factor $1/m$.""",
        *_refutation(verification["sigma-sum-as-printed"], "from the recursion", "as printed"),
        "The Appendix itself agrees with the sum that has the factor.",
        Heading("Equation (5.16): a stray $c$"),
        """The equation is for $c = 0$, but one term is printed as $p_0(a, b - 1, c; k, l)$. It
        should be $p_0(a, b - 1, 0; k, l)$. Read with $c = 0$, the printed form is right. It
        is refuted only if that $c$ is read as free, which is what the claim tests.""",
        *_refutation(verification["5.16-as-printed"], "left side", "right side"),
        Heading("Definition 3.1: an index"),
        """The total of the $b_j$ is written as a sum over $i$. That is only the name of an index,
        so there is nothing to test.""",
        *evidence(
            verification,
            [
                "sigma-as-printed",
                "sigma",
                "sigma-proof",
                "sigma-sum-as-printed",
                "sigma-sum",
                "5.16-as-printed",
                "5.16",
            ],
        ),
    ]
    return Page("misprints", "Misprints in the paper", blocks)
