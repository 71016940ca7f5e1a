"""Archimedean copulas, each given by the logarithm of its generator φ.

Strong dependence takes φ far outside the range of a float, but not its logarithm.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from crlib import _checks
from crlib._logspace import log_cumulative_at, log_failure
from crlib._typing import Array

#: Dependence below this moves no curve by more than rounding does.
_NEGLIGIBLE = 1e-16


class Generator(NamedTuple):
    """A family's parameter, log φ as a function of a survival probability, and its inverse."""

    theta: float
    log: Callable[[Array], Array]
    inverse: Callable[[Array], Array]


def _log_gap(x: Array | float) -> Array:
    """Return log |eˣ − 1|, to full precision both near x = 0 and far from it."""
    low = -np.abs(x)
    rest = np.where(low < -1, np.log1p(-np.exp(low)), np.log(-np.expm1(low)))
    return np.asarray(np.maximum(x, 0) + rest)


def _gumbel(tau: float) -> Generator:
    if tau < -1e-12:  # a sweep that passes through 0 may miss it by rounding
        raise ValueError(
            f"A Gumbel copula has no negative dependence, and tau is {tau:g}. Use "
            'family="clayton" or "frank".'
        )
    theta = 1 / (1 - tau)
    return Generator(
        theta, lambda s: theta * np.log(-np.log(s)), lambda y: np.exp(-np.exp(y / theta))
    )


def _clayton(tau: float) -> Generator:
    theta = 2 * tau / (1 - tau)
    if abs(tau) < _NEGLIGIBLE:
        return _gumbel(0)._replace(theta=theta)

    def inverse(y: Array) -> Array:  # φ = |s^−θ − 1|
        log_power = np.logaddexp(0, y) if theta > 0 else _log_gap(np.minimum(y, 0))
        return np.asarray(np.exp(-log_power / theta))

    return Generator(theta, lambda s: _log_gap(-theta * np.log(s)), inverse)


def _frank_tau(theta: float) -> float:
    """Return 1 − 4/θ + (4/θ²) ∫₀^θ x/(eˣ − 1) dx, for a positive θ."""
    if theta < 0.1:  # the three terms nearly cancel
        return theta / 9 - theta**3 / 900 + theta**5 / 52_920
    rest = -np.expm1(-theta)
    area = np.pi**2 / 6 + theta * np.log(rest) - scipy.special.spence(rest)
    return float(1 - 4 / theta + 4 * area / theta**2)


def _frank(tau: float) -> Generator:
    if abs(tau) < _NEGLIGIBLE:
        return _gumbel(0)._replace(theta=9 * tau)
    size = abs(tau)  # τ is odd in θ, and lies between 1 − 4/θ and θ/9
    root = scipy.optimize.brentq(
        lambda x: _frank_tau(x) - size, 8 * size, 8 / (1 - size), xtol=1e-300
    )
    theta = float(np.copysign(root, tau))

    def log(s: Array) -> Array:  # φ = −log q, from whichever of q and 1 − q is the smaller
        log_q = _log_gap(-theta * s) - _log_gap(-theta)
        log_rest = _log_gap(theta * (1 - s)) - _log_gap(theta)
        return np.where(log_q < log_rest, np.log(-log_q), log_cumulative_at(log_rest))

    def inverse(y: Array) -> Array:  # e^−θs = (1 − q) + q e^−θ
        if abs(theta) < 1:
            return np.asarray(-np.log1p(np.exp(-np.exp(y)) * np.expm1(-theta)) / theta)
        return np.asarray(-np.logaddexp(log_failure(y), -np.exp(y) - theta) / theta)

    return Generator(theta, log, inverse)


_FAMILIES = {"clayton": _clayton, "gumbel": _gumbel, "frank": _frank}


def generator(family: str, tau: float) -> Generator:
    """Return the generator of the member of a family that has Kendall's τ."""
    if not -1 < (tau := _checks.number(tau, "tau")) < 1:
        raise ValueError(
            f"tau is Kendall's τ, and must lie between -1 and 1, and be neither; not {tau:g}. "
            "For the extremes, use Peterson's bounds: S(t) and 1 − F(t), from cr.aalen_johansen."
        )
    return _FAMILIES[_checks.choice(family, "family", _FAMILIES)](tau)
