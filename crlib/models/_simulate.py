"""Run a life test on a model, many times at once.

On the clock H(t) every lifetime is a unit exponential. So each generator draws exponentials,
turns them back into ages, and lets the hazards at those ages choose the causes.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np

from crlib._errors import EstimationError
from crlib._logspace import (
    draw_log_gamma,
    log_cumulative_at,
    log_difference,
    log_failure,
    log_plus,
    quiet,
)
from crlib._progress import Progress
from crlib._typing import Array, Number
from crlib.baselines._guard import computed
from crlib.data import LifeData
from crlib.data._causes import CENSORED, MASKED
from crlib.data._contents import Contents
from crlib.data._lifedata import as_lifedata
from crlib.data._records import Records
from crlib.models._plans import Cohort, Plan, Procedure, Windows
from crlib.models._point import Point
from crlib.models._weibull_ages import weibull_log_age

if TYPE_CHECKING:
    import pandas as pd

#: Who draws parameters of their own under heterogeneity.
AMONG = ("systems", "components")
_MOST_TRIES = 10_000_000


@quiet
def simulate(
    point: Point,
    plan: Plan,
    size: int,
    rng: np.random.Generator,
    *,
    masking: float = 0.0,
    heterogeneity: float = 0.0,
    among: str = "systems",
    horizon: Number = np.inf,
    units: pd.DataFrame | None = None,
    strict: bool = True,
) -> Records:
    """Return ``size`` samples. The point's arrays are single values, or one for each sample.

    No test runs beyond ``horizon``. ``units`` has a row of covariates for each unit, for each
    system, or for all. Unless ``strict``, a test that would never end has infinite times.
    """
    point, how = point.map(lambda x: x.reshape(-1, 1)), Procedure(plan)
    limit = np.reshape(horizon, (-1, 1))
    load_sharing, design = point.layout.load_sharing, point.layout.design
    drawn = how.draw_systems(size, rng) if load_sharing else how.draw(size, rng)
    units = _one_row_each(units, drawn)
    terms = () if design is None else design.matrices(units)

    unlike = bool(heterogeneity) and among == "components"

    def varied(rows: slice, group: Windows | Cohort) -> Point:
        if not unlike:
            some = _vary(point, heterogeneity, (size, 1), rng)
        elif isinstance(group, Cohort):
            some = _vary(point, heterogeneity, (size, group.units), rng)
        else:
            some = _vary_those_seen(point, heterogeneity, group, terms, size, rng)
        return some.given([x[rows] for x in terms]) if terms else some

    if isinstance(drawn, Windows):
        records = _windows(varied(slice(None), drawn), drawn, limit, size, rng)
        records = replace(records, covariates=units)
    else:
        if heterogeneity or not _can_go_together(point, drawn):
            runs = [
                _cohort(varied(slice(i, i + 1), each), each, limit, size, rng, unlike=unlike)
                for i, each in enumerate(drawn)
            ]
            time, count, code = (np.concatenate(part, axis=1) for part in zip(*runs, strict=True))
            system = np.repeat(np.arange(len(runs)), [run[0].shape[1] for run in runs])
        else:
            each_system = point.given(terms) if terms else point
            time, count, code, system = _together(each_system, drawn, limit, size, rng)
        records = Records(
            time,
            np.broadcast_to(0.0, time.shape),
            count,
            code,
            system=system if load_sharing or how.systems else None,
            removed=drawn[0].removed if how.binomial else None,
            covariates=None if units is None else units.iloc[system],
        )
    if strict and not np.isfinite(records.time).all():
        raise EstimationError(
            "This test would never end: at these parameters some units never fail, or outlive "
            "the largest number a float can hold. Use a plan that stops at a fixed age, such as "
            "cr.plans.TimeCensored."
        )
    if masking:
        hidden = (records.code != CENSORED) & (rng.random(records.code.shape) < masking)
        records = replace(records, code=np.where(hidden, MASKED, records.code))
    return records


def _one_row_each(units: pd.DataFrame | None, drawn: Windows | list[Cohort]) -> pd.DataFrame | None:
    apart = isinstance(drawn, Windows)
    rows = len(drawn.entry) if isinstance(drawn, Windows) else len(drawn)
    if units is None or len(units) == rows:
        return units
    if len(units) == 1:
        return units.iloc[np.zeros(rows, int)].reset_index(drop=True)
    advice = "" if apart else " Units whose test stops at a failure must be alike, as a system is."
    raise ValueError(
        f"The plan has {rows:,} {'units' if apart else 'systems'}, but there are {len(units):,} "
        f"rows of covariates.{advice} Give a row for each with covariates=, or one setting for all "
        "with given(...)."
    )


def as_data(records: Records, sample: int, causes: tuple[str, ...], plan: Plan) -> LifeData:
    """Return one of the samples as the user sees data."""
    count, code, removed = records.count[sample], records.code[sample], None
    if Procedure(plan).removes:
        failure = np.cumsum(code != CENSORED) - 1
        removed = np.bincount(failure, count * (code == CENSORED)).astype(np.int64)
    return as_lifedata(
        Contents(
            records.time[sample],
            records.entry[sample],
            count,
            code,
            causes,
            after=None if records.after is None else records.after[sample],
            cutoff=None if records.cutoff is None else records.cutoff[sample],
            covariates=records.covariates,
            system=records.system,
            removed=removed,
            binomial=Procedure(plan).binomial,
        )
    )


def _windows(
    point: Point, windows: Windows, limit: Array, size: int, rng: np.random.Generator
) -> Records:
    shape = (size, len(windows.entry))
    waits = rng.standard_exponential(shape)
    entry, cutoff = np.broadcast_to(windows.entry, shape), windows.cutoff
    end = np.minimum(windows.end, limit)
    unseen = point.log_cumulative(windows.entry) if windows.entry.any() else np.array(-np.inf)
    if cutoff is None:
        clock = log_plus(waits, unseen)
    else:  # shrink the chance of failing by then, so that all do
        log_p = log_failure(np.log(waits)) + point.log_incidence(cutoff, None, since=windows.entry)
        clock = np.logaddexp(log_cumulative_at(log_p), unseen)
        end, cutoff = np.where(np.isfinite(cutoff), cutoff, end), np.broadcast_to(cutoff, shape)
    age = np.maximum(np.exp(_log_age(point, clock)), np.nextafter(windows.entry, np.inf))
    age = age if cutoff is None else np.minimum(age, cutoff)
    (time, code), after = _observe(point, age, end, rng), None
    if windows.inspect is not None:
        before, later = windows.inspect(time)
        found = (code != CENSORED) & ~np.isnan(later)
        after = np.where(found, np.maximum(before, entry), np.nan)
        time = np.where(found, np.minimum(later, end), time)
    return Records(time, entry, np.broadcast_to(1.0, shape), code, after=after, cutoff=cutoff)


def _cohort(
    point: Point, cohort: Cohort, limit: Array, size: int, rng: np.random.Generator, *, unlike: bool
) -> tuple[Array, Array, Array]:
    """Return times, counts and codes: each failure, then the units removed at it."""
    removed = np.broadcast_to(cohort.removed, (size, cohort.removed.shape[-1]))
    point.layout.need_stage(removed.shape[1], "this plan can reach")
    end = np.minimum(cohort.end, limit)
    if unlike:
        age, order = _one_by_one(point, removed, rng.standard_exponential((size, cohort.units)))
        time, code = (np.take_along_axis(x, order, 1) for x in _observe(point, age, end, rng))
    else:
        age = _in_turn(point, removed, rng.standard_exponential(removed.shape))
        time, code = _observe(point, age, end, rng)
    return _with_removals(time, code, removed)


def _in_turn(point: Point, removed: Array, draws: Array) -> Array:
    """Return the ages at which units that are alike fail, given an exponential for each failure."""
    waits = draws / np.cumsum(removed[:, ::-1] + 1, axis=1)[:, ::-1]
    waits *= np.exp(-point.log_factor(np.arange(1, removed.shape[1] + 1)))
    return _age(point, np.log(np.cumsum(waits, axis=1)))


def _with_removals(time: Array, code: Array, removed: Array) -> tuple[Array, Array, Array]:
    used = np.column_stack([np.ones(removed.shape[1], bool), removed.any(axis=0)]).ravel()

    def interleave(failures: Number, removals: Number) -> Array:
        pairs = np.broadcast_arrays(failures, removals, time)[:2]
        return np.stack(pairs, axis=-1).reshape(len(time), -1)[:, used]

    return interleave(time, time), interleave(1.0, removed), interleave(code, CENSORED)


def _can_go_together(point: Point, cohorts: list[Cohort]) -> bool:
    """Say whether there are several systems, which draw nothing but their waits."""
    return len(cohorts) > 1 and len(point.log_rates) == 1 and cohorts[0].removed.ndim == 1


def _together(
    point: Point, cohorts: list[Cohort], limit: Array, size: int, rng: np.random.Generator
) -> tuple[Array, Array, Array, Array]:
    """Return every `_cohort` side by side, and each record's system, from the same random numbers.

    This fast path runs all the systems that have the same removals as one batch.
    """
    kinds = defaultdict(list)
    for i, cohort in enumerate(cohorts):
        kinds[cohort.removed.tobytes()].append(i)
    ends = np.minimum([cohort.end for cohort in cohorts], limit)
    failures, widths = np.zeros((2, len(cohorts)), int)
    for members in kinds.values():
        removed = cohorts[members[0]].removed
        point.layout.need_stage(len(removed), "this plan can reach")
        failures[members], widths[members] = len(removed), len(removed) + np.count_nonzero(removed)
    draws = rng.standard_exponential(size * failures.sum())
    first_draw, first_record = size * (np.cumsum(failures) - failures), np.cumsum(widths) - widths

    def stacked(x: Array, which: Array) -> Array:
        return np.broadcast_to(x, (size, len(cohorts)))[:, which].reshape(-1, 1)

    result = [np.empty((size, widths.sum()), kind) for kind in (float, float, np.int64)]
    for which in map(np.array, kinds.values()):
        some, removed = point.map(partial(stacked, which=which)), cohorts[which[0]].removed[None]
        own = first_draw[which, None] + np.arange(size * removed.size).reshape(size, 1, -1)
        age = _in_turn(some, removed, draws[own].reshape(-1, removed.size))
        parts = _with_removals(*_observe(some, age, stacked(ends, which), rng), removed)
        places = (first_record[which, None] + np.arange(widths[which[0]])).ravel()
        for whole, part in zip(result, parts, strict=True):
            whole[:, places] = part.reshape(size, -1)
    time, count, code = result
    return time, count, code, np.repeat(np.arange(len(cohorts)), widths)


def _log_age(point: Point, clock: Array) -> Array:
    quick = weibull_log_age(point, clock)
    return computed("A life", lambda: point.log_age(clock)) if quick is None else quick


def _age(point: Point, clock: Array) -> Array:
    return np.asarray(np.maximum(np.exp(_log_age(point, clock)), np.nextafter(0, 1)))


def _one_by_one(point: Point, removed: Array, budgets: Array) -> tuple[Array, Array]:
    """Return the ages of units that each have a hazard of their own, and which fail in turn.

    A unit fails when its hazard, times each stage's factor, has added up to its budget.
    """
    clock = np.log(budgets) - point.log_factor(np.array(1))  # its log H then, if the load stays
    age, failures = _age(point, clock), removed.shape[1]
    loaded = bool(point.log_factor(np.arange(1, failures + 1)).any())
    if not (loaded or removed[:, :-1].any()):
        return age, np.argsort(age, axis=1)[:, :failures]
    working, order = np.ones(age.shape, bool), np.zeros(removed.shape, int)
    with Progress("Simulating", failures, "failure") as progress:
        for j in range(failures):
            if j and loaded:
                now = np.take_along_axis(age, order[:, j - 1 : j], 1)
                spent = np.minimum(point.log_cumulative(now), clock)
                rise = point.log_factor(np.array(j + 1)) - point.log_factor(np.array(j))
                clock = np.logaddexp(spent, log_difference(clock, spent) - rise)
                age = np.where(working, np.fmax(_age(point, clock), now), age)
            # A unit that will never fail still comes before those that have gone.
            order[:, j] = np.where(working, np.minimum(age, np.finfo(float).max), np.inf).argmin(
                axis=1
            )
            working[np.arange(len(age)), order[:, j]] = False
            # The units are in no order, so the first few survivors are a random choice.
            working &= np.cumsum(working, axis=1) > removed[:, j, None]
            progress.advance()
    return age, order


def _observe(point: Point, age: Array, end: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Censor the ages at ``end``, and choose each failure's cause in proportion to its hazard."""

    def log_hazard(k: int) -> Array:
        failed = (age <= end) & (age < np.inf)
        return computed("A failure's cause", lambda: np.where(failed, point.log_hazard(age, k), 0))

    code = np.zeros(age.shape, np.int64)
    if len(point.log_rates) > 1:
        causes = range(len(point.log_rates))
        fixed = point.layout.has_shares
        logs = [point.log_rates[k] if fixed else log_hazard(k) for k in causes]
        *partial_sums, total = accumulate(logs, np.logaddexp)
        draw = rng.random(age.shape)
        for each in partial_sums:
            code += draw >= np.exp(each - total)
    return np.minimum(age, end), np.where(age > end, CENSORED, code)


