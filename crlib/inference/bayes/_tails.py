"""Whether a posterior average is finite.

No quadrature rule or sample can tell: both always give a number. A logistic variable has density
about exp(−|v|), so E exp(L) is infinite if L grows as fast as |v| along some way out. The ways
tried are each variable alone, with each other one held at a range of values, and all together.
"""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from crlib._typing import Array
from crlib.inference.bayes._posterior_map import PosteriorMap
from crlib.models._point import Point, evaluate

_HELD = np.array([3, 10, 100, 1e4, np.inf])
#: Growth is measured between two fractions of the way: the furthest pair that can be computed.
_STOPS = np.outer([1, 0.5], 8.0 ** -np.arange(6))


def diverges(exact: PosteriorMap, active: Sequence[int], log: Callable[[Point], Array]) -> bool:
    """Return whether the posterior mean of exp(``log``) is infinite."""
    if exact.weighted:
        active = range(exact.size)
    start, way = _rays(np.array([exact.reach[i] for i in active]).reshape(-1, 2))

    def probes() -> Array:
        along = start + _STOPS[..., None, None] * way
        return np.concatenate([np.zeros((1, len(active))), *np.concatenate(along)])

    values = evaluate(
        lambda point: log(point) + exact.log_weight(point),
        exact.kept("tails", active, probes),
    )
    outer, inner = values[1:].reshape(*_STOPS.shape, -1)
    cost = _STOPS[1, :, None] * np.abs(way).sum(axis=1)
    growing = (outer - inner >= (1 - 1e-4) * cost) & (outer > values[0]) & np.isfinite(inner)
    furthest = np.argmax(~np.isnan(outer), axis=0)
    return bool(growing[furthest, np.arange(len(way))].any() or np.isposinf(values).any())


def _rays(reach: Array) -> tuple[Array, Array]:
    """Return where each way out starts, and the step to its far end."""
    d = len(reach)
    unit, moving, held = np.eye(d), [], []
    for i, end in itertools.product(range(d), (0, 1)):
        others = [
            unit[j] * value
            for j in range(d)
            for value in np.unique(np.clip(np.r_[-_HELD, _HELD], *reach[j]))
            if j != i
        ]
        held += [np.zeros(d), *others]
        moving += [unit[i] * reach[i, end]] * (1 + len(others))
    if 1 < d <= 8:
        moving += [np.array(corner) for corner in itertools.product(*reach)]
        held += [np.zeros(d)] * 2**d
    return np.reshape(held, (len(held), d)), np.reshape(moving, (len(held), d))
