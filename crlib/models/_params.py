"""Parameters by name, to and from a point."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from crlib import _checks
from crlib._logspace import quiet
from crlib.data._labels import label
from crlib.models._layout import Layout
from crlib.models._point import Point
from crlib.models._quantities import LOGIT, parameters


class Params(Mapping[str, float]):
    """A read-only mapping from the names of parameters to their values."""

    @quiet
    def __init__(self, point: Point) -> None:
        values = {name: float(p._value(point)) for name, p in parameters(point).items()}
        self._values = {name: value for name, value in values.items() if not np.isnan(value)}

    def __getitem__(self, name: str) -> float:
        if name not in self._values:
            raise KeyError(f"{name!r} is not among the estimated parameters {list(self._values)}")
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(self._values)


def flatten(*given: Mapping[str, Any] | None) -> dict[str, Any]:
    """Merge mappings, later ones winning, and expand ``rate={"a": 1}`` to ``rate[a]``."""
    flat: dict[str, Any] = {}
    for name, value in (
        item for mapping in given for item in dict({} if mapping is None else mapping).items()
    ):
        if isinstance(value, Mapping):
            flat |= {f"{name}[{label(cause)}]": each for cause, each in value.items()}
        else:
            flat[name] = value
    return flat


def named_causes(values: Mapping[str, Any]) -> tuple[str, ...]:
    """Return the causes that the names of rates or shares mention, in order."""
    matches = (re.fullmatch(r"(?:rate|share)\[(.+)\]", name, re.DOTALL) for name in values)
    return tuple(dict.fromkeys(match[1] for match in matches if match))


@quiet
def point_at(layout: Layout, values: Mapping[str, Any]) -> Point:
    """Return the point with these parameters. Any that others determine must agree with them."""

    def need(name: str) -> Any:
        if name not in values:
            raise ValueError(f"{name} is missing. This model needs {list(layout.free_names)}.")
        return values[name]

    if "total_rate" in values and not any(name in values for name in layout.rate_names):
        total = _checks.positive(values["total_rate"], "total_rate")
        rates = [total * share for share in _shares(layout, values)]
    else:
        values = {"rate[both]": 0.0, **values} if "rate[both]" in layout.rate_names else values
        rates = [_checks.positive(need(name), name, zero=True) for name in layout.rate_names]
    if not any(rates):
        raise ValueError("At least one rate must be above 0.")

    shapes = []
    fixed: dict[str, float] = {}
    for block in layout.blocks:
        baseline, name = block.baseline, block.shape_name
        if baseline._free_shape and (name in values or any(rates[k] for k in block.members)):
            shapes.append(np.asarray(baseline._valid_shape(need(name), name)))
        else:
            shapes.append(baseline._idle_shape)
            fixed |= {} if baseline.shape is None else {name: baseline.shape}
    load = removal = None
    if layout.load_sharing:
        load = np.asarray(np.log(_checks.positive(need("load_factor"), "load_factor")))
    if (name := "removal_probability") in values:
        removal = np.asarray(LOGIT.of(_checks.probability(values[name], name, ends=True)))
    point = Point(layout, tuple(np.asarray(np.log(r)) for r in rates), tuple(shapes), load, removal)

    implied = {name: float(p._value(point)) for name, p in parameters(point).items()} | fixed
    for name, value in values.items():
        if name not in implied:
            raise ValueError(f"This model has no parameter {name!r}. It has {list(implied)}.")
        if abs(_checks.number(value, name) - implied[name]) > 1e-6 * abs(implied[name]):
            raise ValueError(f"{name} is given as {value}, but the rest imply {implied[name]:g}.")
    return point


def _shares(layout: Layout, values: Mapping[str, Any]) -> list[float]:
    """Return every cause's share; one of them may be left for the others to determine."""
    names = [f"share[{cause}]" for cause in layout.causes]
    given = {n: _checks.probability(values[n], n, ends=True) for n in names if n in values}
    rest = 1 - sum(given.values())
    if rest < -1e-9 or (len(given) == len(names) and rest > 1e-9):
        raise ValueError(f"The shares must add up to 1, not {1 - rest:g}.")
    return [given.get(name, max(rest, 0.0)) for name in names]
