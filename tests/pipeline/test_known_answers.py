"""Lines whose answers come from other programs, or from arithmetic."""

import datetime

import numpy as np
import polars as pl
import pytest

import twin
from tests.pipeline.cases import DEMANDS, REPAIRS, coarse_and_full, failing_trunk, trunk
from tests.support import assert_near, mean, scenario, shared_data, total
from twin.pipeline.history import history


def pipe(gas, length, bar, demand, **keys):
    delivery = {"at": length, "demand": demand, "least_pressure": "10 bar"}
    return {"gas": gas, "inlet": {"pressure": bar}, "deliveries": {"end": delivery}, **keys}


def m3_an_hour(kg_a_second, grams):
    return kg_a_second * 3600 / (101325 * grams / 1000 / (8.314462618 * 293.15))


def test_a_steady_pipe_agrees_with_pandapipes():
    gas = {"molar_mass": "18 g/mol", "z": 0.9, "temperature": "288.15 K"}
    line = pipe(gas, "100 km", "70 bar", f"{m3_an_hour(250, 18)} m3/h", bore="1 m", roughness="0.02 mm")
    plant = scenario(horizon="1 d", pipelines={"line": line})
    assert mean(twin.analyse(plant), "end", "pressure") == pytest.approx(61.699, abs=0.002)
    assert history(plant, "line", [], 24, sampled_from=0).pressures[-1, -1] == pytest.approx(
        61.699, abs=0.002
    )


@pytest.mark.parametrize(("bar", "z"), [(40, 0.907435), (70, 0.842363), (100, 0.788434)])
def test_a_composition_gives_z_at_the_mean_pressure(bar, z):
    shares = {
        "methane": "90 %",
        "ethane": "5 %",
        "propane": "1.5 %",
        "n-butane": "0.5 %",
        "N2": "2 %",
        "CO₂": "1 %",
    }
    line = pipe(
        {"composition": shares, "temperature": "15 °C"},
        "1 km",
        f"{bar} bar",
        "1 m3/h",
        bore="1 m",
        friction=0.01,
    )
    plant = scenario(horizon="1 d", pipelines={"line": line})
    assert plant.routes["line"].legs[0].gas.z == pytest.approx(z, abs=2e-6)
    assert any(f"Z = {z:.3f}" in note for note in twin.analyse(plant).notes)


def test_the_transient_follows_the_yamal_series(tmp_path):
    known = pl.read_csv(shared_data("gas-flow/yamal_outlet_pressure.csv"))
    minutes = np.arange(0.5, 25 * 60) / 60
    flows = m3_an_hour(np.interp(minutes, [6, 7, 15, 16], [401.52, 602.28, 602.28, 401.52]), 16.0254)
    pl.DataFrame({"flow": flows}).write_csv(tmp_path / "flow.csv")
    demand = {"file": str(tmp_path / "flow.csv"), "column": "flow", "unit": "m3/h", "step": "1 min"}
    gas = {"molar_mass": "16.0254 g/mol", "z": 1, "temperature": "285.11 K"}
    line = pipe(gas, "122 km", "84 bar", demand | {"file": "flow.csv"}, bore="1.422 m", friction=0.01065)
    (tmp_path / "yamal.yaml").write_text(str({"format": 1, "horizon": "25 h", "pipelines": {"yamal": line}}))
    found = history(twin.load(tmp_path / "yamal.yaml"), "yamal", [], 25, sampled_from=0)
    ours = np.interp(known["time"], found.times, found.pressures[:, -1])
    assert np.abs(ours - known["outlet_pressure"].to_numpy()).max() < 0.05


def test_each_stations_worth():
    result = twin.analyse(trunk())
    assert mean(result, "main", "capacity") == pytest.approx(16_508_301_610, rel=1e-8)
    for station, without, lasts in (("a", 13_261_836_360, 8.046), ("b", 12_081_701_120, 1.3709)):
        assert mean(result, f"main/{station}", "capacity_without") == pytest.approx(without, rel=1e-8)
        assert mean(result, f"main/{station}", "survival_time") == pytest.approx(lasts, rel=0.005)


def test_a_station_that_is_not_needed_has_no_survival_time():
    result = twin.analyse(trunk(main__deliveries__city__demand="35 Mm3/d"))
    assert mean(result, "main/a", "survival_time") is None
    assert mean(result, "main/b", "survival_time") > 1.4


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
@pytest.mark.parametrize(("full", "within"), [(False, 0.02), (True, 0.001)])
@pytest.mark.parametrize(
    ("name", "lost", "hours"),
    [("short-trip", 0, 0), ("long-trip", 2_436_758, 23.20997), ("two-trips", 1_328_040, 6.28936)],
)
def test_trips(name, lost, hours, full, within, engine):
    result = twin.run(trunk(name, main__full_transient=full), replications=1, engine=engine)
    assert total(result, "main", "unserved") == pytest.approx(lost, rel=within)
    assert total(result, "city", "shortage_hours") == pytest.approx(hours, rel=within)
    assert total(result, "main", "shortage_frequency") == bool(lost)
    if lost:
        assert mean(result, "main", "mean_shortage") == pytest.approx(hours, rel=within)
        assert mean(result, "main", "mean_shortage_size") == pytest.approx(lost, rel=within)


