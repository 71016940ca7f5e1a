"""Keys to the exercises of chapter 5."""

import numpy as np
import sympy as sp
from scipy import stats

from crlib.coursework._answers import Expression, Key, Number


def longer_list() -> Key:
    """Add a half for every cause."""
    return Number(
        (3 + 0.5) / (4 + 10 / 2),
        probability=True,
        mistakes={
            "That is the prior for one coin, not for the whole list.": (3 + 0.5) / (4 + 1),
            "That is a flat prior, which adds 1 for each cause.": (3 + 1) / (4 + 10),
        },
        hint="Each of the ten causes gets half an imaginary failure.",
    )


def poisson() -> Key:
    """Find Jeffreys' prior for a Poisson count."""
    rate = sp.Symbol("lambda", positive=True)
    return Expression(
        1 / sp.sqrt(rate),
        proportional=True,
        constants=["B"],
        fields=["Jeffreys' prior"],
        mistakes={"The mean count depends on λ. Take the expectation, then the root.": 1 / rate},
        hint="Minus the second derivative is m/λ², and the mean of m is λB.",
    )


def gamma() -> Key:
    """Find a reference prior for the gamma distribution."""
    a, b = sp.symbols("a b", positive=True)
    trigamma = sp.polygamma(1, a)
    return Expression(
        sp.sqrt(trigamma - 1 / a) / b,
        proportional=True,
        fields=["The reference prior"],
        mistakes={
            "That is Jeffreys' prior.": sp.sqrt(a * trigamma - 1) / b,
            "That has b of interest. Allow for b being unknown.": sp.sqrt(trigamma) / b,
        },
        hint="Find what is left of I₁₁, and keep the part of I₂₂ that holds b. Take both roots.",
    )


def flat() -> Key:
    """Compare three powers of the rate as priors."""
    means = (2 + np.array([-1, 0, 1])) / 500
    return Number(
        means,
        fields=["Flat in the mean life", "Jeffreys' prior", "Flat in the rate"],
        units=["per hour"] * 3,
        mistakes={"Flat in the mean life favours small rates. Reverse the order.": means[::-1]},
        hint="The prior λ^(a − 1) gives a Gamma(m + a, B) posterior.",
    )


def vague() -> Key:
    """Find an upper limit under a barely proper prior."""
    return Number(
        stats.gamma(0.1, scale=1 / 1.1).ppf(0.95),
        mistakes={
            "That is the prior's limit. Add the exposure.": stats.gamma(0.1, scale=10).ppf(0.95),
            "SciPy's scale is one over the exposure.": stats.gamma(0.1, scale=1.1).ppf(0.95),
        },
        hint="Take the 95% quantile of Gamma(0.1, 1.1).",
    )


def beta() -> Key:
    """Predict the next toss of a coin."""
    return Number(
        stats.beta(2 + 0.5, 10 + 0.5).mean(),
        probability=True,
        mistakes={
            "That is the MLE. Add the imaginary failures.": 2 / 12,
            "That is a flat prior. Jeffreys' adds a half to each side.": 3 / 14,
        },
        hint="Add half a failure to each side, and take the posterior mean.",
    )


def discrete() -> Key:
    """Find the exact coverage of an interval for a share."""
    counts = np.arange(11)
    below = stats.beta.cdf(0.2, counts + 0.5, 10.5 - counts)
    covered = stats.binom.pmf(counts, 10, 0.2) @ (np.abs(below - 0.5) < 0.475)
    return Number(
        covered,
        probability=True,
        mistakes={
            "That is the chance that the interval misses.": 1 - covered,
            "That is the nominal level. Find the exact coverage.": 0.95,
        },
        hint="Add the probabilities of just those counts whose interval contains 0.2.",
    )


def divergence() -> Key:
    """Measure how far a posterior has moved."""
    prior, posterior = [0.5, 0.5], [0.9, 0.1]
    return Number(
        stats.entropy(posterior, prior),
        units=["nats"],
        mistakes={
            "That is the gain if the first is better. Average over both.": np.log(0.9 / 0.5),
            "Average over the posterior, not the prior.": -stats.entropy(prior, posterior),
        },
        hint="For each design, multiply its posterior by log(posterior/prior). Then add.",
    )


def weibull() -> Key:
    """Simulate the coverage of a Weibull shape under Jeffreys' prior, in samples of five."""
    logs = np.log(np.random.default_rng(1).exponential(size=(5, 20_000)))
    shapes = np.exp(np.arange(-2.975, 3.5, 0.05))  # even in log(shape), where the prior is flat
    heights = np.array([a**5 / np.exp(a * (logs - logs.mean(0))).sum(0) ** 5 for a in shapes])
    below = heights[shapes < 1].sum(0) / heights.sum(0)
    return Number(
        np.mean(abs(below - 0.5) < 0.475),
        atol=0.013,  # three standard errors of the student's simulation
        probability=True,
        mistakes={"That is for the prior 1/α², which keeps its promise.": 0.95},
        hint="For each sample, add up the posterior below 1, and see if it is 0.025 to 0.975.",
    )
