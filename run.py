"""Build, print, test or open the book. Needs only Python 3.11 or newer.

It makes its own .venv, unless it is run in a conda environment made from environment.yml.
"""

import argparse
import contextlib
import functools
import hashlib
import http.server
import importlib.metadata
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

# To get this far, an old Python must be able to parse the whole file: keep its syntax plain.
if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(
        f"This is Python {sys.version_info[0]}.{sys.version_info[1]}, and the book needs 3.11 or "
        "newer. Install one from https://www.python.org/downloads/ and run this with it."
    )

ROOT = Path(__file__).resolve().parent
SUPPORTED = "3.11 to 3.15"
REQUIREMENTS = ("pyproject.toml", "constraints.txt")
BOOK_SOURCES = ("_config.yml", "_toc.yml", "book", "crlib", *REQUIREMENTS)


def say(message: str) -> None:
    """Print at once, so that it comes before the output of the next command."""
    print(message, flush=True)


def fingerprint(root: Path, names: tuple[str, ...]) -> str:
    """Hash the named files and folders, leaving out caches and hidden files."""
    digest = hashlib.sha256()
    for name in names:
        for path in sorted([root / name, *(root / name).rglob("*")]):
            relative = path.relative_to(root)
            if path.is_file() and not any(
                p.startswith((".", "__pycache__")) for p in relative.parts
            ):
                digest.update(relative.as_posix().encode() + path.read_bytes())
    return digest.hexdigest()


def holds(stamp: Path, text: str) -> bool:
    """Say whether a stamp, written when a step finished, is there and up to date."""
    return stamp.is_file() and stamp.read_text(encoding="utf-8") == text


def starts(python: Path, *arguments: str) -> bool:
    """Say whether an interpreter runs these arguments without error."""
    try:
        return (
            subprocess.run([python, *arguments], capture_output=True, check=False).returncode == 0
        )
    except OSError:
        return False


def is_conda(prefix: Path) -> bool:
    """Say whether a folder is a conda environment."""
    return (prefix / "conda-meta").is_dir()


def unmet_requirements(root: Path) -> list[str]:
    """Return the requirements of `environment.yml` that the running Python does not meet."""
    import tomllib

    try:
        from packaging.requirements import Requirement
    except ImportError:
        return ["packaging"]

    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    unmet, wanted = set(), [*project["dependencies"], "crlib[lab,test]"]
    while wanted:
        requirement = Requirement(wanted.pop())
        if requirement.name == "crlib":
            for extra in requirement.extras:
                wanted += project["optional-dependencies"][extra]
            continue
        try:
            version = importlib.metadata.version(requirement.name)
        except importlib.metadata.PackageNotFoundError:
            version = None
        if version is None or not requirement.specifier.contains(version, prereleases=True):
            unmet.add(str(requirement))
    return sorted(unmet)


def conda_is_ready(root: Path) -> bool:
    """Say whether this is a conda environment with this copy of crlib and all that it needs."""
    # Isolated, so that crlib is found only as a notebook in another folder would find it.
    same = "import importlib.util as u, os, sys; "
    same += "assert os.path.samefile(u.find_spec('crlib').origin, sys.argv[1])"
    own = str(root / "crlib" / "__init__.py")
    if not (is_conda(Path(sys.prefix)) and starts(Path(sys.executable), "-I", "-c", same, own)):
        return False
    if unmet := unmet_requirements(root):
        say(
            f"Using .venv, because this conda environment lacks {', '.join(unmet)}. "
            "To complete it: conda env update -f environment.yml"
        )
    return not unmet


def install(python: Path, root: Path) -> bool:
    """Install the pinned versions, or failing that the newest, and say whether either worked."""
    pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", ".[dev]"]
    # Wheels only, since few computers can compile SciPy. The one exception is plain Python.
    pip += ["--only-binary", ":all:", "--no-binary", "autograd-gamma"]
    if not call(python, root, *pip, "--constraint", "constraints.txt"):
        return True
    say(
        "Could not install the versions in constraints.txt, which may have no wheels for this "
        "Python or this computer. Trying the newest that have: the book is not tested with those."
    )
    return not call(python, root, *pip)


