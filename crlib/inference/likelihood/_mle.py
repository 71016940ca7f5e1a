"""Maximum likelihood for a batch of samples, by closed forms where there are any.

Where the rate only multiplies the hazard, its estimate is failures/exposure whatever the shape.
Putting that back leaves a search over the shape alone, or over shape and load factor.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from crlib._logspace import quiet
from crlib._typing import Array
from crlib.baselines import Weibull
from crlib.inference._axes import axes_of, setting
from crlib.inference._derivatives import central
from crlib.inference.likelihood._counts import has_closed_forms
from crlib.inference.likelihood._newton import Slopes, best_start, is_peak, maximise, shape_limit
from crlib.inference.likelihood._obstacles import (
    Solution,
    evident,
    runaway,
    with_custom_baseline,
)
from crlib.inference.likelihood._search import search
from crlib.models._block_likelihood import BlockLikelihood
from crlib.models._point import Point
from crlib.models._samples import Likelihood

_STEP = 1e-4


@quiet
def solve(likelihood: Likelihood, near: Point | None = None) -> Solution:
    """Return the maximum-likelihood estimates. A simulation's truth is ``near`` them."""
    if likelihood.coupled or not has_closed_forms(likelihood):
        return search(likelihood)
    assert isinstance(likelihood, BlockLikelihood)
    layout, zeros = likelihood.layout, np.zeros(len(likelihood.records))
    known, obstacles = sum(likelihood.failures, zeros), evident(likelihood)
    log_rates, shapes, log_load = [], [], None
    for b, block in enumerate(layout.blocks):
        axes, failures = axes_of(likelihood, b), likelihood.block_failures(b) + zeros
        x, profile = np.zeros((len(zeros), len(axes))), _slopes(likelihood, b)
        if near is not None and isinstance(profile, _WeibullProfile):
            x[:, 0] = np.clip(np.log(near.shapes[b]), -3, 3)
        custom = np.array([block.family.custom and axis.role == "shape" for axis in axes], bool)
        height, found = partial(_profile, likelihood, b), np.ones(len(zeros), bool)
        if axes:
            x = best_start(height, [x], custom) if custom.any() else x
            limit = np.where([axis.role == "rate" for axis in axes], 60, shape_limit(custom))
            x, found, _ = maximise(profile, x, limit, np.flatnonzero(failures))
        if block.family.custom:
            found &= is_peak(height, x)
        obstacles.append((~found & (failures > 0), partial(_why_lost, likelihood, b, x)))
        total, shape, log_load = values = setting(likelihood, b, axes, list(x.T))
        if isinstance(profile, _WeibullProfile):
            total = np.log(failures) - profile.log_exposure(shape)
        elif block.family.proportional:
            total = np.log(failures) - likelihood.log_exposure(b, *values)
        total = np.where(failures > 0, total, -np.inf)
        shapes.append(shape + zeros)
        if len(block.members) == 1:
            log_rates.append(total)
        else:  # masked failures count towards the total, and say nothing about the shares
            log_rates += [total + np.log(likelihood.failures[k] / known) for k in block.members]
    removal = likelihood.removal_estimate()
    return Solution(Point(layout, tuple(log_rates), tuple(shapes), log_load, removal), obstacles)


def _why_lost(likelihood: BlockLikelihood, b: int, x: Array, sample: int) -> str:
    """Explain why one sample's search, which ended at that row of ``x``, found no maximum."""
    axes = axes_of(likelihood, b)
    reason = runaway(axes, x[sample]) if axes else "The likelihood is 0 at every rate."
    if not likelihood.layout.blocks[b].family.custom:
        return reason
    height = partial(_profile, likelihood.take(np.array([sample])), b)
    shapes = {i: axis.name for i, axis in enumerate(axes) if axis.role == "shape"}
    return with_custom_baseline(height, x[sample], shapes, reason)


def _slopes(likelihood: BlockLikelihood, b: int) -> Slopes:
    """Return the profile log-likelihood of a block, with its derivatives."""
    family = likelihood.layout.blocks[b].family
    if likelihood.stage is None and type(family.baseline) is Weibull and family.free_shape:
        return _WeibullProfile(likelihood, b)
    return lambda x, samples: central(partial(_profile, likelihood.take(samples), b), x, _STEP)


def _profile(likelihood: BlockLikelihood, b: int, x: Array) -> Array:
    """Return a block's log-likelihood, less a constant, at the best rate for coordinates ``x``."""
    values = setting(likelihood, b, axes_of(likelihood, b), list(np.moveaxis(x, -1, 0)))
    exposure, family = likelihood.log_exposure(b, *values), likelihood.layout.blocks[b].family
    cost = likelihood.block_failures(b) * exposure if family.proportional else np.exp(exposure)
    return np.asarray(likelihood.log_hazards(b, *values) - cost)


class _WeibullProfile:
    """The commonest profile in closed form, which needs no finite differences.

    With s = log(t/t_max) it is n log α + α Σ_failures s − n log Σ count · e^(αs), in x = log α.
    A unit that entered a gap g before, in log age, lacks the share e^(−αg) of its term in that sum.
    """

    def __init__(self, likelihood: BlockLikelihood, b: int) -> None:
        self._records = records = likelihood.records
        self._pieces, self._horizon = records.pieces(), likelihood.horizon
        self._s = [np.log(records.time[:, p] / self._horizon[..., None]) for p in self._pieces]
        self._gaps = [
            np.minimum(np.log(records.time[:, p] / records.entry[:, p]), 1e100)
            if likelihood.truncated
            else None
            for p in self._pieces
        ]
        self._failures = np.atleast_1d(likelihood.block_failures(b))
        tallies = (np.atleast_2d(likelihood.block_tally(b, piece)) for piece in self._pieces)
        self._log_times = np.asarray(sum(map(np.vecdot, tallies, self._s)))
        #: Each sample's latest shape, and there the log of the sum and its two derivatives.
        self._latest = np.zeros((4, len(records)))

    def __call__(self, x: Array, samples: Array) -> tuple[Array, Array, Array]:
        rows = slice(None) if len(samples) == len(self._records) else samples
        shape, n, log_times = np.exp(x[:, 0]), self._failures[rows], self._log_times[rows]
        total, first, second = np.zeros((3, len(n)))
        for piece, part, gap in zip(self._pieces, self._s, self._gaps, strict=True):
            logs, ones = part[rows], np.ones(part.shape[1])
            weights = shape[:, None] * logs
            np.exp(weights, out=weights)
            weights *= self._records.count[rows, piece]
            if gap is not None:
                lost = np.expm1(-shape[:, None] * (g := gap[rows]))
                unseen = weights * (1 + lost) * g
                first += np.vecdot(unseen, ones)
                second += np.vecdot(unseen, 2 * logs - g)
                weights *= -lost
            total += np.vecdot(weights, ones)
            first += np.vecdot(weights, logs)
            weights *= logs
            second += np.vecdot(weights, logs)
        mean, log_total = first / total, np.log(total)
        variance = second / total - mean**2
        self._latest[:, rows] = shape, log_total, mean, variance
        tilt = shape * (log_times - n * mean)
        value = n * (x[:, 0] - log_total) + shape * log_times
        return value, (n + tilt)[:, None], (tilt - n * shape**2 * variance)[:, None, None]

    def log_exposure(self, shape: Array) -> Array:
        """Return the log of Σ count · t^α, one short step from where each search last looked."""
        latest, log_total, mean, variance = self._latest
        step = shape - latest
        return np.asarray(
            log_total + step * (mean + step * variance / 2) + shape * np.log(self._horizon)
        )
