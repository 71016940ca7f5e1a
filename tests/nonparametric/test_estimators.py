"""Step curves against lifelines, against exact fractions, and on awkward input."""

import warnings
from fractions import Fraction

import lifelines
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import crlib as cr

SIX = cr.LifeData([1, 2, 3, 4, 5, 6], [0, 1, 1, 2, 2, 0], censored=0)


def sample(truncated, tied=False, size=150, seed=0):
    rng = np.random.default_rng(seed)
    entry = truncated * rng.random(size) * (rng.random(size) < 0.5)
    time, code = entry + rng.weibull(1.5, size), rng.integers(0, 3, size)
    if tied:
        entry, time = np.floor(5 * entry), np.ceil(5 * time)
    return time, code, entry, rng.integers(1, 4, size) if tied else np.ones(size, int)


def peer(fitter, *args, **options):
    with warnings.catch_warnings(action="ignore"):
        return fitter.fit(*args, **options)


@pytest.mark.parametrize("truncated", [False, True])
@pytest.mark.parametrize("tied", [False, True])
def test_kaplan_meier_and_nelson_aalen_against_lifelines(truncated, tied):
    time, code, entry, count = sample(truncated, tied)
    data = cr.LifeData(time, code, entry, count, censored=0)
    ours = cr.kaplan_meier(data).to_frame()
    t, options = ours.index, {"entry": entry, "weights": count}
    theirs = peer(lifelines.KaplanMeierFitter(), time, code > 0, **options)
    assert ours["survival"].to_numpy() == pytest.approx(theirs.predict(t).to_numpy())
    band = theirs.confidence_interval_.loc[t].to_numpy()
    assert ours[["low", "high"]].to_numpy() == pytest.approx(band)

    # By default lifelines spreads tied failures out, and without that it uses another variance.
    ours = cr.nelson_aalen(data, 1).to_frame()
    fitter = lifelines.NelsonAalenFitter(nelson_aalen_smoothing=not tied)
    theirs = peer(fitter, time, code == 1, **options)
    assert ours["cumulative_hazard"].to_numpy() == pytest.approx(theirs.predict(t).to_numpy())
    if not tied:
        band = theirs.confidence_interval_.loc[t].to_numpy()
        assert ours[["low", "high"]].to_numpy() == pytest.approx(band)


@pytest.mark.parametrize("truncated", [False, True])
@pytest.mark.parametrize("cause", [1, 2])
def test_aalen_johansen_against_lifelines(truncated, cause):
    time, code, entry, _ = sample(truncated)
    ours = cr.aalen_johansen(cr.LifeData(time, code, entry, censored=0))
    theirs = peer(lifelines.AalenJohansenFitter(), time, code, cause, entry=entry)
    t = np.sort(time[code == cause])[:-1]
    assert ours.incidence(t, cause) == pytest.approx(theirs.cumulative_density_.loc[t].iloc[:, 0])
    assert ours.standard_error(t, cause) ** 2 == pytest.approx(theirs.variance_.loc[t])
    band = np.sort(theirs.confidence_interval_.loc[t].to_numpy())
    assert np.column_stack(ours.band(t, cause)) == pytest.approx(band)


@pytest.mark.parametrize("level", [0.5, 0.99])
def test_one_cause_at_any_level_against_lifelines(level):
    time, code, entry, _ = sample(truncated=True)
    data, t = cr.LifeData(time, code, entry, censored=0), np.sort(time[code == 2])[:-1]
    bands = {
        lifelines.KaplanMeierFitter: (cr.kaplan_meier(data, 2).band(t, level=level), [code == 2]),
        lifelines.NelsonAalenFitter: (cr.nelson_aalen(data, 2).band(t, level=level), [code == 2]),
        lifelines.AalenJohansenFitter: (cr.aalen_johansen(data).band(t, 2, level=level), [code, 2]),
    }
    for fitter, (ours, events) in bands.items():
        theirs = peer(fitter(alpha=1 - level), time, *events, entry=entry).confidence_interval_
        assert np.column_stack(ours) == pytest.approx(np.sort(theirs.loc[t].to_numpy())), fitter


