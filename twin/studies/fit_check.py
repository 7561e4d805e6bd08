"""Does the fitted scenario, simulated over the log's period, give what the log shows?"""

import datetime
from math import inf
from typing import Any

import numpy as np
import polars as pl

from twin.errors import InputError
from twin.presentation.wording import listing_of, number
from twin.records.history.events import History
from twin.records.history.flaws import failures_of
from twin.records.history.indices import Tallies
from twin.results.metric import Metric, added
from twin.sampling.batches import effort
from twin.sampling.options import Options
from twin.sampling.sample import Sample
from twin.scenario.loading.reader import load
from twin.scenario.model import Scenario
from twin.scenario.start import opening
from twin.scenario.station.causes import causes_by_unit

_EVENTS, _FEWEST, _MOST = 100_000, 30, 200
_TOLERANCE = 0.1
# Each figure of the log, with the kinds of cause and the total that give it in the twin.
_FIGURES = {
    "failures": (("failure", "common"), "count"),
    "forced_outage_hours": (("failure", "common"), "hours"),
    "planned_outage_hours": (("task",), "hours"),
}
_LABELS = {
    "failures": "failures",
    "forced_outage_hours": "h of forced outage",
    "planned_outage_hours": "h of planned outage",
}
_TABLE = pl.Schema(
    {"subject": pl.String, "metric": pl.String}
    | dict.fromkeys(("logged", "simulated", "low", "high"), pl.Float64)
    | {"agrees": pl.Boolean}
)


def check_fit(
    fitted: Scenario, policy: str | None, history: History, tallies: Tallies
) -> tuple[pl.DataFrame, dict[str, Any]]:
    """A row for each equipment and figure; and `agrees`, null if nothing could be checked, with a `text`."""
    logged = _logged(history, tallies, fitted)
    try:
        plant = _over_the_period(fitted.under(policy), history)
        values = _simulated(plant, history, list(logged))
    except InputError as error:
        return pl.DataFrame(schema=_TABLE), not_checked(str(error.problems[0].message))
    rows = []
    for (key, seen), simulated in zip(logged.items(), values.T, strict=True):
        mean, (low, high) = float(simulated.mean()), np.percentile(simulated, [2.5, 97.5])
        # Off both by more than luck explains, and by enough to matter.
        agrees = bool(low <= seen <= high) or abs(mean - seen) <= _TOLERANCE * seen
        rows += [(*key, seen, mean, low, high, agrees)] if seen or mean else []
    table = pl.DataFrame(rows, schema=_TABLE, orient="row")
    return table, {
        "agrees": table["agrees"].all(),
        "text": _verdict(table, plant, len(fitted.policy_names) > 1),
    }


def not_checked(why: str) -> dict[str, Any]:
    return {"agrees": None, "text": f"The fitted scenario was not checked against the records: {why}."}


def _logged(history: History, tallies: Tallies, plant: Scenario) -> dict[tuple[str, str], float]:
    failures = failures_of(history, plant)["equipment"]
    return {
        (kind, name): value
        for (kind,), figures in tallies.of("equipment")
        for name in _FIGURES
        if (value := (failures == kind).sum() if name == "failures" else figures[name]) is not None
    }


def _over_the_period(plant: Scenario, history: History) -> Scenario:
    ages, units = history.ages, {}
    for unit, hours in ages.hours.items():
        if hours or unit in ages.states:
            modes = plant.equipment[plant.equipment_of[unit]].failures
            units[unit] = {
                "running_hours": f"{hours if hours < inf else 0:f} h",
                "age": {mode: f"{ages.likely(plant, unit, mode, 0.0):f} h" for mode in modes},
                "since": {
                    name: f"{ages.since_task(plant, unit, name, 0.0):f} h"
                    for name, task in plant.tasks_of.get(unit, {}).items()
                    if task.clock in ("running", "age")
                },
            }
    hours = (history.until - history.since) / datetime.timedelta(hours=1)
    values = opening.starting_at(plant, history.since, {"units": units}) | {"horizon": f"{hours!r} h"}
    return load(
        plant, set=values | {key: None for key in ("networks", "pipelines") if getattr(plant, key)}
    ).under()


def _simulated(plant: Scenario, history: History, wanted: list[tuple[str, str]]) -> Any:
    causes, logged = causes_by_unit(plant), set(history.sources)

    def metric(equipment: str, name: str) -> Metric:
        kinds, field = _FIGURES[name]
        units = logged.intersection(plant.units[equipment])
        keys = (
            (unit, cause, field)
            for unit in sorted(units)
            for cause, kind in causes[unit].items()
            if kind in kinds
        )
        return Metric(equipment, f"in_all_{name}", "", added(keys), 1.0)

    metrics = [metric(*key) for key in wanted]
    replications = int(np.clip(_EVENTS // effort(plant), _FEWEST, _MOST))
    sample = Sample(
        {"": plant}, Options(replications, workers=1), keep=0, extra=metrics, draws_doubts=False
    ).fill()
    return sample.estimators[""].values()[:, -len(metrics) :]


def _verdict(table: pl.DataFrame, plant: Scenario, has_policies: bool) -> str:
    played = "Simulated over the log's period" + f" under the policy {plant.policy}" * has_policies
    if (off := table.filter(~pl.col("agrees"))).is_empty():
        timed = "forced_outage_hours" in table["metric"]
        return f"{played}, the fitted scenario gives the log's failures{' and downtime' * timed}."
    gaps = [
        f"{number(row['simulated'], digits=3)} {_LABELS[row['metric']]} for {row['subject']} where "
        "the log has "
        f"{number(row['logged'], digits=3)}"
        for row in off.head(4).to_dicts()
    ]
    advice = "Mend the scenario or the reading before relying on it"
    if "planned_outage_hours" in off["metric"]:
        advice = "Its planned work differs from the log's: fit under the policy that the log was kept under"
    return f"The fitted scenario does not reproduce the log. {played}, it gives {listing_of(gaps)}. {advice}."
