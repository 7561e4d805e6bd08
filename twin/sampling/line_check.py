"""Is a line played right? Its coarse grid against the full transient, its steady flow against formulas."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import polars as pl

from twin.pipeline.history import settled_takes
from twin.results.pipeline_metrics import PIPELINE
from twin.sampling.batches import Batch
from twin.scenario.loading.reader import load
from twin.scenario.model import Scenario
from twin.scenario.pipeline.steady_flow import steady_flow
from twin.scenario.values.quantities import YEAR

ALLOWED, _STEADY_ALLOWED = 0.1, 1e-4
_YEARS, _SHORTAGES, _MOST_STEPS = 100, 100, 300_000
_TABLE = pl.Schema(
    dict.fromkeys(("pipeline", "check", "against", "unit"), pl.String())
    | dict.fromkeys(("twin", "reference", "error"), pl.Float64())
    | {"verdict": pl.String()}
)


def check_lines(plant: Scenario, engine: str, seed: int, replications: int) -> pl.DataFrame:
    """A row for each check. `error` is relative."""
    rows = [row for name in plant.routes for row in _steady(plant, name)]
    rows += _transient(plant, engine, seed, replications)
    return pl.DataFrame(rows, schema=_TABLE, orient="row")


def _steady(plant: Scenario, name: str) -> Iterator[tuple[Any, ...]]:
    route = plant.routes[name]
    for station, takes in settled_takes(plant, name).items():
        powers = route.powers | ({station: 0.0} if station else {})
        ours, theirs = sum(takes.values()), sum(steady_flow(route, route.mean_demands, powers).takes.values())
        error = (ours - theirs) / sum(route.mean_demands.values())
        check = f"flow without {station}" if station else "flow with all stations"
        verdict = "agrees" if abs(error) <= _STEADY_ALLOWED else "disagrees"
        yield name, check, "steady formula", "m3/yr", ours * YEAR, theirs * YEAR, error, verdict


def _transient(plant: Scenario, engine: str, seed: int, replications: int) -> Iterator[tuple[Any, ...]]:
    """On the same outages, for a hundred years, and on until enough shortages are seen."""
    names = [name for name, line in plant.pipelines.items() if line.line_pack and not line.full_transient]
    if not names:
        return
    full = load(plant, set={f"pipelines.{name}.full_transient": True for name in names}).under()
    steps = sum(
        plant.horizon / (d.demand.step or plant.horizon)
        for n in names
        for d in plant.pipelines[n].deliveries.values()
    )
    sums: list[dict[tuple[str, ...], float]] = [{}, {}]
    played, size = 0, max(int(min(_YEARS * YEAR / plant.horizon, _MOST_STEPS / steps)), 1)
    while played < min(replications, 5 * size):
        batch = Batch(
            plant, engine, seed, range(played, min(played + size, replications)), draws_doubts=False
        )
        for found, own in zip(sums, (batch, replace(batch, scenario=full)), strict=True):
            totals = own.simulate().totals
            for key, value in zip(totals.keys, totals.values.sum(axis=0), strict=True):
                found[key] = found.get(key, 0.0) + value
        played = batch.replications.stop
        if all(sums[1][PIPELINE, name, "falls"] >= _SHORTAGES for name in names):
            break
    years = played * plant.horizon / YEAR
    for name in names:
        lost = [(PIPELINE, delivery, "unserved") for delivery in plant.pipelines[name].deliveries]
        for check, unit, keys in (
            ("gas not delivered", "m3/yr", lost),
            ("shortage", "h/yr", [(PIPELINE, name, "short")]),
        ):
            ours, theirs = (sum(found[key] for key in keys) / years for found in sums)
            error = ours / theirs - 1 if theirs else float(ours > 0)
            verdict = (
                "no shortage" if not (ours or theirs) else "agrees" if abs(error) <= ALLOWED else "disagrees"
            )
            yield name, f"{check} in {years:,.4g} years", "full transient", unit, ours, theirs, error, verdict
