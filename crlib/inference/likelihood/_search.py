"""Maximum likelihood by the plain path: Newton's method in all coordinates, from several starts."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from crlib._errors import EstimationError
from crlib._typing import Array
from crlib.baselines._guard import breakdown
from crlib.inference._coordinates import Coordinates
from crlib.inference._derivatives import central
from crlib.inference._slopes import slopes
from crlib.inference.likelihood._newton import best_start, is_peak, maximise, shape_limit
from crlib.inference.likelihood._obstacles import (
    ONLY_MASKED,
    Solution,
    evident,
    explain,
    with_custom_baseline,
)
from crlib.models._point import Point
from crlib.models._samples import Likelihood

#: Further starts move the log of a shape by this much.
_ASIDE = 1.5
#: Others put the level of the unit whose terms are all 0 this far from the average unit's.
_OFFSETS = (-15, -5, 5, 15)
_MANY = 30_000


def search(likelihood: Likelihood) -> Solution:
    """Return the maximum-likelihood estimates."""
    layout, size = likelihood.layout, len(likelihood.records)
    obstacles, one = evident(likelihood), np.ones(size)
    seen = np.array([count * one > 0 for count in likelihood.failures])
    if len(layout.causes) > 1 and not (
        len(layout.blocks) == 1 and layout.blocks[0].family.proportional
    ):
        obstacles.append(((likelihood.masked > 0) & ~seen.all(axis=0), ONLY_MASKED))
    possible = ~np.any([where for where, _ in obstacles], axis=0)
    point = Point.example(layout).map(lambda x: x * one)
    others: list[Point] = []
    patterns = np.unique(seen, axis=1, return_inverse=True)[1].ravel()
    for pattern in np.unique(patterns[possible]):
        rows = np.flatnonzero(possible & (patterns == pattern))
        coordinates = Coordinates(likelihood.take(rows), removals=False)
        w, found, lesser = highest(coordinates)
        if layout.custom:
            found &= is_peak(coordinates.loglik, w)
        for each in (w, *lesser):  # rounding there would give a lognormal a rate far from 0
            each[..., coordinates.on_edge] = 0.0
        for target, values in zip(point.arrays(), coordinates.point(w).arrays(), strict=True):
            target[rows] = values
        others += map(coordinates.point, lesser)
        lost = np.isin(np.arange(size), rows[~found])
        obstacles.append((lost, partial(_why_lost, coordinates, w, rows)))
    removal = likelihood.removal_estimate()
    others = [
        replace(each, removal_logit=None if removal is None else removal[0]) for each in others
    ]
    return Solution(replace(point, removal_logit=removal), obstacles, others)


def _why_lost(coordinates: Coordinates, w: Array, rows: Array, sample: int) -> str:
    """Explain why one sample has no maximum. The searches of ``rows`` ended at ``w``."""
    place = np.flatnonzero(rows == sample)
    one, end = coordinates.take(place), w[place[0]]
    reason = explain(one, end)
    if not one.layout.custom:
        return reason
    shapes = {int(i): one.names[i] for i in np.flatnonzero(custom_shapes(one))}
    return with_custom_baseline(one.loglik, end, shapes, reason)


def refuse_incomputable(likelihood: Likelihood) -> None:
    """Refuse one sample if a user's baseline gives it no likelihood at any starting point."""
    if not likelihood.layout.custom or not likelihood.records.time.size:
        return
    coordinates = Coordinates(likelihood, removals=False, boundaries=False)
    start = next(_starts(coordinates, np.zeros((1, len(coordinates.names)))))
    compute = partial(coordinates.loglik, start)
    if not np.isfinite(compute()).all() and (reason := breakdown(compute)):
        raise EstimationError(f"The likelihood cannot be computed. {reason}")


def may_have_several_maxima(likelihood: Likelihood) -> Array:
    """Say, for each sample, whether one search may not be enough."""
    # A masked failure may belong to one cause when young and another when old, or the reverse.
    # In simulations that gave a second maximum only where some cause had 8 known failures or fewer.
    known, masked = np.atleast_1d(np.min(likelihood.failures, axis=0)), likelihood.masked
    several = (known <= 10) & (masked > known / 4) | (known <= 30) & (masked > 2 * known)
    several &= len(likelihood.layout.causes) > 1 and not likelihood.layout.has_shares
    # Units that were seen only because they failed may be most of a few, or the first of very many.
    return np.asarray(several | _all_cut_off(likelihood))


def highest(
    coordinates: Coordinates, log_prior: Callable[[Array], Array] | None = None
) -> tuple[Array, Array, list[Array]]:
    """Return each sample's highest point, whether it is a maximum, and any lesser maxima."""
    likelihood = coordinates.likelihood
    several = may_have_several_maxima(likelihood) | bool(_levers(coordinates))
    best, height = np.zeros((len(several), len(coordinates.names))), np.full(len(several), -np.inf)
    settled = np.zeros(len(several), bool)
    maxima: list[Array] = []  # of a lone sample
    for start in _starts(coordinates, best):
        rows = np.flatnonzero(several | ~settled)
        if not len(rows):
            break
        w, found, value = climb(coordinates.take(rows), start[rows], log_prior)
        # A search that was still rising, above every maximum found, shows that none is the highest.
        better = value > height[rows] + 1e-6 * (1 - 2 * (found & ~settled[rows]))
        better |= np.isneginf(height[rows])
        best[rows[better]], height[rows[better]] = w[better], value[better]
        settled[rows[better]] = found[better]
        if likelihood.single and found[0] and all(np.abs(w[0] - x).max() > 1e-3 for x in maxima):
            maxima.append(w[0])
    return best, settled, [w for w in maxima if np.abs(w - best[0]).max() > 1e-3]


