"""The result of a maximum-likelihood fit."""

from __future__ import annotations

import warnings
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import scipy

from crlib import _checks
from crlib._errors import EstimationError
from crlib._logspace import quiet
from crlib._tables import Tabular, or_nan
from crlib._typing import Array, Seed
from crlib.data import LifeData
from crlib.inference._derivatives import gradient
from crlib.inference.likelihood import _information
from crlib.inference.likelihood._bootstrap import Bootstrap, bootstrap
from crlib.inference.likelihood._chart import Chart
from crlib.inference.likelihood._mle import solve
from crlib.inference.likelihood._profile import Region
from crlib.models._distribution import Distribution
from crlib.models._likelihood import Likelihood
from crlib.models._plans import Plan, as_plan
from crlib.models._point import Point
from crlib.models._quantities import IDENTITY, Parameter, Quantity, parameters, resolve
from crlib.models._structures import Structure

if TYPE_CHECKING:
    import pandas as pd

#: The memory that the observed information needs grows as the cube of this.
_MOST_PARAMETERS = 500


def fit(model: Structure, data: LifeData) -> Fit:
    """Return the fit, or raise an error that says why there is none."""
    likelihood = model._likelihood(data)
    solution = solve(likelihood)
    for where, reason in solution.obstacles:
        if where[0]:
            raise EstimationError(reason)
    point = solution.point.map(lambda x: x.reshape(()))
    if any(700 < abs(float(x)) < np.inf for x in point.log_rates):
        warnings.warn(
            "In this unit of time a rate is beyond the range of a float, so it shows as 0 or "
            "infinity. The shape, the curves and their intervals are right. To read the rate, "
            "divide the times by a typical lifetime.",
            RuntimeWarning,
            stacklevel=3,
        )
    return Fit(model, point, data, likelihood)


