"""A scenario changed through its tables."""

from dataclasses import replace
from typing import NamedTuple

from twin.errors import InputError
from twin.scenario.loading import stations, tables
from twin.scenario.loading.columns import OTHER, REST, TABLES
from twin.scenario.loading.document import Document
from twin.scenario.loading.reader import build
from twin.scenario.loading.tables import Cell, Rows
from twin.scenario.model import Scenario


class Fault(NamedTuple):
    cell: Cell | None
    """None if it lies in what the tables do not cover."""
    message: str


def rows_of(scenario: Scenario) -> Rows:
    return tables.as_rows(stations.folded(scenario.document))


def edited(scenario: Scenario, rows: Rows) -> Scenario | list[Fault]:
    """The scenario that these rows describe, with the comments and files of this one; or what is wrong."""
    old, labelled = scenario.document, dict[str, Cell]()

    def label(cell: Cell) -> str:
        labelled[text := f"{cell.table}, row {cell.row + 1}, {cell.heading}"] = cell
        return text

    try:
        data, places = tables.from_rows(rows, old.name, label)
        data = tables.with_edits(stations.folded(old), data)
        data.setdefault("name", scenario.name)
        document = Document(old.name, data, text=old.text, folder=old.folder, files=dict(old.files))
        return build(stations.expanded(replace(document, places=places)), as_typed=True)
    except InputError as error:
        faults = []
        for problem in error.problems:
            cell = labelled.get((problem.key or "").partition(" (in station ")[0])
            if cell is None:
                faults.append(Fault(None, str(replace(problem, file=None))))
            else:
                is_covered = cell.table != OTHER.title and cell.heading != REST.heading
                faults.append(Fault(cell if is_covered else None, problem.message))
        return list(dict.fromkeys(faults))


def in_words(fault: Fault, rows: Rows) -> str:
    """With its row by name."""
    if fault.cell is None:
        return f"In a setting that these tables do not show: {fault.message}"
    title, number, heading = fault.cell
    row = rows[title][number] if number < len(rows[title]) else {}
    names = " ".join(row.get(key.heading, "") for key in TABLES[title].keys).strip()
    return ", ".join(filter(None, (title, names, heading))) + f": {fault.message}"
