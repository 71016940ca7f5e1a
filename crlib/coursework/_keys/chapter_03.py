"""Keys to the exercises of chapter 3."""

import numpy as np
import sympy as sp

import crlib as cr
from crlib.coursework._answers import Expression, Key, Number


def _carts(unit: float = 1) -> cr.Fit:
    """Fit the carts, with the one that the list omits put back at half a month."""
    ages = np.append(0.5, cr.datasets.carts_first_failures().time)
    return cr.IndependentRisks(cr.Weibull()).fit(cr.LifeData(ages / unit, "failure"))


def censored() -> Key:
    """Find the information in a test that stops at a fixed age."""
    rate, c = sp.symbols("lambda c", positive=True)
    return Expression(
        (1 - sp.exp(-rate * c)) / rate**2,
        mistakes={
            "That is for a unit watched until it fails. Here m may be 0.": 1 / rate**2,
            "The mean of m is the chance of failing, not of surviving.": sp.exp(-rate * c)
            / rate**2,
        },
        hint="The second derivative holds m, and the mean of m is the chance of failing by c.",
    )


def log() -> Key:
    """Find a log interval for a constant hazard."""
    fit = cr.IndependentRisks(cr.Exponential()).fit(cr.LifeData([50], "any", count=[4]))
    return Number(
        fit.interval("total_rate", "log"),
        fields=["Lower end", "Upper end"],
        units=["per month"] * 2,
        mistakes={"That is the plain Wald interval.": fit.interval("total_rate", "wald")},
        hint="The standard error of the log of the rate is one over the root of the failures.",
    )


def size() -> Key:
    """Count the failures needed to detect wear."""
    spread = 2.8 * np.sqrt(6) / np.pi
    needed = (spread / np.log(1.3)) ** 2
    return Number(
        np.ceil(needed),
        rtol=0,
        atol=0.85,  # the number before it is rounded up passes too
        units=["carts"],
        mistakes={
            "That many give about a 90% chance. Work with the logarithm of the shape.": (
                (spread * 1.3 / 0.3) ** 2
            ),
            "On the log scale the gap is log 1.3, not 0.3.": (spread / 0.3) ** 2,
            "That is the square root of the number.": np.sqrt(needed),
            "Round up: 69 carts would fall just short.": np.floor(needed),
        },
        hint="Set 2.8 standard errors, each of 0.78/√n, equal to log 1.3.",
    )


def error() -> Key:
    """Find the standard error of a constant hazard."""
    fit = cr.IndependentRisks(cr.Exponential()).fit(cr.LifeData([20], "any", count=[25]))
    found = fit.standard_error("total_rate")
    return Number(
        found,
        units=["per month"],
        mistakes={
            "That is the variance. Take its square root.": found**2,
            "That is the estimate itself.": 25 / 500,
            "Precision comes from the failures, not the exposure.": 0.05 / np.sqrt(500),
        },
        hint="Divide the estimate by the square root of the number of failures.",
    )


def matrix() -> Key:
    """Invert an information matrix."""
    variance = np.linalg.inv([[50, 20], [20, 10]])
    return Number(
        np.sqrt(variance[0, 0]),
        mistakes={
            "That treats the second parameter as known.": 1 / np.sqrt(50),
            "That is the variance. Take its square root.": variance[0, 0],
            "That is for the second parameter.": np.sqrt(variance[1, 1]),
        },
        hint="Find the information that remains, and take one over its square root.",
    )


def delta() -> Key:
    """Carry a standard error to a survival probability."""
    survival = np.exp(-12 * 0.05)
    return Number(
        12 * survival * 0.01,
        probability=True,
        mistakes={
            "The slope in λ has a factor of 12.": survival * 0.01,
            "That is the chance itself.": survival,
        },
        hint="Multiply 0.01 by the size of the slope of exp(−12λ).",
    )


def ridge() -> Key:
    """Find the correlation of shape and rate in two units of time."""
    variances = [np.linalg.inv(_carts(unit).information()) for unit in (1, 20)]
    found = np.array([v[0, 1] / np.sqrt(v[0, 0] * v[1, 1]) for v in variances])
    return Number(
        found,
        fields=["In months", "In units of 20 months"],
        mistakes={"Invert the information first: that changes the sign.": -found},
        hint="Invert each information matrix, and divide its corner by the two standard errors.",
    )


def edge() -> Key:
    """Limit a hazard after no failures."""
    return Number(
        1.92 / 500,
        units=["per month"],
        mistakes={"That is a safer limit, but it is a drop of 3.": 3 / 500},
        hint="With no failures the log-likelihood is −500λ, and its peak is 0.",
    )


def pivot() -> Key:
    """Turn a bootstrap of the shape into an exact interval."""
    fit = _carts()
    low, high = fit.bootstrap(10_000, rng=0).interval("shape[failure]")
    shape = fit.value("shape[failure]")
    return Number(
        [shape**2 / high, shape**2 / low],
        rtol=0.03,  # the student may use another seed
        fields=["Lower end", "Upper end"],
        mistakes={
            "That is the percentile interval. Divide by the ratios.": [low, high],
            "That is the Wald interval.": fit.interval("shape[failure]", "wald"),
        },
        hint="Divide the estimate by the 97.5% and 2.5% points of refitted shape over estimate.",
    )
