"""The Kaplan–Meier, Nelson–Aalen and Aalen–Johansen estimators."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from crlib import _checks
from crlib._errors import EstimationError
from crlib._logspace import quiet
from crlib._tables import to_html
from crlib._typing import Array
from crlib.data import LifeData
from crlib.data._labels import label
from crlib.data._lifedata import contents
from crlib.nonparametric._risk import RiskTable

if TYPE_CHECKING:
    import pandas as pd

_ROWS_SHOWN = 8


class Steps(ABC):
    """A curve that moves only at failures."""

    def __init__(self, risk: RiskTable, cause: Any = None) -> None:
        self._risk, self._failures = risk, risk.failures(cause)
        self._cause = None if cause is None else label(cause)

    @property
    def times(self) -> Array:
        """The distinct ages at which units failed, from any cause."""
        return self._risk.times

    @property
    def span(self) -> tuple[float, float]:
        """The first and last ages under watch.

        Beyond the last, a curve keeps its final value.
        """
        return self._risk.start, self._risk.end

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the curve."""
        return self._risk.notes(self._cause is not None or isinstance(self, AalenJohansen))

    def at_risk(self, t: ArrayLike) -> Array:
        r"""Return the number of units at risk at ages ``t``.

        These have :math:`e_i < t \le t_i`, for ``entry`` :math:`e_i` and ``time`` :math:`t_i`. At
        age 0, they are the units that risked a failure then.
        """
        return self._risk.at_risk(_checks.ages(t))[()]

    @abstractmethod
    def _columns(self) -> dict[str, Array]: ...

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each of `times`.

        Any ``low`` and ``high`` are the 95% band.
        """
        import pandas as pd

        counts = {"at_risk": self._risk.n.astype(int), "failures": self._failures.astype(int)}
        return pd.DataFrame(counts | self._columns(), index=pd.Index(self.times, name="time"))

    def _title(self) -> str:
        cause = "" if self._cause is None else f" for cause {self._cause}"
        return (
            f"{type(self).__name__}{cause}: {int(self._failures.sum()):,} failures among "
            f"{self._risk.units:,} units"
        )

    def __repr__(self) -> str:
        return f"<{self._title()}>"

    def _repr_html_(self) -> str:
        return steps_html(self.to_frame().reset_index(), self._title(), self.notes, "failure ages")


def steps_html(table: pd.DataFrame, title: str, notes: tuple[str, ...], what: str) -> str:
    """Return a few rows of a curve's table, evenly spaced."""
    if len(table) > _ROWS_SHOWN:
        notes += (f"{_ROWS_SHOWN} of {len(table):,} {what}; to_frame() has them all.",)
        table = table.iloc[np.linspace(0, len(table) - 1, _ROWS_SHOWN).astype(int)]
    rows = [{str(k): v for k, v in row.items()} for row in table.to_dict("records")]
    return to_html(rows or [{"failures": 0}], title, notes)


class KaplanMeier(Steps):
    """The product-limit estimate of survival, which `kaplan_meier` makes."""

    def __init__(self, risk: RiskTable, cause: Any = None) -> None:
        super().__init__(risk, cause)
        risk.warn_of_collapse(self._failures)
        self._survival, greenwood = risk.product_limit(self._failures)
        self._error = self._survival * np.sqrt(np.cumsum(greenwood))

    def survival(self, t: ArrayLike) -> Array:
        """Return the estimate of survival at ages ``t``."""
        return self._risk.read(self._survival, t, 1.0)

    def standard_error(self, t: ArrayLike) -> Array:
        r"""Return the standard error of `survival`, by Greenwood's formula.

        .. math::

            \text{se} = \hat S(t) \sqrt{\sum_{t_j \le t} \frac{m_j}{r_j (r_j - m_j)}}.
        """
        return self._risk.read(self._error, t)

    def band(self, t: ArrayLike, *, level: float = 0.95) -> tuple[Array, Array]:
        r"""Return pointwise confidence limits (low, high), found on the log-log scale.

        The estimate is taken to be normal on the scale :math:`\log(-\log S)`. With :math:`z` the
        normal quantile for ``level``, 1.96 by default, the limits are :math:`\hat S^{\,u}` and
        :math:`\hat S^{\,1/u}`, where

        .. math::

            u = \exp\left(\frac{z\,\text{se}}{-\hat S \log \hat S}\right).

        Where the estimate is 0 or 1 the limits meet it, and say nothing of its uncertainty.
        """
        return _log_log_band(self.survival(t), self.standard_error(t), level)

    def _columns(self) -> dict[str, Array]:
        low, high = self.band(self.times)
        return {"survival": self._survival, "se": self._error, "low": low, "high": high}


