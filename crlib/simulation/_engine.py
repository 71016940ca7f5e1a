"""Cut a study into pieces that do not depend on who computes them."""

from __future__ import annotations

import collections
import itertools
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from crlib._typing import Array
from crlib.models._distribution import Distribution, Wanted, point_of
from crlib.models._plans import Plan, Procedure
from crlib.models._simulate import simulate
from crlib.simulation._estimator import Estimator, Runs

if TYPE_CHECKING:
    import pandas as pd

_MOST_RUNS, _MOST_RECORDS = 250, 1 << 15
#: Pieces handed to an executor and not yet collected. Enough for a cluster; bounded for memory.
_IN_FLIGHT = 256


@dataclass(frozen=True)
class Design:
    """Everything that a worker needs. Each piece has its own stream of random numbers."""

    truth: Distribution
    plan: Plan
    estimators: Mapping[str, Estimator]
    quantities: Sequence[Wanted]
    runs: int
    level: float
    masking: float
    heterogeneity: float
    among: str
    entropy: int
    #: The covariates of the units on test.
    units: pd.DataFrame | None

    @property
    def step(self) -> int:
        """Number of runs in a piece."""
        return max(1, min(_MOST_RUNS, _MOST_RECORDS // Procedure(self.plan).width))

    def samples(self, start: int) -> Runs:
        """Return the samples of the piece that begins at a run."""
        own, spare = np.random.SeedSequence(self.entropy, spawn_key=(start,)).spawn(2)
        records = simulate(
            point_of(self.truth),
            self.plan,
            self.step,  # always a whole piece, so that a longer study begins as a shorter one
            np.random.default_rng(own),
            masking=self.masking,
            heterogeneity=self.heterogeneity,
            among=self.among,
            units=self.units,
        )
        if self.runs - start < self.step:
            records = records.take(np.arange(self.runs - start))
        return Runs(
            self.truth,
            self.plan,
            records,
            self.quantities,
            self.level,
            self.masking,
            spare,
            self.step,
        )


class Piece(NamedTuple):
    """The results of some runs, and (estimator, run, reason) for those that lack any."""

    results: Array
    reasons: list[tuple[str, int, str]]


def _piece(design: Design, start: int) -> Piece:
    runs, results, reasons = design.samples(start), [], []
    for name, estimator in design.estimators.items():
        result, why = runs.with_reasons(estimator)
        results.append(result)
        reasons += [(name, start + run, why[run]) for run in sorted(why)]
    return Piece(np.array(results), reasons)


def pieces(design: Design, executor: Executor | None) -> Iterator[Piece]:
    """Yield the results of each piece, in order."""
    starts = iter(range(0, design.runs, design.step))
    if executor is None:
        yield from (_piece(design, start) for start in starts)
        return
    futures = (executor.submit(_piece, design, start) for start in starts)
    waiting = collections.deque(itertools.islice(futures, _IN_FLIGHT))
    try:
        while waiting:
            yield waiting.popleft().result()
            waiting.extend(itertools.islice(futures, 1))
    finally:
        for future in waiting:
            future.cancel()
