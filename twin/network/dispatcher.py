"""From the engines' capacity timelines to the networks' totals."""

import datetime
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from twin.errors import SolverError
from twin.network import bases
from twin.network.chronology import Accumulators, Scratch, play
from twin.network.draws import Streams, season_begins
from twin.network.layout import layout_of
from twin.network.moment import Now
from twin.network.stretch import Stretch, blocks_of
from twin.results.network_metrics import NETWORK
from twin.results.totals import Floats, Key, Timelines, Totals
from twin.scenario.model import TOTAL, Scenario
from twin.scenario.network import wiring

_CARRIED = {
    "source": "supplied",
    "burner": "supplied",
    "inject": "injected",
    "withdraw": "withdrawn",
    "backup": "backup",
}


class Dispatcher:
    def __init__(self, scenario: Scenario, *, plain: bool = False, kept_steps: int = 0) -> None:
        """With `plain`, every step is solved anew. Tests compare the shortcuts with that."""
        self.scenario = scenario
        self.layout = layout_of(scenario)
        self.plain = plain
        grid = self.layout.grid
        steps = np.zeros((kept_steps, 1 + 2 * len(grid.columns) + len(grid.stores)))
        self.scratch = Scratch(
            np.zeros(len(self.layout.consumers), np.bool_),
            np.zeros(len(self.layout.cause)),
            steps,
            np.zeros(2, np.int64),
        )

    def totals(self, timelines: Timelines, seed: int, replications: range) -> Totals:
        layout = self.layout
        grid = self.layout.grid
        count = len(replications)
        # New for each batch, so that no figure depends on which worker did which.
        caching_solver = bases.CachingSolver(layout.programmes, plain=self.plain)
        bases.per_thread.caching_solver = caching_solver
        width = len(grid.columns)
        demands = len(grid.demands)
        consumers = len(layout.consumers)
        drivers = len(grid.opening_drivers)
        series = len(grid.series)
        now = Now(
            drivers=np.zeros(drivers),
            series=np.zeros(series),
            levels=np.zeros(len(grid.stores)),
            upper=np.zeros(width),
            flows=np.zeros(width),
            binding=np.zeros(width, np.bool_),
            wanted=np.zeros(width),
        )
        stretch = Stretch(np.zeros((3, series)), np.zeros((3, width)), np.zeros((3, width)), np.zeros(width))
        accumulators = Accumulators(
            carried=np.zeros((count, width)),
            flows=np.zeros((count, len(layout.links))),
            binding=np.zeros((count, width)),
            demanded=np.zeros((count, demands)),
            unserved=np.zeros((count, demands, 12)),
            short=np.zeros((count, consumers)),
            falls=np.zeros((count, consumers)),
            blame=np.zeros((count, len(layout.cause))),
            costs=np.zeros((count, 4)),
        )
        drawn = any(amount.law for _, amount in layout.series.values())
        values = np.array(
            [self._values(Streams(seed, number)) for number in (replications if drawn else [0])]
        )
        try:
            play(
                grid,
                caching_solver.cache,
                now,
                stretch,
                accumulators,
                self.scratch,
                values,
                blocks_of(values),
                self._with_gates(timelines, seed, replications),
            )
        except SolverError:
            assert caching_solver.failure
            network, status, time = caching_solver.failure
            date = self.scenario.start + datetime.timedelta(hours=min(time, 5e7))
            raise SolverError(
                f"the dispatch of {network} failed at {date:%Y-%m-%d %H:%M} ({time:.6g} h) of replication "
                f"{replications[self.scratch.filled[1]]}, seed {seed}: HiGHS says {status!r}"
            ) from None
        columns = dict(self._columns(accumulators))
        return Totals(list(columns), np.column_stack(list(columns.values())))

    def _values(self, streams: Streams) -> Floats:
        """All series of one replication, end to end."""
        parts = [
            np.fromiter(
                islice(streams.durations(amount.law, *owner), self.layout.steps_of(amount)), np.float64
            )
            if amount.law
            else self.layout.fixed_values[place]
            for owner, (place, amount) in self.layout.series.items()
        ]
        return np.concatenate([np.zeros(0), *parts])

    def _with_gates(self, timelines: Timelines, seed: int, replications: range) -> Timelines:
        """Add the gates' changes to the engine's, whose drivers move up by one to make room for ALWAYS."""
        gates = {place: key for key, place in self.layout.driver.items() if isinstance(key, tuple)}
        if not gates:
            return timelines._replace(drivers=timelines.drivers + 1)
        runs = []
        for number, first, last in zip(replications, timelines.starts, timelines.starts[1:], strict=False):
            own = zip(
                timelines.times[first:last].tolist(),
                (timelines.drivers[first:last] + 1).tolist(),
                timelines.changes[first:last].tolist(),
                strict=True,
            )
            gated = (
                (time, place, change)
                for place, key in gates.items()
                for time, change in self._gate(key, Streams(seed, number))
            )
            runs.append(sorted([*own, *gated], key=lambda event: event[0]))
        return Timelines.of(runs)

    def _gate(self, key: tuple[Any, ...], streams: Streams) -> Iterator[tuple[float, float]]:
        """When a gate opens (+1) and shuts (-1): with the seasons, or as one unit's gas comes and goes."""
        if key[0] == "seasons":
            was_open = False
            for time, (_, name) in zip(
                season_begins(self.scenario, streams), self.scenario.season_starts, strict=True
            ):
                yield time, (name in key[1]) - was_open
                was_open = name in key[1]
            return
        draws = streams.hazards(*key[1:3], "gas")
        fuel = key[3]
        share = 1.0 if fuel.availability is None else fuel.availability
        time = 0.0
        there = bool(np.exp(-next(draws)) < share)
        yield time, there
        while time < self.scenario.horizon and 0 < share < 1:
            time += next(draws) * fuel.mean_shortage * (share / (1 - share) if there else 1)
            there = not there
            yield time, 1 if there else -1

    def _columns(self, accumulators: Accumulators) -> Iterator[tuple[Key, Floats]]:
        layout = self.layout
        nodes = wiring.node_subjects(self.scenario)
        carried = accumulators.carried * layout.grid.columns["scale"]
        for place, subject in enumerate(layout.consumers):
            yield (NETWORK, subject, "short"), accumulators.short[:, place]
            yield (NETWORK, subject, "falls"), accumulators.falls[:, place]
        for place, (programme, name) in enumerate(layout.demands):
            unserved = accumulators.unserved[:, place] * programme.scale
            yield (NETWORK, name, "demanded"), accumulators.demanded[:, place] * programme.scale
            yield (NETWORK, name, "unserved"), unserved.sum(axis=1)
            yield from (((NETWORK, name, str(month + 1)), unserved[:, month]) for month in range(12))
        for programme in layout.programmes:
            for name, roles in sorted(programme.ways.items()):
                yield (NETWORK, name, "flow"), accumulators.flows[:, layout.links[name]] * programme.scale
                own_columns = [layout.column[programme.name, role] for role in roles]
                yield (NETWORK, name, "binding"), accumulators.binding[:, own_columns].sum(axis=1)
        sums: dict[Key, Floats] = {}
        for (net, (kind, name, *_)), column in layout.column.items():
            if kind in ("source", "burner"):
                node = name if kind == "source" else self.scenario.networks[net].sources[name].node
                name = nodes[net, node]
            if field := _CARRIED.get(kind):
                sums[NETWORK, name, field] = sums.get((NETWORK, name, field), 0.0) + carried[:, column]
        yield from sums.items()
        yield from (
            ((NETWORK, f"{net}/{cause}", "blame"), accumulators.blame[:, place])
            for (net, cause), place in layout.cause.items()
        )
        for place, part in enumerate(("supply", "shortage", "supply_npv", "shortage_npv")):
            yield (TOTAL, part), accumulators.costs[:, place]
