"""Priors that the user chooses, against SciPy's densities and against quadrature."""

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
