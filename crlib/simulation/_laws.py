"""Curves for gamma and beta variables, and for their mixtures and products, run by run."""

from __future__ import annotations

import numpy as np
import scipy

from crlib._logspace import log_expit
from crlib._typing import Array, Number
from crlib.simulation._curve import DEPTH, TOLERANCE, Curve, SinhNodes


def _reach(a: Array, depth: Number) -> Array:
    """Return how far below its peak the log of a Gamma(a) has lost at least this much height."""
    return np.asarray(np.sqrt(2 * depth / a) + depth / a)


def gamma_grid(a: Array, shift: Array, log_weights: Array, size: int) -> SinhNodes:
    """Return a grid for the log of a Gamma(a) plus ``shift``, mixed over the first axis."""
    peak = np.log(np.maximum(a, 1)) + shift
    weights = np.exp(log_weights)
    centre = (weights * peak).sum(axis=0)
    width = np.sqrt((weights * (1 / np.maximum(a, 1) + (peak - centre) ** 2)).sum(axis=0))
    depth = DEPTH + log_weights - log_weights.max(axis=0)
    reach = _reach(a, depth)  # NaN for a part of the mixture that is too light to matter
    low = np.fmin.reduce(np.where(depth > 0, peak - reach, np.nan), axis=0)
    high = np.fmax.reduce(np.where(depth > 0, np.log(a + a * reach) + shift, np.nan), axis=0)
    return SinhNodes(centre, width, low, high, size)


def gamma_sum(grid: SinhNodes, a: Array, shift: Array, log_weights: Array) -> Array:
    """Return the density that some parts of `gamma_grid`'s mixture add at the nodes."""
    # With z measured from a part's peak, its log density is a · (z − e^z) plus a constant. This is
    # most of a study's work, and single precision halves it unless a is large.
    kind = np.float32 if a.max(initial=0) < 1000 else np.float64
    y, offset = grid.nodes[0] - grid.centre, grid.centre - shift - np.log(a)
    constant = log_weights + a * (np.log(a) + offset) - scipy.special.gammaln(a)
    logs = np.exp(np.minimum(y, 40), dtype=kind)[:, None] * np.exp(
        np.minimum(offset, 40), dtype=kind
    )
    np.subtract(y.astype(kind)[:, None], logs, out=logs)
    logs *= a.astype(kind)
    logs += constant.astype(kind)
    return np.asarray(np.exp(np.maximum(logs, -80, out=logs), out=logs).sum(axis=1), dtype=float)


def beta(a: Array, b: Array, size: int) -> Curve:
    """Return the curve of the log-odds of a Beta(a, b) variable."""
    large_a, large_b = np.maximum(a, 1), np.maximum(b, 1)
    centre, width = np.log(large_a / large_b), np.sqrt(1 / large_a + 1 / large_b)
    normal = np.sqrt(2 * DEPTH) * width
    grid = SinhNodes(centre, width, centre - normal - DEPTH / a, centre + normal + DEPTH / b, size)
    w = grid.nodes[0]
    return Curve(grid, (a + b) * log_expit(w) - b * w)


def times_beta(curve: Curve, a: Array, b: Array) -> Curve:
    """Return the curve of log(X · V), from that of log X and an independent Beta(a, b) V."""
    factor, old = beta(a, b, curve.grid.size), curve.grid
    mode = log_expit(factor.grid.centre)
    spread = factor.grid.width * -np.expm1(mode)
    low = old.centre + mode - np.hypot(old.centre - old.low, mode - log_expit(factor.grid.low))
    high = old.high + log_expit(factor.grid.high)
    grid = SinhNodes(old.centre + mode, np.hypot(old.width, spread), low, high, old.size)
    y, density = grid.nodes[0][:, None], np.empty(curve.y.shape)
    # Sum over the narrower of the two, so that the other's density is smooth between its nodes.
    wide = (spread > 0.7 * old.width) & (b > 5)
    if wide.any():
        s = np.minimum(y[..., wide] - curve.y[::2, wide], -1e-12)
        logs = a[wide] * s + (b[wide] - 1) * np.log(-np.expm1(s)) - scipy.special.betaln(a, b)[wide]
        density[:, wide] = np.einsum("ijr,jr->ir", np.exp(logs), 2 * curve.weights[::2, wide])
    if (narrow := ~wide).any():
        logs = curve.take(narrow).at(y[..., narrow] - log_expit(factor.y[::2, narrow]))
        density[:, narrow] = np.einsum("ijr,jr->ir", np.exp(logs), 2 * factor.weights[::2, narrow])
    return whole(Curve(grid, np.log(density), curve.sound & factor.sound))


def two_betas(first: tuple[Array, Array], second: tuple[Array, Array], size: int) -> Curve:
    """Return the curve of the log-odds of the product of two independent beta variables.

    Given a product x, the first factor is x + (1 − x) τ. The density of τ is that of a
    Beta(b₂, b₁), times the first factor to the power a₁ − a₂ − b₂.
    """
    (a1, b1), (a2, b2) = first, second
    rough, tau = beta(a2, b1 + b2, size), beta(b2, b1, size)
    x = np.exp(log_expit(rough.y))[:, None]
    factor = x + (1 - x) * np.exp(log_expit(tau.y))
    bend = np.log(np.einsum("ijr,jr->ir", factor ** (a1 - a2 - b2), tau.weights))
    return Curve(rough.grid, rough.log_density + bend, tau.sound)


def whole(curve: Curve) -> Curve:
    """Distrust a density that should integrate to 1 and does not."""
    curve.sound = curve.sound & (np.abs(curve.log_mass) < TOLERANCE / 4)
    return curve
