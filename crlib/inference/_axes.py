"""The parameters of a block that have no closed form, each mapped onto the whole real line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from crlib._logspace import log_expit
from crlib._typing import Array, Number
from crlib.baselines import Lindley
from crlib.models._samples import Likelihood


@dataclass(frozen=True)
class Axis:
    """A parameter between ``low`` and ``high``; ``scale`` makes its coordinate free of units."""

    role: Literal["load", "shape", "rate"]
    name: str
    scale: Number = 1.0
    low: float = 0.0
    high: float = np.inf

    def within(self, low: float, high: float) -> Axis:
        """Return the axis cut down to the range of a prior."""
        return replace(self, low=max(low, self.low), high=min(high, self.high))

    @property
    def bounded(self) -> bool:
        """Whether both ends are finite."""
        return bool(self.high - self.low < np.inf)

    def value(self, x: Array) -> Array:
        """Return the parameter at coordinate ``x``."""
        if self.bounded:
            return np.asarray(self.low + (self.high - self.low) * np.exp(log_expit(x)))
        if self.low > -np.inf:
            return np.asarray(self.low + self.scale * np.exp(x))
        if self.high < np.inf:
            return np.asarray(self.high - self.scale * np.exp(-x))
        return np.asarray(self.scale * np.sinh(x))

    def log_value(self, x: Array) -> Array:
        """Return the log of a positive parameter, even where the parameter underflows."""
        if self.low == 0:
            top = np.log(self.high) + log_expit(x) if self.bounded else np.log(self.scale) + x
            return np.asarray(top)
        return np.log(self.value(x))

    def log_slope(self, x: Array) -> Array:
        """Return the log of d value/dx."""
        if self.bounded:
            return np.asarray(np.log(self.high - self.low) + log_expit(x) + log_expit(-x))
        if self.low > -np.inf or self.high < np.inf:
            return np.asarray(np.log(self.scale) + (x if self.low > -np.inf else -x))
        return np.asarray(np.log(self.scale / 2) + np.logaddexp(x, -x))


class Setting(NamedTuple):
    """What the two sums of a `BlockLikelihood` take for one block."""

    log_rate: Array
    shape: Array
    log_load: Array | None


def shape_axes(likelihood: Likelihood, b: int) -> list[Axis]:
    """Return a block's load factor and shape, if it has them."""
    block = likelihood.layout.blocks[b]
    axes = [Axis("load", "load_factor")] if likelihood.layout.power_trend else []
    power = block.family.shape_units
    if block.family.free_shape and block.family.signed:
        axes.append(Axis("shape", block.shape_name, 1 / likelihood.horizon**-power, -np.inf))
    elif block.family.free_shape:
        scale = likelihood.typical_age(block.members[0]) ** power if power else 1.0
        axes.append(Axis("shape", block.shape_name, scale))
    return axes


def axes_of(likelihood: Likelihood, b: int) -> list[Axis]:
    """Return the parameters of a block that must be found numerically."""
    layout, axes = likelihood.layout, shape_axes(likelihood, b)
    family, k = layout.blocks[b].family, layout.blocks[b].members[0]
    if family.proportional:
        return axes
    scale = 1 / likelihood.horizon
    if not family.free_shape and type(family.baseline) is not Lindley:
        usual = family.log_rate_for(np.asarray(-1.0), likelihood.horizon, family.idle_shape)
        scale = np.where(np.isfinite(usual), np.exp(usual), scale)
    return [*axes, Axis("rate", layout.rate_names[k], scale)]


def setting(likelihood: Likelihood, b: int, axes: Sequence[Axis], x: Sequence[Array]) -> Setting:
    """Return a block's parameters at these coordinates; a rate with no axis is left at 1."""
    log_rate, shape, log_load = np.zeros(()), likelihood.layout.blocks[b].family.idle_shape, None
    for axis, coordinate in zip(axes, x, strict=True):
        if axis.role == "shape":
            shape = axis.value(coordinate)
        elif axis.role == "rate":
            log_rate = axis.log_value(coordinate)
        else:
            log_load = axis.log_value(coordinate)
    return Setting(log_rate, shape, log_load)
