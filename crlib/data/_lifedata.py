"""The one container for every kind of life test."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from crlib import _checks, _ties
from crlib._errors import DataError
from crlib._typing import Array
from crlib.data._causes import CENSORED, MASKED, encode
from crlib.data._columns import Rows, aligned, column, flags, lengths, tallies
from crlib.data._dates import ages
from crlib.data._labels import SPECIAL, label
from crlib.data._records import Records

if TYPE_CHECKING:
    import pandas as pd


class LifeData:
    """Records of units: when each came under watch, when it left, and why.

    Parameters
    ----------
    time : array_like, shape (n,)
        Age at failure, or at the last sight of a unit that had not failed. A failure at age 0
        counts in `kaplan_meier` and its relatives, but no model can be fitted to it.
    cause : array_like of shape (n,), or one label for every row
        Words or numbers. A 0 or a blank is refused until an argument below says what it means.
        ``None`` gives every failure the one cause ``"failure"``.
    entry : array_like, optional
        Age at which observation began (left truncation). The default is 0.
    count : array_like, optional
        Number of units that share the record. The default is 1.
    censored, both, masked : label or list of labels
        What ``cause`` says for a unit that had not failed, for a failure from all causes at
        once, and for a failure whose cause was not found. Letter case is ignored, and ``""``
        stands for a blank.
    causes : list of labels, optional
        Every cause, in the order to report them. Any other label is then refused, and none of
        these is doubted. Use it also to keep a cause that had no failures. Without it, there
        may be at most 500 causes.
    status : array_like of shape (n,), optional
        Whether each unit failed, if ``cause`` does not say. Then ``censored`` names a status,
        a survivor's cause is not read, and a failure with a blank cause is masked.
    failed : label or list of labels, optional
        Every status that means failure. Any other, unless it is censored, is then refused.

    Raises
    ------
    DataError
        If a record is impossible or ambiguous. The message names the rows: by the index of
        ``time`` if it is a pandas Series, and otherwise by position.

    Warns
    -----
    DataWarning
        If a cause sounds like a survivor, an inspection or a missing value; if two are spelt
        almost alike; or if a label that you named never occurs. If the causes are a pandas
        Series with several labels, other than A, B, C, and none is censored. If Series have
        different indexes: those that differ only in order are paired by index.

    Examples
    --------
    >>> import crlib as cr
    >>> data = cr.LifeData([3, 5, 8, 9], [1, 2, 1, 0], count=[1, 1, 1, 6], censored=0)
    >>> data.counts
    {'1': 2, '2': 1, 'censored': 6}
    """

    _removed: Array | None = None
    _binomial = False
    _system: Array | None = None
    #: Why no model can be fitted, if that is so.
    _unfit: str | None = None

    def __init__(
        self,
        time: ArrayLike,
        cause: Any,
        entry: ArrayLike | None = None,
        count: ArrayLike | None = None,
        censored: Any = "censored",
        both: Any = "both",
        masked: Any = "unknown",
        *,
        causes: Iterable[Any] | None = None,
        status: Any = None,
        failed: Any = None,
    ) -> None:
        time, cause, entry, count, status = aligned(
            time=time, cause=cause, entry=entry, count=count, status=status
        )
        marks = {"censored": censored, "both": both, "masked": masked}
        rows = Rows(time)
        exits = lengths(time, "time", rows)
        coded = encode(cause, len(exits), rows, marks, causes, status, failed)
        self._admit(exits, entry, count, *coded, rows)

    def _admit(
        self, exits: Array, entry: Any, count: Any, code: Array, names: tuple[str, ...], rows: Rows
    ) -> None:
        """Check the remaining columns against the ages and the causes, and keep them all."""
        size = len(exits)
        entries = np.zeros(size) if entry is None else lengths(entry, "entry", rows, size)
        units = np.ones(size, np.int64) if count is None else tallies(count, "count", rows, size)
        if not units.any():
            raise DataError("There are no units in these data.")
        rows.refuse(
            (entries >= exits) & (entries > 0),
            "entry is not before time",
            "Both are ages of the unit: entry when watching began, and time when it ended.",
        )
        self._keep(exits, entries, units, code, names)
        self._note_failures_at_birth(rows)

    def _note_failures_at_birth(self, rows: Rows) -> None:
        if (at_birth := (self._time == 0) & (self._code != CENSORED) & (self._count > 0)).any():
            self._unfit = rows.report(
                at_birth,
                "A failure is at time 0",
                "A lifetime model gives that no probability. A unit that was dead on arrival "
                "never began its life: count such units apart. If the 0 is rounded, give the time "
                "more precisely. cr.kaplan_meier takes the data as they are.",
            )

    def _keep(
        self, time: Array, entry: Array, count: Array, code: Array, causes: tuple[str, ...]
    ) -> None:
        for array in (time, entry, count, code):
            array.flags.writeable = False
        self._time, self._entry, self._count, self._code = time, entry, count, code
        self._causes = causes

    @classmethod
    def _trusted(
        cls, time: Array, entry: Array, count: Array, code: Array, causes: tuple[str, ...]
    ) -> Self:
        """Wrap arrays that the library has made or checked, less their empty records."""
        data, kept = cls.__new__(cls), count > 0
        data._keep(time[kept], entry[kept], count[kept].astype(np.int64), code[kept], causes)
        return data

    @classmethod
    def progressive(
        cls,
        time: ArrayLike,
        cause: Any,
        removed: ArrayLike,
        *,
        binomial: bool = True,
        both: Any = "both",
        masked: Any = "unknown",
        causes: Iterable[Any] | None = None,
    ) -> Self:
        """Make the records of a progressive type-II test.

        Parameters
        ----------
        time, cause : array_like, shape (m,)
            The failures, in the order in which they happened.
        removed : array_like, shape (m,)
            Working units taken off test at each failure. The last is all that remained.
        binomial : bool
            Whether each spare unit was removed by chance, so that a fit also estimates
            ``removal_probability``. Pass ``False`` if the numbers were fixed beforehand.
        both, masked, causes
            As for `LifeData`.

        Examples
        --------
        >>> import crlib as cr
        >>> cr.LifeData.progressive([2, 3, 7], ["seal", "shaft", "seal"], [1, 0, 4]).counts
        {'seal': 2, 'shaft': 1, 'censored': 5}
        """
        time, cause, removed = aligned(time=time, cause=cause, removed=removed)
        rows, failures = Rows(time), cls.__new__(cls)
        exits = lengths(time, "time", rows)
        size = len(exits)
        coded = encode(cause, size, rows, {"both": both, "masked": masked}, causes)
        failures._admit(exits, None, None, *coded, rows)
        taken = tallies(removed, "removed", rows, size)
        data = cls._trusted(
            np.repeat(_in_order(exits, rows), 2),
            np.zeros(2 * size),
            np.column_stack([failures.count, taken]).ravel(),
            np.column_stack([failures._code, np.full(size, CENSORED)]).ravel(),
            failures.causes,
        )
        data._removed, data._binomial, data._unfit = taken, binomial, failures._unfit
        return data

    @classmethod
    def paired(
        cls,
        first: ArrayLike,
        second: ArrayLike,
        *,
        names: tuple[Any, Any] = ("first", "second"),
        failed: tuple[ArrayLike, ArrayLike] | None = None,
        entry: ArrayLike | None = None,
        count: ArrayLike | None = None,
    ) -> Self:
        """Make the records of units with two parts, keeping the earlier of the two lifetimes.

        Parameters
        ----------
        first, second : array_like, shape (n,)
            The lifetime of each part. Two equal lifetimes are a failure of ``"both"``.
        names : pair of labels
            What to call the two causes.
        failed : pair of array_like, optional
            For each part, true where it failed at that age and false where it was still
            working. A unit is censored if no part failed at the earlier age.
        entry, count
            As for `LifeData`.

        Examples
        --------
        >>> import crlib as cr
        >>> cr.LifeData.paired([2, 5, 4, 1], [3, 5, 1, 6], names=("left", "right")).counts
        {'left': 2, 'right': 1, 'both': 1}
        """
        parts = [] if isinstance(names, str) else [label(name) for name in names]
        if len(parts) != 2 or len({*map(str.casefold, parts)} - {"", *SPECIAL.values()}) != 2:
            raise DataError(
                "names must be two different labels, other than 'both', 'censored' and "
                f"'unknown', not {names!r}."
            )
        if failed is not None and len(failed) != 2:
            raise DataError("failed must be a pair of columns, one for each part.")
        one, other = (True, True) if failed is None else failed
        columns = {"first": first, "second": second, "entry": entry, "count": count}
        first, second, entry, count, one, other = aligned(
            **columns, **{"failed[0]": one, "failed[1]": other}
        )
        rows = Rows(first)
        a = lengths(first, "first", rows)
        b = lengths(second, "second", rows, len(a))
        time = np.minimum(a, b)
        seen = [flags(part, "failed", rows, len(a)) for part in (one, other)]
        outcome = (seen[0] & ~_ties.earlier(b, a)) + 2 * (seen[1] & ~_ties.earlier(a, b))
        cause = np.array(["censored", *parts, "both"], dtype=object)[outcome]
        data = cls.__new__(cls)
        data._admit(time, entry, count, *encode(cause, len(time), rows, SPECIAL, parts), rows)
        return data

    @classmethod
    def from_dates(
        cls,
        installed: Any,
        exited: Any,
        cause: Any,
        *,
        start: Any = None,
        end: Any = None,
        unit: str | None = None,
        date_format: str | None = None,
        count: ArrayLike | None = None,
        censored: Any = "censored",
        both: Any = "both",
        masked: Any = "unknown",
        causes: Iterable[Any] | None = None,
        status: Any = None,
        failed: Any = None,
    ) -> Self:
        """Make records from the dates on which units were installed and left service.

        Parameters
        ----------
        installed, exited : array_like, shape (n,)
            Dates, text such as ``"2008-12-31"``, or plain numbers such as calendar years.
        cause, count, censored, both, masked, causes, status, failed
            As for `LifeData`.
        start : date, optional
            When records began. A unit installed before then enters late, at the age it had.
        end : date, optional
            When records ended. It stands in for the missing exit of a censored unit.
        unit : {"years", "months", "weeks", "days", "hours"}, optional
            The unit of the ages. For dates the default is years, of 365.25 days or 12 months.
            Plain numbers keep their own unit.
        date_format : str, optional
            How text spells a date, such as ``"%d/%m/%Y"``. Without it the year must come first,
            because 01/02/2008 could be in January or in February.

        Examples
        --------
        >>> import crlib as cr
        >>> data = cr.LifeData.from_dates(
        ...     [1961, 1990], [1996, None], ["winding", "censored"], start=1980, end=2008
        ... )
        >>> data.to_frame()
           entry  time     cause  count
        0   19.0  35.0   winding      1
        1    0.0  18.0  censored      1
        """
        installed, exited, cause, count, status = aligned(
            installed=installed, exited=exited, cause=cause, count=count, status=status
        )
        rows, data = Rows(installed), cls.__new__(cls)
        time, entry, running = ages(installed, exited, start, end, unit, date_format, rows)
        marks = {"censored": censored, "both": both, "masked": masked}
        coded = encode(cause, len(time), rows, marks, causes, status, failed)
        data._admit(time, entry, count, *coded, rows)
        rows.refuse(running & (data._code != CENSORED), "A failure has no exit date")
        return data

    @classmethod
    def sequential(cls, times: Any, components: ArrayLike, *, end: ArrayLike | None = None) -> Self:
        """Make the records of systems whose components fail one after another.

        Parameters
        ----------
        times : array_like, or a list of them
            The failure times within one system, in order, or one such list for each system.
        components : int, or one for each system
            Number of components that a system starts with.
        end : float, or one for each system, optional
            Age at which watching stopped. The default is each system's last failure.

        Examples
        --------
        >>> import crlib as cr
        >>> cr.LifeData.sequential([[1.2, 1.9], [0.7, 1.1, 1.6]], components=5).counts
        {'failure': 5, 'censored': 5}
        """
        several = np.iterable(times) and any(np.ndim(item) > 0 for item in times)
        times, components, end = aligned(times=times, components=components, end=end)
        systems = list(times) if several else [times]
        sizes = column(components, "components", len(systems), object)
        if _checks.on_a_clock(column(end, "end", len(systems))):
            raise DataError(f"end holds dates or durations. {_checks.PLAIN_NUMBERS}")
        ends = column(end, "end", len(systems), object)
        parts = []
        for number, (failures, size, stop) in enumerate(zip(systems, sizes, ends, strict=True)):
            try:
                parts.append(cls._one_system(failures, size, stop))
            except ValueError as error:
                where = f"System {number} (counting from 0): " if several else ""
                raise DataError(f"{where}{error}") from None
        time, count, code = map(np.concatenate, zip(*parts, strict=True))
        data = cls._trusted(time, np.zeros(len(time)), count, code, ("failure",))
        data._note_failures_at_birth(Rows(data.time))
        data._system = np.repeat(np.arange(len(parts)), [len(part[0]) for part in parts])[count > 0]
        return data

    @staticmethod
    def _one_system(failures: Any, size: Any, stop: Any) -> tuple[Array, Array, Array]:
        """Return one system's times, counts and codes, its survivors last."""
        size = _checks.whole(size, "components")
        rows = Rows(failures)
        time = np.zeros(0) if np.size(failures) == 0 else lengths(failures, "time", rows)
        time = _in_order(time, rows)
        if len(time) > size:
            raise DataError(f"{len(time)} failures are listed, but only {size} components.")
        if stop is None and not len(time):
            raise DataError("There are no failures. Say with end= how long it was watched.")
        stop = time[-1] if stop is None else _checks.positive(stop, "end")
        if _ties.earlier(stop, time.max(initial=0)):
            raise DataError(f"end is {stop:g}, before the last failure at {time[-1]:g}.")
        ones = np.ones(len(time), np.int64)
        if len(time) and not _ties.earlier(time[-1], stop):
            stop = time[-1]
        return np.r_[time, stop], np.r_[ones, size - len(time)], np.r_[0 * ones, CENSORED]

    @property
    def time(self) -> Array:
        """Age at which each record ends."""
        return self._time

    @property
    def entry(self) -> Array:
        """Age at which each record begins."""
        return self._entry

    @property
    def count(self) -> Array:
        """Number of units in each record."""
        return self._count

    @property
    def cause(self) -> Array:
        """How each record ends, as a name from `causes`, ``"unknown"`` or ``"censored"``."""
        return np.array([*self._causes, "unknown", "censored"], dtype=object)[self._code]

    @property
    def causes(self) -> tuple[str, ...]:
        """Names of the causes, with ``"both"`` last if it is one of them."""
        return self._causes

    @property
    def units(self) -> int:
        """Number of units in all records."""
        return int(self._count.sum())

    @property
    def counts(self) -> dict[str, int]:
        """Number of units by cause, then the masked and the censored, if there are any."""
        totals = np.bincount(self._code - MASKED, self._count, len(self._causes) - MASKED)
        named = dict(zip(self._causes, totals[-MASKED:], strict=True))
        others = {"unknown": totals[0], "censored": totals[CENSORED - MASKED]}
        return {name: int(n) for name, n in (named | others).items() if n or name in named}

    def to_frame(self) -> pd.DataFrame:
        """Return the records as a table of ``entry``, ``time``, ``cause`` and ``count``.

        Sequential data have a column ``system`` too.
        """
        import pandas as pd

        table = {"entry": self.entry, "time": self.time, "cause": self.cause, "count": self.count}
        return pd.DataFrame(table if self._system is None else table | {"system": self._system})

    def _records(self) -> Records:
        """Return the records that carry information, as a batch of one sample."""
        if self._unfit:
            raise DataError(self._unfit)
        useful = (self._count > 0) & (self._time > 0)
        kept = slice(None) if useful.all() else useful
        return Records(
            time=self._time[None, kept],
            entry=self._entry[None, kept],
            count=self._count[None, kept].astype(float),
            code=self._code[None, kept],
            system=None if self._system is None else self._system[kept],
            removed=self._removed[None] if self._binomial and self._removed is not None else None,
        )

    def __len__(self) -> int:
        return len(self._time)

    def _headline(self) -> str:
        text = f"{self.units:,} units, last seen at ages {self.time.min():g} to {self.time.max():g}"
        if late := int(self._count[self._entry > 0].sum()):
            text += f"; {late:,} entered late"
        if self._system is not None:
            systems = int(self._system[-1]) + 1
            text += f"; {systems:,} system{'s' * (systems > 1)}"
        progressive = self._removed is not None and self._removed[:-1].any()
        return text + "; progressively censored" * bool(progressive)

    def __repr__(self) -> str:
        tally = ", ".join(f"{name}: {n:,}" for name, n in self.counts.items())
        return f"<LifeData of {self._headline()} ({tally})>"

    def _repr_html_(self) -> str:
        from crlib._tables import to_html

        rows = [{"outcome": name, "units": n} for name, n in self.counts.items()]
        return to_html(rows, f"LifeData of {self._headline()}")


def _in_order(time: Array, rows: Rows) -> Array:
    """Return failure times that never fall, and refuse any that fall by more than rounding."""
    rows.refuse(
        _ties.earlier(time, np.r_[0, time][:-1]),
        "time is earlier than the failure before it",
        "List the failures in the order in which they happened.",
    )
    return np.maximum.accumulate(time)
