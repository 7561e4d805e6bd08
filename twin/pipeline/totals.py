"""From the engines' timelines to the pipelines' totals."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from twin.doubt.draws import Values
from twin.jit.layout import Packed
from twin.pipeline.accounts import Shortages
from twin.pipeline.chronology import Line
from twin.pipeline.grid import COARSE, FINE
from twin.pipeline.player import CLASSES, Player
from twin.pipeline.usual import UsualHistory
from twin.plant.structs import Struct
from twin.results.network_metrics import INTACT
from twin.results.pipeline_metrics import PIPELINE
from twin.results.totals import Floats, Key, Timelines, Totals
from twin.scenario.model import TOTAL, Scenario
from twin.scenario.pipeline.drivers import loss_causes
from twin.scenario.values.doubts import Drawn


class Hydraulics:
    """The lines of one scenario, ready to be played by any thread."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.lines = [_LineTotals(scenario, name) for name in sorted(scenario.pipelines)]
        self.size = sum(len(line.packed.words) for line in self.lines)

    def added_to(
        self,
        totals: Totals,
        timelines: Timelines,
        seed: int,
        replications: range,
        drawn: Values,
        ends: Floats,
    ) -> Totals:
        """Add the lines' totals to the plant's. `ends` gives the time at which each replication ends."""
        columns: dict[Key, Floats] = defaultdict(lambda: np.zeros(len(replications)))
        for line in self.lines:
            for key, column in line.columns(timelines, seed, replications, drawn, ends):
                columns[key] += column
        for place, key in enumerate(totals.keys):
            if key in columns:
                columns[key] += totals.values[:, place]
        return totals.with_columns(Totals(list(columns), np.column_stack(list(columns.values()))))


class _LineTotals:
    def __init__(self, scenario: Scenario, name: str) -> None:
        self.scenario = scenario
        self.name = name
        self.route = scenario.routes[name]
        line = Line(scenario, name, FINE if self.route.line.full_transient else COARSE)
        self.line = line
        line.usual = UsualHistory(line.accumulators, scenario.horizon)
        self.packed = Packed(CLASSES, line)
        read: list[tuple[Struct, str]] = [(tally, "value") for tally in line.accumulators.tallies]
        read += [(own, "blame") for station in line.stations for own in (station, *station.loss_causes)]
        self.places = np.array([self.packed.place_of(*item) for item in read])
        self.column = {id(struct): column for column, (struct, _) in enumerate(read)}

    def _play(
        self, timelines: Timelines, seed: int, replications: range, ends: Floats
    ) -> tuple[Floats, Floats]:
        """A row of totals for each replication, and what each would have lost with nothing down."""
        player = Player(self.scenario, self.name, self.line, self.packed)
        line = self.line
        rows = np.column_stack(timelines[1:])
        horizon = self.scenario.horizon
        accumulators = np.zeros((len(replications), len(self.places)))
        anyway = np.zeros(len(replications))
        is_drawn = any(customer.demands.draws for customer in line.customers)
        for run, number in enumerate(replications):
            if is_drawn or not run:
                player.play(None, horizon, seed=seed, replication=number)
                usual = sum(player.value_of(customer.unserved, "value") for customer in line.customers)
            own_rows = rows[timelines.starts[run] : timelines.starts[run + 1]]
            player.play(own_rows, ends[run], seed=seed, replication=number)
            accumulators[run] = player.words.view(np.float64)[self.places]
            anyway[run] = usual * ends[run] / horizon
        return accumulators, anyway

    def columns(
        self, timelines: Timelines, seed: int, replications: range, drawn: Values, ends: Floats
    ) -> Iterator[tuple[Key, Floats]]:
        line = self.line
        spec = self.route.line
        gas = self.scenario.gas
        accumulators, anyway = self._play(timelines, seed, replications, ends)

        def of(struct: Struct) -> Floats:
            return accumulators[:, self.column[id(struct)]]

        def price(number: float) -> Floats | float:
            column = drawn.of(number) if isinstance(number, Drawn) else None
            return float(number) if column is None else column

        def hours(shortages: Shortages) -> Floats:
            """A shortage throughout is given as the whole time, which a sum of steps misses by rounding."""
            return np.where(of(shortages.hours) > ends * (1 - 1e-9), ends, of(shortages.hours))

        lost = np.zeros(len(replications))
        yield (PIPELINE, self.name, "short"), hours(line.accumulators.shortages)
        yield (PIPELINE, self.name, "falls"), of(line.accumulators.shortages.count)
        for name, customer in zip(self.route.deliveries, line.customers, strict=True):
            yield (PIPELINE, name, "short"), hours(customer.shortages)
            yield (PIPELINE, name, "falls"), of(customer.shortages.count)
            yield (PIPELINE, name, "demanded"), of(customer.demanded)
            yield (PIPELINE, name, "unserved"), of(customer.unserved)
            shortage_cost = price(spec.deliveries[name].shortage_cost)
            yield (TOTAL, "shortage"), of(customer.unserved) * shortage_cost
            yield (TOTAL, "shortage_npv"), of(customer.discounted) * shortage_cost
            lost += of(customer.unserved)
        # What the line would have lost anyway is no station's fault. The rest goes by the stations' blame.
        blamed = sum((of(station) for station in line.stations), 0 * lost)
        caused = np.where(blamed > 0, np.maximum(lost - anyway, 0.0), 0.0)
        scale = np.divide(caused, blamed, out=0 * lost, where=blamed > 0)
        yield (PIPELINE, f"{self.name}/{INTACT}", "blame"), lost - caused
        for name, station in zip(self.route.stations, line.stations, strict=True):
            subject = f"{self.name}/{name}"
            fuel_use = spec.stations[name].fuel_use
            yield (PIPELINE, subject, "blame"), of(station) * scale
            yield (PIPELINE, subject, "energy"), of(station.energy)
            if not gas:
                continue
            for part, each in (("gas", price(gas.price)), ("emissions", gas.co2 * price(gas.co2_price))):
                yield (TOTAL, part), of(station.energy) * fuel_use * each
                yield (TOTAL, f"{part}_npv"), of(station.discounted) * fuel_use * each
        for (_, unit, cause), own in zip(loss_causes(self.scenario), line.timeline.by_topic, strict=True):
            yield (PIPELINE, unit, cause, "blame"), sum(map(of, own), 0 * lost) * scale
