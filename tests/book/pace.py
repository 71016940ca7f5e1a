"""What can be counted of a beginner's pace. Each rule takes its notebooks' paths, and asserts."""

import ast
import re

from run import ROOT
from tests.book.conventions import read, text, undefined_names

HIDDEN = {"hide-input", "remove-cell"}


def visible(path):
    return [c for c in read(path)["cells"] if not HIDDEN & set(c["metadata"].get("tags", ()))]


def has_ten_pictures(chapter):
    assert len(re.findall(r"\b(?:show|slider)\(", text(chapter, "code", solved=False))) >= 10


def checks_and_solutions_show_their_results(chapter):
    for cell in (cell for path in chapter for cell in visible(path)):
        source = "".join(cell["source"])
        if cell["cell_type"] == "code" and re.search(r"(?m)^\s*assert", source):
            last = ast.parse(source).body[-1]
            displays = isinstance(last, ast.Expr) and not ast.unparse(last).startswith("assert")
            assert displays or "print(" in source, source


def visible_code_needs_nothing_hidden(chapter):
    for path in chapter:
        assert not undefined_names(read(path) | {"cells": visible(path)}), path.name


def bold_terms_are_in_the_glossary(chapter):
    """A term is in bold where it is defined. A bold sentence is a question or its answer."""
    glossary = (ROOT / "book" / "glossary.md").read_text(encoding="utf-8").lower()
    entries = {name for line in re.findall(r"(.+)\n: ", glossary) for name in line.split(", ")}
    bold = re.findall(r"\*\*(.+?)\*\*", text(chapter, "markdown"))
    terms = {words.lower() for words in bold if words[-1] not in ".,?:"}
    assert terms
    assert not {term for term in terms if not {term, term.removesuffix("s")} & entries}


RULES = [
    has_ten_pictures,
    checks_and_solutions_show_their_results,
    visible_code_needs_nothing_hidden,
    bold_terms_are_in_the_glossary,
]
