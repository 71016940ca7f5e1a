"""A file as people save it gives the records of a clean one, or an error that names the cause."""

import datetime as dt
import io
import re
import zipfile

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import crlib as cr
from crlib.reading import _sources
from tests.reading.files import workbook

CLEAN = "hours,mode\n1204.5,usé\n980,usé\n15,shaft\n2000,censored\n"
RECORDS = [(1204.5, "usé"), (980, "usé"), (15, "shaft"), (2000, "censored")]


def read(content, **options):
    if isinstance(content, str):
        content = content.encode()
    source = io.BytesIO(content) if isinstance(content, bytes) else content
    data = cr.read(source, **{"time": "hours", "cause": "mode"} | options)
    return list(zip(data.time, data.cause, strict=True))


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", "\n , \n", ",,\n")),
        *(CLEAN.replace(",", mark) for mark in ("\t", "|", ";", " , ", "\xa0,")),
        CLEAN.replace(",", ";").replace("1204.5", "1.204,5").replace("2000", "2.000"),
        CLEAN.replace("1204.5", '"1,204.5"').replace("2000", '"2,000"'),
        CLEAN.replace("1204.5", "1\u202f204.5").replace("2000", "2'000").replace("980", "9.8E+02"),
        CLEAN.replace("hours,mode", '" HOURS ",Mode').replace("980,usé", "980,USE\u0301"),
        CLEAN.replace("1204.5", "１２０４．５"),
        "Pump test; hours, by mode\n\n" + CLEAN,
        "sep=:\n" + CLEAN.replace(",", ":"),
        CLEAN.replace("mode", "mode,note").replace("shaft", 'shaft,"bent,\nbadly"'),
        workbook(notes=[["see the next"]], test=[["Title"], [], ["Hours", "Mode"], *RECORDS]),
        pd.DataFrame(RECORDS, columns=[" Hours", "MODE"]),
        pd.DataFrame([(None, None), ("hours", "mode"), *RECORDS], columns=["Title", "Unnamed"]),
    ],
    ids=lambda content: type(content).__name__,
)
def test_every_form_gives_the_same_records(content):
    assert read(content) == RECORDS


def test_paths(tmp_path):
    (path := tmp_path / "é test.csv").write_text(CLEAN, encoding="utf-8")
    assert read(path) == RECORDS
    assert cr.read(str(path), "hours", "mode").units == 4


@given(
    st.lists(st.integers(1, 10**11), min_size=1, max_size=8),
    st.sampled_from([("", "."), (",", "."), (" ", ","), (".", ","), ("’", "."), ("", ",")]),
    st.sampled_from([",", ";", "\t"]),
    st.integers(0, 4),
)
@pytest.mark.filterwarnings("error")
def test_numbers_are_read_exactly_or_questioned(digits, marks, delimiter, places):
    spelt = [f"{n / 10**places:,.{places}f}" for n in digits]
    local = [text.translate({ord(","): marks[0], ord("."): marks[1]}) for text in spelt]
    text = f"hours{delimiter}mode\n" + "".join(f'"{each}"{delimiter}a\n' for each in local)
    expected = [(n / 10**places, "a") for n in digits]
    assert read(text, decimal=marks[1]) == expected
    try:
        found = read(text)
    except (cr.DataError, UserWarning):
        return
    assert found == expected or (delimiter, marks[0], places) == (",", ".", 0)


def test_code_pages():
    with pytest.warns(UserWarning, match="row 2 is 'usé'") as caught:
        assert read(CLEAN.encode("cp1252")) == RECORDS
    assert caught[0].filename == __file__
    assert read(CLEAN.encode("cp1252"), encoding="cp1252") == RECORDS
    assert read("часы;mode\n5;a".encode("cp1251"), time="Часы") == [(5, "a")]


