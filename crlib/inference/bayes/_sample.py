"""The posterior of one quantity, from weighted draws."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import scipy

from crlib._errors import EstimationError
from crlib._logspace import log_dot
from crlib._typing import Array
from crlib.inference.bayes._marginal import Function, IndependentSum, Marginal, middle, too_heavy
from crlib.inference.bayes._proposal import effective_size
from crlib.models._estimands import Estimand

_FEWEST = 50


class Sample(Marginal):
    """Draws ``y`` of a quantity on its link scale, with weights known up to a factor.

    If they stand for the posterior itself they are ``strict``, and refuse an average that a few
    of them decide.
    """

    def __init__(
        self, quantity: Estimand, y: Array, log_weights: Array, *, strict: bool = False
    ) -> None:
        super().__init__(quantity)
        self._strict, lost = strict, np.isnan(y)
        if lost.any():
            if log_dot(log_weights[lost], 1.0) > log_dot(log_weights, 1.0) + np.log(1e-4):
                raise EstimationError(
                    f"There are likely parameters at which {quantity} has no value."
                )
            log_weights = np.where(lost, -np.inf, log_weights)
        order = np.argsort(y)
        order = order[log_weights[order] > -np.inf]
        self._y, self._log_weights = y[order], log_weights[order] - log_dot(log_weights, 1.0)
        self._weights = np.exp(self._log_weights)
        self._below = np.cumsum(self._weights) / self._weights.sum()

    def as_sum(self, f: Function, k: float = 0.0, *, bounded: bool = False) -> IndependentSum:
        """Return f at each draw."""
        values = f(self._y)
        centre = middle(values)
        if np.all(values == centre):
            return IndependentSum(centre, [])
        sizes = k * (values - centre) if k else np.log(np.abs(values - centre))
        if self._strict and not bounded and effective_size(sizes + self._log_weights) < _FEWEST:
            raise too_heavy(self.quantity)
        centre = centre if np.isfinite(centre) and not (bounded and abs(centre) > 1e6) else 0.0
        return IndependentSum(centre, [(values - centre, self._log_weights)])

    def cdf(self, y: float) -> float:
        """Return the weight of the draws up to ``y``."""
        return float(np.r_[0, self._below][np.searchsorted(self._y, y, side="right")])

    @cached_property
    def _kernel(self) -> scipy.stats.gaussian_kde:
        finite = np.isfinite(self._y)
        if len(np.unique(self._y[finite])) < 2:
            raise EstimationError(f"The draws of {self.quantity} do not vary, so have no density.")
        y, weights = self._y[finite], self._weights[finite] / self._weights[finite].sum()
        # A heavy tail inflates the standard deviation, so the quartiles bound it (Silverman 1986).
        low, high = y[np.searchsorted(np.cumsum(weights), [0.25, 0.75])]
        ratio = (high - low) / 1.34 / np.sqrt(np.cov(y, aweights=weights))
        factor = (weights @ weights) ** 0.2 * (min(ratio, 1.0) or 1.0)
        return scipy.stats.gaussian_kde(y, factor, weights)

    def log_density(self, y: Array) -> Array:
        """Return a kernel estimate, made on the link scale so that it respects boundaries."""
        finite = self._weights @ np.isfinite(self._y)
        return np.asarray(np.log(self._kernel(y) * finite))

    def _index(self, p: Array | float) -> Array:
        return np.asarray(np.minimum(np.searchsorted(self._below, p - 1e-12), len(self._y) - 1))

    def quantile(self, p: float) -> float:
        """Return the first draw at which the weight reaches ``p``."""
        return float(self._y[self._index(p)])

    def shortest(self, level: float) -> tuple[float, float]:
        """Try every draw as the lower end (Chen and Shao 1999)."""
        before = self._below - self._weights
        first = np.flatnonzero(before + level <= 1 + 1e-12)
        values = self.link.value(self._y)
        low, high = values[first], values[self._index(before[first] + level)]
        best = np.nan_to_num(high - low, nan=np.inf, posinf=np.inf).argmin()
        return float(low[best]), float(high[best])

    def lower_half(self) -> float:
        """Return the integral of the quantity over the outcomes below its median."""
        weights = np.diff(np.minimum(self._below, 0.5), prepend=0)
        return float(self.link.value(self._y[weights > 0]) @ weights[weights > 0])
