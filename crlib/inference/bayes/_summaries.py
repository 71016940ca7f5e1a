"""What can be asked of a posterior, whether it is exact or a set of draws."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from crlib import _checks
from crlib._errors import EstimationError
from crlib._logspace import quiet
from crlib._tables import Tabular, or_nan
from crlib._typing import Array
from crlib.inference.bayes._losses import Belief, Loss, as_loss
from crlib.inference.bayes._marginal import Function, Marginal
from crlib.inference.bayes._quadrature import Quadrature
from crlib.inference.bayes._tails import diverges
from crlib.inference.bayes._transport import Transport, in_chunks
from crlib.models._point import Point
from crlib.models._quantities import (
    Hazard,
    Incidence,
    Quantity,
    Survival,
    SystemSurvival,
    parameters,
    resolve,
)

if TYPE_CHECKING:
    import pandas as pd

_MOST_REMEMBERED = 32


class Summaries(Tabular):
    """Estimates and intervals for any parameter, by name, or any quantity like ``cr.Life(0.1)``."""

    @quiet
    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self._median = transport.point({})
        self._marginals: dict[Quantity, Marginal] = {}

    @abstractmethod
    def _make_marginal(self, quantity: Quantity) -> Marginal: ...

    def _marginal(self, wanted: str | Quantity) -> Marginal:
        quantity = resolve(wanted, self._median)
        if quantity not in self._marginals:
            if len(self._marginals) >= _MOST_REMEMBERED:
                self._marginals.clear()
            self._marginals[quantity] = self._make_marginal(quantity)
        return self._marginals[quantity]

    def _belief(self, wanted: str | Quantity) -> Belief:
        marginal = self._marginal(wanted)
        quantity = marginal.quantity

        def infinite(log: Function) -> bool:
            active = Quadrature(self._transport, quantity).active
            return diverges(self._transport, active, lambda point: log(quantity._trusted(point)))

        return Belief(marginal, infinite)

    @property
    def causes(self) -> tuple[str, ...]:
        """Names of the causes."""
        return self._median.layout.causes

    @property
    def names(self) -> tuple[str, ...]:
        """Names of the parameters."""
        return tuple(parameters(self._median))

    def mean(self, quantity: str | Quantity) -> float:
        """Return the posterior mean, or raise `EstimationError` if it is infinite."""
        return self.estimate(quantity)

    def std(self, quantity: str | Quantity) -> float:
        """Return the posterior standard deviation, or raise an error if it is infinite."""
        return float(np.sqrt(self.risk(quantity)))

    @quiet
    def estimate(self, quantity: str | Quantity, loss: str | Loss = "squared") -> float:
        r"""Return the Bayes estimate: the report that minimises the posterior mean of a loss.

        Parameters
        ----------
        quantity : str or quantity
        loss : {"squared", "absolute"}, `Linex` or `Entropy`
            For reporting :math:`d` when the truth is :math:`\theta`, the first two cost
            :math:`(d - \theta)^2` and :math:`|d - \theta|`. They give the mean and the median.

        Raises
        ------
        EstimationError
            If the estimate needs a posterior moment that is infinite.
        """
        return _existing(as_loss(loss)._estimate(self._belief(quantity)), quantity)

    @quiet
    def risk(self, quantity: str | Quantity, loss: str | Loss = "squared") -> float:
        """Return the posterior mean of the loss at the Bayes estimate: by default, the variance."""
        return _existing(as_loss(loss)._risk(self._belief(quantity)), quantity)

    @quiet
    def quantile(self, quantity: str | Quantity, p: ArrayLike) -> Array:
        """Return the values below which the quantity lies with probabilities ``p``."""
        marginal = self._marginal(quantity)
        linked = _each(lambda one: marginal.quantile(_checks.probability(one, "p")), p)
        return marginal.link.value(linked)[()]

    @quiet
    def cdf(self, quantity: str | Quantity, x: ArrayLike) -> Array:
        """Return the posterior probability that the quantity is ``x`` or less."""
        marginal = self._marginal(quantity)
        return _each(marginal.cdf, marginal.link.of(_present(x)))

    @quiet
    def density(self, quantity: str | Quantity, x: ArrayLike) -> Array:
        """Return the posterior density at ``x``; from draws, a kernel estimate of it.

        It is given as 0 at the ends of the quantity's range, and beyond them.
        """
        marginal = self._marginal(quantity)

        def at(y: float) -> float:
            if not np.isfinite(y):
                return 0.0
            return float(np.exp(marginal.log_density(y) - marginal.link.log_slope(y)))

        return _each(at, marginal.link.of(_present(x)))

    @quiet
    def interval(
        self, quantity: str | Quantity, kind: str = "equal-tailed", level: float = 0.95
    ) -> tuple[float, float]:
        """Return a credible interval (low, high).

        Parameters
        ----------
        quantity : str or quantity
        kind : {"equal-tailed", "hpd"}
            ``"hpd"`` is the shortest interval, which is the region of highest posterior density
            if the density has one peak. From draws it is found as by Chen and Shao (1999).
        level : float
        """
        _checks.choice(kind, "kind", ("equal-tailed", "hpd"))
        level = _checks.probability(level, "level")
        if kind == "hpd":
            return self._marginal(quantity).shortest(level)
        low, high = self.quantile(quantity, [(1 - level) / 2, (1 + level) / 2])
        return float(low), float(high)

    def survival(self, t: ArrayLike) -> Array:
        """Return the posterior mean of survival at ages ``t``: the forecast for a new unit."""
        return _each(lambda age: self.mean(Survival(age)), t)

    def hazard(self, t: ArrayLike, cause: Any = None) -> Array:
        """Return the posterior mean of the hazard, of one cause or by default of all."""
        return _each(lambda age: self.mean(Hazard(age, cause)), t)

    def incidence(self, t: ArrayLike, cause: Any) -> Array:
        """Return the posterior mean of the probability of failing from ``cause`` by ``t``."""
        return _each(lambda age: self.mean(Incidence(age, cause)), t)

    def system_survival(self, t: ArrayLike, components: int, failures: int) -> Array:
        """Return the posterior mean of `SystemSurvival` at ages ``t``."""
        return _each(lambda age: self.mean(SystemSurvival(age, components, failures)), t)

    def summary(self, kind: str = "equal-tailed", level: float = 0.95) -> pd.DataFrame:
        """Return each parameter's mean, standard deviation, median and `interval`.

        A moment that is infinite is NaN, and `mean` or `std` says why.
        """
        import pandas as pd

        rows = {
            name: (
                or_nan(self.mean, name),
                or_nan(self.std, name),
                float(self.quantile(name, 0.5)),
                *self.interval(name, kind, level),
            )
            for name in self.names
        }
        columns = ["mean", "sd", "median", "low", "high"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns)


@quiet
def as_frame(point: Point) -> pd.DataFrame:
    """Return a row of parameters for each draw."""
    import pandas as pd

    named = parameters(point)
    chunks = [[p._value(some) for p in named.values()] for some in in_chunks(point)]
    return pd.DataFrame(np.concatenate(chunks, axis=1).T, columns=list(named), copy=False)


def _each(function: Callable[[float], float], values: ArrayLike) -> Array:
    given = _checks.floats(values, "The argument")
    return np.reshape([function(float(value)) for value in given.flat], given.shape)[()]


def _present(x: ArrayLike) -> Array:
    values = _checks.floats(x, "x")
    if np.isnan(values).any():
        raise ValueError("x has a missing value.")
    return values


def _existing(value: float, quantity: str | Quantity) -> float:
    if not np.isfinite(value):
        raise EstimationError(
            f"This summary of {quantity} is infinite, or too large for a float to hold. "
            "Try a larger unit of time, or report an interval."
        )
    return float(value)
