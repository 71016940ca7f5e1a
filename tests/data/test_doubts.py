"""Every constructor doubts the same labels, and the way that it offers to settle a doubt works.

Warnings are errors in these tests, so a call outside ``pytest.warns`` must be silent.
"""

import io
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import crlib as cr

TIME = np.array([100, 200, 300, 350, 400])


def from_lists(cause, **options):
    return cr.LifeData(TIME[: len(cause)], cause, **options)


def from_series(cause, **options):
    return from_lists(pd.Series(cause), **options)


def from_dates(cause, **options):
    return cr.LifeData.from_dates([1000] * len(cause), 1000 + TIME[: len(cause)], cause, **options)


def from_file(cause, **options):
    columns = {"time": TIME[: len(cause)], "cause": cause}
    if "status" in options:
        columns["status"], options["status"] = options["status"], "status"
    return cr.read(io.StringIO(pd.DataFrame(columns).to_csv(index=False)), **options)


def from_columns(cause, **options):
    text = pd.DataFrame({"in": 1000, "out": 1000 + TIME[: len(cause)], "why": cause}).to_csv()
    table = cr.read_columns(io.StringIO(text), dates=["in", "out"], labels="why")
    return cr.LifeData.from_dates(table["in"], table["out"], table["why"], **options)


TABLES = [from_series, from_file, from_columns]
every_way = pytest.mark.parametrize("make", [from_lists, from_dates, *TABLES])


@every_way
@pytest.mark.parametrize("word", ["S", "C", "Right", "Susp.", "Pass", "Active", "Run-out", "läuft"])
@pytest.mark.parametrize("failure", ["F", "seal"])
def test_a_survivor_is_not_taken_for_a_cause_in_silence(make, word, failure):
    cause = [failure, word, failure, failure, word]
    with pytest.warns(cr.DataWarning, match=f"pass censored='{word}'.*causes=") as caught:
        make(cause)
    assert [each.filename for each in caught] == [__file__]
    assert make(cause, censored=word).counts == {failure: 3, "censored": 2}
    assert make(cause, causes=[failure, word]).counts == {failure: 3, word: 2}


def test_the_median_once_survivors_are_named():
    fit = cr.IndependentRisks(cr.Weibull()).fit(from_file(list("FSFFS"), censored="S"))
    sample = stats.CensoredData(uncensored=[100, 300, 350], right=[200, 400])
    peer = stats.weibull_min(*stats.weibull_min.fit(sample, floc=0))
    assert round(fit.life(0.5), 2) == round(peer.median(), 2) == 315.21


@pytest.mark.parametrize("make", [from_lists, from_series, from_dates, from_columns])
def test_what_a_file_refuses_is_doubted_elsewhere(make):
    with pytest.warns(cr.DataWarning, match="censored='running'"):
        make(["seal", "running"])
    with pytest.warns(cr.DataWarning, match="'N/A' looks like a missing value"):
        make(["seal", "N/A", "censored"])


@every_way
def test_a_second_word_for_survivors(make):
    with pytest.warns(cr.DataWarning, match=r"censored=\['censored', 'Withdrawn'\]"):
        make(["seal", "censored", "Withdrawn"])
    with pytest.warns(cr.DataWarning, match="'censord' is read as a failure"):
        make(["seal", "censored", "censord"])


@pytest.mark.parametrize("make", TABLES)
@pytest.mark.parametrize("cause", [["rikki", "käynnissä"], ["故障", "正常"], [1, 2], [1, 2, 3]])
def test_a_table_with_no_survivors_is_pointed_out_in_any_language(make, cause):
    with pytest.warns(cr.DataWarning, match="No unit is read as censored"):
        make(cause)
    assert make(cause, censored=cause[1]).counts["censored"] == 1
    assert make(cause, causes=cause).units == make(cause, censored=None).units == len(cause)


def test_a_word_for_failure_shows_typed_labels_to_be_statuses():
    with pytest.warns(cr.DataWarning, match="No unit is read as censored"):
        from_lists(["Failed", "käynnissä"])
    assert from_lists(["seal", "shaft"]).causes == ("seal", "shaft")


