"""A proper prior that is free of units, for posteriors that must be sampled."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from crlib.models._layout import Layout
from crlib.models._params import flatten
from crlib.priors._base import Prior
from crlib.priors._joint import BlockPrior


class _Weak(Prior):
    _sets_rates = _is_weak = True

    def _block(self, layout: Layout, b: int, notes: list[str]) -> BlockPrior:
        return BlockPrior(())


def weak(laws: Mapping[str, Any] | None = None, /, **named: Any) -> Prior:
    r"""Return the default prior where there are inspections, cutoffs, covariates or free factors.

    Sampling cannot show that a posterior is proper, so this prior is proper itself. It takes its
    scale from the data, and so is the same in any unit of time or of a covariate. These are
    independent and normal, with mean 0:

    ========================================================================== ==================
    What                                                                       Standard deviation
    ========================================================================== ==================
    A cause's :math:`\log H` at its failures' typical age and mean terms       10
    The log of a positive shape, or of a load factor                           2
    The log of one stage's free load factor                                    5
    The inverse sinh of a Gompertz shape times the greatest age                3
    The effect on the hazard of each of the standardised, uncorrelated terms   10
    The effect on time of each of them                                         5
    ========================================================================== ==================

    So a cause's effects have Zellner's g-prior. If :math:`\Sigma` is the covariance of its terms
    over the units, and :math:`s` is 10 or 5, then

    .. math::

        \beta \sim N(0,\ s^2\,\Sigma^{-1}).

    This is the same prior however the terms are centred, scaled or combined, and whichever level of
    a category is the reference. If some effects have laws of their own, the others have this prior
    conditionally on those. A term may be constant, or collinear with others, if its effect has a
    proper law: a test at one temperature needs a prior for the activation energy.

    A posterior's ``notes`` give these numbers in the data's own terms, and say if the effects are
    too large for this prior. Where a cause or a group has no failures, the prior alone says how low
    its hazard may be. A Weibull's two kinds of ``effect`` have one likelihood but different priors,
    which matters if there are few failures for each term.

    Parameters
    ----------
    laws : mapping, optional
        Your own prior for any parameter, by name, such as ``{"effect[arc, volts]": Normal(2, 1)}``.
    **named
        The same as keywords. ``shape=``, ``rate=`` and ``effect=`` each cover every parameter of
        that kind, or take a mapping by cause; for effects, by cause and then by term.

    Examples
    --------
    >>> import crlib as cr
    >>> found = ["crack", "crack", "censored"]
    >>> data = cr.LifeData([2, 4, 4], found, count=[9, 21, 70], after=[0, 2, None])
    >>> prior = cr.priors.weak(shape=cr.priors.Gamma(20, 10))
    >>> round(cr.IndependentRisks(cr.Weibull()).posterior(data, prior).mean(cr.Survival(4)), 1)
    0.7
    """
    return _Weak("weak(", flatten(laws, named))
