"""What ``fit`` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from symbolic_asf.inference.presenting import Data, Presented
from symbolic_asf.model.states import Sample


class Curve(NamedTuple):
    """Log likelihoods and their standard errors, at increasing values of ρ that end at infinity."""

    rho: np.ndarray
    log_likelihood: np.ndarray
    standard_error: np.ndarray


def _rate(value: float) -> str:
    return f"{value:.0f}" if 100 <= value < 1e6 else f"{value:.3g}"


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Presented):
    """The maximum-likelihood ρ, which may be 0 or infinite, and its likelihood-ratio interval.

    ``interval`` is where ``curve`` is above ``threshold``, and ``log_likelihood`` is the value at
    ``rho``. ``points`` are the values that were computed, by the ``method`` named. ``rho_error``
    is the Monte Carlo error of ``rho``, or ``None`` if particles put that at an end; it says
    nothing of how far the truth may be. ``estimated`` names each θ that came from the sample.
    ``seed`` repeats a fit by particles, and is ``None`` for an exact one.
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
