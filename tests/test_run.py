"""run.py, with real environments but with pip's installation and the tools stood in for."""

import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from packaging.specifiers import SpecifierSet

import run


@pytest.fixture
def root(tmp_path):
    for name in run.REQUIREMENTS:
        (tmp_path / name).write_text("")
    return tmp_path


class Calls(list):
    status = 0

    def __call__(self, _python, _root, *arguments, **_paths):
        self.append(arguments)
        return self.status


@pytest.fixture
def calls(monkeypatch):
    monkeypatch.setattr(run, "call", Calls())
    return run.call


@pytest.fixture
def ready(monkeypatch):
    monkeypatch.setattr(run, "environment", lambda _: Path(sys.executable))


def test_life_of_an_environment(root, calls):
    # Interrupted while it was being made, and then the installation fails.
    (root / ".venv").mkdir()
    calls.status = 1
    with pytest.raises(SystemExit, match=f"Could not install.*Python {run.SUPPORTED}"):
        run.environment(root)

    calls.clear()
    calls.status = 0
    python = run.environment(root)
    assert run.starts(python, "-c", "import sys; assert sys.prefix != sys.base_prefix")
    assert len(calls) == 1

    run.environment(root)
    assert len(calls) == 1

    (root / "constraints.txt").write_text("numpy==2")
    run.environment(root)
    assert len(calls) == 2

    python.unlink()
    assert run.starts(run.environment(root), "-c", "import pip")
    assert len(calls) == 3


def test_pins_with_no_wheels_give_way_to_the_newest_and_nothing_is_compiled(
    root, monkeypatch, capsys
):
    tried = []

    def pip(_python, _root, *arguments):
        tried.append(" ".join(arguments))
        return "constraints.txt" in arguments

    monkeypatch.setattr(run, "call", pip)
    assert run.install(Path(sys.executable), root)
    assert ["constraints.txt" in each for each in tried] == [True, False]
    assert all("--only-binary :all:" in each for each in tried)
    assert "not tested with those" in capsys.readouterr().out


def test_conda_may_choose_only_a_supported_python():
    first, last = run.SUPPORTED.split(" to ")
    python, *_ = yaml.safe_load((run.ROOT / "environment.yml").read_bytes())["dependencies"]
    allowed = SpecifierSet(python.removeprefix("python"))
    minors = [f"3.{minor}" for minor in range(30) if f"3.{minor}.1" in allowed]
    assert (minors[0], minors[-1]) == (first, last)


PROJECT = """
[project]
dependencies = ["numpy>=2"]
optional-dependencies = {{ lab = ["crlib[more]"], test = ["pytest"], more = [{more}], dev = ["x"] }}
"""


@pytest.fixture
def conda(root, monkeypatch):
    """Pretend that this Python is conda's, with the crlib of `root` installed."""
    (root / "conda-meta").mkdir()
    (root / "pyproject.toml").write_text(PROJECT.format(more='"scipy>=1"'))
    monkeypatch.setattr(sys, "prefix", str(root))
    monkeypatch.setattr(run, "starts", lambda *_: True)


@pytest.mark.usefixtures("conda")
def test_conda_environment_with_all_it_needs_is_used_as_it_is(root, calls):
    assert run.environment(root) == Path(sys.executable)
    assert not calls
    assert not (root / ".venv").exists()


@pytest.mark.usefixtures("conda")
@pytest.mark.parametrize("lacking", ["scipy>=1000", "not-installed-here"])
def test_conda_environment_is_told_what_it_lacks(root, capsys, lacking):
    (root / "pyproject.toml").write_text(PROJECT.format(more=f'"{lacking}"'))
    assert not run.conda_is_ready(root)
    assert f"lacks {lacking}. " in capsys.readouterr().out


def test_conda_environment_without_this_copy_of_crlib_is_not_used(root, monkeypatch):
    (root / "crlib").mkdir()
    (root / "crlib" / "__init__.py").touch()
    (root / "pyproject.toml").write_text(PROJECT.format(more=""))
    monkeypatch.setattr(run, "is_conda", lambda _: True)
    monkeypatch.chdir(root)
    assert not run.conda_is_ready(root)


def test_old_python_is_told_so():
    script = "import sys; sys.version_info = (3, 10, 0); import run"
    result = subprocess.run(
        [sys.executable, "-c", script], cwd=run.ROOT, capture_output=True, text=True, check=False
    )
    assert result.returncode == 1
    assert result.stderr.startswith("This is Python 3.10, and the book needs 3.11")


@pytest.mark.usefixtures("ready")
def test_arguments_and_status_pass_through(root, calls):
    calls.status = 5
    assert run.main(["test", "-k", "a b", "--help"], root) == 5
    assert calls == [("-m", "pytest", "-k", "a b", "--help")]


@pytest.mark.usefixtures("ready")
@pytest.mark.parametrize(
    ("arguments", "opened"),
    [
        (["--port=0"], ("--ServerApp.root_dir=notebooks", "--port=0")),
        (["--source", "--port=0"], ("--ServerApp.root_dir=book", "--port=0")),
        (["book/01-a.ipynb"], ("--ServerApp.root_dir=book", "book/01-a.ipynb")),
    ],
)
def test_lab_opens_the_handouts_unless_asked_for_the_sources(root, calls, arguments, opened):
    assert run.main(["lab", *arguments], root) == 0
    assert calls[-1] == ("-m", "jupyterlab", *opened)
    assert len(calls) == (2 if "notebooks" in opened[0] else 1)


@pytest.mark.usefixtures("ready")
def test_failed_build_is_not_served(root, calls):
    calls.status = 1
    with pytest.raises(SystemExit, match="did not build"):
        run.main(["book", "--port", "0"], root)


def test_busy_port_is_reported_before_building(root, calls):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        with pytest.raises(SystemExit, match=f"port {port}(.|\n)*--port"):
            run.main(["book", "--port", str(port)], root)
    assert not calls


def test_server_is_for_this_computer_only(root):
    with run.listen(root, 0) as server:
        assert server.server_address[0] == "127.0.0.1"


def test_reader_who_leaves_mid_page_leaves_no_traceback(root, capsys):
    (root / "long.html").write_bytes(bytes(20_000_000))
    with run.listen(root, 0) as server:
        with socket.create_connection(server.server_address) as reader:
            reader.sendall(b"GET /long.html HTTP/1.0\r\n\r\n")
        server.process_request_thread(*server.get_request())
    assert not capsys.readouterr().err


def test_environments_kernel_comes_first(root, monkeypatch, capfd):
    monkeypatch.setenv("JUPYTER_PATH", "elsewhere")
    run.call(Path(sys.executable), root, "-c", "import os; print(os.environ['JUPYTER_PATH'])")
    own = Path(sys.prefix) / "share" / "jupyter"
    assert capfd.readouterr().out.strip().split(os.pathsep) == [str(own), "elsewhere"]


def test_fingerprint_follows_sources_and_ignores_caches(root):
    def after_writing(name):
        path = root / "crlib" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("x")
        return run.fingerprint(root, run.BOOK_SOURCES)

    first = after_writing("a.py")
    assert after_writing("__pycache__/a.pyc") == first
    assert after_writing(".ipynb_checkpoints/a.py") == first
    assert after_writing("data/a.csv") != first


@pytest.mark.usefixtures("ready")
def test_pdf_is_printed_only_from_a_clean_build(root, calls):
    calls.status = 1
    with pytest.raises(SystemExit, match="did not build"):
        run.main(["pdf"], root)
    assert ("-m", "printing") not in calls
