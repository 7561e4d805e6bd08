"""Hand-worked dispatches."""

import json
from statistics import NormalDist

import pytest

import twin
from tests.support import PLANTS, assert_near, machine, mean, play, problems, scenario, total
from twin.errors import SolverError
from twin.network import solver
from twin.presentation.answer import text_tables


def grid(sources, demands, **more):
    sources = {f"s-{node}": {"node": node, "capacity": f"{size} MW"} for node, size in sources.items()}
    return {"carrier": "power", "sources": sources, "demands": demands, **more}


def load(node, size, **keys):
    return {"node": node, "demand": f"{size} MW", **keys}


def link(begins, ends, size, **keys):
    return {"from": begins, "to": ends, "capacity": f"{size} MW", **keys}


def unserved(network, hours=1, **sections):
    result = play(hours, networks={"grid": network}, **sections)
    return {name: total(result, name, "unserved") for name in network["demands"]}


def test_equals_share_in_proportion_as_far_as_the_network_allows():
    demands = {"x": load("a", 40), "y": load("b", 80), "z": load("c", 100)}
    links = {"ab": link("a", "b", 999, cost="5 /MWh"), "ac": link("a", "c", 20)}
    assert unserved(grid({"a": 110}, demands, links=links)) == pytest.approx({"x": 10, "y": 20, "z": 80})


def test_priority_goes_before_loss_and_back_up_fuel_before_shortage():
    demands = {"far": load("b", 40), "near": load("a", 80, priority=2, backup="10 MW")}
    assert unserved(grid({"a": 100}, demands, links={"ab": link("a", "b", 99, loss=0.2)})) == {
        "far": 0,
        "near": 20,
    }


def test_parallel_links_carry_in_proportion():
    links = {"big": link("a", "b", 30), "small": link("b", "a", 10, both_ways=True)}
    result = play(1, networks={"grid": grid({"a": 99}, {"x": load("b", 20)}, links=links)})
    assert [total(result, name, "flow") for name in links] == [15, -5]


def test_a_battery_bridges_the_start_of_an_outage_and_recharges():
    network = grid(
        {},
        {"x": load("a", 10)},
        stores={"b": {"node": "a", "capacity": "50 MWh", "inject": "2 MW", "withdraw": "20 MW", "loss": 0.2}},
    )
    network["sources"] = {"s": {"node": "a", "by": "g", "capacity": "15 MW"}}
    result = play(120, networks={"grid": network}, equipment={"g": machine(100, 10)})
    figures = [
        total(result, *key)
        for key in (("grid", "shortage_hours"), ("grid", "unserved"), ("b", "injected"), ("b", "withdrawn"))
    ]
    assert figures == [6, 60, 70, 50]
    assert mean(result, "grid/g", "shortfall_share") == 1


def test_a_store_gives_only_in_its_season_and_months_are_told_apart():
    store = {
        "node": "a",
        "capacity": "1 TWh",
        "initial": "50 %",
        "inject": "1 MW",
        "withdraw": "9 MW",
        "withdraw_in": "late",
    }
    seasons = {"early": {"from": "01-01"}, "late": {"from": "02-03"}}
    result = play(
        2000, networks={"grid": grid({"a": 5}, {"x": load("a", 6)}, stores={"b": store})}, seasons=seasons
    )
    assert list(result["unserved_by_month"].filter(subject="a")["mean"][:3]) == pytest.approx([744, 48, 0])


def test_a_station_drives_a_link_and_the_shortfall_has_a_price():
    network = grid(
        {"a": 99}, {"x": load("b", 30, shortage_cost="2 /MWh")}, links={"main": link("a", "b", 40, by="shop")}
    )
    equipment = {"g": machine(100, 10), "h": machine()}
    result = play(
        115, networks={"grid": network}, equipment=equipment, blocks={"shop": {"of": ["g", "h"], "need": 2}}
    )
    assert [
        total(result, *key) for key in (("x", "unserved"), ("main", "binding_hours"), ("total", "cost_rate"))
    ] == [100, 10, 200]


