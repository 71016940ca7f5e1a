"""Priors for one parameter."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
import scipy

from crlib import _checks
from crlib._typing import Array


class Law(ABC):
    """A prior for one parameter, known up to a constant factor."""

    @property
    @abstractmethod
    def _range(self) -> tuple[float, float]: ...

    @abstractmethod
    def _kernel(self, x: Array) -> Array: ...

    def _log_density(self, x: Array) -> Array:
        low, high = self._range
        return np.where((low <= x) & (x <= high), self._kernel(x), -np.inf)


@dataclass(frozen=True)
class Gamma(Law):
    r"""A gamma prior, for a positive parameter such as a rate.

    .. math::

        \pi(x) \propto x^{a - 1} e^{-bx}, \qquad x > 0.

    The mean is :math:`a/b`, so ``b`` is not a scale. Either of ``a`` and ``b`` may be 0, which is
    improper: ``Gamma(0, 0)`` is :math:`1/x`.
    """

    a: float
    b: float

    def __post_init__(self) -> None:
        _checks.positive(self.a, "a", zero=True)
        _checks.positive(self.b, "b", zero=True)

    @property
    def _range(self) -> tuple[float, float]:
        return 0.0, np.inf

    def _kernel(self, x: Array) -> Array:
        return np.asarray(scipy.special.xlogy(self.a - 1, x) - self.b * x)


@dataclass(frozen=True)
class Beta(Law):
    r"""A beta prior, for a probability.

    .. math::

        \pi(x) \propto x^{a - 1} (1 - x)^{b - 1}, \qquad 0 < x < 1.

    The mean is :math:`a/(a + b)`. Either of ``a`` and ``b`` may be 0, which is improper.
    """

    a: float
    b: float

    def __post_init__(self) -> None:
        _checks.positive(self.a, "a", zero=True)
        _checks.positive(self.b, "b", zero=True)

    @property
    def _range(self) -> tuple[float, float]:
        return 0.0, 1.0

    def _kernel(self, x: Array) -> Array:
        special = scipy.special
        return np.asarray(special.xlogy(self.a - 1, x) + special.xlog1py(self.b - 1, -x))


@dataclass(frozen=True)
class Uniform(Law):
    r"""A prior with constant density from ``low`` to ``high``.

    .. math::

        \pi(x) \propto 1, \qquad \text{low} \le x \le \text{high}.

    An infinite end makes it improper.
    """

    low: float = -np.inf
    high: float = np.inf

    def __post_init__(self) -> None:
        if not self.low < self.high:
            raise ValueError(f"low must be below high, but they are {self.low} and {self.high}.")

    @property
    def _range(self) -> tuple[float, float]:
        return self.low, self.high

    def _kernel(self, x: Array) -> Array:
        return np.zeros(np.shape(x))


@dataclass(frozen=True)
class Normal(Law):
    r"""A normal prior, for a Gompertz shape of either sign.

    With ``mean`` :math:`\mu` and ``sd`` :math:`\sigma`,

    .. math::

        \pi(x) \propto \exp\left(-\frac{(x - \mu)^2}{2\sigma^2}\right).

    It is cut at 0 for a shape that must be positive.
    """

    mean: float
    sd: float

    def __post_init__(self) -> None:
        _checks.number(self.mean, "mean")
        _checks.positive(self.sd, "sd")

    @property
    def _range(self) -> tuple[float, float]:
        return -np.inf, np.inf

    def _kernel(self, x: Array) -> Array:
        return np.asarray(-(((x - self.mean) / self.sd) ** 2) / 2)
