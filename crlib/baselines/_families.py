"""The baselines that come with the library."""

import numpy as np
import scipy

from crlib._logspace import log_expit, log_failure
from crlib._typing import Array, Number
from crlib.baselines._base import Baseline


class Exponential(Baseline):
    r"""A hazard that is the same at every age.

    With ``rate`` :math:`\lambda`,

    .. math::

        h(t) = \lambda, \qquad H(t) = \lambda t.

    The mean life is :math:`1/\lambda`. There is no shape.

    Examples
    --------
    >>> import crlib as cr
    >>> print(cr.Exponential().cumulative_hazard(4, rate=0.5).round(6))
    2.0
    """

    rate_multiplies = "hazard"

    def log_hazard(self, t: Array, log_rate: Array, shape: Array) -> Array:
        """Return log(rate)."""
        return np.asarray(log_rate + np.zeros_like(t))

    def log_cumulative_hazard(self, t: Array, log_rate: Array, shape: Array) -> Array:
        """Return log(rate · t)."""
        return np.asarray(log_rate + np.log(t))

    def _log_exposure(self, entry: Array, time: Array, log_rate: Array, shape: Array) -> Array:
        return self.log_cumulative_hazard(time - entry, log_rate, shape)

    def _log_age(self, log_cumulative: Array, log_rate: Array, shape: Array) -> Array:
        return np.asarray(log_cumulative - log_rate)

    def _time_power(self, shape: Array) -> Number:
        return 1.0

    def _log_mean(self, log_rate: Array, shape: Array) -> Array:
        return -log_rate


class Weibull(Baseline):
    r"""A hazard that is a power of age.

    With ``rate`` :math:`\lambda` and ``shape`` :math:`\alpha`,

    .. math::

        \begin{aligned}
        h(t) &= \lambda \alpha t^{\alpha - 1}, \\
        H(t) &= \lambda t^\alpha.
        \end{aligned}

    Other texts write :math:`H(t) = (t/\eta)^\alpha`. Their scale, or characteristic life, is
    :math:`\eta = \lambda^{-1/\alpha}`. Summaries show it, and `Scale` asks for it.

    Parameters
    ----------
    shape : float, optional
        Hold the shape at this positive value. By default it is estimated.

    Examples
    --------
    >>> import crlib as cr
    >>> print(cr.Weibull().hazard([1, 2], rate=0.5, shape=2).round(6))
    [1. 2.]
    """

    shape_domain = "positive"
    rate_multiplies = "hazard"
    _log_cumulative_at_scale = 0.0

    def log_hazard(self, t: Array, log_rate: Array, shape: Array) -> Array:
        """Return log(rate · shape · t^(shape − 1))."""
        log_t = np.log(t)
        power = (shape - 1) * log_t
        if not np.isfinite(log_t).all():
            power = np.where(shape == 1, 0.0, power)
        return np.asarray(log_rate + np.log(shape) + power)

    def log_cumulative_hazard(self, t: Array, log_rate: Array, shape: Array) -> Array:
        """Return log(rate · t^shape)."""
        return np.asarray(log_rate + shape * np.log(t))

    def _log_exposure(self, entry: Array, time: Array, log_rate: Array, shape: Array) -> Array:
        seen = np.log(-np.expm1(np.where(entry > 0, shape * np.log(entry / time), -np.inf)))
        return np.asarray(self.log_cumulative_hazard(time, log_rate, shape) + seen)

    def _log_age(self, log_cumulative: Array, log_rate: Array, shape: Array) -> Array:
        return np.asarray((log_cumulative - log_rate) / shape)

    def _time_power(self, shape: Array) -> Number:
        return shape

    def _log_mean(self, log_rate: Array, shape: Array) -> Array:
        return np.asarray(scipy.special.gammaln(1 + 1 / shape) - log_rate / shape)


