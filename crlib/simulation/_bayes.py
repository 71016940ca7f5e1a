"""Bayes estimates and credible intervals for every run of a study."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from crlib import _checks
from crlib._logspace import quiet
from crlib._typing import Array
from crlib.inference._models import Model
from crlib.inference.bayes._exact import can_be_exact
from crlib.inference.bayes._losses import Linex, Loss, Rule
from crlib.models._block_likelihood import BlockLikelihood
from crlib.models._estimands import Estimand
from crlib.models._point import Point
from crlib.priors import Prior, vague
from crlib.priors._base import lay
from crlib.simulation._estimator import Estimator, Runs, checked_model, still_working
from crlib.simulation._posteriors import BatchPosteriors, Tabulated

#: Nodes to a curve: at first, and then for the runs that needed more.
_SIZES = (49, 73, 145)


@dataclass(frozen=True)
class Bayes(Estimator):
    """The Bayes estimate under a prior and a loss, with a credible interval.

    The parameters and `Survival` are found for all runs at once, on grids that agree with
    ``model.posterior`` to about a hundredth of a posterior standard deviation. Other quantities,
    a LINEX loss with negative c, and runs that a grid cannot capture use ``model.posterior``
    itself, at a tenth of a second or so each.

    Parameters
    ----------
    prior : one of `crlib.priors`, optional
        The default is `crlib.priors.vague`. With inspections, cutoffs, covariates or free load
        factors, where every run uses ``model.posterior``, `crlib.priors.weak` is safer and quicker.
    loss : {"squared", "absolute"}, `Linex` or `Entropy`
    interval : {"equal-tailed", "hpd", None}
    model : model, optional
        The model to fit. The default is the true one.
    """

    prior: Prior = field(default_factory=vague)
    _: KW_ONLY
    loss: str | Loss = "squared"
    interval: str | None = "equal-tailed"
    model: Model | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.prior, Prior):
            raise TypeError(f"prior must be like cr.priors.jeffreys(), not {self.prior!r}.")
        Rule(self.loss)
        checked_model(self.model)
        if self.interval is not None:
            _checks.choice(self.interval, "interval", ("equal-tailed", "hpd"))

    @quiet
    def _apply(self, runs: Runs) -> Array:
        likelihood, result = runs.likelihood(self.model), runs.blank()
        removals = bool(np.all(sum(likelihood.removal_trials())))
        joint = lay(self.prior, likelihood.layout, removals)
        quantities = runs.estimands(self.model, Point.example(likelihood.layout, removals=removals))
        exact = isinstance(likelihood, BlockLikelihood) and can_be_exact(likelihood, joint)
        needed = result[:, : 3 if self.interval else 1]
        for size in _SIZES if exact else ():
            assert isinstance(likelihood, BlockLikelihood)
            rows = np.flatnonzero(np.isnan(needed).any(axis=(0, 1)))
            for part in np.array_split(rows, 1 + len(rows) * size**2 // 10**6) if len(rows) else ():
                key = self.prior, self.model, size, part.tobytes()
                if key not in runs.shared:
                    runs.shared[key] = BatchPosteriors(likelihood.take(part), joint, size)
                grids = runs.shared[key]
                for i, quantity in enumerate(quantities):
                    old = result[i][:, part]
                    if np.isnan(needed[i][:, part]).any() and (found := grids.of(quantity)):
                        new = self._summarise(found, quantity, runs.level)
                        result[i][:, part] = np.where(np.isnan(old) & grids.sound, new, old)
        for run in np.flatnonzero(np.isnan(needed).any(axis=(0, 1))):
            still_working()
            self._exactly(runs, int(run), result[..., run])
        return result

    def _summarise(self, found: Tabulated, quantity: Estimand, level: float) -> Array:
        curve, value, log_slope = found
        result = np.full((3, len(curve.sound)), np.nan)
        if self.loss == "absolute":
            result[0] = value(curve.quantile(0.5))
        elif not (isinstance(self.loss, Linex) and self.loss.c < 0):  # its tail needs more care
            values = value(curve.y)
            typical = np.abs(values * curve.weights).sum(axis=0) + 1e-300
            forth, back = Rule(self.loss).through_mean(quantity, typical)
            result[0] = back(curve.mean(forth(values)))
            if self.loss != "squared" and not isinstance(self.loss, Linex):
                result[0, values[0] < 0] = np.nan  # entropy loss needs a positive quantity
        if self.interval == "hpd":
            result[1:] = curve.shortest(level, value, log_slope)
        elif self.interval:
            result[1:] = value(curve.quantile(np.array([[1 - level], [1 + level]]) / 2))
        return result

    def _exactly(self, runs: Runs, run: int, result: Array) -> None:
        with runs.attempt(run):
            post = runs.for_unit(runs.model(self.model).posterior(runs.data(run), self.prior))
            for quantity, row in zip(runs.quantities, result, strict=True):
                if np.isnan(row[0]):
                    with runs.attempt(run):
                        row[0] = post.estimate(quantity, self.loss)
                if self.interval and np.isnan(row[1:]).any():
                    with runs.attempt(run):
                        row[1:] = post.interval(quantity, self.interval, runs.level)
