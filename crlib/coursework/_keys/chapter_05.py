"""Keys to the exercises of chapter 5."""

import sympy as sp

from crlib.coursework._answers import Expression, Key, Number


def longer_list() -> Key:
    """Add a half for every cause."""
    return Number(
        (3 + 0.5) / (4 + 10 / 2),
        probability=True,
        mistakes={
            "That is the reference prior, for a coin.": (3 + 0.5) / (4 + 1),
            "That is a flat prior, which adds 1 for each cause.": (3 + 1) / (4 + 10),
        },
        hint="Each of the ten causes gets half an imaginary failure.",
    )


def poisson() -> Key:
    """Find Jeffreys' prior for a Poisson count."""
    rate = sp.Symbol("lambda", positive=True)
    return Expression(
        1 / sp.sqrt(rate),
        proportional=True,
        constants=["B"],
        mistakes={"The mean count depends on λ. Take the expectation, then the root.": 1 / rate},
        hint="Minus the second derivative is m/λ², and the mean of m is λB.",
    )


def gamma() -> Key:
    """Find a reference prior for the gamma distribution."""
    a, b = sp.symbols("a b", positive=True)
    trigamma = sp.polygamma(1, a)
    return Expression(
        sp.sqrt(trigamma - 1 / a) / b,
        proportional=True,
        mistakes={
            "That is Jeffreys' prior.": sp.sqrt(a * trigamma - 1) / b,
            "That has b of interest. Allow for b being unknown.": sp.sqrt(trigamma) / b,
        },
        hint="Find h₁ and h₂, and keep the part of each root that holds its own parameter.",
    )
