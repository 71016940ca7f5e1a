"""Keys to the exercises of chapter 2."""

import numpy as np

import crlib as cr
from crlib._typing import Array
from crlib.coursework._answers import Function, Key, Number


def exposure() -> Key:
    """Divide failures by exposure."""
    time, cause, entry = [4, 9, 15], ["pump", "pump", "censored"], [0, 3, 5]
    fit = cr.IndependentRisks(cr.Exponential()).fit
    rate = fit(cr.LifeData(time, cause, entry)).params["total_rate"]
    return Number(
        rate,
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
