"""What the summaries need of a posterior, however it is computed."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from crlib import _rules
from crlib._typing import Array
from crlib.inference.bayes._marginal import Function, Marginal
from crlib.models._estimands import Estimand
from crlib.models._point import Point
from crlib.models._samples import Likelihood
from crlib.priors._joint import Joint


class Engine(ABC):
    """A posterior of ``likelihood`` under ``joint``. ``centre`` is a point in its midst."""

    likelihood: Likelihood
    joint: Joint
    centre: Point

    @property
    @abstractmethod
    def notes(self) -> list[str]:
        """What to know about the prior, and about the accuracy."""

    @abstractmethod
    def marginal(self, estimand: Estimand) -> Marginal:
        """Return the distribution of one number."""

    @abstractmethod
    def diverges(self, estimand: Estimand, log: Function) -> bool:
        """Say whether the mean of exp(log(y)) is infinite, for y the linked estimand."""

    @abstractmethod
    def draw(self, size: int, rng: np.random.Generator) -> Point:
        """Return independent draws."""

    @abstractmethod
    def representatives(self) -> tuple[Point, Array]:
        """Return some thousands of points and their weights, which are always the same."""


def resampled(point: Point, log_weights: Array, size: int) -> tuple[Point, Array]:
    """Return at most ``size`` weighted points, at even steps of weight, with new weights."""
    weights = np.exp(log_weights - log_weights.max())
    if len(weights) <= size:
        return point, weights
    rows, repeats = np.unique(_rules.even_steps(weights, size), return_counts=True)
    return point.take(rows), repeats.astype(float)
