import pytest

import twin
from tests.support import machine, mean, scenario


def test_the_outlook_costs_what_the_action_spends_too():
    plant = scenario(horizon="1 yr", equipment={"g": machine(8000, 10, mode={"cost": 7000})})
    result = twin.outlook(plant, [twin.Action(100, "g-1", "trip")], horizon="1 mo", replications=2)
    costs = [
        mean(result, "total", name, side) / 12
        for name, side in (("cost_rate", "without"), ("cost_rate", "with"), ("repair_cost_change", "with"))
    ]
    assert costs == pytest.approx([0, 7000, 7000])
