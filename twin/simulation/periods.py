"""Readings of a plant at the end of each calendar month. They change nothing in it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from twin.results.totals import FILL_DAYS, Key
from twin.scenario.seasonal.calendar import campaigns_of

if TYPE_CHECKING:
    from twin.simulation.plant import Plant


def by_month(plant: Plant) -> dict[Key, float]:
    """Play the horizon, and return each month's totals and the days on which stores were full."""
    totals: dict[Key, float] = {}
    before = _meters(plant)
    for month in plant.scenario.months:
        plant.advance(month.ends)
        after = _meters(plant)
        totals |= {(month.label, *key): after[key] - before[key] for key in after}
        totals |= {
            (month.label, name, "level"): store.level_at(month.ends) for name, store in plant.stores.items()
        }
        before = after
    for name, store in plant.stores.items():
        fill_days = store.campaigns()[1]
        for campaign in campaigns_of(plant.scenario.seasons, name):
            totals |= {
                (name, campaign, "full", str(day)): fill_days[campaign, day] for day in range(-1, FILL_DAYS)
            }
    return totals


def _meters(plant: Plant) -> dict[Key, float]:
    units = plant.units.values()
    drives = [unit.drive.totals() for unit in units if unit.drive]
    meters: dict[Key, float] = {
        ("total", field): sum(drive[field] for drive in drives) for field in ("energy", "fuel")
    }
    for name, own in plant.scenario.units.items():
        failed = (cause for unit in own for cause in plant.units[unit].causes if cause.is_repair)
        meters[name, "failures"] = sum(cause.count for cause in failed)
        meters[name, "down"] = sum(plant.units[unit].failed_hours() for unit in own)
    if system := plant.system:
        meters |= {(system.name, field): value for field, value in system.meter.totals().items()}
    for name, store in plant.stores.items():
        meters |= {(name, field): value for field, value in store.moved().items()}
    return meters
