"""A baseline as the rest of the library uses it."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from crlib import _checks
from crlib._logspace import quiet, solve_rising
from crlib._typing import Array, Number
from crlib.baselines import _consistency, _families
from crlib.baselines._base import Baseline
from crlib.baselines._guard import Guarded


class Family:
    """A baseline, with whichever shortcuts hold for it. A user's own is guarded and checked.

    ``ages`` are those of any data, at which to try a user's baseline.
    """

    def __init__(self, baseline: Baseline, ages: Array | None = None) -> None:
        self.baseline, self.signed = baseline, baseline.shape_domain == "real"
        self.free_shape = baseline.shape_domain is not None and baseline.shape is None
        #: The shape to pass along when none is being estimated.
        self.idle_shape = np.asarray(1.0 if baseline.shape is None else baseline.shape)
        if baseline.shape_domain is not None:
            _checks.choice(baseline.shape_domain, "shape_domain", ("positive", "real"))
        methods = baseline.log_hazard, baseline.log_cumulative_hazard
        #: Whether a user wrote the formulas, which may then break down.
        self.custom = any(getattr(m, "__module__", None) != _families.__name__ for m in methods)
        self._curves = Guarded(baseline) if self.custom else baseline
        self.log_hazard = self._curves.log_hazard
        self.log_cumulative = self._curves.log_cumulative_hazard
        #: Maps (entry, time, log rate, shape) to log(H(time) − H(entry)).
        self.log_exposure: Callable[..., Array] = self._own("_log_exposure")
        #: Maps (log H, log rate, shape) to log t, which is infinite if H never gets that high.
        self.log_age: Callable[[Array, Array, Array], Array] = self._own("_log_age")
        #: Maps (log rate, shape) to the log of the mean life, if that has a closed form.
        self.log_mean: Callable[[Array, Array], Array | None] = self._own("_log_mean")
        self.log_cumulative_at_scale: float | None = self._own("_log_cumulative_at_scale")
        self._time_power: Callable[[Array], Number | None] = self._own("_time_power")
        self._claim = claim = self._own("rate_multiplies")
        self.proportional, self._on_clock, self._sign = claim == "hazard", claim == "clock", 1
        if claim is None:
            self._probe(ages)
        else:
            _checks.choice(claim, "rate_multiplies", ("hazard", "clock"))
        self._needs_check = type(baseline).__module__ != _families.__name__
        if self._needs_check:
            self._check(ages)

    def _own(self, name: str) -> Any:
        """Return a member, unless it was written for a hazard that a subclass has replaced."""
        for kind in type(self.baseline).__mro__:
            if name in vars(kind) and kind is not Baseline:
                return getattr(self.baseline, name)
            if "log_cumulative_hazard" in vars(kind):
                break
        return getattr(self._curves, name)

    @quiet
    def _check(self, ages: Array | None) -> None:
        """Check the formulas over the data's ages, at a few shapes and at rates that suit them."""
        _consistency.check_parameters(self.baseline, self._curves)
        if ages is None or not (ages := ages[(ages > 0) & (ages < np.inf)]).size:
            return
        age, shapes = np.exp(np.log(ages).mean()), self.idle_shape[None]
        if self.free_shape:
            shapes = np.array([0.2, 0.6, 1.7]) * age**self.shape_units
        log_rates = self._log_rate_by_search(np.asarray(-1.0), age, shapes)
        for log_rate, shape in zip(np.nan_to_num(log_rates, nan=-np.log(age)), shapes, strict=True):
            self._check_between(ages.min() / 2, ages.max(), log_rate, shape)

    @quiet
    def check_at(self, log_rate: Array, shape: Array) -> None:
        """Check a user's formulas at given parameters, over the ages at which most units fail."""
        if self._needs_check and np.isfinite(log_rate):
            t = np.geomspace(1e-30, 1e30, 601)
            logs = self.log_cumulative(t, log_rate, shape)
            if (usual := t[1:][(logs[1:] > -5) & (logs[:-1] < 2)]).size:
                last = usual[-1] if usual[-1] < t[-1] else 1e6 * usual[0]  # if some never fail
                self._check_between(usual[0] / 2, last, log_rate, shape)

    def _check_between(self, low: float, high: float, log_rate: Array, shape: Array) -> None:
        name, curves = repr(self.baseline), self._curves
        _consistency.check_derivative(name, curves, low, high, log_rate, shape)
        if self._claim is not None:
            ages = np.geomspace(low, high, 33)
            _consistency.check_rate(name, curves, self._claim, ages, log_rate, shape)

    @cached_property
    @quiet
    def shape_units(self) -> int:
        """The power of time in the shape's units: 0 for Weibull, −1 for Gompertz, 1 for Lomax."""
        usual = -1 if self.signed else 0
        if not (self.custom and self.free_shape):
            return usual
        # With the right power, the same curve is found again when every age is 4 times as great.
        powers = np.array([usual, 0, 1, -1, 2, -2])
        curves = []
        for age in (np.asarray(1.0), np.asarray(4.0)):
            shape = 0.3 * age ** powers[:, None]
            log_rate = self._log_rate_by_search(np.zeros(()), age, shape)
            curves.append(self.log_cumulative(age * np.array([0.3, 0.7, 1.5]), log_rate, shape))
        return int(powers[(np.abs(curves[0] - curves[1]) < 1e-6).all(axis=1).argmax()])

    @quiet
    def _probe(self, ages: Array | None) -> None:
        """Find whether the rate only multiplies the hazard, and whether it raises it at all."""
        t, log_rate = np.geomspace(1e-12, 1e12, 97), np.array([[-1.3], [0.0], [2.1]])
        if ages is not None and ages.size:
            t = np.r_[t, np.linspace(ages.min(), ages.max(), 31)]
        shape = np.asarray(0.8 / t[-1] if self.signed else 0.8)
        logs = self.log_cumulative(t, log_rate, shape if self.free_shape else self.idle_shape)
        unit = (logs - log_rate)[:, (np.abs(logs) < 600).all(axis=0)]
        self.proportional = bool(unit.size and np.allclose(unit, unit[0], rtol=1e-10, atol=1e-10))
        self._sign = -1 if np.sum(logs[2] < logs[0]) > np.sum(logs[2] > logs[0]) else 1

    def same_as(self, other: "Family") -> bool:
        """Say whether two baselines are the same curve at every rate."""
        ours, theirs = vars(self.baseline), vars(other.baseline)
        alike = type(self.baseline) is type(other.baseline) and ours.keys() == theirs.keys()
        return alike and all(
            x is theirs[n] or np.array_equal(x, theirs[n]) for n, x in ours.items()
        )

    def valid_shape(self, shape: object, name: str) -> float:
        """Return a shape that the user gave, if this family can have it."""
        return (_checks.number if self.signed else _checks.positive)(shape, name)

    def time_power(self, shape: Array) -> Number | None:
        """Return p such that a clock c times as fast is a rate c^p times as large, if any."""
        return 1.0 if self._on_clock else self._time_power(shape)

    @property
    def rate_sets_pace(self) -> bool:
        """Whether a faster clock is the same as a larger rate."""
        return self.time_power(self.idle_shape) is not None

    def log_rate_for(self, level: Array, age: Array, shape: Array) -> Array:
        """Return the log rate at which log H(age) is ``level``. That level is free of units."""
        zero = np.zeros(())
        if self.proportional:
            return np.asarray(level - self.log_cumulative(age, zero, shape))
        none = np.isneginf(level)
        level = np.where(none, 0.0, level)
        if self._on_clock:
            log_rate = self.log_age(level, zero, shape) - np.log(age)
        else:
            log_rate = self._log_rate_by_search(level, age, shape)
        return np.where(none, -np.inf, log_rate)

    def _log_rate_by_search(self, level: Array, age: Array, shape: Array) -> Array:
        sign = self._sign
        return sign * solve_rising(
            lambda x: self.log_cumulative(age, sign * x, shape) - level, -np.log(age)
        )

    def log_rate_slope(self, level: Array, age: Array, shape: Array) -> Array:
        """Return the log of the size of the derivative of `log_rate_for` by the level."""
        if self.proportional:
            return np.zeros(())
        up, down = (self.log_rate_for(level + step, age, shape) for step in (1e-4, -1e-4))
        return np.asarray(np.log(np.abs(up - down) / 2e-4))
