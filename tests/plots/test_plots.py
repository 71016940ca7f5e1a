"""Each picture draws the numbers that it claims to, and shows labels as typed."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import crlib as cr

MODEL, EYES = cr.MarshallOlkin(cr.Weibull()), cr.datasets.retinopathy()
FIT, POST = MODEL.fit(EYES), MODEL.posterior(EYES)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def line(ax, label):
    return next(each for each in ax.lines if each.get_label().startswith(label)).get_data()


def test_curves_are_the_fit_and_the_nonparametric_estimate():
    ax = cr.plots.survival(FIT)
    for label, curve in (("Fit", FIT), ("Kaplan", cr.kaplan_meier(EYES))):
        t, y = line(ax, label)
        assert_allclose(y, curve.survival(t))
    t, y = line(cr.plots.incidence(FIT), "both")
    assert_allclose(y, FIT.incidence(t, "both"))
    t, y = line(cr.plots.hazard(FIT), "treated")
    assert_allclose(y, FIT.hazard(t, "treated"))
    t, y = line(cr.plots.survival(POST), "Posterior")
    assert_allclose(y[25], POST.quantile(cr.Survival(t[25]), 0.5), atol=0.01)


def test_after_late_entry_the_fit_is_conditional_as_the_steps_are():
    fit = MODEL.fit(cr.datasets.transformers())
    t, y = line(cr.plots.survival(fit, after=20), "Fit")
    assert_allclose(y, fit.survival(t) / fit.survival(20))


def test_probability_and_quantile_plots_use_the_middle_of_each_step():
    data = cr.datasets.carts_first_failures()
    fit, middles = MODEL.fit(data), (np.arange(19) + 0.5) / 19
    assert_allclose(line(cr.plots.probability(fit), "Data")[1], -np.log1p(-middles))
    assert_allclose(
        cr.plots.qq(fit, on="ages").lines[-1].get_data(), [fit.life(middles), data.time]
    )


def test_profile_is_the_likelihood_maximised_over_the_rest():
    x, y = line(cr.plots.profile(FIT, "shape"), "Profile")
    exact = [cr.MarshallOlkin(cr.Weibull(a)).fit(EYES).loglik - FIT.loglik for a in x[::20]]
    assert_allclose(y[::20], exact, atol=0.01)


def test_prior_and_posterior_densities():
    prior = cr.priors.independent(rate=cr.priors.Gamma(2, 3))
    post = cr.MarshallOlkin(cr.Exponential()).posterior(cr.LifeData([1, 2], "a"), prior)
    ax = cr.plots.posterior(post, "total_rate")
    for label, a, b in (("Prior", 2, 3), ("Posterior", 4, 6)):
        x, y = line(ax, label)
        assert_allclose(y, stats.gamma.pdf(x, a, scale=1 / b), rtol=1e-3)


def test_chains_and_checks():
    draws = POST.gibbs(500, rng=0)
    assert_allclose(cr.plots.trace(draws, "shape").lines[1].get_ydata(), draws.values("shape")[1])
    chain = draws.values("shape")[0] - draws.values("shape")[0].mean()
    drawn = cr.plots.autocorrelation(draws, "shape").lines[1].get_ydata()
    assert_allclose(drawn[1], chain[1:] @ chain[:-1] / (chain @ chain))
    test = cr.diagnostics.kolmogorov_smirnov(FIT, 99, rng=0)
    assert line(cr.plots.check(test), "Data")[0][0] == test.distance
    assert len(cr.plots.replicates(POST, 7, rng=0).lines) == 8


@pytest.mark.parametrize("plot", [cr.plots.timeline, cr.plots.incidence, cr.plots.hazard])
def test_labels_show_as_typed(plot):
    labels = ["_seal", r"$5 < x_\bad$", "usé"]
    data = cr.LifeData([1, 2, 3, 4, 6, 7], labels * 2)
    _, given = plt.subplots()
    assert plot(data if plot is cr.plots.timeline else MODEL.fit(data), ax=given) is given
    picture = io.StringIO()
    with plt.rc_context({"svg.fonttype": "none"}):
        given.figure.savefig(picture, format="svg")
    assert all(f"{x.replace('<', '&lt;')}</text>" in picture.getvalue() for x in labels)


def test_a_messy_spreadsheet_reaches_a_checked_fit_and_a_plot_in_five_lines(tmp_path):
    rows = [
        f" {t:.3f};{c.upper()} ".replace(".", ",")
        for t, c in zip(EYES.time, EYES.cause, strict=True)
    ]
    path = tmp_path / "eyes.csv"
    path.write_text("\n".join(["Clinic, 1989", "", "Years;Eye", *rows, ";"]), encoding="utf-16")

    data = cr.read(path, time="years", cause="eye", causes=["treated", "untreated"], decimal=",")
    fit = cr.MarshallOlkin(cr.Weibull()).fit(data)
    test = cr.diagnostics.kolmogorov_smirnov(fit, 200, rng=0)
    ax = cr.plots.incidence(fit, unit="years")

    assert fit.params["shape"] == pytest.approx(FIT.params["shape"], abs=1e-3)
    assert test.p_value > 0.5
    assert len(ax.get_legend().get_texts()) == 3


@pytest.mark.parametrize(
    ("quantity", "words"),
    [
        ("shape", "shape"),
        (cr.Life(0.1), "Age by which 10% fail"),
        (cr.Survival(2), "Survival at age 2"),
        (cr.Hazard(0.5), "Hazard at age 0.5"),
        (cr.Hazard(2, "both"), "Hazard of both at age 2"),
        (cr.Incidence(2, "treated"), "Incidence of treated by age 2"),
    ],
)
def test_an_axis_names_its_quantity_in_words(quantity, words):
    assert cr.plots.profile(FIT, quantity).get_xlabel() == words
    assert cr.plots.trace(POST.draws(20, rng=0), quantity).get_ylabel() == words
