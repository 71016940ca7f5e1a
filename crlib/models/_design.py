"""Formulas, and the columns of numbers that they make from covariates."""

from __future__ import annotations

import contextlib
import inspect
import re
import warnings
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from crlib import _checks
from crlib._errors import DataError, EstimationError, callers_frame
from crlib._logspace import quiet
from crlib._typing import Array
from crlib.data._columns import Rows
from crlib.data._labels import label
from crlib.models._plain_sums import plain_sum, unit_by_unit

if TYPE_CHECKING:
    import pandas as pd

_MOST_TERMS = 200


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
        called = re.findall(r"(\w+)\s*\(", written) if "(" in written else []
        frame = callers_frame()[0] if called else None
        scope: dict[str, Any] = {} if frame is None else dict(frame.f_globals)
        while frame is not None:  # a comprehension has a frame of its own, within its function's
            scope |= frame.f_locals
            frame = frame.f_back if re.match(r"<\w+comp>|<genexpr>", frame.f_code.co_name) else None
        self._functions = {n: scope[n] for n in called if inspect.isroutine(scope.get(n))}

    def __bool__(self) -> bool:
        return bool(self.given)

    def __repr__(self) -> str:
        return f", formula={self.given!r}" + ", effect='time'" * self.on_time if self else ""

    def bind(
        self,
        causes: tuple[str, ...],
        units: pd.DataFrame | None,
        count: Any,
        *,
        allow_collinear: bool = False,
    ) -> Design | None:
        """Return the terms of each cause. With no ``units``, every column is taken as a number."""
        each = self.given if isinstance(self.given, dict) else dict.fromkeys(causes, self.given)
        if unknown := [cause for cause in each if cause not in causes]:
            raise ValueError(f"formula names {unknown}, but the causes are {list(causes)}.")
        texts = [each.get(cause) or None for cause in causes]
        made = {t: Terms(t, self._functions, units, count) for t in dict.fromkeys(texts) if t}
        terms = tuple(made[t] if t and made[t].names else None for t in texts)
        if count is not None and not allow_collinear:
            for each in filter(None, dict.fromkeys(terms)):
                each.refuse_collinear()
        return Design(terms, self.on_time, units) if any(terms) else None


