"""Lives and repairs that have been changed since their fit, for which the records no longer vouch."""

import re
from collections.abc import Iterator

from twin.scenario.model import Scenario
from twin.scenario.station.equipment import FailureMode
from twin.scenario.station.work import Rework, rework_name
from twin.scenario.values.distributions import Fittable, Fixed, Law

# How a fit's two assumptions begin. Each goes on to list modes.
_FITTED = "That the distributions fitted to "
_EXACT = "That they are exact, also beyond the oldest ages seen"
_OTHER_PART = {"life": "repair", "repair": "life"}


def as_fitted(before: Scenario, after: Scenario) -> dict[str, str]:
    """The key `fitted` of the plant that a fit has made of another."""
    old = {(name, part): law for name, part, law in _laws(before)}
    return after.fitted | {
        f"{name}.{part}": _outline(law) for name, part, law in _laws(after) if law != old.get((name, part))
    }


def retyped(plant: Scenario) -> list[tuple[str, str]]:
    """Each by its name, such as `equipment.mode`, with "life" or "repair"."""
    return [
        (name, part) for name, part, law in _laws(plant) if _is_as_fitted(plant, name, part, law) is False
    ]


def true_assumptions(plant: Scenario) -> tuple[str, ...]:
    """Without the claim that what has been retyped was fitted."""
    lines = plant.assumptions
    if not (changed := retyped(plant)):
        return lines
    intact = {(name, part) for name, part, law in _laws(plant) if _is_as_fitted(plant, name, part, law)}
    for name, part in changed:
        other = _OTHER_PART[part]
        rest = f"the {other} of {name}" if (name, other) in intact else ""
        lines = _replaced(lines, _FITTED, re.escape(name), rest)
        lines = _replaced(lines, _FITTED, re.escape(f"the {part} of {name}"), "")
        if part == "life":
            lines = _replaced(lines, _EXACT, rf"{re.escape(name)} [\d,]+ h", "")
    return lines


def _laws(plant: Scenario) -> Iterator[tuple[str, str, Law]]:
    """By the names that a fit gives them. A task is what the first policy to have it says."""
    ways: dict[str, FailureMode | Rework | None] = {}
    for kind, equipment in sorted(plant.equipment.items()):
        for name, mode in sorted(equipment.failures.items()):
            ways[f"{kind}.{name}"] = mode
            ways[f"{kind}.{rework_name(name)}"] = mode.rework
    for policy in plant.policies.values():
        for name, task in policy.tasks.items():
            ways.setdefault(rework_name(name), task.rework)
    for name, way in ways.items():
        if way:
            yield name, "life", way.life
            yield name, "repair", way.repair


def _outline(law: Law) -> str:
    mean = f"{float(f'{law.expected:.4g}'):.10g} h"
    if isinstance(law, Fixed):
        return mean
    shape = f", shape {law.form:.3g}" if isinstance(law, Fittable) else ""
    return f"{law.law}, mean {mean}{shape}"


def _is_as_fitted(plant: Scenario, name: str, part: str, law: Law) -> bool | None:
    """None for what was never fitted."""
    if isinstance(law, Fittable) and law.doubt:
        return law.is_as_fitted
    if plant.fitted:
        noted = plant.fitted.get(f"{name}.{part}")
        return None if noted is None else noted == _outline(law)
    # Files of the first release have no `fitted`. There a fitted life has a doubt, unless it is called exact.
    lines = plant.assumptions
    if part != "life" or any(line.startswith(_EXACT) for line in lines):
        return None
    return False if _replaced(lines, _FITTED, re.escape(name), "") != lines else None


def _replaced(lines: tuple[str, ...], opening: str, item: str, by: str) -> tuple[str, ...]:
    """In the list that ends each line with this opening. A line whose list is left empty goes."""
    kept = []
    for line in lines:
        if line.startswith(opening):
            amended = re.sub(
                rf"(?<=[:,]) {item}(,|\.$)", lambda found: f" {by}{found[1]}" if by else "", line
            )
            if amended != line and amended.endswith(":"):
                continue
            kept.append(re.sub(",$", ".", amended))
        else:
            kept.append(line)
    return tuple(kept)
