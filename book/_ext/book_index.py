"""Sphinx extension: index the glossary's terms, for the ``subject-index`` directive and search.

A term leads to its definition, to the paragraph that introduces it, and to the first mention on
each of the few other pages that use it most.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from itertools import groupby
from pathlib import Path
from typing import Any

from book_html import chapter_of, raw, replace
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.transforms import SphinxTransform
from sphinx.util.docutils import SphinxDirective
from sphinx.util.typing import ExtensionMetadata

_GLOSSARY = "book/glossary"
_OTHER_PAGES, _LEAST_MENTIONS = 4, 2


@dataclass(frozen=True)
class _Term:
    names: list[str]  # the headword, and then its other forms
    homes: list[str]  # the pages that the glossary names

    @property
    def target(self) -> str:
        return f"term-{nodes.make_id(self.names[0])}"


def _terms(env: BuildEnvironment) -> list[_Term]:
    text = Path(env.doc2path(_GLOSSARY)).read_text(encoding="utf-8")
    return [
        _Term(
            names.split(", "), [f"book/{page}" for page in re.findall(r"\(([\w-]+)\.ipynb", body)]
        )
        for names, body in re.findall(r"(.+)\n: (.+)", text)
    ]


def _is_main_text(node: nodes.Element) -> bool:
    """Leave out exercises, solutions and the like, and list items, where an id changes spacing."""
    return isinstance(node.parent, nodes.section) and isinstance(
        node.parent.parent, nodes.section | nodes.document
    )


class _Mentions(SphinxTransform):
    default_priority = 505  # before dropdowns are spread among the paragraphs around them

    def apply(self, **_: Any) -> None:
        if self.env.docname == _GLOSSARY:
            for term, node in zip(_terms(self.env), self.document.findall(nodes.term), strict=True):
                node["ids"].append(term.target)
                entries = [("single", name, term.target, "main", None) for name in term.names]
                node.append(addnodes.index(entries=entries))
        elif chapter_of(self.env.docname):
            self.env.note_dependency(self.env.doc2path(_GLOSSARY))
            self.env.metadata[self.env.docname]["terms"] = dict(self._find())

    def _find(self) -> Iterator[tuple[str, tuple[bool, int]]]:
        """Mark a paragraph for each term, and yield whether it is bold there, and its mentions."""
        paragraphs = [
            node for node in self.document.findall(nodes.paragraph) if _is_main_text(node)
        ]
        texts = [node.astext().replace("’", "'") for node in paragraphs]
        for term in _terms(self.env):
            pattern = re.compile(
                rf"\b(?:{'|'.join(map(re.escape, term.names))})s?\b", re.IGNORECASE
            )
            mentions = [
                p for p, text in zip(paragraphs, texts, strict=True) if pattern.search(text)
            ]
            bold = [
                paragraph
                for paragraph in mentions
                for words in paragraph.findall(nodes.strong)
                if pattern.fullmatch(words.astext().replace("’", "'"))
            ]
            if mentions:
                (bold or mentions)[0]["ids"].append(term.target)
                yield term.target, (bool(bold), len(mentions))


class _Index(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        return [nodes.comment(index_goes_here=True)]


def _locators(env: BuildEnvironment, term: _Term) -> Iterator[str]:
    found = {
        page: env.metadata[page]["terms"][term.target]
        for page in sorted(env.found_docs)
        if chapter_of(page) and term.target in env.metadata[page]["terms"]
    }
    homes = [page for page, (bold, _) in found.items() if bold][:1] or term.homes
    others = [p for p, (_, count) in found.items() if count >= _LEAST_MENTIONS and p not in homes]
    others.sort(key=lambda page: -found[page][1])
    for page in sorted([*homes, *others[:_OTHER_PAGES]]):
        name = Path(page).name
        target = f"#{term.target}" if page in found else ""
        classes = "book-locator book-main" if page in homes else "book-locator"
        number = name.split("-")[0].lstrip("0")
        yield f'<a class="{classes}" href="{name}.html{target}">{number}</a>'


def _entries(env: BuildEnvironment) -> Iterator[tuple[str, str]]:
    for term in _terms(env):
        head, *others = term.names
        link = f'<a href="glossary.html#{term.target}">{escape(head)}</a>'
        yield head, ", ".join([link, *_locators(env, term)])
        for name in others:
            if name[:4].lower() != head[:4].lower():  # or it would stand beside its headword
                shown = escape(name[0].upper() + name[1:])
                yield name, ", ".join([f"{shown} (<em>see</em> {link})", *_locators(env, term)])


def _write_index(app: Sphinx, doctree: nodes.document, _page: str) -> None:
    for node in [n for n in doctree.findall(nodes.comment) if n.get("index_goes_here")]:
        entries = sorted(_entries(app.env), key=lambda entry: entry[0].lower())
        lists = (
            f"<ul>{''.join(f'<li>{html}</li>' for _, html in group)}</ul>"
            for _, group in groupby(entries, key=lambda entry: entry[0][0].lower())
        )
        replace(node, [raw(f'<div class="book-index">{"".join(lists)}</div>')])


def setup(app: Sphinx) -> ExtensionMetadata:
    """Register the extension."""
    app.add_transform(_Mentions)
    app.add_directive("subject-index", _Index)
    app.connect("doctree-resolved", _write_index)
    return {"parallel_read_safe": True}
