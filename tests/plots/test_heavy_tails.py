"""A density plot shows the peak, however long the tails are."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats

import crlib as cr

IR = cr.IndependentRisks
LOGS = np.log([700, 900, 1400])


def drawn(source, quantity, ax=None):
    ax = cr.plots.posterior(source, quantity, ax=ax or Figure().subplots())
    return ax, *ax.lines[0].get_data()


@pytest.mark.parametrize("sampled", [False, True])
def test_a_log_t_posterior_shows_its_peak(sampled):
    post = IR(cr.Lognormal()).posterior(cr.LifeData(np.exp(LOGS), "a"))
    ax, x, y = drawn(post.draws(40_000, rng=0) if sampled else post, cr.Life(0.5))
    exact = stats.t(2, LOGS.mean(), stats.sem(LOGS)).pdf(np.log(x)) / x
    beside = x > 100  # a log-t density has a pole at 0, where there are few draws
    assert_allclose(y[beside], exact[beside], atol=0.04 * exact.max())
    assert 0.1 < (x[y.argmax()] - x[0]) / np.ptp(x) < 0.9
    assert y.max() < ax.get_ylim()[1] < 2 * y.max()


def test_an_interval_that_runs_off_the_axis_is_in_the_legend():
    data = cr.LifeData([300, 700, 850, 1000], ["f", "f", "f", "censored"], count=[1, 1, 1, 50])
    post = IR(cr.Weibull()).posterior(data)
    ax, x, _ = drawn(post, cr.Life(0.1))
    low, high = post.interval(cr.Life(0.1))
    assert x[-1] < high
    assert f": {low:.0f} to {round(high, -2):,.0f}" in ax.get_legend().get_texts()[1].get_text()


def test_a_rate_that_spans_decades_has_a_logarithmic_axis():
    prior = cr.priors.independent(rate=cr.priors.Gamma(0.1, 1))
    post = IR(cr.Exponential()).posterior(cr.LifeData([4], "censored"), prior)
    ax, x, y = drawn(post, "rate[failure]")
    assert (ax.get_xscale(), ax.get_ylabel()) == ("log", "Density per decade")
    for curve, b in ((y, 5), (ax.lines[1].get_ydata(), 1)):
        assert_allclose(curve, stats.gamma(0.1, scale=1 / b).pdf(x) * x * np.log(10), rtol=1e-4)


def test_a_second_posterior_on_the_same_axes_keeps_both_peaks_in_view():
    wide, narrow = (IR(cr.Exponential()).posterior(cr.LifeData([1] * n, "a")) for n in (5, 80))
    for first, second in ((wide, narrow), (narrow, wide)):
        ax = drawn(second, "rate[a]", drawn(first, "rate[a]")[0])[0]
        assert ax.get_ylim()[1] > narrow.density("rate[a]", 1)


def test_a_second_posterior_keeps_the_logarithmic_axis_of_the_first():
    prior, model = cr.priors.independent(rate=cr.priors.Gamma(0.1, 1)), IR(cr.Exponential())
    ax = drawn(model.posterior(cr.LifeData([4], "censored"), prior), "rate[failure]")[0]
    drawn(model.posterior(cr.LifeData([4, 5], "failure"), prior), "rate[failure]", ax)
    x, y = ax.lines[2].get_data()
    assert_allclose(y, stats.gamma(2.1, scale=0.1).pdf(x) * x * np.log(10), rtol=1e-4)
