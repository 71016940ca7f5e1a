"""The posterior density of one block, for one sample or a batch.

Under a gamma prior, a rate that multiplies the hazard is Gamma(a + n, b + B) given the rest,
where n counts failures and B is the exposure at rate 1. Integrating it out leaves a factor
(b + B)^−(a + n) in the density of the one or two parameters that remain. The shares are
independent of all that, and are broken off one beta variable at a time.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from crlib._errors import EstimationError
from crlib._typing import Array
from crlib.baselines._guard import breakdown
from crlib.inference._axes import Axis, Setting, axes_of, setting
from crlib.models._block_likelihood import BlockLikelihood
from crlib.priors._joint import BlockPrior, Pool
from crlib.priors._laws import (
    Gamma,
    Law,
    is_proper,
    log_kernel,
    log_rate_density,
    magnitude,
    support,
)


class BlockDensity:
    """What is left of a block once everything with a closed form is integrated out."""

    def __init__(self, likelihood: BlockLikelihood, b: int, prior: BlockPrior) -> None:
        self.likelihood, self.b, self.prior = likelihood, b, prior
        self._family = likelihood.layout.blocks[b].family
        self.proportional = self._family.proportional
        self.axes = [_within(axis, self._law(axis)) for axis in axes_of(likelihood, b)]
        #: Whether the rate's coordinate is measured from a usual rate at that shape.
        self.follows_shape = self._family.free_shape and not self.proportional
        self.follows_shape &= (
            (self.axes[-1].low, self.axes[-1].high) == (0, np.inf) if self.axes else False
        )
        self._usual: tuple[Array, Array, Array] = (np.zeros(0),) * 3
        #: A tilted prior spoils the gamma, so log(rate · B) is a further coordinate.
        self.tilted = self.proportional and prior.tilt is not None
        #: The failures that bear on each pool's total rate.
        self.counts = [self._failures(pool) for pool in prior.pools]
        #: For each coordinate, the range in which the density can be computed.
        self.spans = [_span(axis) for axis in self.axes]
        if self.follows_shape and not self.axes[0].bounded:
            self.spans[0] = (-15.0, 15.0)
        self.spans += [(-40.0, float(np.log(np.max(self.counts[0]) + 1e8)))] * self.tilted
        if self._family.custom and likelihood.single and self._family.free_shape:
            self.spans[0] = self._computable()

    def _computable(self) -> tuple[float, float]:
        """Return the range of the first coordinate in which a user's formulas hold up."""
        x, others = np.linspace(*self.spans[0], 161), [np.linspace(-8, 8, 17)] * len(self.spans[1:])
        heights = np.fmax.reduce(self([x[:, None], *others]), axis=1)
        if not (sound := np.isfinite(heights)).any():
            return self.spans[0]
        best = int(np.where(sound, heights, -np.inf).argmax())
        lost = np.flatnonzero(~sound)
        ends = lost[lost < best].max(initial=-1) + 1, lost[lost > best].min(initial=len(x)) - 1
        for end, beyond in zip(ends, (ends[0] - 1, ends[1] + 1), strict=True):
            if beyond in lost and heights[end] > heights[best] - 7:
                reason = breakdown(partial(self, [x[beyond, None], *(y[8:9] for y in others)]))
                raise EstimationError(
                    f"The posterior has weight at values of {self.axes[0].name} where it cannot be "
                    f"computed, and may be improper. {reason or ''} Or use a narrower prior."
                )
        return float(x[ends[0]]), float(x[ends[1]])

    def _law(self, axis: Axis) -> Law:
        return self.prior.pools[0].law if axis.role == "rate" else self.prior.laws[axis.name]

    def _failures(self, pool: Pool) -> Array:
        if len(self.prior.pools) == 1:
            return self.likelihood.block_failures(self.b)
        return np.asarray(sum(self.likelihood.failures[stick.cause] for stick in pool.sticks))

    def betas(self, pool: Pool) -> list[tuple[Array, Array]]:
        """Return the posterior (a, b) of each of a pool's sticks but the last."""
        seen = [self.likelihood.failures[stick.cause] for stick in pool.sticks]
        sticks = enumerate(pool.sticks[:-1])
        return [(a + seen[i], np.asarray(b + sum(seen[i + 1 :]))) for i, (_, a, b) in sticks]

    def setting(self, x: Sequence[Array]) -> tuple[Setting, Array]:
        """Return the parameters at some coordinates, and the rate's unit if it follows the shape.

        No fixed range of log rates suits every shape and unit of time. The rate that expects about
        the right number of failures does, in steps that raise the log of that number by about 1.
        """
        values = setting(self.likelihood, self.b, self.axes, x)
        if not self.follows_shape:
            return values, np.ones(())
        if not np.array_equal(values.shape, self._usual[0]):
            likelihood = self.likelihood
            age = likelihood.typical_age(likelihood.layout.blocks[self.b].members[0])
            level = np.log((self.counts[0] + 0.5) / (2 * likelihood.units + 1))
            at, below = (self._family.log_rate_for(level - s, age, values.shape) for s in (0, 1))
            self._usual = values.shape, *self._shrunk(at, at - below)
        _, usual, step = self._usual
        return values._replace(log_rate=usual + step * x[-1]), step

    def _shrunk(self, log_rate: Array, step: Array) -> tuple[Array, Array]:
        """Return a usual log rate and its step, weighed against the range of a proper prior.

        At an extreme shape, or with no failures, it is the prior that confines the rate.
        """
        if not is_proper(law := self.prior.pools[0].law):
            return log_rate, step
        reach = 10 / min(law.a, 1) if isinstance(law, Gamma) else 10
        seen, centre = self.counts[0] > 0, np.log(magnitude(law))
        weight = seen * reach / np.hypot(reach, step)
        return centre + weight**2 * (log_rate - centre), np.where(seen, weight * step, reach)

    def __call__(self, x: Sequence[Array]) -> Array:
        """Return the log density of the coordinates, up to a constant."""
        own, prior = x[: len(self.axes)], self.prior
        values, step = self.setting(own)
        total = self.likelihood.log_hazards(self.b, *values)
        log_b = self.likelihood.log_exposure(self.b, *values)
        for axis, at in zip(self.axes, own, strict=True):
            if axis.role == "rate" and self.follows_shape:
                density = log_rate_density(self._law(axis), values.log_rate)
                total = total + density + np.log(np.abs(step))
            else:
                total = total + log_kernel(self._law(axis), axis.value(at)) + axis.log_slope(at)
        log_rate = values.log_rate
        if not self.proportional:
            total = total - np.exp(log_b)
        elif self.tilted:
            log_rate = x[-1] - log_b
            total = total + self.counts[0] * log_rate - np.exp(x[-1])
        else:
            for pool, failures in zip(prior.pools, self.counts, strict=True):
                assert isinstance(pool.law, Gamma)
                total = total - (pool.law.a + failures) * np.logaddexp(np.log(pool.law.b), log_b)
        return total if prior.tilt is None else total + prior.tilt(log_rate, values.shape)


def _within(axis: Axis, law: Law) -> Axis:
    cut = axis.within(*support(law))
    if not cut.low < cut.high:
        raise EstimationError(f"{axis.name} must be above 0, where {law!r} puts no weight.")
    return cut


def _span(axis: Axis) -> tuple[float, float]:
    if axis.bounded:
        return -30.0, 30.0
    if axis.role != "shape":
        return (-60.0, 60.0) if axis.role == "rate" else (-12.0, 12.0)
    return -40.0 if axis.low > -np.inf else -18.0, 40.0 if axis.high < np.inf else 18.0
