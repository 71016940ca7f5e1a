"""Pictures of inspections, cutoffs and covariates, and the marks on probability paper."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats

import crlib as cr
from tests.inference import general
from tests.plots.test_options import band, line

IR = cr.IndependentRisks
FOUND = cr.LifeData(
    [1, 2, 3, 3], ["a"] * 3 + ["censored"], count=[2, 3, 1, 4], after=[0, 1, 2, None]
)
LOTS = cr.LifeData([2, 4, 6, 8, 1, 2, 3, 4], "a", covariates={"lot": ["A"] * 4 + ["$B$"] * 4})
BY_LOT = IR(cr.Exponential(), "lot").fit(LOTS)


@pytest.fixture
def ax():
    return Figure().subplots()


def test_inspections_give_turnbulls_steps_and_a_box_for_each_interval(ax):
    cr.plots.survival(FOUND, ax=ax)
    assert_allclose(line(ax, "Turnbull")[1], [1, 0.8, 0.5, 0.4, 0.4])
    boxes = [box.get_bbox().extents for box in ax.patches]
    assert_allclose(boxes, [[0, 0.8, 1, 1], [1, 0.5, 2, 0.8], [2, 0.4, 3, 0.5]])


def test_an_inspected_failure_is_plotted_where_it_was_found(ax):
    t, heights = line(cr.plots.probability(FOUND, ax=ax), "Data")
    assert_allclose([t, np.exp(-heights)], [[1, 2, 3], [0.8, 0.5, 0.4]])


def test_a_timeline_shows_the_interval_of_each_failure(ax):
    (within,) = (
        c for c in cr.plots.timeline(FOUND, ax=ax).collections if "within" in c.get_label()
    )
    assert_allclose(np.array(within.get_segments())[..., 0], [[0, 1], [1, 2], [2, 3]])


def test_with_cutoffs_the_model_describes_the_same_units_as_the_steps(ax):
    fit = IR(cr.Exponential()).fit(cr.LifeData([0.2, 0.5, 1, 2], "a", cutoff=3))
    t, y = line(cr.plots.survival(fit, level=None, ax=ax), "Fit")
    assert_allclose(y, (fit.survival(t) - fit.survival(3)) / (1 - fit.survival(3)))
    assert ax.get_ylabel() == "Survival, given failure by 3"


def test_inspected_incidences_are_the_models_own(ax):
    fit = IR(cr.Weibull()).fit(general.sample(general.truth(IR, cr.Weibull), "inspected"))
    t, y = line(cr.plots.incidence(fit, level=None, ax=ax), "b")
    assert_allclose(y, fit.incidence(t, "b"))
    assert ax.get_legend_handles_labels()[1] == ["a", "b"]


def test_given_units_share_a_picture_each_with_its_own_records_and_colour(ax):
    for lot in ("A", "$B$"):
        cr.plots.survival(BY_LOT.given(lot=lot), ax=ax)
    _, first, steps, second = ax.lines
    assert list(steps.get_xdata()) == [0, 1, 2, 3, 4, 4]
    assert_allclose(second.get_ydata(), np.exp(-0.4 * second.get_xdata()))
    assert first.get_color() != second.get_color() == steps.get_color()
    assert second.get_label() == r"Fit, given lot='\$B\$'"


@pytest.mark.parametrize("plot", ["survival", "incidence", "probability", "hazard"])
def test_a_unit_must_be_named_but_need_not_be_in_the_data(plot, ax):
    fit = IR(cr.Weibull(), "x").fit(cr.LifeData([4, 6, 1, 2], "a", covariates={"x": [1, 1, 2, 2]}))
    with pytest.raises(cr.EstimationError, match=r"given\(x=...\)"):
        getattr(cr.plots, plot)(fit, ax=Figure().subplots())
    assert len(getattr(cr.plots, plot)(fit.given(x=0), ax=ax).lines) == 1


@pytest.mark.parametrize("plot", ["qq", "replicates"])
@pytest.mark.parametrize("flavour", ["inspected", "cutoff"])
def test_checks_of_a_true_model_lie_close_to_it(plot, flavour, ax):
    truth = general.truth(IR, cr.Weibull, "hazard", 400)
    fit = truth.model.fit(general.sample(truth, flavour, 400))
    if plot == "qq":
        expected, seen = cr.plots.qq(fit, ax=ax).lines[1].get_data()
        assert np.abs(np.exp(-expected) - np.exp(-seen)).max() < 0.15
    else:
        lines = cr.plots.replicates(fit, 20, rng=0, ax=ax).lines
        *repeats, own = (np.interp(0.9, *each.get_data()) for each in lines)
        assert min(repeats) < own < max(repeats)


@pytest.mark.parametrize(
    ("paper", "family"),
    [("weibull", cr.Weibull), ("lognormal", cr.Lognormal), ("log-logistic", cr.LogLogistic)],
)
def test_each_family_is_straight_on_its_own_paper(paper, family, ax):
    cr.plots.probability(IR(family()).fit(FOUND), paper=paper, ax=ax)
    x, y = ax.transData.transform(np.transpose(line(ax, "Fit"))).T
    assert_allclose(np.diff(y) / np.diff(x), (y[-1] - y[0]) / (x[-1] - x[0]))


def test_the_band_on_weibull_paper_is_a_normal_interval_for_the_log_of_the_hazard(ax):
    t, edges = band(cr.plots.probability(IR(cr.Exponential()).fit(LOTS), level=0.8, ax=ax))
    exact = np.outer(np.exp(np.array(stats.norm.interval(0.8)) / np.sqrt(8)), 8 / 30 * t)
    assert_allclose(edges, exact, rtol=1e-5)


def test_the_band_on_lognormal_paper_is_a_normal_interval_for_the_score(ax):
    fit = IR(cr.Lognormal(shape=2)).fit(LOTS)
    t, edges = band(cr.plots.probability(fit, paper="lognormal", level=0.8, ax=ax))
    z = (np.log(t) - np.log(LOTS.time).mean()) / 2
    exact = np.add.outer(np.array(stats.norm.interval(0.8)) / np.sqrt(8), z)
    assert_allclose(edges, -stats.norm.logsf(exact), rtol=1e-5)


@pytest.mark.parametrize(("scale", "shape"), [(1500, 12), (2e6, 3), (1, 0.3), (0.003, 1)])
@pytest.mark.parametrize("count", [0, 100_000])
def test_both_axes_have_enough_plain_marks(scale, shape, count, ax):
    ages = stats.weibull_min.ppf(np.linspace(0.1, 0.9, 6), shape, scale=scale)
    data = cr.LifeData([*ages, ages[-1]], ["a"] * 6 + ["censored"], count=[1] * 6 + [count])
    cr.plots.probability(data, ax=ax)
    for axis, value in ((ax.xaxis, float), (ax.yaxis, lambda h: -100 * np.expm1(-h))):
        low, high = axis.get_view_interval()
        marks = zip(axis.get_ticklocs(), axis.get_ticklabels(), strict=True)
        shown = {text.get_text(): value(at) for at, text in marks if low <= at <= high}
        assert 3 <= len(shown) <= 15
        assert "e" not in "".join(shown)
        assert_allclose([float(text.replace(",", "")) for text in shown], list(shown.values()))


@pytest.mark.parametrize("first", [0.003, 1, 450, 2e6])
@pytest.mark.parametrize("ratio", [1.05, 3, 12, 60, 900, 1e9])
@pytest.mark.parametrize("inches", [2.5, 6])
def test_the_ages_on_probability_paper_do_not_collide(first, ratio, inches):
    figure = Figure((inches, 3))
    data = cr.LifeData(np.geomspace(first, first * ratio, 5), "a")
    ax = cr.plots.probability(data, level=None, ax=figure.subplots())
    figure.draw_without_rendering()
    low, high = ax.get_xlim()
    labels = [text for text in ax.get_xticklabels() if low <= text.get_position()[0] <= high]
    edges = np.ravel([text.get_window_extent().intervalx for text in labels])
    assert len(labels) >= (3 if inches == 6 else 2 if first < 1e6 else 1)
    assert np.all(np.diff(edges) > 0)


@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("shape[a]", stats.lognorm(2)),
        ("effect[a, lot=A]", stats.norm(0, 20)),
        ("hazard_ratio[a, lot=A]", stats.lognorm(20)),
    ],
)
def test_the_weak_prior_is_drawn_beneath_a_posterior(name, law, ax):
    x, y = line(cr.plots.posterior(IR(cr.Weibull(), "lot").posterior(LOTS), name, ax=ax), "Prior")
    assert_allclose(y, law.pdf(x))


def test_one_inspected_cause_has_no_points_of_its_own(ax):
    data = general.sample(general.truth(IR, cr.Weibull), "inspected")
    with pytest.raises(cr.EstimationError, match=r"cr\.plots\.incidence"):
        cr.plots.probability(data, "a", ax=ax)
