"""What a fit's concerns weigh: they are heavy only where they could change an answer about the plant."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from twin.findings import Finding, Weight, heavy
from twin.records.fitting.subject_fit import ALL, Concern, SubjectFit
from twin.scenario.carried import FAILED_CHECK, as_written
from twin.scenario.maintenance.policies import restored_share
from twin.scenario.model import Scenario
from twin.scenario.station.burden import is_trivial
from twin.scenario.station.equipment import FailureMode

_MOST_NAMES = 10
_MEAN_IS_OFF = 0.1


def named(subjects: list[str], note: str) -> str:
    more = ", …" if len(subjects) > _MOST_NAMES else ""
    return f"{', '.join(subjects[:_MOST_NAMES])}{more}: {note}."


def weighed(fits: list[SubjectFit], plant: Scenario | None) -> Iterator[Finding]:
    """With no plant the distributions are the answer: those of modes count, and pooled ones do not."""
    used = _modes_fitted(fits, plant) if plant else {}
    details: dict[str, list[SubjectFit]] = {}
    for fit in fits:
        key = used.get(fit.subject)
        for concern, note in fit.concerns.items():
            if plant:
                is_heavy = bool(key and _could_change(concern, fit, plant, *key))
            else:
                is_heavy = not (fit.unit or _is_pooled(fit, fits))
            if is_heavy:
                subject = ".".join(key) if key else _subject(fit)
                yield Finding(Weight.COULD_CHANGE, subject, named([subject or fit.subject], note))
            else:
                details.setdefault(note, []).append(fit)
    for note, own in details.items():
        subject = _subject(own[0]) if len(own) == 1 else ""
        yield Finding(Weight.DETAIL, subject, named([fit.subject for fit in own], note))


def to_carry(plant: Scenario, findings: Iterable[Finding], fits: list[SubjectFit]) -> dict[str, Any]:
    """Overrides that put the heavy findings in the place of an earlier fit's, for the equipment fitted."""
    kinds = {_equipment(fit, plant) for fit in fits} - {None}
    untouched = plant.equipment.keys() - kinds
    kept = [
        own.model_dump(exclude_none=True)
        for own in plant.findings
        if own.source != "fit" or any(f"{own.subject}.".startswith(f"{kind}.") for kind in untouched)
    ]
    entries = [*kept, *(as_written(finding) | {"source": "fit"} for finding in heavy(findings))]
    values: dict[str, Any] = {"findings": entries or None} if entries or plant.findings else {}
    assumptions = [line for line in plant.assumptions if not line.startswith(FAILED_CHECK)]
    return values | ({"assumptions": assumptions} if len(assumptions) < len(plant.assumptions) else {})


def _subject(fit: SubjectFit) -> str:
    return ".".join(filter(None, (fit.equipment, fit.mode)))


def _is_pooled(fit: SubjectFit, fits: list[SubjectFit]) -> bool:
    parts = (other for other in fits if other is not fit and not other.unit)
    return not fit.mode and any(fit.subject == ALL or other.equipment == fit.equipment for other in parts)


def _equipment(fit: SubjectFit, plant: Scenario) -> str | None:
    return fit.equipment or (next(iter(plant.equipment)) if len(plant.equipment) == 1 else None)


def _modes_fitted(fits: list[SubjectFit], plant: Scenario) -> dict[str, tuple[str, str]]:
    """The equipment and mode that each subject stands for. A mode's own subject replaces a pooled one."""
    subjects = {}
    for fit in fits:
        if (kind := _equipment(fit, plant)) and not fit.unit:
            modes = plant.equipment[kind].failures
            if (mode := fit.mode or (next(iter(modes)) if len(modes) == 1 else "")) in modes:
                subjects[kind, mode] = fit.subject
    return {subject: key for key, subject in subjects.items()}


def _could_change(concern: Concern, fit: SubjectFit, plant: Scenario, kind: str, mode: str) -> bool:
    if is_trivial(plant, kind, mode):
        return False
    spec = plant.equipment[kind].failures[mode]
    match concern:
        case Concern.TREND:
            return spec.restores == 1 or _restores_too_much(fit, spec)
        case Concern.NOT_AS_NEW:
            return _restores_too_much(fit, spec)
        case Concern.POOR_REPAIR:
            return _misses_the_downtime(fit, spec)
        case Concern.NO_YOUNG_AGES:
            return _is_ever_young(plant, kind, mode)
    return True


def _restores_too_much(fit: SubjectFit, spec: FailureMode) -> bool:
    share = fit.figures.get(f"kijima{spec.kijima}_restores")
    return bool(share and share.high is not None and spec.restores > share.high)


def _misses_the_downtime(fit: SubjectFit, spec: FailureMode) -> bool:
    """Repairs that were rounded to whole shifts fit poorly and do no harm. A wrong mean does, and so do a few
    long stops among many short ones, which may wear out unseen."""
    spells = fit.laws["repair"].spells
    hours = np.sort(np.repeat(spells.exit, spells.failed.astype(int)))
    longest_tenth = hours[-max(len(hours) // 10, 1) :].sum()
    is_off = abs(spec.repair.expected / hours.mean() - 1) > _MEAN_IS_OFF
    return bool(is_off or longest_tenth > hours.sum() / 2)


def _is_ever_young(plant: Scenario, kind: str, mode: str) -> bool:
    if plant.equipment[kind].failures[mode].restores or not plant.state:
        return True
    every = (
        plant.under(name).tasks_of.get(unit, {}) for name in plant.policy_names for unit in plant.units[kind]
    )
    return any(restored_share(tasks, name, mode) for tasks in every for name in tasks)
