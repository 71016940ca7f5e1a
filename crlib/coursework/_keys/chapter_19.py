"""Keys to the exercises of chapter 19."""

import numpy as np
import sympy as sp
from scipy import optimize

import crlib as cr
from crlib._typing import Array
from crlib.coursework._answers import Expression, Key, Number
from crlib.coursework._keys._tables import appliances, survival_table


def pairs() -> Key:
    """Count the pairs that agree."""
    return Number(
        (7 - 3) / 10,
        mistakes={"That is the fraction that agree. Take away those that do not.": 0.7},
        hint="There are ten pairs. Count those in which the second life goes down.",
    )


def belief() -> Key:
    """Turn a belief into Clayton's parameter."""
    return Number(
        2 * 0.4 / 0.6,
        mistakes={
            "That is τ. Now find θ.": 0.4,
            "The 70% is the chance of agreeing, and not τ.": 2 * 0.7 / 0.3,
        },
        hint="Find τ first, and then turn Clayton's formula for it round.",
    )


def gumbel() -> Key:
    """Join two survivals with a generator."""
    both = 0.9 ** np.sqrt(2)
    return Number(
        1 - both,
        probability=True,
        mistakes={"That is the chance that both survive.": both, "That is for τ = 0.": 0.19},
        hint="Find θ, add the two values of the generator, and turn the sum back.",
    )


def other() -> Key:
    """Keep the other cause's steps."""
    return Number(
        1 / (1 + 1 / 3 + 2),
        probability=True,
        mistakes={
            "That is with cause 1 removed.": 0.6,
            "That is for independent clocks.": 3 / 4 * 1 / 2,
        },
        hint="Add the steps at cause 1's failures, and turn the total y into 1/(1 + y).",
    )


def target() -> Key:
    """Find a tipping point."""
    data = appliances()

    def tipping(needed: float) -> float:
        return optimize.brentq(
            lambda tau: float(cr.copula_graphic(data, "other", tau=tau).survival(3000)) - needed,
            0,
            0.9,
        )

    return Number(
        tipping(0.45),
        rtol=0.01,  # the student may use a grid
        mistakes={"That is for the old target of 40%.": tipping(0.4)},
        hint="Find the τ at which without_nine gives 0.45.",
    )


def coin() -> Key:
    """Compare a count with that of a fair coin."""
    return Number(
        (63 - 79 / 2) / np.sqrt(79 / 4),
        units=["standard deviations"],
        mistakes={"Divide by the standard deviation, and not the variance.": 23.5 / (79 / 4)},
        hint="The count has the mean 79/2 and the variance 79/4.",
    )


def news() -> Key:
    """Find what one failure says of the other clock."""
    theta = sp.Symbol("theta", positive=True)
    return Expression(
        1 + theta,
        mistakes={"That ratio is upside down.": 1 / (1 + theta)},
        hint="Each hazard is the factor with the treated eye blind, over that with it seeing.",
    )


def adults() -> Key:
    """Fit Clayton's model to one group."""
    table = survival_table("retinopathy").sort_values(["id", "trt"])

    def ratio(*kinds: str) -> float:
        rows = table[table["type"].isin(kinds)]
        t, d = (rows[name].to_numpy().reshape(-1, 2) for name in ("futime", "status"))

        def loss(x: Array) -> float:
            shape, theta = np.exp(x[1]), np.exp(x[3])
            total = np.exp(x[0] + x[2] * np.array([0, 1])) * (t / 12) ** shape
            log_w = np.log(np.exp(theta * total).sum(axis=1) - 1)
            own = np.sum(d * (np.log(shape * total / t) + theta * total))
            both = d.prod(axis=1).sum() * np.log1p(theta)
            return float((1 / theta + d.sum(axis=1)) @ log_w - own - both)

        return float(np.exp(optimize.minimize(loss, [-1.5, 0, -1, 0]).x[2]))

    return Number(
        ratio("adult"),
        mistakes={
            "That is for the juveniles.": ratio("juvenile"),
            "That is for all the patients.": ratio("adult", "juvenile"),
        },
        hint="Keep the adults in all four arrays, and maximise the sum of one_term again.",
    )
