"""What is read at the end of each calendar month and year. Reading changes nothing in the plant."""

from __future__ import annotations

from twin.plant.structs import MONTH, YEAR, Struct, total
from twin.plant.unit import Unit


class EquipmentMonths(Struct):
    """The failures and repair hours so far of all units of one type."""

    units: list[Unit]
    failures: float = total(MONTH)
    down: float = total(MONTH)

    def __init__(self, name: str, units: list[Unit]) -> None:
        self.key = (name,)
        self.units = units

    def read(self) -> None:
        self.failures = 0.0
        self.down = 0.0
        for unit in self.units:
            for cause in unit.causes:
                if cause.is_repair:
                    self.failures += cause.count
                    self.down += unit.hours_out_for(cause)


class UnitYears(Struct):
    """One unit's totals so far for the IEEE 762 indices, in the order of `UNIT_TALLIES`."""

    unit: Unit
    running: float = total(YEAR)
    forced: float = total(YEAR)
    planned: float = total(YEAR)
    starts: float = total(YEAR)
    failed_starts: float = total(YEAR)

    def __init__(self, unit: Unit) -> None:
        self.key = unit.key
        self.unit = unit

    def read(self) -> None:
        unit = self.unit
        self.running = unit.running_hours()
        self.starts = unit.starts
        self.forced = 0.0
        self.planned = 0.0
        self.failed_starts = unit.failed_start.count if unit.failed_start else 0.0
        for cause in unit.causes:
            if cause.is_repair:
                self.forced += unit.hours_out_for(cause)
            elif cause is not unit.slow_start:
                self.planned += unit.hours_out_for(cause)
