"""The one container for every kind of life test."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from crlib import _checks, _ties
from crlib._errors import DataError
from crlib._typing import Array
from crlib.data._admission import admitted, in_order, one_system, with_births_noted
from crlib.data._bounds import with_cutoffs
from crlib.data._causes import CENSORED, MASKED, encode
from crlib.data._columns import Rows, aligned, column, flags, lengths, tallies
from crlib.data._contents import Contents
from crlib.data._covariates import with_covariates
from crlib.data._dates import ages
from crlib.data._labels import SPECIAL, label
from crlib.data._levels import without_codes

if TYPE_CHECKING:
    import pandas as pd


class LifeData:
    """Records of units: when each came under watch, when it left, and why.

    Parameters
    ----------
    time : array_like, shape (n,)
        Age at failure, at the inspection that found it, or at the last sight of a unit that had
        not failed. A failure at age 0 counts in `kaplan_meier` and its relatives, but no model
        can be fitted to it.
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

        If ``after`` is given, even as one 0 for all, a status can name a kind of censoring.
        "Left censored" is a failure at some age before ``time``, and so is "Left" beside
        "Interval" or with ``censored="Right"``. "Interval" lies between ``after`` and ``time``.
        "Exact" is at ``time``. So is any other failure beside "Interval", and one beside "Left"
        whose ``after`` is 0.
    failed : label or list of labels, optional
        Every status that means a plain failure. Any other, unless it is censored or a kind of
        censoring, is then refused.
    after : float or array_like, optional
        The last age at which a failed unit was seen working, so that it failed between then and
        ``time``. It is 0 if the unit never was, and NaN, or equal to ``time``, if the age at
        failure is exact. A survivor needs none.
    cutoff : float or array_like, optional
        The unit is in the data only because it failed by this age (right truncation), as in a
        file of warranty claims. NaN or infinity stands for none.
    covariates : DataFrame, named Series or mapping of columns, optional
        What else is known of each record, for a model's formula. Values may be missing in a
        column that the formula does not use.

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

    One unit had failed by its first inspection, and one between two:

    >>> cr.LifeData(
    ...     [6, 12, 12], ["crack", "crack", "censored"], after=[0, 6, None],
    ...     covariates={"load": [90, 70, 50]},
    ... ).to_frame()
       entry  time     cause  count  after  load
    0    0.0   6.0     crack      1    0.0    90
    1    0.0  12.0     crack      1    6.0    70
    2    0.0  12.0  censored      1    NaN    50
    """

    _contents: Contents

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
        after: ArrayLike | None = None,
        cutoff: ArrayLike | None = None,
        covariates: Any = None,
    ) -> None:
        columns = {"time": time, "cause": cause, "entry": entry, "count": count, "status": status}
        columns |= {"after": after, "cutoff": cutoff}
        time, cause, entry, count, status, after, cutoff = aligned(**columns)
        marks = {"censored": censored, "both": both, "masked": masked}
        rows = Rows(time)
        exits = lengths(time, "time", rows)
        coded = encode(cause, len(exits), rows, marks, causes, status, failed, after is not None)
        checked = with_cutoffs(admitted(exits, entry, count, coded, rows, after), cutoff, rows)
        self._contents = with_covariates(checked, covariates, **columns)

    @classmethod
    def _holding(cls, checked: Contents) -> Self:
        data = cls.__new__(cls)
        data._contents = checked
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
        rows = Rows(time)
        exits = lengths(time, "time", rows)
        size = len(exits)
        coded = encode(cause, size, rows, {"both": both, "masked": masked}, causes)
        failures = admitted(exits, None, None, coded, rows)
        taken = tallies(removed, "removed", rows, size)
        both_kinds = Contents(
            np.repeat(in_order(exits, rows), 2),
            np.zeros(2 * size),
            np.column_stack([failures.count, taken]).ravel(),
            np.column_stack([failures.code, np.full(size, CENSORED)]).ravel(),
            failures.causes,
            removed=taken,
            binomial=binomial,
            unfit=failures.unfit,
        )
        return cls._holding(both_kinds.take(both_kinds.count > 0))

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
        covariates: Any = None,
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
        entry, count, covariates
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
        coded = encode(cause, len(time), rows, SPECIAL, parts)
        checked = admitted(time, entry, count, coded, rows)
        return cls._holding(with_covariates(checked, covariates, **columns))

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
        after: Any = None,
        covariates: Any = None,
    ) -> Self:
        """Make records from the dates on which units were installed and left service.

        Parameters
        ----------
        installed, exited : array_like, shape (n,)
            Dates, text such as ``"2008-12-31"``, or plain numbers such as calendar years.
        cause, count, censored, both, masked, causes, status, failed, covariates
            As for `LifeData`.
        after : array_like of dates, optional
            When a failed unit was last seen working: the date of installation if it never was,
            and missing if ``exited`` is exact. Without ``end``, it stands in for the missing exit
            of a censored unit.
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
        columns = {"installed": installed, "exited": exited, "cause": cause, "count": count}
        columns |= {"status": status, "after": after}
        installed, exited, cause, count, status, after = aligned(**columns)
        rows = Rows(installed)
        time, entry, seen, running = ages(
            installed, exited, after, start, end, unit, date_format, rows
        )
        marks = {"censored": censored, "both": both, "masked": masked}
        coded = encode(cause, len(time), rows, marks, causes, status, failed, after is not None)
        checked = admitted(time, entry, count, coded, rows, seen)
        rows.refuse(running & checked.failed, "A failure has no exit date")
        return cls._holding(with_covariates(checked, covariates, **columns))

    @classmethod
    def sequential(
        cls,
        times: Any,
        components: ArrayLike,
        *,
        end: ArrayLike | None = None,
        covariates: Any = None,
    ) -> Self:
        """Make the records of systems whose components fail one after another.

        Parameters
        ----------
        times : array_like, or a list of them
            The failure times within one system, in order, or one such list for each system.
        components : int, or one for each system
            Number of components that a system starts with.
        end : float, or one for each system, optional
            Age at which watching stopped. The default is each system's last failure.
        covariates : DataFrame, named Series or mapping of columns, optional
            As for `LifeData`, with a row for each system.

        Examples
        --------
        >>> import crlib as cr
        >>> cr.LifeData.sequential([[1.2, 1.9], [0.7, 1.1, 1.6]], components=5).counts
        {'failure': 5, 'censored': 5}
        """
        several = np.iterable(times) and any(np.ndim(item) > 0 for item in times)
        # One system's failures are not rows of systems, whatever their index.
        columns = {"times": times if several else None, "components": components, "end": end}
        _, components, end = aligned(**columns)
        systems = list(times) if several else [times]
        sizes = column(components, "components", len(systems), object)
        if _checks.on_a_clock(column(end, "end", len(systems))):
            raise DataError(f"end holds dates or durations. {_checks.PLAIN_NUMBERS}")
        ends = column(end, "end", len(systems), object)
        parts = []
        for number, (failures, size, stop) in enumerate(zip(systems, sizes, ends, strict=True)):
            try:
                parts.append(one_system(failures, size, stop))
            except ValueError as error:
                where = f"System {number} (counting from 0): " if several else ""
                raise DataError(f"{where}{error}") from None
        time, count, code = map(np.concatenate, zip(*parts, strict=True))
        system = np.repeat(np.arange(len(parts)), [len(part[0]) for part in parts])
        every = Contents(time, np.zeros(len(time)), count, code, ("failure",), system=system)
        kept = with_covariates(every, covariates, **columns).take(count > 0)
        return cls._holding(with_births_noted(kept, Rows(kept.time)))

    @property
    def time(self) -> Array:
        """Age at which each record ends."""
        return self._contents.time

    @property
    def entry(self) -> Array:
        """Age at which each record begins."""
        return self._contents.entry

    @property
    def count(self) -> Array:
        """Number of units in each record."""
        return self._contents.count

    @property
    def after(self) -> Array:
        """Last age at which each failed unit was seen working, which is `entry` if it never was.

        It is NaN for a survivor, and for a failure whose age is exact.
        """
        return self._or_all(self._contents.after, np.nan)

    @property
    def cutoff(self) -> Array:
        """Age by which each unit had to fail to be recorded, or infinity if there is none."""
        return self._or_all(self._contents.cutoff, np.inf)

    def _or_all(self, values: Array | None, default: float) -> Array:
        return np.broadcast_to(default, len(self)) if values is None else values

    @property
    def covariates(self) -> pd.DataFrame | None:
        """A copy of the covariates, with a row for each record, or None if there are none."""
        table = self._contents.covariates
        return None if table is None else without_codes(table)

    @property
    def cause(self) -> Array:
        """How each record ends, as a name from `causes`, ``"unknown"`` or ``"censored"``."""
        return np.array([*self._contents.causes, "unknown", "censored"], dtype=object)[
            self._contents.code
        ]

    @property
    def causes(self) -> tuple[str, ...]:
        """Names of the causes, with ``"both"`` last if it is one of them."""
        return self._contents.causes

    @property
    def units(self) -> int:
        """Number of units in all records."""
        return int(self._contents.count.sum())

    @property
    def counts(self) -> dict[str, int]:
        """Number of units by cause, then the masked and the censored, if there are any."""
        totals = np.bincount(
            self._contents.code - MASKED, self._contents.count, len(self._contents.causes) - MASKED
        )
        named = dict(zip(self._contents.causes, totals[-MASKED:], strict=True))
        others = {"unknown": totals[0], "censored": totals[CENSORED - MASKED]}
        return {name: int(n) for name, n in (named | others).items() if n or name in named}

    def to_frame(self) -> pd.DataFrame:
        """Return the records as a table of ``entry``, ``time``, ``cause`` and ``count``.

        Data that have them gain ``after``, ``cutoff``, ``system`` and the covariates. A covariate
        whose name is taken gains an underscore, as in ``count_``.
        """
        import pandas as pd

        table = {"entry": self.entry, "time": self.time, "cause": self.cause, "count": self.count}
        held = self._contents
        others = {"after": held.after, "cutoff": held.cutoff, "system": held.system}
        frame = pd.DataFrame(table | {name: x for name, x in others.items() if x is not None})
        if held.covariates is not None:
            for name, values in without_codes(held.covariates).reset_index(drop=True).items():
                heading = str(name)
                while heading in frame or (heading != name and heading in held.covariates):
                    heading += "_"
                frame[heading] = values
        return frame

    def __len__(self) -> int:
        return len(self._contents.time)

    def _headline(self) -> str:
        text = f"{self.units:,} units, last seen at ages {self.time.min():g} to {self.time.max():g}"
        kinds = {
            "entered late": self.entry > 0,
            "found failed at an inspection": ~np.isnan(self.after),
            "right-truncated": np.isfinite(self.cutoff),
        }
        for kind, chosen in kinds.items():
            if units := int(self.count[chosen].sum()):
                text += f"; {units:,} {kind}"
        if self._contents.covariates is not None:
            text += f"; with {', '.join(self._contents.covariates.columns)}"
        if self._contents.system is not None:
            systems = int(self._contents.system[-1]) + 1
            text += f"; {systems:,} system{'s' * (systems > 1)}"
        progressive = self._contents.removed is not None and self._contents.removed[:-1].any()
        return text + "; progressively censored" * bool(progressive)

    def __repr__(self) -> str:
        tally = ", ".join(f"{name}: {n:,}" for name, n in self.counts.items())
        return f"<LifeData of {self._headline()} ({tally})>"

    def _repr_html_(self) -> str:
        from crlib._tables import to_html

        rows = [{"outcome": name, "units": n} for name, n in self.counts.items()]
        return to_html(rows, f"LifeData of {self._headline()}")


def contents(data: LifeData) -> Contents:
    """Return what the data hold, or refuse anything that is not data."""
    if not isinstance(data, LifeData):
        raise TypeError(f"data must be a cr.LifeData, not a {type(data).__name__}.")
    return data._contents


def holding(checked: Contents) -> LifeData:
    """Wrap checked records as they are."""
    return LifeData._holding(checked)


def as_lifedata(checked: Contents) -> LifeData:
    """Wrap records that the library has made, less the empty ones."""
    kept = checked.take(checked.count > 0)
    return holding(replace(kept, count=kept.count.astype(np.int64)))
