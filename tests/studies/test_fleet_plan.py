from math import exp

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
    for name in ("npv", "unit_years", "discounted_unit_years", "mean_units", "cost_per_unit_year"):
        assert result["checks"].filter(subject="fleet", metric=name)["verdict"][0] == "agrees"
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


def by_hand(**values):
    """Ten units, no repairs and no deliveries, for 10 years. Each costs 100 a year and sells for 100."""
    study = {
        "units": {"start": 10},
        "supply": {"rate": "0 /yr"},
        "price": {"new": 1000},
        "residual": {"floor": 0.1},
        "operating": {"cost": "100 /yr"},
        "life_to_failure": "50 yr",
        "repairs": [{"quality": 1, "planned_cost": 3000, "emergency_cost": 9000}],
        "options": {"service_life": ["4.5 yr"], "first_overhaul": ["40 yr"]},
    }
    return twin.load(PAPER, set={"horizon": "10 yr", "fleet_study": study | values})


def test_unit_years_by_hand_in_the_formula_and_the_twin():
    plant, discounted = by_hand(discount_rate="0.1 /yr"), 10 * (1 - exp(-0.45)) / 0.1
    known = {
        "unit_years": 45,
        "mean_units": 4.5,
        "discounted_unit_years": discounted,
        "cost_per_unit_year": 100 - 1000 * exp(-0.45) / discounted,
    }
    for result in (twin.plan(plant), twin.run(plant, replications=2, engine="simpy")):
        assert {name: mean(result, "fleet", name) for name in known} == pytest.approx(known, rel=2e-4)


def test_the_cheapest_keeps_fewer_units_and_the_horizon_hides_an_overhaul():
    # A unit that serves 4.5 years costs 450 + 300 for its overhaul at 4; one that serves 12.5 costs
    # 1,000 + 600 within the horizon, and 1,250 + 900 in all.
    result = twin.plan(
        by_hand(
            residual={},
            repairs=[{"quality": 1, "planned_cost": 300, "emergency_cost": 900}],
            options={"service_life": ["4.5 yr", "12.5 yr"], "first_overhaul": ["4 yr"]},
        )
    )
    known = {
        "npv": [7500, 16000],
        "mean_units": [4.5, 10],
        "cost_per_unit_year": [750 / 4.5, 160],
        "whole_life_cost_per_unit_year": [750 / 4.5, 2150 / 12.5],
        "rank_on_equal_service": [2, 1],
    }
    for name, values in known.items():
        assert result["options"][name].to_list() == pytest.approx(values, rel=5e-4)
    winners = ("best", "best_on_equal_service", "best_over_whole_lives")
    assert [result.info[key]["service_life"] / 8760 for key in winners] == [4.5, 12.5, 4.5]
    assert "only because it keeps fewer units in service: it gives 55% less service" in result.info["verdict"]
    assert "The horizon's end distorts that ranking." in result.info["verdict"]


def test_a_unit_bought_late_is_credited_with_its_whole_life():
    # One delivery a year: 4.5²/2 + 5.5·4.5 unit-years within the horizon, in which 5.5 units are sold.
    option = twin.plan(by_hand(units={"start": 0}, supply={"rate": "1 /yr"}))["options"].row(0, named=True)
    assert option["cost_per_unit_year"] == pytest.approx(100 + (10_000 - 550) / 34.875, rel=5e-4)
    assert option["whole_life_cost_per_unit_year"] == pytest.approx(100 + 900 / 4.5, rel=5e-4)


def test_options_that_give_the_same_service_have_one_winner():
    result = twin.plan(fleet(options={"service_life": ["20 yr"], "first_overhaul": ["1.5 yr", "2.5 yr"]}))
    assert result.info["best_on_equal_service"] == result.info["best"]
    assert "is also the best on equal service" in result.info["verdict"]


def test_a_fleet_of_no_units_has_no_cost_per_unit_year():
    result = twin.plan(by_hand(units={"start": 0}))
    assert result.info["best_on_equal_service"] is mean(result, "fleet", "cost_per_unit_year") is None


def test_lives_too_long_to_follow_are_said_to_be_unchecked():
    result = twin.plan(fleet(options={"service_life": ["10 yr", "1000 yr"], "first_overhaul": ["0.2 yr"]}))
    assert result.info["best_over_whole_lives"] is None
    assert "too long to follow" in result.info["verdict"]
