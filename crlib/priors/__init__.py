"""Priors: rules for a whole model, and the laws for single parameters that they take."""

from crlib.priors._base import Prior
from crlib.priors._conjugate import gamma_dirichlet, independent, matching, vague
from crlib.priors._e_bayes import e_bayes
from crlib.priors._laws import Beta, Gamma, Normal, Uniform
from crlib.priors._objective import jeffreys, reference
from crlib.priors._weak import weak

__all__ = [
    "Beta",
    "Gamma",
    "Normal",
    "Prior",
    "Uniform",
    "e_bayes",
    "gamma_dirichlet",
    "independent",
    "jeffreys",
    "matching",
    "reference",
    "vague",
    "weak",
]
