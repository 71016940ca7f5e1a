"""Checks must hold their level when the model is right, and notice when it is wrong."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import crlib as cr
from crlib import diagnostics

WEIBULL, EXPONENTIAL = cr.MarshallOlkin(cr.Weibull()), cr.MarshallOlkin(cr.Exponential())
SHOCKS = WEIBULL.at(shape=2, rate={"a": 0.5, "b": 0.3, "both": 0.2})
LOADED = cr.LoadSharing(cr.Weibull()).at(rate=1, shape=2, load_factor=1.3)
LATE = cr.plans.Truncated(np.linspace(0, 0.8, 40), np.linspace(0, 0.8, 40) + 1)


def test_distance_and_plain_p_value_are_scipys():
    fit = WEIBULL.fit(cr.datasets.retinopathy())
    ours = diagnostics.kolmogorov_smirnov(fit, 2000, rng=0)
    plain = stats.kstest(fit.data.time, lambda t: 1 - fit.survival(t))
    assert_allclose([ours.distance, ours.plain_p_value], [plain.statistic, plain.pvalue])


def test_bootstrap_p_value_is_scipys_for_a_complete_sample():
    data = cr.datasets.carts_first_failures()
    ours = diagnostics.kolmogorov_smirnov(EXPONENTIAL.fit(data), 9999, rng=0)
    peer = stats.goodness_of_fit(
        stats.expon, data.time, known_params={"loc": 0}, statistic="ks", rng=0
    )
    assert abs(ours.p_value - peer.pvalue) < 4 * np.sqrt(2 * 0.25 / 9999)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("truth", "plan", "options"),
    [
        (SHOCKS, LATE, {}),
        (SHOCKS, cr.plans.BinomialRemovals(40, 25, 0.2), {"cause": "a"}),
        (LOADED, cr.plans.Sequential(8, 6, 4), {"on": "spacings"}),
    ],
)
def test_bootstrap_p_values_are_uniform_and_plain_ones_are_not(truth, plan, options):
    rng = np.random.default_rng(0)
    fits = [truth.model.fit(truth.simulate(plan, rng=rng)) for _ in range(150)]
    tests = [diagnostics.kolmogorov_smirnov(fit, 99, rng=rng, **options) for fit in fits]
    assert stats.kstest([test.p_value for test in tests], "uniform").pvalue > 0.01
    assert stats.kstest([test.plain_p_value for test in tests], "uniform").pvalue < 0.01


@pytest.mark.parametrize("cause", [None, "1"])
def test_distance_with_late_entry_is_that_from_kaplan_meier(cause):
    fit = EXPONENTIAL.fit(cr.datasets.transformers())
    data, steps = fit.data, cr.kaplan_meier(fit.data, cause)
    before, after = steps.survival(data.time - 1e-9), steps.survival(data.time)
    model = np.exp(-fit.cumulative_hazard(data.time, cause))
    at_risk = np.array([np.sum((data.entry < t) & (t <= data.time)) for t in data.time])
    gaps = np.minimum(1, at_risk / (data.units * before)) * [before - model, after - model]
    found = diagnostics.kolmogorov_smirnov(fit, 19, cause=cause, rng=0).distance
    assert found == pytest.approx(np.abs(gaps).max())


def test_a_thin_censored_tail_neither_hides_a_fault_nor_invents_one():
    data = cr.datasets.hiv()
    constant, ageing = (cr.IndependentRisks(b).fit(data) for b in (cr.Exponential(), cr.Weibull()))
    assert diagnostics.kolmogorov_smirnov(constant, 199, cause="AIDS", rng=0).p_value < 0.01
    assert diagnostics.kolmogorov_smirnov(ageing, 199, cause="SI", rng=0).distance < 0.1


def test_a_wrong_model_is_noticed():
    data = cr.datasets.transformers()
    assert (
        diagnostics.kolmogorov_smirnov(EXPONENTIAL.fit(data), 500, resolution=1, rng=0).p_value
        < 0.05
    )
    post = EXPONENTIAL.posterior(SHOCKS.simulate(100, rng=0))
    assert diagnostics.predictive_check(post, size=300, rng=0).p_value < 0.01
    assert (
        diagnostics.predictive_check(WEIBULL.posterior(post.data), size=300, rng=0).p_value > 0.05
    )


def test_spacings_are_independent_unit_exponentials():
    data = LOADED.simulate(cr.plans.Sequential(8, 5, 400), rng=0)
    gaps = diagnostics.spacings(LOADED, data=data).reshape(400, 5)
    assert stats.kstest(gaps, "expon").pvalue.min() > 0.002
    assert np.abs(np.corrcoef(gaps.T) - np.eye(5)).max() < 4 / 20
    ages = data.time[data.cause == "failure"].reshape(400, 5)
    j = np.arange(1, 6)
    assert_allclose(gaps, (9 - j) * 1.3**j * np.diff(ages**2, prepend=0), atol=1e-9)


def test_residuals_are_the_hazard_met_under_watch():
    data = SHOCKS.simulate(LATE, rng=0)
    residuals = diagnostics.residuals(SHOCKS, "a", data=data)
    assert_allclose(residuals.time, 0.5 * (data.time**2 - data.entry**2))
    assert np.array_equal(residuals.cause == "failure", data.cause == "a")


def test_aic_counts_free_parameters():
    data = cr.datasets.hiv()
    fits = {"one": EXPONENTIAL.fit(data), "two": cr.IndependentRisks(cr.Weibull()).fit(data)}
    table = diagnostics.compare(fits)
    assert_allclose(table["aic"], [8 - 2 * fits["two"].loglik, 4 - 2 * fits["one"].loglik])
    assert table["weight"].sum() == pytest.approx(1)


def test_likelihood_ratio_bootstrap_agrees_with_chi_squared_in_a_large_sample():
    data = EXPONENTIAL.at(rate={"a": 1, "b": 1}).simulate(300, rng=3)
    test = diagnostics.likelihood_ratio(EXPONENTIAL.fit(data), WEIBULL.fit(data), 2000, rng=0)
    assert test.df == 1
    assert abs(test.p_value - test.bootstrap_p_value) < 4 * 0.5 / 2000**0.5


def test_fits_that_cannot_be_compared_are_refused():
    eyes = cr.datasets.retinopathy()
    fit = WEIBULL.fit(eyes)
    with pytest.raises(cr.EstimationError, match="same data"):
        diagnostics.compare(fit, WEIBULL.fit(cr.LifeData(eyes.time * 365, eyes.cause)))
    with pytest.raises(cr.EstimationError, match="not a special case"):
        diagnostics.likelihood_ratio(cr.MarshallOlkin(cr.Gompertz()).fit(eyes), fit)
    with pytest.raises(cr.EstimationError, match="simpler fit first"):
        diagnostics.likelihood_ratio(fit, EXPONENTIAL.fit(eyes))
