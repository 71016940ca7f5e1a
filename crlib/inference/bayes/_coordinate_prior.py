"""Any prior, as a density of the coordinates."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from crlib._logspace import log_expit
from crlib._typing import Array
from crlib.inference.bayes._posterior_coordinates import PosteriorCoordinates
from crlib.models._estimands import parameters
from crlib.models._point import Point
from crlib.priors._joint import Joint, Pool
from crlib.priors._laws import Law, Uniform, is_proper, log_density, log_rate_density, smoothed

#: The standard deviations of `crlib.priors.weak`.
_LEVEL, _LOG_SHAPE, _SIGNED_SHAPE, _ON_HAZARD, _ON_TIME = 10.0, 2.0, 3.0, 10.0, 5.0
_LOG_FACTOR = 5.0
_CORRELATED = " A cause's effects are correlated so that the coding of its terms does not matter."


class CoordinatePrior:
    """The user's laws where there are any, and the weak prior for what is left."""

    def __init__(self, coordinates: PosteriorCoordinates, joint: Joint) -> None:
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
        #: The standard deviation of each effect that the weak prior alone makes normal about 0.
        self.effect_spreads: dict[str, float] = {}
        self._fill_in()

    def _fill_in(self) -> None:
        coordinates, layout, said = self._coordinates, self._coordinates.layout, []
        for axes, at in zip(coordinates.axes, coordinates.axes_at, strict=True):
            for axis, i in zip(axes, at, strict=True):
                if axis.name not in self.laws:
                    self.spread[i] = _LOG_SHAPE if axis.low == 0 else _SIGNED_SHAPE
                    scaled = f"({1 / axis.scale:.4g} × {axis.name})"
                    what = f"log {axis.name}" if axis.scale == 1 else f"log{scaled}"
                    what = what if axis.low == 0 else f"arsinh{scaled}"
                    said.append(f"{what}, {self.spread[i]:g}")
        for name, i in zip(layout.factor_names, coordinates.factors_at, strict=True):
            if name not in self.laws:
                self.spread[i] = _LOG_FACTOR
                said.append(f"log {name}, {_LOG_FACTOR:g}")
        for k, i in coordinates.level_at.items():
            if k not in self._rates:
                self.spread[i] = _LEVEL
                said.append(f"log H({coordinates.ages[k]:.4g}) of {layout.causes[k]}, {_LEVEL:g}")
            if k in coordinates.effects_at:
                said += self._fill_in_effects(k)
        if said:
            unit = " H is that of a unit with the failures' mean terms." * bool(layout.design)
            unit += _CORRELATED * any(len(at) > 1 for at in coordinates.effects_at.values())
            self.notes.append(
                "The weak prior makes each of these normal, with mean 0 and this standard "
                f"deviation: {'; '.join(said)}.{unit}"
            )

    def _fill_in_effects(self, k: int) -> list[str]:
        """Give Zellner's g-prior to the effects that have no law, conditionally on the others."""
        coordinates, design, said = self._coordinates, self._coordinates.layout.design, []
        at = np.array(coordinates.effects_at[k])
        weak = np.array([coordinates.names[i] not in self.laws for i in at])
        self.spread[at[weak]] = reach = _ON_TIME if design and design.on_time else _ON_HAZARD
        for i, column in zip(at[weak], coordinates.whitening[k][1].T[weak], strict=True):
            name, size = coordinates.names[i], float(np.linalg.norm(column[weak]))
            said.append(f"{name}, {reach * size:.3g}")
            if np.abs(column[~weak]).max(initial=0) > 1e-9 * size:
                said[-1] += " (about the value that offsets the effects with priors of their own)"
            else:
                self.effect_spreads[name] = reach * size
        return said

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
        coordinates = self._coordinates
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
            elif parameter.role == "shape" and given == Uniform():
                # Flat for the central unit, so that the origin of the terms does not matter.
                total = total + np.logaddexp(w[..., i], -w[..., i])
            elif parameter.role == "shape":  # it is a multiple of sinh(w)
                at = np.where(w[..., i] == 0, np.nan, w[..., i])
                scale = coordinates.axes[parameter.index][-1].scale
                total = total + np.log(
                    np.where(np.isnan(at), scale, parameter.value(point) / np.tanh(at))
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
