"""Who was at risk at each failure: the table behind every step curve."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crlib import _checks, _ties
from crlib._errors import EstimationError, warn
from crlib._typing import Array
from crlib.data import LifeData
from crlib.data._causes import CENSORED, MASKED
from crlib.data._labels import label
from crlib.data._lifedata import contents


class RiskTable:
    """The distinct failure ages, with the units at risk and the failures at each.

    A unit is at risk on (entry, time]. So at a tied age all failures happen together, units
    censored then are still at risk, and units that enter then are not yet. Ages that differ only
    by rounding are tied. If any unit failed at age 0, all that were watched from new are at risk
    then.
    """

    def __init__(self, data: LifeData, after: float) -> None:
        after = _checks.positive(after, "after", zero=True)
        least, greatest = _ties.ranges(np.r_[data.time, data.entry])
        time, (leaving, entry) = least[: len(data)], np.split(greatest, 2)
        kept: Array = data.count > 0
        if after or not np.any(kept & (time == 0) & (contents(data).code != CENSORED)):
            kept &= time > after
        if after and not kept.any():
            raise EstimationError(f"No unit was watched after age {after:g}.")
        kept = np.flatnonzero(kept)
        kept = kept[np.argsort(time[kept])]  # which keeps every later search within the cache
        # A step comes at the first of some tied ages, and the risk set lasts until the last.
        self._time, self._leaving = time[kept], leaving[kept]
        # However briefly a unit was watched, it was at risk when it left.
        self._entry = np.clip(entry[kept], after, np.nextafter(self._time, 0))
        self._count, self._code = data.count[kept], contents(data).code[kept]
        self.start = float(self._entry.min()) if len(kept) else 0.0
        self.end = float(self._time.max(initial=0.0))
        self.units = int(self._count.sum())
        self._codes = {name: k for k, name in enumerate(data.causes)}
        if "unknown" in data.counts:
            self._codes["unknown"] = MASKED
        self.outcomes = tuple(self._codes)
        self.times = np.unique(self._time[self._code != CENSORED])
        self.times.flags.writeable = False
        self.n = self.at_risk(self.times).astype(float)

    def at_risk(self, t: Array) -> Array:
        """Return the number of units under watch just before each age."""
        watched = self._before(self._entry, t) - self._before(self._leaving, t)
        if 0 in self.times[:1]:
            return np.where(t == 0, self._count[self._entry == 0].sum(), watched)
        return np.asarray(watched)

    def _before(self, ages: Array, t: Array) -> Array:
        order = np.argsort(ages)
        return np.asarray(np.r_[0, np.cumsum(self._count[order])][np.searchsorted(ages[order], t)])

    def failures(self, cause: Any = None) -> Array:
        """Return the failures at each of `times`, from one cause or by default from any."""
        if cause is None:
            chosen = self._code != CENSORED
        elif label(cause) in self._codes:
            chosen = self._code == self._codes[label(cause)]
        elif not self._codes:  # with nothing but survivors, no cause has struck
            chosen = np.zeros(len(self._code), bool)
        else:
            raise ValueError(f"There is no cause {cause!r}. The causes are {list(self._codes)}.")
        places = np.searchsorted(self.times, self._time[chosen])
        return np.bincount(places, self._count[chosen], len(self.times)).astype(float)

    def read(self, steps: Array, t: ArrayLike, first: float = 0.0) -> Array:
        """Return a step curve at ages ``t``, given its value at each of `times` and before them."""
        return np.asarray(np.r_[first, steps])[
            np.searchsorted(self.times, _checks.ages(t), "right")
        ]

    def product_limit(self, failures: Array) -> tuple[Array, Array]:
        """Return Π (1 − d/n) and the terms d/(n(n − d)) of Greenwood's formula."""
        spared = self.n - failures
        greenwood = np.divide(failures, self.n * spared, np.zeros(len(spared)), where=spared > 0)
        return np.cumprod(spared / self.n), greenwood

    def warn_of_collapse(self, failures: Array) -> None:
        """Warn if survival reaches 0 although other units are seen alive later."""
        ages = self.times[(failures == self.n) & (self.times < self.end)]
        if len(ages):
            warn(
                f"Every unit under watch at age {ages[0]:g} failed then, so the estimate of "
                "survival is 0 from there on and ignores the units that entered later. Use "
                f"after={float(ages[-1])!r} to describe the units that outlive such ages."
            )

    def notes(self, by_cause: bool) -> tuple[str, ...]:
        """Return what limits the meaning of a curve."""
        notes = []
        if self.start > 0:
            notes.append(f"The curve describes units that reached age {self.start:g}.")
        entries = np.unique(self._entry[self._entry > self.start])
        if len(gaps := entries[self.at_risk(entries) == 0]):
            notes.append(
                f"No unit was under watch for a spell before age {gaps[0]:g}. The curve assumes "
                "that none would have failed while none was watched."
            )
        if by_cause and np.any(self._code == MASKED):
            notes.append(
                "Failures of unknown cause are an outcome of their own, so each named cause is "
                "understated."
            )
        return tuple(notes)