def test_after_an_age_only_later_failures_count():
    """Four units outlive age 2.5, and the first three of them fail."""
    assert cr.kaplan_meier(SIX, after=2.5).survival(6) == pytest.approx(1 / 4)
    assert cr.nelson_aalen(SIX, after=2.5).cumulative_hazard(6) == pytest.approx(13 / 12)
    assert cr.aalen_johansen(SIX, after=2.5).incidence(6, 2) == pytest.approx(2 / 4)


RECORD = st.tuples(st.integers(0, 2), st.integers(1, 4), st.integers(0, 3), st.integers(1, 3))


@pytest.mark.filterwarnings("ignore:Every unit under watch")
@given(st.lists(RECORD, min_size=1, max_size=12))
def test_ties_truncation_and_counts_against_exact_fractions(rows):
    entry, spell, code, count = np.transpose(rows)
    time = entry + spell
    curve = cr.aalen_johansen(cr.LifeData(time, code, entry, count, 0, masked=3, causes=[1, 2]))
    survival, incidence = Fraction(1), Fraction(0)
    for t in range(1, 8):
        n = int(count[(entry < t) & (t <= time)].sum())
        if n:
            incidence += survival * Fraction(int(count[(time == t) & (code == 2)].sum()), n)
            survival *= 1 - Fraction(int(count[(time == t) & (code > 0)].sum()), n)
        low, high = curve.band(t, 2)
        assert curve.at_risk(t) == n
        assert curve.incidence(t, 2) == pytest.approx(float(incidence))
        assert sum(curve.incidence(t, c) for c in curve.causes) == pytest.approx(
            float(1 - survival)
        )
        assert 0 <= low <= curve.incidence(t, 2) <= high <= 1


@given(st.lists(st.tuples(st.integers(1, 5), st.integers(1, 2)), min_size=1))
def test_without_censoring_the_variance_is_binomial_even_with_ties(rows):
    time, code = np.transpose(rows)
    curve = cr.aalen_johansen(cr.LifeData(time, code, causes=[1, 2]))
    p = np.array([np.mean((time <= t) & (code == 1)) for t in range(6)])
    assert curve.standard_error(range(6), 1) ** 2 == pytest.approx(p * (1 - p) / len(rows))


@pytest.mark.parametrize("grid", [[6], [0, 6], [0, 2.5, 6], np.linspace(0, 6, 61), [9, 1, 6]])
def test_the_grid_does_not_matter(grid):
    assert cr.aalen_johansen(SIX).incidence(grid, 2)[-1] == pytest.approx(0.4)


def test_a_unit_censored_at_time_zero_is_harmless():
    more = cr.LifeData([0, *SIX.time], ["censored", *SIX.cause])
    assert cr.aalen_johansen(more).to_frame().equals(cr.aalen_johansen(SIX).to_frame())


@pytest.mark.parametrize("time", [[1, 2], [0, 0]])
def test_all_units_censored(time):
    data = cr.LifeData(time, "censored")
    curve = cr.aalen_johansen(data)
    assert (curve.incidence(2, "wear"), curve.standard_error(2, "wear")) == (0, 0)
    assert cr.kaplan_meier(data).survival(2) == 1
    assert "0 failures" in curve._repr_html_()


def test_an_early_collapse_is_announced_and_its_remedy_works():
    data = cr.LifeData([1, 5, 6], "a", entry=[0, 2, 2])
    with pytest.warns(RuntimeWarning, match="after=1.0") as caught:
        curve = cr.kaplan_meier(data)
    assert caught[0].filename == __file__
    assert "spell before age 2" in curve.notes[0]
    later = cr.kaplan_meier(data, after=1.0)
    assert (later.survival(5), later.span) == (0.5, (2, 6))


def test_refusals():
    with pytest.raises(ValueError, match="no cause '3'"):
        cr.aalen_johansen(SIX).incidence(1, 3)
    with pytest.raises(ValueError, match="no cause 'None'"):
        cr.aalen_johansen(SIX).incidence(1, None)
    with pytest.raises(cr.EstimationError, match="after age 6"):
        cr.nelson_aalen(SIX, after=6)
    with pytest.raises(TypeError, match="LifeData"):
        cr.kaplan_meier([1, 2])


def test_labels_show_as_typed():
    assert "[&lt;i&gt;$é_]" in cr.aalen_johansen(cr.LifeData([1], "<i>$é_"))._repr_html_()
