"""Warn of labels that can be read, but probably not as their author meant."""

from itertools import combinations
from string import ascii_lowercase

from crlib._errors import doubt
from crlib._typing import Array
from crlib.data import _kinds
from crlib.data._columns import Rows
from crlib.data._labels import BOTH, SPECIAL, Labels
from crlib.data._words import alike, meaning, plain

_MANY = 20
_SHOWN = 8
INSPECTED = (
    "names a kind of censoring: a unit that failed at some age before an inspection. Such records "
    "are neither failures at that age nor survivors. To read them, give in after= the last age "
    "at which each was seen working, or after=0 if none ever was. Give this column as status=, "
    "with cause=None if no other has causes, and name only the survivors' label in censored=. "
    "The others must say 'left censored' (or 'left', beside 'right') or 'interval'."
)


def question_causes(causes: Labels) -> None:
    """Warn of what is doubtful in a column of causes. Listing ``causes=`` settles all of it."""
    if causes.declared is not None:
        return
    settle = "list every cause in causes=[...] to silence this."
    ordinary = causes.ordinary
    warned = [_question_words(causes, settle), _question_absences(causes, settle)]
    if len(ordinary) > _MANY and (single := sum(causes.tally[t] == 1 for t in ordinary)) > _MANY:
        doubt(
            f"There are {len(ordinary)} causes, and {single} of them occur once. Is this a column "
            f"of serial numbers, ages or free text? If it is right, {settle}"
        )
        return
    for a, b in combinations([*ordinary, *causes.means(BOTH)], 2):
        if alike(a, b):
            doubt(
                f"{a!r} and {b!r} are read as two causes. If they are one, spell them alike. If "
                f"they are two, {settle}"
            )
            return
    if not any(warned) and _lacks_survivors(causes):
        doubt(
            f"No unit is read as censored: each of {_shown(ordinary)} is taken for a cause of "
            "failure. If one of them marks units that had not failed, name it in censored=. If "
            f"every unit failed, {settle}"
        )


def question_statuses(statuses: Labels, inspections: bool) -> None:
    """Warn of what is doubtful in a column of statuses. Listing ``failed=`` settles all of it.

    ``inspections`` says whether some of them, no longer ordinary, are kinds of censoring.
    """
    if statuses.declared is not None:
        return
    settle = "list every status that means failure in failed=[...] to silence this."
    others = statuses.ordinary
    # Opposite a status that the caller has named, "no" or 0 can mean "not censored".
    if len(others) == 1 and statuses.means("censored") and _is_flag(others[0]):
        return
    warned = [_question_words(statuses, settle), _question_absences(statuses, settle)]
    if any(warned) or not (odd := [text for text in others if meaning(text) != "failure"]):
        return
    if inspections:
        doubt(
            f"The statuses {_shown(odd)} are read as plain failures, not as kinds of censoring. "
            f"Correct any that is misspelt, and name a survivor's in censored=. Otherwise {settle}"
        )
    elif len(others) > 1:
        doubt(
            f"Each of the statuses {_shown(others)} is read as a failure. If one of them marks "
            f"units that had not failed, name it in censored=. If not, {settle}"
        )


def question_conflicts(statuses: Labels, causes: Labels, working: Array, rows: Rows) -> None:
    """Warn of survivors that are given a cause from which other units failed."""
    if statuses.declared is None and len(causes.every) > 2:  # a blank, and more than one label
        ordinary = set(causes.ordinary)
        rows.question(
            working & causes.by_row([text in ordinary for text in causes.texts]),
            "A unit is censored by its status, but has a cause of failure,",
            "It is read as censored. If the status is to be trusted, list every status that means "
            "failure in failed=[...] to silence this.",
        )


def _is_flag(text: str) -> bool:
    return plain(text) in ("0", "no", "false")


