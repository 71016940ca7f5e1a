"""Parameters by name, to and from a point."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from crlib import _checks
from crlib._logspace import quiet
from crlib.data._labels import label
from crlib.models._estimands import LOGIT, all_nan, as_number, parameters
from crlib.models._layout import Layout
from crlib.models._point import Point
from crlib.models._terms import GIVE_UNITS


class Params(Mapping[str, float]):
    """A read-only mapping from the names of parameters to their values."""

    @quiet
    def __init__(self, point: Point) -> None:
        values = {name: as_number(p.value(point)) for name, p in parameters(point).items()}
        self._values = {name: x for name, x in values.items() if not all_nan(x)}
        #: The units that fixed the levels of any categories, which ``model.at`` needs again.
        self.units = None if point.layout.design is None else point.layout.design.units
        self.count = None if point.layout.design is None else point.layout.design.count

    def __getitem__(self, name: str) -> float:
        if name not in self._values:
            raise KeyError(f"{name!r} is not among the estimated parameters {list(self._values)}")
        return float(self._values[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(self._values)


def flatten(*given: Mapping[str, Any] | None) -> dict[str, Any]:
    """Merge mappings, later ones winning, and expand ``rate={"a": 1}`` to ``rate[a]``.

    One level deeper, ``effect={"a": {"age": 1}}`` becomes ``effect[a, age]``.
    """
    flat: dict[str, Any] = {}
    for name, value in (
        item for mapping in given for item in dict({} if mapping is None else mapping).items()
    ):
        if isinstance(value, Mapping):
            for cause, each in value.items():
                inner = each.items() if isinstance(each, Mapping) else [(None, each)]
                for term, x in inner:
                    flat[f"{name}[{label(cause)}{'' if term is None else f', {term}'}]"] = x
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
            unbound = layout.design is not None and layout.design.units is None
            hint = f" Is a term a category? {GIVE_UNITS}" * unbound
            raise ValueError(
                f"{name} is missing. This model needs {list(layout.free_names)}.{hint}"
            )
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
        family, name = block.family, block.shape_name
        if family.free_shape and (name in values or any(rates[k] for k in block.members)):
            shapes.append(np.asarray(family.valid_shape(need(name), name)))
        else:
            shapes.append(family.idle_shape)
            if block.baseline.shape is not None:
                names = [name, *(f"shape[{layout.causes[k]}]" for k in block.members)]
                fixed |= dict.fromkeys(names, block.baseline.shape)
    removal = None
    if layout.stages and ("load_factor" in values or values.get("load_factor[1]", 1) != 1):
        raise ValueError(
            "The first stage's free factor is 1, since the rate takes its place. Give the others "
            "by stage, as in load_factor={2: 1.5, 3: 4}."
        )
    fixed |= {"load_factor[1]": 1.0} if layout.stages else {}
    loads = tuple(np.asarray(np.log(_checks.positive(need(n), n))) for n in layout.load_names)
    load, factors = (loads[0], ()) if layout.power_trend else (None, loads)
    if (name := "removal_probability") in values:
        removal = np.asarray(LOGIT.of(_checks.probability(values[name], name, ends=True)))
    effects = tuple(
        np.asarray(_checks.number(need(name), name) if rates[effect.cause] else 0.0)
        for name, effect in zip(layout.effect_names, layout.effects, strict=True)
    )
    log_rates = tuple(np.asarray(np.log(rate)) for rate in rates)
    point = Point(layout, log_rates, tuple(shapes), load, removal, effects, log_factors=factors)

    for k, log_rate in enumerate(log_rates):
        layout.family(k).check_at(log_rate, shapes[layout.block_of(k)])
    implied = {name: float(p.value(point)) for name, p in parameters(point).items()} | fixed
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
