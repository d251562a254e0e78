"""A smooth log likelihood of ρ, from 0 to infinity, through values that may have errors.

The curve is a sum of Chebyshev polynomials, in a variable that runs from −1 at ρ = 0 to 1 at
ρ = ∞. Few terms are needed, for this reason. The likelihood is a ratio of polynomials in ρ, whose
poles lie roughly between −n² and −1 for n gametes. Take away the term that sends its log to −∞ at
ρ = 0, if the sample needs recombination. What is left is analytic in log((ρ + low) / (ρ + high))
up to both ends, so its Chebyshev coefficients in that variable fall geometrically.

The coefficients get a normal prior that falls in the same way, with the size and the rate that
make the given values most likely. The posterior then holds the Monte Carlo error and the error of
interpolation together, and lets values at neighbouring ρ correct each other's noise.
"""

from __future__ import annotations

import math
from itertools import product

import numpy as np
from numpy.polynomial import chebyshev

from symbolic_asf.inference.fit_result import Curve

_LOW = 0.2
_NODES, _DEGREE = 25, 36
_NEAR_ZERO = 1e-9  # stands for ρ = 0 where the sample is impossible there
_ROUNDING = 1e-8  # the error of an exact value
_SIZES, _DECAYS = np.geomspace(1e-3, 1e5, 17), np.geomspace(1.2, 4, 10)
_FINE = np.linspace(-1, 1, 4001)
_SURELY = 2.5  # standard errors
_DRAWS = 400


class Scale:
    """Positions from −1 to 1 for ρ from 0 to infinity, for n gametes that force recombinations."""

    def __init__(self, n: int, forced: int) -> None:
        self.high, self.forced = 10 + n * n / 4, forced
        self._span = math.log(self.high / _LOW)

    def rho(self, position: np.ndarray) -> np.ndarray:
        """ρ at each position."""
        with np.errstate(divide="ignore"):
            rise, fall = (np.expm1(self._span * x / 2) for x in (1 + position, position - 1))
            return np.asarray(_LOW * rise / np.abs(fall))

    def position(self, rho: np.ndarray) -> np.ndarray:
        """The inverse of :meth:`rho`."""
        return np.asarray(1 - 2 * np.log1p((self.high - _LOW) / (rho + _LOW)) / self._span)

    def singular_part(self, rho: np.ndarray) -> np.ndarray:
        """The term that takes log q to −∞ at ρ = 0."""
        with np.errstate(divide="ignore"):
            return -self.forced * np.log1p(_LOW / rho) if self.forced else np.zeros_like(rho)

    def nodes(self) -> list[float]:
        """Where to compute the likelihood first: Chebyshev's points, with both ends."""
        rhos = [float(f"{x:.3g}") for x in self.rho(chebyshev.chebpts2(_NODES))]
        return [_NEAR_ZERO if self.forced else 0.0, *rhos[1:]]


class Smooth:
    """The curve that is fitted to log likelihoods at some values of ρ, which end at infinity."""

    def __init__(self, scale: Scale, points: Curve) -> None:
        rhos, values, errors = *points[:2], np.hypot(points.standard_error, _ROUNDING)
        self.scale, self._base = scale, values[-1]
        design = chebyshev.chebvander(scale.position(rhos), _DEGREE)
        data = np.c_[design, values - self._base - scale.singular_part(rhos)] / errors[:, None]

        def posterior(size: float, decay: float) -> tuple[float, np.ndarray]:
            prior = size / decay ** np.arange(_DEGREE + 1)
            stacked = np.r_[data * np.r_[prior, 1], np.eye(_DEGREE + 1, _DEGREE + 2)]
            triangle = np.asarray(np.linalg.qr(stacked, mode="r"))
            *pivots, misfit = np.abs(triangle.diagonal())
            return np.log(pivots).sum() + misfit**2 / 2, triangle[:-1] / np.r_[prior, 1]

        _, best = min((posterior(*x) for x in product(_SIZES, _DECAYS)), key=lambda x: x[0])
        self._root = np.linalg.inv(best[:, :-1])  # times its transpose, the covariance
        self._coefficients = self._root @ best[:, -1]

    def value(self, position: np.ndarray) -> np.ndarray:
        """The log likelihood."""
        smooth = chebyshev.chebval(position, self._coefficients)
        return np.asarray(self._base + smooth + self.scale.singular_part(self.scale.rho(position)))

    def _noise(self, position: np.ndarray) -> np.ndarray:
        """How the value at each position depends on independent standard normal errors."""
        return np.asarray(chebyshev.chebvander(position, _DEGREE) @ self._root)

    def error(self, position: np.ndarray) -> np.ndarray:
        """The standard error of :meth:`value`."""
        return np.asarray(np.linalg.norm(self._noise(position), axis=-1))

    def peak(self) -> np.ndarray:
        """The position of the largest value."""
        best = int(self.value(_FINE).argmax())
        if best in (0, len(_FINE) - 1):
            return np.asarray(_FINE[best])
        nearby = np.linspace(_FINE[best - 1], _FINE[best + 1], 2001)
        return np.asarray(nearby[self.value(nearby).argmax()])

    def maximum(self) -> np.ndarray:
        """The peak, or an end if the peak is no higher than that by more than noise can explain."""
        peak = self.peak()
        for end in sorted(np.array([-1.0, 1.0]), key=lambda x: -self.value(x)):
            noise = np.linalg.norm(self._noise(peak) - self._noise(end))
            if self.value(peak) - self.value(end) <= _SURELY * noise + 10 * _ROUNDING:
                return np.asarray(end)
        return peak

    def peak_error(self) -> float:
        """The standard error of ρ at the peak: half the central 68% of curves drawn at random."""
        draws = np.random.default_rng(0).standard_normal((_DEGREE + 1, _DRAWS))
        curves = self.value(_FINE)[:, None] + self._noise(_FINE) @ draws
        best = curves.argmax(axis=0)
        # A sharp peak moves by less than a step of the grid: a parabola places it between steps.
        inner = best.clip(1, len(_FINE) - 2)
        left, middle, right = (curves[inner + k, np.arange(_DRAWS)] for k in (-1, 0, 1))
        with np.errstate(all="ignore"):
            shift = np.nan_to_num((right - left) / (4 * middle - 2 * left - 2 * right))
        peaks = _FINE[best] + np.where(best == inner, shift, 0) * (_FINE[1] - _FINE[0])
        low, high = self.scale.rho(np.quantile(peaks, [0.16, 0.84]))
        return float(high - low) / 2 if high < math.inf else math.inf

    def contenders(self, drop: float) -> np.ndarray:
        """The positions at which the true curve may be within ``drop`` of its maximum."""
        grid = np.union1d(_FINE, self.peak())
        values, doubts = self.value(grid), _SURELY * self.error(grid)
        return np.asarray(grid[values + doubts >= (values - doubts).max() - drop])

    def above(self, height: float) -> list[tuple[float, float]]:
        """The stretches of ρ where the curve is at least ``height``, which the peak must be."""
        grid = np.union1d(_FINE, self.peak())
        inside = self.value(grid) >= height
        ends = [-1.0] * int(inside[0])
        for k in np.flatnonzero(np.diff(inside)):
            left, right = grid[k : k + 2]
            for _ in range(40):
                middle = (left + right) / 2
                same = (self.value(middle) >= height) == inside[k]
                left, right = (middle, right) if same else (left, middle)
            ends.append(right)
        rhos = self.scale.rho(np.array(ends + [1.0] * int(inside[-1]))).tolist()
        return list(zip(rhos[::2], rhos[1::2], strict=True))
