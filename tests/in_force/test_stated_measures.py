"""A measure's price and effect, however the file states them. The figures are invented."""

import pytest
from intake.asking import bundled, delivered

from dijkring.enquiries.whatif import what_if
from dijkring.in_force.ring_set import RingSet
from dijkring.measures.measure import Part
from dijkring.measures.price import price_of_part
from dijkring.settings.model import Settings


def test_a_price_is_the_present_value_of_all_payments():
    rings = RingSet(bundled(), Settings())
    rate = rings.settings.economics.discount_rates[0]
    renewals = sum(200 / (1 + rate) ** year for year in range(0, 3000, 50))
    upkeep = sum(0.4 / (1 + rate) ** year for year in range(1, 3000))
    row = {"cost_meur": 200, "lifetime_years": 50, "yearly_cost_meur": 0.4}
    assert price_of_part(Part.of_row(row), rate) == pytest.approx(renewals + upkeep)


def test_a_new_probability_does_what_its_factor_does():
    rings = RingSet(bundled(), Settings())
    # Ring 21 has 1/2,000 in the bundled inventory.
    by_probability, by_factor = (
        what_if(rings, "21", measure)
        for measure in ({"flood_probability": 1e-4}, {"probability_factor": 0.2})
    )
    assert by_probability == [pytest.approx(line) for line in by_factor]
    assert by_factor != what_if(rings, "21", {"probability_factor": 1})


def test_a_probability_before_is_checked_against_the_one_in_force():
    header = "measure,ring_id,probability_before,flood_probability,cost_meur\n"
    assert "0.0005 is in force" in delivered(header + "Berm,21,0.005,0.0001,10").notes
    assert "is in force" not in delivered(header + "Berm,21,0.0005,0.0001,10").notes
