"""Curves over age: the data's steps, and a model's smooth curve with its band."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes

from crlib import _checks
from crlib._errors import EstimationError
from crlib._logspace import quiet
from crlib._tables import or_nan
from crlib._typing import Array
from crlib.data import LifeData
from crlib.data._labels import label
from crlib.inference._posterior import Posterior
from crlib.inference.likelihood._fit import Fit
from crlib.models._point import Point
from crlib.models._quantities import LOGIT, Hazard, Quantity
from crlib.nonparametric import aalen_johansen, kaplan_meier
from crlib.plots._canvas import DARK, GREY, MAIN, age, canvas, literal, need, palette

Source: TypeAlias = LifeData | Fit | Posterior
_DRAWS, _AGES = 1000, 50


@dataclass(frozen=True)
class _Seen(Quantity):
    """What a step curve estimates: survival, or an incidence, of units that reached ``start``."""

    t: float
    start: float
    cause: int | None = None
    failed: bool = False
    scale: float = 1.0

    def _linked(self, point: Point) -> Array:
        before = np.exp(point.log_cumulative(self.start)) if self.start else 0.0
        if self.cause is None:
            lost = before - np.exp(point.log_cumulative(self.t))
            return LOGIT.of(-self.scale * np.expm1(lost) if self.failed else np.exp(lost))
        earlier = np.exp(point.log_incidence(self.start, self.cause)) if self.start else 0.0
        gained = np.exp(point.log_incidence(self.t, self.cause)) - earlier
        return LOGIT.of(self.scale * gained * np.exp(before))


@quiet
def _smooth(source: Fit | Posterior, quantities: list[Quantity], level: float | None) -> Array:
    """Return rows of estimates, lower limits and upper limits."""
    if isinstance(source, Fit):
        ends = [or_nan(source.interval, q, "log", level) if level else np.nan for q in quantities]
        limits = np.array([np.broadcast_to(each, 2) for each in ends]).T
        return np.vstack([[source.value(q) for q in quantities], limits])
    draws, tail = source._draw(_DRAWS, 0), (1 - (level or 0)) / 2
    return np.array([np.quantile(q._value(draws), [0.5, tail, 1 - tail]) for q in quantities]).T


def _draw(
    ax: Axes,
    source: Fit | Posterior,
    quantity: Callable[[float], Quantity],
    span: tuple[float, float],
    level: float | None,
    **style: Any,
) -> None:
    t = span[0] + (span[1] - span[0]) * np.linspace(0.03, 1, _AGES) ** 1.5
    middle, low, high = _smooth(source, [quantity(float(each)) for each in t], level)
    ax.plot(t, middle, linewidth=2, **style)
    if level:
        ax.fill_between(t, low, high, color=style["color"], alpha=0.15, linewidth=0)


def _setting(source: Source, level: float | None, until: float | None) -> tuple[LifeData, float]:
    need(source, LifeData, Fit, Posterior)
    if level is not None:
        _checks.probability(level, "level")
    data = source if isinstance(source, LifeData) else source.data
    return data, float(data.time.max()) if until is None else _checks.positive(until, "until")


def _comparable(source: Source, start: float, end: float) -> None:
    if end <= start:
        raise EstimationError(f"There is nothing to draw between ages {start:g} and {end:g}.")
    if not isinstance(source, LifeData) and source.model._layout(source.causes).load_sharing:
        raise EstimationError(
            "A load-sharing model's curves describe a component with no load, which the data's "
            "steps do not. Check the fit with cr.plots.qq or cr.plots.replicates."
        )


def _key(source: Source, level: float | None) -> str:
    middle = "Posterior median" if isinstance(source, Posterior) else "Fit"
    band = f" with pointwise {100 * level:g}% band" if level else ""
    return f"Data{band}" if isinstance(source, LifeData) else f"{middle}{band}"


def _given(name: str, start: float) -> str:
    return f"{name}, given age {start:g}" if start else name


def survival(
    source: Source,
    *,
    level: float | None = 0.95,
    after: float = 0.0,
    until: float | None = None,
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the Kaplan–Meier curve and, for a fit or a posterior, the model's survival over it.

    Parameters
    ----------
    source : LifeData, Fit or Posterior
        A fit's band is that of ``fit.interval(..., "log")``. A posterior's median and
        equal-tailed band come from 1,000 draws with a fixed seed.
    level : float or None
        The level of the pointwise band, or ``None`` for no band.
    after : float
        Describe units that outlive this age. Every curve starts at the first age under watch.
    until : float, optional
        Where the picture ends. The default is the last age in the data.
    unit : str, optional
        The unit of time, for the label of the axis.
    ax : Axes, optional

    Examples
    --------
    >>> import crlib as cr
    >>> fit = cr.MarshallOlkin(cr.Weibull()).fit(cr.datasets.retinopathy())
    >>> cr.display.show(cr.plots.survival(fit, unit="years"), alt="The fit follows the steps.")
    <Figure: The fit follows the steps.>
    """
    data, end = _setting(source, level, until)
    curve = kaplan_meier(data, after=after)
    start, t = curve.span[0], np.r_[curve.span[0], curve.times, curve.span[1]]
    _comparable(source, start, end)
    ax = canvas(ax, age(unit), _given("Survival", start))
    ax.step(t, curve.survival(t), where="post", color=DARK, linewidth=1.2, label="Kaplan–Meier")
    if not isinstance(source, LifeData):
        key = _key(source, level)
        _draw(ax, source, lambda x: _Seen(x, start), (start, end), level, color=MAIN, label=key)
    elif level:
        low, high = curve.band(t, level=level)
        key = f"Pointwise {100 * level:g}% band"
        ax.fill_between(t, low, high, step="post", color=GREY, alpha=0.25, linewidth=0, label=key)
    ax.set(xlim=(start, end), ylim=(0, 1.02))
    ax.legend()
    return ax


