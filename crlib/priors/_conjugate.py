"""Priors made of gamma and Dirichlet distributions, and their improper limits."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from crlib import _checks
from crlib._errors import EstimationError
from crlib.models._layout import Layout
from crlib.models._params import flatten
from crlib.priors._base import Prior, by_cause, need_shares
from crlib.priors._joint import BlockPrior, Pool, dirichlet
from crlib.priors._laws import Gamma


def halves(layout: Layout, b: int, total: Gamma) -> tuple[Pool, ...]:
    """Return this prior for a block's total rate, with Dirichlet(½, ..., ½) shares."""
    members = layout.blocks[b].members
    return (Pool(total, dirichlet(members, [0.5] * len(members))),)


class _Vague(Prior):
    def _block(self, layout: Layout, b: int, notes: list[str]) -> BlockPrior:
        block = layout.blocks[b]
        if block.family.proportional and layout.design is None:
            return BlockPrior(halves(layout, b, Gamma(0, 0)))
        return BlockPrior(tuple(Pool.alone(k, Gamma(0, 0)) for k in block.members))


def vague(**laws: Any) -> Prior:
    r"""Return the default prior of an exact posterior. It suits every model, and is free of units.

    Each rate :math:`\lambda` has density :math:`1/\lambda`. Where causes share a shape, that is the
    total rate, and the shares :math:`p_k` are Dirichlet with every number :math:`1/2`:

    .. math::

        \pi(\lambda, p) \propto \frac{1}{\lambda} \prod_k p_k^{-1/2}.

    A positive shape :math:`\alpha` has density :math:`1/\alpha`, and a load factor :math:`\phi` has
    :math:`1/\phi`. A Gompertz shape is flat over both signs, and a removal probability is uniform.
    With effects on time, it is the shape of a unit with the failures' mean terms that is flat.

    For Marshall–Olkin models with a Weibull or a known shape this is Jeffreys' prior for a complete
    sample. For Lindley risks it is the non-informative prior of Nie and Gui (2019). It is improper,
    so ``posterior`` checks that the posterior is not. Effects of covariates have the `weak` prior.

    Parameters
    ----------
    **laws
        Other priors for ``shape``, ``load_factor``, ``effect`` or ``removal_probability``.
    """
    return _Vague("vague(", laws)


class _Independent(Prior):
    _sets_rates = True

    def _block(self, layout: Layout, b: int, notes: list[str]) -> BlockPrior:
        block, pools = layout.blocks[b], []
        for k in block.members:
            name = layout.rate_names[k]
            if (law := self._law(name)) is None:
                raise ValueError(
                    f"{name} has no prior. Give one, as in rate=cr.priors.Gamma(2, 1)."
                )
            if block.family.proportional and not isinstance(law, Gamma):
                raise EstimationError(
                    f"{name} multiplies the hazard, so it takes a cr.priors.Gamma prior, "
                    f"not {law!r}."
                )
            pools.append(Pool.alone(k, law))
        gammas = [pool.law for pool in pools if isinstance(pool.law, Gamma)]
        if len(gammas) > 1 and len({law.b for law in gammas}) == 1:
            # Gammas with one b are a gamma total with Dirichlet shares, even under masking.
            weights = [law.a for law in gammas]
            pools = [Pool(Gamma(sum(weights), gammas[0].b), dirichlet(block.members, weights))]
        return BlockPrior(tuple(pools))


