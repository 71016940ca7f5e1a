"""E-Bayes: gamma posteriors, averaged over a hyperprior."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from crlib import _checks, _rules
from crlib._errors import EstimationError
from crlib._typing import Array, Number
from crlib.models._layout import Layout
from crlib.priors._base import Prior, by_cause
from crlib.priors._joint import BlockPrior, Pool
from crlib.priors._laws import Law

_HYPERPRIORS = ("uniform", "increasing", "decreasing")


@dataclass(frozen=True)
class GammaFamily(Law):
    """Every Gamma(a, b) with a uniform on (0, 1), and b on (0, c) under a hyperprior."""

    c: float
    hyperprior: str

    @property
    def _range(self) -> tuple[float, float]:
        return 0.0, np.inf

    def _kernel(self, x: Array) -> NoReturn:
        raise EstimationError(
            "E-Bayes averages posteriors, not priors, so it has no prior density and cannot be "
            "sampled by a chain or approximated. Its own summaries and draws are exact, but need "
            "exact ages with no cutoffs."
        )

    def nodes(
        self, exposure: Number, failures: Number, order: int = 16
    ) -> tuple[Array, Array, Array]:
        """Return a + failures, b + exposure and weights, as a quadrature rule for the hyperprior.

        The last two axes are those of a and b, which get at least ``order`` nodes each.

        The closed forms of Zuo et al. subtract nearly equal numbers when c is much smaller than
        the exposure. A sum of positive terms cannot, and nodes even in log(b + exposure) serve
        as well when c is much larger.
        """
        exposure, failures = (np.asarray(x)[..., None, None] for x in (exposure, failures))
        span = np.log1p(self.c / exposure)
        extra = np.max(2 * span * np.sqrt(failures + 4))  # each gamma is 1/√n wide
        (a, a_weights), (u, weights) = (
            _rules.legendre(order),
            _rules.legendre(int(min(order + extra, 1000))),
        )
        fraction = np.expm1(span * u) / np.expm1(span)
        tilt = {"uniform": 1.0, "increasing": fraction, "decreasing": 1 - fraction}[self.hyperprior]
        weights = a_weights[:, None] * weights * np.exp(span * u) * tilt
        total = weights.sum(axis=(-2, -1), keepdims=True)
        return a[:, None] + failures, exposure * np.exp(span * u), weights / total


class _EBayes(Prior):
    def __init__(self, c: float | Mapping[Any, float], hyperprior: str) -> None:
        for bound in c.values() if isinstance(c, Mapping) else [c]:
            _checks.positive(bound, "c")
        self._c, self._hyperprior = c, _checks.choice(hyperprior, "hyperprior", _HYPERPRIORS)
        super().__init__(f"e_bayes({c!r}, {hyperprior!r}", {})

    def _block(self, layout: Layout, b: int, notes: list[str]) -> BlockPrior:
        block = layout.blocks[b]
        if (
            block.family.free_shape
            or not block.family.proportional
            or layout.load_sharing
            or layout.design
        ):
            raise EstimationError(
                "E-Bayes needs each rate's posterior to be a gamma, so the rates must be the only "
                "unknowns and must multiply the hazard. Use cr.Exponential(), or fix the shape."
            )
        bounds = by_cause(self._c, layout, "c")
        return BlockPrior(
            tuple(Pool.alone(k, GammaFamily(bounds[k], self._hyperprior)) for k in block.members)
        )


def e_bayes(c: float | Mapping[Any, float], hyperprior: str = "uniform") -> Prior:
    r"""Return the E-Bayes rule of Zuo, Wang and Lio (2023, section 4.2).

    Each rate has a :math:`\text{Gamma}(a, b)` prior, and its posterior is then averaged over
    :math:`a`, uniform on :math:`(0, 1)`, and :math:`b`, whose ``hyperprior`` :math:`\pi(b)` is on
    :math:`(0, c)`. The data do not reweight :math:`a` and :math:`b`, so this is not a hierarchical
    model. The mixture's ``mean`` is the E-Bayes estimate. For :math:`n_k` failures and exposure
    :math:`B`, it is

    .. math::

        \int_0^c \int_0^1 \frac{n_k + a}{B + b}\,\pi(b)\,da\,db,

    which under the uniform hyperprior comes to

    .. math::

        \frac{n_k + \tfrac12}{c} \log\left(1 + \frac{c}{B}\right).

    ``e_risk`` is the E-posterior risk. Intervals and other losses apply to the mixture.

    Parameters
    ----------
    c : float, or a mapping by cause
        The upper limit of :math:`b`, in units of exposure.
    hyperprior : {"uniform", "increasing", "decreasing"}
        The density of :math:`b`: :math:`1/c`, :math:`2b/c^2` or :math:`2(c - b)/c^2`.
        These are the paper's :math:`\pi_1`, :math:`\pi_2` and :math:`\pi_3`.

    Examples
    --------
    >>> import crlib as cr
    >>> data = cr.LifeData([1, 2, 3, 4], ["a", "a", "b", "both"])
    >>> post = cr.MarshallOlkin(cr.Exponential()).posterior(data, cr.priors.e_bayes(2))
    >>> round(post.mean("rate[a]"), 6), round(post.e_risk("rate[a]"), 6)
    (0.227902, 0.020833)
    """
    return _EBayes(c, hyperprior)