def test_a_plant_asks_only_for_what_it_burns_and_another_stands_in():
    def plant(node, cost):
        return {
            "node": "a",
            "capacity": "100 MW",
            "cost": f"{cost} /MWh",
            "fuel": {"network": "gas", "node": node, "use": "1 m3/MWh"},
        }

    gas = {
        "carrier": "gas",
        "sources": {"field": {"node": "f", "capacity": "100 m3/h"}},
        "links": {"spur": {"from": "f", "to": "end", "capacity": "20 m3/h"}},
        "demands": {"last": {"node": "f", "demand": "50 m3/h", "priority": 4}},
    }
    power = grid({}, {"x": load("a", 70)}) | {"sources": {"cheap": plant("end", 1), "dear": plant("f", 2)}}
    result = play(1, networks={"gas": gas, "grid": power})
    assert [total(result, name, "unserved") for name in ("x", "cheap.fuel", "dear.fuel", "last")] == [
        0,
        50,
        0,
        20,
    ]


def test_the_three_couplings_side_by_side_and_by_formula():
    known = {"none": 1839.4248, "sequential": 4660.9223, "joint": 28958.636}
    result = twin.couplings(PLANTS / "gas-to-power.yaml", replications=60)
    for name, value in known.items():
        assert mean(
            twin.analyse(PLANTS / "gas-to-power.yaml", set={"coupling": name}), "grid", "unserved"
        ) == pytest.approx(value)
        assert_near(result, "grid", "unserved", value, name)


def test_a_solver_failure_names_the_moment(monkeypatch):
    best = solver.Solver.best

    def failing(self, upper):
        if upper.min() == 0:
            raise SolverError("Unknown")
        return best(self, upper)

    monkeypatch.setattr(solver.Solver, "best", failing)
    network = grid({}, {"x": load("a", 10)}) | {
        "sources": {"s": {"node": "a", "by": "g", "capacity": "15 MW"}}
    }
    with pytest.raises(ArithmeticError, match=r"grid failed at 2001-01-05 04:00 \(100 h\) of replication 0"):
        play(120, networks={"grid": network}, equipment={"g": machine(100, 10)})


@pytest.mark.parametrize(
    ("demand", "words"),
    [
        (load("aa", 5), "no source can reach it: unknown supplied node 'aa'; did you mean 'a'?"),
        ({"node": "a", "demand": "5 Mm3/d"}, "is gas, in a network of power"),
        ({"node": "a", "demand": {"law": "normal", "mean": "5 MW", "sd": "1 MW"}}, "needs a 'step'"),
        (
            {"node": "a", "demand": {"file": __file__, "column": "c", "unit": "MW", "step": "1 h"}},
            "can read no other file",
        ),
    ],
)
def test_bad_networks_are_refused(demand, words):
    assert words in problems(horizon="1 yr", networks={"grid": grid({"a": 5}, {"x": demand})})


def test_a_profile_repeats_and_travels_with_its_run(tmp_path):
    (tmp_path / "load.csv").write_text("Load profile\nHour;Load\n1;2,5\n2;7,5\n")
    demand = {"file": "load.csv", "column": "load", "unit": "kW", "step": "2 h", "scale": 1000}
    plant = scenario(horizon="7 h", networks={"grid": grid({"a": 5}, {"x": load("a", 1)})})
    (tmp_path / "plant.yaml").write_text(twin.dumps(plant))
    twin.run(tmp_path / "plant.yaml", set={"networks.grid.demands.x.demand": demand}, replications=1).save(
        tmp_path / "run"
    )
    (tmp_path / "load.csv").unlink()
    assert total(twin.run(twin.open_run(tmp_path / "run").scenario, replications=1), "x", "unserved") == 7.5


