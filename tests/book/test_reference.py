"""The reference pages leave out no public name, and no public method."""

import importlib
import inspect
import re

import pytest

import crlib
from run import ROOT

MODULES = [name for name in dir(crlib) if inspect.ismodule(getattr(crlib, name))] + ["coursework"]
TOPICS = sorted(path.stem for path in (ROOT / "book").glob("reference-*.md"))
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in map(importlib.import_module, ["crlib", *(f"crlib.{name}" for name in MODULES)])
    for name in set(module.__all__) - set(MODULES)
}


@pytest.fixture
def entries(site):
    """The full name of everything that has an entry in the built reference."""
    built = ROOT / "_build" / "html" / "book"
    pages = [
        (built / f"{page}.html").read_text(encoding="utf-8") for page in [*TOPICS, "data-sets"]
    ]
    return set(re.findall(r'id="(crlib\.[\w.]+)"', "".join(pages)))


def methods(cls):
    """Yield each public method or property, with the class of ours that first defines it."""
    for name in dir(cls):
        member = getattr(cls, name)
        if not name.startswith("_") and (inspect.isroutine(member) or isinstance(member, property)):
            origin = next(base for base in reversed(cls.__mro__) if name in vars(base))
            if origin.__module__.startswith("crlib"):
                yield name, origin


def test_every_public_name_has_an_entry(entries):
    assert not sorted(set(PUBLIC) - entries)


def test_every_public_method_has_an_entry_under_some_class_that_shares_it(entries):
    found = {
        f"{path}.{name}": (name, origin)
        for path, cls in PUBLIC.items()
        if inspect.isclass(cls)
        for name, origin in methods(cls)
    }
    described = {method for path, method in found.items() if path in entries}
    assert not sorted(path for path, method in found.items() if method not in described)


def test_the_hub_links_to_every_topic():
    hub = (ROOT / "book" / "library-reference.md").read_text(encoding="utf-8")
    assert sorted(set(re.findall(r"\((reference-[\w-]+)\.md\)", hub))) == TOPICS
