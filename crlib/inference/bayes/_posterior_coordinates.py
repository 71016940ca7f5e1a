"""The coordinates in which a posterior is sampled, and in which the weak prior is independent."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Self

import numpy as np

from crlib._typing import Array
from crlib.inference._coordinates import Coordinates
from crlib.models._samples import Likelihood
from crlib.priors._laws import Law, is_proper, magnitude


class PosteriorCoordinates(Coordinates):
    """`Coordinates` with no boundaries, for a prior that gives ``laws`` to some parameters.

    Each cause's level is that of a unit with the mean terms of its failures. The data fix that
    level even where a group with no failures leaves the mean over all units unknown.
    """

    rescales_time = False

    def __init__(
        self, likelihood: Likelihood, laws: Mapping[str, Law], *, removals: bool = True
    ) -> None:
        super().__init__(likelihood, removals=removals, boundaries=False)
        self._laws = laws

    def _for(self, likelihood: Likelihood, *, removals: bool) -> Self:
        return type(self)(likelihood, self._laws, removals=removals)

    @cached_property
    def whitening(self) -> dict[int, tuple[Array, Array]]:
        """For each cause, its centre, and the matrix that takes coordinates to effects."""
        return {k: (self._centre(k), self._inverse_root(k)) for k in self.effects_at}

    def _centre(self, k: int) -> Array:
        records = self.likelihood.records
        failures = records.tally(k)[0]
        weights = failures if failures.any() else records.count[0]
        return np.asarray(weights @ self.likelihood.terms[k] / weights.sum())

    def _inverse_root(self, k: int) -> Array:
        """Whiten the terms, taking last those whose effects have a law.

        Those effects then depend on their own coordinates alone, so a prior on the other
        coordinates leaves each law as it was given. A proper law counts as one more row of the
        design, which gives a scale to a term that is constant or collinear.
        """
        terms = self.layout.terms(k)
        assert terms is not None
        laws = [self._laws.get(self.names[i]) for i in self.effects_at[k]]
        named = zip(terms.names, laws, strict=True)
        terms.refuse_collinear([name for name, law in named if law and is_proper(law)])
        order = np.argsort([law is not None for law in laws], kind="stable")
        rows = np.diag([0.0 if law is None else 1 / magnitude(law) for law in laws])
        upper = np.asarray(np.linalg.qr(np.vstack([terms.root.T, rows])[:, order], "r"))
        inverse, back = np.linalg.inv(upper * np.sign(np.diag(upper))[:, None]), np.argsort(order)
        return np.asarray(inverse.T[np.ix_(back, back)])
