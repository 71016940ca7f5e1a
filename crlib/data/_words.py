"""What a label probably means, when it is not a cause of failure.

These lists prompt questions. Only `_kinds` lets them decide how a record is read.
"""

import html
import re
import unicodedata
from functools import lru_cache

_MEANINGS = {
    "survivor": (
        r"cens(or(ed|ing)?)?|(right|r) ?cens(or(ed|ing)?)?|right|sus(p(end(ed)?|ensions?)?)?"
        r"|surviv(e[ds]?|ors?|ing|al)|alive|living|ok|okay|good|healthy|intact|pass(ed)?|active"
        r"|(still )?(running|working|operating|alive|in (service|use|operation))|operational"
        r"|function(al|ing)|ongoing|run ?outs?|(no|non|not|un|did not) ?fail(ed|ures?)?"
        r"|no (event|fault|defect)|removed|withdrawn|retired|lost( to follow ?up)?"
        r"|end of (test|study)|(test|study) end(ed)?|no|false|0+( 0+)?"
        r"|zensiert|lauft|in betrieb|intakt|censur(e|ee|ad[oa]|ato)|en servic(e|io)|funcionando"
    ),
    "inspection": r"(left|interval)( ?cens(or(ed|ing)?)?)?|(l|i|int) ?cens(or(ed|ing)?)?",
    "missing": r"|n ?a|nan|nat|null|nil|none|missing|unk|masked|not (known|found|recorded)|tbd",
    "failure": (
        r"f|fail(ed|ures?)?|exact|uncensored|event|dead|died|broken?|yes|true"
        r"|ausfall|ausgefallen|defekt|panne|defaillance|fall[oa]|falha|guasto"
    ),
}


@lru_cache(1024)
def plain(name: str) -> str:
    """Return a label's words, without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    return " ".join(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", letters)))


def without_markup(name: str) -> str:
    """Return a label without the HTML or the terminal's colours that pasting can leave in it."""
    return html.unescape(re.sub(r"</?[a-z][^<>]*>|\x1b\[[\d;]*m", "", name))


@lru_cache(1024)
def meaning(name: str) -> str | None:
    """Return "survivor", "inspection", "missing" or "failure" if a label sounds like one."""
    if re.fullmatch(r"#.*[!?]|-\d+", name):  # a spreadsheet's error, or a code such as -99
        return "missing"
    words = plain(name)
    return next((key for key, listed in _MEANINGS.items() if re.fullmatch(listed, words)), None)


@lru_cache(1024)
def alike(a: str, b: str) -> bool:
    """Say whether two labels differ only in case, punctuation or one slip in a long word."""
    (marks, first, slips), (other_marks, second, other_slips) = _spelling(a), _spelling(b)
    # A last letter that differs is how people number things: "bearingA" and "bearingB".
    numbered = first != second and first[:-1] == second[:-1]
    return bool(first) and marks == other_marks and not numbered and bool(slips & other_slips)


@lru_cache(1024)
def _spelling(name: str) -> tuple[list[str], str, set[str]]:
    """Return a label's numbers and signs, its letters, and those with any one left out."""
    name = without_markup(name)
    words = plain(name)
    places = [k for word in re.finditer(r"[a-z]{5,}", words) for k in range(*word.span())]
    slips = {(words[:k] + words[k + 1 :]).replace(" ", "") for k in [*places, len(words)]}
    return re.findall(r"\d+|[+<>≤≥]|^-|-$", name), words.replace(" ", ""), slips
