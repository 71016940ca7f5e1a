"""Profile limits where the likelihood region is a long ridge, far from the origin."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import crlib as cr
from crlib.inference.likelihood import _maximum, _profile

DROP = stats.chi2.ppf(0.95, 1) / 2
END, CAUSE, X = np.array([[2, 2, 4, 3, 2, 3], [1, 0, 0, 1, 0, 1], [5, 4, 0, 3, 2, 1]])
SIX = cr.LifeData(END, np.array(["a", "b"])[CAUSE], after=END - 1, covariates={"x": X})
pytestmark = pytest.mark.filterwarnings("ignore:The answers depend on where")


@pytest.fixture(scope="module")
def fit():
    return cr.IndependentRisks(cr.LogLogistic(), formula="x").fit(SIX)


def loglik(theta):
    """Integrate each record's cause-specific density. Rows: log shape, log rate, effect."""
    log_shape, log_rate, effect = np.reshape(theta, (3, 2, 1, 1))
    nodes, weights = special.roots_legendre(64)
    t, gain = END[:, None] + (nodes - 1) / 2, np.exp(effect * X[:, None])
    z = np.exp(log_shape) * (log_rate + np.log(t))
    hazard = gain * np.exp(log_shape) / t * special.expit(z)
    survival = np.exp(-(gain * np.logaddexp(0, z)).sum(axis=0))
    return np.log((hazard[CAUSE, range(6)] * survival) @ weights / 2).sum()


@pytest.mark.parametrize(
    ("name", "i", "link"), [("shape[b]", 1, np.log), ("effect[b, x]", 5, float)]
)
def test_a_finite_limit_far_from_the_estimate_is_not_called_infinite(fit, name, i, link):
    low, high = fit.interval(name)
    start = np.delete([1.7, 1.7, -1.3, -1.3, 0.9, 0.9], i)
    best = optimize.minimize(lambda rest: -loglik(np.insert(rest, i, link(low))), start)
    assert fit.loglik + best.fun == pytest.approx(DROP, abs=1e-4)
    assert high == np.inf


def test_a_search_that_runs_out_of_steps_says_so(fit, monkeypatch):
    monkeypatch.setattr(_profile, "_MOST_STEPS", 2)
    with pytest.raises(
        cr.EstimationError, match=r"lower profile limit of shape\[b\] was not found"
    ):
        fit.interval("shape[b]", level=0.9)


def test_effects_too_small_to_print_keep_their_own_limits(monkeypatch):
    monkeypatch.setattr(_maximum.Maximum, "_bowl", lambda *_: None)
    lives, terms = [1.2, 2.9, 0.4, 2.2, 3.1, 0.9], np.array([X, [1, 0, 3, 3, 1, 2]])
    causes = ["a", "a", "a", "a", "censored", "a"]
    model = cr.IndependentRisks(cr.Weibull(), formula="x + y")
    plain, huge = (
        model.fit(cr.LifeData(lives, causes, covariates=dict(zip("xy", c * terms, strict=True))))
        .summary()
        .loc[["effect[a, x]", "effect[a, y]"]]
        for c in (1.0, 1e14)
    )
    assert_allclose(huge * 1e14, plain, rtol=1e-5)


class TwoPeaks(cr.Baseline):
    """A Weibull whose power is 1.3 at a lesser peak, and higher only in a narrow range."""

    shape_domain = "positive"

    def power(self, shape):
        x = np.log(shape)
        return 1.2 + 0.1 * np.cos(2 * np.pi * x) + 0.6 * np.exp(-(((x - 0.5) / 0.1) ** 2))

    def log_hazard(self, t, log_rate, shape):
        return log_rate + np.log(self.power(shape)) + (self.power(shape) - 1) * np.log(t)

    def log_cumulative_hazard(self, t, log_rate, shape):
        return log_rate + self.power(shape) * np.log(t)


def test_a_profile_that_rises_above_the_fit_says_that_it_is_a_local_maximum():
    data = cr.LifeData([0.3, 0.7, 1.1, 1.6, 2.4], "w")
    local, best = (cr.IndependentRisks(each).fit(data) for each in (TwoPeaks(), cr.Weibull()))
    assert local.loglik < best.loglik - 0.2
    with pytest.warns(RuntimeWarning, match="only a local maximum"):
        local.interval("shape[w]")
