"""``verify`` and ``claims``: testing the paper's statements, and this package's own, by name."""

from __future__ import annotations

import difflib
import time
from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial

from symbolic_asf.arguments import is_listing
from symbolic_asf.docstrings import with_shared_arguments
from symbolic_asf.errors import InputError
from symbolic_asf.running.parallel import completed, workers
from symbolic_asf.running.progress import progress
from symbolic_asf.verification.claims import CLAIMS
from symbolic_asf.verification.claims.base import Claim, Task
from symbolic_asf.verification.outcomes import Outcome
from symbolic_asf.verification.results import ClaimResult, Verification


def claims() -> list[Claim]:
    """List the statements that :func:`verify` can test.

    Returns:
        Each ``Claim``, in the order of the paper, with its ``id``, its place and its statement.

    >>> claims()[0]
    <claim ewens-unordered, Prop 2.1, (2.1): Ewens' formula for an unordered sample>
    """
    return list(CLAIMS)


def _selected(wanted: str | Iterable[str] | None, thorough: bool) -> list[Claim]:
    if wanted is None:
        return [claim for claim in CLAIMS if thorough or not claim.thorough_only]
    by_id = {claim.id: claim for claim in CLAIMS}
    given = wanted if is_listing(wanted) or isinstance(wanted, set) else [wanted]
    names = [x.id if isinstance(x, Claim) else str(x) for x in given]
    if not names:
        raise InputError("no claim was named; leave the list out to verify them all")
    for name in names:
        if name not in by_id:
            near = difflib.get_close_matches(name, by_id)
            hint = f" (did you mean {' or '.join(near)}?)" if near else ""
            raise InputError(f"there is no claim {name!r}{hint}; claims() or --list shows them")
    return [by_id[name] for name in dict.fromkeys(names)]


def _timed(task: Task) -> tuple[Outcome, float]:
    start = time.perf_counter()
    return task(), time.perf_counter() - start


@with_shared_arguments
def verify(
    claims: str | Iterable[str] | None = None,
    *,
    thorough: bool = False,
    jobs: int | None = None,
    executor: Executor | None = None,
) -> Verification:
    """Test each formula and each step of the paper against the recursion, and run the proofs.

    Args:
        claims: The id of a claim, or a list of ids, as :func:`claims` shows them. Left out, all
            claims are tested but a few slow ones.
        thorough: Whether to try larger samples, and to add the slow claims, such as the paper's
            own numerical check.

    Returns:
        A ``Verification``, with a verdict for each claim. It is true if none fails.

    >>> result = verify(["q1-proof", "sigma-as-printed"])
    >>> result.ok, result["sigma-as-printed"].counterexample.state
    (True, Sample(b=1, c=2))
    """
    chosen = _selected(claims, thorough)
    work = [(claim, task) for claim in chosen for task in claim.tasks(claim.sizes[bool(thorough)])]
    outcomes, seconds = dict.fromkeys(chosen, Outcome()), dict.fromkeys(chosen, 0.0)
    with workers(jobs, executor) as pool, progress("Verifying", len(work)) as advance:
        tasks = [partial(_timed, task) for _, task in work]
        for position, (outcome, spent) in completed(tasks, pool):
            outcomes[work[position][0]] += outcome
            seconds[work[position][0]] += spent
            advance()
    return Verification(
        ClaimResult(
            claim.id,
            claim.where,
            claim.statement,
            str(claim.evidence),
            claim.scope_at(thorough or claim.thorough_only),
            claim.misprint,
            outcome.cases,
            outcome.failures,
            outcome.counterexample,
            seconds[claim],
        )
        for claim, outcome in outcomes.items()
    )
