"""Posteriors with dozens of groups, some with no failures, against quadrature."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special

import crlib as cr
from crlib.priors import Uniform, vague, weak

SITES, END = 30, 300


def fleet(seed, end=END):
    rng, site = np.random.default_rng(seed), np.repeat(range(SITES), 30)
    lives = (
        1000 * (rng.exponential(size=len(site)) / np.exp(rng.normal(0, 0.7, SITES)[site])) ** 0.5
    )
    ages, which = np.unique(np.c_[np.minimum(lives, end), site], axis=0, return_counts=True)
    causes = np.where(ages[:, 0] < end, "f", "censored")
    return cr.LifeData(ages[:, 0], causes, count=which, covariates={"site": ages[:, 1].astype(int)})


def weibull_on_hazard(log_t, failed, shape, group):
    log_cumulative = group + shape * log_t
    return failed * (np.log(shape) + log_cumulative) - np.exp(log_cumulative)


def weibull_on_time(log_t, failed, shape, group):
    return weibull_on_hazard(log_t, failed, shape, shape * group)


def lognormal_on_time(log_t, failed, shape, group):
    z = (log_t + group) / shape
    return -(z**2) / 2 - np.log(shape) if failed else special.log_ndtr(-z)


#: The model; its log-likelihood; the weak prior's spread; the power of the shape in vague().
MODELS = {
    "Weibull on the hazard": (cr.Weibull(), "hazard", weibull_on_hazard, 10, -1),
    "Weibull on time": (cr.Weibull(), "time", weibull_on_time, 5, 0),
    "lognormal on time": (cr.Lognormal(), "time", lognormal_on_time, 5, -1),
}


def by_quadrature(data, loglik, spread, power, shapes):
    """Return the shape's distribution function, and each site's mean parameter.

    The ``shapes`` are evenly spaced in their log. For groups of one size, the prior is that of
    independent normals about a mean that has a flat prior.
    """
    group = -2 + np.sinh(np.linspace(-6.5, 3, 400))
    means = np.linspace(-90, 50, 71)
    prior = np.exp(-((group[:, None] - means) ** 2) / (2 * SITES * spread**2))
    prior *= np.gradient(group)[:, None]
    logs = np.zeros((SITES, len(shapes), len(group)))
    records = zip(data.time, data.cause, data.count, data.covariates["site"], strict=True)
    for t, cause, count, site in records:
        logs[site] += count * loglik(
            np.log(t / data.time.max()), cause == "f", shapes[:, None], group
        )
    each = np.exp(logs - logs.max(axis=(1, 2), keepdims=True))
    masses = each @ prior
    joint = special.softmax(np.log(masses).sum(axis=0) + (power + 1) * np.log(shapes)[:, None])
    below = integrate.cumulative_simpson(joint.sum(axis=1), initial=0)
    return below / below[-1], ((each * group) @ prior / masses * joint).sum(axis=(1, 2))


@pytest.mark.parametrize(
    ("name", "seed", "end"),
    [
        *((name, 0, END) for name in MODELS),
        *(("Weibull on the hazard", seed, end) for seed in (1, 2) for end in (END, 170)),
    ],
)
def test_thirty_sites_agree_with_quadrature(name, seed, end):
    baseline, effect, *rest = MODELS[name]
    data, shapes = fleet(seed, end), np.geomspace(0.5, 6, 81)
    assert len(set(data.covariates["site"][data.cause == "f"])) < SITES
    post = cr.IndependentRisks(baseline, "C(site)", effect).posterior(data, vague())
    below, means = by_quadrature(data, *rest, shapes)
    assert_allclose(post.cdf("shape[f]", shapes), below, atol=0.02)
    for site in range(1, SITES):
        term = f"effect[f, C(site)={site}]"
        wanted = (means[site] - means[0]) * (1 if effect == "hazard" else -1)
        assert abs(post.mean(term) - wanted) < 0.05 * post.std(term)


def test_draws_follow_the_default_posterior_of_thirty_sites():
    post = cr.IndependentRisks(cr.Weibull(), "C(site)").posterior(fleet(0))
    draws = post.draws(2000, rng=0)
    for name in post.names[2:]:
        assert abs(draws.mean(name) - post.mean(name)) < 4 * post.std(name) / np.sqrt(2000)


def test_a_flat_prior_is_refused_and_a_group_with_no_failures_is_named():
    data = cr.LifeData(
        [1, 2, 2, 3, 3, 3], ["f"] * 4 + ["censored"] * 2, covariates={"lot": list("aabbcc")}
    )
    with pytest.raises(cr.EstimationError, match=r"improper.*lot=c\] approaches -inf"):
        cr.IndependentRisks(cr.Weibull(), "lot").posterior(data, weak(effect=Uniform()))
