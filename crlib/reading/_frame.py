"""From a source to a DataFrame of the wanted columns, with every row accounted for."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from crlib import _checks
from crlib._errors import DataError, doubt
from crlib._progress import Progress
from crlib.data._columns import Rows
from crlib.data._labels import listed
from crlib.reading import _cells, _numbers, _runs
from crlib.reading._covariates import as_labels, as_numbers, holds_numbers
from crlib.reading._durations import in_unit
from crlib.reading._footers import question_footers
from crlib.reading._found_columns import FoundColumns, extract
from crlib.reading._sources import views
from crlib.reading._unused import role

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Reading:
    """The arguments that `read` and `read_columns` share."""

    unit: str | None
    sheet: str | None
    skip: Iterable[Any]
    keep: Iterable[Any]
    ignore: str | Sequence[str]
    decimal: str | None
    delimiter: str | None
    encoding: str | None


def frame(
    source: Any,
    numbers: list[str],
    labels: list[str],
    dates: list[str],
    spellings: list[str],
    how: Reading,
    bounds: Sequence[str] = (),
    covariates: Sequence[str] = (),
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, list[Any]]]:
    """Return the wanted columns, the covariates, and any other cells that may bear on the answer.

    ``bounds`` are those of the ``numbers`` that may be empty or infinite.
    """
    import pandas as pd

    wanted = [*numbers, *labels, *dates]
    if not wanted or not all(np.isscalar(n) and _cells.fold(n) for n in [*wanted, *covariates]):
        raise ValueError("Name each column by its heading. For arrays of values, use cr.LifeData.")
    for names in (wanted, covariates):  # An age at entry, say, can be a covariate as well.
        if len(set(map(_cells.fold, names))) < len(names):
            raise DataError(f"One column is asked for twice among {names}.")
    further = [name for name in covariates if name not in wanted]
    if how.decimal is not None:
        _checks.choice(how.decimal, "decimal", (".", ","))
    keep, ignored = set(listed(how.keep)), set(map(_cells.fold, listed(how.ignore)))
    with Progress("Reading", unit="row") as progress:
        table = extract(
            views(source, how.sheet, how.encoding, how.delimiter),
            [*wanted, *further],
            numbers,
            set(listed(how.skip)),
            keep,
            lambda heading: _cells.fold(heading) not in ignored and role(heading),
            [*bounds, *further],
            progress,
        )
        index = pd.Index(table.index, name="row", tupleize_cols=False)
        rows = Rows(index.to_series())
        typed = {name: table.cells[name] for name in numbers}
        typed |= {name: _runs.sparing_numbers(_cells.bound, typed[name]) for name in bounds}
        if how.unit is not None:
            typed = in_unit(typed, how.unit, rows)
        kept = _with_own_types(source, table, covariates)
        others = {name: table.cells[name] for name in covariates if name not in kept}
        measured = {
            name: _runs.sparing_numbers(_cells.unless_empty, cells)
            for name, cells in others.items()
            if holds_numbers(name, cells, rows)
        }
        every = _numbers.numbers(measured | typed, rows, how.decimal, table.raw.delimiter)
        figures = {name: every[name] for name in numbers}
        texts = {name: _cells.labels(table.cells[name], spellings) for name in labels}
        groups = {name: as_labels(cells) for name, cells in others.items() if name not in every}
    ages, uses = np.unique([figures[name] for name in bounds], return_counts=True)
    question_footers(table, figures, texts, keep, set(ages[(uses > 1) & np.isfinite(ages)]))
    _question_merged(table, numbers, keep, rows)
    _question_encoding(table, [*texts.values(), *groups.values()], spellings)

    result = pd.DataFrame(figures | texts, index=index)
    for name in dates:
        tidied = [_cells.tidy(c) or None if isinstance(c, str) else c for c in table.cells[name]]
        result[name] = np.array(tidied, dtype=object)
    found: dict[str, Any] = {n: as_numbers(cells, every[n]) for n, cells in measured.items()}
    found |= {name: [t or None for t in each] for name, each in groups.items()} | kept
    return result, pd.DataFrame({name: found[name] for name in covariates}, index), table.unused


def _with_own_types(source: Any, table: FoundColumns, names: Sequence[str]) -> dict[str, Any]:
    """Return the columns to which a DataFrame gives a type other than text, such as categories."""
    import pandas as pd

    types = {n: source.dtypes.iloc[table.places[n]] for n in names if hasattr(source, "dtypes")}
    return {
        name: pd.Series(table.cells[name], dtype=dtype).array
        for name, dtype in types.items()
        if dtype.kind in "biuf" or isinstance(dtype, pd.CategoricalDtype)
    }


def _question_merged(
    table: FoundColumns, numbers: list[str], keep: Collection[Any], rows: Rows
) -> None:
    """Warn of rows that borrow a number: two modes of one unit are often laid out so."""
    places = {table.places[name] for name in numbers}
    if spans := [(top + 1, bottom + 1) for k, top, bottom in table.raw.merged() if k in places]:
        index, lower = np.array(table.index), np.zeros(len(table.index), bool)
        for start, stop in np.searchsorted(index, spans):
            lower[start:stop] = True
        rows.question(
            lower & ~np.isin(index, list(keep)),
            "A number comes from a merged cell above,",
            "Each such row is read as a further record with that number. If it is not one, list "
            "it in skip=[...]. If it is, list it in keep=[...] to silence this.",
        )


def _question_encoding(
    table: FoundColumns, columns: Iterable[list[str]], spellings: list[str]
) -> None:
    if not (guess := table.raw.guessed_encoding):
        return
    for found in columns:
        if odd := next((t for t in found if not t.isascii() and t not in spellings), None):
            doubt(
                f"The file does not say how its letters are encoded. As {guess}, the label in row "
                f"{table.index[found.index(odd)]} is {odd!r}. If that is right, pass "
                f"encoding={guess!r}. If not, pass another, or save the file as CSV UTF-8."
            )
