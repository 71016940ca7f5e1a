"""The generators against literal life tests, in which every unit has a lifetime."""

import numpy as np
import pytest
from scipy import stats

import crlib as cr

RUNS = 1500


def lindley(rate, size, rng):
    return rng.gamma(1 + (rng.random(size) < 1 / (1 + rate)), 1 / rate)


def literal_progressive(rng, n=12, m=6, p=0.3):
    lives = np.column_stack([lindley(1.0, n, rng), lindley(0.4, n, rng)])
    alive, spare, rows = list(np.argsort(lives.min(axis=1))), n - m, []
    for i in range(m):
        unit = alive.pop(0)
        removed = spare if i == m - 1 else rng.binomial(spare, p)
        spare -= removed
        for _ in range(removed):
            alive.pop(rng.integers(len(alive)))
        rows.append((lives[unit].min(), lives[unit].argmin(), removed))
    return cr.LifeData.progressive(*zip(*((t, "ab"[k], r) for t, k, r in rows), strict=True))


def literal_system(rng, n=6, r=4, load=1.5):
    """Each survivor uses up its own exponential budget, at a pace that the load sets."""
    budgets, clock, ages = np.sort(rng.exponential(size=n)), 0.0, []
    for j, spent in enumerate(np.diff(budgets[:r], prepend=0), start=1):
        clock += spent / load**j
        ages.append(np.log1p(3 * clock / 2) / 3)
    return cr.LifeData.sequential(ages, n)


def literal_truncated(rng, entry=(0, 0.5, 1.5), end=2.0):
    rows = []
    for start in entry:
        while (shocks := rng.weibull(2, 3) / np.sqrt([0.2, 0.3, 0.1])).min() <= start:
            pass
        cause = "censored" if shocks.min() > end else ["a", "b", "both"][shocks.argmin()]
        rows.append((min(shocks.min(), end), cause, start))
    return cr.LifeData(*zip(*rows, strict=True))


def features(data):
    ours = data.cause == "a"
    return data.time.min(), data.time.max(), data.time @ data.count, data.time @ ours, len(data)


@pytest.mark.parametrize(
    ("literal", "truth", "plan"),
    [
        (
            literal_progressive,
            cr.IndependentRisks(cr.Lindley()).at(rate={"a": 1.0, "b": 0.4}),
            cr.plans.BinomialRemovals(12, 6, 0.3),
        ),
        (
            literal_system,
            cr.LoadSharing(cr.Gompertz()).at(rate=2, shape=3, load_factor=1.5),
            cr.plans.Sequential(6, 4),
        ),
        (
            literal_truncated,
            cr.MarshallOlkin(cr.Weibull()).at(shape=2, rate={"a": 0.2, "b": 0.3, "both": 0.1}),
            cr.plans.Truncated([0, 0.5, 1.5], 2),
        ),
    ],
    ids=["progressive", "load sharing", "truncated"],
)
def test_generator_matches_a_literal_test(literal, truth, plan):
    rng = np.random.default_rng(0)
    ours = np.array([features(truth.simulate(plan, rng=rng)) for _ in range(RUNS)])
    theirs = np.array([features(literal(rng)) for _ in range(RUNS)])
    assert stats.ks_2samp(ours[:, :4], theirs[:, :4], method="asymp").pvalue.min() > 0.002


def test_heterogeneity_draws_each_system_a_gamma_rate():
    truth = cr.LoadSharing(cr.Exponential()).at(rate=3, load_factor=1)
    data = truth.simulate(cr.plans.Sequential(1, 1, 2000), heterogeneity=0.5, rng=0)
    # An exponential whose rate is Gamma(6, rate 2) is a Lomax.
    assert stats.kstest(data.time, stats.lomax(6, scale=2).cdf).pvalue > 0.01
    assert stats.kstest(data.time, stats.expon(scale=1 / 3).cdf).pvalue < 0.01


def test_heterogeneity_draws_each_system_a_gamma_shape():
    """So many components fail in each system that its shape can be read from their spread."""
    truth = cr.LoadSharing(cr.Weibull()).at(rate=50, shape=8, load_factor=1)
    data = truth.simulate(cr.plans.Sequential(400, 400, 200), heterogeneity=0.5, rng=0)
    shapes = np.pi / 6**0.5 / np.log(data.time).reshape(200, 400).std(axis=1)
    assert stats.kstest(shapes, stats.gamma(16, scale=0.5).cdf).pvalue > 0.01


def test_a_system_stops_at_its_age_limit_if_that_comes_first():
    truth = cr.LoadSharing(cr.Exponential()).at(rate=1, load_factor=1)
    data = truth.simulate(cr.plans.Sequential(3, 1, 1000, end=0.2), rng=0)
    assert data.time.max() == 0.2
    assert stats.binomtest(data.counts["failure"], 1000, 1 - np.exp(-0.6)).pvalue > 0.01


def test_masking_leaves_survivors_as_they_are():
    truth, plan = cr.MarshallOlkin(cr.Exponential()).at(rate={"a": 1}), cr.plans.TimeCensored(50, 1)
    data = truth.simulate(plan, masking=1, rng=0)
    assert np.array_equal(data.cause, np.where(data.time < 1, "unknown", "censored"))


def test_masking_hides_a_fraction_of_the_causes():
    truth = cr.MarshallOlkin(cr.Exponential()).at(rate={"a": 1, "b": 1})
    counts = truth.simulate(10_000, masking=0.3, rng=0).counts
    assert stats.binomtest(counts["unknown"], 10_000, 0.3).pvalue > 0.01


PLANS = [
    cr.plans.Complete(12),
    cr.plans.TimeCensored(12, 1),
    cr.plans.FailureCensored(12, 5),
    cr.plans.Progressive([2, 0, 3, 3]),
    cr.plans.BinomialRemovals(12, 5, 0.4),
    cr.plans.Sequential(4, 3, 3),
    cr.plans.Truncated(np.zeros(12), 1),
]


@pytest.mark.parametrize("plan", PLANS, ids=repr)
@pytest.mark.parametrize("family", [cr.Exponential, cr.Weibull, cr.Gompertz, cr.Lindley])
@pytest.mark.parametrize("kind", [cr.MarshallOlkin, cr.IndependentRisks, cr.LoadSharing])
def test_every_model_runs_every_plan(kind, family, plan):
    baseline = family(1.5 if family.shape_domain else None)
    named = (
        {"rate": 1, "load_factor": 1.1} if kind is cr.LoadSharing else {"rate": {"a": 1, "b": 2}}
    )
    truth = kind(baseline).at(**named)
    data = truth.simulate(plan, rng=0)
    assert data.units == 12
    assert data.to_frame().equals(truth.simulate(plan, rng=0).to_frame())
    assert truth.model.fit(data).loglik >= truth.log_likelihood(data)


def test_a_test_that_would_never_end_is_refused():
    truth = cr.IndependentRisks(cr.Gompertz()).at(rate={"a": 0.02}, shape={"a": -0.02})
    with pytest.raises(cr.EstimationError, match="never end"):
        truth.simulate(100, rng=0)
