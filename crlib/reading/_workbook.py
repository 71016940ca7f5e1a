"""The sheets of an .xlsx workbook, as its reader sees them."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

from crlib._errors import DataError
from crlib.reading._cells import fold, tidy
from crlib.reading._raw_rows import SAVE_AGAIN, RawRows, Row

_MERGED = re.compile(rb"""mergeCell\s[^>]*?ref=["']([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)["']""")


def sheets(content: bytes, wanted: str | None, most_bytes: int) -> Iterator[RawRows]:
    """Yield the wanted sheet, or all of them, unless they unpack to over ``most_bytes``."""
    try:
        from openpyxl.reader.excel import ExcelReader
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            "Reading .xlsx needs openpyxl. Run pip install openpyxl, or save the sheet as CSV.",
            name=error.name,
        ) from error

    def load(*, data_only: bool) -> Any:
        reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=data_only)
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            reader.read()
        return reader

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > most_bytes:
                raise DataError(
                    f"The workbook unpacks to above the limit of {most_bytes / 1e6:g} "
                    "MB. Save the sheet that is needed as CSV."
                )
        reader = load(data_only=True)
        values, formulas = reader.wb, load(data_only=False).wb
        with warnings.catch_warnings(action="ignore"):
            parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
    except DataError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise DataError(f"This is not an .xlsx workbook, or is damaged. {SAVE_AGAIN}") from error
    names = [sheet.title for sheet in values.worksheets]
    chosen = [n for n in names if wanted is None or fold(n) == fold(wanted)]
    if not chosen:
        raise DataError(f"There is no sheet {wanted!r}. The sheets are {names}.")
    for name in chosen:
        merged = cache(partial(_merged, reader.archive, parts[name]))
        rows = partial(_sheet_rows, values[name], formulas[name], merged)
        yield RawRows(rows, sheet=name, merged=merged)


def _merged(archive: zipfile.ZipFile, part: str) -> list[tuple[int, int, int]]:
    """List the cells that span rows. openpyxl does so only if it loads a sheet whole."""
    from openpyxl.utils import column_index_from_string

    found = _MERGED.findall(archive.read(part))
    spans = [(column_index_from_string(k.decode()) - 1, int(a), int(b)) for k, a, b in found]
    return [span for span in spans if span[1] < span[2]]


def _sheet_rows(
    values: Any, formulas: Any, merged: Callable[[], list[tuple[int, int, int]]]
) -> Iterator[Row]:
    # Some programs misstate a sheet's size, and openpyxl would then stop short.
    values.reset_dimensions()
    formulas.reset_dimensions()
    typed = enumerate(formulas.iter_rows(values_only=True), 1)
    #: For each column, the value of the merged cell that it is in, and that cell's last row.
    carried: dict[int, tuple[Any, int]] = {}
    try:
        tops: dict[int, list[tuple[int, int]]] = {}
        for k, top, bottom in merged():
            tops.setdefault(top, []).append((k, bottom))
        for number, cells in enumerate(values.iter_rows(), 1):
            row = [cell.value for cell in cells]
            empty = [k for k, c in enumerate(cells) if c.value is None and c.data_type == "n"]
            if empty:  # A formula that was never calculated must not pass for a blank.
                written = next(each for n, each in typed if n == number)
                for k in empty:
                    row[k] = None if written[k] is None else "#NOT CALCULATED!"
            carried = {k: each for k, each in carried.items() if each[1] >= number}
            # A row with nothing of its own is only the lower half of a tall row.
            if carried and any(tidy(cell) for k, cell in enumerate(row) if k not in carried):
                row += [None] * (max(carried) + 1 - len(row))
                for k, (value, _) in carried.items():
                    row[k] = value
            for k, bottom in tops.get(number, ()):
                carried[k] = row[k] if k < len(row) else None, bottom
            yield number, row
    except (SyntaxError, ValueError, zipfile.BadZipFile) as error:
        raise DataError(f"Sheet {values.title!r} is damaged. {SAVE_AGAIN}") from error
