"""Profile limits on small, heavily censored samples, against a search over a grid."""

import numpy as np
import pytest
from scipy import special, stats

import crlib as cr

DROP = stats.chi2.ppf(0.95, 1) / 2


def log_area(t, s):
    return np.maximum(s * t, 0) + np.log(-np.expm1(-np.abs(s) * t) / np.abs(s))


def lognormal(t, s, y, age):
    z = np.log(t / age) / s - special.ndtri_exp(-np.exp(y))
    log_s = special.log_ndtr(-z)
    return stats.norm.logpdf(z) - np.log(s * t) - log_s, np.log(-log_s)


#: For each family: a grid of shapes, and log h and log H given the shape and log H at some age.
FAMILIES = {
    cr.Weibull: (
        np.geomspace(0.02, 60, 3000),
        lambda t, s, y, age: (y + s * np.log(t / age) + np.log(s / t), y + s * np.log(t / age)),
    ),
    cr.Gompertz: (
        np.sinh(np.linspace(-6, 6, 3000)) / 400,
        lambda t, s, y, age: (y + s * t - log_area(age, s), y + log_area(t, s) - log_area(age, s)),
    ),
    cr.Lognormal: (np.geomspace(0.02, 60, 3000), lognormal),
}


def profile(family, data, age, y):
    """Return the greatest log-likelihood at which log H(age) is y."""
    shapes, curves = FAMILIES[family]
    for _ in range(2):
        with np.errstate(all="ignore"):
            log_h, log_big_h = curves(data.time, shapes[:, None], y, age)
            values = (log_h * (data.cause == "a") - np.exp(log_big_h)) @ data.count
        i = np.nanargmax(values)
        shapes = np.linspace(shapes[max(i - 1, 0)], shapes[min(i + 1, len(shapes) - 1)], 400)
    return values[i]


def awkward(seed):
    rng = np.random.default_rng(seed)
    failures = np.sort(rng.uniform(20, 180, rng.integers(3, 7))).round(1)
    count = [1] * len(failures) + [rng.integers(5, 200)]
    return cr.LifeData([*failures, 183], ["a"] * len(failures) + ["censored"], count=count)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(8))
def test_each_limit_is_where_the_profile_falls_through_the_cut(family, seed):
    fit, age = cr.IndependentRisks(family()).fit(awkward(seed)), [3, 600, 1500, 3000][seed % 4]
    for fraction, way, at in [
        *(
            (1 - end, way, age)
            for end, way in zip(fit.interval(cr.Survival(age)), (1, -1), strict=True)
        ),
        *((0.3, way, end) for end, way in zip(fit.interval(cr.Life(0.3)), (1, -1), strict=True)),
    ]:
        if 1e-12 < fraction < 1 - 1e-12 and at < np.inf:
            y = np.log(-np.log1p(-fraction))
            assert fit.loglik - profile(family, fit.data, at, y) == pytest.approx(DROP, abs=1e-3)
            beyond = [profile(family, fit.data, at, y + way * step) for step in (0.05, 0.5, 3)]
            assert fit.loglik - max(beyond) > DROP
        else:  # the data set no limit that a float can show
            y = np.log(-np.log1p(-np.clip(fraction, 1e-12, 1 - 1e-12)))
            assert fit.loglik - profile(family, fit.data, min(at, 1e9), y) < DROP


def test_a_far_extrapolation_reaches_the_side_where_the_hazard_falls():
    data = cr.LifeData([53, 56, 128, 174, 183], ["a"] * 4 + ["censored"], count=[1, 1, 1, 1, 36])
    high = cr.IndependentRisks(cr.Gompertz()).fit(data).interval(cr.Survival(3000))[1]
    assert round(high, 4) == 0.9425


def test_a_limit_is_infinite_where_a_ridge_runs_away_to_a_power_law():
    data, model = (
        cr.LifeData([6, 7, 8, 9, 9.9], "a", cutoff=10),
        cr.IndependentRisks(cr.Lognormal()),
    )
    far = model.at(shape={"a": 12}, rate={"a": np.exp(-4.146 * 12**2) / 10})
    assert model.fit(data).loglik - far.log_likelihood(data) < DROP / 4
    assert model.fit(data).interval("shape[a]")[1] == np.inf
