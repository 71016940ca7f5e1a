"""Every page of the real book, in a browser."""

import re

import pytest

from run import ROOT
from tests.book.checks import CHECKS, stills_show
from tests.book.contents import CHAPTERS, PAGES
from tests.book.reader import PATIENCE, SCREENS, visiting


@pytest.mark.parametrize("screen", SCREENS)
@pytest.mark.parametrize("name", PAGES)
def test_page_works_with_no_network(browser, site, name, screen, subtests):
    with visiting(browser, site, f"{name}.html", screen) as visit:
        for check in CHECKS:
            with subtests.test(check.__name__):
                check(visit)


@pytest.mark.parametrize("name", PAGES)
def test_page_reads_without_javascript(browser, site, name):
    with visiting(browser, site, f"{name}.html", java_script_enabled=False) as visit:
        assert visit.page.locator("article h1").first.is_visible()
        stills_show(visit)


@pytest.mark.parametrize("name", PAGES)
@pytest.mark.usefixtures("site")
def test_page_is_light_enough_for_a_phone(name):
    assert (ROOT / "_build" / "html" / f"{name}.html").stat().st_size < 3e6


@pytest.mark.parametrize("number", CHAPTERS)
@pytest.mark.usefixtures("site")
def test_numbers_run_on_through_a_chapter(number):
    pages = (ROOT / "_build" / "html" / "book" / f"{path.stem}.html" for path in CHAPTERS[number])
    html = "".join(page.read_text(encoding="utf-8") for page in pages)
    assert 'class="caption-number">Exercise' in html
    assert html.count('caption-number">Figure') == html.count("<figure")
    for mark in (*(f'number">{kind} ' for kind in ("Exercise", "Theorem", "Figure")), r'eqno">\('):
        found = re.findall(rf"{mark}([\d.]+)", html)
        assert found == [f"{int(number)}.{count + 1}" for count in range(len(found))]


def test_root_leads_to_the_front_page(browser, site):
    with browser.new_page() as page:
        page.set_default_timeout(1000 * PATIENCE)
        page.goto(site, wait_until="commit")
        page.wait_for_url(f"{site}book/index.html")
        assert "Competing" in page.locator("article h1").inner_text()
