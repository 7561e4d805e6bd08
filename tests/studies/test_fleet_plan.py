import pytest

import twin
from tests.support import PLANTS, mean

PAPER = PLANTS / "fleet.yaml"
WEIBULL = {"law": "weibull", "shape": 1.5, "mean": "3 yr"}


def fleet(**values):
    return twin.load(PAPER, set={f"fleet_study.{key}": value for key, value in values.items()})


def test_the_published_inputs():
    result = twin.plan(PAPER)
    known = {
        "supply_rate": 8.367637194,
        "repairs": 4083.708338,
        "emergency_repairs": 3197.8164,
        "npv": 10224658.51,
    }
    assert {name: mean(result, "fleet", name) for name in known} == pytest.approx(known, rel=1e-4)
    assert result["planning_years"]["repairs"].sum() == pytest.approx(mean(result, "fleet", "repairs"))


@pytest.mark.parametrize(
    "change",
    [
        {"units": {"start": 60, "end": 70, "ages": {"4 yr": 20, "17 yr": 25}}},
        {
            "units": {"start": 40, "end": 90},
            "supply": {"growth": "0.3 /yr/yr"},
            "life_to_failure": WEIBULL,
            "planned_law": "lognormal",
        },
        {
            "units": {"start": 30},
            "supply": {"rate": "5 /yr"},
            "vintages": [{"from": "6.5 yr", "life_to_failure": WEIBULL}],
            "service_life_law": "gamma",
        },
    ],
)
def test_the_twin_confirms_the_renewal_equations(change):
    result = twin.validate(fleet(**change), replications=100)
    assert result.info["agrees"]
    assert result["checks"].filter(subject="fleet", metric="npv")["verdict"][0] == "agrees"
    assert result["checks"].filter(verdict="agrees").height > 150


def test_the_best_option_is_the_least_of_all_and_each_equals_its_own_study():
    result = twin.plan("fleet-overhaul")
    assert result["options"].height == 108
    assert mean(result, "fleet", "npv") == pytest.approx(result["options"]["npv"].min(), rel=1e-4)
    published = result["options"].filter(service_life=20 * 8760, first_overhaul=2.5 * 8760, quality=0.6)
    assert published["npv"][0] == pytest.approx(10224658.51, rel=1e-4)


def test_a_target_that_needs_a_negative_supply_gets_no_number():
    with pytest.raises(
        twin.InputError, match="96 of the first units still serve at the end, and 50 are wanted"
    ):
        twin.plan(fleet(units={"start": 192, "end": 50}))
    options = {"service_life": ["10 yr", "20 yr"], "first_overhaul": "2 yr"}
    table = twin.plan(fleet(units={"start": 192, "end": 50}, options=options))["options"]
    assert table["npv"].is_null().to_list() == table["refused"].is_not_null().to_list() == [False, True]


def test_fixed_dates_on_an_edge_fall_as_in_the_twin():
    plant = fleet(
        units={"start": 10, "end": 10},
        life_to_failure="3.1 yr",
        planned_spread=0,
        service_life_spread=0,
        options={"service_life": ["20 yr"], "first_overhaul": ["3.1 yr"]},
    )
    for result in (twin.plan(plant), twin.run(plant, replications=2)):
        figures = [mean(result, "fleet", name) for name in ("retired", "emergency_repairs", "units_at_end")]
        assert figures == pytest.approx([0, 0, 10], abs=1e-6)
