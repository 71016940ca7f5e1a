"""Which cause has which baseline and which terms, and what the parameters are called."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crlib._errors import EstimationError
from crlib.baselines import Baseline
from crlib.baselines._family import Family
from crlib.data._causes import CENSORED, MASKED
from crlib.data._contents import Contents
from crlib.data._labels import label
from crlib.data._records import Records
from crlib.models._alike import last_stage
from crlib.models._design import Design
from crlib.models._terms import Terms


@dataclass(frozen=True)
class Block:
    """Causes that share a baseline and its shape."""

    family: Family
    members: tuple[int, ...]
    shape_name: str

    @property
    def baseline(self) -> Baseline:
        """The baseline, as the user gave it."""
        return self.family.baseline


class Effect(NamedTuple):
    """One term of one cause. ``key`` is what stands between the brackets of its name."""

    cause: int
    term: str
    key: str


@dataclass(frozen=True)
class Layout:
    """A model applied to a particular list of causes."""

    causes: tuple[str, ...]
    blocks: tuple[Block, ...]
    load_sharing: bool = False
    design: Design | None = None
    #: If each stage has a load factor of its own, how many stages there are. Otherwise 0.
    stages: int = 0

    @classmethod
    def common(
        cls, causes: tuple[str, ...], family: Family, *, load_sharing: bool = False
    ) -> Layout:
        """Give all causes one shape."""
        return cls(causes, (Block(family, tuple(range(len(causes))), "shape"),), load_sharing)

    @classmethod
    def separate(cls, causes: tuple[str, ...], families: Sequence[Family]) -> Layout:
        """Give each cause a baseline of its own."""
        first = families[0]
        if first.proportional and not first.free_shape and all(map(first.same_as, families)):
            return cls.common(causes, first)
        blocks = (Block(each, (k,), f"shape[{causes[k]}]") for k, each in enumerate(families))
        return cls(causes, tuple(blocks))

    def alone(self, b: int) -> Layout:
        """Return the model of one block's causes."""
        block, design = self.blocks[b], self.design
        if design is not None:
            terms = tuple(design.terms[k] for k in block.members)
            design = replace(design, terms=terms) if any(terms) else None
        own = replace(block, members=tuple(range(len(block.members))))
        return Layout(tuple(self.causes[k] for k in block.members), (own,), False, design)

    def block_of(self, cause: int) -> int:
        """Return the position of a cause's block."""
        return cause if len(self.blocks) > 1 else 0

    def family(self, cause: int) -> Family:
        """Return a cause's baseline."""
        return self.blocks[self.block_of(cause)].family

    def terms(self, cause: int) -> Terms | None:
        """Return a cause's terms, if it has any."""
        return None if self.design is None else self.design.terms[cause]

    @cached_property
    def rate_names(self) -> tuple[str, ...]:
        """The name of each cause's rate."""
        return ("rate",) if self.load_sharing else tuple(f"rate[{c}]" for c in self.causes)

    @cached_property
    def factor_names(self) -> tuple[str, ...]:
        """The name of each stage's own load factor. The first stage's is 1, and no parameter."""
        return tuple(f"load_factor[{j}]" for j in range(2, self.stages + 1))

    @property
    def power_trend(self) -> bool:
        """Whether the stages' load factors are the powers of one."""
        return self.load_sharing and not self.stages

    @property
    def load_names(self) -> tuple[str, ...]:
        """The name of the power trend's load factor, or else `factor_names`."""
        return ("load_factor",) if self.power_trend else self.factor_names

    @cached_property
    def effects(self) -> tuple[Effect, ...]:
        """Every term of every cause."""
        return tuple(
            Effect(k, name, name if self.load_sharing else f"{cause}, {name}")
            for k, cause in enumerate(self.causes)
            if (terms := self.terms(k))
            for name in terms.names
        )

    @cached_property
    def effect_names(self) -> tuple[str, ...]:
        """The name of each of `effects`."""
        return tuple(f"effect[{effect.key}]" for effect in self.effects)

    @property
    def custom(self) -> bool:
        """Whether a user wrote any of the baselines."""
        return any(block.family.custom for block in self.blocks)

    @property
    def has_shares(self) -> bool:
        """Whether each cause takes the same share of failures at every age, in every unit."""
        single = len(self.blocks) == 1 and not self.load_sharing and self.design is None
        return single and self.blocks[0].family.proportional

    @cached_property
    def free_names(self) -> tuple[str, ...]:
        """The parameters of the lifetime model that can vary freely."""
        shapes = [block.shape_name for block in self.blocks if block.family.free_shape]
        return (*shapes, *self.rate_names, *self.effect_names, *self.load_names)

    def index(self, cause: object) -> int:
        """Return the position of a cause, given as the user wrote it."""
        if (name := label(cause)) not in self.causes:
            raise ValueError(f"There is no cause {cause!r}. The causes are {list(self.causes)}.")
        return self.causes.index(name)

    def optional_index(self, cause: object) -> int | None:
        """Return `index`, or None for all causes together."""
        return None if cause is None else self.index(cause)

    def recoded(self, records: Records, causes: Sequence[str]) -> Records:
        """Return records whose codes index ``causes``, with this model's codes instead.

        A failure from a cause that the model lacks ends the watch, as censoring does.
        """
        if self.load_sharing or tuple(causes) == self.causes[: len(causes)]:
            return records
        codes = [self.causes.index(c) if c in self.causes else CENSORED for c in causes]
        return replace(records, code=np.array([*codes, MASKED, CENSORED])[records.code])

    def check(self, data: Contents) -> None:
        """Refuse data that the model cannot have produced."""
        if not self.load_sharing:
            for cause in data.causes:
                self.index(cause)
        elif data.system is None or len(data.causes) > 1:
            raise EstimationError(
                "Load sharing needs to know which components shared a system, and has one kind "
                "of failure. Make the data with cr.LifeData.sequential(times, components)."
            )
        elif self.stages:
            self.need_stage(last_stage(data.records()), "these data reach")

    def need_stage(self, stage: int, what: str) -> None:
        """Refuse a stage that has no load factor. ``what`` says, with a verb, what gets there."""
        if 0 < self.stages < stage:
            raise EstimationError(
                f"This model has free load factors only up to stage {self.stages}, which ends at "
                f"failure {self.stages}, but {what} stage {stage}. Stop at that failure, give "
                "more factors, or use factors='power', whose trend goes on."
            )

    def records(self, data: Contents) -> Records:
        """Return a user's data as this model reads them."""
        self.check(data)
        return self.recoded(data.records(), data.causes)
