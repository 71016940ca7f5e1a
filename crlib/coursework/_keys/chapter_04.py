"""Keys to the exercises of chapter 4."""

import numpy as np
import sympy as sp
from scipy import stats

import crlib as cr
from crlib.coursework._answers import Expression, Key, Number


def update() -> Key:
    """Update a gamma posterior."""
    return Number(
        (2 + 5 + 2) / (20 + 100 + 80),
        units=["per month"],
        mistakes={
            "That leaves out the prior.": (5 + 2) / (100 + 80),
            "That leaves out the first fleet.": (2 + 2) / (20 + 80),
        },
        hint="Add up all the failures, real and prior, and all the exposure.",
    )


def forecast() -> Key:
    """Average survival over a gamma posterior."""
    a, r, t = sp.symbols("A R t", positive=True)
    return Expression(
        (r / (r + t)) ** a,
        fields=["The mean chance"],
        mistakes={
            "That is survival at the mean rate. Average the survival itself.": sp.exp(-a * t / r),
            "R multiplies λ in the density's exponent. It does not divide it.": (1 + r * t) ** -a,
        },
        hint="Integrate exp(−λt) against the gamma density.",
    )


def quantile() -> Key:
    """Minimise a lopsided linear loss."""
    posterior = stats.gamma(7, scale=1 / 120)
    return Number(
        posterior.ppf(0.75),
        mistakes={
            "Too low is the costly side, so aim high.": posterior.ppf(0.25),
            "Odds of 3 to 1 are a probability of 3/4.": posterior.ppf(2 / 3),
        },
        hint="The estimate is a quantile. Balance the cost and the saving of raising it.",
    )


def table() -> Key:
    """Apply Bayes' theorem to two hypotheses."""
    rates = np.array([0.5, 0.1])
    likelihood = rates**2 * np.exp(-4 * rates)
    product = np.array([0.1, 0.9]) * likelihood
    return Number(
        product[0] / product.sum(),
        probability=True,
        mistakes={
            "That leaves out the prior.": likelihood[0] / likelihood.sum(),
            "Now rescale: divide by the total for both kinds.": product[0],
            "That is the probability that it is sound.": product[1] / product.sum(),
        },
        hint="For each kind, multiply the prior by λ² exp(−4λ). Then divide by the total.",
    )


def conflict() -> Key:
    """Update a prior that the data contradict."""
    tails = [0.025, 0.975]
    return Number(
        stats.gamma(100 + 6, scale=1 / (500 + 100.4)).ppf(tails),
        fields=["Lower end", "Upper end"],
        units=["per month"] * 2,
        mistakes={"That is the prior's interval.": stats.gamma(100, scale=1 / 500).ppf(tails)},
        hint="Add her failures and exposure to the prior's, and take two quantiles.",
    )


def accept() -> Key:
    """Find the chance of a Metropolis move."""
    ratio = stats.gamma.pdf(5, 3) / stats.gamma.pdf(2, 3)
    return Number(
        ratio,
        probability=True,
        mistakes={
            "The move is downhill, so it is not certain.": 1,
            "Divide the new height by the old.": 1 / ratio,
            "That is the probability that she stays.": 1 - ratio,
        },
        hint="Divide the target at 5 by the target at 2.",
    )


def weights() -> Key:
    """Weight three draws."""
    draws, target = np.array([1, 2, 4]), np.array([0.6, 0.6, 0.1])
    ratios = target / [0.2, 0.4, 0.2]
    return Number(
        np.average(draws, weights=ratios),
        mistakes={
            "Divide each height by the proposal's density.": np.average(draws, weights=target),
            "Rescale the weights so that they add up to 1.": draws @ ratios,
            "That is the plain average, with no weights.": draws.mean(),
        },
        hint="Each weight is target over proposal, divided by the total of those ratios.",
    )


def shortest() -> Key:
    """Find the HPD interval of a Gamma(3, 1) posterior."""
    prior = cr.priors.independent(rate=cr.priors.Gamma(2, 0))
    post = cr.IndependentRisks(cr.Exponential()).posterior(cr.LifeData([1], "any"), prior)
    return Number(
        post.interval("total_rate", "hpd"),
        atol=0.08,  # the ends of a window on so many draws wander by about 0.015
        fields=["Lower end", "Upper end"],
        mistakes={"That is the equal-tailed interval.": post.interval("total_rate")},
        hint="For each starting draw, find the distance to the draw 95% of the list further on.",
    )


def linex() -> Key:
    """Minimise a LINEX loss."""
    return Number(
        4 / -20 * np.log(1 - 20 / 50),
        mistakes={
            "That is for c = +20.": 4 / 20 * np.log(1 + 20 / 50),
            "That is the posterior mean, which suits squared error.": 4 / 50,
        },
        hint="Use (A/c) log(1 + c/R), and keep the sign of c.",
    )
