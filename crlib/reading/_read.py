"""From a spreadsheet to records."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from crlib.data import LifeData
from crlib.data._causes import CENSORED, advice_on_blanks
from crlib.data._columns import Rows
from crlib.data._doubts import INSPECTED
from crlib.data._labels import listed, names
from crlib.data._lifedata import contents
from crlib.data._words import meaning
from crlib.reading import _cells, _unused
from crlib.reading._frame import Reading, frame
from crlib.reading._inspections import never_found, with_blanks_read

if TYPE_CHECKING:
    import pandas as pd

#: Labels that so seldom mean a cause of failure that `read` refuses them. LifeData only warns.
_REFUSED = re.compile(
    r"n/?a|n\.a\.|nan|null|none|<na>|missing|[-–—?.]+|#n/a|#.*[!?]|unk|masked|not known"
    r"|cens|censor(ing)?|(right|left|interval)[ _-]?censored|suspen(ded|sion)|surviv(ed|or)"
    r"|alive|ok|(still )?(running|working)|in service|no failure|not failed"
)


def read(
    source: Any,
    time: str = "time",
    cause: str | None = "cause",
    entry: str | None = None,
    count: str | None = None,
    censored: Any = "censored",
    both: Any = "both",
    masked: Any = "unknown",
    *,
    causes: Iterable[Any] | None = None,
    status: str | None = None,
    failed: Any = None,
    after: str | float | None = None,
    cutoff: str | float | None = None,
    covariates: str | Sequence[str] = (),
    unit: str | None = None,
    sheet: str | None = None,
    skip: Iterable[Any] = (),
    keep: Iterable[Any] = (),
    ignore: str | Sequence[str] = (),
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> LifeData:
    r"""Read lifetimes from a CSV, TSV or .xlsx file, or from a DataFrame.

    Titles above the headings, blank rows, stray spaces and letter case do not matter. Every
    other row becomes a record or raises an error. A cell that is merged over several rows counts
    in each of them.

    Parameters
    ----------
    source : path, open file or DataFrame
        At most 100 MB and 2,000,000 rows. A workbook may unpack to 500 MB.
    time, cause, entry, count : str
        The headings of the columns that hold these; see `LifeData`. With ``cause=None`` there is
        one cause, ``"failure"``, and every unit failed unless ``status`` says otherwise.
    censored, both, masked : label or list of labels
        What the column of causes says for a survivor, for all causes at once, and for a cause
        that was not found. ``""`` stands for an empty cell. A 0, or a word such as "running" or
        "N/A", is refused until one of these, or ``causes``, says what it means.
    causes : list of labels, optional
        Every cause, spelt and ordered as it should be reported. Any other label is then
        refused, which catches slips of typing. By default a cause takes its commonest spelling,
        and there may be at most 500.
    status : str, optional
        The heading of a column that says whether each unit failed. Then ``censored`` names a
        status, and a failure with an empty cause is masked. With ``after``, Left, Interval and
        Exact are read as `LifeData` describes.
    failed : label or list of labels, optional
        Every status that means a plain failure. Any other, unless it is censored or a kind of
        censoring, is then refused.
    after : str or float, optional
        The heading of the last age at which each unit was seen working. ``time`` is then the age
        at which it was found failed. See the Notes. Pass 0 if each unit was inspected only once.
    cutoff : str or float, optional
        The heading of the age by which each unit had to fail to be recorded, or one age for all.
        An empty cell or Inf stands for none.
    covariates : heading or list of headings, optional
        Columns for a model's formula, which keep the names that you give here. A column is
        numeric if every filled cell is a number, and otherwise holds labels. An empty cell is
        missing, and so is "N/A" or a dash among numbers. Any other word among mostly numbers is
        refused. A DataFrame's numbers and categories keep their type. TRUE and FALSE become the
        labels "1" and "0". Codes such as AA and Aa stay apart, as 1.1 and 1.10 do in ``C(...)``.
    unit : {"years", "months", "weeks", "days", "hours"}, optional
        Needed only if ages are durations, such as Excel's ``[h]:mm`` or the text ``1204:30``,
        which is hours and minutes. They become numbers in this unit.
    sheet : str, optional
        Needed only if several sheets of a workbook have the headings.
    skip : list, optional
        Rows to leave out, such as totals and footnotes, numbered as in the error messages.
    keep : list, optional
        Rows that are records, although they look like totals or share a merged number.
    ignore : heading or list of headings, optional
        Columns that are left out on purpose, although they look like counts, ages at entry,
        inspections, cutoffs or statuses.
    decimal : {".", ","}, optional
        Needed only if the numbers leave it open, as 1,250 does.
    delimiter : str, optional
        Needed only if it is not a comma, a semicolon, a tab or ``|``.
    encoding : str, optional
        UTF-8, UTF-16 and UTF-32 are recognised. A Windows code page is guessed, with a warning
        if the spelling of a label rests on the guess.

    Raises
    ------
    DataError
        If a row is impossible or ambiguous. Rows are numbered from 1 at the top of the file, as
        a spreadsheet shows them, or by the index of a DataFrame.

    Warns
    -----
    DataWarning
        If a reading is possible but doubtful: a label, as for `LifeData`; several causes with no
        survivor; a row that may be a total; or an unused column that would change the answer.
        Each warning says how to settle it.

    See Also
    --------
    read_columns : For dates, paired lifetimes, removals and systems.

    Notes
    -----
    With a column for ``after``, a row is read as follows. "N/A", a dash or ``*`` counts as empty.

    ========= ============ ====================================================
    ``after`` ``time``     Reading
    ========= ============ ====================================================
    6         12           Failed between 6 and 12
    0         12           Failed before 12
    12        12           Failed at 12
    6         empty or Inf Still working at 6; its cause or status may be empty
    empty     12           Failed before 12, unless the file shows otherwise
    ========= ============ ====================================================

    The last row is exact if its status says so, or if the other failures use 0 and never two equal
    ages. There is a warning unless the status, or just one of those two habits, settles it.

    A column of causes that holds only Left, Interval, Exact and the label for survivors is read
    as a status if ``after`` is given.

    Examples
    --------
    >>> import io
    >>> import crlib as cr
    >>> file = io.StringIO("Pump test\n\nHours;Mode\n1.204,5;seal\n980; Seal\n2.000;running\n")
    >>> data = cr.read(file, time="hours", cause="mode", censored="running")
    >>> print(data.time.tolist(), data.counts)
    [1204.5, 980.0, 2000.0] {'seal': 2, 'censored': 1}
    >>> file = io.StringIO("hours,state,mode\n120,F,seal\n340,F,\n500,S,\n")
    >>> cr.read(file, time="hours", cause="mode", status="state", censored="S").counts
    {'seal': 1, 'unknown': 1, 'censored': 1}
    >>> file = io.StringIO("Last good,Found,Celsius\n0,6,150\n6,12,120\n12,,80\n")
    >>> cr.read(file, "found", None, after="last good", covariates=["celsius"]).to_frame()
       entry  time     cause  count  after  celsius
    0    0.0   6.0   failure      1    0.0    150.0
    1    0.0  12.0   failure      1    6.0    120.0
    2    0.0  12.0  censored      1    NaN     80.0
    """
    limits = {"after": after, "cutoff": cutoff}
    headings: dict[str, Any] = {"time": time, "entry": entry, "count": count}
    headings |= {key: None if isinstance(each, Real) else each for key, each in limits.items()}
    good = headings["after"]
    numeric = [time, *(name for name in list(headings.values())[1:] if name is not None)]
    bounds = [] if good is None else [time, good]
    bounds += [] if headings["cutoff"] is None else [headings["cutoff"]]
    headings |= {"cause": cause, "status": status}
    declared = None if causes is None else _names(causes)
    reading = Reading(unit, sheet, skip, keep, ignore, decimal, delimiter, encoding)
    labels = [name for name in (cause, status) if name is not None]
    further = [] if covariates is None else listed(covariates)
    table, known, unused = frame(
        source, numeric, labels, [], declared or [], reading, bounds, further
    )
    given = {"censored": censored, "both": both, "masked": masked}
    marks = {key: _names(each) for key, each in given.items()}
    columns: dict[str, Any] = {"cause": None, "status": None, **limits}
    columns |= {key: table[name] for key, name in headings.items() if name is not None}
    unfound = np.zeros(len(table), bool)
    if good is not None and (unfound := never_found(table[time], table[good])).any():
        columns["time"] = table[time].mask(unfound, table[good].to_numpy())
        marks["censored"] = marks["censored"] or ["censored"]
        key = "cause" if status is None and cause is not None else "status"
        if columns[key] is not None:
            columns[key] = columns[key].mask(unfound & (columns[key] == ""), marks["censored"][0])
        elif failed is None:
            columns[key] = np.where(unfound, marks["censored"][0], "failed")
    if cause is not None and status is None:
        explained = [name for each in (*marks.values(), declared or []) for name in each]
        _refuse_unexplained(columns["cause"], explained, unused, after is not None)
    data = LifeData(
        **columns | marks,
        causes=declared,
        failed=None if failed is None else _names(failed),
        covariates=known,
    )
    Rows(table[time]).refuse(
        unfound & contents(data).failed,
        f"A unit is listed as a failure, but {time!r} has no age,",
        "Give the age at which it was found failed. If it had not failed, name its label in "
        "censored=.",
    )
    if good is not None:
        data = with_blanks_read(data, table[good], [table[name] for name in labels])
    settled = [role for role, name in headings.items() if name is not None]
    _unused.question_numbers(unused, settled, data.time)
    if status is None:
        _unused.question_statuses(unused, contents(data).code == CENSORED, pooled=cause is None)
    return data


def _refuse_unexplained(
    column: pd.Series, explained: list[str], unused: dict[str, list[Any]], inspected: bool
) -> None:
    known = {name.casefold() for name in explained}
    for name in column.unique():
        if name.casefold() in known or (name and not _REFUSED.fullmatch(name.casefold())):
            continue
        if inspected and meaning(name) == "inspection":  # LifeData reads it, or warns.
            continue
        status = next((repr(heading) for heading, _ in _unused.statuses(unused)), "")
        if not name:
            advice = advice_on_blanks(status)
        elif meaning(name) == "inspection":
            advice = f"That {INSPECTED}"
        else:
            advice = (
                f"Say what that means: censored={name!r} for a unit that had not failed, or "
                f"masked={name!r} for a failure whose cause was not found. If it is a cause of "
                "failure, list it in causes=[...]."
            )
            if status:
                advice += f" If {status} says which units failed, pass status={status}."
        problem = f"{column.name!r} is {repr(name) if name else 'empty'}"
        Rows(column).refuse((column == name).to_numpy(), problem, advice)


def read_columns(
    source: Any,
    *,
    numbers: str | Sequence[str] = (),
    labels: str | Sequence[str] = (),
    dates: str | Sequence[str] = (),
    unit: str | None = None,
    sheet: str | None = None,
    skip: Iterable[Any] = (),
    keep: Iterable[Any] = (),
    ignore: str | Sequence[str] = (),
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    r"""Read some columns with the care that `read` takes, for the other ways to make `LifeData`.

    Parameters
    ----------
    numbers, labels, dates : heading or list of headings
        The columns to read as floats, as tidied text, and as they are for `LifeData.from_dates`.
        An empty cell becomes NaN, ``""`` and a missing value in turn.
    source, unit, sheet, skip, keep, ignore, decimal, delimiter, encoding
        As for `read`.

    Returns
    -------
    DataFrame
        Indexed by the rows of the file, so that later errors name those rows too.

    Examples
    --------
    >>> import io
    >>> import crlib as cr
    >>> file = io.StringIO("Left;Right\n2,5;3\n4;4\n")
    >>> table = cr.read_columns(file, numbers=["left", "right"])
    >>> cr.LifeData.paired(table["left"], table["right"]).counts
    {'first': 1, 'second': 0, 'both': 1}
    """
    reading = Reading(unit, sheet, skip, keep, ignore, decimal, delimiter, encoding)
    table, _, unused = frame(source, listed(numbers), listed(labels), listed(dates), [], reading)
    _unused.question_numbers(unused, [*map(_unused.role, table.columns)], None)
    return table


def _names(given: Any) -> list[str]:
    return [_cells.name_of(each) for each in names(given)]
