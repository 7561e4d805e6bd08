"""The advice in sentences."""

from collections.abc import Iterator, Mapping

from twin.findings import Finding, Weight
from twin.presentation.wording import chance, counted, listing_of
from twin.records.fitting.subject_fit import rounded
from twin.scenario.model import Scenario
from twin.scenario.values.quantities import YEAR
from twin.studies.advice.answers import LIKELY, WEAR_JUST_BEYOND, Advice, Answer
from twin.studies.advice.evidence import Evidence
from twin.studies.advice.figures import Saving

FAILED_CHECK = "A check of the model has failed, so this answer is not sure."
_CYCLES_TO_LOOK_AGAIN = 10


def _hours(every: float | None) -> str:
    return f"{rounded(every or 0, 3):,}"


def _units(kind: str) -> str:
    return "the units" if kind == "units" else kind


def action(kind: str, today: float | None, advice: Advice) -> str:
    units, rival = _units(kind), advice.rival
    if advice.answer == Answer.CHANGE and rival:
        now = f"not {_hours(today)}" if today else "where the log shows no overhauls"
        if advice.curve and advice.curve.is_uneven:
            now = f"not at uneven ages of {_hours(today)} on average"
        return f"Overhaul {units} every {_hours(rival.every)} running hours, {now}."
    keep = f"Keep running {units} with no overhauls"
    if today:
        keep = f"Keep overhauling {units} about every {_hours(today)} running hours"
    if advice.answer == Answer.KEEP:
        return f"{keep}: {'that is about the best' if today else 'they would not pay'}."
    return f"{keep}: the log cannot tell whether a change would pay."


def worth(saving: Saving, currency: str | None, odds: Mapping[str, float]) -> str:
    """`odds` has each type's chance of gaining, and is empty beside a caution that they do not allow for."""
    said = f"That saves about {rounded(saving.mean, 2):,}{' ' + currency if currency else ''} a year"
    if saving.low is not None and saving.high is not None:
        said += f" (90% range {rounded(saving.low, 2):,} to {rounded(saving.high, 2):,})"
    if len(saving.shares) > 1:
        said += ": " + listing_of([f"{share:.0%} of it on {kind}" for kind, share in saving.shares.items()])
    if not odds:
        return f"{said}. It is likely to beat today's practice, but not sure to."
    each = [f"{chance(own)} for {kind}" if len(odds) > 1 else chance(own) for kind, own in odds.items()]
    return f"{said}. Its chance of beating today's practice is {listing_of(each)}."


def next_step(plant: Scenario, kind: str, advice: Advice, evidence: Evidence) -> str | None:
    """What to watch for after a longer interval, or what would tell where the log cannot."""
    units, rival = _units(kind), advice.rival
    if advice.answer == Answer.CHANGE and advice.goes_beyond and rival and rival.every and evidence.cycles:
        cycles_each = max(_CYCLES_TO_LOOK_AGAIN / len(plant.units_in(evidence.equipment)), 1)
        years = max(round(cycles_each * rival.every / YEAR), 1)
        return (
            f"This is one step, since the log has hardly seen {units} past "
            f"{_hours(evidence.cycles.oldest)} h. Inspect the first unit to reach the new interval, go back "
            "if long or costly stops gather at the "
            f"new ages, and look again in {counted(years, 'year')}."
        )
    if advice.answer == Answer.CHANGE and advice.as_good:
        return f"For {units}, {' to '.join(map(_hours, advice.as_good))} h is about as good."
    if advice.answer == Answer.KEEP and rival:
        return f"For {units}, the best other interval is {_hours(rival.every)} h."
    if advice.answer != Answer.CANNOT_TELL:
        return None
    if not evidence.has_running_time:
        return (
            f"Under a demand, the log does not show how long {units} ran, so no life can be fitted. "
            "What would tell: standby rows, an hour meter, or the number of units that must run."
        )
    if not rival:
        return f"The log shows no sure wear-out of {units}, and nothing gives the price of an overhaul."
    why = f"For {units}, the best other interval is {_hours(rival.every)} h, and its chance of paying is "
    why += f"{chance(advice.chance)}; a change takes {chance(LIKELY)}."
    if advice.chance < 1 - LIKELY:
        why = f"For {units}, no other interval looks better, but the log is too short to rule that out."
    if advice.chance >= LIKELY:
        why = f"For {units}, {_hours(rival.every)} h would save too little to be worth a change."
    if advice.is_contradicted:
        why = f"For {units}, the twin favours {_hours(rival.every)} h, but the records' costs do not."
    ways = [] if evidence.has_causes else ["a column of causes"]
    ways.append("more years of log")
    if advice.curve and advice.curve.today.every:
        ways.append(f"one unit run on to {rounded(1.5 * advice.curve.today.every, 2):,} h")
    return f"{why} What would tell: {', or '.join(ways)}."


def cautions(kind: str, advice: Advice, evidence: Evidence) -> Iterator[Finding]:
    if (point := advice.strays_at) and point.seen:
        where = f"an interval of {_hours(point.every)} h" if point.every else "no overhauls"
        yield Finding(
            Weight.UNDOES,
            kind,
            f"The twin's cost curve for {kind} leaves the band of the records' own: with {where}, it gives "
            f"{rounded(point.cost, 3):,} a running hour, and they give {rounded(point.seen[0], 3):,}. "
            "The advice on its overhauls rests on the records' curve.",
        )
    if advice.curve and not evidence.cycles:
        sentence = f"The log has too few whole cycles of {kind} to check the twin's cost curve against."
        yield Finding(Weight.COULD_CHANGE, kind, sentence)
    if advice.answer == Answer.CHANGE and advice.goes_beyond:
        yield Finding(
            Weight.COULD_CHANGE,
            kind,
            f"No fit can find a wear-out of {kind} that begins just past the oldest age in the log. "
            f"One chance in {1 / WEAR_JUST_BEYOND:.0f} is assumed for that.",
        )
    if advice.answer == Answer.CHANGE and advice.curve and not advice.curve.today.every:
        sentence = f"The log shows no overhaul of {kind}, so one is assumed to leave a unit as new."
        yield Finding(Weight.COULD_CHANGE, kind, sentence)