def gas_fired(gas, **uses):
    """100 MW plants on one gas node, for a load of 100 MW."""
    power = grid({}, {"x": load("a", 100)})
    power["sources"] = {
        name: {
            "node": "a",
            "capacity": "100 MW",
            "fuel": {"network": "gas", "node": "w", "use": f"{use} m3/kWh"},
        }
        for name, use in uses.items()
    }
    homes = {"homes": {"node": "w", "demand": "0 m3/h"}}
    return {
        "grid": power,
        "gas": {"carrier": "gas", "sources": {"well": {"node": "w"} | gas}, "demands": homes},
    }


@pytest.mark.parametrize("uses", [{"old": 0.5, "new": 0.25}, {"old": 0.25, "new": 0.5}])
def test_the_thriftier_plant_burns_the_gas(uses):
    result = play(1, networks=gas_fired({"capacity": "30000 m3/h"}, **uses))
    assert total(result, "grid", "unserved") == total(result, "gas", "unserved") == 0


@pytest.mark.parametrize(("price", "cost"), [(0.2, 3000), (0.05, 1500)])
def test_the_price_of_gas_decides_which_plant_runs(price, cost):
    networks = gas_fired({"capacity": "99000 m3/h", "cost": f"{price} /m3"}, turbine=0.3)
    networks["grid"]["sources"]["coal"] = {"node": "a", "capacity": "100 MW", "cost": "30 /MWh"}
    assert total(play(1, networks=networks), "total", "cost_rate") == pytest.approx(cost)


@pytest.mark.parametrize("links", [{}, {"ab": link("a", "b", 999)}])
@pytest.mark.parametrize("sigmas", [2.5, 3.5])
def test_formulas_reach_into_the_tail_of_a_random_load(links, sigmas):
    demand = {
        "node": "b" if links else "a",
        "demand": {"law": "normal", "mean": "100 MW", "sd": "20 MW", "step": "1 h"},
    }
    network = grid({"a": 100 + 20 * sigmas}, {"x": demand}, links=links)
    result = twin.analyse(scenario(horizon="1 yr", networks={"grid": network}))
    exact = 8760 * NormalDist().cdf(-sigmas)
    assert mean(result, "grid", "shortage_hours") == pytest.approx(exact, rel=0.01)


def test_a_network_that_is_always_short_validates():
    plant = scenario(horizon="1 yr", networks={"grid": grid({"a": 80}, {"x": load("a", 100)})})
    assert set(twin.validate(plant, replications=2)["checks"]["verdict"]) == {"agrees"}


@pytest.mark.parametrize(
    ("table", "words"),
    [("hour,load\n1,2\n2,3\nTotal,5", "is a sum"), ("load,load\n1,2\n2,3", "heads several columns")],
)
def test_a_profile_that_could_be_misread_is_refused(table, words):
    demand = {"node": "a", "demand": {"file": "load.csv", "column": "load", "unit": "MW", "step": "1 h"}}
    written = json.dumps({"format": 1, "horizon": "1 d", "networks": {"grid": grid({"a": 9}, {"x": demand})}})
    with pytest.raises(twin.InputError, match=words):
        twin.loads(written, files={"load.csv": table.encode()})


def test_a_month_that_was_not_simulated_has_no_figure():
    months = play(744, networks={"grid": grid({"a": 9}, {"x": load("a", 10)})})["unserved_by_month"]
    assert months.filter(subject="grid").sort("month")["mean"].to_list() == [pytest.approx(744), *[None] * 11]


def test_the_outlook_of_a_stop_shows_what_goes_unserved():
    network = grid({"a": 10}, {"x": load("a", 6)})
    network["sources"]["s-a"]["by"] = "g"
    plant = scenario(horizon="1 yr", equipment={"g": machine()}, networks={"grid": network})
    result = twin.outlook(plant, [twin.Action(100, "g-1", "maintain", hours=50)], replications=2)
    (text_table,) = text_tables(result)
    assert "after the stop of g-1 on 2001-01-05" in text_table.title
    label, _, stopped, _ = text_table.rows[-1]
    assert (label, float(stopped.split()[0])) == ("Unserved in grid, MWh", 300)
