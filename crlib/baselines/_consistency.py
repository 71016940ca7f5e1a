"""Checks that a user's baseline agrees with itself.

They look only where H is moderate, so that rounding and overflow cannot fail a right formula.
"""

import numpy as np

from crlib._errors import warn
from crlib._typing import Array
from crlib.baselines._base import Baseline

_STRETCHES = 32
#: A mismatch must survive a much finer grid, in case the first stepped over spikes in the hazard.
_STEPS = (16, 2048)


def _moderate(log_cumulative: Array) -> Array:
    return np.asarray((log_cumulative > np.log(1e-6)) & (log_cumulative < np.log(15)))


def check_derivative(
    name: str, curves: Baseline, low: float, high: float, log_rate: Array, shape: Array
) -> None:
    """Refuse a hazard whose integral is not the rise in H, between ages ``low`` and ``high``.

    The integrals are trapezoidal sums in log age. Second differences bound their errors even where
    the hazard jumps.
    """
    edges = np.linspace(np.log(low), np.log(high), _STRETCHES + 1)
    logs = curves.log_cumulative_hazard(np.exp(edges), log_rate, shape)
    rise, wrong = np.diff(np.exp(logs)), _moderate(logs[:-1]) & _moderate(logs[1:])
    for steps in _STEPS:
        log_t = np.linspace(edges[:-1], edges[1:], steps + 1, axis=-1)
        areas = np.exp(curves.log_hazard(np.exp(log_t), log_rate, shape) + log_t)
        areas *= (edges[1] - edges[0]) / steps
        integral = np.trapezoid(areas)
        allowed = np.abs(np.diff(areas, 2)).sum(axis=-1) + 0.01 * integral + 1e-8
        wrong &= np.abs(rise - integral) > allowed
        if wrong.sum() < 3:
            break
    else:
        i = np.flatnonzero(wrong)[wrong.sum() // 2]
        raise ValueError(
            f"The hazard of {name} is not the derivative of its cumulative hazard. With "
            f"log_rate={log_rate:.6g} and shape={shape:.6g}, from age {np.exp(edges[i]):.6g} to "
            f"{np.exp(edges[i + 1]):.6g} the hazard integrates to {integral[i]:.4g}, but the "
            f"cumulative hazard changes by {rise[i]:.4g}. Check log_hazard and "
            "log_cumulative_hazard, and that each returns a logarithm."
        )


def check_rate(
    name: str, curves: Baseline, claim: str, t: Array, log_rate: Array, shape: Array
) -> None:
    """Refuse a ``rate_multiplies`` that is not true."""
    logs = curves.log_cumulative_hazard(t, log_rate, shape)
    doubled = curves.log_cumulative_hazard(t, log_rate + np.log(2), shape)
    if claim == "hazard":
        expected, effect = logs + np.log(2), "double the cumulative hazard"
    else:
        expected, effect = curves.log_cumulative_hazard(2 * t, log_rate, shape), "halve every life"
    if np.any(_moderate(logs) & _moderate(expected) & (np.abs(doubled - expected) > 0.01)):
        raise ValueError(
            f"{name} has rate_multiplies = {claim!r}, but doubling its rate does not {effect}. "
            "Correct rate_multiplies, or leave it out."
        )


def check_parameters(baseline: Baseline, curves: Baseline) -> None:
    """Warn of a parameter that is unused or undeclared, and of an H that never starts at 0."""
    t, log_rate = np.geomspace(1e-9, 1e9, 37), np.array([[-20.0], [-5.0], [0.0], [2.0]])
    shape = np.asarray(0.6 if baseline.shape is None else baseline.shape)
    name, logs = repr(baseline), curves.log_cumulative_hazard(t, log_rate, shape)
    if np.isfinite(logs).any() and np.array_equal(logs[0], logs[-1], equal_nan=True):
        warn(f"The cumulative hazard of {name} ignores log_rate, so no data can estimate the rate.")
    if baseline.shape is None and np.isfinite(logs).any():
        other = curves.log_cumulative_hazard(t, log_rate, 4 * shape)
        if baseline.shape_domain is None and np.any(np.abs(logs - other) > 0.01):
            warn(
                f"{name} uses its shape argument but has no shape_domain, so the shape is always "
                "1. To estimate it, set shape_domain = 'positive' or 'real'. To keep it at 1, "
                "write 1 in the formulas."
            )
        elif baseline.shape_domain and np.array_equal(logs, other, equal_nan=True):
            warn(
                f"The cumulative hazard of {name} ignores its shape, so no data can estimate it. "
                "If the family has no shape, leave out shape_domain."
            )
    start = curves.log_cumulative_hazard(np.zeros(()), log_rate, shape)
    if np.all(start > log_rate - 3):
        warn(
            f"The cumulative hazard of {name} is not 0 at age 0, so some units fail at once. Is a "
            "constant of integration missing? If that is intended, let log_cumulative_hazard "
            "return -np.inf where t == 0."
        )
