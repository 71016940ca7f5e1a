"""Ages that differ only by rounding are the same age: 2004.4 − 2001.1 and 2006.5 − 2003.2."""

import numpy as np

from crlib._typing import Array, Number

#: Relative. It covers an age of two days found by subtracting calendar years.
TOLERANCE = 1e-10


def earlier(a: Number, b: Number) -> Array:
    """Say whether age ``a`` comes before age ``b`` by more than rounding."""
    return np.asarray(a < b * (1 - TOLERANCE))


def merged(ages: Array) -> Array:
    """Return the ages, with each group of tied ones replaced by its least."""
    distinct, place = np.unique(ages, return_inverse=True)
    first = earlier(np.r_[-np.inf, distinct][:-1], distinct)
    return np.asarray(distinct[first][np.cumsum(first) - 1][place])
