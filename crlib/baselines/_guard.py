"""The one place where a user's formulas are called, and what is done when they break down.

A formula that is right on paper may overflow, cancel, or be undefined outside its support. Where
the value is known anyway, it is filled in. Elsewhere the result is NaN, which is never read as a
number, and `breakdown` says where it came from.
"""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from functools import partial
from typing import TypeAlias

import numpy as np

from crlib._errors import EstimationError, warn
from crlib._logspace import quiet
from crlib._typing import Array
from crlib.baselines._base import Baseline

Formula: TypeAlias = Callable[[Array, Array, Array], Array]

#: The gravity and description of each breakdown so far, while `breakdown` is collecting them.
_seen: ContextVar[list[tuple[int, str]] | None] = ContextVar("breakdowns", default=None)
_ADVICE = (
    "If the formula overflows or underflows there, rewrite it on the log scale, with functions "
    "such as np.logaddexp, np.log1p and np.expm1. If that age is outside the support, "
    "log_cumulative_hazard must return -np.inf before it and np.inf after it."
)


class Guarded(Baseline):
    """A user's baseline, made to accept any arrays, and ages outside a fixed ``support``."""

    @quiet
    def __init__(self, baseline: Baseline) -> None:
        self._name = repr(baseline)
        trial = np.array([0.6, 1.7]) if baseline.shape is None else np.full(2, baseline.shape)
        log_rate, shape = np.array([[-1.3], [0.0], [2.1]]), trial.reshape(2, 1, 1)
        self._hazard = self._for_arrays(baseline.log_hazard, log_rate, shape)
        self._cumulative = self._for_arrays(baseline.log_cumulative_hazard, log_rate, shape)
        self.support = self._end(-1, log_rate, shape), self._end(1, log_rate, shape)

    def log_hazard(self, t: Array, log_rate: Array, shape: Array) -> Array:
        """Return log h. Within the support an infinite hazard is an overflow, and so NaN."""
        value, (low, high) = self._hazard(t, log_rate, shape), self.support
        self._report("log_hazard", value, t, log_rate, shape)
        if (value == np.inf).any():
            value = np.where((value == np.inf) & (low < t) & (t < high), np.nan, value)
        if low > 0 or high < np.inf:
            value = np.where(t < low, -np.inf, np.where(t > high, np.inf, value))
        return value

    def log_cumulative_hazard(self, t: Array, log_rate: Array, shape: Array) -> Array:
        """Return log H, which is −∞ before the support and +∞ after it."""
        value, (low, high) = self._cumulative(t, log_rate, shape), self.support
        self._report("log_cumulative_hazard", value, t, log_rate, shape)
        if low == 0 and high == np.inf and not np.isnan(value).any():
            return value
        if high < np.inf:
            value = np.where(t >= high, np.inf, value)
        elif (endless := np.isnan(value) & (t == np.inf)).any():
            value = np.where(endless, self._limit(log_rate, shape), value)
        return np.where((t < low) | ((t == low) & np.isnan(value)), -np.inf, value)

    def _limit(self, log_rate: Array, shape: Array) -> Array:
        """Return log H at age infinity, if H levels off or grows until the formula overflows."""
        ages = np.geomspace(1e-20, 1e300, 65)
        logs = self._cumulative(ages, np.expand_dims(log_rate, -1), np.expand_dims(shape, -1))
        top = np.fmax.reduce(logs, axis=-1)
        level = np.sum(logs > top[..., None] - 1e-12, axis=-1) > 1
        return np.where(top > np.log(36), np.inf, np.where(level, top, np.nan))

    def _for_arrays(self, method: Formula, log_rate: Array, shape: Array) -> Formula:
        """Return a method in a form that broadcasts, one element at a time if need be."""
        at = np.array([1e-4, 0.4, 3.0, 1e4]), log_rate[:2], shape
        together, singly = partial(_together, method), partial(_singly, method)
        try:
            values = together(*at)
        except (TypeError, ValueError, IndexError, ArithmeticError):
            if np.isnan(singly(*at)).all():
                raise
        else:
            expected = singly(*at)
            if np.isclose(values, expected, atol=1e-6)[np.abs(expected) < 20].all():
                return partial(_either, together, singly)
        name = getattr(method, "__name__", "formula")
        warn(
            f"{self._name}.{name} does not broadcast over arrays of ages, rates and shapes, so it "
            "is called for one number at a time, which is very slow. Use NumPy and scipy.special "
            "in place of math, and np.where and np.maximum in place of if and max."
        )
        return singly

    def _end(self, side: int, log_rate: Array, shape: Array) -> float:
        """Return the lower (−1) or upper (+1) end of a support that no parameter moves.

        H is NaN beyond such an end, and approaches 0 or infinity steeply at it.
        """
        ages = np.broadcast_to(np.geomspace(1e-12, 1e12, 97)[::side], (2, 3, 97))
        none = 0.0 if side < 0 else np.inf
        for _ in range(9):  # each pass finds the end 96 times as closely
            defined = ~np.isnan(self._cumulative(ages, log_rate, shape))
            if defined[..., -1].any() or not defined.any(axis=-1).all():
                return none
            last = 96 - defined[..., ::-1].argmax(axis=-1, keepdims=True)
            inside, outside = (np.take_along_axis(ages, last + i, -1)[..., 0] for i in (0, 1))
            ages = np.linspace(inside, outside, 97, axis=-1)
        end = float(f"{inside[0, 0]:.14g}")
        near = np.asarray(end * (1 - side * 1e-9)), log_rate, shape
        log_h, log_cumulative = self._hazard(*near), self._cumulative(*near)
        steep = (log_cumulative == side * np.inf) | (log_h - log_cumulative > np.log(1e6 / end))
        return end if steep.all() and np.allclose(inside, end, rtol=1e-12, atol=0) else none

    def _report(self, method: str, value: Array, t: Array, log_rate: Array, shape: Array) -> None:
        """Describe the first NaN, or else +∞ or −∞, if `breakdown` is collecting them."""
        if (seen := _seen.get()) is None:
            return
        asked = np.isfinite(log_rate + shape) & (t > 0) & ((t < np.inf) | np.isnan(value))
        gravity = asked * np.select([np.isnan(value), value == np.inf, value == -np.inf], [3, 2, 1])
        if not gravity.any():
            return
        (low, high), arrays = self.support, np.broadcast_arrays(value, t, log_rate, shape)
        got, age, log, form = (x.flat[gravity.argmax()] for x in arrays)
        if age >= high:
            words = f"Under {self._name} all units fail by age {high:g}, so none reaches {age:g}."
        elif age <= low:
            words = f"Under {self._name} no unit fails before age {low:g}, so none does by {age:g}."
        else:
            call = f"{method}(t={age:.6g}, log_rate={log:.6g}, shape={form:.6g})"
            words = f"{self._name}.{call} returns {got}. {_ADVICE}"
        seen.append((int(gravity.max()), words))