class Gompertz(Baseline):
    r"""A hazard that grows or decays exponentially.

    With ``rate`` :math:`\lambda` and ``shape`` :math:`\gamma`,

    .. math::

        \begin{aligned}
        h(t) &= \lambda e^{\gamma t}, \\
        H(t) &= \lambda\,\frac{e^{\gamma t} - 1}{\gamma}.
        \end{aligned}

    Shape 0 is the exponential. Below 0 the hazard dies away, and a fraction
    :math:`e^{\lambda/\gamma}` of units never fail.

    Parameters
    ----------
    shape : float, optional
        Hold the shape at this value. By default it is estimated, and may have either sign.

    Examples
    --------
    >>> import crlib as cr
    >>> print(cr.Gompertz().survival(float("inf"), rate=0.02, shape=-0.02).round(6))
    0.367879
    """

    shape_domain = "real"
    rate_multiplies = "hazard"

    def log_hazard(self, t: Array, log_rate: Array, shape: Array) -> Array:
        """Return log(rate) + shape · t."""
        return np.asarray(log_rate + np.where(shape == 0, 0.0, shape * t))

    def log_cumulative_hazard(self, t: Array, log_rate: Array, shape: Array) -> Array:
        """Return log(rate · (e^(shape·t) − 1)/shape)."""
        shape = _off_zero(shape)
        growth = shape * t
        rest = np.log(-np.expm1(-np.abs(growth)) / np.abs(shape))
        return np.asarray(log_rate + np.maximum(growth, 0) + rest)

    def _log_exposure(self, entry: Array, time: Array, log_rate: Array, shape: Array) -> Array:
        # A unit of age `entry` is a new unit with a larger rate, so nothing need be subtracted.
        return self.log_cumulative_hazard(time - entry, log_rate + shape * entry, shape)

    def _log_age(self, log_cumulative: Array, log_rate: Array, shape: Array) -> Array:
        shape = _off_zero(shape)
        linear, log_size = log_cumulative - log_rate, np.log(np.abs(shape))
        w = linear + log_size
        bent = np.where(shape > 0, np.logaddexp(0, w), -np.log1p(-np.exp(np.minimum(w, 0))))
        return np.where(w < -36, linear, np.log(bent) - log_size)


def _off_zero(shape: Array) -> Array:
    """Replace a shape of 0 by one so small that the limit is exact in floating point."""
    return np.where(np.abs(shape) < 1e-150, 1e-150, shape)


class Lindley(Baseline):
    r"""A hazard that rises to a ceiling.

    With ``rate`` :math:`\lambda`, which is that ceiling,

    .. math::

        \begin{aligned}
        h(t) &= \frac{\lambda^2 (1 + t)}{1 + \lambda + \lambda t}, \\
        H(t) &= \lambda t - \log\left(1 + \frac{\lambda t}{1 + \lambda}\right).
        \end{aligned}

    There is no shape. The formula adds 1 to a rate, so the family is not free of units: a fit in
    hours and a fit in days are different models.

    Examples
    --------
    >>> import crlib as cr
    >>> print(cr.Lindley().hazard([0, float("inf")], rate=1).round(6))
    [0.5 1. ]
    """

    def log_hazard(self, t: Array, log_rate: Array, shape: Array) -> Array:
        """Return log(rate² (1 + t)/(1 + rate + rate · t))."""
        return np.asarray(log_rate + log_expit(log_rate + np.log1p(t)))

    def log_cumulative_hazard(self, t: Array, log_rate: Array, shape: Array) -> Array:
        """Return log(rate · t − log(1 + u)), where u = rate · t/(1 + rate)."""
        # H = u · (rate + bend) with bend = 1 − log(1 + u)/u: two positive terms that cannot cancel.
        log_u = np.log(t) + log_expit(log_rate)
        u = np.exp(np.minimum(log_u, 100))
        series = log_u + np.log(1 / 2 - u * (1 / 3 - u * (1 / 4 - u * (1 / 5 - u / 6))))
        log_bend = np.where(u < 2e-3, series, np.log1p(-np.log1p(u) / u))
        return np.asarray(log_u + np.logaddexp(log_rate, log_bend))


