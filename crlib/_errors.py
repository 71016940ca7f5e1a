"""The errors and warnings that crlib raises on purpose."""

import inspect
import warnings
from pathlib import Path


class DataError(ValueError):
    """The records cannot be read as lifetimes.

    The message names the rows.
    """


class EstimationError(ValueError):
    """The number asked for does not exist.

    The message says why, and what to try.
    """


class DataWarning(UserWarning):
    """The records were read, but perhaps not as they were meant.

    The message says how to tell.
    """


class ConvergenceWarning(UserWarning):
    """A sampler's draws are not yet a trustworthy picture of the posterior."""


def doubt(message: str) -> None:
    """Give a `DataWarning` that points at the caller's own line, however deep we are."""
    library, frame, level = Path(__file__).parent, inspect.currentframe(), 1
    while frame is not None and library in Path(frame.f_code.co_filename).parents:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DataWarning, stacklevel=level)
