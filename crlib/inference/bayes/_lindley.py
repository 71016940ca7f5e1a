"""Lindley's (1980) approximation to a posterior mean.

With log-likelihood L, log prior ρ and Σ = (−L'')⁻¹, all at the maximum-likelihood estimate,

    E u ≈ u + ½ Σ_ij (u_ij + 2 u_i ρ_j) Σ_ij + ½ Σ_ijkl L_ijk Σ_ij Σ_kl u_l.

In coordinates that make Σ the identity this is u + ½ ∇²u + ∇u · (∇ρ + ½ ∇ ∇²L). The answer
depends on the parameters in which it is expanded: here the shapes and rates themselves.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from crlib._errors import EstimationError
from crlib._typing import Array
from crlib.inference._derivatives import gradient, refined
from crlib.inference.bayes._losses import Rule
from crlib.inference.likelihood._maximum import Maximum
from crlib.models._estimands import Estimand, at_values, parameters
from crlib.models._point import Point
from crlib.priors._joint import Joint


def approximate(maximum: Maximum, joint: Joint, quantity: Estimand, loss: Rule) -> float:
    """Return the Bayes estimate, with Lindley's approximation for the mean that it needs."""
    # The removal probability is independent of the rest, so it is expanded alone.
    removal = getattr(quantity, "role", None) == "removal"
    top = maximum.point if removal else replace(maximum.point, removal_logit=None)
    roles = ("removal",) if removal else ("shape", "rate", "load")
    free = [p for p in parameters(top).values() if p.role in roles]
    if not free:
        raise EstimationError("No spare unit was on test, so there is no estimate to expand about.")
    slopes, scale = maximum.jacobian(free)
    centre = np.array([p.value(top) for p in free])
    root = np.linalg.cholesky(slopes @ maximum.covariance("observed") @ slopes.T)
    # Steps are a fraction of a standard error, and far shorter than the way to a boundary.
    bounded = np.array([not p.signed for p in free])
    step = 0.01 / max(1.0, np.linalg.norm(root[bounded], axis=1).max())

    def point(w: Array) -> Point:
        return at_values(top, free, np.moveaxis(centre + scale * (w @ root.T), -1, 0))

    def bend(w: Array) -> Array:
        hessian = refined(lambda at: maximum.likelihood.with_removals(point(at)), w, step)[2]
        return np.asarray(np.trace(hessian, axis1=-2, axis2=-1))

    origin = np.zeros(len(free))
    pull = gradient(lambda w: joint.log_density(point(w)), origin, step)
    if not np.isfinite(pull).all():
        raise EstimationError(
            "Lindley's approximation expands the prior about the maximum-likelihood estimate, "
            "which lies outside this prior's range or at its edge. Use estimate()."
        )
    pull = pull + gradient(bend, origin, step) / 2
    u, back = loss.through_mean(quantity, float(quantity.value(top)))
    value, slope, hessian = refined(lambda w: u(quantity.value(point(w))), origin, step)
    estimate = float(back(value + np.trace(hessian) / 2 + slope @ pull))
    if not np.isfinite(quantity.link.of(estimate)) and estimate != quantity.value(top):
        raise EstimationError(
            f"Lindley's approximation gives an impossible value for {quantity}: the sample is too "
            "small, or the prior too strong, for its expansion to hold. Use estimate()."
        )
    return estimate
