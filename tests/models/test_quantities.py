"""Every quantity and derived parameter against its formula."""

import numpy as np
import pytest

import crlib as cr

RATES = {"a": 0.6, "b": 1.0, "both": 0.4}
TRUTH = cr.MarshallOlkin(cr.Weibull()).at(shape=3, rate=RATES)
EXACT = {
    cr.Survival(0.5): np.exp(-0.25),
    cr.Hazard(0.5): 2 * 0.75,
    cr.Life(0.1): (-np.log(0.9) / 2) ** (1 / 3),
    "total_rate": 2,
    **{cr.Hazard(0.5, cause): rate * 0.75 for cause, rate in RATES.items()},
    **{cr.Incidence(0.5, cause): rate / 2 * (1 - np.exp(-0.25)) for cause, rate in RATES.items()},
    **{f"share[{cause}]": rate / 2 for cause, rate in RATES.items()},
}


@pytest.mark.parametrize("quantity", EXACT, ids=str)
def test_a_quantity_has_its_closed_form(quantity):
    assert TRUTH.value(quantity) == pytest.approx(EXACT[quantity])


def test_the_incidence_of_a_sole_cause_is_the_chance_of_failure():
    truth = cr.IndependentRisks(cr.Exponential()).at(rate={"a": 2})
    assert truth.value(cr.Incidence(0.1, "a")) == pytest.approx(1 - np.exp(-0.2))


def test_a_system_that_stops_at_its_first_failure_is_a_loaded_series():
    truth = cr.LoadSharing(cr.Exponential()).at(rate=0.5, load_factor=1.2)
    assert truth.value(cr.SystemSurvival(0.3, 4, 1)) == pytest.approx(np.exp(-4 * 1.2 * 0.5 * 0.3))
