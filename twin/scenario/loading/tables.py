"""A scenario's data as rows of text, and back, with nothing lost."""

import copy
import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from twin import limits
from twin.errors import InputError, KeyPath, Problem, quoted, unknown
from twin.scenario.loading import cells
from twin.scenario.loading.cells import Column
from twin.scenario.loading.columns import (
    DURATIONS,
    FIXED,
    MODES,
    OTHER,
    REST,
    SETTING,
    TABLES,
    TEMPLATE,
    VALUE,
    Table,
)
from twin.scenario.loading.document import Place
from twin.scenario.loading.names import entries

Row = dict[str, str]
"""By heading."""
Rows = dict[str, list[Row]]
"""By the table's title."""
ELSEWHERE = "(see other settings)"
"""Stands in a cell whose value is too intricate for it."""
_LONGEST_REST, _LONGEST_VALUE = 30_000, 200
_SENTENCES = (("assumptions",), ("findings",), ("logged_as",))
_ABSENT: Any = object()


class Cell(NamedTuple):
    table: str
    row: int
    heading: str


def as_rows(data: dict[str, Any]) -> Rows:
    rest = json.loads(json.dumps(data))  # a copy in which aliases share nothing
    rows: Rows = {title: [] for title in TABLES}
    overlong: list[tuple[KeyPath, Any]] = []
    # Inner entries first, so that those around them do not take them for other settings.
    for table in reversed(TABLES.values()):
        for template in ["", *(entries(rest, "templates") if table.in_templates else ())]:
            scope = rest["templates"][template] if template else rest
            for names, entry in list(_taken_entries(scope, table.sections)):
                row = {key.heading: name for key, name in zip(table.keys, names, strict=True)}
                row |= _taken_cells(table, entry) | ({TEMPLATE.heading: template} if template else {})
                if table.sections and entry and len(text := cells.any_text(entry)) > _LONGEST_REST:
                    overlong += _settings(entry, _path(table, row))
                elif table.sections and entry:
                    row[REST.heading] = text
                rows[table.title].append(row)
    rows[OTHER.title] = [
        {SETTING.heading: cells.path_text(path), VALUE.heading: cells.any_text(value)}
        for path, value in [*(_settings(rest, ()) if rest else ()), *overlong]
    ]
    return rows


