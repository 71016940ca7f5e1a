"""The kinds of answer that can be checked: numbers, functions and SymPy expressions."""

import copy
import functools
import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

_POINTS = 12
_PERCENTAGE = re.compile(r"\s*([+-]?\d*[.,]?\d+)\s*%\s*")
_WORST_ROUNDING = 0.01 + 1e-9  # so that exactly 1%, as in 0.11 for 1/9, passes
_MORE_DIGITS = "give more digits: at least three significant figures."
_DIVIDE_BY_100 = "That is 100 times too large. If it is a percentage, divide it by 100."
_AS_A_FRACTION = "A number below 1 is not read as a percentage. If you meant one, divide it by 100."


class UnreadableError(Exception):
    """An answer is not the kind of thing that was asked for. The message is for the student."""


def is_blank(answer: object) -> bool:
    """Say whether an answer, or a part of it, is still the placeholder."""
    if isinstance(answer, list | tuple):
        return any(map(is_blank, answer))
    return answer is None or answer is Ellipsis


@dataclass(frozen=True)
class Key(ABC):
    """The right answer, a hint for each likely mistake, and a hint for any other answer.

    If the answer has several values, `fields` names them for the web page's answer box. That box
    gives the same verdicts as this file, by ``book/_static/verdicts.js``: change both together.
    """

    expected: Any
    _: KW_ONLY
    mistakes: Mapping[str, Any]
    hint: str
    fields: Sequence[str] = ("Your answer",)

    @abstractmethod
    def read(self, answer: Any) -> Any:
        """Return an answer in the form in which it is compared, or raise `UnreadableError`."""

    @abstractmethod
    def difference(self, given: Any, wanted: Any) -> str | None:
        """Return None if two read answers agree; otherwise what can be said, which may be ''."""

    def mistake(self, given: Any) -> str | None:
        """Return the hint for the foreseen mistake that a read answer agrees with, if any."""
        foreseen = self.mistakes.items()
        return next((h for h, m in foreseen if self.difference(given, self.read(m)) is None), None)

    def verdict(self, given: Any) -> tuple[bool, str]:
        """Say whether a read answer is right, and what to tell the student."""
        difference = self.difference(given, self.read(self.expected))
        if difference is None:
            return True, "Right."
        return False, self.mistake(given) or f"{difference} {self.hint}".strip()


@dataclass(frozen=True, kw_only=True)
class Number(Key):
    """A number, or several in a stated order.

    A correct rounding to two figures passes too, unless it is over 1% out or a mistake rounds to
    it as well. If the answer is a `probability`, a number above 1 is read as a percentage. The web
    page's box lets `units`, one for each field, be typed after the numbers.
    """

    rtol: float = 5e-3
    atol: float = 0.0
    probability: bool = False
    units: Sequence[str] = ()

    def read(self, answer: Any) -> Any:
        """Return the answer as an array. Text such as "16%" is the number 0.16."""
        if isinstance(answer, list | tuple):
            return _numbers([self._fraction(part) for part in answer])
        return _numbers(self._fraction(answer))

    def _fraction(self, part: Any) -> Any:
        if isinstance(part, str) and (match := _PERCENTAGE.fullmatch(part)):
            part = float(match[1].replace(",", ".")) / 100
            if self.probability and part > 1:  # or `verdict` would divide it by 100 again
                raise UnreadableError("A probability cannot be above 100%.")
        return part

    def difference(self, given: Any, wanted: Any) -> str | None:
        """Compare within the tolerance, or as any correct rounding to two figures."""
        if given.shape == wanted.shape:
            given = np.where(_is_rounding(given, wanted, 2), wanted, given)
        return _compare(given, wanted, self.rtol, self.atol)

    def verdict(self, given: Any) -> tuple[bool, str]:
        """Allow, too, for a percentage."""
        if given.shape != self.read(self.expected).shape:
            return super().verdict(given)
        if self.probability and np.all((given > 1) & (given <= 100)) and not self.mistake(given):
            right, message = self._verdict_as_given(given / 100)
            if right:
                return True, "Right, as a percentage."
            return False, f"{message} (Your answer was read as a percentage.)"
        return self._verdict_as_given(given)

    def _verdict_as_given(self, given: Any) -> tuple[bool, str]:
        wanted = self.read(self.expected)
        close = np.isclose(given, wanted, rtol=self.rtol, atol=self.atol)
        agrees, message = super().verdict(given)
        if agrees:
            for hint, mistake in self.mistakes.items():
                if _could_stand_for(given, self.read(mistake)):
                    return False, f"{hint} If you only rounded, {_MORE_DIGITS}"
            if np.all(close | np.isclose(given, wanted, rtol=_WORST_ROUNDING, atol=0)):
                return True, message
        elif self.mistake(given):
            return False, message
        # The second test allows for digits that were cut off, and not rounded.
        if np.all(close | _is_rounding(given, wanted, 1) | _is_rounding(given, wanted, 2, 0.999)):
            message = f"That is close, but too rounded to judge, so {_MORE_DIGITS}"
        elif self.difference(given / 100, wanted) is None:
            message = _AS_A_FRACTION if np.all(given < 1) else _DIVIDE_BY_100
        elif np.allclose(given, wanted, rtol=0.02, atol=0):
            message += " You are within 2%, so you may only have rounded along the way."
        return False, message


