"""Pipelines in every study, and what is said of a line that is wrongly described."""

import pytest

import twin
from tests.pipeline.cases import HERE, failing_trunk, trunk
from tests.support import machine, mean, total
from twin.errors import SolverError
from twin.pipeline import totals
from twin.pipeline.grid import Fineness
from twin.scenario.loading.writer import as_workbook


def outage(unit, day, hours):
    return {"unit": unit, "date": f"2027-02-{day:02}", "duration": f"{hours} h"}


def test_blame_goes_to_the_stop_that_emptied_the_pack():
    """Station b is down for longer in all, but only ever for an hour."""
    brief = [outage(f"gpu-b-{unit}", day, 1) for unit in (1, 2, 3) for day in range(1, 20)]
    long = [outage(f"gpu-a-{unit}", 25, 15) for unit in (1, 2, 3)]
    result = twin.run(trunk(outages=[*brief, *long]), replications=1)
    assert mean(result, "main/a", "shortfall_share") == pytest.approx(1, abs=1e-4)
    assert mean(result, "gpu-a-2", "shortfall_share") == pytest.approx(1 / 3, abs=1e-4)


def test_blame_passes_through_a_station_to_its_power_supply():
    values = {
        "equipment.tg": machine(),
        "blocks.supply": {"of": ["tg"]},
        "blocks.shop-a.powered_by": "supply",
    }
    plant = twin.load(trunk(), set=values | {"outages": [outage("tg-1", 1, 30), outage("gpu-a-1", 20, 300)]})
    result = twin.run(plant, replications=1)
    assert total(result, "main", "unserved") == pytest.approx(2_436_758, rel=0.01)
    assert mean(result, "tg", "shortfall_share") == pytest.approx(1)


def test_a_demand_beyond_the_line_is_no_stations_fault():
    result = twin.run(trunk("long-trip", main__deliveries__city__demand="50 Mm3/d"), replications=1)
    anyway = 50e6 * 365 - 16_508_301_610
    blamed = mean(result, "main/(nothing down)", "shortfall_share") * mean(result, "main", "unserved")
    assert blamed == pytest.approx(anyway, rel=1e-4)
    assert mean(result, "main/a", "shortfall_share") > 0


@pytest.mark.parametrize(("lasted", "hours"), [(None, 5), (0, 0), (6, 2.95)])
def test_a_state_that_tells_since_when_a_station_is_down_keeps_its_pack(lasted, hours):
    """The city lasts 8.05 h, and is short for most of an hour after the restart."""
    down = {"cause": "trip", "remaining": "5 h"} | ({} if lasted is None else {"lasted": f"{lasted} h"})
    plant = twin.load(failing_trunk("steady", 10, "1 d"), set={"state": {"units": {"gpu-a": {"down": down}}}})
    plant = twin.load(plant, set={f"equipment.gpu-{s}.failures.trip.life": "1000 yr" for s in "ab"})
    result = twin.forecast(plant, horizon="1 d", replications=2)
    assert hours <= total(result, "main", "shortage_hours") <= hours + 1.3 * bool(hours)
    assert "main gets through with no shortage" in result.info["verdict"]


def test_policies_are_compared_and_optimised_by_gas_not_delivered():
    ageing = machine({"distribution": "weibull", "shape": 4, "scale": "2000 h"}, 100)
    task = {"equipment": "gpu-b", "clock": "age", "every": "1000 h", "duration": "1 h"}
    values = {"equipment.gpu-b": ageing, "policies": {"none": {}, "service": {"tasks": {"service": task}}}}
    plant = twin.load(failing_trunk("steady", 1, "3 yr"), set=values)
    found = twin.compare(plant, replications=20, engine="compiled")
    assert (found.info["objective"], found.info["best"]) == ("unserved", "service")
    vary = {"policies.service.tasks.service.every": ["500 h", "3000 h"]}
    assert "500" in str(
        twin.optimise(plant, policy="service", vary=vary, replications=20, engine="compiled").info["best"]
    )


def test_a_doubted_price_is_drawn_for_each_replication():
    plant = trunk("long-trip", main__deliveries__city__shortage_cost={"between": ["0.1 /m3", "0.4 /m3"]})
    result = twin.run(plant, replications=400, engine="compiled")
    row, lost = result.figure("total", "shortage_cost"), mean(result, "main", "unserved")
    assert [row["doubt_low"], row["doubt_high"]] == pytest.approx([0.1 * lost, 0.4 * lost], rel=0.1)


