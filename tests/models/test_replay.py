"""A repeat of a test is watched, stopped and masked as the original was."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import crlib as cr
from crlib.data._causes import CENSORED, MASKED
from crlib.models._distribution import point_of
from crlib.models._replay import replay

SIZE = 4000
NOISE = 4 * 0.5 / SIZE**0.5  # of a proportion


def repeats(data, **rates):
    truth = cr.IndependentRisks(cr.Exponential()).at(rate=rates)
    ((_, records),) = replay(point_of(truth), data, SIZE, np.random.default_rng(0))
    return records


@pytest.mark.parametrize("entry", [[0] * 7, [4, 0, 2, 7, 1, 0, 3]], ids=["new", "late"])
def test_a_failed_unit_is_censored_only_at_a_follow_up_that_it_had_not_passed(entry):
    """Kaplan–Meier stops 2/7 of those left after 1, then 1/4 after 3, and 1/2 after 5."""
    followed = np.array([0.5, 3, 4, 6, 1, 3, 5])
    data = cr.LifeData(entry + followed, ["a"] * 4 + ["censored"] * 3, entry, [1, 1, 1, 1, 2, 1, 1])
    records = repeats(data, a=1e-12)  # so that a unit lasts until it is stopped
    assert np.all(records.entry == np.repeat(entry, data.count))
    spells = np.where(records.code == CENSORED, records.time - records.entry, np.inf)
    found = np.mean(spells[..., None] == [1, 3, 5, np.inf], axis=0)
    exact = [[2 / 7, 5 / 28, 15 / 56, 15 / 56], [0, 1 / 4, 3 / 8, 3 / 8], [0, 0, 1 / 2, 1 / 2]]
    assert_allclose(found[:3], exact, atol=NOISE)
    assert np.array_equal(found[:3] == 0, np.equal(exact, 0))
    assert np.all(spells[:, 3:] == [np.inf, 1, 1, 3, 5])


def test_causes_are_masked_as_often_as_among_the_failures_of_the_data():
    data = cr.LifeData([1, 2, 3, 4], ["a", "b", "unknown", "censored"], count=[1, 2, 2, 7])
    code = repeats(data, a=1, b=1).code
    assert stats.binomtest(np.sum(code == MASKED), np.sum(code != CENSORED), 2 / 5).pvalue > 0.01


def test_binomial_removals_are_drawn_again_at_their_estimated_probability():
    """Of 8 spare units, 2 left at the first failure and 1 of 6 at the second."""
    data = cr.LifeData.progressive([1, 2, 3], "a", [2, 1, 5])
    p, removed = 3 / 14, repeats(data, a=1).removed
    exact = 8 * np.array([p, (1 - p) * p, (1 - p) ** 2])
    assert_allclose(removed.mean(axis=0), exact, atol=NOISE * 8**0.5)


def test_planned_removals_are_kept():
    records = repeats(cr.LifeData.progressive([1, 2, 3], "a", [2, 0, 5], binomial=False), a=1)
    assert np.all(records.count == [1, 2, 1, 1, 5])
    assert np.all((records.code == CENSORED) == [False, True, False, False, True])


def test_each_system_stops_at_its_last_failure_or_at_its_last_age():
    data = cr.LifeData.sequential([[1, 2], [0.5]], [4, 5], end=[2, 1.5])
    records = repeats(data, failure=0.4)
    failed, first = records.tally(0), records.system == 0
    assert np.all(failed[:, first].sum(axis=1) == 2)
    assert records.time[:, ~first].max() == 1.5
    seen = np.bincount(failed[:, ~first].sum(axis=1).astype(int)) / SIZE
    assert_allclose(seen, stats.binom.pmf(range(6), 5, 1 - np.exp(-0.4 * 1.5)), atol=NOISE)


def test_a_model_that_spares_some_units_is_watched_to_the_last_age_in_the_data():
    truth = cr.IndependentRisks(cr.Gompertz(-1)).at(rate={"a": 0.5})
    data = cr.LifeData([1, 2], "a")
    ((_, records),) = replay(point_of(truth), data, SIZE, np.random.default_rng(0))
    censored = records.code == CENSORED
    assert np.all(records.time[censored] == 2)
    assert_allclose(censored.mean(), np.exp(0.5 * np.expm1(-2)), atol=NOISE)