def independent(laws: Mapping[str, Any] | None = None, /, **named: Any) -> Prior:
    r"""Return a prior under which the parameters are independent.

    Each rate, shape or other parameter :math:`\theta_j` has the prior :math:`\pi_j` that you give
    it:

    .. math::

        \pi(\theta) = \prod_j \pi_j(\theta_j).

    This is the prior of Zuo, Wang and Lio (2023, eq. 13), of Nie and Gui (2019, section 2.2) and of
    Tsai, Xin and Kao (2021, eq. 10).

    Parameters
    ----------
    laws : mapping, optional
        A prior for each parameter, by name, such as ``{"rate[seal]": Gamma(2, 1)}``.
    **named
        The same as keywords. ``rate=`` covers every cause, or takes a mapping by cause; so does
        ``shape=``. Every rate needs a prior. Any other parameter that has none is treated as in
        `vague`, and the posterior's ``notes`` say so.

    Examples
    --------
    >>> import crlib as cr
    >>> from crlib.priors import Gamma
    >>> data = cr.LifeData([1, 2, 3, 4], ["a", "a", "b", "both"])
    >>> rates = {"a": Gamma(2, 6), "b": Gamma(1, 1), "both": Gamma(1, 1)}
    >>> prior = cr.priors.independent(rate=rates)
    >>> round(cr.MarshallOlkin(cr.Exponential()).posterior(data, prior).mean("rate[a]"), 8)
    0.25
    """
    return _Independent("independent(", flatten(laws, named))


class _GammaDirichlet(Prior):
    def __init__(self, total: Gamma, concentration: Any, laws: Mapping[str, Any]) -> None:
        each = concentration.values() if isinstance(concentration, Mapping) else [concentration]
        for weight in each:
            _checks.positive(weight, "concentration", zero=True)
        super().__init__(f"gamma_dirichlet({total.a:g}, {total.b:g}, {concentration!r}", laws)
        self._total, self._concentration = total, concentration

    def _block(self, layout: Layout, b: int, notes: list[str]) -> BlockPrior:
        need_shares(self, layout)
        weights = by_cause(self._concentration, layout, "concentration")
        return BlockPrior((Pool(self._total, dirichlet(layout.blocks[b].members, weights)),))


def gamma_dirichlet(
    a: float, b: float, concentration: float | Mapping[Any, float], **laws: Any
) -> Prior:
    r"""Return the conjugate prior of Wu et al. (2022, eq. 15).

    The total rate :math:`\lambda` is :math:`\text{Gamma}(a, b)`. Independently of it, the shares
    :math:`p_k` are Dirichlet, with ``concentration`` :math:`c_k` for cause :math:`k`:

    .. math::

        \pi(\lambda, p) \propto \lambda^{a - 1} e^{-b\lambda} \prod_k p_k^{c_k - 1}.

    With a known shape, exposure :math:`B` and :math:`m` failures, of which :math:`n_k` are known to
    be from cause :math:`k`, the posterior mean of that cause's rate is

    .. math::

        \frac{m + a}{B + b} \cdot \frac{n_k + c_k}{\sum_j (n_j + c_j)}.

    Parameters
    ----------
    a, b : float
    concentration : float, or a mapping by cause
    **laws
        As for `vague`.
    """
    return _GammaDirichlet(Gamma(a, b), concentration, laws)


class _Matching(Prior):
    _from_complete_samples = True

    def _block(self, layout: Layout, b: int, notes: list[str]) -> BlockPrior:
        need_shares(self, layout)
        size = len(layout.causes)
        if size != 3 or layout.blocks[b].family.free_shape:
            notes.append("The matching prior was derived for three rates and a known shape.")
        return BlockPrior(halves(layout, b, Gamma((size - 1) / 2, 0)))


def matching(**laws: Any) -> Prior:
    r"""Return the probability-matching prior used by Zuo, Wang and Lio (2023, eq. 34).

    It comes from Guan, Tang and Xu (2013). For the rates :math:`\lambda_1` and :math:`\lambda_2` of
    two causes, :math:`\lambda_0` of ``"both"``, and their total :math:`\lambda`,

    .. math::

        \pi(\lambda_1, \lambda_2, \lambda_0) \propto
        \frac{1}{\sqrt{\lambda_1 \lambda_2 \lambda_0\,\lambda}}.

    With a known shape, exposure :math:`B` and :math:`m` failures, the total rate's posterior is
    :math:`\text{Gamma}(m + 1, B)`. That of the shares is Dirichlet with numbers
    :math:`n_k + \tfrac12`, for :math:`n_k` failures from cause :math:`k`. With other numbers of
    causes, the prior has every rate and their total under the root.

    Parameters
    ----------
    **laws
        As for `vague`.
    """
    return _Matching("matching(", laws)
