"""The gradient and Hessian of the plain log-likelihood.

However many covariates there are, they reach a record's term through one sum for each cause. So
differences are taken in those sums, record by record, and the chain rule does the rest. Likewise
a record has only one of any free load factors, so these are all moved at once.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from crlib._typing import Array
from crlib.inference._coordinates import Coordinates
from crlib.inference._derivatives import central, differences, stencil


def slopes(coordinates: Coordinates, w: Array, h: float = 1e-4) -> tuple[Array, Array, Array]:
    """Return the log-likelihood and its derivatives at ``w``, which has a row for each sample."""
    rows = w.reshape(-1, w.shape[-1])
    value, gradient = np.zeros(len(rows)), np.zeros(rows.shape)
    hessian = np.zeros((*rows.shape, rows.shape[1]))
    for at, part in coordinates.parts:
        i, j = np.ix_(at, at)
        own, gradient[:, at], hessian[:, i, j] = _of_lifetimes(part, rows[:, at], h)
        value += own
    if coordinates.removals:
        own, gradient[:, -1:], hessian[:, -1:, -1:] = central(
            lambda x: coordinates.likelihood.log_removals(coordinates.removal(x[..., 0])),
            rows[:, -1:],
            h,
        )
        value += own
    return value.reshape(w.shape[:-1]), gradient.reshape(w.shape), hessian.reshape(*w.shape, -1)


def _of_lifetimes(coordinates: Coordinates, w: Array, h: float) -> tuple[Array, Array, Array]:
    likelihood, effects_at, d = coordinates.likelihood, coordinates.effects_at, w.shape[1]
    layout, whitening = likelihood.layout, coordinates.whitening
    # The channels that all records share are linear in w: each axis and level, and the mean shift
    # of any cause whose origin matters.
    own = np.flatnonzero(~np.isin(coordinates.kinds[:d], ("effect", "factor")))
    factors = np.eye(d)[coordinates.factors_at]
    moored = [k for k in effects_at if not coordinates.absorbs(k)]
    shared = np.vstack([np.eye(d)[own], np.zeros((len(moored), d))])
    for row, k in zip(shared[len(own) :], moored, strict=True):
        row[effects_at[k]] = whitening[k][1] @ whitening[k][0]
    # Then comes each cause's shift from its mean, unless that is the same as a change of level.
    on_log_age = bool(layout.design and layout.design.on_time and not coordinates.rescales_time)
    apart = [
        k for k in effects_at if on_log_age or k in moored or not layout.family(k).proportional
    ]
    # The last channel is that of the free load factors, if there are any.
    steps = h * stencil(len(shared) + len(apart) + bool(len(factors)))
    channel = {k: len(shared) + j for j, k in enumerate(apart)}
    channel |= {
        k: own.tolist().index(coordinates.level_at[k]) for k in effects_at if k not in apart
    }
    # A shared channel has one column, of ones. A cause's shift has a column for each term,
    # and the factors have one for each stage.
    groups = [(channel[k], at) for k, at in effects_at.items()]
    groups += [(-1, coordinates.factors_at)] * bool(len(factors))
    channels = [*range(len(shared)), *(j for j, _ in groups)]
    edges = np.cumsum([0, *[1] * len(shared), *(len(at) for _, at in groups)])
    blocks = [(j, slice(*ends)) for j, ends in zip(channels, pairwise(edges), strict=True)]

    centre, offsets = (w[0], steps) if likelihood.single else (w, steps[:, None])
    means = {k: np.zeros(()) for k in effects_at}
    means |= {k: centre @ shared[j] + offsets[..., j] for j, k in enumerate(moored, len(own))}
    around = centre + offsets[..., : len(own)] @ shared[: len(own)]
    around = around + offsets[..., -1:] * factors.sum(axis=0)
    point, stretch = coordinates.at_zero(around, means)

    value, gradient = np.zeros(len(w)), np.zeros((edges[-1], len(w)))
    hessian = np.zeros((edges[-1], *gradient.shape))
    for records in likelihood.pieces(len(steps)):
        unit, shifts = (
            likelihood.point_per_record(point, records),
            [np.zeros(())] * len(layout.causes),
        )
        z = [np.ones((1, len(records.time)))] * len(shared)
        for k, at in effects_at.items():
            z.append(x := coordinates.whitened[k].take(records.place, axis=0).T)
            shift = w[0, at] @ x if likelihood.single else np.vecdot(w[:, at][records.sample], x.T)
            if k in apart:
                shift = shift + (
                    likelihood.per_record(means[k], records) + steps[:, channel[k], None]
                )
            shifts[k] = likelihood.per_record(stretch[k], records) * shift
        if len(factors):
            z.append(np.where(records.stage == np.arange(2, layout.stages + 1)[:, None], 1.0, 0.0))
        terms = likelihood.log_terms(unit.shifted(shifts) if effects_at else unit, records)
        first, second = differences(np.broadcast_to(terms, (len(steps), len(records.time))), h)
        likelihood.add_up(value, np.atleast_2d(terms)[0], records)
        for a, (i, rows) in enumerate(blocks):
            likelihood.add_up(
                gradient[rows, 0 if likelihood.single else ...], z[a], records, first[i]
            )
            for b, (j, columns) in enumerate(blocks[: a + 1]):
                if likelihood.single:
                    hessian[rows, columns, 0] += z[a] @ (z[b] * (second[i, j] * records.count)).T
                else:
                    likelihood.add_up(
                        hessian[rows, columns], z[a][:, None] * z[b], records, second[i, j]
                    )
    hessian = np.where(np.tri(edges[-1], dtype=bool), hessian.transpose(2, 0, 1), hessian.T)
    to_columns = np.vstack([shared, *(np.eye(d)[at] for _, at in groups)])
    return value, gradient.T @ to_columns, to_columns.T @ hessian @ to_columns
