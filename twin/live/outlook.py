"""The outlook from the plant's last known state."""

from dataclasses import replace
from typing import Any

import polars as pl

from twin.live.observed_state import ObservedState
from twin.records.reading.remarks import some_of
from twin.results.result import Result
from twin.sampling.options import Progress
from twin.scenario.pipeline.drivers import station_blocks
from twin.scenario.values.quantities import YEAR
from twin.studies.forecast import forecast

PERIODS = {"day": "1 d", "week": "7 d", "month": "30 d"}
_DEMAND = dict.fromkeys(("subject", "period"), pl.String) | dict.fromkeys(
    ("chance", "low", "high", "unserved"), pl.Float64
)
_STOPS = (
    "A stop that no trip tag or outage log explains is taken as standby: the unit is assumed ready to start. "
    "If it has failed, this outlook is too good."
)
_BLIND = "Time with no reading counts as not running, so units may be up to {:,.0f} h older than is shown."


def outlook(seen: ObservedState, progress: Progress | None = None) -> Result:
    """The month's forecast, with the table `demand`, and in `info` the `unknown` units and any `warning`.

    `demand` has the chance that the system, and each network and pipeline, is never short; for the last two
    also the m³ or MWh that are expected to go `unserved`.
    """
    plant, notes = seen.plant, [_STOPS] * bool(seen.history.signals)
    if plant.pipelines:
        plant = seen.line_past.continued_by(plant, seen.hours)
    ahead = {
        period: forecast(plant, horizon=horizon, progress=progress) for period, horizon in PERIODS.items()
    }
    subjects = [*filter(None, [plant.headline]), *plant.carriers]
    rows = [_row(subject, period, result) for subject in subjects for period, result in ahead.items()]
    blind = seen.history.events.filter(type="unknown").group_by("unit").agg(pl.sum("lasted"))["lasted"]
    if (longest := max(blind, default=0.0)) >= 1:
        notes.append(_BLIND.format(longest))
    month = ahead["month"]
    notes += month.notes
    tables = {
        "past": seen.states.drop("last_seen"),
        "remarks": seen.history.remarks.frame(),
        "demand": pl.DataFrame(rows, schema=_DEMAND, orient="row"),
    }
    warning = _warning(seen)
    info = month.info | {"unknown": seen.unknown, "warning": warning}
    return replace(month, tables=month.tables | tables, info=info, notes=tuple(notes))


def _warning(seen: ObservedState) -> str:
    """Where the outlook starts from a better plant than the one that is seen."""
    plant, values, said = seen.plant, seen.scene.values, []
    resting = {unit for unit, (state, _) in seen.scene.units.items() if state == "standby"}
    short = [
        name
        for name in dict.fromkeys([*filter(None, [plant.headline]), *station_blocks(plant)])
        if values[name, "need"]
        and values.get((name, "most_output"), values[name, "output"]) < 1
        and resting.intersection(plant.structure.within(name))
    ]
    if short:
        said.append(
            f"The output of {some_of(short)} is short now. These chances hold only if the units on standby "
            "are started at once."
        )
    if seen.unknown:
        said.append(
            f"The state of {some_of(seen.unknown)} is unknown. These chances take each as fit, unless it was "
            "last seen down."
        )
    return " ".join(said)


def _row(subject: str, period: str, result: Result) -> tuple[Any, ...]:
    plant, lost = result.scenario, None
    assert plant
    if subject in plant.carriers:
        lost = result.figure(subject, "unserved")["mean"] * plant.horizon / YEAR
    chance = result.figure(subject, "reliability" if lost is None else "no_shortage")
    return subject, period, chance["mean"], chance["low"], chance["high"], lost
