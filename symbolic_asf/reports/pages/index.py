"""The first page of the reports, which lists the others and gives the verdict on each claim."""

from __future__ import annotations

from symbolic_asf.reports.document import Block, Heading, Items, Page, Table
from symbolic_asf.verification.results import Verification
from symbolic_asf.verification.runner import claims


def page(verification: Verification, pages: list[Page]) -> Page:
    """The index."""
    rows = [(f"`{x.id}`", *x.cells()[1:]) for x in verification]
    thorough = " and ".join(f"`{claim.id}`" for claim in claims() if claim.thorough_only)
    head = "Claim", "In the paper", "Statement", "Evidence", "Cases", "Verdict"
    blocks: list[Block] = [
        """These reports derive and test the results of P. A. Jenkins and Y. S. Song, An asymptotic
        sampling formula for the coalescent with recombination, Annals of Applied Probability 20
        (2010), 1005–1028. The paper expands the probability of a sample of gametes at two loci in
        powers of the inverse recombination rate, as $q = q_0 + q_1 / \\rho + q_2 / \\rho^2 +
        \\cdots$. Start with the first report, which sets out the notation.""",
        """Equation numbers are the paper's. Each displayed formula is computed, or
        typeset from the code that is tested, when `symbolic-asf report` runs.""",
        Items([f"[{x.title}]({x.name}.md)" for x in pages]),
        Heading("Verdicts"),
        verification.summary(),
        """A **claim** is one statement, with the code that tests it. A claim that is **proved for
        all sizes** is an identity that is shown with the counts as symbols. One that is **exact on
        the listed cases** was tested on many samples in exact arithmetic, which is not a proof.
        Each report ends by listing the cases of its claims.""",
        Table(head, rows, (0.23, 0.13, 0.29, 0.17, 0.08, 0.1)),
        f"`symbolic-asf verify --thorough` tests more samples, and adds the claims {thorough}.",
    ]
    return Page("README", "Derivations", blocks)