class Terms:
    """One formula, with the levels of its categories fixed by some units."""

    @quiet
    def __init__(
        self, text: str, functions: dict[str, Any], units: pd.DataFrame | None, count: Any
    ) -> None:
        self.text, self._functions, self._units = text, functions, units
        self._spec: Any = None
        #: The last units to be asked about, and their matrix.
        self._known: tuple[Any, Array] = None, np.zeros(0)
        #: Each term's mean and standard deviation, and the Cholesky factor of their covariance.
        self.centre, self.spread, self.root = np.zeros(0), np.zeros(0), np.zeros((0, 0))
        plain = None if units is None or "I" in functions else plain_sum(text, units)
        if plain and len(plain[1]) <= _MOST_TERMS:
            #: The columns that the formula reads.
            self.variables = plain[0]
            self.names, self._known = tuple(plain[1]), (units, plain[2])
        else:
            self._interpret(fitting=count is not None)
        if units is not None and count is not None:
            self._standardise(self._known[1], count)

    def _interpret(self, *, fitting: bool) -> None:
        """Have ``formulaic`` read the formula, and apply it to the units that fix it."""
        import formulaic
        import pandas as pd

        text, functions, units = self.text, self._functions, self._units
        with self._explained():
            formula = formulaic.Formula(text.strip().removeprefix("~"))
        if not isinstance(formula, formulaic.SimpleFormula) or "1" not in map(str, formula):
            raise ValueError(
                f"The formula {text!r} should only list terms, as 'age + sex' does. The ages come "
                "from the data, and each cause's rate serves as the intercept."
            )
        self.variables = sorted(_variables(formula))
        stand_in = pd.DataFrame(dict.fromkeys(self.variables, np.linspace(0.1, 0.9, 17)))
        table = self._columns(stand_in if units is None else units)
        with self._explained():
            matrix = formula.get_model_matrix(table, context=functions, na_action="ignore")
        self._spec = spec = matrix.model_spec
        self._numeric = [name for name in table if table[name].dtype.kind in "fiu"]
        self.names = tuple(re.sub(r"\[T\.(.*?)\](?=:|$)", r"=\1", n) for n in matrix.columns[1:])
        if units is None:
            kinds = [kind.value for kind, _ in spec.encoder_state.values()]
            if spec.transform_state or "categorical" in kinds:
                raise ValueError(f"The formula {text!r} needs some units. {GIVE_UNITS}")
            return
        if len(self.names) > _MOST_TERMS:
            raise EstimationError(
                f"The formula {text!r} makes {len(self.names):,} terms, and the limit is "
                f"{_MOST_TERMS}. Is a column of numbers, or of serial numbers, held as text?"
            )
        for name in self.variables:
            if fitting and name not in self._numeric and table[name].nunique() < 2:
                raise EstimationError(f"{name!r} {_CONSTANT}")
        values = self._finite(matrix, units)
        if functions or not unit_by_unit(text):
            self._refuse_shared(values, units)
        self._known = units, values

    def _refuse_shared(self, values: Array, units: pd.DataFrame) -> None:
        """Refuse a term like x − x.mean(), which would mean something else for other units."""
        computed = values[:, ["(" in name for name in self.names]]
        for row in np.unique(np.r_[computed.argmin(axis=0), computed.argmax(axis=0)])[:6]:
            try:
                alone = self.matrix(units.iloc[[row]])[0]
            except ValueError:
                alone = np.where(["(" in name for name in self.names], np.nan, values[row])
            same = np.abs(alone - values[row]) <= 1e-9 * np.abs(values).max(axis=0)
            if not same.all():
                raise ValueError(
                    f"A unit's value of the term {self.names[same.argmin()]!r} depends on the "
                    "other units, so it could not be worked out for a new one. Use center(...) "
                    "or scale(...), which remember the data's own figures, or write the number in."
                )

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        from formulaic.errors import DataMismatchWarning, FormulaicError

        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error", DataMismatchWarning)
                yield
        except (FormulaicError, SyntaxError, DataMismatchWarning) as error:
            reason = re.sub(r"\x1b\[[\d;]*m", "", str(error)).partition("\n")[0]
            raise ValueError(
                f"The formula {self.text!r} cannot be worked out. {reason} Put a name that has "
                "spaces in `backticks`, and arithmetic in I(...)."
            ) from None

    def _columns(self, units: pd.DataFrame) -> pd.DataFrame:
        """Return the columns that the formula reads, with no gaps and in plain types."""
        import pandas as pd

        if absent := [name for name in self.variables if name not in units]:
            raise DataError(
                f"The formula {self.text!r} needs {absent}, but the covariates are "
                f"{list(units.columns)}. Give them with covariates=, or in given(...)."
            )
        table = {}
        for name in self.variables:
            column = units[name].infer_objects()
            if len(column) == 1 and column.isna().all():
                raise DataError(f"{name!r} is missing. Give it a value.")
            Rows(column).refuse(
                column.isna().to_numpy(),
                f"{name!r} is missing",
                "Fill it in, leave those rows out yourself, or take it out of the formula.",
            )
            if isinstance(column.dtype, pd.CategoricalDtype):
                table[name] = column.cat.remove_unused_categories().array
            elif column.dtype.kind in "mM":
                raise DataError(f"{name!r} holds dates or durations. {_checks.PLAIN_NUMBERS}")
            elif column.dtype.kind in "fiub":
                whole = column.dtype.kind != "f" and f"C({name}" in self.text.replace("`", "")
                table[name] = column.to_numpy(None if whole else float)
            else:
                table[name] = pd.Categorical(column.astype(str))
        return pd.DataFrame(table, index=pd.RangeIndex(len(units)))

    def _finite(self, matrix: Any, units: pd.DataFrame) -> Array:
        values = np.asarray(matrix, dtype=float)[:, 1:]
        for name, finite in zip(self.names, np.isfinite(values).T, strict=True):
            if not finite.all():
                Rows(units).refuse(~finite, f"The term {name!r} is infinite or has no value")
        return values

    def _standardise(self, matrix: Array, count: Array) -> None:
        """Find the terms' means, standard deviations and covariance."""
        weights = count / count.sum()
        self.centre = weights @ matrix
        # Blocks that stay in the processor's cache are factored first, and then their factors.
        blocks = (
            (matrix[i : i + 2048] - self.centre) * np.sqrt(weights[i : i + 2048, None])
            for i in range(0, len(matrix), 2048)
        )
        parts = [np.asarray(np.linalg.qr(x, "r")) for x in blocks]
        upper = np.asarray(np.linalg.qr(np.vstack(parts), "r")) if len(parts) > 1 else parts[0]
        if missing := len(self.names) - len(upper):
            upper = np.pad(upper, ((0, missing), (0, 0)))
        self.spread = np.linalg.norm(upper, axis=0)
        self.root = (upper * np.where(np.diag(upper) < 0, -1.0, 1.0)[:, None]).T

    def refuse_collinear(self, exempt: Collection[str] = ()) -> None:
        """Refuse a term that is constant or collinear with others, leaving the ``exempt`` aside."""
        kept = [j for j, name in enumerate(self.names) if name not in exempt]
        names, spread = [self.names[j] for j in kept], self.spread[kept]
        upper = np.asarray(np.linalg.qr(self.root[kept].T, "r"))
        for j, name in enumerate(names):
            if spread[j] <= 1e-12 * abs(self.centre[kept[j]]):
                raise EstimationError(f"The term {name!r} {_CONSTANT} {_OR_PRIOR}")
            if abs(upper[j, j]) < 1e-7 * spread[j]:
                sizes = np.abs(np.linalg.solve(upper[:j, :j], upper[:j, j])) * spread[:j]
                others = [names[i] for i in np.flatnonzero(sizes > 1e-5 * spread[j])]
                raise EstimationError(
                    f"The term {name!r} is collinear with {others}: it can be worked out from "
                    "them, so the data cannot tell their effects apart. Leave one of them out. "
                    + _OR_PRIOR
                )

    @quiet
    def matrix(self, units: pd.DataFrame) -> Array:
        """Return a row of terms for each unit."""
        import pandas as pd

        if units is self._known[0]:
            return self._known[1]
        if self._spec is None:
            self._interpret(fitting=False)
        table = self._columns(units)
        for factor, (_, state) in self._spec.encoder_state.items():
            name, levels = _bare(factor), list(state.get("categories", ()))
            if levels and name in table:
                if not (known := table[name].isin(levels).to_numpy()).all():
                    raise DataError(
                        f"{name!r} is {table[name][~known].tolist()[0]!r}, a level that the "
                        f"model has not seen, so it has no effect to use. The levels are {levels}."
                    )
                own = [*map({x: x for x in levels}.get, table[name])]
                table[name] = own if name in self._numeric else pd.Categorical(own, levels)
            elif name in self._numeric and table[name].dtype.kind not in "fiub":
                raise DataError(f"{name!r} must be a number, not {table[name].tolist()[0]!r}.")
        with self._explained():
            matrix = self._spec.get_model_matrix(table, context=self._functions)
        self._known = units, self._finite(matrix, units)
        return self._known[1]


