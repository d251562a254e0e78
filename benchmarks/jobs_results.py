"""Working with a result. Each time is of the step alone, without the ``solve`` before it."""

from functools import partial

import sympy
from jobs import Job

import symbolic_asf as asf
from symbolic_asf import Sample, rho, theta_A, theta_B

_FOUR = partial(asf.solve, Sample(c=4))


def _asymmetry() -> sympy.Expr:
    """q(0, 0, 3) less its mirror image. As ``solve`` writes it, that would cancel at sight."""
    top, bottom = sympy.fraction(asf.solve(Sample(c=3)))
    three = sympy.collect(top.expand(), theta_A) / bottom
    difference = three - three.xreplace({theta_A: theta_B, theta_B: theta_A})
    assert difference != 0
    return difference


JOBS = {
    "diff": Job("`diff` of q(0, 0, 4) in ρ", lambda x: asf.diff(x, rho), 5, given=_FOUR),
    "limit": Job(
        "`limit` of q(0, 0, 4) at ρ = ∞", lambda x: asf.limit(x, rho, sympy.oo), 2, given=_FOUR
    ),
    "simplify": Job(
        "`subs` of θA = 1 in q(0, 0, 4), then `simplify`",
        lambda x: asf.simplify(x.subs(theta_A, 1)),
        2,
        given=_FOUR,
    ),
    "cancel": Job(
        "`simplify` of q(0, 0, 3) less itself with θA and θB swapped, against `sympy.cancel`",
        asf.simplify,
        100,
        sympy.cancel,
        given=_asymmetry,
    ),
}