class NelsonAalen(Steps):
    """The estimate of a cumulative hazard, which `nelson_aalen` makes."""

    def cumulative_hazard(self, t: ArrayLike) -> Array:
        """Return the estimate of the cumulative hazard at ages ``t``."""
        return self._risk.read(np.cumsum(self._failures / self._risk.n), t)

    def standard_error(self, t: ArrayLike) -> Array:
        r"""Return the standard error of `cumulative_hazard`.

        .. math::

            \text{se} = \sqrt{\sum_{t_j \le t} \frac{m_j}{r_j^2}}.
        """
        return self._risk.read(np.sqrt(np.cumsum(self._failures / self._risk.n**2)), t)

    def band(self, t: ArrayLike, *, level: float = 0.95) -> tuple[Array, Array]:
        r"""Return pointwise confidence limits (low, high), found on the log scale.

        They are :math:`\hat H \exp(\pm z\,\text{se}/\hat H)`, with :math:`z` the normal quantile
        for ``level``. Before the first failure both limits are 0, and say nothing of the
        uncertainty.
        """
        total = self.cumulative_hazard(t)
        factor = np.exp(_z(level) * self.standard_error(t) / np.where(total > 0, total, 1.0))
        return total / factor, total * factor

    def _columns(self) -> dict[str, Array]:
        t = self.times
        low, high = self.band(t)
        estimate = {"cumulative_hazard": self.cumulative_hazard(t), "se": self.standard_error(t)}
        return estimate | {"low": low, "high": high}


class AalenJohansen(Steps):
    """The estimate of each cause's cumulative incidence, which `aalen_johansen` makes."""

    def __init__(self, risk: RiskTable) -> None:
        super().__init__(risk)
        risk.warn_of_collapse(self._failures)
        self._survival, self._greenwood = risk.product_limit(self._failures)
        self._before = np.r_[1.0, self._survival][:-1]

    @property
    def causes(self) -> tuple[str, ...]:
        """Names of the causes, then ``"unknown"`` if some failures are masked."""
        return self._risk.outcomes

    def survival(self, t: ArrayLike) -> Array:
        """Return the Kaplan–Meier estimate of survival: 1 less the sum of the incidences."""
        return self._risk.read(self._survival, t, 1.0)

    def _jumps(self, cause: Any) -> Array:
        return np.asarray(self._before * self._risk.failures(label(cause)) / self._risk.n)

    def incidence(self, t: ArrayLike, cause: Any) -> Array:
        """Return the probability of having failed from ``cause`` by ages ``t``."""
        return self._risk.read(np.minimum(np.cumsum(self._jumps(cause)), 1.0), t)

    def standard_error(self, t: ArrayLike, cause: Any) -> Array:
        """Return the standard error of `incidence`, by the delta method."""
        jump, n = self._jumps(cause), self._risk.n

        def onward(weights: Array) -> Array:
            """Return Σ_j weight_j (F(t) − F(t_j)), built up without subtracting large sums."""
            return np.cumsum(jump * np.r_[0, np.cumsum(weights)][:-1])

        linear = onward(self._greenwood)
        squared = np.cumsum(jump * (linear + np.r_[0, linear][:-1]))
        variance = squared + np.cumsum(jump * (self._before - jump) / n) - 2 * onward(jump / n)
        return self._risk.read(np.sqrt(np.maximum(variance, 0)), t)

    def band(self, t: ArrayLike, cause: Any, *, level: float = 0.95) -> tuple[Array, Array]:
        r"""Return pointwise confidence limits (low, high), found on the log-log scale.

        They are those of `KaplanMeier.band`, with :math:`\hat F_k` in place of :math:`\hat S`.
        Where the estimate is 0 or 1 the limits meet it, and say nothing of its uncertainty.
        """
        return _log_log_band(self.incidence(t, cause), self.standard_error(t, cause), level)

    def _columns(self) -> dict[str, Array]:
        each = {f"incidence[{cause}]": self.incidence(self.times, cause) for cause in self.causes}
        return {"survival": self._survival} | each


