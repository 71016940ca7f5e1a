"""Pictures of one parameter: its profile likelihood, its posterior, and a sampler's path."""

from __future__ import annotations

import numpy as np
import scipy
from matplotlib.axes import Axes

from crlib import _checks
from crlib._errors import EstimationError
from crlib._tables import or_nan
from crlib._typing import Array
from crlib.display import colours
from crlib.inference._posterior import Posterior
from crlib.inference.bayes._summaries import centre_of
from crlib.inference.likelihood._fit import Fit
from crlib.inference.samplers._draws import Draws, are_weighted
from crlib.models._distribution import Wanted, resolve
from crlib.models._estimands import IDENTITY
from crlib.plots._canvas import ACCENT, GREY, MAIN, canvas, in_words, need
from crlib.plots._priors import prior_curve

_CHAIN_COLOURS = [colours(range(7))[k] for k in range(7)]
#: A density is drawn to at most this many interquartile ranges beyond its quartiles.
_REACH = 8


def profile(fit: Fit, quantity: Wanted, *, level: float = 0.95, ax: Axes | None = None) -> Axes:
    """Draw the profile log-likelihood, the parabola that a Wald interval assumes, and the cut.

    Parameters
    ----------
    fit : Fit
    quantity : str or quantity
        A parameter's name, or a quantity such as ``cr.Life(0.10)``.
    level : float
    ax : Axes, optional

    Examples
    --------
    >>> import crlib as cr
    >>> fit = cr.MarshallOlkin(cr.Weibull()).fit(cr.datasets.retinopathy())
    >>> cr.display.show(cr.plots.profile(fit, "shape"), alt="The peak is at 1.56.")
    <Figure: The peak is at 1.56.>
    """
    need(fit, Fit)
    cut = float(scipy.special.ndtri((1 + _checks.probability(level, "level")) / 2))
    # The ends of the interval that reaches z standard errors lie z²/2 below the peak.
    reach = cut * np.linspace(0.2, 1.4, 7)
    ends = np.array(
        [fit.interval(quantity, level=min(2 * scipy.special.ndtr(z) - 1, 1 - 1e-15)) for z in reach]
    )
    estimate = fit.value(quantity)
    x, z = np.r_[ends[::-1, 0], estimate, ends[:, 1]], np.r_[-reach[::-1], 0, reach]
    known = np.isfinite(x) & ((x != estimate) | (z == 0))
    if known.sum() < 2:
        raise EstimationError(f"The data set no finite limit on {quantity}, so it has no profile.")
    fine = np.linspace(z[known][0], z[known][-1], 201)
    grid = scipy.interpolate.PchipInterpolator(z[known], x[known])(fine)
    ax = canvas(ax, in_words(quantity), "Log-likelihood below its maximum")
    ax.plot(grid, -(fine**2) / 2, color=MAIN, linewidth=2, label="Profile")
    if np.isfinite(error := or_nan(fit.standard_error, quantity)):
        wald = np.linspace(-reach[-1], reach[-1], 101)
        ax.plot(estimate + error * wald, -(wald**2) / 2, "--", color=GREY, lw=1.2, label="Wald")
    low, high = np.clip(ends[4], grid[0], grid[-1])
    key = f"{100 * level:g}% interval: {ends[4, 0]:.3g} to {ends[4, 1]:.3g}"
    ax.plot([low, high], [-(cut**2) / 2] * 2, color=ACCENT, linewidth=2, label=key)
    ax.legend(loc="lower center")
    return ax


