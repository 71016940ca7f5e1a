"""A study's level, loss, masking and heterogeneity reach every estimator and measure."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import crlib as cr
from crlib.estimators import MLE, Bayes

ONE = cr.IndependentRisks(cr.Exponential()).at(rate={"a": 2.0})
Z = np.array(stats.norm.interval(0.6))


def ratios(estimator, runs=3, quantity="rate[a]"):
    """Return each estimate and 60% interval from nine units, over the maximum-likelihood rate."""
    study = cr.study(ONE, 9, {"x": estimator}, runs, quantities=[quantity], level=0.6, rng=0)
    means = [[study.data(run).time.mean()] for run in range(runs)]
    return study.values("x", quantity).to_numpy() * means


@pytest.mark.parametrize(("interval", "ends"), [("wald", 1 + Z / 3), ("log", np.exp(Z / 3))])
def test_normal_intervals_have_the_level_of_the_study(interval, ends):
    assert_allclose(ratios(MLE(interval)), [[1, *ends]] * 3, rtol=1e-5)


def test_profile_intervals_have_the_level_of_the_study():
    ends = ratios(MLE("profile"))[:, 1:]
    assert_allclose(18 * (ends - 1 - np.log(ends)), stats.chi2.ppf(0.6, 1), rtol=1e-5)


def test_bootstrap_intervals_have_the_level_of_the_study():
    below = stats.invgamma(9, scale=9).cdf(ratios(MLE("bootstrap", repeats=2000))[:, 1:])
    assert_allclose(below, [[0.2, 0.8]] * 3, atol=4 * (0.16 / 2000) ** 0.5)


@pytest.mark.parametrize("quantity", ["rate[a]", cr.Hazard(1)], ids=["on grids", "one by one"])
def test_bayes_estimates_have_the_loss_the_kind_and_the_level_asked_for(quantity):
    law = stats.gamma(9, scale=1 / 9)
    estimate, low, high = ratios(Bayes(loss=cr.Entropy(1), interval="hpd"), 3, quantity).T
    assert_allclose(estimate, 8 / 9, rtol=1e-3)
    assert_allclose(law.cdf(high) - law.cdf(low), 0.6, atol=2e-3)
    assert_allclose(law.pdf(low), law.pdf(high), rtol=1e-2)
    ends = ratios(Bayes(), 3, quantity)[:, 1:]
    assert_allclose(law.cdf(ends), [[0.2, 0.8]] * 3, atol=2e-3)


def test_a_bootstrap_masks_as_many_causes_as_the_study_does():
    """With three quarters of 400 causes lost, a share is as uncertain as one of 100."""
    truth = cr.MarshallOlkin(cr.Exponential()).at(rate={"a": 1, "b": 1})
    rules = {"x": MLE("bootstrap", repeats=300)}
    study = cr.study(truth, 400, rules, 4, quantities=["share[a]"], masking=0.75, rng=0)
    assert_allclose(study.summary()["length"], 2 * 1.96 * 0.5 / 100**0.5, rtol=0.15)


def test_heterogeneity_draws_each_run_a_gamma_rate():
    """An exponential whose rate is Gamma(1, rate ½) is a Lomax."""
    study = cr.study(ONE, 1, {"x": MLE(None)}, 1000, heterogeneity=2, rng=0)
    ages = 1 / study.values("x", "rate[a]")["estimate"]
    assert stats.kstest(ages, stats.lomax(1, scale=0.5).cdf).pvalue > 0.01


def test_each_measure_is_taken_over_the_runs_that_have_it():
    answers = iter([(1, 0, 3), (4, 3, 5), (3, 1, 2.5), 6, np.nan])
    row = cr.study(ONE, 2, {"x": lambda _: next(answers)}, 5, rng=0).summary().iloc[0]
    assert (row["missing"], row["missing_intervals"]) == (1, 2)
    errors = np.array([-1, 2, 1, 4])
    terms = {"bias": errors, "mae": abs(errors), "mse": errors**2}
    for name, values in (terms | {"coverage": [1, 0, 1], "length": [3, 2, 1.5]}).items():
        assert_allclose(row[[name, f"{name}_se"]], [np.mean(values), stats.sem(values)])
