"""Keys to the exercises of chapter 13."""

from typing import Any

import numpy as np
from scipy import stats

from crlib._typing import Array
from crlib.coursework._answers import Function, Key, Number


def residual() -> Key:
    """Charge a unit for the ages at which it was watched."""
    return Number(
        0.002 * (25**2 - 10**2),
        mistakes={
            "You forgot the truncation: subtract H at entry.": 0.002 * 25**2,
            "The unit was not new at entry. Subtract hazards, not ages.": 0.002 * 15**2,
        },
        hint="The cumulative hazard is the rate times the age to the power of the shape.",
    )


def rules() -> Key:
    """Find the level of the test that AIC amounts to."""
    return Number(
        float(stats.chi2(1).sf(2)),
        probability=True,
        mistakes={
            "It is twice the gain that is chi-squared.": float(stats.chi2(1).sf(1)),
            "That is how often the simpler model wins.": float(stats.chi2(1).cdf(2)),
        },
        hint="Give a probability, from the chi-squared distribution with one degree of freedom.",
    )


def distance() -> Key:
    """Measure the widest gap from the unit exponential."""

    def gap(values: Array, side: Any = "two-sided") -> float:
        return float(stats.ks_1samp(values, stats.expon.cdf, alternative=side).statistic)

    return Function(
        gap,
        inputs=[(np.array([0.3, 0.1, 0.5, 0.2]),), (np.array([2.0, 0.9, 3.1, 1.4, 1.0]),)],
        mistakes={
            "Look at the bottom of each step too.": lambda values: gap(values, "greater"),
            "Look at the top of each step too.": lambda values: gap(values, "less"),
        },
        hint="Sort the values, and compare 1 − exp(−x) with i/n and with (i − 1)/n.",
    )
