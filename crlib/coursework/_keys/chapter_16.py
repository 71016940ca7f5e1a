"""Keys to the exercises of chapter 16."""

import numpy as np
import pandas as pd
from scipy import optimize

import crlib as cr
from crlib._typing import Array
from crlib.coursework._answers import Key, Number
from crlib.coursework._keys._tables import survival_table


def _patients() -> pd.DataFrame:
    table = survival_table("mgus2")
    died = np.where(table["death"] == 1, "death", "censored")
    event = np.where(table["pstat"] == 1, "progression", died)
    return table.assign(event=event, male=(table["sex"] == "M").astype(float))


def makers() -> Key:
    """Compare two constant hazards."""
    error = np.sqrt(1 / 8 + 1 / 18)
    return Number(
        (3.0, error),
        fields=("Hazard ratio", "Standard error of its logarithm"),
        mistakes={
            "Divide each count by its own exposure first.": (18 / 8, error),
            "That is the variance.": (3.0, error**2),
            "That is the ratio of A to B.": (1 / 3, error),
        },
        hint="The variance of the logarithm depends only on the two counts.",
    )


def older() -> Key:
    """Combine two effects."""
    return Number(
        np.exp(0.0589 * 15 + 0.365),
        units=["times"],
        mistakes={
            "That is the logarithm of the ratio.": 0.0589 * 15 + 0.365,
            "The two factors multiply.": np.exp(0.0589 * 15) + np.exp(0.365),
        },
        hint="Add the effects of fifteen years and of being male, and take the exponential.",
    )


def spike() -> Key:
    """Fit a third covariate."""
    known = _patients().dropna(subset="mspike")
    data = cr.LifeData(known["ptime"], known["event"], covariates=known[["age", "male", "mspike"]])
    effect, alone = (
        cr.IndependentRisks(cr.Weibull(), formula=formula)
        .fit(data)
        .value("effect[progression, mspike]")
        for formula in ("age + male + mspike", "mspike")
    )
    return Number(
        np.exp(effect),
        units=["times"],
        mistakes={
            "That is the effect. The hazard ratio is its exponential.": effect,
            "Keep age and sex in the model too.": np.exp(alone),
        },
        hint='Use formula="age + male + mspike", on the patients whose value is known.',
    )


def whose() -> Key:
    """Share a failure among a risk set."""
    return Number(
        6 / 12,
        probability=True,
        mistakes={
            "That is the chance for one hot motor, and there are two.": 3 / 12,
            "There are more cool motors than hot ones.": 3 / 4,
        },
        hint="Divide the hot motors' total hazard by that of all eight.",
    )


def bearing() -> Key:
    """Add a row to a log-rank table."""
    p = np.array([3 / 6, 2 / 5, 1 / 4, 1 / 3])
    score, variance = 3 - p.sum(), np.sum(p * (1 - p))
    return Number(
        score**2 / variance,
        mistakes={"Square that.": score / np.sqrt(variance)},
        hint="At year 2, motors B to F are at risk. Add a row, and total the three columns.",
    )


def events() -> Key:
    """Find the failures that a standard error needs."""
    return Number(
        4 / 0.1**2,
        units=["failures"],
        mistakes={
            "That is the number in each group.": 200,
            "Each failure brings only p(1 − p) of information.": 100,
        },
        hint="The information must be 1 over the square of the standard error.",
    )


def cure() -> Key:
    """Find a cause's share when its rival is weakened."""
    return Number(
        0.1 / 0.2,
        probability=True,
        mistakes={"That was the fraction with the old bearing.": 0.1 / 0.4},
        hint="Divide the winding's hazard by the new total.",
    )


def power() -> Key:
    """Turn a Fine–Gray ratio into an incidence."""
    return Number(
        1 - 0.6**2,
        probability=True,
        mistakes={
            "The ratio multiplies a hazard, and not the incidence.": 0.8,
            "That is one minus the incidence.": 0.6**2,
        },
        hint="Raise one minus the incidence to the power of the ratio.",
    )


def age() -> Key:
    """Maximise Fine and Gray's weighted partial likelihood."""
    table = _patients()
    time, event = table["ptime"].to_numpy(), table["event"].to_numpy()
    x = np.column_stack([(table["age"] - 70) / 10, table["male"]])
    watched = cr.kaplan_meier(cr.LifeData(time, np.where(event == "censored", 1, 0), censored=0))
    ours, before = event == "progression", watched.survival(time - 0.5)
    faded = (event == "death") * np.outer(before[ours], 1 / before)
    weights = np.where(time >= time[ours, None], 1, faded)

    def loss(b: Array) -> float:
        return float(np.sum(np.log(weights @ np.exp(x @ b)) - x[ours] @ b))

    best = optimize.minimize(loss, np.zeros(2)).x[0]
    return Number(
        np.exp(best),
        mistakes={
            "That is the ratio for one year.": np.exp(best / 10),
            "That is the effect. The ratio is its exponential.": best,
        },
        hint="Pass both columns to FineGray.fit, and multiply the effect of age by ten.",
    )