def test_a_doubtful_point_between_tabs_is_announced():
    with pytest.warns(UserWarning, match="1.25 with a decimal point, but 1250") as caught:
        assert read("hours\tmode\n1.250\ta") == [(1.25, "a")]
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("hours;mode\n1,250;a", "decimal='.' or decimal=','"),
        ("hours;mode\n1.250;a", "decimal='.' or decimal=','"),
        ("hours;mode\n1.5;a\n2,5;a", "mix decimal points"),
        ("hours,mode\n1,5,a", "Row 2 has more cells"),
        ("hours,mode,note\n2,a,\n1,5,a,", "Row 3 has more cells"),
        ("Title\n\nhours,mode\n1,a\n\n-2,a", "negative in row 6"),
        ("hours,mode\n1,a\n12 h,a", "not a number in row 3. Found '12 h'"),
        ("hours,mode\n1 2,a\n1_000,a\nnan,a", "not a number in rows 2, 3, 4"),
        ("id,hours,mode\n1,1,a\n2,,a", "missing in row 3"),
        ("hours,mode\n1,a\n2", "empty in row 3"),
        ("hours,mode\n1,N/A", "'N/A' in row 2"),
        ("hours,mode\n1,Suspended", "censored='Suspended'"),
        ("hours,mode\n1,0.0", "cause is 0 in row 2"),
        ("mode,hours\na,1\nTotal,1", "Row 3 .* summary"),
        ("1,a\nhours,mode\n2,a", "Row 1 looks like a record"),
        ("hours,mode\n1,a\nhours,mode\n2,a", "not a number in row 3"),
        ('hours,mode,note\n1,a,"bent\n2,a,\n3,a,6"\n', "quotation mark in row 2"),
        ("hours,Hours,mode\n1,2,a", "Several columns"),
        ("time,mode\n1,a", r"headed 'hours'.*\['time', 'mode'\]"),
        ("hours,mode\n", "no rows"),
        ("", "empty"),
        (bytes(range(256)), "neither text"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
        (workbook()[:200], "damaged"),
        (workbook(a=[["hours", "mode"]], b=[["hours", "mode"]]), "sheet="),
        (workbook(a=[["hours", "mode"], [1, "a"], ["=A2", "=B2"]]), "row 3.*NOT CALCULATED"),
        (workbook(a=[["hours", "mode"], [dt.date(2020, 5, 1), "a"]]), "not a number in row 2"),
        (pd.DataFrame({"hours": [1, None], "mode": "a"}, ["p", "q"]), "missing in row q"),
    ],
    ids=lambda each: each[:24] if isinstance(each, str) else type(each).__name__,
)
def test_refusals(content, message):
    with pytest.raises(cr.DataError, match=message):
        read(content)


def test_the_remedies_work():
    assert read("mode,hours\na,1\nTotal,1", skip=[3]) == [(1, "a")]
    assert read("hours,mode\n1,\n2,n/a\n3,0", censored="", masked="N/A", both=0) == [
        (1, "censored"), (2, "unknown"), (3, "both"),
    ]  # fmt: skip
    assert read("hours,mode\n1,NONE\n2,a\n3,A", causes=["None", "a", "A"]) == [
        (1, "None"), (2, "a"), (3, "A"),
    ]  # fmt: skip
    assert read("hours,mode\n1,TRUE\n2,FALSE", censored=False) == [(1, "1"), (2, "censored")]
    book = workbook(a=[["hours", "mode"]], b=[["hours", "mode"], [1, 2.0]])
    assert read(book, sheet="B") == [(1, "2")]


def test_a_sheet_that_misstates_its_size_is_read_whole():
    source = zipfile.ZipFile(io.BytesIO(workbook(a=[["hours", "mode"], *RECORDS])))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as copy:
        for name in source.namelist():
            copy.writestr(name, re.sub(b'ref="A1:B5"', b'ref="A1:B2"', source.read(name)))
    assert read(file.getvalue()) == RECORDS


@pytest.mark.parametrize(
    ("limit", "content"),
    [("MOST_BYTES", CLEAN), ("MOST_ROWS", CLEAN), ("MOST_UNPACKED_BYTES", workbook())],
    ids=["bytes", "rows", "unpacked"],
)
def test_limits(limit, content, monkeypatch):
    monkeypatch.setattr(_sources, limit, 3)
    with pytest.raises(cr.DataError, match="limit"):
        read(content)


def test_entry_and_count():
    data = cr.read(io.StringIO("n,time,from,cause\n3,5,1,a"), entry="from", count="n")
    assert data.to_frame().to_numpy().tolist() == [[1, 5, "a", 3]]


def test_dates_keep_the_rows_of_the_file():
    rows = [["in", "out", "why"], [dt.date(2020, 1, 1), None, "Censored"]]
    rows += [[dt.date(2020, 1, 5), " 2020-01-08", "leak"]]
    table = cr.read_columns(io.BytesIO(workbook(a=rows)), dates=["in", "out"], labels="why")
    columns = table["in"], table["out"], table["why"]
    assert list(cr.LifeData.from_dates(*columns, end="2020-01-11", unit="days").time) == [10, 3]
    with pytest.raises(cr.DataError, match=r"exited is missing in row 2\."):
        cr.LifeData.from_dates(*columns)
