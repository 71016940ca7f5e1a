"""The tables against figures that their sources print."""

from collections import Counter
from importlib import resources

import numpy as np
import pytest

import crlib as cr

FILES = [f.name[:-4] for f in resources.files("crlib.datasets").iterdir() if f.name[-4:] == ".csv"]


@pytest.mark.parametrize("name", sorted(FILES))
def test_every_shipped_table_loads_with_no_gaps(name):
    table = cr.datasets.table(name)
    assert len(table) >= 15
    assert table.notna().all(axis=None)


@pytest.mark.parametrize(
    ("reading", "rest"),
    [
        ("censored", {"censored": 53}),
        ("both", {"both": 34, "censored": 19}),
        ("unknown", {"unknown": 34, "censored": 19}),
    ],
)
def test_transformers(reading, rest):
    data, table = cr.datasets.transformers(reading), cr.datasets.table("transformers")
    assert data.counts == {"1": 14, "2": 33} | rest
    assert (data.time - data.entry).sum() == 1862
    assert np.array_equal(data.entry > 0, table["nu"] == 0)
    assert set(table["exited"][table["delta"] == 3]) == {2008}


def test_hiv():
    assert cr.datasets.hiv().time.sum() == pytest.approx(2274.551)
    assert cr.datasets.hiv("both").counts == {"AIDS": 114, "SI": 108, "both": 53, "censored": 54}


@pytest.mark.parametrize("number", range(1, 10))
def test_each_scheme_is_drawn_from_the_reconciled_list(number):
    scheme, whole = cr.datasets.appliance_scheme(number), cr.datasets.appliances()
    failures = Counter(r for r in zip(scheme.time, scheme.cause, strict=True) if r[1] != "censored")
    assert scheme.units == 33
    assert failures <= Counter(zip(whole.time, whole.cause, strict=True))


@pytest.mark.parametrize("number", range(1, 10))
def test_each_scheme_removes_its_units_at_the_failures_that_the_table_names(number):
    scheme, table = cr.datasets.appliance_scheme(number), cr.datasets.table("appliance_schemes")
    rows, gone = table[table["scheme"] == number], scheme.cause == "censored"
    removals = np.repeat(scheme.time[gone], scheme.count[gone])
    assert np.array_equal(removals, np.repeat(rows["cycles"], rows["removed"]))


def test_retinopathy_is_in_years_of_365_days():
    days = cr.datasets.table("retinopathy")["days"].to_numpy()
    assert 365 * cr.datasets.retinopathy().time == pytest.approx(days)


def test_a_match_ends_at_its_earlier_goal():
    data, table = cr.datasets.football(), cr.datasets.table("football")
    kick, home = table["kick_goal"], table["home_goal"]
    assert np.array_equal(data.time, np.minimum(kick, home))
    assert np.array_equal(
        data.cause, np.select([kick < home, home < kick], ["kick", "home"], "both")
    )


def test_carts_on_the_log_scale():
    months = cr.datasets.carts_first_failures().time
    assert np.exp(cr.datasets.carts_first_failures(log=True).time) == pytest.approx(months)


@pytest.mark.parametrize(
    ("loader", "argument"),
    [("table", "../x"), ("hiv", "masked"), ("appliance_scheme", 0), ("appliance_scheme", 10)],
)
def test_bad_arguments(loader, argument):
    with pytest.raises(ValueError, match="must be"):
        getattr(cr.datasets, loader)(argument)


def test_both_readings_of_the_load_sharing_study_have_the_same_rows():
    systems = cr.datasets.study("tsai2021")
    components = cr.datasets.study("tsai2021", among="components")
    results = ["missing", "ours", "se", "z"]
    assert systems.drop(columns=results).equals(components.drop(columns=results))
    assert not systems["ours"].equals(components["ours"])


@pytest.mark.parametrize(
    ("paper", "among", "message"),
    [("tsai2021", "carts", "must be"), ("wu2022", "components", "Only the study")],
)
def test_a_study_that_was_not_run_is_refused(paper, among, message):
    with pytest.raises(ValueError, match=message):
        cr.datasets.study(paper, among=among)
