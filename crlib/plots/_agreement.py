"""Pictures of how well a model agrees with the data."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from crlib import _checks
from crlib._errors import EstimationError
from crlib._typing import Array, Seed
from crlib.data import LifeData
from crlib.data._labels import label
from crlib.diagnostics import KolmogorovSmirnov, PredictiveCheck, replicate, residuals
from crlib.diagnostics._clocks import between_failures
from crlib.diagnostics._residuals import _clocked, as_lifetimes
from crlib.inference._posterior import Posterior
from crlib.inference.likelihood._fit import Fit
from crlib.nonparametric import kaplan_meier, nelson_aalen
from crlib.nonparametric._risk import RiskTable
from crlib.plots._canvas import ACCENT, DARK, GREY, MAIN, age, canvas, literal, need, palette
from crlib.plots._curves import _comparable, _given

_PERCENTAGES = np.array([1e-4, 1e-3, 0.01, 0.1, 1, 3, 10, 30, 63, 90, 99, 99.99])


def _positions(data: LifeData, cause: Any = None, after: float = 0.0) -> tuple[Array, Array]:
    """Return each failure age and −log of the middle of its Kaplan–Meier step.

    For a complete sample the middle is the plotting position (j − ½)/n.
    """
    curve = kaplan_meier(data, cause, after=after)
    level = np.r_[1.0, curve.survival(curve.times)]
    drops = np.diff(level) < 0
    if not drops.any():
        raise EstimationError("There are no failures to draw.")
    return curve.times[drops], -np.log((level[:-1] + level[1:])[drops] / 2)


def _colour(data: LifeData, cause: Any) -> str:
    return MAIN if cause is None else palette(data.causes, [label(cause)])[label(cause)]


def probability(
    source: LifeData | Fit,
    cause: Any = None,
    *,
    after: float = 0.0,
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    r"""Draw failures on Weibull paper.

    The paper has :math:`\log t` across and :math:`\log(-\log S)` up, for age :math:`t` and survival
    :math:`S`. Weibull lifetimes fall on a line whose slope is the shape, unless no unit was watched
    from new. A fit adds its own curve, whatever its baseline.

    Parameters
    ----------
    source : LifeData or Fit
    cause : label, optional
        Draw this cause's hazard alone, treating other failures as censoring.
    after, unit, ax
        As for `survival`.

    Examples
    --------
    >>> import crlib as cr
    >>> fit = cr.MarshallOlkin(cr.Weibull()).fit(cr.datasets.retinopathy())
    >>> cr.display.show(cr.plots.probability(fit), alt="The points lie near a line.")
    <Figure: The points lie near a line.>
    """
    need(source, LifeData, Fit)
    data = source if isinstance(source, LifeData) else source.data
    t, heights = _positions(data, cause, after)
    if t[-1] == 0:
        raise EstimationError("Every failure is at age 0, which a log scale cannot show.")
    at_birth = t[0] == 0  # They raise every later point, but have no place of their own.
    t, heights = t[t > 0], heights[t > 0]
    start, colour = RiskTable(data, after).start, _colour(data, cause)
    _comparable(source, start, t[-1])
    if isinstance(source, Fit):
        grid = np.geomspace(max(t[0] / 1.1, (start + t[0]) / 2), t[-1] * 1.1, 100)
        model = source.cumulative_hazard(grid, cause) - source.cumulative_hazard(start, cause)
        if cause is not None and len(source.causes) > 1:  # the share whose cause is recorded
            model *= 1 - data.counts.get("unknown", 0) / (
                data.units - data.counts.get("censored", 0)
            )
    name = "Failed (%)" if cause is None else "1 − Kaplan–Meier (%)"
    ax = canvas(ax, age(unit), _given(name, start))
    if at_birth:
        ax.set_title("Failures at age 0 are counted, but not drawn", loc="left")
    key = "Data" if cause is None else literal(label(cause))
    ax.loglog(t, heights, "o", color=colour, markersize=4, label=key)
    if isinstance(source, Fit):
        ax.plot(grid, model, color=DARK if cause is None else colour, linewidth=1.2, label="Fit")
    limits = ax.get_ylim()
    marks = -np.log1p(-_PERCENTAGES / 100)
    if np.sum((limits[0] < marks) & (marks < limits[1])) < 2:
        limits = limits[0] / 3, limits[1] * 3
    ax.set_yticks(marks, [f"{p:g}" for p in _PERCENTAGES])
    ax.set_yticks([], minor=True)
    ax.set_ylim(limits)
    decades = np.log10(t[-1] / t[0])
    subs = (1, 2, 5) if decades < 1 else (1, 3) if decades < 2.5 else (1,)
    ax.xaxis.set_major_locator(LogLocator(subs=subs))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.legend(loc="upper left")
    return ax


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
        seen, heights = _positions(fit.data)
        start = RiskTable(fit.data, 0.0).start
        _comparable(fit, start, seen[-1])
        expected = fit.life(-np.expm1(-heights - fit.cumulative_hazard(start)))
        ax = canvas(ax, f"Fitted {age(unit).replace('A', 'a', 1)}", f"{age(unit)} at failure")
    else:
        if on == "spacings":
            sample = as_lifetimes(between_failures(_clocked(fit, None, cause)))
        else:
            sample = residuals(fit, cause)
        seen, expected = _positions(sample)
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
        curve = nelson_aalen(data)
        t = np.r_[curve.span[0], curve.times, curve.span[1]]
        ax.step(t, curve.cumulative_hazard(t), where="post", **style)
        return float(curve.cumulative_hazard(t[-1]))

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