def posterior(
    source: Posterior | Draws,
    quantity: Wanted,
    *,
    prior: bool = True,
    kind: str = "equal-tailed",
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Draw a posterior density with its credible interval, and the prior beneath it.

    A heavy tail is cut off, so that the peak can be seen, and the legend gives the ends of an
    interval that runs beyond the axis. A positive quantity whose middle half spans a factor of more
    than 6, with a long upper tail, has a logarithmic axis and the density of its logarithm.

    Parameters
    ----------
    source : Posterior or Draws
    quantity : str or quantity
    prior : bool
        Draw the prior too. An improper one is drawn at an arbitrary height, and one that ties
        the shape to the rate as a slice through the other's posterior median. The legend says
        so where there is no curve to draw, as for a quantity that is not a parameter.
    kind, level
        As for `Posterior.interval`.
    ax : Axes, optional

    Examples
    --------
    >>> import crlib as cr
    >>> post = cr.MarshallOlkin(cr.Weibull()).posterior(cr.datasets.retinopathy())
    >>> cr.display.show(cr.plots.posterior(post, "shape"), alt="The data swamp the prior.")
    <Figure: The data swamp the prior.>
    """
    need(source, Posterior, Draws)
    low, high = source.interval(quantity, kind, level)
    # A curve that joins others keeps their scale, and leaves them in view.
    scale, earlier = (ax.get_xscale(), ax.get_ylim()[1]) if ax and ax.lines else (None, 0.0)
    x, on_logs = _grid(source, quantity, min(0.001, (1 - level) / 4), scale)
    x = np.union1d(x, np.clip([low, high], x[0], x[-1]))
    slope = x * np.log(10) if on_logs else 1.0
    density = source.density(quantity, x) * slope
    ax = canvas(ax, in_words(quantity), "Density per decade" if on_logs else "Density")
    if on_logs:
        ax.set_xscale("log")
    ax.plot(x, density, color=MAIN, linewidth=2, label="Posterior")
    inside, name = (low <= x) & (x <= high), "HPD" if kind == "hpd" else kind
    key = f"{100 * level:g}% {name}"
    if np.ptp(np.r_[x, low, high]) > 1.05 * np.ptp(x):  # the axis stops short of the interval
        key += ": " + " to ".join(f"{float(f'{end:.3g}'):,g}" for end in (low, high))
    ax.fill_between(x[inside], density[inside], color=MAIN, alpha=0.2, linewidth=0, label=key)
    # A density may rise without limit at the end of its range, and a prior's may too.
    top = min(density.max(), 3 * density[2:-2].max())
    if prior and (found := prior_curve(source, resolve(quantity, centre_of(source)), x)):
        curve, exact = found[0] * slope, found[1]
        curve = curve if exact else curve / curve.max() * top / 3
        ax.plot(x, curve, "--", color=ACCENT, label="Prior" if exact else "Prior (any height)")
        top = np.clip(curve.max(), top, 2 * top)
    elif prior:
        ax.plot([], [], " ", label="No prior curve")
    ax.set_ylim(0, max(1.365 * top, earlier))  # room for the legend above the peak
    ax.legend(loc="upper right")
    return ax


def _grid(
    source: Posterior | Draws, quantity: Wanted, tail: float, scale: str | None
) -> tuple[Array, bool]:
    """Return values that show a density's peak, and whether they need a logarithmic axis."""
    first, lower, median, upper, last = source.quantile(quantity, [tail, 0.25, 0.5, 0.75, 1 - tail])
    if not (np.isfinite([lower, upper]).all() and lower < upper):
        raise EstimationError(f"{quantity} may be infinite, or does not vary, so has no density.")
    positive = resolve(quantity, centre_of(source)).link is not IDENTITY and lower > 0
    wide = upper > 6 * lower and last > 50 * median
    on_logs = bool(positive and (scale == "log" if scale else wide))
    ends = np.array([first, lower, upper, last])
    first, lower, upper, last = np.log(np.clip(ends, 1e-300, 1e300)) if on_logs else ends
    reach = _REACH * (upper - lower)
    x = np.linspace(max(first, lower - reach), min(last, upper + reach), 200)
    return np.exp(x) if on_logs else x, on_logs


def _chains(draws: Draws, quantity: Wanted) -> Array:
    need(draws, Draws)
    if are_weighted(draws):
        raise EstimationError("Weighted draws are not a chain. Look at their ess() instead.")
    return draws.values(quantity)


def _lines(ax: Axes, x: Array, rows: Array, alpha: float, width: float) -> None:
    for k, row in enumerate(rows):
        ax.plot(x, row, color=_CHAIN_COLOURS[k % 7], alpha=alpha, linewidth=width)


def trace(draws: Draws, quantity: Wanted, *, ax: Axes | None = None) -> Axes:
    """Draw the values of a quantity in the order they were drawn, with a colour for each chain.

    Examples
    --------
    >>> import crlib as cr
    >>> post = cr.MarshallOlkin(cr.Weibull()).posterior(cr.datasets.retinopathy())
    >>> ax = cr.plots.trace(post.draws(500, rng=0), "shape")
    >>> cr.display.show(ax, alt="Independent draws show no pattern.")
    <Figure: Independent draws show no pattern.>
    """
    values = _chains(draws, quantity)
    ax = canvas(ax, "Draw", in_words(quantity))
    _lines(ax, np.arange(1, values.shape[1] + 1), values, alpha=0.7, width=0.5)
    ax.margins(x=0)
    return ax


def autocorrelation(
    draws: Draws, quantity: Wanted, *, lags: int = 40, ax: Axes | None = None
) -> Axes:
    """Draw each chain's correlation with itself, up to ``lags`` draws later.

    Examples
    --------
    >>> import crlib as cr
    >>> post = cr.MarshallOlkin(cr.Weibull()).posterior(cr.datasets.retinopathy())
    >>> ax = cr.plots.autocorrelation(post.draws(500, rng=0), "shape")
    >>> cr.display.show(ax, alt="Independent draws have no memory.")
    <Figure: Independent draws have no memory.>
    """
    from arviz_stats.base import array_stats

    values, lags = _chains(draws, quantity), _checks.whole(lags, "lags")
    if not np.isfinite(values).all() or np.any(np.ptp(values, axis=1) == 0):
        raise EstimationError(f"A chain of {quantity} never moved, or is infinite. See its trace.")
    correlation = array_stats.autocorr(values, axis=-1)[:, : lags + 1]
    ax = canvas(ax, "Lag", f"Autocorrelation: {in_words(quantity)}")
    ax.axhline(0, color=GREY, linewidth=1)
    _lines(ax, np.arange(correlation.shape[1]), correlation, alpha=0.9, width=1.5)
    ax.margins(x=0)
    return ax
