"""A model whose parameters are known."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from crlib import _checks
from crlib._errors import EstimationError, warn
from crlib._logspace import log_sum, quiet
from crlib._typing import Array, Seed
from crlib.baselines._guard import breakdown, computed
from crlib.data import LifeData
from crlib.data._columns import aligned
from crlib.data._labels import BOTH
from crlib.data._lifedata import contents
from crlib.models._block_likelihood import likelihood_of
from crlib.models._design import as_units
from crlib.models._estimands import LOGIT, Estimand, Parameter, all_nan, as_number, parameters
from crlib.models._forecast import ExpectedFailures, Forecast
from crlib.models._functions import OwnFunction
from crlib.models._names import by_name
from crlib.models._params import Params
from crlib.models._plans import Plan, as_plan
from crlib.models._point import Point
from crlib.models._quantities import Derived, Quantity, Unit, reached, system_logit
from crlib.models._simulate import AMONG, as_data, simulate
from crlib.models._structures import Structure

if TYPE_CHECKING:
    import pandas as pd

#: What a user can ask for: a parameter's name, a quantity, or a function of a `Distribution`.
Wanted: TypeAlias = "str | Quantity | Estimand | Callable[[Distribution], Any]"


class Distribution:
    """A model at given parameters: its curves, and data simulated from it.

    ``model.at(...)`` makes one, and every `Fit` is one. The curves describe the first failure
    of a new unit. Under load sharing they describe the baseline: one component, with no load
    factor. If the model has a formula, they need a unit's covariates: see `given`.

    Examples
    --------
    >>> import crlib as cr
    >>> model = cr.MarshallOlkin(cr.Weibull())
    >>> truth = model.at(shape=2, rate={"left": 0.3, "right": 0.5, "both": 0.2})
    >>> print(truth.survival([0, 1]).round(4), truth.incidence(float("inf"), "both").round(4))
    [1.     0.3679] 0.2
    >>> truth.simulate(50, rng=0).units
    50
    """

    def __init__(self, model: Structure, point: Point, unit: Unit | None = None) -> None:
        self._model, self._point, self._unit = model, point, unit

    @property
    @quiet
    def _own(self) -> Point:
        return self._point if self._unit is None else self._point.given(self._unit.terms)

    def given(self, covariates: Mapping[str, Any] | None = None, /, **named: Any) -> Self:
        """Return the same model and parameters, answering for a unit with these covariates.

        Parameters
        ----------
        covariates : mapping, optional
            A value for each column that the formula reads, such as a row of a table.
        **named
            The same as keywords.

        Examples
        --------
        >>> import crlib as cr
        >>> data = cr.LifeData([40, 60, 10, 15], "arc", covariates={"volts": [5, 5, 10, 10]})
        >>> fit = cr.IndependentRisks(cr.Exponential(), formula="np.log(volts)").fit(data)
        >>> round(fit.given(volts=2.5).value(cr.MeanLife()), 3)
        200.0
        """
        values = {**dict({} if covariates is None else covariates), **named}
        new = copy.copy(self)
        new._unit = Unit.of(self._point.layout, values, self._unit)
        return new

    @property
    def model(self) -> Structure:
        """The model."""
        return self._model

    @property
    def causes(self) -> tuple[str, ...]:
        """Names of the causes."""
        return self._point.layout.causes

    @property
    def params(self) -> Mapping[str, float]:
        """Every parameter by name, except a shape that is held fixed."""
        return self._params

    @cached_property
    def _params(self) -> Params:
        return Params(self._point)

    @cached_property
    def _parameters(self) -> dict[str, Parameter]:
        return parameters(self._point)

    def _index(self, cause: Any) -> int | None:
        return self._point.layout.optional_index(cause)

    def _curve(self, what: str, log_curve: Callable[[Point], Array]) -> Array:
        """Return a curve from its log, unless a user's formula breaks down on it."""
        return np.exp(computed(what, lambda: log_curve(self._own)))

    @quiet
    def value(self, quantity: Wanted) -> float:
        """Return a parameter by name, or a quantity such as ``cr.Life(0.10)``.

        Here and wherever a quantity is asked for, any function will do that takes a
        `Distribution` and returns a number.
        """
        estimand = resolve(quantity, self)
        value: float = as_number(estimand.value(self._point))
        if all_nan(value):
            computed(str(estimand), lambda: estimand.value(self._point))
            reason = "" if callable(quantity) else ", because that cause's rate is 0"
            raise EstimationError(f"{estimand} has no value{reason}.")
        return value

    @quiet
    def hazard(self, t: ArrayLike, cause: Any = None) -> Array:
        """Return the hazard at ages ``t``: of one cause, or by default of all together."""
        ages, k = _checks.ages(t), self._index(cause)
        logs = self._own.log_hazard(ages, k)
        if (lost := np.isnan(logs) & (ages < np.inf)).any():  # a plot can do without those ages
            at = np.where(lost, ages, 0.0)
            if reason := breakdown(lambda: self._own.log_hazard(at, k)):
                warn(f"The hazard is NaN at some ages. {reason}")
        return np.exp(logs)

    @quiet
    def cumulative_hazard(self, t: ArrayLike, cause: Any = None) -> Array:
        """Return the integral of `hazard` from 0 to ``t``."""
        ages, k = _checks.ages(t), self._index(cause)
        return self._curve("The cumulative hazard", lambda own: own.log_cumulative(ages, k))

    @quiet
    def survival(self, t: ArrayLike, since: float = 0.0) -> Array:
        """Return the probability of no failure by ages ``t``, for a unit that reached ``since``."""
        ages = _checks.ages(t)
        return self._curve("Survival", lambda own: own.log_survival(ages, reached(ages, since)))

    @quiet
    def incidence(self, t: ArrayLike, cause: Any) -> Array:
        r"""Return the probability of having failed from ``cause`` by ages ``t``.

        For ``cause`` :math:`k`, with `hazard` :math:`h_k` and the unit's `survival` :math:`S`,

        .. math::

            F_k(t) = \int_0^t h_k(u)\,S(u)\,du.
        """
        ages, k = _checks.ages(t), self._point.layout.index(cause)
        return self._curve("The incidence", lambda own: own.log_incidence(ages, k))

    @quiet
    def life(self, fraction: ArrayLike, cause: Any = None) -> Array:
        """Return the age by which ``fraction`` of units have failed; infinity if they never do.

        With ``cause``, it is the age were that cause to act alone.
        """
        p = np.asarray(fraction, dtype=float)
        if not np.all((p > 0) & (p < 1)):
            raise ValueError("fraction must lie between 0 and 1: the B10 life is life(0.10).")
        clock, k = np.log(-np.log1p(-p)), self._index(cause)
        return self._curve("That life", lambda own: own.log_age(clock, k))

    @quiet
    def system_survival(self, t: ArrayLike, components: int, failures: int) -> Array:
        """Return the probability that a load-sharing system still works at ages ``t``.

        The system starts with ``components`` parts, and stops when ``failures`` have failed.
        """
        logit = partial(system_logit, self._own, _checks.ages(t), components, failures)
        return LOGIT.value(computed("The system's survival", logit))

    @quiet
    def log_likelihood(self, data: LifeData) -> float:
        r"""Return the log-likelihood of the lifetimes in ``data`` at these parameters.

        Record :math:`i` has ``entry`` :math:`e_i`, ``time`` :math:`t_i`, ``count`` :math:`w_i` and,
        if it is a failure, ``cause`` :math:`k_i`:

        .. math::

            \begin{aligned}
            \ell = {} &\sum_{\text{failures}} w_i \log h_{k_i}(t_i) \\
            &- \sum_{\text{records}} w_i\,[H(t_i) - H(e_i)].
            \end{aligned}

        A masked failure has the total hazard :math:`h` in place of :math:`h_{k_i}`. Under load
        sharing, the hazard in both sums includes the load factors. With a formula, each record has
        the hazard of its own covariates.

        A failure that was found at an inspection, ``after`` age :math:`a_i`, contributes
        :math:`[F_{k_i}(t_i) - F_{k_i}(a_i)]/S(e_i)` instead, where :math:`F_k` is the `incidence`.
        A ``cutoff`` :math:`u_i` makes the divisor :math:`S(e_i) - S(u_i)`.
        """
        layout = self._point.layout
        likelihood = likelihood_of(layout, layout.records(contents(data)))
        return float(computed("The log-likelihood", lambda: likelihood(self._point)))

    def forecast(self, duration: float, cause: Any = None, *, data: LifeData) -> Forecast:
        """Forecast the failures among the survivors in ``data``, at exactly these parameters.

        Parameters
        ----------
        duration : float
            How much longer each unit runs.
        cause : label, optional
            Count only this cause's failures. The other causes still act.
        data : LifeData
            Its censored records are the units in service, with their ages and covariates.
        """
        expected = ExpectedFailures(self._point.layout, data, duration, cause)
        return Forecast(expected, self._point, np.ones(1), self._point)

    def simulate(
        self,
        plan: Plan | int,
        *,
        masking: float = 0.0,
        heterogeneity: float = 0.0,
        among: str = "systems",
        covariates: Any = None,
        rng: Seed = None,
    ) -> LifeData:
        """Run a life test.

        Parameters
        ----------
        plan : int, or one of `crlib.plans`
            A number is a complete sample of that size.
        masking : float
            Probability that the cause of a failure is lost.
        heterogeneity : float
            If above 0, the rates and free shapes are drawn from gamma distributions whose means
            are the parameters and whose variances are this many times those means. Tsai, Xin and
            Kao (2021) use 1.
        among : {"systems", "components"}
            Who makes that draw: each system (or else the whole sample), or each component (or
            else each unit), as in that paper's Figure 1. Load factors then multiply each
            survivor's own hazard. The gammas describe new units, so those that enter late are
            sturdier than average, and those with a cutoff frailer.
        covariates : DataFrame, optional
            A row for each unit, or for each system. By default every unit is the one in `given`;
            without that, they are the units that the model was fitted to or made with.
        rng : int or numpy.random.Generator, optional

        Examples
        --------
        If each unit has its own rate, the share that outlive age 4 is 1/5, not :math:`e^{-4}`:

        >>> import crlib as cr
        >>> truth = cr.IndependentRisks(cr.Exponential()).at(rate={"wear": 1})
        >>> data = truth.simulate(100_000, heterogeneity=1, among="components", rng=0)
        >>> print((data.time > 4).mean().round(2))
        0.2
        """
        plan = as_plan(plan)
        records = simulate(
            self._point,
            plan,
            1,
            np.random.default_rng(rng),
            masking=_checks.probability(masking, "masking", ends=True),
            heterogeneity=_checks.positive(heterogeneity, "heterogeneity", zero=True),
            among=_checks.choice(among, "among", AMONG),
            units=units_of(self) if covariates is None else as_units(covariates),
        )
        return as_data(records, 0, self.causes, plan)

    # The rest concerns the latent lifetimes X_k = min(own shock, common shock), of which data
    # show only the least. These follow from the model's assumptions; no data can test them.

    def _parts(self, given: int | None = None) -> int:
        """Return the number of latent lifetimes, and check that as many ages were ``given``."""
        if self._point.layout.load_sharing:
            raise EstimationError(
                "A load-sharing system has no latent lifetime for each cause. "
                "See system_survival and simulate."
            )
        parts = len(self.causes) - (BOTH in self.causes)
        if given not in (None, parts):
            raise ValueError(f"This needs {given} causes, but the model has {self.causes[:parts]}.")
        return parts

    def _common(self, curve: str, t: Array) -> Array:
        """Return the log hazard or log cumulative hazard of the common shock."""
        if BOTH not in self.causes:
            return np.full(t.shape, -np.inf)
        return np.asarray(getattr(self._own, curve)(t, self._index(BOTH)))

    @quiet
    def joint_survival(self, *t: ArrayLike) -> Array:
        r"""Return the probability that every part outlives an age of its own.

        Give one age, or array of ages, for each cause other than ``"both"``, whose subscript is 0.
        For two parts with latent lifetimes :math:`X_1` and :math:`X_2` (Marshall and Olkin 1967),

        .. math::

            \begin{aligned}
            S(t_1, t_2) &= P(X_1 > t_1,\ X_2 > t_2) \\
            &= e^{-H_1(t_1) - H_2(t_2) - H_0(\max(t_1, t_2))}.
            \end{aligned}

        Each further part adds a term, and an age to the maximum.
        """
        self._parts(len(t))
        columns = aligned(**{f"t{k}": each for k, each in enumerate(t, 1)})
        ages = np.broadcast_arrays(*map(_checks.ages, columns))

        def log_survival(own: Point) -> Array:
            parts = [own.log_cumulative(age, k) for k, age in enumerate(ages)]
            common = self._common("log_cumulative", np.max(ages, axis=0))
            return np.asarray(-np.exp(log_sum([*parts, common])))

        return self._curve("The joint survival", log_survival)

    def marginal_survival(self, t: ArrayLike, cause: Any) -> Array:
        """Return the survival of one part, were the others' failures ignored.

        For ``cause`` :math:`k` it is :math:`P(X_k > t) = e^{-H_k(t) - H_0(t)}`.
        """
        k, parts = self._point.layout.index(cause), self._parts()
        if k == parts:
            raise ValueError("'both' is a shock, not a part with a lifetime of its own.")
        return self.joint_survival(*(t if j == k else 0.0 for j in range(parts)))

    @quiet
    def joint_density(self, t1: ArrayLike, t2: ArrayLike) -> Array:
        r"""Return the density of two parts' latent lifetimes, per unit area.

        Where ``t1`` is less than ``t2``, it is this multiple of `joint_survival`:

        .. math::

            h_1(t_1)\,[h_2(t_2) + h_0(t_2)]\,S(t_1, t_2).

        Where it is greater, the parts change places. On the diagonal, which has no area, it is
        given as the mean of the two sides. It integrates to the probability of no tie;
        `singular_density` has the rest.
        """
        a, b = np.broadcast_arrays(*map(_checks.ages, aligned(t1=t1, t2=t2)))
        survival = self.joint_survival(a, b)
        first, second = self.hazard(a, self.causes[0]), self.hazard(b, self.causes[1])
        common = np.exp(self._common("log_hazard", np.maximum(a, b)))
        earlier = np.select([a < b, a > b], [first, second], (first + second) / 2)
        hazards = first * second + np.where(common == 0, 0.0, earlier * common)
        return np.where(survival > 0, hazards * survival, 0.0)[()]

    @quiet
    def singular_density(self, t: ArrayLike) -> Array:
        r"""Return the density per unit time of all parts failing at once.

        It is :math:`h_0(t)\,S(t)`, where :math:`h_0` is the hazard of ``"both"``.
        """
        self._parts()
        survival, common = self.survival(t), self._common("log_hazard", _checks.ages(t))
        return np.where(survival > 0, np.exp(common) * survival, 0.0)[()]

    @quiet
    def sample_lifetimes(self, size: int, *, rng: Seed = None) -> pd.DataFrame:
        """Draw the latent lifetimes of ``size`` units, with a column for each part."""
        import pandas as pd

        parts, shape = self._parts(), (len(self.causes), _checks.whole(size, "size"))
        clocks = np.log(np.random.default_rng(rng).standard_exponential(shape))
        shocks = self._curve(
            "A life",
            lambda own: np.array([own.log_age(x, k) for k, x in enumerate(clocks)]),
        )
        lives = np.minimum(shocks[:parts], shocks[parts:].min(axis=0, initial=np.inf))
        return pd.DataFrame(lives.T, columns=list(self.causes[:parts]))

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.6g}" for name, value in self.params.items())
        return f"<{type(self).__name__} of {self._model!r}{describe_unit(self)}: {values}>"


def point_of(distribution: Distribution) -> Point:
    """Return a distribution's parameters."""
    return distribution._point


def unit_of(distribution: Distribution) -> Unit | None:
    """Return the unit that `Distribution.given` named."""
    return distribution._unit


def describe_unit(distribution: Distribution) -> str:
    """Return the words that say which unit a result is for, if one was named."""
    return "" if distribution._unit is None else f", given {distribution._unit}"


def units_of(distribution: Distribution) -> pd.DataFrame | None:
    """Return the covariates with which a distribution simulates unless it is told otherwise."""
    if distribution._unit is not None:
        return distribution._unit.row
    design = distribution._point.layout.design
    return None if design is None else design.units


def resolve(wanted: Wanted, distribution: Distribution) -> Estimand:
    """Return what a user asked of a distribution, or of an estimate that is centred on it."""
    unit = distribution._unit
    if isinstance(wanted, Estimand):
        return wanted
    if isinstance(wanted, Quantity):
        return Derived(wanted, unit)
    if callable(wanted) and not isinstance(wanted, type):
        return OwnFunction(wanted, unit, partial(Distribution, distribution._model, unit=unit))
    return by_name(wanted, distribution._parameters, distribution._point, unit)
