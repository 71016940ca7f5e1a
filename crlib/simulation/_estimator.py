"""What a study asks of an estimator, and how a user's own function answers."""

from __future__ import annotations

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, cast

import numpy as np

from crlib._errors import EstimationError
from crlib._progress import Progress
from crlib._typing import Array
from crlib.data import LifeData
from crlib.data._records import Records
from crlib.inference._models import Model
from crlib.inference._posterior import Posterior
from crlib.models._distribution import Distribution, Wanted, resolve, unit_of
from crlib.models._estimands import Estimand
from crlib.models._plans import Plan
from crlib.models._point import Point
from crlib.models._samples import Likelihood
from crlib.models._simulate import as_data
from crlib.models._structures import has_formula, likelihood_for

_R = TypeVar("_R", bound=Distribution | Posterior)


@dataclass(frozen=True)
class Runs:
    """Some of a study's samples, and what is wanted from each."""

    truth: Distribution
    plan: Plan
    records: Records
    quantities: Sequence[Wanted]
    level: float
    masking: float
    seed: np.random.SeedSequence
    #: The number of runs in a whole piece of the study, of which these are the first.
    whole: int
    #: Work that one estimator leaves for the next, such as a posterior under the same prior.
    shared: dict[Hashable, Any] = field(default_factory=dict)
    #: Why the present estimator lacks an estimate or an interval, by run.
    reasons: dict[int, str] = field(default_factory=dict)

    def data(self, run: int) -> LifeData:
        """Return one sample as a user sees it."""
        return as_data(self.records, run, self.truth.causes, self.plan)

    def model(self, chosen: Model | None) -> Model:
        """Return the model to fit, which by default is the true one."""
        model = self.truth.model if chosen is None else chosen
        assert isinstance(model, Model)
        return model

    def likelihood(self, chosen: Model | None) -> Likelihood:
        """Return the likelihood of every sample."""
        stages = int(getattr(self.plan, "failures", 1))  # even if none of these runs got so far
        return likelihood_for(self.model(chosen), self.data(0), self.records, stages)

    def for_unit(self, result: _R) -> _R:
        """Return a fit or a posterior, answering for the truth's unit if both have covariates."""
        unit = unit_of(self.truth)
        if unit is None or not has_formula(result.model):
            return result
        return cast(_R, result.given(unit.values))

    def estimands(self, chosen: Model | None, point: Point) -> list[Estimand]:
        """Return what is wanted, as functions of a fitted model's parameters."""
        fitted = self.for_unit(Distribution(self.model(chosen), point))
        return [resolve(each, fitted) for each in self.quantities]

    def apply(self, estimator: Estimator) -> Array:
        """Return an estimator's results."""
        return estimator._apply(self)

    def with_reasons(self, estimator: Estimator) -> tuple[Array, dict[int, str]]:
        """Return an estimator's results, and by run the reason for any that are missing."""
        runs = replace(self, reasons={})
        result = runs.apply(estimator)
        for i, run in np.argwhere(~np.isfinite(result[:, 0])).tolist():
            name, value = quantity_label(self.quantities[i]), result[i, 0, run]
            runs.reasons.setdefault(run, f"The estimate of {name} is {value}.")
        return result, runs.reasons

    @contextlib.contextmanager
    def attempt(self, run: int) -> Iterator[None]:
        """Keep the reason, and go on, if a result of one run does not exist."""
        try:
            yield
        except EstimationError as error:
            self.reasons.setdefault(int(run), str(error))

    def blank(self) -> Array:
        """Return NaN for each quantity's estimate, lower end and upper end, in each run."""
        return np.full((len(self.quantities), 3, len(self.records)), np.nan)


class Estimator(ABC):
    """A rule that turns data into estimates, and perhaps intervals."""

    @abstractmethod
    def _apply(self, runs: Runs) -> Array:
        """Return `Runs.blank`, filled in wherever a number exists."""


def still_working() -> None:
    """Let a study's bar appear, and its clock run, in the middle of a slow piece."""
    with Progress("Estimating", shown=False) as progress:
        progress.advance()


def checked_model(model: object) -> None:
    """Refuse anything but a model, or None for the true one."""
    if not (model is None or isinstance(model, Model)):
        raise TypeError(f"model must be like cr.MarshallOlkin(cr.Weibull()), not {model!r}.")


def quantity_label(quantity: Wanted) -> str:
    """Return the name under which a study reports a quantity."""
    return getattr(quantity, "__name__", str(quantity))


@dataclass(frozen=True)
class Own(Estimator):
    """A user's function of the data."""

    function: Callable[[LifeData], Any]

    def _apply(self, runs: Runs) -> Array:
        result, wanted = runs.blank(), list(runs.quantities)
        for run in range(len(runs.records)):
            still_working()
            with runs.attempt(run):
                answer = self.function(runs.data(run))
            if run in runs.reasons:
                continue
            if not isinstance(answer, Mapping) and len(wanted) == 1:
                answer = {wanted[0]: answer}
            if not isinstance(answer, Mapping) or any(name not in answer for name in wanted):
                raise ValueError(
                    f"An estimator must return a mapping with an entry for each of {wanted}, not "
                    f"{answer!r:.200}. To study fewer, name them with quantities=."
                )
            for i, name in enumerate(wanted):
                numbers = _numbers(answer[name], name)
                result[i, : len(numbers), run] = numbers
        return result


def _numbers(answer: Any, name: object) -> Array:
    with contextlib.suppress(TypeError, ValueError):
        numbers: Array = np.atleast_1d(answer)
        if numbers.dtype.kind in "fiub" and numbers.shape in ((1,), (3,)):
            return numbers
    raise ValueError(
        f"An estimator must give {name} as a number, or as (estimate, low, high), not {answer!r}."
    )
