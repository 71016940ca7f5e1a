"""Keys to the exercises of chapter 1."""

import sympy as sp

import crlib as cr
from crlib.coursework._answers import Expression, Key, Number


def by_hand() -> Key:
    """Aalen–Johansen on six units."""
    data = cr.LifeData([1, 2, 3, 4, 5, 6], [0, 1, 1, 2, 2, 0], censored=0)
    return Number(
        cr.aalen_johansen(data).incidence(6, 2),
        probability=True,
        mistakes={
            "That is one minus Kaplan–Meier, which treats cause 1 as censoring.": (
                1 - cr.kaplan_meier(data, 2).survival(6)
            ),
            "That counts the unit censored at age 1 as if it could never fail.": 2 / 6,
        },
        hint="At ages 4 and 5, multiply survival just before by failures over units at risk.",
    )


def survival() -> Key:
    """Survival under a linear hazard."""
    a, b, t = sp.symbols("a b t", positive=True)
    total = sp.integrate(a + b * t, t)
    return Expression(
        sp.exp(-total),
        mistakes={
            "The hazard changes with age: integrate it, do not multiply it by t.": sp.exp(
                -(a + b * t) * t
            ),
            "That is the chance of failing by t.": 1 - sp.exp(-total),
        },
        hint="Survival is exp(−H), where H is the integral of the hazard from 0 to t.",
    )


def cure() -> Key:
    """Compare the bearings' incidence under two seals."""
    model = cr.IndependentRisks(cr.Exponential())
    old, new = (model.at(rate={"seal": s, "bearing": 0.1}) for s in (0.3, 0.05))
    return Number(
        new.incidence(5, "bearing") / old.incidence(5, "bearing"),
        mistakes={
            "The hazard is unchanged, but more pumps now live to meet it.": 1,
            "That is the change over all time. Stop at five years.": 0.4 / 0.15,
        },
        hint="Divide the new incidence at five years by the old one.",
    )
