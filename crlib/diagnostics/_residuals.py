"""What is left of the data once a model is taken out: unit exponentials, if it is right."""

from __future__ import annotations

from typing import Any

import numpy as np

from crlib._errors import EstimationError
from crlib._typing import Array
from crlib.data import LifeData
from crlib.data._contents import Contents
from crlib.data._lifedata import as_lifedata, contents
from crlib.data._records import Records
from crlib.diagnostics._clocks import between_failures, on_clock
from crlib.inference.likelihood._fit import Fit
from crlib.models._distribution import Distribution, point_of


def on_own_clock(fit: Distribution, data: LifeData | None, cause: Any) -> Records:
    """Return the data on the clock of a fit or a distribution."""
    if not isinstance(fit, Distribution):
        raise TypeError(f"Give model.fit(data) or model.at(...), not a {type(fit).__name__}.")
    if data is None:
        if not isinstance(fit, Fit):
            raise TypeError("This model was not fitted to any data, so give data= as well.")
        data = fit.data
    layout = point_of(fit).layout
    clocked = on_clock(point_of(fit), layout.records(contents(data)), layout.optional_index(cause))
    if not clocked.time.size or not np.isfinite(clocked.time).all():
        raise EstimationError(
            "No unit was watched, or the model gives these data no chance at all."
        )
    return clocked


def as_lifetimes(records: Records) -> LifeData:
    """Return a sample on a model's clock as the user sees data."""
    arrays = (records.time, records.entry, records.count, records.code)
    time, entry, count, code = (array[0] for array in arrays)
    after, cutoff = (x if x is None else x[0] for x in (records.after, records.cutoff))
    return as_lifedata(Contents(time, entry, count, code, ("failure",), after, cutoff))


def residuals(fit: Distribution, cause: Any = None, *, data: LifeData | None = None) -> LifeData:
    """Return the Cox–Snell residuals: the hazard that each unit built up under watch.

    With the model's cumulative hazard :math:`H`, a record with ``entry`` :math:`e_i` and ``time``
    :math:`t_i` has the residual

    .. math::

        H(t_i) - H(e_i).

    If the model is right they are a censored sample of unit exponentials, so their Nelson–Aalen
    curve follows the diagonal. Under load sharing the hazard includes the load factors, and with
    a formula each unit's covariates. An inspection's interval and a cutoff are put on the same
    clock, and `crlib.turnbull` then draws the curve.

    Parameters
    ----------
    fit : Fit or Distribution
    cause : label, optional
        Use this cause's hazard alone, and treat other failures as censoring. The hazard is
        scaled by the fraction of failures whose cause is known.
    data : LifeData, optional
        By default, the data that were fitted.

    Examples
    --------
    >>> import crlib as cr
    >>> fit = cr.MarshallOlkin(cr.Weibull()).fit(cr.datasets.retinopathy())
    >>> print(cr.diagnostics.residuals(fit).time.mean().round(6))
    1.0
    """
    return as_lifetimes(on_own_clock(fit, data, cause))


def spacings(fit: Distribution, cause: Any = None, *, data: LifeData | None = None) -> Array:
    r"""Return the transformed spacings: the hazard of all survivors from failure to failure.

    If the model is right they are independent unit exponentials. Under load sharing, with load
    factor :math:`\phi` and the baseline's cumulative hazard :math:`H`, a system of :math:`n`
    components that fail at ages :math:`t_j` has the spacings

    .. math::

        (n - j + 1)\,\phi^j\,[H(t_j) - H(t_{j-1})].

    With free factors, stage :math:`j` has its own in place of :math:`\phi^j`. The spacings come
    system by system, in order, so a trend shows a wrong shape or load factor. Data with no systems
    count as one, in the order of their `residuals`. A wait that ended without a failure is left
    out.

    Parameters
    ----------
    fit, cause, data
        As for `residuals`.

    Examples
    --------
    >>> import crlib as cr
    >>> truth = cr.LoadSharing(cr.Exponential()).at(rate=1, load_factor=2)
    >>> data = cr.LifeData.sequential([1, 1.5], components=3)
    >>> print(cr.diagnostics.spacings(truth, data=data).round(6))
    [6. 4.]
    """
    waits = between_failures(on_own_clock(fit, data, cause))
    return np.repeat(waits.time[0], waits.tally(0)[0].astype(int))
