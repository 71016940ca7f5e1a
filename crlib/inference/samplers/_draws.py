"""A posterior represented by draws, and how far they can be trusted."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np

from crlib import _checks
from crlib._errors import ConvergenceWarning, EstimationError
from crlib._logspace import log_dot, quiet
from crlib._typing import Array
from crlib.inference.bayes._marginal import Marginal
from crlib.inference.bayes._reweight import effective_size
from crlib.inference.bayes._sample import Sample
from crlib.inference.bayes._summaries import Summaries, as_frame
from crlib.inference.bayes._transport import Transport, evaluate, in_chunks
from crlib.models._point import Point
from crlib.models._quantities import Quantity, resolve

if TYPE_CHECKING:
    import pandas as pd

# The limits that Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021) recommend.
_MOST_RHAT, _LEAST_ESS = 1.01, 400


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

    def __init__(
        self,
        transport: Transport,
        point: Point,
        method: str,
        *,
        chains: int | None = None,
        log_weights: Array | None = None,
        acceptance: Mapping[str, float] | None = None,
    ) -> None:
        super().__init__(transport)
        self._point, self._method, self._chains = point, method, chains
        self._weighted = log_weights is not None
        self._log_weights = (
            np.zeros(len(point.log_rates[0])) if log_weights is None else log_weights
        )
        self._acceptance = dict(acceptance or {})

    @quiet
    def _linked(self, quantity: str | Quantity) -> Array:
        y = evaluate(resolve(quantity, self._median)._linked, in_chunks(self._point))
        return y.reshape(self._chains or 1, -1)

    def _make_marginal(self, quantity: Quantity) -> Marginal:
        return Sample(quantity, self._linked(quantity).ravel(), self._log_weights)

    @quiet
    def values(self, quantity: str | Quantity) -> Array:
        """Return the draws of a quantity in order, with shape (chains, draws).

        Independent draws count as one chain.
        """
        return resolve(quantity, self._median)._link.value(self._linked(quantity))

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
        table = as_frame(self._point)
        if self._chains:
            table["chain"] = np.repeat(np.arange(self._chains), len(table) // self._chains)
        if self._weighted:
            table["weight"] = self.weights[0]
        return table

    @quiet
    def ess(self, quantity: str | Quantity) -> float:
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
    def rhat(self, quantity: str | Quantity) -> float:
        """Return ArviZ's rank-normalised split R-hat, which is near 1 if the chains agree."""
        if not self._chains or self._chains < 2:
            raise EstimationError("R-hat compares Markov chains, so it needs at least two.")
        y = self._linked(quantity)
        if np.all(y == y[:, :1]):
            return np.inf
        from arviz_stats.base import array_stats

        return float(array_stats.rhat(y, chain_axis=0, draw_axis=1))

    def chain_interval(
        self, quantity: str | Quantity, *, level: float = 0.95
    ) -> tuple[float, float]:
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
        table["ess"] = [self.ess(name) for name in self.names]
        if self._chains and self._chains > 1:
            table["rhat"] = [self.rhat(name) for name in self.names]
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
            warnings.warn(
                f"{self._method} has not converged: {', and '.join(faults)}. Take more draws, "
                "measure time in units near a typical lifetime, or use the exact posterior.",
                ConvergenceWarning,
                stacklevel=3,
            )
        return self

    def _title(self) -> str:
        chains = f" in {self._chains} chains" if self._chains and self._chains > 1 else ""
        return f"{self._method}: {len(self._log_weights):,} draws{chains}"
