"""What every page must do for a reader. Each check takes a visit and asserts."""

import functools
from urllib.parse import unquote, urldefrag
from urllib.request import ProxyHandler, build_opener

from axe_playwright_python.sync_playwright import Axe
from bs4 import BeautifulSoup
from playwright.sync_api import expect

PROSE = """() => {
  const article = document.querySelector("article").cloneNode(true);
  // Code may hold backslashes, and a dollar sign alone in a caption's span is meant as one.
  const exempt = "mjx-container, pre, code, script, style, .crlib-figure figcaption span";
  article.querySelectorAll(exempt).forEach((element) => element.remove());
  return article.textContent;
}"""
RAW_TEX = r"/\\[a-zA-Z]{2,}|\\[(\[]|\$\$|\$[^\s$]([^$\n]*[^\s$])?\$(?!\d)/g"


def maths_is_typeset(visit):
    page = visit.page
    raw = page.evaluate(f"() => ({PROSE})().match({RAW_TEX})")
    assert not raw, f"raw TeX: {raw}"
    # MathJax sets a command that it does not know in red, and reports no error.
    failed = page.locator('mjx-merror, mjx-assistive-mml mtext[mathcolor="red"]')
    assert not failed.count(), f"failed maths: {failed.all_text_contents()}"
    left = page.locator("article .math:not(:has(mjx-container))")
    assert not left.count(), f"maths not typeset: {left.all_text_contents()}"


def images_are_described(visit):
    faulty = visit.page.evaluate(
        """() => [...document.querySelectorAll("article img")]
          // Sphinx falls back on the file's name, which describes nothing.
          .filter((img) => !img.alt.trim() || /\\.(png|jpe?g|svg|webp|gif)$/.test(img.alt)
                           || !img.naturalWidth)
          .map((img) => img.src.slice(0, 100))"""
    )
    assert not faulty, f"images that are broken or have no alternative text: {faulty}"


def page_does_not_scroll_sideways(visit):
    # The theme clips some of what overflows, which hides it for good: that is no better.
    excess = visit.page.evaluate(
        """() => Math.max(...[document.documentElement, document.querySelector("article")]
          .map((element) => element.scrollWidth - element.clientWidth))"""
    )
    assert excess <= 1, f"the page is {excess} pixels too wide"


@functools.cache
def anchors(url):
    """Return the targets on one of the site's pages, or None if there is no such page."""
    try:
        with build_opener(ProxyHandler({})).open(url) as response:
            html = response.read() if response.headers.get_content_type() == "text/html" else ""
    except OSError as error:
        getattr(error, "close", lambda: None)()
        return None
    return {"", *(tag["id"] for tag in BeautifulSoup(html, "html.parser").select("[id]"))}


def links_lead_somewhere(visit):
    links = visit.page.evaluate("[...document.querySelectorAll('a[href]')].map((a) => a.href)")
    internal = {urldefrag(link) for link in links if link.startswith(visit.site)}
    broken = [
        f"{url}#{target}" for url, target in internal if unquote(target) not in (anchors(url) or ())
    ]
    assert not broken, f"broken links: {broken}"


def sliders_move(visit):
    page = visit.page
    dead = page.locator('script[type^="application/vnd.jupyter.widget-view"]')
    assert not dead.count(), "a widget that needs a kernel"
    for slider in page.locator(".crlib-slider").all():
        picture = slider.locator("img:visible")
        for control in slider.locator("input").all():
            name = control.get_attribute("aria-label")
            assert control.is_visible(), f"{name} is hidden"

            def state(picture=picture, control=control):
                picture.evaluate("(img) => img.decode()")
                return picture.get_attribute("src"), control.get_attribute("aria-valuetext")

            start, height = int(control.input_value()), slider.bounding_box()["height"]
            control.press("Home")
            stops = [state()]
            for _ in range(int(control.get_attribute("max"))):
                control.press("ArrowRight")
                stops.append(state())
                assert abs(slider.bounding_box()["height"] - height) < 1, f"{name} moves the page"
            pictures, texts = map(set, zip(*stops, strict=True))
            assert len(pictures) > 1, f"{name} does not change the picture"
            assert len(texts) == len(stops), f"{name} does not announce its value"

            box = control.bounding_box()
            for x, stop in ((1, stops[0]), (box["width"] - 1, stops[-1])):
                control.click(position={"x": x, "y": box["height"] / 2})
                assert state() == stop, f"{name} does not follow the mouse"
            control.fill(str(start))


def stills_show(visit):
    for slider in visit.page.locator(".crlib-slider").all():
        assert slider.locator(".crlib-still img").is_visible(), "no still picture"
        assert slider.locator("img:visible, input:visible").count() == 1, "more than the still"


def print_shows_stills(visit):
    visit.page.emulate_media(media="print")
    try:
        stills_show(visit)
    finally:
        visit.page.emulate_media(media="screen")


def menu_opens(visit):
    page = visit.page
    # The whole list, since a long one scrolls and no one entry need be in view.
    entries = page.locator(".bd-sidebar-primary nav.bd-links")
    button = page.locator(".primary-toggle:visible").first
    if page.viewport_size["width"] > 1000:
        expect(entries).to_be_in_viewport()
        button.click()
    expect(entries).not_to_be_in_viewport()
    button.click()
    expect(entries, "the menu does not open").to_be_in_viewport()
    entries.locator("a.reference").first.click(trial=True)  # it can be reached


def solutions_open(visit):
    page, address = visit.page, visit.page.url
    for solution in page.locator(".solution").all():
        body = solution.locator("section").first
        assert not body.is_visible(), "a solution is not folded"
        solution.get_by_text("Solution to").click(position={"x": 150, "y": 12})
        assert page.url == address, "a solution's title leads away"
        assert body.is_visible(), "a solution does not open"


def notebooks_are_offered(visit):
    links = visit.page.locator(".dropdown-download-buttons a").all()
    assert links, "nothing to download"
    for link in links:
        assert visit.page.request.head(link.evaluate("(a) => a.href")).ok, "a download is missing"


def page_is_self_contained(visit):
    assert not visit.outside, f"requests to other sites: {visit.outside}"
    assert not visit.missing, f"missing files: {visit.missing}"


def scripts_run(visit):
    assert not visit.errors, f"JavaScript errors: {visit.errors}"


def is_accessible(visit):
    """Not among the CHECKS, since it is slow and depends on the colour scheme."""
    # A formula's thousands of glyphs are hidden from screen readers, and would take minutes.
    context, options = {"exclude": ["mjx-math"]}, {"resultTypes": ["violations"]}
    results = Axe().run(visit.page, context, options).response
    serious = [
        (found["id"], [node["html"][:150] for node in found["nodes"][:3]])
        for found in results["violations"]
        if found["impact"] in ("serious", "critical")
    ]
    assert not serious, f"not accessible: {serious}"


# In an order that one visit can follow: the solutions stay open for the other checks, an open menu
# covers a phone's screen, and the last two judge everything that went before.
CHECKS = [
    solutions_open,
    maths_is_typeset,
    images_are_described,
    page_does_not_scroll_sideways,
    links_lead_somewhere,
    sliders_move,
    print_shows_stills,
    notebooks_are_offered,
    menu_opens,
    page_is_self_contained,
    scripts_run,
]
