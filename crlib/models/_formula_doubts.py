"""Warn of a part of a formula that has no effect, or is probably meant as arithmetic."""

from __future__ import annotations

import ast
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from crlib._errors import doubt
from crlib.data._level_doubts import question_levels, question_numbers, question_text
from crlib.models._formula import Factor, Formula, Use, written

if TYPE_CHECKING:
    import pandas as pd

_ONE = {frozenset({"1"})}
#: Levels are compared in pairs, and a column such as a serial number has too many.
_MOST_COMPARED = 201


def question_formula(formula: Formula, measured: Collection[str]) -> None:
    """Warn of the first doubtful part. The ``measured`` factors are numbers other than 0 and 1."""
    if problem := next(_problems(formula, measured), None):
        terms = _listed(formula.terms)
        doubt(
            f"The formula {formula.text!r} is read as {formula.as_written(terms)!r}: "
            f"{formula.as_written(problem)} If the reading is right, write it that way to silence "
            "this."
        )
    for factor in formula.factors.values():
        for node in ast.walk(factor.tree):
            match node:
                case ast.BinOp(ast.Compare(), ast.Add(), ast.Compare()):
                    doubt(
                        f"In the term {factor.text!r}, + between two comparisons means 'or', so "
                        "the sum is at most 1. To count them, multiply the first by 1 within "
                        "I(...). If 'or' is meant, write | to silence this."
                    )


def question_columns(
    formula: Formula, units: pd.DataFrame, levels: Mapping[Use, pd.Series | None]
) -> None:
    """Warn of doubtful values in the columns that a formula reads, unless it confirms them."""
    factors, bare = formula.factors.values(), formula.bare_uses
    listed = {use for f in factors if _lists_levels(f) for use in f.uses.values()}
    unconfirmed = {use for f in factors if not _confirms_numbers(f) for use in f.uses.values()}
    for factor in factors:
        _question_comparisons(factor, levels)
    for use, known in levels.items():
        column, name = units[use.column], written(use.column)
        if known is None:
            if use in unconfirmed:
                question_numbers(column, name)
            continue
        if use not in listed and len(known) <= _MOST_COMPARED:
            question_levels(column, known.tolist(), name)
        if use in bare and column.dtype != "category":
            question_text(use.column, known.tolist(), name)


def _question_comparisons(factor: Factor, levels: Mapping[Use, pd.Series | None]) -> None:
    """Warn if a category is compared with a level that it lacks, as in I(lot == 'b')."""
    for node in ast.walk(factor.tree):
        match node:
            case ast.Compare(ast.Name(name), [ast.Eq() | ast.NotEq()], others) | ast.Call(
                ast.Attribute(ast.Name(name), "isin"), [ast.List(others) | ast.Tuple(others)]
            ) if name in factor.uses and (known := levels[factor.uses[name]]) is not None:
                named = [each.value for each in others if isinstance(each, ast.Constant)]
                if absent := [value for value in named if value not in known.tolist()]:
                    doubt(
                        f"No unit has {absent[0]!r}, which the term {factor.text!r} looks for. "
                        f"The levels are {known.tolist()[:20]}. Correct it, or leave it out."
                    )


def _confirms_numbers(factor: Factor) -> bool:
    """Say whether a factor has I(x), or a comparison that may deal with a code."""
    for node in ast.walk(factor.tree):
        match node:
            case ast.Call(ast.Name("I"), [ast.Name()]) | ast.Compare():
                return True
    return False


def _lists_levels(factor: Factor) -> bool:
    return any(getattr(node, "arg", None) == "levels" for node in ast.walk(factor.tree))


def _problems(formula: Formula, measured: Collection[str]) -> Iterator[str]:
    """Yield what is doubtful about each operator in formulaic's own syntax tree."""
    from formulaic.parser import DefaultFormulaParser

    pending, summands = [(DefaultFormulaParser().get_ast(formula.source), True)], []
    while pending:
        node, outermost = pending.pop()
        symbol, operands = _symbol(node), getattr(node, "args", ())
        for k, operand in enumerate(operands):
            pending.append((operand, outermost and (symbol == "+" or (symbol, k) == ("-", 0))))
        if symbol == "+":
            continue
        if outermost and symbol != "-":
            if (terms := _terms(node)) in summands and terms != _ONE:
                twice = _listed(sorted(map(sorted, terms)))
                yield f"{twice} is listed twice. Put arithmetic in I(...)."
            summands.append(terms)
        if operands and (problem := _problem(node, formula, measured)):
            yield f"{problem}. For arithmetic, write I({_arithmetic(node)})."


def _problem(node: Any, formula: Formula, measured: Collection[str]) -> str | None:
    symbol = _symbol(node)
    left, right = [set(), *map(_terms, node.args)][-2:]  # A leading - has nothing on its left.
    first, second = ({factor for term in terms for factor in term} for terms in (left, right))
    if symbol == "-":
        if right != _ONE and (not left & right or second - {"1", *formula.factors}):
            return "- removes a term, and does not subtract"
    elif symbol in ("**", "^"):
        if _terms(node) == left or int(min(second)) > len(left):
            return f"{symbol} makes interactions, and not powers"
    elif symbol == "/" and (_ONE in (left, right) or first | second <= {*measured}):
        return "/ nests one term in another, and does not divide"
    elif left == right or first & second & {*measured}:
        return "a term's interaction with itself is that term"
    return None


def _symbol(node: Any) -> str | None:
    return node.operator.symbol if hasattr(node, "operator") else None


def _terms(node: Any) -> set[frozenset[str]]:
    return {frozenset(factor.expr for factor in term.factors) for term in node.to_terms()}


def _listed(terms: Iterable[Iterable[str]]) -> str:
    """Write terms as a formula, without the intercept."""
    products = (":".join(factor for factor in term if factor != "1") for term in terms)
    return " + ".join(filter(None, products)) or "1"


def _arithmetic(node: Any) -> str:
    """Write a part of a formula as Python. In a + b - c, the subtraction is b - c."""
    if (symbol := _symbol(node)) is None:
        return str(node)
    parts = []
    for k, operand in enumerate(node.args):
        inner = operand.args[-1] if (symbol, k, _symbol(operand)) == ("-", 0, "+") else operand
        looser = _symbol(inner) and inner.operator.precedence < node.operator.precedence + k
        parts.append(f"({_arithmetic(inner)})" if looser else _arithmetic(inner))
    sign = {"^": "**", "**": "**", ":": " * "}.get(symbol, f" {symbol} ")
    return sign.join(parts) if len(parts) > 1 else symbol + parts[0]
