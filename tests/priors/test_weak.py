"""The weak prior of effects: free of the terms' coding, and combined with the user's own laws."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import crlib as cr
from crlib.priors import Gamma, Normal, Uniform, vague, weak

IR, B10 = cr.IndependentRisks, cr.Life(0.1)
KELVIN = np.repeat([400.0, 410, 420, 430, 440], 8)
NOISE = 0.4 * np.random.default_rng(0).normal(size=40)
LOG_LIVES = 7 - 0.04 * (KELVIN - 420) + 0.002 * (KELVIN - 420) ** 2 + NOISE
CURVED = cr.LifeData(np.exp(LOG_LIVES), "f", covariates={"K": KELVIN})
TAILS = np.array([0.025, 0.5, 0.975])


@pytest.mark.parametrize("formula", ["K + I(K**2)", "I(K - 420) + I((K - 420)**2)", "poly(K, 2)"])
def test_a_quadratic_has_the_posterior_of_least_squares(formula):
    x, new = np.vander(KELVIN - 420, 3), np.vander([-30.0], 3)[0]
    beta, (squares,), *_ = np.linalg.lstsq(x, LOG_LIVES)
    error = np.sqrt(squares / 37 * new @ np.linalg.solve(x.T @ x, new))
    post = IR(cr.Lognormal(), formula, "time").posterior(CURVED, vague()).given(K=390)
    ends = np.exp(stats.t(37, new @ beta, error).ppf(TAILS))
    assert_allclose(post.quantile(cr.Life(0.5), TAILS), ends, rtol=0.005)


@pytest.mark.parametrize("effect", ["hazard", "time"])
def test_any_linear_recoding_gives_the_same_posterior(effect):
    rng, found = np.random.default_rng(0), []
    x = np.c_[np.resize([0, 1, 0], 18), np.resize([0, 0, 1], 18), rng.normal(size=18)]
    failed = x[:, 1] == 0  # in the last group the prior alone limits the life
    ages = np.where(failed, rng.weibull(2, 18), 0.5)
    for _ in range(3):
        coded = dict(zip("abc", (x @ rng.normal(size=(3, 3)) + rng.normal(0, 5, 3)).T, strict=True))
        data = cr.LifeData(ages, np.where(failed, "f", "censored"), covariates=coded)
        post = IR(cr.Weibull(), "a + b + c", effect).posterior(data)
        units = [post.given({name: each[i] for name, each in coded.items()}) for i in range(3)]
        found.append(np.log([unit.quantile(B10, TAILS) for unit in units]))
    assert np.all(np.ptp(found, axis=0) < 0.02 * np.ptp(found[0], axis=1, keepdims=True))


def test_the_reference_level_does_not_matter():
    ages, causes = [1, 2, 3, 2, 4, 5, 3, 3, 3], ["f"] * 6 + ["censored"] * 3
    found = []
    for labels in ("abc", "cba"):
        data = cr.LifeData(ages, causes, covariates={"lot": np.repeat(list(labels), 3)})
        post = IR(cr.Weibull(), "lot").posterior(data).given(lot=labels[2])
        found.append(np.log(post.quantile(B10, TAILS)))
    assert_allclose(*found, atol=0.01 * np.ptp(found[0]))


def test_a_law_for_one_term_leaves_the_other_weak():
    # Given the square's effect, the line is found by least squares. Its slope is about -1.7.
    post = IR(cr.Lognormal(), "K + I(K**2)", "time").posterior(
        CURVED, vague(effect={"f": {"I(K ** 2)": Normal(0.002, 1e-7)}})
    )
    line = stats.linregress(KELVIN, LOG_LIVES - 0.002 * KELVIN**2)
    exact = stats.t(38, line.slope, line.stderr).ppf(TAILS)
    assert_allclose(post.quantile("effect[f, K]", TAILS), exact, atol=0.05 * line.stderr)


def one_temperature(x):
    causes = ["f", "f", "f", "censored"]
    return cr.LifeData(
        [410, 620, 800, 1000], causes, count=[1, 1, 1, 17], covariates={"x": [x] * 4}
    )


@pytest.mark.parametrize(
    ("tested", "used", "law", "prior"),
    [
        (11605 / 398.15, 11605 / 328.15, Normal(0.7, 0.05), stats.norm(0.7, 0.05)),
        (11605 / 398.15, 11605 / 328.15, Normal(0.7, 1e-4), stats.norm(0.7, 1e-4)),
        (0.0, 5.4e-4, Gamma(100, 1 / 80), stats.gamma(100, scale=80)),
        (1 / 398.15, 1 / 328.15, Uniform(7000, 9000), stats.uniform(7000, 2000)),
    ],
)
def test_one_test_temperature_with_a_prior_on_its_effect(tested, used, law, prior):
    data = one_temperature(tested)
    post = IR(cr.Weibull(), "x", "time").posterior(data, weak(effect=law))
    assert_allclose(prior.cdf(post.quantile("effect[f, x]", TAILS)), TAILS, atol=0.003)

    log_shape, level = np.linspace(-4, 3, 300)[:, None], np.linspace(-9, 0, 300)
    shape, typical = np.exp(log_shape), stats.gmean(data.time[:3])
    exposure = (data.time / typical) ** shape @ data.count
    logs = 3 * (log_shape + level) - np.exp(level) * exposure[:, None]
    weights = special.softmax(logs - (log_shape / 2) ** 2 / 2 - (level / 10) ** 2 / 2)
    log_life = np.log(typical) + (np.log(-np.log(0.9)) - level) / shape
    for p, end in zip(TAILS, post.given(x=used).quantile(B10, TAILS), strict=True):
        below = prior.cdf((np.log(end) - log_life) / (used - tested))
        assert abs((weights * below).sum() - p) < 0.004


def test_collinear_terms_are_told_apart_by_a_prior():
    data = cr.LifeData(CURVED.time, "f", covariates={"K": KELVIN, "volts": 2 * KELVIN - 700})
    law = Normal(0.01, 0.002)
    both = IR(cr.Weibull(), "volts + K").posterior(data, weak({"effect[f, volts]": law}))
    alone = IR(cr.Weibull(), "K").posterior(data)
    assert_allclose(both.interval("effect[f, volts]"), stats.norm.interval(0.95, 0.01, 0.002), 0.01)
    unit = {"K": 410, "volts": 120}
    assert_allclose(both.given(unit).interval(B10), alone.given(K=410).interval(B10), rtol=0.01)


@pytest.mark.parametrize("prior", [None, weak(effect=Uniform()), weak(shape=Gamma(2, 1))])
def test_a_constant_term_needs_a_proper_prior(prior):
    with pytest.raises(cr.EstimationError, match=r"'x' is the same for every unit.*prior"):
        IR(cr.Weibull(), "x", "time").posterior(one_temperature(29.0), prior)


def test_effects_too_large_for_the_weak_prior_are_noted():
    x, model = np.repeat([0.0, 1, 2], 10), IR(cr.Weibull(), "x")
    lives = np.exp(-2 * x) * np.random.default_rng(0).weibull(25, 30)
    data = cr.LifeData(lives, "f", covariates={"x": x})
    shrunk, flat = model.posterior(data), model.posterior(data, weak(effect=Uniform()))
    (note,) = (note for note in shrunk.notes if "so large" in note)
    shift = (flat.mean("shape[f]") - shrunk.mean("shape[f]")) / shrunk.std("shape[f]")
    assert_allclose(float(note.split("by about ")[1].split()[0]), shift, rtol=0.35)
    for quiet in (flat, IR(cr.Weibull(), "K + I(K**2)").posterior(CURVED)):
        assert "so large" not in " ".join(quiet.notes)


def test_one_test_temperature_with_a_baseline_of_ones_own():
    class Own(cr.Weibull):
        def log_cumulative_hazard(self, t, log_rate, shape):
            return log_rate + shape * np.log(t)

    data, prior = one_temperature(2.0), weak(effect=Normal(0.7, 0.05))
    own, shipped = (IR(each(), "x").posterior(data, prior).given(x=3) for each in (Own, cr.Weibull))
    assert_allclose(own.interval(B10), shipped.interval(B10), rtol=0.01)


@pytest.mark.parametrize("prior", [weak(), vague()])
def test_a_gompertz_on_time_does_not_depend_on_the_origin(prior):
    found = []
    for x in (KELVIN, KELVIN - 420):
        data = cr.LifeData(CURVED.time, "f", covariates={"x": x})
        found.append(IR(cr.Gompertz(), "x", "time").posterior(data, prior).interval("effect[f, x]"))
    assert_allclose(*found, atol=0.02 * np.ptp(found[0]))
