"""Families of hazards, from which the models are built."""

from crlib.baselines._base import Baseline
from crlib.baselines._families import (
    Exponential,
    Gompertz,
    Lindley,
    LogLogistic,
    Lognormal,
    Weibull,
)

__all__ = ["Baseline", "Exponential", "Gompertz", "Lindley", "LogLogistic", "Lognormal", "Weibull"]
