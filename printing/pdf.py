"""Print the joined book, and give it page numbers and bookmarks."""

import io
from pathlib import Path

from playwright.sync_api import Browser, Page
from pypdf import PdfReader, PdfWriter

from printing.document import join

_FOOTER = '<div class="pageNumber" style="width:100%;text-align:center;font:9pt sans-serif"></div>'

_SETTLE = """async () => {
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  // Paper does not scroll: shrink what is too wide for its box.
  for (const box of document.querySelectorAll("div.math, .cell_output .output, table.table")) {
    const frame = box.matches("table") ? box.parentElement : box;
    const scale = frame.clientWidth / frame.scrollWidth;
    if (scale < 0.995) {
      for (const part of frame === box ? box.children : [box]) part.style.zoom = 0.98 * scale;
    }
  }
}"""
# A locator, in the contents or the index, shows the number of the page that its link leads to.
_TARGETS = """[...document.querySelectorAll(".book-locator")]
  .map((locator) => locator.closest("a").getAttribute("href").slice(1))"""
_NUMBER = """(numbers) => document.querySelectorAll(".book-locator")
  .forEach((locator, i) => { locator.textContent = numbers[i] })"""


def print_book(browser: Browser, root: Path) -> Path:
    """Print the book that is built under `root`, and return the path of the PDF."""
    html, headings = join(root)
    source = root.resolve() / "_build" / "pdf" / "book.html"
    source.parent.mkdir(exist_ok=True)
    source.write_text(html, encoding="utf-8")
    with browser.new_page(offline=True) as page:
        page.emulate_media(media="print")
        page.goto(source.as_uri(), timeout=0)
        page.evaluate(_SETTLE)
        pdf, indices = _print_with_numbers(page)
    source.unlink()

    writer = PdfWriter(clone_from=pdf)
    chapter = None
    for heading in headings:
        index = indices[heading.target]
        if heading.level == 1:
            chapter = writer.add_outline_item(title=heading.text, page_number=index, is_open=False)
        else:
            writer.add_outline_item(title=heading.text, page_number=index, parent=chapter)
    writer.page_mode = "/UseOutlines"
    writer.write(source.with_suffix(".pdf"))
    return source.with_suffix(".pdf")


def _print_with_numbers(page: Page) -> tuple[PdfReader, dict[str, int]]:
    """Return a print whose contents and index are true of it, and the page of each target, from 0.

    Only printing shows where a heading falls, and two prints can break a page differently.
    """
    targets: list[str] = page.evaluate(_TARGETS)
    listed: list[int] = []
    for _ in range(6):
        pdf = _print(page)
        indices = _page_indices(pdf, targets)
        if indices == listed:
            return pdf, dict(zip(targets, indices, strict=True))
        page.evaluate(_NUMBER, [index + 1 for index in indices])
        listed = indices
    raise RuntimeError("The pages break differently in each print, so the contents would be wrong.")


def _print(page: Page) -> PdfReader:
    content = page.pdf(
        prefer_css_page_size=True,
        print_background=True,
        display_header_footer=True,
        header_template="<span></span>",
        footer_template=_FOOTER,
    )
    return PdfReader(io.BytesIO(content))


def _page_indices(pdf: PdfReader, targets: list[str]) -> list[int]:
    destinations = pdf.named_destinations
    found = [pdf.get_destination_page_number(destinations[f"/{target}"]) for target in targets]
    return [index for index in found if index is not None]