def _could_stand_for(given: Any, value: Any) -> bool:
    """Say whether numbers are those of ``value``, rounded to two figures or more."""
    rounded = _is_rounding(given, value, 2) | _is_rounding(given, value, 3)
    return bool(np.all(rounded | np.isclose(given, value, rtol=5e-4, atol=0)))


def _is_rounding(given: Any, wanted: Any, figures: int, within: float = 0.5) -> Any:
    """Say of each number whether it has so many figures, and is ``within`` units of the last."""
    unit = 10.0 ** (np.floor(np.log10(np.abs(np.where(wanted == 0, 1, wanted)))) + 1 - figures)
    with np.errstate(all="ignore"):  # the answer may be anything
        digits = given / unit
        short = np.abs(digits - np.round(digits)) < 1e-6
        return short & (wanted != 0) & (np.abs(digits - wanted / unit) <= within + 1e-6)


@dataclass(frozen=True, kw_only=True)
class Function(Key):
    """A function that returns numbers, tried on each tuple of arguments in `inputs`."""

    inputs: Sequence[tuple[Any, ...]]
    rtol: float = 1e-6
    atol: float = 1e-12

    def read(self, answer: Any) -> Any:
        """Return what the function gives for each input."""
        if not callable(answer):
            raise UnreadableError("Pass the function itself, by its name, without calling it.")
        results = []
        for arguments in self.inputs:
            try:
                result = answer(*copy.deepcopy(arguments))  # it may change its arguments
            except Exception as error:
                raise UnreadableError(
                    f"For {_written(arguments)} your function raised "
                    f"{type(error).__name__}: {error}"
                ) from error
            if result is None:
                raise UnreadableError("Your function returns nothing: it needs a return line.")
            results.append(result if is_blank(result) else _numbers(result))
        return results

    def difference(self, given: Any, wanted: Any) -> str | None:
        """Name the first input on which the results differ."""
        for arguments, yours, ours in zip(self.inputs, given, wanted, strict=True):
            if (why := _compare(yours, ours, self.rtol, self.atol)) is not None:
                return f"The result for {_written(arguments)} is wrong. {why}".strip()
        return None