GIVE_UNITS = "Give a table of them with covariates=, which fixes the levels of each category."
_CONSTANT = (
    "is the same for every unit, so it is collinear with the rate, and the data say nothing of "
    "its effect. Leave it out."
)
_OR_PRIOR = "Or use a posterior, and give its effect a proper prior in cr.priors.weak(...)."


def _variables(formula: Any) -> set[str]:
    """Return the names that a formula reads, including those inside a call such as center(x)."""
    # Formula.required_variables leaves out a column that shares a transform's name, such as scale.
    from formulaic.utils.variables import get_required_variables

    found: set[str] = set()
    for factor in (factor for term in formula for factor in term.factors):
        if factor.eval_method.value == "lookup":
            found.add(factor.expr)
        elif factor.eval_method.value == "python":
            read = (v for v in get_required_variables(factor.expr) if v.Role.VALUE in v.roles)
            methods = re.findall(r"(?<![\w.])([^\W\d]\w*)\.\w+\(", factor.expr)  # as in x.clip(0)
            found |= {*(v.root for v in read), *methods} - {"np", "contr"}
    return set(map(str, found))


def _bare(factor: str) -> str:
    """Return the column's name in a factor such as C(`lot no`)."""
    match = re.fullmatch(r"C\(\s*`?(.*?)`?\s*(,.*)?\)", factor)
    return match[1] if match else factor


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
