"""Posteriors with no closed form: against emcee, by calibration, and where they must refuse."""

import pickle

import emcee
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import crlib as cr
from crlib.inference.bayes import _sampled
from crlib.models._estimands import parameters
from crlib.models._structures import likelihood_for
from crlib.priors import Gamma, Normal, independent, weak
from tests.inference import general

IR = cr.IndependentRisks
CRACKS = cr.LifeData(
    [1, 2, 3, 3], ["a"] * 3 + ["censored"], count=[2, 5, 4, 19], after=[0, 1, 2, None]
)


def assert_like_emcee(post, log_density, named):
    """``log_density`` takes rows of parameters, and ``named`` turns them into quantities."""
    rng, d = np.random.RandomState(0), len(named)
    sampler = emcee.EnsembleSampler(12 * d, d, log_density, vectorize=True)
    sampler.run_mcmc(
        emcee.State(rng.normal(0, 0.1, (12 * d, d)), random_state=rng.get_state()), 2500
    )
    chain = sampler.get_chain(discard=500)
    effective = chain[..., 0].size / emcee.autocorr.integrated_time(chain, tol=20).max()
    for quantity, function in named.items():
        values = function(*chain.reshape(-1, d).T)
        for p in (0.05, 0.5, 0.95):
            below = np.mean(values < post.quantile(quantity, p))
            assert abs(below - p) < 4 * np.sqrt(p * (1 - p) / effective), (quantity, p)


def test_inspections_under_the_weak_prior_agree_with_emcee():
    typical = stats.gmean([1, 2, 3], weights=[2, 5, 4])

    def log_density(x):
        log_shape, level = x.T[..., None]
        survival = np.exp(-np.exp(level) * (np.arange(4) / typical) ** np.exp(log_shape))
        chances = np.c_[-np.diff(survival), survival[:, -1]]
        return np.log(chances + 1e-300) @ CRACKS.count - ((x / [2, 10]) ** 2).sum(axis=1) / 2

    post = IR(cr.Weibull()).posterior(CRACKS)
    named = {
        "shape[a]": lambda s, _: np.exp(s),
        "scale[a]": lambda s, level: typical * np.exp(-level / np.exp(s)),
    }
    assert_like_emcee(post, log_density, named)
    assert f"log shape[a], 2; log H({typical:.4g}) of a, 10" in post.notes[0]
    assert "effective size" in post.notes[1]


@pytest.mark.parametrize("prior", ["weak", "own"])
def test_an_accelerated_test_agrees_with_emcee(prior):
    x = np.repeat([0.0, 1, 2], 6)
    model = IR(cr.Lognormal(), formula="x", effect="time")
    truth = model.at(
        shape={"a": 0.7}, rate={"a": 0.3}, effect={"a": {"x": -0.8}}, covariates={"x": x}
    )
    data = truth.simulate(cr.plans.TimeCensored(18, 2.5), rng=0)
    x, failed = data.covariates["x"].to_numpy(), data.cause == "a"
    typical, centre = stats.gmean(data.time[failed]), x[failed].mean()

    def log_density(theta):
        log_sigma, mu, beta = theta.T
        sigma = np.exp(log_sigma)
        z = (np.log(data.time)[:, None] - mu - x[:, None] * beta) / sigma
        value = data.count @ np.where(
            failed[:, None], -(z**2) / 2 - log_sigma, special.log_ndtr(-z)
        )
        if prior == "own":  # gammas on σ and on the rate e^(−μ)
            return (
                value + 3 * log_sigma - 2 * sigma - 2 * mu - 4 * np.exp(-mu) - (beta + 1) ** 2 * 2
            )
        z = (np.log(typical) - mu - beta * centre) / sigma  # below, the variance of x is 2/3
        log_s = special.log_ndtr(-z)
        level = np.log(np.maximum(-log_s, 1e-300))
        slope = -(z**2) / 2 - log_s - level - log_sigma
        return value + slope - ((log_sigma / 2) ** 2 + (level / 10) ** 2 + beta**2 * 2 / 75) / 2

    own = independent(shape=Gamma(3, 2), rate=Gamma(2, 4), effect=Normal(-1, 0.5))
    post = model.posterior(data, own if prior == "own" else None).given(x=-1)
    named = {
        "shape[a]": lambda s, _, __: np.exp(s),
        "acceleration[a, x]": lambda _, __, beta: np.exp(-beta),
        cr.Life(0.1): lambda s, mu, beta: np.exp(mu - beta + np.exp(s) * special.ndtri(0.1)),
    }
    assert_like_emcee(post, log_density, named)


SHAPES = {"shape[a]": Gamma(8, 8), "shape[b]": Gamma(8, 4)}
RATES = {"rate[a]": Gamma(4, 8), "rate[b]": Gamma(4, 6)}
CALIBRATED = {
    "two inspected causes": (IR(cr.Weibull()), SHAPES | RATES, cr.plans.Inspected(20, [0.5, 1.2])),
    "cutoffs": (
        IR(cr.LogLogistic()),
        {"shape[a]": Gamma(8, 4), "rate[a]": Gamma(4, 4)},
        cr.plans.Truncated(np.resize([0, 0.2], 12), cutoff=1.5),
    ),
    "covariates": (
        IR(cr.Lognormal(), formula="x", effect="time"),
        SHAPES | RATES | {"effect[a, x]": Normal(0.5, 0.5), "effect[b, x]": Normal(0, 1)},
        cr.plans.TimeCensored(12, 3),
    ),
}