class Lognormal(Baseline):
    r"""A life whose logarithm is normal. Its hazard rises, and then falls.

    With ``rate`` :math:`\lambda`, ``shape`` :math:`\sigma` and the standard normal distribution
    function :math:`\Phi`,

    .. math::

        S(t) = 1 - \Phi\left(\frac{\log \lambda t}{\sigma}\right).

    So log life has mean :math:`\mu = -\log\lambda` and standard deviation :math:`\sigma`. The
    `Scale` is the median life, :math:`1/\lambda`.

    Parameters
    ----------
    shape : float, optional
        Hold :math:`\sigma` at this positive value. By default it is estimated.

    Examples
    --------
    >>> import crlib as cr
    >>> print(cr.Lognormal().survival(200, rate=1 / 200, shape=0.6).round(6))
    0.5
    """

    shape_domain = "positive"
    rate_multiplies = "clock"
    _log_cumulative_at_scale = float(np.log(np.log(2)))

    def log_hazard(self, t: Array, log_rate: Array, shape: Array) -> Array:
        """Return log(φ(z)/(shape · t · (1 − Φ(z)))), where z = log(rate · t)/shape."""
        log_t = np.log(t)
        z = (log_t + log_rate) / shape
        ratio = np.where(z < -9, -(z**2) / 2, -np.log(scipy.special.erfcx(z / np.sqrt(2)) / 2))
        return np.where(
            np.isinf(log_t), -np.inf, ratio - np.log(shape * np.sqrt(2 * np.pi)) - log_t
        )

    def log_cumulative_hazard(self, t: Array, log_rate: Array, shape: Array) -> Array:
        """Return log(−log(1 − Φ(z)))."""
        z = (np.log(t) + log_rate) / shape
        early = z < -9  # where H is Φ(z), which may underflow
        tail = scipy.special.log_ndtr(np.where(early, z, -z))
        return np.asarray(np.where(early, tail, np.log(-tail)))

    def _log_age(self, log_cumulative: Array, log_rate: Array, shape: Array) -> Array:
        early = log_cumulative < -36
        z = scipy.special.ndtri_exp(np.where(early, log_cumulative, -np.exp(log_cumulative)))
        return np.asarray(shape * np.where(early, z, -z) - log_rate)

    def _log_mean(self, log_rate: Array, shape: Array) -> Array:
        return np.asarray(shape**2 / 2 - log_rate)


class LogLogistic(Baseline):
    r"""A life whose odds of having ended are a power of age.

    With ``rate`` :math:`\lambda` and ``shape`` :math:`\alpha`,

    .. math::

        S(t) = \frac{1}{1 + (\lambda t)^\alpha}.

    The `Scale` is the median life, :math:`1/\lambda`. The mean life is infinite unless
    :math:`\alpha > 1`.

    Parameters
    ----------
    shape : float, optional
        Hold the shape at this positive value. By default it is estimated.

    Examples
    --------
    >>> import crlib as cr
    >>> print(cr.LogLogistic().survival(3, rate=1, shape=2).round(6))
    0.1
    """

    shape_domain = "positive"
    rate_multiplies = "clock"
    _log_cumulative_at_scale = float(np.log(np.log(2)))

    def log_hazard(self, t: Array, log_rate: Array, shape: Array) -> Array:
        """Return log(shape · (1 − S(t))/t)."""
        log_t = np.log(t)
        result = np.log(shape) - log_t + log_expit(shape * (log_t + log_rate))
        if np.isneginf(log_t).any():
            result = np.where(t > 0, result, np.where(shape == 1, log_rate, (shape - 1) * log_t))
        return np.asarray(result)

    def log_cumulative_hazard(self, t: Array, log_rate: Array, shape: Array) -> Array:
        """Return log(log(1 + (rate · t)^shape))."""
        log_odds = shape * (np.log(t) + log_rate)
        return np.where(log_odds < -36, log_odds, np.log(-log_expit(-log_odds)))

    def _log_age(self, log_cumulative: Array, log_rate: Array, shape: Array) -> Array:
        log_odds = np.exp(log_cumulative) + log_failure(log_cumulative)
        return np.asarray(log_odds / shape - log_rate)

    def _log_mean(self, log_rate: Array, shape: Array) -> Array:
        return np.where(shape > 1, -np.log(np.sinc(1 / shape)) - log_rate, np.inf)
