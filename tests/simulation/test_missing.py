"""A study says why its missing runs are missing."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import crlib as cr

TRUTH = cr.IndependentRisks(cr.Weibull()).at(rate={"a": 1, "b": 0.5}, shape={"a": 2, "b": 1})
PLAN = cr.plans.TimeCensored(4, 0.6)


def note(name, runs, total, reason):
    return (
        f"{name} lacks an estimate or an interval in {len(runs)} of {total} runs, "
        f"first in run {runs[0]}: {reason}"
    )


def test_each_reason_is_counted_as_a_fit_of_that_sample_gives_it():
    study, refused, boundary = cr.study(TRUTH, PLAN, runs=300, rng=0), {}, []
    for run in range(300):
        try:
            boundary += [run] * bool(TRUTH.model.fit(study.data(run)).boundary)
        except cr.EstimationError as error:
            refused.setdefault(str(error), []).append(run)
    expected = [note("MLE", boundary, 300, "A cause had no failures")]
    expected += [note("MLE", runs, 300, reason) for reason, runs in refused.items()]
    assert len(study.notes) == len(expected) > 1
    assert all(any(each.startswith(start) for each in study.notes) for start in expected)
    assert "No unit failed" in study._repr_html_()
    with ThreadPoolExecutor(2) as pool:
        assert cr.study(TRUTH, PLAN, runs=300, rng=0, executor=pool).notes == study.notes


def test_a_users_reasons_are_grouped_whatever_their_numbers():
    def mine(data):
        if data.time.min() < 0.1:
            raise cr.EstimationError(f"A life of {data.time.min():g} is too short.")
        return np.inf if data.time.min() > 0.5 else 1.0

    study = cr.study(
        TRUTH, 3, {"mine": mine, "fine": lambda data: 1}, 60, quantities="rate[a]", rng=0
    )
    least = np.array([study.data(run).time.min() for run in range(60)])
    short, long = np.flatnonzero(least < 0.1), np.flatnonzero(least > 0.5)
    assert set(study.notes) == {
        note("mine", short, 60, f"A life of {least[short[0]]:g} is too short."),
        note("mine", long, 60, "The estimate of rate[a] is inf."),
    }


@pytest.mark.parametrize(
    ("rule", "reason"),
    [(cr.estimators.Bayes(), "is improper"), (cr.estimators.MLE("profile"), "No unit failed")],
)
def test_other_estimators_give_their_reasons(rule, reason):
    truth = cr.IndependentRisks(cr.Exponential()).at(rate={"a": 0.5})
    study = cr.study(truth, PLAN, {"rule": rule}, 12, rng=0)
    empty = [run for run in range(12) if set(study.data(run).cause) == {"censored"}]
    (said,) = study.notes
    assert said.startswith(note("rule", empty, 12, ""))
    assert reason in said
