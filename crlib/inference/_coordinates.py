"""The parameters as a named vector that is unconstrained and free of units.

A shape or a load factor is replaced by its log. A rate is tied to the shape through the unit of
time, so it is replaced by a level: the log cumulative hazard of an average unit at a typical age.
Effects are measured by what they do to that level, on terms that are centred and uncorrelated.
A rate whose estimate is 0 gets a square root in place of the log, which makes that boundary an
ordinary point.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from crlib._logspace import log_failure
from crlib._typing import Array
from crlib.inference._axes import Setting, setting, shape_axes
from crlib.models._estimands import Estimand
from crlib.models._point import Point
from crlib.models._samples import Likelihood


class Coordinates:
    """Maps vectors ``w``, of shape (..., d), to parameters.

    The samples of a batch must have the same causes unseen. A posterior has no ``boundaries``.
    """

    #: Whether an effect on time is measured by what it does to the level, and not to log age.
    rescales_time = True

    def __init__(
        self, likelihood: Likelihood, *, removals: bool = True, boundaries: bool = True
    ) -> None:
        self.likelihood, self.boundaries = likelihood, boundaries
        self.layout = layout = likelihood.layout
        self.axes = [shape_axes(likelihood, b) for b in range(len(layout.blocks))]
        counts = likelihood.failures if len(layout.causes) > 1 else [likelihood.block_failures(0)]
        self._unseen = [boundaries and not count.any() for count in counts]
        #: For each coordinate, its parameter's name, and the kind that `place` gave it.
        slots: list[tuple[str, str]] = []

        def place(kind: str, names: Sequence[str]) -> list[int]:
            slots.extend((name, kind) for name in names)
            return list(range(len(slots) - len(names), len(slots)))

        #: Where each block's axes are, and each cause's level and effects. An idle cause has none.
        self.axes_at: list[list[int]] = []
        self.level_at: dict[int, int] = {}
        self.effects_at: dict[int, list[int]] = {}
        for block, axes in zip(layout.blocks, self.axes, strict=True):
            # Without failures nothing tells a cause's shape or effects, so it is held at rate 0.
            idle = bool(axes) and all(self._unseen[k] for k in block.members)
            self.axes_at.append([] if idle else place("axis", [axis.name for axis in axes]))
            for k in block.members:
                if not (idle or (self._unseen[k] and layout.terms(k))):
                    (self.level_at[k],) = place("level", [layout.rate_names[k]])
                    named = zip(layout.effect_names, layout.effects, strict=True)
                    if names := [name for name, effect in named if effect.cause == k]:
                        self.effects_at[k] = place("effect", names)
        #: Where the logs of any free load factors are.
        self.factors_at = place("factor", layout.factor_names)
        self._trials = likelihood.removal_trials()
        self.removals = removals and bool(np.all(sum(self._trials) > 0))
        place("removal", ["removal_probability"] * self.removals)
        self.names, self.kinds = [name for name, _ in slots], np.array([kind for _, kind in slots])
        self.on_axis, self.on_edge = self.kinds == "axis", np.zeros(len(slots), bool)
        self.on_edge[[i for k, i in self.level_at.items() if self._unseen[k]]] = True
        if self.removals and boundaries:
            self.on_edge[-1] = not np.all(self._trials)

    def take(self, samples: Array) -> Self:
        """Return the coordinates of some of the samples."""
        some = self.likelihood.take(samples)
        return self if some is self.likelihood else self._for(some, removals=self.removals)

    def _for(self, likelihood: Likelihood, *, removals: bool) -> Self:
        """Return coordinates of the same kind for another likelihood."""
        return type(self)(likelihood, removals=removals, boundaries=self.boundaries)

    @cached_property
    def parts(self) -> list[tuple[list[int], Coordinates]]:
        """The pieces whose log-likelihoods add up to that of the lifetimes, and where each is."""
        likelihood, blocks = self.likelihood, self.layout.blocks
        if not likelihood.separable:
            return [(np.flatnonzero(self.kinds != "removal").tolist(), self)]
        alone = (self._for(likelihood.alone(b), removals=False) for b in range(len(blocks)))
        return [([*map(self.names.index, part.names)], part) for part in alone if part.names]

    @cached_property
    def ages(self) -> list[Array]:
        """The age at which each cause's level is measured."""
        return [self.likelihood.typical_age(k) for k in range(len(self.layout.causes))]

    @cached_property
    def whitening(self) -> dict[int, tuple[Array, Array]]:
        """For each cause, its terms' means, and the matrix that takes coordinates to slopes."""
        terms = {k: each for k in self.effects_at if (each := self.layout.terms(k))}
        return {k: (each.centre, np.linalg.inv(each.root)) for k, each in terms.items()}

    @cached_property
    def whitened(self) -> dict[int, Array]:
        """For each cause, its terms as the coordinates see them, with a row for each record."""
        terms, made, result = self.likelihood.terms, {}, {}
        for k, (centre, matrix) in self.whitening.items():
            key = id(terms[k]), centre.tobytes(), matrix.tobytes()
            if key not in made:  # causes that are coded alike share one array
                made[key] = (terms[k] - centre) @ matrix.T
            result[k] = made[key]
        return result

    def ignores(self, estimand: Estimand) -> bool:
        """Whether a number belongs to a cause that is held at rate 0."""
        return estimand.cause(self.layout) not in (None, *self.level_at)

    def absorbs(self, k: int) -> bool:
        """Whether a cause's covariates only change its rate, so that their origin is immaterial."""
        family, design = self.layout.family(k), self.layout.design
        if design is not None and design.on_time:
            return family.rate_sets_pace
        return bool(family.proportional)

    def _log_rates(self, b: int, x: dict[int, Array], values: Setting) -> dict[int, Array]:
        """Return the log rates of a block's causes at these levels, with no covariates."""
        family, units = self.layout.blocks[b].family, self.likelihood.units
        return {
            k: family.log_rate_for(
                np.log(level**2 / units) if self._unseen[k] else level, self.ages[k], values.shape
            )
            for k, level in x.items()
        }

    def _level(self, unit: Point, k: int) -> Array:
        return unit.log_cumulative(self.ages[k], k)

    def at_zero(self, w: Array, means: dict[int, Array]) -> tuple[Point, dict[int, Array]]:
        """Return the unit whose terms are all 0, given how far the average one's levels are above.

        With it comes, for each cause, the effect that one unit of a coordinate stands for.
        """
        layout, shapes, log_load = self.layout, [], None
        log_rates: dict[int, Array] = {}
        for b, (block, at) in enumerate(zip(layout.blocks, self.axes_at, strict=True)):
            values = setting(self.likelihood, b, self.axes[b][: len(at)], [w[..., i] for i in at])
            if x := {k: w[..., self.level_at[k]] for k in block.members if k in self.level_at}:
                log_rates |= self._log_rates(b, x, values)
            shapes.append(values.shape)
            log_load = values.log_load
        rates = [log_rates.get(k, np.asarray(-np.inf)) for k in range(len(layout.causes))]
        factors = tuple(w[..., i] for i in self.factors_at)
        average = Point(layout, tuple(rates), tuple(shapes), log_load, log_factors=factors)
        if layout.design is None:
            return average, {}
        on_time, stretch = layout.design.on_time, {k: np.ones(()) for k in means}
        for k in means if on_time and self.rescales_time else ():
            age, level = self.ages[k], w[..., self.level_at[k]]
            # Minus the inverse of d log H/d log t.
            stretch[k] = -np.exp(level - average.log_hazard(age, k)) / age
        for b, block in enumerate(layout.blocks):
            offsets = {k: stretch[k] * means[k] for k in block.members if k in means}
            if on_time and offsets and block.family.signed and block.family.free_shape:
                # Such a shape is per unit of time, so it follows the clock.
                shapes[b] = shapes[b] * np.exp(sum(offsets.values()) / len(offsets))
            for k in (k for k in block.members if k in self.level_at and not self._unseen[k]):
                level, offset = w[..., self.level_at[k]], offsets.get(k, 0.0)
                if on_time and (power := block.family.time_power(shapes[b])) is not None:
                    rates[k] = rates[k] + power * offset
                else:
                    age = self.ages[k] * np.exp(-offset * on_time)
                    rates[k] = block.family.log_rate_for(
                        level - offset * (not on_time), age, shapes[b]
                    )
        return replace(average, log_rates=tuple(rates), shapes=tuple(shapes)), stretch

    def point(self, w: Array) -> Point:
        """Return the parameters at coordinates ``w``."""
        slopes = {k: w[..., at] @ self.whitening[k][1] for k, at in self.effects_at.items()}
        point, stretch = self.at_zero(w, {k: x @ self.whitening[k][0] for k, x in slopes.items()})
        if self.layout.design is not None:
            columns = {k: iter(np.moveaxis(x, -1, 0) * stretch[k]) for k, x in slopes.items()}
            causes = (effect.cause for effect in self.layout.effects)
            effects = (next(columns[k]) if k in columns else np.zeros(()) for k in causes)
            point = replace(point, effects=tuple(effects))
        return replace(point, removal_logit=self.removal(w[..., -1])) if self.removals else point

    def removal(self, x: Array) -> Array:
        """Return the log-odds of removal at the last coordinate."""
        if not self.on_edge[-1]:
            return x
        removed, kept = self._trials
        per_trial = 2 * np.log(np.abs(x)) - np.log(removed + kept)
        return np.asarray((1 if kept else -1) * (log_failure(per_trial) + np.exp(per_trial)))

    def average_unit(self, point: Point) -> Point:
        """Return the parameters of the unit whose terms are at each cause's centre."""
        if self.layout.design is None:
            return point
        centres = [t.centre if t else np.zeros(0) for t in self.layout.design.terms]
        for k, (centre, _) in self.whitening.items():
            centres[k] = centre
        return point.given(centres)

    def locate(self, point: Point) -> Array:
        """Return the coordinates of a point."""
        unit = self.average_unit(point)
        w = np.zeros(
            (*np.broadcast_shapes(point.shape, self.likelihood.masked.shape), len(self.names))
        )
        for b, (block, at) in enumerate(zip(self.layout.blocks, self.axes_at, strict=True)):
            shape = point.shapes[b]
            if block.family.signed and unit.paces:
                paces = [unit.paces[k] for k in block.members if k in self.effects_at]
                shape = shape * np.exp(sum(paces) / max(len(paces), 1))
            for axis, i in zip(self.axes[b], at, strict=False):
                own = (np.log if axis.low == 0 else np.arcsinh)(shape / axis.scale)
                w[..., i] = own if axis.role == "shape" else point.log_load
        for k, i in self.level_at.items():
            w[..., i] = self._level(unit, k)
        for i, factor in zip(self.factors_at, point.log_factors, strict=True):
            w[..., i] = factor
        if self.removals:
            w[..., -1] = point.removal_logit
        w[..., self.on_edge] = 0.0
        if self.effects_at:
            stretch = self.at_zero(w, {k: np.zeros(()) for k in self.effects_at})[1]
            for k, at in self.effects_at.items():
                named = zip(point.effects, self.layout.effects, strict=True)
                slopes = np.stack([x / stretch[k] for x, effect in named if effect.cause == k], -1)
                w[..., at] = slopes @ np.linalg.inv(self.whitening[k][1])
        return w

    def loglik(self, w: Array) -> Array:
        """Return the log-likelihood at coordinates ``w``."""
        return self.likelihood.with_removals(self.point(w))
