"""The stored studies: a sample of cells is rerun, and checked with each paper's own method."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import crlib as cr
from run import ROOT
from studies.compare import run, source, table
from studies.designs import PAPERS


def load(name):
    paper, _, among = name.partition("-")
    return cr.datasets.study(paper, among=among or "systems")


@pytest.mark.parametrize(
    ("paper", "index", "only"),
    [
        ("xu2017", 3, None),
        ("wu2022", 0, ["π3"]),
        ("zuo2023", 19, ["MLE", "E-Bayes"]),
        ("nie2019", 7, ["MLE", "informative, LINEX", "vague, entropy, Lindley"]),
        ("nie2019", 20, None),
        ("tsai2021", 1, ["S2, absolute", "S2, absolute, plug-in"]),
        ("tsai2021-components", 2, ["S1, squared"]),
    ],
)
def test_stored_cells_are_what_the_code_gives(paper, index, only):
    fresh = table(paper, index, only)
    keys = [*PAPERS[paper][index].setting, "estimator", "quantity", "measure"]
    stored = fresh[keys].merge(load(paper), how="left")
    # Another processor's rounding can move one run across the end of its interval.
    slack = (fresh["measure"] == "coverage") * 1.01 / fresh["runs"] + 0.01 * fresh["se"]
    assert ((fresh["ours"] - stored["ours"]).abs() <= slack + 1e-5 * fresh["ours"].abs()).all()
    assert_allclose(fresh["printed"], stored["printed"])


@pytest.mark.parametrize("paper", PAPERS)
def test_every_printed_value_has_a_result_beside_it(paper):
    printed = pd.read_csv(ROOT / "studies" / "printed" / f"{source(paper)}.csv")
    assert len(printed.merge(load(paper).dropna())) == len(printed)


def test_the_stored_gompertz_study_has_the_exact_mean_squared_error():
    rows = cr.datasets.study("wu2022").query("estimator == 'MLE' and measure == 'mse'")
    rows = rows[rows["quantity"] == "total_rate"]
    exact = 16 * (rows["n"] + 2) / ((rows["n"] - 1) * (rows["n"] - 2))
    assert len(rows) == 4
    assert ((rows["ours"] - exact).abs() < 3 * rows["se"]).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("paper", "index", "estimator", "sampler"),
    [
        ("xu2017", 4, "ω3", lambda post: post.gibbs(1000, rng=0)),
        ("wu2022", 0, "π4", lambda post: post.draws(rng=0)),
        ("zuo2023", 0, "matching", lambda post: post.importance(rng=0)),
        ("tsai2021", 1, "S1, squared", lambda post: post.metropolis(1500, burn_in=500, rng=0)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_papers_samplers_give_the_same_estimates(paper, index, estimator, sampler):
    cell, study = PAPERS[paper][index], run(paper, index, [estimator])
    for number in range(3):
        post = cell.truth.model.posterior(study.data(number), cell.estimators[estimator].prior)
        draws = sampler(post)
        for quantity in cell.quantities:
            gap = draws.mean(quantity) - study.values(estimator, quantity).loc[number, "estimate"]
            assert abs(gap) < 4 * post.std(quantity) / np.sqrt(draws.ess(quantity))


@pytest.mark.parametrize("prior", ["informative", "vague"])
@pytest.mark.parametrize("loss", ["squared", "entropy", "LINEX"])
def test_the_lindley_study_uses_the_librarys_approximation(prior, loss):
    cell, name = PAPERS["nie2019"][0], f"{prior}, {loss}"
    study, bayes = run("nie2019", 0, [f"{name}, Lindley"]), cell.estimators[name]
    for number in range(3):
        post = cell.truth.model.posterior(study.data(number), bayes.prior)
        for quantity in cell.quantities:
            found = study.values(f"{name}, Lindley", quantity).loc[number, "estimate"]
            assert_allclose(found, post.lindley(quantity, bayes.loss), rtol=1e-6)


def test_lindleys_approximation_would_change_the_lindley_study_by_less_than_its_error():
    cell, name = PAPERS["nie2019"][0], "informative, squared"
    study, prior = run("nie2019", 0, [name]), cell.estimators[name].prior
    exact = study.values(name, "rate[1]")["estimate"][:60]
    posteriors = [cell.truth.model.posterior(study.data(number), prior) for number in exact.index]
    rough = np.array([post.lindley("rate[1]") for post in posteriors])
    change = np.abs(rough - 1).mean() - np.abs(exact - 1).mean()
    assert abs(change) < study.summary().loc[(name, "rate[1]"), "mae_se"]


@pytest.mark.parametrize("paper", PAPERS)
def test_no_printed_value_has_strayed_into_another_measures_place(paper):
    rows = load(paper)
    assert rows.query("measure == 'coverage'")["printed"].dropna().between(0.8, 1).all()
    keys = [*PAPERS[paper][0].setting, "estimator", "quantity", "measure"]
    assert not rows.duplicated(keys).any()


def test_no_printed_bias_of_a_survival_puts_its_estimate_above_1():
    rows = cr.datasets.study("tsai2021").query("measure == 'relative_bias'")
    truth = rows["quantity"].map({"survival": 0.8, "survival of 0.2": 0.2})
    estimates = (truth * (1 + rows["printed"])).dropna()
    assert len(estimates) == 72
    assert estimates.between(0, 1).all()
