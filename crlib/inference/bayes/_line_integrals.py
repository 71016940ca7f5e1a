"""The distribution function of a quantity, by integrating along lines.

An indicator has a jump, which ruins quadrature. So the standard normal variables are rotated to
make one of them point the way in which the quantity grows. Along that one the probability is a
difference of normal tail areas, exactly; over the others it is smooth.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy

from crlib import _rules
from crlib._typing import Array
from crlib.inference.bayes._posterior_map import PosteriorMap, odds
from crlib.models._estimands import Estimand
from crlib.models._point import evaluate

_REACH = 8.5
_POINTS = 60_000
#: Turns four evenly spaced values, at −1, 0, 1 and 2, into the coefficients of their cubic.
_CUBIC = np.linalg.inv(np.vander([-1.0, 0, 1, 2], increasing=True))


class LineIntegrals:
    """A quantity, on its link scale, along parallel lines through the posterior."""

    def __init__(self, exact: PosteriorMap, active: Sequence[int], quantity: Estimand) -> None:
        d = len(active)
        direction: Array = np.ones(1)
        if d > 1:
            z = np.random.default_rng(0).standard_normal((512, d))
            y = evaluate(quantity.linked, exact.kept("bearing", active, lambda: odds(z)))
            _, which, ties = np.unique(y, return_inverse=True, return_counts=True)
            scores = scipy.special.ndtri((np.cumsum(ties) - ties / 2)[which] / len(y))
            direction = np.linalg.lstsq(z, scores)[0]
        basis = np.linalg.qr(direction[:, None], mode="complete")[0]
        offsets, log_weights = _rules.across(d - 1)
        matter = log_weights > -30
        offsets, self._weights = offsets[matter], np.exp(log_weights[matter])
        self._s = np.linspace(-_REACH, _REACH, np.clip(_POINTS // len(offsets), 69, 1701))
        z = (offsets @ basis[:, 1:].T)[:, None] + self._s[:, None] * basis[:, 0]
        points = exact.points(active, odds(z.reshape(-1, d)))
        self._y = evaluate(quantity.linked, points).reshape(len(offsets), -1)
        # A rough inverse, to bracket the true one.
        mass = np.outer(self._weights, np.exp(-(self._s**2) / 2)).ravel()
        order = np.argsort(self._y, axis=None)
        self._sorted, self._below = self._y.ravel()[order], np.cumsum(mass[order]) / mass.sum()
        self._finite = self._sorted[np.isfinite(self._sorted)]

    def cross(self, y: float) -> tuple[float, float]:
        """Return the probability of ``y`` or less, and the density there."""
        under = self._y <= y
        line, i = np.nonzero(under[:, :-1] != under[:, 1:])
        near = self._y[line[:, None], np.clip(i[:, None] + np.arange(-1, 3), 0, len(self._s) - 1)]
        rise = near[:, 2] - near[:, 1]
        t = straight = np.where(np.isfinite(rise), (y - near[:, 1]) / rise, 0.5)
        c0, c1, c2, c3 = _CUBIC @ (near - y).T
        for _ in range(3):
            slope = c1 + t * (2 * c2 + 3 * t * c3)
            t = t - (c0 + t * (c1 + t * (c2 + t * c3))) / slope
        smooth = (np.abs(t - straight) < 0.25) & (np.abs(slope / rise - 1) < 0.9)
        step = self._s[1] - self._s[0]
        s = self._s[i] + step * np.where(smooth, t, straight)
        weights = self._weights[line]
        signed = np.where(under[line, i], weights, -weights)
        probability = self._weights @ under[:, -1] + signed @ scipy.special.ndtr(s)
        density = weights @ (np.exp(-(s**2) / 2) / np.abs(np.where(smooth, slope, rise)))
        return float(np.clip(probability, 0, 1)), float(density * step / np.sqrt(2 * np.pi))

    def quantile(self, p: float) -> float:
        """Return the value with probability ``p`` below it."""
        if p in (0, 1):
            return float(self._sorted[0 if p == 0 else -1])
        if not self._finite.size:
            return float(self._sorted[0 if p <= self.cross(0.0)[0] else -1])
        z, ends = scipy.special.ndtri(p), self._finite[[0, -1]]
        rough = np.searchsorted(self._below, scipy.special.ndtr([z - 0.3, z + 0.3]))
        low, high = np.clip(self._sorted[np.minimum(rough, len(self._sorted) - 1)], *ends)

        def miss(y: float) -> float:
            return self.cross(y)[0] - p

        if miss(low) > 0 and miss(low := ends[0]) > 0:
            return float(self._sorted[0])
        if miss(high) < 0 and miss(high := ends[1]) < 0:
            return float(self._sorted[-1])
        tolerance = 1e-11 * min(high - low, 1.0) + 1e-300
        return float(scipy.optimize.brentq(miss, low, high, xtol=tolerance, maxiter=2000))
