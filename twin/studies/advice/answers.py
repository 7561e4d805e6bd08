"""Change the interval, keep it, or the log cannot tell. The burden of proof lies on the change."""

from dataclasses import dataclass
from enum import StrEnum

from twin.studies.advice.evidence import Evidence
from twin.studies.advice.intervals import Curve, Point

LIKELY = 0.8
"""The least chance of beating today's practice at which a change is advised."""
WORTH_IT = 0.02
"""The least saving for which it is, as a share of today's cost."""
WEAR_JUST_BEYOND = 1 / 8
"""The assumed chance that a wear-out begins just past the oldest age seen, where no fit can find it."""
_CONTRADICTS, _CONTRADICTS_A_STEP, _CONTRADICTS_LATELY = 1 / 3, 1 / 2, 1 / 5
_ABOUT_THE_BEST, _CYCLES_TO_KEEP = 0.05, 10
_SLACK = 0.03


class Answer(StrEnum):
    CHANGE = "change"
    KEEP = "keep"
    CANNOT_TELL = "cannot_tell"


@dataclass(frozen=True)
class Advice:
    """For one type of unit."""

    answer: Answer
    curve: Curve | None = None
    rival: Point | None = None
    """The interval that is advised, or else the most promising one."""
    chance: float = 0.0
    """That the rival beats today's practice."""
    saving: float = 0.0
    """By the rival, for each running hour."""
    goes_beyond: bool = False
    """Whether the rival runs units to ages that the records never saw."""
    strays_at: Point | None = None
    """Where the twin's curve leaves the records' band. The advice then rests on the records."""
    is_contradicted: bool = False
    as_good: tuple[float, float] | None = None
    """The shortest and the longest interval that would do about as well as the advised one."""


def advise(curve: Curve, evidence: Evidence) -> Advice:
    strays_at = max(filter(_off_by, (curve.today, *curve.others)), key=_off_by, default=None)
    today = curve.seen_today if strays_at and curve.seen_today else curve.today.cost

    def goes_beyond(point: Point) -> bool:
        is_longer = (point.every or 0) > (curve.today.every or float("inf"))
        return is_longer and not point.seen

    def cost(point: Point) -> float:
        if not strays_at:
            return point.cost
        # Beyond the records only the twin has a curve, and only its slope is taken.
        return point.seen[0] if point.seen else today * point.cost / curve.today.cost

    def chance(point: Point) -> float:
        found = point.chance
        if strays_at:
            found = (point.chance_seen or 0.0) if point.seen else min(point.chance, point.chance_seen or 0.0)
        return found * (1 - WEAR_JUST_BEYOND) if goes_beyond(point) else found

    cheapest_first = sorted(curve.others, key=cost)
    likely = [one for one in cheapest_first if chance(one) >= LIKELY and cost(one) <= (1 - WORTH_IT) * today]
    upheld = [one for one in likely if not _is_contradicted(one)]
    rival = (upheld or likely or cheapest_first)[0]
    as_good = [one.every or 0.0 for one in upheld if cost(one) <= (1 + WORTH_IT) * cost(rival)]
    answer = Answer.CHANGE if upheld else Answer.CANNOT_TELL
    is_level = curve.regret <= _ABOUT_THE_BEST * today and cost(rival) >= (1 - _ABOUT_THE_BEST) * today
    # Where the cost still falls at the longest interval that may be tried, the best lies out of sight.
    by_length = sorted((curve.today, *curve.others), key=lambda point: point.every or float("inf"))
    is_bracketed = not curve.today.every or by_length[-1].cost >= (1 - WORTH_IT / 2) * by_length[-2].cost
    is_well_seen = evidence.cycles and len(evidence.cycles.exit) >= _CYCLES_TO_KEEP
    if not likely and not strays_at and is_level and is_bracketed and is_well_seen:
        answer = Answer.KEEP
    return Advice(
        answer,
        curve,
        rival,
        chance(rival),
        today - cost(rival),
        goes_beyond(rival),
        strays_at,
        bool(likely and not upheld),
        (min(as_good), max(as_good)) if len(as_good) > 1 else None,
    )


def _is_contradicted(point: Point) -> bool:
    """The later half has a say of its own: a change in the plant may be too slight to date, and still turn
    the answer."""
    chances = (
        (point.chance_seen, _CONTRADICTS if point.seen else _CONTRADICTS_A_STEP),
        (point.chance_lately, _CONTRADICTS_LATELY),
    )
    return any(chance is not None and chance < least for chance, least in chances)


def _off_by(point: Point) -> float:
    """How far the twin's cost lies outside the records' band, as a share; 0 within it."""
    if not point.seen:
        return 0.0
    _, low, high = point.seen
    off = max(low - point.cost, point.cost - high) / point.cost
    return off if off > _SLACK else 0.0
