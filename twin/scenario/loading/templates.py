"""The entries that each station gets from its template, under the station's own names."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from twin import limits
from twin.errors import InputError, KeyPath, quoted, unknown
from twin.scenario.loading.document import Document, Origin, put
from twin.scenario.loading.names import count_and_tags, entries

SECTIONS = ("equipment", "blocks", "crews", "spares", "common_causes")
TEMPLATE_KEYS = (*SECTIONS, "policies", "description")
STATION_KEYS = ("like", "set", "travel", "description")
PLACEHOLDER = "$station"

_PARTS = ("equipment", "units", "blocks")
_REFERENCES = {
    "crew": ("crews",),
    "spare": ("spares",),
    "powered_by": ("blocks",),
    "of": _PARTS,
    "series": _PARTS,
    "units": _PARTS,
    "equipment": _PARTS,
    "tags": ("units",),
    "includes": ("tasks",),
    "then": ("tasks",),
}
"""The keys whose values are names, and what those may name."""

Faults = Iterator[tuple[KeyPath, str]]


@dataclass
class Copies:
    """What all the stations add to a scenario, by its path there."""

    entries: dict[KeyPath, Any] = field(default_factory=dict)
    origins: dict[KeyPath, Origin] = field(default_factory=dict)


def copies_in(document: Document) -> Copies:
    if faults := list(_form_faults(document.data)):
        raise InputError(*(document.problem(*fault) for fault in faults))
    copies, values = Copies(), 0
    for name, written in entries(document.data, "stations").items():
        station = _Station(name, written, document.data["templates"][written["like"]])
        faults += station.change() or station.add_to(copies, document.data)
        if (values := values + _size(station.body)) > limits.VALUES:
            faults.append((station.path, f"brings the scenario over the limit of {limits.VALUES:,} values"))
            break
    if faults:
        raise InputError(*(document.problem(*fault) for fault in faults))
    return copies


class _Station:
    def __init__(self, name: str, written: dict[str, Any], template: dict[str, Any]) -> None:
        self.name, self.written, self.path = name, written, ("stations", name)
        self.body = {key: copy.deepcopy(entries(template, key)) for key in (*SECTIONS, "policies")}
        self.changed: dict[KeyPath, KeyPath] = {}
        self.names: dict[str, dict[str, str]] = {}

    def change(self) -> list[tuple[KeyPath, str]]:
        """Put the station's `set` in place, wholes before their parts."""
        faults: list[tuple[KeyPath, str]] = []
        for dotted, value in sorted(entries(self.written, "set").items()):
            source = (*self.path, "set", dotted)
            try:
                self.changed[put(self.body, dotted, copy.deepcopy(value))] = source
            except ValueError as error:
                faults.append((source, str(error)))
        return faults or [((*self.path, "set", *path), why) for path, why in _template_faults(self.body)]

    def add_to(self, copies: Copies, data: dict[str, Any]) -> list[tuple[KeyPath, str]]:
        self._gather_names()
        faults: list[tuple[KeyPath, str]] = []
        for local, entry in self._entries():
            path = (*local[:-1], self._own(str(local[-1])))
            if path in copies.entries:
                other = copies.origins[path].station
                faults.append((self.path, f"makes the name {path[-1]!r}, which station {other!r} has made"))
            copies.entries[path] = self._renamed(entry)
            source = ("templates", self.written["like"], *local)
            copies.origins[path] = Origin(self.name, local, source)
            for changed, source in self.changed.items():
                if changed[: len(local)] == local or changed == local[: len(changed)]:
                    copies.origins[(*path, *changed[len(local) :])] = Origin(self.name, local, source)
            if local[0] == "equipment":
                self._add_travel(copies, path, local)
        crews = [*entries(data, "crews"), *self.names["crews"], *self.names["crews"].values()]
        return faults + [
            ((*self.path, "travel", crew), unknown("crew", crew, crews))
            for crew in entries(self.written, "travel")
            if crew not in crews and not self._is_another_stations(crew, data)
        ]

    @staticmethod
    def _is_another_stations(crew: str, data: dict[str, Any]) -> bool:
        return any(
            own_name(local, name) == crew
            for name, station in data["stations"].items()
            for local in entries(data["templates"][station["like"]], "crews")
        )

    def _add_travel(self, copies: Copies, path: KeyPath, local: KeyPath) -> None:
        equipment = copies.entries[path]
        for crew, time in entries(self.written, "travel").items():
            name = self._meant(crew, ("crews",))
            own = equipment.setdefault("travel", {}) if isinstance(equipment, dict) else None
            if isinstance(own, dict) and name not in own:
                own[name] = copy.deepcopy(time)
                source = (*self.path, "travel", crew)
                copies.origins[(*path, "travel", name)] = Origin(self.name, local, source)

    def _entries(self) -> Iterator[tuple[KeyPath, Any]]:
        for section in SECTIONS:
            for name, entry in entries(self.body, section).items():
                yield (section, name), entry
        for policy, written in entries(self.body, "policies").items():
            for name, entry in entries(written, "tasks").items():
                yield ("policies", policy, "tasks", name), entry

    def _gather_names(self) -> None:
        self.names = {kind: {} for kind in (*SECTIONS, "units", "tasks")}
        for path, _ in self._entries():
            self.names[str(path[-2])][str(path[-1])] = self._own(str(path[-1]))
        for name, entry in entries(self.body, "equipment").items():
            count, tags = count_and_tags(entry)
            numbers = range(1, min(count, limits.UNITS) + 1)
            self.names["units"] |= {tag: self._own(tag) for tag in tags} or {
                f"{name}-{number}": f"{self._own(name)}-{number}" for number in numbers
            }

    def _own(self, name: str) -> str:
        return own_name(name, self.name)

    def _meant(self, name: Any, kinds: tuple[str, ...]) -> Any:
        """A name that the template does not define is one of the top level."""
        own = (self.names[kind][str(name)] for kind in kinds if str(name) in self.names[kind])
        return next(own, name.replace(PLACEHOLDER, self.name) if isinstance(name, str) else name)

    def _renamed(self, value: Any, key: str = "") -> Any:
        if isinstance(value, list | tuple):
            return [self._renamed(item, key) for item in value]
        if not isinstance(value, dict):
            return self._meant(value, _REFERENCES.get(key, ()))
        kinds = ("crews",) if key == "travel" else ()
        return {self._meant(name, kinds): self._renamed(inner, name) for name, inner in value.items()}


