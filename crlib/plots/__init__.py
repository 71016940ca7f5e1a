"""Pictures of data, fits and posteriors. Each takes an optional ``ax`` and returns the Axes.

This needs the ``display`` extra. ``cr.display.use_style()`` gives them the book's look.
"""

import crlib.display  # noqa: F401  (first, because it explains what to install)

# isort: split
from crlib.plots._agreement import check, qq, replicates
from crlib.plots._curves import hazard, incidence, survival
from crlib.plots._paper import probability
from crlib.plots._parameters import autocorrelation, posterior, profile, trace
from crlib.plots._timeline import timeline

__all__ = [
    "autocorrelation",
    "check",
    "hazard",
    "incidence",
    "posterior",
    "probability",
    "profile",
    "qq",
    "replicates",
    "survival",
    "timeline",
    "trace",
]