def _together(method: Formula, t: Array, log_rate: Array, shape: Array) -> Array:
    """Call a method on copies, which it may change, and return a result of the full size."""
    size = np.broadcast(t, log_rate, shape).shape
    value = method(np.array(t, float, ndmin=1), np.array(log_rate, float), np.array(shape, float))
    if value is None:
        raise TypeError(f"{method.__qualname__} returned None. Does it lack a return statement?")
    return np.broadcast_to(np.asarray(value, float), size or 1).reshape(size)


def _either(together: Formula, singly: Formula, *arguments: Array) -> Array:
    """Call a method on arrays, unless plain floats inside it raise an error at some element."""
    try:
        return together(*arguments)
    except (ArithmeticError, ValueError):
        return singly(*arguments)


def _singly(method: Callable[..., Array], t: Array, log_rate: Array, shape: Array) -> Array:
    """Call a method on one element at a time. Where `math` raises an error, the result is NaN."""

    def one(age: np.float64, *parameters: np.float64) -> float:
        try:
            try:
                return float(np.asarray(method(age, *parameters)).item())
            except (TypeError, IndexError):  # it may need a sequence of ages
                return float(np.asarray(method(np.array([age]), *parameters)).item())
        except (TypeError, ValueError, IndexError, ArithmeticError):
            return np.nan

    each = np.broadcast(*(np.asarray(x, float) for x in (t, log_rate, shape)))
    return np.array([one(*arguments) for arguments in each]).reshape(each.shape)


@quiet
def breakdown(compute: Callable[[], object]) -> str | None:
    """Repeat a computation, and say where a user's formula was not finite, if anywhere."""
    seen: list[tuple[int, str]] = []
    token = _seen.set(seen)
    try:
        compute()
    finally:
        _seen.reset(token)
    return max(seen, key=lambda each: each[0])[1] if seen else None


def computed(what: str, compute: Callable[[], Array]) -> Array:
    """Return a computation's result, unless a user's formula has put a NaN in it."""
    result = compute()
    if np.isnan(result).any() and (reason := breakdown(compute)):
        raise EstimationError(f"{what} cannot be computed. {reason}")
    return result
