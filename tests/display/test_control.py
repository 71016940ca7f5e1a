import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crlib.display import Control
from crlib.display._control import stops_of


@pytest.mark.parametrize(
    ("values", "start", "stops"),
    [
        (np.linspace(0.1, 0.4, 4), 0.3, "0.1, 0.2, [0.3], 0.4"),
        (np.arange(2), None, "[0], 1"),
        (range(-1, 2), 0, "-1, [0], 1"),
        ([1.00001, 1.00002], None, "[1.00001], 1.00002"),
        ([1e4, 2.5e5], None, "[10000], 250000"),
        (["a", "b"], "b", "a, [b]"),
        ({"days": 365, "years": 1}, 1, "days, [years]"),
        ({"near": np.zeros(2), "far": np.ones(2)}, "far", "near, [far]"),
    ],
)
def test_stops_and_start(values, start, stops):
    assert repr(Control("x", values, start=start)) == f"<Control 'x': {stops}>"


@given(st.lists(st.floats(allow_nan=False), min_size=2, max_size=6, unique=True))
def test_different_numbers_read_differently_and_truly(values):
    texts = stops_of(Control("x", values)).texts
    assert len(set(texts)) == len(values)
    for text, value in zip(texts, values, strict=True):
        assert abs(value) > 1e308 or float(text) == pytest.approx(value, rel=1e-3)


@pytest.mark.parametrize(
    ("label", "values", "start", "error", "message"),
    [
        (" ", [1, 2], None, ValueError, "label is empty"),
        ([1, 2], "x", None, TypeError, "label must be a string"),
        ("x", "ab", None, TypeError, "list or a mapping"),
        ("x", 3, None, TypeError, "list or a mapping"),
        ("x", [1], None, ValueError, "at least two"),
        ("x", [1, 2, 1.0], None, ValueError, "1 more than once"),
        ("x", [1, 2], 3, ValueError, "cannot start at 3: its values are 1, 2"),
    ],
)
def test_bad_control_is_refused(label, values, start, error, message):
    with pytest.raises(error, match=message):
        Control(label, values, start=start)