def climb(
    coordinates: Coordinates, start: Array, log_prior: Callable[[Array], Array] | None
) -> tuple[Array, Array, Array]:
    """Return where a search from each row of ``start`` ends, whether at a maximum, and how high."""
    latest = [coordinates]

    def derivatives(w: Array, samples: Array) -> tuple[Array, Array, Array]:
        if len(samples) < len(latest[0].likelihood.records):
            latest[0] = coordinates.take(samples)
        return with_prior(latest[0], w, log_prior)

    limit = np.where(coordinates.on_axis, shape_limit(custom_shapes(coordinates)), 700)
    return maximise(derivatives, start, limit, np.arange(len(start)), by_record=True)


def with_prior(
    coordinates: Coordinates, w: Array, log_prior: Callable[[Array], Array] | None
) -> tuple[Array, Array, Array]:
    """Return `slopes`, with those of any prior added."""
    value, gradient, hessian = slopes(coordinates, w)
    if log_prior is None:
        return value, gradient, hessian
    more = central(log_prior, w, 1e-3)
    return value + more[0], gradient + more[1], hessian + more[2]


def custom_shapes(coordinates: Coordinates) -> Array:
    """Say which coordinates are the shapes of baselines that a user wrote."""
    names = [block.shape_name for block in coordinates.layout.blocks if block.family.custom]
    return np.isin(coordinates.names, names)


def _all_cut_off(likelihood: Likelihood) -> bool:
    cutoff = likelihood.records.cutoff
    return cutoff is not None and bool(np.isfinite(cutoff).all())


def _levers(coordinates: Coordinates) -> dict[int, Array]:
    """Return, by cause, the least move of its effects that shifts a distant baseline's level by 1.

    Unless a baseline absorbs them, effects also decide which stretch of it the units are on. If the
    terms are far from 0 it takes little to change that, and each stretch may have its own maximum.
    """
    return {
        k: reach / (reach @ reach)
        for k, (centre, whitening) in coordinates.whitening.items()
        if not (coordinates.absorbs(k) or coordinates.layout.family(k).signed)
        and np.linalg.norm(reach := whitening @ centre) > 2
    }


def _levered(coordinates: Coordinates, first: Array, best: Array) -> Iterator[Array]:
    """Start each such cause afresh, and leave the others at the ``best`` that is known by then."""
    for k, lever in _levers(coordinates).items():
        (b,) = (b for b, block in enumerate(coordinates.layout.blocks) if k in block.members)
        own = [*coordinates.axes_at[b], coordinates.level_at[k]]
        for offset in _OFFSETS:
            start = best.copy()
            start[:, own], start[:, coordinates.effects_at[k]] = first[:, own], offset * lever
            yield start


def _starts(coordinates: Coordinates, best: Array) -> Iterator[Array]:
    """Yield a constant hazard with the right number of failures, then moves each way from it.

    Before those, for very many records, comes the maximum for a few of them.
    """
    likelihood, records = coordinates.likelihood, coordinates.likelihood.records
    if likelihood.single and records.time.size > _MANY and records.system is None:
        rough = Coordinates(likelihood.thinned(16), removals=False)
        if rough.names == coordinates.names and not rough.on_edge.any():
            w, found, _ = highest(rough)
            yield from [coordinates.locate(rough.point(w))] if found[0] else []
    exposure = np.vecdot(records.count, records.time - records.entry)
    first = np.zeros((len(records), len(coordinates.names)))
    for k, i in coordinates.level_at.items():
        failures = likelihood.failures[k] + likelihood.masked / len(likelihood.failures)
        first[:, i] = np.log(np.maximum(failures, 0.5) * coordinates.ages[k] / exposure)
    first[:, coordinates.on_edge] = 0.0
    if coordinates.layout.custom:  # if the ages span many decades, that level may underflow
        other = np.where((coordinates.kinds == "level") & ~coordinates.on_edge, -1.0, first)
        first = best_start(coordinates.loglik, [first, other], custom_shapes(coordinates))
    yield first
    yield from _levered(coordinates, first, best)
    if _all_cut_off(likelihood):
        yield first - 20 * (coordinates.kinds == "level") * ~coordinates.on_edge
    axes = np.flatnonzero(coordinates.on_axis)
    moves = np.where(np.eye(first.shape[1])[axes], 1.0, -0.5 * coordinates.on_axis)
    # With two shapes, moving the second down is much the same as moving the first up.
    moves = np.stack([moves, -moves], axis=1).reshape(-1, first.shape[1])
    for move in moves[: 3 if len(axes) == 2 else None]:
        yield first + _ASIDE * move
