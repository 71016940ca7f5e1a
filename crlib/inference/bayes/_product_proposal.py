"""A proposal with independent, skewed components, for a posterior with many groups.

A group with few failures has a skewed posterior, and one with none has about half a normal. No
small mixture can follow dozens of those at once. Given the shapes, though, the groups' levels are
nearly independent, so each can have a marginal distribution of its own.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy

from crlib._typing import Array
from crlib.inference._coordinates import Coordinates
from crlib.inference._derivatives import gradient

#: The normal scores at which each component's quantiles are fitted.
_STEP = 0.6
_SCORES = _STEP * np.arange(-4, 5)
#: Beyond them a quantile is quadratic in the score, which makes the tails exponential.
_TAIL = 0.25
#: The weight of each new fit against the old one.
_RATE = 0.7
_MOST_RECORDS = 4096


@dataclass(frozen=True)
class ProductProposal:
    """The distribution of ``origin + basis @ x``, where each x has a row of ``quantiles``.

    The first components are the shapes. Each of them has a row of ``shifts`` and of ``scales``:
    the slopes of the later components' locations and log scales.
    """

    origin: Array
    basis: Array
    quantiles: Array
    shifts: Array
    scales: Array

    @classmethod
    def by_group(
        cls,
        coordinates: Coordinates,
        log_density: Callable[[Array], Array],
        mode: Array,
        root: Array,
    ) -> ProductProposal:
        """Return the product of the slices through the mode, whose covariance is root @ root.T."""
        order, shapes = np.argsort(~coordinates.on_axis, kind="stable"), coordinates.on_axis.sum()
        basis = np.asarray(np.linalg.qr(root[order].T, "r")).T[np.argsort(order)]
        loadings = _loadings(coordinates, mode) @ basis[:, shapes:]
        basis[:, shapes:] = basis[:, shapes:] @ _simple_structure(loadings)
        edges = 0.1 * np.sinh(np.linspace(-5.5, 5.5, 81))
        x = (edges[1:] + edges[:-1]) / 2
        logs = np.array([log_density(mode + x[:, None] * way) for way in basis.T])
        logs = np.where(np.isfinite(logs), logs, -np.inf) + np.log(np.diff(edges))
        masses = scipy.special.softmax(logs, axis=1)
        quantiles = np.array([_quantiles(x, row) for row in masses])
        none = np.zeros((shapes, len(mode)))
        return cls(mode, basis, quantiles, none, none)

    def points(self, z: Array) -> tuple[Array, Array]:
        """Turn rows of at least d normal variables into points, with their log density."""
        z, each = z[:, : len(self.origin)], np.arange(len(self.origin))
        piece = np.clip((z - _SCORES[0]) // _STEP, 0, len(_SCORES) - 2).astype(int)
        slope = np.diff(self.quantiles)[each, piece] / _STEP
        beyond = np.maximum(np.abs(z) - _SCORES[-1], 0)
        along = z - _SCORES[piece] + np.sign(z) * _TAIL * beyond**2
        x = self.quantiles[each, piece] + slope * along
        shift, log_scale = self._given_shapes(x)
        logs = z**2 / 2 + np.log(slope * (1 + 2 * _TAIL * beyond)) + log_scale
        return self.origin + (shift + np.exp(log_scale) * x) @ self.basis.T, -logs.sum(axis=1)

    def _given_shapes(self, x: Array) -> tuple[Array, Array]:
        shapes = x[:, : len(self.shifts)]
        return shapes @ self.shifts, shapes @ self.scales

    def fitted(self, w: Array, weights: Array) -> ProductProposal:
        """Return the proposal moved towards some weighted points."""
        x, n = np.linalg.solve(self.basis, (w - self.origin).T).T, len(self.shifts)
        centred = x[:, :n] - weights @ x[:, :n]
        regress = np.linalg.pinv(centred.T * weights @ centred) @ (centred.T * weights)
        later = np.arange(x.shape[1]) >= n

        def residuals(proposal: ProductProposal) -> Array:
            shift, log_scale = proposal._given_shapes(x)
            return np.asarray((x - shift) * np.exp(-log_scale))

        size = np.abs((r := residuals(self)) - weights @ r)
        new = replace(
            self, scales=self.scales + _RATE * later * (regress @ size) / (weights @ size)
        )
        new = replace(new, shifts=self.shifts + _RATE * later * (regress @ residuals(new)))
        quantiles = np.array([_quantiles(column, weights) for column in residuals(new).T])
        return replace(new, quantiles=_RATE * quantiles + (1 - _RATE) * self.quantiles)


def _quantiles(x: Array, weights: Array) -> Array:
    order = np.argsort(x)
    below = np.cumsum(weights[order]) - weights[order] / 2
    return np.asarray(np.interp(scipy.special.ndtr(_SCORES), below, x[order]))


def _loadings(coordinates: Coordinates, w: Array) -> Array:
    """Return the gradient of log H for each record and cause, one to a row."""
    likelihood = coordinates.likelihood
    some = slice(None, None, 1 + likelihood.records.time.size // _MOST_RECORDS)

    def log_cumulative(w: Array) -> Array:
        units = coordinates.point(w).widened().given([x[some] for x in likelihood.terms])
        ages = likelihood.records.time[0, some]
        return np.hstack([units.log_cumulative(ages, k) for k in coordinates.level_at])

    return gradient(log_cumulative, w, 1e-4).T


def _simple_structure(loadings: Array) -> Array:
    """Return directions along which each row changes in as few as it can.

    As in factor analysis, a quartimax rotation is followed by an oblique step.
    """
    rows = np.nan_to_num(loadings / np.linalg.norm(loadings, axis=1, keepdims=True))
    rotation = np.eye(rows.shape[1])
    for _ in range(60):
        rotated = rows @ rotation
        pattern = rows.T @ (rotated * rotated * rotated) + 1e-6 * rotation
        rotation = scipy.linalg.polar(pattern)[0]
    return np.asarray(np.linalg.pinv(pattern / np.linalg.norm(pattern, axis=0)).T)
