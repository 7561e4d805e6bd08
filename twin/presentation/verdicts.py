"""A comparison's answer in plain sentences: the choice, its chance and the money at stake; then the noise."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import ceil

from twin.findings import Finding, Weight, heavy
from twin.presentation.wording import (
    Row,
    chance,
    duration,
    in_mm3,
    in_words,
    listing_of,
    roughly,
    size_of,
    with_doubt,
)

AS_EXACT = "This takes every input as exact."


@dataclass(frozen=True)
class Comparison:
    aim: str
    """As in "the lowest cost"."""
    sign: int
    best: str
    baseline: str
    ties: list[str]
    figure: Row
    gaps: Mapping[str, Row]
    """Each other policy less the best, the nearest first."""
    replications: int
    chances: Mapping[str, float]
    regret: float | None
    worth_measuring: str | None
    has_doubt: bool


def reservation(findings: Iterable[Finding]) -> list[str]:
    """What a verdict begins with, if a heavy finding speaks against the model behind it."""
    if not (against := heavy(findings)):
        return []
    why = "a check of the model has failed" if against[0].weight == Weight.UNDOES else "the model is in doubt"
    return [f"This answer is not sure, because {why}.", against[0].sentence]


def no_change_on_this_alone(baseline: str) -> str:
    return (
        f"Do not leave {baseline} on this alone: settle that doubt first, "
        "or change in small steps and watch the failures."
    )


def sentences(found: Comparison, findings: Iterable[Finding] = ()) -> list[str]:
    if said := reservation(findings):
        return [*said, *_if_the_model_holds(found)]
    if found.chances and any(gap["low"] != gap["high"] or gap["mean"] for gap in found.gaps.values()):
        return _under_doubt(found)
    too_few = (
        "There are too few replications to weigh the doubt in the inputs, so this is surer than it may be."
    )
    return _as_exact(found) + [too_few if found.has_doubt else AS_EXACT] * (not found.chances)


def _if_the_model_holds(found: Comparison) -> list[str]:
    """With no chance: that is worked out within the model, and knows nothing of the model's being wrong."""
    level = with_doubt(found.figure) if found.chances else in_words(found.figure)
    said = [f"If the model holds, {found.best} has {found.aim}: {level}."]
    if found.ties:
        said.append(f"Even then, {listing_of(found.ties)} may be as good.")
    said.append(_gain(found, "would save" if found.sign > 0 else "would gain"))
    if found.best != found.baseline:
        said.append(no_change_on_this_alone(found.baseline))
    return said


def _rival(found: Comparison) -> str:
    return found.baseline if found.baseline != found.best else next(iter(found.gaps))


def _gain(found: Comparison, verb: str) -> str:
    other = _rival(found)
    gap = found.gaps[other]
    against = f"the baseline, {other}," if other == found.baseline else f"the next best, {other},"
    if not found.chances:
        return f"Against {against} it {verb} {size_of(gap)}."
    gain = {**gap, "mean": found.sign * gap["mean"]}
    gain["doubt_low"], gain["doubt_high"] = sorted(
        found.sign * gap[end] for end in ("doubt_low", "doubt_high")
    )
    return f"Against {against} it {verb} {with_doubt(gain, change=True)}."


def _under_doubt(found: Comparison) -> list[str]:
    best, chances, unit = found.best, found.chances, found.figure["unit"]
    expected = found.aim.replace("lowest", "lowest expected").replace("highest", "highest expected")
    if not found.ties:
        said = [f"{best} is the best policy, with a chance of {chance(chances[best])}."]
    else:
        rivals = listing_of([f"{name} has {chance(chances[name])}" for name in found.ties])
        said = [
            f"Choose {best}, but it is not sure: its chance of being the best is "
            f"{chance(chances[best])}; {rivals}."
        ]
    said.append(f"{best} has {expected}: {with_doubt(found.figure)}.")
    said.append(_gain(found, "saves" if found.sign > 0 else "gains"))
    gap = found.gaps[_rival(found)]
    if found.ties and found.regret:
        said.append(
            f"Choosing without knowing more loses {roughly(found.regret, unit, change=True)} on average. "
            f"The input most worth measuring is {found.worth_measuring}."
        )
    if gap["low"] is not None and gap["high"] is not None and gap["high"] > gap["low"]:
        noise = roughly((gap["high"] - gap["low"]) / 2, unit, change=True)
        said.append(
            f"The noise of the simulation in that {'saving' if found.sign > 0 else 'gain'} is within {noise}."
        )
    return said


def _as_exact(found: Comparison) -> list[str]:
    best, baseline, ties, gaps = found.best, found.baseline, found.ties, found.gaps
    second = next(iter(gaps))
    if ties:
        said = [f"{listing_of([best, *ties])} cannot be told apart for {found.aim}."]
        said.append(f"{best} leads with {in_words(found.figure)}.")
        said += [_tie(name, gaps[name], found.replications) for name in ties]
    else:
        said = [f"{best} has {found.aim}: {in_words(found.figure)}."]
        said.append(f"It beats the next best, {second}, by {size_of(gaps[second])}.")
    if best != baseline and baseline not in ties and (baseline != second or ties):
        said.append(f"{best} beats the baseline, {baseline}, by {size_of(gaps[baseline])}.")
    return said


def _tie(name: str, gap: Row, replications: int) -> str:
    if gap["low"] is None or gap["high"] is None:
        return f"There are too few replications or events to judge {name}."
    if gap["low"] == gap["high"] == 0:
        return f"{name} gave the same in every replication."
    needed = replications * (0.75 * (gap["high"] - gap["low"]) / gap["mean"]) ** 2 if gap["mean"] else 1e9
    advice = f"; about {ceil(max(needed, 2 * replications) / 100) * 100:,} replications might tell"
    return f"{name} is behind by {size_of(gap)}{advice * (needed < 1e6)}."


def played_on(hours: float, horizon: float) -> str:
    return (
        f"These figures are for up to {duration(hours)}, so that work put off past the horizon of "
        f"{duration(horizon)} is not counted as saved; if the plant closes then, give --end-of-life."
    )


def never_settles(mode: str) -> str:
    return (
        f"Nothing renews {mode} under some policy, so its failures never settle, "
        "and the choice hangs on how long the plant "
        "will run: give that as the horizon, with --end-of-life."
    )


def the_other_way(leader: str, lead: Row, best: str) -> str:
    return (
        f"The tables for the horizon point the other way: there {leader} is ahead of {best} by "
        f"{size_of(lead)}, but not over the longer time."
    )


def more_unserved(name: str, change: Row) -> list[str]:
    """What the cheapest policy may have saved by."""
    return (
        [f"It leaves {size_of(in_mm3(change))} more unserved in {name} than the baseline."]
        if (change["low"] or 0) > 0
        else []
    )


def side_effect(change: Row) -> list[str]:
    if change["low"] is None or change["high"] is None or change["low"] * change["high"] <= 0:
        return []
    if change.get("doubt_low") is not None and change["doubt_low"] * change["doubt_high"] <= 0:
        return []
    return [
        f"It delivers {size_of(change)} {'more' if change['mean'] > 0 else 'less'} output than the baseline."
    ]
