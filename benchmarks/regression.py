"""A simulated regression, and crlib's work on it from a table to standard errors."""

import numpy as np
import pandas as pd

import crlib as cr
from crlib._typing import Array


def regression_table(size: int, terms: int) -> pd.DataFrame:
    """Return Weibull lifetimes, about a third of them censored, and their covariates."""
    rng = np.random.default_rng(0)
    x = rng.standard_normal((size, terms))
    life = 100 * rng.weibull(1.5, size) * np.exp(x @ np.linspace(-0.3, 0.3, terms))
    end = rng.uniform(0, 300, size)
    columns = {f"x{j}": column for j, column in enumerate(x.T)}
    return pd.DataFrame({"time": np.minimum(life, end), "failed": life < end, **columns})


def prepared(table: pd.DataFrame) -> tuple[cr.IndependentRisks, cr.LifeData]:
    """Return the model and the data."""
    units = table.iloc[:, 2:]
    data = cr.LifeData(table["time"], table["failed"].astype(int), censored=0, covariates=units)
    return cr.IndependentRisks(cr.Weibull(), " + ".join(units.columns), "time"), data


def regress(table: pd.DataFrame) -> Array:
    """Return each effect and its standard error."""
    model, data = prepared(table)
    fit = model.fit(data)
    names = [name for name in fit.params if name.startswith("effect")]
    return np.array([(fit.params[name], fit.standard_error(name)) for name in names])
