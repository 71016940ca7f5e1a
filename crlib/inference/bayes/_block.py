"""The posterior of one block's parameters, as a function of independent standard variables."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np
import scipy

from crlib._logspace import log_expit
from crlib._typing import Array
from crlib.inference._axes import Setting
from crlib.inference.bayes._density import BlockDensity
from crlib.inference.bayes._improper import FLAT_RATE, endless, improper
from crlib.inference.bayes._tabulated import COARSE, FAR, TabulatedDensity
from crlib.inference.bayes._variables import Variable, log_gamma, log_gamma_mixture, logit_beta
from crlib.models._block_likelihood import BlockLikelihood
from crlib.priors._e_bayes import GammaFamily
from crlib.priors._joint import BlockPrior, Pool
from crlib.priors._laws import Gamma

#: Beyond this coordinate a shape would overflow.
_EDGE = 650.0
#: The longest step of a table. It finds quantiles to about 1e-4 of an interval's width, or better.
_LONGEST_STEP = 0.2
_ODDS = np.arange(-138, 139) / 10
_LOGISTIC = Variable(np.asarray)


class BlockPosterior:
    """Maps ``len(reach)`` variables to a block's shape, load factor and rates."""

    def __init__(self, likelihood: BlockLikelihood, b: int, prior: BlockPrior) -> None:
        self._likelihood, self._pools = likelihood, prior.pools
        self._density = density = BlockDensity(likelihood, b, prior)
        self._axes, self._spans, self._tilted = density.axes, density.spans, density.tilted
        #: A user's formulas cannot be trusted beyond the table.
        custom = likelihood.layout.blocks[b].family.custom
        self._limits = [span if custom else (-_EDGE, _EDGE) for span in self._spans]
        self.counts = [float(count) for count in density.counts]
        self._totals = [self._total(*each) for each in zip(prior.pools, self.counts, strict=True)]
        self._sticks = [list(self._shares(pool)) for pool in prior.pools]
        self._locate = self._tabulate()
        gammas = sum(total is not None for total in self._totals)
        #: For each variable, the lowest and highest value at which its tail can be examined.
        self.reach = [self._reach(i) for i in range(len(self._spans))]
        self.reach += [(-FAR, FAR)] * (gammas + sum(map(len, self._sticks)))

    def _total(self, pool: Pool, failures: float) -> Variable | None:
        """Return the variable behind a pool's log rate, unless that rate is tabulated."""
        law = pool.law
        if isinstance(law, GammaFamily):
            return log_gamma_mixture(*law.nodes(float(np.exp(self.log_exposure([]))), failures))
        if isinstance(law, Gamma) and law.a + failures == 0:
            names = [self._likelihood.layout.rate_names[stick.cause] for stick in pool.sticks]
            raise improper(
                f"no failure bears on {' or '.join(names)}, whose prior is like 1/rate", FLAT_RATE
            )
        if self._tilted or not self._density.proportional:
            return None
        assert isinstance(law, Gamma)
        if law.b == 0 and not self._likelihood.time.size:
            raise improper("no unit was watched for any time")
        return log_gamma(law.a + failures)

    def _shares(self, pool: Pool) -> Iterator[Variable]:
        for stick, (a, b) in zip(pool.sticks, self._density.betas(pool), strict=False):
            if not (a and b):
                name = self._likelihood.layout.causes[(pool.sticks[-1] if a else stick).cause]
                raise improper(f"{name!r} has no failures, and a weight of 0 in the prior")
            yield logit_beta(float(a), float(b))

    def _tabulate(self) -> Callable[[Sequence[Array]], list[Array]]:
        """Return the function from logistic variables to the tabulated coordinates."""
        if not self._spans:
            return lambda _: []
        if len(self._spans) == 1:
            table = TabulatedDensity(lambda x: self._density([x]), self._spans[0])
            self._refuse_endless(0, table.endless[0])
            inverse = table.inverse()
            return lambda v: [inverse(v[0])]

        latest: list[tuple[TabulatedDensity, Array]] = []
        step = COARSE
        if not self._density.proportional:  # every node takes a pass over the records
            step *= np.sqrt(self._likelihood.time.size / 50)
            step = float(np.clip(step, COARSE, _LONGEST_STEP))

        def marginal(x: Array) -> Array:
            inner = TabulatedDensity(
                lambda y: self._density([x.T, y]), self._spans[1], x.size, step
            )
            latest[:] = [(inner, inner.log_mass)]
            return np.asarray(inner.log_mass[None])

        outer = TabulatedDensity(marginal, self._spans[0], step=step)
        inner, mass = latest[0]  # the last call was at the outer table's knots
        if not self._tilted:
            self._refuse_endless(1, inner.endless[mass > mass.max() - 10].any(axis=0))
        self._refuse_endless(0, outer.endless[0])
        first = outer.inverse()
        near = np.flatnonzero(mass > mass.max() - 4 * FAR)
        rows = np.arange(max(near[0] - 3, 0), min(near[-1] + 4, len(mass)))
        grid = np.array([inner.inverse(row)(2 * np.sinh(_ODDS)) for row in rows])
        grid = grid if self._tilted else np.clip(grid, -_EDGE, _EDGE)
        second = scipy.interpolate.RectBivariateSpline(outer.knots[rows], _ODDS, grid, kx=5, ky=5)

        def locate(v: Sequence[Array]) -> list[Array]:
            x = first(v[0])
            return [x, np.asarray(second.ev(outer.place(x), np.arcsinh(v[1] / 2)))]

        return locate

    def _refuse_endless(self, i: int, ends: Array) -> None:
        if ends.any():
            raise improper(*endless(self._likelihood, self._axes[i].name, -1 if ends[0] else 1))

    def _reach(self, i: int) -> tuple[float, float]:
        """Return how far a variable can go before its parameter nears the limits of a float."""
        if i >= len(self._axes) or self._axes[i].role == "rate":
            return -FAR, FAR
        v = np.geomspace(1e-2, FAR, 65) * np.array([[-1], [1]])
        middle, x = (
            self._locate([at * (j == i) for j in range(len(self._spans))])[i]
            for at in (np.zeros(()), v)
        )
        inside = (np.abs(x - middle) < 200) & (x == np.clip(x, *self._limits[i]))
        last = np.maximum(inside.sum(axis=1) - 1, 0)
        return float(v[0, last[0]]), float(v[1, last[1]])

    def _setting(self, x: Sequence[Array]) -> Setting:
        safe = [
            at if axis.role == "rate" else np.clip(at, *limits)
            for axis, at, limits in zip(self._axes, x, self._limits, strict=False)
        ]
        return self._density.setting(safe)[0]

    def log_exposure(self, x: Sequence[Array]) -> Array:
        """Return log B at these coordinates."""
        return self._likelihood.log_exposure(self._density.b, *self._setting(x))

    @cached_property
    def _series(self) -> np.polynomial.Chebyshev | None:
        """Return log B as a series in the one coordinate, if that is exact to rounding."""
        domain = self._locate([np.array([-45.0, 45.0])] * len(self._spans))[0]
        series = np.polynomial.Chebyshev.interpolate(lambda x: self.log_exposure([x]), 63, domain)
        rounding = 1e-12 * (1 + np.abs(series.coef).max())
        return series.trim(rounding) if np.abs(series.coef[-6:]).max() < rounding else None

    def _quick_exposure(self, x: Sequence[Array]) -> Array:
        """Return `log_exposure`, without a pass over the data for each of many points."""
        if len(x) != 1 or x[0].size < 200:
            return self.log_exposure(x)
        result, rest = np.empty(x[0].shape), np.ones(x[0].shape, bool)
        if (series := self._series) is not None:
            result, rest = series(x[0]), (x[0] < series.domain[0]) | (x[0] > series.domain[1])
        distinct, which = np.unique(x[0][rest], return_inverse=True)
        if distinct.size:
            result[rest] = self.log_exposure([distinct])[which]
        return result

    def values(self, take: Callable[[Variable], Array]) -> tuple[dict[int, Array], Setting]:
        """Take a value of each variable in turn, and return each cause's log rate and the rest."""
        x = self._locate([take(_LOGISTIC) for _ in self._spans])
        own = x[: len(self._axes)]
        values = self._setting(own)
        log_b = self._quick_exposure(own) if self._density.proportional else np.zeros(())
        log_rates = {}
        for pool, total, sticks in zip(self._pools, self._totals, self._sticks, strict=True):
            if total is None:
                left = x[-1] - log_b if self._tilted else values.log_rate
            elif isinstance(law := pool.law, Gamma):
                left = take(total) - (np.logaddexp(np.log(law.b), log_b) if law.b else log_b)
            else:
                left = take(total)
            for stick, variable in zip(pool.sticks, sticks, strict=False):
                odds = take(variable)
                taken = log_expit(odds)
                log_rates[stick.cause], left = left + taken, left + (taken - odds)
            log_rates[pool.sticks[-1].cause] = left
        return log_rates, values
