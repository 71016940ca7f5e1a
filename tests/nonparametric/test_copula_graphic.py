"""The copula-graphic estimate against its definition, simulation and Peterson's bounds."""

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import crlib as cr

FAMILIES = ["clayton", "gumbel", "frank"]
CASES = [
    (f, tau) for f in FAMILIES for tau in (-0.7, -0.005, 0.05, 0.5) if tau > 0 or f != "gumbel"
]
FOUR = cr.LifeData([1, 2, 3, 6], ["leak", "wear", "leak", "wear"])


def copula(family, theta, u, v, m=np):
    """Write each family as textbooks do, with no generator. ``m`` is NumPy or mpmath."""
    if family == "clayton":
        inner = u**-theta + v**-theta - 1
        return ((inner + abs(inner)) / 2) ** (-1 / theta)
    if family == "gumbel":
        return m.exp(-(((-m.log(u)) ** theta + (-m.log(v)) ** theta) ** (1 / theta)))
    return -m.log(1 + m.expm1(-theta * u) * m.expm1(-theta * v) / m.expm1(-theta)) / theta


def theta_of(family, tau):
    return cr.copula_graphic(FOUR, "wear", tau=tau, family=family).theta


@pytest.mark.parametrize(("family", "tau"), [*CASES, ("clayton", 0.99), ("gumbel", 0.99)])
def test_the_two_curves_join_to_give_the_survival_that_was_seen(family, tau):
    """Zheng and Klein's definition, with censoring, late entry and counts."""
    rng = np.random.default_rng(0)
    entry = 0.3 * rng.random(60) * (rng.random(60) < 0.3)
    time, code = entry + rng.weibull(1.5, 60), rng.integers(0, 3, 60)
    data = cr.LifeData(time, code, entry, rng.integers(1, 4, 60), censored=0)
    ages = np.quantile(time, [0.2, 0.5, 0.8])
    one, two = (cr.copula_graphic(data, k, tau=tau, family=family) for k in (1, 2))
    joined = [
        float(copula(family, one.theta, *map(mpmath.mpf, pair), mpmath))
        for pair in zip(one.survival(ages), two.survival(ages), strict=True)
    ]
    assert joined == pytest.approx(cr.kaplan_meier(data).survival(ages), rel=1e-10)


@pytest.mark.parametrize(("family", "tau"), CASES)
def test_simulated_clocks_have_that_tau_and_the_hidden_survival_is_recovered(family, tau):
    rng, theta = np.random.default_rng(1), theta_of(family, tau)
    u, chance = rng.uniform(1e-6, 1 - 1e-6, (2, 20_000))
    low, high = np.zeros_like(u), np.ones_like(u)
    for _ in range(25):  # given u, the distribution function of v is ∂C/∂u
        v = (low + high) / 2
        slope = (copula(family, theta, u + 1e-8, v) - copula(family, theta, u, v)) / 1e-8
        low, high = np.where(slope < chance, v, low), np.where(slope < chance, high, v)
    wear, leak, stop = np.sqrt(-np.log(u)), -1.5 * np.log(v), rng.uniform(0, 4, len(u))
    assert stats.kendalltau(wear, leak).statistic == pytest.approx(tau, abs=0.015)
    ages = np.array([stop, wear, leak])
    data = cr.LifeData(ages.min(axis=0), ages.argmin(axis=0), censored=0)
    t = np.array([0.3, 0.6, 0.8])
    estimate = cr.copula_graphic(data, 1, tau=tau, family=family).survival(t)
    assert estimate == pytest.approx(np.exp(-(t**2)), abs=0.015)


@pytest.mark.parametrize("tau", [0.001, 0.011, 0.012, 0.3, -0.6, 0.95])
def test_franks_parameter_against_quadrature(tau):
    theta = theta_of("frank", tau)
    area = integrate.quad(lambda x: x / np.expm1(x), 0, theta, epsabs=0, epsrel=1e-13)[0]
    assert 1 - 4 / theta + 4 * area / theta**2 == pytest.approx(tau, rel=1e-8)


records = st.lists(
    st.tuples(st.integers(0, 8), st.integers(0, 3), st.integers(1, 5)), min_size=1, max_size=25
)


