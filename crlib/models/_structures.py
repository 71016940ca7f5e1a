"""The three ways in which baselines combine into a model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from crlib import _checks
from crlib._errors import EstimationError
from crlib._typing import Array
from crlib.baselines import Baseline
from crlib.baselines._family import Family
from crlib.data import LifeData
from crlib.data._labels import BOTH, SPECIAL, label
from crlib.data._lifedata import contents
from crlib.data._records import Records
from crlib.models._alike import last_stage
from crlib.models._block_likelihood import likelihood_of
from crlib.models._design import Formulas
from crlib.models._layout import Layout
from crlib.models._origin import question_origin
from crlib.models._params import Params, flatten, named_causes, point_at
from crlib.models._point import Point
from crlib.models._samples import Likelihood

if TYPE_CHECKING:
    import pandas as pd


class Structure(ABC):
    """A model before any inference: a rule that lays out baselines and terms over causes."""

    _baseline: Baseline | dict[str, Baseline]

    def __init__(
        self,
        baseline: Baseline,
        formula: str | Mapping[Any, str] | None = None,
        effect: str = "hazard",
    ) -> None:
        self._baseline, self._formulas = _checked(baseline), Formulas(formula, effect)

    @abstractmethod
    def _blocks(self, causes: tuple[str, ...], ages: Array | None) -> Layout:
        """Return the blocks for these causes."""

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._baseline!r}{self._formulas!r})"


def has_formula(model: Structure) -> bool:
    """Say whether a model reads covariates."""
    return bool(model._formulas)


def _has_free_factors(model: Structure) -> bool:
    return isinstance(model, SharedLoad) and model._factors == "free"


def likelihood_for(
    model: Structure,
    data: LifeData,
    samples: Records | None = None,
    stages: int = 1,
    *,
    allow_collinear: bool = False,
) -> Likelihood:
    """Return a model's likelihood of some data, or of simulated ``samples`` that are like them.

    Free load factors go as far as the records do, and at least to so many ``stages``. With
    ``allow_collinear``, the caller must refuse any collinear term that has no proper prior.
    """
    held = contents(data)
    records = held.records() if samples is None else samples
    layout = model._blocks(held.causes, records.time)
    layout.check(held)
    if _has_free_factors(model):
        layout = replace(layout, stages=max(last_stage(records), stages))
    if model._formulas:
        design = model._formulas.bind_to_records(
            layout.causes, records, warn=samples is None, allow_collinear=allow_collinear
        )
        layout = replace(layout, design=design)
        if samples is None:
            question_origin(layout)
    return likelihood_of(layout, records)


def point_for(
    model: Structure,
    params: Mapping[str, Any] | None,
    named: Mapping[str, Any],
    units: pd.DataFrame | None = None,
) -> Point:
    """Return a model's point at parameters that the user gave by name."""
    values = flatten(params, named)
    causes = named_causes(values)
    for cause in causes:
        if cause != BOTH and cause in SPECIAL.values():
            raise ValueError(f"{cause!r} is what a record may say, not a cause with a rate.")
    ordered = tuple(sorted(causes, key=lambda cause: cause == BOTH))
    if not ordered and not isinstance(model, SharedLoad):
        raise ValueError("Name each cause's rate, as in rate={'wear': 0.2, 'shock': 0.1}.")
    layout = model._blocks(ordered, None)
    if _has_free_factors(model):
        later = {name for name in values if name.startswith("load_factor[")} - {"load_factor[1]"}
        layout = replace(layout, stages=1 + len(later))
    if model._formulas:
        count = None
        if units is None and isinstance(params, Params):
            units, count = params.units, params.count
        # The model that these parameters came from has given any warning.
        design = model._formulas.bind(layout.causes, units, count, warn=count is None)
        layout = replace(layout, design=design)
    elif units is not None:
        raise ValueError("This model has no formula, so it has no use for covariates.")
    return point_at(layout, values)


class CommonShock(Structure):
    """One shape, a rate for each cause, and a rate for all of them at once."""

    _baseline: Baseline

    def _blocks(self, causes: tuple[str, ...], ages: Array | None) -> Layout:
        causes, family = _or_default(causes), Family(self._baseline, ages)
        if len(causes) > 1 and BOTH not in causes:
            causes = (*causes, BOTH)
        if family.proportional or family.free_shape:
            return Layout.common(causes, family)
        return Layout.separate(causes, [family] * len(causes))


class SeparateRisks(Structure):
    """A baseline for each cause."""

    def __init__(
        self,
        baseline: Baseline | Mapping[Any, Baseline],
        formula: str | Mapping[Any, str] | None = None,
        effect: str = "hazard",
    ) -> None:
        self._formulas = Formulas(formula, effect)
        if isinstance(baseline, Mapping) and baseline:
            self._baseline = {label(cause): _checked(each) for cause, each in baseline.items()}
        else:
            self._baseline = _checked(baseline)

    def _blocks(self, causes: tuple[str, ...], ages: Array | None) -> Layout:
        if BOTH in causes:
            raise EstimationError(
                "Independent risks never strike at the same moment, but 'both' is among the "
                "causes. Use MarshallOlkin; or, if those failures have a cause that was not "
                "found, label them 'unknown'."
            )
        if isinstance(self._baseline, Baseline):
            causes = _or_default(causes)
            return Layout.separate(causes, [Family(self._baseline, ages)] * len(causes))
        if missing := [cause for cause in causes if cause not in self._baseline]:
            raise EstimationError(
                f"No baseline is given for {missing}. Add one, or correct the labels: "
                f"the model names {list(self._baseline)}."
            )
        causes = tuple(dict.fromkeys([*causes, *self._baseline]))
        return Layout.separate(causes, [Family(self._baseline[cause], ages) for cause in causes])


class SharedLoad(Structure):
    """One baseline, multiplied by a load factor that changes at each failure."""

    _baseline: Baseline

    def __init__(
        self,
        baseline: Baseline,
        formula: str | Mapping[Any, str] | None = None,
        effect: str = "hazard",
        *,
        factors: str = "power",
    ) -> None:
        super().__init__(baseline, formula, effect)
        self._factors = _checks.choice(factors, "factors", ("power", "free"))

    def __repr__(self) -> str:
        return super().__repr__()[:-1] + ", factors='free'" * _has_free_factors(self) + ")"

    def _blocks(self, causes: tuple[str, ...], ages: Array | None) -> Layout:
        return Layout.common(("failure",), Family(self._baseline, ages), load_sharing=True)


def _checked(baseline: object) -> Baseline:
    if not isinstance(baseline, Baseline):
        raise TypeError(f"Give a baseline such as cr.Weibull(), with brackets, not {baseline!r}.")
    return baseline


def _or_default(causes: tuple[str, ...]) -> tuple[str, ...]:
    """Give data that name no cause one way to fail."""
    return causes or ("failure",)
