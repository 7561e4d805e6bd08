"""The choices that questions about columns and words offer, and the rows that they show."""

from collections.abc import Iterable, Sequence

import polars as pl

from twin.errors import quoted
from twin.files.questions import Choice, Question, question
from twin.files.tables import ROW, Table

_ROWS_SHOWN, _CELLS_SHOWN = 3, 10
_ROLES = {
    "unit": "names the machine",
    "site": "names the station",
    "equipment": "is the make or kind of machine",
    "mode": "is the cause or the task",
    "type": "tells failures from other rows",
    "start": "is when the outage began",
    "end": "is when the outage ended",
    "start_time": "is the time of day of the start",
    "end_time": "is the time of day of the end",
    "commissioned": "is when the unit was new",
    "duration": "is how long the outage lasted",
    "work_hours": "is the hands-on time",
    "running_hours": "is the hour meter",
    "hours": "is the time to the event",
    "count": "is how many the row stands for",
    "entry_age": "is the age when first seen",
    "failed": "marks the failures",
    "censored": "marks the times that ended with no failure",
}
_TYPES = {
    "failure": "a failure",
    "planned": "planned work that renews",
    "minor": "routine work that renews nothing",
    "standby": "standby",
    "stop": "a stop with no reason",
    "partial": "running derated",
    "running": "running",
    "end": "the end of observation",
    "ignore": "to be left out",
}


def ask(
    table: Table, text: str, choices: Sequence[Choice], heading: str | None = None, rows: Iterable[int] = ()
) -> Question:
    """Shows the first of the `rows`, or else rows that differ under the heading."""
    cells = table.cells
    if numbers := [row for row, _ in zip(rows, range(_ROWS_SHOWN), strict=False)]:
        cells = cells.filter(pl.col(ROW).is_in(numbers))
    elif heading:
        cells = cells.filter(cells[heading].is_first_distinct() & cells[heading].is_not_null())
    shown = dict.fromkeys([*table.headings[:_CELLS_SHOWN], *filter(None, [heading])])
    lines = [
        f"{table.place(row[ROW])}: " + " | ".join((row[name] or "")[:60] for name in shown)
        for row in cells.head(_ROWS_SHOWN).to_dicts()
    ]
    return question(text, choices, table.name, key=heading, rows=lines)


def as_role(heading: str, role: str) -> Choice:
    said = _ROLES.get(role, f"is the {role.replace('_', ' ')}")
    return Choice(f"{quoted(heading)} {said}", {"columns": {role: heading}})


def as_type(name: str, words: Iterable[str], meaning: str, *, has_tasks: bool = False) -> Choice:
    """Planned rows that name their tasks are judged task by task, whatever their type word."""
    said = _TYPES[meaning]
    if meaning == "planned" and has_tasks:
        said = "planned work, which renews unless its task is routine"
    return Choice(f"{name} is {said}", {"types": dict.fromkeys(words, meaning)})


def as_kind(label: str, kind: str) -> Choice:
    return Choice(label, {"kind": kind})


def left_out(*headings: str) -> Choice:
    return Choice(f"leave out {' and '.join(map(quoted, headings))}", {"ignore": list(headings)})


def without_rows(heading: str, words: Sequence[str]) -> Choice:
    label = f"rows with {' or '.join(map(quoted, words))} do not count"
    return Choice(label, {"where": [f"{heading}!={word}" for word in words]})
