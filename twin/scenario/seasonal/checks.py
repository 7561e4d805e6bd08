"""Seasons that overlap or cannot happen, and drives that lack what they need."""

import datetime

from twin.scenario.checks import Faults
from twin.scenario.model import Scenario
from twin.scenario.seasonal.calendar import hours_at
from twin.scenario.station.drive import Compression
from twin.scenario.values.quantities import YEAR


def season_faults(scenario: Scenario) -> Faults:
    yield from _overlaps(scenario)
    for name, season in scenario.seasons.items():
        for block, need in season.need.items():
            spec, path = scenario.blocks[block], ("seasons", name, "need", block)
            if need > (most := 1 if spec.series else len(scenario.structure.members[block])):
                yield path, f"is {need}, but the block can give at most {most}"
            elif need % spec.stages:
                yield path, f"must be a multiple of the block's 'stages' ({spec.stages})"
        movers: dict[str, str] = {}
        for way in ("inject", "withdraw"):
            for store in getattr(season, way):
                block, path = scenario.storage[store].by, ("seasons", name, way, store)
                if movers.get(block) == store:
                    yield path, "a season cannot both inject into a store and withdraw from it"
                elif block in movers:
                    yield path, f"{block!r} already moves gas for {movers[block]!r} in this season"
                elif season.need.get(block) == 0:
                    yield path, f"no gas would move: the need of {block!r} is 0 in this season"
                movers[block] = store
    for store in scenario.storage:
        if not any(season.rate_of(store) for season in scenario.seasons.values()):
            yield ("storage", store), "no season injects into this store or withdraws from it"
    yield from _drives(scenario)


def _overlaps(scenario: Scenario) -> Faults:
    new_year = datetime.datetime(2001, 1, 1)
    order = sorted(scenario.seasons.items(), key=lambda item: item[1].begins)
    for place, (name, season) in enumerate(order):
        earlier, before = order[place - 1]
        gap = hours_at(new_year, 2001, *season.begins) - hours_at(new_year, 2001, *before.begins)
        gap += YEAR * (place == 0)
        if not gap:
            yield ("seasons", name, "from"), f"overlaps {earlier!r}, which begins on the same day"
        elif gap <= season.spread + before.spread:
            message = f"{earlier!r} and {name!r} could overlap: they begin only {gap / 24:g} d apart"
            yield ("seasons", name if season.spread else earlier, "spread"), message


def _drives(scenario: Scenario) -> Faults:
    for name, equipment in scenario.equipment.items():
        power = equipment.power
        if isinstance(power, Compression) and (power.follows_level or power.withdrawal):
            for unit in scenario.units[name]:
                if len(scenario.stores_of(unit)) != 1:
                    message = f"follows a store, so {unit!r} must be in the block ('by') of exactly one"
                    yield ("equipment", name, "power"), message
                    break
