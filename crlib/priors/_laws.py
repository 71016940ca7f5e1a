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


def support(law: Law) -> tuple[float, float]:
    """Return the least and greatest values that a law allows."""
    return law._range


def log_kernel(law: Law, x: Array) -> Array:
    """Return the log density, up to a constant, at values that the law allows."""
    return law._kernel(x)


def log_density(law: Law, x: Array) -> Array:
    """Return the log density, up to a constant, at any values."""
    low, high = law._range
    return np.where((low <= x) & (x <= high), law._kernel(x), -np.inf)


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
    r"""A normal prior, for a Gompertz shape of either sign or for the effect of a term.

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


def log_rate_density(law: Law, log_rate: Array) -> Array:
    """Return the log density of the log of a rate, even where the rate would underflow."""
    if isinstance(law, Gamma):
        return np.asarray(law.a * log_rate - (law.b * np.exp(log_rate) if law.b else 0))
    return np.asarray(log_density(law, np.exp(log_rate)) + log_rate)


def is_proper(law: Law) -> bool:
    """Say whether a law has a finite integral."""
    match law:
        case Gamma(a, b) | Beta(a, b):
            return bool(a and b)
        case Uniform(low, high):
            return bool(np.isfinite(high - low))
    return True


def magnitude(law: Law) -> float:
    """Return the root mean square of a law, which is infinite if it is improper."""
    match smoothed(law, -np.inf):
        case Normal(mean, sd):
            return float(np.hypot(mean, sd))
    return np.inf


def smoothed(law: Law, least: float) -> Law:
    """Return a like law with no edge above ``least``, so that a search can find its peak."""
    if law._range[0] <= least and law._range[1] == np.inf:
        return law
    match law:
        case Gamma(a, b) if a and b:
            return Normal(a / b, np.sqrt(a) / b)
        case Beta(a, b) if a and b:
            return Normal(a / (a + b), np.sqrt(a * b / (a + b + 1)) / (a + b))
        case Uniform(low, high) if is_proper(law):
            return Normal((low + high) / 2, (high - low) / np.sqrt(12))
    return Uniform()
