"""Findings keep their weight in results, in run folders and in a plant's file."""

from dataclasses import replace

import pytest

import twin
from twin.findings import Finding, Weight
from twin.scenario.loading.writer import as_workbook, as_yaml

PLANT = """
format: 1
horizon: 1 yr
equipment:
  gpu: {kind: gpu, failures: {trip: {life: {distribution: exponential, mean: 500 h}, repair: 10 h}}}
"""
CARRIED = [
    {"weight": "could_change", "subject": "gpu.trip", "sentence": "Trips come faster: 3, then {9}."},
    {"weight": "undoes", "subject": "", "sentence": "A check has failed."},
]


@pytest.fixture(scope="module")
def result():
    return twin.run(twin.loads(PLANT, set={"findings": CARRIED}), replications=2)


def test_notes_hold_each_sentence_once_with_the_heaviest_first(result):
    own = (Finding(Weight.DETAIL, "", "A detail."), Finding(Weight.DETAIL, "", "A check has failed."))
    changed = replace(replace(result, notes=("A detail.", "A plain note."), findings=own))
    assert changed.notes == ("A check has failed.", CARRIED[0]["sentence"], "A plain note.", "A detail.")
    assert [row["weight"] for row in changed.to_dict()["findings"]] == ["undoes", "could_change", "detail"]


def test_a_run_folder_keeps_them(result, tmp_path):
    saved = replace(result, findings=(Finding(Weight.COULD_CHANGE, "gpu", "Is it so?", "since"),))
    saved.save(tmp_path / "run")
    opened = twin.open_run(tmp_path / "run")
    assert (opened.findings, opened.notes) == (saved.findings, saved.notes)


@pytest.mark.parametrize("write", [as_yaml, as_workbook])
def test_a_plants_file_keeps_them(result, write):
    assert twin.loads(write(result.scenario)).carried_findings == result.findings
    assert len(result.findings) == 2


def test_a_failed_check_among_the_assumptions_counts():
    said = "The fitted scenario does not reproduce the log. It gives 9 failures where the log has 90."
    plant = twin.loads(PLANT, set={"assumptions": ["Prices are guessed.", said]})
    assert plant.carried_findings == (Finding(Weight.UNDOES, "", said),)
