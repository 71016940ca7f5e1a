"""Parameter values, one set or an array of them, and the curves that they imply."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from crlib import _rules
from crlib._errors import EstimationError
from crlib._logspace import log_dot, log_failure, log_sum, solve_log_age
from crlib._progress import Progress
from crlib._typing import Array, Number
from crlib.baselines._family import Family
from crlib.models import _incidence, _mean_life
from crlib.models._layout import Layout

_CHUNK = 1 << 13


class _Risk(NamedTuple):
    """A baseline whose hazard is multiplied by exp(gain), and whose clock by exp(pace)."""

    family: Family
    log_rate: Array
    shape: Array
    gain: Array | None = None
    pace: Array | None = None

    def _clock(self, t: Number) -> Array:
        return np.asarray(t if self.pace is None else t * np.exp(self.pace))

    def _scaled(self, value: Array) -> Array:
        if (idle := self.log_rate == -np.inf).any():  # a rate of 0 gives 0, even at age infinity
            value = np.where(idle, -np.inf, value)
        return value if self.gain is None else value + self.gain

    def log_hazard(self, t: Number) -> Array:
        value = self.family.log_hazard(self._clock(t), self.log_rate, self.shape)
        return self._scaled(value if self.pace is None else value + self.pace)

    def log_cumulative(self, t: Number, since: Number | None) -> Array:
        at = self._clock(t), self.log_rate, self.shape
        if since is None:
            return self._scaled(self.family.log_cumulative(*at))
        return self._scaled(self.family.log_exposure(self._clock(since), *at))

    def log_age(self, log_cumulative: Number) -> Array:
        own = np.asarray(log_cumulative if self.gain is None else log_cumulative - self.gain)
        age = self.family.log_age(own, self.log_rate, self.shape)
        age = age if self.pace is None else age - self.pace
        return np.where(self.log_rate == -np.inf, np.inf, age)


@dataclass(frozen=True)
class Point:
    """A rate for each cause, a shape for each block and an effect for each term.

    The arrays broadcast together. Rates are kept as logs: a steep Weibull in small units has a
    rate that no float can hold. A point that has effects has no curves until `given` names a unit.
    """

    layout: Layout
    log_rates: tuple[Array, ...]
    shapes: tuple[Array, ...]
    log_load: Array | None = None
    removal_logit: Array | None = None
    effects: tuple[Array, ...] = ()
    #: For each cause, the logs of any factors on its hazard and clock that no rate could absorb.
    gains: tuple[Array, ...] = ()
    paces: tuple[Array, ...] = ()
    #: In place of ``log_load``, the log of a free load factor for each stage after the first.
    log_factors: tuple[Array, ...] = ()

    @classmethod
    def example(cls, layout: Layout, *, removals: bool = False) -> Point:
        """Return some point of a model, from which to read the names of its parameters."""
        one, shapes = np.ones(()), tuple(block.family.idle_shape for block in layout.blocks)
        load, removal = (one if wanted else None for wanted in (layout.power_trend, removals))
        rates, effects = (one,) * len(layout.causes), (one,) * len(layout.effects)
        factors = (one,) * len(layout.factor_names)
        return cls(layout, rates, shapes, load, removal, effects, log_factors=factors)

    def map(self, change: Callable[[Array], Array]) -> Point:
        """Return the point with ``change`` applied to every array."""
        return Point(
            self.layout,
            tuple(map(change, self.log_rates)),
            tuple(map(change, self.shapes)),
            None if self.log_load is None else change(self.log_load),
            None if self.removal_logit is None else change(self.removal_logit),
            tuple(map(change, self.effects)),
            tuple(map(change, self.gains)),
            tuple(map(change, self.paces)),
            tuple(map(change, self.log_factors)),
        )

    def arrays(self) -> list[Array]:
        """Return every array, in the order in which `map` visits them."""
        extras = [x for x in (self.log_load, self.removal_logit) if x is not None]
        further = [*self.effects, *self.gains, *self.paces, *self.log_factors]
        return [*self.log_rates, *self.shapes, *extras, *further]

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape to which the arrays broadcast."""
        return np.broadcast_shapes(*{x.shape for x in self.arrays()})

    def take(self, rows: Array | slice | int) -> Point:
        """Return some elements along the last axis."""
        return self.map(lambda x: x[..., rows] if x.ndim else x)

    def rows(self, rows: slice) -> Point:
        """Return some elements along the first axis."""
        return self.map(lambda x: x[rows] if x.ndim else x)

    def widened(self) -> Point:
        """Return the point with a further axis, along which ages can run."""
        return self.map(lambda x: x[..., None])

    def filled(self) -> Point:
        """Return the point with every array at full size."""
        shape = self.shape
        return self.map(lambda x: np.broadcast_to(x, shape))

    def chunks(self, size: int = _CHUNK) -> list[Point]:
        """Split a run of points, so that a costly quantity is evaluated in bounded memory."""
        return [self.take(slice(i, i + size)) for i in range(0, self.shape[0], size)]

    @staticmethod
    def join(points: Sequence[Point]) -> Point:
        """Return runs of points as one."""
        columns = zip(*(point.filled().arrays() for point in points), strict=True)
        return points[0].map(lambda _: np.concatenate(next(columns)))

    def alone(self, b: int) -> Point:
        """Return the parameters of a cause that has a block to itself."""
        named = zip(self.effects, self.layout.effects, strict=True)
        effects = tuple(x for x, effect in named if effect.cause == b)
        return Point(self.layout.alone(b), (self.log_rates[b],), (self.shapes[b],), effects=effects)

    @classmethod
    def beside(cls, layout: Layout, causes: Sequence[Point]) -> Point:
        """Undo `alone`."""
        rates, shapes = zip(*((each.log_rates[0], each.shapes[0]) for each in causes), strict=True)
        return cls(layout, rates, shapes, effects=tuple(x for each in causes for x in each.effects))

    def given(self, terms: Sequence[Array]) -> Point:
        """Return the parameters of units with these terms, of shape (..., terms) for each cause."""
        effects, shifts = iter(self.effects), []
        for x in terms:
            own: Sequence[Array] = [next(effects) for _ in range(x.shape[-1])]
            if x.ndim == 1 or not own:
                shifts.append(np.asarray(sum(map(operator.mul, own, x), 0.0)))
                continue
            own = np.broadcast_arrays(*own)
            if x.ndim == 2 and own[0].shape[-1:] == (1,):  # the same sum, by a matrix product
                shifts.append(np.concatenate(own, axis=-1) @ x.T)
            else:
                shifts.append(np.vecdot(np.stack(own, axis=-1), x))
        return self.shifted(shifts)

    def shifted(self, shifts: Sequence[Array]) -> Point:
        """Multiply each cause's hazard, or its life, by the exponential of its shift."""
        assert self.layout.design is not None
        unit = replace(self, effects=())
        if not self.layout.design.on_time:
            return unit.multiplied(shifts)
        blocks = zip(self.layout.blocks, self.shapes, strict=True)
        powers = [block.family.time_power(shape) for block, shape in blocks for _ in block.members]
        rates, paces = list(self.log_rates), [np.zeros(())] * len(shifts)
        for k, (power, shift) in enumerate(zip(powers, shifts, strict=True)):
            if power is None:
                paces[k] = -shift
            else:
                rates[k] = rates[k] - power * shift
        absorbed = all(power is not None for power in powers)
        return replace(unit, log_rates=tuple(rates), paces=() if absorbed else tuple(paces))

    def multiplied(self, gains: Sequence[Array]) -> Point:
        """Multiply each cause's hazard by the exponential of its gain."""
        rates, left = list(self.log_rates), list(self.gains or [np.zeros(())] * len(gains))
        for block in self.layout.blocks:
            for k in block.members:
                target = rates if block.family.proportional else left
                target[k] = target[k] + gains[k]
        absorbed = all(block.family.proportional for block in self.layout.blocks)
        return replace(self, log_rates=tuple(rates), gains=() if absorbed else tuple(left))

    @property
    def log_loads(self) -> tuple[Array, ...]:
        """The log of each of the layout's ``load_names``."""
        return self.log_factors if self.log_load is None else (self.log_load,)

    def log_factor(self, stage: Array) -> Array:
        """Return the log of the factor on each survivor's hazard before failure ``stage``."""
        if self.log_load is not None:
            return np.asarray(stage * self.log_load)
        own = (np.where(stage == j, x, 0.0) for j, x in enumerate(self.log_factors, 2))
        return np.asarray(sum(own, 0.0))

    def block_rate(self, b: int) -> Array:
        """Return the log of the total rate of a block's causes."""
        return log_sum(self.log_rates[k] for k in self.layout.blocks[b].members)

    def _risks(self, cause: int | None) -> list[_Risk]:
        """Return one cause's risk, or every risk. Proportional causes are pooled as one."""
        if self.effects:
            assert self.layout.design is not None
            raise EstimationError(
                "This model has covariates, so each unit has curves of its own. Say which unit "
                f"you mean, with {self.layout.design.how_to_ask}."
            )
        blocks = self.layout.blocks
        if cause is not None:
            b = self.layout.block_of(cause)
            gain, pace = (each[cause] if each else None for each in (self.gains, self.paces))
            return [_Risk(blocks[b].family, self.log_rates[cause], self.shapes[b], gain, pace)]
        if len(blocks) == 1 and blocks[0].family.proportional and not self.paces:
            return [_Risk(blocks[0].family, self.block_rate(0), self.shapes[0])]
        return [self._risks(k)[0] for k in range(len(self.log_rates))]

    @property
    def pooled(self) -> bool:
        """Whether the causes act as one risk, of which each has a fixed share."""
        return len(self._risks(None)) == 1

    def log_hazard(self, t: Number, cause: int | None = None) -> Array:
        """Return log h(t) of one cause, or of all together."""
        return log_sum(risk.log_hazard(t) for risk in self._risks(cause))

    def log_cumulative(
        self, t: Number, cause: int | None = None, since: Number | None = None
    ) -> Array:
        """Return the log of H(t) − H(since), for one cause or for all together."""
        return log_sum(risk.log_cumulative(t, since) for risk in self._risks(cause))

    def log_survival(self, t: Number, since: Number | None = None) -> Array:
        """Return the log of the probability of reaching age ``t``, having reached ``since``."""
        first, *rest = (np.exp(risk.log_cumulative(t, since)) for risk in self._risks(None))
        return np.asarray(-sum(rest, first))

    def log_age(self, log_cumulative: Number, cause: int | None = None) -> Array:
        """Return log t at which `log_cumulative` reaches the given value."""
        if len(risks := self._risks(cause)) > 1:
            return solve_log_age(log_cumulative, self.log_cumulative, self.log_hazard)
        return risks[0].log_age(log_cumulative)

    def log_age_at_least(self, log_cumulative: Number, cause: int | None = None) -> Array:
        """Return `log_age` or, where that is beyond a float's range, a lower bound close to it."""
        age, risks = self.log_age(log_cumulative, cause), self._risks(cause)
        if len(risks) == 1 or np.isfinite(age).all():
            return age
        each = (risk.log_age(log_cumulative - np.log(len(risks))) for risk in risks)
        return np.where(np.isinf(age), functools.reduce(np.minimum, each), age)

    def log_mean(self, cause: int | None = None) -> Array:
        """Return the log of the mean age at which H reaches a unit exponential: the mean life."""
        risks = self._risks(cause)
        if len(risks) == 1 and risks[0].gain is None:
            family, log_rate, shape, _, pace = risks[0]
            if (known := family.log_mean(log_rate, shape)) is not None:
                return known if pace is None else known - pace
        wide = self.widened()
        if any(risk.family.custom for risk in risks):
            log_ages = wide.log_age(_mean_life.KNOTS, cause)
            mean = _mean_life.log_mean(log_ages, lambda t: wide.log_cumulative(t, cause))
            return np.where(self._some_never_fail(cause), np.inf, mean)
        log_clock, log_weights = _rules.exponential(0.2, high=8.0)
        terms = wide.log_age(log_clock, cause) + log_weights
        total = log_dot(np.where(terms < np.inf, terms, -np.inf), 1.0)
        last = np.take_along_axis(terms, np.sum(terms < np.inf, -1, keepdims=True) - 1, -1)[..., 0]
        settled = (last < total - 14) & ~self.has_infinite_mean(cause)
        return np.where(settled, total, np.where(np.isnan(terms[..., 0]), np.nan, np.inf))

    def has_infinite_mean(self, cause: int | None = None) -> Array:
        """Say whether survival falls, in the end, no faster than 1/t."""
        if any(risk.family.custom for risk in self._risks(cause)):
            log_ages = self.widened().log_age(_mean_life.KNOTS[-2:], cause)
            return np.asarray(_mean_life.is_heavy(log_ages) | self._some_never_fail(cause))
        far = 1e150  # there, t·h(t) is at most 1, and H has stopped growing as any power of t
        slope = self.log_hazard(far, cause) + np.log(far)
        return np.asarray(
            (slope <= 1e-12) & (slope < self.log_cumulative(far, cause) + np.log(0.01))
        )

    def _some_never_fail(self, cause: int | None) -> Array:
        """Say whether H levels off as the hazard dies away."""
        near, far = (self.log_cumulative(age, cause) for age in (1e50, 1e100))
        return np.asarray((np.abs(far - near) < 1e-12) & (self.log_hazard(1e100, cause) < -240))

    def log_incidence(self, t: Number, cause: int | None, since: Number | None = None) -> Array:
        """Return the log of the probability of failing from a cause by ``t``, given ``since``."""
        if cause is None:
            return log_failure(self.log_cumulative(t, None, since))
        if len(pooled := self._risks(None)) == 1:
            share = self.log_rates[cause] - pooled[0].log_rate if len(self.log_rates) > 1 else 0
            return np.asarray(share + self.log_incidence(t, None, since))
        return _incidence.log_integral(self, np.asarray(t), cause, since)


def evaluate(function: Callable[[Point], Array], points: Sequence[Point]) -> Array:
    """Return a function's values at runs of points, end to end."""
    parts = []
    with Progress("Evaluating", len(points), "batch") as progress:
        for each in points:
            parts.append(np.broadcast_to(function(each), each.shape or 1))
            progress.advance()
    return np.concatenate(parts)
