"""Keys to the exercises of chapter 10."""

import numpy as np
import sympy as sp

import crlib as cr
from crlib.coursework._answers import Expression, Function, Key, Number


def removal() -> Key:
    """Count the spares that left and those that stayed."""
    return Number(
        6 / 19,
        probability=True,
        mistakes={
            "The last removal is forced, so it says nothing about the probability.": 7 / 20,
            "A spare faces the draw again at every failure until it leaves.": 6 / 7,
        },
        hint="Over the first four failures, count how often a spare left and how often one stayed.",
    )


def formula() -> Key:
    """Solve the Lindley score of a complete sample."""
    mean = sp.Symbol("mean", positive=True)
    root = sp.sqrt(mean**2 + 6 * mean + 1)
    return Expression(
        (1 - mean + root) / (2 * mean),
        abbreviations={"tbar": mean},
        mistakes={
            "That root of the quadratic is negative.": (1 - mean - root) / (2 * mean),
            "That is the estimate of an exponential rate.": 1 / mean,
        },
        hint="Set the derivative of log f to zero, with the mean in place of t.",
    )


def duration() -> Key:
    """Add the mean waits of a progressive test."""

    def length(rate: float, removed: list[int]) -> float:
        return sum(1 / (len(removed) - i + sum(removed[i:])) for i in range(len(removed))) / rate

    return Function(
        length,
        inputs=[(1.0, [2, 0, 1]), (0.5, [0, 0, 0, 6]), (3.0, [5, 1])],
        mistakes={
            "A unit that was removed is no longer on test.": (
                lambda rate, removed: length(rate, [0] * (len(removed) - 1) + [sum(removed)])
            ),
            "A mean wait is 1 over a rate: divide by the rate.": lambda rate, removed: length(
                1 / rate, removed
            ),
        },
        hint="Before each failure, count the units that are still on test.",
    )


def information() -> Key:
    """Add the squared slopes of a Lindley log hazard."""
    slopes = 2 - 1 / (1 + 1 / (1 + np.array([0, 1, 3])))
    return Number(
        np.sum(slopes**2),
        mistakes={
            "Square each slope.": slopes.sum(),
            "Square each slope before you add them.": slopes.sum() ** 2,
        },
        hint="The slope is 2/λ − 1/(λ + y), with y = 1/(1 + t).",
    )


def shift() -> Key:
    """Add the pulls of the prior and of the skew."""
    prior, skew = -1.5 / 25, 30 / 25**2 / 2
    return Number(
        2 + prior + skew,
        mistakes={
            "That is the shift. Add it to the MLE.": prior + skew,
            "The skew pulls too.": 2 + prior,
            "V is positive: it is −1 over the second derivative.": 2 - prior + skew,
            "That is the MLE. Add the shift to it.": 2,
        },
        hint="The shift is r′V + ½ ℓ‴V².",
    )


def trial() -> Key:
    """Approximate the posterior mean of a survival."""
    plug_in = np.exp(-1)
    return Number(
        plug_in * (1 - 20 * 0.01 + 400 * 0.00025 / 2),
        probability=True,
        mistakes={
            "Add the term for the bend of the function.": plug_in * (1 - 20 * 0.01),
            "That is the exact value. Give the approximation.": (220 / 240) ** 13,
            "That is the chance at the MLE. Add the two corrections.": plug_in,
        },
        hint="Take g = exp(−20λ), with a shift of 0.01 and V = 0.00025.",
    )


def forgetting() -> Key:
    """Find the bias from leaving out the units removed at the end."""
    # At so small a rate, a Lindley life is the sum of two exponentials. The unit is 1 / rate.
    lives = np.random.default_rng(1).gamma(2, size=(2, 4000, 30))
    failed = np.argsort(lives.min(axis=0), axis=1)[None, :, :20]
    first, second = np.take_along_axis(lives, failed, axis=2)
    ages, own = np.minimum(first, second), first < second
    rates = np.ones((4000, 1))
    for _ in range(30):  # the score's equation, solved by iteration
        counts = np.where(own, 2, rates * ages / (1 + rates * ages)).sum(axis=1, keepdims=True)
        rates = counts / ages.sum(axis=1, keepdims=True)
    return Number(
        rates.mean(),
        rtol=0.06,
        units=["times"],
        mistakes={"Leave out the censored records before you fit.": 1},
        hint="Fit each test's failures alone, average the rates, and divide by 0.0005.",
    )


def hidden() -> Key:
    """Find what the best unit of time gains for a Lindley model."""
    data, model = cr.datasets.appliances(), cr.IndependentRisks(cr.Lindley())
    units = np.array([1, 100, 1000, 10_000])
    raw = np.array([model.fit(cr.LifeData(data.time / unit, data.cause)).loglik for unit in units])
    fair = raw - data.units * np.log(units)
    return Number(
        fair.max() - fair[0],
        rtol=0.01,
        mistakes={"Subtract 33 times the logarithm of the unit first.": raw.max() - raw[0]},
        hint="Subtract the log-likelihood in single cycles from the largest of the four.",
    )
