"""Simulated inspections and cutoffs, and repeats of a test that had them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import crlib as cr

IR = cr.IndependentRisks
TRUTH = IR(cr.Weibull()).at(shape={"a": 0.8, "b": 3}, rate={"a": 0.4, "b": 0.6})
AGES = [0.3, 0.8, 1.2]


def test_inspections_find_each_cause_as_often_as_its_incidence_says():
    table = TRUTH.simulate(cr.plans.Inspected(20_000, AGES), rng=0).to_frame()
    seen = table.groupby(["cause", "time"])["count"].sum()
    chances = [np.diff(TRUTH.incidence([0, *AGES], cause)) for cause in "ab"]
    assert stats.chisquare(seen, 20_000 * np.r_[*chances, TRUTH.survival(1.2)]).pvalue > 0.001
    failed = table[table["cause"] != "censored"]
    assert set(zip(failed["after"], failed["time"], strict=True)) == {
        (0, 0.3),
        (0.3, 0.8),
        (0.8, 1.2),
    }


def test_a_cutoff_gives_only_units_that_failed_by_then():
    data = TRUTH.simulate(cr.plans.Truncated(np.full(3000, 0.2), cutoff=0.9), rng=0)
    fraction = (1 - TRUTH.survival(data.time, since=0.2)) / (1 - TRUTH.survival(0.9, since=0.2))
    assert stats.kstest(fraction, "uniform").pvalue > 0.001
    assert set(data.cutoff) == {0.9}


@pytest.mark.parametrize(
    "plan",
    [
        cr.plans.Inspected(600, AGES),
        cr.plans.Inspected(600, np.linspace(0.1, 1.6, 600)[:, None].round(1)),
        cr.plans.Inspected(600, np.outer(np.resize([0.2, 0.3, 0.5], 600), [1, 2, 3, 4])),
        cr.plans.Truncated(np.zeros(600), cutoff=np.linspace(1.5, 3, 600)),
    ],
    ids=["one schedule", "once each", "own schedules", "cutoffs"],
)
def test_the_bootstrap_repeats_the_test_that_the_data_imply(plan):
    model = IR(cr.Weibull())
    fit = model.fit(model.at(shape={"a": 2}, rate={"a": 0.6}).simulate(plan, rng=0))
    repeats = fit.bootstrap(400, rng=0)
    for name in ("shape[a]", "scale[a]"):
        assert_allclose(repeats.values(name).std(), fit.standard_error(name), rtol=0.15)


@pytest.mark.parametrize("ages", [[2, 1], [0, 1], [], [1, np.inf], [[1, 2]] * 3])
def test_a_schedule_that_cannot_be_followed_is_refused(ages):
    with pytest.raises(ValueError, match="nspection ages"):
        cr.plans.Inspected(5, ages)
