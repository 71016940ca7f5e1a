"""Turn dates on a calendar into ages of units."""

import datetime as dt
import re
from numbers import Real
from typing import Any

import numpy as np

from crlib import _checks
from crlib._errors import DataError
from crlib._typing import Array, Number
from crlib.data._columns import Rows, column

#: The length of each unit of time.
DAYS = {"years": 365.25, "months": 365.25 / 12, "weeks": 7.0, "days": 1.0, "hours": 1 / 24}
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)([ T].+)?")
_EPOCH = dt.datetime(1970, 1, 1)
#: What a cell turned out to hold.
_MISSING, _NUMBER, _DATE, _ZONED, _UNREADABLE = range(5)


def ages(
    installed: Any,
    exited: Any,
    after: Any,
    start: Any,
    end: Any,
    unit: str | None,
    form: str | None,
    rows: Rows,
) -> tuple[Array, Array, Array, Array]:
    """Return each unit's ages at exit, at entry and at ``after``, and whether it had no exit."""
    if unit is not None:
        _checks.choice(unit, "unit", DAYS)
    born, kinds = _calendar(installed, "installed", form, rows)
    left, exit_kinds = _calendar(exited, "exited", form, rows, len(born))
    seen, seen_kinds = _calendar(after, "after", form, rows, len(born))
    (opened, start_kind), (closed, end_kind) = (
        _limit(start, "start", form),
        _limit(end, "end", form),
    )
    rows.refuse(kinds == _MISSING, "installed is missing")
    found = {*kinds, *exit_kinds, *seen_kinds, start_kind, end_kind} - {_MISSING}
    if len(found) > 1:
        raise DataError(
            "installed, exited, after, start and end must be all numbers, all dates, or all dates "
            "with time zones. These are a mixture. Among dates, write the year 1980 as "
            "'1980-01-01'."
        )
    if found == {_NUMBER} and unit is not None:
        raise DataError("Plain numbers keep their own unit. Leave out unit=, or give dates.")

    running = exit_kinds == _MISSING
    if end is None:
        left = np.where(running, seen, left)
        rows.refuse(np.isnan(left), "exited is missing", "For units still in service, give end=.")
    rows.refuse(left > closed, "exited is after end", "Censor these units at the end of the study.")
    rows.refuse(born > closed, "installed is after end")
    left = np.where(np.isnan(left), closed, left)
    rows.refuse(seen < born, "after is before installed")
    rows.refuse(seen > left, "after is later than exited, or than end,")
    rows.refuse(left < born, "exited is before installed")
    rows.refuse(
        (left <= opened) & (born < opened),
        "exited is not after start",
        "A unit that left before records began was never under watch. Leave it out, or give an "
        "earlier start.",
    )
    if found == {_NUMBER}:
        time, entry, good = (_elapsed(born, moment) for moment in (left, opened, seen))
    else:  # to the microsecond
        scale = 86_400 * DAYS[unit or "years"]
        time, entry, good = (np.round(moment - born, 6) / scale for moment in (left, opened, seen))
    return time, np.fmax(entry, 0), good, running


def _elapsed(born: Array, later: Number) -> Array:
    """Subtract as a pencil would, where both numbers are decimals of at most 13 figures."""
    largest = np.fmax(np.abs(born), np.abs(later)).max(initial=1)
    places = 12 - int(np.log10(largest))
    typed = (np.round(born, places) == born) & (np.round(later, places) == later) & (places > 0)
    return np.where(typed, np.round(later - born, places), later - born)


def _calendar(
    values: Any, name: str, form: str | None, rows: Rows, size: int | None = None
) -> tuple[Array, Array]:
    """Return the place of each cell on the calendar, and the kind of thing that it held."""
    import pandas as pd

    cells = column(values, name, size, None if hasattr(values, "dtype") else object)
    positions, distinct = pd.factorize(cells)
    # A missing cell has position -1, and so takes the last entry.
    read = np.array([*(_moment(cell, form) for cell in distinct), (np.nan, _MISSING)])
    places, kinds = read[positions].T
    if (unreadable := kinds == _UNREADABLE).any():
        rows.refuse(unreadable, f"{name} is not a date", _advice(cells[unreadable][0], form))
    return places, kinds


def _limit(value: Any, name: str, form: str | None) -> tuple[float, int]:
    """Read the start or the end of the study, which may have the year first in any case."""
    if value is None:
        return np.nan, _MISSING
    for attempt in (form, None):
        place, kind = _moment(value, attempt)
        if kind not in (_MISSING, _UNREADABLE):
            return place, kind
    raise DataError(f"{name} is not a date. {_advice(value, form)}")


def _advice(value: object, form: str | None) -> str:
    if form is not None:
        return f"{str(value)!r} does not match date_format={form!r}."
    return (
        f"Found {str(value)!r}. Write dates like 2008-12-31, or say how they are written, as in "
        "date_format='%d/%m/%Y'."
    )


def _moment(value: Any, form: str | None) -> tuple[float, int]:
    """Return a plain number as it is and a date in seconds, each with its kind."""
    try:
        if isinstance(value, str):
            if not value.strip():
                return np.nan, _MISSING
            value = _parse(value.strip(), form)
        elif isinstance(value, np.datetime64):
            value = value.astype("datetime64[us]").item()
        elif isinstance(value, np.timedelta64):  # which NumPy counts among the integers
            return np.nan, _UNREADABLE
        elif isinstance(value, Real) and form is not None:  # such as 20081231
            value = _parse(f"{float(value):.15g}", form)
        elif isinstance(value, np.float32):
            value = float(str(value))  # 2004.4, and not 2004.4000244
    except ValueError:
        return np.nan, _UNREADABLE
    if isinstance(value, dt.date) and value == value:  # pandas' NaT is a date too
        if not isinstance(value, dt.datetime):
            value = dt.datetime.combine(value, dt.time())
        if value.tzinfo is not None:
            return value.timestamp(), _ZONED
        return (value - _EPOCH).total_seconds(), _DATE
    # Eight digits are more likely a date, 20081231, than a number that can be subtracted.
    if isinstance(value, Real) and np.isfinite(float(value)) and not _packed_date(float(value)):
        return float(value), _NUMBER
    return np.nan, _UNREADABLE


def _packed_date(value: float) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])", f"{value:.15g}"))


def _parse(text: str, form: str | None) -> dt.datetime | float:
    if form is not None:
        return dt.datetime.strptime(text, form)
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day, clock = match.groups(default="")
        return dt.datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}{clock}")
    return float(text)
