"""The posterior by the plain path: importance sampling from around its highest points.

A Student t is set on the Laplace approximation, and is moved and divided until it covers the
posterior. With many effects, a product of skewed marginals is tried first. The largest weights
are then smoothed, and the shape k̂ of their tail says whether the result can be trusted (Vehtari,
Simpson, Gelman, Yao and Gabry 2024).
"""

from __future__ import annotations

import itertools
from functools import cached_property, partial
from typing import TypeAlias

import numpy as np
import scipy

from crlib import _rules
from crlib._errors import EstimationError, warn
from crlib._logspace import quiet
from crlib._progress import Progress
from crlib._typing import Array
from crlib.baselines._guard import breakdown
from crlib.inference._derivatives import both_ways
from crlib.inference.bayes._coordinate_prior import CoordinatePrior
from crlib.inference.bayes._engine import Engine, resampled
from crlib.inference.bayes._improper import refuse_improper
from crlib.inference.bayes._marginal import Function, Marginal
from crlib.inference.bayes._posterior_coordinates import PosteriorCoordinates
from crlib.inference.bayes._product_proposal import ProductProposal
from crlib.inference.bayes._proposal import Proposal, effective_size, tempered
from crlib.inference.bayes._sample import Sample
from crlib.inference.likelihood._search import highest, with_prior
from crlib.models._cloud import Cloud
from crlib.models._estimands import Estimand
from crlib.models._point import Point, evaluate
from crlib.models._samples import Likelihood
from crlib.priors import Prior
from crlib.priors._base import lay

_MOST_K, _FEWEST, _MOST_PARAMETERS, _MOST_PARTS = 0.7, 400, 100, 16
#: Points are added, from 2^13 to 2^16 of them, while they take no more terms than this.
_TERMS = 4e6
#: With more effects than this, the product proposal is tried before the mixture.
_FEW_EFFECTS = 4
_AnyProposal: TypeAlias = Proposal | ProductProposal
_OR = "Give more informative priors, fix a shape, or use fewer terms."


