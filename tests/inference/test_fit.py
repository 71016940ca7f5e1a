"""Maximum likelihood against brute force and lifelines, and where it must refuse."""

import tracemalloc

import lifelines
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, stats

import crlib as cr
from tests.inference.by_hand import CASES, IDS, free, loglik, sample

WEIBULL, GOMPERTZ = cr.MarshallOlkin(cr.Weibull()), cr.MarshallOlkin(cr.Gompertz())


@pytest.mark.parametrize(("kind", "family", "flavour"), CASES, ids=IDS)
@pytest.mark.slow
def test_fit_is_the_maximum_and_information_its_curvature(kind, family, flavour):
    data = sample(kind, family, flavour)
    fit = kind(family()).fit(data)
    names = free(fit.params)
    top = np.array([fit.params[name] for name in names])

    def height(x):
        return loglik(family, data, dict(zip(names, x, strict=True)))

    assert_allclose(fit.loglik, height(top), rtol=1e-11)
    search = optimize.differential_evolution(
        lambda x: -height(x),
        [(x / 3, 2 * x) if x > 0 else (2 * x - 1, 1) for x in top],
        vectorized=True,
        updating="deferred",
        polish=False,
        tol=1e-10,
        rng=0,
    )
    assert_allclose(top, search.x, rtol=2e-3)
    assert -search.fun <= fit.loglik + 1e-9

    steps = 1e-4 * np.eye(len(top))
    corners = [
        i * j * height(top[:, None, None] + i * steps[:, :, None] + j * steps[:, None, :])
        for i in (-1, 1)
        for j in (-1, 1)
    ]
    assert_allclose(fit.information().loc[names, names], -sum(corners) / 4e-8, rtol=1e-4, atol=1e-3)


@pytest.mark.parametrize("flavour", ["complete", "truncated", "progressive"])
@pytest.mark.parametrize("cause", ["a", "b"])
def test_fit_agrees_with_lifelines(flavour, cause):
    data = sample(cr.IndependentRisks, cr.Weibull, flavour, 150)
    records = {"entry": data.entry, "weights": data.count}
    peer = lifelines.WeibullFitter().fit(data.time, data.cause == cause, **records)
    fit, shape = cr.IndependentRisks(cr.Weibull()).fit(data), f"shape[{cause}]"
    assert_allclose(fit.params[shape], peer.rho_, rtol=1e-4)
    assert_allclose(fit.params[f"rate[{cause}]"], peer.lambda_**-peer.rho_, rtol=1e-4)
    assert_allclose(fit.standard_error(shape), peer.summary.loc["rho_", "se(coef)"], rtol=1e-3)

    peer = lifelines.ExponentialFitter().fit(data.time, data.cause != "censored", **records)
    fit = cr.MarshallOlkin(cr.Exponential()).fit(data)
    assert_allclose(fit.params["total_rate"], 1 / peer.lambda_, rtol=1e-4)


@pytest.mark.parametrize(
    "quantity", ["shape", "rate[a]", "share[b]", cr.Survival(1), cr.Life(0.1)], ids=str
)
def test_profile_interval_ends_where_the_constrained_maximum_drops_by_1_92(quantity):
    data = sample(cr.MarshallOlkin, cr.Weibull, "truncated", 25)
    fit = WEIBULL.fit(data)
    names = free(fit.params)

    def named(x):
        return dict(zip(names, np.exp(x), strict=True))

    for end in fit.interval(quantity):
        best = optimize.minimize(
            lambda x: -loglik(cr.Weibull, data, named(x)),
            np.log([fit.params[name] for name in names]),
            method="SLSQP",
            constraints={
                "type": "eq",
                "fun": lambda x, e=end: WEIBULL.at(named(x)).value(quantity) - e,
            },
            tol=1e-10,
        )
        assert_allclose(fit.loglik + best.fun, 3.841459 / 2, rtol=1e-4)


def test_delta_method_for_exponential_survival_and_hazard():
    fit = cr.MarshallOlkin(cr.Exponential()).fit(cr.datasets.transformers("both"))
    rate, error, z = 81 / 1862, 9 / 1862, 1.959964 * np.array([-1, 1])
    assert_allclose(fit.interval(cr.Hazard(3), "wald"), rate + z * error, rtol=1e-6)
    assert_allclose(fit.interval(cr.Hazard(3), "log"), rate * np.exp(z / 9), rtol=1e-6)
    wald = np.exp(-10 * rate) * (1 + z * 10 * error)
    assert_allclose(fit.interval(cr.Survival(10), "wald"), wald, rtol=1e-6)


def test_bootstrap_has_the_exact_sampling_distribution():
    fit = cr.MarshallOlkin(cr.Gompertz(shape=3)).fit(cr.datasets.gompertz_simulated())
    values = fit.bootstrap(5000, rng=0).values("total_rate")
    law = stats.invgamma(25, scale=25 * fit.params["total_rate"])
    assert stats.kstest(values, law.cdf).pvalue > 0.01


lifetimes = st.lists(st.integers(1, 500), min_size=3, max_size=15, unique=True)


