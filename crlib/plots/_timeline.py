"""A line for each record, from entry to exit."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from crlib import _checks
from crlib.data import LifeData
from crlib.data._lifedata import contents
from crlib.display import colours
from crlib.plots._canvas import GREY, age, canvas, literal, need

_MARKERS = "osD^vPh"
_SPECIAL = {"both": "X", "unknown": "*", "censored": ">"}


def timeline(
    data: LifeData, *, most: int = 120, unit: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw each record as a line that ends in a mark for its outcome.

    Records are sorted by age at exit. Sequential data have one line for each system. The life
    before a late entry is dotted, and a record of several units is marked with their number. A
    failure that was found at an inspection lies somewhere on a thick line.

    Parameters
    ----------
    data : LifeData
    most : int
        With more lines than this, an evenly spaced selection is drawn, and the axis says so.
    unit : str, optional
        The unit of time, for the label of the axis.
    ax : Axes, optional

    Examples
    --------
    >>> import crlib as cr
    >>> ax = cr.plots.timeline(cr.datasets.transformers(), unit="years")
    >>> cr.display.show(ax, alt="Thirty transformers enter late.")
    <Figure: Thirty transformers enter late.>
    """
    need(data, LifeData)
    colour, most = colours(data.causes), _checks.whole(most, "most")
    present = np.flatnonzero(data.count)
    if (system := contents(data).system) is None:
        present = present[np.argsort(data.time[present], kind="stable")]
        lines, name = np.arange(len(present)), "Record, by age at exit"
    else:
        lines, name = system[present], "System"
    total = int(lines[-1]) + 1
    kept = np.isin(lines, np.linspace(0, total - 1, min(most, total)).round())
    rows, y = present[kept], lines[kept] + 1
    ax = canvas(ax, age(unit), name + f" ({most:,} of {total:,})" * (total > most))
    entry, time, cause, count = (
        data.entry[rows],
        data.time[rows],
        data.cause[rows],
        data.count[rows],
    )
    size = float(np.clip(200 / min(most, total), 3, 6))
    ax.hlines(y, entry, time, color=GREY, linewidth=size / 5)
    if (after := contents(data).after) is not None:
        found = ~np.isnan(after[rows])
        ends = after[rows][found], time[found]
        ax.hlines(y[found], *ends, colors=GREY, alpha=0.5, linewidth=size, label="failed within")
    if (late := entry > 0).any():
        ax.hlines(
            y[late],
            0,
            entry[late],
            colors=GREY,
            linestyles="dotted",
            label="before entry",
            linewidth=size / 5,
        )
    markers = dict(zip(data.causes, _MARKERS, strict=False)) | _SPECIAL
    for outcome in data.counts:
        ax.plot(
            time[cause == outcome],
            y[cause == outcome],
            markers[outcome],
            color=colour[outcome],
            markersize=size,
            fillstyle="none" if outcome == "censored" else "full",
            label=literal(outcome),
        )
    for k in np.flatnonzero(count > 1):
        ax.annotate(
            f"×{count[k]:,}",
            (time[k], y[k]),
            (6, 0),
            textcoords="offset points",
            va="center",
            size=8,
        )
    ax.set(xlim=(0, 1.08 * time.max() or 1), ylim=(0.5 - total / 50, 0.5 + total * 1.02))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.grid(visible=False, axis="y")
    ax.legend(loc="lower right", markerscale=6 / size)
    return ax
