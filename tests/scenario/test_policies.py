import pytest

import twin
from tests.random_plants import random_plant
from tests.support import PLANTS, scenario
from twin.scenario.loading.writer import as_yaml

SPM = (PLANTS / "age-replacement.yaml").read_text()
SHIFT = (PLANTS / "day-shift.yaml").read_text()


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (SPM.replace("equipment: gpu", "equipment: gpu-2"), 22, "unknown equipment or unit 'gpu-2'"),
        (SPM.replace("every: 2500 h", "every: 0 h"), 22, "above zero"),
        (SPM.replace(" every: 2500 h,", ""), 22, "never fall due"),
        (SPM.replace("clock: age, every: 2500 h", "clock: calendar, every: 20 h"), 22, "never run again"),
        (SPM.replace("cost: 8000", "modes: [trips]"), 22, "did you mean 'trip'"),
        (SPM.replace("cost: 8000", "includes: [overhaul]"), 22, "include itself"),
        (SPM.replace("cost: 8000", "spare: rotor"), 22, "unknown spare"),
        (SPM.replace("failure: {}", "failure: {set: {blocks.shop.need: 2}}"), 19, "only 1 member "),
        (SPM.replace("failure: {}", "failure: {set: {block.shop.need: 2}}"), 19, "did you mean 'blocks'"),
        (SPM + "outages: [{unit: gpu, date: 1999-01-01, duration: 1 h}]", 23, "before the scenario's start"),
        (SHIFT.replace('"16:00"', '"08:00"'), 10, "no working hours"),
        (SHIFT.replace("[mon, tue, wed, thu, fri]", "[]"), 10, "no working hours"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_what_can_never_run_is_refused_with_its_line(text, line, words):
    with pytest.raises(twin.InputError) as caught:
        twin.loads(text)
    [problem] = caught.value.problems
    assert problem.line == line
    assert words in problem.message


def test_a_policy_may_use_the_names_that_it_sets():
    text = SPM.replace("cost: 8000", "crew: hired") + "    set: {crews: {hired: {size: 2}}}\n"
    assert twin.loads(text).under("spm").crews["hired"].size == 2
    with pytest.raises(twin.InputError, match="did you mean 'hired'"):
        twin.loads(text.replace("crew: hired", "crew: hird"))


def test_the_users_override_wins_over_a_policys():
    plant = twin.load("gk1-station-c", set={"crews.mechanics.size": 3}).under("second-team")
    assert (plant.crews["mechanics"].size, plant.spares["rotor"].stock) == (3, 2)


def test_an_edited_scenario_is_written_with_its_comments():
    plant = twin.load(
        "gk1-station-c", set={"spares.rotor.stock": 4, "policies.mine": {"set": {"horizon": "1 yr"}}}
    )
    text = as_yaml(plant)
    assert "# random trips, which no task prevents" in text
    assert twin.loads(text).document.data == plant.document.data


def test_editing_one_use_of_an_anchor_leaves_the_others():
    plant = twin.load("gk1-pipeline", set={"equipment.line-b.failures.fault.repair.mean": "9 h"})
    assert twin.loads(as_yaml(plant)).document.data == plant.document.data


@pytest.mark.parametrize("seed", range(5))
def test_any_plant_is_written_as_it_reads(seed):
    plant = twin.load(
        scenario(**random_plant(seed)), set={"description": "no: 1.10 # null", "currency": "true"}
    )
    assert twin.loads(as_yaml(plant)).document.data == plant.document.data
