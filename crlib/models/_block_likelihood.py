"""A shortcut to the likelihood of exact ages with no covariates: two sums for each block.

    log L = Σ over failures of log h_cause(time) − Σ over records of count · (H(time) − H(entry))

Kept apart, the two sums give a rate that multiplies the hazard its closed forms.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from crlib._logspace import log_dot, log_sum, times_log
from crlib._typing import Array, Number
from crlib.data._causes import CENSORED, MASKED
from crlib.data._records import Records
from crlib.models._alike import spells
from crlib.models._layout import Layout
from crlib.models._point import Point
from crlib.models._samples import Likelihood

_CHUNK = 1 << 18


def likelihood_of(
    layout: Layout, records: Records, terms: tuple[Array, ...] | None = None
) -> Likelihood:
    """Return the likelihood of some samples, by the shortcut if that applies."""
    pooled = all(block.family.proportional or len(block.members) == 1 for block in layout.blocks)
    quick = pooled and layout.design is None and not layout.stages and records.exact
    return (BlockLikelihood if quick else Likelihood)(layout, records, terms)


class BlockLikelihood(Likelihood):
    """A `Likelihood` in which each block acts as one cause, at its members' total rate."""

    def __init__(
        self, layout: Layout, records: Records, terms: tuple[Array, ...] | None = None
    ) -> None:
        super().__init__(layout, records, terms)
        entry, at_risk, stage = records.entry, records.count, None
        if layout.load_sharing:
            entry, at_risk, stage = spells(records)
        self.time, self.entry, self.at_risk = map(self.trim, (records.time, entry, at_risk))
        self.stage = None if stage is None else self.trim(stage)

    @cached_property
    def truncated(self) -> bool:
        """Whether any spell starts after age 0."""
        return bool(self.entry.any())

    @cached_property
    def block_tallies(self) -> list[Array]:
        """For each block, the failures in each record that are known to belong to it."""
        return [self.block_tally(b, slice(None)) for b in range(len(self.layout.blocks))]

    def block_tally(self, b: int, piece: slice) -> Array:
        """Return a piece of `block_tallies` without making the whole."""
        blocks, code = self.layout.blocks, self.records.code[:, piece]
        own = code != CENSORED if len(blocks) == 1 else code == blocks[b].members[0]
        return self.trim(self.records.count[:, piece] * own)

    @cached_property
    def _masked(self) -> Array:
        return self.trim(self.records.tally(MASKED))

    def _pieces(self, *parameters: Number | None) -> list[slice]:
        """Split the records, so that no temporary array outgrows the cache."""
        size = math.prod(np.broadcast_shapes(*{getattr(p, "shape", ()) for p in parameters}))
        return self.records.pieces(max(_CHUNK // max(size, len(self.records)), 16))

    def log_exposure(self, b: int, log_rate: Number, shape: Array, log_load: Array | None) -> Array:
        """Return the log of Σ count · (H(time) − H(entry)): the failures that a block expects."""
        family = self.layout.blocks[b].family
        rate, form = np.asarray(log_rate)[..., None], shape[..., None]
        terms = []
        crossed = self._crossed(shape, log_load)
        for piece in self._pieces(log_rate, shape, None if crossed else log_load):
            time, weight = self.time[..., piece], self.at_risk[..., piece]
            if self.truncated:
                logs = family.log_exposure(self.entry[..., piece], time, rate, form)
            else:
                logs = family.log_cumulative(time, rate, form)
            if self.stage is not None and log_load is not None:
                boost = self.stage[..., piece] * log_load[..., None]
                if crossed:
                    top = np.nan_to_num(logs.max(axis=-1, keepdims=True), neginf=0.0)
                    total = np.vecdot(np.exp(logs - top) * weight, np.exp(boost))
                    terms.append(top[..., 0] + np.log(total))
                    continue
                logs = logs + boost
            terms.append(log_dot(logs, weight))
        return log_sum(terms)

    def _crossed(self, shape: Array, log_load: Array | None) -> bool:
        """Whether shapes meet load factors on a grid, so that each is best exponentiated alone."""
        if self.stage is None or log_load is None:
            return False
        grid = np.broadcast(shape, log_load).size > 4 * max(shape.size, log_load.size)
        return grid and bool(np.abs(log_load).max() * self.stage.max() < 200)

    def log_hazards(self, b: int, log_rate: Number, shape: Array, log_load: Array | None) -> Array:
        """Return the sum of log h over a block's failures."""
        family, tally = self.layout.blocks[b].family, self.block_tallies[b]
        rate, form = np.asarray(log_rate)[..., None], shape[..., None]
        total = np.zeros(())
        for piece in self._pieces(log_rate, shape):
            time, failed = self.time[..., piece], tally[..., piece]
            if self.single:
                time, failed = time[failed > 0], failed[failed > 0]
            total = total + _weighted(family.log_hazard(time, rate, form), failed)
        if self.stage is not None and log_load is not None:
            total = total + (self.stage * tally).sum(axis=-1) * log_load
        return np.asarray(total)

    def log_masked(self, point: Point) -> Array:
        """Return what masked failures add when they cannot be given to one block."""
        if not self.coupled:
            return np.zeros(())
        seen = self._masked > 0 if self.single else slice(None)
        time, tally = self.time[..., seen], self._masked[..., seen]
        wide = point.widened()
        return np.asarray(
            sum(
                _weighted(wide.log_hazard(time[..., piece]), tally[..., piece])
                for piece in self._pieces(*point.arrays())
                if piece.start < time.shape[-1]
            )
        )

    def __call__(self, point: Point) -> Array:
        """Return the log-likelihood of the lifetimes."""
        total = self.log_masked(point)
        for b, block in enumerate(self.layout.blocks):
            log_rate = point.block_rate(b)
            values = (b, log_rate, point.shapes[b], point.log_load)
            expected = np.where(np.isneginf(log_rate), 0.0, np.exp(self.log_exposure(*values)))
            total = total + self.log_hazards(*values) - expected
            for k in block.members:
                total = total + times_log(self.failures[k], point.log_rates[k] - log_rate)
        return total


def _weighted(logs: Array, tally: Array) -> Array:
    total = (logs * tally).sum(axis=-1)
    return np.asarray(times_log(tally, logs).sum(axis=-1) if np.isnan(total).any() else total)
