"""What every picture shares: axes, colours, and text that is shown as typed."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from crlib.display import colours
from crlib.models._quantities import (
    Hazard,
    Incidence,
    Life,
    MeanLife,
    Scale,
    Survival,
    SystemSurvival,
)

MAIN, ACCENT = (colours([0, 1])[k] for k in (0, 1))
DARK, GREY = "#222222", colours([])["censored"]


def canvas(ax: Axes | None, xlabel: str, ylabel: str) -> Axes:
    """Return the caller's axes or new ones, labelled."""
    if ax is None:
        _, ax = plt.subplots(layout="constrained")
    ax.set(xlabel=literal(xlabel), ylabel=literal(ylabel))
    return ax


def literal(text: object) -> str:
    """Stop Matplotlib from reading $ as mathematics, or a leading _ as "not in the legend"."""
    escaped = str(text).replace("$", r"\$")
    return "\u200b" + escaped if escaped.startswith("_") else escaped


def age(unit: str | None) -> str:
    """Return the label of an axis of age."""
    return "Age" if unit is None else f"Age ({unit})"


def in_words(quantity: object) -> str:
    """Return the label of an axis that shows a quantity. A parameter keeps its name."""
    cause = getattr(quantity, "cause", None)
    alone = "" if cause is None else f", with {cause} acting alone"
    match quantity:
        case Survival(t, since):
            return f"Survival at age {t:g}" + f", given age {since:g}" * (since > 0)
        case Hazard(t, None):
            return f"Hazard at age {t:g}"
        case Hazard(t, cause):
            return f"Hazard of {cause} at age {t:g}"
        case Incidence(t, cause):
            return f"Incidence of {cause} by age {t:g}"
        case Life(fraction):
            return f"Age by which {100 * fraction:g}% fail{alone}"
        case Scale():
            return f"Scale{alone}"
        case MeanLife():
            return f"Mean life{alone}"
        case SystemSurvival(t):
            return f"System survival at age {t:g}"
    name = getattr(quantity, "__name__", str(quantity))
    return "Value of the function" if name == "<lambda>" else name


def palette(every: Sequence[str], shown: Sequence[str]) -> dict[Hashable, str]:
    """Give each cause its usual colour, or if there are too many, colour only those shown."""
    try:
        return colours(every)
    except ValueError:
        return colours(shown)


def need(given: Any, *kinds: type) -> None:
    """Refuse what a picture cannot be drawn from."""
    if not isinstance(given, kinds):
        names = " or ".join(kind.__name__ for kind in kinds)
        raise TypeError(f"This picture needs a {names}, not a {type(given).__name__}.")