@every_way
@pytest.mark.parametrize(
    "cause",
    [
        list("ABC"),
        list("abab"),
        ["wear"] * 3,
        ["S", "B", "censored"],
        ["left", "right", "censored"],
        ["treated", "untreated", "mode 1", "mode 2", "censored"],
        ["bearingA", "bearingB", "1.1", "11", "censored"],
        ["inner race", "outer race", "A+", "A", "censored"],
    ],
    ids=" ".join,
)
def test_real_causes_are_silent(make, cause):
    assert list(make(cause).cause) == cause


@every_way
@pytest.mark.parametrize(
    ("argument", "given"), [("censored", 0), ("censored", ""), ("both", 0), ("masked", "?")]
)
def test_a_named_label_that_never_occurs(make, argument, given):
    with pytest.warns(cr.DataWarning, match=f"No row matches {argument}='{given}'.*'1', '2', '3'"):
        make([1, 2, 3], **{argument: given})
    assert make([1, 2, 3], causes=[1, 2, 3, 4], **{argument: given}).counts["4"] == 0


@every_way
@pytest.mark.parametrize(
    ("cause", "censored"),
    [
        (["Left", "Right"], "censored"),
        (["Left", "Right"], "Right"),
        (["Left", "Right"], ["Left", "Right"]),
        (["Exact", "Interval", "Right"], "Right"),
        (["Exact", "Interval"], "Interval"),
        (["F", "L", "I", "R"], "R"),
        (["LC", "RC"], "RC"),
        (["F", "IC", "R"], "R"),
        (["F", "LC", "RC"], "censored"),
        (["F", "l.cens", "censored"], "censored"),
    ],
    ids=str,
)
def test_kinds_of_censoring_are_neither_causes_nor_survivors(make, cause, censored):
    with pytest.warns(cr.DataWarning, match="names a kind of censoring"):
        make(cause, censored=censored)


def test_left_may_mean_what_it_says():
    assert from_lists(["IC", "LC", "censored"]).causes == ("IC", "LC")
    assert from_file(["Left", "Right"], causes=["Left", "Right"]).causes == ("Left", "Right")
    assert from_lists(["left", "right", "both"]).causes == ("left", "right", "both")
    assert from_file(["died", "left"], censored="left").counts == {"died": 1, "censored": 1}
    with pytest.raises(cr.DataError, match="neither failures at that age nor survivors"):
        from_file(["F", "Left censored"])


@every_way
@pytest.mark.parametrize(
    "pair",
    [
        ("winding", "winding."),
        ("wear out", "wear-out"),
        ("usé", "use"),
        ("seal", "seals"),
        ("bearing", "baering"),
        ("mode 1", "mode1"),
    ],
    ids=" ".join,
)
def test_two_spellings_of_one_cause(make, pair):
    with pytest.warns(cr.DataWarning, match=f"'{pair[0]}' and '{pair[1]}' are read as two causes"):
        make([*pair, "censored"])
    assert make([*pair, "censored"], causes=pair).causes == pair


def test_a_progressive_test_lists_only_failures():
    with pytest.warns(cr.DataWarning, match="only failures"):
        cr.LifeData.progressive([1, 2], ["seal", "running"], [0, 1])
    with pytest.raises(cr.DataError, match=r"'censored'.* row 1.*removed"):
        cr.LifeData.progressive([1, 2], ["seal", "censored"], [0, 1])
    assert cr.LifeData.progressive([1, 2], pd.Series(["seal", "shaft"]), [0, 1]).units == 3


@every_way
@pytest.mark.parametrize("blank", ["", " ", None, np.nan], ids=repr)
def test_a_blank_means_what_the_caller_says(make, blank):
    assert make(["a", blank], censored="").counts == {"a": 1, "censored": 1}
    assert make(["a", blank], censored=np.nan).counts == {"a": 1, "censored": 1}
    assert make(["a", blank], masked="").counts == {"a": 1, "unknown": 1}
    with pytest.raises(cr.DataError, match=r"status=.*censored='' if every blank"):
        make(["a", blank])


with_status = pytest.mark.parametrize("make", [from_lists, from_series, from_dates, from_file])
MODES = ["seal", "", "", "none", "shaft"]


