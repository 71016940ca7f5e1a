"""The same work by crlib and by a peer. Each checks that the answers agree before timing them."""

import emcee
import numpy as np
from lifelines import WeibullAFTFitter, WeibullFitter
from numpy.testing import assert_allclose
from scipy import stats

import crlib as cr
from benchmarks.regression import regress, regression_table
from benchmarks.timing import Result, best
from crlib._typing import Array

MODEL = cr.MarshallOlkin(cr.Weibull())
EYES = cr.datasets.retinopathy()


def _ratio(work: str, ours: float, theirs: float, target: int) -> Result:
    ratio = theirs / ours
    times = f"{1e3 * ours:,.1f} ms against {1e3 * theirs:,.0f} ms"
    return Result(work, f"{ratio:,.{int(ratio < 10)}f}× ({times})", f"{target}×", ratio >= target)


def _against_lifelines(work: str, data: cr.LifeData, repeats: int, target: int) -> Result:
    failed = data.cause != "censored"
    ours, theirs = MODEL.fit(data).params, WeibullFitter().fit(data.time, failed)
    found = ours["shape"], ours["total_rate"] ** (-1 / ours["shape"])
    assert_allclose(found, (theirs.rho_, theirs.lambda_), rtol=1e-4)
    peer = best(lambda: WeibullFitter().fit(data.time, failed), 3)
    return _ratio(work, best(lambda: MODEL.fit(data), repeats), peer, target)


def one_fit() -> Result:
    """Fit the 71 patients."""
    return _against_lifelines("One Weibull fit, 71 patients; lifelines", EYES, 200, 100)


def large_fit() -> Result:
    """Fit a million simulated records, a quarter of them censored."""
    data = MODEL.fit(EYES).simulate(cr.plans.TimeCensored(1_000_000, 2), rng=0)
    return _against_lifelines("One fit, a million records; lifelines", data, 5, 15)


def bootstrap() -> Result:
    """Simulate and refit 10,000 samples. SciPy's loop is timed on 300, and scaled up."""
    fit = MODEL.fit(EYES)
    samples = [fit.simulate(71, rng=seed) for seed in range(300)]
    shapes = [stats.weibull_min.fit(data.time, floc=0)[0] for data in samples]
    assert_allclose([MODEL.fit(data).params["shape"] for data in samples], shapes, rtol=1e-3)
    assert stats.ks_2samp(fit.bootstrap(10_000, rng=0).values("shape"), shapes).pvalue > 1e-3
    peer = best(lambda: [stats.weibull_min.fit(data.time, floc=0) for data in samples], 2)
    ours = best(lambda: fit.bootstrap(10_000, rng=0))
    return _ratio(
        "10,000 bootstrap refits; SciPy's weibull_min.fit", ours, peer * 10_000 / 300, 400
    )


def posterior() -> Result:
    """Take a million effective draws under Jeffreys' prior, the set-up included."""
    counts, log_t = np.array(list(EYES.counts.values())), np.log(EYES.time)

    def log_posterior(x: Array) -> Array:  # in the logs of the shape and the three rates
        shape, total = np.exp(x[:, 0]), np.exp(x[:, 1:]).sum(axis=1)
        exposure = np.exp(shape[:, None] * log_t).sum(axis=1)
        hazards = 71 * x[:, 0] + x[:, 1:] @ (counts + 0.5) + shape * log_t.sum()
        return np.asarray(hazards - total * exposure - 1.5 * np.log(total))

    def chains() -> Array:
        sampler = emcee.EnsembleSampler(32, 4, log_posterior, vectorize=True)
        start = np.random.default_rng(0).normal(np.log([1.56, 0.19, 0.22, 0.07]), 0.1, (32, 4))
        sampler.run_mcmc(
            emcee.State(start, random_state=np.random.RandomState(0).get_state()), 6000
        )
        return np.asarray(sampler.get_chain(discard=500))

    def draws() -> Array:
        table = MODEL.posterior(EYES, cr.priors.jeffreys()).sample(1_000_000, rng=0)
        return table["shape"].to_numpy()

    chain, exact = chains(), draws()
    effective = chain[..., 0].size / emcee.autocorr.integrated_time(chain).max()
    assert abs(np.exp(chain[..., 0]).mean() - exact.mean()) < 4 * exact.std() / effective**0.5
    peer = best(chains, 2) * 1_000_000 / effective
    return _ratio("A million effective posterior draws; emcee", best(draws), peer, 500)


def regression() -> Result:
    """Fit a Weibull with ten covariates to 100,000 records, and find the standard errors."""
    table = regression_table(100_000, 10)
    names = list(table.columns[2:])

    def theirs() -> Array:
        found = WeibullAFTFitter().fit(table, "time", "failed").summary.loc["lambda_"]
        return np.asarray(found.loc[names, ["coef", "se(coef)"]])

    assert_allclose(regress(table), theirs(), rtol=1e-3, atol=1e-5)
    work = "Regression on 100,000 records, with standard errors; lifelines"
    return _ratio(work, best(lambda: regress(table)), best(theirs), 5)
