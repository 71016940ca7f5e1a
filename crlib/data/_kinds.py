"""Statuses that say how well a failure's age is known: Exact, Left and Interval."""

import re

from crlib._typing import Array
from crlib.data._labels import Labels
from crlib.data._words import meaning, plain

#: An exact age is ``TRUSTED`` if the caller has listed its status in ``failed``.
UNSAID, EXACT, TRUSTED, LEFT, INTERVAL = range(5)


def is_right(word: str) -> bool:
    """Say whether the label for survivors, in plain words, calls them right-censored."""
    return bool(re.fullmatch(r"rc|(right|r)( ?cens(or(ed|ing)?)?)?", word))


def censoring(labels: Labels) -> dict[str, int]:
    """Return the labels that can only mean left or interval censoring, with the kind of each.

    "Left" can be a side, or a unit that left the study, and a letter can be anything. So these
    count only in company that proves them.
    """
    declared = {name.casefold() for name in labels.declared or ()}
    words = {text: plain(text) for text in labels.ordinary if text.casefold() not in declared}
    right = [plain(text) for text in labels.marks["censored"]]
    lettered = "r" in right and "i" in words.values()
    proved = any(is_right(word) and word != "r" for word in right) or any(
        meaning(text) == "inspection" and plain(text) != "left" for text in labels.ordinary
    )
    initials = ("l", "i") * lettered + ("lc", "ic") * ("rc" in right)
    return {
        text: LEFT if word.startswith("l") else INTERVAL
        for text, word in words.items()
        if word in initials or (meaning(text) == "inspection" and (proved or word != "left"))
    }


def holds_no_causes(labels: Labels) -> bool:
    """Say whether a column of inspected units' causes has only kinds of censoring and failure."""
    kinds = censoring(labels)
    rest = {*labels.tally} - {*kinds, *labels.means("censored")}
    return bool(kinds) and all(meaning(text) == "failure" for text in rest)


def by_row(statuses: Labels, kinds: dict[str, int]) -> Array | None:
    """Return each row's kind, if any has one. Beside "Interval", any other failure is exact."""
    exact = EXACT if statuses.declared is None else TRUSTED
    other = exact if INTERVAL in kinds.values() else UNSAID
    each = [kinds.get(text, exact if plain(text) == "exact" else other) for text in statuses.texts]
    return None if {*each} == {UNSAID} else statuses.by_row(each)
