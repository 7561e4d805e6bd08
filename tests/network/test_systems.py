"""The public test systems."""

import math

import pytest

import twin
from tests.network.cases import rts_gmlc
from tests.support import assert_near, exponential, machine, mean, shared_data, total


def test_rts_79_by_formula_and_by_simulation():
    formula, simulated = twin.analyse("ieee-rts-79"), twin.run("ieee-rts-79", replications=1000)
    for metric, value in {
        "shortage_hours": 9.394175,
        "unserved": 1176.2985,
        "shortage_frequency": 2.01967,
    }.items():
        assert total(formula, "grid", metric) == pytest.approx(value, rel=2e-5)
        assert_near(simulated, "grid", metric, mean(formula, "grid", metric))


@pytest.mark.parametrize(("peak", "hours"), [(3135, 49.154009), (2394, 0.293049)])
def test_rts_79_at_other_peaks_from_its_hourly_file(peak, hours):
    demand = {
        "file": str(shared_data("ieee-rts-79/load_8736h.csv")),
        "column": "load_mw",
        "unit": "MW",
        "step": "1 h",
        "scale": peak / 2850,
    }
    result = twin.analyse("ieee-rts-79", set={"networks.grid.demands.load.demand": demand})
    assert total(result, "grid", "shortage_hours") == pytest.approx(hours, rel=1e-5)


def test_rts_79_with_three_state_units():
    values = {"blocks": {}} | {
        f"{section}.u{size}{suffix}": None
        for size in (350, 400)
        for section, suffix in (("equipment", ""), ("networks.grid.sources", "-plants"))
    }
    for name, (size, out, derated) in {
        "a": (400, 0.076923, 0.076923),
        "b": (400, 0.076923, 0.076923),
        "c": (350, 0.054687, 0.046875),
    }.items():
        for part, share in (("core", out), ("half", derated / (1 - out))):
            values[f"equipment.{name}-{part}"] = machine(
                exponential(1000 * (1 - share)), exponential(1000 * share)
            )
        values[f"equipment.{name}-sound"] = machine()
        values["blocks"] |= {
            f"{name}-halves": {"of": [f"{name}-half", f"{name}-sound"], "need": 2},
            name: {"series": [f"{name}-core", f"{name}-halves"]},
        }
        values[f"networks.grid.sources.{name}-plant"] = {"node": "area", "by": name, "capacity": f"{size} MW"}
    plant = twin.load("ieee-rts-79", set=values)
    formula = twin.analyse(plant)
    assert total(formula, "grid", "shortage_hours") == pytest.approx(5.665943, rel=1e-4)
    assert_near(
        twin.run(plant, replications=600), "grid", "shortage_hours", mean(formula, "grid", "shortage_hours")
    )


def test_rts_gmlc_agrees_with_pras():
    result = twin.run(rts_gmlc(), replications=100)
    for metric, value, error in (("shortage_hours", 85, 2), ("unserved", 26_400, 1100)):
        assert abs(total(result, "grid", metric) - value) < 3 * math.hypot(
            error, result.figure("grid", metric)["se"]
        )


@pytest.mark.parametrize(("size", "nomination"), [(11, 300), (24, 544.324), (40, 2175), (135, 3960)])
def test_gaslib_imports_and_serves_its_nomination_while_whole(size, nomination, cli):
    finished = cli("import", shared_data(f"gaslib/GasLib-{size}.net"), "-o", "net.yaml")
    assert "Pressures are not modelled" in finished.out
    result = twin.run("net.yaml", replications=20)
    assert result.metrics.filter(metric="supplied")["mean"].sum() + mean(
        result, "gas", "unserved"
    ) == pytest.approx(nomination * 8760e3)
    assert not mean(result, "gas/(nothing down)", "shortfall_share")


def test_xml_entities_are_refused(cli, tmp_path):
    (tmp_path / "a.net").write_text(
        '<?xml version="1.0"?>\n<!DOCTYPE n [<!ENTITY e "x">]><network>&e;</network>'
    )
    finished = cli("import", "a.net")
    assert (finished.code, finished.err.strip()) == (2, "a.net:2: has a DOCTYPE; XML entities are refused")


def test_maintenance_shows_as_power_not_delivered():
    change = twin.compare("gk1-to-power", policies=["overhauls"], replications=20).figure(
        "grid", "unserved_change", "overhauls"
    )
    assert change["high"] < 0
