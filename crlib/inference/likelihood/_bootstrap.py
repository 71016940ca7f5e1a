"""The parametric bootstrap: run the same test again on the fitted model, and refit."""

from __future__ import annotations

import warnings
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from crlib import _checks
from crlib._errors import EstimationError
from crlib._logspace import quiet
from crlib._tables import Tabular
from crlib._typing import Array, Seed
from crlib.data import LifeData
from crlib.inference.likelihood._mle import solve
from crlib.models._likelihood import Likelihood
from crlib.models._plans import Plan
from crlib.models._point import Point
from crlib.models._quantities import Quantity, parameters, resolve
from crlib.models._replay import replay

if TYPE_CHECKING:
    import pandas as pd


class Bootstrap(Tabular):
    """Estimates from simulated repeats of a test, which `Fit.bootstrap` makes.

    Examples
    --------
    >>> import crlib as cr
    >>> fit = cr.MarshallOlkin(cr.Weibull()).fit(cr.datasets.retinopathy())
    >>> [round(end, 1) for end in fit.bootstrap(2000, rng=0).interval("shape")]
    [1.3, 1.9]
    """

    def __init__(self, estimate: Point, refits: Point, exists: Array) -> None:
        self._estimate, self._refits, self._exists = estimate, refits, exists

    @property
    def failed(self) -> int:
        """Number of repeats in which the maximum-likelihood estimate did not exist."""
        return int(np.sum(~self._exists))

    @quiet
    def values(self, quantity: str | Quantity) -> Array:
        """Return the estimate from each repeat, with NaN where there was none."""
        values = resolve(quantity, self._estimate)._value(self._refits)
        return np.where(self._exists, values, np.nan)

    def to_frame(self) -> pd.DataFrame:
        """Return a row of estimates for each repeat."""
        import pandas as pd

        return pd.DataFrame({name: self.values(name) for name in parameters(self._estimate)})

    @quiet
    def _usable(self, quantity: str | Quantity) -> Array:
        """Return the estimates that exist, if they can stand for the sampling distribution."""
        values = self.values(quantity)
        usable = values[~np.isnan(values)]
        on_boundary = not np.isfinite(resolve(quantity, self._estimate)._linked(self._estimate))
        if on_boundary and np.all(usable == usable[:1]):
            raise EstimationError(
                f"The estimate of {quantity} is on the boundary, so every repeat gives the same "
                "value. Use a profile interval or a posterior."
            )
        if len(usable) < max(2, len(values) / 2):
            raise EstimationError(
                f"{quantity} has an estimate in only {len(usable):,} of {len(values):,} repeats. "
                "Use a profile interval or a posterior."
            )
        return np.asarray(usable)

    def interval(self, quantity: str | Quantity, *, level: float = 0.95) -> tuple[float, float]:
        """Return the percentile interval: the middle ``level`` of the sorted estimates.

        This is the Boot-P interval of Wu et al. (2022, eq. 12). It warns if some repeats gave no
        estimate, since those are seldom typical ones.
        """
        usable = self._usable(quantity)
        if missing := len(self._exists) - len(usable):
            warnings.warn(
                f"{quantity} has no estimate in {missing:,} of {len(self._exists):,} repeats. "
                "The interval describes the others.",
                RuntimeWarning,
                stacklevel=2,
            )
        return _middle(usable, level)

    @quiet
    def summary(self, *, level: float = 0.95) -> pd.DataFrame:
        """Return each estimate with its bootstrap bias, standard error and percentile interval.

        ``missing`` counts the repeats with no estimate. What does not exist is NaN.
        """
        import pandas as pd

        rows = {}
        for name, parameter in parameters(self._estimate).items():
            estimate, figures = float(parameter._value(self._estimate)), (np.nan,) * 4
            try:
                usable = self._usable(name)
                figures = (usable.mean() - estimate, usable.std(ddof=1), *_middle(usable, level))
            except EstimationError:
                pass
            rows[name] = (estimate, *figures, int(np.isnan(self.values(name)).sum()))
        columns = ["estimate", "bias", "se", "low", "high", "missing"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns)

    def _title(self) -> str:
        return f"Bootstrap of {len(self._exists):,} repeats, {self.failed:,} with no estimate"


def _middle(values: Array, level: float) -> tuple[float, float]:
    tail = (1 - _checks.probability(level, "level")) / 2
    low, high = np.quantile(values, [tail, 1 - tail], method="inverted_cdf")
    return float(low), float(high)


def bootstrap(
    estimate: Point, data: LifeData, size: int, plan: Plan | None, rng: Seed
) -> Bootstrap:
    """Return ``size`` refits, computed in chunks of bounded memory."""
    size = _checks.whole(size, "size", least=2)
    chunks = replay(estimate, data, size, np.random.default_rng(rng), plan)
    solutions = [solve(Likelihood(estimate.layout, records)) for _, records in chunks]
    refits = Point.join([solution.point for solution in solutions])
    if estimate.removal_logit is not None and refits.removal_logit is None:
        estimate = replace(estimate, removal_logit=None)  # the plan given has no random removals
    return Bootstrap(estimate, refits, np.concatenate([each.exists for each in solutions]))
