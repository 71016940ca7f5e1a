"""Observed and expected information, about the coordinates."""

import numpy as np

from crlib import _rules
from crlib._errors import EstimationError
from crlib._typing import Array
from crlib.data._causes import CENSORED, MASKED
from crlib.inference._coordinates import Coordinates
from crlib.inference._derivatives import central, gradient, refined
from crlib.inference._slopes import slopes
from crlib.inference.likelihood._counts import CountCoordinates
from crlib.models._samples import Likelihood


def observed(coordinates: Coordinates, w: Array, *, precise: bool = True) -> Array:
    """Return minus the Hessian of the log-likelihood at the maximum ``w`` of each sample."""
    if not isinstance(coordinates, CountCoordinates):
        records = coordinates.likelihood.records
        # Over many exact records the rounding of a short step averages out.
        many = records.exact and records.time.shape[1] > 10_000
        hessian = slopes(coordinates, w, 1e-4 if many else 1e-3)[2]
        if precise and not many:
            hessian = (4 * hessian - slopes(coordinates, w, 2e-3)[2]) / 3
    elif precise:
        rough = np.abs(np.diag(central(coordinates.loglik, w, 1e-4)[2]))
        hessian = refined(coordinates.loglik, w, np.minimum(0.01, 0.02 / np.sqrt(rough)))[2]
    else:
        hessian = central(coordinates.loglik, w, 1e-3)[2]
    return _with_edges(coordinates, -hessian)


def expected(coordinates: Coordinates, w: Array) -> Array:
    """Return the Fisher information, given the entry ages, of a test that ran to its end.

    Each unit contributes the mean of g gᵀ, where g is the gradient of the log hazard of the
    cause that it fails from, at the age when it fails.
    """
    likelihood, point = coordinates.likelihood, coordinates.point(w)
    need_complete(
        likelihood, ends=not point.effects and bool(point.log_cumulative(np.inf) == np.inf)
    )
    log_clock, log_weights = _rules.exponential(0.25)
    entries, which = np.unique(likelihood.records.entry[0], return_inverse=True)
    units = np.bincount(which, likelihood.records.count[0])
    total = np.zeros((len(w), len(w)))
    for part in np.array_split(np.arange(len(entries)), 1 + len(entries) // 500):
        clock = np.logaddexp(point.log_cumulative(entries[part])[:, None], log_clock)
        ages = np.exp(point.log_age(clock)).ravel()
        weights = np.outer(units[part], np.exp(log_weights)).ravel()
        for k in np.flatnonzero(np.isfinite(point.log_rates)):
            share = np.exp(point.log_hazard(ages, int(k)) - point.log_hazard(ages))
            rises = _hazard_slopes(coordinates, w, ages, int(k))
            total += (rises * weights * share) @ rises.T
    return _with_edges(coordinates, total)


def need_complete(likelihood: Likelihood, *, ends: bool = True) -> None:
    """Refuse a test that did not run to its end, or a model under which it never would."""
    unfinished = np.isin(likelihood.records.code, [CENSORED, MASKED]).any()
    alike = not likelihood.layout.load_sharing and likelihood.layout.design is None
    if unfinished or not (alike and ends and likelihood.records.exact):
        raise EstimationError(
            "Expected information is offered where independent units all fail, at known ages, from "
            "known causes and with no covariates. Otherwise it depends on how the test would have "
            "gone on, which the records do not say. Use the observed information."
        )


def _hazard_slopes(coordinates: Coordinates, w: Array, ages: Array, cause: int) -> Array:
    return gradient(lambda at: coordinates.point(at[:, None]).log_hazard(ages, cause), w, 1e-3)


def _with_edges(coordinates: Coordinates, information: Array) -> Array:
    """Fill in the boundary coordinates, along which the log-likelihood is −x², or near it."""
    edge = coordinates.on_edge
    return np.where(edge[:, None] | edge, 2 * np.diag(edge), information)
