"""Keys to the exercises of chapter 7."""

import sympy as sp

from crlib.coursework._answers import Expression, Key, Number


def objective() -> Key:
    """Estimate the rate of a shock that was never seen."""
    share = 0.5 / (7 + 1.5)
    return Number(
        8 / 250 * share,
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
        mistakes={
            "That treats the unknown failures as censored.": first / exposure,
            "Share them in proportion to the known ones, not equally.": (first + u / 2) / exposure,
        },
        hint="Estimate the total rate and the share separately.",
    )
