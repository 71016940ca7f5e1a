"""A user's baseline with a slip in it, or whose formulas break down, is told the true reason."""

import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import crlib as cr
from tests.baselines.textbook import Burr, Chen, Gamma, InverseWeibull, Kumaraswamy, Lomax

IR = cr.IndependentRisks
FIVE = cr.LifeData([0.3, 0.7, 1.1, 1.6, 2.4], "w")


def baseline(log_h, log_big_h, **attributes):
    """Return a baseline from two functions of (t, log rate, shape)."""
    methods = {"log_hazard": log_h, "log_cumulative_hazard": log_big_h}
    members = {name: staticmethod(f) for name, f in methods.items()}
    return type("Own", (cr.Baseline,), {"shape_domain": "positive", **members, **attributes})()


def at(own, rate=1.0, shape=1.5):
    return IR(own).at(rate={"w": rate}, **({"shape": {"w": shape}} if own.shape_domain else {}))


def weibull_h(t, r, s):
    return r + np.log(s) + (s - 1) * np.log(t)


def weibull_big_h(t, r, s):
    return r + s * np.log(t)


@pytest.mark.filterwarnings("ignore:The cumulative hazard of Own")
@pytest.mark.parametrize("scale", [1e-7, 1, 1e9])
@pytest.mark.parametrize(
    "formulas",
    [
        (lambda t, r, s: r + (s - 1) * np.log(t), weibull_big_h),
        (lambda t, r, s: r + np.log(s) + s * np.log(t), weibull_big_h),
        (lambda t, r, s: weibull_h(t, r, s) + 0.03, weibull_big_h),
        (lambda t, r, s: weibull_h(t, r, s) - np.exp(weibull_big_h(t, r, s)), weibull_big_h),
        (lambda t, r, s: np.exp(weibull_h(t, r, s) - 30), weibull_big_h),
        (weibull_h, lambda t, r, s: s * (r + np.log(t))),
        (weibull_h, lambda t, r, s: -np.exp(weibull_big_h(t, r, s))),
    ],
    ids=["factor", "power", "3%", "density", "no log", "another rate", "log survival"],
)
def test_a_hazard_that_is_not_the_derivative_is_refused(formulas, scale):
    own, data = baseline(*formulas), cr.LifeData(FIVE.time * scale, "w")
    for use in (IR(own).fit, IR(own).posterior, lambda _: at(own, 2 * scale**-1.5)):
        with pytest.raises(ValueError, match=r"hazard of Own\(\) is not the derivative"):
            use(data)


def test_a_subclass_that_replaces_only_the_hazard_is_refused():
    class Doubled(cr.Weibull):
        def log_hazard(self, t, log_rate, shape):
            return super().log_hazard(t, log_rate, shape) + np.log(2)

    with pytest.raises(ValueError, match="not the derivative"):
        IR(Doubled()).fit(FIVE)


@pytest.mark.parametrize(
    "kind", [cr.Exponential, cr.Weibull, cr.Gompertz, cr.Lindley, cr.Lognormal, cr.LogLogistic]
)
def test_the_librarys_formulas_pass_the_checks_and_give_the_same_fit(kind):
    methods = [lambda *x, f=f: f(*x) for f in (kind().log_hazard, kind().log_cumulative_hazard)]
    own = baseline(*methods, shape_domain=kind.shape_domain, rate_multiplies=kind.rate_multiplies)
    rng = np.random.default_rng(0)
    for scale in 10.0 ** np.arange(-9, 10, 3):
        data = cr.LifeData(scale * rng.weibull(rng.uniform(0.3, 8), 12), "w")
        fit = IR(own).fit(data)
        assert_allclose(fit.loglik, IR(kind()).fit(data).loglik)
        assert_allclose(IR(own).at(fit.params).log_likelihood(data), fit.loglik)


@pytest.mark.parametrize("seed", range(8))
def test_a_hazard_with_jumps_passes_the_checks(seed):
    rng = np.random.default_rng(seed)
    starts = np.r_[0, np.sort(rng.uniform(0, 2.5, 3 * 2**seed))]
    levels, widths = rng.lognormal(0, 1, len(starts)), np.diff(starts, append=np.inf)

    def area(t):
        return np.clip(np.expand_dims(t, -1) - starts, 0, widths) @ levels

    own = baseline(
        lambda t, r, s: r + np.log(levels[np.searchsorted(starts, t, "right") - 1]),
        lambda t, r, s: r + np.log(area(t)),
        shape_domain=None,
    )
    assert_allclose(IR(own).fit(FIVE).params["rate[w]"], 5 / area(FIVE.time).sum())


