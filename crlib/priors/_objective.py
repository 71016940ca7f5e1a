"""Jeffreys and reference priors, as `crlib.symbolic` derives them for complete samples.

The information splits into a part for shape and total rate and a multinomial part for the
shares. So the prior is a product, and each factor depends only on the order within its own part.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import scipy

from crlib import _rules
from crlib._errors import EstimationError
from crlib._typing import Array
from crlib.baselines import Gompertz, Lindley, Weibull
from crlib.models._layout import Layout
from crlib.priors._base import Prior
from crlib.priors._joint import BlockPrior, Pool, Stick
from crlib.priors._laws import Gamma

_WAY_OUT = "Use cr.priors.vague(), or give the shape a prior of its own with shape=."


def weibull_tilt(log_rate: Array, shape: Array) -> Array:
    """Return log k(λ)^(−½), with k(λ) = π²/6 + (1 − γ − log λ)² (Xu and Zhou 2017, section 3.2)."""
    return np.asarray(-np.log(np.pi**2 / 6 + (1 - np.euler_gamma - log_rate) ** 2) / 2)


def _lindley_tilt(log_rate: Array, shape: Array) -> Array:
    """Return the log of θ √I(θ), where I(θ) = 2/θ² − 1/(1 + θ)²."""
    return np.asarray(np.log(2 - scipy.special.expit(log_rate) ** 2) / 2)


@functools.cache
def _gompertz_spread() -> Callable[[Array], Array]:
    """Return log sd(shape · T) as a function of log(rate/shape), by quadrature."""
    ratio, (clock, log_weights) = np.linspace(-40, 40, 801), _rules.exponential(0.2, -36, 4)
    weights = np.exp(log_weights)
    ages = np.logaddexp(0, clock - ratio[:, None])
    spread = (ages - (ages @ weights)[:, None]) ** 2 @ weights
    return scipy.interpolate.CubicSpline(ratio, np.log(spread) / 2)


def _gompertz_tilt(log_rate: Array, shape: Array) -> Array:
    """Return the log of shape · sd(T), since the determinant of the information is Var(T)/rate²."""
    ratio = log_rate - np.log(shape)
    return np.asarray(_gompertz_spread()(np.clip(ratio, -40, 40)) - np.maximum(ratio - 40, 0))


class _Reference(Prior):
    _from_complete_samples = True

    def __init__(self, name: str, groups: Sequence[Any], laws: Mapping[str, Any]) -> None:
        self._rank: dict[str, int] = {}
        for rank, group in enumerate(groups):
            names = (
                [group]
                if isinstance(group, str) or not isinstance(group, Iterable)
                else list(group)
            )
            if not names or not all(isinstance(each, str) for each in names):
                raise TypeError(
                    f"A group is a parameter's name or a tuple of names, not {group!r}."
                )
            for each in names:
                if each in self._rank:
                    raise ValueError(f"{each} is listed twice.")
                self._rank[each] = rank
        self._last = len(groups)
        super().__init__(f"{name}({', '.join(map(repr, groups))}", laws)

    def _order(self, name: str) -> int:
        return self._rank.get(name, self._last)

    def _check_names(self, layout: Layout) -> None:
        known = [name for name in layout.free_names if self._law(name) is None]
        if layout.has_shares and len(layout.causes) > 1:
            known = [name for name in known if name not in layout.rate_names]
            known += [f"share[{cause}]" for cause in layout.causes]
        known += ["total_rate"] * layout.has_shares
        if unknown := [name for name in self._rank if name not in [*known, "removal_probability"]]:
            raise EstimationError(
                f"{self!r} cannot rank {unknown} in this model. Order these: {known}."
            )

    def _block(self, layout: Layout, b: int, notes: list[str]) -> BlockPrior:
        if layout.design is not None:
            raise EstimationError(
                f"{self!r} was derived for units that are alike, and this model has covariates. "
                "Use cr.priors.weak() or cr.priors.vague()."
            )
        self._check_names(layout)
        block = layout.blocks[b]
        baseline, shape = block.baseline, block.shape_name
        if len(layout.blocks) > 1 or layout.load_sharing:
            notes.append(
                "Each baseline has the prior that it would have alone, with no other risk or load."
            )
        pools = (Pool(Gamma(0, 0), self._sticks(layout, block.members)),)
        if type(baseline) is Lindley:
            return BlockPrior(pools, tilt=_lindley_tilt)
        if block.family.proportional and not (block.family.free_shape and self._law(shape) is None):
            return BlockPrior(pools)

        rate = self._order("total_rate")
        if len(block.members) == 1:
            rate = min(rate, self._order(layout.rate_names[block.members[0]]))
        if type(baseline) is Weibull:
            rate_first = rate < self._order(shape)
            if rate_first:
                notes.append(
                    "With the rate ranked before the shape, the prior depends on the unit of time."
                )
            return BlockPrior(pools, {shape: Gamma(0, 0)}, weibull_tilt if rate_first else None)
        if type(baseline) is Gompertz and rate == self._order(shape):
            notes.append(f"Complete samples need a positive {shape}, so the prior allows no other.")
            return BlockPrior(pools, {shape: Gamma(0, 0)}, _gompertz_tilt)
        raise EstimationError(
            f"No closed form of {self!r} is known here for {baseline!r}. {_WAY_OUT}"
        )

    def _sticks(self, layout: Layout, members: Sequence[int]) -> tuple[Stick, ...]:
        """Return the shares: each group splits what is left as a Dirichlet(½, ..., ½)."""
        position = {name: i for i, name in enumerate(self._rank)}
        names = {k: f"share[{layout.causes[k]}]" for k in members}
        *free, last = sorted(members, key=lambda k: position.get(names[k], len(position)))
        ranks = [self._order(names[k]) for k in free]
        sticks = [Stick(k, 0.5, ranks[i:].count(ranks[i]) / 2) for i, k in enumerate(free)]
        return (*sticks, Stick(last, 0.5, 0.0))


def jeffreys(**laws: Any) -> Prior:
    r"""Return Jeffreys' prior: the root of the determinant of a complete sample's information.

    With a known shape, :math:`\sqrt{\det I(\theta)}` gives the total rate :math:`\lambda` and the
    shares :math:`p_k` the prior

    .. math::

        \pi(\lambda, p) \propto \frac{1}{\lambda} \prod_k p_k^{-1/2},

    which is :math:`\pi_2` of Wu et al. (2022). For a Weibull of unknown shape :math:`\alpha`,
    multiply it by :math:`1/\alpha` (:math:`\omega_1` of Xu and Zhou 2017). For a Gompertz of
    unknown positive shape, multiply it by the standard deviation of the lifetime. A Lindley rate
    has instead

    .. math::

        \pi(\lambda) \propto \sqrt{\frac{2}{\lambda^2} - \frac{1}{(1 + \lambda)^2}}.

    With censoring, truncation, separate baselines or load sharing the information is different. The
    same formula is then used, and the posterior's ``notes`` say so.

    Parameters
    ----------
    **laws
        Priors for ``shape``, ``load_factor`` or ``removal_probability``. The rates then have
        Jeffreys' prior for a known shape.
    """
    return _Reference("jeffreys", (), laws)


def reference(*groups: str | Sequence[str], **laws: Any) -> Prior:
    r"""Return the Berger–Bernardo reference prior for an order of interest.

    Under a Weibull baseline, the shape :math:`\alpha` and the total rate :math:`\lambda` have the
    prior :math:`1/(\alpha\lambda)`, unless :math:`\lambda` comes strictly before :math:`\alpha`.
    Then, with :math:`\gamma_E` for Euler's constant,

    .. math::

        \begin{aligned}
        \pi(\alpha, \lambda) &\propto \frac{1}{\alpha\lambda\sqrt{\kappa(\lambda)}}, \\
        \kappa(\lambda) &= \frac{\pi^2}{6} + (1 - \gamma_E - \log\lambda)^2.
        \end{aligned}

    Each group of shares divides what the earlier groups left as a Dirichlet with every number
    :math:`1/2`. So of three shares, :math:`p_1` ranked before :math:`p_2` gives

    .. math::

        \pi(p_1, p_2) \propto \frac{1}{\sqrt{p_1 (1 - p_1)\,p_2 (1 - p_1 - p_2)}}.

    These priors include :math:`\omega_1` to :math:`\omega_4` of Xu and Zhou (2017) and, with a
    known shape, :math:`\pi_2` to :math:`\pi_4` of Wu et al. (2022). What `jeffreys` says of
    incomplete samples holds here too.

    Parameters
    ----------
    *groups : str, or tuple of str
        Parameters from most to least interesting; a tuple is a group of equal interest. Those
        not named form a last group. The shares add up to 1, so the last one does not count.
    **laws
        As for `jeffreys`.

    Examples
    --------
    >>> import crlib as cr
    >>> prior = cr.priors.reference("shape", "total_rate", "share[treated]", "share[untreated]")
    >>> post = cr.MarshallOlkin(cr.Weibull()).posterior(cr.datasets.retinopathy(), prior)
    >>> round(post.mean("shape"), 4), round(post.mean("share[treated]"), 4)
    (1.5546, 0.3958)
    """
    if not groups:
        raise ValueError("Name at least one parameter of interest, as in reference('shape').")
    return _Reference("reference", groups, laws)
