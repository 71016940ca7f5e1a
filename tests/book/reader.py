"""A reader with a browser and no network, and a site for them to visit."""

import contextlib
import threading
from dataclasses import dataclass, field

from playwright.sync_api import Page, expect

import run

SCREENS = {"desktop": {"width": 1400, "height": 900}, "phone": {"width": 360, "height": 740}}

# A wait ends as soon as its condition holds, so this only bounds a failure. Playwright's own
# 5 seconds are less than a busy machine takes to open a chapter.
PATIENCE = 120  # seconds
expect.set_options(timeout=1000 * PATIENCE)


@contextlib.contextmanager
def expecting_a_failure():
    """Give up soon, on a page that has settled, where the condition is meant never to hold."""
    expect.set_options(timeout=5000)
    try:
        yield
    finally:
        expect.set_options(timeout=1000 * PATIENCE)


@contextlib.contextmanager
def serving(root):
    """Serve a built book as `run.py book` does, and yield its address."""
    with run.listen(root / "_build" / "html", 0) as server:
        thread = threading.Thread(target=server.serve_forever)
        thread.start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()
            thread.join()


@dataclass
class Visit:
    page: Page
    site: str
    outside: list = field(default_factory=list)
    missing: list = field(default_factory=list)
    errors: list = field(default_factory=list)


@contextlib.contextmanager
def visiting(browser, site, path, screen="desktop", **options):
    """Open a page, blocking and recording every request that would leave the site."""
    with browser.new_context(viewport=SCREENS[screen], **options) as context:
        context.set_default_timeout(1000 * PATIENCE)
        visit = Visit(context.new_page(), site)

        def block(route):
            visit.outside.append(route.request.url)
            route.abort()

        def note(response):
            if response.status >= 400:
                visit.missing.append(response.url)

        context.route(lambda url: not url.startswith(site), block)
        context.on("response", note)
        visit.page.on("pageerror", lambda error: visit.errors.append(error.message))
        visit.page.goto(site + path)
        if options.get("java_script_enabled", True):
            visit.page.evaluate(
                "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready }"
            )
        yield visit


def submit(page, label, *texts):
    """Type into a box, press Enter, and return what it says."""
    box = page.locator(f'[data-check="{label}"]')
    for entry, text in zip(box.locator("input").all(), texts, strict=True):
        entry.fill(text)
    entry.press("Enter")
    return box.get_by_role("status").inner_text()
