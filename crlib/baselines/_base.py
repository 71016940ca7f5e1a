"""What every baseline has, given its hazard and cumulative hazard."""

from abc import ABC, abstractmethod
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from crlib import _checks
from crlib._logspace import log_difference, quiet, solve_log_age
from crlib._typing import Array, Number


class Baseline(ABC):
    r"""A family of hazards with a positive rate and at most one shape.

    A family is defined by its hazard :math:`h(t)` at age :math:`t`, from which come the cumulative
    hazard and the survival function:

    .. math::

        \begin{aligned}
        H(t) &= \int_0^t h(u)\,du, \\
        S(t) &= e^{-H(t)}.
        \end{aligned}

    To add a family, subclass this, set ``shape_domain`` and write `log_hazard` and
    `log_cumulative_hazard` with NumPy operations that broadcast. Every model, fit, posterior and
    simulation then works with it. Both are asked for on the log scale because a search visits
    shapes at which the hazard itself would overflow.

    A model checks the class when it first uses it. It raises `ValueError` if the hazard is not the
    derivative of :math:`H`, or if ``rate_multiplies`` is untrue. Where a formula gives NaN or
    overflows, any result that depends on it raises `EstimationError` with the arguments of that
    call.

    Parameters
    ----------
    shape : float, optional
        Hold the shape at this value. By default it is estimated.

    Attributes
    ----------
    shape_domain : {None, "positive", "real"}
        ``None`` if there is no shape; ``"positive"`` for a shape like Weibull's; ``"real"`` for
        one of either sign, like Gompertz's. Either may have units, as a Lomax's scale does.
    rate_multiplies : {None, "hazard", "clock"}
        ``"hazard"`` if :math:`H(t)` is the rate times a function of age, which gives fits and
        posteriors closed forms. ``"clock"`` if it depends only on the rate times the age. A class
        that says nothing is tried, over the data's ages and far beyond, for the first.

    Examples
    --------
    >>> import numpy as np
    >>> import crlib as cr
    >>> class Rayleigh(cr.Baseline):
    ...     def log_hazard(self, t, log_rate, shape):
    ...         return log_rate + np.log(2 * t)
    ...
    ...     def log_cumulative_hazard(self, t, log_rate, shape):
    ...         return log_rate + 2 * np.log(t)
    >>> fit = cr.IndependentRisks(Rayleigh()).fit(cr.LifeData([1, 2], "wear"))
    >>> round(fit.params["rate[wear]"], 6)
    0.4
    """

    shape_domain: ClassVar[Literal["positive", "real"] | None] = None
    rate_multiplies: ClassVar[Literal["hazard", "clock"] | None] = None
    #: The log of H at the age that is called the scale, if summaries should show that age.
    _log_cumulative_at_scale: ClassVar[float | None] = None
    _shape: float | None = None  # for a subclass whose constructor does not call this one

    def __init__(self, shape: float | None = None) -> None:
        self._shape = None if shape is None else self._valid_shape(shape)

    @abstractmethod
    def log_hazard(self, t: Array, log_rate: Array, shape: Array) -> Array:
        r"""Return the logarithm of the hazard.

        This is :math:`\log h(t)`, where ``log_rate`` is :math:`\log\lambda`. A family with no shape
        ignores that argument.
        """

    @abstractmethod
    def log_cumulative_hazard(self, t: Array, log_rate: Array, shape: Array) -> Array:
        r"""Return the logarithm of the cumulative hazard.

        This is :math:`\log H(t)`, with the arguments of `log_hazard`.
        """

    @property
    def shape(self) -> float | None:
        """The fixed shape, if one was given."""
        return self._shape

    @quiet
    def hazard(self, t: ArrayLike, rate: float, shape: float | None = None) -> Array:
        """Return the hazard at ages ``t``."""
        return np.exp(self.log_hazard(_checks.ages(t), *self._arguments(rate, shape)))

    @quiet
    def cumulative_hazard(self, t: ArrayLike, rate: float, shape: float | None = None) -> Array:
        """Return the cumulative hazard at ages ``t``."""
        return np.exp(self.log_cumulative_hazard(_checks.ages(t), *self._arguments(rate, shape)))

    def survival(self, t: ArrayLike, rate: float, shape: float | None = None) -> Array:
        """Return the probability of outliving ages ``t``."""
        return np.asarray(np.exp(-self.cumulative_hazard(t, rate, shape)))[()]

    @quiet
    def density(self, t: ArrayLike, rate: float, shape: float | None = None) -> Array:
        r"""Return the density of the lifetime at ages ``t``.

        It is :math:`f(t) = h(t)\,S(t)`.
        """
        survival = self.survival(t, rate, shape)
        return np.where(survival == 0, 0.0, self.hazard(t, rate, shape) * survival)[()]

    def _log_exposure(self, entry: Array, time: Array, log_rate: Array, shape: Array) -> Array:
        """Return log(H(time) − H(entry)), or NaN if H falls or is already infinite at entry."""
        total = self.log_cumulative_hazard(time, log_rate, shape)
        unseen = np.where(entry > 0, self.log_cumulative_hazard(entry, log_rate, shape), -np.inf)
        # H may fall by a rounding error, which is absolute if H is computed from the survival.
        unchanged = (unseen >= total) & (unseen <= np.maximum(total + 1e-6, -27)) & (total < np.inf)
        return np.where(unchanged | (entry == time), -np.inf, log_difference(total, unseen))

    def _log_age(self, log_cumulative: Array, log_rate: Array, shape: Array) -> Array:
        """Invert H: return log t, which is infinite if H never gets that high."""
        return solve_log_age(
            log_cumulative,
            lambda t: self.log_cumulative_hazard(t, log_rate, shape),
            lambda t: self.log_hazard(t, log_rate, shape),
        )

    def _time_power(self, shape: Array) -> Number | None:
        """Return p such that a clock c times as fast is a rate c^p times as large, if any."""
        return None

    def _log_mean(self, log_rate: Array, shape: Array) -> Array | None:
        """Return the log of the mean life, if it has a closed form."""
        return None

    def _valid_shape(self, shape: object) -> float:
        if self.shape_domain is None:
            raise ValueError(f"{type(self).__name__} has no shape.")
        check = _checks.positive if self.shape_domain == "positive" else _checks.number
        return check(shape, "shape")

    def _arguments(self, rate: float, shape: float | None) -> tuple[Array, Array]:
        log_rate = np.asarray(np.log(_checks.positive(rate, "rate")))
        if shape is None and (self.shape_domain is None or self._shape is not None):
            return log_rate, np.asarray(1.0 if self._shape is None else self._shape)
        if self._shape is not None and shape != self._shape:
            raise ValueError(f"The shape of {self!r} is fixed, so it cannot be {shape!r}.")
        return log_rate, np.asarray(self._valid_shape(shape))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({'' if self._shape is None else f'shape={self._shape:g}'})"
