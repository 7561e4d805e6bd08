"""What each overhaul interval costs one type of unit, by the twin and by the records."""

import copy
from dataclasses import dataclass
from math import ceil, log1p
from typing import Any

import numpy as np

from twin.plant.distributions import derived
from twin.records.cost_curve import CostCurve
from twin.records.fitting.subject_fit import rounded
from twin.records.history.outline import OVERHAUL, task_name
from twin.results.metric import Metric, added
from twin.results.totals import COST_PARTS
from twin.sampling.decision import Decision
from twin.sampling.long_run import RANDOM_END_SHARE
from twin.sampling.objectives import Objective
from twin.sampling.options import Options
from twin.sampling.ranking import Ranking
from twin.sampling.sample import Sample
from twin.scenario.loading.document import Document
from twin.scenario.loading.reader import build
from twin.scenario.maintenance.policies import Task
from twin.scenario.model import TOTAL, Scenario
from twin.scenario.values.quantities import YEAR
from twin.studies.advice.draft import TODAY
from twin.studies.advice.evidence import Evidence

LONGEST_STEP = 2.0
"""Times today's interval."""
_SHARES_OF_TODAY = (0.12, 0.18, 0.25, 0.33, 0.42, 0.52, 0.65, 0.8, 1.25, 1.5)
_MOST_UNITS, _FEWEST_UNITS = 8, 4
_CYCLES = 6
_GOAL = Objective("cost", TOTAL, "cost_per_hour", 1, "the lowest cost")


@dataclass(frozen=True)
class Point:
    """Costs are for one running hour, with lost output. Chances are of costing less than today's practice."""

    every: float | None
    cost: float
    low: float
    high: float
    chance: float
    seen: tuple[float, float, float] | None
    """By the records, with their 95% band, if they reach this age."""
    chance_seen: float | None
    chance_lately: float | None
    """By the later half of the records."""


@dataclass(frozen=True)
class Curve:
    today: Point
    others: list[Point]
    regret: float
    """What keeping today's interval loses on average, against the one that is truly best."""
    seen_today: float | None
    """What today's practice costs by the records."""
    is_uneven: bool = False
    """Whether today's overhauls come at many ages, and so lie on no one point of the curve."""


def todays_task(plant: Scenario, kind: str) -> dict[str, Any] | None:
    tasks: dict[str, dict[str, Any]] = plant.document.data["policies"][TODAY].get("tasks") or {}
    return tasks.get(task_name(OVERHAUL, kind))


def todays_interval(plant: Scenario, kind: str) -> float | None:
    task = plant.policies[TODAY].tasks.get(task_name(OVERHAUL, kind))
    return task.every.expected if task and task.every else None


def longest_step(today: float, evidence: Evidence) -> float:
    """The fewer cycles have reached today's interval, the more wear they may have missed.

    Assume that they have missed a quarter of a failure, of Weibull shape 3, that costs five overhauls.
    The cheapest step for n cycles is then the cube root of n / 2.5.
    """
    cycles = evidence.cycles.reaching(0.8 * today) if evidence.cycles else 0
    return float(today * min((cycles / 2.5) ** (1 / 3), LONGEST_STEP))


