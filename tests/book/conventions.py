"""What every chapter's notebook must hold. Each rule takes its path and asserts."""

import json
import re
import subprocess
import sys

from crlib.coursework import _keys, check
from crlib.coursework._student import for_students, in_solution


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def text(path, kind, *, solved=None):
    """Join the cells of one kind: all of them, or those inside or outside the solutions."""
    cells = read(path)["cells"]
    return "\n".join(
        "".join(cell["source"])
        for cell, inside in zip(cells, in_solution(cells), strict=True)
        if cell["cell_type"] == kind and solved in (None, inside)
    )


def has_two_sliders(path):
    count = text(path, "code", solved=False).count("display.slider(")
    assert count >= 2, f"{count} sliders"


def has_six_graded_exercises_with_solutions(path):
    prose = text(path, "markdown")
    labels = re.findall(rf"\{{exercise\}} ★{{1,3}} .+\n:label: (ex-{path.name[:2]}-\S+)", prose)
    assert len(labels) == prose.count("{exercise}"), "an exercise lacks its stars, title or label"
    assert len(labels) >= 6, f"{len(labels)} exercises"
    solved = re.findall(r"\{solution-start\} (\S+)\n:class: dropdown", prose)
    assert solved == labels, f"exercises {labels}, but folded solutions {solved}"


def three_exercises_check_themselves(path):
    """The notebook asserts that each worked solution passes, so running it is that test."""
    keys = set(_keys.of_chapter(path.name[:2]))
    offered = set(re.findall(r'^check\(\s*"(\S+)"', text(path, "code", solved=False), re.MULTILINE))
    passed = set(
        re.findall(r'^assert check\(\s*"(\S+)"', text(path, "code", solved=True), re.MULTILINE)
    )
    assert keys == offered == passed, f"keys {keys}, answer cells {offered}, solutions {passed}"
    assert len(keys) >= 3, f"{len(keys)} exercises check themselves"


def blanks_and_mistakes_fail(path):
    for label, make in _keys.of_chapter(path.name[:2]).items():
        key = make()
        assert check(label, key.expected), f"{label} refuses its own answer"
        assert not check(label, ...), f"{label} accepts a blank"
        assert key.mistakes, f"{label} foresees no mistake"
        for hint, mistake in key.mistakes.items():
            feedback = check(label, mistake)
            assert hint in feedback.message, f"{label} says '{feedback}' in place of '{hint}'"


def needs_nothing_from_its_solutions(path):
    ruff = [sys.executable, "-m", "ruff", "check", "--isolated", "--select=F821"]
    result = subprocess.run(
        [*ruff, "--output-format=concise", "--stdin-filename=student.ipynb"],
        input=json.dumps(for_students(read(path))),
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert result.returncode == 0, result.stdout + result.stderr


def checks_on_the_prose_stay_with_the_authors(path):
    ours = "# What the text says"
    assert ours in text(path, "code")
    assert ours not in json.dumps(for_students(read(path))), "tag that cell remove-cell"


RULES = [
    has_two_sliders,
    has_six_graded_exercises_with_solutions,
    three_exercises_check_themselves,
    blanks_and_mistakes_fail,
    needs_nothing_from_its_solutions,
    checks_on_the_prose_stay_with_the_authors,
]
