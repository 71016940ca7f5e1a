"""The lifetime of a whole load-sharing system."""

import numpy as np

from crlib._logspace import log_dot
from crlib._typing import Array

_STEP = 0.2
_NODES = _STEP * np.arange(54)
_CHUNK = 1 << 14


def survival_logit(log_cumulative: Array, log_stage_rates: Array) -> Array:
    """Return the log-odds that a system has not yet passed through all its stages.

    On the clock H(t) the waits between failures are independent exponentials with the rates along
    the last axis, so this is the survival function of their sum. Its textbook partial fractions
    cancel catastrophically beyond a few stages. Instead the Laplace transform is inverted along
    a parabola through its saddle point, which keeps relative accuracy in both tails.
    """
    log_rates = log_stage_rates + log_cumulative[..., None]
    *shape, stages = log_rates.shape
    parts = np.array_split(log_rates.reshape(-1, stages), 1 + log_rates.size // _CHUNK // 8)
    logit = np.concatenate([_logit_above_one(part) for part in parts]).reshape(shape)
    return np.where(np.isinf(log_cumulative), -log_cumulative, logit)


def _logit_above_one(log_rates: Array) -> Array:
    """Return the log-odds that a sum of exponentials with these rates (last axis) exceeds 1."""
    # Beyond these rates a stage is instant, or contributes only its rate as a factor.
    rates = np.exp(np.clip(log_rates, -200, 200))
    underflow = np.minimum(log_rates + 200, 0).sum(axis=-1)
    # Find the smaller tail. The upper one is the same integral, on the other side of the pole at 0.
    upper = log_dot(-log_rates, 1.0) < 0
    slowest = rates.min(axis=-1)
    origin = np.where(upper, -slowest, 0.0)
    gaps = rates + origin[:, None]

    # The saddle point is origin + x, where 1 = 1/s + Σ 1/(rate + s). Bisect on log x.
    stages = rates.shape[-1]
    low = np.log(np.where(upper, np.minimum(0.25, slowest / 4), 1.0))
    high = np.log(np.where(upper, np.minimum(stages, slowest), stages + 1.0))
    for _ in range(16):
        x = np.exp((low + high) / 2)
        right = 1 / (origin + x) + (1 / (gaps + x[:, None])).sum(axis=-1) > 1
        low, high = np.where(right, np.log(x), low), np.where(right, high, np.log(x))
    saddle, poles = origin + x, gaps + x[:, None]
    width = (saddle**-2 + (poles**-2).sum(axis=-1)) ** -0.5

    path = 1j * width[:, None] * _NODES - _NODES**2 / 3
    denominator = 1 + path / saddle[:, None]
    for inverse in (1 / poles).T:
        denominator *= 1 + path * inverse[:, None]
    slope = width[:, None] + 2j * _NODES / 3
    terms = np.nan_to_num((np.exp(path) * slope / denominator).real)
    integral = (terms.sum(axis=-1) - terms[:, 0] / 2) * _STEP / np.pi
    peak = saddle + np.log(rates / poles).sum(axis=-1) - np.log(np.abs(saddle))
    tail = peak + np.log(integral) + underflow
    return np.asarray(np.where(upper, 1, -1) * (tail - np.log1p(-np.exp(tail))))
