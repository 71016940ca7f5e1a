"""Run again, on a model, the test that produced some data."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crlib import _ties
from crlib._errors import EstimationError
from crlib._typing import Array
from crlib.data import LifeData
from crlib.data._causes import CENSORED, MASKED
from crlib.data._records import Records
from crlib.models._plans import Bench, BinomialRemovals, Plan, Progressive, Windows
from crlib.models._point import Point
from crlib.models._simulate import simulate

_MOST_UNITS = 10_000_000
_RECORDS_AT_ONCE = 1 << 16


def replay(
    point: Point, data: LifeData, size: int, rng: np.random.Generator, plan: Plan | None = None
) -> Iterator[tuple[Point, Records]]:
    """Yield ``size`` simulated repeats of a test in chunks, each with the parameters behind it.

    The point's arrays are single values, or have one element for each repeat.
    """
    plan = plan or plan_of(data)
    failures = data.count[data._code != CENSORED].sum()
    masking = float(data.count[data._code == MASKED].sum() / max(failures, 1))
    chunk = max(1, _RECORDS_AT_ONCE // plan._width)
    for start in range(0, size, chunk):
        rows = slice(start, min(start + chunk, size))
        some = point.map(lambda x, rows=rows: x[rows] if x.ndim else x)  # type: ignore[misc]
        with np.errstate(all="ignore"):
            horizon = np.where(some.log_cumulative(np.inf) < np.inf, data.time.max(), np.inf)
        yield some, simulate(some, plan, rows.stop - start, rng, masking=masking, horizon=horizon)


def plan_of(data: LifeData) -> Plan:
    """Return the plan that ``data`` imply."""
    if data._removed is not None:
        removed, kept = (float(n[0]) for n in data._records().removal_trials())
        if removed + kept:
            return BinomialRemovals(data.units, len(data._removed), removed / (removed + kept))
        return Progressive(data._removed)
    return _SameUnits(data) if data._system is None else _SameSystems(data, data._system)


class _SameSystems(Plan):
    """Stop each system as it was stopped: at its last failure, or else at the same age."""

    _systems = True

    def __init__(self, data: LifeData, system: Array) -> None:
        self._each = []
        for rows in np.split(np.arange(len(system)), np.flatnonzero(np.diff(system)) + 1):
            units, end = int(data.count[rows].sum()), float(data.time[rows[-1]])
            failures = data.time[rows][data._code[rows] != CENSORED]
            if end in failures:
                self._each.append(Bench.until(units, len(failures)))
            else:
                self._each.append(Bench.until(units, units, end))

    @property
    def _width(self) -> int:
        return sum(len(bench.removed) + 1 for bench in self._each)

    def _draw(self, size: int, rng: np.random.Generator) -> list[Bench]:
        return self._each


class _SameUnits(Plan):
    """Keep every entry age, and every censoring age that was seen.

    A unit that failed would have been censored at some later time. That follow-up is drawn from
    the Kaplan–Meier estimate of the censoring distribution, given that it was not reached: the
    conditional bootstrap of Davison and Hinkley (1997, section 3.5).
    """

    def __init__(self, data: LifeData) -> None:
        if data.units > _MOST_UNITS:
            raise EstimationError(
                f"Simulating these data again means drawing {data.units:,} lifetimes each time, "
                f"and the limit is {_MOST_UNITS:,}. Use a profile interval or a posterior."
            )
        seen = np.repeat(np.arange(len(data)), data.count * (data.time > 0))
        self._entry, self._time = data.entry[seen], data.time[seen]
        self._censored = data._code[seen] == CENSORED
        followed = _ties.merged(self._time - self._entry)
        stops, stopped = np.unique(followed[self._censored], return_counts=True)
        longer = len(followed) - np.searchsorted(np.sort(followed), stops, side="right")
        self._stopped = 1 - np.cumprod(longer / (longer + stopped))
        self._stops = np.r_[stops, np.inf]
        self._passed = np.r_[0, self._stopped][np.searchsorted(stops, followed)]

    @property
    def _width(self) -> int:
        return len(self._time)

    def _draw(self, size: int, rng: np.random.Generator) -> Windows:
        if not self._censored.any():
            return Windows(self._entry, np.asarray(np.inf))
        level = self._passed + (1 - self._passed) * rng.random((size, self._width))
        follow_up = self._stops[np.searchsorted(self._stopped, level, side="right")]
        return Windows(self._entry, np.where(self._censored, self._time, self._entry + follow_up))
