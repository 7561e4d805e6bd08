"""The settings that an optimisation varies."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import floor, log10
from typing import Any

from twin.errors import InputError
from twin.files.yaml_data import parse_value
from twin.scenario.loading.reader import load
from twin.scenario.model import Scenario
from twin.scenario.values import quantities

Spec = str | Sequence[Any]


@dataclass(frozen=True)
class Setting:
    label: str
    size: float | None = None
    """In the units of results, such as hours; None for an option that is no number."""


@dataclass(frozen=True)
class Options:
    """A list to choose from. A position along it is a place in the list."""

    path: str
    settings: tuple[Setting, ...]
    unit: str

    def positions(self, _: int) -> list[float]:
        return list(range(len(self.settings)))

    def at(self, position: float) -> Setting:
        return self.settings[int(position)]


@dataclass(frozen=True)
class Range:
    """From `low` to `high`, both as written in `written_unit`. A position along it is from 0 to 1."""

    path: str
    low: float
    high: float
    written_unit: str
    factor: float
    unit: str
    whole: bool

    def positions(self, count: int) -> list[float]:
        count = min(count, int(self.high - self.low) + 1) if self.whole else count
        return [place / (count - 1) for place in range(count)]

    def at(self, position: float) -> Setting:
        low, high = self.low, self.high
        # A wide range of intervals is searched by ratios: 400 to 500 h matters more than 7900 to 8000 h.
        by_ratio = not self.whole and low > 0 and high >= 4 * low
        value = low * (high / low) ** position if by_ratio else low + (high - low) * position
        if self.whole:
            value = round(value)
        elif 0 < position < 1:
            value = min(max(round(value, 2 - floor(log10(min(abs(value), high - low) or 1))), low), high)
        return Setting(f"{value:.10g} {self.written_unit}".strip(), value * self.factor)


Axis = Options | Range


def read_axis(path: str, spec: Spec, plant: Scenario) -> Axis:
    """From `LOW..HIGH`, `A,B,C` or a list."""
    if isinstance(spec, str) and ".." in spec:
        return _range(path, spec, plant)
    labels = [str(item).strip() for item in (_items(spec) if isinstance(spec, str) else spec)]
    if len(dict.fromkeys(labels)) < 2 or not all(labels):
        raise InputError(f"vary {path}: {spec!r} is neither a range LOW..HIGH nor two or more options A,B,C")
    sizes = [quantities.in_result_units(label) for label in labels]
    units = {size[1] if size else None for size in sizes}
    if len(units) > 1 or None in units:
        return Options(path, tuple(map(Setting, dict.fromkeys(labels))), "option")
    settings = {Setting(label, size[0]) for label, size in zip(labels, sizes, strict=True) if size}
    unit = "share" if labels[0].endswith("%") else units.pop() or ""
    return Options(path, tuple(sorted(settings, key=lambda s: (s.size, s.label))), unit)


def _items(text: str) -> list[str]:
    """Split at the commas that are outside brackets."""
    items, depth = [""], 0
    for letter in text:
        depth += (letter in "[{") - (letter in "]}")
        if letter == "," and not depth:
            items.append("")
        else:
            items[-1] += letter
    return items


def _refusal(plant: Scenario, path: str, value: Any) -> InputError | None:
    try:
        load(plant, set={path: value})
    except InputError as error:
        return error
    return None


def _range(path: str, spec: str, plant: Scenario) -> Range:
    first, _, last = (part.strip() for part in spec.partition(".."))
    low, high = quantities.in_result_units(first), quantities.in_result_units(last)
    if not (low and high and low[1] == high[1]):
        raise InputError(
            f"vary {path}: {spec!r} needs two ends of the same kind, each with its unit: 400h..8000h"
        )
    if low[0] >= high[0]:
        raise InputError(f"vary {path}: {spec!r} must go from the lower value to the higher")
    refusals = [_refusal(plant, path, parse_value(end)) for end in (first, last)]
    if refusals[0] and refusals[1]:
        raise refusals[0]
    written_unit = quantities.written_unit(first)
    factor = (quantities.in_result_units(f"1 {written_unit}") or (1.0, ""))[0]
    # A half step inward from an end that is possible tells whether only whole numbers are.
    step = min(0.5, (high[0] - low[0]) / 2)
    whole = not written_unit and bool(_refusal(plant, path, high[0] - step if refusals[0] else low[0] + step))
    unit = "share" if written_unit == "%" else low[1]
    return Range(path, low[0] / factor, high[0] / factor, written_unit, factor, unit, whole)
