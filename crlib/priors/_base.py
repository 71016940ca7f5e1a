"""What every prior does: lay itself over the parameters of a model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from crlib._errors import EstimationError
from crlib._logspace import quiet
from crlib.data._labels import label
from crlib.models._layout import Layout
from crlib.models._params import flatten
from crlib.models._structures import Structure, point_for
from crlib.priors._joint import BlockPrior, Joint
from crlib.priors._laws import Beta, Gamma, Law, Uniform

_T = TypeVar("_T")
_REMOVAL = "removal_probability"


class Prior(ABC):
    """A rule that gives a prior to any model that it makes sense for.

    The functions of `crlib.priors` make these.
    """

    #: Whether the rule was derived from the information in a complete sample.
    _from_complete_samples = False
    _sets_rates = _is_weak = False

    def __init__(self, description: str, laws: Mapping[str, Any]) -> None:
        self._laws: dict[str, Law] = flatten(laws)
        for name, law in self._laws.items():
            if not isinstance(law, Law):
                raise TypeError(
                    f"The prior of {name} must be like cr.priors.Gamma(2, 1), not {law!r}."
                )
        given = [description, *(f"{name}={law!r}" for name, law in self._laws.items())]
        self._description = ", ".join(given).replace("(, ", "(", 1) + ")"

    @abstractmethod
    def _block(self, layout: Layout, b: int, notes: list[str]) -> BlockPrior:
        """Return the prior of a block's rates, and of its shape if the rule has one."""

    def _law(self, name: str) -> Law | None:
        """Return the user's law for a parameter; ``rate`` also covers every ``rate[cause]``."""
        return self._laws.get(name, self._laws.get(name.partition("[")[0]))

    def _lay(self, layout: Layout, removals: bool) -> Joint:
        """Return the prior of every parameter of this layout."""
        settable = [n for n in layout.free_names if self._sets_rates or n not in layout.rate_names]
        known = {*settable, *(name.partition("[")[0] for name in settable), _REMOVAL}
        if unknown := [name for name in self._laws if name not in known]:
            raise ValueError(
                f"{self!r} gives a prior to {unknown}, but here it can give one only to {settable}."
            )
        notes: list[str] = []
        build = self._block if self._is_weak else self._complete
        blocks = tuple(build(layout, b, notes) for b in range(len(layout.blocks)))
        loose = layout.free_names if self._is_weak else layout.effect_names
        laws = {name: law for name in loose if (law := self._law(name)) is not None}
        removal = None
        if removals:
            half = 0.5 if self._from_complete_samples else 1.0
            law = self._or_default(_REMOVAL, Beta(half, half), notes)
            if not isinstance(law, Beta):
                raise EstimationError(f"{_REMOVAL} takes a cr.priors.Beta prior, not {law!r}.")
            removal = law
        said = tuple(dict.fromkeys(notes))
        return Joint(
            layout, blocks, removal, said, laws, self._is_weak, self._from_complete_samples
        )

    def _complete(self, layout: Layout, b: int, notes: list[str]) -> BlockPrior:
        """Return a block's prior, with a law for each parameter that the rule leaves open."""
        prior, block = self._block(layout, b, notes), layout.blocks[b]
        laws = dict(prior.laws)
        if block.family.free_shape and block.shape_name not in laws:
            flat = Uniform() if block.baseline.shape_domain == "real" else Gamma(0, 0)
            laws[block.shape_name] = self._or_default(block.shape_name, flat, notes)
        laws |= {name: self._or_default(name, Gamma(0, 0), notes) for name in layout.load_names}
        return replace(prior, laws=laws)

    def _or_default(self, name: str, default: Law, notes: list[str]) -> Law:
        if (law := self._law(name)) is not None:
            return law
        words = {Gamma(0, 0): f"1/{name}", Uniform(): "flat"}.get(default, repr(default))
        notes.append(f"No prior was given for {name}, so it is {words}.")
        return default

    @quiet
    def log_density(self, model: Structure, params: Mapping[str, Any]) -> float:
        """Return the log of the prior density at ``params``, up to an added constant.

        The density is with respect to the free parameters: the shapes, each cause's rate, and any
        effects, load factor or removal probability. ``params`` is as for ``model.at``.
        """
        point = point_for(model, params, {})
        joint = self._lay(point.layout, point.removal_logit is not None)
        if joint.weak or len(joint.laws) < len(point.effects):
            raise EstimationError(
                "The weak prior, which every effect has unless it is given another, takes its "
                "scale from the data. Without them it has no density."
            )
        return float(joint.log_density(point))

    def __repr__(self) -> str:
        return self._description


def lay(prior: Prior, layout: Layout, removals: bool) -> Joint:
    """Return the prior of every parameter of a layout."""
    return prior._lay(layout, removals)


def by_cause(given: _T | Mapping[Any, _T], layout: Layout, name: str) -> list[_T]:
    """Return a setting for each cause, from one for all or from a mapping."""
    if not isinstance(given, Mapping):
        return [given] * len(layout.causes)
    named = {label(cause): value for cause, value in given.items()}
    if set(named) != set(layout.causes):
        raise ValueError(f"{name} names {list(named)}, but the causes are {list(layout.causes)}.")
    return [named[cause] for cause in layout.causes]


def need_shares(prior: Prior, layout: Layout) -> None:
    """Refuse a model that has no total rate for this prior to describe."""
    if not (len(layout.blocks) == 1 and layout.blocks[0].family.proportional) or layout.design:
        raise EstimationError(
            f"{prior!r} describes a total rate and each cause's share of it, which exist only if "
            "the causes' hazards are proportional and there are no covariates. Use "
            "cr.priors.independent, cr.priors.vague or cr.priors.weak."
        )
