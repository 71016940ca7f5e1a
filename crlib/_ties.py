"""Ages that differ only by rounding are the same age: 2004.4 − 2001.1 and 2006.5 − 2003.2."""

import numpy as np

from crlib._typing import Array, Number

#: Relative. It covers an age of two days found by subtracting calendar years.
_TOLERANCE = 1e-10


def earlier(a: Number, b: Number) -> Array:
    """Say whether age ``a`` comes before age ``b`` by more than rounding."""
    return np.asarray(a < b * (1 - _TOLERANCE))


def just_after(ages: Array) -> Array:
    """Return ages that come after every age that is tied with these."""
    return ages * (1 + _TOLERANCE)


def ranges(ages: Array) -> tuple[Array, Array]:
    """Return, for each age, the least and the greatest of those that are tied with it."""
    distinct, place = np.unique(ages, return_inverse=True)
    edges = earlier(np.r_[-np.inf, distinct], np.r_[distinct, np.inf])
    group = (np.cumsum(edges) - 1)[place]
    return distinct[edges[:-1]][group], distinct[edges[1:]][group]


def merged(ages: Array) -> Array:
    """Return the ages, with each group of tied ones replaced by its least."""
    return ranges(ages)[0]
