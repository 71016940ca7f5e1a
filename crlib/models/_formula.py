"""A formula as ``formulaic`` parses it.

``formulaic`` sees only stand-ins for the names of columns, so a column may be called anything.
"""

from __future__ import annotations

import ast
import contextlib
import keyword
import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from crlib._errors import DataError

#: A string, which is left alone, or a name in backticks.
_QUOTED = re.compile(r"""'[^'`]*'|"[^"`]*"|`([^`]+)`""")
#: Names that may stand for a class of contrasts, as in C(lot, Sum).
_CONTRASTS = ("Treatment", "Poly", "Sum", "Helmert", "Diff")


class Use(NamedTuple):
    """A column, and whether a factor reads it as C(x) does, as C(x // 10) does, or otherwise."""

    column: str
    role: Literal["level", "whole", "value"]


@dataclass(frozen=True, eq=False)
class Factor:
    """A column, or a Python expression such as ``np.log(volts)``. A term is a product of them."""

    text: str
    #: The expression with a stand-in for each mention of a column, and what each stands for.
    code: str
    uses: Mapping[str, Use]

    @property
    def is_column(self) -> bool:
        """Whether the factor is only a column's name."""
        return self.code in self.uses

    @property
    def tree(self) -> ast.expr:
        """The syntax tree of `code`."""
        return ast.parse(self.code, mode="eval").body


@dataclass(frozen=True, eq=False)
class Formula:
    """The terms of a formula, including its intercept."""

    text: str
    #: The text with a stand-in for each name in backticks.
    source: str
    #: Each factor, by its expression in `source`.
    factors: Mapping[str, Factor]
    #: Each term's factors. A number, such as the intercept's 1, is not in `factors`.
    terms: tuple[tuple[str, ...], ...]
    quoted: Mapping[str, str]

    @property
    def uses(self) -> list[Use]:
        """Each way in which a column is read."""
        return list(dict.fromkeys(u for each in self.factors.values() for u in each.uses.values()))

    @property
    def bare_uses(self) -> set[Use]:
        """The columns that are factors by themselves, outside any function."""
        return {each.uses[each.code] for each in self.factors.values() if each.is_column}

    def as_written(self, source: str) -> str:
        """Return part of `source` with its names in backticks again."""
        return _requoted(source, self.quoted)


def written(column: str) -> str:
    """Return a column's name as a formula must spell it."""
    plain = column.isidentifier() and unicodedata.is_normalized("NFKC", column)  # unlike µ
    return column if plain and not keyword.iskeyword(column) else f"`{column}`"


@contextlib.contextmanager
def explained(text: str, part: str = "") -> Iterator[None]:
    """Report any failure of a formula, which can run any code, as a ``ValueError``."""
    try:
        yield
    except DataError:
        raise
    except Exception as error:  # noqa: BLE001
        reason = re.sub(r"\x1b\[[\d;]*m", "", str(error)).partition("\n")[0].rstrip(".")
        advice = "Put a name that has spaces in `backticks`, and arithmetic in I(...)."
        detail = f"In {part}, {type(error).__name__}: {reason}." if part else f"{reason}. {advice}"
        raise ValueError(
            f"The formula {text!r} cannot be worked out. {detail.removeprefix('. ')}"
        ) from None


@lru_cache(64)
def parse(text: str) -> Formula:
    """Return the terms of a formula, or refuse one that is not a list of terms."""
    import formulaic

    names = dict.fromkeys(filter(None, _QUOTED.findall(text)))
    stand_ins = {name: f"_quoted_{k}_" for k, name in enumerate(names)}
    quoted = {stand_in: name for name, stand_in in stand_ins.items()}
    source = _QUOTED.sub(lambda m: stand_ins.get(m[1], m[0]), text.strip().removeprefix("~"))
    with explained(text):
        parsed = formulaic.Formula(source)
    if not isinstance(parsed, formulaic.SimpleFormula) or "1" not in map(str, parsed):
        raise ValueError(
            f"The formula {text!r} should only list terms, as 'age + sex' does. The ages come "
            "from the data, and each cause's rate serves as the intercept. Put arithmetic in "
            "I(...)."
        )
    factors: dict[str, Factor] = {}
    bare: dict[str, Factor] = {}  # `lot` and lot are one factor.
    for each in (factor for term in parsed for factor in term.factors):
        if each.eval_method.value == "lookup":
            column = quoted.get(each.expr, each.expr)
            alone = Factor(column, "_0", {"_0": Use(column, "value")})
            factors[each.expr] = bare.setdefault(column, alone)
        elif each.eval_method.value == "python":
            columns = _Columns(quoted)
            code = ast.unparse(columns.visit(ast.parse(each.expr, mode="eval")))
            factors[each.expr] = Factor(_requoted(each.expr, quoted), code, columns.uses)
    terms = tuple(tuple(factor.expr for factor in term.factors) for term in parsed)
    return Formula(text, source, factors, terms, quoted)


def _requoted(source: str, quoted: Mapping[str, str]) -> str:
    return re.sub(
        r"_quoted_\d+_", lambda m: f"`{quoted[m[0]]}`" if m[0] in quoted else m[0], source
    )


class _Columns(ast.NodeTransformer):
    """Replaces each mention of a column in a Python expression with a stand-in of its own."""

    def __init__(self, quoted: Mapping[str, str]) -> None:
        self._quoted = quoted
        self._roles: dict[ast.AST, Literal["level", "whole"]] = {}
        self._not_columns: set[ast.AST] = set()
        self.uses: dict[str, Use] = {}

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self._not_columns.add(node.func)
        match node:
            case ast.Call(ast.Name("Q"), [ast.Constant(str(name))]):
                return self._stand_in(node, name)
            case ast.Call(ast.Attribute(_, "astype"), types):
                self._not_columns.update(types)
            case ast.Call(ast.Name("C"), [data, *rest]):
                self._not_columns.update(x for x in rest if ast.unparse(x) in _CONTRASTS)
                self._roles[data] = "level"
                while isinstance(data, ast.BinOp):  # C(age // 10) has the levels 4 and 5, not 4.0
                    data = data.left
                    self._roles[data] = "whole"
        return self.generic_visit(node)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        return node if ast.unparse(node.value) in ("np", "contr") else self.generic_visit(node)

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        if isinstance(node.op, ast.BitXor) and not isinstance(node.right, ast.Compare):
            raise ValueError(
                f"In a formula's {_requoted(ast.unparse(node), self._quoted)!r}, ^ is Python's "
                "exclusive or. For a power write **, as in I(x**2)."
            )
        return self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if node in self._not_columns:
            return node
        return self._stand_in(node, self._quoted.get(node.id, node.id))

    def _stand_in(self, node: ast.AST, column: str) -> ast.Name:
        name = f"_{len(self.uses)}"
        self.uses[name] = Use(column, self._roles.get(node, "value"))
        return ast.Name(name, ast.Load())