def test_a_network_and_a_line_share_the_timelines_and_the_cost():
    demand = {"node": "n", "demand": "1 MW", "shortage_cost": "100 /MWh"}
    network = {
        "carrier": "power",
        "sources": {"s": {"node": "n", "capacity": "1 MW", "by": "shop-a"}},
        "demands": {"d": demand},
    }
    plant = trunk("long-trip", networks={"grid": network}, main__deliveries__city__shortage_cost="0.001 /m3")
    result = twin.run(plant, replications=1)
    assert (
        mean(result, "grid", "mean_shortage"),
        mean(result, "grid", "mean_shortage_size"),
    ) == pytest.approx((30, 30))
    assert mean(result, "total", "cost_rate") == pytest.approx(
        3000 + 0.001 * mean(result, "main", "unserved")
    )


def test_validate_checks_the_line_and_can_fail(monkeypatch):
    result = twin.validate(failing_trunk("steady", 3, "2 yr"), replications=10)
    assert result.info["agrees"]
    assert not result.info["confirmed"]
    assert result["lines"]["verdict"].to_list() == ["agrees"] * 5
    monkeypatch.setattr(totals, "COARSE", Fineness(1000.0, 1, 0.015, 0.1))
    crude = twin.validate(failing_trunk("steady", 3, "2 yr"), replications=10)
    assert not crude.info["agrees"]
    assert "full_transient: true" in crude.info["verdict"]


def test_a_solver_that_fails_gives_no_figure(monkeypatch, cli):
    monkeypatch.setattr(totals, "COARSE", Fineness(20.0, 5, -1.0, 0.06))  # no misfit is ever below this
    with pytest.raises(SolverError, match="no pressures were found for main at 2027-01-04"):
        twin.run(trunk("long-trip"), replications=1)
    finished = cli("run", str(HERE / "trunk-long-trip.yaml"), "-n", "1", "--json")
    assert (finished.code > 1, finished.out) == (True, "")


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("b: {at: 200 km", "b: {at: 320 km", 21, "320 km is beyond the end of the line"),
        (
            "least_pressure: 45 bar",
            "least_pressure: 75 bar",
            23,
            "not below station b's discharge pressure of 70 bar",
        ),
        ("least_suction: 30 bar}\n      b", "least_suction: 70 bar}\n      b", 20, "could never work"),
        ("bore: 1.0 m", "bore: 1000 m", 15, "no bore of a pipe"),
        ("roughness: 0.02 mm", "roughness: 0.02 m", 16, "check its unit"),
        ("    roughness: 0.02 mm\n", "", 13, "roughness: is missing"),
        ("39 Mm3/d", "39 MW", 23, "give a flow of gas"),
        ("molar_mass: 18 g/mol, z: 0.9", "composition: {methane: 80 %}", 14, "adds up to 80 %"),
        ("molar_mass: 18 g/mol, z: 0.9", "composition: {propane: 100 %}", 14, "GERG-2008"),
        ("molar_mass: 18 g/mol, z: 0.9", "z: 0.9", 14, "give either"),
        ("by: shop-b", "by: shop-c", 21, "unknown block"),
    ],
)
def test_a_wrong_line_is_refused_with_the_files_line(old, new, line, words):
    with pytest.raises(twin.InputError) as refusal:
        twin.loads((HERE / "trunk-line.yaml").read_text().replace(old, new))
    (problem,) = refusal.value.problems
    assert words in str(problem)
    assert problem.line == line


def test_a_demand_that_the_line_cannot_meet_is_named_with_the_files_line():
    plant = twin.loads((HERE / "trunk-line.yaml").read_text().replace("39 Mm3/d", "50 Mm3/d"), name="t.yaml")
    (note,) = twin.run(plant, replications=1).notes
    assert note.startswith(
        "t.yaml:23: pipelines.main.deliveries.city.demand: the line cannot meet this demand"
    )
    assert "can get 45.23 Mm3/d" in note


def test_gauge_pressures_are_made_absolute():
    assert trunk(main__inlet__pressure="69 barg").pipelines["main"].inlet.pressure == pytest.approx(70.01325)


