import numpy as np
import pytest
import sympy as sp
from scipy import stats
from sympy import exp, log

from crlib._errors import EstimationError
from crlib.symbolic import fisher_information, observed_information, score
from tests.symbolic.models import R1, a, b, gamma, k, m, marshall_olkin_weibull, multinomial, p, q

t, x, d1, d2 = sp.symbols("t x d1 d2")
LIFETIME = {t: sp.Interval(0, sp.oo)}
CAUSES = {(d1, d2): [(0, 0), (1, 0), (0, 1)]}
SHARES = d1 * log(p) + d2 * log(q) + (1 - d1 - d2) * log(1 - p - q)
WEIBULL = log(a * b) + (a - 1) * log(t) - b * t**a


def assert_equal(found, expected):
    assert (found - sp.Matrix(expected)).applyfunc(sp.simplify).is_zero_matrix, found


def test_score_and_observed_information_match_finite_differences():
    def loglik(v):
        return stats.weibull_min.logpdf(0.8, v[0], scale=v[1] ** (-1 / v[0]))

    def slope(function, v):
        return np.array([function(v + h) - function(v - h) for h in 1e-4 * np.eye(2)]) / 2e-4

    v, point = np.array([1.5, 0.7]), {a: 1.5, b: 0.7, t: 0.8}
    first = np.array(score(WEIBULL, [a, b]).subs(point), dtype=float).ravel()
    second = np.array(observed_information(WEIBULL, [a, b]).subs(point), dtype=float)
    np.testing.assert_allclose(first, slope(loglik, v), rtol=1e-6)
    np.testing.assert_allclose(second, -slope(lambda u: slope(loglik, u), v), rtol=1e-5)


def test_xu_and_zhou_in_rates():
    rates = sp.symbols("l0:3", positive=True)
    total = sum(rates)
    causes = (1 - d1 - d2) * log(rates[0]) + d1 * log(rates[1]) + d2 * log(rates[2])
    loglik = log(a) + causes + (a - 1) * log(t) - total * t**a
    expected = sp.diag(k(total) / a**2, *(1 / (total * rate) for rate in rates))
    for i in (1, 2, 3):
        expected[0, i] = expected[i, 0] = (1 + R1 - log(total)) / (a * total)
    assert_equal(fisher_information(loglik, [a, *rates], LIFETIME | CAUSES), expected)


def test_xu_and_zhou_in_shares():
    found = fisher_information(WEIBULL + SHARES, [a, b, p, q], LIFETIME | CAUSES)
    assert_equal(found, marshall_olkin_weibull(a, b, p, q))


@pytest.mark.parametrize(
    ("loglik", "parameters", "support", "expected"),
    [
        (-log(b) - (x - m) ** 2 / (2 * b**2), [m, b], {x: sp.Reals}, sp.diag(1, 2) / b**2),
        (-log(b * t) - (log(t) - m) ** 2 / (2 * b**2), [m, b], LIFETIME, sp.diag(1, 2) / b**2),
        (a * log(b) - sp.loggamma(a) + (a - 1) * log(t) - b * t, [a, b], LIFETIME, gamma(a, b)),
        (log(b) - b * t, [b], LIFETIME, [1 / b**2]),
        (log(b**2 / (1 + b) * (1 + t)) - b * t, [b], LIFETIME, [2 / b**2 - 1 / (1 + b) ** 2]),
        (log(b) + a * t - b * (exp(a * t) - 1) / a, [b], LIFETIME, [1 / b**2]),
        (log(b) + 3 * t - b * (exp(3 * t) - 1) / 3, [b], LIFETIME, [1 / b**2]),
        (log(a) - (a + 1) * log(t), [a], {t: sp.Interval(1, sp.oo)}, [1 / a**2]),
        pytest.param(
            -log(1 + (x - m) ** 2), [m], {x: sp.Reals}, [sp.S.Half], marks=pytest.mark.slow
        ),
        (x * log(b) - b - log(sp.factorial(x)), [b], {x: sp.Naturals0}, [1 / b]),
        (log(p) + (x - 1) * log(1 - p), [p], {x: sp.Naturals}, [1 / (p**2 * (1 - p))]),
        (x * log(p) + (1 - x) * log(1 - p), [p], {x: [0, 1]}, [1 / (p * (1 - p))]),
        (SHARES, [p, q], CAUSES, multinomial(p, q)),
    ],
    ids=[
        *("normal", "lognormal", "gamma", "exponential", "Lindley", "Gompertz", "Gompertz(3)"),
        *("Pareto", "Cauchy", "Poisson", "geometric", "Bernoulli", "trinomial"),
    ],
)
def test_known_information(loglik, parameters, support, expected):
    # The Cauchy's integral can take most of the default limit on a busy machine.
    assert_equal(fisher_information(loglik, parameters, support, timeout=300), expected)