def _question_words(labels: Labels, settle: str) -> bool:
    """Warn of the labels that sound like something other than a failure. Say if there were any."""
    censored = [plain(text) for text in labels.means("censored")]
    found: dict[str | None, list[str]] = {}
    company = set(map(plain, labels.ordinary))
    for text in labels.ordinary:
        found.setdefault(_sounds_like(text, labels, company, censored), []).append(text)
    # "Left" alone can mean "left the study", but not beside "Right".
    for text in labels.means("censored"):
        if meaning(text) == "inspection" and (plain(text) != "left" or "right" in censored):
            found.setdefault("inspection", []).append(text)

    if texts := found.get("inspection"):
        doubt(
            f"The {labels.name} {' or '.join(map(repr, texts))} usually {INSPECTED} If it means "
            f"something else here, {settle}"
        )
        return True
    if texts := found.get("survivor"):
        named = [*labels.means("censored"), *texts]
        remedy = f"pass censored={named[0] if len(named) == 1 else named!r}"
        if "censored" not in labels.marks:
            remedy = "correct those rows, since this column should describe only failures"
        doubt(
            f"The {labels.name} {' or '.join(map(repr, texts))} is read as a failure. If it marks "
            f"units that had not failed, {remedy}. If they did fail, {settle}"
        )
        return True
    if texts := found.get("missing"):
        remedy = ", or in masked= for a failure whose cause was not found"
        doubt(
            f"The {labels.name} {' or '.join(map(repr, texts))} looks like a missing value, but "
            "is read as a kind of failure. Name it in censored= for a unit that had not failed"
            f"{remedy * ('masked' in labels.marks)}. If it is a kind of failure, {settle}"
        )
        return True
    return False


def _sounds_like(text: str, labels: Labels, company: set[str], censored: list[str]) -> str | None:
    """Return what an ordinary label probably means, given the company that it keeps."""
    word = plain(text)
    accounted = censored or not labels.marks.get("censored")  # for the survivors, that is
    if word in ("left", "right") and {"left", "right"} <= company:
        return None if accounted or labels.means(BOTH) else "inspection"  # two sides, or not
    if word in ("l", "i", "lc", "ic"):
        proved = any(map(_kinds.is_right, censored)) or {"l", "i", "r"} <= company
        return "inspection" if proved or (len(word) > 1 and "rc" in company) else None
    if word in ("s", "c"):
        doubtful = "f" in company or not (accounted or (word == "c" and "a" in company))
        return "survivor" if doubtful and not _lettered(labels.ordinary) else None
    for argument, given in labels.marks.items():
        for each in given:
            if alike(text, each):
                return {"censored": "survivor", "masked": "missing"}.get(argument)
    return meaning(text)


def _question_absences(labels: Labels, settle: str) -> bool:
    """Warn of the labels that the caller named but no row has. Say if there were any."""
    present = {text.casefold() for text in labels.every}
    absent = [
        f"{argument}={text!r}"
        for argument, given in labels.marks.items()
        for text in given
        if text != SPECIAL[argument]
        and not (text.casefold() in present and (text or "" in labels.tally))
    ]
    if absent:
        doubt(
            f"No row matches {' or '.join(absent)}. The labels are {_shown([*labels.tally])}, "
            f"and {'only some units are' if labels.means('censored') else 'no unit is'} read as "
            f"censored. Check the coding. If it is right, leave that out, or {settle}"
        )
    return bool(absent)


def _lacks_survivors(causes: Labels) -> bool:
    """Say whether survivors may be hiding under a label that no list of words has."""
    ordinary = causes.ordinary
    if not causes.marks.get("censored") or causes.means("censored") or len(ordinary) < 2:
        return False
    # Whoever types labels into a program sees them. Whoever takes them from a table may not.
    unseen = causes.from_table or any(meaning(text) == "failure" for text in ordinary)
    return unseen and not _lettered(ordinary)


def _lettered(texts: list[str]) -> bool:
    """Say whether labels run A, B, C, as a list of causes does and a status never would."""
    return sorted(map(str.casefold, texts)) == list(ascii_lowercase[: len(texts)])


def _shown(texts: list[str]) -> str:
    more = f" and {len(texts) - _SHOWN} more" * (len(texts) > _SHOWN)
    return f"{[text[:40] for text in texts[:_SHOWN]]}{more}"
