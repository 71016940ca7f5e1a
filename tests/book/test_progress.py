"""What the browser remembers: solved exercises and predictions."""

import json

import pytest
from playwright.sync_api import expect

from tests.book.contents import CHAPTERS
from tests.book.reader import submit

FIRST, SECOND = (f"book/{path.stem}.html" for path in CHAPTERS["01"][:2])


@pytest.fixture
def page(tab):
    visit = tab.visit(FIRST)
    yield visit.page
    assert not visit.errors


def test_progress_is_kept_across_a_chapters_pages(page, site):
    tally = page.locator(".book-progress")
    submit(page, "ex-01-fraction", "0.12")
    expect(tally).to_contain_text("0 of 9 solved")
    submit(page, "ex-01-fraction", "3/20")
    page.reload()
    box = page.locator('[data-check="ex-01-fraction"]')
    expect(box.locator("input")).to_have_value("3/20")
    expect(box.get_by_role("status")).to_have_text("Right.")
    box.locator("input").fill("3/2")
    expect(box.get_by_role("status")).to_be_empty()  # the verdict was on another answer
    box.locator("input").press("Enter")
    expect(tally).to_contain_text("1 of 9 solved")

    other_tab = page.context.new_page()
    other_tab.goto(site + SECOND)
    submit(other_tab, "ex-01-by-hand", "0.4")
    expect(tally).to_contain_text("2 of 9 solved")
    page.goto(f"{site}book/index.html")
    expect(page.locator(".book-tally").first).to_contain_text("2 of 9 solved")
    expect(page.locator(".book-badge:not(:empty)")).to_have_text("2/9")


def test_reset_forgets_only_its_own_and_can_be_undone(page, site):
    page.evaluate("localStorage.setItem('another site', 'kept')")
    page.evaluate("book.memory.set('ex-10-removal', {typed: ['6/19'], solved: true})")
    submit(page, "ex-01-fraction", "0.15")
    page.locator("[data-predict] input").first.check()
    page.get_by_role("button", name="Commit").click()
    stored = "({...localStorage})"
    before = page.evaluate(stored)

    page.get_by_role("button", name="Reset this chapter").click()
    expect(page.locator('[data-check="ex-01-fraction"] input')).to_have_value("")
    expect(page.locator("[data-predict] input").first).to_be_enabled()
    assert [key for key in page.evaluate(stored) if "crlib" in key] == ["crlib-book:ex-10-removal"]
    page.get_by_role("button", name="Undo the reset").click()
    assert page.evaluate(stored) == before

    page.goto(f"{site}book/index.html")
    page.get_by_role("button", name="Reset all my progress").click()
    assert not [key for key in page.evaluate(stored) if "crlib" in key]
    assert page.evaluate(stored)["another site"] == "kept"


def test_what_a_release_stored_still_opens(page):
    """Readers' browsers hold this format. Never change it here: migrate it in memory.js."""
    name = page.locator("[data-predict]").get_attribute("data-predict")
    stored = {
        "crlib-book:ex-01-fraction": json.dumps({"typed": ["15%"], "solved": True}),
        f"crlib-book:{name}": json.dumps({"choice": "b"}),
        "crlib-book:ex-01-survival": "{damaged",
        "crlib-book:ex-01-risk-table": json.dumps({"typed": 7}),
    }
    page.evaluate("(stored) => Object.assign(localStorage, stored)", stored)
    page.reload()
    expect(page.locator(".book-progress")).to_contain_text("1 of 9 solved")
    expect(page.locator('[data-check="ex-01-fraction"] input')).to_have_value("15%")
    expect(page.get_by_role("radio", name="(b)")).to_be_checked()


def test_a_change_in_the_marking_loses_no_progress(page):
    stored = {
        "crlib-book:ex-01-risk-table": json.dumps({"typed": ["0.41"], "solved": True}),
        "crlib-book:ex-01-fraction": json.dumps({"typed": ["≈0.15"], "solved": False}),
    }
    page.evaluate("(stored) => Object.assign(localStorage, stored)", stored)
    page.reload()
    expect(page.locator(".book-progress")).to_contain_text("2 of 9 solved")
    box = page.locator('[data-check="ex-01-risk-table"]')
    expect(box.locator("input")).to_have_value("0.41")
    expect(box.get_by_role("status")).to_contain_text("more digits")
    note = box.locator(".book-help").evaluate("(p) => getComputedStyle(p, '::before').content")
    assert "still counts" in note


def test_boxes_work_in_a_browser_that_stores_nothing(page):
    refuse = "Object.defineProperty(window, 'localStorage', {get() { throw new Error('no') }})"
    page.evaluate(f"() => {{ {refuse} }}")
    assert submit(page, "ex-01-fraction", "0.15") == "Right."
    expect(page.locator(".book-progress")).to_contain_text("1 of 9 solved")
