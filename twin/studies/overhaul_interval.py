"""Do overhauls pay in a plant that was made from a log, and how often?"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from twin.presentation.wording import listing_of
from twin.records.fitting.subject_fit import rounded
from twin.records.history.outline import OVERHAUL, task_name
from twin.results.result import Result
from twin.sampling.options import Progress
from twin.scenario.loading.reader import load
from twin.scenario.model import Scenario
from twin.studies.compare import compare
from twin.studies.new_plant import TODAY
from twin.studies.optimise import optimise
from twin.studies.run import run

BEST, NONE = "best-interval", "no-overhauls"
_SEARCH_REPLICATIONS, _FINAL_REPLICATIONS = 120, 640
_SHORTEST, _LONGEST = 0.1, 2.5
"""The search's ends, in mean lives of the modes that wear."""
Tasks = dict[str, dict[str, Any]]


def best_overhaul(
    plant: Scenario,
    wear_out: Mapping[str, list[str]],
    overhauls: Mapping[str, dict[str, Any]],
    *,
    replications: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Search each wearing type's interval in turn, and compare the outcome with today and with no overhauls.

    `wear_out` and `overhauls` are from the `info` of `new_plant`. `info["intervals"]` has each type's running
    hours between overhauls, or None where they do not pay.
    """
    today: Tasks = plant.document.data["policies"][TODAY].get("tasks") or {}
    names = {kind: task_name(OVERHAUL, kind) for kind in plant.equipment}
    without = {name: task for name, task in today.items() if name not in names.values()}
    tasks, intervals, said = dict(without), dict[str, float | None].fromkeys(names), {}

    def step(place: int) -> Progress | None:
        steps = len(wear_out) + 1
        return progress and (
            lambda done, total: progress(int(1000 * (place + done / (total or 1))), 1000 * steps)
        )

    for place, (kind, modes) in enumerate(wear_out.items()):
        lives = [plant.equipment[kind].failures[mode].life.expected for mode in modes]
        low, high = rounded(_SHORTEST * min(lives), 2), rounded(_LONGEST * max(lives), 2)
        trial = tasks | {names[kind]: overhauls[kind] | {"every": f"{high} h"}}
        path = f"policies.{BEST}.tasks.{names[kind]}.every"
        found = optimise(
            load(plant, set={"policies": {BEST: {"tasks": trial}}}),
            {path: f"{low}h..{high}h"},
            replications=replications or _SEARCH_REPLICATIONS,
            progress=step(place),
        ).figure(path, "optimum")
        wears = f"{kind} wears out ({listing_of(modes)})"
        if found["mean"] >= high:
            said[kind] = f"{wears}, but overhauls cost more than they save."
            continue
        intervals[kind] = every = rounded(found["mean"], 2)
        tasks[names[kind]] = overhauls[kind] | {"every": f"{every} h"}
        near = [f"{rounded(found[end], 2):,}" for end in ("low", "high")]
        said[kind] = f"Overhaul {kind} every {every:,} running hours ({_now(plant, names[kind])})."
        said[kind] += f" From {near[0]} to {near[1]} h is about as good." * (near[0] != near[1])
        said[kind] += " No shorter interval was tried." * (found["mean"] <= low)

    policies = {TODAY: plant.document.data["policies"][TODAY]}
    if tasks not in (without, today):
        chosen = [f"{kind} every {every:,} running hours" for kind, every in intervals.items() if every]
        spared = [kind for kind, every in intervals.items() if not every]
        never = f", and never {listing_of(spared)}" if spared else ""
        policies[BEST] = {
            "description": f"Overhaul {listing_of(chosen)}{never}; other work as today.",
            "tasks": tasks,
        }
    if today != without:
        policies[NONE] = {"description": "No overhauls; other work as today.", "tasks": without}
    study: Any = compare if len(policies) > 1 else run
    result: Result = study(
        load(plant, set={"policies": policies}),
        replications=replications or _FINAL_REPLICATIONS,
        progress=step(len(wear_out)),
    )
    words = [said.get(kind) or _no_wear(kind) for kind in sorted(names, key=lambda kind: not intervals[kind])]
    if not wear_out:
        words = [_no_wear(None)]
    winner = result.info.get("best")
    if winner and (policies[winner].get("tasks") or {}) != tasks:
        # The comparison has the last word: it has more replications, and weighs every doubt.
        intervals = {kind: _every(plant, name) if winner == TODAY else None for kind, name in names.items()}
        words = [
            "No interval that was tried beats today's overhauls. Keep them."
            if any(intervals.values()) and wear_out
            else "The log shows no sure wear-out, but leaves enough doubt to keep today's overhauls."
            if any(intervals.values())
            else "The log shows wear-out, but overhauls do not pay: they cost more than they save."
        ]
    # That option belongs to `compare`, and cannot be given here.
    compared = re.sub(r";[^;.]*--end-of-life", "", result.info.get("verdict", ""))
    verdict = " ".join([*words, compared]).strip()
    return replace(result, info=result.info | {"verdict": verdict, "intervals": intervals})


def _every(plant: Scenario, name: str) -> float | None:
    task = plant.policies[TODAY].tasks.get(name)
    return task.every.expected if task and task.every else None


def _now(plant: Scenario, name: str) -> str:
    return f"today about {every:,.0f}" if (every := _every(plant, name)) else "the log shows none today"


def _no_wear(kind: str | None) -> str:
    if kind:
        return f"No failure mode of {kind} shows wear-out in the log, so its overhauls do not pay."
    return "No failure mode shows wear-out in the log, so overhauls do not pay."