class SampledPosterior(Engine):
    """Weighted points, 2 to the power ``draws`` of them. They are always the same."""

    @quiet
    def __init__(self, likelihood: Likelihood, prior: Prior, draws: int | None = None) -> None:
        self.likelihood = likelihood
        self.joint = lay(prior, likelihood.layout, bool(sum(likelihood.removal_trials())))
        self.coordinates = coordinates = PosteriorCoordinates(likelihood, self.joint.laws)
        self.prior = CoordinatePrior(coordinates, self.joint)
        if (d := len(coordinates.names)) > _MOST_PARAMETERS:
            raise EstimationError(
                f"The model has {d:,} parameters, and a sampled posterior is limited to "
                f"{_MOST_PARAMETERS}. Use fewer causes or terms, or a fit."
            )
        if not likelihood.records.time.size:
            raise EstimationError(
                "No unit was watched for any time, so nothing sets a scale of age."
            )
        draws = draws or int(np.clip(np.log2(_TERMS / likelihood.cost), 13, 16))
        with Progress("Sampling the posterior", unit="point") as progress:
            self.proposal = self._proposal(draws - 3, progress)
            for power in (draws, draws, draws + 1, draws + 2):
                z = _rules.scattered(d + 2, power)[0]
                w, point, raw = self._weigh(self.proposal, z, progress)
                self._log_weights, self.pareto_k = _smoothed(raw)
                self.effective_size = effective_size(self._log_weights)
                good = self.pareto_k <= _MOST_K and self.effective_size >= 2 * _FEWEST
                if good or power == draws + 2:
                    break
                if isinstance(self.proposal, Proposal):
                    self.proposal = self.proposal.patched(w, raw)
        if not (self.pareto_k <= _MOST_K and self.effective_size >= _FEWEST):
            raise EstimationError(
                f"The posterior is too far from normal to sample reliably: k̂ is "
                f"{self.pareto_k:.2f}, where the limit is {_MOST_K}, and {len(w):,} draws are "
                f"worth {self.effective_size:,.0f}. {_OR}"
            )
        self._cloud = Cloud(point)
        self._ceiling, weights = raw.max(), tempered(self._log_weights, 0)[0]
        #: The mean of the coordinates, and the Cholesky factor of their covariance.
        self.mean, self.root = (
            weights @ w,
            np.linalg.cholesky(np.atleast_2d(np.cov(w.T, aweights=weights))),
        )
        self.centre = coordinates.point(self.mean)
        if likelihood.layout.custom:
            self._question_gaps(w[np.isneginf(raw)])

    def _question_gaps(self, lost: Array) -> None:
        """Warn if a user's formulas break down within the posterior's 99.9% region.

        The ``lost`` points have no weight. Bisection finds where the nearest of them are cut off.
        """
        if not len(lost):
            return
        distances = np.linalg.norm(np.linalg.solve(self.root, (lost - self.mean).T), axis=0)
        outer = lost[np.argsort(distances)[:32]]
        inner = np.broadcast_to(self.mean, outer.shape)
        for _ in range(8):
            middle = (inner + outer) / 2
            gap = np.isnan(self.log_density(middle))[:, None]
            inner, outer = np.where(gap, inner, middle), np.where(gap, middle, outer)
        least = self.log_density(self.mean) - scipy.special.chdtri(len(self.mean), 1e-3) / 2
        edge = outer[np.isnan(self.log_density(outer)) & (self.log_density(inner) > least)]
        if len(edge) and (reason := breakdown(lambda: self.log_density(edge[:1]))):
            warn(
                "The posterior leaves out parameters that may be probable, because their "
                f"likelihood cannot be computed. {reason}"
            )

    def log_density(self, w: Array, point: Point | None = None) -> Array:
        """Return the log posterior density of the coordinates, up to a constant."""
        point = self.coordinates.point(w) if point is None else point
        value = self.likelihood.with_removals(point) + self.prior(w, point)
        return np.where(value < np.inf, value, np.nan)  # +inf is a formula's overflow

    def _laplace(self) -> Proposal:
        """Return a t at each maximum, with the curvature there."""
        smooth = partial(self.prior, smooth=True)
        best, found, lesser = highest(self.coordinates, smooth)
        refuse_improper(self.coordinates, self.prior, best[0], found=found[0])
        if not found[0]:
            around = best[0] + 1e-2 * both_ways(best.shape[1])
            reason = breakdown(lambda: self.log_density(around))
            raise EstimationError(
                f"The posterior has no peak from which to sample. {reason or _OR}"
            )
        means = np.array([best[0], *lesser])
        heights, _, hessians = zip(
            *(with_prior(self.coordinates, w, smooth) for w in means), strict=True
        )
        roots = np.linalg.cholesky(np.linalg.inv(-np.array(hessians)))
        shares = np.exp(np.array(heights) - heights[0]) * np.linalg.det(
            roots / np.diag(roots[0])[:, None]
        )
        return Proposal(np.sqrt(shares) / np.sqrt(shares).sum(), means, roots)

    def _weigh(
        self, proposal: _AnyProposal, z: Array, progress: Progress
    ) -> tuple[Array, Point, Array]:
        w, log_proposal = proposal.points(z)
        point = self.coordinates.point(w).filled()
        log_weights, step = -log_proposal, 1 + int(_TERMS / self.likelihood.cost)
        for rows in (slice(i, i + step) for i in range(0, len(w), step)):
            log_weights[rows] += self.log_density(w[rows], point.take(rows))
            progress.advance(len(w[rows]))
        return w, point, np.where(np.isfinite(log_weights), log_weights, -np.inf)

    def _proposal(self, power: int, progress: Progress) -> _AnyProposal:
        """Return the first kind of proposal that covers the posterior well, or else the better."""
        laplace, tried = self._laplace(), []
        if np.sum(self.coordinates.kinds == "effect") > _FEW_EFFECTS and len(laplace.means) == 1:
            start = ProductProposal.by_group(
                self.coordinates,
                lambda w: self.coordinates.loglik(w) + self.prior(w, smooth=True),
                laplace.means[0],
                laplace.roots[0],
            )
            tried.append(self._adapted(start, max(power, 11), progress))
        if not tried or tried[0][1] < 0.2:
            tried.append(self._adapted(laplace, power, progress))
        return max(tried, key=lambda each: each[1])[0]

    def _adapted(
        self, proposal: _AnyProposal, power: int, progress: Progress
    ) -> tuple[_AnyProposal, float]:
        """Refit a proposal to its own weighted points. Return the best, and its effective share."""
        d, best, most = len(self.coordinates.names), proposal, 0.0
        for turn in range(14):
            z = _rules.scattered(d + 2, min(power + turn // 2, max(power, 13)))[0]
            w, _, log_weights = self._weigh(proposal, z, progress)
            if not np.isfinite(log_weights).any():
                raise EstimationError("The prior rules out every value that the data find likely.")
            if (share := effective_size(log_weights) / len(w)) > most:
                best, most = proposal, share
            if (share > 0.5 and turn != 1) or (turn > 7 and most > 0.3):
                break
            weights = tempered(log_weights, 1 / 10)[0]
            if isinstance(proposal, ProductProposal):
                proposal = proposal.fitted(w, weights)
                continue
            if turn % 2 and 2 * len(proposal.shares) <= min(
                _MOST_PARTS, len(w) * max(share, 0.1) / d / 5
            ):
                proposal = proposal.split(w, weights)
            proposal = proposal.fitted(w, weights, 1 + 4 * (len(proposal.shares) > 1))
        return best, most

    @property
    def notes(self) -> list[str]:
        """The prior's numbers, and the accuracy."""
        unproved = (
            "The prior is improper. The posterior dies away in every direction that was tried, but "
            "sampling cannot prove it proper."
        )
        accuracy = (
            f"These summaries come from importance sampling on {len(self._log_weights):,} fixed "
            f"points, with an effective size of {self.effective_size:,.0f} and a Pareto k̂ of "
            f"{self.pareto_k:.2f}, where the limit is {_MOST_K}."
        )
        improper = [unproved] * bool(self.prior.improper)
        return [*self.prior.notes, *self._sensitivity(), *improper, accuracy]

    def _sensitivity(self) -> list[str]:
        """Say where effects are so large that their weak prior distorts a shape."""
        coordinates, covariance = self.coordinates, self.root @ self.root.T
        pull = (coordinates.kinds == "effect") * self.mean / self.prior.spread**2
        # To first order, a factor in the prior moves the mean by the covariance times its gradient.
        shifts = np.abs(covariance @ pull) / np.sqrt(np.diag(covariance))
        return [
            f"The effects are so large that their weak prior moves {coordinates.names[i]} by about "
            f"{shifts[i]:.1f} standard deviations. Give them a wider prior, with "
            "cr.priors.weak(effect=...)."
            for i in np.flatnonzero(coordinates.on_axis & (shifts > 0.5))
        ]

    def marginal(self, estimand: Estimand) -> Marginal:
        """Return the estimand at each weighted point."""
        cloud, rows = self._cloud, slice(None)
        if estimand.costly(self.likelihood.layout):  # the first points are evenly spread too
            rows = slice(max(8192, int(4000 * len(self._log_weights) / self.effective_size)))
            cloud = Cloud(cloud.point.take(rows))
        return Sample(estimand, cloud.linked(estimand), self._log_weights[rows], strict=True)

    @cached_property
    def _far(self) -> tuple[Point, Array]:
        """Pairs of points ever further out along rays, and the log density at them."""
        coordinates, d = self.coordinates, len(self.mean)
        axes, levels = np.flatnonzero(coordinates.on_axis), coordinates.kinds == "level"
        level_only = np.where(coordinates.kinds == "effect", 0.0, self.mean)
        held = [self.mean, *(np.where(levels, x, level_only) for x in (self.mean, -8.0, 2.0))]
        ways = [way * row for row in np.eye(d) for way in (-1, 1)]
        corners = itertools.product((-1, 1), repeat=min(len(axes), 4)) if len(axes) > 1 else ()
        ways += [np.resize(signs, len(axes)) @ np.eye(d)[axes] for signs in corners]
        starts, steps = map(np.array, zip(*itertools.product(held, ways), strict=True))
        reach = np.where(steps[:, axes].any(axis=1), 30.0, 1000.0)[:, None] * steps
        w = starts + np.multiply.outer(np.outer([1, 0.9], [1, 0.4, 0.2]), reach)
        point = coordinates.point(w.reshape(-1, d)).filled()
        return point, self.log_density(w.reshape(-1, d), point).reshape(w.shape[:-1])

    def diverges(self, estimand: Estimand, log: Function) -> bool:
        """Say whether the integrand is still growing at the furthest place that can be computed."""
        point, density = self._far
        outer, inner = (
            log(evaluate(estimand.trusted, point.chunks())).reshape(density.shape) + density
        )
        middle = log(estimand.trusted(self.centre)) + self.log_density(self.mean)
        growing = (outer >= inner - 1e-3) & (outer > middle - 30) & np.isfinite(inner)
        furthest = np.argmax(~np.isnan(outer), axis=0)
        return bool(growing[furthest, np.arange(len(furthest))].any() or np.isposinf(outer).any())

    @quiet
    def draw(self, size: int, rng: np.random.Generator) -> Point:
        """Return independent draws, by rejection under the largest weight that was seen."""
        kept, count, d = [], 0, len(self.mean)
        with Progress("Drawing", size, "draw") as progress:
            while count < size:
                z = rng.standard_normal((int(np.clip(2 * (size - count), 256, 1 << 14)), d + 2))
                with Progress("Weighing", len(z), "point") as within:
                    _, point, log_weights = self._weigh(self.proposal, z, within)
                luck = rng.standard_exponential(len(z))
                kept.append(point.take(log_weights - self._ceiling > -luck))
                progress.advance(min(kept[-1].shape[0], size - count))
                count += kept[-1].shape[0]
        return Point.join(kept).take(slice(size))

    def representatives(self) -> tuple[Point, Array]:
        """Return a selection of the weighted points."""
        return resampled(self._cloud.point, self._log_weights, 4096)


def _smoothed(log_weights: Array) -> tuple[Array, float]:
    """Return Pareto-smoothed log weights, and k̂."""
    from arviz_stats.base import array_stats

    result, finite = log_weights.copy(), np.isfinite(log_weights)
    if len(raw := log_weights[finite] - log_weights.max()) < _FEWEST:
        return result, np.inf
    # At this level psislw takes log-likelihoods, and negates them. Should that change, notice.
    for sign in (-1, 1):
        result[finite], k = array_stats.psislw(sign * raw)
        if result[finite][raw.argmax()] >= result[finite][raw.argmin()]:
            break
    return result, float(k)
