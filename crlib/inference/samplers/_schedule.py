"""How long a set of Markov chains runs, and where it starts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from crlib import _checks
from crlib._typing import Array
from crlib.inference.bayes._posterior_map import PosteriorMap
from crlib.models._params import Params, flatten, point_at
from crlib.models._point import Point


@dataclass(frozen=True)
class Schedule:
    """Each chain discards ``burn_in`` sweeps, then keeps every ``thin``-th, ``size`` times."""

    size: int
    burn_in: int
    thin: int
    chains: int

    @classmethod
    def checked(cls, size: int, burn_in: int, thin: int, chains: int) -> Schedule:
        """Return the schedule that a user asked for."""
        return cls(
            _checks.whole(size, "size", least=4),
            _checks.whole(burn_in, "burn_in", least=0),
            _checks.whole(thin, "thin"),
            _checks.whole(chains, "chains"),
        )

    @property
    def sweeps(self) -> int:
        """Number of sweeps in each chain."""
        return self.burn_in + self.size * self.thin

    def keep(self, trace: Array) -> Array:
        """Turn a trace of shape (chains, sweeps, ...) into the kept draws, chain after chain."""
        kept = trace[:, self.burn_in + self.thin - 1 :: self.thin]
        return kept.reshape(-1, *trace.shape[2:])

    def start(
        self, exact: PosteriorMap, given: Mapping[str, Any] | None, rng: np.random.Generator
    ) -> Point:
        """Return a start for each chain: as given, or else scattered over the posterior."""
        v = rng.uniform(-3, 3, (self.chains, exact.size))
        scattered = Point.join(exact.points(range(exact.size), v))
        if given is None:
            return scattered
        values = flatten(given)
        if scattered.removal_logit is not None:
            name = "removal_probability"
            values.setdefault(name, Params(exact.point({}))[name])
        point = point_at(scattered.layout, values)
        if not np.isfinite(exact.joint.log_density(point) + exact.likelihood(point)):
            raise ValueError("start must be a point at which the posterior density is above 0.")
        return point.map(lambda x: np.full(self.chains, x))
