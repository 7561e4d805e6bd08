"""What the advice on one type of unit takes from the log. It is plain data, so that it can be stored."""

from dataclasses import dataclass
from typing import Any

import polars as pl
from pydantic import BaseModel

from twin.findings import Finding
from twin.records.cost_curve import Cycles, cycles_of
from twin.records.history.events import History
from twin.records.sorting.sort import JOINT
from twin.records.sorting.stops import FAILED
from twin.results.result import Result
from twin.scenario.model import Scenario
from twin.studies.advice.draft import TODAY, Draft


@dataclass(frozen=True)
class Wear:
    """The mode on which the answer turns, with the share of its lives that had `failed` by each age."""

    equipment: str
    mode: str
    ages: list[float]
    failed: list[float]


@dataclass(frozen=True)
class Evidence:
    equipment: list[str]
    """The type's own, and its bad units'."""
    overhaul: dict[str, Any] | None
    """The task, with no interval; None if nothing gives its price."""
    hour_out: float = 0.0
    """The price of the output that is lost while a unit is out for an hour."""
    cycles: Cycles | None = None
    recent: Cycles | None = None
    """Those of the later half of the log."""
    wear: Wear | None = None
    has_causes: bool = True
    has_running_time: bool = True


class FromLog(BaseModel):
    """All that the advice takes from the making of its plant."""

    evidence: dict[str, Evidence]
    reading: dict[str, Any]
    notes: list[str]
    found: list[str] = []
    findings: list[Finding] = []

    @classmethod
    def of(cls, made: Result) -> "FromLog":
        """From the result of `new_plant`."""
        info = {name: made.info[name] for name in ("evidence", "reading", "found")}
        return cls(**info, notes=list(made.notes), findings=list(made.findings))


def evidence_on(
    kind: str,
    overhaul: dict[str, Any] | None,
    wearing: list[str],
    draft: Draft,
    fitted: Result,
    since: History,
) -> Evidence:
    """`since` is the part of the history that was fitted."""
    assert fitted.scenario
    plant, own = fitted.scenario, draft.found.own.filter(equipment=kind)
    hour_out = draft.frame.price_of_an_hour_out(plant, draft.history, draft.equipment[kind][kind][0])
    stops = _priced(draft.stops.filter(equipment=kind), plant, kind, hour_out, since)
    modes = plant.equipment[kind].failures
    by_cost = stops.filter(pl.col("mode").is_in(list(modes))).group_by("mode").agg(pl.sum("price"))
    dearest = by_cost.sort("price", "mode", descending=True)["mode"].to_list()
    decisive = next(iter([mode for mode in dearest if mode in wearing] or dearest or modes), None)
    renewing = draft.restarting if draft.intervals[kind] or draft.outline.has_lives else []
    restart = bool(renewing)
    if not (renewing or draft.intervals[kind]) and decisive and modes[decisive].restores == 1:
        renewing = [decisive]
    half_way = (pl.col("fitted_from") + pl.col("clock").max().over("unit")) / 2
    later_half = stops.with_columns(fitted_from=half_way)
    return Evidence(
        list(draft.equipment[kind]),
        overhaul,
        hour_out,
        cycles_of(stops, renewing, repairs_restart=restart),
        cycles_of(later_half, renewing, repairs_restart=restart) if since.period else None,
        _wear(kind, decisive, fitted) if decisive else None,
        "mode" in draft.outline.records.columns or own.is_empty(),
        all(since.sources.get(unit) != "demand" for unit in draft.outline.tags[kind]),
    )


def _priced(stops: pl.DataFrame, plant: Scenario, kind: str, hour_out: float, since: History) -> pl.DataFrame:
    """Each stop at its own cost and length, or the plant's where the log lacks them. Joint trips come
    whatever the age, and are left out."""
    tasks, modes = plant.policies[TODAY].tasks, plant.equipment[kind].failures
    usual = {name: (task.cost, task.duration.expected) for name, task in tasks.items()}
    usual |= {name: (mode.cost, mode.repair.expected) for name, mode in modes.items()}
    job = pl.when(FAILED).then("mode").otherwise("task")

    def filled(column: str, place: int) -> pl.Expr:
        means = {name: float(figures[place]) for name, figures in usual.items()}
        mean = job.replace_strict(means, default=None, return_dtype=pl.Float64)
        return pl.coalesce(column, mean, pl.col(column).mean().over(job), 0.0)

    counts = (FAILED & pl.col("counts") & (pl.col("sort") != JOINT)) | pl.col("task").is_in(list(tasks))
    ran = dict(since.events.filter(type="end").select("unit", "clock").rows())
    return stops.with_columns(
        price=pl.when(counts).then(filled("cost", 0) + hour_out * filled("hours", 1)),
        fitted_from=(pl.col("clock").max().over("unit") - pl.col("unit").replace_strict(ran))
        .round(3)
        .clip(0),
    )


def subject_of(plant: Scenario, equipment: str, mode: str) -> str:
    """In the results of `fit`."""
    return f"{equipment}.{mode}" if len(plant.equipment) > 1 else mode


def _wear(kind: str, mode: str, fitted: Result) -> Wear:
    assert fitted.scenario
    points = fitted["points"].filter(
        subject=subject_of(fitted.scenario, kind, mode), of="life", law="observed"
    )
    return Wear(kind, mode, points["hours"].to_list(), points["probability"].to_list())
