"""The arithmetic of each check, on cases that can be worked by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import crlib as cr
from crlib import diagnostics

EXPONENTIAL, WEIBULL = cr.IndependentRisks(cr.Exponential()), cr.IndependentRisks(cr.Weibull())
COUNTED = cr.LifeData([0.3, 0.8, 1.1, 1.9, 2.4], [*"ababa"], count=[2, 1, 4, 3, 1])
WORN = cr.LifeData(np.linspace(10, 11, 30), "a")  # nothing like an exponential


def test_the_data_count_as_one_of_the_samples_behind_a_p_value():
    test = diagnostics.kolmogorov_smirnov(WEIBULL.fit(cr.datasets.appliances()), 39, rng=0)
    beyond = np.sum(test.simulated >= test.distance)
    assert 0 < beyond < 39
    assert test.p_value == (1 + beyond) / 40


def test_no_simulated_p_value_is_below_one_over_the_number_of_samples():
    simple, full = EXPONENTIAL.fit(WORN), WEIBULL.fit(WORN)
    assert diagnostics.kolmogorov_smirnov(simple, 19, rng=0).p_value == 1 / 20
    assert diagnostics.likelihood_ratio(simple, full, 19, rng=0).bootstrap_p_value == 1 / 20


def test_samples_with_no_estimate_are_left_out_of_a_p_value():
    fit = EXPONENTIAL.fit(cr.LifeData([0.6, 1], ["a", "censored"], count=[1, 5]))
    test = diagnostics.kolmogorov_smirnov(fit, 99, rng=0)
    lost = np.isnan(test.simulated).sum()
    assert test.p_value == (1 + np.sum(test.simulated >= test.distance)) / (100 - lost)
    assert test.notes == (f"{lost} simulated samples had no estimate, and are left out.",)


def test_a_sample_that_ties_with_the_data_is_at_least_as_extreme():
    """A single failure is always at 1 on the clock of its own fit."""
    fit = EXPONENTIAL.fit(cr.LifeData([3], "a"))
    assert diagnostics.kolmogorov_smirnov(fit, 99, rng=0).p_value == 1


def test_the_plain_p_value_counts_units_and_not_records():
    fit = EXPONENTIAL.fit(COUNTED)
    ages = np.repeat(COUNTED.time, COUNTED.count)
    ours = diagnostics.kolmogorov_smirnov(fit, 19, rng=0)
    plain = stats.kstest(ages, stats.expon(scale=ages.mean()).cdf)
    assert_allclose([ours.distance, ours.plain_p_value], [plain.statistic, plain.pvalue])


def test_the_distance_on_spacings_is_that_of_one_spacing_for_each_failure():
    fit = EXPONENTIAL.fit(cr.LifeData.progressive([1, 3, 4, 8], "a", [2, 0, 1, 3]))
    waits = np.array([10 * 1, 7 * 2, 6 * 1, 4 * 4])
    assert_allclose(diagnostics.spacings(fit), waits / waits.mean())
    ours = diagnostics.kolmogorov_smirnov(fit, 19, on="spacings", rng=0)
    plain = stats.kstest(waits / waits.mean(), "expon")
    assert_allclose([ours.distance, ours.plain_p_value], [plain.statistic, plain.pvalue])


def test_masking_thins_the_residuals_of_one_cause_and_not_those_of_all():
    truth = EXPONENTIAL.at(rate={"a": 2, "b": 3})
    data = cr.LifeData([1, 2, 3, 4], ["a", "b", "unknown", "censored"], count=[1, 2, 2, 7])
    assert_allclose(diagnostics.residuals(truth, "a", data=data).time, 3 / 5 * 2 * data.time)
    assert_allclose(diagnostics.residuals(truth, data=data).time, 5 * data.time)


def test_a_likelihood_ratio_has_a_degree_of_freedom_for_each_added_shape():
    simple, full = EXPONENTIAL.fit(COUNTED), WEIBULL.fit(COUNTED)
    test, gain = diagnostics.likelihood_ratio(simple, full), full.loglik - simple.loglik
    assert_allclose([test.df, test.statistic, test.p_value], [2, 2 * gain, np.exp(-gain)])


def test_the_load_factor_is_one_more_parameter():
    data = cr.datasets.carts_sequential()
    fits = EXPONENTIAL.fit(data), cr.LoadSharing(cr.Exponential()).fit(data)
    assert sorted(diagnostics.compare(fits)["parameters"]) == [1, 2]


def test_akaike_weights_are_likelihoods_that_pay_a_factor_of_e_for_each_parameter():
    fits = {"simple": EXPONENTIAL.fit(COUNTED), "full": WEIBULL.fit(COUNTED)}
    odds = np.exp(fits["full"].loglik - fits["simple"].loglik - 2)
    weights = diagnostics.compare(fits)["weight"]
    assert_allclose(weights[["simple", "full"]], np.array([1, odds]) / (1 + odds))


def test_a_predictive_p_value_counts_a_tie_as_half():
    """Under Jeffreys' prior, the failures from one cause among three new ones are beta-binomial."""
    model = cr.MarshallOlkin(cr.Exponential())
    post, law = model.posterior(cr.LifeData([1, 2, 3], [*"aab"])), stats.betabinom(3, 2.5, 2)
    check = diagnostics.predictive_check(post, lambda data: np.sum(data.cause == "a"), 2000, rng=0)
    assert abs(check.p_value - (law.sf(2) + law.pmf(2) / 2)) < 4 * 0.5 / 2000**0.5


