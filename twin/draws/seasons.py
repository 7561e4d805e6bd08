"""When the seasons begin in one replication."""

from math import exp

from twin.draws.streams import Streams
from twin.scenario.model import Scenario
from twin.scenario.start.opening import season_windows


def season_begins(scenario: Scenario, streams: Streams) -> list[float]:
    """One for each of the scenario's `season_starts`."""
    luck = {name: streams.hazards(name, "date") for name in scenario.seasons}
    windows = zip(season_windows(scenario), scenario.season_starts, strict=True)
    return [
        earliest + (latest - earliest) * exp(-next(luck[name])) for (earliest, latest), (_, name) in windows
    ]
