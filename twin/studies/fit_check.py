"""Does the fitted scenario, simulated over the log's period, give what the log shows?"""

from math import hypot, sqrt
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from scipy import special

from twin.errors import InputError
from twin.presentation.wording import listing_of, number
from twin.records.history.degraded_or_hidden import failures_of
from twin.records.history.events import History
from twin.records.history.indices import Tallies
from twin.records.reading.outage_rows import hours_between
from twin.results.metric import Metric, added
from twin.results.totals import Floats
from twin.sampling.batches import effort
from twin.sampling.options import Options
from twin.sampling.sample import Sample
from twin.scenario.carried import FAILED_CHECK
from twin.scenario.model import Scenario
from twin.scenario.station.causes import causes_by_unit
from twin.studies.fit_opening import guessed_ages, over_the_period

_EVENTS, _FEWEST, _MOST = 50_000, 30, 120
_FALSE_ALARMS = 0.05
"""For all the comparisons together, on a new log. On the log that it was fitted to, a model has fewer."""
_TOLERANCE = 0.1
# The variance that an unknown age at the opening adds to the failures of a part that wears out sharply.
_OF_A_GUESSED_AGE = 1 / 6

FAILURES, FORCED, PLANNED = "failures", "forced_outage_hours", "planned_outage_hours"
# Each figure of the log, with the kinds of cause and the total that give it in the twin.
_FIGURES = {
    FAILURES: (("failure", "common"), "count"),
    FORCED: (("failure", "common"), "hours"),
    PLANNED: (("task",), "hours"),
}
_LABELS = {FAILURES: "failures", FORCED: "h of forced outage", PLANNED: "h of planned outage"}
_TABLE = pl.Schema(
    {"subject": pl.String, "metric": pl.String}
    | dict.fromkeys(("logged", "simulated", "low", "high"), pl.Float64)
    | {"agrees": pl.Boolean}
)


class _Logged(NamedTuple):
    value: float
    step: float
    """What one outage adds."""
    closing: float
    """The part of it that the period ends on. A log that is taken to end at its last row always has some."""


def check_fit(
    fitted: Scenario, policy: str | None, history: History, tallies: Tallies
) -> tuple[pl.DataFrame, dict[str, Any]]:
    """A row for each equipment and figure; and `agrees`, null if nothing could be checked, with a `text`."""
    unobserved = history.events.filter("unobserved")["lasted"].sum()
    if unobserved > _TOLERANCE / 2 * float(tallies.by_unit_and_year["calendar"].sum()):
        return pl.DataFrame(schema=_TABLE), not_checked(
            "some units were in the log for only part of the period"
        )
    logged = _logged(history, tallies, fitted)
    try:
        plant = over_the_period(fitted.under(policy), history)
        values = _simulated(plant, history, list(logged))
    except InputError as error:
        return pl.DataFrame(schema=_TABLE), not_checked(str(error.problems[0].message))
    compared = {key: own for key, own in zip(logged, values.T, strict=True) if logged[key].value or own.any()}
    rows = []
    for (kind, name), simulated in compared.items():
        seen, mean = logged[kind, name], float(simulated.mean())
        if name == PLANNED:
            low, high = _range(simulated, seen.step, 0.0, len(compared))
            slack = _one_round_of_tasks(plant, history, kind)
        else:
            unknown = _OF_A_GUESSED_AGE * max(guessed_ages(plant, history, kind), 1)
            low, high = _range(simulated, seen.step, seen.step * sqrt(unknown), len(compared))
            slack = 0.0
        low, high = max(low - slack, 0.0), high + slack + seen.closing
        # Off both by more than luck explains, and by enough to matter.
        agrees = low <= seen.value <= high or abs(mean - seen.value) <= _TOLERANCE * seen.value
        rows.append((kind, name, seen.value, mean, low, high, agrees))
    if not rows:
        return pl.DataFrame(schema=_TABLE), not_checked("neither has any outage in the period")
    table = pl.DataFrame(rows, schema=_TABLE, orient="row")
    return table, {
        "agrees": table["agrees"].all(),
        "text": _verdict(table, plant, len(fitted.policy_names) > 1),
    }


def not_checked(why: str) -> dict[str, Any]:
    return {"agrees": None, "text": f"The fitted scenario was not checked against the records: {why}."}


