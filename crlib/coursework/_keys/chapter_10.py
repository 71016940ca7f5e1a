"""Keys to the exercises of chapter 10."""

import sympy as sp

from crlib.coursework._answers import Expression, Function, Key, Number


def removal() -> Key:
    """Count the spares that left and those that stayed."""
    return Number(
        6 / 19,
        probability=True,
        mistakes={
            "The last removal is forced, so it says nothing about the probability.": 7 / 20,
            "A spare faces the draw again at every failure until it leaves.": 6 / 7,
        },
        hint="Over the first four failures, count how often a spare left and how often one stayed.",
    )


def formula() -> Key:
    """Solve the Lindley score of a complete sample."""
    mean = sp.Symbol("mean", positive=True)
    root = sp.sqrt(mean**2 + 6 * mean + 1)
    return Expression(
        (1 - mean + root) / (2 * mean),
        mistakes={
            "That root of the quadratic is negative.": (1 - mean - root) / (2 * mean),
            "That is the estimate of an exponential rate.": 1 / mean,
        },
        hint="Set the derivative of log f to zero, with the mean in place of t.",
    )


def duration() -> Key:
    """Add the mean waits of a progressive test."""

    def length(rate: float, removed: list[int]) -> float:
        return sum(1 / (len(removed) - i + sum(removed[i:])) for i in range(len(removed))) / rate

    return Function(
        length,
        inputs=[(1.0, [2, 0, 1]), (0.5, [0, 0, 0, 6]), (3.0, [5, 1])],
        mistakes={
            "A unit that was removed is no longer on test.": (
                lambda rate, removed: length(rate, [0] * (len(removed) - 1) + [sum(removed)])
            ),
            "A mean wait is 1 over a rate: divide by the rate.": lambda rate, removed: length(
                1 / rate, removed
            ),
        },
        hint="Before each failure, count the units that are still on test.",
    )
