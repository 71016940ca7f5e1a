"""A pytest plugin: run the quick tests, unless given --all or told which tests to run."""

import pytest

#: All that the quick tests take from book/ and tests/book/. Neither needs a built book.
QUICK_IN_THE_BOOK = ("book/01-more-than-one-way-to-fail.ipynb", "tests/book/test_sources.py")


def pytest_addoption(parser):
    parser.addoption(
        "--all",
        action="store_true",
        help="add every notebook, and the slow, browser and PDF tests; builds the book if need be",
    )


def is_quick(config):
    option = config.option
    return not (option.all or option.file_or_dir or option.keyword or option.markexpr)


def pytest_ignore_collect(collection_path, config):
    if is_quick(config) and collection_path.is_file():
        name = collection_path.relative_to(config.rootpath).as_posix()
        if name.startswith(("book/", "tests/book/")) and name not in QUICK_IN_THE_BOOK:
            return True
    return None


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    if is_quick(config):
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


def pytest_terminal_summary(terminalreporter, config):
    if is_quick(config):
        terminalreporter.write_line("These are the quick tests. For every test, add --all.")
