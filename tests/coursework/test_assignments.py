"""The assignments, marked in bulk by the steps on the instructors' page."""

import functools
import re
import shutil
import subprocess
import sys
import warnings

import nbformat
import pandas as pd
import pytest

from run import ROOT
from tests.coursework.submissions import RIGHT, WRONG

SOURCE = ROOT / "assignments" / "source"
AUTOMATIC, REPORT = 17, 8


#: The tasks whose ideas, if not their code, are used again later.
REUSED = {("bayes", 1), ("bayes", 2), ("design", 1)}
TASKS = [(name, task) for name in WRONG for task in WRONG[name]]


@functools.cache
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


def edited(text, old, new):
    assert old in text
    return text.replace(old, new)


def run_cells(name, task, rewrite, checks, part="all"):
    """Mark as nbgrader does, but in this process, and return the exception of each failed check.

    The solution of ``task`` is rewritten. Every cell runs whatever went before, except that only
    the tasks in ``checks`` are checked. ``part`` may be "visible" or "hidden".
    """
    names, failed = {}, {}
    for number, cell in by_task(model_answer(name)):
        text, role = cell.source, cell.metadata.nbgrader
        if cell.cell_type != "code" or (role.grade and number not in checks):
            continue
        if role.solution and number == task:
            text = rewrite(text)
        if role.grade:
            visible, hidden = text.split("### BEGIN HIDDEN TESTS")
            text = {"all": text, "visible": visible, "hidden": hidden}[part]
        code = compile(text, name, "exec")
        try:
            with warnings.catch_warnings(action="ignore"):
                exec(code, names)
        except Exception as error:  # noqa: BLE001  (whatever a student's code raises)
            if role.grade:
                failed[number] = error
    return failed


def run_edit(name, task, edit, checks, part="all"):
    return run_cells(name, task, lambda text: edited(text, *edit), checks, part)


def test_every_task_has_wrong_solutions():
    assert {path.name for path in SOURCE.iterdir()} == set(WRONG)
    for name, slips in WRONG.items():
        cells = by_task(model_answer(name))
        checked = [t for t, c in cells if c.cell_type == "code" and c.metadata.nbgrader.grade]
        assert checked == list(slips)


@pytest.mark.parametrize(("name", "task"), TASKS)
def test_the_hidden_checks_alone_catch_each_wrong_solution(name, task):
    for edit in WRONG[name][task]:
        failed = run_edit(name, task, edit, {task}, "hidden")
        assert isinstance(failed.get(task), AssertionError), edit


@pytest.mark.parametrize(
    ("name", "task"), [each for each in TASKS if each in REUSED or len(cost(*each)) > 1]
)
def test_a_slip_that_would_cost_later_marks_fails_a_visible_check(name, task):
    assert not run_cells(name, task, str, {task}, "visible")
    for edit in WRONG[name][task]:
        assert run_edit(name, task, edit, {task}, "visible"), edit


@pytest.mark.parametrize(("name", "task"), [(n, task) for n in RIGHT for task in RIGHT[n]])
def test_other_right_solutions_get_full_marks(name, task):
    for edit in RIGHT[name][task]:
        assert not run_edit(name, task, edit, cost(name, task)), edit


#: Appended to a solution, so that it ignores one argument and goes on using its first value.
IGNORING = """
def {function}(*given, solution={function}, first=[]):
    first.append(given[{position}])
    return solution(*given[:{position}], first[0], *given[{position} + 1 :])
"""


@pytest.mark.parametrize(("name", "task"), TASKS)
def test_the_hidden_checks_vary_every_argument(name, task):
    assert not run_cells(name, task, str, {task}, "hidden")
    cells = by_task(model_answer(name))
    solution = next(c.source for t, c in cells if t == task and c.metadata.nbgrader.solution)
    if function := re.match(r"def (\w+)\((.*)\)", solution):
        arguments = enumerate(function[2].split(", "))
        extras = {a: IGNORING.format(function=function[1], position=i) for i, a in arguments}
    else:
        symbols = solution.split(" = ")[0].split(", ")
        result = re.findall(r"(?m)^(\w+) = ", solution)[-1]
        extras = {s: f"\n{result} = {result}.subs({s}, 0.3)" for s in symbols}
    for argument, extra in extras.items():
        edit = ("### END SOLUTION", f"### END SOLUTION{extra}")
        assert run_edit(name, task, edit, {task}, "hidden"), argument


@pytest.mark.parametrize(("name", "task"), TASKS)
def test_a_missing_task_costs_no_other_its_marks(name, task):
    assert set(run_cells(name, task, lambda _: "", WRONG[name])) == set(cost(name, task))


@pytest.mark.slow
@pytest.mark.parametrize("name", WRONG)
def test_nbgrader_gives_submissions_their_marks(name, tmp_path):
    """Only the first assignment gets every student and every step, since each run is slow."""
    in_full = name == "likelihood"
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
        "wrong": lambda task, text: edited(text, *WRONG[name][2][0]) if task == 2 else text,
        "blank": None,
    }
    for student, write in answers.items() if in_full else [("right", answers["right"])]:
        notebook = read("release")
        for cell, (task, model) in zip(notebook.cells, by_task(read("source")), strict=True):
            if write and cell.metadata.nbgrader.solution:
                cell.source = write(task, model.source)
        folder = course / "submitted" / student / name
        folder.mkdir(parents=True)
        nbformat.write(notebook, folder / f"{name}.ipynb")

    nbgrader("autograde", name)
    nbgrader("export")
    marks = pd.read_csv(course / "grades.csv", index_col="student_id")
    assert marks.loc["right", "score"] == AUTOMATIC
    assert set(marks["max_score"]) == {AUTOMATIC + REPORT}
    if in_full:
        assert marks.loc["wrong", "score"] == AUTOMATIC - sum(cost(name, 2).values())
        assert marks.loc["blank", "score"] == 0
        nbgrader("generate_feedback", name)
        assert (course / "feedback" / "wrong" / name / f"{name}.html").is_file()
