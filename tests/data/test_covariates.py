"""Covariates stay with their records, and keep their types and the names of their rows."""

import numpy as np
import pandas as pd
import pytest

import crlib as cr


def table():
    grade = pd.Categorical(["low", None, "high"], ["low", "high"], ordered=True)
    return pd.DataFrame({"grade": grade, "volts": [6, 9, 12]}, index=list("xyz"))


def test_covariates_are_copied_with_their_types():
    given = table()
    data = cr.LifeData([1, 2, 3], None, covariates=given)
    given.loc["x", "volts"] = 0
    taken = data.covariates
    taken.loc["y", "volts"] = 0
    pd.testing.assert_frame_equal(data.covariates, table())
    pd.testing.assert_frame_equal(data.to_frame().iloc[:, 4:], table().reset_index(drop=True))
    assert "with grade, volts" in data._repr_html_()
    volts = np.array([1.0, 2.0])
    data = cr.LifeData([1, 2], None, covariates={"volts": volts, 7: "a"})
    volts[0] = 0
    assert data.covariates.to_dict("list") == {"volts": [1, 2], "7": ["a", "a"]}
    assert (
        cr.LifeData([1], None).covariates
        is cr.LifeData([1], None, covariates={}).covariates
        is None
    )


@pytest.mark.parametrize(
    "form", [lambda t: t, lambda t: t["volts"], lambda t: {"volts": t["volts"]}]
)
def test_covariates_are_paired_by_index(form):
    with pytest.warns(cr.DataWarning, match="paired by index") as caught:
        data = cr.LifeData(pd.Series([3, 1, 2], list("zxy")), None, covariates=form(table()))
    assert len(caught) == 1
    assert list(data.covariates["volts"].items()) == [("z", 12), ("x", 6), ("y", 9)]


def test_plain_columns_take_the_names_of_the_rows():
    data = cr.LifeData(pd.Series([1, 2], [1, 0]), None, covariates={"volts": [6, 9]})
    assert list(data.covariates["volts"].items()) == [(1, 6), (0, 9)]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([6, 9], "each column has a name"),
        (pd.Series([6, 9]), "each column has a name"),
        ({"volts": [6]}, r"covariates\['volts'\] has 1 values"),
        (table(), "has 3 values, but there are 2 rows"),
        ({"volts": [[6], [9]]}, "one flat column"),
        ({"volts": {"x": 6, "y": 9}}, "must be a list or an array, not a dict"),
        ({1: [1, 2], "1": [1, 2]}, "Several covariates are named '1'"),
    ],
)
def test_refused_covariates(given, message):
    with pytest.raises(cr.DataError, match=message):
        cr.LifeData([1, 2], None, covariates=given)


def test_a_covariate_replaces_no_column_of_the_frame():
    frame = cr.LifeData([1], None, covariates={"time": [7], "time_": [8], "after": [9]}).to_frame()
    assert frame.loc[0, ["time", "time__", "time_", "after"]].tolist() == [1, 7, 8, 9]


def test_the_other_constructors():
    systems = cr.LifeData.sequential([[1, 2], [3], []], 2, end=5, covariates=table())
    assert list(systems.covariates["volts"].items()) == [
        *[("x", 6)] * 2,
        *[("y", 9)] * 2,
        ("z", 12),
    ]
    one = cr.LifeData.sequential(pd.Series([1, 2]), 3, covariates={"volts": 6})
    assert list(one.covariates["volts"]) == [6, 6, 6]
    pairs = cr.LifeData.paired([1, 2, 3], [3, 2, 1], covariates=table())
    dated = cr.LifeData.from_dates([0, 0, 0], [1, 2, 3], None, covariates=table())
    assert pairs.covariates.equals(table())
    assert dated.covariates.equals(table())
