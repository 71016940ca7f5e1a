"""pandas Series are paired by their indexes, wherever two columns meet."""

import pandas as pd
import pytest

import crlib as cr

TABLE = pd.DataFrame(
    {
        "time": [2.0, 5.0, 7.0],
        "other": [3.0, 4.0, 9.0],
        "cause": ["a", "b", "a"],
        "state": ["F", "F", "S"],
        "entry": [0.0, 1.0, 1.5],
        "count": [1, 2, 3],
        "failed": [False, True, True],
        "times": [[1.0], [1.0, 2.0], [0.5, 1.5, 2.5]],
    },
    index=["p", "q", "r"],
)
TRUTH = cr.MarshallOlkin(cr.Exponential()).at(rate={"a": 0.1, "b": 0.3, "both": 0.1})
FIRST = TABLE["time"]
WAYS = {
    "cause": lambda t: cr.LifeData(FIRST, t["cause"]),
    "entry": lambda t: cr.LifeData(FIRST, "a", entry=t["entry"]),
    "count": lambda t: cr.LifeData(FIRST, "a", count=t["count"]),
    "status": lambda t: cr.LifeData(FIRST, "a", status=t["state"], censored="S"),
    "after a list": lambda t: cr.LifeData([2, 5, 7], TABLE["cause"], count=t["count"]),
    "removed": lambda t: cr.LifeData.progressive(FIRST, "a", t["count"]),
    "second": lambda t: cr.LifeData.paired(FIRST, t["other"]),
    "failed": lambda t: cr.LifeData.paired(FIRST, TABLE["other"], failed=(t["failed"], True)),
    "exited": lambda t: cr.LifeData.from_dates(TABLE["entry"], t["other"], "a"),
    "cause of exit": lambda t: cr.LifeData.from_dates(TABLE["entry"], FIRST, t["cause"]),
    "components": lambda t: cr.LifeData.sequential(TABLE["times"], t["count"] + 1),
    "plan": lambda t: TRUTH.simulate(cr.plans.Truncated(TABLE["entry"], t["entry"] + 1), rng=0),
    "joint survival": lambda t: pd.Series(TRUTH.joint_survival(FIRST, t["other"])),
    "joint density": lambda t: pd.Series(TRUTH.joint_density(FIRST, t["other"])),
}


@pytest.mark.parametrize("way", WAYS)
def test_the_order_of_a_series_does_not_matter(way):
    with pytest.warns(cr.DataWarning, match=r"paired by index.*to_numpy"):
        shuffled = WAYS[way](TABLE.loc[["q", "r", "p"]])
    pd.testing.assert_frame_equal(shuffled.to_frame(), WAYS[way](TABLE).to_frame())


@pytest.mark.parametrize("index", [["p", "r", "s"], ["q", "p", "p"]])
def test_indexes_that_cannot_be_matched(index):
    count = TABLE["count"].set_axis(index)
    with pytest.warns(cr.DataWarning, match="paired by position"):
        assert list(cr.LifeData(FIRST, "a", count=count).count) == [1, 2, 3]
    assert list(cr.LifeData(FIRST, "a", count=count.to_numpy()).count) == [1, 2, 3]


def test_two_halves_of_a_table_are_paired_by_position():
    eyes = pd.Series([1.0, 2.0, 4.0, 3.0])
    assert list(cr.LifeData.paired(eyes[::2], eyes[1::2]).cause) == ["first", "second"]
