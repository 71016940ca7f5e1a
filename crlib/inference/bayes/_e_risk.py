"""The E-posterior risk: the posterior variance, averaged over a hyperprior."""

import numpy as np

from crlib._errors import EstimationError
from crlib.inference.bayes._posterior_map import PosteriorMap
from crlib.models._estimands import Estimand, Parameter
from crlib.models._quantities import Derived, Hazard, Survival
from crlib.priors._e_bayes import GammaFamily


def e_risk(exact: PosteriorMap, quantity: Estimand) -> float:
    """Return the E-posterior risk under squared-error loss."""
    layout, rules = exact.likelihood.layout, {}
    for b, (block, prior) in enumerate(zip(exact.blocks, exact.joint.blocks, strict=True)):
        for pool, failures in zip(prior.pools, block.counts, strict=True):
            if not isinstance(pool.law, GammaFamily):
                raise EstimationError(
                    "The E-posterior risk averages over the hyperprior of cr.priors.e_bayes. "
                    "Under any other prior, use risk()."
                )
            nodes = pool.law.nodes(float(np.exp(block.log_exposure([]))), failures)
            rules[pool.sticks[0].cause] = (layout.blocks[b].baseline, *nodes)

    asked = quantity.asked if isinstance(quantity, Derived) else None
    if isinstance(asked, Survival):
        # Given a and b, E exp(−s · rate) = (1 + s/b)^−a, and the causes are independent.
        log_square = log_ratio = 0.0
        for baseline, a, b_, weights in rules.values():
            s = np.diff(baseline.cumulative_hazard([asked.since, asked.t], 1.0))[0] / b_
            square = (1 + s) ** (-2 * a)
            excess = (1 + 2 * s) ** -a * -np.expm1(-a * np.log1p(s**2 / (1 + 2 * s)))
            log_square += np.log(np.sum(weights * (square + excess)))
            log_ratio += np.log1p(np.sum(weights * excess) / np.sum(weights * square))
        return float(np.nan_to_num(np.exp(log_square) * -np.expm1(-log_ratio)))

    if isinstance(asked, Hazard):
        causes = list(rules) if asked.cause is None else [layout.index(asked.cause)]
        factors = {k: float(rules[k][0].hazard(asked.t, 1.0)) for k in causes}
    elif isinstance(quantity, Parameter) and quantity.role in ("rate", "total"):
        factors = dict.fromkeys(rules if quantity.role == "total" else [quantity.index], 1.0)
    else:
        raise EstimationError(
            f"The E-posterior risk is offered for rates, cr.Hazard and cr.Survival, not "
            f"{quantity}. risk() gives the variance of the mixed posterior, a little larger."
        )
    variances = {k: np.sum(weights * a / b_**2) for k, (_, a, b_, weights) in rules.items()}
    return float(sum(factor**2 * variances[k] for k, factor in factors.items()))
