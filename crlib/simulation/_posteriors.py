"""The posteriors of many runs at once, on grids.

This covers the parameters and survival, which is what studies mostly ask for. Anything else, and
any run whose grid cannot be trusted, is left to the exact posterior of that one run.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from crlib._logspace import log_dot
from crlib._typing import Array
from crlib.inference._axes import setting
from crlib.inference.bayes._density import BlockDensity
from crlib.models._block_likelihood import BlockLikelihood
from crlib.models._estimands import LOG, LOGIT, Estimand, Parameter
from crlib.models._quantities import Derived, Survival
from crlib.priors._e_bayes import GammaFamily
from crlib.priors._joint import Joint, Pool
from crlib.priors._laws import Gamma
from crlib.simulation import _laws
from crlib.simulation._curve import DEPTH, TOLERANCE, Curve, SinhNodes

_SEARCH_NODES = 21
_MOST_TERMS = 1 << 18


class Tabulated(NamedTuple):
    """A quantity, as an increasing function ``value`` of a curve's variable."""

    curve: Curve
    value: Callable[[Array], Array] = LOG.value
    log_slope: Callable[[Array], Array] = LOG.log_slope


class BatchPosteriors:
    """The posterior of each sample in a likelihood's batch, with ``size`` nodes to a curve."""

    def __init__(self, likelihood: BlockLikelihood, joint: Joint, size: int) -> None:
        self._layout, self._size = likelihood.layout, size
        #: The posterior of a quantity, or None if it is not one that grids can give.
        self.of = functools.cache(self._of)
        zeros = np.zeros(len(likelihood.records))
        self._blocks = [
            _Block(BlockDensity(likelihood, *each), size) for each in enumerate(joint.blocks)
        ]
        tied = (sum(len(prior.pools) for prior in joint.blocks) > 1) & (likelihood.masked > 0)
        #: For each run, whether the whole posterior is proper and has been captured.
        self.sound = np.all([block.sound for block in self._blocks], axis=0) & ~tied
        if joint.removal is not None:
            removed, kept = likelihood.removal_trials()
            self._removal = joint.removal.a + removed + zeros, joint.removal.b + kept + zeros
            self.sound &= np.all(self._removal, axis=0)

    def _of(self, quantity: Estimand) -> Tabulated | None:
        if isinstance(quantity, Derived) and isinstance(asked := quantity.asked, Survival):
            simple = len(self._blocks) == 1 and not asked.since
            return self._blocks[0].survival(asked.t) if simple else None
        if not isinstance(quantity, Parameter):
            return None
        if quantity.role == "removal":
            return Tabulated(_laws.beta(*self._removal, self._size), LOGIT.value, LOGIT.log_slope)
        for block, laid in zip(self._blocks, self._layout.blocks, strict=True):
            if (
                quantity.role == "rate"
                and quantity.index in laid.members
                and block.density.follows_shape
            ):
                return None
            for axis, curve in zip(block.density.axes, block.curves, strict=False):
                if axis.name == quantity.name:
                    return Tabulated(curve, axis.value, axis.log_slope)
            if quantity.role in ("rate", "total", "share") and quantity.index in laid.members:
                return block.rate(quantity)
        return None


