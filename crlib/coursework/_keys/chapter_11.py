"""Keys to the exercises of chapter 11."""

import numpy as np
import sympy as sp

import crlib as cr
from crlib._typing import Array
from crlib.coursework._answers import Expression, Function, Key, Number


def pumps() -> Key:
    """Weight each stage's exposure by its load."""
    return Number(
        2 / (3 * 2 + 2 * 4 * 0.5),
        units=["per year"],
        mistakes={
            "The power of the load factor starts at 1, in the first stage.": 2 / (3 + 2 * 2 * 0.5),
            "The second stage lasts from age 1 to age 1.5, not from 0.": 2 / (3 * 2 + 2 * 4 * 1.5),
            "Weight each stage by its load.": 2 / (3 + 2 * 0.5),
        },
        hint="Divide the failures by the weighted exposure B.",
    )


def spare() -> Key:
    """Add two mean waits."""
    rate, load = sp.symbols("lambda phi", positive=True)
    return Expression(
        1 / (2 * load * rate) + 1 / (load**2 * rate),
        fields=["The mean life"],
        mistakes={
            "The power of the load factor starts at 1, in the first stage.": 1 / (2 * rate)
            + 1 / (load * rate),
            "Two components are at risk during the first wait.": 1 / (load * rate)
            + 1 / (load**2 * rate),
        },
        hint="Each wait is exponential. Add their means.",
    )


def spacings() -> Key:
    """Put each wait on the clock of all the survivors."""

    def spent(times: Array, n: int, rate: float, load: float) -> Array:
        order = np.arange(1, len(times) + 1)
        return np.asarray((n - order + 1) * load**order * rate * np.diff(times, prepend=0))

    return Function(
        spent,
        inputs=[
            (np.array([1.0, 1.5]), 3, 1.0, 2.0),
            (np.array([0.2, 0.9, 1.0, 2.4]), 10, 0.3, 1.1),
        ],
        mistakes={
            "The load's power starts at 1.": lambda times, n, rate, load: (
                spent(times, n, rate, load) / load
            ),
            "The one about to fail is at risk too.": lambda times, n, rate, load: spent(
                times, n - 1, rate, load
            ),
        },
        hint="Multiply each wait by the number working, the load and the rate.",
    )


def left() -> Key:
    """Add the squared gaps between the stages and their mean."""
    stages = np.arange(1, 6)
    information = np.sum((stages - stages.mean()) ** 2)
    return Number(
        information**-0.5,
        mistakes={
            "That is the information. Take 1 over its square root.": information,
            "That is the variance. Take its square root.": 1 / information,
            "The rate is unknown, so subtract the mean from each j.": np.sum(stages**2) ** -0.5,
        },
        hint="The information is the sum of the squared gaps between j and 3.",
    )


def false() -> Key:
    """Fit the carts' load factor with no ageing."""
    data = cr.datasets.carts_sequential()
    constant, ageing = (
        cr.LoadSharing(baseline).fit(data).value("load_factor")
        for baseline in (cr.Exponential(), cr.Gompertz())
    )
    return Number(
        constant,
        mistakes={"That is the Gompertz fit. Use the constant baseline.": ageing},
        hint='Ask the fit for its value of "load_factor".',
    )


def fleets() -> Key:
    """Divide the information that is needed by that of one fleet."""
    stages = np.arange(1, 16)
    waits = np.random.default_rng(1).exponential(size=(4000, 15)) / (31 - stages) / 1.002**stages
    ages = np.log1p(1.07 * waits.cumsum(axis=1) / 0.06) / 1.07
    known_shape = np.sum((stages - stages.mean()) ** 2)
    imitated = np.corrcoef(ages.ravel(), np.tile(stages, 4000))[0, 1] ** 2
    return Number(
        1600 / (known_shape * (1 - imitated)),
        rtol=0.08,
        units=["fleets"],
        mistakes={"The shape is unknown, so each fleet gives less than 280.": 6},
        hint="The information must reach 1 / 0.025², and it adds over the fleets.",
    )


def accept() -> Key:
    """Compare two heights of the load factor's slice."""
    return Number(
        0.5**6 * np.exp(0.075 * 27.5),
        probability=True,
        mistakes={
            "The power is 1 + 2 + 3.": 0.5**3 * np.exp(0.075 * 27.5),
            "The exposure changes too.": 0.5**6,
        },
        hint="Work out the exposure at a load factor of 1, and use the first of the three ratios.",
    )


def rate() -> Key:
    """Find the mean of the rate's slice."""
    return Number(
        (3 + 4) / (2 + 40),
        units=["per year"],
        mistakes={"Use the weighted exposure.": (3 + 4) / (2 + 12.5), "That is the MLE.": 3 / 40},
        hint="The slice is a gamma: add the failures to a, and the weighted exposure to b.",
    )


def survivors() -> Key:
    """Average two hazards over the components that are left."""
    left = np.exp(-0.5 * np.array([1, 6]))
    return Number(
        np.average([1, 6], weights=left * [0.8, 0.2]),
        mistakes={
            "That is the mean at age 0. The weak ones go first.": 2,
            "The two kinds did not start in equal numbers.": np.average([1, 6], weights=left),
        },
        hint="Weight each hazard by its starting fraction times its survival.",
    )


def disguise() -> Key:
    """Find the load factor that uneven systems imitate."""
    truth = cr.LoadSharing(cr.Exponential()).at(rate=2, load_factor=1)
    data = truth.simulate(cr.plans.Sequential(5, 4, 10_000), heterogeneity=0.5, rng=1)
    return Number(
        cr.LoadSharing(cr.Weibull()).fit(data).value("load_factor"),
        rtol=0.13,
        mistakes={"That is the truth. Give the fit's estimate, when the systems differ.": 1},
        hint='Simulate with heterogeneity=0.5 and among="systems", and then fit.',
    )
