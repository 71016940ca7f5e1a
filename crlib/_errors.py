"""The errors and warnings that crlib raises on purpose."""

import inspect
import os
import warnings
from pathlib import Path
from types import FrameType

_LIBRARY = f"{Path(__file__).parent}{os.sep}"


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


def callers_frame() -> tuple[FrameType | None, int]:
    """Return the frame of the code that called the library, and how many levels up it is."""
    frame, level = inspect.currentframe(), 0
    while frame is not None and frame.f_code.co_filename.startswith(_LIBRARY):
        frame, level = frame.f_back, level + 1
    return frame, level


def warn(message: str, category: type[Warning] = RuntimeWarning) -> None:
    """Give a warning that points at the caller's own line, however deep we are."""
    warnings.warn(message, category, stacklevel=callers_frame()[1])


def doubt(message: str) -> None:
    """Give a `DataWarning`."""
    warn(message, DataWarning)
