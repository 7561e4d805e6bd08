"""The typed, frozen scenario."""

import datetime
from collections.abc import Iterable
from functools import cached_property
from typing import Literal

from pydantic import Field, PrivateAttr

from twin.scenario.blocks import Block
from twin.scenario.document import Document
from twin.scenario.equipment import CommonCause, Equipment, unit_names
from twin.scenario.fields import BlockName, Hours, Moment, Name, PositiveHours, Section, Text
from twin.scenario.resources import Crew
from twin.scenario.structure import Structure

TOTAL = "total"
RUN_TO_FAILURE = "run-to-failure"


class Scenario(Section):
    """A plant and the time over which it is studied. Get one from `twin.load`."""

    format: Literal[1]
    name: Name = "scenario"
    description: Text = ""
    assumptions: tuple[Text, ...] = ()
    """Inputs that are assumed, not measured or published; results repeat them."""
    start: Moment = datetime.datetime(2001, 1, 1)
    horizon: PositiveHours
    warmup: Hours = 0.0
    currency: Text = ""
    crews: dict[Name, Crew] = Field(default_factory=dict)
    equipment: dict[Name, Equipment] = Field(min_length=1)
    common_causes: dict[Name, CommonCause] = Field(default_factory=dict)
    blocks: dict[Name, Block] = Field(default_factory=dict)
    system: BlockName | None = None

    _document: Document = PrivateAttr()

    @property
    def document(self) -> Document:
        """The scenario as it was written, with any overrides in place."""
        return self._document

    @cached_property
    def units(self) -> dict[str, tuple[str, ...]]:
        """The names of each equipment's units."""
        return {name: unit_names(name, e.count, e.tags) for name, e in sorted(self.equipment.items())}

    @cached_property
    def equipment_of(self) -> dict[str, str]:
        return {unit: name for name, units in self.units.items() for unit in units}

    @cached_property
    def structure(self) -> Structure:
        return Structure(self.blocks, self.units)

    @cached_property
    def headline(self) -> str | None:
        """The block named by `system`, or else the only one that could be meant."""
        return self.system or next(iter(self.structure.outermost), None)

    def units_in(self, names: Iterable[str]) -> tuple[str, ...]:
        """Names of equipment or of single units, as units."""
        return tuple(dict.fromkeys(unit for name in names for unit in self.units.get(name, (name,))))
