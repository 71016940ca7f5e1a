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
        mistakes={
            "The first failure has rate λ₀ + λ₁ + λ₂, with λ₀ once.": 1 / a + 1 / b - 1 / (a + b)
        },
        hint="The maximum and the minimum add up to X₁ + X₂.",
    )
