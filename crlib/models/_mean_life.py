"""The mean life under a user's baseline, whose formulas may fail far out in the tail.

Survival computed as 1 − F is 0 once it falls below 1e-16. Cut off there, an infinite mean would
look finite. So survival is integrated only until H is 25, and is then continued as a power of age.
"""

from collections.abc import Callable

import numpy as np

from crlib import _rules
from crlib._logspace import log_dot
from crlib._typing import Array

#: The values of log H between which survival is integrated. The last two give the tail's power.
KNOTS = np.log([1e-7, 1e-3, 0.1, 1, 4, 10, 18, 25])


def tail_index(log_ages: Array) -> Array:
    """Return the α for which S(t) falls like t^−α, from the log ages at the last two knots."""
    span = np.where(log_ages[..., -1] == np.inf, np.inf, log_ages[..., -1] - log_ages[..., -2])
    return np.asarray(np.diff(np.exp(KNOTS[-2:]))[0] / np.abs(span))


def is_heavy(log_ages: Array) -> Array:
    """Say whether the tail index is at most 1, to within rounding, so that the mean is infinite."""
    return np.asarray(tail_index(log_ages) < 1 + 1e-4)


def log_mean(log_ages: Array, log_cumulative: Callable[[Array], Array]) -> Array:
    """Return the log of the integral of survival, given the log ages at the knots."""
    nodes, weights = _rules.legendre(16)
    # Ages that are e^−18 of the age at H = 1 add nothing to the mean.
    heavy, log_ages = is_heavy(log_ages), np.maximum(log_ages, log_ages[..., 3:4] - 18)
    widths, flat = np.abs(np.diff(log_ages))[..., None], (*log_ages.shape[:-1], -1)
    x = (log_ages[..., :-1, None] + widths * nodes).reshape(flat)
    body = log_dot(x - np.exp(log_cumulative(np.exp(x))), (widths * weights).reshape(flat))
    tail = log_ages[..., -1] - np.exp(KNOTS[-1]) - np.log(tail_index(log_ages) - 1)
    total = np.logaddexp(np.logaddexp(log_ages[..., 0], body), tail)
    return np.where(heavy, np.inf, total)
