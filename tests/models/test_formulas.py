"""A formula fits the model that it appears to, or says that it does not.

Warnings are errors, so every fit outside ``pytest.warns`` is also a test of silence.
"""

import functools
import pickle
import re
import tracemalloc

import formulaic
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special

import crlib as cr

IR = cr.IndependentRisks
FALLING = [610, 890, 1150, 1720, 170, 260, 330, 520, 62, 95, 140, 190]
PEAKED = [150, 210, 260, 330, 700, 820, 990, 1300, 120, 180, 240, 300]
RNG = np.random.default_rng(0)
TIME = RNG.weibull(2, 48)
UNITS = pd.DataFrame(RNG.uniform(1, 3, (48, 3)), columns=list("abc")).assign(
    k=np.tile([1, 2, 3], 16),
    lot=np.repeat(list("ABC"), 16),
    side=np.tile(["u", "u", "v", "v"], 12),
    new=RNG.random(48) < 0.5,
)


def fit(formula, time=TIME, count=None, **columns):
    data = cr.LifeData(time, "f", count=count, covariates=columns or UNITS)
    return IR(cr.Weibull(), formula, "time").fit(data)


def groups(*values):
    return np.repeat(values, 12 // len(values))


@pytest.mark.parametrize(
    "formula",
    [
        *("a*b", "a:b", "(a + b)**2", "(a + b + c)^2 - a:b", "a*b - a:b", "a*b - b:a", "1 + a"),
        *("a + b + a*b", "a*b + a*c", "lot/side", "lot/a", "a/lot", "new/a", "a %in% lot"),
        *("lot:side", "lot*(a + b)", "`lot` + lot:a", "C(k):a + k", "C(k, contr.sum)", "2:a"),
        *("I(a/b - c**2)", "poly(a, 2)", "bs(a, df=4)", "scale(a)*center(b)", "I(lot == 'A')"),
    ],
)
def test_an_honest_formula_is_silent_and_makes_the_terms_that_formulaic_does(formula):
    terms = formulaic.model_matrix(formula, UNITS.astype({"new": float})).to_numpy(float)[:, 1:]
    columns = {f"x{j}": x for j, x in enumerate(terms.T)}
    ours, plain = fit(formula), fit(" + ".join(f"I({name})" for name in columns), **columns)
    assert_allclose(list(ours.params.values()), list(plain.params.values()), 1e-6)
    unit = {name: x[5] for name, x in columns.items()}
    assert_allclose(ours.given(UNITS.iloc[5]).life(0.1), plain.given(unit).life(0.1), 1e-6)


@pytest.mark.parametrize(
    ("formula", "read_as", "advice"),
    [
        ("1/a", "a", "I(1 / a)"),
        ("lot + a/b", "lot + a + a:b", "I(a / b)"),
        ("a/(b*c)", "a + a:b + a:c + a:b:c", "I(a / (b * c))"),
        ("a + a**2", "a", "I(a**2)"),
        ("np.log(a)^2", "np.log(a)", "I(np.log(a)**2)"),
        ("(a - 5)**2", "a", "I((a - 5)**2)"),
        ("(a*b)**2", "a + b + a:b", "I((a * b)**2)"),
        ("lot + a - b", "lot + a", "I(a - b)"),
        ("a - 273.15", "a", "I(a - 273.15)"),
        ("a*b - a:c", "a + b + a:b", "I(a * b - a * c)"),
        ("a + b - b", "a", "I(b - b)"),
        ("b + (-a)", "b", "I(-a)"),
        ("a*a", "a", "I(a * a)"),
        ("a + `a`:`a`", "a + `a`", "I(`a` * `a`)"),
        ("a + b + a", "a + b", "I(...)"),
    ],
)
def test_arithmetic_outside_i_warns_and_keeps_its_meaning(formula, read_as, advice):
    with pytest.warns(cr.DataWarning, match=re.escape(advice)) as caught:
        doubted = fit(formula)
    assert f"is read as {read_as!r}" in str(caught.pop().message)
    assert_allclose(doubted.loglik, fit(read_as).loglik)


def test_a_posterior_and_known_parameters_warn_too_at_the_callers_line():
    model = IR(cr.Exponential(), "a - b")
    with pytest.warns(cr.DataWarning, match="does not subtract") as first:
        model.posterior(cr.LifeData(TIME, "f", covariates=UNITS))
    with pytest.warns(cr.DataWarning, match="does not subtract") as second:
        model.at(rate={"f": 1}, effect={"f": {"a": 1}})
    assert [each.filename for each in [*first, *second]] == [__file__] * 2


@pytest.mark.parametrize(
    ("formula", "message"),
    [("I((a > 2) + (b > 2))", "means 'or'"), ("lot.isin(['A', 'b'])", "No unit has 'b'")],
)
def test_python_that_does_not_do_what_it_seems_to(formula, message):
    with pytest.warns(cr.DataWarning, match=message):
        fit(formula)


@pytest.mark.parametrize(
    ("formula", "time", "columns", "unit", "life"),
    [
        ("I(1/K)", FALLING, {"K": groups(398, 423, 448)}, {"K": 313}, 110251),
        ("x + I(x**2)", PEAKED, {"x": groups(1, 2, 3)}, {"x": 2}, 590),
        ("exp10(z)", FALLING, {"z": groups(1, 1.5, 2)}, {"z": 0.5}, 408),
        (
            "I(V**2) + C(Vendor)",
            FALLING,
            {"V": groups(5, 8, 12), "Vendor": [1, 2] * 6},
            {"V": 6, "Vendor": 1},
            300,
        ),
    ],
)
def test_b10_lives_from_survreg(formula, time, columns, unit, life):
    assert round(fit(formula, time, **columns).given(unit).life(0.1)) == life


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("11605/a", r"arithmetic in I\(...\)"),
        ("a**-1", r"arithmetic in I\(...\)"),
        ("a - 1", r"arithmetic in I\(...\)"),
        ("I(k^2) + C(k)", r"For a power write \*\*"),
        ("C(k^2)", r"For a power write \*\*"),
        ("sqrt(a)", "'sqrt' is not defined"),
        ("I(2)", "reads no covariate"),
        ("C(lot, levels=['A', 'B'])", r"meets the levels \{'C'\}"),
    ],
)
def test_refused_formulas(formula, message):
    with pytest.raises(ValueError, match=message):
        fit(formula)


