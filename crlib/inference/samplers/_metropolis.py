"""Metropolis–Hastings within Gibbs: Procedure 1 of Tsai, Xin and Kao (2021), for any model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from crlib import _checks
from crlib._logspace import quiet
from crlib._typing import Array
from crlib.inference.bayes._transport import Transport
from crlib.inference.samplers._draws import Draws
from crlib.inference.samplers._schedule import Schedule
from crlib.models._params import flatten
from crlib.models._quantities import Parameter, at_values, parameters

#: The acceptance rate at which a random walk in one dimension mixes best.
_TARGET = 0.44
_ORDER = ("load", "rate", "shape", "removal")


@quiet
def metropolis(
    transport: Transport,
    schedule: Schedule,
    start: Mapping[str, Any] | None,
    steps: Mapping[str, Any] | None,
    rng: np.random.Generator,
) -> Draws:
    """Run all the chains side by side, moving one parameter at a time by a normal step."""
    first = schedule.start(transport, start, rng)
    named = parameters(first).values()
    free = [p for role in _ORDER for p in named if p.role == role]
    step, tuned = _first_steps(transport, free, flatten(steps))

    def log_posterior(values: Array) -> Array:
        point = at_values(first, free, values)
        return transport.likelihood.with_removals(point) + transport.joint.log_density(point)

    state = np.array([p._value(first) for p in free])
    height, accepted = log_posterior(state), np.zeros(len(free))
    trace = np.empty((schedule.sweeps, *state.shape))
    for sweep in range(schedule.sweeps):
        moves, luck = rng.standard_normal(state.shape), rng.standard_exponential(state.shape)
        for i in range(len(free)):
            offer = state.copy()
            offer[i] += step[i] * moves[i]
            new = log_posterior(offer)
            accept = (new - height > -luck[i]) & np.isfinite(new)  # not finite outside the range
            state, height = np.where(accept, offer, state), np.where(accept, new, height)
            if sweep >= schedule.burn_in:
                accepted[i] += accept.mean()
            elif tuned[i]:  # tuning stops with the burn-in, so the kept draws form a Markov chain
                step[i] *= np.exp(2 * (accept.mean() - _TARGET) / np.sqrt(1 + sweep))
        trace[sweep] = state
    rates = accepted / (schedule.sweeps - schedule.burn_in)
    fixed = transport.point({})  # has a single value of each shape that the chains do not move
    kept = at_values(fixed, free, schedule.keep(trace.transpose(2, 0, 1)).T)
    return Draws(
        transport,
        kept.map(lambda x: np.broadcast_to(x, schedule.size * schedule.chains)),
        "Metropolis–Hastings sampling",
        chains=schedule.chains,
        acceptance={p.name: float(rate) for p, rate in zip(free, rates, strict=True)},
    )


def _first_steps(
    transport: Transport, free: list[Parameter], given: Mapping[str, Any]
) -> tuple[Array, list[bool]]:
    """Return each parameter's step, and whether it is to be tuned."""
    names = [p.name for p in free]
    if unknown := [name for name in given if name not in names]:
        raise ValueError(f"steps names {unknown}, but the chain moves {names}.")
    v = np.random.default_rng(0).logistic(size=(64, transport.size))
    (some,) = transport.points(range(transport.size), v)
    steps = [
        _checks.positive(given[p.name], f"The step of {p.name}")
        if p.name in given
        else float(np.ptp(np.quantile(p._value(some), [0.25, 0.75])))
        for p in free
    ]
    return np.array(steps), [name not in given for name in names]
