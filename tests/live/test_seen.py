"""The plant as a growing export shows it, beside what the scenario's state says."""

import datetime
import time

import pytest
from twin.dashboards import mimic

import twin
from tests.support import PLANTS, exponential, mean, scenario
from twin.cli.live import Live
from twin.cli.log_options import LogOptions
from twin.live import freshness
from twin.live.observed_state import ObservedState
from twin.live.outlook import outlook

START = datetime.datetime(2025, 3, 3)
OPENS = START + datetime.timedelta(days=6)
RUNS, STANDS, TRIPS, BAD = "7000,0", "0,0", "0,1", "Bad,0"
WEAR = {"life": {"law": "weibull", "shape": 5, "scale": "10000 h"}, "repair": "300 h"}
SERVICE = {"equipment": "g", "clock": "running", "every": "4000 h", "duration": "8 h", "restores": 0}


def station(trips_every=8000, spares=None, **units):
    modes = {"wear": WEAR, "trip": {"life": exponential(trips_every), "repair": "2 h"}}
    worn = {"status": "running", "running_hours": "45000 h", "age": "12000 h", "since": {"service": "3700 h"}}
    return scenario(
        start=str(START),
        horizon="1 yr",
        spares={"core": {"stock": 2, "lead": "100 d"}},
        equipment={
            "g": {"kind": "gpu", "count": 3, "tags": list("ABC"), "capacity": "20 Mm3/d", "failures": modes}
        },
        blocks={"shop": {"of": ["g"], "demand": "36 Mm3/d", "standby": "cold"}},
        policies={"p": {"tasks": {"service": SERVICE}}},
        state={
            "units": {"A": worn, "C": {"status": "standby", "age": "50 h"}} | units,
            "spares": spares or {},
        },
    )


@pytest.fixture
def export(tmp_path):
    def read(*rows, tags="ABC", opens=OPENS, step=10, tail=""):
        """A row every so many minutes, with each unit's speed and trip tag."""
        lines = ["Time," + ",".join(f"S {tag},T {tag}" for tag in tags)]
        lines += [
            f"{opens + datetime.timedelta(minutes=step * n)},{','.join(row)}" for n, row in enumerate(rows)
        ]
        (path := tmp_path / "export.csv").write_text("\n".join(lines) + "\n" + tail)
        return Live(tripped=["T *=1"]).read(str(path), LogOptions(running=["S *>5000"]), None)

    return read


def header(seen):
    return " | ".join(part.children for part in mimic.heading(seen.plant, seen.scene, "shop").children[1:])


USUAL = RUNS, RUNS, STANDS


@pytest.mark.parametrize("trips_every", [8000, 80_000])
@pytest.mark.parametrize("is_back", [True, False])
def test_a_short_trip_leaves_a_worn_unit_worn(export, trips_every, is_back):
    seen = ObservedState(station(trips_every), export(USUAL, (TRIPS, RUNS, RUNS), *[USUAL] * is_back))
    state, notes = seen.plant.unit_states["A"], " ".join(seen.plant.document.notes)
    assert state.age_of("wear") == pytest.approx(12_000 + 144 + 1 / 6)
    assert state.since["service"] == pytest.approx(3700 + 144 + 1 / 6)
    assert "A failure of A names no mode" in notes
    assert "A.service" not in notes
    assert seen.readings["A"].tripped != is_back


def test_a_long_log_with_no_modes_does_not_age_a_part_beyond_belief():
    rows = (f"A,{year}-03-01,{year}-03-14,failure" for year in range(2026, 2031))
    today = twin.from_log(station(), twin.read_log("\n".join(["unit,start,end,type", *rows]).encode()))
    assert today.unit_states["A"].age_of("wear") == 0
    assert "One life of A.wear would hardly last" in " ".join(today.document.notes)


@pytest.mark.parametrize("has_state", [True, False])
def test_running_hours_never_go_back(export, has_state):
    plant = station() if has_state else twin.load(station(), set={"state": None})
    rows = [USUAL, USUAL, (STANDS, STANDS, RUNS), (STANDS, BAD, STANDS), (STANDS, STANDS, STANDS)]
    hours = [
        [reading.running_hours for reading in ObservedState(plant, export(*rows[:count])).readings.values()]
        for count in (2, 5)
    ]
    assert [later - early for early, later in zip(*hours, strict=True)] == pytest.approx(
        [1 / 6] * 3, abs=1e-5
    )


