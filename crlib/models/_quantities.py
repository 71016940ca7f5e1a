"""Things to estimate: the parameters, and what a model says about survival."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from crlib import _checks
from crlib._errors import EstimationError
from crlib._logspace import log_expit, log_failure, log_sum
from crlib._typing import Array, Number
from crlib.models._point import Point
from crlib.models._system import survival_logit


@dataclass(frozen=True)
class Link:
    """A scale on which a quantity can take any real value y."""

    value: Callable[[Number], Array]
    log_size: Callable[[Number], Array]
    log_slope: Callable[[Number], Array]
    of: Callable[[Number], Array]


IDENTITY = Link(np.asarray, lambda y: np.log(np.abs(y)), np.zeros_like, np.asarray)
LOG = Link(np.exp, np.asarray, np.asarray, lambda q: np.log(np.maximum(q, 0)))
LOGIT = Link(
    lambda y: np.exp(log_expit(y)),
    log_expit,
    lambda y: log_expit(y) + log_expit(-y),
    lambda q: np.log(np.maximum(q, 0)) - np.log1p(-np.minimum(q, 1)),
)


class Quantity(ABC):
    """A single number that depends on the parameters."""

    @property
    def _link(self) -> Link:
        return LOGIT

    @abstractmethod
    def _linked(self, point: Point) -> Array:
        """Return the quantity on the scale of its link."""

    def _value(self, point: Point) -> Array:
        return self._link.value(self._linked(point))

    def _trusted(self, point: Point) -> Array:
        """Return `_linked`, but NaN where it is infinite only because a search gave up."""
        return self._linked(point)


def _age(t: object) -> None:
    if np.ndim(t) or isinstance(t, str):  # type: ignore[arg-type]
        raise ValueError(f"A quantity is one number, so give one age, not {t!r}.")
    _checks.ages(t)  # type: ignore[arg-type]


@dataclass(frozen=True)
class Survival(Quantity):
    """The probability of no failure by age ``t``.

    With :math:`T` the age at the first failure, and :math:`H` the cumulative hazard of all causes
    together,

    .. math::

        S(t) = P(T > t) = e^{-H(t)}.

    Under load sharing this is the baseline survival, of one component with no load factor.

    Examples
    --------
    >>> import crlib as cr
    >>> fit = cr.MarshallOlkin(cr.Weibull()).fit(cr.datasets.retinopathy())
    >>> [round(end, 3) for end in fit.interval(cr.Survival(2))]
    [0.177, 0.338]
    """

    t: float

    def __post_init__(self) -> None:
        _age(self.t)

    def _linked(self, point: Point) -> Array:
        log_cumulative = point.log_cumulative(self.t)
        return np.asarray(-np.exp(log_cumulative) - log_failure(log_cumulative))


@dataclass(frozen=True)
class Hazard(Quantity):
    r"""The hazard at age ``t``, of one cause or by default of all together.

    It is :math:`h_k(t)` for ``cause`` :math:`k`, and otherwise :math:`h(t) = \sum_k h_k(t)`.
    """

    t: float
    cause: Any = None

    def __post_init__(self) -> None:
        _age(self.t)

    @property
    def _link(self) -> Link:
        return LOG

    def _linked(self, point: Point) -> Array:
        cause = None if self.cause is None else point.layout.index(self.cause)
        return point.log_hazard(self.t, cause)


@dataclass(frozen=True)
class Incidence(Quantity):
    r"""The probability of having failed from ``cause`` by age ``t``, all causes acting.

    For ``cause`` :math:`k`, with hazard :math:`h_k`,

    .. math::

        F_k(t) = \int_0^t h_k(u)\,S(u)\,du.
    """

    t: float
    cause: Any

    def __post_init__(self) -> None:
        _age(self.t)

    def _linked(self, point: Point) -> Array:
        if len(point.layout.causes) == 1:
            point.layout.index(self.cause)
            return -Survival(self.t)._linked(point)
        log_p = np.minimum(point.log_incidence(self.t, point.layout.index(self.cause)), 0)
        return np.asarray(log_p - np.log(-np.expm1(log_p)))


@dataclass(frozen=True)
class Life(Quantity):
    """The age by which ``fraction`` of units have failed: ``Life(0.10)`` is the B10 life.

    For ``fraction`` :math:`p`, it is the age :math:`t` at which

    .. math::

        S(t) = 1 - p.

    It is infinite if so many never fail, as can happen under a Gompertz with negative shape.
    """

    fraction: float

    def __post_init__(self) -> None:
        _checks.probability(self.fraction, "fraction")

    @property
    def _link(self) -> Link:
        return LOG

    def _linked(self, point: Point) -> Array:
        return point.log_age(np.log(-np.log1p(-self.fraction)))

    def _trusted(self, point: Point) -> Array:
        y = self._linked(point)
        never = np.exp(point.log_cumulative(np.inf)) < -np.log1p(-self.fraction)
        return np.where(np.isinf(y) & ~(never & (y > 0)), np.nan, y)


@dataclass(frozen=True)
class SystemSurvival(Quantity):
    r"""The probability that a load-sharing system still works at age ``t``.

    The system starts with :math:`n` ``components``, and stops after :math:`m` ``failures``. With
    load factor :math:`\phi` and the baseline's cumulative hazard :math:`H`, the probability is

    .. math::

        P\left(\sum_{j=1}^m \frac{E_j}{(n - j + 1)\,\phi^j} > H(t)\right),

    where the :math:`E_j` are independent exponentials with mean 1.
    """

    t: float
    components: int
    failures: int

    def __post_init__(self) -> None:
        _age(self.t)
        _check_system(self.components, self.failures)

    def _linked(self, point: Point) -> Array:
        return system_logit(point, self.t, self.components, self.failures)


def _check_system(components: int, failures: int) -> tuple[int, int]:
    failures = _checks.whole(failures, "failures")
    return _checks.whole(components, "components", least=failures), failures


def system_logit(point: Point, t: Number, components: int, failures: int) -> Array:
    """Return the log-odds that a load-sharing system still works at ages ``t``."""
    if point.log_load is None:
        raise EstimationError(
            "The survival of a system of components belongs to the LoadSharing model. "
            "For a unit with competing causes of failure, ask for its survival."
        )
    sizes = _check_system(components, failures)
    return survival_logit(point.log_cumulative(t), point.log_load, *sizes)


@dataclass(frozen=True)
class Parameter(Quantity):
    """A parameter by name. ``index`` is its block if it is a shape, and otherwise its cause."""

    name: str
    role: str
    index: int = 0
    signed: bool = False

    @property
    def _link(self) -> Link:
        if self.role in ("share", "removal"):
            return LOGIT
        return IDENTITY if self.signed else LOG

    def _linked(self, point: Point) -> Array:
        match self.role:
            case "shape":  # a cause that never acts has no shape to speak of
                shape = self._link.of(point.shapes[self.index])
                members = point.layout.blocks[self.index].members
                if len(members) > 1:
                    return shape
                return np.where(np.isneginf(point.log_rates[members[0]]), np.nan, shape)
            case "rate":
                return point.log_rates[self.index]
            case "total":
                return point.block_rate(0)
            case "share":
                others = (x for k, x in enumerate(point.log_rates) if k != self.index)
                return np.asarray(point.log_rates[self.index] - log_sum(others))
        return np.asarray(point.log_load if self.role == "load" else point.removal_logit)

    def __repr__(self) -> str:
        return self.name


def parameters(point: Point) -> dict[str, Parameter]:
    """Return every named parameter of a point, the derived ones too."""
    layout = point.layout
    found = [
        Parameter(block.shape_name, "shape", b, block.baseline.shape_domain == "real")
        for b, block in enumerate(layout.blocks)
        if block.baseline._free_shape
    ]
    found += [Parameter(name, "rate", k) for k, name in enumerate(layout.rate_names)]
    if layout.has_shares:
        found.append(Parameter("total_rate", "total"))
        if len(layout.causes) > 1:
            found += [Parameter(f"share[{c}]", "share", k) for k, c in enumerate(layout.causes)]
    if point.log_load is not None:
        found.append(Parameter("load_factor", "load"))
    if point.removal_logit is not None:
        found.append(Parameter("removal_probability", "removal"))
    return {parameter.name: parameter for parameter in found}


def at_values(point: Point, free: Sequence[Parameter], values: Iterable[Array]) -> Point:
    """Return a point with these shapes, rates, load factor or removal probability replaced."""
    rates, shapes = list(point.log_rates), list(point.shapes)
    load, removal = point.log_load, point.removal_logit
    for parameter, value in zip(free, values, strict=True):
        match parameter.role:
            case "shape":
                shapes[parameter.index] = value
            case "rate":
                rates[parameter.index] = np.log(value)
            case "load":
                load = np.log(value)
            case _:
                removal = np.log(value) - np.log1p(-value)
    return Point(point.layout, tuple(rates), tuple(shapes), load, removal)


def resolve(wanted: str | Quantity, point: Point) -> Quantity:
    """Return the quantity that a user asked for."""
    if isinstance(wanted, Quantity):
        return wanted
    known = parameters(point)
    if not isinstance(wanted, str) or wanted not in known:
        raise ValueError(
            f"{wanted!r} is not a parameter that this model estimates. Choose from {list(known)}, "
            "or give a quantity such as cr.Survival(t) or cr.Life(0.10)."
        )
    return known[wanted]
