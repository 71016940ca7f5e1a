"""The numerical priors equal those that SymPy derives from the model's definition."""

import functools
import itertools

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from scipy import integrate

import crlib as cr

t, shape, total, p, q, d1, d2 = sp.symbols("t shape total p q d1 d2", positive=True)
NAMES = {shape: "shape", total: "total_rate", p: "share[a]", q: "share[b]"}
POINTS = [(0.7, 0.3, 0.2, 0.5), (2.0, 4.0, 0.6, 0.1), (1.3, 40.0, 0.1, 0.15), (5.0, 0.01, 0.3, 0.6)]
POSITIVE = sp.Interval(0, sp.oo)


@functools.cache
def information():
    causes = d1 * sp.log(p) + d2 * sp.log(q) + (1 - d1 - d2) * sp.log(1 - p - q)
    loglik = causes + sp.log(total * shape) + (shape - 1) * sp.log(t) - total * t**shape
    support = {t: POSITIVE, (d1, d2): [(0, 0), (1, 0), (0, 1)]}
    return cr.symbolic.fisher_information(loglik, list(NAMES), support)


def assert_constant_ratio(ours, theirs):
    assert_allclose(np.subtract(ours, theirs), ours[0] - theirs[0], atol=1e-6)


def ours(prior, model, points):
    """The log density of the total and the shares, whose Jacobian is the total squared."""
    named = [{NAMES[symbol]: value for symbol, value in point.items()} for point in points]
    return [prior.log_density(model, each) + 2 * np.log(each["total_rate"]) for each in named]


ORDERS = [
    [[shape, total, p, q]],
    [[shape, total], [p, q]],
    [[p, q], [shape, total]],
    [[p, q], [shape], [total]],
    [[shape], [total, p, q]],
    [[total], [shape, p, q]],
    [[p, q], [total], [shape]],
    [[p], [shape, total, q]],
    [[total, q], [shape, p]],
    *([[each] for each in order] for order in list(itertools.permutations(NAMES))[::3]),
    [[q], [p], [total], [shape]],
    [[total], [p], [q], [shape]],
]


@pytest.mark.parametrize("groups", ORDERS, ids=str)
def test_weibull_reference_priors(groups):
    derived = cr.symbolic.reference_prior(information(), list(NAMES), groups)
    prior = cr.priors.reference(*(tuple(NAMES[s] for s in group) for group in groups))
    points = [dict(zip(NAMES, point, strict=True)) for point in POINTS]
    exact = [float(sp.log(derived.subs(point))) for point in points]
    assert_constant_ratio(ours(prior, cr.MarshallOlkin(cr.Weibull()), points), exact)


@pytest.mark.parametrize("order", list(itertools.permutations([total, p, q])), ids=str)
def test_known_shape_reference_priors(order):
    derived = cr.symbolic.reference_prior(
        information()[1:, 1:], [total, p, q], [[s] for s in order]
    )
    points = [dict(zip([total, p, q], point[1:], strict=True)) for point in POINTS]
    prior, model = cr.priors.reference(*map(NAMES.get, order)), cr.MarshallOlkin(cr.Gompertz(3))
    assert_constant_ratio(
        ours(prior, model, points), [float(sp.log(derived.subs(x))) for x in points]
    )


def test_matching_and_gamma_dirichlet_priors_have_their_published_forms():
    model, rates = cr.MarshallOlkin(cr.Exponential()), np.array(POINTS)[:, 1:]
    named = [{"rate": dict(zip(["a", "b", "both"], row, strict=True))} for row in rates]
    logs, sums = np.log(rates), rates.sum(axis=1)
    found = [cr.priors.matching().log_density(model, each) for each in named]
    assert_constant_ratio(found, -(logs.sum(axis=1) + np.log(sums)) / 2)
    prior = cr.priors.gamma_dirichlet(2, 0.3, {"a": 1, "b": 2, "both": 4})
    exact = (2 - 7) * np.log(sums) + logs @ [0, 1, 3] - 0.3 * sums
    assert_constant_ratio([prior.log_density(model, each) for each in named], exact)


@pytest.mark.parametrize("causes", [["a"], ["a", "b", "c", "both"]], ids=["one", "four"])
def test_the_matching_prior_keeps_its_formula_for_other_numbers_of_rates(causes):
    model, rates = cr.MarshallOlkin(cr.Exponential()), np.array(POINTS)[:, : len(causes)]
    named = [{"rate": dict(zip(causes, row, strict=True))} for row in rates]
    found = [cr.priors.matching().log_density(model, each) for each in named]
    assert_constant_ratio(found, -np.log(rates.prod(axis=1) * rates.sum(axis=1)) / 2)


@pytest.mark.parametrize(
    ("baseline", "cumulative", "symbols"),
    [
        (cr.Lindley(), total * t - sp.log(1 + total * t / (1 + total)), [total]),
        (cr.Gompertz(), total * (sp.exp(shape * t) - 1) / shape, [total, shape]),
    ],
    ids=["Lindley", "Gompertz"],
)
def test_jeffreys_prior_is_the_root_of_the_integrated_information(baseline, cumulative, symbols):
    loglik = sp.log(cumulative.diff(t)) - cumulative
    score = cr.symbolic.score(loglik, symbols)
    integrand = sp.lambdify([t, total, shape], score * score.T * sp.exp(loglik))
    model, found, exact = cr.IndependentRisks(baseline), [], []
    for rate, form in [(0.3, 0.7), (4.0, 2.0), (0.05, 1.0)]:
        named = {"rate[a]": rate} | ({"shape[a]": form} if shape in symbols else {})
        end = float(model.at(named).life(1 - 1e-15))
        matrix = integrate.quad_vec(lambda x, a=(rate, form): integrand(x, *a), 0, end)[0]
        exact.append(np.log(np.linalg.det(matrix)) / 2)
        found.append(cr.priors.jeffreys().log_density(model, named))
    assert_constant_ratio(found, exact)


def test_a_prior_used_beyond_its_derivation_says_so():
    post = cr.MarshallOlkin(cr.Weibull()).posterior(cr.datasets.hiv(), cr.priors.jeffreys())
    assert any("derived for complete samples" in note for note in post.notes)


def test_only_the_orders_that_put_the_rate_first_depend_on_the_unit_of_time():
    eyes, model = cr.datasets.retinopathy(), cr.MarshallOlkin(cr.Weibull())
    both = eyes, cr.LifeData(eyes.time * 365, eyes.cause)
    for first, moves in (("shape", False), ("total_rate", True)):
        means = [model.posterior(data, cr.priors.reference(first)).mean("shape") for data in both]
        assert (abs(means[0] - means[1]) > 1e-6) == moves
