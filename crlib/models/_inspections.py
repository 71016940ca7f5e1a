"""When a failure would have been found. Each rule maps true ages to (last seen working, found)."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from crlib import _ties
from crlib._typing import Array

#: Both results are NaN for a failure that is seen as it happens.
Inspect: TypeAlias = Callable[[Array], tuple[Array, Array]]


def at_ages(schedule: Array) -> Inspect:
    """Inspect at rising ages: one row for all the units, or a row for each."""
    edges = np.pad(np.atleast_2d(schedule), ((0, 0), (1, 1)), constant_values=(0, np.inf))

    def inspect(age: Array) -> tuple[Array, Array]:
        if len(edges) == 1:
            passed, unit = np.searchsorted(edges[0, 1:-1], age), np.zeros(1, int)
        else:
            passed = np.asarray(sum(age > column for column in edges.T[1:-1]))
            unit = np.arange(len(edges))
        return edges[unit, passed], edges[unit, passed + 1]

    return inspect


def as_before(
    entry: Array, after: Array, time: Array, failed: Array, size: int, rng: np.random.Generator
) -> tuple[Inspect, Array | float]:
    """Return the rule that some units seem to have been under, and the age of its last look.

    The records show only the inspections next to a failure, so the rest are inferred. If every
    failure was found at a first inspection, each unit had that one. If the intervals do not
    overlap, they are one schedule for all. Otherwise each unit is inspected at even steps, as
    long as its own interval, and a survivor borrows the step of a failure.
    """
    found = ~np.isnan(after)
    exact = failed & ~found
    if not exact.any() and np.all(after[found] == entry[found]):
        return at_ages(time[:, None]), time
    starts, ends = np.sort(after[found]), np.sort(time[found])

    def inside(ages: Array) -> Array:
        opened = np.searchsorted(_ties.just_after(starts), ages)
        return np.asarray(opened > np.searchsorted(ends, _ties.just_after(ages), "right"))

    edges = np.r_[after[found & (after > entry)], ends]
    if not inside(np.r_[edges, time[exact]]).any():
        if not exact.any():
            schedule = np.unique(np.r_[edges, time[~inside(time)]])
            return at_ages(schedule), time.max()
        everywhere = at_ages(np.unique(np.r_[starts[0], edges]))

        def where_seen(age: Array) -> tuple[Array, Array]:
            before, later = np.where(inside(age), everywhere(age), np.nan)
            return before, later

        return where_seen, np.inf
    gaps = time - after
    step = np.where(failed, gaps, rng.choice(gaps[failed], (size, len(time))))

    def evenly(age: Array) -> tuple[Array, Array]:
        later = time + step * np.ceil((age - time) / step)
        return later - step, later

    return evenly, np.inf
