"""Keys to the exercises of chapter 11."""

import numpy as np
import sympy as sp

from crlib._typing import Array
from crlib.coursework._answers import Expression, Function, Key, Number


def pumps() -> Key:
    """Weight each stage's exposure by its load."""
    return Number(
        2 / (3 * 2 + 2 * 4 * 0.5),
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