def test_with_no_pack_a_stop_is_felt_at_once():
    result = twin.run(trunk("short-trip", main__line_pack=False), replications=1)
    assert total(result, "main", "shortage_hours") == pytest.approx(3)
    assert total(result, "main", "unserved") == pytest.approx(
        3 * (39e6 / 24 - 13_261_836_360 / 8760), rel=1e-5
    )


def test_states_are_enumerated_and_the_twin_agrees():
    formulas = twin.analyse(trunk("steady"))
    assert mean(formulas, "main", "unserved") == pytest.approx(7_555_092.1, rel=1e-5)
    assert mean(formulas, "main", "shortage_hours") == pytest.approx(311.26908, rel=1e-6)
    result = twin.run(trunk("steady"), replications=40, engine="compiled")
    for key in (("main", "unserved"), ("main", "shortage_hours"), ("main/a", "energy")):
        assert_near(result, *key, mean(formulas, *key))


@pytest.mark.parametrize("repair", REPAIRS)
@pytest.mark.parametrize("demand", DEMANDS)
def test_years_of_outages_on_the_coarse_grid_are_near_the_full_transient(demand, repair):
    coarse, full = coarse_and_full(failing_trunk(demand, repair, "1 yr" if demand == "hourly" else "10 yr"))
    assert full > 0
    assert coarse == pytest.approx(full, rel=0.03)


def test_sections_have_their_own_bore_wall_and_temperature():
    """The fall in p² goes with friction · temperature · length / bore⁵."""
    gas = {"molar_mass": "18 g/mol", "z": 0.9, "temperature": "300 K"}
    narrow = {"from": "20 km", "to": "50 km", "bore": "0.8 m", "friction": 0.012, "temperature": "330 K"}
    falls = []
    for sections in ({}, {"narrow": narrow}):
        line = pipe(gas, "100 km", "70 bar", "20 Mm3/d", bore="1 m", friction=0.01, sections=sections)
        found = history(scenario(horizon="1 d", pipelines={"line": line}), "line", [], 24, sampled_from=0)
        falls.append(70**2 - found.pressures[-1, -1] ** 2)
    assert falls[1] / falls[0] == pytest.approx(0.7 + 0.3 * 1.2 * 1.1 / 0.8**5, rel=1e-4)


def test_fuel_and_its_price_follow_the_shaft_power():
    values = {
        "main__stations__a__fuel_use": "0.3 m3/kWh",
        "gas": {"price": "0.1 /m3", "co2": "2 kg/m3"},
        "discount": "10 %",
    }
    result, suction = (
        twin.run(trunk(**values), replications=1),
        mean(twin.analyse(trunk()), "main/a", "suction"),
    )
    kg_a_second = 39e6 / 24 / m3_an_hour(1, 18)
    watts = (
        kg_a_second
        * 0.9
        * 8.314462618
        / 0.018
        * 288.15
        * 1.31
        / 0.31
        * ((70 / suction) ** (0.31 / 1.31) - 1)
        / 0.8
    )
    fuel = watts / 1000 * 8760 * 0.3
    assert mean(result, "main/a", "fuel") == pytest.approx(fuel, rel=1e-4)
    assert mean(result, "total", "co2") == pytest.approx(fuel * 0.002, rel=1e-4)
    assert mean(result, "total", "npv") == pytest.approx(fuel * 0.1 * (1 - 1 / 1.1) / np.log(1.1), rel=1e-4)


def test_power_follows_the_air():
    """July alone is warm, and takes two thirds of the power: as if two units of three were out."""
    air = ["15 °C"] * 6 + ["35 °C"] + ["15 °C"] * 5
    values = {"main__line_pack": False, "start": "2027-01-01", "main__stations__b__power": "12 MW"}
    warm = trunk(air_temperature=air, main__stations__b__warm_air={"loss": 2 / 3 / 20}, **values)
    july = datetime.timedelta(days=31) / datetime.timedelta(hours=1)
    out = trunk(
        outages=[{"unit": f"gpu-b-{n}", "date": "2027-07-01", "duration": f"{july} h"} for n in (1, 2)],
        **values,
    )
    results = [twin.run(plant, replications=1) for plant in (warm, out)]
    assert mean(results[0], "main", "shortage_hours") == pytest.approx(july)
    assert mean(results[0], "main", "unserved") == pytest.approx(mean(results[1], "main", "unserved"))
    assert [mean(result, "main/(nothing down)", "shortfall_share") for result in results] == [1, 0]
    assert any("in the warmest air" in note for note in results[0].notes)


def test_gk1_is_fitted_to_its_flow_with_no_station():
    route = twin.load("gk1-line").routes["gk1"]
    assert route.most_for("skikda", route.mean_demands, {}) * 8760 == pytest.approx(5.7e9, rel=1e-4)
