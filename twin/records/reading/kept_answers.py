"""The answers that a plant keeps on how its log is read: what is kept, and what of it holds for a file."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from twin.errors import InputError
from twin.files.cell_text import plain
from twin.files.questions import Options
from twin.files.tables import Table
from twin.records.reading import costs
from twin.records.reading.conditions import Condition, conditions_of, picked
from twin.records.reading.historian import rules_of
from twin.records.reading.words import tag_key
from twin.scenario.log_answers import ALL_UNITS, LogAnswers
from twin.scenario.model import Scenario

_KEY_ROLES = ("unit", "start", "end", "duration", "hours", "type")
"""A file that lacks the heading of one of these is another export."""
_MOST_LACKING = 0.25
_IN_WORDS = {
    "sheet": "the sheet",
    "columns": "columns",
    "ignore": "columns to leave out",
    "where": "rows to pick",
    "types": "type words",
    "rename": "names",
    "kind": "the kind of table",
    "dates": "the order of dates",
    "time_unit": "the unit of time",
    "cost_scale": "the scale of costs",
    "time_zone": "the time zone",
    "far_dates": "dates far from the others",
    "observed": "when units were in the log",
    "commissioned": "when units were new",
    "running": "when units run",
    "skip_bad_rows": "setting bad rows aside",
}
_OF_THE_PLANT = ("types", "rename", "commissioned", "where", "running")
"""They hold for any of its logs. The others are about one export, and would misread another."""


class KeptAnswers:
    def __init__(self, plant: Scenario, given: Options) -> None:
        """The options `given` now overrule the plant's."""
        self.plant, self.given, self.kept = plant, given, plant.log or LogAnswers()
        self.roles = {role: one for role, one in (self.kept.recognised | self.kept.columns).items() if one}

    @property
    def headings(self) -> list[str]:
        return [*self.roles.values(), *self.kept.ignore]

    def is_same_export(self, table: Table) -> bool:
        lacking = [role for role, heading in self.roles.items() if not _has(table, heading)]
        return len(lacking) <= _MOST_LACKING * len(self.roles) and not set(lacking) & set(_KEY_ROLES)

    def holding(self, table: Table, *, has_sheet: bool, has_historian: bool) -> dict[str, Any]:
        """Those that bear on this table, and are not overruled."""
        kept, given, is_same = self.kept, self.given, self.is_same_export(table)
        named = set(map(plain, given.get("columns", {}).values()))
        answers = kept.model_dump(include=set(_IN_WORDS)) | {
            "sheet": kept.sheet if has_sheet else None,
            "columns": self._open_roles(kept.columns, table),
            "ignore": [one for one in kept.ignore if _has(table, one) and plain(one) not in named],
            "where": list(map(str, self._conditions(table, is_same))),
            "types": _without(kept.types, given.get("types", ())),
            "cost_scale": {
                heading: size
                for heading, size in _without(kept.cost_scale, given.get("cost_scale", ())).items()
                if _has(table, heading)
            },
            "rename": _without(kept.rename, given.get("rename", ())),
            "commissioned": {
                None if name == ALL_UNITS else name: date
                for name, date in kept.commissioned.items()
                if None not in given.get("commissioned", ())
            },
            "observed": None if given.get("observed") else list(kept.observed),
            "running": list(kept.running) if has_historian and not given.get("running") else None,
        }
        return {
            name: value
            for name, value in answers.items()
            if value and (is_same or name in _OF_THE_PLANT)
            if isinstance(value, dict | list) or not given.get(name)
        }

    def recognised(self, table: Table) -> dict[str, str]:
        if not self.is_same_export(table):
            return {}
        answered = {*self.kept.columns.values(), *self.kept.ignore}
        # Naming the status column would also say that every word in it stands, even a new one.
        return {
            role: "+".join(costs.named(table, heading))
            for role, heading in self._open_roles(self.kept.recognised, table).items()
            if heading and heading not in answered and role not in ("status", *self.kept.columns)
        }

    def _open_roles(self, roles: dict[str, str], table: Table) -> dict[str, str]:
        given = self.given.get("columns", {})
        taken = set(map(plain, [*given.values(), *self.given.get("ignore", ())]))
        return {
            role: heading
            for role, heading in roles.items()
            if role not in given and (not heading or (_has(table, heading) and plain(heading) not in taken))
        }

    def _conditions(self, table: Table, is_same_export: bool) -> Iterator[Condition]:
        """A kept value need not occur in every month's file."""
        overruled = {plain(one.column) for one in conditions_of(self.given.get("where"))}
        by_column: dict[str, list[Condition]] = {}
        for one in conditions_of(self.kept.where):
            if _has(table, one.column) and plain(one.column) not in overruled:
                by_column.setdefault(table.heading_like(one.column), []).append(one)
        for heading, own in by_column.items():
            cells = table.cells[heading]
            wanted = [one for one in own if one.sign == "="]
            words = cells.drop_nulls().unique()
            values = (Condition(heading, "=", value) for one in wanted for value in one.choices(words))
            present = [one for one in values if one.equals(cells).any()]
            # With none of its values there, the refusal is right: these are another plant's rows.
            conditions = [*(present or wanted), *(one for one in own if one.sign != "=")]
            if is_same_export or _picks_rows(table, conditions):
                yield from conditions

    def is_given(self, option: str, key: str | None) -> bool:
        """A name that is given now must be in the file; a kept one need not."""
        return key in self.given.get(option, ())

    def names_a_unit(self, name: str | None, logged: Iterable[str]) -> bool:
        """Whether the study of a log with these units will know the name."""
        kinds = {tag_key(unit): kind for unit, kind in self.plant.equipment_of.items()}
        tags = set(map(tag_key, logged))
        present = {kinds[tag] for tag in tags & kinds.keys()}
        return name is None or tag_key(name) in tags or kinds.get(tag_key(name), name) in present

    def in_words(self, used: Iterable[str], table: Table) -> Iterator[str]:
        if said := [words for name, words in _IN_WORDS.items() if name in used]:
            yield f"Answers kept with the plant were used: {', '.join(said)}."
        if not self.is_same_export(table) and self.kept.model_fields_set - {"recognised", "since"}:
            yield "This file is laid out unlike the plant's log, so the answers on that layout were not used."


