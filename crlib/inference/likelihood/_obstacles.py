"""The outcome of a search for the maximum, and the reasons why there may be none."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from crlib import _ties
from crlib._typing import Array
from crlib.baselines._guard import breakdown
from crlib.data._causes import CENSORED, MASKED
from crlib.inference._axes import Axis
from crlib.inference._coordinates import Coordinates
from crlib.inference._derivatives import stencil
from crlib.inference._slopes import slopes
from crlib.models._alike import spells
from crlib.models._point import Point
from crlib.models._samples import Likelihood

_PRIOR = "use a posterior under a proper prior, such as cr.priors.weak()."
_NO_FAILURES = (
    "No unit failed, so the likelihood only rises as the hazard falls to 0, and there is no "
    f"maximum-likelihood estimate. To bound the hazard, {_PRIOR}"
)
_ALL_MASKED = (
    "Every failure is masked, so the data cannot divide the hazard between the causes. "
    f"Fit them as one cause, or {_PRIOR}"
)
ONLY_MASKED = (
    "A cause with no known failure may lie behind some of the masked ones, and the likelihood "
    f"cannot settle its baseline. Leave that cause out, give the causes one shape, or {_PRIOR}"
)
_NO_SHAPE = (
    "With a free factor for each stage, the shape shows only where systems pass through the same "
    "stage at different ages. Here every failure is at the greatest age of its stage, as it must "
    "be with one system, so the likelihood has no maximum. Add systems, fix the shape, choose "
    f"factors='power', or {_PRIOR}"
)
_MOST_LEVELS = 250

#: The samples that have no estimate, and the reason, or a function that finds it for one of them.
Obstacle: TypeAlias = tuple[Array, str | Callable[[int], str]]


@dataclass(frozen=True)
class Solution:
    """Estimates with one element for each sample, and why there is none where there is none."""

    point: Point
    obstacles: list[Obstacle]
    #: The lower maxima of a lone sample.
    others: Sequence[Point] = ()

    @property
    def exists(self) -> Array:
        """For each sample, whether the estimate exists."""
        return np.asarray(~np.any([where for where, _ in self.obstacles], axis=0))

    def reason(self, sample: int) -> str:
        """Say why a sample has no estimate."""
        why = next(why for where, why in self.obstacles if where[sample])
        return why if isinstance(why, str) else why(sample)


def evident(likelihood: Likelihood) -> list[Obstacle]:
    """Return the obstacles that the counts of failures show."""
    known = sum(likelihood.failures, np.zeros(len(likelihood.records)))
    obstacles: list[Obstacle] = [(known + likelihood.masked == 0, _NO_FAILURES)]
    obstacles += [(known == 0, _ALL_MASKED)] * (len(likelihood.layout.causes) > 1)
    return obstacles + of_stages(likelihood)


def of_stages(likelihood: Likelihood) -> list[Obstacle]:
    """Return the obstacles to a free load factor for each stage.

    A factor takes up the level of its stage's hazard, which leaves the shape only the ages within
    a stage. If every failure is at the greatest of those, a steeper hazard always fits better.
    """
    layout, records = likelihood.layout, likelihood.records
    obstacles: list[Obstacle] = []
    if not layout.stages:
        return []
    entry, at_risk, stage = spells(records)
    failed = (records.code != CENSORED) & (records.count > 0)
    watched, early = (
        (at_risk > 0) & _ties.earlier(entry, records.time),
        np.zeros(len(records), bool),
    )
    for j in range(1, layout.stages + 1):
        own = stage == j
        latest = records.time.max(axis=1, where=own & watched, initial=0.0, keepdims=True)
        early |= (own & failed & _ties.earlier(records.time, latest)).any(axis=1)
        unseen = (
            f"No system had a failure in stage {j}, so the likelihood only rises as "
            f"load_factor[{j}] falls to 0. Stop watching each system at failure {j - 1}"
        )
        tied = (
            f"Failure {j} is tied with the one before it in every system, so stage {j} took no "
            f"time, and the likelihood rises with load_factor[{j}] for ever. Give finer times"
        )
        for where, reason in ((~(own & failed).any(axis=1), unseen), (latest[:, 0] == 0, tied)):
            obstacles.append((where, f"{reason}, choose factors='power', or {_PRIOR}"))
    return obstacles + [(~early, _NO_SHAPE)] * layout.blocks[0].family.free_shape


def with_custom_baseline(
    height: Callable[[Array], Array], x: Array, shapes: dict[int, str], usual: str
) -> str:
    """Explain a search of a user's baseline that ended at ``x`` without finding a maximum.

    Its formulas may be at fault and not the data. ``shapes`` names the coordinates of its shapes.
    """
    around = np.vstack([x + 1e-3 * stencil(len(x)), x + 1e-4 * np.arange(-8, 9)[:, None]])
    heights, trend, limit = np.broadcast_to(height(around), len(around)), "", ""
    for i in (i for i in shapes if abs(x[i]) > 4):
        if height(x + 0.3 * np.sign(x) * np.eye(len(x))[[i]]) < heights[0] - 0.01:
            continue  # the shape is large, but it is not what ran away
        trend = f"as {shapes[i]} {'grows' if x[i] > 0 else 'falls'}"
        limit = (
            f" The likelihood was still rising {trend}, and may have no maximum: a limiting form "
            "of the baseline may fit better than any of its shapes."
        )
    lost = around[~np.isfinite(heights)][:1]
    if len(lost) and (reason := breakdown(lambda: height(lost))):
        return f"The search stopped where the likelihood cannot be computed.{limit} {reason}"
    if np.abs(np.diff(heights[-17:], 4)).max() > 1e-10 * (1 + abs(heights[0])):
        return (
            f"The search stopped where rounding error swamps the likelihood.{limit} In the "
            "baseline's formulas, replace differences such as exp(x) - 1 and log(1 + x) with "
            "np.expm1(x) and np.log1p(x), or use a unit of time in which the ages are near 1."
        )
    if trend:
        return (
            f"The likelihood keeps rising {trend}, so it has no maximum. That happens when a "
            "limiting form of the baseline fits better than any of its shapes. Fix the shape, "
            f"choose another baseline, or {_PRIOR}"
        )
    return usual


def runaway(axes: list[Axis], x: Array, why: str | None = None) -> str:
    """Explain a search over a block's axes that ended at ``x`` without finding a maximum."""
    if any(axis.role == "load" for axis in axes):
        return (
            "The likelihood has no single maximum: there are too few failures in each system to "
            f"tell the load factor from the baseline. Add systems, fix the shape, or {_PRIOR}"
        )
    if x[0] > 0:
        trend, usual = "grows", "the failures all lie at the greatest age seen"
    else:
        trend, usual = "falls", "the failures come very soon after the units enter"
    return (
        f"The likelihood keeps rising as {axes[0].name} {trend}, so it has no maximum. That "
        f"happens when {why or usual}. Fix the shape, choose another baseline, or {_PRIOR}"
    )


