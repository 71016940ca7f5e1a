"""The prior of one parameter, in a form that can be drawn."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy

from crlib._logspace import quiet
from crlib._typing import Array
from crlib.inference.bayes._sampled import SampledPosterior
from crlib.inference.bayes._summaries import Summaries, engine_of
from crlib.models._estimands import Estimand, Parameter
from crlib.priors import Beta, Gamma, Normal, Uniform
from crlib.priors._joint import Pool
from crlib.priors._laws import Law, log_density

_DRAWS = 400_000


@quiet
def prior_curve(post: Summaries, quantity: Estimand, x: Array) -> tuple[Array, bool] | None:
    """Return the prior at ``x`` and whether that is a true density, or None if it has no curve."""
    if not isinstance(quantity, Parameter):
        return None
    joint, median = engine_of(post).joint, engine_of(post).centre
    role, index = quantity.role, quantity.index
    if role in ("hazard_ratio", "acceleration"):
        name, sign = joint.layout.effect_names[index], 1 if role == "hazard_ratio" else -1
        found = prior_curve(post, Parameter(name, "effect", index, True), sign * np.log(x))
        return (found[0] / x, True) if found and found[1] else None
    engine = engine_of(post)
    if isinstance(engine, SampledPosterior) and role != "removal":
        tied = any(block.tilt is not None for block in joint.blocks)
        if quantity.name in engine.prior.laws and not (tied and role == "shape"):
            return _of_law(engine.prior.laws[quantity.name], x, signed=quantity.signed)
        if role == "effect":
            spread = engine.prior.effect_spreads.get(quantity.name)
            return None if spread is None else _of_law(Normal(0, spread), x, signed=True)
        if joint.weak:
            return _weak(engine, quantity, x)
    if role == "removal":
        return None if joint.removal is None else _of_law(joint.removal, x, signed=False)
    blocks = joint.layout.blocks
    b = index if role == "shape" else next(b for b, k in enumerate(blocks) if index in k.members)
    prior = joint.blocks[b]
    pool = next(p for p in prior.pools if role != "rate" or index in [s.cause for s in p.sticks])
    if role in ("shape", "load"):
        law = prior.laws[quantity.name]
    elif (role == "total" and len(prior.pools) == 1) or (role == "rate" and len(pool.sticks) == 1):
        law = pool.law
    elif prior.tilt is None or (role == "share" and len(prior.pools) == 1):
        return _simulated(prior.pools, quantity, x)
    else:
        return None
    if prior.tilt is None:
        return _of_law(law, x, signed=quantity.signed)
    # Shape and rate are tied together: draw a slice through the other's posterior median.
    at = (median.block_rate(b), x) if role == "shape" else (np.log(x), median.shapes[b])
    return _relative(log_density(law, x) + prior.tilt(*at))


def _weak(engine: SampledPosterior, wanted: Parameter, x: Array) -> tuple[Array, bool] | None:
    """Return the weak prior of a shape or a load factor. A rate's depends on the shape."""
    if wanted.name in engine.joint.laws:
        return _of_law(engine.joint.laws[wanted.name], x, signed=wanted.signed)
    if wanted.role not in ("shape", "load") or wanted.signed:
        return None
    coordinates = engine.coordinates
    spread = engine.prior.spread[coordinates.names.index(wanted.name)]
    scales = {axis.name: axis.scale for axes in coordinates.axes for axis in axes}
    return scipy.stats.lognorm(spread, scale=scales.get(wanted.name, 1.0)).pdf(x), True


def _relative(logs: Array) -> tuple[Array, bool]:
    return np.exp(logs - logs[np.isfinite(logs)].max(initial=-np.inf)), False


def _proper(law: Law) -> Any:
    """Return SciPy's version of a law, or None if it has none."""
    match law:
        case Gamma(a, b) if a and b:
            return scipy.stats.gamma(a, scale=1 / b)
        case Beta(a, b) if a and b:
            return scipy.stats.beta(a, b)
        case Uniform(low, high) if np.isfinite(high - low):
            return scipy.stats.uniform(low, high - low)
        case Normal(mean, sd):
            return scipy.stats.norm(mean, sd)
    return None


def _of_law(law: Law, x: Array, *, signed: bool) -> tuple[Array, bool]:
    if (proper := _proper(law)) is None:
        return _relative(log_density(law, x))
    return proper.pdf(x) / (1.0 if signed else proper.sf(0)), True


def _simulated(pools: tuple[Pool, ...], wanted: Parameter, x: Array) -> tuple[Array, bool] | None:
    """Return a histogram of draws, for a parameter that is built from several laws."""
    rng, rates = np.random.default_rng(0), {}
    for pool in pools:
        proper, left = _proper(pool.law), np.ones(_DRAWS)
        if wanted.role != "share" or len(pools) > 1:
            if proper is None:
                return None
            left = proper.isf(rng.random(_DRAWS) * proper.sf(0))
        for cause, a, b in pool.sticks[:-1]:
            if not (a and b):
                return None
            rates[cause] = left * rng.beta(a, b, _DRAWS)
            left = left - rates[cause]
        rates[pool.sticks[-1].cause] = left
    total, own = sum(rates.values()), rates[wanted.index]
    draws = np.asarray({"total": total, "rate": own, "share": own / total}[wanted.role])
    if np.isnan(draws).any():  # rates too small for a float
        return None
    counts, edges = np.histogram(draws, np.quantile(x, np.linspace(0, 1, 26)))
    return np.interp(x, (edges[1:] + edges[:-1]) / 2, counts / np.diff(edges) / _DRAWS), True
