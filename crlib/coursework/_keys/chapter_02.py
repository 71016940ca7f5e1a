"""Keys to the exercises of chapter 2."""

import numpy as np
import sympy as sp
from scipy import integrate, stats

import crlib as cr
from crlib._typing import Array
from crlib.coursework._answers import Expression, Function, Key, Number


def exposure() -> Key:
    """Divide failures by exposure."""
    time, cause, entry = [4, 9, 15], ["pump", "pump", "censored"], [0, 3, 5]
    fit = cr.IndependentRisks(cr.Exponential()).fit
    rate = fit(cr.LifeData(time, cause, entry)).params["total_rate"]
    return Number(
        rate,
        units=["per year"],
        mistakes={
            "You forgot the truncation: count only the years under watch.": 2 / sum(time),
            "The third pump did not fail.": rate * 3 / 2,
            "That is the mean life, or scale. The rate is its reciprocal.": 1 / rate,
        },
        hint="Divide the number of failures by the years under watch.",
    )


def used() -> Key:
    """Condition on having reached an age."""
    fit = cr.MarshallOlkin(cr.Weibull()).fit(cr.datasets.transformers())
    return Number(
        fit.survival(30) / fit.survival(20),
        probability=True,
        mistakes={
            "We already know that it has reached 20.": fit.survival(30),
            "That is for a new transformer.": fit.survival(10),
        },
        hint="Divide one survival probability by another.",
    )


def gompertz() -> Key:
    """Write the likelihood for a Gompertz baseline."""

    def loglik(rate: float, shape: float, entry: Array, time: Array, failed: Array) -> float:
        data = cr.LifeData(time, np.where(failed, "any", "censored"), entry)
        model = cr.MarshallOlkin(cr.Gompertz())
        return model.at(shape=shape, rate={"any": rate}).log_likelihood(data)

    records = np.array([0, 1.0, 2]), np.array([2, 3.0, 6]), np.array([True, False, True])
    return Function(
        loglik,
        inputs=[(0.1, 0.3, *records), (0.7, -0.2, *records)],
        mistakes={
            "You forgot the truncation: the charge starts at entry.": (
                lambda a, b, entry, time, failed: loglik(a, b, 0 * entry, time, failed)
            ),
            "Only failures earn the log hazard.": (
                lambda a, b, entry, time, failed: loglik(a, b, entry, time, time > 0)
            ),
        },
        hint="Add the log hazards of the failures, and subtract H(time) − H(entry) for all.",
    )


def compare() -> Key:
    """Divide one likelihood by another."""
    data, model = cr.LifeData([1, 4], "fuse"), cr.IndependentRisks(cr.Exponential())
    low, high = (model.at(rate={"fuse": rate}).log_likelihood(data) for rate in (0.5, 1))
    return Number(
        np.exp(low - high),
        units=["times"],
        mistakes={
            "That is the ratio the other way up.": np.exp(high - low),
            "That is the logarithm of the ratio.": low - high,
            "A failure contributes its density, which has a factor of λ.": np.exp(2.5),
        },
        hint="For each λ, multiply the densities λ exp(−λt) at the two ages.",
    )


def inspection() -> Key:
    """Write the factor of a failure between two inspections."""
    rate, a, b = sp.symbols("lambda a b", positive=True)
    return Expression(
        sp.exp(-rate * a) - sp.exp(-rate * b),
        fields=["The factor"],
        mistakes={
            "We also know that it was working at a.": 1 - sp.exp(-rate * b),
            "It was watched from new, so reaching a is evidence too.": 1 - sp.exp(-rate * (b - a)),
        },
        hint="Find the chance of lasting beyond a but not beyond b.",
    )


def clock() -> Key:
    """Divide failures by a Weibull exposure."""
    return Number(
        2 / (3**2 + 4**2 - 2**2 + 5**2),
        mistakes={
            "Square the ages before you subtract the entry.": 2 / (3**2 + (4 - 2) ** 2 + 5**2),
            "The second belt entered late.": 2 / (3**2 + 4**2 + 5**2),
            "That is for a shape of 1. Square the ages.": 2 / (3 + 2 + 5),
        },
        hint="Each belt's exposure is its exit age squared, less its entry age squared.",
    )


def immortal() -> Key:
    """Follow a hazard that dies away."""
    life = cr.IndependentRisks(cr.Gompertz()).at(rate={"any": 0.02}, shape={"any": -0.02})
    never, median = life.survival(np.inf), life.life(0.5)
    return Number(
        [never, median],
        fields=["Fraction that never fail", "Age by which half have failed"],
        units=["", "years"],
        mistakes={
            "The first number is the fraction that do fail.": [1 - never, median],
            "That median is for a constant hazard.": [never, np.log(2) / 0.02],
        },
        hint="Find the limit of H as the age grows, and the age at which H equals log 2.",
    )


def removals() -> Key:
    """Count the exposure of a progressive test."""
    data = cr.LifeData.progressive([5, 12, 20], ["any"] * 3, [3, 0, 4], binomial=False)
    return Number(
        cr.IndependentRisks(cr.Exponential()).fit(data).params["total_rate"],
        units=["per hour"],
        mistakes={
            "The units that did not fail were exposed too.": 3 / (5 + 12 + 20),
            "Four units were still working when the test stopped.": 3 / (4 * 5 + 12 + 20),
        },
        hint="Add up the hours of all ten units, and divide the failures by that.",
    )


def causes() -> Key:
    """Turn estimated hazards into an incidence."""
    valve = cr.IndependentRisks(cr.Exponential()).at(rate={"leak": 6 / 200, "jam": 14 / 200})
    return Number(
        valve.incidence(10, "leak"),
        probability=True,
        mistakes={
            "That ignores jams, which may come first.": 1 - np.exp(-10 * 6 / 200),
            "That is the leaks' share over all time. Stop at ten years.": 6 / 20,
        },
        hint="Each hazard is its own failures over the whole exposure.",
    )


def plans() -> Key:
    """Find the mean length of a type-II test."""

    def mean_length(failures: int, units: int) -> float:
        def unfinished(age: float) -> float:
            failed = 1 - 0.5 ** ((age / 25) ** 2.5)
            return float(stats.binom.cdf(failures - 1, units, failed))

        return integrate.quad(unfinished, 0, 150)[0]

    return Number(
        mean_length(15, 60),
        atol=0.5,  # five standard errors of the student's simulation
        units=["years"],
        mistakes={"That is for early removal, which is the slowest plan.": mean_length(14, 14)},
        hint="The quickest plan keeps every unit on test until the 15th failure.",
    )