def test_each_repeat_from_a_posterior_has_its_own_draw_of_the_parameters():
    """An exponential whose rate is Gamma(1, rate 3) is a Lomax."""
    post = EXPONENTIAL.posterior(cr.LifeData([3], "a"))
    ages = [data.time[0] for data in diagnostics.replicate(post, 1500, rng=0)]
    assert stats.kstest(ages, stats.lomax(1, scale=3).cdf).pvalue > 0.01


def test_repeats_are_rounded_to_the_nearest_step_after_entry():
    fit = EXPONENTIAL.fit(cr.LifeData([1, 2, 4], "a", entry=[0, 1, 2], count=[20] * 3))
    exact, rounded = (diagnostics.replicate(fit, 1, resolution=r, rng=0)[0] for r in (None, 0.5))
    assert rounded.time == pytest.approx(
        np.maximum(np.round(2 * exact.time) / 2, exact.entry + 0.5)
    )


def test_the_samples_of_a_test_are_rounded_too():
    """Rounded to a step beyond them all, the ages tie, at 1 on the clock of their refit."""
    test = diagnostics.kolmogorov_smirnov(EXPONENTIAL.fit(COUNTED), 19, resolution=100, rng=0)
    assert_allclose(test.simulated, 1 - np.exp(-1))


def test_failures_that_share_a_record_have_spacings_of_zero():
    data = cr.LifeData([1, 3], "a", count=[3, 2])
    found = diagnostics.spacings(EXPONENTIAL.at(rate={"a": 1}), data=data)
    assert_allclose(found, [5, 0, 0, 4, 0])


def test_units_censored_at_a_failure_were_at_risk_of_it():
    """Kaplan–Meier falls from 1 to 3/5, and not to 1/3, where the fit is at exp(−3/13)."""
    fit = EXPONENTIAL.fit(cr.LifeData([1, 1, 9], ["censored", "a", "a"], count=[2, 2, 1]))
    test = diagnostics.kolmogorov_smirnov(fit, 99, rng=0)
    assert test.distance == pytest.approx(1 - np.exp(-3 / 13))


@pytest.mark.parametrize("on", ["residuals", "spacings"])
def test_a_predictive_check_measures_data_and_repeats_in_the_same_way(on):
    """The prior leaves no doubt that the rate is 1."""
    prior = cr.priors.independent(rate=cr.priors.Gamma(1e8, 1e8))
    post = EXPONENTIAL.posterior(cr.LifeData([0.2, 0.5, 1.1, 1.3], "a"), prior)
    check = diagnostics.predictive_check(post, on, 10, rng=0)

    def distance(data):
        ages = np.sort(data.time)
        values = ages if on == "residuals" else [4, 3, 2, 1] * np.diff(ages, prepend=0)
        return stats.kstest(values, "expon").statistic

    repeats = diagnostics.replicate(post, 10, rng=0)
    assert_allclose(check.observed, distance(post.data), atol=1e-3)
    assert_allclose(check.simulated, [distance(data) for data in repeats], atol=1e-3)
