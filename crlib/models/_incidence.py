"""The chance of failing from one cause while others act, where that has no closed form."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from crlib import _rules
from crlib._logspace import log_cumulative_at, log_dot, log_failure
from crlib._typing import Array, Number

if TYPE_CHECKING:
    from crlib.models._point import Point

_TOLERANCE = 1e-11


def log_integral(point: Point, t: Array, cause: int, since: Number | None) -> Array:
    """Return the log of the integral of h_cause(u) S(u)/S(since), from ``since`` to ``t``."""
    if since is None or not np.any(since):
        return _over_any(point, t, cause, None)
    result, sound = _over_short(point, t, cause, np.asarray(since))
    if not sound.all():

        def rest(x: Number) -> Array:
            return np.asarray(np.broadcast_to(x, sound.shape)[~sound])

        result[~sound] = _over_any(point.map(rest), rest(t), cause, rest(since))
    return result


def _over_short(point: Point, t: Array, cause: int, start: Array) -> tuple[Array, Array]:
    """Try a few nodes in log age. Trust them if they get two integrals right that are known."""
    nodes, weights = _rules.legendre(12)
    span, wide = np.log(t / start)[..., None], point.widened()
    ages = start[..., None] * np.exp(span * nodes)
    lengths, causes = ages * span * weights, range(len(point.log_rates))
    hazards = [np.exp(wide.log_hazard(ages, k)) for k in causes]
    alive = lengths * np.exp(wide.log_survival(ages, start[..., None]))
    own = np.vecdot(hazards[cause], lengths) / np.exp(point.log_cumulative(t, cause, start))
    total = np.vecdot(sum(hazards[1:], hazards[0]), alive) / -np.expm1(point.log_survival(t, start))
    result = np.asarray(np.log(np.vecdot(hazards[cause], alive)))
    errors = np.maximum(np.abs(own - 1), np.abs(total - 1))
    return result, np.asarray((errors < _TOLERANCE) & (result > -600))


def _over_any(point: Point, end: Array, cause: int, start: Array | None) -> Array:
    """Integrate the others' survival over the cause's own distribution function p."""

    def age_after(point: Point, more: Number, k: int, start: Array | None) -> Array:
        clock = more if start is None else np.logaddexp(more, point.log_cumulative(start, k))
        age = np.exp(point.log_age(clock, k))
        return age if start is None else np.maximum(age, start)

    # Stop where another cause has left no survivors, so that the nodes are not wasted.
    others = [k for k in range(len(point.log_rates)) if k != cause]
    for k in others:
        end = np.fmin(end, age_after(point, np.log(36.0), k, start))
    log_top = log_failure(point.log_cumulative(end, cause, start))
    wide, start = point.widened(), None if start is None else start[..., None]
    log_nodes, weights = _rules.unit_interval()
    own = log_cumulative_at(log_top[..., None] + log_nodes)
    ages = np.minimum(age_after(wide, own, cause, start), end[..., None])
    spared = np.asarray(-sum(np.exp(wide.log_cumulative(ages, k, start)) for k in others))
    return np.where(np.isneginf(log_top), -np.inf, log_top + log_dot(spared, weights))
