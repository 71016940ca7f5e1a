"""Keys to the exercises of chapter 1."""

import numpy as np
import sympy as sp
from scipy import integrate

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
        fields=["New divided by old"],
        units=["times"],
        mistakes={
            "The hazard is unchanged, but more pumps now live to meet it.": 1,
            "That is the change over all time. Stop at five years.": 0.4 / 0.15,
        },
        hint="Divide the new incidence at five years by the old one.",
    )


def fraction() -> Key:
    """Divide a year's failures by the units that began it."""
    return Number(
        48 / (400 - 80),
        probability=True,
        mistakes={
            "That is a fraction of all the lamps. Only some began the second year.": 48 / 400,
            "That is the chance that a new lamp fails within two years.": (80 + 48) / 400,
        },
        hint="Divide the second year's failures by the lamps that were working at its start.",
    )


def risk_table() -> Key:
    """Kaplan–Meier on six units."""
    data = cr.LifeData([2, 3, 5, 6, 8, 9], [1, 0, 1, 1, 1, 0], censored=0)
    survival = cr.kaplan_meier(data).survival(7)
    return Number(
        survival,
        probability=True,
        mistakes={
            "That counts the fan censored at 3 as a failure.": 2 / 6,
            "That keeps the fan censored at 3 at risk after it has left.": 3 / 6,
            "That is the chance of failing by 7 months.": 1 - survival,
        },
        hint="Multiply the fractions that get past the failures at 2, 5 and 6 months.",
    )


def race() -> Key:
    """Find an incidence under constant hazards."""
    motor = cr.IndependentRisks(cr.Exponential()).at(rate={"brushes": 0.4, "windings": 0.1})
    return Number(
        motor.incidence(2, "windings"),
        probability=True,
        mistakes={
            "That ignores the brushes, which may fail first.": 1 - np.exp(-0.1 * 2),
            "That is the chance of failing from either cause.": 1 - motor.survival(2),
            "That is the windings' share over all time. Stop at two years.": 0.1 / 0.5,
        },
        hint="Multiply the chance of failing at all by the windings' share of the hazard.",
    )


def bounds() -> Key:
    """Apply Peterson's bounds."""
    survival = 1 - 0.45 - 0.15
    return Number(
        [survival, survival + 0.15],
        probability=True,
        fields=["At worst", "At best"],
        mistakes={"That removes the teeth, not the leaks.": [survival, survival + 0.45]},
        hint="At worst nothing is gained. At best every gearbox that leaked is saved.",
    )


def weeding() -> Key:
    """Average a hazard over the survivors of a mixture."""
    hazards = np.array([0.1, 0.9])

    def among_survivors(clocks: int) -> float:
        return float(np.average(hazards, weights=np.exp(-clocks * hazards * 2)))

    return Number(
        among_survivors(2),
        units=["per year"],
        mistakes={
            "A pump works only while both of its clocks are silent.": among_survivors(1),
            "That is the hazard of new pumps. Most of the weak ones have gone.": hazards.mean(),
            "That is the fraction that are weak. Now find the hazard.": 1 / (1 + np.exp(3.2)),
        },
        hint="Average 0.1 and 0.9, weighted by how many of each kind are left.",
    )


def informative() -> Key:
    """Find what Kaplan–Meier tends to when units are withdrawn shortly before they fail."""

    def apparent_hazard(age: float) -> float:
        return float(0.1 * np.exp(-age / 10) / (np.exp(-age / 10) + np.exp(-age / 7)))

    return Number(
        np.exp(-integrate.quad(apparent_hazard, 0, 10)[0]),
        atol=0.02,  # four standard errors of the student's simulation
        probability=True,
        mistakes={"That is the truth. What does Kaplan–Meier make of the records?": np.exp(-1)},
        hint="A warned machine is censored at 0.7 times its life. The others fail at their life.",
    )
