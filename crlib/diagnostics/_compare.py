"""Compare fits of different models to the same data."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import scipy

from crlib import _checks
from crlib._errors import EstimationError
from crlib._logspace import quiet
from crlib._tables import to_html
from crlib._typing import Array, Seed
from crlib.baselines import Exponential, Gompertz, Weibull
from crlib.baselines._family import Family
from crlib.data import LifeData
from crlib.data._lifedata import as_lifedata, contents
from crlib.data._records import Records
from crlib.diagnostics._repeats import gathered, loss_note, need_fit, p_value, repeats
from crlib.inference.likelihood._fit import Fit, maximum_of
from crlib.inference.likelihood._mle import solve
from crlib.models._block_likelihood import likelihood_of
from crlib.models._distribution import point_of
from crlib.models._layout import Block, Layout
from crlib.models._replay import plan_of

if TYPE_CHECKING:
    import pandas as pd

#: The shape at which each family has a constant hazard.
_CONSTANT_AT = {Exponential: None, Weibull: 1.0, Gompertz: 0.0}


def _acting(fit: Fit) -> dict[str, Block]:
    """Return the block of each cause whose estimated rate is above 0."""
    blocks, rates = point_of(fit).layout.blocks, point_of(fit).log_rates
    return {fit.causes[k]: block for block in blocks for k in block.members if rates[k] > -np.inf}


def _size(fit: Fit) -> int:
    acting = _acting(fit)
    shapes = {block.shape_name for block in acting.values() if block.family.free_shape}
    layout = point_of(fit).layout
    effects = sum(fit.causes[effect.cause] in acting for effect in layout.effects)
    return len(acting) + len(shapes) + effects + len(layout.load_names)


def _lifetimes(fit: Fit) -> pd.DataFrame:
    return as_lifedata(replace(contents(fit.data), covariates=None)).to_frame()


def _need_same_data(fits: list[Fit]) -> None:
    for fit in fits:
        need_fit(fit)
    first = _lifetimes(fits[0])
    if not all(fit.data is fits[0].data or _lifetimes(fit).equals(first) for fit in fits):
        raise EstimationError(
            "Likelihoods can be compared only on the same data: the same records in the same "
            "order, in the same unit of time, and with the causes read in the same way."
        )


def compare(*fits: Fit | Iterable[Fit] | Mapping[str, Fit]) -> pd.DataFrame:
    r"""Rank fits of the same data by Akaike's information criterion.

    For a fit with :math:`p` parameters and maximised log-likelihood :math:`\ell(\hat\theta)`,

    .. math::

        \text{AIC} = 2p - 2\ell(\hat\theta).

    Parameters
    ----------
    *fits : Fit
        Several fits, a list of them, or a mapping from names to fits.

    Returns
    -------
    DataFrame
        Best first, with ``parameters``, ``loglik``, ``aic``, ``delta`` (:math:`\Delta`, the AIC
        above the best) and ``weight`` (proportional to :math:`e^{-\Delta/2}`). A cause with no
        failures adds no parameters, and nor does a removal probability. The best of several
        models may still fit badly.

    Examples
    --------
    >>> import crlib as cr
    >>> data = cr.datasets.transformers()
    >>> fits = [cr.MarshallOlkin(b).fit(data) for b in (cr.Exponential(), cr.Weibull())]
    >>> cr.diagnostics.compare(fits)["delta"].round(1).to_dict()
    {'MarshallOlkin(Weibull())': 0.0, 'MarshallOlkin(Exponential())': 44.2}
    """
    import pandas as pd

    named: list[tuple[str | None, Fit]] = []
    for given in fits:
        if isinstance(given, Mapping):
            named += given.items()
        else:
            named += [(None, fit) for fit in (given if isinstance(given, Iterable) else [given])]
    if not named:
        raise ValueError("Give some fits to compare.")
    _need_same_data([fit for _, fit in named])
    table = pd.DataFrame(
        [{"parameters": _size(fit), "loglik": fit.loglik} for _, fit in named],
        index=[repr(fit.model) if name is None else name for name, fit in named],
    )
    table["aic"] = 2 * table["parameters"] - 2 * table["loglik"]
    table["delta"] = table["aic"] - table["aic"].min()
    table["weight"] = scipy.special.softmax(-table["delta"].to_numpy() / 2)
    return table.sort_values("aic", kind="stable")


@dataclass(frozen=True)
class LikelihoodRatio:
    """The result of `likelihood_ratio`.

    Attributes
    ----------
    statistic : float
        Twice the gain in log-likelihood.
    df : int
        The number of parameters that the fuller model adds.
    p_value : float
        From the chi-squared distribution, which holds in large samples.
    bootstrap_p_value : float or None
        From samples simulated under the simpler model, if any were asked for.
    notes : tuple of str
    """

    statistic: float
    df: int
    p_value: float
    bootstrap_p_value: float | None = None
    notes: tuple[str, ...] = ()

    def _repr_html_(self) -> str:
        row = {"statistic": self.statistic, "df": self.df, "chi-squared p": self.p_value}
        if self.bootstrap_p_value is not None:
            row["bootstrap p"] = self.bootstrap_p_value
        return to_html([row], "Likelihood-ratio test", self.notes)


def _constant(family: Family) -> bool:
    baseline = family.baseline
    return not family.free_shape and _CONSTANT_AT.get(type(baseline), np.nan) == baseline.shape


def _within(simple: Family, full: Family) -> bool:
    same_kind = type(simple.baseline) is type(full.baseline)
    if same_kind and (full.free_shape or simple.baseline.shape == full.baseline.shape):
        return True
    return _constant(simple) and (
        _constant(full) or (full.free_shape and type(full.baseline) in _CONSTANT_AT)
    )


def _terms_within(simple: Fit, full: Fit, cause: str) -> bool:
    """Whether a cause's terms in one model are combinations of those in the other."""
    small, large = (maximum_of(fit).likelihood for fit in (simple, full))
    j, k = simple.causes.index(cause), full.causes.index(cause)
    if not (ours := small.layout.terms(j)):
        return True
    if not (theirs := large.layout.terms(k)):
        return False
    assert small.layout.design
    assert large.layout.design
    family = small.layout.family(j)
    either_way = family.proportional and family.rate_sets_pace
    x, y = (
        (large.terms[k] - theirs.centre) / theirs.spread,
        (small.terms[j] - ours.centre) / ours.spread,
    )
    spanned = np.abs(x @ np.linalg.lstsq(x, y)[0] - y).max() < 1e-6
    return bool(
        spanned and (either_way or small.layout.design.on_time == large.layout.design.on_time)
    )