def test_a_hazard_with_brief_spikes_passes_the_checks():
    def area(t):  # the hazard is 50 times as great for the first 1% of each day
        return t + 49 * (0.01 * (t // 1) + np.minimum(t % 1, 0.01))

    own = baseline(
        lambda t, r, s: r + np.log(np.where(t % 1 < 0.01, 50, 1)),
        lambda t, r, s: r + np.log(area(t)),
        shape_domain=None,
    )
    data = cr.LifeData(FIVE.time * 365, "w")
    assert_allclose(IR(own).fit(data).params["rate[w]"], 5 / area(data.time).sum())


@pytest.mark.parametrize(("kind", "claim"), [(Gamma, "hazard"), (Burr, "clock")])
def test_an_untrue_claim_about_the_rate_is_refused(kind, claim):
    own = type("Own", (kind,), {"rate_multiplies": claim})()
    for use in (IR(own).fit, lambda _: at(own)):
        with pytest.raises(ValueError, match=f"rate_multiplies = '{claim}', but doubling"):
            use(FIVE)


def test_a_misspelt_domain_and_a_missing_return_are_refused():
    with pytest.raises(ValueError, match="shape_domain must be one of"):
        IR(baseline(weibull_h, weibull_big_h, shape_domain="Positive")).fit(FIVE)
    with pytest.raises(TypeError, match="lack a return"):
        IR(baseline(lambda t, r, s: None, weibull_big_h)).fit(FIVE)


@pytest.mark.parametrize(
    ("kept", "message"),
    [(lambda r, s: (0, s), "ignores log_rate"), (lambda r, s: (r, 2), "ignores its shape")],
)
def test_an_ignored_parameter_is_questioned(kept, message):
    formulas = (lambda t, r, s, f=f: f(t, *kept(r, s)) for f in (weibull_h, weibull_big_h))
    with pytest.warns(RuntimeWarning, match=message):
        at(baseline(*formulas))


def test_an_undeclared_shape_and_a_missing_constant_are_questioned():
    with pytest.warns(RuntimeWarning, match="has no shape_domain"):
        IR(baseline(weibull_h, weibull_big_h, shape_domain=None)).fit(FIVE)
    hazard = lambda t, r, s: r + s * t  # noqa: E731
    with pytest.warns(RuntimeWarning, match="not 0 at age 0"):
        IR(baseline(hazard, lambda t, r, s: r + s * t - np.log(s))).fit(FIVE)
    meant = baseline(hazard, lambda t, r, s: np.where(t > 0, r + s * t - np.log(s), -np.inf))
    assert_allclose(IR(meant).fit(FIVE).params["shape[w]"], 1 / stats.gumbel_l.fit(FIVE.time)[1])


@pytest.mark.parametrize(
    "log_big_h",
    [
        lambda t, r, s: r + s * math.log(t),
        lambda t, r, s: weibull_big_h(t, r, s) if t > 0 else -np.inf,
        lambda t, r, s: r + np.array([math.log(x**s) for x in t]),
        lambda t, r, s: r + s * np.log(np.max(t, initial=0)),
    ],
    ids=["math", "if", "loop", "np.max"],
)
def test_a_formula_that_does_not_broadcast_works_with_a_warning(log_big_h):
    with pytest.warns(RuntimeWarning, match="does not broadcast"):
        fit = IR(baseline(weibull_h, log_big_h)).fit(FIVE)
    assert_allclose(fit.summary()[:2], IR(cr.Weibull()).fit(FIVE).summary()[:2], rtol=1e-5)


def test_a_formula_may_change_its_arguments_or_ignore_their_sizes():
    def log_big_h(t, r, s):
        t /= 1000
        return r + np.log(t)

    fit = IR(baseline(lambda t, r, s: r - np.log(1000), log_big_h, shape_domain=None)).fit(FIVE)
    assert_allclose(fit.hazard([1, 2]), [1 / FIVE.time.mean()] * 2, strict=True)


@pytest.mark.filterwarnings("ignore::scipy.integrate.IntegrationWarning")
def test_a_cumulative_hazard_by_quadrature_may_overflow_far_out():
    area = np.vectorize(lambda t, s: integrate.quad(lambda u: s * u ** (s - 1), 0, t)[0])
    truth = at(baseline(weibull_h, lambda t, r, s: r + np.log(area(t, s))), shape=3)
    assert_allclose(truth.survival([1, 1e200, np.inf]), [np.exp(-1), 0, 0])


@pytest.mark.filterwarnings("ignore:The cumulative hazard of Own")
def test_the_mean_life_where_some_fail_at_once_or_never():
    def normal(t, r, s):
        return stats.norm.logsf(t, np.exp(-r), s)

    own = baseline(
        lambda t, r, s: stats.norm.logpdf(t, np.exp(-r), s) - normal(t, r, s),
        lambda *x: np.log(-normal(*x)),
    )
    mean = integrate.quad(stats.norm(2, 1.5).sf, 0, np.inf)[0]
    assert_allclose(at(own, 0.5).value(cr.MeanLife()), mean, rtol=1e-6)
    cured = baseline(
        lambda t, r, s: r + np.log(t) - t,
        lambda t, r, s: r + np.log(1 - (1 + t) * np.exp(-t)),
        shape_domain=None,
    )
    assert at(cured, 30).value(cr.MeanLife()) == np.inf
    assert_allclose(at(cured, 2).survival(np.inf), np.exp(-2))


def test_a_constructor_need_not_call_the_base_class():
    class Named(Burr):
        def __init__(self, name):
            self.name = name

    assert IR(Named("mine")).fit(FIVE).params == IR(Burr()).fit(FIVE).params


def test_a_fit_can_be_pickled():
    fit = IR(Gamma()).fit(FIVE)
    assert pickle.loads(pickle.dumps(fit)).interval("rate[w]") == fit.interval("rate[w]")


def test_a_formula_that_is_zero_over_zero_at_the_first_shape():
    own = baseline(
        lambda t, r, s: r + s * t,
        lambda t, r, s: r + np.log((np.exp(s * t) - 1) / s),
        shape_domain="real",
    )
    assert_allclose(IR(own).fit(FIVE).loglik, IR(cr.Gompertz()).fit(FIVE).loglik)


def test_a_pareto_is_undefined_before_its_least_life():
    own = baseline(
        lambda t, r, s: r - np.log(t), lambda t, r, s: r + np.log(np.log(t / 50)), shape_domain=None
    )
    data = cr.LifeData([20, 60, 80, 200], ["censored", "w", "w", "w"], entry=[0, 10, 0, 100])
    assert_allclose(IR(own).fit(data).params["rate[w]"], 3 / np.log(1.2 * 1.6 * 2))
    truth, law = at(own, 2), stats.pareto(2, scale=50)
    assert_allclose(truth.life([0.01, 0.9]), law.ppf([0.01, 0.9]))
    assert_allclose([truth.survival(20), truth.hazard(20), truth.value(cr.MeanLife())], [1, 0, 100])
    for use in (IR(own).fit, IR(own).posterior):
        with pytest.raises(cr.EstimationError, match="no unit fails before age 50"):
            use(cr.LifeData([20, 60, 80], "w"))


@pytest.mark.parametrize("own", [Kumaraswamy(), Kumaraswamy(shape=2)], ids=repr)
def test_data_beyond_the_support_are_refused(own):
    for use in (IR(own).fit, IR(own).posterior):
        with pytest.raises(cr.EstimationError, match=r"fail by age 1, so none reaches 1\.1"):
            use(FIVE)


def test_nan_beyond_a_support_that_moves_is_never_a_number():
    own = baseline(
        lambda t, r, s: r - np.log1p(-np.exp(r) * t),
        lambda t, r, s: np.log(-np.log1p(-np.exp(r) * t)),
        shape_domain=None,
    )
    uniform, fleet = at(own, 4), cr.LifeData([0.2], "censored")
    assert_allclose([uniform.life(0.9), uniform.survival(0.2)], [0.225, 0.2])
    for ask in (
        lambda: uniform.survival([0.1, 0.3]),
        lambda: uniform.survival(0.3, since=0.2),
        lambda: uniform.cumulative_hazard(0.3),
        lambda: uniform.incidence(0.3, "w"),
        lambda: uniform.joint_survival(0.3),
        lambda: uniform.value(cr.Survival(0.3)),
        lambda: uniform.forecast(0.1, data=fleet),
        lambda: uniform.log_likelihood(cr.LifeData([0.3], "censored", entry=[0.1])),
    ):
        with pytest.raises(cr.EstimationError, match=r"hazard\(t=0\.3, .* returns nan"):
            ask()
    post = IR(own).posterior(FIVE)
    assert_allclose(post.interval("rate[w]"), np.array([0.025, 0.975]) ** 0.2 / 2.4, rtol=1e-4)
    for summary in (post.mean, post.interval):
        with pytest.raises(cr.EstimationError, match=r"hazard\(t=3, .* returns nan"):
            summary(cr.Survival(3))


def test_an_underflow_is_neither_no_risk_nor_an_infinite_hazard():
    truth = at(Gamma())
    with pytest.raises(cr.EstimationError, match=r"cumulative_hazard\(t=90\d, .* returns inf"):
        truth.forecast(1, data=cr.LifeData([900], "censored"))
    with pytest.warns(RuntimeWarning, match=r"log_hazard\(t=900, .* returns inf"):
        hazards = truth.hazard([2, 900])
    assert_allclose(hazards, [stats.gamma.pdf(2, 1.5) / stats.gamma.sf(2, 1.5), np.nan])


def test_rounding_error_is_not_blamed_on_the_data():
    with pytest.raises(cr.EstimationError, match=r"search stopped .* np\.expm1"):
        IR(Chen()).fit(cr.LifeData(1e-6 * np.array([0.6, 0.9, 1.1, 1.4, 1.9]), "w"))


def test_a_lomax_that_tends_to_the_exponential_says_so():
    with pytest.raises(cr.EstimationError, match=r"as shape\[w\] grows.* limiting form"):
        IR(Lomax()).fit(FIVE)


@pytest.mark.filterwarnings("ignore:The answers depend on where")
def test_a_large_shape_does_not_hide_a_group_without_failures():
    lives = [*stats.gamma.ppf(np.linspace(0.1, 0.9, 9), 100), 100]
    data = cr.LifeData(lives, ["w"] * 9 + ["censored"], covariates={"lot": list("aaaaaaaaab")})
    with pytest.raises(cr.EstimationError, match="lot = b has no failures"):
        IR(Gamma(), formula="lot", effect="time").fit(data)


def test_a_profile_limit_is_not_put_where_the_formula_overflows():
    lives = 1000 * stats.invweibull.ppf([0.1, 0.3, 0.5, 0.7, 0.9], 55)
    fit = IR(InverseWeibull()).fit(cr.LifeData(lives, "w"))
    low, high = IR(InverseWeibull()).fit(cr.LifeData(lives / 1000, "w")).interval("shape[w]")
    assert 1000.0**-high == 0
    with pytest.raises(
        cr.EstimationError, match=rf"upper .* not found.* returns.* is {int(low)}\."
    ):
        fit.interval("shape[w]")
    with pytest.warns(RuntimeWarning, match="not found"):
        assert_allclose(fit.summary().loc["shape[w]", ["low", "high"]], [low, np.nan], rtol=1e-6)


def undefined_above(shape):
    return baseline(lambda t, r, s: np.where(s < shape, weibull_h(t, r, s), np.nan), weibull_big_h)


def test_a_sampled_posterior_says_when_probable_parameters_cannot_be_computed():
    weak, call = cr.priors.weak(), r"log_hazard\(.*\) returns nan"
    whole = IR(cr.Weibull()).posterior(FIVE, weak).interval("shape[w]")  # 0.67 to 3.02
    assert_allclose(IR(undefined_above(8)).posterior(FIVE, weak).interval("shape[w]"), whole, 1e-3)
    with pytest.warns(RuntimeWarning, match=f"leaves out parameters.*{call}"):
        IR(undefined_above(3)).posterior(FIVE, weak)
    with pytest.raises(cr.EstimationError, match=f"no peak.*{call}"):
        IR(undefined_above(1.5)).posterior(FIVE, weak)


def test_a_mean_that_rounding_hides_is_not_called_infinite():
    # Given the shape a, the rate's density is like rate^(5a) near 0, so the mean of 1/rate exists.
    prior = cr.priors.independent(rate=cr.priors.Gamma(1, 1), shape=cr.priors.Gamma(1, 1))
    with pytest.raises(cr.EstimationError, match="though it may be finite"):
        IR(Gamma()).posterior(FIVE, prior).mean(cr.Life(0.1))
