"""Heterogeneity among components, against literal tests and the gamma frailty's closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import crlib as cr

UNLIKE = {"heterogeneity": 1, "among": "components"}
#: Its units' rates are Gamma(2, 1), so their lives are Lomax: S(t) = (1 + t)^(−2).
FRAIL, LOMAX = cr.IndependentRisks(cr.Exponential()).at(rate={"a": 2}), stats.lomax(2)


def samples(truth, plan, runs, **options):
    seen = []

    def keep(data):
        seen.append(data)
        return 0

    cr.study(truth, plan, {"keep": keep}, runs, quantities=cr.Survival(1), rng=0, **options)
    return seen


def failure_ages(data, failures):
    return data.time[data.cause != "censored"].reshape(-1, failures)


def stepped_systems(factors, rng, systems=3000, n=4, step=5e-4):
    """In each instant, each survivor fails with probability factor × own hazard × step."""
    rate, shape = rng.gamma(2, size=(systems, n)), rng.gamma(3, size=(systems, n))
    ages, t = np.full((systems, n), np.inf), step / 2
    while (going := np.flatnonzero(np.isfinite(ages).sum(axis=1) < len(factors))).size:
        working = np.isinf(ages[going])
        factor = np.take(factors, n - working.sum(axis=1))[:, None]
        chance = factor * rate[going] * np.exp(shape[going] * t) * step
        ages[going] = np.where(working & (rng.random(chance.shape) < chance), t, ages[going])
        t += step
    return np.sort(ages)[:, : len(factors)]


@pytest.mark.slow
def test_a_loaded_system_matches_a_simulation_in_small_steps():
    truth = cr.LoadSharing(cr.Gompertz()).at(rate=2, shape=3, load_factor=0.5)
    theirs = stepped_systems([0.5, 0.25, 0.125], np.random.default_rng(1))

    def p_values(among):
        data = truth.simulate(cr.plans.Sequential(4, 3, 3000), heterogeneity=1, among=among, rng=0)
        ours, literal = (np.hstack([x, np.diff(x)]) for x in (failure_ages(data, 3), theirs))
        return stats.ks_2samp(ours, literal, method="asymp").pvalue

    assert p_values("components").min() > 0.005
    assert p_values("systems").min() < 1e-6


@pytest.mark.parametrize(
    ("truth", "plan"),
    [
        (FRAIL, cr.plans.Complete(3000)),
        (FRAIL, cr.plans.FailureCensored(3000, 3000)),
        (FRAIL, cr.plans.Sequential(10, 10, 300)),
        (cr.LoadSharing(cr.Exponential()).at(rate=2, load_factor=1), cr.plans.Complete(3000)),
    ],
    ids=["apart", "together", "in systems", "with no load"],
)
def test_gamma_rates_give_lomax_lives(truth, plan):
    ages = truth.simulate(plan, **UNLIKE, rng=0).time
    assert stats.kstest(ages, LOMAX.cdf).pvalue > 0.01
    assert stats.kstest(ages, stats.expon(scale=ages.mean()).cdf).pvalue < 1e-6


@pytest.mark.parametrize(("entry", "cutoff"), [(3, None), (0, 0.5), (1, 4)])
def test_late_entry_selects_the_sturdy_and_a_cutoff_the_frail(entry, cutoff):
    plan = cr.plans.Truncated(np.full(20_000, entry), cutoff=cutoff)
    ages = FRAIL.simulate(plan, **UNLIKE, rng=0).time
    low, high = LOMAX.cdf([entry, cutoff or np.inf])
    assert stats.kstest(LOMAX.cdf(ages), stats.uniform(low, high - low).cdf).pvalue > 0.01


def test_selection_allows_for_each_units_entry_and_covariates():
    truth = cr.IndependentRisks(cr.Exponential(), "x").at(rate={"a": 2}, effect={"a": {"x": 1}})
    x, entry = np.tile([0, 1, -1], 2000), np.tile([0, 2], 3000)
    plan, units = cr.plans.Truncated(entry), pd.DataFrame({"x": x})
    ages = truth.simulate(plan, covariates=units, **UNLIKE, rng=0).time
    left = LOMAX.sf(ages * np.exp(x)) / LOMAX.sf(entry * np.exp(x))
    assert stats.kstest(left, "uniform").pvalue > 0.01


def test_units_that_are_almost_never_seen_are_refused():
    with pytest.raises(cr.EstimationError, match="so few units reach their entry age"):
        FRAIL.simulate(cr.plans.Truncated(np.full(10_000, 1e9)), **UNLIKE, rng=0)


def test_inspections_find_the_lomax_fractions():
    data = FRAIL.simulate(cr.plans.Inspected(5000, [1, 2]), **UNLIKE, rng=0)
    found = [np.sum((data.time == age) & (data.cause == "a")) for age in (1, 2)]
    expected = 5000 * np.diff(LOMAX.cdf([0, 1, 2, np.inf]))
    assert stats.chisquare([*found, data.counts["censored"]], expected).pvalue > 0.01


def test_removals_take_units_at_random():
    """Then the Lomax's own cumulative hazard makes the spacings unit exponentials."""
    waits = []
    for data in samples(FRAIL, cr.plans.BinomialRemovals(12, 4, 0.4), 1500, **UNLIKE):
        (ages,) = failure_ages(data, 4)
        at_risk = [data.count[data.time >= age].sum() for age in ages]
        waits.append(at_risk * np.diff(-LOMAX.logsf(ages), prepend=0))
    assert stats.kstest(waits, stats.expon.cdf).pvalue.min() > 0.005


