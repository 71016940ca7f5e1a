"""The baselines against SymPy and SciPy, and a user's own against the rest of the library."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import crlib as cr

t, rate, shape = sp.symbols("t rate shape", positive=True)
CUMULATIVE = {
    cr.Exponential: rate * t,
    cr.Weibull: rate * t**shape,
    cr.Gompertz: rate * (sp.exp(shape * t) - 1) / shape,
    cr.Lindley: rate * t - sp.log(1 + rate * t / (1 + rate)),
    cr.LogLogistic: sp.log(1 + (rate * t) ** shape),
}
powers = st.floats(-6, 2).map(lambda x: 10**x)


@pytest.mark.parametrize("family", CUMULATIVE)
@given(age=powers, size=powers, form=st.floats(0.1, 3))
def test_hazards_match_their_definitions_at_eighty_digits(family, age, size, form):
    at = {t: sp.Float(age, 80), rate: sp.Float(size, 80), shape: sp.Float(form, 80)}
    baseline, own = family(), form if family.shape_domain else None
    exact = [float(e.xreplace(at)) for e in (CUMULATIVE[family], CUMULATIVE[family].diff(t))]
    ours = baseline.cumulative_hazard(age, size, own), baseline.hazard(age, size, own)
    assert_allclose(ours, exact, rtol=1e-11)


def test_densities_match_scipy():
    ages = np.linspace(0.1, 4, 9)
    weibull = stats.weibull_min(1.7, scale=0.4 ** (-1 / 1.7))
    assert_allclose(cr.Weibull().density(ages, 0.4, 1.7), weibull.pdf(ages))
    gompertz = stats.gompertz(0.4 / 0.8, scale=1 / 0.8)
    assert_allclose(cr.Gompertz().density(ages, 0.4, 0.8), gompertz.pdf(ages))
    for family, law in ((cr.Lognormal, stats.lognorm), (cr.LogLogistic, stats.fisk)):
        assert_allclose(family().density(ages, 0.4, 1.7), law.pdf(ages, 1.7, scale=2.5))
    mixture = (0.4 * stats.gamma.pdf(ages, 1, 0, 2.5) + stats.gamma.pdf(ages, 2, 0, 2.5)) / 1.4
    assert_allclose(cr.Lindley().density(ages, 0.4), mixture)


@given(age=powers, size=powers, form=st.floats(0.8, 3))
def test_the_lognormal_is_right_far_into_both_tails(age, size, form):
    z = mpmath.log(mpmath.mpf(age) * size) / form
    exact = [-mpmath.log1p(-mpmath.ncdf(z)) if z < 0 else -mpmath.log(mpmath.ncdf(-z))]
    exact.append(mpmath.npdf(z) / mpmath.ncdf(-z) / (form * age))
    baseline = cr.Lognormal(form)
    ours = baseline.cumulative_hazard(age, size), baseline.hazard(age, size)
    assert_allclose(ours, np.array(exact, float), rtol=1e-11)


@pytest.mark.parametrize("near_zero", [0, 1e-14, -1e-14])
def test_gompertz_passes_through_the_exponential(near_zero):
    assert_allclose(cr.Gompertz().cumulative_hazard([1, 5], 0.3, near_zero), [0.3, 1.5], 1e-12)


def test_a_falling_gompertz_hazard_spares_some_units():
    assert_allclose(cr.Gompertz().survival(np.inf, rate=0.02, shape=-0.02), np.exp(-1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cr.Weibull(shape=-1), "above 0"),
        (lambda: cr.Lindley(shape=1), "no shape"),
        (lambda: cr.Weibull().hazard(-1, 1, 1), "0 or more"),
        (lambda: cr.Weibull().hazard(1, 1), "shape must be"),
        (lambda: cr.Weibull(shape=2).hazard(1, 1, 3), "fixed"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


class Lomax(cr.Baseline):
    shape_domain = "positive"

    def log_hazard(self, t, log_rate, shape):
        return log_rate - np.log(shape + t)

    def log_cumulative_hazard(self, t, log_rate, shape):
        return log_rate + np.log(np.log1p(t / shape))


def test_a_fifth_baseline_is_one_small_class():
    model = cr.MarshallOlkin(Lomax())
    truth = model.at(shape=2, rate={"a": 1, "b": 0.6, "both": 0.4})
    data = truth.simulate(400, rng=0)
    assert stats.kstest(data.time, stats.lomax(2, scale=2).cdf).pvalue > 0.01

    fit, (total, _, scale) = model.fit(data), stats.lomax.fit(data.time, floc=0)
    assert_allclose([fit.params["total_rate"], fit.params["shape"]], [total, scale], rtol=1e-3)
    post = model.posterior(data, cr.priors.vague(shape=cr.priors.Gamma(1, 0.1)))
    for low, high in (fit.interval("shape"), fit.bootstrap(200, rng=0).interval("shape")):
        assert low < post.mean("shape") < high
    assert cr.diagnostics.kolmogorov_smirnov(fit, 99, rng=0).p_value > 0.01
    assert cr.study(truth, 400, runs=200, rng=0).summary()["coverage"].min() > 0.88

    shared = cr.LoadSharing(Lomax(shape=2))
    systems = shared.at(rate=1, load_factor=1.5).simulate(cr.plans.Sequential(5, 4, 200), rng=0)
    low, high = shared.fit(systems).interval("load_factor", level=0.999)
    assert low < 1.5 < high