def _chosen(cause: Any, outcomes: tuple[str, ...]) -> list[str]:
    if cause is None:
        return list(outcomes)
    names = [label(each) for each in (cause if isinstance(cause, list | tuple) else [cause])]
    if unknown := [name for name in names if name not in outcomes]:
        raise ValueError(f"The data have no cause {unknown[0]!r}. They have {list(outcomes)}.")
    return names


def incidence(
    source: Source,
    cause: Any = None,
    *,
    level: float | None = 0.95,
    after: float = 0.0,
    until: float | None = None,
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the Aalen–Johansen curves and, for a fit or a posterior, the model's over them.

    If some causes are masked, the model's curves are those of the causes as recorded: each gives
    up the same fraction to ``"unknown"``, so that it can be compared with its steps.

    Parameters
    ----------
    cause : label or list of labels, optional
        The causes to draw. The default is all.
    source, level, after, until, unit, ax
        As for `survival`.

    Examples
    --------
    >>> import crlib as cr
    >>> fit = cr.MarshallOlkin(cr.Weibull()).fit(cr.datasets.retinopathy())
    >>> cr.display.show(cr.plots.incidence(fit), alt="Untreated eyes fail most often.")
    <Figure: Untreated eyes fail most often.>
    """
    data, end = _setting(source, level, until)
    curve = aalen_johansen(data, after=after)
    start, t = curve.span[0], np.r_[curve.span[0], curve.times, curve.span[1]]
    _comparable(source, start, end)
    names, counts = _chosen(cause, curve.causes), data.counts
    colour = palette(data.causes, names)
    masked = counts.get("unknown", 0) / max(data.units - counts.get("censored", 0), 1)
    ax = canvas(
        ax, age(unit), _given("Cumulative incidence" + " as recorded" * (masked > 0), start)
    )
    for name in names:
        style: dict[str, Any] = {"color": colour[name], "label": literal(name)}
        if isinstance(source, LifeData):
            ax.step(t, curve.incidence(t, name), where="post", linewidth=2, **style)
            if level:
                low, high = curve.band(t, name, level=level)
                ax.fill_between(t, low, high, step="post", color=colour[name], alpha=0.15, lw=0)
            continue
        ax.step(t, curve.incidence(t, name), where="post", linewidth=1, color=colour[name])
        k, scale = (None, masked) if name == "unknown" else (source.causes.index(name), 1 - masked)

        def seen(x: float, k: int | None = k, scale: float = scale) -> Quantity:
            return _Seen(x, start, k, True, scale)

        _draw(ax, source, seen, (start, end), level, **style)
    steps = "" if isinstance(source, LifeData) else "; steps are the data"
    ax.set_title(_key(source, level) + steps, loc="left", fontsize="medium")
    ax.set(xlim=(start, end), ylim=(0, None))
    if names:
        ax.legend(loc="upper left")
    return ax


def hazard(
    source: Fit | Posterior,
    cause: Any = None,
    *,
    level: float | None = 0.95,
    until: float | None = None,
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the hazard of each cause.

    Under load sharing it is the baseline's.

    Parameters
    ----------
    source, cause, level, until, unit, ax
        As for `incidence`.

    Examples
    --------
    >>> import crlib as cr
    >>> fit = cr.IndependentRisks(cr.Weibull()).fit(cr.datasets.transformers())
    >>> cr.display.show(cr.plots.hazard(fit), alt="Both hazards rise.")
    <Figure: Both hazards rise.>
    """
    need(source, Fit, Posterior)
    data, end = _setting(source, level, until)
    names = _chosen(cause, data.causes or source.causes)
    colour = palette(source.causes, names)
    ax = canvas(ax, age(unit), "Hazard" if unit is None else f"Hazard (1/{unit})")
    for name in names:

        def rate(x: float, name: str = name) -> Quantity:
            return Hazard(x, name)

        _draw(ax, source, rate, (0, end), level, color=colour[name], label=literal(name))
    ax.set_title(_key(source, level), loc="left", fontsize="medium")
    ax.set(xlim=(0, end), ylim=(0, None))
    ax.legend()
    return ax
