"""Each paper's design, cell by cell. `crlib.datasets.study` lists the settings that we chose."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import crlib as cr
from crlib._typing import Array
from crlib.estimators import MLE, Bayes
from crlib.models._block_likelihood import BlockLikelihood
from crlib.priors import Beta, Gamma, Uniform, independent, reference
from crlib.simulation._estimator import Estimator, Runs


@dataclass(frozen=True)
class Cell:
    """One setting of a design. ``printed_runs`` is how many runs lie behind the paper's value."""

    setting: Mapping[str, Any]
    truth: cr.Distribution
    plan: Any
    estimators: Mapping[str, Estimator]
    quantities: Sequence[Any]
    measures: Sequence[str]
    runs: int
    printed_runs: int
    heterogeneity: float = 0.0
    among: str = "systems"
    #: The label to store for a quantity that is not a parameter, by its name in a study.
    labels: Mapping[str, str] = field(default_factory=dict)
    #: For an estimator that repeats another by other means, the label of its printed values.
    printed_as: Mapping[str, str] = field(default_factory=dict)


def xu2017() -> Iterator[Cell]:
    """Tables 2 to 4."""
    shares = ("share[1]", "share[2]")
    estimators = {
        "MLE": MLE(information="expected"),
        "ω1": Bayes(reference("shape", ("total_rate", *shares))),
        "ω2": Bayes(reference("shape", "total_rate", *shares)),
        "ω3": Bayes(reference(*shares[::-1], "total_rate", "shape")),
        "ω4": Bayes(reference("total_rate", ("shape", *shares))),
    }
    quantities = ["shape", "total_rate", *shares]
    measures = ["rmse", "size_of_relative_bias", "coverage"]
    for shape, n in itertools.product((0.5, 1.0, 2.0), (15, 30, 50)):
        truth = cr.MarshallOlkin(cr.Weibull()).at(shape=shape, rate={1: 1, 2: 1.5, "both": 0.7})
        yield Cell({"shape": shape, "n": n}, truth, n, estimators, quantities, measures, 1000, 1000)


def wu2022() -> Iterator[Cell]:
    """Tables 2 to 5."""
    truth = cr.MarshallOlkin(cr.Gompertz(shape=3)).at(rate={1: 2, 2: 1, "both": 1})
    priors = {
        "π1": cr.priors.gamma_dirichlet(0.001, 0.001, 0.001),
        "π2": cr.priors.jeffreys(),
        "π3": reference("total_rate", "share[both]", "share[1]"),
        "π4": reference("total_rate", "share[1]", "share[both]"),
    }
    estimators: dict[str, Estimator] = {"MLE": MLE("bootstrap", repeats=500)}
    estimators |= {name: Bayes(prior, interval="hpd") for name, prior in priors.items()}
    quantities = ["rate[both]", "rate[1]", "rate[2]", "total_rate"]
    measures = ["mse", "length", "coverage"]
    for n in (10, 20, 30, 50):
        yield Cell({"n": n}, truth, n, estimators, quantities, measures, 10_000, 10_000)


def zuo2023() -> Iterator[Cell]:
    """Tables 1 to 4."""
    mean_b = {"uniform": 1 / 2, "increasing": 2 / 3, "decreasing": 1 / 3}  # as a fraction of c
    settings = itertools.product([(2, 2.5, 1.5), (3, 2.5, 1)], mean_b, (0.05, 0.1), (20, 35, 50))
    for bounds, hyperprior, truncated, n in settings:
        c = dict(zip(("1", "2", "both"), bounds, strict=True))
        gammas = {cause: Gamma(0.5, mean_b[hyperprior] * bound) for cause, bound in c.items()}
        truth = cr.MarshallOlkin(cr.Exponential()).at(
            rate={k: g.a / g.b for k, g in gammas.items()}
        )
        end = 2 / truth.params["total_rate"]
        entry = np.where(np.arange(n) < math.ceil(truncated * n), end / 2, 0.0)
        yield Cell(
            {
                "c": ", ".join(map(str, bounds)),
                "hyperprior": hyperprior,
                "truncated": truncated,
                "n": n,
            },
            truth,
            cr.plans.Truncated(entry, end),
            {
                "MLE": MLE(),
                "Bayes": Bayes(independent(rate=gammas), interval="hpd"),
                "E-Bayes": Bayes(cr.priors.e_bayes(c, hyperprior), interval="hpd"),
                "matching": Bayes(cr.priors.matching(), interval="hpd"),
            },
            ["rate[1]", "rate[both]"],
            ["mae", "mse", "coverage", "length"],
            10_000,
            10_000,
        )


@dataclass(frozen=True)
class Approximate(Estimator):
    """Lindley's approximation to the Bayes estimates of independent Lindley rates.

    This is ``post.lindley`` for all runs at once: (35) of Nie and Gui, with the derivatives written
    out. Each rate has a Gamma(a, b) prior, and both asymmetric losses have a parameter of 1.
    """

    a: float
    b: float
    loss: str

    def _apply(self, runs: Runs) -> Array:
        result, records = runs.apply(MLE(None)), runs.records
        for code, cause in enumerate(runs.truth.causes):
            row = result[runs.quantities.index(f"rate[{cause}]"), 0]
            rate, failures = row.copy(), records.total(code)
            others, units = records.count - records.tally(code), records.count.sum(axis=1)
            # A unit that outlives this cause to age x adds log(1 + rate·(1 + x)), of this slope.
            slope = 1 / (rate[:, None] + 1 / (1 + records.time))
            second, third = (
                2 * failures / rate**k - units / (1 + rate) ** k + (others * slope**k).sum(axis=1)
                for k in (2, 3)
            )
            variance = 1 / second
            shift = ((self.a - 1) / rate - self.b) * variance + third * variance**2
            row[:] = {
                "squared": rate + shift,
                "entropy": rate / (1 + variance / rate**2 - shift / rate),
                "LINEX": rate - np.log(1 + variance / 2 - shift),
            }[self.loss]
        return result


