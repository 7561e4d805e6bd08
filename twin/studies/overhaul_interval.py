"""Should a plant that was made from a log change its overhaul intervals?"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from twin.doubt.draws import STRATA
from twin.doubt.figures import SURE
from twin.findings import Finding, Weight, heavy
from twin.presentation.wording import listing_of
from twin.records.history.outline import OVERHAUL, task_name
from twin.results.result import Result
from twin.sampling.batches import effort
from twin.sampling.options import Options, Progress
from twin.scenario.carried import as_written
from twin.scenario.loading.reader import load
from twin.scenario.model import Scenario
from twin.studies.advice import figures, words
from twin.studies.advice.answers import LIKELY, Advice, Answer, advise
from twin.studies.advice.draft import TODAY
from twin.studies.advice.evidence import Evidence, FromLog
from twin.studies.advice.figures import BEST
from twin.studies.advice.intervals import curve_of, todays_interval, todays_task
from twin.studies.compare import compare
from twin.studies.run import run

OTHER = "other-interval"
_CURVE_REPLICATIONS = 320
_FEWEST_FINAL, _MOST_FINAL, _FINAL_EVENTS = 200, 640, 500_000


def best_overhaul(
    plant: Scenario, log: FromLog, *, replications: int | None = None, progress: Progress | None = None
) -> Result:
    """Advise on each type by its own cost curve, and confirm the outcome on the whole plant.

    In `info`, `answer` is change, keep or cannot_tell, `best` names the advised policy, and `intervals` has
    its running hours between overhauls for each type, or None for no overhauls.
    Tables: `cost_curve`, `wear`, and those of `compare`.
    """

    def step(place: int) -> Progress | None:
        steps = len(log.evidence) + 1
        return progress and (
            lambda done, total: progress(int(1000 * (place + done / (total or 1))), 1000 * steps)
        )

    advice = {}
    for place, (kind, own) in enumerate(log.evidence.items()):
        advice[kind] = Advice(Answer.CANNOT_TELL)
        if own.has_running_time and (todays_task(plant, kind) or (own.overhaul and own.wear)):
            options = Options(replications or _CURVE_REPLICATIONS, progress=step(place))
            advice[kind] = advise(curve_of(plant, kind, own, options), own)
    affordable = int(_FINAL_EVENTS / effort(plant.under(TODAY))) // STRATA * STRATA
    count = replications or int(np.clip(affordable, _FEWEST_FINAL, _MOST_FINAL))
    final = Options(count, progress=step(len(advice)))
    result = _on_the_whole_plant(plant, log.evidence, advice, final)
    if (changes := _changes(advice)) and (chance := figures.chance_of(result, changes)) < LIKELY:
        # Reserves and teams, which the curves leave out, have taken the gain away.
        advice |= {
            kind: replace(one, answer=Answer.CANNOT_TELL, chance=chance) for kind, one in changes.items()
        }
        result = _on_the_whole_plant(plant, log.evidence, advice, final)
    cautions = [one for kind, own in log.evidence.items() for one in words.cautions(kind, advice[kind], own)]
    result = replace(
        result,
        scenario=_carrying(result, cautions),
        notes=(*log.notes, *result.notes),
        findings=(*cautions, *log.findings, *_as_details(result.findings, plant)),
        tables=result.tables | figures.tables(plant, log.evidence, advice),
    )
    return _with_answer(figures.with_model_error(result), log, advice)


def advised_plant(result: Result) -> Scenario:
    """Without an interval that was only tried: in the file, it would pass for advice."""
    assert result.scenario
    policies = result.scenario.document.data["policies"]
    return load(
        result.scenario, set={"policies": {name: own for name, own in policies.items() if name != OTHER}}
    )


def _changes(advice: Mapping[str, Advice]) -> dict[str, Advice]:
    return {kind: one for kind, one in advice.items() if one.answer == Answer.CHANGE}


def _on_the_whole_plant(
    plant: Scenario, evidence: Mapping[str, Evidence], advice: Mapping[str, Advice], options: Options
) -> Result:
    """Today's practice against the advised changes, or with none against the most promising ones."""
    changes = _changes(advice)
    intervals = {kind: one.rival.every for kind, one in (changes or advice).items() if one.rival}
    policies = {TODAY: plant.document.data["policies"][TODAY]}
    study: dict[str, Any] = {"replications": options.replications, "progress": options.progress}
    if not intervals:
        return run(load(plant, set={"policies": policies}), **study)
    tasks = dict(policies[TODAY].get("tasks") or {})
    for kind, every in intervals.items():
        overhaul = todays_task(plant, kind) or evidence[kind].overhaul or {}
        tasks[task_name(OVERHAUL, kind)] = overhaul | {"every": f"{every} h"}
    chosen = listing_of([f"{kind} every {every:,} running hours" for kind, every in intervals.items()])
    description = f"Overhaul {chosen}; other work as today."
    policies[BEST if changes else OTHER] = {"description": description, "tasks": tasks}
    return compare(load(plant, set={"policies": policies}), **study)


def _as_details(findings: Iterable[Finding], plant: Scenario) -> list[Finding]:
    """The comparison's own are on unseen ages, mode by mode. The advice has weighed those for each type."""
    return [one if one in plant.carried_findings else replace(one, weight=Weight.DETAIL) for one in findings]


def _carrying(result: Result, cautions: list[Finding]) -> Scenario | None:
    """A check that has failed goes into the plant, to reach its other studies too."""
    failed = [as_written(one) for one in cautions if one.weight == Weight.UNDOES]
    if not (failed and result.scenario):
        return result.scenario
    return load(
        result.scenario, set={"findings": [*result.scenario.document.data.get("findings", ()), *failed]}
    )


def _with_answer(result: Result, log: FromLog, advice: Mapping[str, Advice]) -> Result:
    assert result.scenario
    plant, changes = result.scenario, _changes(advice)
    today = {kind: todays_interval(plant, kind) for kind in advice}
    answers = sorted(advice, key=lambda kind: list(Answer).index(advice[kind].answer))
    actions = [words.action(kind, today[kind], advice[kind]) for kind in answers]
    has_failed = any(finding.weight == Weight.UNDOES for finding in result.findings)
    is_sure, reasons = False, []
    if changes:
        chance = figures.chance_of(result, changes)
        # Where several types change, a strong case for one must not carry a weak one.
        odds = {
            kind: min(one.chance, chance) if len(changes) > 1 else chance for kind, one in changes.items()
        }
        is_sure = min(odds.values()) >= SURE and not heavy(result.findings)
        result = figures.allowing_for_the_records(result, log.evidence, changes, has_failed=has_failed)
        saving = figures.saving(result, log.evidence, changes)
        reasons.append(words.worth(saving, plant.currency, {} if heavy(result.findings) else odds))
        # The saving is that of the changes, so it follows them.
        actions, reasons = actions[: len(changes)], [*reasons, *actions[len(changes) :]]
    if has_failed:
        reasons.append(words.FAILED_CHECK)
    reasons += filter(
        None, (words.next_step(plant, kind, advice[kind], log.evidence[kind]) for kind in answers)
    )
    info = {
        "verdict": " ".join([*actions, *dict.fromkeys(reasons)]),
        "advice": " ".join(actions),
        "answer": advice[answers[0]].answer.value,
        "answers": {kind: one.answer.value for kind, one in advice.items()},
        "best": BEST if changes else TODAY,
        "sure": is_sure,
        "intervals": today | {kind: one.rival.every for kind, one in changes.items() if one.rival},
        "intervals_today": today,
        "found": log.found,
        "reading": log.reading,
    }
    return replace(result, info=result.info | info)
