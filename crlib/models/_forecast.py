"""How many of the units still working will fail in some further time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crlib import _checks, _rules
from crlib._errors import EstimationError
from crlib._logspace import quiet
from crlib._progress import Progress
from crlib._tables import to_html
from crlib._typing import Array
from crlib.baselines._guard import breakdown
from crlib.data import LifeData
from crlib.data._lifedata import contents
from crlib.models._estimands import LOG, Estimand, Link
from crlib.models._layout import Layout
from crlib.models._point import Point

#: The futures to simulate, unless they would take more binomial draws than that.
_FUTURES, _MOST_DRAWS = 200_000, 4_000_000
_MOST_HAZARDS, _FEWEST_POINTS, _AT_ONCE = 8_000_000, 400, 1 << 16


class ExpectedFailures(Estimand):
    """The mean number of failures among some survivors, as a function of the parameters."""

    def __init__(self, layout: Layout, data: LifeData, duration: float, cause: Any) -> None:
        if layout.load_sharing:
            raise EstimationError(
                "A forecast adds up units that fail independently, and components that share a "
                "load do not. See system_survival, or simulate whole systems."
            )
        self._duration, self._cause = _checks.positive(duration, "duration"), cause
        self._k, held = layout.optional_index(cause), contents(data)
        working = held.take(~held.failed & (held.count > 0))
        if not len(working.time):
            raise EstimationError(
                "No unit in these data is still working, so there is nothing to forecast. Give "
                "the units in service with data=, as censored at their present ages."
            )
        terms = () if layout.design is None else layout.design.matrices(working.covariates)
        _, first, which = np.unique(
            np.column_stack([working.time, *terms]), axis=0, return_index=True, return_inverse=True
        )
        self._age, self._terms = working.time[first], [x[first] for x in terms]
        #: The number of units in each group of equal age and covariates.
        self.units = np.bincount(which.ravel(), working.count).astype(np.int64)

    @property
    def link(self) -> Link:
        """A mean count is positive."""
        return LOG

    def _nodes(self, point: Point) -> int:
        """Return about how many ages each unit's chance needs the hazards at."""
        return 1 if self._k is None or point.layout.has_shares else 12

    def chances(self, point: Point, every: int = 1) -> Iterator[tuple[Array, Array]]:
        """Yield, a few groups at a time, their sizes and each unit's chance of failing."""
        step = every * max(1, _AT_ONCE // (self._nodes(point) * int(np.prod(point.shape))))
        for rows in (slice(i, i + step, every) for i in range(0, len(self._age), step)):
            unit, age = point.widened(), self._age[rows]
            if self._terms:
                unit = unit.given([x[rows] for x in self._terms])
            log_chance = unit.log_incidence(age + self._duration, self._k, since=age)
            yield self.units[rows], np.minimum(np.exp(log_chance), 1.0)

    def thinned(self, points: Point, weights: Array) -> tuple[Point, Array]:
        """Return fewer points if the units are many: even steps through their expected counts."""
        size = max(_MOST_HAZARDS // (len(self._age) * self._nodes(points)), _FEWEST_POINTS)
        if size >= len(weights):
            return points, weights
        some = self.chances(points, 1 + len(self._age) * self._nodes(points) // 800)
        order = np.argsort(sum(chance @ units for units, chance in some))
        return points.take(order[_rules.even_steps(weights[order], size)]), np.ones(size)

    def linked(self, point: Point) -> Array:
        """Return the log of the sum of the units' chances."""
        return np.asarray(np.log(sum(chance @ units for units, chance in self.chances(point))))

    def cause(self, layout: Layout) -> int | None:
        """Return the cause whose failures are counted."""
        return self._k

    def costly(self, layout: Layout) -> bool:
        """Each point costs a pass over the survivors."""
        return True

    def __repr__(self) -> str:
        source = "" if self._cause is None else f" from {self._cause}"
        return f"failures{source} among {self.units.sum():,} units in {self._duration:g} more"


def _no_forecast(expected: ExpectedFailures, points: Point) -> EstimationError:
    reason = breakdown(lambda: expected.linked(points))
    usual = "The model gives a working unit no chance of its present age."
    return EstimationError(f"The forecast cannot be computed. {reason}" if reason else usual)


class Forecast:
    r"""The number of failures to come, which the ``forecast`` of a fit or a posterior makes.

    A unit that is working at age :math:`t_i` fails from cause :math:`k` in a further time :math:`d`
    with probability

    .. math::

        p_i = \frac{F_k(t_i + d) - F_k(t_i)}{S(t_i)}.

    Failed units are not replaced. The count is uncertain because each unit may fail or not, and
    because the parameters are not known. Its distribution comes from up to 200,000 simulated
    futures, and no fewer than one for each of some hundreds of parameter values. The seed is
    fixed, so the answer is always the same.

    Examples
    --------
    >>> import crlib as cr
    >>> fleet = cr.LifeData([310, 540, 690, 800], ["wear"] * 3 + ["censored"], count=[1, 1, 1, 97])
    >>> forecast = cr.IndependentRisks(cr.Weibull(shape=2)).posterior(fleet).forecast(300)
    >>> round(forecast.mean, 1), forecast.interval(level=0.9)
    (2.6, (0, 7))
    """

    @quiet
    def __init__(
        self, expected: ExpectedFailures, points: Point, weights: Array, estimate: Point | None
    ) -> None:
        self._expected, rng = expected, np.random.default_rng(0)
        points = replace(points, removal_logit=None).filled().map(np.atleast_1d)
        points, weights = expected.thinned(points, weights)
        total = weights.sum()
        repeats = max(1, min(_FUTURES, _MOST_DRAWS // len(expected.units)) // len(weights))
        counts, means = np.zeros((repeats, len(weights)), np.int64), np.zeros(len(weights))
        with Progress("Forecasting", len(expected.units), "group") as progress:
            for units, chance in expected.chances(points):
                weights = np.where(np.isnan(chance).any(axis=-1), 0.0, weights)
                chance[np.isnan(chance)] = 0
                counts += rng.binomial(units, chance, (repeats, *chance.shape)).sum(axis=-1)
                means += chance @ units
                progress.advance(len(units))
        if not weights.sum() > (1 - 1e-3) * total:  # an overflow far out in a tail does no harm
            raise _no_forecast(expected, points.take(weights == 0))
        self._counts, which = np.unique(counts[:, weights > 0].ravel(), return_inverse=True)
        self._mass = np.bincount(which, np.tile(weights[weights > 0], repeats)) / (
            repeats * weights.sum()
        )
        self._mean = float(
            means @ weights / weights.sum() if estimate is None else expected.value(estimate)
        )
        if estimate is not None and np.isnan(self._mean):
            raise _no_forecast(expected, estimate)

    @property
    def mean(self) -> float:
        r"""The expected number, :math:`\sum_i p_i`: at a fit's estimates, or over a posterior."""
        return self._mean

    @property
    def expected(self) -> Any:
        """That sum as a quantity, for the ``interval`` of a fit, a bootstrap or a posterior.

        Such an interval is for the mean of the count, and so is narrower than `interval`.
        """
        return self._expected

    @cached_property
    def _below(self) -> Array:
        return np.asarray(np.cumsum(self._mass) / self._mass.sum())

    def cdf(self, count: ArrayLike) -> Array:
        """Return the probability of ``count`` failures or fewer."""
        wanted = _checks.floats(count, "count")
        if np.isnan(wanted).any():
            raise ValueError("count has a missing value.")
        passed = np.searchsorted(self._counts, wanted, "right")
        return np.asarray(np.r_[0, self._below][passed])[()]

    def quantile(self, p: float) -> int:
        """Return the least stock of spares that is enough with probability ``p``."""
        return int(self._counts[np.searchsorted(self._below, _checks.probability(p, "p") - 1e-12)])

    def interval(self, kind: str = "equal-tailed", level: float = 0.95) -> tuple[int, int]:
        """Return a prediction interval (low, high) for the count. It includes both ends.

        Parameters
        ----------
        kind : {"equal-tailed", "hpd"}
            ``"hpd"`` is the shortest interval.
        level : float
            Counts are whole numbers, so the interval holds at least this probability.
        """
        _checks.choice(kind, "kind", ("equal-tailed", "hpd"))
        level = _checks.probability(level, "level")
        if kind == "equal-tailed":
            return self.quantile((1 - level) / 2), self.quantile((1 + level) / 2)
        before = np.r_[0, self._below[:-1]]
        low = np.flatnonzero(before + level <= 1)
        high = np.searchsorted(self._below, before[low] + level - 1e-12)
        widths = self._counts[high] - self._counts[low]
        best = np.lexsort((before[low] - self._below[high], widths))[0]
        return int(self._counts[low[best]]), int(self._counts[high[best]])

    def __repr__(self) -> str:
        low, high = self.interval()
        return f"<Forecast of {self._expected!r}: {self.mean:.4g}, 95% from {low:,} to {high:,}>"

    def _repr_html_(self) -> str:
        low, high = self.interval()
        row = {"mean": self.mean, "median": self.quantile(0.5), "low": low, "high": high}
        return to_html([row], f"Forecast of {self._expected!r}, with a 95% prediction interval")