def to_keep(options: Options, roles: dict[str, str]) -> dict[str, Any]:
    """A plant's key `log`, for a file that was read with these options and came out with these `roles`."""
    dated = {plain(roles[side]) for side in ("start", "end") if side in roles}
    answers = dict(options) | {
        "recognised": {role: one for role, one in roles.items() if role not in options.get("columns", ())},
        # A last date would cut next month's file short.
        "where": [
            str(one)
            for one in conditions_of(options.get("where"))
            if not (one.sign in ("<", "<=") and plain(one.column) in dated)
        ],
        "commissioned": {
            name or ALL_UNITS: str(date).removesuffix(" 00:00:00")
            for name, date in options.get("commissioned", {}).items()
            if date
        },
        "running": [
            f"{unit}: {rule}" if unit else str(rule) for unit, rule in rules_of(options.get("running"))
        ],
    }
    return {name: answers[name] for name in LogAnswers.model_fields if answers.get(name)}


def _has(table: Table, heading: str) -> bool:
    with suppress(InputError):
        return bool(costs.named(table, heading))
    return False


def _without(kept: dict[str, Any], overruled: Iterable[str]) -> dict[str, Any]:
    words = set(map(plain, overruled))
    return {word: meaning for word, meaning in kept.items() if plain(word) not in words}


def _picks_rows(table: Table, conditions: list[Condition]) -> bool:
    with suppress(InputError):
        return bool(picked(table, conditions, None).any())
    return False
