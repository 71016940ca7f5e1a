"""No answer depends on the unit of time, or on the unit or origin of a covariate."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import special, stats

import crlib as cr
from tests.inference import general

IR, MO = cr.IndependentRisks, cr.MarshallOlkin


def in_other_units(data, c, a=1.0, b=0.0):
    table = data.to_frame()
    ages = {name: c * table[name] for name in ("entry", "after", "cutoff") if name in table}
    units = None if data.covariates is None else data.covariates.assign(x=a * table["x"] + b)
    return cr.LifeData(c * data.time, data.cause, count=data.count, covariates=units, **ages)


def asked(c):
    """Return some quantities in a unit 1/c as long, and the factor by which each changes."""
    return {
        cr.Life(0.1): c,
        cr.Scale("b"): c,
        cr.Survival(c, since=c / 2): 1,
        cr.Incidence(c, "a"): 1,
        cr.Hazard(c / 2, "b"): 1 / c,
    }.items()


@st.composite
def problems(draw):
    kind, family = draw(st.sampled_from([IR, MO])), draw(st.sampled_from(list(general.LAWS)))
    # A covariate's origin is immaterial only where a change of it stays within the family.
    closed = ["hazard"] * (family not in (cr.Lognormal, cr.LogLogistic))
    effect = draw(st.sampled_from([None, *closed, *["time"] * (family is not cr.Gompertz)]))
    truth = general.truth(kind, family, effect, 80)
    flavour = draw(st.sampled_from(["censored", "inspected", "mixed"]))
    data = general.sample(truth, flavour, 80, draw(st.integers(0, 50)))
    c, a = 10 ** draw(st.floats(-9, 12)), 10 ** draw(st.floats(-6, 6))
    b = a * draw(st.floats(-20, 20))
    units = [{"x": 1.5, "lot": "B"}, {"x": 1.5 * a + b, "lot": "B"}] if effect else [None] * 2
    return truth.model, zip([data, in_other_units(data, c, a, b)], units, [1, c], strict=True), a


@settings(max_examples=15)
@given(problems(), st.integers(0, 4))
def test_fits(problem, profiled):
    (model, versions, a), answers = problem, []
    for data, unit, c in versions:
        fit = model.fit(data).given(unit) if unit else model.fit(data)
        row = [np.r_[fit.value(q), fit.interval(q, "log")] / factor for q, factor in asked(c)]
        quantity, factor = list(asked(c))[profiled]
        row += [np.divide(fit.interval(quantity), factor), [fit.value(cr.MeanLife()) / c]]
        row += (
            [np.multiply(fit.interval("effect[b, x]", "wald"), a if answers else 1)] if unit else []
        )
        answers.append(np.concatenate(row))
    assert_allclose(*answers, rtol=2e-5)


@pytest.mark.slow
@settings(max_examples=5)
@given(problems())
def test_posteriors_bootstraps_and_forecasts(problem):
    (model, versions, _), answers = problem, []
    for data, unit, c in versions:
        post, repeats = model.posterior(data, cr.priors.weak()), model.fit(data).bootstrap(4, rng=0)
        post, repeats = (each.given(unit) if unit else each for each in (post, repeats))
        working = cr.LifeData(data.time / 2, "censored", covariates=data.covariates)
        answers.append(
            [np.r_[post.interval(q), repeats.values(q)] / factor for q, factor in asked(c)]
        )
        answers[-1].append([post.forecast(c / 2, data=working).mean] * 6)
    assert_allclose(*answers, rtol=1e-3)


class Odds(cr.Baseline):
    """A log-logistic whose rate multiplies the odds of failure. It declares nothing."""

    shape_domain = "positive"

    def log_hazard(self, t, log_rate, shape):
        return np.log(shape / t) + special.log_expit(log_rate + shape * np.log(t))

    def log_cumulative_hazard(self, t, log_rate, shape):
        return np.log(np.logaddexp(0, log_rate + shape * np.log(t)))


@pytest.mark.parametrize("scale", [1e-6, 1, 2e4, 1e9])
def test_a_baseline_of_the_users(scale):
    u = (np.arange(12) + 0.5) / 12
    data, steep = (cr.LifeData(scale * (u / (1 - u)) ** p, "a") for p in (1 / 5, 1 / 8))
    assert_allclose(IR(Odds()).fit(data).interval("shape[a]"), (3.114, 8.056), atol=5e-4)
    assert_allclose(IR(Odds()).fit(steep).params["shape[a]"], 8.362, atol=5e-4)
    # Flat in the log rate is flat in the log median, times the shape.
    shape, location = np.linspace(0.01, 16, 1600)[:, None], np.linspace(-3, 3, 601)
    logs = stats.logistic.logpdf(np.log(data.time / scale)[:, None, None], location, 1 / shape)
    below = np.cumsum(mass := np.exp(logs.sum(axis=0)).sum(axis=1)) - mass / 2
    ends = np.interp([0.025, 0.975], below / mass.sum(), shape[:, 0])
    assert_allclose(IR(Odds()).posterior(data).interval("shape[a]"), ends, rtol=1e-4)


class FromTen(cr.Baseline):
    """A lognormal that starts at age 10."""

    shape_domain = "positive"

    def log_hazard(self, t, log_rate, shape):
        z = (np.log(t - 10) + log_rate) / shape
        return np.where(
            t > 10, stats.norm.logpdf(z) - special.log_ndtr(-z) - np.log(shape * (t - 10)), -np.inf
        )

    def log_cumulative_hazard(self, t, log_rate, shape):
        return np.log(-special.log_ndtr(-(np.log(np.maximum(t - 10, 0)) + log_rate) / shape))


def test_a_hazard_that_starts_late_is_not_taken_for_a_multiple_of_its_rate():
    fit = IR(FromTen()).fit(cr.LifeData(np.arange(11, 23), "a"))
    assert_allclose(fit.life(0.5), 10 + stats.gmean(np.arange(1, 13)), rtol=1e-7)