def _logged(history: History, tallies: Tallies, plant: Scenario) -> dict[tuple[str, str], _Logged]:
    failures = failures_of(history, plant)["equipment"]
    events = history.events.with_columns(
        hours=hours_between(pl.col("start"), pl.col("end")),
        closes=(pl.col("end") == history.until) & (~pl.col("open") | (pl.col("start") == history.until)),
    )
    found = {}
    for (kind,), figures in tallies.of("equipment"):
        forced, planned = (events.filter(equipment=kind, type=type) for type in ("failure", "planned"))
        found[kind, FAILURES] = _Logged((failures == kind).sum(), 1.0, forced.filter("closes").height)
        for name, rows in ((FORCED, forced), (PLANNED, planned)):
            if (total := figures[name]) is not None and (hours := _hours(rows, total)):
                found[kind, name] = hours
    return found


def _hours(rows: pl.DataFrame, total: float) -> _Logged | None:
    """Of the outages that begin in the period, as the twin's do. None if the log does not time them."""
    counted = rows.filter("counts")
    if counted.is_empty():
        return _Logged(0.0, 0.0, 0.0)
    timed = counted.drop_nulls("lasted")
    ended = timed.filter(~pl.col("open"))
    if 2 * ended.height < counted.height or not ended["lasted"].sum():
        return None
    total = max(total - float(rows.filter(~pl.col("counts"))["hours"].sum()), 0.0)
    # An outage with no end is taken to have lasted as long as the others.
    step = total / timed.height
    return _Logged(step * counted.height, step, float(counted.filter("closes")["hours"].sum()))


def _range(simulated: Floats, step: float, more_sd: float, comparisons: int) -> tuple[float, float]:
    """Where a true model's figure lies, but for its share of the false alarms.

    So few replications cannot show so far a tail. Counts are near normal in their roots, and the sums of
    skewed repair times in their logarithms, so the range holds what either allows.
    """
    count, mean = len(simulated), float(simulated.mean())
    reach = special.stdtrit(count - 1, 1 - _FALSE_ALARMS / comparisons / 2) * sqrt(1 + 1 / count)
    # Keeps a replication with no outage from lying infinitely far off.
    shift = max(step, mean / 20) or 1.0
    ends = [float(simulated.min()), float(simulated.max())]
    for power in (0.5, 0.0):
        scaled = special.boxcox(simulated + shift, power)
        sd = hypot(scaled.std(ddof=1), more_sd * (mean + shift) ** (power - 1))
        limits = special.inv_boxcox(scaled.mean() + np.array([-reach, reach]) * sd, power)
        ends += (np.nan_to_num(limits) - shift).tolist()
    return min(ends), max(ends)


def _one_round_of_tasks(plant: Scenario, history: History, kind: str) -> float:
    """Its hours. Whether a unit's last job falls within the period hangs on a phase that no fit gives."""
    units = history.sources.keys() & plant.units[kind]
    tasks = (task for unit in sorted(units) for task in plant.tasks_of.get(unit, {}).values())
    return sum(task.duration.expected for task in tasks if task.every and not task.leaves_it_running)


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
    # The doubts are drawn: after a handful of failures, the best estimate may be far from the log's rate.
    replications = int(np.clip(_EVENTS // effort(plant), _FEWEST, _MOST))
    sample = Sample({"": plant}, Options(replications, workers=1), keep=0, extra=metrics).fill()
    return sample.estimators[""].values()[:, -len(metrics) :]


def _verdict(table: pl.DataFrame, plant: Scenario, has_policies: bool) -> str:
    played = "Simulated over the log's period"
    if has_policies:
        played += f" under the policy {plant.policy}"
    if (off := table.filter(~pl.col("agrees"))).is_empty():
        what = "failures and downtime" if FORCED in table["metric"] else "failures"
        return f"{played}, the fitted scenario gives the log's {what}."
    gaps = [
        f"{number(row['simulated'], digits=3)} {_LABELS[row['metric']]} for {row['subject']} where "
        f"the log has {number(row['logged'], digits=3)}"
        for row in off.head(4).to_dicts()
    ]
    advice = "Mend the scenario or the reading before relying on it"
    if PLANNED in off["metric"]:
        advice = "Its planned work differs from the log's: fit under the policy that the log was kept under"
    return f"{FAILED_CHECK} {played}, it gives {listing_of(gaps)}. {advice}."
