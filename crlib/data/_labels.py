"""A column of labels, and what the caller has said that they mean."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from crlib._errors import DataError
from crlib._typing import Array
from crlib.data._columns import column

BOTH = "both"
#: The label that each special meaning has inside the library, by the argument that sets it.
SPECIAL = {"censored": "censored", "both": BOTH, "masked": "unknown"}


def label(value: object) -> str:
    """Return a cause's name: ``1``, ``1.0``, ``True`` and ``" 1"`` are all ``"1"``."""
    if isinstance(value, Real | np.bool_) and float(value).is_integer():
        return str(int(value))  # type: ignore[arg-type]
    return str(value).strip()


def listed(given: Any) -> list[Any]:
    """Return one value, or several, as a list."""
    return list(given) if np.iterable(given) and not isinstance(given, str | bytes) else [given]


def names(given: Any) -> list[str]:
    """Return the labels that an argument gives. NaN stands for a blank, and None for no label."""
    import pandas as pd

    return [] if given is None else ["" if pd.isna(x) else label(x) for x in listed(given)]


class Labels:
    """The distinct labels of a column, with "" for a blank, and which one each row has.

    ``marks`` gives the caller's label, or labels, for some keys of ``SPECIAL``. ``declared``
    lists the ordinary labels. Rows where ``used`` is false are not looked at.
    """

    def __init__(
        self,
        values: Any,
        name: str,
        size: int,
        marks: Mapping[str, Any],
        declared: Iterable[Any] | None,
        used: Array | None = None,
    ) -> None:
        import pandas as pd

        dtype = None if hasattr(values, "dtype") else object  # NumPy would turn a NaN into "nan"
        positions, distinct = pd.factorize(column(values, name, size, dtype))
        # A missing value has position -1, and so takes the last label.
        place, every = pd.factorize(np.array([*map(label, distinct), ""], dtype=object))
        self.every: list[str] = every.tolist()
        self.positions: Array = place[positions]
        self._used = True if used is None else used
        tally = np.bincount(self.positions if used is None else self.positions[used])
        #: The number of rows that have each label, of those that occur.
        self.tally = {text: int(n) for text, n in zip(self.every, tally, strict=False) if n}
        self.name = name
        self.from_table = hasattr(values, "iloc")
        self.marks = {argument: names(given) for argument, given in marks.items()}
        self.declared = None if declared is None else names(declared)
        self._meanings = _meanings(self.marks)
        #: The labels that occur and have no special meaning.
        self.ordinary = [text for text in self.tally if text.casefold() not in self._meanings]

    def meaning(self, text: str) -> str:
        """Return a special label's name inside the library, and any other as it is."""
        return self._meanings.get(text.casefold(), text)

    def means(self, special: str) -> list[str]:
        """Return the labels that occur with a special meaning."""
        return [t for t in self.tally if self._meanings.get(t.casefold()) == special]

    def where(self, *texts: str) -> Array:
        """Say of each row whether it has one of these labels."""
        return np.asarray(np.array([t in texts for t in self.every])[self.positions] & self._used)


def _meanings(marks: Mapping[str, list[str]]) -> dict[str, str]:
    """Map each special label, in lower case, to what it means."""
    meanings: dict[str, str] = {}
    # The user's own choices come last, so that censored="unknown" overrides that default.
    for argument in sorted(marks, key=lambda key: marks[key] != [SPECIAL[key]]):
        for name in map(str.casefold, marks[argument]):
            if meanings.get(name, name) not in (name, SPECIAL[argument]):
                raise DataError(
                    f"The label {name!r} is given two meanings: "
                    f"{meanings[name]} and {SPECIAL[argument]}."
                )
            meanings[name] = SPECIAL[argument]
    return meanings
