"""Whether a policy runs units to ages that the records behind a fit never saw."""

from collections.abc import Iterable
from math import exp

from twin.plant.distributions import derived
from twin.scenario.maintenance.ages import greatest_age
from twin.scenario.model import Scenario
from twin.scenario.values.distributions import Fittable

# A little past the oldest age, or for one life in fifty, is no leap.
_MARGIN, _FEW_LIVES = 1.1, 0.02


def unseen_ages(plants: Iterable[Scenario]) -> list[str]:
    policies: dict[tuple[str, str, float], list[str]] = {}
    for plant in plants:
        for kind, equipment in sorted(plant.equipment.items()):
            for mode, spec in sorted(equipment.failures.items()):
                life = spec.life
                if not (isinstance(life, Fittable) and life.doubt and life.doubt.oldest):
                    continue
                oldest = life.doubt.oldest * life.stretch
                reached = max(greatest_age(plant, unit, mode) for unit in plant.units[kind])
                states = (plant.unit_states.get(unit) for unit in plant.units[kind])
                is_likely = spec.restores < 1 or exp(-derived(life).hazard_at(oldest)) > _FEW_LIVES
                if reached > _MARGIN * oldest and (
                    is_likely or any(s and s.age_of(mode) > oldest for s in states)
                ):
                    policies.setdefault((kind, mode, oldest), []).append(plant.policy)
    return [
        f"{kind} ({mode}) runs to ages beyond {oldest:,.0f} h, which the records never saw, under "
        f"{' and '.join(dict.fromkeys(names))}. Its failures there are extrapolated."
        for (kind, mode, oldest), names in policies.items()
    ]
