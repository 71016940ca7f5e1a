"""One control of a slider: its label, its stops and where it starts."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from crlib.display._figure import require_text


@dataclass(frozen=True)
class Stops:
    """A control's label, its values with the text of each, and the position that it starts at."""

    label: str
    values: list[Any]
    texts: list[str]
    start: int


class Control:
    """One setting that the reader of a :func:`slider` can move.

    Parameters
    ----------
    label : str
        What the reader sees beside it, as plain text: ``"Shape α"``.
    values : iterable or mapping
        Two or more numbers or words, in order. A mapping gives the text to show for each
        value, and its values can then be any objects: ``{"days": 365, "years": 1}``.
    start : optional
        The value to start at, or its text; the first by default. It is also the one printed.

    Examples
    --------
    >>> import crlib as cr
    >>> cr.display.Control("Shape α", [0.5, 1.0, 1.5], start=1)
    <Control 'Shape α': 0.5, [1], 1.5>
    >>> cr.display.Control("Unit of time", {"days": 365, "years": 1}, start="years")
    <Control 'Unit of time': days, [years]>
    """

    def __init__(
        self, label: str, values: Iterable[Any] | Mapping[Any, Any], *, start: Any = None
    ) -> None:
        require_text(label, "label", "say what the control changes")
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise TypeError(f"The values of {label!r} must be a list or a mapping, not {values!r}.")
        stops = list(values)
        passed = list(values.values()) if isinstance(values, Mapping) else stops
        texts = _texts(stops, label)
        places = (
            i for each in (stops, passed, texts) for i, x in enumerate(each) if _same(start, x)
        )
        position = 0 if start is None else next(places, None)
        if position is None:
            raise ValueError(
                f"{label!r} cannot start at {start!r}: its values are {', '.join(texts)}."
            )
        self._stops = Stops(label, passed, texts, position)

    def __repr__(self) -> str:
        stops = self._stops
        texts = (f"[{text}]" if i == stops.start else text for i, text in enumerate(stops.texts))
        return f"<Control {stops.label!r}: {', '.join(texts)}>"


def stops_of(control: Control) -> Stops:
    """Return what a control holds."""
    return control._stops


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, Real) and isinstance(b, Real):
        # A grid from linspace holds 0.30000000000000004 where its author means 0.3.
        return math.isclose(a, b, rel_tol=1e-12)
    return a is b or (isinstance(a, str) and isinstance(b, str) and a == b)


def _texts(stops: list[Any], label: str) -> list[str]:
    """Write the stops with the fewest digits, from four, that tell them apart."""
    if len(stops) < 2:
        raise ValueError(f"{label!r} needs at least two values to move between.")
    for digits in range(4, 18):
        texts = [_text(stop, digits) for stop in stops]
        if len(set(texts)) == len(texts):
            return texts
    repeated = next(text for text in texts if texts.count(text) > 1)
    raise ValueError(f"{label!r} has the value {repeated} more than once.")


def _text(stop: Any, digits: int) -> str:
    if isinstance(stop, Real) and not isinstance(stop, Integral):
        number = float(stop)
        return f"{number:.0f}" if 10**digits <= abs(number) < 1e9 else f"{number:.{digits}g}"
    return str(stop)
