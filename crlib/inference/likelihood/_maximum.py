"""The neighbourhood of a maximum, from which standard errors and intervals are read."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy

from crlib import _checks
from crlib._errors import EstimationError, warn
from crlib._progress import Progress
from crlib._typing import Array
from crlib.inference._coordinates import Coordinates
from crlib.inference.likelihood import _information
from crlib.inference.likelihood._bowl import Bowl, ByDifferences
from crlib.inference.likelihood._counts import coordinates_for
from crlib.inference.likelihood._delta import DeltaMethod
from crlib.inference.likelihood._profile import Limit, Region
from crlib.inference.likelihood.exact._peak import Peak, peak_of
from crlib.models._block_likelihood import likelihood_of
from crlib.models._estimands import Estimand, Parameter
from crlib.models._functions import OwnFunction
from crlib.models._names import of_one_cause
from crlib.models._point import Point
from crlib.models._samples import Likelihood

#: The memory that the observed information needs grows as the cube of this.
_MOST_PARAMETERS = 500
#: A rise in the log-likelihood below this may be the error of its integrals.
_NEGLIGIBLE_RISE = 0.05


class Maximum:
    """The highest ``point`` of one sample's likelihood, and any lower maxima.

    ``peak`` is the same point with exact derivatives, where there are any.
    """

    def __init__(
        self, likelihood: Likelihood, point: Point, others: Sequence[Point], peak: Peak | None
    ) -> None:
        self.likelihood, self.point, self.others, self._peak = likelihood, point, others, peak
        self._covariances: dict[str, Array] = {}
        self._parts: dict[int, Maximum] = {}
        self._bowls: dict[float, Bowl | None] = {}
        self._regions: dict[float, list[Region]] = {}

    @cached_property
    def _coordinates(self) -> Coordinates:
        return coordinates_for(self.likelihood)

    @cached_property
    def _w(self) -> Array:
        return self._coordinates.locate(self.point)

    @cached_property
    def _delta(self) -> DeltaMethod:
        return DeltaMethod(self._coordinates.point, self._w)

    @cached_property
    def _exact_delta(self) -> DeltaMethod | None:
        return DeltaMethod(self._peak.point, self._peak.w) if self._peak else None

    def _linear(self, kind: str) -> DeltaMethod:
        """Return the linear approximation, in the coordinates of that kind of `covariance`."""
        return (kind == "observed" and self._exact_delta) or self._delta

    def _check(self, kind: str) -> None:
        _checks.choice(kind, "information", ("observed", "expected"))
        if (size := len(self._peak.w if self._peak else self._w)) > _MOST_PARAMETERS:
            raise EstimationError(
                f"The model has {size:,} parameters for {len(self.point.layout.causes):,} causes, "
                f"and standard errors and intervals are limited to {_MOST_PARAMETERS}. Are "
                "the labels serial numbers or free text? Group them into fewer causes."
            )

    def covariance(self, kind: str) -> Array:
        """Return the inverse of the information about some coordinates."""
        self._check(kind)
        return self._peak.covariance if self._peak and kind == "observed" else self._plain(kind)

    def _plain(self, kind: str) -> Array:
        if kind not in self._covariances:
            compute = _information.observed if kind == "observed" else _information.expected
            self._covariances[kind] = np.linalg.inv(compute(self._coordinates, self._w))
        return self._covariances[kind]

    def _narrowed(self, estimand: Estimand) -> tuple[Maximum, Estimand]:
        """Leave out the other causes, if they have no bearing on an estimand."""
        likelihood = self.likelihood
        own = likelihood.separable and not self.others and of_one_cause(estimand, likelihood.layout)
        if not own or not likelihood.failures[b := own[0]]:
            return self, estimand
        self._check("observed")
        if b not in self._parts:
            alone = likelihood.alone(b)
            peak = self._peak.alone(b) if self._peak else peak_of(alone)
            alone = likelihood_of(alone.layout, alone.records, alone.terms)
            self._parts[b] = Maximum(alone, self.point.alone(b), (), peak)
        return self._parts[b], own[1]

    def _regular(self, estimand: Estimand, kind: str) -> tuple[Array, Array]:
        """Return an estimate and its gradient, on its link scale, unless it is on the boundary."""
        y, slope = self._linear(kind).of(estimand)
        if not math.isfinite(y + slope @ slope):
            raise EstimationError(
                f"The estimate of {estimand} is on the boundary or does not exist, so the normal "
                "approximation fails. Use a profile interval or a posterior."
            )
        return y, slope

    def error(self, estimand: Estimand, information: str) -> tuple[Array, Array]:
        """Return an estimate and its standard error, both on the link scale."""
        part, estimand = self._narrowed(estimand) if information == "observed" else (self, estimand)
        covariance = part.covariance(information)
        y, slope = part._regular(estimand, information)
        return y, np.sqrt(slope @ covariance @ slope)

    def jacobian(self, free: Sequence[Parameter], kind: str = "observed") -> tuple[Array, Array]:
        """Return the slopes of linked parameters by the coordinates, and of each by its link."""
        ys, slopes = zip(*(self._regular(p, kind) for p in free), strict=True)
        return np.array(slopes), np.exp(
            [p.link.log_slope(y) for p, y in zip(free, ys, strict=True)]
        )

    def ignores(self, estimand: Estimand) -> bool:
        """Whether a number belongs to a cause that is held at rate 0."""
        return not self._peak and self._coordinates.ignores(estimand)

    def profiles(self, estimands: Sequence[Estimand], level: float) -> tuple[Array, list[str]]:
        """Return a row of both ends of each profile interval, on the link scale.

        An end that was not found is NaN, and the sentences that come second say why.
        """
        cutoff = float(scipy.special.chdtri(1, 1 - level))
        ends = np.full((len(estimands), 2), np.nan)
        failures: list[str] = []
        groups: dict[Maximum, dict[int, Estimand]] = {}
        for i, (part, estimand) in enumerate(map(self._narrowed, estimands)):
            groups.setdefault(part, {})[i] = estimand
        with Progress("Profile intervals", len(estimands), "interval") as progress:
            for part, group in groups.items():
                # A user's function may gain by a rate that the peak holds at 0.
                held = part._peak and part._peak.on_boundary
                quick = {
                    i: x for i, x in group.items() if not (held and isinstance(x, OwnFunction))
                }
                if (bowl := part._bowl(cutoff)) and quick:
                    ends[list(quick)] = bowl.ends(list(quick.values()))
                for i, estimand in group.items():
                    for side in np.flatnonzero(np.isnan(ends[i])):
                        sign = 2 * int(side) - 1
                        value, obstacle = part._end(estimand, sign, cutoff, progress)
                        if obstacle is None:
                            ends[i, side] = sign * value
                        else:
                            failures.append(
                                f"The {'upper' if side else 'lower'} profile limit of "
                                f"{estimands[i]} was not found: it is at or beyond "
                                f"{estimand.link.value(sign * value):.4g}. {obstacle}"
                            )
                    progress.advance()
        regions = (region for part in groups for region in part._regions.get(cutoff, ()))
        if (excess := max((region.excess for region in regions), default=0)) > _NEGLIGIBLE_RISE:
            warn(
                f"The search for a profile limit met a log-likelihood {excess:.2g} above the "
                "fit's, so the fit is only a local maximum, and neither it nor its intervals can "
                "be trusted. Use a simpler model, or a posterior under a proper prior."
            )
        return ends, failures

    def _bowl(self, cutoff: float) -> Bowl | None:
        if cutoff not in self._bowls:
            bowl, covariance = None, self.covariance("observed")
            if self._peak:
                bowl = Bowl(self._peak, self._peak.w, covariance, cutoff, boxed=True)
            elif not (self.others or self._coordinates.on_edge.any()):
                ground = ByDifferences(self._coordinates, np.sqrt(np.diag(covariance)))
                bowl = Bowl(ground, self._w, covariance, cutoff, boxed=False)
            self._bowls = {cutoff: bowl}
        return self._bowls[cutoff]

    def _end(self, estimand: Estimand, sign: int, cutoff: float, progress: Progress) -> Limit:
        """Return one end by the plain path."""
        if cutoff not in self._regions:
            coordinates = self._coordinates
            top = float(coordinates.loglik(self._w))
            peaks = [(self._w, self._plain("observed"))]
            peaks += [
                (w, np.linalg.inv(_information.observed(coordinates, w)))
                for w in map(coordinates.locate, self.others)
                if 2 * (top - coordinates.loglik(w)) < cutoff
            ]
            self._regions = {cutoff: [Region(coordinates, *peak, top, cutoff) for peak in peaks]}
        limits = (each.end(estimand, sign, progress) for each in self._regions[cutoff])
        return max(limits, key=lambda limit: limit.value)
