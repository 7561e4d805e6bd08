"""Plants made from a simulated log whose truth is known."""

import pytest

import twin
from tests.planners_log import OVERHAUL_EVERY, write_log
from tests.support import PLANTS
from twin.presentation import answer
from twin.studies.advice.evidence import FromLog
from twin.studies.overhaul_interval import best_overhaul

COLUMNS = {"start": "Stopped at", "end": "Back in service"}


def read(folder, **options):
    return twin.read_log(write_log(folder / "log.xlsx", **options), columns=COLUMNS)


def test_the_plant_has_the_logs_units_modes_and_overhauls(tmp_path):
    made = twin.new_plant(read(tmp_path), need=5, lost_output=5000)
    plant = twin.loads(twin.dumps(made.scenario))
    assert plant.units == {"SGT 400": ("GPA-4", "GPA-5"), "Titan 130": ("GPA-1", "GPA-2", "GPA-3")}
    mode = plant.equipment["Titan 130"].failures["Hot section"]
    assert (mode.life.expected, mode.cost) == (pytest.approx(8040, rel=0.15), 200_000)
    assert mode.life.doubt
    task = plant.policies["today"].tasks["overhaul of Titan 130"]
    assert (task.every.expected, task.duration.expected, task.cost) == (OVERHAUL_EVERY, 72, 40_000)
    assert made.info["wear_out"] == {"SGT 400": ["Hot section"], "Titan 130": ["Hot section"]}
    assert made.info["last_check"]["agrees"]


def test_no_price_is_invented_and_a_demand_shortens_the_running_time(tmp_path):
    log = read(tmp_path, costs=False)
    with pytest.raises(twin.InputError, match=r"(?s)--need or --demand.*--lost-output"):
        twin.new_plant(log)
    with pytest.raises(twin.InputError, match="--overhaul-cost"):
        twin.new_plant(log, need=5, lost_output=0)
    sizes = {"SGT 400": "10 MW", "Titan 130": "15 MW"}
    with pytest.raises(twin.InputError, match=r"^--demand: "):
        twin.new_plant(log, demand="lots", capacity=sizes, lost_output=0, overhaul_cost=1)
    plant = twin.new_plant(
        log, demand="35 MW", capacity=sizes, lost_output="90 /MWh", overhaul_cost="30,000"
    ).scenario
    said = " ".join(plant.assumptions)
    assert "Neither the log nor you gave a cost for a repair of SGT 400 (Hot section)" in said
    assert "an overhaul of SGT 400 costs 30,000" in said
    assert plant.policies["today"].tasks["overhaul of Titan 130"].every.expected < 0.8 * OVERHAUL_EVERY


def test_repairs_take_the_whole_outage_where_the_log_has_hours_of_work_too():
    log = twin.read_log("gk1-station-c-log", where="equipment=gpu")
    made = twin.new_plant(log, need=3, lost_output=5000, overhaul_cost=50_000, overhaul_hours=96)
    assert made.info["last_check"]["agrees"]


def test_without_wear_out_the_interval_is_lengthened_by_one_step(tmp_path):
    made = twin.new_plant(read(tmp_path, shape=0.9), need=5, lost_output=5000)
    result = best_overhaul(made.scenario, FromLog.of(made), replications=160)
    intervals = result.info["intervals"].values()
    assert OVERHAUL_EVERY <= min(intervals) <= max(intervals) <= 2 * OVERHAUL_EVERY
    assert "This is one step" in result.info["verdict"]
    assert not result.info["sure"]
    assert "Cost by overhaul interval" in answer.charts(result)[0].layout.title.text


def test_todays_interval_can_be_corrected(tmp_path):
    log = read(tmp_path)
    with pytest.raises(twin.InputError, match="--overhaul-every: unknown type 'Titan'"):
        twin.new_plant(log, need=5, lost_output=0, overhaul_every={"Titan": 9000})
    with pytest.raises(twin.InputError, match="--overhaul-every is in running hours"):
        twin.new_plant(log, need=5, lost_output=0, overhaul_every=2)
    made = twin.new_plant(log, need=5, lost_output=0, overhaul_every={None: "9,000 h", "SGT 400": "never"})
    tasks = made.scenario.policies["today"].tasks
    assert {name: task.every.expected for name, task in tasks.items()} == {"overhaul of Titan 130": 9000}


def test_names_are_mapped_to_a_plants(cli, tmp_path):
    text = (PLANTS / "outages.csv").read_text()
    (log := tmp_path / "own.csv").write_text(text.replace("gpu-3", "GPA-5"))
    assert twin.read_log(log, rename={"gpa-5": "gpu-3"}).rows.equals(twin.read_log(text.encode()).rows)
    assert "unknown name 'GPA-6'" in cli("fit", str(log), "--rename", "GPA-6=gpu-3").err
    rows = (
        b"unit,start,end,type,mode\nA,2025-01-01,2025-01-02,trip,Seal\nA,2025-02-01,2025-02-02,planned,Seal"
    )
    renamed = twin.read_log(rows, rename={"mode:Seal": "leak", "task:Seal": "change"}).rows
    assert (renamed["mode"][0], renamed["task"][1]) == ("leak", "change")


def test_a_demand_that_fixes_how_many_units_run_gives_lives_and_else_no_advice(tmp_path):
    log = read(tmp_path)
    sizes = {"SGT 400": "10 MW", "Titan 130": "15 MW"}
    every_unit = twin.new_plant(log, demand="60 MW", capacity=sizes, lost_output=5000)
    assert every_unit.info["wear_out"] == {"SGT 400": ["Hot section"], "Titan 130": ["Hot section"]}
    some = twin.new_plant(log, demand="35 MW", capacity=sizes, lost_output=5000)
    result = best_overhaul(some.scenario, FromLog.of(some), replications=8)
    assert result.info["answer"] == "cannot_tell"
    assert "an hour meter" in result.info["verdict"]


def test_routine_work_that_comes_in_bursts_keeps_its_yearly_count():
    washes = [
        f"K-1,{year}-06-0{day},{year}-06-0{day} 02:00,wash" for year in range(2020, 2024) for day in (1, 2, 3)
    ]
    trips = [f"K-1,{year}-0{year % 5 + 1}-10,{year}-0{year % 5 + 1}-11,trip" for year in range(2020, 2024)]
    log = twin.read_log("\n".join(["unit,start,end,type", *washes, *trips]).encode(), types={"wash": "minor"})
    plant = twin.new_plant(log, lost_output=100, since="2020-01-01", until="2024-01-01").scenario
    (wash,) = plant.tasks.values()
    assert wash.every.expected == pytest.approx(8760 / 3, rel=0.02)
