"""Read what was typed in a cell: a number in any common spelling, or a label."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from crlib._errors import DataError, doubt
from crlib._typing import Array
from crlib.data._columns import Rows
from crlib.data._labels import label

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
#: A typographer's minus, and the wide forms that East Asian keyboards type.
_PLAIN = {ord("−"): "-"} | {0xFF00 + k: chr(0x20 + k) for k in range(1, 0x5F)}
_OTHER = {".": ",", ",": "."}
#: Digits in threes, or in the Indian twos and a three, then a fraction and an exponent.
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)"
        rf"(?:\d*|[1-9]\d{{0,2}}([{other} '’])(?:\d{{3}}\1)*\d{{3}}|[1-9]\d?(?:,\d\d)+,\d{{3}})"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}
_WHOLE = re.compile(r"\+?(\d{1,15})(?:[.,]0*)?")
#: What people and programs write where there is no number, and where there is no limit.
_EMPTY = re.compile(r"|n/?a|n\.a\.|nan|null|<na>|#n/a|[-–—]+|[*.]")
_ENDLESS = re.compile(r"([+-]?)(inf(inity)?|∞)")
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


def tidy(cell: Any) -> str:
    """Return a cell's text without stray spaces, and with each accent in one standard form."""
    text = "" if cell is None else str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def fold(cell: Any) -> str:
    """Return what two spellings of a heading have in common."""
    return tidy(cell).casefold()


def value(text: str, mark: str) -> float | None:
    """Return the number that ``text`` spells if ``mark`` is the decimal mark, or else None."""
    if not _NUMBER[mark].fullmatch(text) or text.count(mark) > 1:
        return None
    return float(re.sub(f"[{_OTHER[mark]} '’]", "", text).replace(",", "."))


def any_number(cell: Any) -> float | None:
    """Return a cell's number under the first decimal mark that fits, or else None."""
    found = (value(_figures(cell), mark) for mark in _OTHER)
    return next((each for each in found if each is not None), None)


def stands_empty(cell: Any) -> bool:
    """Say whether a cell is empty, or has a mark such as "N/A" in place of a number."""
    return bool(_EMPTY.fullmatch(fold(cell)))


def bound(cell: Any) -> Any:
    """Return a cell that need not have an age: None for an empty one, and Inf as a number."""
    if endless := _ENDLESS.fullmatch(_figures(cell).casefold()):
        return 0.0 if endless[1] == "-" else np.inf
    return None if stands_empty(cell) else cell


def seconds(cell: Any) -> float | None:
    """Return the length of a duration, or else None. Text is h:mm or h:mm:ss, after any days."""
    if isinstance(cell, dt.timedelta):
        return cell.total_seconds()
    if isinstance(cell, str | dt.time) and (match := _CLOCK.fullmatch(tidy(cell))):
        days, hours, minutes, rest = map(float, match.groups("0"))
        return ((24 * days + hours) * 60 + minutes) * 60 + rest
    return None


def _figures(cell: Any) -> str:
    return tidy(cell).translate(_PLAIN).removeprefix("'")  # Excel's mark of a number kept as text


def numbers(
    columns: Mapping[str, Sequence[Any]], rows: Rows, decimal: str | None, delimiter: str | None
) -> dict[str, Array]:
    """Return columns as floats, all under one decimal mark. A blank is NaN."""
    texts = dict.fromkeys(c for cells in columns.values() for c in cells if isinstance(c, str))
    figures = {text: _figures(text) for text in texts}
    mark = decimal or _decimal_mark(figures.values(), delimiter)
    known = {text: value(each, mark) if each else np.nan for text, each in figures.items()}

    def read(cell: Any) -> float | None:
        if isinstance(cell, str):
            return known[cell]
        if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
            return float(cell)
        return np.nan if cell is None else None

    result = {}
    for name, cells in columns.items():
        found = [read(cell) for cell in cells]
        if None in found:
            rows.refuse(
                np.array([each is None for each in found]),
                f"{name!r} is not a number",
                _advice(cells[found.index(None)], mark),
            )
        result[name] = np.array(found, dtype=float)
    return result


def _advice(cell: Any, mark: str) -> str:
    found = f"Found {tidy(cell)[:40]!r}"
    if (length := seconds(cell)) is not None:
        return (
            f"{found}, which would be a duration of {length / 3600:g} hours. If so, say in what "
            "unit to read durations, as in unit='hours'."
        )
    if isinstance(cell, dt.date):
        return (
            f"{found}, a date. Read dates with cr.read_columns and cr.LifeData.from_dates. If it "
            "is meant for a duration, format the cell as [h]:mm and pass unit='hours'."
        )
    return (
        f"{found}, with decimal={mark!r}. Correct the cell, or leave out a row that is no record "
        "with skip=[...]."
    )


def _decimal_mark(texts: Iterable[str], delimiter: str | None) -> str:
    """Return the mark that the numbers themselves prove, as 0,5 and 1,234.5 do."""
    proof: dict[str, str] = {}
    unsure: dict[str, str] = {}
    for text in texts:
        if "." in text or "," in text:
            point, comma = value(text, "."), value(text, ",")
            if (point is None) != (comma is None):
                proof.setdefault("," if point is None else ".", text)
            elif point != comma:
                unsure.setdefault("," if "," in text else ".", text)
    if len(proof) > 1:
        raise DataError(
            f"The numbers mix decimal points, as in {proof['.']!r}, with decimal commas, as in "
            f"{proof[',']!r}. Use one of them throughout; decimal='.' will list the other rows."
        )
    if proof or not unsure:
        return next(iter(proof), ".")
    text = unsure.get(",") or unsure["."]
    problem = (
        f"{text!r} is {value(text, '.'):g} with a decimal point, but {value(text, ','):g} with a "
        "decimal comma, and no other number settles it. Say which: decimal='.' or decimal=','."
    )
    if "," in unsure or delimiter == ";":
        raise DataError(problem)
    if delimiter != ",":  # Those who write decimal commas do not separate cells with commas.
        doubt(f"{problem} A decimal point is assumed.")
    return "."


def name_of(cell: Any) -> str:
    """Return a label's text. 1, "1.0", "01" and "TRUE" are all "1"."""
    text = tidy(cell if cell is None or isinstance(cell, str) else label(cell))
    if whole := _WHOLE.fullmatch(text):
        return str(int(whole[1]))
    return {"true": "1", "false": "0"}.get(text.casefold(), text)


def labels(cells: Sequence[Any], preferred: Sequence[str] = ()) -> list[str]:
    """Return labels in which spellings that differ only in case take the commonest one."""
    names = {cell: name_of(cell) for cell in set(cells)}
    found = [names[cell] for cell in cells]
    spelling: dict[str, str] = {}
    for name in [*preferred, *(name for name, _ in Counter(found).most_common())]:
        spelling.setdefault(name.casefold(), name)
    return [name if name in preferred else spelling[name.casefold()] for name in found]