def explain(coordinates: Coordinates, w: Array) -> str:
    """Explain a search over every coordinate that ended at ``w`` without finding a maximum."""
    likelihood, records = coordinates.likelihood, coordinates.likelihood.records
    if likelihood.single and (group := _group_without_failures(likelihood)):
        return group
    chosen = records.cutoff is not None and np.isfinite(records.cutoff).all()
    if chosen and w[coordinates.kinds == "level"].min() < -8:
        return (
            "The likelihood has no maximum: units that were seen only because they failed may be "
            f"the first few of any number. Add the units that had not failed, or {_PRIOR}"
        )
    why = "the data are too few, or too regular, to show how the hazard changes with age"
    if records.after is not None:
        why = "the inspections are too few, or too far apart, to show how lives are spread"
    for axes, at in zip(coordinates.axes, coordinates.axes_at, strict=True):
        if at and np.abs(w[at]).max() > 6:
            plain = records.exact and likelihood.layout.has_shares
            return runaway(axes, w[at], None if plain else why)
    if effect := _runaway_effect(coordinates, w):
        when = "a term sorts the failures perfectly from the survivors"
        if chosen:
            when = "some units, seen only because they failed, may be the first few of very many"
        return (
            f"The likelihood keeps rising as {effect} moves away from 0, so it has no maximum. "
            f"That happens when {when}. Leave the term out, or {_PRIOR}"
        )
    if likelihood.masked.any() and len(likelihood.layout.causes) > 1:
        return (
            "With so many masked failures the likelihood has no single maximum. "
            f"Give the causes one shape, or {_PRIOR}"
        )
    return (
        f"The likelihood has no single maximum: {why}. Fix the shape, simplify the model, or "
        f"{_PRIOR}"
    )


def _runaway_effect(coordinates: Coordinates, w: Array) -> str | None:
    """If some effect is large, name the one in which the likelihood is flat: it may be another."""
    layout, free = coordinates.likelihood.layout, ~coordinates.on_edge
    sizes, spreads = np.zeros(len(w)), np.zeros(len(w))
    for k, at in coordinates.effects_at.items():
        terms = layout.terms(k)
        assert terms is not None
        spreads[at] = terms.spread
        sizes[at] = w[at] @ coordinates.whitening[k][1] * terms.spread
    if np.abs(sizes).max() <= 2:
        return None
    if np.count_nonzero(spreads) > 1 and coordinates.likelihood.single:
        hessian = slopes(coordinates, w[None])[2][0][np.ix_(free, free)]
        if np.isfinite(hessian).all():
            aside = w.copy()
            aside[free] += 1e-4 * np.linalg.svd(hessian)[2][-1]
            change = np.subtract(coordinates.point(aside).effects, coordinates.point(w).effects)
            moved = dict(zip(layout.effect_names, change, strict=True))
            sizes = spreads * [moved.get(name, 0.0) for name in coordinates.names]
    return coordinates.names[int(np.abs(sizes).argmax())]


def _group_without_failures(likelihood: Likelihood) -> str | None:
    """Name a group that has an effect of its own, but no failure to estimate it from."""
    import pandas as pd

    layout, records = likelihood.layout, likelihood.records
    for k, cause in enumerate(layout.causes):
        failures = (records.tally(k) + records.tally(MASKED))[0]
        if not (terms := layout.terms(k)) or records.covariates is None or not failures.any():
            continue
        matrix = np.column_stack([np.ones(len(failures)), likelihood.terms[k] - terms.centre])
        for names in [[name] for name in terms.variables] + [terms.variables]:
            which, levels = pd.MultiIndex.from_frame(records.covariates[names]).factorize()
            if len(levels) > _MOST_LEVELS:
                continue
            for level in np.flatnonzero(np.bincount(which, failures) == 0):
                member = (which == level) * 1.0
                if np.abs(matrix @ np.linalg.lstsq(matrix, member)[0] - member).max() < 1e-6:
                    values = np.array(levels[int(level)], dtype=object).tolist()
                    group = " and ".join(f"{n} = {x}" for n, x in zip(names, values, strict=True))
                    source = f" from {cause!r}" * (len(layout.causes) > 1)
                    return (
                        f"The group with {group} has no failures{source}, so the likelihood only "
                        "rises as its hazard falls to 0, and its effect has no estimate. Merge it "
                        f"with another group, leave that term out, or {_PRIOR}"
                    )
    return None
