"""Sphinx extension: put the handouts on the site, and offer them in place of a page's source."""

import functools
import zipfile
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

_EDITIONS = {True: "student", False: "solved"}


def handout_path(page: str, *, student: bool) -> str:
    """Return where a page's notebook is, from the root of the site."""
    return f"handouts/{_EDITIONS[student]}/{Path(page).name}.ipynb"


def _archive_path(*, student: bool) -> str:
    return f"handouts/crlib-{_EDITIONS[student]}.zip"


def _write(app: Sphinx, error: Exception | None) -> None:
    from crlib.coursework._handouts import Handouts

    if error or app.builder.format != "html":
        return
    handouts, out = Handouts(Path(app.srcdir) / "book"), Path(app.outdir)
    site = app.config.html_baseurl and f"{app.config.html_baseurl.rstrip('/')}/book/"
    for student in _EDITIONS:
        for name in handouts.notebooks:
            path = out / handout_path(Path(name).stem, student=student)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(handouts.alone(name, student=student, site=site))
        path = out / _archive_path(student=student)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in handouts.edition(student=student).items():
                archive.writestr(f"{path.stem}/{name}", content)


def _offer(_app: Sphinx, page: str, _template: str, context: dict[str, Any], _tree: Any) -> None:
    offers = [
        ("All notebooks, student edition", _archive_path(student=True), "all-student"),
        ("All notebooks, with solutions", _archive_path(student=False), "all-solved"),
    ]
    if context.get("page_source_suffix") == ".ipynb":
        own = functools.partial(handout_path, page)
        offers[:0] = [
            ("This notebook, student edition", own(student=True), "student"),
            ("This notebook, with solutions", own(student=False), "source"),
        ]
    for group in context["header_buttons"]:
        if group.get("label") == "download-buttons":
            group["buttons"][:-1] = [  # the last one prints the page
                {
                    "type": "link",
                    "url": context["pathto"](path, 1),
                    "text": text,
                    "tooltip": "",
                    "icon": "fas fa-file-zipper" if path.endswith("zip") else "fas fa-file-code",
                    "label": f"download-{label}-button",
                }
                for text, path, label in offers
            ]
            group["buttons"][-1] |= {"text": "Print this page", "tooltip": ""}


def setup(app: Sphinx) -> ExtensionMetadata:
    """Register the extension."""
    app.connect("html-page-context", _offer, priority=900)
    app.connect("build-finished", _write)
    return {"parallel_read_safe": True}
