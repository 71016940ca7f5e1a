"""Sort a batch of samples into runs of records that take the same kind of term."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import numpy as np

from crlib._typing import Array
from crlib.data._causes import CENSORED, MASKED
from crlib.data._records import Records


@dataclass(frozen=True)
class Alike:
    """Records of one kind, in order of sample. What none of them has is None."""

    failed: bool
    #: None if the cause is masked, or there was no failure.
    cause: int | None
    #: Which sample each record is in, and its position there.
    sample: Array
    place: Array
    count: Array
    time: Array
    entry: Array | None
    after: Array | None
    cutoff: Array | None
    #: The number of the system's next failure, which sets the load factor.
    stage: Array | None

    def pieces(self, width: int) -> Iterator[Alike]:
        """Yield the records, at most ``width`` at a time."""
        if len(self.time) <= width:
            yield self
            return
        arrays = {f.name: getattr(self, f.name) for f in fields(self)[2:]}
        for start in range(0, len(self.time), width):
            rows = slice(start, start + width)
            yield replace(self, **{name: x[rows] for name, x in arrays.items() if x is not None})


def spells(records: Records) -> tuple[Array, Array, Array]:
    """Return the start, the number at risk and the stage of the spell before each record."""
    assert records.system is not None
    first = np.searchsorted(records.system, records.system)
    last = np.searchsorted(records.system, records.system, side="right") - 1
    entry = np.where(first == np.arange(len(first)), 0.0, np.roll(records.time, 1, axis=1))
    gone = np.cumsum(records.count, axis=1)
    failed = records.count * (records.code != CENSORED)
    earlier = np.cumsum(failed, axis=1) - failed
    return entry, gone[:, last] - gone + records.count, 1 + earlier - earlier[:, first]


def last_stage(records: Records) -> int:
    """Return the last stage in which a component was watched, or failed."""
    entry, at_risk, stage = spells(records)
    reached = (at_risk > 0) & ((records.time > entry) | (records.code != CENSORED))
    return int(stage[reached].max(initial=1))


def sort_by_kind(records: Records, terms: tuple[Array, ...], load_sharing: bool) -> list[Alike]:
    """Return the records by kind.

    Under load sharing, each spell between failures is a record with late entry for the component
    that ended it, and another for those that came through it.
    """
    entry, stage, code = records.entry, None, records.code
    counts = [(code, records.count)]
    if load_sharing:
        entry, at_risk, stage = spells(records)
        failed = records.count * (code != CENSORED)
        counts = [(code, failed), (np.full(code.shape, CENSORED), at_risk - failed)]
    found = np.zeros((), int) if records.after is None else ~np.isnan(records.after)
    chosen = np.zeros((), int) if records.cutoff is None else np.isfinite(records.cutoff)
    result = []
    for codes, count in counts:
        kinds = np.where(count > 0, 4 * (codes - MASKED) + 2 * found + chosen, -1)
        for kind in np.flatnonzero(np.bincount(kinds.ravel() + 1)[1:]):
            rows, cause = np.nonzero(kinds == kind), int(kind // 4 + MASKED)
            alike = Alike(
                cause != CENSORED,
                cause if cause >= 0 else None,
                sample=rows[0],
                place=rows[1],
                count=count[rows],
                time=records.time[rows],
                entry=entry[rows] if entry[rows].any() else None,
                after=records.after[rows] if records.after is not None and kind & 2 else None,
                cutoff=records.cutoff[rows] if records.cutoff is not None and kind & 1 else None,
                stage=None if stage is None else stage[rows],
            )
            result.append(alike if records.after is None else _merged(alike, terms))
    return result


def _merged(alike: Alike, terms: tuple[Array, ...]) -> Alike:
    """Count equal records as one. Inspections make many, and each may cost an integral."""
    arrays = {f.name: getattr(alike, f.name) for f in fields(alike)[2:]}
    arrays = {name: x for name, x in arrays.items() if x is not None}
    keys = [column for x in terms for column in x[alike.place].T]
    keys += [x for name, x in reversed(arrays.items()) if name not in ("place", "count")]
    order = np.lexsort(keys)
    starts = np.flatnonzero(np.r_[True, np.any([np.diff(key[order]) != 0 for key in keys], axis=0)])
    kept = {name: x[order[starts]] for name, x in arrays.items()}
    kept["count"] = np.add.reduceat(alike.count[order], starts)
    return replace(alike, **kept)
