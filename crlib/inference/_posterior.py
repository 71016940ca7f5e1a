"""The posterior: exact where it can be, with the papers' approximations beside it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from crlib import _checks
from crlib._errors import EstimationError
from crlib._logspace import quiet
from crlib._typing import Seed
from crlib.data import LifeData
from crlib.data._causes import CENSORED, MASKED
from crlib.inference.bayes._e_risk import e_risk
from crlib.inference.bayes._engine import Engine
from crlib.inference.bayes._exact import ExactPosterior, can_be_exact
from crlib.inference.bayes._lindley import approximate
from crlib.inference.bayes._losses import Loss, Rule
from crlib.inference.bayes._posterior_map import PosteriorMap
from crlib.inference.bayes._sampled import SampledPosterior
from crlib.inference.bayes._summaries import Summaries, as_frame
from crlib.inference.likelihood._fit import fit, maximum_of
from crlib.inference.likelihood._maximum import Maximum
from crlib.inference.likelihood._obstacles import of_stages
from crlib.inference.likelihood._search import refuse_incomputable
from crlib.inference.samplers._draws import Draws, Run, checked
from crlib.inference.samplers._gibbs import gibbs
from crlib.inference.samplers._importance import importance
from crlib.inference.samplers._metropolis import metropolis, metropolis_in_coordinates
from crlib.inference.samplers._schedule import Schedule
from crlib.models._block_likelihood import BlockLikelihood
from crlib.models._distribution import Distribution, Wanted, describe_unit, unit_of
from crlib.models._names import origin_notes
from crlib.models._point import Point
from crlib.models._samples import Likelihood
from crlib.models._structures import Structure, likelihood_for
from crlib.priors import Prior, vague, weak
from crlib.priors._base import lay

if TYPE_CHECKING:
    import pandas as pd


class Posterior(Summaries):
    r"""What the data and a prior say about the parameters.

    ``model.posterior`` makes one. With exact ages and no covariates or free load factors, summaries
    come from quadrature. Otherwise, and where masked failures tie together rates with separate
    priors, they come from importance sampling on fixed points, and `notes` gives the accuracy: the
    effective size, and the Pareto :math:`\hat k` of Vehtari et al. (2024). Either way they need no
    seed.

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
    def __init__(self, model: Structure, data: LifeData, prior: Prior | None) -> None:
        if not isinstance(prior, Prior | None):
            raise TypeError(
                "prior must be one of cr.priors, with brackets, such as cr.priors.jeffreys() or "
                f"cr.priors.independent(rate=cr.priors.Gamma(2, 1)), not {prior!r}."
            )
        likelihood = likelihood_for(model, data, allow_collinear=True)
        prior = prior or (vague() if can_be_exact(likelihood) else weak())
        joint = lay(prior, likelihood.layout, bool(sum(likelihood.removal_trials())))
        # The check needs no covariates, and these may be collinear.
        refuse_incomputable(Likelihood(replace(likelihood.layout, design=None), likelihood.records))
        if isinstance(likelihood, BlockLikelihood) and can_be_exact(likelihood, joint):
            engine: Engine = ExactPosterior(likelihood, joint)
        else:
            engine = SampledPosterior(likelihood, prior)
        super().__init__(engine, Distribution(model, engine.centre), data)
        self._model, self._prior = model, prior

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
        likelihood, joint = self._engine.likelihood, self._engine.joint
        records, notes = likelihood.records, list(joint.notes)
        partial = records.entry.any() or np.isin(records.code, [CENSORED, MASKED]).any()
        if joint.from_complete_samples and (
            partial or not records.exact or joint.layout.load_sharing
        ):
            notes.append(
                "This prior was derived for complete samples, and these data are censored, "
                "truncated or masked. The posterior is proper, but may not match coverage as well."
            )
        if any(where[0] for where, _ in of_stages(likelihood)):
            notes.append(
                "These data cannot settle the shape or one of the load factors, so the prior "
                "decides it, however weak that is. The error from model.fit(data) says why."
            )
        return (*notes, *self._engine.notes, *origin_notes(joint.layout, unit_of(self._centre)))

    def _exact(self, method: str) -> PosteriorMap:
        if not isinstance(self._engine, ExactPosterior):
            raise EstimationError(
                f"{method} builds on the closed forms of exact ages with no covariates, which this "
                "model, data or prior lacks. Use the posterior's own summaries, draws() or "
                "metropolis()."
            )
        return self._engine.map

    def _draw(self, size: int, rng: Seed) -> Point:
        return self._engine.draw(_checks.whole(size, "size"), np.random.default_rng(rng))

    def _draws(self, run: Run) -> Draws:
        return Draws(self._engine, self._centre, self._data, run)

    def sample(self, size: int, *, rng: Seed = None) -> pd.DataFrame:
        """Return ``size`` independent draws, with a column for each parameter."""
        return as_frame(self._draw(size, rng))

    def draws(self, size: int = 10_000, *, rng: Seed = None) -> Draws:
        """Return the draws of `sample`, with methods to summarise any quantity from them."""
        return self._draws(Run(self._draw(size, rng), "Independent sampling"))

    @quiet
    def e_risk(self, quantity: Wanted) -> float:
        """Return the E-posterior risk of a rate, a `Hazard` or a `Survival`.

        It is the posterior variance, averaged over the hyperprior of `crlib.priors.e_bayes`
        (Zuo, Wang and Lio 2023, section 4.2).
        """
        return e_risk(self._exact("The E-posterior risk"), self._resolve(quantity))

    @cached_property
    def _maximum(self) -> Maximum:
        return maximum_of(fit(self._model, self._data))

    @quiet
    def lindley(self, quantity: Wanted, loss: str | Loss = "squared") -> float:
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
        joint = self._exact("This form of Lindley's approximation").joint
        self.estimate(quantity, loss)
        return approximate(self._maximum, joint, self._resolve(quantity), Rule(loss))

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
        return checked(
            self._draws(
                gibbs(self._exact("The Gibbs sampler"), schedule, start, np.random.default_rng(rng))
            )
        )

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
            A sampled posterior moves uncorrelated combinations instead, and takes no ``steps``.
        """
        schedule, generator = (
            Schedule.checked(size, burn_in, thin, chains),
            np.random.default_rng(rng),
        )
        if isinstance(self._engine, SampledPosterior):
            run = metropolis_in_coordinates(self._engine, schedule, start, steps, generator)
        else:
            run = metropolis(self._exact("Metropolis"), schedule, start, steps, generator)
        return checked(self._draws(run))

    def importance(self, size: int = 10_000, *, rng: Seed = None) -> Draws:
        r"""Return weighted draws by Algorithm 2 of Zuo, Wang and Lio (2023), for a known shape.

        Each rate is proposed from :math:`\text{Gamma}(n_k + \tfrac12, B)`, for :math:`n_k` failures
        and exposure :math:`B`. Under `crlib.priors.matching` the weight is then
        :math:`1/\sqrt{\lambda}`, where :math:`\lambda` is the total rate. It warns if the weights
        leave an effective sample size under 400.
        """
        size = _checks.whole(size, "size")
        return checked(
            self._draws(
                importance(self._exact("This importance sampler"), size, np.random.default_rng(rng))
            )
        )

    def _title(self) -> str:
        return (
            f"Posterior of {self._model!r} from {self._data.units:,} units under {self._prior!r}"
            f"{describe_unit(self._centre)}, with 95% equal-tailed intervals"
        )
