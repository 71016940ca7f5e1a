"""The one likelihood: the probability, or density, of what was seen of each unit.

    Working at t                        S(t)
    Failed at t from cause k            h_k(t) S(t)
    Failed in (a, t] from cause k       F_k(t) − F_k(a)
    Cause masked                        the same, summed over the causes

Each is divided by S(entry), or by S(entry) − S(u) if the unit was seen only because it failed by
age u. The log-likelihood is the sum of the logs, each counted once for every unit in its record.

Every shortcut elsewhere in the library is tested against this file.
"""

from __future__ import annotations

from crlib._typing import Array
from crlib.models._alike import Alike
from crlib.models._point import Point


def log_terms(unit: Point, records: Alike) -> Array:
    """Return the log of each record's term. ``unit`` has that record's covariates and load.

    A ``cause`` of None sums over the causes, and ``since=entry`` divides by S(entry).
    """
    t, k, a, entry = records.time, records.cause, records.after, records.entry
    if not records.failed:
        term = unit.log_survival(t, since=entry)
    elif a is None:
        term = unit.log_hazard(t, k) + unit.log_survival(t, since=entry)
    else:  # it reached age a, and then failed by t
        term = unit.log_survival(a, since=entry) + unit.log_incidence(t, k, since=a)
    if records.cutoff is not None:
        term = term - unit.log_incidence(records.cutoff, None, since=entry)
    return term
