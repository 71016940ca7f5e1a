"""Seven baselines of a user's own, through every kind of inference, against SciPy's versions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

import crlib as cr
from tests.baselines.textbook import (
    SEVEN,
    Burr,
    Chen,
    Gamma,
    GeneralisedExponential,
    InverseWeibull,
    Kumaraswamy,
    Lomax,
    ScipyGamma,
)

IR, DROP = cr.IndependentRisks, stats.chi2.ppf(0.95, 1) / 2
UNIT_GAMMAS = cr.priors.independent(rate=cr.priors.Gamma(1, 1), shape=cr.priors.Gamma(1, 1))
each = pytest.mark.parametrize("family", SEVEN)


def sample(family, size=20, scale=1.0, truth=None):
    """Return lives at even quantiles, censored at the 85th percentile."""
    law = family().law(*(truth or family.TRUTH))
    lives, end = law.ppf((np.arange(size) + 0.5) / size), law.ppf(0.85)
    return cr.LifeData(scale * np.minimum(lives, end), np.where(lives < end, "w", "censored"))


def at(family, rate, shape):
    return IR(family()).at(rate={"w": rate}, shape={"w": shape})


def loglik(family, data, rate, shape):
    with np.errstate(all="ignore"):
        law = family().law(np.expand_dims(rate, -1), np.expand_dims(shape, -1))
        terms = np.where(data.cause == "w", law.logpdf(data.time), law.logsf(data.time))
    return np.nan_to_num(terms, nan=-1e9, neginf=-1e9).sum(axis=-1)


def profile(family, data, shape, rate):
    """Return the greatest log-likelihood at a shape, and its rate, by zooming in on a grid."""
    for width in 30 / 20.0 ** np.arange(5):
        rates = rate * np.exp(np.linspace(-width, width, 61))
        values = loglik(family, data, rates, shape)
        rate = rates[values.argmax()]
    return values.max(), rate


@pytest.mark.parametrize(
    ("family", "scale"),
    [(family, 1) for family in [*SEVEN, ScipyGamma]]
    + [(family, 1e8) for family in (Gamma, GeneralisedExponential, Chen, Lomax, InverseWeibull)]
    + [(family, 1e-6) for family in (Gamma, Lomax, InverseWeibull)],
)
def test_the_maximum_and_the_profile_limits(family, scale):
    fit = IR(family()).fit(data := sample(family, 40, scale))
    shape, rate = fit.params["shape[w]"], fit.params["rate[w]"]
    top, best = profile(family, data, shape, rate)
    assert_allclose([fit.loglik, rate], [top, best], rtol=1e-4)
    assert all(profile(family, data, shape * step, rate)[0] < top for step in (0.999, 1.001))
    for end in fit.interval("shape[w]"):
        assert top - profile(family, data, end, rate)[0] == pytest.approx(DROP, abs=1e-5)


@each
def test_the_posterior(family):
    post = IR(family()).posterior(data := sample(family, 12), UNIT_GAMMAS)
    shape, rate = np.geomspace(0.02, 30, 110)[:, None], np.geomspace(0.005, 30, 110)
    logs = loglik(family, data, rate, shape) + np.log(rate * shape) - rate - shape
    mass = np.exp(logs - logs.max()) / np.exp(logs - logs.max()).sum()
    survival = family().law(rate, shape).sf(0.6)
    assert_allclose(
        [post.mean(x) for x in ("shape[w]", "rate[w]", cr.Survival(0.6))],
        [(mass * x).sum() for x in (shape, rate, survival)],
        rtol=1e-4,
    )


@each
def test_the_forecast_and_the_mean_life(family):
    law, truth = family().law(*family.TRUTH), at(family, *family.TRUTH)
    ages, more = law.ppf([0.2, 0.9]), law.ppf(0.4)
    forecast = truth.forecast(more, data=cr.LifeData(ages, "censored", count=[70, 30]))
    assert_allclose(forecast.mean, (1 - law.sf(ages + more) / law.sf(ages)) @ [70, 30])
    mean = integrate.quad(law.sf, 0, 20 if family is Chen else law.support()[1])[0]
    assert_allclose(truth.value(cr.MeanLife()), mean, rtol=1e-6)


@each
def test_a_study(family):
    rules = {"MLE": cr.estimators.MLE("log"), "Bayes": cr.estimators.Bayes(UNIT_GAMMAS)}
    study = cr.study(at(family, *family.TRUTH), 60, rules, 4, quantities="shape[w]", rng=1)
    lives = np.concatenate([study.data(run).time for run in range(4)])
    assert stats.kstest(lives, family().law(*family.TRUTH).cdf).pvalue > 0.01
    assert not study.notes
    data = study.data(3)
    best = optimize.minimize(
        lambda x: -loglik(family, data, *np.exp(x)), np.log(family.TRUTH), method="Nelder-Mead"
    )
    assert_allclose(study.values("MLE", "shape[w]").estimate[3], np.exp(best.x[1]), rtol=1e-3)
    exact = IR(family()).posterior(data, UNIT_GAMMAS).mean("shape[w]")
    assert_allclose(study.values("Bayes", "shape[w]").estimate[3], exact, rtol=3e-3)


@pytest.mark.parametrize(
    ("family", "rate", "shape"),
    [(InverseWeibull, 2, 0.9), (InverseWeibull, 2, 1.1), (Burr, 0.2, 3), (Burr, 0.4, 3)],
)
def test_a_mean_life_allows_for_a_tail_that_the_formula_cuts_off(family, rate, shape):
    index = shape * (rate if family is Burr else 1)
    mean = family().law(rate, shape).mean() if index > 1 else np.inf
    assert_allclose(at(family, rate, shape).value(cr.MeanLife()), mean, rtol=1e-4)


def test_a_shape_that_is_a_time_has_a_weak_prior_that_is_free_of_units():
    hours, seconds = (
        IR(Lomax()).posterior(sample(Lomax, scale=c), cr.priors.weak()).interval("shape[w]")
        for c in (1, 3600)
    )
    assert_allclose(np.multiply(hours, 3600), seconds, rtol=1e-4)


def test_a_shape_of_a_million_is_not_taken_for_infinity():
    data = sample(GeneralisedExponential, truth=(1, 1e6))
    # With so large a shape, the generalised exponential is a Gumbel distribution.
    failed = data.cause == "w"
    place, scale = stats.gumbel_r.fit(stats.CensoredData.right_censored(data.time, ~failed))
    fit = IR(GeneralisedExponential()).fit(data)
    assert_allclose(np.log(fit.params["shape[w]"]), place / scale, rtol=1e-4)


def test_lives_stay_within_a_bounded_support():
    truth = at(Kumaraswamy, 0.3, 2)
    assert_allclose(truth.survival([0, 0.5, 1, 1.5, np.inf]), [1, 0.75**0.3, 0, 0, 0])
    assert_allclose(1 - truth.life(0.999), 1 - np.sqrt(1 - 1e-10), rtol=1e-3)
    assert truth.simulate(5000, rng=0).time.max() < 1
    fleet = cr.LifeData([0.5], "censored", count=[100])
    assert truth.forecast(0.6, data=fleet).mean == pytest.approx(100)


def test_two_causes_with_a_bounded_support():
    model = IR({"w": Kumaraswamy(), "e": cr.Exponential()})
    truth, law = model.at(rate={"w": 2, "e": 1}, shape={"w": 1.8}), Kumaraswamy.law(2, 1.8)
    chance = integrate.quad(lambda t: law.pdf(t) * np.exp(-t), 0, 1)[0]
    assert_allclose(truth.incidence([1.5, np.inf], "w"), chance, rtol=1e-6)
    assert np.mean(truth.simulate(4000, rng=0).cause == "w") == pytest.approx(chance, abs=0.025)
