"""Keys to the exercises of chapter 18."""

import numpy as np
import sympy as sp
from scipy import optimize, stats

import crlib as cr
from crlib.coursework._answers import Expression, Key, Number
from crlib.coursework._keys._tables import appliances, survival_table


def quiet() -> Key:
    """Add two Poisson chances."""
    return Number(
        2.5 * np.exp(-1.5),
        probability=True,
        mistakes={
            "That is exactly one. None is also at most one.": 1.5 * np.exp(-1.5),
            "That is the chance of none.": np.exp(-1.5),
        },
        hint="Add the chances of 0 and of 1.",
    )


def spread() -> Key:
    """Add the variances of luck and of doubt."""
    return Number(
        np.sqrt(36 + 324),
        units=["failures"],
        mistakes={
            "That is luck alone.": 6,
            "That is doubt alone.": 18,
            "Variances add, and standard deviations do not.": 24,
            "That is the variance.": 360,
        },
        hint="Find the expected count, and then the two parts of the variance.",
    )


def island() -> Key:
    """Take a quantile of the negative binomial."""
    table, coming = survival_table("genfan"), 2 * 70 * 3000
    seen, past = table["status"].sum(), table["hours"].sum()
    return Number(
        stats.nbinom.ppf(0.99, seen, past / (past + coming)),
        units=["spares"],
        mistakes={
            "That is the plug-in's stock.": stats.poisson.ppf(0.99, seen * coming / past),
            "That is for one year.": stats.nbinom.ppf(0.99, seen, past / (past + coming / 2)),
        },
        hint="The costs give the quantile, and the two years give the exposure.",
    )


def two() -> Key:
    """Add two units' chances."""
    rises = np.array([0.24, 0.44])
    return Number(
        np.sum(-np.expm1(-rises)),
        units=["fans"],
        mistakes={
            "A fan can fail only once: turn each rise in H into a chance.": rises.sum(),
            "They are known to be running, so divide by the survival so far.": np.sum(
                -np.expm1(-rises) * np.exp([-0.25, -1])
            ),
        },
        hint="Find how much each fan's cumulative hazard will rise.",
    )


def offer() -> Key:
    """Find the warranty that has a given cost."""
    fit = cr.IndependentRisks(cr.Weibull()).fit(appliances())

    def longest(nine: float, other: float) -> float:
        def excess(w: float) -> float:
            return float(
                nine * fit.incidence(w, "fault 9") + other * fit.incidence(w, "other") - 20
            )

        return optimize.brentq(excess, 1, 3000)

    return Number(
        longest(200, 40),
        rtol=0.01,  # the student may use a grid
        units=["cycles"],
        mistakes={"The other faults cost something too.": longest(200, 0)},
        hint="Write the expected cost as a function of the length, and find where it is 20.",
    )


def batch() -> Key:
    """Forecast the failures among new units."""
    table, model = survival_table("genfan"), cr.IndependentRisks(cr.Weibull())
    fans = cr.LifeData(table["hours"], table["status"], censored=0)
    new = cr.LifeData([0], "censored", count=[500])
    plug_in = model.at(model.fit(fans).params).forecast(1000, data=new)
    return Number(
        model.posterior(fans).forecast(1000, data=new).quantile(0.9),
        atol=1.5,
        units=["failures"],
        mistakes={"That is the plug-in's. Use a new draw for each future.": plug_in.quantile(0.9)},
        hint="For each draw, find one fan's chance of failing, and toss 500 such coins.",
    )


def valves() -> Key:
    """Bound a mean life from no failures."""
    return Number(
        1e5 / -np.log(0.05),
        units=["hours"],
        mistakes={
            "That is at 90%.": 1e5 / -np.log(0.1),
            "The exposure is that of all fifty.": 2000 / -np.log(0.05),
        },
        hint="Bound the hazard, and take 1 over it.",
    )


def rig() -> Key:
    """Trade parts for time."""
    factor = np.log(0.1) / np.log(0.95) / 8
    return Number(
        1000 * factor ** (1 / 1.5),
        rtol=0.01,
        units=["hours"],
        mistakes={
            "That is for a shape of 1.": 1000 * factor,
            "That is in missions.": factor ** (1 / 1.5),
        },
        hint="Find the parts that one mission would need. The longer run must make up the rest.",
    )


def again() -> Key:
    """Predict no failures from no failures."""
    future, past = sp.symbols("A B", positive=True)
    return Expression(
        past / (future + past),
        mistakes={
            "That is the chance of at least one.": future / (future + past),
            "That plugs in the posterior mean. Average the chance itself.": sp.exp(-future / past),
        },
        hint="Integrate the chance of no failures against the posterior density.",
    )
