"""Keys to the exercises of chapter 7."""

import numpy as np
import sympy as sp
from scipy import special

import crlib as cr
from crlib.coursework._answers import Expression, Key, Number


def objective() -> Key:
    """Estimate the rate of a shock that was never seen."""
    share = 0.5 / (7 + 1.5)
    return Number(
        8 / 250 * share,
        units=["per year"],
        mistakes={
            "You forgot the truncation: subtract the ages at entry.": 8 / 400 * share,
            "That is Jeffreys' prior. This one adds 1 to the failures in the total.": 7
            / 250
            * share,
        },
        hint="Multiply the mean of the total rate by the mean of the share.",
    )


def hyperprior() -> Key:
    """Average the Bayes estimate over a quadratic hyperprior."""
    n, exposure, c, b = sp.symbols("n_k B c b", positive=True)
    average = sp.integrate(3 * b**2 / c**3 / (exposure + b), (b, 0, c))
    return Expression(
        (n + sp.S.Half) * average,
        fields=["The estimate"],
        abbreviations={"A": sp.log(1 + c / exposure)},
        mistakes={
            "Average the estimate. Do not put the mean of b into it.": (n + sp.S.Half)
            / (exposure + 3 * c / 4),
            "Average over a too: it adds a half.": n * average,
        },
        hint="Integrate (a + n)/(b + B) against the density, over a and b.",
    )


def unknown() -> Key:
    """Share out the failures of unknown cause."""
    first, second, u, exposure = sp.symbols("n_1 n_2 u B", positive=True)
    return Expression(
        (first + second + u) / exposure * first / (first + second),
        abbreviations={"m": first + second + u},
        mistakes={
            "That treats the unknown failures as censored.": first / exposure,
            "Share them in proportion to the known ones, not equally.": (first + u / 2) / exposure,
        },
        hint="Estimate the total rate and the share separately.",
    )


def sixth() -> Key:
    """Add a unit that entered late."""
    return Number(
        2 / (80 + 20),
        units=["per year"],
        mistakes={
            "Count only the years from 1980.": 2 / (80 + 40),
            "Cause 1 now has two failures.": 1 / (80 + 20),
        },
        hint="Divide the failures from cause 1 by the years that all six were watched.",
    )


def twenty() -> Key:
    """Average a survival over three gamma posteriors."""
    return Number(
        (100 / 120) ** 5.5,
        probability=True,
        rtol=0.001,  # the survival at the MLE is only 0.3% away
        mistakes={
            "That is the survival at the mean hazard.": np.exp(-20 * 0.055),
            "That is the survival at the MLE.": np.exp(-20 * 4 / 80),
        },
        hint="Multiply the three posterior means of exp(−20 λ).",
    )


def bound() -> Key:
    """Find the least rate that any entry times could give."""
    hiv = cr.datasets.hiv()
    cases = hiv.counts["AIDS"]
    return Number(
        cases / hiv.time.sum(),
        units=["per year"],
        mistakes={
            "Every man's years count towards the exposure.": cases
            / hiv.time[hiv.cause == "AIDS"].sum()
        },
        hint="Which entry times make the exposure as large as it can be?",
    )


def average() -> Key:
    """Average the Bayes estimate over the uniform hyperprior."""
    return Number(
        3.5 * np.log(3) / 100,
        units=["per year"],
        mistakes={
            "Average the estimate. Do not put the mean of b into it.": 3.5 / 100,
            "Average over a too: it adds a half.": 3 * np.log(3) / 100,
        },
        hint="Use the table's first row, with A = log(1 + c/B).",
    )


def hierarchy() -> Key:
    """Let the data reweight the gamma priors."""
    a, b = np.meshgrid(np.arange(0.001, 1, 0.002), np.arange(0.5, 3000))
    log_weight = a * np.log(b) - (a + 14) * np.log(b + 1862) + np.log(special.poch(a, 14))
    estimates = (a + 14) / (b + 1862)
    return Number(
        np.sum(special.softmax(log_weight) * estimates),
        rtol=0.01,
        units=["per year"],
        mistakes={
            "That is the E-Bayes estimate, with equal weights.": estimates.mean(),
            "That is the MLE.": 14 / 1862,
        },
        hint="Multiply each estimate by its weight, add up, and divide by the total weight.",
    )


def rmse() -> Key:
    """Score two estimators."""
    squared = np.array([1, (3 * 0.5**2 + 1) / 4])
    return Number(
        np.sqrt(squared),
        fields=["The first", "The second"],
        mistakes={
            "Take the square root of the mean.": squared,
            "Those are the biases. Square each error before you average.": (0, 0.625),
        },
        hint="Square the errors, average them, and take the root.",
    )


def risks() -> Key:
    """Compare a mixture's variance with the mean of its parts' variances."""
    c, failures, exposure = np.array([8.5, 3000]), 14.5, 1862
    mean_variance = failures / (exposure * (exposure + c))
    mean_square = (failures**2 + 1 / 12) / (exposure * (exposure + c))
    mean = failures * np.log1p(c / exposure) / c
    ratios = 1 + (mean_square - mean**2) / mean_variance
    return Number(
        ratios,
        fields=["c = 8.5", "c = 3000"],
        mistakes={
            "Divide risk by e_risk, and not the other way round.": 1 / ratios,
            "The first ratio is close to 1, but above it.": (1, ratios[1]),
        },
        hint="Use cr.priors.e_bayes(c), and ask the posterior for both risks of 'rate[1]'.",
    )
