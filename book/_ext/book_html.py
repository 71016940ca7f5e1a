"""What the book's Sphinx extensions have in common."""

import re
from collections.abc import Iterable

from docutils import nodes


def chapter_of(page: str) -> int | None:
    """Return the number of the chapter to which a page, such as ``book/01b-…``, belongs."""
    match = re.match(r"book/(\d+)[a-z]?-", page)
    return int(match[1]) if match else None


def raw(html: str) -> nodes.raw:
    """Return a node that is written to the page as it is."""
    return nodes.raw("", html, format="html")


def wrapped(opening: str, children: Iterable[nodes.Node], closing: str) -> list[nodes.Node]:
    """Return some nodes between two pieces of HTML."""
    return [raw(opening), *children, raw(closing)]


def replace(old: nodes.Element, new: list[nodes.Node]) -> None:
    """Swap a node for others. Unlike ``replace_self``, pass on none of its ids and classes."""
    index = old.parent.index(old)
    old.parent[index : index + 1] = new
