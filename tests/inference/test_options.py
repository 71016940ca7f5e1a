"""Tables and curves pass on the level, the method and the cause that were asked for."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import crlib as cr

MODEL = cr.MarshallOlkin(cr.Weibull(shape=2))
DATA = cr.LifeData([1, 2, 3], ["a", "b", "both"], count=[5, 3, 1])  # the sum of t² is 26
FIT, POST, TOTAL = MODEL.fit(DATA), MODEL.posterior(DATA), stats.gamma(9, scale=1 / 26)


@pytest.mark.parametrize(("method", "form"), [("wald", lambda x: 1 + x), ("log", np.exp)])
def test_the_summary_of_a_fit_has_the_method_and_level_asked_for(method, form):
    ends = form(np.array(stats.norm.interval(0.6)) / 3)
    row = FIT.summary(method, 0.6).loc["total_rate"]
    assert_allclose(row, 9 / 26 * np.r_[1, 1 / 3, ends], rtol=1e-6)


def test_a_bootstrap_interval_leaves_half_of_the_rest_in_each_tail():
    boot = FIT.bootstrap(1000, rng=0)
    values, row = np.sort(boot.values("total_rate")), boot.summary(level=0.5).loc["total_rate"]
    assert boot.interval("total_rate", level=0.5) == (values[249], values[749])
    spread = stats.tstd(values)
    assert_allclose(row, [9 / 26, values.mean() - 9 / 26, spread, values[249], values[749], 0])


def test_a_bootstrap_follows_the_plan_that_it_is_given():
    values = FIT.bootstrap(1000, plan=40, rng=0).values("total_rate")
    assert stats.kstest(values, stats.invgamma(40, scale=40 * 9 / 26).cdf).pvalue > 0.01


def test_the_summary_of_a_posterior_has_the_kind_and_level_asked_for():
    *middles, low, high = POST.summary("hpd", 0.6).loc["total_rate"]
    assert_allclose(middles, [TOTAL.mean(), TOTAL.std(), TOTAL.median()], rtol=1e-5)
    assert_allclose(TOTAL.cdf(high) - TOTAL.cdf(low), 0.6, rtol=1e-5)
    assert_allclose(TOTAL.pdf(low), TOTAL.pdf(high), rtol=1e-3)


def test_posterior_curves_are_those_of_the_cause_asked_for():
    t, share = np.array([0.5, 2]), 5.5 / 10.5
    assert_allclose(POST.hazard(t), 2 * t * 9 / 26, rtol=1e-6)
    assert_allclose(POST.hazard(t, "a"), share * 2 * t * 9 / 26, rtol=1e-6)
    assert_allclose(POST.incidence(t, "a"), share * (1 - (1 + t**2 / 26) ** -9), rtol=1e-6)


def test_e_posterior_risks_are_variances_averaged_over_the_hyperprior():
    post, middles = MODEL.posterior(DATA, cr.priors.e_bayes(10)), (np.arange(200) + 0.5) / 200
    a, b = middles[:, None] + np.array([5, 3, 1])[:, None, None], 10 * middles + 26

    def average(x):
        return x.mean(axis=(1, 2))

    rates = average(a / b**2)
    exact = {
        "total_rate": rates.sum(),
        cr.Hazard(1.5): 3**2 * rates.sum(),
        cr.Hazard(1.5, "b"): 3**2 * rates[1],
        cr.Survival(2): average((1 + 8 / b) ** -a).prod() - average((1 + 4 / b) ** (-2 * a)).prod(),
    }
    assert_allclose([post.e_risk(quantity) for quantity in exact], list(exact.values()), rtol=1e-5)


def test_a_profile_interval_has_the_level_asked_for():
    ratio = np.array(FIT.interval("total_rate", level=0.6)) * 26 / 9
    assert_allclose(18 * (ratio - 1 - np.log(ratio)), stats.chi2.ppf(0.6, 1), rtol=1e-5)


def test_a_risk_is_the_mean_of_the_loss_asked_for():
    median, linex = TOTAL.median(), 9 * np.log1p(2 / 26) / 2
    exact = {
        "absolute": TOTAL.expect(lambda x: abs(x - median)),
        cr.Linex(2): TOTAL.expect(lambda x: np.expm1(2 * (linex - x)) - 2 * (linex - x)),
    }
    for loss, risk in exact.items():
        assert_allclose(POST.risk("total_rate", loss), risk, rtol=1e-4)


def test_gibbs_follows_gamma_priors_and_its_intervals_have_the_level_asked_for():
    prior = cr.priors.gamma_dirichlet(6, 20, 2, shape=cr.priors.Gamma(8, 5))
    post = cr.MarshallOlkin(cr.Weibull()).posterior(DATA, prior)
    draws = post.gibbs(600, burn_in=50, rng=0)
    for name in ("shape", "total_rate", "share[a]"):
        below = post.cdf(name, draws.chain_interval(name, level=0.6))
        assert_allclose(below, [0.2, 0.8], atol=4 * np.sqrt(0.16 / draws.ess(name)))