def own_name(name: str, station: str) -> str:
    return name.replace(PLACEHOLDER, station) if PLACEHOLDER in name else f"{name}-{station}"


def _size(value: Any) -> int:
    inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return 1 + sum(map(_size, inner))


def _form_faults(data: dict[str, Any]) -> Faults:
    for section in ("templates", "stations"):
        yield from _mapping_faults(data.get(section), (section,))
    templates = entries(data, "templates")
    for name, template in templates.items():
        yield from ((("templates", name, *path), why) for path, why in _template_faults(template))
    for name, station in entries(data, "stations").items():
        path = ("stations", name)
        if faults := list(_mapping_faults(station, path, STATION_KEYS)):
            yield from faults
        elif (like := (station or {}).get("like")) is None:
            yield (*path, "like"), "is missing; name the station's template"
        elif not isinstance(like, str) or like not in templates:
            yield (*path, "like"), unknown("template", like, templates)
        else:
            for key in ("set", "travel"):
                yield from _mapping_faults(station.get(key), (*path, key))


def _template_faults(template: Any) -> Faults:
    yield from _mapping_faults(template, (), TEMPLATE_KEYS)
    for section in (*SECTIONS, "policies") if isinstance(template, dict) else ():
        yield from _mapping_faults(template.get(section), (section,))
    for name, policy in entries(template, "policies").items():
        yield from _mapping_faults(policy, ("policies", name), ("tasks",))
        if isinstance(policy, dict):
            yield from _mapping_faults(policy.get("tasks"), ("policies", name, "tasks"))


def _mapping_faults(value: Any, path: KeyPath, keys: tuple[str, ...] = ()) -> Faults:
    if not isinstance(value, dict | None):
        yield path, f"{quoted(value)} is not a mapping of {'keys' if keys else 'names'}"
    elif value and keys:
        yield from (((*path, key), unknown("key", key, keys)) for key in value if key not in keys)
