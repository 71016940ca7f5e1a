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
    """Minimise the mean squared error of x/B."""
    n, x = sp.symbols("n x", positive=True)
    error = x**2 / ((n - 1) * (n - 2)) - 2 * x / (n - 1) + 1
    return Expression(
        sp.solve(error.diff(x), x)[0],
        mistakes={
            "That removes the bias, but a smaller x has less error.": n - 1,
            "That is the MLE.": n,
        },
        hint="Expand the square, using the means of 1/B and 1/B².",
    )


def reading() -> Key:
    """Turn a unit exponential into an age."""
    shape = np.log(2)
    return Number(
        np.log1p(shape * 1.5 / 0.2) / shape,
        units=["years"],
        mistakes={
            "That is the clock's reading. Turn it into an age.": 1.5 / 0.2,
            "Divide by the total rate first.": np.log1p(shape * 1.5) / shape,
        },
        hint="Solve 0.2 G(t) = 1.5.",
    )


def stick() -> Key:
    """Break the stick with cause 1 first."""
    return Number(
        2 * 1.5 / 3 * 1.5 / 2,
        mistakes={
            "That is under π₃. Let cause 1 break first.": 2 * 2.5 / 3 * 1.5 / 3,
            "That is under Jeffreys' prior.": 2 * 1.5 / 3.5,
        },
        hint="Cause 2 gets a fraction of what cause 1 leaves.",
    )


def bias() -> Key:
    """Find the mean of the MLE of a rate."""
    return Number(
        4 * 5 / (5 - 1),
        mistakes={"The mean of 1/Y is not one over the mean of Y.": 4, "That is the bias.": 1},
        hint="The estimate is λn/Y.",
    )


def whistle() -> Key:
    """Find the shape that selection alone produces."""
    steady = cr.MarshallOlkin(cr.Exponential()).at(
        rate={"both": 0.4 / 90, "kick": 0.4 / 90, "home": 1.2 / 90}
    )
    pairs = steady.sample_lifetimes(120_000, rng=1).to_numpy()
    firsts = pairs[pairs.max(axis=1) < 90].min(axis=1)[: 1000 * 37].reshape(-1, 37)
    shapes = np.arange(-0.0295, 0.08, 0.001)[:, None]
    exposures = (np.expm1(shapes[..., None] * firsts)).sum(axis=2) / shapes
    profiles = shapes * firsts.sum(axis=1) - 37 * np.log(exposures)
    return Number(
        shapes[profiles.argmax(axis=0)].mean(),
        rtol=0.1,
        units=["per minute"],
        mistakes={"That is the true shape. Keep only the matches with both goals.": 0},
        hint="Fit each list's earlier goals, in minutes, and average the shapes.",
    )
