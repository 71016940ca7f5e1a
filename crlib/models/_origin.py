"""Models whose answers change if a constant is added to a term."""

from __future__ import annotations

import ast
from collections.abc import Iterator

from crlib._errors import doubt
from crlib.models._formula import Factor
from crlib.models._layout import Block, Layout

#: Transforms whose values do not depend on where a covariate's zero is.
_CENTRING = ("center", "scale", "standardize", "poly", "bs", "cr", "cs", "cc")


def tied_to_origin(layout: Layout) -> Iterator[Block]:
    """Yield the blocks with terms whose effect takes a unit out of the baseline's family."""
    for block in layout.blocks:
        has_terms = any(map(layout.terms, block.members))
        if layout.design and has_terms and not _is_closed(block, on_time=layout.design.on_time):
            yield block


def _is_closed(block: Block, *, on_time: bool) -> bool:
    family = block.family
    # A Gompertz is closed under a change of clock too, unless its shape is shared or fixed.
    stretches = family.signed and family.free_shape and len(block.members) == 1
    return bool(family.rate_sets_pace or stretches if on_time else family.proportional)


def question_origin(layout: Layout) -> None:
    """Warn if the answers depend on where a term's zero is, unless the formula chooses it."""
    for block in tied_to_origin(layout):
        assert layout.design is not None
        formulas = [terms.formula for terms in map(layout.terms, block.members) if terms]
        factors = [f for each in formulas for f in each.factors.values()]
        if not (loose := [factor.text for factor in factors if not _states_origin(factor)]):
            continue
        on_time = layout.design.on_time
        other = f"effect={'hazard' if on_time else 'time'!r}"
        if _is_closed(block, on_time=not on_time):
            advice = f"With {other} they do not."
        else:
            advice = "With a Weibull they do not, and nor with a lognormal and effect='time'."
        if on_time and block.family.custom:
            advice += " If your baseline's rate multiplies the age, set rate_multiplies = 'clock'."
        doubt(
            "The answers depend on where each term's 0 is, and on each category's first level, "
            f"because only a unit with all terms 0 has a {block.baseline!r} life. {advice} To keep "
            f"this model and silence this, choose the 0 of {loose[0]!r} in the formula, as "
            "center(x), I(x - 80) and C(lot, levels=[...]) do."
        )
        return


def _states_origin(factor: Factor) -> bool:
    """Say whether a factor chooses its zero, as center(x), I(x - 80) and C(x, levels=...) do."""
    node = factor.tree
    while True:
        match node:
            case ast.Call(ast.Name("I"), [inner]) | ast.BinOp(
                inner, ast.Div() | ast.Mult() | ast.Pow()
            ):
                node = inner
            case ast.BinOp(_, ast.Sub(), origin):
                return not any(getattr(x, "id", None) in factor.uses for x in ast.walk(origin))
            case ast.Call(ast.Name(name), arguments, keywords):
                options = len(arguments) + len(keywords) - 1
                raw = name == "poly" and options > 1
                return (name in _CENTRING and not raw) or (name == "C" and options > 0)
            case _:
                return False
