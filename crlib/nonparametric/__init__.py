"""Curves estimated from the data alone, with no model of the hazard."""

from crlib.nonparametric._copula_graphic import CopulaGraphic, copula_graphic
from crlib.nonparametric._estimators import (
    AalenJohansen,
    KaplanMeier,
    NelsonAalen,
    aalen_johansen,
    kaplan_meier,
    nelson_aalen,
)
from crlib.nonparametric._turnbull import Turnbull, turnbull

__all__ = [
    "AalenJohansen",
    "CopulaGraphic",
    "KaplanMeier",
    "NelsonAalen",
    "Turnbull",
    "aalen_johansen",
    "copula_graphic",
    "kaplan_meier",
    "nelson_aalen",
    "turnbull",
]
