"""Formulas, and the columns of numbers that they make from covariates."""

from __future__ import annotations

import inspect
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from crlib import _checks
from crlib._errors import DataError, callers_frame
from crlib._typing import Array
from crlib.data._labels import label
from crlib.data._records import Records
from crlib.models._terms import Terms

if TYPE_CHECKING:
    import pandas as pd


class Formulas:
    """A model's formula for each cause, before it has met any data."""

    def __init__(self, formula: str | Mapping[Any, str] | None, effect: str) -> None:
        self.on_time = _checks.choice(effect, "effect", ("hazard", "time")) == "time"
        self.given = (
            {label(cause): text for cause, text in formula.items()}
            if isinstance(formula, Mapping)
            else formula
        )
        texts = list(self.given.values()) if isinstance(self.given, dict) else [self.given]
        if not all(text is None or isinstance(text, str) for text in texts):
            raise TypeError(f"A formula is text, such as 'age + sex', not {formula!r}.")
        # The caller's own functions can be used in a formula. Their variables cannot, or a
        # misspelt column might quietly be taken from among them.
        written = " ".join(filter(None, texts))
        called = re.findall(r"(?<![\w.])(\w+)\s*\(", written)
        frame = callers_frame()[0] if called else None
        scope: dict[str, Any] = {} if frame is None else dict(frame.f_globals)
        while frame is not None:  # a comprehension has a frame of its own, within its function's
            scope |= frame.f_locals
            frame = frame.f_back if re.match(r"<\w+comp>|<genexpr>", frame.f_code.co_name) else None
        self._functions = {n: scope[n] for n in called if _is_for_formulas(n, scope.get(n))}

    def __bool__(self) -> bool:
        return bool(self.given)

    def __repr__(self) -> str:
        return f", formula={self.given!r}" + ", effect='time'" * self.on_time if self else ""

    def bind(
        self,
        causes: tuple[str, ...],
        units: pd.DataFrame | None,
        count: Array | None,
        *,
        warn: bool,
    ) -> Design | None:
        """Return the terms of each cause. With no ``units``, every column is taken as a number."""
        each = self.given if isinstance(self.given, dict) else dict.fromkeys(causes, self.given)
        if unknown := [cause for cause in each if cause not in causes]:
            raise ValueError(f"formula names {unknown}, but the causes are {list(causes)}.")
        texts = [each.get(cause) or None for cause in causes]
        made = {t: Terms(t, self._functions, units, count) for t in dict.fromkeys(texts) if t}
        if warn:
            for one in made.values():
                one.question(units)
        terms = tuple(made[t] if t and made[t].names else None for t in texts)
        return Design(terms, self.on_time, units, count) if any(terms) else None

    def bind_to_records(
        self, causes: tuple[str, ...], records: Records, *, warn: bool, allow_collinear: bool
    ) -> Design | None:
        """Return the terms of each cause, with the means and covariances that estimation needs."""
        import pandas as pd

        count = records.count.mean(axis=0)
        if (table := records.covariates) is None:
            table = pd.DataFrame(index=range(len(count)))
        units, each = table, np.ceil(count)  # A simulated unit may be absent from some samples.
        if records.system is not None:  # Covariates describe whole systems.
            units = table.iloc[np.unique(records.system, return_index=True)[1]]
            each = np.ones(len(units))
        design = self.bind(causes, units, each, warn=warn)
        for terms in filter(None, dict.fromkeys(design.terms if design else ())):
            terms.standardise(terms.matrix(table), count)
            if not allow_collinear:
                terms.refuse_collinear()
        return design


def _is_for_formulas(name: str, value: object) -> bool:
    """Say whether a formula may call this. Only a plain function can replace a transform."""
    if inspect.isroutine(value) or not callable(value):
        return callable(value)
    from formulaic.transforms import TRANSFORMS

    return name not in TRANSFORMS  # The caller's log may be SymPy's.


def as_units(covariates: Any) -> pd.DataFrame | None:
    """Return a copy of a user's table of covariates."""
    import pandas as pd

    try:
        return None if covariates is None else pd.DataFrame(covariates).copy().rename(columns=str)
    except ValueError as error:
        raise DataError(f"covariates must be a table, with a row for each unit. {error}") from None


@dataclass(frozen=True, eq=False)
class Design:
    """Each cause's terms, or None; whether they act on the clock; and the units that fixed them."""

    terms: tuple[Terms | None, ...]
    on_time: bool
    units: pd.DataFrame | None
    #: The number of units in each row of ``units``, if they came from data.
    count: Array | None

    @property
    def variables(self) -> list[str]:
        """The columns that any formula reads."""
        return list(dict.fromkeys(n for each in self.terms if each for n in each.variables))

    @property
    def how_to_ask(self) -> str:
        """The call that names a unit, as error messages show it."""
        return f"given({', '.join(f'{name}=...' for name in self.variables)})"

    def matrices(self, units: pd.DataFrame | None) -> tuple[Array, ...]:
        """Return, for each cause, a row of terms for each unit."""
        if units is None:
            raise DataError(
                f"The model's formula needs {self.variables}, but there are no covariates. Give "
                "them with covariates=."
            )
        made = {each: each.matrix(units) for each in set(self.terms) if each}
        return tuple(made[each] if each else np.zeros((len(units), 0)) for each in self.terms)
