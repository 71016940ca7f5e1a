"""Profile-likelihood intervals for any quantity.

The interval is the range of the quantity over the region where the log-likelihood is within
χ²/2 of its maximum. Each end is found by an interior-point method: a step maximises the quantity,
plus a logarithmic barrier, over a quadratic model of the region. Several Levenberg–Marquardt
dampings of that step are tried at once, and the best that stays inside the true region is taken.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from crlib._progress import Progress
from crlib._typing import Array
from crlib.baselines._guard import breakdown
from crlib.inference._coordinates import Coordinates
from crlib.inference._derivatives import both_ways, central, gradient
from crlib.inference._slopes import slopes
from crlib.inference.likelihood._counts import CountCoordinates
from crlib.models._estimands import Estimand, Parameter
from crlib.models._functions import OwnFunction

#: Where the region is unbounded it is walled in: at this value of an axis, and at this value of a
#: level or an effect, or further out if the estimate is large. A wall is negligible inside two
#: thirds of that.
_AXIS_WALL, _WALL, _WALL_POWER = 18.0, 60.0, 60
_MOST_SURVEYED, _MOST_STEPS = 400_000, 60
#: With more coordinates than this, the curvature of the quantity costs more than it saves.
_MOST_CURVED = 30
_DAMPINGS, _FRACTIONS = 10.0 ** np.arange(-8, 7), np.array([1, 0.9])
#: The weights of the logarithmic barrier in turn, as fractions of the height gained.
_BARRIERS = (3e-2, 1e-3, 1e-5, 1e-10)

Height: TypeAlias = Callable[[Array], Array]


class Limit(NamedTuple):
    """The furthest value that a search reached, and if that is not the limit, why it stopped."""

    value: float
    obstacle: str | None = None


def _unit(vector: Array) -> Array:
    scaled = vector / np.abs(vector).max(axis=-1, keepdims=True)
    return np.asarray(scaled / np.linalg.norm(scaled, axis=-1, keepdims=True))


def _steps(slack: float, normal: Array, hessian: Array, way: Array, barrier: float) -> Array:
    """Return a step s for each damping, to maximise way·s + barrier · log(new slack).

    The new slack is modelled as slack − normal·s − s'Hs/2, with the damping added to H.
    """
    curvatures, basis = np.linalg.eigh(hessian)
    inverse = 1 / (np.abs(curvatures) + _DAMPINGS[:, None])
    normal, way = normal @ basis, way @ basis
    room = 2 * slack + inverse @ normal**2
    multiplier = room / (barrier + np.sqrt(barrier**2 + room * (inverse @ way**2)))
    return np.asarray((inverse * (multiplier[:, None] * way - normal)) @ basis.T)


class Region:
    """The part of a likelihood region around a maximum ``w``, which may be lower than ``top``.

    It is described in coordinates u that make it roughly the unit ball.
    """

    def __init__(
        self, coordinates: Coordinates, w: Array, covariance: Array, top: float, cutoff: float
    ) -> None:
        self._coordinates, self._w, self._top, self._cutoff = coordinates, w, top, cutoff
        self._root = np.linalg.cholesky(covariance * cutoff)
        self._h = 1e-3 * np.minimum(np.sqrt(np.diag(covariance)), 1)
        others = np.inf if isinstance(coordinates, CountCoordinates) else _WALL + 2 * np.abs(w)
        axes = np.maximum(_AXIS_WALL, 6 + 2 * np.abs(w))
        self._walls = np.where(coordinates.on_axis, axes, others)
        self._found: dict[str, Limit] = {}
        self._steps = 0
        #: How far the log-likelihood has been seen to rise above ``top``.
        self.excess = 0.0

    def _at(self, u: Array) -> Array:
        return np.asarray(self._w + u @ self._root.T)

    def _distance(self, u: Array, room: float = 1.0) -> Array:
        """Return the deviance over its cut-off, plus the walls. It is 1 on the edge."""
        w = self._at(u)
        rise = self._coordinates.loglik(w) - self._top
        self.excess = np.max(rise, where=np.isfinite(rise), initial=self.excess)
        deviance = -2 * rise / self._cutoff
        total = deviance + ((w / (room * self._walls)) ** _WALL_POWER).sum(axis=-1)
        return np.where(np.isfinite(deviance), total, np.nan)

    def _derivatives(self, u: Array, room: float) -> tuple[Array, Array]:
        """Return the gradient and Hessian of `_distance`."""
        w, walls, p = self._at(u), room * self._walls, _WALL_POWER
        if self._coordinates.effects_at:
            _, first, second = slopes(self._coordinates, w)
        else:
            _, first, second = central(self._coordinates.loglik, w, self._h)
        first = p * (w / walls) ** (p - 1) / walls - 2 * first / self._cutoff
        bend = p * (p - 1) * (w / walls) ** (p - 2) / walls**2
        second = np.diag(bend) - 2 * second / self._cutoff
        return first @ self._root, self._root.T @ second @ self._root

    @cached_property
    def _survey(self) -> Array:
        """Points near the edge in many directions; for large data, on the unit sphere instead."""
        d = len(self._w)
        ways = np.vstack([self._root, np.random.default_rng(0).standard_normal((24 * (d > 1), d))])
        ways = _unit(np.vstack([ways, -ways]))
        if len(ways) * d * self._coordinates.likelihood.records.time.size > _MOST_SURVEYED:
            return ways
        near, far = np.zeros(len(ways)), np.full(len(ways), np.inf)
        for _ in range(8):
            r = np.where(np.isinf(far), np.maximum(2 * near, 1), (near + far) / 2)
            inside = self._distance(r[:, None] * ways) < 1
            near, far = np.where(inside, r, near), np.where(inside, far, r)
        return np.asarray(np.maximum(near, 1e-3)[:, None] * ways)

    def end(self, estimand: Estimand, sign: int, progress: Progress) -> Limit:
        """Return the greatest value of ``sign`` times the estimand, on its link scale."""

        def height(u: Array) -> Array:
            progress.advance(0)
            y = estimand.linked(self._coordinates.point(self._at(u)))
            return np.broadcast_to(sign * y, u.shape[:-1])

        # A summary repeats itself: a hazard ratio is an effect, and a scale may be 1/rate.
        seen = np.fmax(height(self._survey), -np.inf)
        if isinstance(estimand, OwnFunction) or not np.isfinite(seen).all():
            return self._search(height, seen, 1.0)
        if (key := " ".join(f"{y:.11g}" for y in seen)) not in self._found:
            has_units = isinstance(estimand, Parameter) and estimand.signed
            self._found[key] = self._search(height, seen, min(np.ptp(seen), 1) if has_units else 1)
        return self._found[key]

    def _search(self, height: Height, seen: Array, unit: float) -> Limit:
        """Climb the steepest way, then other ways that the survey has ``seen`` to gain height."""
        edge, ways = self._coordinates.on_edge, _unit(self._survey)
        best = Limit(centre := float(height(0.0 * edge)))
        if centre == np.inf:
            return best
        # A boundary coordinate has no slope at 0, and helps only where moving it gains height.
        start = gradient(height, 0.3 * edge, 1e-3)
        start = np.where(edge, np.maximum(start, 0), start)
        rounding = 1e-12 * abs(centre) if np.isfinite(centre) else 0.0
        starts = [start] if rounding < (slope := np.abs(start).max()) < np.inf else []
        fresh, before = seen > centre + rounding, self._steps
        for _ in range(4):
            if not starts:
                # The longer the search has taken, the more promise another way must show.
                share = np.interp(self._steps - before, [35, 40, 60], [0.1, 0.7, 0.999])
                fresh &= np.arcsinh(seen) >= np.arcsinh([centre, best.value]) @ [1 - share, share]
                if not fresh.any():
                    break
                starts.append(ways[np.flatnonzero(fresh)[seen[fresh].argmax()]])
            way = _unit(starts.pop())
            u, limit = self._climb(height, self._inside(way), 1.0)
            if np.abs(self._at(u) / self._walls).max() > 0.8:
                # If a wall is all that holds the quantity back, the data set no limit.
                enough = limit.value + 1e-2 * unit
                further = self._climb(height, u, 1.2, enough)[1]
                limit = Limit(np.inf if further.value > enough else limit.value)
            elif limit.obstacle and limit.value - centre > 1e4 * slope > 0:
                limit = Limit(np.inf)  # it is still rising, 20,000 standard errors out
            best = limit if limit.value > best.value or best.value == centre else best
            if best.value == np.inf:
                break
            fresh &= (np.maximum(ways @ way, ways @ _unit(u)) < 0.65) | (seen > best.value)
            fresh &= ways @ way < 1 - 1e-9
        return best

    def _inside(self, way: Array) -> Array:
        """Return a point in a direction from the estimate that is within the edge, and near it."""
        points = np.r_[0, 0.01, 0.1, 1.2 ** np.arange(-7, 10)][:, None] * way
        inside = np.logical_and.accumulate(self._distance(points) < 1)
        return np.asarray(points[max(inside.sum() - 1, 0)])

    def _climb(
        self, height: Height, u: Array, room: float, enough: float = np.inf
    ) -> tuple[Array, Limit]:
        """Return the highest point that can be reached from ``u``, or one that is high enough."""
        values, slack = [float(height(u))], 1 - float(self._distance(u, room))
        origin, weights = np.arcsinh(height(0 * u)), list(_BARRIERS)
        while (value := values[-1]) < enough:
            rise, bend = _rise(height, u)
            if not 0 < (slope := np.linalg.norm(rise)) < np.inf:
                near = height(u + 2e-4 * both_ways(len(u)))
                return u, Limit(np.inf if np.isposinf(near).any() else value)
            span = max(slope, np.nan_to_num(np.arcsinh(value) - origin, posinf=0))
            recent = np.ptp(np.arcsinh(values[-10:])) / span
            if len(values) > 10 and recent < 1e-5 and len(weights) < len(_BARRIERS):
                break  # it is creeping along a ridge towards an asymptote
            way, (normal, hessian) = rise / slope, self._derivatives(u, room)
            if len(values) > _MOST_STEPS or not np.isfinite(hessian).all():
                if len(values) > 10 and recent < 1e-3 and slack < 0.1:
                    break
                return u, Limit(value, self._obstacle(u + 2e-3 * both_ways(len(u))))
            self._steps += 1
            hessian, barrier = hessian - max(normal @ way, 0) * bend, weights[0] * span
            steps = _steps(slack, normal, hessian, way, barrier / slope)
            points = u + np.multiply.outer(_FRACTIONS, steps).reshape(-1, len(u))
            slacks, heights = 1 - self._distance(points, room), height(points)
            gains = np.arcsinh(heights) - np.arcsinh(value) + barrier * np.log(slacks / slack)
            i = int(np.where(slacks > 0, np.fmax(gains, -np.inf), -np.inf).argmax())
            if gain := (gains[i] if gains[i] > 0 and slacks[i] > 0 else 0.0):
                u, slack = points[i], float(slacks[i])
                values.append(float(heights[i]))
            if gain < 1e-2 * barrier + 1e-9 * span:
                if len(weights) == 1:
                    # A quantity may also peak inside the region, where the least step is possible.
                    found = slacks[-1] > 0 or (slack < 1e-3 and not np.isnan(slacks[-1]))
                    return u, Limit(values[-1], None if found else self._obstacle(points[::-1]))
                del weights[0]
        return u, Limit(value)

    def _obstacle(self, points: Array) -> str:
        """Say why a search could not go on to these points."""
        lost = points[np.isnan(self._distance(points))][:1]
        if len(lost):
            reason = breakdown(lambda: self._distance(lost))
            return f"The likelihood cannot be computed further out. {reason or ''}".rstrip()
        return "The likelihood is too irregular there for the search to converge."


def _rise(height: Height, u: Array) -> tuple[Array, Array]:
    """Return the gradient of arsinh(height), and the curvature of its contour at ``u``.

    The arsinh tames a probability far from the data, which changes by hundreds of powers of ten.
    """

    def tame(at: Array) -> Array:
        return np.arcsinh(height(at))

    if len(u) > _MOST_CURVED:
        return gradient(tame, u, 1e-4), np.zeros((len(u), len(u)))
    _, rise, hessian = central(tame, u, 1e-4)
    tangent = np.eye(len(u)) - np.outer(_unit(rise), _unit(rise))
    bend = tangent @ hessian @ tangent / np.linalg.norm(rise)
    return rise, np.nan_to_num(bend, posinf=0, neginf=0)
