"""A scenario as plain data that remembers the line of every key."""

import copy
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from twin import limits
from twin.errors import InputError, KeyPath, Problem, unknown
from twin.files.text import read_bytes
from twin.scenario.loading.spellings import as_written


class Origin(NamedTuple):
    """Where a value of a station comes from."""

    station: str
    local: KeyPath
    """Its entry, as the template names it."""
    source: KeyPath
    """Where it is written: in the template, or in the station's own `set` or `travel`."""


class Place(NamedTuple):
    """The cell of a table that a value comes from."""

    label: str
    titles: Mapping[str, str] | None = None
    """What its table calls the keys; None where no heading says what the value is."""

    def problem(self, file: str, message: str, path: KeyPath) -> Problem:
        if self.titles is None:
            message = f"{'.'.join(map(str, path))}: {message}"
        elif path and message.startswith(f"unknown key {path[-1]!r}") and path[-1] in self.titles:
            message = "does not go with the chosen distribution; leave it empty"
        elif not message.startswith(("unknown", "'")):  # These quote the user's own words.
            for key, title in self.titles.items():
                message = message.replace(f"'{key}'", f"“{title}”")
        return Problem(message, file, key=self.label)


@dataclass(frozen=True)
class Document:
    name: str
    data: dict[str, Any]
    lines: dict[KeyPath, int] = field(default_factory=dict)
    text: str | None = None
    folder: Path | None = None
    """Where the files that it names are; None if it may name none."""
    displaced: tuple[tuple[str, str], ...] = ()
    """The policies whose own `set` an override has displaced, with the path."""
    overridden: dict[KeyPath, KeyPath | None] = field(default_factory=dict)
    """Each overridden path, and the key of the file that overrode it, if any."""
    copied: dict[KeyPath, Origin] = field(default_factory=dict)
    """The paths that stations have added to `data`."""

    reading: dict[str, Any] | None = None
    notes: tuple[str, ...] = ()
    """If its state is from a log: how that was read, and what came up."""

    moved: float = 0.0
    """For a study of sensitivity: each input that can carry a doubt gets one, of this factor either way."""

    looks_ahead: bool = False
    """For a forecast: what a fit has written under `ahead` applies."""

    files: dict[str, bytes] = field(default_factory=dict)
    """Those that it names, once read; they then travel with it."""

    places: dict[KeyPath, Place] = field(default_factory=dict)
    """In the place of `lines`, if it was read from tables."""

    def file(self, name: str) -> bytes:
        if name not in self.files:
            if self.folder is None and (given := self.files.get(Path(name).name)) is not None:
                return self.files.setdefault(name, given)
            if self.folder is None:
                raise InputError(
                    Problem("was not given together with the scenario, which can read no other file", name)
                )
            if "\0" in name or not os.path.isfile(self.folder / name):
                raise InputError(Problem(f"is not a file; names are relative to {self.folder}", name))
            self.files[name] = read_bytes(self.folder / name, limits.TABLE_BYTES)
        return self.files[name]

    def problem(self, path: KeyPath, message: str) -> Problem:
        """A problem at `path`, or at the nearest key around it that the file has."""
        key = ".".join(map(str, path)) or None
        for length in range(len(path), -1, -1):
            if path[:length] in self.overridden:
                origin = self.overridden[path[:length]]
                if origin is None:
                    return Problem(message, self.name, None, f"{key} (as set)")
                if self.places:
                    return replace(self, overridden={}).problem(origin, message)
                return Problem(message, self.name, self.lines.get(origin), key)
            if copied := self.copied.get(path[:length]):
                written = self.problem((*copied.source, *path[length:]), message)
                return replace(written, key=f"{written.key} (in station {copied.station})")
        for length in range(len(path), 0, -1):
            if place := self.places.get(path[:length]):
                return place.problem(self.name, message, path)
        lines = (self.lines.get(path[:length]) for length in range(len(path), -1, -1))
        return Problem(message, self.name, next(filter(None, lines), None), key)

    def with_values(self, values: Mapping[str, Any], origin: KeyPath | None = None) -> "Document":
        """A copy with the value at each dotted path replaced; None removes the key."""
        data, overridden, problems = copy.deepcopy(self.data), dict(self.overridden), []
        for dotted, value in values.items():
            source = (*origin, dotted) if origin else None
            try:
                overridden[put(data, dotted, copy.deepcopy(value))] = source
            except ValueError as error:
                problems.append(
                    self.problem(source, str(error)) if source else Problem(str(error), key=dotted)
                )
        if problems:
            raise InputError(*problems)
        return replace(self, data=data, overridden=overridden)

    def value_at(self, dotted: str) -> Any:
        """What is written at a dotted path; None if only its last key is absent."""
        holder, path = locate(self.data, dotted)
        return holder.get(path[-1]) if isinstance(holder, dict) else holder[path[-1]]


def put(data: Any, dotted: str, value: Any) -> KeyPath:
    holder, path = locate(data, dotted)
    if value is not None:
        holder[path[-1]] = value
    elif isinstance(path[-1], int) or path[-1] in holder:
        del holder[path[-1]]
    else:
        raise ValueError(unknown("key", path[-1], holder))
    return path


def locate(data: Any, dotted: str) -> tuple[Any, KeyPath]:
    """The mapping or list that holds the last key of a dotted path, and the path as keys."""
    parts = dotted.split(".")
    path: list[str | int] = []
    while True:
        key: str | int
        if isinstance(data, dict):
            # Names may hold dots themselves, so the longest one that exists wins.
            taken = next((n for n in range(len(parts), 0, -1) if ".".join(parts[:n]) in data), 1)
            key, parts = as_written(".".join(parts[:taken]), data), parts[taken:]
            if parts and key not in data:
                raise ValueError(unknown("key", key, map(str, data)))
        elif isinstance(data, list) and parts[0].isdecimal() and int(parts[0]) < len(data):
            key, parts = int(parts[0]), parts[1:]
        else:
            raise ValueError(f"{'.'.join(map(str, path))} has no part {parts[0]!r}")
        path.append(key)
        if not parts:
            return data, tuple(path)
        data = data[key]
