"""What ``verify`` returns: a verdict on each claim, as a table for a terminal or a notebook."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import overload

from symbolic_asf.verification.outcomes import Counterexample

HOLDS, FAILS, MISPRINT = "holds", "FAILS", "known misprint"
_HEADINGS = ("claim", "where", "statement", "evidence", "cases", "verdict")
_COLOURS = {HOLDS: "#1a7f37", FAILS: "#cf222e", MISPRINT: "#9a6700"}


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows of text in columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


@dataclass(frozen=True, repr=False)
class ClaimResult:
    """What testing one claim found. It is true if the outcome is the expected one.

    ``holds`` is about the statement. ``ok`` is also true of a known misprint that was refuted.

    Attributes:
        id: The claim's name, as given to :func:`verify`.
        where: Its place in the paper.
        statement: What is claimed.
        evidence: "proved for all sizes", "exact on the listed cases" or "numerical".
        scope: Which cases were tested.
        misprint: Whether the statement is a misprint, which is expected to be refuted.
        cases: How many states were compared, or how many terms had to cancel in a proof.
        failures: How many of those failed.
        counterexample: The smallest state at which the statement is false, or ``None``.
        seconds: How long the test took.

    >>> import symbolic_asf as asf
    >>> result = asf.verify("q0-proof")["q0-proof"]
    >>> result.verdict, result.evidence
    ('holds', 'proved for all sizes')
    """

    id: str
    where: str
    statement: str
    evidence: str
    scope: str
    misprint: bool
    cases: int
    failures: int
    counterexample: Counterexample | None
    seconds: float

    @property
    def holds(self) -> bool:
        """Whether there were cases, and the statement held in all of them."""
        return self.cases > 0 and not self.failures

    @property
    def ok(self) -> bool:
        """Whether the outcome is the expected one."""
        return self.counterexample is not None if self.misprint else self.holds

    @property
    def verdict(self) -> str:
        """``"holds"``, ``"known misprint"`` or ``"FAILS"``."""
        return FAILS if not self.ok else MISPRINT if self.misprint else HOLDS

    @property
    def detail(self) -> str:
        """Why the verdict is not ``"holds"``."""
        if self.counterexample is not None:
            counts = f"{self.failures:,} of {self.cases:,} cases"
            return f"refuted in {counts}; the smallest is {self.counterexample}"
        if self.failures and not self.evidence.startswith("proved"):
            return f"it fails in {self.failures:,} of {self.cases:,} cases"
        if self.failures:
            return f"the proof does not close: {self.failures:,} terms or cases are left over"
        if not self.cases:
            return "no case was tested"
        return "this misprint should have been refuted, and was not" if self.misprint else ""

    def cells(self) -> tuple[str, ...]:
        """This claim's line in the table: id, place, statement, evidence, cases and verdict.

        >>> import symbolic_asf as asf
        >>> asf.verify("q0-proof")[0].cells()[:2]
        ('q0-proof', 'Prop 3.1')
        """
        return self.id, self.where, self.statement, self.evidence, f"{self.cases:,}", self.verdict

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return "  ".join(self.cells()) + (self.detail and f"\n  {self.detail}")

    def _repr_html_(self) -> str:
        return Verification([self])._repr_html_()


class Verification(Sequence[ClaimResult]):
    """The results of :func:`verify`, looked up by position or by a claim's id.

    It is true if nothing failed, so ``assert verify()`` is a complete test.

    Args:
        results: A ``ClaimResult`` for each claim that was tested.

    >>> import symbolic_asf as asf
    >>> results = asf.verify(["q0-proof", "q1-proof"])
    >>> results.ok, results["q1-proof"].verdict, results.failures
    (True, 'holds', [])
    """

    def __init__(self, results: Iterable[ClaimResult]) -> None:
        self.results = list(results)

    @overload
    def __getitem__(self, key: int | str) -> ClaimResult: ...
    @overload
    def __getitem__(self, key: slice) -> list[ClaimResult]: ...
    def __getitem__(self, key: int | str | slice) -> ClaimResult | list[ClaimResult]:
        if isinstance(key, str):
            return {result.id: result for result in self.results}[key]
        return self.results[key]

    def __len__(self) -> int:
        return len(self.results)

    @property
    def failures(self) -> list[ClaimResult]:
        """The claims that failed. Known misprints are not among them."""
        return [result for result in self if not result.ok]

    @property
    def ok(self) -> bool:
        """Whether there were claims, and none failed."""
        return len(self) > 0 and not self.failures

    def __bool__(self) -> bool:
        return self.ok

    def summary(self) -> str:
        """How many claims hold, how many of those are proved, and how many failed.

        If a test of the prover itself failed, no claim counts as proved.

        >>> import symbolic_asf as asf
        >>> asf.verify("q0-proof").summary()
        'Claims that hold: 1 (1 proved for all sizes). Known misprints refuted: 0. Failures: 0.'
        """
        held = [result for result in self if result.verdict == HOLDS]
        proved = f"{sum(x.evidence.startswith('proved') for x in held)} proved for all sizes"
        if any(result.id.startswith("kernel-") for result in self.failures):
            proved = "none proved, since the prover failed its own tests"
        misprints = sum(result.verdict == MISPRINT for result in self)
        return (
            f"Claims that hold: {len(held)} ({proved}). "
            f"Known misprints refuted: {misprints}. Failures: {len(self.failures)}."
        )

    def __repr__(self) -> str:
        lines = aligned([_HEADINGS, *(result.cells() for result in self)])
        details = [f"\n{x.id} ({x.verdict}): {x.detail}" for x in self if x.detail]
        return "\n".join([*lines, *details, "", self.summary()])

    def _repr_html_(self) -> str:
        def row(tag: str, cells: Sequence[str], title: str = "", colour: str = "inherit") -> str:
            styles = ["text-align:left"] * 4 + [
                "text-align:right",
                f"text-align:left;color:{colour}",
            ]
            entries = (
                f'<{tag} style="{s}">{html.escape(x)}</{tag}>'
                for x, s in zip(cells, styles, strict=True)
            )
            return f'<tr title="{html.escape(title)}">{"".join(entries)}</tr>'

        body = "".join(row("td", x.cells(), x.scope, _COLOURS[x.verdict]) for x in self)
        details = "".join(
            f"<p><b>{html.escape(x.id)}</b>: <code>{html.escape(x.detail)}</code></p>"
            for x in self
            if x.detail
        )
        table = f"<table><thead>{row('th', _HEADINGS)}</thead><tbody>{body}</tbody></table>"
        return f"{table}{details}<p>{self.summary()}</p>"