def test_a_line_goes_to_a_workbook_and_back():
    gas = {"composition": {"methane": "95 %", "CO2": 0.05}, "temperature": "15 °C"}
    plant = trunk(main__gas=gas, main__sections={"old": {"from": "0 km", "to": "40 km", "bore": "900 mm"}})
    assert twin.loads(as_workbook(plant)).pipelines == plant.pipelines


def test_a_state_with_todays_pressures_goes_on_from_them():
    """With the steady line's pressures, a stop at the first instant loses what a later one does."""
    steady = twin.analyse(trunk())
    gauges = {
        own: {"arriving": f"{mean(steady, f'main/{own}', 'suction')} bar", "leaving": "70 bar"}
        for own in "ab"
    }
    gauges["city"] = f"{mean(steady, 'city', 'pressure')} bar"
    stops = [{"unit": f"gpu-a-{unit}", "date": "2027-01-04", "duration": "30 h"} for unit in (1, 2, 3)]
    plant = trunk(outages=stops, main__full_transient=True, state={"pressures": {"main": gauges}})
    assert total(twin.run(plant, replications=1), "main", "unserved") == pytest.approx(2_436_758, rel=1e-3)
    with pytest.raises(twin.InputError, match="needs the pressures at a, b"):
        trunk(state={"pressures": {"main": {"city": "50 bar"}}})


def test_the_delivery_that_goes_short_is_the_one_that_is_named():
    works = {"at": "150 km", "demand": "1 Mm3/d", "least_pressure": "20 bar", "shortage_cost": "1 /m3"}
    plant = trunk(main__deliveries__works=works, main__deliveries__city__demand="200 Mm3/d")
    result = twin.run(plant, replications=1)
    too_much, unpriced = result.notes
    assert "deliveries.city.demand" in too_much
    assert f"can get {200 - mean(result, 'city', 'unserved') / 365e6:.4g} Mm3/d" in too_much
    assert mean(result, "city", "shortage_free") == 0
    assert "to city costs nothing" in unpriced


def test_a_least_pressure_above_the_last_discharge_is_named():
    plant = trunk(main__stations__b__discharge="60 bar", main__deliveries__city__least_pressure="62 bar")
    (note,) = twin.run(plant, replications=1).notes
    assert "city.least_pressure" in note
    assert "not below station b's discharge of 60 bar" in note


@pytest.mark.parametrize("bore", ["36 mm", "100 mm"])
def test_a_pipe_that_is_far_too_narrow_still_has_its_pressures(bore):
    plant = trunk("long-trip", main__bore=bore)
    assert mean(twin.run(plant, replications=1), "main", "provision") == pytest.approx(
        mean(twin.analyse(plant), "main", "capacity") / (39e6 * 365), rel=0.01
    )


def test_the_verdict_says_when_the_cheapest_policy_delivers_less():
    neglect = {"set": {"equipment.gpu-b.failures.trip.repair": "2000 h"}}
    values = {"gas": {"price": "0.2 /m3"}, "pipelines.main.stations.b.fuel_use": "0.3 m3/kWh"}
    plant = twin.load(
        failing_trunk("steady", 10, "2 yr"), set=values | {"policies": {"repair": {}, "neglect": neglect}}
    )
    result = twin.compare(plant, replications=20, engine="compiled")
    assert "more unserved in main than the baseline" in result.info["verdict"]
    assert any("wins by the fuel that it saves" in note for note in result.notes)


@pytest.mark.parametrize(
    ("days", "step", "words"),
    [
        (range(4, 20), "1 d", None),
        (range(4, 20), "1 h", "has rows 24 h apart"),
        ([*range(4, 9), *range(15, 25)], "1 d", "has no rows for 144 h after 2026-01-08"),
        (range(9, 20), "1 d", "begins on 2026-01-09"),
    ],
)
def test_a_files_own_dates_are_held_against_its_step(days, step, words, tmp_path):
    (tmp_path / "flow.csv").write_text("day,flow\n" + "".join(f"2026-01-{day:02},{day}\n" for day in days))
    demand = f"{{file: flow.csv, column: flow, unit: Mm3/d, step: {step}}}"
    (tmp_path / "t.yaml").write_text((HERE / "trunk-line.yaml").read_text().replace("39 Mm3/d", demand))
    (tmp_path / "copies").mkdir()
    copy = twin.new(tmp_path / "copies" / "t.xlsx", example=str(tmp_path / "t.yaml"))
    assert [words in note for note in twin.run(copy, replications=1).notes] == [True] * bool(words)
