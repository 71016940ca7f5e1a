"""A chapter without its worked solutions, or the authors' checks on its prose."""

import re
from typing import Any

_START = re.compile(r"\s*(```+|:::+)\{solution-start\}")
_END = re.compile(r"\s*(```+|:::+)\{solution-end\}")


def in_solution(cells: list[dict[str, Any]]) -> list[bool]:
    """Say of each cell whether it belongs to a solution.

    A solution runs from a Markdown cell that starts with ``{solution-start}`` to one that ends
    with ``{solution-end}``. Any other arrangement is refused, so that none can slip through.
    """
    flags, inside = [], False
    for number, cell in enumerate(cells, start=1):
        markdown = cell["cell_type"] == "markdown"
        lines = "".join(cell["source"]).strip().splitlines() if markdown else []
        starts = bool(lines and _START.match(lines[0]))
        ends = len(lines) >= 2 and bool(_END.match(lines[-2]))
        gates = sum(bool(re.match(r"\s*(```+|:::+)\{solution", line)) for line in lines)
        if gates != starts + ends or (starts and inside) or (ends and not (starts or inside)):
            raise ValueError(
                f"Cell {number}: a solution must open a cell with {{solution-start}}, "
                "and close a cell with {solution-end}."
            )
        flags.append(inside or starts)
        inside = flags[-1] and not ends
    if inside:
        raise ValueError("The last solution has no {solution-end}.")
    return flags


def for_students(notebook: dict[str, Any]) -> dict[str, Any]:
    """Return a notebook, given as its JSON, with its exercises but not their solutions.

    The cells that the web page leaves out go too. They hold the prose to the numbers that the
    authors got, and would stop a student who changed a seed.
    """
    cells = notebook["cells"]
    kept = [
        cell
        for cell, solved in zip(cells, in_solution(cells), strict=True)
        if not solved and "remove-cell" not in cell["metadata"].get("tags", ())
    ]
    return {**notebook, "cells": kept}
