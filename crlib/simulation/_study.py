"""Run a simulation study, and report it."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from crlib import _checks
from crlib._errors import DataWarning
from crlib._progress import Progress
from crlib._tables import to_html
from crlib._typing import Array, Seed
from crlib.data import LifeData
from crlib.models._distribution import Distribution, Wanted, point_of, unit_of, units_of
from crlib.models._estimands import LOGIT
from crlib.models._plans import BinomialRemovals, Plan, Procedure, as_plan
from crlib.models._quantities import Quantity
from crlib.models._simulate import AMONG
from crlib.simulation import _tally
from crlib.simulation._engine import Design, pieces
from crlib.simulation._estimator import Estimator, Own, Runs, quantity_label
from crlib.simulation._missing import Missing
from crlib.simulation._mle import MLE

if TYPE_CHECKING:
    import pandas as pd

_MOST_KEPT = 100_000


class Study:
    """How some estimators did over many simulated tests, as `study` returns it."""

    def __init__(
        self, design: Design, truth: Array, totals: Array, kept: Array, notes: tuple[str, ...]
    ) -> None:
        self._design, self._truth, self._totals, self._kept = design, truth, totals, kept
        self._notes = notes
        self._latest: dict[int, Runs] = {}  # a loop over `data` draws each piece once

    def _labels(self) -> list[tuple[str, str]]:
        return list(
            itertools.product(self._design.estimators, map(quantity_label, self._design.quantities))
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """Why runs lack an estimate or an interval: each reason, its count and its first run.

        A run counts once for each estimator. `data` returns its sample.
        """
        return self._notes

    def summary(self) -> pd.DataFrame:
        r"""Return a row for each estimator and quantity, indexed by their names.

        If :math:`N` runs give finite estimates :math:`\hat\psi_i` of a quantity whose true value is
        :math:`\psi`,

        .. math::

            \begin{aligned}
            \text{bias} &= \frac1N \sum_i (\hat\psi_i - \psi), \\
            \text{mse} &= \frac1N \sum_i (\hat\psi_i - \psi)^2.
            \end{aligned}

        Returns
        -------
        DataFrame
            ``truth`` and ``runs``; then ``bias``, ``relative_bias``, ``mae`` (mean absolute
            error), ``mse``, ``rmse`` and ``relative_rmse``, over the runs with a finite estimate;
            and ``coverage`` and average ``length``, over those with an interval. ``missing`` and
            ``missing_intervals`` count the other runs, and `notes` says why they are missing. Each
            measure has its Monte Carlo standard error beside it, as in ``bias_se``. Relative
            measures are divided by the size of the truth. What does not exist is NaN.
        """
        import pandas as pd

        runs = self._design.runs
        columns = {"truth": self._truth, "runs": runs}
        columns |= _tally.measures(self._totals, self._truth, runs)
        shape = self._totals.shape[1:]
        return pd.DataFrame(
            {name: np.broadcast_to(values, shape).ravel() for name, values in columns.items()},  # type: ignore[call-overload]
            index=pd.MultiIndex.from_tuples(self._labels(), names=["estimator", "quantity"]),
        )

    def values(self, estimator: str, quantity: Wanted) -> pd.DataFrame:
        """Return the ``estimate``, ``low`` and ``high`` of each run, with NaN where there is none.

        Every estimator sees the same samples, so rows can be compared in pairs. To bound memory,
        only the first 100,000 runs are kept.
        """
        import pandas as pd

        labels = self._labels()
        if (estimator, quantity_label(quantity)) not in labels:
            raise ValueError(f"This study has no {(estimator, quantity)}. It has {labels}.")
        rows = self._kept.reshape(len(labels), 3, -1)[
            labels.index((estimator, quantity_label(quantity)))
        ]
        return pd.DataFrame(rows.T, columns=["estimate", "low", "high"]).rename_axis("run")

    def data(self, run: int) -> LifeData:
        """Return the sample of one run, counting from 0, to see why it was odd."""
        run, design = _checks.whole(run, "run", least=0), self._design
        if run >= design.runs:
            raise ValueError(f"The runs are numbered from 0 to {design.runs - 1}, not {run}.")
        piece, place = divmod(run, design.step)
        runs = self._latest.get(piece) or design.samples(piece * design.step)
        self._latest = {piece: runs}
        return runs.data(place)

    def _title(self) -> str:
        design = self._design
        return f"Study of {design.runs:,} runs of {design.truth.model!r} under {design.plan!r}"

    def __repr__(self) -> str:
        return f"<{self._title()}>"

    def _repr_html_(self) -> str:
        def cell(row: Mapping[Any, Any], name: str) -> object:
            value, se = row[name], row[f"{name}_se"]
            return f"{value:.3g} ± {se:.1g}" if np.isfinite(se) else value

        rows = [
            {name: row[name] for name in ("estimator", "quantity", "truth")}
            | {name: cell(row, name) for name in ("bias", "rmse", "coverage", "length")}
            | {"no estimate": row["missing"], "no interval": row["missing_intervals"]}
            for row in self.summary().reset_index().to_dict("records")
        ]
        level = f"Intervals are at {100 * self._design.level:g}%."
        note = f"{level} After ± is the Monte Carlo standard error. summary() has more measures."
        return to_html(rows, self._title(), [note, *self.notes])


def study(
    truth: Distribution,
    plan: Plan | int,
    estimators: Mapping[str, Estimator | Callable[[LifeData], Any]] | None = None,
    runs: int = 1000,
    *,
    quantities: Sequence[Wanted] | None = None,
    level: float = 0.95,
    masking: float = 0.0,
    heterogeneity: float = 0.0,
    among: str = "systems",
    rng: Seed = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> Study:
    """Simulate a test many times, and measure how well each estimator recovers the truth.

    Parameters
    ----------
    truth : Distribution
        From ``model.at(...)``, or a fit. With a formula, each run tests the units that it was made
        with, and ``truth.given(...)`` names the unit that the quantities describe.
    plan : int, or one of `crlib.plans`
    estimators : mapping, optional
        By name, each of `crlib.estimators` or a function of your own. The default is the MLE.
        A function takes a `LifeData` and returns a mapping from each quantity to a number or to
        (estimate, low, high); for one quantity, the mapping can be left out. Where there is no
        estimate, it returns NaN or raises `EstimationError`, whose message goes in `Study.notes`.
    runs : int
    quantities : list of str or quantity, optional
        What to estimate. The default is every shape, rate, effect, load factor and removal
        probability.
    level : float
        The level of the intervals.
    masking, heterogeneity : float
        As for `Distribution.simulate`. Errors are measured from ``truth`` even so.
    among : {"systems", "components"}
        Who draws parameters of their own under ``heterogeneity``, as for `Distribution.simulate`.
    rng : int or numpy.random.Generator, optional
        The samples depend on this, and not on the estimators or the number of workers.
    executor : concurrent.futures.Executor, optional
        Share the runs among workers: a ``ProcessPoolExecutor``, or Dask's
        ``client.get_executor()``. Functions of your own must then be picklable.
    progress : bool
        Show a progress bar, once the study has taken two seconds.

    Examples
    --------
    >>> import crlib as cr
    >>> truth = cr.IndependentRisks(cr.Exponential()).at(rate={"wear": 2.0})
    >>> rules = {"MLE": cr.estimators.MLE(), "mine": lambda data: 9 / data.time.sum()}
    >>> cr.study(truth, 10, rules, 4000, rng=0).summary()["bias"].abs().round(1).tolist()
    [0.2, 0.0]
    """
    if not isinstance(truth, Distribution):
        raise TypeError(f"truth must come from model.at(...) or model.fit(...), not be {truth!r}.")
    plan = as_plan(plan)
    truth = _under(truth, plan)
    if isinstance(quantities, str | Quantity) or callable(quantities):
        quantities = [quantities]
    if quantities is None:
        free = [*point_of(truth).layout.free_names, "removal_probability"]
        quantities = [name for name in free if name in truth.params]
    quantities = list(dict.fromkeys(quantities))
    if not quantities:
        raise ValueError("Name at least one quantity to estimate.")
    if len(set(map(quantity_label, quantities))) < len(quantities):
        raise ValueError("A study labels a function by its name, so give each a different one.")
    values = np.array([truth.value(quantity) for quantity in quantities])
    design = Design(
        truth,
        plan,
        _named({"MLE": MLE()} if estimators is None else estimators),
        quantities,
        _checks.whole(runs, "runs"),
        _checks.probability(level, "level"),
        _checks.probability(masking, "masking", ends=True),
        _checks.positive(heterogeneity, "heterogeneity", zero=True),
        _checks.choice(among, "among", AMONG),
        int(np.random.default_rng(rng).integers(2**63)),
        _units(truth, plan),
    )
    totals, kept, done = np.zeros(()), [], 0
    missing = Missing(design.estimators)
    with (
        Progress("Study", design.runs, "run", shown=progress) as bar,
        warnings.catch_warnings(action="ignore", category=DataWarning),  # the records are simulated
    ):
        for results, reasons in pieces(design, executor):
            for reason in reasons:
                missing.add(*reason)
            totals = totals + _tally.sums(results, values)
            if done < _MOST_KEPT:
                kept.append(results[..., : _MOST_KEPT - done])
            done += results.shape[-1]
            bar.advance(results.shape[-1])
    return Study(design, values, totals, np.concatenate(kept, axis=-1), missing.notes(design.runs))


def _units(truth: Distribution, plan: Plan) -> pd.DataFrame | None:
    """Return the units that the truth was made with if the plan has as many, or else its one."""
    design = point_of(truth).layout.design
    whole = None if design is None else design.units
    return (
        whole
        if whole is not None and len(whole) in (Procedure(plan).width, getattr(plan, "systems", 0))
        else units_of(truth)
    )


def _under(truth: Distribution, plan: Plan) -> Distribution:
    """Return the truth with the plan's removal probability, and without a fit's data."""
    chance = isinstance(plan, BinomialRemovals) and 1 < plan.failures < plan.units
    with np.errstate(divide="ignore"):
        logit = np.asarray(LOGIT.of(getattr(plan, "probability", 0.5))) if chance else None
    return Distribution(truth.model, replace(point_of(truth), removal_logit=logit), unit_of(truth))


def _named(estimators: object) -> dict[str, Estimator]:
    if not isinstance(estimators, Mapping) or not estimators:
        raise TypeError('Name each estimator, as in {"MLE": cr.estimators.MLE()}.')
    for name, rule in estimators.items():
        if isinstance(rule, type) or not (isinstance(rule, Estimator) or callable(rule)):
            raise TypeError(
                f"{name!r} must be like cr.estimators.MLE(), with brackets, or a function of the "
                f"data, not {rule!r}."
            )
    return {name: r if isinstance(r, Estimator) else Own(r) for name, r in estimators.items()}
