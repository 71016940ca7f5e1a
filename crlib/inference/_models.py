"""The three models, with the two ways to learn their parameters."""

from __future__ import annotations

from crlib.data import LifeData
from crlib.inference._posterior import Posterior
from crlib.inference.likelihood._fit import Fit, fit
from crlib.models._structures import CommonShock, SeparateRisks, SharedLoad, Structure
from crlib.priors import Prior, vague


class Model(Structure):
    """What the three models have in common."""

    def fit(self, data: LifeData) -> Fit:
        r"""Return the maximum-likelihood fit.

        The estimate :math:`\hat\theta` maximises the log-likelihood :math:`\ell(\theta)` of
        `Distribution.log_likelihood`.

        Raises
        ------
        EstimationError
            If the likelihood has no maximum, or the model cannot have produced the data.
        """
        return fit(self, data)

    def posterior(self, data: LifeData, prior: Prior | None = None) -> Posterior:
        r"""Return the exact posterior, by default under `crlib.priors.vague`.

        For the likelihood :math:`L(\theta)` of ``data`` and the ``prior`` :math:`\pi(\theta)`, it
        is

        .. math::

            \pi(\theta \mid \text{data}) \propto L(\theta)\,\pi(\theta).

        Raises
        ------
        EstimationError
            If the posterior is improper, or the prior has no meaning for this model.
        """
        return Posterior(self, data, vague() if prior is None else prior)


class MarshallOlkin(CommonShock, Model):
    r"""Causes made dependent by a common shock (Marshall and Olkin 1967).

    Each cause has a shock of its own, and one more shock, ``"both"``, brings on all of them at
    once. The shocks share the baseline's shape. If :math:`g(t)` is the baseline's hazard at rate 1,
    and :math:`G(t)` its integral, then cause :math:`k` has hazard :math:`h_k` and the unit has
    survival :math:`S`:

    .. math::

        \begin{aligned}
        h_k(t) &= \lambda_k\,g(t), \\
        S(t) &= e^{-\lambda G(t)}.
        \end{aligned}

    The parameters are ``shape``; the rates :math:`\lambda_k`, named ``rate[<cause>]``; their sum
    :math:`\lambda`, ``total_rate``; and the shares :math:`p_k = \lambda_k/\lambda`,
    ``share[<cause>]``. Lindley hazards are not multiples of one another, so that baseline has rates
    alone.

    Parameters
    ----------
    baseline : Baseline
        The Weibull gives the model of Xu and Zhou (2017), the Gompertz that of Wu et al. (2022),
        and the exponential that of Zuo, Wang and Lio (2023).

    Examples
    --------
    >>> import crlib as cr
    >>> fit = cr.MarshallOlkin(cr.Weibull()).fit(cr.datasets.retinopathy())
    >>> round(fit.params["total_rate"], 4), round(fit.params["share[both]"], 4)
    (0.4691, 0.1408)
    """


class IndependentRisks(SeparateRisks, Model):
    r"""Causes that act independently, each with a baseline of its own.

    Cause :math:`k` has the hazard :math:`h_k` and cumulative hazard :math:`H_k` of its baseline, at
    its own rate and shape. A unit fails when the first cause strikes, so

    .. math::

        \begin{aligned}
        h(t) &= \sum_k h_k(t), \\
        S(t) &= \prod_k e^{-H_k(t)}.
        \end{aligned}

    The parameters are ``rate[<cause>]`` and ``shape[<cause>]``, and ``removal_probability`` for a
    progressive test with binomial removals.

    Parameters
    ----------
    baseline : Baseline, or a mapping from each cause to one
        The Lindley gives the model of Nie and Gui (2019).

    Examples
    --------
    >>> import crlib as cr
    >>> model = cr.IndependentRisks({"wear": cr.Weibull(), "shock": cr.Exponential()})
    >>> fit = model.fit(cr.LifeData([1, 4, 5, 6, 4], ["shock", "wear", "wear", "wear", "shock"]))
    >>> round(fit.params["rate[shock]"], 6)
    0.1
    """


class LoadSharing(SharedLoad, Model):
    r"""Components that work harder as their neighbours fail: sequential order statistics.

    Let :math:`h(t)` be the baseline's hazard, :math:`\phi` the ``load_factor`` and :math:`t_j` the
    age at a system's failure number :math:`j`, with :math:`t_0 = 0`. Each surviving component has
    the hazard

    .. math::

        \phi^j\,h(t) \quad \text{for } t_{j-1} < t \le t_j.

    So the factor applies once even before the first failure. The parameters are ``shape``, ``rate``
    and ``load_factor``. Data come from `LifeData.sequential`.

    Parameters
    ----------
    baseline : Baseline
        The Gompertz gives the model of Tsai, Xin and Kao (2021).

    Examples
    --------
    >>> import crlib as cr
    >>> fit = cr.LoadSharing(cr.Exponential()).fit(cr.LifeData.sequential([2, 3], components=2))
    >>> round(fit.params["load_factor"], 6)
    4.0
    """
