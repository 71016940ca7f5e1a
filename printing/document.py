"""Join the built pages into one HTML document, with a title page and contents."""

import json
from dataclasses import dataclass
from html import escape
from pathlib import Path
from urllib.parse import unquote, urldefrag, urljoin

import yaml
from bs4 import BeautifulSoup, Tag
from bs4.filter import SoupStrainer
from sphinx_external_toc.parsing import parse_toc_yaml

_READ = SoupStrainer(["head", "article"])
# What needs a screen, and the code that only draws a figure.
_LEFT_OUT = (
    "script, .headerlink, .crlib-controls, details.above-input, .book-answer, .book-progress"
)
# Sphinx ends a page that has subpages with this. After a full sheet it would begin a blank one.
_HIDDEN_CONTENTS = ".toctree-wrapper:empty"
# Of an entry in the reference, paper keeps the signature and the first sentence.
_DETAIL = "dl.py > dd > :not(p:first-child, dl.py)"
_ABRIDGED = (
    "In print, an entry has only its signature and its summary. For the formulas, arguments "
    "and examples, see the web book, or call help on the name in Python."
)
# The theme's own scripts stay out, so nothing is folded away.
_ASSETS = 'link[rel="stylesheet"], script[src*="mathjax"], script:-soup-contains("window.MathJax")'


@dataclass(frozen=True)
class Heading:
    """A page's title (level 1) or one of its sections (level 2)."""

    level: int
    text: str
    target: str


def page_names(root: Path) -> list[str]:
    """Return the book's pages in reading order, as its table of contents lists them."""
    return [Path(name).as_posix() for name in parse_toc_yaml(root / "_toc.yml")]


def join(root: Path) -> tuple[str, list[Heading]]:
    """Return the whole book as HTML, and the headings in its contents."""
    site = root.resolve() / "_build" / "html"
    paths = [site / f"{name}.html" for name in page_names(root)]
    prefixes = {path.as_uri(): f"page{number}" for number, path in enumerate(paths)}
    assets: dict[str, None] = {}
    articles, headings, running_heads, reference = [], [], [], "auto"
    for path in paths:
        url, page = path.as_uri(), BeautifulSoup(path.read_bytes(), "html.parser", parse_only=_READ)
        (head,), (article,) = (page.find_all(name, recursive=False) for name in ("head", "article"))
        for tag in head.select(_ASSETS):
            for name in tag.attrs.keys() & {"href", "src"}:
                tag[name] = urljoin(url, str(tag[name]))
            assets[str(tag)] = None
        _detach(article, url, prefixes)
        found = _headings(article, prefixes[url])
        title = json.dumps(found[0].text, ensure_ascii=False).replace("<", r"\3c ")
        running_heads.append(f"@page {prefixes[url]} {{ @top-center {{ content: {title} }} }}")
        if path.stem == "library-reference":
            reference, note = prefixes[url], page.new_tag("p", string=_ABRIDGED)
            article.select("section")[-1].append(note)
        elif path.stem.startswith("reference-"):  # these run on, under one running head
            for tag in article.select(_DETAIL):
                tag.extract()
            article["style"], article["class"] = f"page: {reference}", "bd-article abridged"
            del found[1:]
        articles.append(str(article))
        headings += found

    about = yaml.safe_load((root / "_config.yml").read_bytes())
    style = Path(__file__).with_name("print.css").read_text(encoding="utf-8")
    contents = "".join(
        f'<a class="level{h.level}" href="#{h.target}">{escape(h.text)}'
        '<span class="book-locator">0</span></a>'
        for h in headings
    )
    html = f"""<!DOCTYPE html><html lang="en" data-theme="light"><head><meta charset="utf-8">
        <title>{escape(about["title"])}</title>{"".join(assets)}
        <style>{style}{"".join(running_heads)}</style></head><body><div class="bd-content">
        <div id="title-page"><img src="{(site / "_static" / "mark.svg").as_uri()}" alt="">
        <h1>{escape(about["title"])}</h1><p>{escape(about["author"])}</p>
        <small>© {escape(about["copyright"])}</small></div>
        <div id="print-contents"><h1>Contents</h1>{contents}</div>
        {"".join(articles)}</div></body></html>"""
    return html, headings


def _detach(article: Tag, url: str, prefixes: dict[str, str]) -> None:
    """Make a page's article fit to stand among the others: unique ids, and links to match."""
    for tag in article.select(f"{_LEFT_OUT}, {_HIDDEN_CONTENTS}"):
        tag.decompose()
    for tag in article.select("details"):
        tag["open"] = ""
    # An empty target just before a heading makes Chromium's page breaks there unrepeatable.
    for tag in article.select("section > span[id]:empty"):
        if heading := tag.find_next_sibling(["h1", "h2", "h3", "h4"]):
            heading.insert(0, tag)
    for tag in article.select("[id]"):
        tag["id"] = f"{prefixes[url]}-{tag['id']}"
    for tag in article.select('img:not([src^="data:"])'):
        tag["src"] = urljoin(url, str(tag["src"]))
    for tag in article.select("a[href]"):
        address, target = urldefrag(urljoin(url, str(tag["href"])))
        if address in prefixes:
            tag["href"] = "#" + "-".join(filter(None, [prefixes[address], unquote(target)]))
        elif address.startswith("file:"):
            del tag["href"]  # it would lead into the folder where the book was built
    article["id"], article["style"] = prefixes[url], f"page: {prefixes[url]}"


def _headings(article: Tag, prefix: str) -> list[Heading]:
    headings = []
    for number, tag in enumerate(article.select("section > :is(h1, h2)")):
        tag["id"] = target = f"{prefix}_{number}"
        headings.append(Heading(int(tag.name[1]), " ".join(tag.get_text().split()), target))
    return headings