def _loads_within(small: Layout, large: Layout) -> bool:
    """Whether one model's load factors are a special case of another's."""
    if small.power_trend and large.stages and not small.family(0).proportional:
        raise EstimationError(
            "The power trend has a factor in the first stage, where the free one is 1, and the "
            f"rate of {small.blocks[0].baseline!r} cannot make up for that. So the trend is not a "
            "special case of free factors. Use compare() instead."
        )
    return (small.load_sharing, small.stages) <= (large.load_sharing, large.stages)


def _nested(simple: Fit, full: Fit) -> bool:
    """Whether fixing or equating parameters of one model gives the other."""
    small, large = _acting(simple), _acting(full)
    if small.keys() != large.keys() or not _loads_within(
        point_of(simple).layout, point_of(full).layout
    ):
        return False
    shapes: dict[Block, set[object]] = {}
    for cause, block in small.items():
        if not (_within(block.family, large[cause].family) and _terms_within(simple, full, cause)):
            return False
        fixed = "constant" if _constant(block.family) else block.baseline.shape
        shapes.setdefault(large[cause], set()).add(block if block.family.free_shape else fixed)
    return all(len(each) == 1 for each in shapes.values())  # a common shape cannot take two values


@quiet
def likelihood_ratio(
    simple: Fit, full: Fit, size: int | None = None, *, rng: Seed = None
) -> LikelihoodRatio:
    r"""Test a model against a fuller one, of which it is a special case.

    The statistic is twice the gain in the maximised log-likelihood,

    .. math::

        2\,(\ell_\text{full} - \ell_\text{simple}).

    If ``simple`` is right, then in large samples this is :math:`\chi^2`, with a degree of freedom
    for each parameter that ``full`` adds.

    The exponential is within the Weibull and the Gompertz, a fixed shape within a free one, and a
    common shape within separate ones. Any model without load sharing is within `LoadSharing` of the
    same baseline, so that pair tests whether ``load_factor`` is 1. A formula is within any
    that has its terms. So to compare groups, test a model with no formula against one with
    ``formula="group"``.

    The power trend is within ``factors="free"`` if the rate multiplies the hazard, as it does in
    the exponential, Weibull and Gompertz. That pair tests the trend. With only a few systems its
    :math:`\chi^2` p-value is too small, so give ``size``.

    Parameters
    ----------
    simple, full : Fit
    size : int, optional
        Also find a p-value from this many samples simulated under ``simple``. Do so if there are
        few failures.
    rng : int or numpy.random.Generator, optional

    Raises
    ------
    EstimationError
        If the models are not nested, or the data differ. `compare` needs no nesting.

    Examples
    --------
    >>> import crlib as cr
    >>> data = cr.datasets.carts_sequential()
    >>> apart = cr.IndependentRisks(cr.Gompertz()).fit(data)
    >>> shared = cr.LoadSharing(cr.Gompertz()).fit(data)
    >>> test = cr.diagnostics.likelihood_ratio(apart, shared)
    >>> round(test.statistic, 3), test.df, round(test.p_value, 2)
    (0.595, 1, 0.44)
    """
    _need_same_data([simple, full])
    df = _size(full) - _size(simple)
    if df < 1 or not _nested(simple, full):
        reversed_order = df < 0 and _nested(full, simple)
        raise EstimationError(
            f"{simple.model!r} is not a special case of {full.model!r} with fewer parameters. "
            + ("Give the simpler fit first." if reversed_order else "Use compare() instead.")
        )
    statistic = max(2 * (full.loglik - simple.loglik), 0.0)
    result = LikelihoodRatio(statistic, df, float(scipy.special.chdtrc(df, statistic)))
    if size is None:
        return result
    size, small, large = _checks.whole(size, "size", least=19), point_of(simple), point_of(full)
    units = contents(full.data).covariates  # the repeats carry them, whichever model reads them
    data = as_lifedata(replace(contents(simple.data), covariates=_both(simple.data, units)))
    gains = (
        _maximum(large.layout, large.layout.recoded(samples, simple.causes))
        - _maximum(small.layout, samples)
        for _, samples in repeats(small, data, size, rng, None, plan_of(data, large.layout.stages))
    )
    simulated = 2 * gathered(gains, size)
    return replace(
        result, bootstrap_p_value=p_value(statistic, simulated), notes=tuple(loss_note(simulated))
    )


def _both(data: LifeData, more: pd.DataFrame | None) -> pd.DataFrame | None:
    own = contents(data).covariates
    if own is None or more is None:
        return more if own is None else own
    return more.assign(**{str(name): own[name].array for name in own if name not in more})


def _maximum(layout: Layout, samples: Records) -> Array:
    if layout.load_sharing and samples.system is None:  # a progressive test is of one system
        samples = replace(samples, system=np.zeros(samples.time.shape[1], int))
    likelihood = likelihood_of(layout, samples)
    solution = solve(likelihood)
    return np.where(solution.exists, likelihood(solution.point), np.nan)