@settings(max_examples=40)
@given(times=lifetimes, unit=st.sampled_from([1e-6, 1 / 365, 3.15e7]), weight=st.integers(2, 9))
def test_units_counts_and_order_do_not_matter(times, unit, weight):
    times, causes = np.array(times, float), np.resize(["a", "b"], len(times))
    base = cr.LifeData(np.repeat(times, weight), np.repeat(causes, weight))
    other = cr.LifeData(unit * times[::-1], causes[::-1], count=np.full(len(times), weight))
    for model in (WEIBULL, GOMPERTZ):
        if np.ptp(np.log(times)) > 0.5:
            first, second = model.fit(base), model.fit(other)
            assert_allclose(first.survival(times), second.survival(unit * times), atol=1e-6)
            assert_allclose(first.loglik - base.units * np.log(unit), second.loglik, atol=1e-6)


def test_a_falling_hazard_fits_under_gompertz():
    truth = GOMPERTZ.at(shape=-0.02, rate={"a": 0.02})
    fit = GOMPERTZ.fit(truth.simulate(cr.plans.TimeCensored(5000, 300), rng=0))
    low, high = fit.interval(cr.Survival(np.inf), level=0.99)
    assert low < np.exp(-1) < high < low + 0.05
    assert fit.life(0.9) == np.inf


@pytest.mark.parametrize(
    "data",
    [
        cr.LifeData([1, 2, 3, 4, 5, 6], [*"aaaaa", "censored"], count=[1, 1, 1, 1, 1, 100]),
        cr.LifeData([2e8, 8e8, 9e8, 2e9], [*"aaa", "censored"], count=[1, 9, 75, 10**6]),
        cr.LifeData([8, 9, 9.5], "a", count=[1, 5000, 2]),
    ],
)
def test_few_failures_or_heavy_ties_fit_without_overflow(data):
    fit = WEIBULL.fit(data)
    shapes = fit.params["shape"] * np.array([0.999, 1, 1.001])
    logs, failed = np.log(data.time / data.time.max()), data.count * (data.cause == "a")
    exposure = np.exp(shapes[:, None] * logs) @ data.count
    profile = failed.sum() * np.log(shapes / exposure) + shapes * (failed @ logs)
    assert profile.argmax() == 1
    assert np.isfinite(fit.interval("shape")).all()


def test_a_cause_with_no_failures_is_kept_and_flagged():
    data = cr.LifeData([1, 2, 3, 4], ["a", "a", "a", "both"], causes=["a", "b"])
    fit = cr.MarshallOlkin(cr.Exponential()).fit(data)
    assert fit.params["rate[b]"] == 0
    assert "rate[b]" in fit.boundary
    assert_allclose(fit.interval("rate[b]"), [0, 3.841459 / 2 / 10], rtol=1e-5)
    with pytest.raises(cr.EstimationError, match="boundary"):
        fit.interval("rate[b]", "wald")


@pytest.mark.parametrize(
    ("model", "data", "reason"),
    [
        (WEIBULL, cr.LifeData([1, 2], "censored"), "No unit failed"),
        (WEIBULL, cr.LifeData([3, 3, 3], "a"), "keeps rising as shape grows"),
        (GOMPERTZ, cr.LifeData([1, 3], ["censored", "a"]), "keeps rising"),
        (WEIBULL, cr.LifeData([1, 2], "unknown", causes=["a", "b"]), "Every failure is masked"),
        (cr.IndependentRisks(cr.Weibull()), cr.datasets.retinopathy(), "Use MarshallOlkin"),
        (cr.LoadSharing(cr.Weibull()), cr.datasets.retinopathy(), "LifeData.sequential"),
        (cr.LoadSharing(cr.Weibull()), cr.LifeData.sequential([1, 2], 5), "no single maximum"),
    ],
)
def test_an_estimate_that_does_not_exist_is_refused(model, data, reason):
    with pytest.raises(cr.EstimationError, match=reason):
        model.fit(data)


def test_labels_show_as_typed():
    fit = WEIBULL.fit(cr.LifeData([1, 2, 4, 5], ["<b>$é_", "x", "x", "<b>$é_"]))
    assert "rate[&lt;b&gt;$é_]" in fit._repr_html_()


@pytest.mark.parametrize("kind", [cr.MarshallOlkin, cr.IndependentRisks])
@pytest.mark.parametrize("family", [cr.Weibull, cr.Gompertz])
def test_a_long_list_fits_as_its_short_table_of_counts_does(kind, family):
    rng = np.random.default_rng(0)
    times, causes = rng.weibull(1.5, 40), np.tile(["a", "b", "censored", "unknown"], 10)
    counts = rng.integers(1500, 2500, 40)  # several pieces of records, and a part of one
    short = kind(family()).fit(cr.LifeData(times, causes, count=counts))
    long = kind(family()).fit(cr.LifeData(np.repeat(times, counts), np.repeat(causes, counts)))
    assert_allclose(long.loglik, short.loglik, rtol=1e-11)
    assert_allclose(list(long.params.values()), list(short.params.values()), rtol=1e-6)


def test_a_bootstrap_does_not_keep_its_samples():
    fit, size = cr.MarshallOlkin(cr.Weibull()).fit(cr.datasets.retinopathy()), 40_000
    tracemalloc.start()
    try:
        fit.bootstrap(size, rng=0)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < size * 71 * 8 / 2  # half of what the simulated ages alone would take
