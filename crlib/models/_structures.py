"""The three ways in which baselines combine into a model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

from crlib._errors import EstimationError
from crlib.baselines import Baseline
from crlib.data import LifeData
from crlib.data._labels import BOTH, SPECIAL, label
from crlib.models._distribution import Distribution
from crlib.models._layout import Layout
from crlib.models._likelihood import Likelihood
from crlib.models._params import flatten, named_causes, point_at


class Structure(ABC):
    """A model before any inference: a rule that lays out baselines over causes."""

    _baseline: Baseline | dict[str, Baseline]

    @abstractmethod
    def _layout(self, causes: tuple[str, ...]) -> Layout:
        """Return the blocks for these causes."""

    def _check(self, data: LifeData) -> None:
        """Refuse data that the model cannot have produced."""
        if not isinstance(data, LifeData):
            raise TypeError(f"data must be a cr.LifeData, not a {type(data).__name__}.")

    def _likelihood(self, data: LifeData) -> Likelihood:
        self._check(data)
        return Likelihood(self._layout(data.causes), data._records())

    def at(self, params: Mapping[str, Any] | None = None, /, **named: Any) -> Distribution:
        """Return the model at known parameters.

        Parameters
        ----------
        params : mapping, optional
            Values by name, such as a fit's ``params`` or a row of posterior draws.
        **named
            The same as keywords. ``rate={"a": 1, "b": 2}`` stands for ``rate[a]`` and
            ``rate[b]``. ``total_rate`` and ``share`` may take the place of the rates.
        """
        values = flatten(params, named)
        causes = named_causes(values)
        for cause in causes:
            if cause != BOTH and cause in SPECIAL.values():
                raise ValueError(f"{cause!r} is what a record may say, not a cause with a rate.")
        ordered = tuple(sorted(causes, key=lambda cause: cause == BOTH))
        if not ordered and not isinstance(self, SharedLoad):
            raise ValueError("Name each cause's rate, as in rate={'wear': 0.2, 'shock': 0.1}.")
        return Distribution(self, point_at(self._layout(ordered), values))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._baseline!r})"


class CommonShock(Structure):
    """One shape, a rate for each cause, and a rate for all of them at once."""

    _baseline: Baseline

    def __init__(self, baseline: Baseline) -> None:
        self._baseline = _checked(baseline)

    def _layout(self, causes: tuple[str, ...]) -> Layout:
        causes = _or_default(causes)
        if len(causes) > 1 and BOTH not in causes:
            causes = (*causes, BOTH)
        if self._baseline._proportional:
            return Layout.common(causes, self._baseline)
        if self._baseline._free_shape:
            raise EstimationError(
                f"Causes can share a shape only if their hazards are proportional, and those of "
                f"{self._baseline!r} are not. Fix the shape, or use IndependentRisks."
            )
        return Layout.separate(causes, [self._baseline] * len(causes))


class SeparateRisks(Structure):
    """A baseline for each cause."""

    def __init__(self, baseline: Baseline | Mapping[Any, Baseline]) -> None:
        if isinstance(baseline, Mapping) and baseline:
            self._baseline = {label(cause): _checked(each) for cause, each in baseline.items()}
        else:
            self._baseline = _checked(baseline)

    def _layout(self, causes: tuple[str, ...]) -> Layout:
        if BOTH in causes:
            raise EstimationError(
                "Independent risks never strike at the same moment, but 'both' is among the "
                "causes. Use MarshallOlkin; or, if those failures have a cause that was not "
                "found, label them 'unknown'."
            )
        if isinstance(self._baseline, Baseline):
            causes = _or_default(causes)
            return Layout.separate(causes, [self._baseline] * len(causes))
        if missing := [cause for cause in causes if cause not in self._baseline]:
            raise EstimationError(
                f"No baseline is given for {missing}. Add one, or correct the labels: "
                f"the model names {list(self._baseline)}."
            )
        causes = tuple(dict.fromkeys([*causes, *self._baseline]))
        return Layout.separate(causes, [self._baseline[cause] for cause in causes])


class SharedLoad(Structure):
    """One baseline, multiplied by a further load factor at each failure."""

    _baseline: Baseline

    def __init__(self, baseline: Baseline) -> None:
        self._baseline = _checked(baseline)

    def _layout(self, causes: tuple[str, ...]) -> Layout:
        return Layout.common(("failure",), self._baseline, load_sharing=True)

    def _check(self, data: LifeData) -> None:
        super()._check(data)
        if data._system is None or len(data.causes) > 1:
            raise EstimationError(
                "Load sharing needs to know which components shared a system, and has one kind "
                "of failure. Make the data with cr.LifeData.sequential(times, components)."
            )


def _checked(baseline: object) -> Baseline:
    if not isinstance(baseline, Baseline):
        raise TypeError(f"Give a baseline such as cr.Weibull(), with brackets, not {baseline!r}.")
    return baseline


def _or_default(causes: tuple[str, ...]) -> tuple[str, ...]:
    """Give data that name no cause one way to fail."""
    return causes or ("failure",)
