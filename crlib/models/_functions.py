"""A user's own function of a distribution, as a number to estimate."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from crlib._errors import EstimationError
from crlib._typing import Array
from crlib.models._estimands import IDENTITY, Estimand, Link
from crlib.models._layout import Layout
from crlib.models._point import Point


@dataclass(frozen=True)
class OwnFunction(Estimand):
    """``function`` of whatever ``present`` makes of a point, for one ``unit``."""

    function: Callable[[Any], Any]
    unit: object
    present: Callable[[Point], Any] = field(compare=False)

    @property
    def link(self) -> Link:
        """Nothing is known of the function's range."""
        return IDENTITY

    def _one(self, point: Point) -> float:
        value = self.function(self.present(point))
        if np.ndim(value) or not isinstance(np.asarray(value)[()], Real | np.bool_):
            raise ValueError(f"{self!r} must return one number, not {value!r:.200}.")
        return float(value)

    def _each(self, point: Point, rows: Array) -> Array:
        values = np.full(len(rows), np.nan)
        for i, row in enumerate(rows):
            try:
                values[i] = self._one(point.take(row))
            except (ArithmeticError, EstimationError):  # plain floats raise where NumPy gives NaN
                continue
        return values

    def linked(self, point: Point) -> Array:
        """Call the function on all the points at once if that agrees with one at a time."""
        if not point.shape:
            return np.asarray(self._one(point))
        flat = point.filled().map(np.ravel)
        size = flat.shape[0]
        rows = np.unique(np.linspace(0, size - 1, 4).astype(int))
        try:
            values = np.asarray(self.function(self.present(flat)), dtype=float)
        except Exception:  # noqa: BLE001  (a real fault is raised again below)
            values = np.zeros(0)
        agree = values.shape == (size,) and np.allclose(
            values[rows], self._each(flat, rows), rtol=1e-12, atol=0, equal_nan=True
        )
        return (values if agree else self._each(flat, np.arange(size))).reshape(point.shape)

    def trusted(self, point: Point) -> Array:
        """Return `linked`, but take an infinite value for an overflow."""
        values = self.linked(point)
        return np.where(np.isinf(values), np.nan, values)

    def costly(self, layout: Layout) -> bool:
        """Assume so."""
        return True

    def __repr__(self) -> str:
        name = getattr(self.function, "__name__", "<lambda>")
        return "your function" if name == "<lambda>" else name
