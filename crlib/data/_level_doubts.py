"""Warn of a covariate that can be used, but probably not as its author meant."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from crlib._errors import doubt
from crlib.data._columns import Rows
from crlib.data._levels import holds_codes, is_padded, same_value
from crlib.data._words import alike, plain, without_markup

if TYPE_CHECKING:
    import pandas as pd

_MISSING = re.compile(r"|n/?a|n\.a\.|nan|nat|null|<na>|#n/a|#.*[!?]|\?+|[.*\"〃]|[-–—]+")
_MISSING_CODES = (-9999, -999, -99, 999, 9999, 99999)
#: A number, and whatever follows it if that can be a unit: not the end of 4th, 10-20 or 1.2.3.
_MEASUREMENT = re.compile(
    r"[$€£]? ?[-+−]?(?:\d+(?:[ ,.]\d{3})*(?:[.,]\d+)?|\.\d+)(?:e[-+]?\d+)?"
    r"(?!st$|nd$|rd$|th$)((?: ?[^\d\s+\-.,/:_][^\d+\-]*[23]?)?)",
    re.IGNORECASE,
)
_SHORT_FORMS = {"yes": "y true 1", "no": "n false 0", "male": "m", "female": "f"}
_SYNONYMS = [{word, form} for word, forms in _SHORT_FORMS.items() for form in forms.split()]


def question_levels(column: pd.Series, levels: Sequence[Any], written: str) -> None:
    """Warn of a level that looks like a missing value, or of two that look like one.

    ``written`` is the column's name as a formula must spell it.
    """
    shown = list(levels) if len(levels) <= 8 else "[...]"
    settle = f"write C({written}, levels={shown}) in the formula to silence this."
    texts = [str(level).strip().casefold() for level in levels]
    for level, text in zip(levels, texts, strict=True):
        if _MISSING.fullmatch(text) and not (text == "-" and "+" in texts):
            Rows(column).question(
                (column.astype(str) == str(level)).to_numpy(),
                f"{column.name!r} has {level!r}, which is read as a label,",
                f"If the value is missing, fill it in or leave those rows out. If not, {settle}",
            )
            return
    for a, b in combinations(levels, 2):
        if same_value(a, b) or (isinstance(a, str) and isinstance(b, str) and _similar(a, b)):
            doubt(
                f"{a!r} and {b!r} are read as two levels of {column.name!r}. If they are one, "
                f"write them alike. If they are two, {settle}"
            )
            return


def _similar(a: str, b: str) -> bool:
    first, second = plain(without_markup(a)), plain(without_markup(b))
    # A first letter that differs is seldom a slip: typical and atypical, other and mother.
    return (alike(a, b) and first[:1] == second[:1]) or {first, second} in _SYNONYMS


def question_text(name: str, levels: Sequence[str], written: str) -> None:
    """Warn of labels that look like measurements, such as "12 V" or "1,5"."""
    found = [match for level in levels if (match := _MEASUREMENT.fullmatch(level.strip()))]
    units = [match[1] for match in found]
    if len(found) < 2 or 2 * len(found) <= len(levels):
        return
    if not any(units):  # Whole numbers held as text are a usual way to ask for categories.
        doubtful = len(found) < len(levels) or not all(match[0].isdecimal() for match in found)
    else:  # V and kV end alike. 1a, 1b and 2a are codes, and so are 2WD and 4WD.
        endings = {re.sub(r"(?<=\w\w)s$", "", unit.casefold())[-1] for unit in units if unit}
        doubtful = len(endings) == 1 and (len(found) > 2 or " " in "".join(units))
    if doubtful:
        doubt(
            f"{name!r} holds text such as {found[0][0]!r} and {found[1][0]!r}, so it is read as "
            f"{len(levels)} categories and not as a number. For one slope, give plain numbers, "
            f"all in one unit. For categories, write C({written}) in the formula to silence this."
        )


def question_numbers(column: pd.Series, written: str) -> None:
    """Warn of numbers that look like the codes of categories, or of missing values."""
    settle = f"write I({written}) for {written} in the formula to silence this."
    if holds_codes(column):
        codes = sorted(set(column))
        odd = [repr(code.text) for code in codes if is_padded(code.text)][:1] or [
            f"{a.text!r} beside {b.text!r}" for a, b in pairwise(codes) if a.value == b.value
        ]
        if odd:
            doubt(
                f"{column.name!r} is read as a number, but {odd[0]} looks like a code. For "
                f"categories, write C({written}). If it is a number, {settle}"
            )
    values = column.to_numpy(float)
    coded = np.isin(values, _MISSING_CODES)
    if coded.any() and len(rest := np.unique(values[~coded])) > 2:
        far = np.maximum(values - rest[-1], rest[0] - values) > np.ptp(rest)
        # Among values that are never negative, a negative code stands out however near it is.
        stray = coded & (far | ((values < 0) & (rest[0] >= 0)))
        Rows(column).question(
            stray,
            f"{column.name!r} is {values[stray.argmax()]:g}, far from its other values,",
            f"If that marks a missing value, fill it in or leave those rows out. If not, {settle}",
        )