@pytest.mark.parametrize("plan", [4000, cr.plans.Progressive([1] + [0] * 3999)], ids=type)
def test_a_unit_fails_from_its_own_causes(plan):
    """A short life is more likely to belong to a unit whose steep cause has a high rate."""
    model = cr.IndependentRisks({"a": cr.Exponential(), "b": cr.Weibull(shape=3)})
    data = model.at(rate={"a": 0.3, "b": 0.5}).simulate(plan, **UNLIKE, rng=0)
    rng = np.random.default_rng(1)
    a, b = (rng.exponential(size=4000) / rng.gamma(mean, size=4000) for mean in (0.3, 0.5))
    b **= 1 / 3
    assert stats.binomtest(data.counts["a"], 4000, np.mean(a < b)).pvalue > 0.001
    assert stats.ks_2samp(data.time[data.cause == "a"], a[a < b]).pvalue > 0.01
    assert stats.ks_2samp(data.time[data.cause == "b"], b[b < a]).pvalue > 0.01


@pytest.mark.parametrize("baseline", [cr.Weibull(), cr.Lognormal(), cr.Lindley()], ids=repr)
def test_vanishing_heterogeneity_leaves_the_model_itself(baseline):
    shape = {"shape": 1.5} if baseline.shape_domain else {}
    truth = cr.LoadSharing(baseline).at(shape, rate=0.7, load_factor=1.6)
    plan = cr.plans.Sequential(5, 4, 400)
    data = truth.simulate(plan, heterogeneity=1e-9, among="components", rng=0)
    waits = cr.diagnostics.spacings(truth, data=data).reshape(-1, 4)
    assert stats.kstest(waits, stats.expon.cdf).pvalue.min() > 0.005


def test_components_that_never_fail_are_censored_at_the_end():
    truth = cr.LoadSharing(cr.Gompertz(shape=-1)).at(rate=1, load_factor=1)
    data = truth.simulate(cr.plans.Sequential(3, 3, 1000, end=50), **UNLIKE, rng=0)
    assert data.units == 3000
    assert stats.binomtest(data.counts["censored"], 3000, 1 / 2).pvalue > 0.01  # E exp(−rate)
    with pytest.raises(cr.EstimationError, match="would never end"):
        truth.simulate(cr.plans.Sequential(3, 3, 100), **UNLIKE, rng=0)


def test_among_matters_only_with_heterogeneity_and_is_checked():
    plain = FRAIL.simulate(5, rng=0).time
    assert np.array_equal(FRAIL.simulate(5, among="components", rng=0).time, plain)
    for run in (FRAIL.simulate, lambda *plan, **named: cr.study(FRAIL, *plan, **named)):
        with pytest.raises(ValueError, match="among must be one of 'systems', 'components'"):
            run(5, heterogeneity=1, among="units")
