"""Fitted laws in their places in a scenario."""

from collections.abc import Iterable
from typing import Any

from twin.records.fitting.findings import Findings
from twin.scenario.loading.reader import load
from twin.scenario.model import Scenario
from twin.scenario.station.equipment import START_FAILURE
from twin.scenario.station.work import Work

FEWEST = 5


def with_laws(
    scenario: Scenario, findings: Iterable[Findings], *, hands_on: bool, source: str
) -> tuple[Scenario, list[str]]:
    """With notes on what was left. `hands_on` says that the repair times are of the work alone."""
    values: dict[str, Any] = {}
    notes, done = [], []
    for found in findings:
        kind = found.equipment or (next(iter(scenario.equipment)) if len(scenario.equipment) == 1 else None)
        if not kind or found.unit:
            continue
        spec = scenario.equipment[kind]
        mode = found.mode or (next(iter(spec.failures)) if len(spec.failures) == 1 else None)
        work = spec.start_failure if mode == START_FAILURE else spec.failures.get(mode or "")
        if not work:
            if found.mode in scenario.common_causes:
                notes.append(
                    f"The common cause {found.mode} keeps its distributions; its "
                    "failures count once for each unit hit."
                )
            elif found.mode and found.mode not in spec.wear and len(spec.failures) != 1:
                notes.append(
                    f"{kind} has no mode {found.mode!r} in the scenario, so its distributions were not used."
                )
            continue
        path = f"equipment.{kind}." + (START_FAILURE if mode == START_FAILURE else f"failures.{mode}")
        if found.mode:
            values = {key: value for key, value in values.items() if not key.startswith(f"{path}.")}
        enough = {
            what: laws for what, laws in found.laws.items() if laws.spells.failures >= FEWEST and laws.best()
        }
        if "repair" in enough and not hands_on and (wait := _waits(scenario, work)):
            notes.append(
                f"The repair of {kind}.{mode} was kept: the log's durations include "
                f"{wait}, which the twin adds itself. Give a work_hours column."
            )
            del enough["repair"]
        elif "repair" in enough and not hands_on and work.crew:
            notes.append(
                f"The repair of {kind}.{mode} includes any wait for {work.crew}, which "
                "the twin adds again. A work_hours column avoids that."
            )
        values |= {f"{path}.{what}": laws.best() for what, laws in enough.items()}
        if "life" in enough and getattr(work, "life_after_repair", None):
            values[f"{path}.life_after_repair"] = None
            notes.append(
                f"One law was fitted to all lives of {kind}.{mode}, so its life_after_repair was removed."
            )
        if "probability" in found.figures and found.figures["failures"].value >= FEWEST:
            values[f"{path}.probability"] = float(f"{found.figures['probability'].value:.3g}")
        if any(key.startswith(f"{path}.") for key in values):
            done.append(f"{kind}.{mode}")
    every = [f"{kind}.{mode}" for kind, spec in scenario.equipment.items() for mode in spec.failures]
    if kept := [name for name in every if name not in done]:
        notes.append(
            f"The scenario's own distributions were kept for {', '.join(kept[:12])}: "
            f"the log names fewer than {FEWEST} such failures."
        )
    if done:
        values["assumptions"] = [
            *scenario.assumptions,
            f"That the distributions fitted to {source} will go on holding: "
            f"{', '.join(dict.fromkeys(done))}.",
        ]
    fitted = load(scenario, set=values)
    notes += [
        f"Policy {policy} no longer sets {path}, which belonged to the old law; set it anew."
        for policy, path in fitted.document.displaced
        if (policy, path) not in scenario.document.displaced
    ]
    return fitted, list(dict.fromkeys(notes))


def _waits(scenario: Scenario, work: Work) -> str:
    crew = scenario.crews.get(work.crew or "")
    waits = {
        "nights": crew and crew.shift,
        "travel": crew and crew.travel.expected,
        "waits for parts": work.spare,
    }
    return " and ".join(name for name, given in waits.items() if given)
