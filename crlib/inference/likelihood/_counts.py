"""Coordinates for the closed forms, in which the log-likelihood is close to a round bowl.

A cause's level is the log of the number of failures that it predicts. At the maximum that number
is the number seen, whatever the shape.
"""

import numpy as np

from crlib._logspace import solve_rising
from crlib._typing import Array
from crlib.baselines import Lindley
from crlib.inference._axes import Setting
from crlib.inference._coordinates import Coordinates
from crlib.models._block_likelihood import BlockLikelihood
from crlib.models._point import Point
from crlib.models._samples import Likelihood


def has_closed_forms(likelihood: Likelihood) -> bool:
    """Whether each rate is failures/exposure, or else is a Lindley's one parameter."""
    return isinstance(likelihood, BlockLikelihood) and all(
        block.family.proportional or type(block.baseline) is Lindley
        for block in likelihood.layout.blocks
    )


def coordinates_for(likelihood: Likelihood, *, removals: bool = True) -> Coordinates:
    """Return the coordinates in which to describe a maximum."""
    kind = CountCoordinates if has_closed_forms(likelihood) else Coordinates
    return kind(likelihood, removals=removals)


class CountCoordinates(Coordinates):
    """`Coordinates` whose levels are expected counts. A Lindley rate is simply its log."""

    likelihood: BlockLikelihood

    def _log_rates(self, b: int, x: dict[int, Array], values: Setting) -> dict[int, Array]:
        logs = {k: 2 * np.log(np.abs(each)) if self._unseen[k] else each for k, each in x.items()}
        if self.layout.blocks[b].family.proportional:
            log_exposure = self.likelihood.log_exposure(b, *values)
            return {k: each - log_exposure for k, each in logs.items()}
        return {k: self._expecting(b, n, values) if self._unseen[k] else n for k, n in logs.items()}

    def _expecting(self, b: int, log_count: Array, values: Setting) -> Array:
        """Return the log rate at which a block expects so many failures."""
        some = np.isfinite(log_count)
        target = np.where(some, log_count, 0)
        found = solve_rising(
            lambda x: self.likelihood.log_exposure(b, x, values.shape, None) - target,
            -np.log(self.likelihood.horizon),
        )
        return np.where(some, found, -np.inf)

    def _level(self, unit: Point, k: int) -> Array:
        b = self.layout.block_of(k)
        if not self.layout.blocks[b].family.proportional:
            return unit.log_rates[k]
        log_exposure = self.likelihood.log_exposure(b, 0.0, unit.shapes[b], unit.log_load)
        return np.asarray(unit.log_rates[k] + log_exposure)
