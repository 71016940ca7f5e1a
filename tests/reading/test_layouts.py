"""Footers, unused columns, merged cells and durations. Outside ``pytest.warns``, all is silent."""

import datetime as dt
import io

import numpy as np
import pandas as pd
import pytest

import crlib as cr
from tests.reading.files import workbook


def read(content, **options):
    return cr.read(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


UNITS = "id,time,cause\nA,100,a\nB,200,\n"
LONGER = "time,cause\n110,a\n250,\n470,b\n"


@pytest.mark.parametrize(
    "footer",
    [
        "Total hours,300,",
        "Sum of ages:,300,-",
        "Fleet average,150,",
        "Gesamtstunden,300,",
        "合計,300,",
    ],
)
def test_a_footer_that_adds_up_is_refused(footer):
    marks = {"censored": ["", "-"], "causes": ["a"]}
    with pytest.raises(cr.DataError, match=r"Row 4 .* summary.*skip=\[4\]"):
        read(UNITS + footer, **marks)
    assert list(read(UNITS + footer, skip=[4], **marks).time) == [100, 200]
    assert read(UNITS + footer, keep=[4], **marks).units == 3


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (UNITS + ",300,", [4]),
        (UNITS + ",150,", [4]),
        (UNITS + "Käyttötunnit yhteensä,300,", [4]),
        (UNITS + ",300,\n,150,", [4, 5]),
        (UNITS + "Max hours,200,", [4]),
        (UNITS + "Total hours,300,all", [4]),
        (UNITS + "Subtotal north,999,\n" + "\n".join(["C,7,a"] * 20), [4]),
        (LONGER + "830,", [5]),
        (LONGER + "276.7,", [5]),
        (LONGER + "830,yhteensä", [5]),
        ("time,cause,note\n110,a,\n250,,\n470,b,\n250,,median age", [5]),
        ("cause,time\na,110\n,250\nTotal hours,360", [4]),
    ],
)
def test_a_possible_footer_is_pointed_out(content, rows):
    with pytest.warns(cr.DataWarning, match="may be a summary") as caught:
        read(content, censored="")
    assert f"skip={rows}" in str(caught[0].message)
    kept, skipped = (read(content, censored="", **{how: rows}) for how in ("keep", "skip"))
    assert kept.units == skipped.units + len(rows) == content.count("\n")


def test_footers_elsewhere():
    with pytest.warns(cr.DataWarning, match=r"skip=\[5\]"):
        read("time\n11\n25\n47\n83", cause=None)
    with pytest.warns(cr.DataWarning, match=r"skip=\[5\]"):
        cr.read_columns(io.StringIO("x,y\n1,2\n3,5\n4,1\n8,8"), numbers=["x", "y"])
    frame = pd.DataFrame({"time": [3.0, 9.0]})
    frame.loc["Total"] = frame.sum()
    with pytest.raises(cr.DataError, match=r"skip=\['Total'\]"):
        cr.read(frame, cause=None)
    with pytest.raises(cr.DataError, match=r"skip=\[7\]"):
        read(UNITS + "Total hours,300,\nC,5,a\nD,6,\nTotal hours,11,", censored="", skip=[4])


@pytest.mark.parametrize(
    "content",
    [
        UNITS + "C,300,",
        UNITS + "C,150,",
        "id,time,cause\nMAX-1,100,a\nMAX-2,200,\nMAX-3,300,",
        "time,cause\n100,a\n200,\n300,",
        "time,cause\n5,a\n5,a\n5,\n5,\n5,",
        "time,cause\n1,a\n2,\n3,a\n6,a",
        "cause,time\nTotal loss,110\n,250\nTotal loss,470",
        "make,time,cause\nMean Well,110,a\nDelta,250,\nMean Well,470,\nMean Well,30,",
        "id,time,cause,note\nA,1,a,\nB,5,,\nC,9,,ran at average load",
    ],
)
def test_records_are_not_taken_for_footers(content):
    assert read(content, censored="").units == content.count("\n")


def test_random_registers_are_silent():
    rng = np.random.default_rng(0)
    for size in rng.integers(4, 40, 150):
        table = {"time": rng.integers(1, 9000, size), "cause": rng.choice(["a", ""], size)}
        data = read(pd.DataFrame(table).to_csv(index=False), censored="", causes="a")
        assert list(data.time) == list(table["time"])


@pytest.mark.parametrize(
    "heading",
    [
        "Count",
        "n",
        "Qty.",
        "Number in State",
        "No. of units",
        "# units",
        "Anzahl",
        "freq",
        "Failed",
    ],
)
def test_an_unused_column_of_counts(heading):
    content = f"time,cause,{heading}\n5,a,1\n7,a,2\n9,censored,40"
    with pytest.warns(cr.DataWarning, match=f"pass count='{heading}'.*ignore=") as caught:
        read(content)
    assert caught[0].filename == __file__
    assert (read(content, count=heading).units, read(content, ignore=heading.upper()).units) == (
        43,
        3,
    )
    with pytest.warns(cr.DataWarning, match="numbers of units"):
        cr.read_columns(io.StringIO(content), numbers="time", labels="cause")
    assert len(cr.read_columns(io.StringIO(content), numbers=["time", heading])) == 3


@pytest.mark.parametrize(
    "heading", ["entry", "Age at entry", "Hours at start", "tstart", "leftTrunc"]
)
def test_an_unused_column_of_entry_ages(heading):
    content = f"time;cause;{heading}\n5;a;0\n7;a;2,5\n9;censored;0"
    with pytest.warns(cr.DataWarning, match=f"pass entry='{heading}'.*ignore="):
        read(content)
    assert list(read(content, entry=heading).entry) == [0, 2.5, 0]
    assert not read(content, ignore=[heading]).entry.any()


