"""Files of inspections, cutoffs and covariates. Outside ``pytest.warns``, all is silent."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import crlib as cr
from tests.reading.files import workbook

NAN = np.nan


def read(text, **options):
    options = {"time": "found", "cause": None, "after": "good"} | options
    return cr.read(io.StringIO(text.replace("|", "\n")), **options)


@pytest.mark.parametrize("none", ["", "Inf", "+infinity", "∞", "NA", "-", "*"])
@pytest.mark.parametrize(
    ("third", "options"),
    [
        ("seal,seal,seal,", {"cause": "x"}),
        ("seal,seal,seal,running", {"cause": "x", "censored": "running"}),
        ("F,F,F,", {"status": "x"}),
        ("Left,Interval,Exact,Right", {"status": "x", "censored": "Right"}),
        ("Left censored,Interval censored,Failure,Right", {"cause": "x", "censored": "Right"}),
        (",,,", {}),
    ],
)
def test_the_usual_layouts(none, third, options):
    text = "good,found,n,x|0,6,2,{}|6,12,3,{}|8,8,1,{}|12,{},9,{}"
    *failures, survivor = third.split(",")
    data = read(text.format(*failures, none, survivor), count="n", **options)
    assert_array_equal([data.after, data.time], [[0, 6, NAN, NAN], [6, 12, 8, 12]])
    assert list(data.counts.values()) == [6, 9]


def test_an_empty_last_good():
    assert read("good,found|,5|7,7|2,9").after[0] == 0
    assert read("good,found|-Inf,5|2,9").after[0] == 0
    assert np.isnan(read("good,found|,5|0,7|2,9").after[0])
    for rest in ("2,9", "0,7|9,9"):
        with pytest.warns(cr.DataWarning, match="empty for a failure in row 2.*never seen working"):
            assert read(f"good,found|,5|{rest}").after[0] == 0
    data = read("good,found,x|,5,F|2,9,Interval|,4,Left", status="x")
    assert_array_equal(data.after, [NAN, 2, 0])
    assert np.isnan(read("good,found,x|,5,Exact|2,9,F", status="x").after[0])


def test_units_that_were_inspected_once():
    data = read("found,state|5,F|7,S|9,F", after=0, status="state", censored="S")
    assert_array_equal(data.after, [0, NAN, 0])

    text = "found,type|5,Left|7,Exact|9,Right"
    for role in ("status", "cause"):
        data = read(text, after=0, censored="Right", **{role: "type"})
        assert_array_equal(data.after, [0, NAN, NAN])
    with pytest.warns(cr.DataWarning, match="or after=0 if none"):
        assert read(text, after=None, cause="type", censored="Right").causes == ("Exact", "Left")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("good,found,x|1,2,a|,,a", {}, "Neither 'found' nor 'good' has an age in row 3"),
        ("good,found,x|1,2,a|4,,a", {"cause": "x"}, "'found' has no age, in row 3"),
        ("good,found,x|1,2,|4,,", {"cause": "x"}, "'x' is empty in row 2"),
        ("good,found|1,2|5,4", {}, "later than time in row 3"),
        ("good,found|1,2|3,later", {}, "'found' is not a number in row 3"),
        ("3,|good,found|1,2", {}, "Row 1 looks like a record"),
        ("good,found|1,2|3,Inf|Total,2", {}, "summary"),
        ("good,found,x|1,2,6|1,3,high|2,4,9", {"covariates": "x"}, "mostly numbers.* row 3"),
        ("good,found,x|1,2,6", {"covariates": ["x", "X"]}, "asked for twice"),
    ],
)
def test_refusals_name_the_row(text, options, message):
    with pytest.raises(cr.DataError, match=message):
        read(text, **options)


def test_a_regular_schedule_is_no_total():
    assert read("good,found|0,100|100,200|200,300|300,").units == 4


def test_cutoffs():
    text = "found,limit|5,8|7,|9,Inf"
    assert list(read(text, after=None, cutoff="limit").cutoff) == [8, np.inf, np.inf]
    assert list(read(text, after=None, cutoff=12).cutoff) == [12] * 3


def test_a_saved_frame_is_read_back_or_questioned():
    data = cr.LifeData([5, 7, 9], "a", after=[2, NAN, 0], cutoff=[8, 9, np.inf])
    text, options = data.to_frame().to_csv(index=False), {"time": "time", "cause": "cause"}
    again = read(text, after="after", cutoff="cutoff", **options)
    pd.testing.assert_frame_equal(again.to_frame(), data.to_frame())
    with pytest.warns(cr.DataWarning, match="pass cutoff='cutoff'"):
        read(text, after="after", **options)
    with pytest.warns(cr.DataWarning, match="pass after='after'"):
        read(text, after=None, cutoff="cutoff", **options)


def test_covariates():
    text = "Rig||good;found;Volts;Maker;in|1;2;1,5;Acme;0|1;3;N/A; acme;1|2;4;1.200;;0|2;7;;B;0"
    data = read(text, entry="in", covariates=["maker", "VOLTS", "in", "Good"])
    expected = {"maker": ["Acme", "Acme", None, "B"], "VOLTS": [1.5, NAN, 1200, NAN]}
    expected |= {"in": [0.0, 1, 0, 0], "Good": [1.0, 1, 2, 2]}
    index = pd.Index([4, 5, 6, 7], name="row")
    pd.testing.assert_frame_equal(data.covariates, pd.DataFrame(expected, index))


def test_covariates_from_a_frame_and_a_workbook():
    grade = pd.Categorical([3, 1], [3, 2, 1], ordered=True)
    table = pd.DataFrame({"time": [1, 5], "grade": grade, "new": [True, False]}, index=["p", "q"])
    data = cr.read(table, cause=None, covariates=["grade", "new"])
    pd.testing.assert_frame_equal(data.covariates, table[["grade", "new"]], check_names=False)
    book = workbook(merge=["B2:B3"], rig=[["time", "celsius"], [5, 150], [7], [20, 90]])
    data = cr.read(io.BytesIO(book), cause=None, covariates="celsius")
    assert list(data.covariates["celsius"]) == [150, 150, 90]


@given(
    st.lists(st.tuples(st.integers(0, 5), st.integers(0, 3), st.booleans()), min_size=1, max_size=3)
)
def test_lower_and_upper_ends_are_read_as_written(rows):
    lines = [f"{low},{low + width if failed else ''}" for low, width, failed in rows]
    frame = read("|".join(["good,found", *lines])).to_frame()
    upper = frame["time"].where(frame["cause"] == "failure")
    lower = frame.get("after", frame["time"]).fillna(frame["time"])
    assert [f"{a:g},{b:g}".replace("nan", "") for a, b in zip(lower, upper, strict=True)] == lines
