"""A distribution on the real line, tabulated from its log density.

Positions are given by v, the log-odds of the probability below them. A uniform probability is
then a logistic v, and a tail of size exp(−100000) is as easy to reach as the middle. Whether a
posterior moment is finite is decided out there.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import scipy

from crlib._logspace import log_expit
from crlib._progress import Progress
from crlib._typing import Array, Number

#: The furthest log-odds that anything asks for.
FAR = 1e6
#: Steps for a density that costs a pass over the data, and for one that is a formula.
COARSE, FINE = 0.06, 0.015
_LEAST_SLOPE = 1e-4
_DEEPEST = 1e12


class TabulatedDensity:
    """One distribution for each row of ``log_density``, which maps (rows, n) to (rows, n).

    The density is evaluated at x = mode + width · sinh(u) for evenly spaced u, which suits a
    peak of any width with tails of any length. Beyond ``span`` the tails are exponential,
    with the ``slopes`` given or else with those found at the ends.
    """

    def __init__(
        self,
        log_density: Callable[[Array], Array],
        span: tuple[float, float],
        rows: int = 1,
        step: float = COARSE,
        slopes: tuple[float, float] | None = None,
    ) -> None:
        def f(x: Array) -> Array:
            with Progress("Tabulating", shown=False) as progress:  # keeps an outer bar alive
                progress.advance()
            # NaN and +inf come from a formula that has overflowed, far from the peak.
            return np.nan_to_num(log_density(x), nan=-1e300, neginf=-1e300, posinf=-1e300)

        self._mode, self._width = _peak(f, span, rows)
        self._start, stop = (np.arcsinh((end - self._mode) / self._width) for end in span)
        self._length = stop - self._start
        #: The nodes at which the density was evaluated, as fractions of the way along u.
        self.knots = np.linspace(0, 1, int(self._length.max() / step) + 8)
        x = self.x(self.knots)
        values = f(x)
        top = values.max(axis=1, keepdims=True)
        depth = np.minimum(top - values, _DEEPEST)
        sides = [_tail(x, depth), _tail(-x[:, ::-1], depth[:, ::-1])]
        #: For each row, whether the integral diverges at the lower and at the upper end.
        self.endless = np.column_stack([endless for _, endless in sides])
        self._slopes = np.column_stack([slope for slope, _ in sides] if slopes is None else slopes)
        self._integrate(depth, round(2 * step / FINE))
        self.log_mass = self._total[:, 0] + top[:, 0]

    def x(self, place: Array) -> Array:
        """Return the values that lie these fractions of the way along the table."""
        return np.asarray(self._mode + self._width * np.sinh(self._start + self._length * place))

    def place(self, x: Array) -> Array:
        """Invert `x`, for a table of one row."""
        u = np.arcsinh((x - self._mode.item()) / self._width.item())
        return np.asarray((u - self._start.item()) / self._length.item())

    def _integrate(self, depth: Array, cuts: int) -> None:
        """Cut each step into cells, and add up their masses from both ends."""
        place = np.linspace(0, 1, 2 * cuts * (len(self.knots) - 1) + 1)
        # A tail like exp(−exp(x)) is a straight line after a second log, so a spline can follow it.
        tame = np.log(10 + depth)
        curve = scipy.interpolate.make_interp_spline(self.knots, tame, k=5, axis=1)(place)
        left = np.minimum(np.arange(len(place)) // (2 * cuts), len(self.knots) - 2)
        around = tame[:, left], tame[:, left + 1]
        curve = np.clip(curve, np.minimum(*around) - 0.01, np.maximum(*around) + 0.01)
        stretch = self._width * self._length * np.cosh(self._start + self._length * place)
        logs = 10 - np.exp(curve) + np.log(stretch)

        # Across a cell the log density is a line plus a small bulge, whose effect is exp(its mean).
        a, middle, b = logs[:, :-1:2], logs[:, 1::2], logs[:, 2::2]
        rise, bulge = np.abs(b - a) + 1e-300, middle - (a + b) / 2
        mean = np.where(rise < 1e-3, 2 / 3, 4 * (rise / np.tanh(rise / 2) - 2) / rise**2)
        cells = np.maximum(a, b) + np.log(-np.expm1(-rise) / rise * place[2]) + bulge * mean
        tails = -depth[:, [0, -1]] - np.log(self._slopes)
        below = np.logaddexp.accumulate(np.hstack([tails[:, :1], cells]), axis=1)
        above = np.logaddexp.accumulate(np.hstack([cells, tails[:, 1:]])[:, ::-1], axis=1)[:, ::-1]
        self._total = np.logaddexp(below[:, :1], above[:, :1])
        self._v, self._x = below - above, self.x(place[::2])
        self._dx = stretch[:, ::2] * np.exp(below + above - self._total - logs[:, ::2])

    def inverse(self, row: int = 0) -> Callable[[Number], Array]:
        """Return the function from log-odds to values."""
        v = self._v[row]
        keep = (np.abs(v) < 1e9) & (np.diff(v, prepend=-np.inf) > 1e-13)
        if keep.sum() < 2:  # all the mass is pressed against one end
            return lambda at: self._mode[row, 0] + np.zeros_like(at)
        v, x, dx = v[keep], self._x[row, keep], self._dx[row, keep]
        secants = np.diff(x) / np.diff(v)
        dx = np.fmin(dx, 3 * np.fmin(np.r_[secants, np.inf], np.r_[np.inf, secants]))
        ends = np.where(keep[[0, -1]], 1 / self._slopes[row], 0.0)
        spline = scipy.interpolate.CubicHermiteSpline(v, x, dx)

        def at(wanted: Number) -> Array:
            inside = np.clip(wanted, v[0], v[-1])
            result = spline(inside)
            if (beyond := inside != wanted).any():
                # In an exponential tail, the log of the mass further out is linear in x.
                lower = ends[0] * (log_expit(wanted) - log_expit(inside))
                upper = ends[1] * (log_expit(-inside) - log_expit(-wanted))
                result = result + beyond * np.where(wanted < inside, lower, upper)
            return np.asarray(result)

        return at


def _peak(f: Callable[[Array], Array], span: tuple[float, float], rows: int) -> tuple[Array, Array]:
    """Return each row's mode and the width of its peak, by zooming in on a grid."""
    x = np.sinh(np.linspace(np.arcsinh(span[0]), np.arcsinh(span[1]), 33)) + np.zeros((rows, 1))
    each = np.arange(rows)[:, None]
    mode, width = np.zeros((rows, 1)), np.full((rows, 1), np.nan)
    ends = x[:, [0, -1]]
    rising = f(ends) >= f(ends + np.array([1e-4, -1e-4]))
    for _ in range(14):
        values = f(x)
        best = values.argmax(axis=1)[:, None]
        around = np.clip(best + np.array([-1, 1]), 0, x.shape[1] - 1)
        drop = values[each, best] - values[each, around].min(axis=1, keepdims=True)
        low, high = np.hsplit(x[each, around], 2)
        open_ = np.isnan(width)
        mode = np.where(open_, x[each, best], mode)
        rounding = 1e-12 * np.abs(values[each, best])
        found = open_ & (drop < np.maximum(1, rounding)) & (high - low < 1)
        # A density that rises to the end of the span has no peak to resolve.
        width[open_ & (rising & (mode == ends)).any(axis=1, keepdims=True)] = 1
        width = np.where(found, np.minimum((high - low) / np.sqrt(8 * drop + 1e-9), 1), width)
        if not np.isnan(width).any():
            break
        x = low + (high - low) * np.linspace(0, 1, 13)
    return mode, np.nan_to_num(width, nan=1e-10)


def _tail(x: Array, depth: Array) -> tuple[Array, Array]:
    """Return how fast the log density falls beyond the first node, and whether too slowly."""
    slope, further_in = (-np.diff(depth) / np.diff(x))[:, [0, min(10, x.shape[1] - 2)]].T
    # A density like 1/|x| also falls, but ever more slowly, and its integral is infinite.
    fading = (slope < 0.75 * further_in) & (slope * np.abs(x[:, 0]) < 1.2)
    endless = ((slope < _LEAST_SLOPE) | fading) & (depth[:, 0] < _DEEPEST)
    return np.maximum(slope, _LEAST_SLOPE), endless
