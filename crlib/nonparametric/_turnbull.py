"""Turnbull's estimator, for failures that are known only to lie in intervals."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from crlib import _checks, _ties
from crlib._errors import EstimationError, warn
from crlib._typing import Array
from crlib.data import LifeData
from crlib.data._causes import CENSORED, MASKED
from crlib.data._labels import label
from crlib.data._lifedata import contents
from crlib.nonparametric._estimators import steps_html
from crlib.nonparametric._innermost import Spans

if TYPE_CHECKING:
    import pandas as pd


class Turnbull:
    """The nonparametric maximum-likelihood estimate of survival, which `turnbull` makes."""

    def __init__(self, data: LifeData, after: float) -> None:
        held, after = contents(data), _checks.positive(after, "after", zero=True)
        held = held.take(held.count > 0)
        if after and not _ties.earlier(after, held.time.max()):
            raise EstimationError(f"No unit was watched after age {after:g}.")
        spans, self._ages = Spans.of(held)
        passed = np.searchsorted(self._ages, _ties.just_after(np.array(after)), "right")
        self._after = 2 * int(passed) - 2 if after else -1
        self._spans, start, end = spans.connected(self._after)
        self._codes = {name: k for k, name in enumerate(held.causes)}
        self._codes |= {"unknown": MASKED} if MASKED in held.code else {}
        self._span = max(after, float(held.entry.min())), float(held.time.max())
        self._units = data.units

        self._left, self._times, _, self._mass = self._solve([None])
        self._survival = np.r_[np.cumsum(self._mass[::-1])[::-1], 0].clip(max=1)
        finite = np.isfinite(self._times)
        self._left, self._times = self._left[finite], self._times[finite]
        self._times.flags.writeable = False
        self._collapses = []
        if end is not None:
            self._collapses.append(
                f"No unit under watch is known to have outlived age {self._age(end):g}, so the "
                "estimate of survival is 0 from there on and ignores the units that entered later. "
                f"Use after={float(self._age(end))!r} to describe the units that outlive it."
            )
        if start is not None and start > self._after:
            self._collapses.append(
                f"No unit with a cutoff beyond age {self._age(start):g} is known to have failed "
                "by then, so the estimate of survival is 1 until there and ignores the units "
                "with earlier cutoffs."
            )
        for message in self._collapses:
            warn(message)

    def _age(self, place: Any) -> Array:
        return np.asarray(self._ages[(place + 1) // 2])

    def _solve(self, codes: list[int | None]) -> tuple[Array, Array, Array, Array]:
        """Return the ends, the causes and the masses of the cells that have mass."""
        left, right, block, mass = self._spans.masses(codes)
        kept = (mass > 0) & (right > self._after)
        if not kept.any():
            raise EstimationError("The estimate of survival is 0 by after=. Give a lower age.")
        left = self._age(left[kept]).clip(self._span[0])
        return left, self._age(right[kept]), block[kept], mass[kept] / mass[kept].sum()

    @cached_property
    def _by_cause(self) -> tuple[Array, Array, Array, Array]:
        return self._solve([None] if len(self._codes) == 1 else [*self._codes.values()])

    @property
    def times(self) -> Array:
        """The right ends of the intervals that have mass."""
        return self._times

    @property
    def span(self) -> tuple[float, float]:
        """The first and last ages under watch.

        Beyond the last, a curve keeps its final value.
        """
        return self._span

    @property
    def causes(self) -> tuple[str, ...]:
        """Names of the causes, then ``"unknown"`` if some failures are masked."""
        return tuple(self._codes)

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the curve."""
        spans, notes = self._spans, []
        if np.any(self._left < self._times):
            notes.append(
                "The data do not say where in each interval its mass lies. The curve steps at the "
                "right end, so within an interval it is an upper limit on the estimate."
            )
        if self._span[0] > 0:
            notes.append(f"The curve describes units that reached age {self._span[0]:g}.")
        if np.isfinite(last := self._age(spans.cutoff.max())):
            notes.append(f"The curve describes units that fail by age {last:g}.")
        order = np.argsort(spans.entry)
        watched = np.maximum.accumulate(
            np.where(spans.code == CENSORED, spans.left, spans.right)[order]
        )
        entries = spans.entry[order][1:]
        if len(gaps := entries[entries > watched[:-1].clip(self._after)]):
            notes.append(
                f"No unit was under watch for a spell before age {self._age(gaps[0]):g}. The curve "
                "assumes that none would have failed while none was watched."
            )
        return (*notes, *self._collapses)

    def survival(self, t: ArrayLike) -> Array:
        """Return the estimate of surviving every cause, at ages ``t``.

        Within an interval that has mass the estimate is undefined. This steps at the right end.
        """
        steps = np.r_[1.0, self._survival[1:]]
        return np.asarray(steps)[np.searchsorted(self._times, _checks.ages(t), "right")]

    def incidence(self, t: ArrayLike, cause: Any) -> Array:
        """Return the probability of having failed from ``cause`` by ages ``t``.

        This maximises a likelihood of its own, with a mass for each interval and cause. So with
        inspected failures, the incidences need not add up to exactly 1 less `survival`.

        A masked failure may be of any cause. ``"unknown"`` has only the mass at ages where no
        failure with a named cause can lie.
        """
        if not self._codes:  # with nothing but survivors, no cause has struck
            return 1 - self.survival(t)
        if label(cause) not in self._codes:
            raise ValueError(f"There is no cause {cause!r}. The causes are {list(self._codes)}.")
        _, right, block, mass = self._by_cause
        own = np.isfinite(right) & (block == self.causes.index(label(cause)))
        steps = np.r_[0, np.cumsum(mass[own])].clip(max=1)
        return np.asarray(steps)[np.searchsorted(right[own], _checks.ages(t), "right")]

    def to_frame(self) -> pd.DataFrame:
        """Return ``left``, ``right``, ``mass`` and ``survival`` for each interval that has mass.

        An interval includes its right end, at which ``survival`` is read. If the ends are equal,
        the mass is at that age.
        """
        import pandas as pd

        table = {"left": self._left, "right": self._times, "mass": self._mass[: len(self._times)]}
        return pd.DataFrame(table | {"survival": self.survival(self._times)})

    def _title(self) -> str:
        return f"Turnbull: mass on {len(self._times):,} intervals, from {self._units:,} units"

    def __repr__(self) -> str:
        return f"<{self._title()}>"

    def _repr_html_(self) -> str:
        return steps_html(self.to_frame(), self._title(), self.notes, "intervals")


