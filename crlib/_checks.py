"""Checks on the arguments that many functions share."""

import datetime as dt
import math
from collections.abc import Collection
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from crlib._typing import Array

_CLOCKS = (dt.date, dt.time, dt.timedelta, np.datetime64, np.timedelta64)
PLAIN_NUMBERS = (
    "Give plain numbers, in the same unit of time throughout: for days, divide a duration by "
    "pd.Timedelta(days=1)."
)


def number(value: object, name: str) -> float:
    """Return ``value`` as a finite float."""
    if isinstance(value, _CLOCKS):
        raise ValueError(f"{name} is a date or a duration. {PLAIN_NUMBERS}")
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def positive(value: object, name: str, *, zero: bool = False) -> float:
    """Return ``value`` as a positive float; ``zero`` also lets 0 through."""
    result = number(value, name)
    if result < 0 or (result == 0 and not zero):
        raise ValueError(f"{name} must be {'at least' if zero else 'above'} 0, not {value!r}.")
    return result


def whole(value: object, name: str, *, least: int = 1) -> int:
    """Return ``value`` as an integer no smaller than ``least``."""
    result = number(value, name)
    if result < least or not result.is_integer():
        raise ValueError(f"{name} must be a whole number, at least {least}, not {value!r}.")
    return int(result)


def probability(value: object, name: str, *, ends: bool = False) -> float:
    """Return ``value`` as a float between 0 and 1; ``ends`` also lets 0 and 1 through."""
    result = number(value, name)
    if not (0 <= result <= 1 if ends else 0 < result < 1):
        raise ValueError(f"{name} must be a fraction between 0 and 1, not {value!r}.")
    return result


def choice(value: object, name: str, options: Collection[str]) -> str:
    """Return ``value`` if it is one of ``options``."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}.")
    return value


def on_a_clock(array: Array) -> bool:
    """Say whether an array holds dates or durations, which NumPy would read as raw ticks."""
    if array.dtype.kind == "O":
        return any(issubclass(kind, _CLOCKS) for kind in set(map(type, array.flat)))
    return array.dtype.kind in "mM"


def floats(values: ArrayLike, name: str) -> Array:
    """Return an array of floats."""
    if on_a_clock(np.asarray(values)):
        raise ValueError(f"{name} holds dates or durations. {PLAIN_NUMBERS}")
    return np.asarray(values, dtype=float)


def ages(t: ArrayLike) -> Array:
    """Return ages at which to read a curve; infinity is allowed."""
    result = floats(t, "t")
    if not np.all(result >= 0):
        raise ValueError("Ages must be 0 or more, and none may be missing.")
    return result