def _candidates(plant: Scenario, kind: str, evidence: Evidence) -> list[float]:
    if today := todays_interval(plant, kind):
        step = longest_step(today, evidence)
        tried = [today * share for share in _SHARES_OF_TODAY if share < 1 or today * share < 0.9 * step]
        # Rounding must not take the longest past the limit.
        longest = (
            [10 ** (digits := len(f"{step:.0f}") - 2) * (step // 10**digits)] if step > 1.1 * today else []
        )
        return sorted({rounded(hours, 2) for hours in (*tried, *longest)})
    assert evidence.wear
    life = plant.equipment[kind].failures[evidence.wear.mode].life.expected
    longest_life = max(2 * life, evidence.cycles.oldest if evidence.cycles else 0.0)
    return sorted({rounded(hours, 2) for hours in np.geomspace(life / 5, min(longest_life, 20 * YEAR), 11)})


def _alone(plant: Scenario, kind: str, evidence: Evidence, tried: list[float]) -> Scenario:
    """The type's units, all running, with each hour out at one price. That makes one type's costs its own,
    and comparable with the records'. The advice is then confirmed on the whole plant."""
    data = plant.document.data
    equipment = {name: copy.deepcopy(data["equipment"][name]) for name in evidence.equipment}
    total = sum(len(spec["tags"]) for spec in equipment.values())
    # Few units are copied and many thinned, so that the simulation is as sharp and as quick for any type.
    scale = min(ceil(_FEWEST_UNITS / total), _MOST_UNITS / total)
    for spec in equipment.values():
        spec["count"] = max(round(scale * len(spec.pop("tags"))), 1)
        for key in ("capacity", "start_failure"):
            spec.pop(key, None)
    count = sum(spec["count"] for spec in equipment.values())
    own = {
        name: task
        for name, task in (data["policies"][TODAY].get("tasks") or {}).items()
        if plant.policies[TODAY].tasks[name].equipment[0] in equipment
    }
    overhaul = todays_task(plant, kind) or evidence.overhaul or {}
    policies = {TODAY: {"tasks": own}} | {
        f"{hours}": {"tasks": own | {task_name(OVERHAUL, kind): overhaul | {"every": f"{hours} h"}}}
        for hours in tried
    }
    longest = max(*tried, todays_interval(plant, kind) or 0.0)
    block = {"of": list(equipment), "need": count, "downtime_cost": f"{evidence.hour_out * count!r} /h"}
    alone = {
        "format": 1,
        "name": plant.name,
        "warmup": f"{longest:f} h",
        "horizon": f"{_CYCLES * longest:f} h",
        "crews": {name: {"size": count} for name in plant.crews},
        "equipment": equipment,
        "blocks": {plant.headline or "all of them": block},
        "policies": policies,
    }
    return build(Document(plant.name, alone))


def curve_of(plant: Scenario, kind: str, evidence: Evidence, options: Options) -> Curve:
    tried = _candidates(plant, kind, evidence)
    alone = _alone(plant, kind, evidence, tried)
    running = added((unit, "running") for unit in alone.equipment_of)
    metric = Metric(*_GOAL.key, "money/h", added((TOTAL, part) for part in COST_PARTS), running)
    plants = {name: alone.under(name) for name in alone.policy_names}
    sample = Sample(
        plants, options, keep=0, extra=[metric], only=_GOAL.key, random_end_share=RANDOM_END_SHARE
    )
    standings = Ranking(sample, _GOAL)
    decision = Decision.of(sample.fill(), standings)
    task = plants[f"{tried[0]}"].tasks[task_name(OVERHAUL, kind)]
    price = task.cost + evidence.hour_out * task.duration.expected
    today = todays_interval(plant, kind)
    planned = _typical_intervals(plants[TODAY].tasks.get(task_name(OVERHAUL, kind)))
    records, recent = (own and CostCurve(own, price) for own in (evidence.cycles, evidence.recent))

    def point(name: str, every: float | None, intervals: list[float]) -> Point:
        figure = decision.figure(name)
        low, high = (figure[f"doubt_{end}"] or figure[end] or figure["mean"] for end in ("low", "high"))
        return Point(
            every,
            figure["mean"],
            low,
            high,
            _chance(decision, name),
            records.band(intervals) if records else None,
            records.chance_of_beating(intervals, planned) if records else None,
            recent.chance_of_beating(intervals, planned) if recent else None,
        )

    others = [point(f"{hours}", hours, [hours]) for hours in tried]
    now = point(TODAY, today, planned)
    least = min(one.cost for one in (now, *others))
    regret = decision.choice.regrets[TODAY] if decision.choice else now.cost - least
    return Curve(
        now, others, regret, float(records.at(planned)[0]) if records else None, len(set(planned)) > 1
    )


def _typical_intervals(task: Task | None) -> list[float]:
    """The middles of ten equally likely parts of the task's interval."""
    if not (task and task.every):
        return []
    return [derived(task.every).age_at(-log1p(-(part + 0.5) / 10)) for part in range(10)]


def _chance(decision: Decision, name: str) -> float:
    if decision.choice:
        return decision.choice.chance_of_beating(name, TODAY)
    return float(name != TODAY and (decision.gap(name, TODAY)["high"] or 0) < 0)
