"""A posterior represented by draws, and how far they can be trusted."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np

from crlib import _checks
from crlib._errors import ConvergenceWarning, EstimationError, warn
from crlib._logspace import log_dot, quiet
from crlib._typing import Array
from crlib.data import LifeData
from crlib.inference.bayes._engine import Engine, resampled
from crlib.inference.bayes._marginal import Marginal
from crlib.inference.bayes._proposal import effective_size
from crlib.inference.bayes._sample import Sample
from crlib.inference.bayes._summaries import Summaries, as_frame
from crlib.models._cloud import Cloud
from crlib.models._distribution import Distribution, Wanted, describe_unit
from crlib.models._estimands import Estimand
from crlib.models._point import Point

if TYPE_CHECKING:
    import pandas as pd

# The limits that Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021) recommend.
_MOST_RHAT, _LEAST_ESS = 1.01, 400


@dataclass(frozen=True)
class Run:
    """What a sampler made: draws, chain after chain if there are ``chains``."""

    point: Point
    method: str
    chains: int | None = None
    log_weights: Array | None = None
    acceptance: dict[str, float] = field(default_factory=dict)


class Draws(Summaries):
    """Draws from a posterior, with the same estimates and intervals as the exact one.

    `Posterior.draws`, `Posterior.gibbs`, `Posterior.metropolis` and `Posterior.importance` make
    these. Draws always have an average, so a mean is refused here whenever the exact posterior
    shows it to be infinite.

    Examples
    --------
    >>> import crlib as cr
    >>> post = cr.MarshallOlkin(cr.Weibull()).posterior(cr.datasets.retinopathy())
    >>> draws = post.gibbs(500, burn_in=100, rng=0)
    >>> round(draws.mean("shape"), 1), draws.values("shape").shape
    (1.6, (4, 500))
    """

    def __init__(self, engine: Engine, centre: Distribution, data: LifeData, run: Run) -> None:
        super().__init__(engine, centre, data)
        self._cloud, self._method, self._chains = Cloud(run.point), run.method, run.chains
        self._weighted, self._acceptance = run.log_weights is not None, run.acceptance
        self._log_weights = (
            np.zeros(run.point.shape) if run.log_weights is None else run.log_weights
        )

    @quiet
    def _linked(self, quantity: Wanted) -> Array:
        return self._cloud.linked(self._resolve(quantity)).reshape(self._chains or 1, -1)

    def _make_marginal(self, estimand: Estimand) -> Marginal:
        return Sample(estimand, self._linked(estimand).ravel(), self._log_weights)

    def _representatives(self) -> tuple[Point, Array]:
        return resampled(self._cloud.point, self._log_weights, 8192)

    @quiet
    def values(self, quantity: Wanted) -> Array:
        """Return the draws of a quantity in order, with shape (chains, draws).

        Independent draws count as one chain.
        """
        return self._resolve(quantity).link.value(self._linked(quantity))

    @property
    @quiet
    def weights(self) -> Array:
        """The weight of each draw, in the shape of `values`.

        They add up to 1.
        """
        weights = np.exp(self._log_weights - log_dot(self._log_weights, 1.0))
        return np.asarray(weights.reshape(self._chains or 1, -1))

    @property
    def acceptance(self) -> Mapping[str, float]:
        """For each step of a chain that can reject, the fraction of proposals that it accepted."""
        return MappingProxyType(self._acceptance)

    def to_frame(self) -> pd.DataFrame:
        """Return a row of parameters for each draw, with any ``chain`` or ``weight``."""
        table = as_frame(self._cloud.point)
        if self._chains:
            table["chain"] = np.repeat(np.arange(self._chains), len(table) // self._chains)
        if self._weighted:
            table["weight"] = self.weights[0]
        return table

    @quiet
    def ess(self, quantity: Wanted) -> float:
        r"""Return the effective sample size: how many independent draws these are worth.

        For chains it is ArviZ's bulk ESS. For draws with `weights` :math:`w_i`, it is
        :math:`(\sum_i w_i)^2 / \sum_i w_i^2`.
        """
        y = self._linked(quantity)
        if not self._chains:
            return effective_size(self._log_weights)
        if np.all(y == y[:, :1]):  # no chain ever moved
            return float(len(y))
        from arviz_stats.base import array_stats

        return float(array_stats.ess(y, chain_axis=0, draw_axis=1))

    @quiet
    def rhat(self, quantity: Wanted) -> float:
        """Return ArviZ's rank-normalised split R-hat, which is near 1 if the chains agree."""
        if not self._chains or self._chains < 2:
            raise EstimationError("R-hat compares Markov chains, so it needs at least two.")
        y = self._linked(quantity)
        if np.all(y == y[:, :1]):
            return np.inf
        from arviz_stats.base import array_stats

        return float(array_stats.rhat(y, chain_axis=0, draw_axis=1))

    def chain_interval(self, quantity: Wanted, *, level: float = 0.95) -> tuple[float, float]:
        """Return the mean of the chains' own equal-tailed intervals.

        This is Procedure 2 of Tsai, Xin and Kao (2021). `interval` pools the chains instead.
        """
        if not self._chains:
            raise EstimationError("These draws do not come in chains. Use interval().")
        tail = (1 - _checks.probability(level, "level")) / 2
        ends = np.quantile(self.values(quantity), [tail, 1 - tail], axis=1, method="inverted_cdf")
        return float(ends[0].mean()), float(ends[1].mean())

    def summary(self, kind: str = "equal-tailed", level: float = 0.95) -> pd.DataFrame:
        """Return the table of `Posterior.summary`, with `ess` and, for several chains, `rhat`."""
        table = super().summary(kind, level)
        table["ess"] = [self.ess(name) for name in table.index]
        if self._chains and self._chains > 1:
            table["rhat"] = [self.rhat(name) for name in table.index]
        return table

    def _checked(self) -> Draws:
        """Warn if these draws are not yet a fair picture of the posterior."""
        faults = []
        least, worst = min((self.ess(name), name) for name in self.names)
        if not least >= _LEAST_ESS:
            faults.append(
                f"{worst} has an effective sample size of {least:.0f}, under {_LEAST_ESS}"
            )
        if self._chains and self._chains > 1:
            most, worst = max((self.rhat(name), name) for name in self.names)
            if not most <= _MOST_RHAT:
                faults.append(f"{worst} has an R-hat of {most:.3f}, over {_MOST_RHAT}")
        if faults:
            warn(
                f"{self._method} has not converged: {', and '.join(faults)}. Take more draws, "
                "measure time in units near a typical lifetime, or use the exact posterior.",
                ConvergenceWarning,
            )
        return self

    def _title(self) -> str:
        chains = f" in {self._chains} chains" if self._chains and self._chains > 1 else ""
        return (
            f"{self._method}: {len(self._log_weights):,} draws{chains}{describe_unit(self._centre)}"
        )


def checked(draws: Draws) -> Draws:
    """Warn if some draws are not yet a fair picture of the posterior."""
    return draws._checked()


def are_weighted(draws: Draws) -> bool:
    """Say whether draws come from importance sampling."""
    return draws._weighted
