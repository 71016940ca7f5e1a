"""Keys to the exercises of chapter 6."""

import numpy as np
import sympy as sp

from crlib.coursework._answers import Expression, Key, Number


def shocks() -> Key:
    """Recover the shocks' rates from the parts' hazards."""
    common = (0.5 + 0.3) / (4 + 1)
    return Number(
        (common, 0.5 - common, 0.3 - common),
        fields=["λ₀", "λ₁", "λ₂"],
        units=["per year"] * 3,
        mistakes={
            "Adding the two hazards counts the common shock twice.": (0.2, 0.3, 0.1),
            "Each pump's hazard already includes the common shock.": (0.8 / 3, 0.5, 0.3),
        },
        hint="Solve λ₀ + λ₁ = 0.5, λ₀ + λ₂ = 0.3 and λ₀ = λ/4.",
    )


def backup() -> Key:
    """Find the chance that a parallel pair fails."""
    one, neither = np.exp(-0.01), np.exp(-0.019)
    return Number(
        1 - 2 * one + neither,
        probability=True,
        fields=["With the common shock"],
        mistakes={
            "That is for independent generators.": (1 - one) ** 2,
            "That is the chance that at least one fails.": 1 - neither,
            "Both can also fail separately.": 1 - np.exp(-0.001),
        },
        hint="At least one works with probability S₁ + S₂ − S(t, t).",
    )


def parallel() -> Key:
    """Find the mean of the later lifetime."""
    common, first, second = sp.symbols("lambda_0:3", positive=True)
    a, b = common + first, common + second
    return Expression(
        1 / a + 1 / b - 1 / (common + first + second),
        abbreviations={"lambda": common + first + second},
        mistakes={
            "The first failure has rate λ₀ + λ₁ + λ₂, with λ₀ once.": 1 / a + 1 / b - 1 / (a + b)
        },
        hint="The maximum and the minimum add up to X₁ + X₂.",
    )


def station() -> Key:
    """Find two lifetimes from three shocks."""
    return Number(
        (min(8, 5), min(3, 5)),
        fields=["X₁", "X₂"],
        units=["years"] * 2,
        mistakes={
            "The common shock stops pump 1 before its own does.": (8, 3),
            "Shock 2 is private: it does not stop pump 1.": (3, 3),
        },
        hint="Each pump stops at the earlier of its own shock and the common one.",
    )


def rounding() -> Key:
    """Find how often independent failures share a year."""
    q = 1 - np.exp(-0.5)
    return Number(
        q / (2 - q),
        probability=True,
        mistakes={
            "Divide by the chance that at least one part fails in the year.": q**2,
            "The chance of failing in a year is 1 − exp(−0.5), not 0.5.": 0.5 / 1.5,
        },
        hint="In one year, compare the chance that both fail with the chance that any does.",
    )


def density() -> Key:
    """Find the joint density where the second part fails first."""
    return Number(
        0.2 * 0.4 * np.exp(-1),
        mistakes={
            "That is the density at (1, 2).": 0.3 * 0.3 * np.exp(-0.9),
            "The common shock can stop the survivor too.": 0.2 * 0.3 * np.exp(-1),
        },
        hint="Multiply two chances of no shock by two hazards.",
    )


def distance() -> Key:
    """Find the largest gap between a staircase and the diagonal."""
    return Number(
        0.55 - 0.2,
        mistakes={"Look at the bottom of each step as well as the top.": 0.55 - 0.4},
        hint="The staircase rises by 0.2 at each level. Compare each level with both heights.",
    )


def correlation() -> Key:
    """Find the correlation of two exponential lifetimes with a common shock."""
    common, first, second = sp.symbols("lambda_0:3", positive=True)
    share = common / (common + first + second)
    return Expression(
        share,
        abbreviations={"lambda": common + first + second},
        mistakes={
            "Divide by the two standard deviations.": share / (common + first) / (common + second),
            "Subtract the product of the means first.": 1 + share,
        },
        hint="On each half, the survival function is a product of two exponentials.",
    )


def twin() -> Key:
    """Predict a parallel system from first failures, when the survivor is overloaded."""
    first, predicted = 1 / 0.6, 1 / 0.4 + 1 / 0.3 - 1 / 0.6
    return Number(
        (predicted, first + (predicted - first) / 3),
        fields=["Predicted", "True"],
        rtol=0.03,
        units=["years"] * 2,
        mistakes={"Shorten only the time after the first failure.": (predicted, predicted / 3)},
        hint="The first failures do not change, so the fit finds the original rates.",
    )


def pairs() -> Key:
    """Write the log-likelihood of three complete pairs."""
    common, first, second = sp.symbols("lambda_0:3", positive=True)
    ones = sp.log(common * first * second)
    rewards = ones + sp.log((common + first) * (common + second))
    private = 9 * (first + second)
    return Expression(
        rewards - private - 12 * common,
        abbreviations={"lambda": common + first + second},
        mistakes={
            "The common shock must hold off until the later failure.": rewards
            - private
            - 6 * common,
            "That is for the first failures alone.": ones - 6 * (common + first + second),
        },
        hint="Take one line of the theorem for each station, and add their logarithms.",
    )
