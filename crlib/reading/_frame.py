"""From a source to a DataFrame of the wanted columns, with every row accounted for."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from crlib import _checks
from crlib._errors import DataError, doubt
from crlib.data._columns import Rows
from crlib.data._labels import listed
from crlib.reading import _cells
from crlib.reading._durations import in_unit
from crlib.reading._footers import question_footers
from crlib.reading._sources import grids
from crlib.reading._table import Table, extract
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
) -> tuple[pd.DataFrame, dict[str, list[Any]]]:
    """Return the wanted columns, and the cells of any others that may bear on the answer."""
    import pandas as pd

    wanted = [*numbers, *labels, *dates]
    if not wanted or not all(np.isscalar(name) and _cells.fold(name) for name in wanted):
        raise ValueError("Name each column by its heading. For arrays of values, use cr.LifeData.")
    if len(set(map(_cells.fold, wanted))) < len(wanted):
        raise DataError(f"One column is asked for twice among {wanted}.")
    if how.decimal is not None:
        _checks.choice(how.decimal, "decimal", (".", ","))
    keep, ignored = set(listed(how.keep)), set(map(_cells.fold, listed(how.ignore)))
    table = extract(
        grids(source, how.sheet, how.encoding, how.delimiter),
        wanted,
        numbers,
        set(listed(how.skip)),
        keep,
        lambda heading: _cells.fold(heading) not in ignored and role(heading),
    )
    index = pd.Index(table.index, name="row", tupleize_cols=False)
    rows = Rows(index.to_series())
    typed = {name: table.cells[name] for name in numbers}
    if how.unit is not None:
        typed = in_unit(typed, how.unit, rows)
    figures = _cells.numbers(typed, rows, how.decimal, table.grid.delimiter)
    texts = {name: _cells.labels(table.cells[name], spellings) for name in labels}
    question_footers(table, figures, texts, keep)
    _question_merged(table, numbers, keep, rows)
    _question_encoding(table, texts.values(), spellings)

    result = pd.DataFrame(figures | texts, index=index)
    for name in dates:
        tidied = [_cells.tidy(c) or None if isinstance(c, str) else c for c in table.cells[name]]
        result[name] = np.array(tidied, dtype=object)
    return result, table.unused


def _question_merged(table: Table, numbers: list[str], keep: Collection[Any], rows: Rows) -> None:
    """Warn of rows that borrow a number: two modes of one unit are often laid out so."""
    places = {table.places[name] for name in numbers}
    if spans := [(top + 1, bottom + 1) for k, top, bottom in table.grid.merged() if k in places]:
        index, lower = np.array(table.index), np.zeros(len(table.index), bool)
        for start, stop in np.searchsorted(index, spans):
            lower[start:stop] = True
        rows.question(
            lower & ~np.isin(index, list(keep)),
            "A number comes from a merged cell above,",
            "Each such row is read as a further record with that number. If it is not one, list "
            "it in skip=[...]. If it is, list it in keep=[...] to silence this.",
        )


def _question_encoding(table: Table, columns: Iterable[list[str]], spellings: list[str]) -> None:
    if not (guess := table.grid.guessed_encoding):
        return
    for found in columns:
        if odd := next((t for t in found if not t.isascii() and t not in spellings), None):
            doubt(
                f"The file does not say how its letters are encoded. As {guess}, the label in row "
                f"{table.index[found.index(odd)]} is {odd!r}. If that is right, pass "
                f"encoding={guess!r}. If not, pass another, or save the file as CSV UTF-8."
            )
