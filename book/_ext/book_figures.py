"""Sphinx extension: number the figures and sliders that a chapter's cells show."""

from book_html import chapter_of
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.typing import ExtensionMetadata

_OPENING = '<figure class="crlib-figure"'


def _figures(doctree: nodes.document) -> list[nodes.raw]:
    return [node for node in doctree.findall(nodes.raw) if node.astext().startswith(_OPENING)]


def _count(app: Sphinx, doctree: nodes.document) -> None:
    app.env.metadata[app.env.docname]["figures"] = len(_figures(doctree))


def _number(app: Sphinx, doctree: nodes.document, page: str) -> None:
    if (chapter := chapter_of(page)) is None:
        return
    earlier = [name for name in app.env.found_docs if name < page and chapter_of(name) == chapter]
    first = 1 + sum(app.env.metadata[name]["figures"] for name in earlier)
    for count, figure in enumerate(_figures(doctree), start=first):
        html, number = figure.astext(), f"{chapter}.{count}"
        if "<figcaption>" not in html:
            logging.getLogger(__name__).warning("Figure %s has no caption.", number, location=page)
        label = f'<figcaption><span class="caption-number">Figure {number}</span> '
        html = html.replace(_OPENING, f'{_OPENING} id="figure-{chapter}-{count}"', 1)
        figure[:] = [nodes.Text(html.replace("<figcaption>", label, 1))]


def setup(app: Sphinx) -> ExtensionMetadata:
    """Register the extension."""
    app.connect("doctree-read", _count)
    app.connect("doctree-resolved", _number)
    return {"parallel_read_safe": True}
