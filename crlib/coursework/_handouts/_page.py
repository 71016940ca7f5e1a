"""Write one page's MyST as plain Markdown."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from html import escape
from string import ascii_lowercase

from crlib.coursework._handouts._docstrings import reference
from crlib.coursework._handouts._labels import EQUATION, NUMBERED, SECTION, Label
from crlib.coursework._handouts._myst import Code, Directive, blocks
from crlib.coursework._handouts._references import written_out

_INLINE = re.compile(
    r"\{(?P<role>[a-z:]+)\}`(?P<label>[^`]+)`"
    r"|`[^`]+`"  # code, which is left alone
    r"|\[(?P<words>[^][]+)\]\((?P<page>[\w-]+\.(?:md|ipynb))(?:#(?P<target>[^)]+))?\)"
)
_DEFINITION = re.compile(r"^(.+)\n: ", re.MULTILINE)
_CHOICE = re.compile(r"^- \[([ x])\] (.*)", re.MULTILINE)


def _anchor(name: str) -> str:
    return f'<a id="{name}" name="{name}"></a>'  # Colab goes by the name, the others by the id


@dataclass
class Page:
    """Converts the pieces of a page in their order, and notes what they cite.

    `address` says where another page can be found, or returns None if it is out of reach.
    """

    name: str
    labels: Mapping[str, Label]
    works: Mapping[str, dict[str, str]]
    address: Callable[[str], str | None]
    cited: set[str] = field(default_factory=set)
    prediction: str = ""  # the right choice in the last Predict box

    def plain(self, myst: str) -> str:
        """Return some MyST as Markdown."""
        parts = []
        for block in blocks(myst):
            if isinstance(block, Directive):
                parts.append(self._directive(block))
            else:
                parts.append(block.text if isinstance(block, Code) else self._prose(block))
        return "\n\n".join(part.strip("\n") for part in parts if part.strip())

    def references(self) -> str:
        """Return a closing section that writes out the works cited so far."""
        # One target above them all: JupyterLab can overshoot a target by a line or two.
        entries = sorted(written_out(self.works[key]) for key in self.cited)
        return "\n\n".join([_anchor("works-cited"), "## References", *entries])

    def _prose(self, text: str) -> str:
        text = _DEFINITION.sub(r"**\1**: ", _INLINE.sub(self._inline, text))
        return SECTION.sub(self._section, EQUATION.sub(self._equation, text))

    def _section(self, match: re.Match[str]) -> str:
        heading, anchor = f"{match['level']} {match['title']}", _anchor(match["target"])
        return f"{heading}\n\n{anchor}"

    def _equation(self, match: re.Match[str]) -> str:
        # On one line, or Jupyter takes the > that starts each line of a box for mathematics.
        tex, label = " ".join(match["tex"].split()), match["label"]
        if label is None:
            return f"$${tex}$$"
        return f"{_anchor(label)}\n\n$${tex} \\tag{{{self.labels[label].words[1:-1]}}}$$"

    def _inline(self, match: re.Match[str]) -> str:
        if match["role"]:
            if match["role"] not in ("eq", "ref", "prf:ref") or match["label"] not in self.labels:
                raise ValueError(f"{self.name}: a handout cannot refer to {match[0]}.")
            label = self.labels[match["label"]]
            return self._link(label.words, label.page, match["label"])
        if match["page"] == "bibliography.md" and match["target"] and self.name.endswith("ipynb"):
            if match["target"] not in self.works:
                raise ValueError(
                    f"{self.name} cites {match['target']}, which references.bib must give with "
                    "each field, and its closing brace, on a line of its own."
                )
            self.cited.add(match["target"])
            return self._link(match["words"], self.name, "works-cited")
        if match["page"]:
            return self._link(match["words"], match["page"], match["target"])
        return match[0]

    def _link(self, words: str, page: str, target: str | None) -> str:
        address = "" if page == self.name and target else self.address(page)
        if address is None:
            return words
        return f"[{words}]({address}#{target})" if target else f"[{words}]({address})"

    def _directive(self, block: Directive) -> str:
        match block.name:
            case "admonition":
                return self._box(f"**{block.title}**", self._lettered(block.body))
            case name if name in NUMBERED:
                label = block.options["label"]
                title = self.labels[label].words + (f" ({block.title})" if block.title else "")
                return self._box(f"{_anchor(label)}**{title}**", block.body)
            case "prf:proof":
                return self._box("*Proof.*", block.body)
            case "dropdown":
                body = self.plain(f"{self.prediction}\n\n{block.body}")
                self.prediction = ""
                return (
                    f"<details>\n<summary>{escape(block.title)}</summary>\n\n{body}\n\n</details>"
                )
            case "solution-start":
                return f"**Solution to {self.labels[block.title].words}**"
            case "solution-end" | "progress":
                return ""
            case "image":
                return f"![{block.options['alt']}]({block.title})"
            case "bibliography":
                entries = sorted((written_out(work), key) for key, work in self.works.items())
                return "\n\n".join(_anchor(key) + entry for entry, key in entries)
            case "eval-rst":
                return reference(block.body)
        raise ValueError(f"{self.name}: a handout has no form for the directive {block.name}.")

    def _box(self, title: str, body: str) -> str:
        lines = self.plain(f"{title}\n\n{body.strip()}").splitlines()
        return "\n".join(f"> {line}".rstrip() for line in lines)

    def _lettered(self, body: str) -> str:
        """Give a Predict box's choices letters, and keep the right one for the explanation."""
        letters = iter(ascii_lowercase)

        def letter(match: re.Match[str]) -> str:
            mark = f"({next(letters)})"
            if match[1] == "x":
                self.prediction = f"*The right choice was {mark}:* {match[2]}."
            return f"- {mark} {match[2]}"

        return _CHOICE.sub(letter, body)