class Fit(Tabular, Distribution):
    """A model at its maximum-likelihood estimates, and their uncertainty.

    ``model.fit(data)`` makes one. It has the curves and the simulator of a `Distribution`.

    Examples
    --------
    >>> import crlib as cr
    >>> fit = cr.MarshallOlkin(cr.Weibull()).fit(cr.datasets.retinopathy())
    >>> round(fit.params["shape"], 3), round(fit.loglik, 2)
    (1.558, -159.12)
    >>> [round(end, 3) for end in fit.interval("shape", method="wald", information="expected")]
    [1.276, 1.841]
    """

    def __init__(
        self, model: Structure, point: Point, data: LifeData, likelihood: Likelihood
    ) -> None:
        Distribution.__init__(self, model, point)
        self._data, self._likelihood = data, likelihood
        self._covariances: dict[str, Array] = {}

    @property
    def data(self) -> LifeData:
        """The data that were fitted."""
        return self._data

    @property
    @quiet
    def loglik(self) -> float:
        """The maximum of the log-likelihood of the lifetimes.

        It leaves out what no lifetime parameter touches: the binomial probability of progressive
        removals, and constants that count orderings, such as :math:`n!/(n - m)!` for :math:`m`
        failures among :math:`n` units.
        """
        return float(self._likelihood(self._point))

    @property
    @quiet
    def boundary(self) -> tuple[str, ...]:
        """Names of the parameters estimated at an end of their range, such as a rate of 0."""
        named = parameters(self._point).items()
        return tuple(name for name, p in named if np.isinf(p._linked(self._point)))

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting these estimates."""
        notes = []
        if self.boundary:
            notes.append(
                f"On the boundary, with no standard error: {', '.join(self.boundary)}. "
                "A cause with no failures has an estimated rate of 0, not a known one."
            )
        if lost := [name for name in parameters(self._point) if name not in self.params]:
            notes.append(
                f"Without failures there is no estimate of {', '.join(lost)}, and every interval "
                "assumes that its cause never acts."
            )
        return tuple(notes)

    @cached_property
    def _chart(self) -> Chart:
        return Chart(self._likelihood)

    @cached_property
    def _w(self) -> Array:
        return self._chart.locate(self._point)

    def _covariance(self, kind: str) -> Array:
        """Return the inverse of the information, in the chart's coordinates."""
        if _checks.choice(kind, "information", ("observed", "expected")) not in self._covariances:
            if len(self._w) > _MOST_PARAMETERS:
                raise EstimationError(
                    f"The model has {len(self._w):,} parameters for {len(self.causes):,} causes, "
                    f"and standard errors and intervals are limited to {_MOST_PARAMETERS}. Are "
                    "the labels serial numbers or free text? Group them into fewer causes."
                )
            compute = _information.observed if kind == "observed" else _information.expected
            self._covariances[kind] = np.linalg.inv(compute(self._chart, self._w))
        return self._covariances[kind]

    def _regular(self, quantity: Quantity) -> tuple[float, Array]:
        """Return an estimate on its link scale and its gradient, unless it is on the boundary."""
        y = float(quantity._linked(self._point))
        if not np.isfinite(y):
            raise EstimationError(
                f"The estimate of {quantity} is on the boundary or does not exist, so the normal "
                "approximation fails. Use a profile interval or a posterior."
            )
        return y, gradient(lambda w: quantity._linked(self._chart.point(w)), self._w, 1e-4)

    def _spread(self, quantity: Quantity, information: str) -> tuple[float, float]:
        """Return an estimate and its standard error, both on the link scale: the delta method."""
        y, slope = self._regular(quantity)
        return y, float(np.sqrt(slope @ self._covariance(information) @ slope))

    @quiet
    def standard_error(self, quantity: str | Quantity, *, information: str = "observed") -> float:
        r"""Return the standard error of a parameter or a quantity, by the delta method.

        For the ``quantity`` :math:`\psi`, whose gradient at the estimate is :math:`\nabla\psi`,

        .. math::

            \text{se} = \sqrt{\nabla\psi^\top\,V\,\nabla\psi},

        where :math:`V` is the inverse of the ``"observed"`` or ``"expected"`` `information`.
        """
        quantity = resolve(quantity, self._point)
        y, spread = self._spread(quantity, information)
        return spread * float(np.exp(quantity._link.log_slope(y)))

    @quiet
    def information(self, kind: str = "observed") -> pd.DataFrame:
        r"""Return the ``"observed"`` or ``"expected"`` information about the free parameters.

        The observed information is minus the Hessian of the log-likelihood :math:`\ell` at its
        maximum:

        .. math::

            J_{ij} = -\frac{\partial^2 \ell}{\partial\theta_i\,\partial\theta_j}.

        The expected, or Fisher, information :math:`I = E[J]` is offered for samples with no
        censoring or masking.
        """
        import pandas as pd

        named = parameters(self._point).values()
        free: list[Parameter] = [p for p in named if p.role not in ("total", "share")]
        linked, slopes = zip(*map(self._regular, free), strict=True)
        scale = np.exp([p._link.log_slope(y) for p, y in zip(free, linked, strict=True)])
        inverse = np.linalg.inv(np.array(slopes)) / scale
        matrix = inverse.T @ np.linalg.solve(self._covariance(kind), inverse)
        names = [p.name for p in free]
        return pd.DataFrame((matrix + matrix.T) / 2, index=names, columns=names)

    @quiet
    def interval(
        self,
        quantity: str | Quantity,
        method: str = "profile",
        level: float = 0.95,
        *,
        information: str = "observed",
    ) -> tuple[float, float]:
        r"""Return a confidence interval (low, high).

        Let :math:`z` be the normal quantile for ``level``, 1.96 by default. The profile interval
        holds each value of the ``quantity`` :math:`\psi` for which

        .. math::

            2\Bigl[\ell(\hat\theta) - \max_{\theta \text{ giving } \psi} \ell(\theta)\Bigr] \le z^2.

        Parameters
        ----------
        quantity : str or quantity
            A parameter's name, or a quantity such as ``cr.Survival(2)``.
        method : {"profile", "wald", "log"}
            ``"profile"`` keeps the values that a likelihood-ratio test would not reject; an end
            is infinite if the data set no limit. ``"wald"`` is
            :math:`\hat\psi \pm z\,\text{se}`, and may stray outside the possible range.
            ``"log"`` is the same on the log scale, or for a probability on the log-odds scale.
        level : float
        information : {"observed", "expected"}
            The source of the standard error for ``"wald"`` and ``"log"``.
        """
        _checks.choice(method, "method", ("profile", "wald", "log"))
        _checks.choice(information, "information", ("observed", "expected"))
        z = float(scipy.special.ndtri((1 + _checks.probability(level, "level")) / 2))
        quantity = resolve(quantity, self._point)
        link, estimate = quantity._link, self.value(quantity)
        if method == "profile":
            ends = link.value(self._profile(quantity, level))
        elif method == "log" and link is not IDENTITY:
            y, spread = self._spread(quantity, information)
            ends = link.value(y + z * spread * np.array([-1, 1]))
        else:
            reach = z * self.standard_error(quantity, information=information) * np.array([-1, 1])
            if method == "log" and estimate <= 0:
                raise EstimationError(
                    f"{quantity} is estimated at {estimate:g}, which has no log. "
                    "Use method='wald' or method='profile'."
                )
            ends = estimate + reach if method == "wald" else estimate * np.exp(reach / estimate)
        return float(ends[0]), float(ends[1])

    def _profile(self, quantity: Quantity, level: float) -> Array:
        if self._chart.ignores(quantity):
            raise EstimationError(
                f"The data set no limit on {quantity}: its cause has no failures, and so any "
                "shape. Fix that shape, or use a posterior under a proper prior."
            )
        region = Region(self._chart, self._w, self._covariance("observed"), level)
        return np.array([region.end(quantity, sign) for sign in (-1, 1)])

    def bootstrap(
        self, size: int = 2000, *, plan: Plan | int | None = None, rng: Seed = None
    ) -> Bootstrap:
        """Simulate the test ``size`` times from the fitted model, and refit each sample.

        Parameters
        ----------
        size : int
        plan : one of `crlib.plans`, optional
            By default the plan is read from the data. Progressive and sequential tests stop as
            the original did. Otherwise units keep their entry and censoring ages, and one that
            failed is given a censoring age drawn from those that it did not reach. Causes are
            masked as often as in the data. If the fitted model lets some units live for ever,
            each test stops at the greatest age in the data.
        rng : int or numpy.random.Generator, optional
        """
        return bootstrap(
            self._point, self._data, size, plan if plan is None else as_plan(plan), rng
        )

    def summary(
        self, method: str = "profile", level: float = 0.95, *, information: str = "observed"
    ) -> pd.DataFrame:
        """Return each parameter's estimate, standard error and `interval`.

        What does not exist for an estimate on the boundary is NaN; `notes` explains.
        """
        import pandas as pd

        with np.errstate(all="ignore"):
            self._covariance(information)  # a refusal here concerns the whole table
        table = pd.DataFrame({"estimate": dict(self.params)})
        table["se"] = [
            or_nan(self.standard_error, name, information=information) for name in self.params
        ]
        ends = [
            np.broadcast_to(or_nan(self.interval, name, method, level, information=information), 2)
            for name in self.params
        ]
        table["low"], table["high"] = np.transpose(ends)
        return table

    def _title(self) -> str:
        return (
            f"{self._model!r} fitted to {self._data.units:,} units: log-likelihood "
            f"{self.loglik:.2f}, with 95% profile intervals"
        )

    __repr__ = Distribution.__repr__
