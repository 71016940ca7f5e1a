"""Posteriors whose integral is infinite: how a sampler finds one, and what to say of it."""

from __future__ import annotations

import itertools
from functools import partial

import numpy as np

from crlib._errors import EstimationError
from crlib._typing import Array
from crlib.inference._coordinates import Coordinates
from crlib.inference.bayes._coordinate_prior import CoordinatePrior
from crlib.inference.likelihood._newton import maximise
from crlib.inference.likelihood._search import with_prior
from crlib.models._samples import Likelihood

FLAT_RATE = "a flat prior on the rates, cr.priors.independent(rate=cr.priors.Gamma(1, 0))"


def improper(reason: str, remedy: str = "a proper prior for that parameter") -> EstimationError:
    """Return the error, with a way out that assumes little."""
    return EstimationError(
        f"The posterior is improper: {reason}. These data cannot make up for what the prior "
        f"leaves open. Use cr.priors.weak(), or {remedy}."
    )


def endless(likelihood: Likelihood, name: str, way: int) -> tuple[str, ...]:
    """Return the reason and the remedy for a density that stays up as a parameter runs away."""
    records, layout = likelihood.records, likelihood.layout
    signed = any(block.shape_name == name and block.family.signed for block in layout.blocks)
    end = "inf" if way > 0 else "-inf" if signed or name.startswith("effect") else "0"
    reason = f"its density does not die away as {name} approaches {end}"
    if name.startswith("shape") and records.entry.all():
        late = f"{reason}, because every unit enters late, and so nothing is seen of early life"
        flat = "a flat prior on the shape, cr.priors.vague(shape=cr.priors.Gamma(1, 0))"
        return (late, flat) if end == "0" else (late,)
    return (reason,)


def refuse_improper(
    coordinates: Coordinates, prior: CoordinatePrior, peak: Array, *, found: bool
) -> None:
    """Follow the ridge outwards along each coordinate whose prior is improper.

    ``peak`` is where the search for the mode ended, which is far away if none was ``found``.
    """
    start, smooth = peak if found else np.clip(peak, -6, 6), partial(prior, smooth=True)
    top = coordinates.loglik(peak) + prior(peak)
    for i, way in itertools.product(prior.improper, (-1, 1)):
        w, free, masses = peak.copy(), np.arange(len(peak)) != i, []

        def others(
            x: Array, _: Array, w: Array = w, free: Array = free
        ) -> tuple[Array, Array, Array]:
            w[free] = x[0]
            value, slope, bend = with_prior(coordinates, w[None], smooth)
            return value, slope[:, free], bend[:, free][:, :, free]

        for distance in (3, 6, 9, 12) if coordinates.on_axis[i] else (6, 12, 18, 24):
            w[i] = start[i] + way * distance
            if len(w) > 1:
                w[free] = maximise(others, w[None, free], np.inf, np.zeros(1, int), by_record=True)[
                    0
                ][0]
            value, _, bend = others(w[None, free], w)
            masses.append(float(value[0] - np.linalg.slogdet(-bend[0])[1] / 2))
            if not value[0] > top - 1e5:
                break
        else:
            if masses[-1] > masses[-2] - 0.3:
                raise improper(
                    *endless(coordinates.likelihood, *_runaway(coordinates, i, w - start))
                )


def _runaway(coordinates: Coordinates, i: int, step: Array) -> tuple[str, int]:
    """Return the parameter that runs away as coordinate ``i`` does, and in which direction."""
    for k, at in coordinates.effects_at.items():
        if i in at and (terms := coordinates.layout.terms(k)):  # it mixes several effects
            moves = step[at] @ coordinates.whitening[k][1] * terms.spread
            j = int(np.abs(moves).argmax())
            return coordinates.names[at[j]], int(np.sign(moves[j]))
    return coordinates.names[i], int(np.sign(step[i]))