def turnbull(data: LifeData, *, after: float = 0.0) -> Turnbull:
    r"""Estimate survival from failures that were found at inspections, or that have cutoffs.

    If record :math:`i` has :math:`w_i` units that failed in the set of ages :math:`A_i`, and would
    have been recorded only for a failure in :math:`B_i`, the estimate is the distribution
    :math:`P` that maximises

    .. math::

        \sum_i w_i \log \frac{P(A_i)}{P(B_i)}.

    Its mass lies on a few innermost intervals (Turnbull 1976, with Frydman's 1994 correction for
    truncation). For exact ages with no cutoffs it is `kaplan_meier`.

    Parameters
    ----------
    data : LifeData
        Exact and inspected failures, survivors, counts, late entry and cutoffs are allowed for.
    after : float
        If above 0, describe only units that outlive this age. It helps when few were watched
        while young.

    Raises
    ------
    EstimationError
        If the search does not reach a maximum. With truncation there may be none.

    Warns
    -----
    RuntimeWarning
        If truncation makes the estimate ignore some of the units.

    Examples
    --------
    >>> import crlib as cr
    >>> data = cr.LifeData([2, 4, 6, 6], [1, 1, 1, 0], after=[0, 1, 3, None], censored=0)
    >>> cr.turnbull(data).to_frame()
       left  right   mass  survival
    0   1.0    2.0  0.375     0.625
    1   3.0    4.0  0.375     0.250
    """
    return Turnbull(data, after)
