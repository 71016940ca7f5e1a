"""Metropolis–Hastings where a baseline has no shape for the chains to move."""

import numpy as np
import pytest

import crlib as cr

DATA = cr.LifeData([0.4, 0.9, 1.1, 1.6, 2.0, 2.7], [*"ababab"], count=[3] * 6)


@pytest.mark.parametrize(
    "baseline",
    [cr.Exponential(), cr.Lindley(), cr.Weibull(2), {"a": cr.Weibull(2), "b": cr.Gompertz(0.5)}],
    ids=repr,
)
def test_a_fixed_or_absent_shape_is_kept_in_every_draw(baseline):
    post, survival = cr.IndependentRisks(baseline).posterior(DATA), cr.Survival(1.5)
    draws = post.metropolis(1500, burn_in=100, rng=0)
    error = 4 * post.std(survival) / np.sqrt(draws.ess(survival))
    assert abs(draws.mean(survival) - post.mean(survival)) < error
