"""Every page of the real book, on a phone in the light scheme and on a desktop in the dark."""

import pytest

from tests.book import boxes
from tests.book.contents import PAGES
from tests.book.tour import tour

BOXES = {
    boxes.boxes_give_the_verdicts_of_check: boxes.LABELS,
    boxes.explanations_unfold_once_the_reader_has_chosen: boxes.PREDICTING,
}


@pytest.mark.parametrize("name", PAGES)
def test_page_works_with_no_network(tab, name, subtests):
    also = [check for check, pages in BOXES.items() if name.removeprefix("book/") in pages]
    tour(tab, name, subtests, also)


def test_every_page_with_boxes_is_visited():
    for pages in BOXES.values():
        assert pages
        assert {f"book/{stem}" for stem in pages} <= set(PAGES)
