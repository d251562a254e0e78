"""Deriving and proving, and the third order."""

from functools import partial

from jobs import BALANCED, THETAS, Job, approximation

import symbolic_asf as asf


def _derived_and_proved(order: int) -> None:
    """``derive`` ends with the induction. ``prove`` then checks the formula as it is printed."""
    assert asf.prove(asf.derive(order).as_expr(), order)


def _derived(order: int) -> int:
    return len(asf.derive(order, budget=None).short_form())


JOBS = {
    "derive-2": Job(
        "`derive(2)`, then `prove` of its `as_expr()`", partial(_derived_and_proved, 2), 3
    ),
    "derive-3": Job(
        "`derive(3)`, then `prove` of its `as_expr()`", partial(_derived_and_proved, 3), 45
    ),
    **{
        f"derive-{order}": Job(
            f"`derive({order})`, with its proof and short form", partial(_derived, order)
        )
        for order in (4, 5)
    },
    "q3": Job(
        "Exact q3 of [[6, 4], [4, 6]], against `series`",
        partial(asf.q3, BALANCED, **THETAS),
        100,
        lambda: asf.series(BALANCED, 3, **THETAS)[3],
    ),
    "q4": Job(
        "The first value of `derive(4)`, at [[6, 4], [4, 6]], against `series`",
        lambda formula: formula(BALANCED, **THETAS),
        10,
        lambda _: asf.series(BALANCED, 4, **THETAS)[4],
        given=partial(asf.derive, 4),
    ),
    "third-1000": approximation(1000, 5, order=3),
    "third-10000": approximation(10_000, order=3),
}