def _taken_entries(holder: Any, sections: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    if not sections:
        yield (), holder or {}
    elif section := entries(holder, sections[0]):
        for name, entry in section.items():
            yield from (((name, *names), inner) for names, inner in _taken_entries(entry, sections[1:]))
        if len(sections) == 1:
            del holder[sections[0]]


def _taken_cells(table: Table, entry: dict[str, Any]) -> Row:
    for key in DURATIONS if table is MODES else ():
        duration = entry.get(key)
        if isinstance(duration, dict) and "law" in duration:
            duration["distribution"] = duration.pop("law")
        elif duration is not None and not (isinstance(duration, dict) and "distribution" in duration):
            entry[key] = {"distribution": FIXED, "mean": duration}
    row = {}
    for column in table.values:
        *around, key = column.path
        holder = entries(entry, around[0]) if around else entry
        if holder.get(key) is None:
            continue
        row[column.heading] = column.text(holder[key]) or ELSEWHERE
        if row[column.heading] != ELSEWHERE:
            del holder[key]
            if around and not holder:
                del entry[around[0]]
    return row


def _settings(value: Any, path: KeyPath) -> Iterator[tuple[KeyPath, Any]]:
    if isinstance(value, dict) and value:
        for key, inner in value.items():
            yield from _settings(inner, (*path, key))
    elif isinstance(value, list) and (path in _SENTENCES or len(str(value)) > _LONGEST_VALUE) and value:
        for index, inner in enumerate(value):
            yield from _settings(inner, (*path, index))
    else:
        yield path, value


def _path(table: Table, row: Row) -> KeyPath:
    scope = ("templates", template) if (template := row.get(TEMPLATE.heading)) else ()
    steps = zip(table.sections, (row.get(key.heading, "") for key in table.keys), strict=True)
    return (*scope, *(key for step in steps for key in step))


def from_rows(
    rows: Rows, name: str, label: Callable[[Cell], str]
) -> tuple[dict[str, Any], dict[KeyPath, Place]]:
    """The data, and the place of each path. `label` says how a message names a cell."""
    builder = _Builder(name, label)
    for table in (*TABLES.values(), OTHER):
        filled = [(number, row) for number, row in enumerate(rows.get(table.title, ())) if any(row.values())]
        if not table.keys:
            for number, row in filled[1:]:
                builder.refuse(
                    Cell(table.title, number, next(filter(row.get, row))), "this table has one row only"
                )
            filled = filled[:1] or [(0, {})]
        for number, row in filled:
            builder.add_setting(number, row) if table is OTHER else builder.add_entry(table, number, row)
    if builder.problems:
        raise InputError(*builder.problems)
    return _with_lists(builder.data), builder.places


class _Builder:
    def __init__(self, name: str, label: Callable[[Cell], str]) -> None:
        self.name, self.label = name, label
        self.data: dict[Any, Any] = {}
        self.places: dict[KeyPath, Place] = {}
        self.problems: list[Problem] = []
        self.entries: set[KeyPath] = set()

    def refuse(self, cell: Cell, message: str) -> None:
        self.problems.append(Problem(message, self.name, key=self.label(cell)))

    def add_entry(self, table: Table, number: int, row: Row) -> None:
        def cell(column: Column) -> Cell:
            return Cell(table.title, number, column.heading)

        def place(column: Column) -> Place:
            titles = {other.key: other.title for other in table.values}
            titles |= {
                other.path[-1]: other.title for other in table.values if other.path[:-1] == column.path[:-1]
            }
            return Place(self.label(cell(column)), titles)

        path, entry = _path(table, row), {}
        if unnamed := [key for key in table.keys if not row.get(key.heading)]:
            return self.refuse(cell(unnamed[0]), "needs a name")
        if path and path in self.entries:
            return self.refuse(cell(table.keys[-1]), f"{quoted(path[-1])} is given twice")
        if len(table.keys) > 1 and path[:-2] not in self.entries:
            known = [str(other[-1]) for other in self.entries if other[:-1] == path[:-3]]
            return self.refuse(cell(table.keys[0]), unknown(table.keys[0].title.lower(), path[-3], known))
        self.entries.add(path)
        if row.get(REST.heading):
            try:
                if not isinstance(entry := cells.any_value(row[REST.heading]), dict):
                    raise ValueError('is not a list of settings such as {"kijima": 1}')
            except ValueError as error:
                return self.refuse(cell(REST), str(error))
            for inner, _ in _settings(entry, path):
                self.places[inner] = Place(self.label(cell(REST)))
        if path:
            self.places[path] = place(table.keys[-1])
        for column in table.values:
            self.places.setdefault((*path, column.path[0]), place(column))
            if (text := row.get(column.heading, "")) == ELSEWHERE:
                continue
            self.places[(*path, *column.path)] = place(column)
            try:
                if text:
                    _put(entry if path else self.data, column.path, column.value(text))
            except ValueError as error:
                self.refuse(cell(column), str(error))
        for key in DURATIONS if table is MODES else ():
            duration = entries(entry, key)
            if duration.get("distribution", FIXED) != FIXED or not duration:
                continue
            own = {column.path[1]: column for column in table.values if column.path[0] == key}
            # A fit's doubt was about the distribution that this replaces.
            for extra in sorted(duration.keys() - {"distribution", "mean", "doubt"}):
                self.refuse(
                    cell(own.get(extra, REST)),
                    "a fixed time has only a mean; choose a distribution, or empty this",
                )
            if "mean" not in duration:
                self.refuse(cell(own["mean"]), "is missing")
            entry[key], self.places[(*path, key)] = duration.get("mean"), place(own["mean"])
        if path:
            try:
                _put(self.data, path, entry)
            except ValueError as error:
                self.refuse(cell(table.keys[-1]), str(error))
        return None

    def add_setting(self, number: int, row: Row) -> None:
        cell = Cell(OTHER.title, number, SETTING.heading)
        try:
            path = cells.path_value(row.get(SETTING.heading, ""))
            if len(path) > limits.NESTING or isinstance(path[0], int):
                raise ValueError("is no path of a scenario")
            held: Any = self.data
            for key in path:
                held = held.get(key, _ABSENT) if isinstance(held, dict) else _ABSENT
            cell = cell._replace(heading=VALUE.heading)
            if not row.get(VALUE.heading):
                raise ValueError("has no value")
            value = cells.any_value(row[VALUE.heading])
            if held is not _ABSENT and value != {}:
                raise ValueError(f"{row[SETTING.heading]} is given twice")
            if held is _ABSENT:
                _put(self.data, path, value)
        except ValueError as error:
            return self.refuse(cell, str(error))
        self.places[path] = Place(self.label(cell))
        for length in range(1, len(path)):
            around = Place(self.label(cell._replace(heading=SETTING.heading)))
            self.places.setdefault(path[:length], around)
        return None


def _put(holder: Any, path: KeyPath, value: Any) -> None:
    for key in path[:-1]:
        if holder.get(key) is None:
            holder[key] = {}
        if not isinstance(holder := holder[key], dict):
            raise ValueError(f"{quoted(key)} is given as a whole elsewhere")
    holder[path[-1]] = value


def _with_lists(value: Any) -> Any:
    """Lists are gathered by index, so that their rows may be sorted or deleted."""
    if not isinstance(value, dict):
        return value
    if value and all(isinstance(key, int) for key in value):
        return [_with_lists(value[index]) for index in sorted(value)]
    return {str(key): _with_lists(inner) for key, inner in value.items()}


def with_edits(own: dict[str, Any], edited: dict[str, Any]) -> dict[str, Any]:
    """`edited`, with whatever its tables left alone spelled and ordered as it was in `own`."""
    before = own
    with suppress(InputError):
        before = from_rows(as_rows(own), "", str)[0]
    return dict(_merged(copy.deepcopy(own), before, edited))


def _merged(own: Any, before: Any, after: Any) -> Any:
    if before == after and own is not _ABSENT:
        return own
    if not all(isinstance(side, dict) for side in (own, before, after)) or "law" in own:
        return after
    is_renamed = before.keys() - after.keys() and after.keys() - before.keys()
    return {
        key: _merged(own.get(key, _ABSENT), before.get(key), after[key]) if key in after else own[key]
        for key in (after | own if is_renamed else own | after)
        if key in after or key not in before
    }


def names_for(column: Column, rows: Rows) -> list[str]:
    """What may be picked in a column."""
    if not column.names:
        return list(column.picks)
    heading = TABLES[column.names].keys[-1].heading
    return list(dict.fromkeys(row[heading] for row in rows[column.names] if row.get(heading)))


def rename(rows: Rows, title: str, row: Row, old: str) -> None:
    """Let the cells that named `row` by its `old` name follow it."""
    table, scope = TABLES[title], row.get(TEMPLATE.heading)
    heading = table.keys[-1].heading
    names, new = [other.get(heading) for other in rows[title]], row.get(heading)
    if not (old and new) or old in names or names.count(new) > 1:
        return
    for other in TABLES.values():
        for column in other.columns:
            is_member = title == "Blocks" and column.key in ("of", "series")
            for user in rows[other.title] if column.names == title or is_member else ():
                if user.get(column.heading) and (not scope or user.get(TEMPLATE.heading) == scope):
                    text = user[column.heading]
                    named = column.value(text) if column.kind == "list" else [text]
                    user[column.heading] = ", ".join(new if name == old else name for name in named)


def remove(rows: Rows, title: str, number: int) -> None:
    """With the rows that belong to it, such as an equipment's failure modes."""
    path = _path(TABLES[title], rows[title].pop(number))
    if all(_path(TABLES[title], row) != path for row in rows[title]):
        for inner in (table for table in TABLES.values() if len(table.keys) > 1):
            rows[inner.title] = [row for row in rows[inner.title] if _path(inner, row)[:-2] != path]