@with_status
@pytest.mark.parametrize(
    ("status", "options"),
    [
        (list("FFSSF"), {"censored": "s"}),
        ([1, 1, 0, 0, 1], {"censored": 0}),
        ([False, False, True, True, False], {"censored": True}),
        (["F", "Failed", "S", "Sold", "F"], {"censored": ["S", "Sold"]}),
        (["Burst", "Leak", "ok", "ok", "Leak"], {"censored": "ok", "failed": ["burst", "leak"]}),
        (["", "", "x", "x", ""], {"censored": "x", "failed": ""}),
    ],
    ids=str,
)
def test_a_failure_with_no_mode_is_a_failure_still(make, status, options):
    data = make(MODES, status=status, **options)
    assert list(data.cause) == ["seal", "unknown", "censored", "censored", "shaft"]
    assert data.causes == ("seal", "shaft")


@with_status
@pytest.mark.parametrize(
    ("cause", "status", "options", "message"),
    [
        (MODES, list("FFSSF"), {"censored": "censored"}, "censored='S'"),
        (MODES, [1, 1, 2, 2, 1], {"censored": "censored"}, r"statuses \['1', '2'\]"),
        (MODES, ["F", "Sold", "S", "S", "F"], {}, r"statuses \['F', 'Sold'\]"),
        (MODES, ["F", "Left", "S", "S", "F"], {}, "kind of censoring"),
        (["seal", "seal", "shaft"], list("FSF"), {}, "censored by its status, but has a cause"),
        (["seal", "N/A", ""], list("FFS"), {}, "masked="),
    ],
)
def test_doubtful_statuses(make, cause, status, options, message):
    with pytest.warns(cr.DataWarning) as caught:
        make(cause, status=status, **{"censored": "S"} | options)
    assert re.search(message, str(caught[0].message))


@with_status
@pytest.mark.parametrize(
    ("cause", "status", "options", "message"),
    [
        (["a", "a"], ["F", ""], {}, "status is missing in row"),
        (["a", "a"], ["F", "unknown"], {}, "status is 'unknown' in row"),
        (["a", "a"], [1, 0], {}, "status is '0' in row"),
        (["a", "a"], ["F", "X"], {"failed": "F"}, "status is 'X' in row"),
        (["a", "a"], ["F", "S"], {"failed": ["F", "S"]}, "both censored= and failed="),
        (["censored", ""], ["F", "S"], {}, "listed as a failure"),
    ],
)
def test_refused_statuses(make, cause, status, options, message):
    with pytest.raises(cr.DataError, match=message):
        make(cause, status=status, censored="S", **options)


def test_no_column_of_causes():
    assert cr.LifeData([1, 2], None).counts == {"failure": 2}
    assert cr.LifeData([1, 2], None, causes="wear").counts == {"wear": 2}
    data = cr.LifeData([1, 2], None, status=[1, 0], censored=0)
    assert data.counts == {"failure": 1, "censored": 1}
    with pytest.raises(cr.DataError, match="only one"):
        cr.LifeData([1, 2], None, causes=["a", "b"])
    with pytest.raises(cr.DataError, match="Give status="):
        cr.LifeData([1, 2], "a", failed="F")


def test_a_survivors_mode_is_not_a_category_of_failure():
    modes = pd.Categorical(["seal", "none"], ["shaft", "none", "seal"])
    assert cr.LifeData([1, 2], modes, status=["F", "S"], censored="S").causes == ("shaft", "seal")


def test_serial_numbers_are_not_causes():
    serial = [f"P{k}" for k in range(2000)]
    with pytest.raises(cr.DataError, match=r"2,000 different causes.*limit is 500.*serial numbers"):
        cr.LifeData(np.arange(1, 2001), serial)
    with pytest.warns(cr.DataWarning, match="500 of them occur once.*serial numbers"):
        cr.LifeData(np.arange(1, 501), serial[:500])
    listed = cr.LifeData(np.arange(1, 502), serial[:501], causes=serial[:501])
    assert cr.kaplan_meier(listed).survival(167) == pytest.approx(2 / 3)
    with pytest.raises(cr.EstimationError, match=r"501 causes.*limited to 500"):
        cr.IndependentRisks(cr.Exponential()).fit(listed).summary()
