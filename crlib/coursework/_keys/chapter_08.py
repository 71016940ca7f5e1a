"""Keys to the exercises of chapter 8."""

import numpy as np
import sympy as sp

import crlib as cr
from crlib.coursework._answers import Expression, Key, Number


def doubling() -> Key:
    """Find a Gompertz survival from a doubling time."""
    return Number(
        cr.Gompertz().survival(10, 0.01, np.log(2) / 5),
        probability=True,
        mistakes={
            "The shape is log 2 over the doubling time.": cr.Gompertz().survival(10, 0.01, 1 / 5),
            "The hazard is 0.04 only at the end. Integrate it.": np.exp(-0.04 * 10),
        },
        hint="Find the shape, then the cumulative hazard at ten years.",
    )


def table() -> Key:
    """Share out the total under a reference prior."""
    return Number(
        4.0146 * 5.5 / 26,
        mistakes={
            "That is under Jeffreys' prior.": 4.0146 * 5.5 / 26.5,
            "That is the MLE.": 4.0146 * 5 / 25,
        },
        hint="The common shock's share has the posterior of a coin.",
    )


def multiple() -> Key:
    """Minimise the mean squared error of k/B."""
    n, k = sp.symbols("n k", positive=True)
    error = k**2 / ((n - 1) * (n - 2)) - 2 * k / (n - 1) + 1
    return Expression(
        sp.solve(error.diff(k), k)[0],
        mistakes={
            "That removes the bias, but a smaller k has less error.": n - 1,
            "That is the MLE.": n,
        },
        hint="Expand the square, using the means of 1/B and 1/B².",
    )
