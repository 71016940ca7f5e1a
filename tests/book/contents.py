"""The book's pages, as its table of contents lists them."""

from printing.document import page_names
from run import ROOT

PAGES = page_names(ROOT)

CHAPTERS = {}  # each chapter's notebooks, in reading order, by its two-digit number
for path in (ROOT / f"{name}.ipynb" for name in PAGES):
    if path.name[0].isdigit():
        CHAPTERS.setdefault(path.name[:2], []).append(path)
