"""What every baseline has, given its hazard and cumulative hazard."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from crlib import _checks
from crlib._logspace import quiet, solve_log_age
from crlib._typing import Array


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

    Parameters
    ----------
    shape : float, optional
        Hold the shape at this value. By default it is estimated.

    Attributes
    ----------
    shape_domain : {None, "positive", "real"}
        ``None`` if there is no shape; ``"positive"`` for a shape like Weibull's; ``"real"`` for
        one of either sign, measured per unit of time, like Gompertz's.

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
        return np.where(survival > 0, self.hazard(t, rate, shape) * survival, 0.0)[()]

    def _log_exposure(self, entry: Array, time: Array, log_rate: Array, shape: Array) -> Array:
        """Return log(H(time) − H(entry))."""
        total = self.log_cumulative_hazard(time, log_rate, shape)
        unseen = np.where(entry > 0, self.log_cumulative_hazard(entry, log_rate, shape), -np.inf)
        return np.where(unseen < total, total + np.log(-np.expm1(unseen - total)), -np.inf)

    def _log_age(self, log_cumulative: Array, log_rate: Array, shape: Array) -> Array:
        """Invert H: return log t, which is infinite if H never gets that high."""
        return solve_log_age(
            log_cumulative,
            lambda t: self.log_cumulative_hazard(t, log_rate, shape),
            lambda t: self.log_hazard(t, log_rate, shape),
        )

    @property
    def _free_shape(self) -> bool:
        return self.shape_domain is not None and self._shape is None

    @property
    def _idle_shape(self) -> Array:
        """The shape to pass along when none is being estimated."""
        return np.asarray(1.0 if self._shape is None else self._shape)

    @cached_property
    @quiet
    def _proportional(self) -> bool:
        """Whether the rate only multiplies the hazard, which gives it a closed form."""
        t, log_rate = np.array([0.03, 0.7, 2.3]), np.array([[-1.3], [0.0], [2.1]])
        unit = self.log_cumulative_hazard(t, log_rate, np.asarray(0.8)) - log_rate
        return bool(np.allclose(unit, unit[0], rtol=1e-10, atol=1e-10))

    def _valid_shape(self, shape: object, name: str = "shape") -> float:
        if self.shape_domain is None:
            raise ValueError(f"{type(self).__name__} has no shape.")
        check = _checks.positive if self.shape_domain == "positive" else _checks.number
        return check(shape, name)

    def _arguments(self, rate: float, shape: float | None) -> tuple[Array, Array]:
        log_rate = np.asarray(np.log(_checks.positive(rate, "rate")))
        if shape is None and not self._free_shape:
            return log_rate, self._idle_shape
        if self._shape is not None and shape != self._shape:
            raise ValueError(f"The shape of {self!r} is fixed, so it cannot be {shape!r}.")
        return log_rate, np.asarray(self._valid_shape(shape))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({'' if self._shape is None else f'shape={self._shape:g}'})"
