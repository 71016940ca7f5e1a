"""A mixture of Student t distributions, which can be fitted to weighted points."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from crlib._logspace import log_dot
from crlib._typing import Array

_FREEDOM, _PATCHES = 8, 12
#: This share of the points is scattered further out, so that no weight can be very large.
_GUARD = 1 / 16


def student(z: Array, freedom: int) -> Array:
    """Turn d + 1 normal variables into a d-dimensional t."""
    square = scipy.special.chdtri(freedom, scipy.special.ndtr(z[:, :1]))
    return np.asarray(z[:, 1:] / np.sqrt(square / freedom))


def effective_size(log_weights: Array) -> float:
    """Return (Σw)²/Σw², the number of equally weighted draws that these are worth."""
    return float(np.exp(2 * log_dot(log_weights, 1.0) - log_dot(2 * log_weights, 1.0)))


def tempered(log_weights: Array, fraction: float) -> tuple[Array, float]:
    """Return weights that add up to 1, raised to a power that leaves that fraction effective.

    While a few points have all the weight, a proposal so moves only part of the way.
    """
    power = 1.0
    while effective_size(power * log_weights) < fraction * len(log_weights) and power > 1e-9:
        power /= 2
    return np.exp(power * log_weights - log_dot(power * log_weights, 1.0)), power


@dataclass(frozen=True)
class Proposal:
    """Each part's share, centre and Cholesky factor, along the first axis."""

    shares: Array
    means: Array
    roots: Array

    def _guarded(self) -> Proposal:
        wider = 1 + 3 / np.sqrt(self.means.shape[1])
        return Proposal(
            np.r_[(1 - _GUARD) * self.shares, _GUARD * self.shares],
            np.r_[self.means, self.means],
            np.r_[self.roots, wider * self.roots],
        )

    def _log_parts(self, w: Array) -> Array:
        """Return each part's log density times its share, with a column for each part."""
        columns = []
        for share, mean, root in zip(self.shares, self.means, self.roots, strict=True):
            square = (((w - mean) @ np.linalg.inv(root).T) ** 2).sum(axis=1)
            height = np.log(share) - np.log(np.diag(root)).sum()
            columns.append(height - (_FREEDOM + len(mean)) / 2 * np.log1p(square / _FREEDOM))
        return np.column_stack(columns)

    def points(self, z: Array) -> tuple[Array, Array]:
        """Turn rows of d + 2 normal variables into points, with their log density."""
        whole, t = self._guarded(), student(z[:, 1:], _FREEDOM)
        part = np.searchsorted(np.cumsum(whole.shares)[:-1], scipy.special.ndtr(z[:, 0]))
        w = np.empty(t.shape)
        for j, (mean, root) in enumerate(zip(whole.means, whole.roots, strict=True)):
            w[part == j] = mean + t[part == j] @ root.T
        return w, log_dot(whole._log_parts(w), 1.0)

    def fitted(self, w: Array, weights: Array, steps: int) -> Proposal:
        """Return the mixture after some steps of the EM algorithm."""
        result, d = self, w.shape[1]
        for _ in range(steps):
            own = scipy.special.softmax(result._log_parts(w), axis=1).T * weights
            kept = own.sum(axis=1) > 1e-3
            own, old = own[kept], result.roots[kept] @ result.roots[kept].mT
            shares = own.sum(axis=1)
            own = own / shares[:, None]
            means = own @ w
            new = np.array([(w - m).T * x @ (w - m) for m, x in zip(means, own, strict=True)])
            # A part with few effective points cannot tell its own shape, and keeps more of the old.
            trust = (1 / (1 + d * (own**2).sum(axis=1)))[:, None, None]
            roots = np.linalg.cholesky(trust * new + (1 - trust) * old)
            result = Proposal(shares / shares.sum(), means, roots)
        return result

    def patched(self, w: Array, log_weights: Array) -> Proposal:
        """Return the mixture with a small part more at each of the heaviest points."""
        places = w[np.argsort(log_weights)[-_PATCHES:]]
        nearest = self._log_parts(places).argmax(axis=1)
        shares = np.r_[0.85 * self.shares, np.full(_PATCHES, 0.15 / _PATCHES)]
        return Proposal(shares, np.r_[self.means, places], np.r_[self.roots, self.roots[nearest]])

    def split(self, w: Array, weights: Array) -> Proposal:
        """Return a mixture with each part cut in two, along the way in which it is most skewed."""
        own = scipy.special.softmax(self._log_parts(w), axis=1).T * weights
        steps = []
        for x, mean, root in zip(own, self.means, self.roots, strict=True):
            z = (w - mean) @ np.linalg.inv(root).T
            skew = (x * ((z**2).sum(axis=1) - len(mean))) @ z + 1e-300
            skew /= np.abs(skew).max()
            steps.append(0.7 * root @ skew / np.linalg.norm(skew))
        means = np.r_[self.means + steps, self.means - steps]
        return Proposal(
            np.r_[self.shares, self.shares] / 2, means, 0.8 * np.r_[self.roots, self.roots]
        )
