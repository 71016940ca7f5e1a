"""Rows of cells: what every kind of source is reduced to."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

SAVE_AGAIN = "Save it as .xlsx or as CSV."

#: A row's name, as its owner would find it, and its cells.
Row: TypeAlias = tuple[Any, Sequence[Any]]


@dataclass(frozen=True)
class RawRows:
    """One way to see a source: a sheet of a workbook, or text split at one delimiter."""

    rows: Callable[[], Iterator[Row]]
    delimiter: str | None = None
    sheet: str | None = None
    guessed_encoding: str | None = None
    #: Gives the column, from 0, and the first and last rows of each cell merged over several rows.
    merged: Callable[[], list[tuple[int, int, int]]] = list