class _Block:
    """One block: a grid over its tabulated coordinates, and closed forms for the rest."""

    def __init__(self, density: BlockDensity, size: int) -> None:
        self.density, self._size = density, size
        self._zeros = np.zeros(len(density.likelihood.records))
        self._totals: dict[int, Curve] = {}
        self.curves: list[Curve] = []
        self._x: list[Array] = []
        self._log_weights = np.zeros((1, len(self._zeros)))
        self.sound = np.full(len(self._zeros), len(density.spans) <= 2)
        for pool, failures in zip(density.prior.pools, density.counts, strict=True):
            if isinstance(pool.law, Gamma):
                self.sound &= pool.law.a + failures > 0
            for a, b in density.betas(pool):
                self.sound &= (a > 0) & (b > 0)
        if density.spans and self.sound.any():
            self._tabulate(self._search())

    def _evaluate(self, grids: Sequence[SinhNodes]) -> tuple[list[Array], Array, list[Array]]:
        """Return coordinates, log weights of the whole grid, and each coordinate's log density."""
        x, logs = [grid.nodes[0] for grid in grids], [np.log(grid.nodes[1]) for grid in grids]
        if len(grids) == 1:
            density = np.nan_to_num(self.density(x), nan=-np.inf, neginf=-np.inf)
            return x, density + logs[0], [density]
        x = [x[0][:, None], x[1][None]]
        joint = np.nan_to_num(self.density(x), nan=-np.inf, neginf=-np.inf)
        joint = joint + logs[0][:, None] + logs[1]
        margins = [log_dot(np.moveaxis(joint, 1 - i, -1), 1.0) - logs[i] for i in (0, 1)]
        return x, joint, margins

    def _search(self) -> list[SinhNodes]:
        """Zoom in until each grid holds the density, and little else."""
        zeros, runs = self._zeros, np.arange(len(self._zeros))
        grids = [
            SinhNodes(zeros, zeros + 0.25, zeros + low, zeros + high, _SEARCH_NODES)
            for low, high in self.density.spans
        ]
        for _ in range(8):
            zoomed = []
            for grid, logs in zip(grids, self._evaluate(grids)[2], strict=True):
                curve = Curve(grid, logs)
                centre = (curve.weights * curve.y).sum(axis=0)
                variance = (curve.weights * (curve.y - centre) ** 2).sum(axis=0)
                gap = grid.nodes[1][logs.argmax(axis=0), runs]
                high = logs > logs.max(axis=0) - DEPTH
                first = np.maximum(high.argmax(axis=0) - 1, 0)
                last = np.minimum(len(logs) - high[::-1].argmax(axis=0), len(logs) - 1)
                width = np.minimum(np.sqrt(variance + gap**2 / 12), 1.0)
                zoomed.append(
                    SinhNodes(centre, width, curve.y[first, runs], curve.y[last, runs], grid.size)
                )
            change = [np.abs(np.log(a.width / b.width)) for a, b in zip(zoomed, grids, strict=True)]
            grids = zoomed
            if not np.any((np.array(change) > 0.4) & self.sound):
                break
        return grids

    def _tabulate(self, found: list[SinhNodes]) -> None:
        # Beside another coordinate, a load factor within bounds or a count needs fewer nodes.
        simple = [axis.bounded for axis in self.density.axes] + [True] * self.density.tilted
        sizes = [
            self._size * 3 // 5 | 1 if each and len(found) > 1 else self._size for each in simple
        ]
        grids = [replace(grid, size=size) for grid, size in zip(found, sizes, strict=True)]
        x, joint, margins = self._evaluate(grids)
        self.curves = [Curve(*each) for each in zip(grids, margins, strict=True)]
        self.sound &= np.all([curve.sound for curve in self.curves], axis=0)
        self._x = x[: len(self.density.axes)]
        if self.density.tilted:
            self._x = [each[:, 0] for each in self._x]
        self._log_weights = (joint - self.curves[0].log_mass).reshape(-1, len(self._zeros))

    def _flat(self, values: Array) -> Array:
        """Give a function of the coordinates a row for each node."""
        shape = np.broadcast(*self._x, self._zeros).shape
        return np.broadcast_to(values, shape).reshape(-1, len(self._zeros))

    def _total(self, p: int, offset: Array | float = 0.0) -> Curve:
        """Return the curve of a pool's log rate, plus a function of the coordinates."""
        density, law = self.density, self.density.prior.pools[p].law
        values = setting(density.likelihood, density.b, density.axes, self._x)
        log_b = self._flat(density.likelihood.log_exposure(density.b, *values))
        offset, failures = self._flat(np.asarray(offset)), density.counts[p] + self._zeros
        if isinstance(law, GammaFamily):
            nodes = np.broadcast_arrays(*law.nodes(np.exp(log_b[0]), failures, order=4))
            a, b, weights = (each.reshape(len(failures), -1).T for each in nodes)
            return self._mix(a, offset - np.log(b), np.log(weights), alternate=False)
        assert isinstance(law, Gamma)
        shift = offset - np.logaddexp(np.log(law.b), log_b)
        if not density.tilted:
            return self._mix((law.a + failures)[None], shift, self._log_weights)
        log_weights = np.log(self.curves[0].weights) if self._x else np.zeros(shift.shape)
        grid = _laws.gamma_grid(failures[None], shift, log_weights, self._size)
        logs = density([*self._x, grid.nodes[0][:, None] - shift]) - self.curves[0].log_mass
        lengths = self.curves[0].grid.nodes[1] if self._x else 1.0
        terms = np.exp(logs) * lengths
        return self._checked(grid, terms[:, ::2].sum(axis=1), terms[:, 1::2].sum(axis=1))

    def _mix(self, a: Array, shift: Array, log_weights: Array, *, alternate: bool = True) -> Curve:
        """Add up the gammas, a few parts at a time, keeping odd and even parts apart."""
        a = np.broadcast_to(a, shift.shape)
        grid = _laws.gamma_grid(a, shift, log_weights, self._size)
        halves, step = (
            np.zeros((2, *grid.nodes[0].shape)),
            max(1, _MOST_TERMS // grid.nodes[0].size),
        )
        matter = log_weights.max(axis=1) > -DEPTH - 5
        for parity in (0, 1):
            rows = parity + 2 * np.flatnonzero(matter[parity::2])
            for part in np.array_split(rows, 1 + len(rows) // step):
                halves[parity] += _laws.gamma_sum(grid, a[part], shift[part], log_weights[part])
        return self._checked(grid, *halves, alternate=alternate)

    def _checked(
        self, grid: SinhNodes, even: Array, odd: Array, *, alternate: bool = True
    ) -> Curve:
        """Return a mixture's curve, distrusted where its parts lie too far apart to blend."""
        sound = self.sound
        if alternate and self._x:
            sound = sound & ((np.abs(even - odd) * grid.nodes[1]).sum(axis=0) < 10 * TOLERANCE)
        return _laws.whole(Curve(grid, np.log(even + odd), sound))

    def survival(self, t: float) -> Tabulated | None:
        """Return survival at one age, through the log of the cumulative hazard."""
        density = self.density
        if not (density.proportional and len(density.prior.pools) == 1 and self.sound.any()):
            return None
        shape = setting(density.likelihood, density.b, density.axes, self._x).shape
        family = density.likelihood.layout.blocks[density.b].family
        curve = self._total(0, family.log_cumulative(np.asarray(t), np.zeros(()), shape))
        return Tabulated(curve.mirrored(), lambda y: np.exp(-np.exp(-y)), lambda y: -y - np.exp(-y))

    def rate(self, wanted: Parameter) -> Tabulated | None:
        """Return a cause's rate or share, or the total rate."""
        pools = self.density.prior.pools
        if not self.sound.any() or (wanted.role != "rate" and len(pools) > 1):
            return None
        p = next(
            p for p, pool in enumerate(pools) if wanted.index in [s.cause for s in pool.sticks]
        )
        factors = [] if wanted.role == "total" else self._factors(pools[p], wanted.index)
        if wanted.role == "share":
            if len(factors) > 2:
                return None
            if len(factors) == 2:
                curve = _laws.two_betas(factors[0], factors[1], self._size)
            else:
                curve = _laws.beta(*factors[0], self._size)
            return Tabulated(curve, LOGIT.value, LOGIT.log_slope)
        if p not in self._totals:
            self._totals[p] = self._total(p)
        curve = self._totals[p]
        for a, b in factors:
            curve = _laws.times_beta(curve, a, b)
        return Tabulated(curve)

    def _factors(self, pool: Pool, cause: int) -> list[tuple[Array, Array]]:
        """Return the independent beta variables whose product is a cause's share."""
        i = [stick.cause for stick in pool.sticks].index(cause)
        betas = [(a + self._zeros, b + self._zeros) for a, b in self.density.betas(pool)]
        factors = [(b, a) for a, b in betas[:i]] + betas[i : i + 1]
        merged = factors[:1]
        for (before, _), (a, b) in itertools.pairwise(factors):
            if np.allclose(before, a + b):  # Beta(a + b, c) · Beta(a, b) is Beta(a, b + c)
                merged[-1] = a, b + merged[-1][1]
            else:
                merged.append((a, b))
        return merged
