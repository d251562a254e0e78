"""What ``fit`` returns: the estimate of ρ, its interval, and the likelihood curve behind them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from symbolic_asf.inference.presenting import Data, Presented
from symbolic_asf.model.states import Sample


class Curve(NamedTuple):
    """The log likelihood at a list of values of ρ.

    Attributes:
        rho: The values of ρ. They increase, and the last is infinity.
        log_likelihood: The natural log of the probability of the ordered sample at each.
        standard_error: The numerical error of each log likelihood.
    """

    rho: np.ndarray
    log_likelihood: np.ndarray
    standard_error: np.ndarray


def _rate(value: float) -> str:
    return f"{value:.0f}" if 100 <= value < 1e6 else f"{value:.3g}"


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Presented):
    """The maximum-likelihood ρ and its likelihood-ratio interval, as ``fit`` returns them.

    Attributes:
        sample: The sample that was fitted.
        rho: The estimate, which may be 0 or infinite.
        rho_error: The Monte Carlo error of ``rho``, or ``None`` if particles put the estimate at 0
            or at infinity. This says nothing of how far away the true ρ may be.
        interval: The least and the greatest ρ at which the curve reaches ``threshold``.
        level: The confidence level of the interval.
        log_likelihood: The log likelihood at ``rho``.
        threshold: The log likelihood at the ends of the interval.
        theta_A: The mutation rate used at locus A.
        theta_B: The mutation rate used at locus B.
        estimated: The names of the mutation rates that were estimated from the sample.
        method: "exact" or "particles": how the likelihood was computed.
        curve: The smooth log likelihood, from ρ = 0 to infinity.
        points: The values that were computed, and to which the curve was fitted. With particles,
            those far below the peak are rough.
        reliable: False if the Monte Carlo errors near the peak cannot be trusted.
        seed: Give this to ``fit`` to repeat the result. It is ``None`` for an exact fit.
        notes: Sentences on anything unusual, such as an interval with no upper end.

    >>> import symbolic_asf as asf
    >>> found = asf.fit(Sample(c=[[3, 0], [0, 3]]))
    >>> found.rho, found.method, found.estimated
    (0.0, 'exact', ('theta_A', 'theta_B'))
    """

    sample: Sample
    rho: float
    rho_error: float | None
    interval: tuple[float, float]
    level: float
    log_likelihood: float
    threshold: float
    theta_A: float
    theta_B: float
    estimated: tuple[str, ...]
    method: Literal["exact", "particles"]
    curve: Curve
    points: Curve
    reliable: bool
    seed: int | None
    notes: tuple[str, ...]

    def _counts(self) -> tuple[int, int, int, int]:
        a, b, c = self.sample.totals
        K, L = (sum(map(bool, margin)) for margin in self.sample.margins)
        return a + b + c, a + b, K, L

    def _theta_row(self, name: str, value: float, alleles: int) -> tuple[str, str]:
        source = f"Ewens' estimate from {alleles} alleles" if name in self.estimated else "given"
        return name, f"{value:.6g} ({source})"

    def _rows(self) -> list[tuple[str, ...]]:
        n, partly, K, L = self._counts()
        error = _rate(float(f"{self.rho_error or 0:.1g}"))
        noise = f" (Monte Carlo error {error})" if self.rho_error else ""
        how = "exact values" if self.method == "exact" else f"particles, seed {self.seed}"
        return [
            ("rho", _rate(self.rho) + noise),
            (f"{100 * self.level:g}% interval", " to ".join(map(_rate, self.interval))),
            self._theta_row("theta_A", self.theta_A, K),
            self._theta_row("theta_B", self.theta_B, L),
            ("sample", f"{n} gametes, {partly} partly typed; {K} alleles at A and {L} at B"),
            ("likelihood", how + " (unreliable)" * (not self.reliable)),
        ]

    def _sentences(self) -> tuple[str, ...]:
        return self.notes

    def _data(self) -> dict[str, Data]:
        n, partly, K, L = self._counts()
        data: dict[str, Data] = {}
        for name, value in vars(self).items():
            if isinstance(value, Curve):
                data[name] = {key: x.tolist() for key, x in value._asdict().items()}
            elif name != "sample":
                data[name] = list(value) if isinstance(value, tuple) else value
        return data | {"gametes": n, "partly_typed": partly, "alleles": [K, L]}