@pytest.mark.parametrize(
    ("loglik", "support", "law"),
    [
        (log(a / b) + (a - 1) * log(t / b) - (t / b) ** a, LIFETIME, stats.weibull_min(1.5, 0, 2)),
        (-log(b) - (t - a) / b - exp((a - t) / b), {t: sp.Reals}, stats.gumbel_r(1.5, 2)),
    ],
    ids=["Weibull", "Gumbel"],
)
def test_information_is_the_variance_of_the_score(loglik, support, law):
    point = {a: 1.5, b: 2}
    gradient = score(loglik, [a, b])
    low, high = law.ppf(1e-13), law.isf(1e-13)
    squares = [sp.lambdify(t, entry) for entry in (gradient * gradient.T).subs(point)]
    found = fisher_information(loglik, [a, b], support).subs(point)
    expected = [law.expect(square, lb=low, ub=high) for square in squares]
    np.testing.assert_allclose([float(entry) for entry in found], expected, rtol=1e-6)


def test_symbols_need_no_assumptions():
    shape, rate = sp.symbols("shape rate")
    loglik = log(shape) + log(rate) + (shape - 1) * log(t) - rate * t**shape
    found = fisher_information(loglik, [shape, rate], LIFETIME)
    assert_equal(found, marshall_olkin_weibull(shape, rate, p, q)[:2, :2])


@pytest.mark.parametrize(
    ("loglik", "support", "message"),
    [
        (-b * t, LIFETIME, "not a density"),
        (log(b) - b * t, {t: [0, 1]}, "not a density"),
        (-log(b), {t: sp.Interval(0, b)}, "support depends on a parameter"),
        (-sp.Abs(t - b), {t: sp.Reals}, "not smooth"),
        (log(b) - log(t) - b * t, LIFETIME, "finite only if"),
        (log(b) + b * t, LIFETIME, "No finite closed form"),
        (-b * x**3, {x: sp.Naturals0}, "No finite closed form"),
    ],
)
def test_refusals(loglik, support, message):
    with pytest.raises(EstimationError, match=message):
        fisher_information(loglik, [b], support)


@pytest.mark.parametrize(
    ("loglik", "parameters", "support", "error", "message"),
    [
        ("log(b) - b*t", [b], LIFETIME, TypeError, "SymPy expression"),
        (WEIBULL, b, LIFETIME, TypeError, "list of SymPy symbols"),
        (WEIBULL, [b, b], LIFETIME, ValueError, "none twice"),
        (WEIBULL, [sp.Symbol("b")], LIFETIME, ValueError, "Two different symbols"),
        (WEIBULL, [b], [t], TypeError, "must be a dict"),
        (WEIBULL, [b], {}, ValueError, "at least one data symbol"),
        (WEIBULL, [b], {t: sp.Integers}, TypeError, "must be an Interval"),
        (WEIBULL, [b], {t: (0, sp.oo)}, ValueError, "Interval"),
        (SHARES, [p], {(d1, d2): [0, 1]}, ValueError, "one value each"),
    ],
)
def test_malformed_arguments(loglik, parameters, support, error, message):
    with pytest.raises(error, match=message):
        fisher_information(loglik, parameters, support)
