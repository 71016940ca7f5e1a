"""One posterior density for each run of a study, tabulated side by side.

Arrays have shape (nodes, runs). Each run has its own nodes, centre + width · sinh(u) for evenly
spaced u, on which the trapezoidal rule converges very fast. So if the odd and the even nodes give
the same integral, and the end nodes add nothing, it can be trusted. Otherwise it is NaN.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from crlib._logspace import log_dot
from crlib._typing import Array, Number

#: A grid reaches to where the log density is this far below its peak.
DEPTH = 25.0
TOLERANCE = 4e-3
#: Quantiles are read between this many points to a step; their error falls as its square.
_CUTS = 7


@dataclass(frozen=True)
class SinhNodes:
    """``size`` nodes from ``low`` to ``high``, crowded within a few ``width`` of ``centre``."""

    centre: Array
    width: Array
    low: Array
    high: Array
    size: int

    def _turn(self, y: Array) -> Array:
        return np.asarray(np.arcsinh((y - self.centre) / (2 * self.width)))

    def place(self, y: Array) -> Array:
        """Return how far along the grid ``y`` lies, from 0 to 1."""
        start = self._turn(self.low)
        return np.asarray((self._turn(y) - start) / (self._turn(self.high) - start))

    @functools.cached_property
    def nodes(self) -> tuple[Array, Array]:
        """The nodes, and the length that each stands for."""
        start, stop = self._turn(self.low), self._turn(self.high)
        grow = np.exp(np.linspace(start, stop, self.size))
        step = (stop - start) / (self.size - 1)
        shrink = 1 / grow
        return self.centre + self.width * (grow - shrink), self.width * step * (grow + shrink)

    def take(self, runs: Array) -> SinhNodes:
        """Return the grids of some runs."""
        ends = self.low[runs], self.high[runs]
        return SinhNodes(self.centre[runs], self.width[runs], *ends, self.size)


@functools.cache
def _finer(size: int) -> Array:
    """Return the matrix that takes values at the nodes to a spline's values between them."""
    spline = scipy.interpolate.make_interp_spline(np.arange(size), np.eye(size), k=5)
    return np.asarray(spline(np.linspace(0, size - 1, _CUTS * (size - 1) + 1)))


def settled(terms: Array) -> Array:
    """Return whether the terms of a trapezoidal sum add up to the integral."""
    size = np.abs(terms).sum(axis=0)
    halves = np.abs(terms[::2].sum(axis=0) - terms[1::2].sum(axis=0))
    return np.asarray(
        (halves < TOLERANCE * size) & (np.abs(terms[[0, -1]]).max(axis=0) < 1e-6 * size)
    )


class Curve:
    """The distribution of y, from its log density at a grid's nodes, up to a constant."""

    def __init__(self, grid: SinhNodes, log_density: Array, sound: Array | bool = True) -> None:
        self.grid = grid
        self.y, lengths = grid.nodes
        self.log_mass = log_dot(log_density.T, lengths.T)
        self.log_density = log_density - self.log_mass
        self.weights = np.exp(self.log_density) * lengths
        #: For each run, whether the grid has captured the density.
        self.sound = sound & settled(self.weights)

    def take(self, runs: Array) -> Curve:
        """Return the curves of some runs."""
        return Curve(self.grid.take(runs), self.log_density[:, runs], self.sound[runs])

    def mirrored(self) -> Curve:
        """Return the distribution of −y."""
        grid = self.grid
        mirror = SinhNodes(-grid.centre, grid.width, -grid.high, -grid.low, grid.size)
        return Curve(mirror, self.log_density[::-1], self.sound)

    def mean(self, values: Array) -> Array:
        """Return the mean of a function, given at the nodes."""
        terms = values * self.weights
        return np.where(self.sound & settled(terms), terms.sum(axis=0), np.nan)

    @functools.cached_property
    def _fine(self) -> tuple[Array, Array, Array]:
        """Finer nodes, the log density and the probability below; one run after another."""
        grid, top = self.grid, self.log_density.max(axis=0)
        # As in the exact posterior's tables, a second log straightens a tail like exp(−exp(y)).
        tame = _finer(grid.size) @ np.log(10 + np.fmin(top - self.log_density, 1e4))
        y, lengths = SinhNodes(grid.centre, grid.width, grid.low, grid.high, len(tame)).nodes
        logs = 10 - np.exp(tame)
        mass = np.where(self.sound, np.exp(logs) * lengths, 1.0)
        below = np.cumsum(mass, axis=0) - mass / 2
        below = below / mass.sum(axis=0) + 2 * np.arange(len(top))
        return y.T.ravel(), (logs + top).T.ravel(), below.T.ravel()

    def _read(self, place: Array, *tables: Array) -> list[Array]:
        """Interpolate the fine tables at positions counted in nodes from each run's first."""
        length = len(tables[0]) // len(self.sound)
        place = np.fmin(np.fmax(place, 0), length - 1.000001)
        i = place.astype(np.intp)
        part, i = place - i, i + length * np.arange(len(self.sound))
        return [table[i] + part * (table[i + 1] - table[i]) for table in tables]

    def at(self, y: Array) -> Array:
        """Return the log density at any values."""
        place = self.grid.place(y)
        (logs,) = self._read(place * _CUTS * (self.grid.size - 1), self._fine[1])
        return np.where((place >= 0) & (place <= 1), logs, -np.inf)

    def _invert(self, p: Number) -> list[Array]:
        """Return quantiles, and the log density at them."""
        y, logs, below = self._fine
        runs = np.arange(len(self.sound))
        wanted = np.nan_to_num(p, nan=0.5) + 2 * runs
        i = np.clip(np.searchsorted(below, wanted), 1, len(below) - 1)
        place = i - (below[i] - wanted) / (below[i] - below[i - 1])
        return self._read(place - runs * (len(y) // len(runs)), y, logs)

    def quantile(self, p: Number) -> Array:
        """Return the value with probability ``p`` below it."""
        return np.where(self.sound, self._invert(p)[0], np.nan)

    def shortest(
        self, level: float, value: Callable[[Array], Array], log_slope: Callable[[Array], Array]
    ) -> Array:
        """Return the shortest interval of value(y): equal densities at its ends, or a boundary."""

        def slid(position: Array) -> list[Array]:
            below = (1 - level) / (1 + np.exp(-position))
            return self._invert(np.array([below, below + level]))

        # A density with two peaks has several such places, so first find where the best one is.
        scan = np.linspace(-12, 12, 17)
        widths = np.diff(value(slid(scan[:, None])[0]), axis=0)[0]
        near = scan[np.nan_to_num(widths, nan=np.inf, posinf=np.inf).argmin(axis=0)]
        low, high = near - 1.5, near + 1.5
        for _ in range(11):
            y, logs = slid(middle := (low + high) / 2)
            lower, upper = logs - log_slope(y)
            low, high = np.where(lower < upper, (middle, high), (low, middle))
        outer = np.full(len(self.sound), np.inf)
        choices = np.array([(-outer, self.quantile(level)), (self.quantile(1 - level), outer), y])
        ends = value(choices)
        best = np.nan_to_num(ends[:, 1] - ends[:, 0], nan=np.inf, posinf=np.inf).argmin(axis=0)
        return np.where(self.sound, np.take_along_axis(ends, best[None, None], axis=0)[0], np.nan)
