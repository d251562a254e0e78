"""The statements that are false as the paper prints them, because of a misprint.

Each is tested like any other claim, but passes only if a counterexample is found. The corrected
statements are in ``theorems``, ``steps_q`` and ``steps_p``, and ``derivations/misprints.md``
explains each correction.
"""

from functools import partial

from symbolic_asf.verification.claims.base import about_counts, about_samples
from symbolic_asf.verification.claims.steps_p import step_5_16
from symbolic_asf.verification.claims.steps_q import sigma_as_a_sum
from symbolic_asf.verification.claims.theorems import sigma_sides

CLAIMS = [
    about_samples(
        "sigma-as-printed",
        "Appendix",
        "sigma without the factors delta(a_i, 0), delta(b_j, 0)",
        partial(sigma_sides, True),
        misprint=True,
    ),
    about_samples(
        "sigma-sum-as-printed",
        "Section 5.4",
        "sigma as the sum of E[g], without 1/m",
        partial(sigma_as_a_sum, False),
        misprint=True,
        sizes=(3, 4),
    ),
    about_counts(
        "5.16-as-printed",
        "(5.16)",
        "(5.16) if its stray c is read as free; at c = 0 it holds",
        partial(step_5_16, True),
        misprint=True,
    ),
]
