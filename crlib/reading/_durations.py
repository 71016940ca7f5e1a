"""Ages that were kept as durations, such as Excel's [h]:mm, as plain numbers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from crlib import _checks
from crlib._errors import DataError
from crlib.data._columns import Rows
from crlib.data._dates import DAYS
from crlib.reading._cells import any_number, seconds


def in_unit(columns: Mapping[str, Sequence[Any]], unit: str, rows: Rows) -> dict[str, list[Any]]:
    """Return the columns with every duration as a number of ``unit``."""
    length = 86_400 * DAYS[_checks.choice(unit, "unit", DAYS)]
    result, any_found = {}, False
    for name, cells in columns.items():
        found = [seconds(cell) for cell in cells]
        if any(each is not None for each in found):
            any_found = True
            # To Excel a bare number among durations is days, but its typist may have meant hours.
            rows.refuse(
                np.array([bool(any_number(cell)) for cell in cells]),
                f"{name!r} has a plain number among durations",
                "Write them all in one way.",
            )
        result[name] = [c if s is None else s / length for c, s in zip(cells, found, strict=True)]
    if not any_found:
        raise DataError("Plain numbers keep their own unit. Leave out unit=, or give durations.")
    return result
