"""What a family works out in its own way: exposure since entry, the inverse, and a fixed shape."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate

import crlib as cr

ENTRY, AGES, RATE = np.array([0, 0.3, 1.5]), np.array([0.7, 2.0, 1.6]), 0.4
each_family = pytest.mark.parametrize(
    ("family", "shape"),
    [
        (cr.Exponential, None),
        (cr.Lindley, None),
        (cr.Weibull, 0.6),
        (cr.Weibull, 2.5),
        (cr.Gompertz, 0.8),
        (cr.Gompertz, 0.0),
        (cr.Gompertz, -0.5),
    ],
)


def arguments(shape):
    return np.log(RATE), np.asarray(1.0 if shape is None else shape)


@each_family
def test_exposure_is_the_integral_of_the_hazard_from_entry(family, shape):
    spells = zip(ENTRY, AGES, strict=True)
    exact = [integrate.quad(family().hazard, *spell, args=(RATE, shape))[0] for spell in spells]
    with np.errstate(all="ignore"):
        assert_allclose(np.exp(family()._log_exposure(ENTRY, AGES, *arguments(shape))), exact)


@each_family
def test_the_inverse_of_the_cumulative_hazard_returns_the_age(family, shape):
    clock = np.log(family().cumulative_hazard(AGES, RATE, shape))
    with np.errstate(all="ignore"):
        assert_allclose(np.exp(family()._log_age(clock, *arguments(shape))), AGES)


@each_family
def test_a_fixed_shape_is_the_one_that_is_used(family, shape):
    assert_allclose(family(shape).density(AGES, RATE), family().density(AGES, RATE, shape))
