import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from crlib.coursework import _command
from crlib.coursework._student import in_solution

QUESTION = '> <a id="ex" name="ex"></a>**Exercise 1.1**\n>\n> Find α.'
START, END = "```{solution-start} ex\n:class: dropdown\n```\n", "\n```{solution-end}\n```"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Where a student wants the notebooks of a book of one chapter."""
    cells = [
        new_markdown_cell("```{exercise}\n:label: ex\nFind α.\n```"),
        new_code_cell("alpha = ..."),
        new_markdown_cell(f"{START}A secret."),
        new_code_cell("alpha = 'secret'"),
        new_markdown_cell(END),
        new_markdown_cell(f"{START}Another secret.{END}"),
        new_code_cell("assert round(mean, 2) == 0.37", metadata={"tags": ["remove-cell"]}),
        new_markdown_cell("Further reading."),
    ]
    nbformat.write(new_notebook(cells=cells), tmp_path / "01-a.ipynb")
    (tmp_path / "notation.md").write_text("# Notation")
    monkeypatch.setattr(_command, "_book", lambda: tmp_path)
    return tmp_path / "my course" / "week 1"


def test_full_edition_is_the_book(folder):
    _command.main(["notebooks", str(folder)])
    assert (folder / "notation.md").read_text() == "# Notation\n"
    assert [cell.source for cell in nbformat.read(folder / "01-a.ipynb", as_version=4).cells] == [
        QUESTION,
        "alpha = ...",
        "**Solution to Exercise 1.1**\n\nA secret.",
        "alpha = 'secret'",
        "**Solution to Exercise 1.1**\n\nAnother secret.",
        "assert round(mean, 2) == 0.37",
        "Further reading.",
    ]


def test_student_edition_lacks_only_the_solutions_and_the_checks_on_the_prose(folder):
    _command.main(["notebooks", str(folder), "--student"])
    notebook = nbformat.read(folder / "01-a.ipynb", as_version=4)
    nbformat.validate(notebook)
    assert [cell.source for cell in notebook.cells] == [
        QUESTION,
        "alpha = ...",
        "Further reading.",
    ]


def test_work_is_kept_and_missing_files_are_restored(folder, capsys):
    _command.main(["notebooks", str(folder), "--student"])
    (folder / "01-a.ipynb").write_text("my work")
    (folder / "notation.md").unlink()
    capsys.readouterr()
    _command.main(["notebooks", str(folder)])
    assert (folder / "01-a.ipynb").read_text() == "my work"
    assert (folder / "notation.md").is_file()
    report = capsys.readouterr().out
    assert "Wrote 1 " in report
    assert "  01-a.ipynb" in report


def test_file_in_place_of_the_folder_is_refused(folder, tmp_path):
    with pytest.raises(SystemExit, match="is a file"):
        _command.main(["notebooks", str(tmp_path / "notation.md")])


def test_half_written_file_is_not_left_behind(tmp_path):
    with pytest.raises(TypeError):
        _command._create(tmp_path / "a", "text, which fails only once the file is open")
    assert not (tmp_path / "a").exists()


def test_missing_packages_are_named(folder, monkeypatch, capsys):
    monkeypatch.setattr(_command, "_NEEDED", ("sympy", "absent_package"))
    _command.main(["notebooks", str(folder)])
    assert "also need absent_package." in capsys.readouterr().out


@pytest.mark.parametrize(
    "texts",
    [
        [START],
        [END],
        [START, START, END],
        [f"Question.\n{START}", END],
        [START, f"{END}\nNext question."],
        ["```{solution} ex\nA secret.\n```"],
    ],
)
def test_solution_that_could_leak_is_refused(texts):
    with pytest.raises(ValueError, match="solution-end"):
        in_solution([new_markdown_cell(text) for text in texts])
