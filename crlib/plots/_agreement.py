"""Pictures of how well a model agrees with the data."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from crlib import _checks
from crlib._errors import EstimationError
from crlib._typing import Seed
from crlib.data import LifeData
from crlib.data._labels import label
from crlib.data._lifedata import contents
from crlib.diagnostics import KolmogorovSmirnov, PredictiveCheck, replicate, residuals
from crlib.diagnostics._clocks import between_failures
from crlib.diagnostics._residuals import as_lifetimes, on_own_clock
from crlib.inference._posterior import Posterior
from crlib.inference.likelihood._fit import Fit
from crlib.nonparametric import nelson_aalen, turnbull
from crlib.plots._canvas import ACCENT, DARK, GREY, MAIN, age, canvas, literal, need, palette
from crlib.plots._steps import last_cutoff, positions, records_for


def _colour(data: LifeData, cause: Any) -> str:
    return MAIN if cause is None else palette(data.causes, [label(cause)])[label(cause)]


def qq(
    fit: Fit,
    cause: Any = None,
    *,
    on: str = "residuals",
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the data's quantiles against the model's.

    A good fit stays near the diagonal.

    Parameters
    ----------
    fit : Fit
    cause : label, optional
        As for `crlib.diagnostics.residuals`.
    on : {"residuals", "spacings", "ages"}
        The first two are those of `crlib.diagnostics`, against the unit exponential, and suit
        every model. ``"ages"`` draws the failure ages themselves, for all causes together.
    unit, ax
        As for `survival`.

    Examples
    --------
    >>> import crlib as cr
    >>> fit = cr.LoadSharing(cr.Gompertz()).fit(cr.datasets.carts_sequential())
    >>> cr.display.show(cr.plots.qq(fit, on="spacings"), alt="Spacings look exponential.")
    <Figure: Spacings look exponential.>
    """
    need(fit, Fit)
    if _checks.choice(on, "on", ("residuals", "spacings", "ages")) == "ages":
        if cause is not None:
            raise ValueError("on='ages' is for all causes together. For one, use on='residuals'.")
        if (data := records_for(fit)) is None:
            raise EstimationError("No unit in the data is like that one. Use on='residuals'.")
        seen, heights, start = positions(data)
        if np.isfinite(cutoff := last_cutoff(data)):
            heights = -np.log1p(np.expm1(-heights) * (1 - fit.survival(cutoff, start)))
        expected = fit.life(-np.expm1(-heights - fit.cumulative_hazard(start)))
        ax = canvas(ax, f"Fitted {age(unit).replace('A', 'a', 1)}", f"{age(unit)} at failure")
    else:
        if on == "spacings":
            sample = as_lifetimes(between_failures(on_own_clock(fit, None, cause)))
        else:
            sample = residuals(fit, cause)
        seen, expected, _ = positions(sample)
        expected = -np.log1p(np.expm1(-expected) * -np.expm1(-last_cutoff(sample)))
        ax = canvas(ax, "Unit exponential quantile", "Residual" if on == "residuals" else "Spacing")
    key = None if cause is None else literal(label(cause))
    ax.axline((0, 0), slope=1, color=GREY, linewidth=1)
    ax.plot(expected, seen, "o", color=_colour(fit.data, cause), markersize=4, label=key)
    if beyond := int(np.isinf(expected).sum()):
        ax.set_title(f"{beyond:,} failure ages have an infinite fitted quantile", loc="left")
    if key:
        ax.legend(loc="upper left")
    return ax


def replicates(
    source: Posterior | Fit,
    size: int = 50,
    *,
    rng: Seed = None,
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the data's Nelson–Aalen curve among those of simulated repeats of the test.

    With inspections or cutoffs each curve is minus the log of `crlib.turnbull`'s.

    Parameters
    ----------
    source, size, rng
        As for `crlib.diagnostics.replicate`.
    unit, ax
        As for `survival`.

    Examples
    --------
    >>> import crlib as cr
    >>> post = cr.MarshallOlkin(cr.Exponential()).posterior(cr.datasets.transformers())
    >>> cr.display.show(cr.plots.replicates(post, rng=0), alt="The data bend; repeats do not.")
    <Figure: The data bend; repeats do not.>
    """
    samples = replicate(source, size, rng=rng)
    ax = canvas(ax, age(unit), "Cumulative hazard")

    def steps(data: LifeData, **style: Any) -> float:
        if contents(source.data).exact:
            curve = nelson_aalen(data)
            t = np.r_[curve.span[0], curve.times, curve.span[1]]
            heights = curve.cumulative_hazard(t)
        else:
            found = turnbull(data)
            t = np.r_[found.span[0], found.times, found.span[1]]
            t = t[found.survival(t) > 0]
            heights = -np.log(found.survival(t))
        ax.step(t, heights, where="post", **style)
        return float(heights.max(initial=0))

    with warnings.catch_warnings():  # a repeat's own oddities are part of the picture
        warnings.simplefilter("ignore", RuntimeWarning)
        for k, data in enumerate(samples):
            steps(data, color=MAIN, alpha=0.25, linewidth=0.8, label=None if k else "Repeats")
    top = steps(source.data, color=DARK, linewidth=2, label="Data")
    ax.set(xlim=(0, 1.1 * source.data.time.max()), ylim=(0, 1.5 * top or None))
    ax.legend(loc="upper left")
    return ax


def check(result: KolmogorovSmirnov | PredictiveCheck, *, ax: Axes | None = None) -> Axes:
    """Draw the simulated statistics behind a p-value, and the data's among them.

    Where the data's statistic changes with each posterior draw, the two are drawn against each
    other, and the p-value is the fraction above the diagonal.

    Examples
    --------
    >>> import crlib as cr
    >>> fit = cr.MarshallOlkin(cr.Weibull()).fit(cr.datasets.retinopathy())
    >>> test = cr.diagnostics.kolmogorov_smirnov(fit, 200, rng=0)
    >>> cr.display.show(cr.plots.check(test), alt="The distance is an ordinary one.")
    <Figure: The distance is an ordinary one.>
    """
    need(result, KolmogorovSmirnov, PredictiveCheck)
    key = f"p = {result.p_value:.3g}"
    if isinstance(result, KolmogorovSmirnov):
        observed, name = result.distance, "Kolmogorov–Smirnov distance"
    elif np.all(result.observed == result.observed[0]):
        observed, name = float(result.observed[0]), "Statistic"
    else:
        ax = canvas(ax, "Distance of the data", "Distance of the repeat")
        ax.plot(result.observed, result.simulated, ".", color=MAIN, alpha=0.4, label=key)
        ax.axline((0, 0), slope=1, color=GREY, linewidth=1)
        ax.legend(loc="upper left")
        return ax
    values = result.simulated[np.isfinite(result.simulated)]
    bins: Any = 30
    if len(values) and np.all(values == values.round()):  # each bar spans as many whole numbers
        step = np.ceil((np.ptp(values) + 1) / 30)
        bins = np.arange(values.min() - 0.5, values.max() + step, step)
    ax = canvas(ax, name, "Number of repeats")
    ax.hist(values, bins, color=MAIN, alpha=0.6, label="Repeats")
    ax.axvline(observed, color=ACCENT, linewidth=2, label=f"Data, {key}")
    ax.legend()
    return ax
