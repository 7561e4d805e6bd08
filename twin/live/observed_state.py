"""The plant as its records show it now."""

import datetime
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from math import ceil, inf

import polars as pl

from twin.live.states import AVAILABLE, UNKNOWN, states_of
from twin.model.resolved import unit_of
from twin.records.history.dated import from_outages
from twin.records.reading.log import Records
from twin.results.line_view import LOOK_AHEAD, LineView
from twin.results.plant_view import Scene
from twin.results.unit_view import UnitStatus
from twin.scenario.loading.reader import load
from twin.scenario.model import Scenario
from twin.scenario.start import opening
from twin.scenario.values.quantities import YEAR
from twin.studies.forecast import from_log
from twin.studies.line_readings import MEMORY, LinePast
from twin.studies.seen_output import ObservedPlant

_GIVING, _DOWN = ("running", AVAILABLE), ("repair", "maintenance")
_WINDOW, _SHORTEST_WINDOW = 2190.0, 1 / 60


class ObservedState:
    def __init__(
        self,
        scenario: Scenario,
        records: Records,
        since: str | None = None,
        policy: str | None = None,
        *,
        stale: bool = False,
    ) -> None:
        """Readings that are `stale` say nothing of the present, which is then this machine's."""
        at, signals = None, records.signals
        if stale and signals:
            at = max(signals.now(), signals.last + datetime.timedelta(seconds=1))
        self.whole, self.history = (
            scenario.under(policy),
            from_outages(records, scenario, records.moment("--from", since), at),
        )
        self.plant = from_log(scenario, records, at=at, since=since, set={"horizon": "30 d"}).under(policy)
        """It begins now, in the state that an outlook assumes."""
        self.states = self._with_stated_work(states_of(self.plant, records, self.history))
        self.window = min(max(self.states["time"][0], -_WINDOW), -_SHORTEST_WINDOW), 0.0
        self._now = {row["unit"]: row for row in self.states.to_dicts()}
        self._tagged = {unit for unit, source in self.history.sources.items() if source == "historian"}
        self._model = ObservedPlant(self.plant, self.whole)

    def _with_stated_work(self, states: pl.DataFrame) -> pl.DataFrame:
        """A stop that the records leave unexplained may be work that the scenario's state has under way."""
        is_first, is_last = pl.col("unit").is_first_distinct(), pl.col("unit").is_last_distinct()
        stated = [unit for unit, own in self.whole.unit_states.items() if own.down]
        for unit, own in self.plant.unit_states.items():
            if cause := opening.cause_of(self.plant, unit, own):
                work = "repair" if cause in unit_of(self.plant, unit).repairs else "maintenance"
                # A trip that the records open on has no other name than the state's.
                is_stated = (pl.col("state") == "standby") | (is_first & (unit in stated))
                meant = is_last & (pl.col("unit") == unit) & is_stated & (pl.col("state") != UNKNOWN)
                states = states.with_columns(
                    pl.when(meant).then(pl.lit(value)).otherwise(column).alias(column)
                    for column, value in {"state": work, "last_seen": work, "cause": cause}.items()
                )
        return states

    def _units(self, *states: str) -> list[str]:
        return [unit for unit in self.plant.equipment_of if self._now[unit]["state"] in states]

    @property
    def unknown(self) -> list[str]:
        return self._units(UNKNOWN)

    @cached_property
    def scene(self) -> Scene:
        """A block whose output hangs on an unknown unit has a `most_output` too.

        One that `could_give` counts units that may stand in reserve.
        """
        giving, structure = self._units(*_GIVING), self.plant.structure
        proven = self._tagged.intersection(giving)
        least = self._model.outputs(giving, proven)
        most = self._model.outputs([*giving, *self.unknown], proven)
        values = self._model.values(least)
        values |= {(name, "most_output"): most[name] for name in most if most[name] > least[name]}
        values |= {
            (name, "could_give"): 1.0 for unit in self._units(AVAILABLE) for name in structure.around(unit)
        }
        units = {}
        for unit, row in self._now.items():
            last = row["last_seen"] and f"last seen {row['last_seen']}".replace("repair", "tripped")
            units[unit] = row["state"], last if row["state"] == UNKNOWN else row["cause"]
        return Scene(units, values)

    @cached_property
    def readings(self) -> dict[str, UnitStatus]:
        found, plant = {}, self.plant
        for unit, reading in self._model.readings.items():
            row, own = self._now[unit], plant.unit_states.get(unit)
            is_down = row["state"] in _DOWN
            cause = opening.cause_of(plant, unit, own) if own else None
            is_guess = row["state"] == "repair" and cause != row["cause"]
            before = self.history.ages.hours.get(unit, 0.0 if unit in self.whole.unit_states else inf)
            found[unit] = replace(
                reading,
                tripped=row["state"] == "repair",
                back_in=reading.back_in if is_down else None,
                # Records do not show where the teams are.
                waits_for="part" if is_down and reading.waits_for == "part" else None,
                has_all_hours=before < inf,
                assumed_mode=cause if is_guess and len(unit_of(plant, unit).repairs) > 1 else None,
            )
        return found

    # Pipelines.

    @cached_property
    def hours(self) -> float:
        """Now, on the whole scenario's calendar, by which the lines' demands go.

        A line cannot be played before that begins, so earlier records are put off by whole periods of demand.
        """
        now, lines = self.whole.hours_to(self.plant.start), self.whole.pipelines.values()
        demands = (own.demand for line in lines for own in line.deliveries.values())
        period = max((len(own.values) * (own.step or 0.0) for own in demands), default=0.0) or YEAR
        return now + period * max(ceil(-(now + self._line_opens) / period), 0)

    @property
    def _line_opens(self) -> float:
        return float(max(self.states["time"][0], self.window[0] - MEMORY))

    @cached_property
    def line_past(self) -> LinePast:
        """A unit with no reading stays as it was last seen; one that never had any runs."""
        opens, giving, changes = self._line_opens, set[str](), []
        rows = self.states.select(
            pl.col("time").clip(opens), "unit", pl.col("last_seen").fill_null(AVAILABLE)
        )
        for time, changed in groupby(rows.rows(), key=lambda row: row[0]):
            for _, unit, state in changed:
                (giving.add if state in _GIVING else giving.discard)(unit)
            outputs = self._model.outputs(giving, giving & self._tagged)
            changes += [(self.hours + time, *item) for item in outputs.items()]
        whole, ends = self.whole, self.hours + LOOK_AHEAD
        if ends > whole.horizon:
            whole = load(whole, set={"horizon": f"{ends:f} h"}).under(whole.policy)
        return LinePast(whole, changes, changes[0][0])

    @cached_property
    def lines(self) -> dict[str, LineView]:
        """Those whose stations' outputs are all known. Their times are `hours` at present."""
        window = self.hours + max(self.window[0], self._line_opens), self.hours
        return {
            name: self.line_past.view(name, window, self.readings)
            for name, line in self.plant.pipelines.items()
            if not any((station.by, "most_output") in self.scene.values for station in line.stations.values())
        }

    @property
    def caveats(self) -> list[str]:
        """What the picture assumes."""
        said = ["Outputs are those that the running units are rated for, and no measured flows."]
        if self._units(AVAILABLE):
            said = [
                "The log does not say which units run, so outputs are what the available ones could give."
            ]
        elif not self.history.signals:
            said = ["A unit counts as running unless the log has it stopped; outputs are by its rating."]
        if self.plant.storage:
            said.append("A store's level is the scenario's, and its flow the season's at this output.")
        if self.lines:
            said.append(
                "Pressures are computed from the units' states and the scenario's demands, not measured."
            )
        return said + [
            f"No pressures are shown for {name}, since the state of a station is unknown."
            for name in sorted(self.plant.pipelines.keys() - self.lines.keys())
        ]