def tied(rows):
    time, code, count = np.array(rows).T
    return cr.LifeData(time, code, count=count, censored=0, causes=[1, 2, 3])


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("tau", [0, 1e-300, 1.1e-16, -1.1e-16, 1e-13, -1e-13])
@given(records)
def test_independence_gives_kaplan_meier(family, tau, rows):
    """A sweep such as np.arange(-0.5, 0.5, 0.1) misses 0 by rounding."""
    data, t = tied(rows), np.arange(10)
    ours = cr.copula_graphic(data, 1, tau=tau, family=family).survival(t)
    assert ours == pytest.approx(cr.kaplan_meier(data, 1).survival(t), abs=1e-11)


@given(records, st.sampled_from(FAMILIES), st.floats(-0.9999, 0.9999))
def test_any_dependence_gives_a_falling_curve_within_petersons_bounds(rows, family, tau):
    data, t = tied(rows), np.arange(10)
    tau = abs(tau) if family == "gumbel" else tau
    ours = cr.copula_graphic(data, 1, tau=tau, family=family).survival(t)
    seen = cr.aalen_johansen(data)
    assert np.all(np.diff(ours) <= 0)
    assert np.all(ours >= seen.survival(t) - 1e-10)
    assert np.all(ours <= 1 - seen.incidence(t, 1) + 1e-10)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_extremes_reach_the_bounds(family):
    assert cr.copula_graphic(FOUR, "wear", tau=0.9999, family=family).survival(2) == (
        pytest.approx(2 / 4)
    )
    if family != "gumbel":
        assert cr.copula_graphic(FOUR, "wear", tau=-0.9999, family=family).survival(2) == (
            pytest.approx(3 / 4, abs=1e-4)
        )


@pytest.mark.parametrize(
    ("cause", "options", "words"),
    [
        ("wear", {"tau": 1}, "Peterson"),
        ("wear", {"tau": 50}, "between -1 and 1"),
        ("wear", {"tau": np.nan}, "tau"),
        ("wear", {"tau": -0.2, "family": "gumbel"}, "no negative dependence"),
        ("wear", {"tau": 0.2, "family": "normal"}, "clayton"),
        ("rust", {"tau": 0.2}, "no cause 'rust'"),
        (None, {"tau": 0.2}, "Name the cause"),
    ],
)
def test_bad_arguments_are_named(cause, options, words):
    with pytest.raises(ValueError, match=words):
        cr.copula_graphic(FOUR, cause, **options)


def test_inspections_are_refused():
    with pytest.raises(cr.EstimationError, match="interval"):
        cr.copula_graphic(cr.LifeData([2, 4], ["a", "b"], after=[0, 2]), "a", tau=0.5)


def test_a_survival_of_zero_before_later_entrants_is_refused_with_a_remedy():
    data = cr.LifeData([1, 3, 4, 5], ["leak", "wear", "leak", "wear"], entry=[0, 2, 2, 2])
    with pytest.raises(cr.EstimationError, match=r"after=1\.0"):
        cr.copula_graphic(data, "wear", tau=0.5)
    assert cr.copula_graphic(data, "wear", tau=0.5, after=1.0).survival(3) == pytest.approx(2 / 3)


def test_a_survival_that_underflows_is_refused_too():
    time = np.arange(2.0, 1200)  # two are at risk at each failure
    with pytest.raises(cr.EstimationError, match="falls to 0"):
        cr.copula_graphic(cr.LifeData(time, "wear", entry=time - 1.5), "wear", tau=0.5)


def test_it_shows_its_assumptions_and_keeps_a_label_as_text():
    data = cr.LifeData([1, 2, 3, 4], ["<b>", "leak", "both", "unknown"])
    curve = cr.copula_graphic(data, "<b>", tau=0.25, family="frank")
    assert "Frank copula with Kendall's τ = 0.25" in curve.notes[0]
    assert '"both"' in curve.notes[1]
    assert "unknown cause" in curve.notes[2]
    assert "<b>" not in curve._repr_html_()
    assert list(curve.to_frame()) == ["at_risk", "failures", "survival"]
