"""Arithmetic on the log scale, where minus infinity is an ordinary number."""

import functools
from collections.abc import Callable, Iterable
from typing import ParamSpec, TypeVar

import numpy as np

from crlib._typing import Array, Number

_P = ParamSpec("_P")
_R = TypeVar("_R")

#: Ages are sought between exp(-700) and exp(700), which is all that a float can hold.
_LOG_AGE_LIMIT = 700.0


def quiet(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Run ``function`` without NumPy's warnings about log(0) and overflow, which are expected."""

    @functools.wraps(function)
    def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        with np.errstate(all="ignore"):
            return function(*args, **kwargs)

    return wrapper


@quiet
def log_sum(terms: Iterable[Number]) -> Array:
    """Return log(Σ exp(term)), element by element."""
    terms = list(terms) or [-np.inf]
    if len(terms) == 1 or np.size(terms[0]) < 500:
        return np.asarray(functools.reduce(np.logaddexp, terms))
    # On long arrays this is several times quicker: exp and log are vectorised, logaddexp is not.
    top = np.clip(functools.reduce(np.maximum, terms), -1e300, 1e300)
    return np.asarray(top + np.log(sum(np.exp(term - top) for term in terms)))


def log_plus(value: Array, log: Array) -> Array:
    """Return log(value + exp(log)), without the slow `numpy.logaddexp` unless that overflows."""
    if log.max() < 700:
        return np.asarray(np.log(value + np.exp(log)))
    return np.asarray(np.logaddexp(np.log(value), log))


def log_difference(larger: Number, smaller: Number) -> Array:
    """Return log(exp(larger) − exp(smaller))."""
    return np.asarray(larger + np.log(-np.expm1(smaller - larger)))


def log_dot(logs: Array, weights: Number) -> Array:
    """Return log(Σ weight · exp(log)) over the last axis."""
    top = logs.max(axis=-1, keepdims=True, initial=-np.inf)
    top = np.where(np.isfinite(top), top, 0.0)
    return np.asarray(top[..., 0] + np.log((np.exp(logs - top) * weights).sum(axis=-1)))


def times_log(count: Array, log: Array) -> Array:
    """Return count · log, where nothing observed costs nothing, even at probability 0."""
    return np.where(count > 0, count * log, 0.0)


def log_failure(log_cumulative: Number) -> Array:
    """Return log(1 − exp(−H)) from log H, even where H itself underflows."""
    return np.where(
        log_cumulative < -36, log_cumulative, np.log(-np.expm1(-np.exp(log_cumulative)))
    )


def log_cumulative_at(log_p: Array) -> Array:
    """Invert `log_failure`: return log H from the log of the probability of failure."""
    return np.where(log_p < -36, log_p, np.log(-np.log1p(-np.exp(log_p))))


def log_expit(x: Number) -> Array:
    """Return the log of the probability whose log-odds are ``x``."""
    return np.asarray(np.minimum(x, 0) - np.log1p(np.exp(-np.abs(x))))


def draw_log_gamma(a: Number, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
    """Draw the logs of Gamma(a, 1) variables, even where the variables would underflow."""
    if np.min(a) >= 0.5:
        return np.log(rng.standard_gamma(a, size))
    # Gamma(a) is Gamma(a + 1) · U^(1/a).
    return np.asarray(np.log(rng.standard_gamma(a + 1, size)) - rng.standard_exponential(size) / a)


def solve_log_age(
    target: Number, log_cumulative: Callable[[Array], Array], log_hazard: Callable[[Array], Array]
) -> Array:
    """Return log t at which log H(t) reaches ``target``, or infinity if it never does.

    Newton's method in log t, which falls back on bisection when it is slow or leaves the bracket.
    It turns back from ages at which H is NaN, and gives NaN if the answer is among them.
    """
    miss = log_cumulative(np.asarray(1.0)) - target
    start = np.zeros(miss.shape)
    for other in (-2, 2, -4, 4, -8, 8, -12, 12, -16, 16, -24, 24):
        if not np.isnan(miss).any():
            break
        start = np.where(np.isnan(miss), other, start)
        miss = log_cumulative(np.exp(start)) - target
    x, low, high = start, 0 * start - _LOG_AGE_LIMIT, 0 * start + _LOG_AGE_LIMIT
    step, lost, undefined = high - low, np.isnan(miss), start + np.inf
    for _ in range(200):
        below = miss < 0
        if (broken := np.isnan(miss)).any():
            below, undefined = np.where(broken, x < start, below), np.where(broken, x, undefined)
        low, high = np.where(below, x, low), np.where(below, high, x)
        newton = -miss * np.exp(miss + target - x - log_hazard(np.exp(x)))
        usable = (low <= x + newton) & (x + newton <= high) & (np.abs(newton) < 0.7 * np.abs(step))
        close = np.abs(miss) < 1e-9
        step = np.where(usable, newton, np.where(close, 0.0, (low + high) / 2 - x))
        x = np.clip(x + step, low, high)
        # Near the end of a bounded support, a very short step can still change H a great deal.
        steep = (np.abs(miss) > 1e-4) & (np.abs(x) < _LOG_AGE_LIMIT - 1)
        if not np.any(~lost & (np.abs(step) > np.where(steep, 1e-16 * (1 + np.abs(x)), 1e-8))):
            break
        miss = log_cumulative(np.exp(x)) - target
    x = np.where(miss == np.inf, low, x)
    x = np.where(lost | (~(np.abs(miss) < 1e-4) & (np.abs(x - undefined) < 1e-7)), np.nan, x)
    return np.where(np.abs(x) > _LOG_AGE_LIMIT - 1, x * np.inf, x)


def solve_rising(miss: Callable[[Array], Array], start: Array) -> Array:
    """Return where an increasing function is 0, however far away, or NaN if it never is.

    Newton's method, which strides outwards until it has a bracket, and bisects when it is slow.
    """
    here = miss(start)
    x, lost = start + np.zeros(here.shape), np.isnan(here)
    low, high, step = x - np.inf, x + np.inf, x + np.inf
    for _ in range(200):
        # A formula that breaks down has been taken too far: turn back.
        below = np.where(np.isnan(here), x < start, here < 0)
        low, high = np.where(below, x, low), np.where(below, high, x)
        moving = (np.abs(x) < 1e300) & (high - low > 4e-16 * np.abs(x))
        moving &= ~lost & ~(np.abs(here) < 1e-13)
        if not moving.any():
            break
        nudge, stride = 1e-7 * (1 + np.abs(x)), 4 * (1 + np.abs(x - start)) ** 1.5
        newton = x - here * nudge / (miss(x + nudge) - here)
        middle = np.sinh((np.arcsinh(low) + np.arcsinh(high)) / 2)
        middle = np.where(high - low < np.abs(x), (low + high) / 2, middle)
        bracketed = np.isfinite(middle)
        usable = (low <= newton) & (newton <= high) & (np.abs(newton - x) < stride)
        usable &= np.abs(newton - x) < np.where(bracketed, 0.7, 1.0) * np.abs(step)
        otherwise = np.where(bracketed, middle, x + np.where(below, stride, -stride))
        step = np.where(moving, np.where(usable, newton, otherwise) - x, 0.0)
        x = x + step
        here = miss(x)
    return np.where(np.abs(here) < 1e-6, x, np.nan)