def environment(root: Path) -> Path:
    """Return the active conda environment's interpreter, or else that of `.venv`, made ready."""
    if conda_is_ready(root):
        return Path(sys.executable)
    folder = root / ".venv"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    made, installed = folder / "made-in.txt", folder / "installed.txt"

    # An environment does not survive a move, nor the removal of the Python that made it.
    if not (holds(made, str(root)) and starts(python, "-c", "import pip")):
        if Path(sys.prefix).resolve() == folder.resolve():
            # Somebody else made it and is running us from it: install into it as it is.
            starts(python, "-m", "ensurepip")
        else:
            say(f"Making an environment in {folder}")
            if subprocess.call([sys.executable, "-m", "venv", "--clear", folder]):
                sys.exit(
                    "Could not make the environment. On Debian or Ubuntu, install the package "
                    "python3-venv; then run this again."
                )
        installed.unlink(missing_ok=True)
        made.write_text(str(root), encoding="utf-8")

    wanted = fingerprint(root, REQUIREMENTS)
    if not holds(installed, wanted):
        say("Installing the packages. The first time, this takes a few minutes.")
        installed.unlink(missing_ok=True)
        if not install(python, root):
            sys.exit(
                "Could not install the packages: pip's reason is above. Check the network and run "
                f"this again. Every package has a wheel for Python {SUPPORTED}; to start afresh "
                f"with one of those, delete {folder} and run this with that Python."
            )
        installed.write_text(wanted, encoding="utf-8")
    return python


def call(python: Path, root: Path, *arguments: str, **paths: Path) -> int:
    """Run an interpreter in the project's folder, as if its environment were activated.

    Each of `paths` goes first in the search path of that name.
    """
    variables = dict(os.environ, PYTHONUTF8="1")
    # JUPYTER_PATH puts the environment's kernel ahead of any "python3" kernel of the user's.
    prefix = python.parent if is_conda(python.parent) else python.parent.parent  # as on Windows
    first = {"PATH": python.parent, "JUPYTER_PATH": prefix / "share" / "jupyter"}
    for name, folder in (first | paths).items():
        variables[name] = os.pathsep.join(filter(None, [str(folder), variables.get(name)]))
    with subprocess.Popen([python, *arguments], cwd=root, env=variables) as process:
        while True:
            # Ctrl-C reaches the child too, which may want to ask a question or tidy up.
            with contextlib.suppress(KeyboardInterrupt):
                return process.wait()


def book_is_current(root: Path) -> bool:
    """Say whether the last build succeeded, from the sources as they are now."""
    return holds(root / "_build" / "html" / ".sources", fingerprint(root, BOOK_SOURCES))


def build_book(python: Path, root: Path) -> bool:
    """Build the book into _build/html, and say whether it built with no warning."""
    site, sources = root / "_build" / "html", fingerprint(root, BOOK_SOURCES)
    shutil.rmtree(site, ignore_errors=True)
    # Without --all, a page warns only in the build that first reads it. Outputs stay cached.
    build = ["build", ".", "--all", "--warningiserror", "--keep-going"]
    if call(python, root, "-c", "from jupyter_book.cli.main import main; main()", *build):
        return False
    (site / ".sources").write_text(sources, encoding="utf-8")
    return True


def built(root: Path) -> Path:
    """Bring the built book up to date, and return the interpreter that builds it."""
    python = environment(root)
    if not (book_is_current(root) or build_book(python, root)):
        sys.exit("The book did not build cleanly: see the warnings and errors above.")
    return python


