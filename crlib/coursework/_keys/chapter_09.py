"""Keys to the exercises of chapter 9."""

import numpy as np
import sympy as sp
from scipy import stats

import crlib as cr
from crlib.coursework._answers import Expression, Key, Number


def _fit() -> cr.Fit:
    return cr.MarshallOlkin(cr.Weibull()).fit(cr.datasets.retinopathy())


def shape() -> Key:
    """Change the unit of time."""
    alpha, rate = (_fit().params[name] for name in ("shape", "total_rate"))
    return Number(
        (alpha, rate / 365**alpha),
        fields=["Shape", "Total rate"],
        mistakes={
            "The rate is per day to the power of the shape, not per day.": (alpha, rate / 365),
            "Those are the estimates in years.": (alpha, rate),
            "That is the scale, not the rate.": (alpha, 365 * rate ** (-1 / alpha)),
        },
        hint="The cumulative hazard at a given moment is the same on both clocks.",
    )


def one_eye() -> Key:
    """Find the marginal survival of the treated eye."""
    fit = _fit()
    return Number(
        fit.marginal_survival(2, "treated"),
        probability=True,
        mistakes={
            "The common shock blinds this eye too.": np.exp(-fit.cumulative_hazard(2, "treated")),
            "That is the chance that both eyes still see.": fit.survival(2),
        },
        hint="The eye must escape two of the three shocks.",
    )


def rates() -> Key:
    """Write Jeffreys' prior in terms of the rates."""
    alpha, *each = sp.symbols("alpha lambda_0:3", positive=True)
    total = sum(each)
    substituted = 1 / (alpha * total * sp.sqrt(sp.prod(each) / total**3))
    return Expression(
        substituted / total**2,
        proportional=True,
        abbreviations={"lambda": total} | {f"p_{k}": rate / total for k, rate in enumerate(each)},
        mistakes={
            "A density needs a Jacobian as well as a substitution.": substituted,
            "The Jacobian is upside down.": substituted * total**2,
        },
        hint="Substitute, and multiply by the determinant of d(λ, p₁, p₂)/d(λ₀, λ₁, λ₂).",
    )


def benefit() -> Key:
    """Find the probability that the treated eye has the lower rate."""
    counts = cr.datasets.retinopathy().counts
    a, b = counts["treated"] + 0.5, counts["untreated"] + 0.5
    return Number(
        stats.beta.cdf(0.5, a, b),
        probability=True,
        rtol=0.001,  # other priors are only 0.2% away
        mistakes={
            "That is the chance that the treated eye does worse.": stats.beta.sf(0.5, a, b),
            "That is P(p₁ < ½). Compare p₁ with p₂.": stats.beta.cdf(
                0.5, a, b + counts["both"] + 0.5
            ),
            "That leaves out the prior. Add a half to each count.": stats.beta.cdf(
                0.5, a - 0.5, b - 0.5
            ),
        },
        hint="Among patients with no tie, the treated eye's fraction has a beta posterior.",
    )


def second_year() -> Key:
    """Multiply the chance of a year by a cause's share."""
    year = np.exp(-0.4) - np.exp(-1.6)
    return Number(
        year / 4,
        probability=True,
        mistakes={
            "That is for any cause. Multiply by the treated eye's share.": year,
            "The other shocks must hold off too: use the total rate.": np.exp(-0.1) - np.exp(-0.4),
        },
        hint="The first blindness comes in that year with probability S(1) − S(2).",
    )


def order() -> Key:
    """Read a reference prior's switches from an order of interest."""
    return Number(
        (0, 1, 0),
        fields=["c₁", "c₂", "c₃"],
        mistakes={
            "The switch belongs to the share that is ahead.": (1, 0, 0),
            "κ appears only if the rate is ahead of the shape.": (0, 1, 1),
        },
        hint="Answer the three questions in the table's headings.",
    )


def hastings() -> Key:
    """Accept a step from a lopsided proposal."""
    return Number(
        6 * 0.3 / (4 * 0.9),
        probability=True,
        mistakes={"The density of the way back goes on top, and that of the way there below.": 1},
        hint="Divide the flow from y to x by the flow from x to y.",
    )


def size() -> Key:
    """Add up the counts that would convince us."""
    first, second = np.indices((72, 72)).reshape(2, -1)
    counts = np.column_stack([first, second, 71 - first - second])[first + second <= 71]
    chances = stats.multinomial.pmf(counts, 71, np.array([28, 33, 10]) / 71)
    belief = stats.beta.cdf(0.5, counts[:, 0] + 0.5, counts[:, 1] + 0.5)
    return Number(
        chances[belief > 0.975].sum(),
        probability=True,
        rtol=0.15,
        mistakes={"Count the studies that pass 0.975. Do not average them.": chances @ belief},
        hint="Simulate the three counts thousands of times, and find the probability for each.",
    )
