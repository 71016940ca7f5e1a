"""The neighbourhood of a maximum, from which standard errors and intervals are read."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy

from crlib import _checks
from crlib._errors import EstimationError
from crlib._typing import Array
from crlib.inference._coordinates import Coordinates
from crlib.inference.likelihood import _information
from crlib.inference.likelihood._counts import coordinates_for
from crlib.inference.likelihood._delta import DeltaMethod
from crlib.inference.likelihood._profile import Region
from crlib.models._estimands import Estimand, Parameter
from crlib.models._point import Point
from crlib.models._samples import Likelihood

#: The memory that the observed information needs grows as the cube of this.
_MOST_PARAMETERS = 500


class Maximum:
    """The highest ``point`` of one sample's likelihood, and any lower maxima."""

    def __init__(self, likelihood: Likelihood, point: Point, others: Sequence[Point]) -> None:
        self.likelihood, self.point, self.others = likelihood, point, others
        self._covariances: dict[str, Array] = {}
        self._regions: dict[float, list[Region]] = {}

    @cached_property
    def _coordinates(self) -> Coordinates:
        return coordinates_for(self.likelihood)

    @cached_property
    def _w(self) -> Array:
        return self._coordinates.locate(self.point)

    @cached_property
    def delta(self) -> DeltaMethod:
        """The linear approximation at the maximum."""
        return DeltaMethod(self._coordinates, self._w)

    def covariance(self, kind: str) -> Array:
        """Return the inverse of the information about the coordinates."""
        if _checks.choice(kind, "information", ("observed", "expected")) not in self._covariances:
            if len(self._w) > _MOST_PARAMETERS:
                causes = len(self.point.layout.causes)
                raise EstimationError(
                    f"The model has {len(self._w):,} parameters for {causes:,} causes, "
                    f"and standard errors and intervals are limited to {_MOST_PARAMETERS}. Are "
                    "the labels serial numbers or free text? Group them into fewer causes."
                )
            compute = _information.observed if kind == "observed" else _information.expected
            self._covariances[kind] = np.linalg.inv(compute(self._coordinates, self._w))
        return self._covariances[kind]

    def regular(self, estimand: Estimand) -> Array:
        """Return an estimate on its link scale, unless it is on the boundary."""
        y = estimand.linked(self.point)
        if not (np.isfinite(y) and np.isfinite(self.delta.slope(estimand)).all()):
            raise EstimationError(
                f"The estimate of {estimand} is on the boundary or does not exist, so the normal "
                "approximation fails. Use a profile interval or a posterior."
            )
        return y

    def error(self, estimand: Estimand, information: str) -> tuple[Array, Array]:
        """Return an estimate and its standard error, both on the link scale."""
        covariance = self.covariance(information)
        return self.regular(estimand), self.delta.error(estimand, covariance)

    def profile(self, estimand: Estimand, level: float) -> Array:
        """Return both ends of the profile interval, on the link scale."""
        coordinates = self._coordinates
        if coordinates.ignores(estimand):
            raise EstimationError(
                f"The data set no limit on {estimand}: its cause has no failures, and so any "
                "shape or effects. Fix that shape, or use a posterior under a proper prior."
            )
        if level not in self._regions:
            top = float(coordinates.loglik(self._w))
            cutoff = float(scipy.special.chdtri(1, 1 - level))
            peaks = [(self._w, self.covariance("observed"))]
            peaks += [
                (w, np.linalg.inv(_information.observed(coordinates, w)))
                for w in map(coordinates.locate, self.others)
                if 2 * (top - coordinates.loglik(w)) < cutoff
            ]
            self._regions = {level: [Region(coordinates, *peak, top, cutoff) for peak in peaks]}
        low, high = (
            [each.end(estimand, sign) for each in self._regions[level]] for sign in (-1, 1)
        )
        return np.array([min(low), max(high)])

    def jacobian(self, free: Sequence[Parameter]) -> tuple[Array, Array]:
        """Return the slopes of linked parameters by the coordinates, and of each by its link."""
        scale = np.exp([p.link.log_slope(self.regular(p)) for p in free])
        return np.array([self.delta.slope(p) for p in free]), scale
