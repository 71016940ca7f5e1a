"""Which tests each form of the test command runs, shown on a small project."""

import subprocess
import sys

import pytest

from run import ROOT
from tests.selection import QUICK_IN_THE_BOOK

FILES = {
    "pytest.ini": f"[pytest]\nmarkers = slow\npythonpath = '{ROOT.as_posix()}'\n",
    "tests/test_a.py": "import pytest\n@pytest.mark.slow\ndef test_long(): ...",
    "tests/test_b.py": "def test_quick(): ...",
    "tests/book/test_sources.py": "def test_source(): ...",
    "tests/book/test_pdf.py": "def test_print(): ...",
}


@pytest.mark.parametrize(
    ("arguments", "chosen"),
    [
        ([], {"quick", "source"}),
        (["--all"], {"quick", "long", "source", "print"}),
        (["tests/test_a.py"], {"long"}),
        (["-k", "print"], {"print"}),
        (["-m", "slow"], {"long"}),
    ],
)
def test_only_the_bare_command_leaves_tests_out(tmp_path, monkeypatch, arguments, chosen):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    command = [sys.executable, "-m", "pytest", "-p", "tests.selection", "--co", "-q", *arguments]
    listed = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, check=True
    ).stdout
    assert {line.split("::test_")[1] for line in listed.splitlines() if "::" in line} == chosen
    assert ("add --all" in listed) == (not arguments)


def test_the_quick_files_exist():
    assert [name for name in QUICK_IN_THE_BOOK if not (ROOT / name).is_file()] == []
