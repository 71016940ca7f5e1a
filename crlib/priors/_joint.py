"""A prior laid over a model's parameters, in the form that the posterior needs."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from crlib._logspace import log_expit, log_sum
from crlib._typing import Array
from crlib.models._layout import Layout
from crlib.models._point import Point
from crlib.priors._laws import Beta, Law, log_density, log_rate_density

#: A further factor in the prior, on the log scale, given the log total rate and the shape.
Tilt: TypeAlias = Callable[[Array, Array], Array]


class Stick(NamedTuple):
    """One cause takes a Beta(a, b) fraction of what the causes before it left over."""

    cause: int
    a: float
    b: float


def dirichlet(causes: Sequence[int], weights: Sequence[float]) -> tuple[Stick, ...]:
    """Return Dirichlet shares as sticks. The last cause takes the rest, so its b is 0."""
    return tuple(Stick(k, weights[i], sum(weights[i + 1 :])) for i, k in enumerate(causes))


@dataclass(frozen=True)
class Pool:
    """Causes whose total rate has one prior, and whose shares of it are independent of that."""

    law: Law
    sticks: tuple[Stick, ...]

    @classmethod
    def alone(cls, cause: int, law: Law) -> Pool:
        """Return the pool of one cause."""
        return cls(law, (Stick(cause, 1.0, 0.0),))

    def log_density(self, point: Point) -> Array:
        """Return the log density with respect to the causes' rates."""
        rates = [point.log_rates[stick.cause] for stick in self.sticks]
        total = log_sum(rates)
        result = log_rate_density(self.law, total) - total
        for i, (_, a, b) in enumerate(self.sticks[:-1]):
            left, later = log_sum(rates[i:]), log_sum(rates[i + 1 :])
            result = result + (a - 1) * (rates[i] - left) + (b - 1) * (later - left) - left
        return np.asarray(result)


@dataclass(frozen=True)
class BlockPrior:
    """The prior of one block. ``laws`` has its shape and load factor, by name."""

    pools: tuple[Pool, ...]
    laws: Mapping[str, Law] = field(default_factory=dict)
    tilt: Tilt | None = None


@dataclass(frozen=True)
class Joint:
    """The prior of every parameter, and what the user should know about how it was chosen."""

    layout: Layout
    blocks: tuple[BlockPrior, ...]
    removal: Beta | None
    notes: tuple[str, ...]
    #: The laws that no block holds: those of effects and, under a weak prior, all that were given.
    laws: Mapping[str, Law]
    #: Whether whatever has no law takes the weak prior. Effects always do.
    weak: bool
    from_complete_samples: bool

    def log_density(self, point: Point) -> Array:
        """Return the log density, up to a constant, with respect to the free parameters."""
        total, loads = np.zeros(()), dict(zip(self.layout.load_names, point.log_loads, strict=True))
        for b, prior in enumerate(self.blocks):
            total = total + sum(pool.log_density(point) for pool in prior.pools)
            for name, law in prior.laws.items():
                load = loads.get(name)
                total = total + log_density(law, point.shapes[b] if load is None else np.exp(load))
            if prior.tilt is not None:
                total = total + prior.tilt(point.block_rate(b), point.shapes[b])
        if self.removal is not None and point.removal_logit is not None:
            total = total + log_density(self.removal, np.exp(log_expit(point.removal_logit)))
        for name, effect in zip(self.layout.effect_names, point.effects, strict=True):
            total = total + log_density(self.laws[name], effect)
        return total
