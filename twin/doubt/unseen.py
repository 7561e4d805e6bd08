"""Whether a policy runs units to ages that the records behind a fit never saw."""

from collections.abc import Iterable, Iterator
from math import exp

from twin.findings import Finding, Weight
from twin.plant.distributions import derived
from twin.scenario.maintenance.ages import greatest_age
from twin.scenario.model import Scenario
from twin.scenario.station.burden import is_trivial
from twin.scenario.values.distributions import Fittable

# A little past the oldest age, or for one life in fifty, is no leap.
_MARGIN = 1.1
_FEW_LIVES = 0.02


def unseen_ages(plants: Iterable[Scenario]) -> list[str]:
    return [finding.sentence for finding in weighed_unseen_ages(plants)]


def weighed_unseen_ages(plants: Iterable[Scenario], chosen: Scenario | None = None) -> list[Finding]:
    """Heavy where the `chosen` plant gets there, in a mode that would matter if it wore out then."""
    reaching: dict[tuple[str, str, float], list[Scenario]] = {}
    for plant in plants:
        for key in _outlived(plant):
            reaching.setdefault(key, []).append(plant)
    findings = []
    for (kind, mode, oldest), own in reaching.items():
        is_heavy = any(plant is chosen and _could_matter(plant, kind, mode, oldest) for plant in own)
        policies = " and ".join(dict.fromkeys(plant.policy for plant in own))
        sentence = (
            f"{kind} ({mode}) runs to ages beyond {oldest:,.0f} h, which the records never saw, under "
            f"{policies}. Its failures there are extrapolated."
        )
        findings.append(
            Finding(Weight.COULD_CHANGE if is_heavy else Weight.DETAIL, f"{kind}.{mode}", sentence)
        )
    return findings


def _outlived(plant: Scenario) -> Iterator[tuple[str, str, float]]:
    """Each equipment and mode, with the oldest age in its records, whatever life has been typed in since."""
    for kind, equipment in sorted(plant.equipment.items()):
        for mode, spec in sorted(equipment.failures.items()):
            life = spec.life
            if not (isinstance(life, Fittable) and life.doubt and (oldest := life.doubt.oldest)):
                continue
            reached = max(greatest_age(plant, unit, mode) for unit in plant.units[kind])
            states = (plant.unit_states.get(unit) for unit in plant.units[kind])
            is_likely = spec.restores < 1 or exp(-derived(life).hazard_at(oldest)) > _FEW_LIVES
            if reached > _MARGIN * oldest and (
                is_likely or any(s and s.age_of(mode) > oldest for s in states)
            ):
                yield kind, mode, oldest


def _could_matter(plant: Scenario, kind: str, mode: str, oldest: float) -> bool:
    life = plant.equipment[kind].failures[mode].life.expected
    return not is_trivial(plant, kind, mode, min(life, oldest))
