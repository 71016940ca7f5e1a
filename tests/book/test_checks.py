"""The browser checks pass on a sound page, and each fails on a page with its fault."""

import pytest

from tests.book import checks
from tests.book.reader import SCREENS, expecting_a_failure
from tests.book.sample import CHAPTER

PAGE = f"{CHAPTER}.html"


def add(html):
    return f"document.querySelector('article').insertAdjacentHTML('beforeend', {html!r})"


def typeset(tex):
    return f"document.querySelector('article').append(await MathJax.tex2chtmlPromise({tex!r}))"


def swallow(event, selector):
    return (
        f"addEventListener({event!r}, (e) => {{ if (e.target.closest({selector!r})) "
        "{ e.stopPropagation(); e.preventDefault() } }, true)"
    )


def after_move(script):
    return f"addEventListener('input', (e) => {{ {script} }})"


FRAME = "document.querySelector('.crlib-frame')"
DOWNLOAD = "document.querySelector('.btn-download-source-button')"
SOLUTION = "document.querySelector('.solution')"
WIDGET = '<script type="application/vnd.jupyter.widget-view+json">{}</script>'
BLACK, FAINT = (f"<span style='color:{colour}'>token </span>" for colour in ("#000", "#ccc"))
ON_BLACK = f"<pre style='background:#111'>{BLACK}</pre>"
PLAIN_ON_BLACK = "<div><p>Words</p></div><div style='background:#111'><p>Words</p></div>"
FAULTS = [
    (checks.maths_is_typeset, "raw TeX", add(r"<p>\alpha</p>")),
    (checks.maths_is_typeset, "raw TeX", add("<p>when $n = 3$.</p>")),
    (checks.maths_is_typeset, "failed maths", typeset(r"\frac{1}")),
    (checks.maths_is_typeset, "failed maths", typeset(r"\nosuchcommand")),
    (checks.maths_is_typeset, "not typeset", add("<span class='math'>x</span>")),
    (checks.images_are_described, "alternative", f"{FRAME}.alt = ''"),
    (checks.images_are_described, "alternative", f"{FRAME}.alt = '_images/a1.png'"),
    (checks.page_does_not_scroll_sideways, "too wide", add("<p style='width:900px'>x</p>")),
    (checks.links_lead_somewhere, "broken", add("<a href='gone.html'>x</a>")),
    (checks.links_lead_somewhere, "broken", add("<a href='index.html#gone'>x</a>")),
    (checks.sliders_move, "kernel", add(WIDGET)),
    (checks.sliders_move, "change the picture", swallow("input", "input")),
    (checks.sliders_move, "change the picture", swallow("keydown", "label:last-child input")),
    (checks.sliders_move, "mouse", swallow("mousedown", "input")),
    (checks.sliders_move, "announce", after_move("e.target.ariaValueText = 'x'")),
    (checks.sliders_move, "moves the page", after_move(f"{FRAME}.style.height = '50px'")),
    (checks.sliders_move, "0 pictures", after_move(f"{FRAME}.style.visibility = 'hidden'")),
    (checks.print_shows_stills, "no still", add("<style>.crlib-still{display:none}</style>")),
    (checks.solutions_open, "not folded", f"{SOLUTION}.open = true"),
    (checks.solutions_open, "does not open", swallow("click", "summary")),
    (checks.solutions_open, "leads away", f"{SOLUTION}.onclick = () => location.hash = 'first'"),
    (checks.is_accessible, "color-contrast", add("<p style='color:#ccc'>Faint words</p>")),
    (checks.is_accessible, "color-contrast", add(f"<pre>{BLACK}{FAINT}</pre>")),
    (checks.is_accessible, "color-contrast", add(f"<pre>{BLACK}</pre>{ON_BLACK}")),
    (checks.is_accessible, "color-contrast", add(PLAIN_ON_BLACK)),
    (checks.is_accessible, "label", add("<input>")),
    (checks.notebooks_are_offered, "nothing to download", f"{DOWNLOAD}.closest('ul').remove()"),
    (checks.notebooks_are_offered, "download is missing", f"{DOWNLOAD}.href = 'gone.ipynb'"),
    (checks.menu_opens, "does not open", swallow("click", ".primary-toggle")),
    # OTHER is the same server by another name, which counts as another site.
    (checks.page_is_self_contained, "other sites", "await fetch(OTHER).catch(() => {})"),
    (checks.page_is_self_contained, "missing", "await fetch('gone.js')"),
    (checks.scripts_run, "JavaScript", "reportError(new Error('broken'))"),
]


@pytest.mark.parametrize("screen", SCREENS)
def test_sound_page_passes(sample_tab, screen):
    visit = sample_tab.visit(PAGE, screen)
    assert visit.page.locator(".crlib-slider input").count() == 2
    for check in checks.CHECKS:
        check(visit)


@pytest.mark.parametrize(
    ("check", "complaint", "fault"), FAULTS, ids=[complaint for _, complaint, _ in FAULTS]
)
def test_fault_is_found(sample_tab, check, complaint, fault):
    visit = sample_tab.visit(PAGE, "phone")
    other = visit.site.replace("127.0.0.1", "localhost")
    visit.page.evaluate(f"async (OTHER) => {{ {fault} }}", other)
    visit.page.evaluate("new Promise(requestAnimationFrame)")  # lets events arrive
    with expecting_a_failure(), pytest.raises(AssertionError, match=complaint):
        check(visit)


def test_every_check_has_a_fault():
    assert {check for check, _, _ in FAULTS} == {*checks.CHECKS, checks.is_accessible}


def test_tab_keeps_nothing_of_its_last_visit(sample_tab):
    page = sample_tab.visit(PAGE).page
    page.evaluate("onpagehide = () => { localStorage.kept = sessionStorage.kept = 'yes' }; 0")
    page.evaluate("fetch('gone.js').then(() => reportError(new Error('broken')))")
    visit = sample_tab.visit(PAGE)
    assert page.evaluate("localStorage.kept ?? sessionStorage.kept") is None
    assert not visit.missing + visit.errors
