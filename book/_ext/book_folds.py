"""Sphinx extension: fold solutions and dropdowns in plain ``details`` elements.

The whole title opens one, by mouse or keyboard, and needs no script.
"""

from typing import Any

from book_html import raw, replace, wrapped
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.util.typing import ExtensionMetadata


def _fold(node: Any, kind: str) -> None:
    title, *body = node.children
    for link in list(title.findall(nodes.reference)):  # a click must open it, not lead away
        replace(link, link.children)
    name = f' id="{node["ids"][0]}"' if node["ids"] else ""
    summary = wrapped("<summary>", title.children, "</summary>")
    replace(
        node, [raw(f'<details class="book-fold {kind}"{name}>'), *summary, *body, raw("</details>")]
    )


class _Dropdowns(SphinxTransform):
    default_priority = 510  # after a prediction has claimed its explanation

    def apply(self, **_: Any) -> None:
        for node in list(self.document.findall(nodes.container)):
            if node.get("design_component") == "dropdown":
                _fold(node, node.get("fold", "book-aside"))


def _fold_solutions(_app: Sphinx, doctree: nodes.document, _page: str) -> None:
    # Only now does a solution have its title.
    for node in list(doctree.findall(nodes.Element)):
        if node.get("type") == "solution":
            _fold(node, "solution")
        elif node["ids"] in (
            ["exercise-content"],
            ["solution-content"],
            ["proof-content"],
            ["proof"],
        ):
            node["ids"] = []  # the extensions give every box's body the same id


def setup(app: Sphinx) -> ExtensionMetadata:
    """Register the extension."""
    app.add_transform(_Dropdowns)
    app.connect("doctree-resolved", _fold_solutions)
    return {"parallel_read_safe": True}