def nie2019() -> Iterator[Cell]:
    """Tables 1 and 2, and then Table 3."""
    truth = cr.IndependentRisks(cr.Lindley()).at(rate={1: 1, 2: 1})
    sizes = [(30, 20), (30, 25), (50, 30), (50, 40), (60, 40), (60, 50)]
    losses: dict[str, Any] = {"squared": "squared", "entropy": cr.Entropy(1), "LINEX": cr.Linex(1)}

    def exact(priors: Mapping[str, Any], model: Any = None) -> dict[str, Estimator]:
        estimators: dict[str, Estimator] = {"MLE": MLE(None)}
        for (name, prior), (kind, loss) in itertools.product(priors.items(), losses.items()):
            estimators[f"{name}, {kind}"] = Bayes(prior, loss=loss, interval=None, model=model)
        return estimators

    def cells(
        removals: Sequence[float], estimators: Mapping[str, Estimator], wanted: list[str]
    ) -> Iterator[Cell]:
        labels = {name: name.removesuffix(", Lindley") for name in estimators}
        for removal, (n, m) in itertools.product(removals, sizes):
            setting = {"removal": removal, "n": n, "m": m}
            plan = cr.plans.BinomialRemovals(n, m, removal)
            measures = ["mae", "mse"]
            yield Cell(
                setting, truth, plan, estimators, wanted, measures, 2000, 1000, printed_as=labels
            )

    estimators = exact({"informative": independent(rate=Gamma(2, 1)), "vague": cr.priors.vague()})
    for name, (a, b) in {"informative": (2, 1), "vague": (0, 0)}.items():
        estimators |= {f"{name}, {kind}, Lindley": Approximate(a, b, kind) for kind in losses}
    yield from cells((0.3, 0.6, 0.9), estimators, ["rate[1]", "rate[2]"])
    # The posterior of the removal probability ignores the lifetimes, so the quickest model serves.
    priors = {
        f"Beta({c}, {c})": cr.priors.vague(removal_probability=Beta(c, c)) for c in (1, 0.5, 2.5)
    }
    estimators = exact(priors, cr.IndependentRisks(cr.Exponential()))
    yield from cells([0.3], estimators, ["removal_probability"])


@dataclass(frozen=True)
class PlugIn(Estimator):
    """Failures over exposure, with Bayes estimates for the shape and the load factor."""

    bayes: Bayes

    def _apply(self, runs: Runs) -> Array:
        estimates, result = runs.apply(self.bayes)[:, 0], runs.blank()
        shape, load = (estimates[runs.quantities.index(name)] for name in ("shape", "load_factor"))
        likelihood = runs.likelihood(None)
        assert isinstance(likelihood, BlockLikelihood)
        with np.errstate(divide="ignore"):
            exposure = np.exp(likelihood.log_exposure(0, 0.0, shape, np.log(load)))
        result[runs.quantities.index("rate"), 0] = likelihood.block_failures(0) / exposure
        return result


def tsai2021(among: str = "systems") -> Iterator[Cell]:
    """Tables 2 to 7, with a rate and a shape drawn for each system or for each component."""
    truth = cr.LoadSharing(cr.Gompertz()).at(rate=2, shape=3, load_factor=1.002)
    scenarios = {
        "S1": (Gamma(4, 2), Gamma(6, 2)),
        "S2": (Gamma(2, 1), Gamma(3, 1)),
        "S3": (Gamma(0.7, 0.05), Gamma(0.7, 0.05)),
    }
    estimators: dict[str, Estimator] = {}
    for name, (rate, shape) in scenarios.items():
        prior = independent(rate=rate, shape=shape, load_factor=Uniform(0.99, 1.01))
        for loss in ("squared", "absolute"):
            estimators[f"{name}, {loss}"] = bayes = Bayes(prior, loss=loss, interval=None)
            estimators[f"{name}, {loss}, plug-in"] = PlugIn(bayes)
    # The captions name the age where survival is 0.8, but the values are of that where it is 0.2.
    early, late = (cr.Survival(float(truth.life(failed))) for failed in (0.2, 0.8))
    labels = {str(early): "survival", str(late): "survival of 0.2"}
    quantities = ["load_factor", "rate", "shape", early, late]
    measures = ["relative_bias", "relative_rmse"]
    for n, fraction in itertools.product((30, 50, 100), (0.3, 0.5, 0.6, 0.7)):
        setting, plan = {"n": n, "fraction": fraction}, cr.plans.Sequential(n, round(fraction * n))
        yield Cell(
            setting, truth, plan, estimators, quantities, measures, 1000, 1000, 1.0, among, labels
        )


#: Each stored study, by the name of its file: the paper, and after a hyphen any variant.
PAPERS = {f.__name__: list(f()) for f in (wu2022, tsai2021, zuo2023, nie2019, xu2017)}
PAPERS["tsai2021-components"] = list(tsai2021("components"))
