"""The columns that a formula reads, as numbers or as categories."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from crlib import _checks
from crlib._errors import DataError, doubt
from crlib.data._columns import Rows
from crlib.data._levels import as_decimal, holds_codes, is_number, matching_levels
from crlib.models._formula import Formula, Use, written

if TYPE_CHECKING:
    import pandas as pd


def read_columns(formula: Formula, units: pd.DataFrame) -> dict[Use, pd.Series]:
    """Return the columns of the units that fix a formula's levels."""
    _refuse_absent(formula, units)
    return {use: _typed(_filled(units[use.column]), use) for use in formula.uses}


def levels_of(table: dict[Use, pd.Series]) -> dict[Use, pd.Series | None]:
    """Return the distinct values of each category, and None for a number."""
    return {
        use: x.drop_duplicates().sort_values()
        if use.role == "level" or x.dtype == "category"
        else None
        for use, x in table.items()
    }


def read_alike(
    formula: Formula, units: pd.DataFrame, levels: dict[Use, pd.Series | None]
) -> dict[Use, pd.Series]:
    """Return the columns of other units, in the types and the levels that were fixed."""
    _refuse_absent(formula, units)
    table, bare = {}, formula.bare_uses
    for use, known in levels.items():
        column = _filled(units[use.column])
        if known is not None:
            table[use] = _as_levels(column, known, encoded=use.role == "level" or use in bare)
        elif column.dtype.kind in "fiub":
            table[use] = column.astype(float)
        else:
            table[use] = column.astype(object).map(partial(_number, use.column)).astype(float)
    return table


def _number(name: str, value: Any) -> float:
    if is_number(value):
        return float(value)
    if (flag := as_decimal(value)) not in (0, 1):  # A file's TRUE and FALSE are labels.
        raise DataError(f"{name!r} must be a number, not {value!r}.")
    return float(flag == 1)


def _refuse_absent(formula: Formula, units: pd.DataFrame) -> None:
    if absent := sorted({use.column for use in formula.uses} - {*units.columns}):
        bare = [
            n
            for n in units.columns
            if written(n) != n and n in formula.source and not n.isdecimal()
        ]
        advice = "Give them with covariates=, or in given(...)."
        if bare:
            advice = f"Write {written(bare[0])}, in backticks."
        raise DataError(
            f"The formula {formula.text!r} needs {absent}, but the covariates are "
            f"{list(units.columns)}. {advice}"
        )


def _filled(column: pd.Series) -> pd.Series:
    """Return a column with its rows numbered from 0, or refuse one with gaps or dates."""
    if (missing := column.isna().to_numpy()).any():
        if len(column) == 1:
            raise DataError(f"{column.name!r} is missing. Give it a value.")
        Rows(column).refuse(
            missing,
            f"{column.name!r} is missing",
            "Fill it in, leave those rows out yourself, or take it out of the formula.",
        )
    return column.reset_index(drop=True).infer_objects()


def _typed(column: pd.Series, use: Use) -> pd.Series:
    import pandas as pd

    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.remove_unused_categories()
    if column.dtype.kind in "mM":
        raise DataError(f"{use.column!r} holds dates or durations. {_checks.PLAIN_NUMBERS}")
    if use.role == "level" and holds_codes(column):
        codes = sorted(set(column))
        if len(codes) == len(set(map(float, codes))):
            return column.astype(float)
        return pd.Series(pd.Categorical(column.map(str), list(map(str, codes))))
    if column.dtype.kind in "iub" and use.role != "value":
        return pd.Series(column.to_numpy())
    if column.dtype.kind in "fiub" or (use.role != "level" and all(map(is_number, column))):
        return column.astype(float)
    return column.astype(str).astype("category")


def _as_levels(column: pd.Series, known: pd.Series, *, encoded: bool) -> pd.Series:
    """Return the level that each value names. Only a level with no effect of its own may be new."""
    import pandas as pd

    positions, values = pd.factorize(column.astype(object))
    levels, dtype = known.tolist(), known.dtype
    own: list[Any] = []
    for value in values.tolist():
        found = [levels[k] for k in matching_levels(value, levels)]
        problem = f"{column.name!r} is {value!r}"
        if len(found) > 1:
            raise DataError(f"{problem}, which could be any of {found}. Spell it as one of those.")
        if not found:
            problem += ", a level that the model has not seen"
            if encoded or not isinstance(dtype, pd.CategoricalDtype) or dtype.ordered:
                raise DataError(f"{problem}, so it has no effect to use. The levels are {levels}.")
            doubt(f"{problem}. The levels are {levels}. Use one of them to silence this.")
            dtype = pd.CategoricalDtype([*dtype.categories, value])
        own.append(found[0] if found else value)
    return pd.Series(own, dtype=dtype).iloc[positions].reset_index(drop=True)