@pytest.mark.parametrize(
    "term",
    [
        *("I(a > a.median())", "C(a > a.median())", "I(a.clip(upper=a.quantile(0.9)))", "lag(a)"),
        *("I(a - a.groupby(k).transform('mean'))", "np.cumsum(a)", "I(a[0])", "I(a/len(a))"),
    ],
)
def test_a_term_that_depends_on_other_units_is_refused_among_many(term):
    with pytest.raises(ValueError, match="depends on the other units"):
        fit(f"C(serial) + {term}", **UNITS, serial=np.tile(range(8), 6))


@pytest.mark.parametrize("units", [None, {"a": [2.0, 2.0]}])
def test_such_a_term_is_refused_even_if_no_units_differ(units):
    with pytest.raises(ValueError, match="depends on the other units"):
        IR(cr.Exponential(), "I(a - a.mean())").at(rate={"f": 1}, covariates=units)


@pytest.mark.parametrize(
    "formula",
    [
        "I(center(x)**2)",
        "scale(x)",
        "poly(x, 2)",
        "bs(x, df=2, degree=1)",
        "I(center(x)*center(x))",
    ],
)
def test_transforms_count_each_unit(formula):
    x, count = groups(1, 2, 3, 4, 6, 9), groups(8, 8, 6, 1, 1, 1)
    grouped = fit(formula, PEAKED, count, x=x)
    singly = fit(formula, np.repeat(PEAKED, count), x=np.repeat(x, count))
    assert_allclose(list(grouped.params.values()), list(singly.params.values()), 1e-6)
    for model in (grouped, grouped.model.at(grouped.params), pickle.loads(pickle.dumps(grouped))):
        assert_allclose(model.given(x=4).life(0.1), singly.given(x=4).life(0.1), 1e-6)


def test_a_transform_of_very_many_units():
    x, count = groups(1, 2, 3, 4, 6, 9), groups(8, 8, 6, 1, 1, 1) * 10**7
    ours = fit("I(center(x)**2)", PEAKED, count, x=x).given(x=4)
    exact = fit(f"I((x - {np.average(x, weights=count)})**2)", PEAKED, count, x=x).given(x=4)
    assert_allclose(ours.life(0.1), exact.life(0.1), 1e-5)


