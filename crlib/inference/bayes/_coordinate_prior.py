"""Any prior, as a density of the coordinates."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from crlib._logspace import log_expit
from crlib._typing import Array
from crlib.inference._coordinates import Coordinates
from crlib.models._estimands import parameters
from crlib.models._point import Point
from crlib.priors._joint import Joint, Pool
from crlib.priors._laws import Law, Normal, is_proper, log_density, log_rate_density, smoothed

#: The standard deviations of `crlib.priors.weak`.
_LEVEL, _LOG_SHAPE, _SIGNED_SHAPE, _ON_HAZARD, _ON_TIME = 10.0, 2.0, 3.0, 10.0, 5.0
_LOG_FACTOR = 5.0


class CoordinatePrior:
    """The user's laws where there are any, and the weak prior for what is left."""

    def __init__(self, coordinates: Coordinates, joint: Joint) -> None:
        self._coordinates, self._joint = coordinates, joint
        layout = coordinates.layout
        self._named = parameters(Point.example(layout))
        #: The laws of shapes, load factors and effects, by name; and the priors of the rates.
        self.laws: dict[str, Law] = dict(joint.laws)
        self._pools = [pool for block in joint.blocks for pool in block.pools]
        for k, name in enumerate(layout.rate_names):
            if name in self.laws:
                self._pools.append(Pool.alone(k, self.laws.pop(name)))
        for block in joint.blocks:
            self.laws |= block.laws
        self._rates = {stick.cause: pool for pool in self._pools for stick in pool.sticks}
        self.notes: list[str] = []
        #: Each coordinate's standard deviation, where the weak prior makes it normal.
        self.spread = np.full(len(coordinates.names), np.inf)
        self._fill_in()

    def _fill_in(self) -> None:
        coordinates, layout, said = self._coordinates, self._coordinates.layout, []
        for axes, at in zip(coordinates.axes, coordinates.axes_at, strict=True):
            for axis, i in zip(axes, at, strict=True):
                if axis.name not in self.laws:
                    self.spread[i] = _LOG_SHAPE if axis.low == 0 else _SIGNED_SHAPE
                    what = (
                        f"log {axis.name}"
                        if axis.low == 0
                        else f"arsinh({1 / axis.scale:.4g} × {axis.name})"
                    )
                    said.append(f"{what}, {self.spread[i]:g}")
        for name, i in zip(layout.factor_names, coordinates.factors_at, strict=True):
            if name not in self.laws:
                self.spread[i] = _LOG_FACTOR
                said.append(f"log {name}, {_LOG_FACTOR:g}")
        for k, i in coordinates.level_at.items():
            if k not in self._rates:
                self.spread[i] = _LEVEL
                said.append(f"log H({coordinates.ages[k]:.4g}) of {layout.causes[k]}, {_LEVEL:g}")
            if terms := layout.terms(k):
                assert layout.design is not None
                reach = _ON_TIME if layout.design.on_time else _ON_HAZARD
                for j, spread in zip(coordinates.effects_at[k], terms.spread, strict=True):
                    if (name := coordinates.names[j]) not in self.laws:
                        self.laws[name] = Normal(0, reach / spread)
                        said.append(f"{name}, {reach / spread:.3g}")
        if said:
            unit = " H is that of a unit with average terms." * (layout.design is not None)
            self.notes.append(
                "The weak prior makes each of these normal, with mean 0 and this standard "
                f"deviation: {'; '.join(said)}.{unit}"
            )

    @property
    def improper(self) -> list[int]:
        """The coordinates whose prior has no finite integral."""
        laws = self.laws | {
            self._coordinates.layout.rate_names[k]: p.law for k, p in self._rates.items()
        }
        return [
            i
            for i, name in enumerate(self._coordinates.names)
            if name in laws and not is_proper(laws[name])
        ]

    def __call__(self, w: Array, point: Point | None = None, *, smooth: bool = False) -> Array:
        """Return the log density, up to a constant. To be ``smooth``, it rounds off any edges."""
        coordinates, layout = self._coordinates, self._coordinates.layout
        point = coordinates.point(w) if point is None else point
        total = -((w / self.spread) ** 2).sum(axis=-1) / 2
        for name, given in self.laws.items():
            parameter, i = self._named[name], coordinates.names.index(name)
            law = smoothed(given, -np.inf if parameter.signed else 0.0) if smooth else given
            if parameter.role == "load":  # its log is the coordinate, and it may underflow
                total = total + log_rate_density(law, w[..., i])
                continue
            total = total + log_density(law, parameter.value(point))
            if parameter.role == "shape" and not parameter.signed:
                total = total + w[..., i]
            elif parameter.role == "shape":  # it is a multiple of sinh(w)
                at = np.where(w[..., i] == 0, np.nan, w[..., i])
                scale = coordinates.axes[parameter.index][-1].scale
                total = total + np.log(
                    np.where(np.isnan(at), scale, parameter.value(point) / np.tanh(at))
                )
        if layout.design is not None and layout.design.on_time:
            stretch = coordinates.at_zero(w, dict.fromkeys(coordinates.effects_at, np.zeros(())))[1]
            total = total + sum(
                len(coordinates.effects_at[k]) * np.log(-x) for k, x in stretch.items()
            )
        for pool in self._pools:
            law = smoothed(pool.law, 0.0) if smooth else pool.law
            total = total + replace(pool, law=law).log_density(point)
        total = total + sum(self._log_rate_slope(w, point, k) for k in self._rates)
        for b, block in enumerate(self._joint.blocks):
            if block.tilt is not None:
                total = total + block.tilt(point.block_rate(b), point.shapes[b])
        if (removal := self._joint.removal) is not None:
            total = total + removal.a * log_expit(w[..., -1]) + removal.b * log_expit(-w[..., -1])
        return np.asarray(total)

    def _log_rate_slope(self, w: Array, point: Point, k: int) -> Array:
        """Return the log of the derivative of a rate by its level, the effects being held."""
        coordinates, b = self._coordinates, self._coordinates.layout.block_of(k)
        unit, family = coordinates.average_unit(point), coordinates.layout.blocks[b].family
        level, age = w[..., coordinates.level_at[k]], coordinates.ages[k]
        level = level - unit.gains[k] if unit.gains else level
        age = age * np.exp(unit.paces[k]) if unit.paces else age
        return np.asarray(point.log_rates[k] + family.log_rate_slope(level, age, point.shapes[b]))
