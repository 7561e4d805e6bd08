"""Whether a failure mode counts for enough to change an answer about its plant."""

from twin.scenario.model import Scenario

_TRIVIAL_SHARE = 0.05


def is_trivial(plant: Scenario, kind: str, mode: str, life: float | None = None) -> bool:
    """Beside its equipment's other modes, in downtime and in cost; if its mean were this `life`, in hours."""
    modes = plant.equipment[kind].failures
    own = modes[mode]
    # The repair of these tells little of what they lose, wait for or lead to.
    if own.hidden or own.derates or own.spare or own.rework or own.includes:
        return False
    others = [spec for name, spec in modes.items() if name != mode]
    hours = life or own.life.expected
    downtime = sum(spec.repair.expected / spec.life.expected for spec in others)
    cost = sum(spec.cost / spec.life.expected for spec in others)
    return (
        own.repair.expected / hours <= _TRIVIAL_SHARE * downtime and own.cost / hours <= _TRIVIAL_SHARE * cost
    )
