"""Ages that are tied but for rounding, ages of 0, and ages that are not plain numbers."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import crlib as cr

INSTALLED, EXITED = np.array([2001.1, 2003.2, 2000, 2000]), np.array([2004.4, 2006.5, 2008, 2009])
CAUSE = ["a", "censored"] * 2
MODEL = cr.IndependentRisks(cr.Weibull())


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_calendar_years_are_subtracted_as_on_paper(kind):
    data = cr.LifeData.from_dates(INSTALLED.astype(kind), EXITED.astype(kind), CAUSE)
    assert list(data.time) == [3.3, 3.3, 8, 9]
    assert cr.kaplan_meier(data).survival(4) == 0.75


def test_fractions_of_a_second_are_subtracted_exactly():
    start = pd.to_datetime(["2020-01-01 00:00:00.1", "2003-07-01 00:00:00.7"])
    data = cr.LifeData.from_dates(start, start + pd.Timedelta("0.3s"), "a", unit="hours")
    assert list(data.time) == [0.3 / 3600] * 2


UNIT = st.tuples(
    st.integers(0, 400),
    st.integers(0, 3),
    st.integers(1, 4),
    st.sampled_from(["a", "b", "censored"]),
)


@given(st.lists(UNIT, min_size=2, max_size=12), st.sampled_from([10, 12, 52]))
@pytest.mark.filterwarnings("ignore:Every unit under watch")
def test_step_curves_are_those_of_whole_numbers(units, parts):
    born, entry, watched, cause = map(np.array, zip(*units, strict=True))
    exact = cr.LifeData(entry + watched, cause, entry)

    def age(ticks):
        return (1990 + (born + ticks) / parts) - (1990 + born / parts)

    rounded = cr.LifeData(age(entry + watched), cause, age(entry))
    for after in (0, 0.5, 1.5)[: int(exact.time.max()) + 1]:
        ours = cr.aalen_johansen(rounded, after=after / parts)
        right = cr.aalen_johansen(exact, after=after)
        assert_allclose(ours.to_frame(), right.to_frame(), atol=1e-12)
        assert_allclose(ours.survival(rounded.time), right.survival(exact.time))
        assert_allclose(ours.at_risk(rounded.time), right.at_risk(exact.time))
        assert len(ours.notes) == len(right.notes)


def test_a_curve_can_be_read_just_before_a_step():
    curve = cr.kaplan_meier(cr.LifeData([50, 70], "a"))
    assert list(curve.survival([np.nextafter(50, 0), 50])) == [1, 0.5]
    assert list(curve.at_risk([50, np.nextafter(50, 51)])) == [2, 1]


@pytest.mark.parametrize("scale", [1e-15, 1, 1e9])
def test_ages_that_differ_in_the_ninth_figure_are_not_tied(scale):
    data = cr.LifeData(scale * np.array([1, 1 + 1e-9, 2]), ["censored", "a", "a"])
    assert cr.kaplan_meier(data).survival(1.5 * scale) == 0.5


def test_a_unit_watched_for_an_instant_was_at_risk():
    data = cr.LifeData([0.1 + 0.2, 1], "a", entry=[0.3, 0])
    assert cr.kaplan_meier(data).survival(0.5) == 0.5


def test_other_ties_survive_rounding():
    high, low = EXITED[:2] - INSTALLED[:2]
    assert high > 3.3 > low
    assert list(cr.LifeData.paired([high, low], [low, high]).cause) == ["both", "both"]
    assert set(cr.LifeData.progressive([high, low], "a", [1, 1]).time) == {high}
    assert set(cr.LifeData.sequential([high, low], 3, end=3.3).time) == {high}
    fit = MODEL.fit(cr.LifeData([1, high, low, 5, 6], "a"))
    assert "1 of the failures repeat" in str(
        cr.diagnostics.kolmogorov_smirnov(fit, 19, rng=0).notes
    )


@pytest.mark.parametrize("late", [0, 3])
def test_a_test_of_fit_sees_the_same_ties(late):
    rng = np.random.default_rng(0)
    born, entry = rng.integers(0, 90, 60), rng.integers(0, late + 1, 60)
    time, cause = entry + rng.integers(1, 5, 60), rng.choice(["a", "a", "censored"], 60)
    ages = [(2000 + (born + ticks) / 10) - (2000 + born / 10) for ticks in (time, entry)]
    rounded, exact = (
        cr.diagnostics.kolmogorov_smirnov(MODEL.fit(cr.LifeData(t, cause, e)), 19, rng=0).distance
        for t, e in (ages, (time, entry))
    )
    assert rounded == pytest.approx(exact)


def test_failures_at_age_0_count_in_the_step_curves():
    from lifelines import KaplanMeierFitter

    time, cause = [0, 0, 0, 1, 2, 2, 3], ["a", "b", "censored", "a", "censored", "b", "a"]
    data, t = cr.LifeData(time, cause), [0, 0.5, 1, 2, 3]
    peer = KaplanMeierFitter().fit(time, np.not_equal(cause, "censored"))
    assert_allclose(cr.kaplan_meier(data).survival(t), peer.predict(t))
    assert_allclose(
        np.transpose(cr.kaplan_meier(data).band(t[:4]))[[0, 2, 3]],
        peer.confidence_interval_.iloc[:3],
    )
    assert_allclose(cr.nelson_aalen(data, "a").cumulative_hazard([0, 1]), [1 / 7, 1 / 7 + 1 / 4])
    assert_allclose(cr.aalen_johansen(data).incidence([0, 2], "b"), [1 / 7, 1 / 7 + 5 / 7 / 4])
    assert cr.kaplan_meier(data, after=0.5).survival(1) == 0.75


def test_a_late_entrant_did_not_risk_failing_at_age_0():
    curve = cr.kaplan_meier(cr.LifeData([0, 2, 3], "a", entry=[0, 0, 1], count=[1, 3, 5]))
    assert (curve.at_risk(0), curve.survival(0)) == (4, 0.75)


@pytest.mark.parametrize(
    "data",
    [
        cr.LifeData([0, 1, 2], "failure"),
        cr.LifeData.progressive([0, 1, 2], "failure", [1, 0, 1]),
        cr.LifeData.sequential([0, 1, 2], 4),
        cr.LifeData.paired([0, 1, 2], [3, 3, 3], names=("failure", "other")),
        cr.LifeData.from_dates([2000] * 3, [2000, 2001, 2002], "failure"),
    ],
    ids=["plain", "progressive", "sequential", "paired", "dates"],
)
def test_no_model_takes_a_failure_at_age_0(data):
    known = MODEL.at(rate={"failure": 1, "other": 1}, shape={"failure": 1, "other": 1})
    for use in (MODEL.fit, MODEL.posterior, known.log_likelihood):
        with pytest.raises(cr.DataError, match="failure is at time 0 in row 0"):
            use(data)
    assert cr.kaplan_meier(data).survival(0) == pytest.approx(1 - 1 / data.units)


@pytest.mark.parametrize(
    "t",
    [
        pd.to_timedelta([2], unit="D"),
        pd.Series(pd.to_timedelta([2], unit="D")),
        pd.Timedelta(days=2),
        dt.timedelta(days=2),
        np.timedelta64(2, "ns"),
        [1.0, np.timedelta64(2, "ns")],
        pd.to_datetime(["2020-01-01"]),
        pd.Series(pd.to_datetime(["2020-01-01"], utc=True)),
    ],
    ids=lambda t: type(t).__name__,
)
def test_a_duration_is_never_read_as_ticks(t):
    data = cr.LifeData([1, 2, 4], "a")
    fit, steps = MODEL.fit(data), cr.kaplan_meier(data)
    uses = [fit.survival, fit.hazard, steps.survival, steps.at_risk, cr.plans.Truncated]
    uses += [lambda t: cr.Weibull().density(t, 1, 1), lambda t: fit.incidence(t, "a")]
    uses += [lambda t: cr.LifeData.sequential([[1]] * np.size(t), 3, end=t)]
    post = MODEL.posterior(data)
    uses += [post.survival, post.hazard, lambda t: post.density(cr.Life(0.1), t)]
    if np.ndim(t):
        uses += [lambda t: cr.LifeData(t, "a"), lambda t: cr.LifeData.sequential(t, 3)]
    else:
        uses += [cr.Survival, lambda t: cr.kaplan_meier(data, after=t)]
        uses += [lambda t: cr.plans.TimeCensored(5, t)]
    for use in uses:
        with pytest.raises(ValueError, match=r"duration.*pd.Timedelta\(days=1\)"):
            use(t)
