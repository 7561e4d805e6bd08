"""The names that a scenario defines, gathered before it is known to be valid."""

from collections.abc import Collection, Iterator
from typing import Any

from twin import limits
from twin.errors import InputError, KeyPath
from twin.scenario.loading.document import Document
from twin.scenario.model import TOTAL
from twin.scenario.station.equipment import unit_names

_NAMED_SECTIONS = ("equipment", "blocks", "crews", "spares", "common_causes", "storage")


def entries(data: Any, key: str) -> dict[str, Any]:
    section = data.get(key) if isinstance(data, dict) else None
    return section if isinstance(section, dict) else {}


class Names:
    def __init__(self, document: Document) -> None:
        self.data = document.data
        self.units: dict[str, tuple[str, ...]] = {}
        total = 0
        for name, entry in entries(self.data, "equipment").items():
            count, tags = count_and_tags(entry)
            total += len(tags) or count
            if total > limits.UNITS:
                message = f"brings the plant over the limit of {limits.UNITS:,} units"
                raise InputError(document.problem(("equipment", name), message))
            self.units[name] = unit_names(name, count, tags)

    def by_kind(self) -> dict[str, Collection[str]]:
        """What each kind of reference may name."""
        units = {unit for units in self.units.values() for unit in units}
        blocks = entries(self.data, "blocks")
        return {
            "block": blocks,
            "crew": entries(self.data, "crews"),
            "spare": entries(self.data, "spares"),
            "season": entries(self.data, "seasons"),
            "store": entries(self.data, "storage"),
            "equipment": self.units,
            "equipment or unit": {*self.units, *units},
            "member": {*self.units, *units, *blocks},
        }

    def clashes(self) -> Iterator[tuple[KeyPath, str]]:
        owners = {TOTAL: "the plant's totals"}
        for name, path, owner in self._definitions():
            if name in owners:
                yield path, f"the name {name!r} is already used for {owners[name]}"
            owners.setdefault(name, owner)

    def _definitions(self) -> Iterator[tuple[str, KeyPath, str]]:
        for section in _NAMED_SECTIONS:
            for name in entries(self.data, section):
                yield name, (section, name), f"{section}.{name}"
        for name, units in self.units.items():
            tagged = count_and_tags(self.data["equipment"][name])[1]
            for index, unit in enumerate(units):
                yield unit, ("equipment", name, *(("tags", index) if tagged else ())), f"a unit of {name}"


def count_and_tags(entry: Any) -> tuple[int, tuple[str, ...]]:
    entry = entry if isinstance(entry, dict) else {}
    tags = tuple(map(str, entry["tags"])) if isinstance(entry.get("tags"), list) else ()
    try:
        return max(int(float(entry.get("count", 1))), 1), tags
    except (TypeError, ValueError, OverflowError):
        return 1, tags
