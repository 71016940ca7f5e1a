"""Which cause has which baseline, and what the parameters are called."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from crlib.baselines import Baseline
from crlib.data._labels import label


@dataclass(frozen=True)
class Block:
    """Causes whose hazards are multiples of one another. It has one member if they are not."""

    baseline: Baseline
    members: tuple[int, ...]
    shape_name: str


@dataclass(frozen=True)
class Layout:
    """A model applied to a particular list of causes."""

    causes: tuple[str, ...]
    blocks: tuple[Block, ...]
    load_sharing: bool = False

    @classmethod
    def common(
        cls, causes: tuple[str, ...], baseline: Baseline, *, load_sharing: bool = False
    ) -> Layout:
        """Give all causes one shape."""
        return cls(causes, (Block(baseline, tuple(range(len(causes))), "shape"),), load_sharing)

    @classmethod
    def separate(cls, causes: tuple[str, ...], baselines: Sequence[Baseline]) -> Layout:
        """Give each cause a baseline of its own."""
        first = baselines[0]
        if all(b is first for b in baselines) and not first._free_shape and first._proportional:
            return cls.common(causes, first)
        blocks = (Block(b, (k,), f"shape[{causes[k]}]") for k, b in enumerate(baselines))
        return cls(causes, tuple(blocks))

    @cached_property
    def rate_names(self) -> tuple[str, ...]:
        """The name of each cause's rate."""
        return ("rate",) if self.load_sharing else tuple(f"rate[{c}]" for c in self.causes)

    @property
    def has_shares(self) -> bool:
        """Whether each cause takes the same share of failures at every age."""
        single = len(self.blocks) == 1 and not self.load_sharing
        return single and self.blocks[0].baseline._proportional

    @cached_property
    def free_names(self) -> tuple[str, ...]:
        """The parameters of the lifetime model that can vary freely."""
        shapes = [block.shape_name for block in self.blocks if block.baseline._free_shape]
        return (*shapes, *self.rate_names, *["load_factor"] * self.load_sharing)

    def index(self, cause: object) -> int:
        """Return the position of a cause, given as the user wrote it."""
        if label(cause) not in self.causes:
            raise ValueError(f"There is no cause {cause!r}. The causes are {list(self.causes)}.")
        return self.causes.index(label(cause))
