"""The values of a formula's factors, which must not depend on which other units are present."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from crlib._typing import Array
from crlib.models._formula import Factor, Use, explained

if TYPE_CHECKING:
    import pandas as pd

#: Beyond so many units, a transform such as center(x) learns from counts scaled down to this.
_MOST_REPEATED = 1_000_000


class FixedFactor:
    """A factor of the formula ``text``, with what its transforms remember of some units."""

    def __init__(self, factor: Factor, text: str, functions: Mapping[str, Any]) -> None:
        self._factor, self._text, self._functions = factor, text, functions
        #: What formulaic's transforms remember, such as the mean for center(x).
        self.state: dict[str, Any] = {}

    def values(self, table: Mapping[Use, pd.Series]) -> Any:
        """Return the value for each unit, in the form that formulaic encodes."""
        import pandas as pd
        from formulaic.transforms import TRANSFORMS
        from formulaic.utils.stateful_transforms import stateful_eval

        columns = {name: table[use].copy() for name, use in self._factor.uses.items()}
        # formulaic 1.2.2 defines exp10(x) as x**10.
        scope = {**TRANSFORMS, "exp10": lambda x: 10.0**x, **self._functions, **columns}
        with explained(self._text, self._factor.text):
            values = stateful_eval(self._factor.code, scope, None, self.state, None)
        words = type(values) is np.ndarray and values.ndim == 1 and values.dtype.kind in "UO"
        return pd.Series(values).infer_objects() if words else values

    def learn(self, table: Mapping[Use, pd.Series], count: Array | None, size: int) -> Any:
        """Return `values`, once the transforms have seen each row ``count`` times."""
        own = {use: table[use] for use in self._factor.uses.values()}
        values = self.values(own)
        if self._factor.is_column:
            return values
        if self.state and count is not None and np.any(count != 1):
            self.state = {}
            self.values(_rows(own, _repeated(count)))
            values = self.values(own)
        if not own:
            raise ValueError(
                f"The term {self._factor.text!r} reads no covariate. Give its values with "
                "covariates=, and name that column."
            )
        if len(_as_matrix(values)) != size or self._depends_on_others(own, values):
            raise ValueError(
                f"A unit's value of the term {self._factor.text!r} depends on the other units, so "
                "it could not be worked out for a new one. Use center(...) or scale(...), which "
                "remember the data's own figures, or write the number in."
            )
        return values

    def _depends_on_others(self, table: dict[Use, pd.Series], values: Any) -> bool:
        """Say whether the factor changes, as x − x.mean() does, when a unit is taken alone."""
        import pandas as pd

        if same := [u for u, x in table.items() if x.dtype == float and x.min() == x.max()]:
            varied = table | {u: table[u] + np.linspace(0, 0.01, len(table[u])) for u in same}
            with contextlib.suppress(ValueError):  # A constant column would hide the dependence.
                table, values = varied, self.values(varied)
        whole = _as_matrix(values)
        ranks = [pd.factorize(x, sort=True)[0] for x in [*whole.T[:4], *table.values()]]
        for row in {int(row) for x in ranks for row in (x.argmin(), x.argmax())}:
            try:
                alone = _as_matrix(self.values(_rows(table, [row]))).ravel()
            except ValueError:
                return True
            if alone.shape != whole[row].shape:
                return True
            if whole.dtype.kind == "f" and alone.dtype.kind in "fiu":
                tolerance = 1e-9 * np.abs(whole[np.isfinite(whole)]).max(initial=0)
                if not np.allclose(alone, whole[row], 0, tolerance, equal_nan=True):
                    return True
            elif alone.tolist() != whole[row].tolist():
                return True
        return False


def is_category(values: Any) -> bool:
    """Say whether formulaic will encode a factor's values as categories."""
    if metadata := getattr(values, "__formulaic_metadata__", None):
        return bool(metadata.kind.value == "categorical")
    return hasattr(values, "isna") and values.ndim == 1 and values.dtype.kind == "O"


def is_measurement(values: Any) -> bool:
    """Say whether a factor's values are numbers, and not all 0 or 1."""
    return not is_category(values) and not np.isin(_as_matrix(values), (0, 1)).all()


def width(values: Any) -> int:
    """Return the number of columns that a factor makes by itself."""
    import pandas as pd

    if not is_category(values):
        return int(_as_matrix(values).shape[1])
    return int(pd.Series(getattr(values, "__wrapped__", values)).nunique()) - 1


def _as_matrix(values: Any) -> Array:
    """Return a factor's values with a row for each unit, before any category is encoded."""
    values = getattr(values, "__wrapped__", values)
    array = np.column_stack([*values.values()]) if isinstance(values, dict) else np.asarray(values)
    return array if array.ndim > 1 else array.reshape(-1, 1)


def _rows(table: Mapping[Use, pd.Series], rows: Any) -> dict[Use, pd.Series]:
    return {use: column.iloc[rows].reset_index(drop=True) for use, column in table.items()}


def _repeated(count: Array) -> Array:
    """Return each row's number once for each of its units."""
    if count.sum() > _MOST_REPEATED:
        count = np.maximum(count * (max(_MOST_REPEATED, len(count)) / count.sum()), count > 0)
    return np.repeat(np.arange(len(count)), np.round(count).astype(int))
