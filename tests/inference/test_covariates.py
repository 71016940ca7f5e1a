"""What a user with covariates sees: ratios, groups, given units, and refusals."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import crlib as cr
from tests.inference import general

IR = cr.IndependentRisks
TIME, CAUSE = [2, 4, 6, 8, 1, 2, 3, 4], ["a", "a", "censored", "censored"] + ["a"] * 4
UNITS = pd.DataFrame(
    {"lot": list("AAAABBBB"), "x": [1.0, 3, 2, 5, 4, 1, 2, 2]}, index=list("pqrstuvw")
)
DATA = cr.LifeData(TIME, CAUSE, covariates=UNITS)
BY_LOT = IR(cr.Exponential(), formula="lot")


def test_two_exponential_groups_by_hand():
    fit = BY_LOT.fit(DATA)
    row = fit.summary("log").loc["hazard_ratio[a, lot=B]"]
    reach = np.array(stats.norm.interval(0.95)) * np.sqrt(1 / 2 + 1 / 4)
    assert_allclose(row[["estimate", "low", "high"]], 4 * np.exp([0, *reach]), rtol=1e-6)
    assert_allclose([fit.given(lot=lot).value(cr.MeanLife()) for lot in "AB"], [10, 2.5])
    test = cr.diagnostics.likelihood_ratio(IR(cr.Exponential()).fit(DATA), fit)
    assert test.df == 1
    assert_allclose(test.statistic, 2 * (2 * np.log(0.1) + 4 * np.log(0.4) - 6 * np.log(0.2)))


def test_the_bootstrap_keeps_each_units_covariates():
    data = cr.LifeData(TIME, "a", covariates=UNITS)
    ratios = BY_LOT.fit(data).bootstrap(2000, rng=0).values("hazard_ratio[a, lot=B]")
    assert stats.kstest(ratios / 2, stats.f(8, 8).cdf).pvalue > 0.001


def test_a_weibull_on_the_clock_is_the_same_model_as_on_the_hazard():
    hazard, time = (IR(cr.Weibull(), "x + lot", effect).fit(DATA) for effect in ("hazard", "time"))
    assert_allclose(hazard.loglik, time.loglik)
    ratio = time.value("acceleration[a, x]") ** time.params["shape[a]"]
    assert_allclose(hazard.value("hazard_ratio[a, x]"), ratio, rtol=1e-6)
    ends = [fit.given(x=2, lot="A").interval(cr.Life(0.1)) for fit in (hazard, time)]
    assert_allclose(*ends, rtol=1e-6)
    assert list(time.summary().index[-2:]) == ["acceleration[a, x]", "acceleration[a, lot=B]"]


def test_a_formula_can_call_the_users_function_and_answer_for_new_units():
    def arrhenius(celsius):
        return 11605 / (celsius + 273.15)

    fits = [
        IR(cr.Weibull(), text).fit(DATA) for text in ("arrhenius(x)", "center(1 / (x + 273.15))")
    ]
    assert_allclose(*(fit.given(x=0).life(0.5) for fit in fits), rtol=1e-6)


@pytest.mark.parametrize(
    ("formula", "column"),
    [
        ("lot", pd.Categorical),
        ("lot", lambda x: pd.Categorical(x * 1.0, [9, 3, 1, 2])),
        ("lot", lambda x: x.astype(str)),
        ("C(lot)", np.asarray),
        ("C(lot)", pd.Categorical),
        ("poly(lot, 2)", np.asarray),
        ("scale(lot) + lot.clip(0, 2)", np.asarray),
    ],
)
def test_three_groups_keep_their_own_means_however_they_are_coded(formula, column):
    lots = column(np.repeat([1, 2, 3], 2))
    fit = IR(cr.Exponential(), formula).fit(
        cr.LifeData([5, 9, 1, 3, 30, 50], "a", covariates={"lot": lots})
    )
    assert_allclose([fit.given(lot=lot).value(cr.MeanLife()) for lot in lots[::2]], [7, 2, 40])
    assert_allclose(fit.log_likelihood(fit.data), fit.loglik)
    assert fit.bootstrap(20, rng=0).failed == 0


def test_a_fits_own_parameters_give_the_same_model():
    fit = IR(cr.Weibull(), "x + lot").fit(DATA)
    assert_allclose(fit.model.at(fit.params).log_likelihood(DATA), fit.loglik)


@pytest.mark.parametrize(
    ("formula", "change", "message"),
    [
        ("x", {"x": [1, 2, np.nan, 4, 5, 6, 7, 8]}, "'x' is missing in row r"),
        ("lot", {"lot": ["A"] * 4 + ["B"] * 3 + [None]}, "'lot' is missing in row w"),
        ("x + y", {"y": 2 * UNITS["x"] + 1}, r"'y' is collinear with \['x'\]"),
        ("x + y", {"y": 3.0}, "'y' is the same for every unit"),
        ("lot", {"lot": "A"}, "'lot' is the same for every unit"),
        ("lot", {"lot": list("AACCBBBB")}, "group with lot = C has no failures"),
        ("lot", {"lot": list("BBAACCCC")}, "group with lot = A has no failures"),
        ("np.log(x - 1)", {}, "infinite or has no value in rows p, u"),
        ("volts", {}, r"needs \['volts'\], but the covariates are \['lot', 'x'\]"),
        ("I(x - x.mean())", {}, "depends on the other units"),
        ("I(x / np.max(x))", {}, "depends on the other units"),
        ("x.rank()", {}, "depends on the other units"),
        ("time ~ x", {}, "only list terms"),
        ("x +* lot", {}, "cannot be worked out"),
        ({"b": "x"}, {}, r"names \['b'\], but the causes are \['a'\]"),
    ],
)
def test_a_fit_refuses(formula, change, message):
    with pytest.raises(ValueError, match=message):
        IR(cr.Weibull(), formula).fit(cr.LifeData(TIME, CAUSE, covariates=UNITS.assign(**change)))


def test_a_gap_in_a_column_that_is_not_used_loses_no_row():
    fit = BY_LOT.fit(cr.LifeData(TIME, CAUSE, covariates=UNITS.assign(x=np.nan)))
    assert fit.loglik == BY_LOT.fit(DATA).loglik


def test_a_group_with_no_failures_has_a_posterior():
    data = cr.LifeData(TIME, CAUSE, covariates=UNITS.assign(lot=list("AACCBBBB")))
    post = BY_LOT.posterior(data)
    assert_allclose(post.given(lot="B").mean(cr.Hazard(1)), 0.4, rtol=0.03)
    assert post.given(lot="C").quantile(cr.Hazard(1), 0.95) < 3 / 14


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.survival(1), r"given\(lot=..., x=...\)"),
        (lambda fit: fit.interval(cr.Life(0.1)), r"given\("),
        (lambda fit: fit.given(x=1, lot="Z"), r"'Z', a level that the model has not seen"),
        (lambda fit: fit.given(x=np.nan, lot="A"), "Give it a value"),
        (lambda fit: fit.given(x=1), r"needs \['lot'\]"),
        (lambda fit: fit.given(x="hot", lot="A"), "'x' must be a number"),
        (lambda fit: fit.given(x=1, lot="A", volts=2), "no covariate 'volts'"),
        (lambda fit: fit.given(x=[1, 2], lot="A"), "one value"),
        (lambda fit: fit.information("expected"), "no covariates"),
        (lambda fit: fit.model.fit(cr.LifeData(TIME, CAUSE)), "covariates"),
        (lambda fit: fit.model.posterior(DATA).gibbs(), "closed forms"),
        (lambda fit: IR(cr.Weibull()).fit(DATA).given(x=1), "no formula"),
    ],
)
def test_a_question_with_no_answer_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(IR(cr.Weibull(), "x + lot").fit(DATA))


def test_a_summary_says_where_the_origin_of_a_term_matters():
    notes = [IR(cr.Lognormal(), "x", effect).fit(DATA).notes for effect in ("hazard", "time")]
    assert ["depend on where" in " ".join(each) for each in notes] == [True, False]


def test_wald_intervals_for_effects_cover():
    truth = general.truth(IR, cr.Weibull, "hazard", 200)
    study = cr.study(truth, cr.plans.TimeCensored(200, 1.5), runs=400, rng=0)
    assert np.abs(study.summary()["coverage"] - 0.95).max() < 4 * np.sqrt(0.05 * 0.95 / 400)


def test_a_load_sharing_fit_simulates_its_own_systems():
    data = cr.LifeData.sequential([[1, 3], [2, 3], [4, 9]], 3, covariates={"x": [2, 1, 0]})
    fit = cr.LoadSharing(cr.Exponential(), "x").fit(data)
    table = fit.simulate(cr.plans.Sequential(3, 2, 3), rng=0).to_frame()
    assert table.groupby("system")["x"].mean().tolist() == [2, 1, 0]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("baseline", [cr.Lognormal(), cr.Weibull()], ids=repr)
@pytest.mark.parametrize("rare", ["a", "z"])
def test_a_strong_effect_is_not_blamed_for_another_causes_runaway(rare, baseline, seed):
    heat = np.repeat([0.0, 1.0, 2.0], 30)
    time = np.exp(-3 * heat + 0.4 * np.random.default_rng(seed).normal(size=90))
    cause = np.where(np.arange(90) < 3, rare, "main")  # only in the coolest group
    data = cr.LifeData(time, cause, covariates={"heat": heat})
    with pytest.raises(cr.EstimationError, match=rf"effect\[{rare}, heat\]"):
        cr.IndependentRisks(baseline, formula="heat", effect="time").fit(data)


@pytest.mark.parametrize("formula", ["heat + dust", "dust + heat"])
def test_a_strong_effect_is_not_blamed_for_another_terms_runaway(formula):
    rng = np.random.default_rng(0)
    heat, dust = rng.normal(size=90), np.repeat([0.0, 1.0, 2.0], 30)
    time = np.exp(-30 * heat + 0.4 * rng.normal(size=90))
    data = cr.LifeData(
        time, np.where(dust == 0, "wear", "censored"), covariates={"heat": heat, "dust": dust}
    )
    with pytest.raises(cr.EstimationError, match=r"effect\[wear, dust\]"):
        cr.IndependentRisks(cr.Lognormal(), formula=formula, effect="time").fit(data)
