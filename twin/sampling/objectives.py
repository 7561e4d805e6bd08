"""What a study aims for, and the requirements that it must meet."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from twin.errors import InputError, unknown
from twin.results.catalogue import priced_parts, station_metrics
from twin.results.metric import Metric
from twin.results.objectives import OBJECTIVES
from twin.scenario.model import TOTAL, Scenario
from twin.scenario.network import wiring
from twin.scenario.planning.fleet import FLEET
from twin.scenario.values import quantities


@dataclass(frozen=True)
class Objective:
    name: str
    subject: str
    metric: str
    sign: int
    """1 where less is better, -1 where more is."""
    best: str
    """As in "spm has the lowest cost"."""

    @property
    def key(self) -> tuple[str, str]:
        return self.subject, self.metric


def subjects(plant: Scenario) -> dict[str, str]:
    """The objectives that apply to a plant, each with the subject whose metric it reads."""
    if plant.fleet_study:
        return {"npv": FLEET}
    system = plant.headline or ""
    found = {"cost": TOTAL, "npv": TOTAL, "production": system, "availability": system}
    if plant.carriers:
        found["unserved"] = wiring.chief_network(plant)
    return found


def _named(name: str, subject: str) -> Objective:
    aim = OBJECTIVES[name]
    return Objective(name, subject, aim.metric, aim.sign, aim.best)


def objective(name: str | None, plants: Iterable[Scenario]) -> Objective:
    """By default cost, unless nothing has a price."""
    plants = list(plants)
    if plants[0].fleet_study:
        if name not in (None, "npv", "cost"):
            raise InputError(f"objective {name!r}: a fleet is judged by 'npv'")
        return _named("npv", FLEET)
    known = subjects(plants[0])
    priced = any(map(priced_parts, plants))
    name = name or ("cost" if priced else "unserved" if "unserved" in known else "production")
    if name not in known:
        raise InputError(unknown("objective", name, known))
    goal = _named(name, known[name])
    if goal.subject == TOTAL and not priced:
        raise InputError(f"objective {name!r}: nothing in the scenario has a cost; aim for 'production'")
    if name == "npv" and len({plant.horizon for plant in plants}) > 1:
        raise InputError("objective 'npv': present values over different horizons cannot be compared")
    if goal.sign < 0 and not all(goal.subject in plant.blocks for plant in plants):
        raise InputError(f"objective {name!r} needs a system block that every plant has")
    return goal


def unpriced_loss(goal: Objective, plants: Iterable[Scenario]) -> list[str]:
    if goal.subject != TOTAL or any(
        priced_parts(plant) & {"downtime", "shortage"} or not (plant.blocks or plant.carriers)
        for plant in plants
    ):
        return []
    return ["Lost output has no price here (no downtime_cost or shortage_cost), so the cost leaves it out."]


@dataclass(frozen=True)
class Requirement:
    text: str
    subject: str
    metric: str
    sign: int
    """1 for an upper limit, -1 for a lower one."""
    limit: float

    @property
    def key(self) -> tuple[str, str]:
        return self.subject, self.metric

    def holds(self, value: float) -> bool:
        return self.sign * (value - self.limit) <= 0


def requirement(text: str, plant: Scenario) -> Requirement:
    """From `SUBJECT.METRIC>=VALUE`; the subject may be left out for the system block or the total."""
    found = re.fullmatch(r"(.+?)\s*([<>]=?|[≤≥])\s*([^<>=]+)", text.strip())
    if not found:
        raise InputError(
            f"require {text!r}: write METRIC>=VALUE or METRIC<=VALUE in quotes, as 'availability>=99%'"
        )
    metrics = station_metrics(plant)
    named = {metric.name: metric for metric in metrics if metric.subject in (plant.headline, TOTAL)}
    named |= {f"{metric.subject}.{metric.name}": metric for metric in metrics}
    if found[1] not in named:
        raise InputError(f"require {text!r}: " + unknown("metric", found[1], named))
    metric = named[found[1]]
    try:
        limit = _limit(found[3], metric)
    except ValueError as error:
        raise InputError(f"require {text!r}: {error}") from None
    return Requirement(text.strip(), metric.subject, metric.name, 1 if found[2][0] in "<≤" else -1, limit)


def _limit(text: str, metric: Metric) -> float:
    if metric.unit in ("share", "probability"):
        limit = quantities.measure(text, quantities.SHARE)
        if not 0 <= limit <= 1:
            raise ValueError(f"{metric.name} is a share; write 0.99 or 99%")
        return limit
    plain = quantities.Dimension(f"a number in {metric.unit}", "12", {})
    units = {"h": [quantities.TIME]}.get(metric.unit, [quantities.RATE] if metric.unit == "1/yr" else [])
    limit, dimension = quantities.parse(text, plain, *units)
    return limit * quantities.YEAR if dimension is quantities.RATE else limit
