"""Time and memory that a reader would notice."""

import subprocess
import sys
import tracemalloc
from collections.abc import Callable

import crlib as cr
from benchmarks.regression import prepared, regression_table
from benchmarks.timing import Result, best

MODEL = cr.MarshallOlkin(cr.Weibull())
TRUTH = MODEL.at(shape=1, rate={1: 1, 2: 1.5, "both": 0.7})


def _study(runs: int) -> cr.Study:
    return cr.study(TRUTH, 30, runs=runs, rng=0, progress=False)


def slider() -> Result:
    """Compare the MLE with Bayes for the shape, as a chapter's slider does."""
    rules = {"MLE": cr.estimators.MLE(), "Bayes": cr.estimators.Bayes()}
    seconds = best(lambda: cr.study(TRUTH, 30, rules, quantities=["shape"], rng=0).summary())
    return Result("A 1,000-run study, MLE and Bayes", f"{seconds:.2f} s", "0.3 s", seconds <= 0.3)


def importing() -> Result:
    """Start Python and import the library."""
    seconds = best(lambda: subprocess.run([sys.executable, "-c", "import crlib"], check=True))
    return Result("import crlib", f"{seconds:.2f} s", "1 s", seconds <= 1)


def _growth(work: str, small: Callable[[], object], large: Callable[[], object]) -> Result:
    ratio = best(large, 3) / best(small)
    return Result(work, f"{ratio:.1f}× the time", "12×", ratio <= 12)


def more_records() -> Result:
    """Fit a hundred thousand records, and a million."""
    small, large = (TRUTH.simulate(size, rng=0) for size in (100_000, 1_000_000))
    return _growth("Ten times the records", lambda: MODEL.fit(small), lambda: MODEL.fit(large))


def more_runs() -> Result:
    """Run a study ten thousand times, and a hundred thousand."""
    return _growth("Ten times the runs", lambda: _study(10_000), lambda: _study(100_000))


def memory() -> Result:
    """Trace what Python and NumPy allocate during a million runs."""
    tracemalloc.start()
    _study(1_000_000).summary()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Result("Peak memory of a million-run study", f"{peak / 1e6:.0f} MB", "1 GB", peak < 1e9)


def regression_memory() -> Result:
    """Measure a whole process, from its start to the standard errors of a large regression."""
    script = (
        "from benchmarks.regression import *; import resource;"
        "regress(regression_table(100_000, 10));"
        "print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    )
    # A child inherits its parent's peak, so the child that is measured has a small parent.
    parent = (
        f"import subprocess, sys; subprocess.run([sys.executable, '-c', {script!r}], check=True)"
    )
    peak = int(subprocess.check_output([sys.executable, "-c", parent]))
    size = peak / 1e6 * (1 if sys.platform == "darwin" else 1024)
    return Result("Peak memory of that regression", f"{size:.0f} MB", "500 MB", size < 500)


def many_parameters() -> Result:
    """Find a posterior of 15 parameters from 500 records, with an interval for each."""
    model, data = prepared(regression_table(500, 13))

    def work() -> object:
        post = model.posterior(data)
        return [post.interval(name) for name in post.names]

    seconds = best(work, 3)
    return Result("A posterior of 15 parameters", f"{seconds:.2f} s", "1 s", seconds <= 1)
