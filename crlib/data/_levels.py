"""When two spellings of a covariate's value name the same level."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

#: Just above the rounding error of a 32-bit float.
_ROUNDING = 1.2e-7


@dataclass(frozen=True, order=True)
class Code:
    """A number from a file, with a spelling such as 1.10 or 007 that may identify a category."""

    value: float
    text: str

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        return self.text


def holds_codes(column: pd.Series) -> bool:
    """Say whether the file reader kept the spellings of a column's numbers."""
    return column.dtype == object and isinstance(next(iter(column.dropna()), None), Code)


def without_codes(table: pd.DataFrame) -> pd.DataFrame:
    """Return a copy of a table of covariates, with each `Code` as a plain number."""
    return table.astype({name: float for name, column in table.items() if holds_codes(column)})


def is_padded(text: str) -> bool:
    """Say whether text is a whole number with leading zeros, such as 007."""
    return bool(re.fullmatch(r"0\d+", text))


def is_number(value: object) -> bool:
    """Say whether a value is a real number or a Boolean, of any type."""
    return isinstance(value, Real | Decimal | Code | np.bool_)


def case_may_matter(spellings: Sequence[str]) -> bool:
    """Say whether labels that differ only in case may be distinct, as AA and Aa or mV and MV."""
    words = re.findall(r"[^\W\d_]+", spellings[0].casefold())
    if words and all(re.fullmatch(r"(([^i])\2+)+", word) for word in words):  # but not II and ii
        return True
    symbols = all(len(word) < 3 and word not in ("no", "ok", "on", "up") for word in words)
    return symbols and any(text not in (text.lower(), text.upper()) for text in spellings)


def digits_may_matter(spellings: Sequence[str]) -> bool:
    """Say whether spellings of one number may be distinct codes: 07 and 7, or 1.1 and 1.10.

    12 and 12.0 are not, and nor are 1,000 and 1000.
    """
    kinds = (r"\d+(e\d+)?", r"\d+[.,]\d*[1-9]0*")
    texts = {text.casefold() for text in spellings}
    return any(sum(bool(re.fullmatch(kind, text)) for text in texts) > 1 for kind in kinds)


def as_decimal(value: object) -> Decimal | None:
    """Return the number that a value is or spells, taking TRUE as 1 and FALSE as 0."""
    if isinstance(value, Integral | np.bool_):
        return Decimal(int(value))
    text = str(value).strip().casefold()
    try:
        number = Decimal({"true": "1", "false": "0"}.get(text, text.replace("_", "?")))
    except InvalidOperation:
        return None
    return number if number.is_finite() else None


def same_value(a: object, b: object) -> bool:
    """Say whether two values differ at most in type, rounding, spacing or letter case."""
    x, y = as_decimal(a), as_decimal(b)
    if x is None or y is None:
        return _words(a) == _words(b)
    whole = x == x.to_integral_value() and y == y.to_integral_value()
    return x == y or (not whole and math.isclose(x, y, rel_tol=_ROUNDING))


def _words(value: object) -> list[str]:
    text = str(value).removesuffix(" 00:00:00")  # A workbook's dates come with a time.
    return unicodedata.normalize("NFC", text).casefold().split()


def matching_levels(value: Any, levels: Sequence[Any]) -> list[int]:
    """Return the position of the level that equals a value, or else of each that it may mean."""
    value = value.text if isinstance(value, Code) else value
    if equal := [k for k, level in enumerate(levels) if level == value]:
        return equal

    def distinct(level: Any) -> bool:
        # The file reader drops leading zeros from labels, so 007 must find the level 7.
        if not (isinstance(value, str) and isinstance(level, str)) or is_padded(value):
            return False
        pair = [value.strip(), level.strip()]
        check = case_may_matter if as_decimal(value) is None else digits_may_matter
        return pair[0] != pair[1] and check(pair)

    return [k for k, level in enumerate(levels) if same_value(value, level) and not distinct(level)]