def _z(level: float) -> float:
    return float(scipy.special.ndtri((1 + _checks.probability(level, "level")) / 2))


@quiet
def _log_log_band(p: Array, error: Array, level: float) -> tuple[Array, Array]:
    inside = (p > 0) & (p < 1 - 1e-14)  # a sum of jumps can miss 1 by rounding
    power = np.exp(_z(level) * np.where(inside, error / (p * np.log(p)), 0.0))
    return p ** (1 / power), p**power


def exact_risks(data: LifeData, after: float) -> RiskTable:
    """Return the risk table, or refuse data whose ages at failure are not exact."""
    if not (held := contents(data)).exact:
        kind = "have a cutoff" if held.after is None else "are known only to lie in an interval"
        raise EstimationError(
            f"Some failures {kind}, so the units at risk at each age cannot be counted. Use "
            "cr.turnbull(data), which has survival(t) and incidence(t, cause)."
        )
    return RiskTable(data, after)


def kaplan_meier(data: LifeData, cause: Any = None, *, after: float = 0.0) -> KaplanMeier:
    r"""Estimate the probability of surviving to each age.

    If :math:`m_j` of the :math:`r_j` units at risk fail at age :math:`t_j`, the estimate is

    .. math::

        \hat S(t) = \prod_{t_j \le t} \left(1 - \frac{m_j}{r_j}\right).

    Parameters
    ----------
    data : LifeData
        Late entry, counts, ties and failures at age 0 are allowed for. Ages that agree to ten
        figures are tied. For inspections and cutoffs, use `turnbull`.
    cause : label, optional
        Count only this cause as failure, and treat the others as censoring. One minus that
        curve overstates the chance of failing from the cause; `aalen_johansen` gives that.
    after : float
        If above 0, describe only units that outlive this age. It helps when few were watched
        while young.

    Examples
    --------
    >>> import crlib as cr
    >>> data = cr.LifeData([1, 2, 3, 4, 5, 6], [0, 1, 1, 2, 2, 0], censored=0)
    >>> print(cr.kaplan_meier(data).survival([1, 3, 6]).round(3))
    [1.  0.6 0.2]
    """
    return KaplanMeier(exact_risks(data, after), cause)


def nelson_aalen(data: LifeData, cause: Any = None, *, after: float = 0.0) -> NelsonAalen:
    r"""Estimate the cumulative hazard of one cause, or by default of all together.

    If :math:`m_j` of the :math:`r_j` units at risk fail at age :math:`t_j`, the estimate is

    .. math::

        \hat H(t) = \sum_{t_j \le t} \frac{m_j}{r_j}.

    With ``cause``, only its failures count towards :math:`m_j`.

    Parameters
    ----------
    data, cause, after
        As for `kaplan_meier`.

    Examples
    --------
    >>> import crlib as cr
    >>> data = cr.LifeData([1, 2, 3, 4, 5, 6], [0, 1, 1, 2, 2, 0], censored=0)
    >>> print(cr.nelson_aalen(data, 1).cumulative_hazard(6).round(3))
    0.45
    """
    return NelsonAalen(exact_risks(data, after), cause)


def aalen_johansen(data: LifeData, *, after: float = 0.0) -> AalenJohansen:
    r"""Estimate the probability of having failed from each cause by each age.

    If :math:`m_{jk}` of the :math:`r_j` units at risk fail from cause :math:`k` at age :math:`t_j`,
    the estimate is

    .. math::

        \hat F_k(t) = \sum_{t_j \le t} \hat S(t_{j-1})\,\frac{m_{jk}}{r_j},

    where :math:`\hat S(t_{j-1})` is the Kaplan–Meier estimate, for all causes together, just before
    :math:`t_j`. Causes that are tied at one age share that age's step exactly. ``"both"`` and
    ``"unknown"`` are outcomes of their own.

    Parameters
    ----------
    data, after
        As for `kaplan_meier`.

    Examples
    --------
    >>> import crlib as cr
    >>> data = cr.LifeData([1, 2, 3, 4, 5, 6], [0, 1, 1, 2, 2, 0], censored=0)
    >>> print(cr.aalen_johansen(data).incidence(6, 2).round(3))
    0.4
    """
    return AalenJohansen(exact_risks(data, after))
