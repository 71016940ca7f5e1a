"""A program or a notebook written against a pinned release still finds all that it used."""

import json
from itertools import takewhile
from pathlib import Path

import pytest
from scipy import stats

from crlib.coursework import check
from tests.release.surface import surface

RELEASES = sorted(Path(__file__).parent.glob("*.json"))
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)


def serves(new, old):
    """Say whether every call that suited the old parameters means the same under the new."""
    if old is None or new is None:
        return old is None

    def positional(parts):
        return [p for p in takewhile(lambda p: not p.startswith("*"), parts) if p != "/"]

    def by_name(parts):
        return {p for p in parts[parts.index("/") + 1 if "/" in parts else 0 :] if p != "*"}

    def kept(was, now):  # a parameter may gain a default, but not lose or change one
        return was in (now, now.partition("=")[0])

    before, after = positional(old), positional(new)
    spread = any(p.startswith("*") and p[1:2].isalpha() for p in old)
    required = {p for p in new if "=" not in p and p[0] not in "*/"}
    return (
        (len(after) == len(before) if spread else len(after) >= len(before))
        and all(map(kept, before, after))
        and all(any(kept(was, now) for now in by_name(new)) for was in by_name(old))
        and required <= set(old)
    )


@pytest.fixture(scope="module")
def today():
    return surface()


@every_release
def test_public_names_keep_their_signatures(release, today):
    pinned, now = json.loads(release.read_text(encoding="utf-8"))["names"], today["names"]
    assert not pinned.keys() - now.keys()
    assert not {name: now[name] for name, old in pinned.items() if not serves(now[name], old)}
    # A property that became a method would still be found.
    members = [
        name for name, old in pinned.items() if old is None and name.rpartition(".")[2].islower()
    ]
    assert not [name for name in members if now[name] is not None]


@every_release
@pytest.mark.parametrize("kind", ["notebooks", "exercises", "checks"])
def test_file_names_and_labels_stay(release, today, kind):
    pinned = json.loads(release.read_text(encoding="utf-8"))[kind]
    assert pinned
    assert not set(pinned) - set(today[kind])


@pytest.mark.parametrize(
    ("label", "answer"),
    [
        ("ex-04-update", (2 + 5 + 2) / (20 + 99.9 + 80)),
        ("ex-04-quantile", stats.gamma.ppf(0.75, 2 + 5, scale=1 / (20 + 99.9))),
    ],
)
def test_answers_from_the_first_editions_carts_are_still_right(label, answer):
    assert check(label, answer)


def test_the_first_release_is_pinned():
    assert "f49726e" in [path.stem for path in RELEASES]


@pytest.mark.parametrize(
    ("new", "fine"),
    [
        ("t level=0.95 * rng=None", True),
        ("t=1 level=0.95 more=0 rng=None * other=1", True),
        ("t * level=0.95 rng=None", False),
        ("t more=0 level=0.95 * rng=None", False),
        ("age level=0.95 * rng=None", False),
        ("t / level=0.95 * rng=None", False),
        ("t level=0.9 * rng=None", False),
        ("t level * rng=None", False),
        ("t level=0.95", False),
        ("t level=0.95 * rng=None more", False),
    ],
)
def test_a_break_is_noticed(new, fine):
    assert serves(new.split(), ["t", "level=0.95", "*", "rng=None"]) == fine
