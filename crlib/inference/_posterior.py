"""The posterior: exact by default, with the papers' approximations beside it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from crlib import _checks
from crlib._logspace import quiet
from crlib._typing import Seed
from crlib.data import LifeData
from crlib.data._causes import CENSORED, MASKED
from crlib.inference.bayes._e_risk import e_risk
from crlib.inference.bayes._lindley import approximate
from crlib.inference.bayes._losses import Loss, as_loss
from crlib.inference.bayes._marginal import Marginal
from crlib.inference.bayes._quadrature import Quadrature
from crlib.inference.bayes._reweight import Reweighted
from crlib.inference.bayes._sample import Sample
from crlib.inference.bayes._summaries import Summaries, as_frame
from crlib.inference.bayes._transport import Transport, evaluate
from crlib.inference.likelihood._fit import Fit, fit
from crlib.inference.samplers._draws import Draws
from crlib.inference.samplers._gibbs import gibbs
from crlib.inference.samplers._importance import importance
from crlib.inference.samplers._metropolis import metropolis
from crlib.inference.samplers._schedule import Schedule
from crlib.models._point import Point
from crlib.models._quantities import Quantity, resolve
from crlib.models._structures import Structure
from crlib.priors import Prior

if TYPE_CHECKING:
    import pandas as pd


class Posterior(Summaries):
    """What the data and a prior say about the parameters.

    ``model.posterior`` makes one. Summaries come from quadrature, so they involve no chance and
    need no seed. The exception is where masked failures tie together rates with separate priors;
    `notes` then gives the accuracy.

    Examples
    --------
    >>> import crlib as cr
    >>> post = cr.MarshallOlkin(cr.Weibull()).posterior(cr.datasets.retinopathy())
    >>> round(post.mean("shape"), 4), [round(end, 4) for end in post.interval("shape")]
    (1.5546, [1.2862, 1.8405])
    >>> post.sample(1000, rng=0).shape
    (1000, 8)
    """

    @quiet
    def __init__(self, model: Structure, data: LifeData, prior: Prior) -> None:
        if not isinstance(prior, Prior):
            raise TypeError(
                "prior must be one of cr.priors, with brackets, such as cr.priors.jeffreys() or "
                f"cr.priors.independent(rate=cr.priors.Gamma(2, 1)), not {prior!r}."
            )
        self._model, self._data, self._prior = model, data, prior
        likelihood = model._likelihood(data)
        joint = prior._lay(likelihood.layout, bool(sum(likelihood.removal_trials())))
        super().__init__(Transport(likelihood, joint))
        self._reweighted = Reweighted(self._transport) if self._transport.weighted else None

    @property
    def model(self) -> Structure:
        """The model."""
        return self._model

    @property
    def data(self) -> LifeData:
        """The data."""
        return self._data

    @property
    def prior(self) -> Prior:
        """The prior."""
        return self._prior

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting this posterior."""
        likelihood, notes = self._transport.likelihood, list(self._transport.joint.notes)
        partial = likelihood.truncated or np.isin(likelihood.records.code, [CENSORED, MASKED]).any()
        if self._prior._from_complete_samples and partial:
            notes.append(
                "This prior was derived for complete samples, and these data are censored, "
                "truncated or masked. The posterior is proper, but may not match coverage as well."
            )
        if self._reweighted is not None:
            error = self._reweighted.effective_size**-0.5
            notes.append(
                "Masked failures tie the causes together, so these summaries come from importance "
                f"sampling on fixed points. A mean is good to about {error:.3f} standard "
                "deviations."
            )
        return tuple(notes)

    def _make_marginal(self, quantity: Quantity) -> Marginal:
        if self._reweighted is None:
            return Quadrature(self._transport, quantity)
        y = evaluate(quantity._linked, self._reweighted.points)
        return Sample(quantity, y, self._reweighted.log_weights)

    @quiet
    def _draw(self, size: int, rng: Seed) -> Point:
        """Return independent draws."""
        size, generator = _checks.whole(size, "size"), np.random.default_rng(rng)
        return (self._reweighted or self._transport).draw(size, generator)

    def sample(self, size: int, *, rng: Seed = None) -> pd.DataFrame:
        """Return ``size`` independent draws, with a column for each parameter."""
        return as_frame(self._draw(size, rng))

    def draws(self, size: int = 10_000, *, rng: Seed = None) -> Draws:
        """Return the draws of `sample`, with methods to summarise any quantity from them."""
        return Draws(self._transport, self._draw(size, rng), "Independent sampling")

    @quiet
    def e_risk(self, quantity: str | Quantity) -> float:
        """Return the E-posterior risk of a rate, a `Hazard` or a `Survival`.

        It is the posterior variance, averaged over the hyperprior of `crlib.priors.e_bayes`
        (Zuo, Wang and Lio 2023, section 4.2).
        """
        return e_risk(self._transport, resolve(quantity, self._median))

    @cached_property
    def _fit(self) -> Fit:
        return fit(self._model, self._data)

    @quiet
    def lindley(self, quantity: str | Quantity, loss: str | Loss = "squared") -> float:
        r"""Return `estimate` by Lindley's (1980) approximation, as Nie and Gui (2019) do.

        The estimate needs the posterior mean of some function :math:`u(\theta)`, which is expanded
        about the maximum-likelihood estimate:

        .. math::

            \begin{aligned}
            E[u] \approx u &+ \frac12 \sum_{i,j} \bigl[u_{ij} + 2 u_i (\log\pi)_j\bigr] V_{ij} \\
            &+ \frac12 \sum_{i,j,k,l} \ell_{ijk}\,V_{ij}\,V_{kl}\,u_l.
            \end{aligned}

        Here :math:`\pi` is the prior, :math:`\ell` the log-likelihood and :math:`V` the inverse of
        the observed information. Subscripts on :math:`u`, :math:`\log\pi` and :math:`\ell` are
        derivatives. The error is of order :math:`1/n^2` for :math:`n` units. It is refused where
        the exact estimate does not exist, or the maximum is on a boundary.
        """
        wanted, rule = resolve(quantity, self._median), as_loss(loss)
        self.estimate(wanted, rule)
        return approximate(self._fit, self._transport.joint, wanted, rule)

    def gibbs(
        self,
        size: int = 2000,
        *,
        burn_in: int = 500,
        thin: int = 1,
        chains: int = 4,
        start: Mapping[str, Any] | None = None,
        rng: Seed = None,
    ) -> Draws:
        """Run the Gibbs sampler of Xu and Zhou (2017, section 5.2), for a Weibull baseline.

        Each sweep draws the shape by adaptive rejection, the total rate by rejection from a
        gamma, and the shares by a Metropolis–Hastings step from a Dirichlet.

        Parameters
        ----------
        size : int
            Number of draws kept from each chain.
        burn_in, thin : int
            Discard this many sweeps, and then keep one in every ``thin``.
        chains : int
        start : mapping, optional
            Parameters at which every chain begins, as for ``model.at``. By default the chains
            are scattered over the posterior.
        rng : int or numpy.random.Generator, optional

        Warns
        -----
        ConvergenceWarning
            If a parameter has an effective sample size under 400, or an R-hat over 1.01.
        """
        schedule = Schedule.checked(size, burn_in, thin, chains)
        return gibbs(self._transport, schedule, start, np.random.default_rng(rng))._checked()

    def metropolis(
        self,
        size: int = 4000,
        *,
        burn_in: int = 1000,
        thin: int = 1,
        chains: int = 16,
        start: Mapping[str, Any] | None = None,
        steps: Mapping[str, Any] | None = None,
        rng: Seed = None,
    ) -> Draws:
        """Run Metropolis–Hastings within Gibbs: Procedure 1 of Tsai, Xin and Kao (2021).

        Each sweep offers the load factor, each rate and each shape in turn a normal step. It
        works for every model. The chains run side by side, so many cost little more than one.

        Parameters
        ----------
        size, burn_in, thin, chains, start, rng
            As for `gibbs`, which also warns in the same way.
        steps : mapping, optional
            The standard deviation of the step, by parameter. Any other is tuned during burn-in.
        """
        schedule, generator = (
            Schedule.checked(size, burn_in, thin, chains),
            np.random.default_rng(rng),
        )
        return metropolis(self._transport, schedule, start, steps, generator)._checked()

    def importance(self, size: int = 10_000, *, rng: Seed = None) -> Draws:
        r"""Return weighted draws by Algorithm 2 of Zuo, Wang and Lio (2023), for a known shape.

        Each rate is proposed from :math:`\text{Gamma}(n_k + \tfrac12, B)`, for :math:`n_k` failures
        and exposure :math:`B`. Under `crlib.priors.matching` the weight is then
        :math:`1/\sqrt{\lambda}`, where :math:`\lambda` is the total rate. It warns if the weights
        leave an effective sample size under 400.
        """
        size = _checks.whole(size, "size")
        return importance(self._transport, size, np.random.default_rng(rng))._checked()

    def _title(self) -> str:
        return (
            f"Posterior of {self._model!r} from {self._data.units:,} units under {self._prior!r}, "
            "with 95% equal-tailed intervals"
        )
