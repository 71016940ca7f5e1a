"""Test plans, under which any model can simulate data.

Examples
--------
>>> import crlib as cr
>>> truth = cr.IndependentRisks(cr.Lindley()).at(rate={"seal": 1.0, "shaft": 1.0})
>>> truth.simulate(cr.plans.BinomialRemovals(30, 20, 0.3), rng=0).counts["censored"]
10
"""

from crlib.models._plans import (
    BinomialRemovals,
    Complete,
    FailureCensored,
    Inspected,
    Progressive,
    Sequential,
    TimeCensored,
    Truncated,
)

__all__ = [
    "BinomialRemovals",
    "Complete",
    "FailureCensored",
    "Inspected",
    "Progressive",
    "Sequential",
    "TimeCensored",
    "Truncated",
]