def _vary(point: Point, scale: float, size: tuple[int, ...], rng: np.random.Generator) -> Point:
    """Draw each rate and free shape from a gamma with that mean and the given scale."""
    if not scale:
        return point

    def log_gamma(mean: Array) -> Array:
        return np.asarray(np.log(scale) + draw_log_gamma(mean / scale, rng, size))

    shapes = list(point.shapes)
    for b, block in enumerate(point.layout.blocks):
        if block.family.free_shape:
            if np.any(shapes[b] <= 0):
                raise EstimationError(
                    "Gamma heterogeneity needs a positive shape. Fix the shape in the baseline "
                    "to vary the rates alone."
                )
            shapes[b] = np.exp(log_gamma(shapes[b]))
    log_rates = tuple(log_gamma(np.exp(x)) for x in point.log_rates)
    return replace(point, log_rates=log_rates, shapes=tuple(shapes))


def _vary_those_seen(
    point: Point,
    scale: float,
    windows: Windows,
    terms: tuple[Array, ...],
    size: int,
    rng: np.random.Generator,
) -> Point:
    """Return `_vary` for each unit, given that it reached its entry and failed by any cutoff.

    Late entry selects the sturdy and a cutoff the frail, so each draw is kept with the
    probability that such a unit is seen.
    """
    shape = (size, len(windows.entry))
    cutoffs = np.broadcast_to(np.inf if windows.cutoff is None else windows.cutoff, shape[1])
    means = point.map(lambda x: np.broadcast_to(x, shape).ravel())
    result, waiting, tries = means.map(np.copy), np.arange(size * shape[1]), 0
    while len(waiting):
        if (tries := tries + 1) * max(len(waiting), 1000) > max(_MOST_TRIES, 10 * size * shape[1]):
            raise EstimationError(
                "At these parameters so few units reach their entry age, or fail by their cutoff, "
                "that drawing units until one is seen takes too long. Use earlier entries or later "
                "cutoffs, or among='systems'."
            )
        unit, which = _vary(means.take(waiting), scale, waiting.shape, rng), waiting % shape[1]
        for target, values in zip(result.arrays(), unit.arrays(), strict=True):
            target[waiting] = values
        unit = unit.given([x[which] for x in terms]) if terms else unit
        entry, cutoff = windows.entry[which], cutoffs[which]
        log_seen = np.where(entry > 0, unit.log_survival(entry), 0.0)
        log_seen += np.where(cutoff < np.inf, unit.log_incidence(cutoff, None, since=entry), 0.0)
        waiting = waiting[~(log_seen >= -rng.standard_exponential(len(waiting)))]
    return result.map(lambda x: x.reshape(shape))