@dataclass(frozen=True, kw_only=True)
class Expression(Key):
    """A SymPy expression or matrix. Symbols are matched by name, whatever their assumptions.

    It is evaluated at twelve points, which tells equal expressions from unequal ones even where
    ``simplify`` cannot. A symbol lies between 0.2 and 3 unless `ranges` gives it other limits;
    limits that are both integers give whole numbers. If `proportional`, any positive factor is
    allowed, and it may depend on the symbols named in `constants`. The answer may use the
    chapter's `abbreviations`, such as ``lambda`` for the sum of the rates.
    """

    ranges: Mapping[str, tuple[float, float]] | None = None
    proportional: bool = False
    constants: Sequence[str] = ()
    abbreviations: Mapping[str, Any] = field(default_factory=dict)

    def read(self, answer: Any) -> Any:
        """Return the answer as a matrix, in the key's own symbols."""
        import sympy as sp

        try:
            if isinstance(answer, list | tuple):
                entries = np.array(answer, dtype=object)
                answer = sp.Matrix(np.vectorize(_expression, otypes=[object])(entries))
            matrix = answer if isinstance(answer, sp.MatrixBase) else [_expression(answer)]
            matrix = sp.Matrix(matrix).doit()
        except (sp.SympifyError, TypeError, ValueError) as error:
            raise UnreadableError(
                f"The answer should be a SymPy expression, not {type(answer).__name__}."
            ) from error
        own = {str(s): s for s in self.expected.free_symbols} | dict(self.abbreviations)
        meanings = {_plain(name): meaning for name, meaning in own.items()}
        return matrix.xreplace({s: meanings.get(_plain(str(s)), s) for s in matrix.free_symbols})

    def difference(self, given: Any, wanted: Any) -> str | None:
        """Compare the values at each point."""
        if given.shape != wanted.shape and not (len(given) == len(wanted) and 1 in wanted.shape):
            return f"The answer should be {_size(wanted.shape)}, not {_size(given.shape)}."
        yours, ours = self.values(given), self.values(wanted)
        if self.proportional and yours.flat[(i := np.argmax(np.abs(ours)))] * ours.flat[i] > 0:
            yours = yours * ours.flat[i] / yours.flat[i]
        if np.allclose(yours, ours, rtol=1e-8, atol=1e-30 * np.nanmax(np.abs(ours), initial=0)):
            return None
        names, needed = ({str(s) for s in matrix.free_symbols} for matrix in (given, wanted))
        extra = ", ".join(sorted(names - needed - set(self.constants)))
        return f"The answer should not depend on {extra}." if extra else ""

    def values(self, matrix: Any) -> NDArray[np.float64]:
        """Return a read answer's entries at the first point, then at the second, and so on."""
        coordinates = frozenset((s, (*self.coordinates(str(s)),)) for s in matrix.free_symbols)
        return np.array(_evaluated(matrix.as_immutable(), coordinates))

    def coordinates(self, name: str) -> list[str]:
        """Return a symbol's value at each point, as an exact decimal."""
        return [self._coordinate(name, point) for point in range(_POINTS)]

    def _coordinate(self, name: str, point: int) -> str:
        rng = np.random.default_rng([0 if name in self.constants else point, *name.encode()])
        low, high = (self.ranges or {}).get(name, (0.2, 3.0))
        if isinstance(low, int) and isinstance(high, int):
            return str(rng.integers(low, high, endpoint=True))
        return f"{rng.uniform(low, high):.4g}"


@functools.lru_cache(maxsize=256)  # an answer is compared with the key and with each mistake
def _evaluated(matrix: Any, coordinates: frozenset[tuple[Any, tuple[str, ...]]]) -> list[float]:
    import sympy as sp

    values = []
    for point in range(_POINTS):
        at = {symbol: sp.Rational(each[point]) for symbol, each in coordinates}
        entries = matrix.xreplace(at).doit().evalf(40, maxn=400, chop=1e-300)
        values += [float(x) if x.is_Number and x.is_finite else np.nan for x in entries]
    return values


def _plain(name: str) -> str:
    """Spell a symbol's name in one way: ``lambda_0``, ``lam0`` and ``λ₀`` are the same."""
    name = re.sub(r"[_{}\\]", "", unicodedata.normalize("NFKC", name))
    name = re.sub("[α-ω]", lambda letter: unicodedata.name(letter[0]).split()[-1].lower(), name)
    return re.sub("^lamb?da", "lam", name)


def _expression(value: object) -> Any:
    import sympy as sp

    expression = sp.sympify(value, strict=True)  # strict, so that text is never run as code
    if not isinstance(expression, sp.Expr):
        raise TypeError
    return expression


def _numbers(answer: Any) -> NDArray[np.float64]:
    try:
        array = np.asarray(answer)
        if array.dtype.kind not in "USc":
            return array.astype(float).squeeze()
    except (TypeError, ValueError):
        pass
    raise UnreadableError(f"The answer should be in real numbers, not {answer!r:.60}.")


def _compare(
    given: NDArray[np.float64], wanted: NDArray[np.float64], rtol: float, atol: float
) -> str | None:
    if given.shape != wanted.shape:
        return f"The answer should be {_size(wanted.shape)}, not {_size(given.shape)}."
    close = np.isclose(given, wanted, rtol=rtol, atol=atol)
    if close.all():
        return None
    if np.isnan(given).any():
        return "It holds a NaN: look for 0/0, or the logarithm of a negative number."
    return f"Right so far: {close.sum()} of the {close.size} numbers." if close.any() else ""


def _size(shape: tuple[int, ...]) -> str:
    if all(length == 1 for length in shape):
        return "one value"
    return " × ".join(map(str, shape)) + " values"


def _written(arguments: tuple[Any, ...]) -> str:
    return "(" + ", ".join(f"{argument!r:.60}" for argument in arguments) + ")"