def test_an_unused_column_of_inspections():
    with pytest.warns(cr.DataWarning, match="pass after='Last inspected'"):
        read("Last inspected,time,cause\n3,5,a\n5,7,a")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("count", "1 1 1"),
        ("n", "1 2 3"),
        ("weight", "1.5 2.25 9"),
        ("serial number", "17 4 9"),
        ("entry", "0 0 0"),
        ("start", "2001 2004 1999"),
        ("start", "2001-01-01 2004-01-01 1999-01-01"),
        ("state", "TX CA TX"),
        ("status", "F F S"),
    ],
)
def test_harmless_columns_are_silent(heading, cells):
    table = pd.DataFrame(
        {"time": [5, 7, 9], "cause": ["a", "a", "censored"], heading: cells.split()}
    )
    assert cr.read(table).units == 3


RIG = "hours,state,mode\n120,F,seal\n340,F,\n500,S,\n"


def test_the_advice_on_empty_modes_loses_no_failure():
    with pytest.raises(cr.DataError, match=r"empty in rows 3, 4.*status='state'"):
        read(RIG, time="hours", cause="mode")
    for doubtful in ({"cause": "mode", "censored": ""}, {"cause": "mode", "masked": ""}):
        with pytest.warns(cr.DataWarning, match="pass status='state'"):
            read(RIG, time="hours", **doubtful)
    data = read(RIG, time="hours", cause="mode", status="state", censored="S")
    assert list(data.cause) == ["seal", "unknown", "censored"]


def test_every_unit_failed():
    with pytest.raises(cr.DataError, match="pass cause=None"):
        read("time\n120\n340")
    assert read("hours\n120\n340", time="hours", cause=None).counts == {"failure": 2}
    assert read("time,mode\n1,seal\n3,shaft", cause=None).counts == {"failure": 2}
    data = read(RIG, time="hours", cause=None, status="state", censored="S")
    assert data.counts == {"failure": 2, "censored": 1}
    with pytest.warns(cr.DataWarning, match="pass status='state'"):
        read(RIG, time="hours", cause=None, ignore="mode")
    with pytest.warns(cr.DataWarning, match="pass cause='mode'"):
        read(RIG, time="hours", cause=None, ignore="state")


def test_a_merged_label_counts_in_each_of_its_rows():
    rows = [["time", "state", "cause"], [1, "F", "seal"], [2], [4], [6, "F"], [9, "S"], [12]]
    content = workbook(merge=["B2:B4", "C2:C4", "B6:B7"], rig=rows)
    data = read(content, status="state", censored="S")
    assert list(data.cause) == ["seal"] * 3 + ["unknown"] + ["censored"] * 2
    assert read(content, censored="", ignore="state").counts == {"seal": 3, "censored": 3}


def test_a_tall_row_is_one_record():
    rows = [["time", "cause"], [1, "a"], [], [3, "b"]]
    assert list(read(workbook(merge=["A2:A3", "B2:B3"], rig=rows)).time) == [1, 3]


def test_a_merged_number_may_be_one_unit_or_several():
    content = workbook(merge=["A2:A3"], rig=[["time", "cause"], [5, "a"], [None, "b"], [8, "b"]])
    with pytest.warns(cr.DataWarning, match="merged cell above, in row 3"):
        read(content)
    assert list(read(content, keep=[3]).time) == [5, 5, 8]
    assert list(read(content, skip=[3]).time) == [5, 8]


def test_dates_with_merged_and_empty_causes():
    first, later = dt.date(2020, 1, 1), dt.date(2020, 1, 4)
    rows = [["in", "out", "why"], [first, later, "leak"], [None, later], [later]]
    source = io.BytesIO(workbook(merge=["A2:A3", "C2:C3"], rig=rows))
    table = cr.read_columns(source, dates=["in", "out"], labels="why")
    columns = table["in"], table["out"], table["why"]
    data = cr.LifeData.from_dates(*columns, end="2020-01-11", unit="days", censored="")
    assert (list(data.time), data.counts) == ([3, 3, 7], {"leak": 2, "censored": 1})


DURATIONS = [dt.timedelta(hours=1204, minutes=30), dt.timedelta(hours=6)]


@pytest.mark.parametrize(
    "source",
    [
        workbook(formats={"A2": "[h]:mm", "A3": "h:mm"}, rig=[["time"], [1204.5 / 24], [0.25]]),
        b"time\n1204:30\n6:00:00",
        pd.DataFrame({"time": DURATIONS}).to_csv(index=False).encode(),
        pd.DataFrame({"time": DURATIONS}),
    ],
    ids=["Excel", "text", "text from pandas", "DataFrame"],
)
def test_durations_need_a_unit(source):
    load = read if isinstance(source, bytes) else cr.read
    with pytest.raises(cr.DataError, match=r"1204\.5 hours.*unit='hours'"):
        load(source, cause=None)
    assert list(load(source, cause=None, unit="hours").time) == [1204.5, 6]
    assert list(load(source, cause=None, unit="days").time) == [1204.5 / 24, 0.25]


@pytest.mark.parametrize(
    ("content", "message"),
    [("time\n1:30\n2", "plain number among durations in row 3"), ("time\n2", "their own unit")],
)
def test_a_unit_converts_no_plain_number(content, message):
    with pytest.raises(cr.DataError, match=message):
        read(content, cause=None, unit="hours")
