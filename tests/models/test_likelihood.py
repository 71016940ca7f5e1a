"""The likelihood against SciPy's densities, with counts, late entry, masking and removals."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import crlib as cr
from crlib.models._structures import likelihood_for

RATES = {"a": 0.3, "b": 0.5}
DATA = cr.LifeData(
    [0.4, 0.9, 1.3, 1.6, 2.0, 2.2],
    ["b", "unknown", "a", "censored", "unknown", "b"],
    entry=[0, 0.2, 0.7, 1.1, 0, 0.5],
    count=[2, 3, 4, 5, 1, 1],
)


def weibull(rate, shape):
    return stats.weibull_min(shape, scale=rate ** (-1 / shape))


@pytest.mark.parametrize(
    ("truth", "laws"),
    [
        (
            cr.MarshallOlkin(cr.Weibull()).at(rate=RATES, shape=1.6),
            {"a": weibull(0.3, 1.6), "b": weibull(0.5, 1.6)},
        ),
        (
            cr.IndependentRisks({"a": cr.Weibull(), "b": cr.Gompertz()}).at(
                rate=RATES, shape={"a": 0.7, "b": 0.8}
            ),
            {"a": weibull(0.3, 0.7), "b": stats.gompertz(0.5 / 0.8, scale=1 / 0.8)},
        ),
    ],
    ids=["one shape", "two families"],
)
def test_each_unit_adds_its_hazard_and_its_survival_since_entry(truth, laws):
    hazards = {cause: law.pdf(DATA.time) / law.sf(DATA.time) for cause, law in laws.items()}
    hazards |= {"unknown": sum(hazards.values()), "censored": np.ones(len(DATA))}
    ending = np.log([hazards[cause][i] for i, cause in enumerate(DATA.cause)])
    lasting = sum(law.logsf(DATA.time) - law.logsf(DATA.entry) for law in laws.values())
    assert_allclose(truth.log_likelihood(DATA), DATA.count @ (ending + lasting), rtol=1e-12)


def test_each_system_starts_afresh_and_takes_a_load_factor_at_each_failure():
    truth = cr.LoadSharing(cr.Weibull()).at(rate=0.5, shape=2, load_factor=3)
    data = cr.LifeData.sequential([[1, 2], [1.5]], [3, 4], end=[2, 2.5])
    hazards = (3 * 1) * (9 * 2) * (3 * 1.5)
    exposure = 3 * 3 * 1 + 2 * 9 * (4 - 1) + 4 * 3 * 2.25 + 3 * 9 * (6.25 - 2.25)
    assert_allclose(truth.log_likelihood(data), np.log(hazards) - 0.5 * exposure, rtol=1e-12)


def test_removals_add_the_binomial_probability_of_all_but_the_last():
    truth, p = cr.IndependentRisks(cr.Exponential()).at(rate={"a": 1}), np.array([0.1, 0.3, 0.8])
    likelihood = likelihood_for(truth.model, cr.LifeData.progressive([1, 2, 3], "a", [2, 1, 5]))
    found = likelihood.with_removals(replace(truth._point, removal_logit=special.logit(p)))
    exact = stats.binom.logpmf(2, 8, p) + stats.binom.logpmf(1, 6, p)
    assert_allclose(np.diff(found), np.diff(exact))


def test_causes_are_matched_by_name_and_not_by_order():
    truth = cr.IndependentRisks(cr.Exponential()).at(rate=RATES)
    data = cr.LifeData([1, 2], ["a", "b"], count=[3, 1], causes=["b", "a"])
    assert_allclose(truth.log_likelihood(data), np.log(0.3**3 * 0.5) - 0.8 * 5)
