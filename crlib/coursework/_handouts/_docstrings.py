"""The library's reference in Markdown, from the directives that Sphinx's autodoc reads."""

import inspect
import pkgutil
import re
import textwrap
from collections.abc import Iterator
from typing import Any

_REQUEST = re.compile(r"^\.\. auto(\w+):: ([\w.]+)(\(\))?((?:\n +:.*)*)", re.MULTILINE)
_LISTS = {"Attributes", "Parameters", "Raises", "Returns", "Warns", "Yields"}


def reference(rst: str) -> str:
    """Return the entries that some ``autoclass``, ``autofunction`` or ``automodule`` ask for."""
    entries: list[str] = []
    for kind, path, private, options in _REQUEST.findall(rst):
        try:
            thing = pkgutil.resolve_name(path)
        except (ImportError, AttributeError):
            entries.append(f"`{path}` is listed here only if crlib has its `lab` extra installed.")
            continue
        excluded = re.findall(r"\w+", "".join(re.findall(r":exclude-members:(.*)", options)))
        if kind != "module":
            entries += _entry(path, thing, options, excluded, bare=bool(private))
            continue
        entries.append(_markdown(inspect.getdoc(thing) or ""))
        for name in thing.__all__ if ":members:" in options else ():
            if name not in excluded:
                entries += _entry(f"{path}.{name}", getattr(thing, name), options, [], bare=False)
    return "\n\n".join(entries)


def _entry(
    path: str, thing: Any, options: str, excluded: list[str], *, bare: bool
) -> Iterator[str]:
    yield f"### `{path}`"
    if not (bare or (inspect.isclass(thing) and issubclass(thing, Exception))):
        yield f"```python\n{path}{_signature(thing)}\n```"
    yield _markdown(inspect.getdoc(thing) or "")
    if not (inspect.isclass(thing) and ":members:" in options):
        return
    owners = thing.__mro__ if ":inherited-members:" in options else [thing]
    names = [name for each in owners if "crlib" in each.__module__ for name in vars(each)]
    for name in dict.fromkeys(names):
        member = inspect.getattr_static(thing, name)
        described = inspect.isroutine(member) or isinstance(member, property)
        if described and not name.startswith("_") and name not in excluded:
            member = getattr(thing, name)
            yield f"#### `{thing.__name__}.{name}{_signature(member)}`"
            yield _markdown(inspect.getdoc(member) or "")


def _signature(thing: Any) -> str:
    if not callable(thing):
        return ""
    parameters = inspect.signature(thing).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(bare))


def _markdown(docstring: str) -> str:
    """Convert a docstring in NumPy's layout."""
    summary, *rest = re.split(r"^(\w[\w ]*)\n-{3,}\n", docstring, flags=re.MULTILINE)
    parts = [_paragraphs(summary)]
    for heading, body in zip(rest[::2], rest[1::2], strict=True):
        parts += [f"**{heading}**", _items(body) if heading in _LISTS else _paragraphs(body)]
    return "\n\n".join(parts)


def _items(body: str) -> str:
    items = []
    for term, meaning in re.findall(r"^(\S.*)((?:\n(?: .*|$))*)", body, re.MULTILINE):
        name, _, kind = term.partition(" : ")
        text = textwrap.indent(_paragraphs(textwrap.dedent(meaning)), "  ").lstrip()
        item = f"- `{name}`" + (f" ({_inline(kind)})" if kind else "")
        items.append(f"{item}: {text}" if text else item)
    return "\n".join(items)


def _paragraphs(body: str) -> str:
    paragraphs = []
    # An indented block belongs to the paragraph before it.
    for paragraph in re.split(r"\n\n+(?=\S)", body.strip()):
        if paragraph.startswith(".. math::"):
            paragraphs.append(f"$${' '.join(paragraph.split()[2:])}$$")
            continue
        text, prompt, code = paragraph.partition(">>>")
        paragraphs.append(_inline(text.strip()).replace("::\n", ":\n"))
        if prompt:
            paragraphs.append(f"```python\n{prompt}{code}\n```")
    return "\n\n".join(filter(None, paragraphs))


def _inline(text: str) -> str:
    text = re.sub(r":math:`([^`]+)`", lambda match: f"${' '.join(match[1].split())}$", text)
    return re.sub(r":\w+:`~?", "`", text).replace("``", "`")