@pytest.mark.parametrize("name", CALIBRATED)
@pytest.mark.slow
def test_ranks_of_the_truth_are_uniform(name):
    model, laws, plan = CALIBRATED[name]
    rng, ranks = np.random.default_rng(0), []
    units = general.units(12) if name == "covariates" else None
    for _ in range(100):
        true = {
            n: rng.normal(law.mean, law.sd) if "effect" in n else rng.gamma(law.a, 1 / law.b)
            for n, law in laws.items()
        }
        data = model.at(true, covariates=units).simulate(plan, masking=0.1, rng=rng)
        # The fewest points that the sampler ever uses, to save time.
        likelihood = likelihood_for(model, data)
        engine = _sampled.SampledPosterior(likelihood, independent(laws), draws=12)
        estimands = parameters(engine.centre)
        ranks.append(
            [engine.marginal(estimands[n]).cdf(estimands[n].link.of(x)) for n, x in true.items()]
        )
    for values in (np.array(ranks), np.abs(2 * np.array(ranks) - 1)):
        assert stats.kstest(values, "uniform").pvalue.min() > 0.001


@pytest.mark.parametrize("sampler", ["draws", "metropolis"])
def test_draws_follow_the_weighted_points(sampler):
    post = IR(cr.Weibull()).posterior(CRACKS)
    draws = getattr(post, sampler)(3000, rng=0)
    for quantity in ("shape[a]", cr.Survival(2.5)):
        error = post.std(quantity) / np.sqrt(draws.ess(quantity))
        assert abs(draws.mean(quantity) - post.mean(quantity)) < 4 * error
        assert_allclose(draws.std(quantity), post.std(quantity), rtol=0.06)


def test_weights_with_too_heavy_a_tail_are_refused(monkeypatch):
    def too_narrow(self, proposal, power, _progress):
        return type(proposal)(proposal.shares, proposal.means, proposal.roots / 200), 0.0

    monkeypatch.setattr(_sampled.SampledPosterior, "_adapted", too_narrow)
    with pytest.raises(cr.EstimationError, match=r"k̂ is .* the limit is 0\.7"):
        IR(cr.Weibull()).posterior(CRACKS)


def test_smoothing_finds_the_shape_of_a_pareto_tail():
    weights = stats.pareto(1 / 0.8).ppf((np.arange(20_000) + 0.5) / 20_000)
    assert abs(_sampled._smoothed(np.log(weights))[1] - 0.8) < 0.05


def test_an_improper_posterior_is_refused_although_it_could_be_sampled():
    once = cr.LifeData([2, 2], ["a", "censored"], count=[4, 6], after=[0, None])
    with pytest.raises(cr.EstimationError, match=r"improper.*shape\[a\].*cr.priors.weak"):
        IR(cr.Weibull()).posterior(once, cr.priors.vague())
    assert_allclose(IR(cr.Weibull()).posterior(once).mean(cr.Survival(2)), 0.6, atol=0.03)


def test_a_lognormal_median_has_a_log_t_posterior_with_no_mean():
    logs = np.log([1, 2, 3, 4, 5, 6, 9, 14])
    post = IR(cr.Lognormal()).posterior(cr.LifeData(np.exp(logs), "a"))
    exact = stats.t(7, logs.mean(), stats.sem(logs)).interval(0.95)
    assert_allclose(post.interval(cr.Life(0.5)), np.exp(exact), rtol=1e-5)
    for wanted in (cr.Life(0.5), "scale[a]", cr.MeanLife()):
        with pytest.raises(cr.EstimationError, match="median"):
            post.mean(wanted)


def test_late_entry_for_all_is_named_and_the_remedies_work():
    data = cr.LifeData([11, 12, 13, 14, 15, 19], "a", entry=10)
    with pytest.raises(cr.EstimationError, match=r"every unit enters late.*Gamma\(1, 0\)"):
        IR(cr.Weibull()).posterior(data)
    for prior in (weak(), cr.priors.vague(shape=Gamma(1, 0))):
        low, high = IR(cr.Weibull()).posterior(data, prior).interval("shape[a]")
        assert low < IR(cr.Weibull()).fit(data).params["shape[a]"] < high


def test_equal_baselines_have_one_posterior_however_they_are_named():
    data = cr.LifeData([1, 2, 3, 4, 5, 6], list("aaaaab"))
    for baseline in (cr.Exponential(), {"a": cr.Exponential(), "b": cr.Exponential()}):
        assert_allclose(IR(baseline).posterior(data).mean("rate[b]"), 6 / 21 * 1.5 / 7)


@pytest.mark.parametrize("kind", ["exact", "inspected", "covariates"])
def test_results_can_be_pickled(kind):
    truth = general.truth(IR, cr.Weibull, "time" if kind == "covariates" else None, 60)
    data = general.sample(truth, "inspected" if kind == "inspected" else "censored", 60)
    post, fit = truth.model.posterior(data), truth.model.fit(data)
    for made in (post, post.draws(200, rng=0), fit, fit.bootstrap(50, rng=0)):
        result = made.given(x=1, lot="B") if kind == "covariates" else made
        before = result.interval(cr.Life(0.1))
        assert pickle.loads(pickle.dumps(result)).interval(cr.Life(0.1)) == before
