"""Posteriors whose shape and rate are both tabulated."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import crlib as cr
from crlib.inference.bayes._density import BlockDensity
from crlib.inference.bayes._tabulated import TabulatedDensity
from crlib.priors import Gamma, independent

AGES = np.array([0.3, 0.7, 1.1, 1.6, 2.4])


@pytest.mark.parametrize("failures", [0, 1, 5])
@pytest.mark.parametrize(
    ("baseline", "law"), [(cr.LogLogistic, stats.fisk), (cr.Lognormal, stats.lognorm)]
)
def test_a_rate_with_a_gamma_prior_has_finite_moments(baseline, law, failures):
    shape, rate = np.geomspace(1e-4, 30, 150)[:, None], np.geomspace(1e-6, 30, 400)
    with np.errstate(all="ignore"):
        terms = [law.logpdf(t, shape, 0, 1 / rate) for t in AGES[:failures]]
        terms += [law.logsf(t, shape, 0, 1 / rate) for t in AGES[failures:]]
    weights = special.softmax(sum(terms) + 2 * np.log(shape) - shape + np.log(rate) - rate)
    mean, square = (weights.sum(axis=0) @ rate**k for k in (1, 2))
    data = cr.LifeData(AGES, ["failure"] * failures + ["censored"] * (5 - failures))
    prior = independent(rate=Gamma(1, 1), shape=Gamma(2, 1))
    post = cr.IndependentRisks(baseline()).posterior(data, prior)
    found = post.mean("rate[failure]"), post.std("rate[failure]")
    assert_allclose(found, [mean, np.sqrt(square - mean**2)], rtol=1e-4)


def test_a_large_lognormal_sample_is_exact_on_a_small_table(monkeypatch):
    nodes, density = [], BlockDensity.__call__

    def counted(self, x):
        nodes.append(np.broadcast(*x).size)
        return density(self, x)

    monkeypatch.setattr(BlockDensity, "__call__", counted)
    logs = np.random.default_rng(0).normal(7, 1, 1000)
    post = cr.IndependentRisks(cr.Lognormal()).posterior(cr.LifeData(np.exp(logs), "a"))
    median = stats.t(999, logs.mean(), stats.sem(logs)).interval(0.95)
    variance = stats.invgamma(999 / 2, scale=1000 * logs.var() / 2).interval(0.95)
    assert_allclose(post.interval(cr.Life(0.5)), np.exp(median), rtol=1e-6)
    assert_allclose(post.interval("shape[a]"), np.sqrt(variance), rtol=1e-6)
    assert sum(nodes) < 30_000


@pytest.mark.parametrize("overflow", [np.inf, np.nan])
def test_an_overflow_is_not_taken_for_the_peak(overflow):
    with np.errstate(all="ignore"):
        table = TabulatedDensity(lambda x: np.where(x < 30, -(x**2) / 2, overflow), (-40, 40))
        assert_allclose(table.inverse()(special.logit(0.975)), special.ndtri(0.975), rtol=1e-6)
