"""A plant changed through its tables."""

import twin
from twin.scenario.loading import editing, tables
from twin.scenario.loading.tables import Cell


def test_an_edit_leaves_the_rest_of_the_file_alone():
    plant = twin.load("gk1-station-c")
    rows = editing.rows_of(plant)
    assert twin.dumps(editing.edited(plant, rows)) == plant.document.text
    rows["Plant"][0]["Time studied (yr)"] = "3"
    changed = editing.edited(plant, rows)
    assert changed.document.data == plant.document.data | {"horizon": "3 yr"}
    assert twin.dumps(changed).splitlines()[0] == plant.document.text.splitlines()[0]


def test_a_template_is_edited_for_all_its_stations():
    plant = twin.load("gk1-pipeline")
    rows = editing.rows_of(plant)
    number, row = next((n, row) for n, row in enumerate(rows["Failure modes"]) if row.get("Template"))
    row["Cost of a failure"] = "-1"
    assert [fault.cell for fault in editing.edited(plant, rows)] == [
        Cell("Failure modes", number, "Cost of a failure")
    ]
    row["Cost of a failure"] = "123457"
    assert twin.dumps(editing.edited(plant, rows)).count("123457") == 1


def test_removed_equipment_takes_its_modes_along():
    plant = twin.load("mixed-station")
    rows = editing.rows_of(plant)
    tables.remove(rows, "Equipment", 0)
    assert {row["Equipment"] for row in rows["Failure modes"]} == {"large"}
    faults = editing.edited(plant, rows)
    assert {fault.cell.table for fault in faults} == {"Blocks", "Tasks"}
