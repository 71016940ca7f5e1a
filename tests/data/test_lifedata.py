"""LifeData keeps what it is given, and names the rows that it cannot keep."""

import datetime as dt
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import crlib as cr

ROW = st.tuples(
    st.floats(0.01, 1e6),
    st.sampled_from(["a", "b", "both", "unknown", "censored"]),
    st.integers(1, 9),
)


@given(st.lists(ROW, min_size=1))
def test_counts_and_round_trip(rows):
    time, cause, count = zip(*rows, strict=True)
    data = cr.LifeData(time, cause, entry=np.divide(time, 2), count=count)
    assert data.counts == Counter(np.repeat(cause, count).tolist())
    assert tuple(data.cause) == cause
    assert cr.LifeData(**data.to_frame()).to_frame().equals(data.to_frame())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time": [1, -2, 3]}, "time is negative in row 1"),
        ({"time": [1, None, np.nan]}, "time is missing in rows 1, 2"),
        ({"time": [1, 2, np.inf]}, "time is infinite in row 2"),
        ({"time": [1, "two", 3]}, "time is not a number in row 1"),
        ({"time": pd.Series([1, -2, 3], list("xyz"))}, r"negative in row y\."),
        ({"time": pd.to_timedelta([1, 2, 3], "D")}, "dates or durations"),
        ({"entry": [1, 0, 4]}, "entry is not before time in rows 0, 2"),
        ({"cause": ["a", " ", None]}, "cause is missing in rows 1, 2"),
        ({"cause": [0, 1, 2]}, "censored=0, both=0 or masked=0"),
        ({"cause": ["a", "b"]}, "2 values, but there are 3"),
        ({"count": [1, 1.5, 1]}, "not a whole number in row 1"),
        ({"count": 0}, "no units"),
        ({"censored": 0, "both": 0}, "two meanings"),
        ({"causes": ["a"]}, "'b' is not among"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(cr.DataError, match=message):
        cr.LifeData(**{"time": [1, 2, 3], "cause": ["a", "b", "a"]} | change)


@pytest.mark.parametrize(
    ("argument", "name"), [("censored", "censored"), ("both", "both"), ("masked", "unknown")]
)
def test_zero_means_what_the_caller_says(argument, name):
    assert cr.LifeData([1, 2, 3], [0, 1.0, "1"], **{argument: 0}).counts == {"1": 2, name: 1}


def test_data_neither_share_nor_freeze_the_callers_arrays():
    time = np.array([1.0, 2.0])
    data = cr.LifeData(time, "a")
    time[0] = 9
    assert data.time[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        data.time[0] = 9


def test_labels_show_as_typed():
    data = cr.LifeData([1, 2], ["<b>$x_1$", "usé"])
    assert "&lt;b&gt;$x_1$" in data._repr_html_()
    assert "<b>$x_1$: 1, usé: 1" in repr(data)


def test_progressive_and_sequential_records():
    data = cr.LifeData.progressive([2, 3, 7], list("aba"), [1, 0, 4])
    assert (list(data.time), list(data.count)) == ([2, 2, 3, 7, 7], [1, 1, 1, 1, 4])
    frame = cr.LifeData.sequential([[1, 2], []], [3, 4], end=5).to_frame()
    assert frame[["time", "count", "system"]].to_numpy().tolist() == [
        [1, 1, 0], [2, 1, 0], [5, 1, 0], [5, 4, 1],
    ]  # fmt: skip
    with pytest.raises(cr.DataError, match=r"System 1 .* earlier than"):
        cr.LifeData.sequential([[1], [2, 1]], 3)


@given(st.lists(st.tuples(*[st.integers(1, 3)] * 2, *[st.booleans()] * 2), min_size=1))
def test_paired_against_the_definition(rows):
    first, second, *failed = zip(*rows, strict=True)
    data = cr.LifeData.paired(first, second, names=("y", "x"), failed=failed)
    assert data.causes[:2] == ("y", "x")
    for (a, b, a_failed, b_failed), time, cause in zip(rows, data.time, data.cause, strict=True):
        struck = "y" * (a_failed and a <= b) + "x" * (b_failed and b <= a)
        assert (time, cause) == (min(a, b), {"": "censored", "yx": "both"}.get(struck, struck))


@pytest.mark.parametrize("names", ["ab", ("a", "A"), ("a", "Both"), ("a",)])
def test_paired_names(names):
    with pytest.raises(cr.DataError, match="two different labels"):
        cr.LifeData.paired([1], [2], names=names)


def test_paired_flags():
    with pytest.raises(cr.DataError, match="neither true nor false in row 1"):
        cr.LifeData.paired([1, 1], [2, 2], failed=([1, 2], [1, 1]))


@pytest.mark.parametrize(
    ("installed", "form"),
    [
        (["2020-01-01", " 2020/3/1"], None),
        ([dt.date(2020, 1, 1), dt.datetime(2020, 3, 1)], None),
        (np.array(["2020-01-01", "2020-03-01"], "datetime64[ns]"), None),
        (pd.Series(pd.to_datetime(["2020-01-01", "2020-03-01"])), None),
        (["01/01/2020", "01/03/2020"], "%d/%m/%Y"),
        ([20200101, 20200301], "%Y%m%d"),
    ],
)
def test_dates_in_every_form(installed, form):
    data = cr.LifeData.from_dates(
        installed,
        [dt.date(2020, 3, 11), pd.NaT],
        ["a", "censored"],
        start="2020-02-01",
        end="2020-04-01",
        unit="days",
        date_format=form,
    )
    assert (list(data.entry), list(data.time)) == ([31, 0], [70, 31])


def test_dates_default_to_years_and_respect_time_zones():
    assert cr.LifeData.from_dates(["2000-01-01"], ["2004-01-01"], "a").time[0] == 4
    zoned = ["2020-01-01T00:00+01:00"], ["2020-01-01T05:00Z"]
    assert cr.LifeData.from_dates(*zoned, "a", unit="hours").time[0] == 6


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"installed": ["01/02/1970", "03/04/1990"]}, "not a date in rows 0, 1.*date_format"),
        ({"installed": [19700201, 19900403]}, "date_format"),
        ({"installed": ["1970-02-30", "1990-01-01"]}, "not a date in row 0"),
        ({"installed": ["1970-02-01", "1990-01-01"]}, "mixture"),
        ({"installed": [None, 1990]}, "installed is missing in row 0"),
        ({"exited": [1985, 1989]}, "before installed in row 1"),
        ({"exited": [1980, 2000]}, "not after start in row 0"),
        ({"exited": [1985, None]}, "exited is missing in row 1"),
        ({"exited": [1985, None], "end": 2008}, "failure has no exit date in row 1"),
        ({"end": 1999}, "after end in row 1"),
        ({"unit": "days"}, "keep their own unit"),
        ({"start": "soon"}, "start is not a date"),
    ],
)
def test_date_refusals(change, message):
    usual = {"installed": [1970, 1990], "exited": [1985, 2000], "cause": "a", "start": 1980}
    with pytest.raises(cr.DataError, match=message):
        cr.LifeData.from_dates(**usual | change)
