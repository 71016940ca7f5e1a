"""Samplers and reweighting on masked, counted and removed units, against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import crlib as cr
from crlib.priors import Gamma, independent

EXPONENTIAL = cr.MarshallOlkin(cr.Exponential())
# Five masked failures, and an exposure of 20.
MASKED = cr.LifeData([1, 2, 3, 4], ["a", "b", "unknown", "censored"], [0, 1, 1, 0], [4, 2, 5, 1])


def assert_mean(draws, name, mean, sd):
    assert abs(draws.mean(name) - mean) < 4 * sd / np.sqrt(draws.ess(name)), name


def test_importance_weights_count_masked_failures():
    """The total is Gamma(11 + 1, 20), and the shares are Dirichlet(4½, 2½, ½)."""
    draws = EXPONENTIAL.posterior(MASKED, cr.priors.matching()).importance(20_000, rng=0)
    laws = {"total_rate": stats.gamma(12, scale=1 / 20), "share[a]": stats.beta(4.5, 3)}
    for name, law in laws.items():
        assert_mean(draws, name, law.mean(), law.std())


@pytest.mark.parametrize("kind", [cr.MarshallOlkin, cr.IndependentRisks])
def test_reweighting_counts_masked_failures(kind):
    """Each way of sharing out the masked failures gives independent gammas. Mix them."""
    laws = {"a": Gamma(2, 1), "b": Gamma(1, 15)}
    laws |= {"both": Gamma(1, 5)} if kind is cr.MarshallOlkin else {}
    post, size = kind(cr.Exponential()).posterior(MASKED, independent(rate=laws)), len(laws)
    ways = np.array([way for way in np.ndindex((6,) * size) if sum(way) == 5])
    a, b = ways + np.array([6, 3, 1])[:size], np.array([21, 35, 25])[:size]
    logs = special.gammaln(a) - a * np.log(b) - special.gammaln(ways + 1)
    weights = special.softmax(logs.sum(axis=1))
    means = weights @ (a / b)
    sds = np.sqrt(weights @ (a * (a + 1) / b**2) - means**2)
    draws = post.draws(4000, rng=0)
    for cause, mean, sd in zip(laws, means, sds, strict=True):
        name = f"rate[{cause}]"
        assert_allclose([post.mean(name), post.std(name)], [mean, sd], atol=0.01 * sd)
        assert_mean(draws, name, mean, sd)


def test_every_summary_of_weighted_draws_uses_the_weights():
    """The posterior is Gamma(6, 12), and the proposal, Gamma(4½, 4), has twice its mean."""
    post = EXPONENTIAL.posterior(cr.LifeData([1], "a", count=[4]), independent(rate=Gamma(2, 8)))
    draws, law = post.importance(20_000, rng=0), stats.gamma(6, scale=1 / 12)
    p, noise = np.array([0.2, 0.5, 0.8]), 4 * 0.5 / np.sqrt(draws.ess("rate[a]"))
    assert_allclose(draws.cdf("rate[a]", law.ppf(p)), p, atol=noise)
    assert_allclose(law.cdf(draws.quantile("rate[a]", p)), p, atol=noise)
    assert_allclose(draws.density("rate[a]", law.ppf(p)), law.pdf(law.ppf(p)), rtol=0.1)


def test_gibbs_allows_for_counts_censoring_and_masking():
    data = cr.LifeData(MASKED.time / 2, MASKED.cause, count=MASKED.count)
    post = cr.MarshallOlkin(cr.Weibull()).posterior(data)
    draws = post.gibbs(600, burn_in=50, rng=0)
    for name in ("shape", "total_rate", "share[a]"):
        assert_mean(draws, name, post.mean(name), post.std(name))


@pytest.mark.parametrize(
    ("method", "options"),
    [("metropolis", {"size": 1000, "burn_in": 100}), ("importance", {}), ("draws", {})],
    ids=["metropolis", "importance", "draws"],
)
def test_samplers_learn_the_removal_probability(method, options):
    """Three trials removed a unit and eleven did not, and the exposure is 25."""
    post = EXPONENTIAL.posterior(cr.LifeData.progressive([1, 2, 3], "a", [2, 1, 5]))
    draws = getattr(post, method)(rng=0, **options)
    laws = {"removal_probability": stats.beta(4, 12), "rate[a]": stats.gamma(3, scale=1 / 25)}
    for name, law in laws.items():
        assert_mean(draws, name, law.mean(), law.std())


def test_expected_information_counts_units_and_not_records():
    data = cr.LifeData([1, 2, 3], [*"aba"], entry=[0, 0.5, 0.5], count=[2, 3, 5])
    rates = np.array([7, 3]) / 19
    found = cr.IndependentRisks(cr.Exponential()).fit(data).information("expected")
    assert_allclose(found, np.diag(10 / (rates * rates.sum())), rtol=1e-6, atol=1e-6)