class Pages(http.server.SimpleHTTPRequestHandler):
    """Serves files quietly, and has the browser check for a newer build."""

    def handle(self) -> None:
        """Answer a request, unless the reader moves on first."""
        with contextlib.suppress(ConnectionError):
            super().handle()

    def end_headers(self) -> None:
        """Add the header that stops a browser from showing a stale page."""
        self.send_header("Cache-Control", "no-cache")
        super().end_headers()

    def log_message(self, *_: Any, **__: Any) -> None:
        """Log nothing."""


class Server(http.server.ThreadingHTTPServer):
    """A server that will not share its port."""

    allow_reuse_address = os.name != "nt"  # on Windows, reuse means taking a port that is in use


def listen(site: Path, port: int) -> Server:
    """Return a server for a folder, reachable from this computer only."""
    try:
        return Server(("127.0.0.1", port), functools.partial(Pages, directory=str(site)))
    except (OSError, OverflowError) as error:
        sys.exit(
            f"Cannot serve on port {port}: {error}\n"
            "Choose another with --port, or let the system choose with --port 0."
        )


def book(root: Path, *, serve: bool, port: int) -> int:
    """Build the book and, if asked, serve it until Ctrl-C."""
    site = root / "_build" / "html"
    with contextlib.ExitStack() as stack:
        # Take the port first: a busy one should not come to light after minutes of building.
        server = stack.enter_context(listen(site, port)) if serve else None
        built(root)
        if server is None:
            say(f"The book is in {site}")
            return 0
        say(f"The book is at http://localhost:{server.server_port}/ (Ctrl-C stops serving it)")
        with contextlib.suppress(KeyboardInterrupt):
            server.serve_forever()
    return 0


def lab(root: Path, arguments: list[str]) -> int:
    """Open the handouts in JupyterLab; or the sources, if asked for them or for one of them."""
    python, others = environment(root), [each for each in arguments if each != "--source"]
    if others != arguments or any((root / each).is_relative_to(root / "book") for each in others):
        return call(python, root, "-m", "jupyterlab", "--ServerApp.root_dir=book", *others)
    # Not in _build, which may be deleted at any time: the reader's work will be in these files.
    hand_out = "from crlib.coursework._command import main; main(['notebooks', 'notebooks'])"
    if status := call(python, root, "-c", hand_out):
        return status
    say("Opening them now. For the book's own source files: python run.py lab --source")
    jupyterlab = ["-m", "jupyterlab", "--ServerApp.root_dir=notebooks", *others]
    return call(python, root, *jupyterlab, JUPYTER_CONFIG_PATH=root / "book" / "_lab")


def main(arguments: list[str], root: Path = ROOT) -> int:
    """Carry out a command line, and return its exit status."""
    parser = argparse.ArgumentParser(prog="python run.py", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    builder = commands.add_parser("book", help="execute and build the book, and serve it")
    builder.add_argument("--no-serve", action="store_true", help="only build, to _build/html")
    builder.add_argument("--port", type=int, default=8000, help="where to serve (default: 8000)")
    commands.add_parser("pdf", help="build the book and print it, to _build/pdf/book.pdf")
    commands.add_parser("test", help="run the quick tests, or with --all every test, by pytest")
    commands.add_parser("studies", help="rerun the papers' simulation studies, and store them")
    commands.add_parser("bench", help="measure the library's speed beside its peers'; see bench -h")
    commands.add_parser("lab", help="open the chapters in JupyterLab; --source opens their sources")

    tools = {"test": "pytest", "studies": "studies", "bench": "benchmarks"}
    if arguments and arguments[0] in tools:
        return call(environment(root), root, "-m", tools[arguments[0]], *arguments[1:])
    if arguments[:1] == ["lab"]:
        return lab(root, arguments[1:])
    options = parser.parse_args(arguments)
    if options.command == "pdf":
        return call(built(root), root, "-m", "printing")
    return book(root, serve=not options.no_serve, port=options.port)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
