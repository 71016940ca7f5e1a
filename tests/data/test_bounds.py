"""Inspections, cutoffs and the statuses that name them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import crlib as cr
from crlib.data._lifedata import contents

NAN = np.nan


@given(st.lists(st.tuples(*[st.integers(0, 4)] * 3, st.booleans()), min_size=1, max_size=6))
def test_after_is_kept_only_where_it_says_something(rows):
    entry, length, back, failed = map(np.array, zip(*rows, strict=True))
    time = entry + length + 1
    after = (time - back).clip(0)
    data = cr.LifeData(time, np.where(failed, "a", "censored"), entry, after=after)
    expected = [
        max(a, e) if f and a < t else NAN
        for a, e, f, t in zip(after, entry, failed, time, strict=True)
    ]
    assert_array_equal(data.after, expected)
    assert ("after" in data.to_frame()) == (not np.isnan(expected).all())


@pytest.mark.parametrize(
    "after", [[None, 0.1 + 0.2], pd.array([None, 0.3], "Float64"), [pd.NA, 0.3]]
)
def test_missing_and_rounded_values_are_exact(after):
    data = cr.LifeData([1, 0.3], None, after=after, cutoff=[NAN, np.inf])
    assert contents(data).exact
    assert list(data.to_frame()) == ["entry", "time", "cause", "count"]
    assert np.isnan(data.after).all()
    assert np.isinf(data.cutoff).all()
    assert not data.after.flags.writeable
    assert not data.cutoff.flags.writeable


def test_cutoffs():
    data = cr.LifeData([0.1 + 0.2, 2, 3], ["a", "a", "censored"], cutoff=[0.3, 5, None], after=0)
    assert_array_equal(data.cutoff, [0.1 + 0.2, 5, np.inf])
    assert "2 found failed at an inspection; 2 right-truncated" in repr(data)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"after": [3, 0]}, "after is later than time in row 0"),
        ({"after": [0, 9]}, "after is later than time in row 1"),
        ({"after": [-1, 0]}, "after is negative in row 0"),
        ({"after": ["soon", 0]}, "after is not a number in row 0"),
        ({"after": [0]}, "after has 1 values"),
        ({"cutoff": 9}, "has not failed, in row 1.*only because it failed"),
        ({"cutoff": [1, NAN]}, "time is later than cutoff in row 0"),
    ],
)
def test_impossible_records(options, message):
    with pytest.raises(cr.DataError, match=message):
        cr.LifeData([2, 4], ["a", "censored"], **options)


@pytest.mark.parametrize(
    ("status", "options", "after"),
    [
        ("Left,Exact,Right", {}, [0, NAN, NAN]),
        ("Left,Exact,Right", {"failed": "exact"}, [0, NAN, NAN]),
        ("Left,Exact,Right", {"failed": ["exact", "left"], "after": [1, 0, 6]}, [1, NAN, NAN]),
        ("left-censored,F,S", {"censored": "S"}, [0, NAN, NAN]),
        ("Left,Interval,S", {"censored": "S", "after": [None, 3, None]}, [0, 3, NAN]),
        ("L,I,R", {"censored": "R", "after": [2, 3, 6]}, [0, 3, NAN]),
        ("LC,IC,RC", {"censored": "RC", "after": [2, 3, 6]}, [0, 3, NAN]),
        ("L-cens,int. cens.,S", {"censored": "S", "after": [2, 3, 6]}, [0, 3, NAN]),
        ("Failure,Interval,Right", {"failed": "Failure", "after": [1, 3, 6]}, [NAN, 3, NAN]),
        ("Left,F,Right", {"after": [0, 3, 6]}, [0, 3, NAN]),
        ("left,F,F", {"censored": "left"}, [NAN, 0, 0]),
    ],
)
def test_statuses_that_name_a_kind_of_censoring(status, options, after):
    options = {"censored": "Right", "after": 0} | options
    data = cr.LifeData([2, 4, 6], None, status=status.split(","), **options)
    assert_array_equal(data.after, after)
    assert data.counts == {"failure": 2, "censored": 1}


def test_statuses_that_disagree_with_after():
    def make(*status, **options):
        return cr.LifeData([2, 4], None, status=[*status, "Right"], censored="Right", **options)

    with pytest.raises(cr.DataError, match=r"after is missing, in row 0.*after="):
        make("Interval", after=NAN)
    with pytest.raises(cr.DataError, match="never seen working"):
        make("Left", after=1)
    with pytest.warns(cr.DataWarning, match="It is read as exact"):
        assert contents(make("Exact", after=1)).exact


def test_without_after_a_kind_of_censoring_is_only_questioned():
    with pytest.warns(cr.DataWarning, match="or after=0 if none"):
        data = cr.LifeData([2, 4, 6], None, status=["Left", "Interval", "Right"], censored="Right")
    assert contents(data).exact


def test_a_misspelt_kind_of_censoring_is_questioned():
    with pytest.warns(cr.DataWarning, match=r"\['Lfet'\] are read as plain failures"):
        cr.LifeData([2, 4], None, status=["Lfet", "Interval"], after=[0, 3])


def test_two_sides_may_be_inspected():
    data = cr.LifeData([2, 4, 6], ["left", "right", "censored"], after=[1, 0, None])
    assert data.causes == ("left", "right")


def test_dates_of_inspections():
    columns = ["2020-01-01"] * 3, ["2020-01-11", "2020-01-08", None], ["a", "a", "censored"]
    after = ["2020-01-05", None, "2020-01-21"]
    data = cr.LifeData.from_dates(*columns, after=after, unit="days")
    assert_array_equal([data.after, data.time], [[4, NAN, NAN], [10, 7, 20]])
    assert (
        cr.LifeData.from_dates(*columns, after=after, unit="days", end="2020-01-31").time[2] == 30
    )
    for date, message in [("2019-01-01", "before installed"), ("2020-01-09", "later"), (5, "mix")]:
        with pytest.raises(cr.DataError, match=message):
            cr.LifeData.from_dates(*columns, after=[None, date, None], end="2021-01-01")
