"""Inspections, cutoffs and covariates, against a likelihood built from SciPy's distributions."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize

import crlib as cr
from tests.inference import general

IR, MO = cr.IndependentRisks, cr.MarshallOlkin
FLAVOURS = ["censored", "inspected", "cutoff", "mixed"]
MODELS = list(itertools.product([IR, MO], general.LAWS, [None, "hazard", "time"]))


def names(case):
    return getattr(case, "__name__", case)


@pytest.mark.parametrize(("kind", "family", "effect"), MODELS, ids=names)
@pytest.mark.parametrize("flavour", FLAVOURS)
def test_the_likelihood_is_the_probability_of_each_record(kind, family, effect, flavour):
    truth = general.truth(kind, family, effect)
    data = general.sample(truth, flavour)
    exact = general.loglik(family, data, truth.params, effect)
    assert_allclose(truth.log_likelihood(data), exact, rtol=1e-9)


@pytest.mark.parametrize(
    ("kind", "family", "effect", "flavour"),
    [(*model, FLAVOURS[i % 4]) for i, model in enumerate(MODELS)],
    ids=names,
)
def test_the_fit_is_level_and_has_the_right_curvature(kind, family, effect, flavour):
    truth = general.truth(kind, family, effect, 300)
    data = general.sample(truth, flavour, 300)
    fit = truth.model.fit(data)
    information = fit.information()
    root = np.linalg.cholesky(np.linalg.inv(information))
    centre = np.array([fit.params[name] for name in information.index])

    def fall(z):
        params = dict(zip(information.index, centre + root @ z, strict=True))
        return fit.loglik - general.loglik(family, data, params, effect)

    # In units of standard errors the log-likelihood falls by |z|²/2, whichever way one goes.
    for way in np.random.default_rng(0).standard_normal((4, len(centre))):
        up, down = fall(1e-3 * way), fall(-1e-3 * way)
        assert abs(up - down) / 2e-3 < 1e-4
        assert_allclose((up + down) / 1e-6, way @ way, rtol=2e-3)
    assert fit.loglik > truth.log_likelihood(data)


def test_two_inspected_causes_with_different_shapes_agree_with_brute_force():
    ages, counts = [0, 1, 2, 3], {"a": [14, 7, 4], "b": [3, 15, 20]}

    def chance(cause, start, end, x):
        shape, rate = {"a": np.exp(x[:2]), "b": np.exp(x[2:])}[cause]

        def density(t):
            built_up = np.exp(x[1]) * t ** np.exp(x[0]) + np.exp(x[3]) * t ** np.exp(x[2])
            return rate * shape * t ** (shape - 1) * np.exp(-built_up)

        return integrate.quad(density, start, end, epsabs=1e-13)[0]

    def cost(x):
        failed = sum(
            n * np.log(chance(cause, *span, x))
            for cause, row in counts.items()
            for n, span in zip(row, itertools.pairwise(ages), strict=True)
        )
        return 37 * (np.exp(x[1]) * 3 ** np.exp(x[0]) + np.exp(x[3]) * 3 ** np.exp(x[2])) - failed

    best = optimize.minimize(cost, [0, -2, 1, -3], method="BFGS", jac="3-point")
    columns = {"count": [*counts["a"], *counts["b"], 37], "after": [0, 1, 2] * 2 + [None]}
    time, cause = [1, 2, 3] * 2 + [3], ["a"] * 3 + ["b"] * 3 + ["censored"]
    fit = IR(cr.Weibull()).fit(cr.LifeData(time, cause, **columns))
    found = [fit.params[name] for name in ("shape[a]", "rate[a]", "shape[b]", "rate[b]")]
    assert_allclose(found, np.exp(best.x), rtol=1e-5)
    assert_allclose(fit.loglik, -best.fun, rtol=1e-10)
    # Censoring the other cause at the inspection gives another answer.
    alone = cr.LifeData(
        time, ["a"] * 3 + ["censored"] * 4, count=columns["count"], after=[0, 1, 2] + [None] * 4
    )
    assert abs(IR(cr.Weibull()).fit(alone).params["shape[a]"] / found[0] - 1) > 0.03


@pytest.mark.parametrize("family", [cr.Weibull, cr.Lognormal, cr.LogLogistic])
@pytest.mark.parametrize("effect", ["hazard", "time"])
def test_load_sharing_with_covariates_for_each_system(family, effect):
    units = general.units(25)
    model = cr.LoadSharing(family(), formula="x + lot", effect=effect)
    truth = model.at(
        {"effect[x]": 0.4, "effect[lot=B]": -0.3},
        covariates=units,
        shape=1.3,
        rate=0.5,
        load_factor=1.4,
    )
    data = truth.simulate(cr.plans.Sequential(5, 4, 25), rng=0)
    times = data.time[data.cause != "censored"].reshape(25, 4)

    def by_hand(params):
        h, big_h = general.curves(family, params, None, units, effect)
        load = params["load_factor"] ** np.arange(1, 5)
        built_up = np.diff(big_h(times), prepend=0) * load * np.arange(5, 1, -1)
        return np.sum(np.log(load * h(times)) - built_up)

    fit = model.fit(data)
    assert_allclose(truth.log_likelihood(data), by_hand(truth.params), rtol=1e-10)
    best = optimize.minimize(
        lambda x: -by_hand(dict(zip(fit.params, x, strict=True))),
        list(truth.params.values()),
        method="Nelder-Mead",
        options={"xatol": 1e-7, "fatol": 1e-10, "maxfev": 5000, "adaptive": True},
    )
    assert_allclose(list(fit.params.values()), best.x, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("flavour", ["censored", "inspected", "cutoff"])
@pytest.mark.parametrize(
    ("kind", "family", "effect"),
    [(IR, cr.Lognormal, "hazard"), (MO, cr.LogLogistic, "time"), (IR, cr.Gompertz, "time")],
    ids=names,
)
def test_a_large_simulated_sample_gives_back_the_truth(kind, family, effect, flavour):
    truth = general.truth(kind, family, effect, 800)
    fit = truth.model.fit(general.sample(truth, flavour, 800))
    errors = [(fit.params[n] - x) / fit.standard_error(n) for n, x in truth.params.items()]
    assert np.abs(errors).max() < 3.5


def test_the_higher_of_two_maxima_is_found():
    model = IR(cr.Weibull())
    truth = model.at(shape={"a": 0.8, "b": 4}, rate={"a": 0.6, "b": 1})
    fit = model.fit(truth.simulate(20, masking=0.75, rng=33))
    assert round(fit.loglik, 3) == -5.171
    assert_allclose(general.loglik(cr.Weibull, fit.data, fit.params), fit.loglik)
    assert "another maximum, 0.58 lower" in fit.notes[0]


def test_a_maximum_below_the_likelihoods_limit_under_cutoffs_is_refused():
    model, cutoff = IR(cr.Lognormal(), "x"), [32, 15.8, 18.5, 11.6, 18.4, 25.9, 12]
    units = {"x": [2, 2, 2, 0, 0, 2, 1]}
    data = cr.LifeData([24.5, 13, 13.6, 1.8, 8.8, 18.7, 6.6], "a", cutoff=cutoff, covariates=units)
    with pytest.raises(cr.EstimationError, match="the first few of any number"):
        model.fit(data)


def test_the_information_of_many_records_is_that_of_their_counts():
    truth = general.truth(IR, cr.Lognormal, "time", 100)
    data = general.sample(truth, "censored", 100)
    rows, columns = np.repeat(np.arange(len(data.time)), 320), (data.time, data.cause, data.entry)
    counted = cr.LifeData(*columns, 320, covariates=data.covariates)
    listed = cr.LifeData(*(x[rows] for x in columns), covariates=data.covariates.iloc[rows])
    errors = [
        [f.standard_error(n) for n in truth.params] for f in map(truth.model.fit, (counted, listed))
    ]
    assert_allclose(*errors, rtol=1e-6)


@pytest.mark.parametrize(
    "family", [cr.Lognormal(0.8), cr.LogLogistic(), cr.Weibull(), cr.Lindley()]
)
def test_a_cause_that_was_never_found_has_a_rate_of_exactly_0(family):
    data = cr.LifeData([0.5, 2, 1], ["a", "a", "b"], count=[6, 1, 1], after=[0, 1, 0.5])
    fit = MO(family).fit(data)
    assert fit.params["rate[both]"] == 0
    assert "rate[both]" in fit.boundary
    assert 0 < fit.interval("rate[both]")[1] < np.inf