def test_work_and_orders_in_the_state_go_on_until_the_unit_is_seen_to_run(export):
    down = {"age": "9000 h", "down": {"cause": "wear", "worked": "100 h"}}
    plant = station(C=down, spares={"core": {"stock": 0, "arrivals": ["2 d", "20 d"]}})
    for stopped in (STANDS, TRIPS):
        seen = ObservedState(plant, export(*[(RUNS, RUNS, stopped)] * 2, step=60))
        assert seen.scene.units["C"] == ("repair", "wear")
        assert seen.readings["C"].back_in == pytest.approx(300 - 100 - 145, abs=0.01)
        back = ObservedState(plant, export((RUNS, RUNS, stopped), *[(RUNS, RUNS, RUNS)] * 2, step=60)).plant
        assert (back.unit_states["C"].age_of("wear"), back.unit_states["C"].age_of("trip")) == (1, 9001)
    stock = seen.plant.state.spares["core"]
    assert (stock.stock, stock.arrivals) == (1, (480 - 145,))


@pytest.mark.parametrize(
    ("now", "words"),
    [
        ((STANDS, STANDS, STANDS), "delivers 0 Mm³/d of 36 Mm³/d | 0%"),
        ((RUNS, STANDS, STANDS), "delivers 20 Mm³/d of 36 Mm³/d | 56%"),
        ((RUNS, BAD, STANDS), "delivers 20 to 36 Mm³/d of 36 Mm³/d | 56% or more"),
        ((RUNS, BAD, RUNS), "delivers 36 Mm³/d of 36 Mm³/d | 100%"),
        ((BAD, BAD, BAD), "demand 36 Mm³/d | unknown"),
    ],
)
def test_what_is_delivered_follows_the_units_that_are_seen_to_run(export, now, words):
    assert header(ObservedState(station(), export(USUAL, now))) == words


def test_the_outlook_of_a_stopped_station_says_that_it_must_be_started(export):
    warning = outlook(ObservedState(station(), export(USUAL, (STANDS, STANDS, STANDS)))).info["warning"]
    assert warning.startswith("The output of shop is short now. These chances hold only if")


def test_an_outage_log_does_not_claim_that_the_reserve_runs():
    seen = ObservedState(station(), twin.read_log(b"unit,start,end,type,mode\nB,2025-03-09,,failure,trip"))
    assert [state for state, _ in seen.scene.units.values()] == ["available", "repair", "available"]
    assert header(seen) == "could deliver 36 Mm³/d of 36 Mm³/d | up to 100%"


def test_unknown_time_is_unknown_and_a_running_unit_is_not_tripped(export):
    rows = [(own, RUNS, STANDS) for own in (RUNS, BAD, RUNS, TRIPS, "Bad,1", "0,Bad", "7000,Bad")]
    states = ObservedState(station(), export(*rows)).states.filter(unit="A")["state"].to_list()
    assert states == ["running", "unknown", "running", "repair", "unknown", "repair", "running"]


def test_a_half_written_row_is_no_reading(export):
    records = export(USUAL, USUAL, tail=f"{OPENS + datetime.timedelta(minutes=20)},7000,0,70")
    assert ObservedState(station(), records).scene.units["B"][0] == "running"


def test_an_export_of_old_readings_is_stale_however_new_the_file(export):
    now = datetime.datetime.now(datetime.timezone(datetime.timedelta(hours=-9))).replace(microsecond=0)
    assert not freshness.of_file(export(USUAL, USUAL, opens=now, step=-10), time.time(), 7200).is_stale
    records = export(USUAL, USUAL, opens=now - datetime.timedelta(days=3))
    assert freshness.of_file(records, time.time(), 7200).is_stale
    seen = ObservedState(station(), records, stale=True)
    assert seen.unknown == list("ABC")
    assert abs(seen.plant.start - now.replace(tzinfo=None)) < datetime.timedelta(minutes=5)


def test_a_live_line_has_its_pack_and_no_pressures_while_a_station_is_unknown(export):
    quick = {"equipment.a.failures.trip.repair": "2 h"}
    plant, tags = twin.load(PLANTS / "short-line.yaml", set=quick), ["a-1", "a-2", "b-1"]
    seen = ObservedState(plant, export((RUNS,) * 3, *[(TRIPS, TRIPS, RUNS)] * 2, tags=tags, step=30))
    assert seen.plant.unit_states["a-1"].down.lasted == 0.5
    lasts = mean(twin.analyse(plant), "main/west", "survival_time")
    assert seen.lines["main"].deliveries["city"].turns_in == pytest.approx(lasts - 0.5, abs=0.05)
    assert outlook(seen)["demand"].select("subject", "chance", "unserved").rows() == [("main", 1, 0)] * 3
    assert not ObservedState(plant, export((RUNS,) * 3, (RUNS, RUNS, BAD), tags=tags)).lines
