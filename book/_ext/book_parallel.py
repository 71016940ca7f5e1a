"""Sphinx extension: execute the notebooks on every core, and leave the results in the cache.

MyST-NB executes them one at a time. It still does so for any that is not cached here, which is
how a notebook that fails gets its usual report.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import nbformat
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from jupyter_cache.executors.utils import single_nb_execution
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging
from sphinx.util.typing import ExtensionMetadata

_MOST_KERNELS = 4


def _is_cached(cache: Any, notebook: Any) -> bool:
    try:
        cache.match_cache_notebook(notebook)
    except KeyError:
        return False
    return True


def _execute_ahead(app: Sphinx, env: BuildEnvironment, names: list[str]) -> None:
    settings = env.mystnb_config  # type: ignore[attr-defined]
    cache = get_cache(settings.execution_cache_path)
    paths = [Path(env.doc2path(name)) for name in names]
    notebooks = {p: nbformat.read(p, as_version=4) for p in paths if p.suffix == ".ipynb"}  # type: ignore[no-untyped-call]
    waiting = [path for path, notebook in notebooks.items() if not _is_cached(cache, notebook)]
    if settings.execution_mode != "cache" or len(waiting) < 2:
        return

    def execute(path: Path) -> Any:
        try:
            return single_nb_execution(
                notebooks[path], str(path.parent), settings.execution_timeout, allow_errors=False
            )
        except RuntimeError:  # the kernel died, as one can if two start on the same port
            return None

    # With a kernel on each core, more threads within one would only get in the others' way.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_KERNELS))
    try:
        for path, result in zip(waiting, pool.map(execute, waiting), strict=True):
            if result is not None and result.err is None:
                bundle = CacheBundleIn(
                    result.nb, str(path), data={"execution_seconds": result.time}
                )
                cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
                logging.getLogger(__name__).info("Executed %s in %.0f s", path.name, result.time)
    finally:
        pool.shutdown(cancel_futures=True)  # so that Ctrl-C does not wait for the whole book


def setup(app: Sphinx) -> ExtensionMetadata:
    """Register the extension."""
    app.connect("env-before-read-docs", _execute_ahead)
    return {"parallel_read_safe": True}
