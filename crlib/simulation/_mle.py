"""Maximum-likelihood estimates and confidence intervals for every run of a study."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from crlib import _checks
from crlib._logspace import quiet
from crlib._typing import Array
from crlib.inference._models import Model
from crlib.inference.likelihood._bootstrap import percentiles
from crlib.inference.likelihood._delta import normal_interval
from crlib.inference.likelihood._mle import solve
from crlib.models._block_likelihood import likelihood_of
from crlib.models._estimands import Estimand
from crlib.models._plans import Procedure
from crlib.models._point import Point
from crlib.models._replay import horizon_for
from crlib.models._simulate import simulate
from crlib.simulation._estimator import Estimator, Runs, checked_model, still_working
from crlib.simulation._standard_errors import standard_errors

_RECORDS_AT_ONCE = 1 << 16
_NO_FAILURES = (
    "A cause had no failures, so its rate is estimated on the boundary, at 0. That rate has no "
    "Wald, log or bootstrap interval, and a shape or effect of that cause alone has no estimate."
)
_NO_BOOTSTRAP = (
    "Most bootstrap repeats had no estimate or would never end, or the estimate is on the boundary "
    "and no repeat moved it."
)
_IRREGULAR = (
    "An estimate is on the boundary or has no log, or its information cannot be computed, so the "
    "normal approximation gives no interval."
)


@dataclass(frozen=True)
class MLE(Estimator):
    """The maximum-likelihood estimate, with a confidence interval.

    An estimate on the boundary counts as an estimate, but has no Wald, log or bootstrap interval.

    Parameters
    ----------
    interval : {"wald", "log", "profile", "bootstrap", None}
        As for `Fit.interval` and `Bootstrap.interval`. Profile intervals are found one run at a
        time, at some milliseconds each; the rest for all runs at once.
    information : {"observed", "expected"}
        The source of the standard error for ``"wald"`` and ``"log"``.
    repeats : int
        The size of each run's bootstrap, which follows the study's plan.
    model : model, optional
        The model to fit. The default is the true one.
    """

    interval: str | None = "wald"
    _: KW_ONLY
    information: str = "observed"
    repeats: int = 1000
    model: Model | None = None

    def __post_init__(self) -> None:
        if self.interval is not None:
            _checks.choice(self.interval, "interval", ("wald", "log", "profile", "bootstrap"))
        _checks.choice(self.information, "information", ("observed", "expected"))
        _checks.whole(self.repeats, "repeats", least=2)
        checked_model(self.model)

    @quiet
    def _apply(self, runs: Runs) -> Array:
        likelihood, result = runs.likelihood(self.model), runs.blank()
        solution = solve(likelihood)
        quantities = runs.estimands(self.model, solution.point)
        rows = np.flatnonzero(solution.exists)
        for run in np.flatnonzero(~solution.exists).tolist():
            runs.reasons[run] = solution.reason(run)
        if not len(rows):
            return result
        point = solution.point.take(rows)
        result[:, 0, rows] = [quantity.value(point) for quantity in quantities]
        if self.interval == "profile":
            for run in rows.tolist():
                still_working()
                with runs.attempt(run):
                    fit = runs.for_unit(runs.model(self.model).fit(runs.data(run)))
                    for quantity, row in zip(runs.quantities, result[..., run], strict=True):
                        with runs.attempt(run):
                            row[1:] = fit.interval(quantity, level=runs.level)
        elif self.interval == "bootstrap":
            result[:, 1:, rows] = self._bootstrap(runs, solution.point, rows, quantities)[..., rows]
        elif self.interval is not None:
            errors = standard_errors(likelihood.take(rows), point, quantities, self.information)
            for i, quantity in enumerate(quantities):
                result[i][1:, rows] = normal_interval(
                    quantity.link, quantity.linked(point), errors[i], self.interval, runs.level
                )
        lost = np.isnan(result[:, 0 if self.interval is None else slice(None)])
        for run in np.flatnonzero(lost.reshape(-1, result.shape[-1]).any(axis=0)).tolist():
            runs.reasons.setdefault(run, self._why_missing(solution.point.take(run)))
        return result

    def _why_missing(self, estimate: Point) -> str:
        """Say why a run that has a maximum lacks some estimate or interval."""
        if np.isneginf(estimate.log_rates).any():
            return _NO_FAILURES
        return _NO_BOOTSTRAP if self.interval == "bootstrap" else _IRREGULAR

    def _bootstrap(
        self, runs: Runs, point: Point, fitted: Array, quantities: Sequence[Estimand]
    ) -> Array:
        """Return each run's ends. Every place in a piece takes its turn at the random numbers.

        So no run's result depends on how many others there are, or on which have an estimate.
        """
        repeats, rng = int(self.repeats), np.random.default_rng(runs.seed)
        ends = np.full((len(quantities), 2, runs.whole), np.nan)
        step = max(1, _RECORDS_AT_ONCE // (repeats * Procedure(runs.plan).width))
        last, units = runs.records.time.max(axis=1), runs.records.covariates
        if units is not None and runs.records.system is not None:
            units = units.iloc[np.unique(runs.records.system, return_index=True)[1]]
        elif units is not None and Procedure(runs.plan).removes:
            units = units.iloc[:1]
        for start in range(0, fitted[-1] + 1, step):
            still_working()
            places = np.arange(start, min(start + step, runs.whole))
            real = np.isin(places, fitted)
            which = np.repeat(np.where(real, places, fitted[0]), repeats)
            some = point.take(which)
            horizon = horizon_for(some, last[which])
            records = simulate(
                some,
                runs.plan,
                len(which),
                rng,
                masking=runs.masking,
                horizon=horizon,
                units=units,
                strict=False,
            )
            real &= np.isfinite(records.time).reshape(len(places), -1).all(axis=1)
            if not real.any():
                continue
            records = records if real.all() else records.take(np.repeat(real, repeats))
            refits = solve(likelihood_of(point.layout, records))
            for i, quantity in enumerate(quantities):
                values = np.where(refits.exists, quantity.value(refits.point), np.nan)
                estimate = quantity.linked(point.take(places[real]))
                ends[i][:, places[real]] = percentiles(
                    values.reshape(-1, repeats), estimate, runs.level
                )
        return ends
