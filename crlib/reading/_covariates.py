"""Decide whether a column of covariates holds numbers or labels."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from crlib._typing import Array
from crlib.data._columns import Rows
from crlib.data._levels import Code, case_may_matter, digits_may_matter, is_padded
from crlib.reading import _cells, _runs

_AS_LABELS = "read the column with cr.read_columns(labels=...), and pass it to cr.LifeData."
#: A column with more distinct numbers than this holds measurements.
_MOST_CODES = 500


def holds_numbers(name: str, cells: Sequence[Any], rows: Rows) -> bool:
    """Say whether the filled cells are numbers, and refuse words among numbers."""
    if all(_runs.floats(run) for run in _runs.of_cells(cells)):
        return True
    distinct = set(cells)
    filled = {cell for cell in distinct if not _cells.stands_empty(cell)}
    words = {cell for cell in filled if _cells.any_number(cell) is None}
    if not words:
        return True
    odd = np.array([cell in words for cell in cells])
    if 2 * odd.sum() <= sum(cell in filled for cell in cells):
        rows.refuse(
            odd,
            f"{name!r} is mostly numbers, but not",
            f"Found {_cells.tidy(cells[int(odd.argmax())])[:40]!r}. Correct the cell, or empty it "
            f"if the value is missing. If these are all labels, {_AS_LABELS}",
        )
    return False


def as_numbers(cells: Sequence[Any], values: Array) -> Array:
    """Return a column's numbers, each with its spelling if some look like codes: 1.1, 1.10, 007."""
    if len(distinct := set(cells)) > _MOST_CODES or not any(isinstance(c, str) for c in distinct):
        return values
    read = dict(zip(cells, values.tolist(), strict=True))
    spelt = {cell: value for cell, value in read.items() if not np.isnan(value)}
    texts = _spellings({cell: _cells.figures(cell) for cell in spelt}, spelt, digits_may_matter)
    if not texts and not any(is_padded(_cells.figures(cell)) for cell in spelt):
        return values
    usual = {value: _cells.figures(cell) for cell, value in reversed(spelt.items())}
    codes = {cell: Code(x, texts.get(cell, usual[x])) for cell, x in spelt.items()}
    return np.array([codes.get(cell, np.nan) for cell in cells], dtype=object)


def as_labels(cells: Sequence[Any]) -> list[str]:
    """Return labels as a column of causes has them, but keep codes such as AA and Aa apart."""

    def may_differ(spellings: Sequence[str]) -> bool:
        numeric = all(_cells.any_number(text) is not None for text in spellings)
        return digits_may_matter(spellings) if numeric else case_may_matter(spellings)

    merged = _cells.labels(cells)
    labels = {c: label for c, label in zip(cells, merged, strict=True) if isinstance(c, str)}
    texts = _spellings({cell: _cells.tidy(cell) for cell in labels}, labels, may_differ)
    return [texts.get(cell, label) for cell, label in zip(cells, merged, strict=True)]


def _spellings(
    texts: Mapping[Any, str], readings: Mapping[Any, Any], may_differ: Callable[[list[str]], bool]
) -> dict[Any, str]:
    """Return the texts of those cells that have one reading, but may be different codes."""
    groups: dict[Any, set[str]] = {}
    for cell, reading in readings.items():
        groups.setdefault(reading, set()).add(texts[cell])
    apart = {key for key, group in groups.items() if len(group) > 1 and may_differ(sorted(group))}
    return {cell: texts[cell] for cell, reading in readings.items() if reading in apart}
