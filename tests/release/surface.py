"""What users can rely on in a checkout. To pin it: python -m tests.release.surface > NAME.json."""

import importlib
import inspect
import json
import re
from pathlib import Path

import crlib
from crlib.coursework import _keys

BOOK = Path(crlib.__file__).parents[1] / "book"
MODULES = ["coursework", *(name for name in dir(crlib) if inspect.ismodule(getattr(crlib, name)))]
SPECIAL_METHODS = {"__bool__", "__call__", "__getitem__", "__iter__", "__len__"}


def parameters(function):
    """Return a signature without its annotations, as a list such as ["t", "*", "level=0.95"]."""
    signature = inspect.signature(function)
    bare = [
        p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"
    ]
    parts = [str(p) for p in bare]
    kinds = [p.kind for p in bare]
    if inspect.Parameter.KEYWORD_ONLY in kinds and inspect.Parameter.VAR_POSITIONAL not in kinds:
        parts.insert(kinds.index(inspect.Parameter.KEYWORD_ONLY), "*")
    if only := kinds.count(inspect.Parameter.POSITIONAL_ONLY):
        parts.insert(only, "/")
    return parts


def members(cls):
    """Yield a class's public members, each with its parameters, or None if it is a value."""
    for name in sorted({*dir(cls), *getattr(cls, "__dataclass_fields__", ())}):
        owner = next((base for base in cls.__mro__ if name in vars(base)), cls)
        public = not name.startswith("_") or name in SPECIAL_METHODS
        if public and owner.__module__.startswith("crlib"):
            member = getattr(cls, name, None)
            yield name, parameters(member) if inspect.isroutine(member) else None


def names():
    """Return every public name. The reference marks a private constructor with ()."""
    reference = "".join(page.read_text(encoding="utf-8") for page in BOOK.rglob("*.md"))
    found = {}
    for module in ["crlib", *(f"crlib.{name}" for name in MODULES)]:
        for name in importlib.import_module(module).__all__:
            thing, path = getattr(importlib.import_module(module), name), f"{module}.{name}"
            private = inspect.isclass(thing) and (
                f"autoclass:: {path}()" in reference or issubclass(thing, Exception)
            )
            found[path] = parameters(thing) if callable(thing) and not private else None
            if inspect.isclass(thing):
                found |= {f"{path}.{member}": each for member, each in members(thing)}
    return found


def surface():
    notebooks = sorted(BOOK.glob("*.ipynb"))
    text = "".join(path.read_text(encoding="utf-8") for path in notebooks)
    return {
        "names": names(),
        "notebooks": [path.name for path in notebooks],
        "exercises": re.findall(r":label: (ex-[\w-]+)", text),
        "checks": [label for number in _keys.chapters() for label in _keys.of_chapter(number)],
    }


if __name__ == "__main__":
    found = surface()
    rows = [
        f"  {json.dumps(name)}: {json.dumps(each)}" for name, each in found.pop("names").items()
    ]
    print('{\n "names": {\n' + ",\n".join(rows) + "\n }," + json.dumps(found, indent=1)[1:])  # noqa: T201
