"""Priors that the user chooses or leaves to default, against SciPy and quadrature."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import crlib as cr
from crlib.priors import Beta, Gamma, Normal, Uniform, independent
from crlib.priors._e_bayes import GammaFamily

X = np.array([0.15, 0.4, 0.55, 0.9])
LAWS = {
    Gamma(2.5, 3): stats.gamma(2.5, scale=1 / 3),
    Beta(2, 5): stats.beta(2, 5),
    Normal(0.3, 0.2): stats.norm(0.3, 0.2),
    Uniform(0.1, 2): stats.uniform(0.1, 1.9),
}


def assert_proportional(ours, theirs):
    assert_allclose(np.diff(ours), np.diff(theirs), atol=1e-10)


@pytest.mark.parametrize("name", ["shape", "load_factor"])
@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_a_law_gives_its_density_to_the_parameter_that_it_names(law, name):
    model, prior = cr.LoadSharing(cr.Weibull()), cr.priors.vague(**{name: law})
    rest = {"rate": 2, "shape": 1.5, "load_factor": 1.2}
    found = [prior.log_density(model, rest | {name: x}) for x in X]
    assert_proportional(found, LAWS[law].logpdf(X))


def test_a_uniform_prior_excludes_what_lies_outside_it():
    model, prior = cr.MarshallOlkin(cr.Weibull()), cr.priors.vague(shape=Uniform(1, 2))
    found = [prior.log_density(model, {"rate[a]": 1, "shape": x}) for x in (0.9, 1.5, 2.1)]
    assert np.isneginf(found).tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("a", "b"),
    [((2, 2, 2), (1, 3, 5)), ((1, 2, 4), (3, 3, 3)), ((1, 2, 4), (3, 3, 5))],
    ids=["one a", "one b", "neither"],
)
def test_independent_gamma_rates_have_the_product_of_their_densities(a, b):
    causes, model = ["a", "b", "both"], cr.MarshallOlkin(cr.Exponential())
    prior = independent(rate=dict(zip(causes, map(Gamma, a, b), strict=True)))
    rates = np.random.default_rng(0).exponential(size=(5, 3))
    found = [prior.log_density(model, {"rate": dict(zip(causes, x, strict=True))}) for x in rates]
    assert_proportional(found, stats.gamma.logpdf(rates, a, scale=np.divide(1, b)).sum(axis=1))


@pytest.mark.parametrize(
    ("hyperprior", "density"),
    [
        ("uniform", lambda b: 1 / 20),
        ("increasing", lambda b: b / 200),
        ("decreasing", lambda b: (20 - b) / 200),
    ],
    ids=["uniform", "increasing", "decreasing"],
)
def test_the_e_bayes_rule_integrates_over_its_hyperprior(hyperprior, density):
    a, b, weights = GammaFamily(20, hyperprior).nodes(exposure=3.0, failures=2)
    exact = integrate.dblquad(lambda y, x: density(y) * ((x + 2) / (y + 3)) ** 2, 0, 1, 0, 20)[0]
    assert_allclose(np.sum(weights * (a / b) ** 2), exact)


def test_a_law_for_one_cause_overrides_the_law_for_all():
    model = cr.IndependentRisks(cr.Exponential())
    prior = independent({"rate[b]": Gamma(5, 1)}, rate=Gamma(2, 1))
    found = [prior.log_density(model, {"rate": {"a": x, "b": 1 - x}}) for x in X]
    assert_proportional(found, stats.gamma.logpdf(X, 2) + stats.gamma.logpdf(1 - X, 5))


def test_settings_for_each_cause_are_matched_by_name_and_not_by_order():
    model = cr.MarshallOlkin(cr.Exponential())
    prior = cr.priors.gamma_dirichlet(1, 1, {"both": 4, "a": 1, "b": 2})
    shares = np.random.default_rng(0).dirichlet([1, 1, 1], 4)
    found = [prior.log_density(model, {"rate": {"a": a, "b": b, "both": c}}) for a, b, c in shares]
    assert_proportional(found, stats.dirichlet([1, 2, 4]).logpdf(shares.T))


@pytest.mark.parametrize(
    ("prior", "family", "name", "density"),
    [
        (cr.priors.vague(), cr.Weibull, "rate", 1 / X),
        (cr.priors.vague(), cr.Weibull, "shape", 1 / X),
        (cr.priors.vague(), cr.Gompertz, "shape", X**0),
        (cr.priors.vague(), cr.Weibull, "load_factor", 1 / X),
        (cr.priors.vague(), cr.Weibull, "removal_probability", X**0),
        (cr.priors.jeffreys(), cr.Weibull, "removal_probability", (X * (1 - X)) ** -0.5),
    ],
    ids=["rate", "shape", "signed shape", "load", "removal", "Jeffreys removal"],
)
def test_a_parameter_with_no_law_has_its_default(prior, family, name, density):
    model, rest = cr.LoadSharing(family()), {"rate": 2, "shape": 1.5, "load_factor": 1.2}
    assert_proportional([prior.log_density(model, rest | {name: x}) for x in X], np.log(density))
