"""The outlook from the plant's last known state."""

from dataclasses import replace

import polars as pl

from twin.records.history.tags import Tags
from twin.records.reading.log import Records
from twin.results.result import Result
from twin.sampling.options import Progress
from twin.scenario.model import Scenario
from twin.studies.forecast import forecast

PERIODS = {"day": "1 d", "week": "7 d", "month": "30 d"}
_STOPS = (
    "A stop that no trip tag or outage log explains is taken as standby: the unit is assumed ready to start. "
    "If it has failed, this outlook is too good."
)


def outlook(
    plant: Scenario, records: Records, since: str | None, policy: str | None, progress: Progress | None = None
) -> Result:
    """The month's forecast, with the table `demand`, and in `info` the units whose state is `unknown`."""
    ahead = {
        period: forecast(plant, log=records, since=since, policy=policy, horizon=horizon, progress=progress)
        for period, horizon in PERIODS.items()
    }
    month = ahead["month"]
    assert month.scenario
    rows = []
    if system := month.scenario.headline:
        for period, result in ahead.items():
            chance = result.figure(system, "reliability")
            rows.append((period, chance["mean"], chance["low"], chance["high"]))
    demand = pl.DataFrame(rows, schema=["period", "chance", "low", "high"], orient="row")
    notes = [_STOPS] * bool(records.signals)
    notes += [note.replace("; --at gives another", "") for note in month.notes]
    return replace(
        month,
        tables={**month.tables, "demand": demand},
        info=month.info | {"unknown": _unknown(month.scenario, records)},
        notes=tuple(notes),
    )


def _unknown(plant: Scenario, records: Records) -> list[str]:
    """Those with no good reading now, and those of which the records say nothing."""
    if not (signals := records.signals):
        return []
    tags = Tags(records.rows, [*records.units["unit"], *signals.rules], plant)
    last = dict(tags.renamed(signals.states).select("unit", "runs").rows())
    logged = set(tags.renamed(records.units)["unit"]) - last.keys()
    return [unit for unit in plant.equipment_of if last.get(unit) is None and unit not in logged]
