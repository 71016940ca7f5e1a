"""Importance sampling from gammas: Algorithm 2 of Zuo, Wang and Lio (2023)."""

from dataclasses import replace

import numpy as np

from crlib._errors import EstimationError
from crlib._logspace import quiet
from crlib.inference.bayes._posterior_map import PosteriorMap
from crlib.inference.samplers._draws import Run


@quiet
def importance(exact: PosteriorMap, size: int, rng: np.random.Generator) -> Run:
    """Draw each rate from Gamma(n_k + ½, B), and weight by posterior over proposal."""
    likelihood, layout = exact.likelihood, exact.likelihood.layout
    if not layout.has_shares or layout.blocks[0].family.free_shape:
        raise EstimationError(
            "This importance sampler proposes gamma rates, so it needs a known shape and hazards "
            "that are multiples of one another. Use metropolis() or draws()."
        )
    log_exposure = exact.blocks[0].log_exposure([])
    seen = np.array(likelihood.failures)[:, None]
    a = seen + 0.5 + likelihood.masked * (seen + 0.5) / np.sum(seen + 0.5)
    log_gammas = np.log(rng.gamma(a, size=(len(a), size)))
    point = exact.point({exact.size - 1: rng.logistic(size=size)})
    point = replace(point, log_rates=tuple(log_gammas - log_exposure))
    point = point.map(lambda x: np.broadcast_to(x, size))
    lifetimes = replace(point, removal_logit=None)
    # The likelihood's exp(−B Σ rate) cancels with the proposal's.
    log_weights = (
        exact.joint.log_density(lifetimes)
        + likelihood.masked * point.block_rate(0)
        + ((seen - a + 1) * log_gammas).sum(axis=0)
    )
    return Run(point, "Importance sampling", log_weights=log_weights)
