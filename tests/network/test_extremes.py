"""The order of the dispatch's aims, and its rounding, where losses, sizes or prices are extreme."""

import pytest

import twin
from tests.network.test_dispatch import grid, link, load, unserved
from tests.support import exponential, machine, mean, play, scenario, total


def assert_unserved(network, **known):
    """In MW, by dispatch and by formula."""
    plant = scenario(horizon="1 yr", networks={"grid": network})
    for result in (twin.run(plant, replications=1), twin.analyse(plant)):
        for name, power in known.items():
            assert mean(result, name, "unserved") == pytest.approx(8760 * power, rel=1e-5, abs=0), name
            assert mean(result, name, "shortage_hours") == pytest.approx(8760 * (power > 0)), name


@pytest.mark.parametrize("towns", [40, 200])
def test_many_lossy_lines_side_by_side_with_six_priorities(towns):
    demands = {f"town-{n}": load(f"n{n}", 10, priority=n % 6 + 1) for n in range(towns)}
    links = {f"line-{n}": link("hub", f"n{n}", 50, loss=0.05) for n in range(towns)}
    battery = {"node": "hub", "capacity": "10 MWh", "inject": "1 MW", "withdraw": "1 MW"}
    network = grid({}, demands, links=links, stores={"battery": battery})
    network["sources"] = {
        f"s{cost}": {"node": "hub", "capacity": f"{4 * towns} MW", "cost": f"{cost} /MWh"}
        for cost in (50, 60)
    }
    left, known = 8 * towns * 0.95, {}
    for priority in range(6):
        names = list(demands)[priority::6]
        known |= dict.fromkeys(names, max(10 - left / len(names), 0))
        left = max(left - 10 * len(names), 0)
    assert unserved(network) == pytest.approx(known)


@pytest.mark.parametrize(("length", "loss"), [(10, 0.5), (150, 0.05), (6, 0.9)])
def test_priority_holds_at_the_end_of_a_long_lossy_chain(length, loss):
    arrives = 100 * (1 - loss) ** length
    links = {f"l{n}": link(f"n{n}", f"n{n + 1}", 999, loss=loss) for n in range(length)}
    demands = {"far": load(f"n{length}", 0.75 * arrives), "near": load("n0", 100, priority=2)}
    assert_unserved(grid({"n0": 100}, demands, links=links), far=0, near=75)


def test_the_end_of_a_lossy_chain_still_names_what_binds():
    links = {f"l{n}": link(f"n{n}", f"n{n + 1}", 999 if n else 8, loss=0.5) for n in range(10)}
    result = play(1, networks={"grid": grid({"n0": 100}, {"far": load("n10", 1)}, links=links)})
    assert [total(result, name, "binding_hours") for name in links] == [1] + [0] * 9


@pytest.mark.parametrize("cost", [0, 1000])
def test_in_a_shortage_a_sliver_less_loss_outweighs_price_and_distance(cost):
    links = {
        "direct": link("a", "c", 999, loss=0.0201),
        "out": link("a", "b", 999, loss=0.02, cost=f"{cost} /MWh"),
        "on": link("b", "c", 999),
    }
    assert_unserved(grid({"a": 100}, {"x": load("c", 100)}, links=links), x=2)
    shared = {"x": load("c", 75), "y": load("c", 25)}
    assert_unserved(grid({"a": 100}, shared, links=links), x=1.5, y=0.5)


@pytest.mark.parametrize("last_resort", [1e3, 1e6, 1e9])
def test_a_very_dear_source_does_not_blur_the_prices_of_the_others(last_resort):
    network = grid({}, {"x": load("a", 10)}, links={"ba": link("b", "a", 99)})
    network["sources"] = {
        name: {"node": node, "capacity": "50 MW", "cost": f"{cost} /MWh"}
        for name, node, cost in (("near", "a", 30.01), ("far", "b", 30), ("dear", "a", last_resort))
    }
    assert total(play(1, networks={"grid": network}), "total", "cost_rate") == pytest.approx(300)


@pytest.mark.parametrize("small", [1e-3, 1e-5])
@pytest.mark.parametrize("priority", [1, 2])
def test_a_tiny_demand_that_is_cut_off_goes_short(small, priority):
    demands = {"city": load("a", 20_000), "hut": load("b", small, priority=priority)}
    assert_unserved(grid({"a": 30_000}, demands, links={"spur": link("a", "b", 0)}), grid=small)


def test_a_tiny_demand_goes_short_behind_or_beside_a_huge_one():
    behind = {"city": load("a", 20_000), "hut": load("a", 1e-3, priority=2)}
    assert_unserved(grid({"a": 20_000}, behind), city=0, hut=1e-3)
    assert_unserved(grid({"a": 20_000.001}, behind), city=0, hut=0)
    beside = {"city": load("a", 19_999.999), "hut": load("a", 1e-3)}
    for links in ({}, {"spur": link("a", "b", 1)}):
        assert_unserved(grid({"a": 19_999}, beside, links=links), city=1, hut=5e-8)


def test_a_tiny_demand_is_short_for_as_long_as_its_line_is_down():
    demands = {"city": load("a", 20_000), "hut": load("b", 1e-3)}
    network = grid({"a": 30_000}, demands, links={"spur": link("a", "b", 1, by="line")})
    result = play(250, networks={"grid": network}, equipment={"line": machine(100, 10)})
    figures = [total(result, "hut", name) for name in ("shortage_hours", "shortage_frequency", "unserved")]
    assert figures == pytest.approx([20, 2, 0.02])
    assert mean(result, "grid/line", "shortfall_share") == 1


def test_the_convolution_keeps_the_digits_of_tiny_units():
    network = grid({"a": 1.4e-6}, {"x": load("a", 1.2e-6)})
    network["sources"]["s-a"]["by"] = "g"
    equipment = {"g": machine(exponential(90), exponential(10))}
    result = twin.analyse(scenario(horizon="1 yr", equipment=equipment, networks={"grid": network}))
    assert mean(result, "grid", "shortage_free") == pytest.approx(0.9)
