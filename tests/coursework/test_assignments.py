"""The assignments, marked in bulk by the steps on the instructors' page."""

import contextlib
import re
import shutil
import subprocess
import sys

import nbformat
import pandas as pd
import pytest

from run import ROOT

SOURCE = ROOT / "assignments" / "source"
#: A typical slip in each task: the right text, and what is written in its place.
SLIPS = {
    "likelihood": {
        1: ("(data.entry < t) & ", ""),
        2: (" - data.entry**shape", ""),
        3: (" - data.entry**shape", ""),
        4: (".ppf(level) / 2", ".ppf(level)"),
        5: ("c**alpha - e**alpha", "(c - e) ** alpha"),
    },
    "bayes": {
        1: ("-p * sp.hessian", "-sp.hessian"),
        2: ("+ 0.5) / (data.units + 1.5)", "+ 1) / (data.units + 3)"),
        3: ("(n - 1) * np.log(grid)", "n * np.log(grid)"),
        4: ("np.argmin(", "np.argmax("),
        5: (" - np.log(len(draws))", ""),
    },
    "design": {
        1: ("load**j", "load ** (j - 1)"),
        2: ("load**j", "load ** (j - 1)"),
        3: ("/ exists.sum()", "/ len(low)"),
        4: ("/ np.sqrt(len(gaps))", "/ len(gaps)"),
        5: ("(m**2 - 1)", "m**2"),
    },
    "forecast": {
        1: ("shape * H / time", "H / time"),
        2: ("time >= age", "time > 0"),
        3: ("cumulative(age) - cumulative(t)", "-cumulative(t)"),
        4: ("< chances,", "< chances.mean(axis=0),"),
        5: ("short * lacking + idle * left", "idle * lacking + short * left"),
    },
}
AUTOMATIC, REPORT = 17, 8


def model_answer(name):
    return nbformat.read(SOURCE / name / f"{name}.ipynb", as_version=4)


def by_task(notebook):
    """Yield each cell with the number of its task, which is 0 before the first."""
    task = 0
    for cell in notebook.cells:
        if heading := cell.cell_type == "markdown" and re.match(r"## (\d)\.", cell.source):
            task = int(heading[1])
        yield task, cell


def cost(name, wrong):
    """Return the marks of a task and of the tasks that say they build on it, by task."""
    cells = list(by_task(model_answer(name)))
    said = [
        (task, re.search(r"This builds on tasks? ([^.]+)", cell.source)) for task, cell in cells
    ]
    tasks = {wrong} | {task for task, match in said if match and str(wrong) in match[1]}
    return {
        t: c.metadata.nbgrader.points for t, c in cells if t in tasks and c.metadata.nbgrader.grade
    }


def with_slip(name, task, text):
    old, new = SLIPS[name][task]
    assert old in text
    return text.replace(old, new)


def test_every_task_has_a_slip():
    assert {path.name for path in SOURCE.iterdir()} == set(SLIPS)
    for name, slips in SLIPS.items():
        cells = by_task(model_answer(name))
        checked = [t for t, c in cells if c.cell_type == "code" and c.metadata.nbgrader.grade]
        assert checked == list(slips)


@pytest.mark.parametrize("fault", ["slip", "blank", "deleted"])
@pytest.mark.parametrize(("name", "wrong"), [(n, task) for n in SLIPS for task in SLIPS[n]])
def test_a_wrong_task_costs_no_other_its_marks(name, wrong, fault):
    """Mark as nbgrader does, but in this process: every cell runs, whatever went before."""
    names, lost = {}, {}
    for task, cell in by_task(model_answer(name)):
        if cell.cell_type != "code":
            continue
        text, role = cell.source, cell.metadata.nbgrader
        if role.solution and task == wrong:
            blank = re.sub(
                r"(?s)### BEGIN SOL.*### END SOLUTION", "raise NotImplementedError", text
            )
            text = {"slip": with_slip(name, task, text), "blank": blank, "deleted": ""}[fault]
        if role.grade:
            lost[task] = role.points
        with contextlib.suppress(Exception):
            exec(text, names)
            lost.pop(task, None)
    assert lost == cost(name, wrong)


@pytest.mark.parametrize("name", SLIPS)
def test_right_wrong_and_blank_submissions_get_their_marks(name, tmp_path):
    course = shutil.copytree(ROOT / "assignments", tmp_path / "course")

    def nbgrader(*arguments):
        subprocess.run([sys.executable, "-m", "nbgrader", *arguments], cwd=course, check=True)

    def read(folder):
        return nbformat.read(course / folder / name / f"{name}.ipynb", as_version=4)

    nbgrader("generate_assignment", name)
    handed_out = nbformat.writes(read("release"))
    assert not [word for word in ("SOLUTION", "HIDDEN", "Marking guide") if word in handed_out]

    # A warning along the way does not make a right answer wrong.
    noisy = "__import__('warnings').warn('overflow', RuntimeWarning, stacklevel=2); return "
    answers = {
        "right": lambda _, text: text.replace("return ", noisy),
        "wrong": lambda task, text: with_slip(name, task, text) if task == 2 else text,
        "blank": None,
    }
    for student, write in answers.items():
        notebook = read("release")
        for cell, (task, model) in zip(notebook.cells, by_task(read("source")), strict=True):
            if write and cell.metadata.nbgrader.solution:
                cell.source = write(task, model.source)
        folder = course / "submitted" / student / name
        folder.mkdir(parents=True)
        nbformat.write(notebook, folder / f"{name}.ipynb")

    nbgrader("autograde", name)
    nbgrader("generate_feedback", name)
    nbgrader("export")
    marks = pd.read_csv(course / "grades.csv", index_col="student_id")
    wrong = AUTOMATIC - sum(cost(name, 2).values())
    assert marks["score"].to_dict() == {"right": AUTOMATIC, "wrong": wrong, "blank": 0}
    assert set(marks["max_score"]) == {AUTOMATIC + REPORT}
    assert (course / "feedback" / "wrong" / name / f"{name}.html").is_file()
