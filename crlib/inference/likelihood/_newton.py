"""A safeguarded Newton search, run on a batch of problems at once."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from crlib._progress import Progress
from crlib._typing import Array, Number
from crlib.inference._derivatives import both_ways

#: Maps points (n, d), and which problems they belong to, to values, gradients and Hessians.
Slopes: TypeAlias = Callable[[Array, Array], tuple[Array, Array, Array]]

#: A Weibull shape beyond exp(±12) is taken to be on its way to infinity or 0; likewise the rest.
AXIS_LIMIT = 12.0
_LONGEST_STEP = 2.0
_TOLERANCE = 1e-6  # the step after one this short would be about 1e-12; by record, 1e-9
_FLAT = 2e-7  # a curvature below this fraction of the value is rounding in the differences


def shape_limit(custom: Array | bool) -> Array:
    """Return `AXIS_LIMIT`, or more for a user's shape: a generalised exponential's may be 1e9."""
    return np.where(custom, 3 * AXIS_LIMIT, AXIS_LIMIT)


def maximise(
    slopes: Slopes, start: Array, limit: Number, active: Array, *, by_record: bool = False
) -> tuple[Array, Array, Array]:
    """Return the maxima of the problems numbered in ``active``, which were found, and how high.

    A step that loses height is halved. A search that passes ``limit``, or ends where the surface
    is flat, has no maximum, and its last position shows which way it was heading. Differences that
    were taken ``by_record`` have less rounding in them.
    """
    result, found = start.copy(), np.zeros(len(start), bool)
    height = np.full(len(start), -np.inf)
    x, best = start[active], np.full(len(active), -np.inf)
    step = np.zeros_like(x)
    with Progress("Fitting") as progress:
        for _ in range(150):
            if not len(active):
                break
            trial = x + step
            value, gradient, hessian = slopes(trial, active)
            progress.advance()
            size = 1 + np.abs(value)
            better = (value >= best - 1e-11 * size) & np.isfinite(hessian).all(axis=(1, 2))
            uphill, curvature = _ascent(gradient, np.where(better[:, None, None], hessian, 0.0))
            length = np.abs(uphill).max(axis=1)
            uphill *= np.minimum(1, _LONGEST_STEP / length)[:, None]
            x, best = np.where(better[:, None], trial, x), np.where(better, value, best)
            step = np.where(better[:, None], uphill, step / 2)
            still = better & (length < _TOLERANCE * (30 if by_record else 1))
            flat = 1e-5 + _FLAT * size / 10 if by_record else _FLAT * size
            done = still | (np.abs(x) > limit).any(axis=1)
            if by_record:  # on a plateau, or halving a step that leads nowhere
                done |= better & (np.abs(curvature) < flat) & (np.abs(gradient).max(axis=1) < 1e-6)
                done |= ~better & (np.abs(step).max(axis=1) < 1e-9)
            if done.any():
                result[active], height[active] = x + step, best
                found[active] = still & (curvature > flat)
                active, x, best, step = active[~done], x[~done], best[~done], step[~done]
    result[active], height[active] = x, best
    return result, found, height


def best_start(height: Callable[[Array], Array], starts: Sequence[Array], way: Array) -> Array:
    """Return, for each problem, the highest of some ``starts`` and of a few moves from them.

    A user's baseline may overflow at the usual first shape.
    """
    moves = (0, -1, 1, -2, 2, -3, 3, -4) if way.any() else (0,)
    points = np.array([start + move * way for start in starts for move in moves])
    heights = np.array([height(each) for each in points]).reshape(points.shape[:-1])
    best = np.where(np.isfinite(heights), heights, -np.inf).argmax(axis=0)
    return np.asarray(points[best, np.arange(len(best))])


def is_peak(height: Callable[[Array], Array], x: Array) -> Array:
    """Say whether each row of ``x`` is above its neighbours. Rounding error can fake a maximum."""
    top, *around = (height(x + step) for step in 0.05 * both_ways(x.shape[1]))
    return np.asarray(np.isfinite(top) & ~np.any(np.array(around) > top, axis=0))


def _ascent(gradient: Array, hessian: Array) -> tuple[Array, Array]:
    """Return Newton's step, turned uphill where the surface is convex, and the least curvature."""
    if gradient.shape[1] == 1:
        return gradient / (np.abs(hessian[:, 0]) + 1e-12), -hessian[:, 0, 0]
    curvature, directions = np.linalg.eigh(-hessian)
    along = np.einsum("nij,ni->nj", directions, gradient) / (np.abs(curvature) + 1e-12)
    return np.einsum("nij,nj->ni", directions, along), curvature[:, 0]
