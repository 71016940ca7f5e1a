"""Everything that can be asked for by name, and which of it a summary shows."""

from __future__ import annotations

import re

import numpy as np

from crlib.data._labels import BOTH
from crlib.models._estimands import Estimand, parameters, ratios
from crlib.models._layout import Layout
from crlib.models._point import Point
from crlib.models._quantities import Derived, Scale, Unit


def _scales(layout: Layout, unit: Unit | None) -> dict[str, Estimand]:
    """Return the scales of the given unit, or else of one whose terms are all 0."""
    if unit is None and layout.design is not None:
        unit = Unit(None, tuple(np.zeros(len(t.names) if t else 0) for t in layout.design.terms))
    each = {f"scale[{cause}]": cause for cause in layout.causes}
    return {name: Derived(Scale(cause), unit) for name, cause in (each | {"scale": None}).items()}


def by_name(name: object, point: Point, unit: Unit | None) -> Estimand:
    """Return a parameter, a ratio or a scale."""
    known = parameters(point)
    if isinstance(name, str):
        if name in known:
            return known[name]
        if name in (others := ratios(point.layout) | _scales(point.layout, unit)):
            return others[name]
        if stage := re.fullmatch(r"load_factor\[(\d+)\]", name):
            point.layout.need_stage(int(stage[1]), f"{name} belongs to")
    raise ValueError(
        f"{name!r} is not a parameter that this model estimates. Choose from {list(known)}, "
        "or give a quantity such as cr.Survival(t) or cr.Life(0.10)."
    )


def readable(layout: Layout) -> list[str]:
    """Return the rows that a summary adds, because a rate or an effect is hard to read."""
    scaled = [
        layout.causes[k]
        for block in layout.blocks
        for k in block.members
        if block.family.log_cumulative_at_scale is not None
    ]
    # Under a common shock, what a reader wants is the life of the unit.
    whole = layout.load_sharing or (BOTH in layout.causes and layout.has_shares)
    scales = ["scale"] * bool(scaled) if whole else [f"scale[{cause}]" for cause in scaled]
    return [*scales, *ratios(layout)]


def origin_notes(layout: Layout, unit: Unit | None) -> list[str]:
    """Say which unit a summary's rates and scales describe."""
    first = "The first stage's load factor is fixed at 1, so the rate is that before any failure."
    notes = [first] * bool(layout.stages)
    if (design := layout.design) is None:
        return notes
    notes += [
        "Rates are those of a unit whose terms are all 0, and "
        + (f"scales are for {unit}." if unit else "so are scales. For another, use given(...).")
    ]
    for block in layout.blocks:
        family = block.family
        # A Gompertz is closed under a change of clock too, unless its shape is shared or fixed.
        stretches = family.signed and family.free_shape and len(block.members) == 1
        on_clock = family.rate_sets_pace or stretches
        if not (on_clock if design.on_time else family.proportional):
            notes.append(
                f"Only that unit's life is {block.baseline!r}, so the answers depend on where each "
                f"term's 0 is. With effect={'hazard' if design.on_time else 'time'!r} they may not."
            )
    return list(dict.fromkeys(notes))
