"""Put a batch of samples on a model's own clock, where lifetimes are unit exponentials."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from crlib import _ties
from crlib._logspace import quiet
from crlib._typing import Array
from crlib.data._causes import CENSORED, MASKED
from crlib.data._records import Records
from crlib.models._likelihood import _episodes
from crlib.models._point import Point


@quiet
def on_clock(point: Point, records: Records, cause: int | None = None) -> Records:
    """Replace each time by the hazard that the unit built up under watch. Code 0 is a failure."""
    point = point.map(lambda x: x.reshape(-1, 1))
    entry, log_load = records.entry, np.zeros(())
    if point.log_load is not None:
        entry, _, stage = _episodes(records)
        log_load = stage * point.log_load
    total = point.log_cumulative(records.time, cause)
    unseen = np.where(entry > 0, point.log_cumulative(entry, cause), -np.inf)
    clock = np.where(unseen < total, -np.exp(total + log_load) * np.expm1(unseen - total), 0.0)
    if point.log_load is not None:
        assert records.system is not None
        clock = _running_total(clock, records.system)
    failed = records.code != CENSORED
    if cause is not None and len(point.layout.causes) > 1:
        # Masking thins the failures that are recorded under this cause.
        failures = (records.count * failed).sum(axis=1, keepdims=True)
        clock = clock * (1 - records.total(MASKED)[:, None] / np.fmax(failures, 1))
        failed = records.code == cause
    code = np.where(failed, 0, CENSORED)
    return Records(clock, np.zeros(clock.shape), records.count, code, records.system)


def _running_total(values: Array, system: Array) -> Array:
    parts = np.split(values, np.flatnonzero(np.diff(system)) + 1, axis=1)
    return np.concatenate([np.cumsum(part, axis=1) for part in parts], axis=1)


def _in_order(records: Records, system: Array) -> Records:
    """Sort each sample by system and time, with failures before the units censored beside them."""
    keys = (-records.code, records.time, np.broadcast_to(system, records.time.shape))
    order = np.lexsort(keys, axis=1)
    time, count, code = (
        np.take_along_axis(x, order, axis=1) for x in (records.time, records.count, records.code)
    )
    return replace(records, time=time, count=count, code=code, system=system)


def between_failures(clocked: Records) -> Records:
    """Return the hazard that a system's survivors built up together from one failure to the next.

    The wait after its last failure is censored. Further units in a failed record waited 0.
    """
    width = clocked.time.shape[1]
    system = np.zeros(width, int) if clocked.system is None else clocked.system
    ordered = _in_order(clocked, system)
    previous, at_risk, _ = _episodes(ordered)
    total = np.cumsum(at_risk * (ordered.time - previous), axis=1)
    failed = (ordered.code == 0) & (ordered.count > 0)
    closes = failed | np.r_[np.diff(system) > 0, True]
    reached = np.maximum.accumulate(np.where(closes, total, 0.0), axis=1)
    wait = np.diff(reached, axis=1, prepend=0)

    def interleave(own: Array, further: Array | float) -> Array:
        return np.stack(np.broadcast_arrays(own, further), axis=-1).reshape(len(wait), -1)

    time = interleave(wait, 0.0)
    count = interleave(failed | (wait > 0), failed * (ordered.count - 1))
    return Records(time, 0 * time, count, interleave(np.where(failed, 0, CENSORED), 0))


def _late_distance(point: Point, records: Records, clocked: Records, cause: int | None) -> Array:
    """Return the gap when each unit joins the risk set at its entry age, and not at 0."""
    first = np.broadcast_to(records.entry.min(axis=1, keepdims=True), records.time.shape)
    entry, time = (
        on_clock(point, replace(records, entry=first, time=ages), cause).time
        for ages in (records.entry, records.time)
    )
    clock, moves, failures = (
        np.concatenate(np.broadcast_arrays(*pair), axis=1)
        for pair in ((time, entry), (-records.count, records.count), (clocked.tally(0), 0))
    )
    order = np.lexsort((-failures, moves > 0, clock), axis=1)  # failures, survivors, entrants
    clock, moves, failures = (np.take_along_axis(x, order, 1) for x in (clock, moves, failures))
    at_risk = np.cumsum(moves, axis=1) - moves
    return _greatest_gap(clock, failures, at_risk, moves < 0, records.count)


def _greatest_gap(
    clock: Array, failures: Array, at_risk: Array, exits: Array, count: Array
) -> Array:
    after = np.cumprod(1 - failures / np.maximum(at_risk, 1), axis=1)
    before = np.column_stack([np.ones(len(after)), after[:, :-1]])
    model = np.exp(-clock)
    # Unweighted, the last few units under watch would decide the test, and only by their noise.
    alive = count.sum(axis=1, keepdims=True) * before
    watched = at_risk / np.maximum(np.maximum(alive, at_risk), 1)
    gaps = watched * np.maximum(before - model, model - after)
    return np.asarray(np.max(gaps, axis=1, where=exits, initial=0.0))


def distance(point: Point, records: Records, on: str, cause: int | None = None) -> Array:
    """Return the greatest weighted gap between exp(−x) and Kaplan–Meier, on the model's clock."""
    if on != "spacings" and records.system is None:
        # Rounding must not upset the order at a tied age: failures, survivors, entrants.
        time = np.where(records.code == CENSORED, _ties.just_after(records.time), records.time)
        entry = _ties.just_after(_ties.just_after(records.entry))
        records = replace(records, time=time, entry=np.where(entry < time, entry, records.entry))
    clocked = on_clock(point, records, cause)
    if on == "ages" and records.entry.any():
        return _late_distance(point, records, clocked, cause)
    if on == "spacings":
        clocked = between_failures(clocked)
    ordered = _in_order(clocked, np.zeros(clocked.time.shape[1], int))
    at_risk = np.cumsum(ordered.count[:, ::-1], axis=1)[:, ::-1]
    return _greatest_gap(ordered.time, ordered.tally(0), at_risk, ordered.count > 0, ordered.count)
