"""Competing risks and Bayesian reliability, on one likelihood."""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from crlib import diagnostics, estimators, plans, priors
from crlib._errors import ConvergenceWarning, DataError, DataWarning, EstimationError
from crlib.baselines import (
    Baseline,
    Exponential,
    Gompertz,
    Lindley,
    LogLogistic,
    Lognormal,
    Weibull,
)
from crlib.data import LifeData
from crlib.inference._models import IndependentRisks, LoadSharing, MarshallOlkin
from crlib.inference._posterior import Posterior
from crlib.inference.bayes._losses import Entropy, Linex
from crlib.inference.likelihood._bootstrap import Bootstrap
from crlib.inference.likelihood._fit import Fit
from crlib.inference.samplers._draws import Draws
from crlib.models._distribution import Distribution
from crlib.models._forecast import Forecast
from crlib.models._quantities import (
    Hazard,
    Incidence,
    Life,
    MeanLife,
    Scale,
    Survival,
    SystemSurvival,
)
from crlib.nonparametric import (
    AalenJohansen,
    CopulaGraphic,
    KaplanMeier,
    NelsonAalen,
    Turnbull,
    aalen_johansen,
    copula_graphic,
    kaplan_meier,
    nelson_aalen,
    turnbull,
)
from crlib.reading import read, read_columns
from crlib.simulation._study import Study, study

if TYPE_CHECKING:
    from crlib import datasets as datasets
    from crlib import display as display
    from crlib import plots as plots
    from crlib import symbolic as symbolic

__all__ = [
    "AalenJohansen",
    "Baseline",
    "Bootstrap",
    "ConvergenceWarning",
    "CopulaGraphic",
    "DataError",
    "DataWarning",
    "Distribution",
    "Draws",
    "Entropy",
    "EstimationError",
    "Exponential",
    "Fit",
    "Forecast",
    "Gompertz",
    "Hazard",
    "Incidence",
    "IndependentRisks",
    "KaplanMeier",
    "Life",
    "LifeData",
    "Lindley",
    "Linex",
    "LoadSharing",
    "LogLogistic",
    "Lognormal",
    "MarshallOlkin",
    "MeanLife",
    "NelsonAalen",
    "Posterior",
    "Scale",
    "Study",
    "Survival",
    "SystemSurvival",
    "Turnbull",
    "Weibull",
    "aalen_johansen",
    "copula_graphic",
    "diagnostics",
    "estimators",
    "kaplan_meier",
    "nelson_aalen",
    "plans",
    "priors",
    "read",
    "read_columns",
    "study",
    "turnbull",
]

# These load on first use, so that the core needs neither SymPy nor Matplotlib.
_LAZY = ("datasets", "display", "plots", "symbolic")


def __getattr__(name: str) -> ModuleType:
    if name in _LAZY:
        return importlib.import_module(f"crlib.{name}")
    raise AttributeError(f"module 'crlib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_LAZY])
