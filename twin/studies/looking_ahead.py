"""The plant as a forecast plays it: with what its fit allows for beyond the log."""

from dataclasses import replace
from math import exp

from twin.presentation.wording import listing_of, number
from twin.scenario.loading.reader import build
from twin.scenario.model import Scenario
from twin.scenario.values.distributions import LONG_STOP, SOON, Ahead, Fittable
from twin.scenario.values.doubts import Z_90


def looking_ahead(plant: Scenario) -> tuple[Scenario, list[str]]:
    """Of a plant under one policy; with a note, if it has any such allowance."""
    if not any(isinstance(input.doubt, Fittable) for input in plant.doubts):
        return plant, []
    played = build(replace(plant.document, looks_ahead=True)).under()
    doubts = (input.doubt.doubt for input in played.doubts if isinstance(input.doubt, Fittable))
    allowed = _in_words([doubt.ahead for doubt in doubts if doubt and doubt.ahead])
    if not allowed:
        return plant, []
    return played, [
        f"Beyond what its log has shown, this forecast allows for {listing_of(allowed)}. These allowances "
        "come from other fleets, shrink as a log grows long and steady, and are in no long-run cost."
    ]


def _in_words(allowances: list[Ahead]) -> list[str]:
    words = []
    if shares := [ahead.long_stops.share for ahead in allowances if ahead.long_stops]:
        ends = dict.fromkeys(f"{number(100 * share, digits=2)}%" for share in (min(shares), max(shares)))
        words.append(f"outages of over {LONG_STOP:.0f} h ({' to '.join(ends)} of the usually short stops)")
    if any(ahead.repeat_trips for ahead in allowances):
        words.append(f"repeat trips within {SOON:.0f} running hours")
    if drift := max((ahead.drift for ahead in allowances), default=0.0):
        low, high = (exp(z * drift - drift**2 / 2) for z in (-Z_90, Z_90))
        words.append(f"a failure rate of {low:.1f} to {high:.1f} times the past one (90% range)")
    return words
