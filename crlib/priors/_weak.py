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
    A cause's :math:`\log H` at its typical age at failure, in an average unit 10
    The log of a positive shape, or of a load factor                           2
    The log of one stage's free load factor                                    5
    The inverse sinh of a Gompertz shape times the greatest age                3
    An effect on the hazard, times its term's standard deviation               10
    An effect on time, times its term's standard deviation                     5
    ========================================================================== ==================

    A posterior's ``notes`` give these in the data's own terms. Where a cause or a group has no
    failures, the prior alone says how low its hazard may be.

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