def test_a_transform_counts_each_system_once():
    times, x = [[1, 3], [2, 3, 4, 5], [4, 9], [1]], {"x": [2, 1, 0, 5]}
    data = cr.LifeData.sequential(times, [3, 9, 3, 4], covariates=x)
    ours, exact = (cr.LoadSharing(cr.Exponential(), f).fit(data) for f in ("center(x)", "I(x - 2)"))
    assert_allclose(list(ours.params.values()), list(exact.params.values()), 1e-6)
    assert_allclose(ours.model.at(ours.params).log_likelihood(data), exact.loglik)


@pytest.mark.parametrize(
    "name",
    ["Intercept", "I", "C", "np", "x", "lambda", "1", "load.kN", "T (°C)", "µ", "a:b", "it's"],
)
def test_a_column_may_have_any_name(name):
    formula = "`{0}` + np.exp(`{0}`) + I(`{0}` * `{0} 2`) + C(k)"

    def life(column):
        columns = {column: UNITS["a"], f"{column} 2": UNITS["b"], "k": UNITS["k"]}
        fitted = fit(formula.format(column), **columns)
        assert f"effect[f, np.exp(`{column}`)]" in fitted.params
        return fitted.given({column: 1.5, f"{column} 2": 2, "k": 3}).life(0.1)

    assert_allclose(life(name), life("plain"))


def test_a_name_that_needs_backticks_is_pointed_out():
    with pytest.raises(cr.DataError, match=r"Write `ph\.ecog`, in backticks"):
        fit("np.log(ph.ecog)", **{"ph.ecog": UNITS["a"]})


@pytest.mark.parametrize(
    "own", [special.expit, functools.partial(np.power, 2), np.vectorize(abs), np.poly1d([1, 0, 0])]
)
def test_a_formula_can_call_any_function_of_the_users(own):
    data = cr.LifeData(TIME, "f", covariates=UNITS.assign(z=own(UNITS["a"])))
    assert_allclose(*(IR(cr.Weibull(), text).fit(data).loglik for text in ("own(a)", "z")))


def test_a_function_may_change_its_argument():
    def kelvin(celsius):
        celsius += 273.15
        return celsius

    data = cr.LifeData(TIME, "f", covariates=UNITS)
    fits = [IR(cr.Weibull(), f"I(a / {k})").fit(data) for k in ("kelvin(a)", "(a + 273.15)")]
    assert_allclose(*(each.given(a=5).life(0.1) for each in fits))


@pytest.mark.parametrize("formula", ["serial", "C(number)", "C(number // 2)", "row:column"])
def test_too_many_terms_are_refused_before_they_take_memory(formula):
    number = np.arange(4000)
    columns = {"serial": number, "row": number // 64, "column": number % 64}
    columns = {name: x.astype(str) for name, x in columns.items()}
    tracemalloc.start()
    try:
        with pytest.raises(cr.EstimationError, match="the limit is 200"):
            fit(formula, number + 1, number=number, **columns)
        assert tracemalloc.get_traced_memory()[1] < number.size**2 / 4
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("effect", ["hazard", "time"])
@pytest.mark.parametrize(
    "baseline",
    [
        cr.Weibull(),
        cr.Gompertz(),
        cr.Gompertz(1e-3),
        cr.Lognormal(),
        cr.LogLogistic(),
        cr.Lindley(),
    ],
    ids=repr,
)
def test_a_fit_warns_exactly_when_its_answer_depends_on_the_origin(baseline, effect, recwarn):
    lives = []
    for zero in (0, 2):
        data = cr.LifeData(FALLING, "f", covariates={"x": groups(0, 1, 2) - zero})
        lives.append(IR(baseline, "x", effect).fit(data).given(x=1 - zero).life(0.1))
    warned = [str(each.message) for each in recwarn if each.category is cr.DataWarning]
    assert bool(warned) == (not np.isclose(*lives, rtol=1e-5))
    if warned and isinstance(baseline, cr.Lognormal):
        assert "With effect='time' they do not" in warned[0]


@pytest.mark.parametrize(
    ("formula", "warns"),
    [
        ("center(a) + I((b - 2) / 10) + C(lot, levels=['B', 'A', 'C'])", False),
        ("center(a) + lot", True),
        ("I(a - b)", True),
        ("poly(a, 2, raw=True)", True),
        ({"shock": "a"}, False),
    ],
)
def test_a_formula_can_choose_its_origin(formula, warns, recwarn):
    data = cr.LifeData(TIME, ["wear", "shock"] * 24, covariates=UNITS)
    IR({"wear": cr.Lognormal(), "shock": cr.Weibull()}, formula).fit(data)
    assert len(recwarn) == warns
