"""Turnbull's innermost intervals: the only places where his estimate can put mass."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np

from crlib import _ties
from crlib._typing import Array
from crlib.data._causes import CENSORED, MASKED
from crlib.data._contents import Contents
from crlib.nonparametric._masses import Likelihood, Runs


@dataclass(frozen=True)
class Spans:
    """Each record fails in (left, right], and is recorded only if it fails in (entry, cutoff].

    Ages are places on a scale. The k-th distinct age is 2k, and 2k − 1 is just before it.
    """

    left: Array
    right: Array
    entry: Array
    cutoff: Array
    count: Array
    code: Array

    @classmethod
    def of(cls, data: Contents) -> tuple[Spans, Array]:
        """Return the spans, and the distinct ages from 0 to infinity."""
        after = np.full(len(data.time), np.nan) if data.after is None else data.after
        cutoff = np.full(len(data.time), np.inf) if data.cutoff is None else data.cutoff
        given = np.r_[0, np.inf, data.time, np.nan_to_num(after), data.entry, cutoff]
        ages, place = np.unique(_ties.merged(np.nan_to_num(given)), return_inverse=True)
        ages[-1] = np.inf
        time, *starts, cutoff = np.split(2 * place[2:], 4)
        seen, entry = (np.where(each == 0, -1, each) for each in starts)  # allows failure at 0
        left = np.where(data.failed, np.where(np.isnan(after), time, seen).clip(max=time - 1), time)
        right = np.where(data.failed, time, 2 * place[1])
        return cls(left, right, np.minimum(entry, left), cutoff, data.count * 1.0, data.code), ages

    def take(self, rows: Array) -> Spans:
        """Return some of the records."""
        return Spans(*(getattr(self, each.name)[rows] for each in fields(self)))

    def _cells(self, code: int | None) -> tuple[Array, Array]:
        """Return the ends of the innermost intervals that a failure, of this code, may lie in.

        An interval may also start at a cutoff and end at an entry (Frydman 1994).
        """
        own = self.code != CENSORED if code is None else self.code == code
        allowed = own | (self.code < 0)
        lefts = np.unique(np.r_[self.left[allowed], self.cutoff, -2])
        rights = np.unique(np.r_[self.right[allowed], self.entry])
        starts = lefts[np.searchsorted(lefts, rights) - 1]
        kept = (starts >= np.r_[-2, rights[:-1]]) & _inside(rights, self.left[own], self.right[own])
        return starts[kept], rights[kept]

    def connected(self, after: int) -> tuple[Spans, int | None, int | None]:
        """Return the records that bear on the estimate, and where it collapses at either end.

        If no unit is known to outlive an interval, the likelihood is highest when none does, and
        later entrants say nothing. Cutoffs do the same backwards. A collapse by ``after`` leaves
        the later entrants instead.
        """
        lefts, rights, _ = self._layout([None])
        first, stop, opens, closes = np.searchsorted(rights, self._limits, "right")
        # With truncation at both ends, a unit that only may lie across a gap can bridge it.
        onward = stop - 1 if closes.min() < len(rights) else first
        backward = first if opens.max() > 0 else stop - 1
        gaps = np.arange(1, len(rights))  # each comes before the cell of that number
        ends = gaps[~_inside(gaps, opens, onward) & (gaps <= opens.max())]
        starts = gaps[~_inside(gaps, backward, closes - 1) & (gaps >= closes.min())]
        failed = self.code != CENSORED
        if len(early := ends[rights[ends - 1] <= after]):
            return self.take(opens >= early[-1]).connected(after)
        if len(ends):
            end = int(rights[ends[0] - 1])
            some = replace(self, right=np.where(failed, self.right.clip(max=end), self.right))
            kept, start, sooner = some.take(opens < ends[0]).connected(after)
            return kept, start, end if sooner is None else sooner
        if len(starts):
            start = int(rights[starts[-1] - 1])
            left = np.where(failed, self.left.clip(lefts[starts[-1]]), self.left)
            kept, later, last = replace(self, left=left).take(closes > starts[-1]).connected(after)
            return kept, start if later is None else later, last
        return self, None, None

    @property
    def _limits(self) -> Array:
        return np.array([self.left, self.right, self.entry, self.cutoff])

    def _layout(self, codes: list[int | None]) -> tuple[Array, Array, Array]:
        parts = [self._cells(code) for code in codes]
        if np.any(self.code == CENSORED):
            parts.append((self.left.max(keepdims=True), self.right.max(keepdims=True)))
        lefts, rights = map(np.concatenate, zip(*parts, strict=True))
        block = np.repeat(np.arange(len(parts)), [len(part[0]) for part in parts])
        order = np.argsort(rights, kind="stable")
        return lefts[order], rights[order], block[order]

    def masses(self, codes: list[int | None]) -> tuple[Array, Array, Array, Array]:
        """Return each cell's ends, its place in ``codes`` and its mass, in order of age.

        The last cell of all holds what outlives the others, if any unit was censored.
        """
        lefts, rights, block = self._layout(codes)
        pooled = codes == [None]
        named = np.full(len(self.code), MASKED) if pooled else self.code
        blocks = np.zeros(len(block)) if pooled else np.array([*codes, CENSORED])[block]
        # Right truncation is late entry with time reversed, for which the search is quickest.
        if self.entry.max() < rights[0] and self.cutoff.min() < rights[-1]:
            mirrored = -1 - self._limits[[1, 0, 3, 2]]
            mass = _solve(-rights[::-1], blocks[::-1], named, self.count, mirrored)[::-1]
        else:
            mass = _solve(rights, blocks, named, self.count, self._limits)
        return lefts, rights, block, mass


def _inside(places: Array, starts: Array, stops: Array) -> Array:
    """Say of each place whether it is in any of the intervals (start, stop]."""
    begun = np.searchsorted(np.sort(starts), places)
    return np.asarray(begun > np.searchsorted(np.sort(np.maximum(starts, stops)), places))


def _solve(places: Array, blocks: Array, code: Array, count: Array, spans: Array) -> Array:
    def runs(cells: Array, chosen: Array, low: Array, high: Array) -> Runs:
        start, stop = np.searchsorted(places[cells], [low, high], "right")
        records = np.flatnonzero(chosen & (start < stop))
        return Runs(cells, records, start[records], stop[records])

    each = [(np.flatnonzero(blocks == k), (code == k) | (code < 0)) for k in np.unique(blocks)]
    seen = [runs(cells, chosen, *spans[:2]) for cells, chosen in each]
    windows = [runs(cells, count > 0, *spans[2:]) for cells, _ in each]
    first, stop, opens, closes = np.searchsorted(places, spans, "right")
    lasting = (code < 0) & (stop == len(places))
    return Likelihood(seen, windows, count, lasting, first, opens, closes).maximise()
