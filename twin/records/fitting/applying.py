"""Fitted distributions in their places in a scenario."""

from collections.abc import Iterable
from typing import Any

from twin.model.work import logistics_of
from twin.records.fitting import allowances
from twin.records.fitting.learning import (
    FEWEST,
    as_law,
    expected_failures,
    learn,
    learn_mean,
    learn_probability,
)
from twin.records.fitting.posterior import oldest_age
from twin.records.fitting.rework import ReworkedJob, reworked_jobs
from twin.records.fitting.subject_fit import Laws, SubjectFit, rounded
from twin.scenario.loading.reader import load
from twin.scenario.model import Scenario
from twin.scenario.station.equipment import START_FAILURE, FailureMode, StartFailure
from twin.scenario.station.work import Rework, Work
from twin.scenario.values.distributions import Fittable, Law
from twin.scenario.values.doubts import Doubted


def with_laws(
    scenario: Scenario, findings: list[SubjectFit], *, hands_on: bool, source: str, doubt: bool
) -> tuple[Scenario, list[str]]:
    """With notes on what was left. `hands_on` says that the repair times are of the work alone."""
    changes = _Changes(scenario, hands_on, doubt)
    for (kind, mode), found in changes.by_mode(findings).items():
        changes.take(kind, mode, found)
    reworks = {found.subject: found for found in findings if found.is_rework}
    jobs = reworked_jobs(scenario)
    for job in jobs:
        if job.subject in reworks:
            changes.take_rework(job, reworks[job.subject])
    values, notes, done = changes.values, changes.notes, list(changes.done)
    every = [f"{kind}.{mode}" for kind, spec in scenario.equipment.items() for mode in spec.failures]
    every += [job.subject for job in jobs]
    if kept := [name for name in every if name not in done and name not in changes.unfitted]:
        notes.append(
            f"The scenario's own distributions were kept for {', '.join(kept[:12])}: "
            f"the log names fewer than {FEWEST} such failures."
        )
    for why in dict.fromkeys(changes.unfitted.values()):
        names = ", ".join([name for name, own in changes.unfitted.items() if own == why][:12])
        notes.append(f"The scenario's own life or chance was kept for {names}: {why}.")
    if done:
        assumed = [f"That the distributions fitted to {source} will go on holding: {', '.join(done)}."]
        if changes.oldest and not doubt:
            assumed.append(
                f"That they are exact, also beyond the oldest ages seen: {', '.join(changes.oldest)}."
            )
        values["assumptions"] = list(dict.fromkeys([*scenario.assumptions, *assumed]))
    fitted = load(scenario, set=values)
    notes += [
        f"Policy {policy} no longer sets {path}, which belonged to the old distribution; set it anew."
        for policy, path in fitted.document.displaced
        if (policy, path) not in scenario.document.displaced
    ]
    return fitted, list(dict.fromkeys(notes))


class _Changes:
    def __init__(self, scenario: Scenario, hands_on: bool, doubt: bool) -> None:
        self.scenario, self.hands_on, self.doubt = scenario, hands_on, doubt
        self.values: dict[str, Any] = {}
        self.estimates: dict[str, Law] = {}
        self.done: dict[str, None] = {}
        self.unfitted: dict[str, str] = {}
        self.notes, self.oldest = list[str](), list[str]()

    def by_mode(self, findings: Iterable[SubjectFit]) -> dict[tuple[str, str], SubjectFit]:
        """A mode's own findings take the place of its equipment's."""
        scenario, chosen = self.scenario, {}
        for found in findings:
            kind = found.equipment or (
                next(iter(scenario.equipment)) if len(scenario.equipment) == 1 else None
            )
            if not kind or found.unit or found.is_rework:
                continue
            spec = scenario.equipment[kind]
            mode = found.mode or (next(iter(spec.failures)) if len(spec.failures) == 1 else "")
            if spec.start_failure if mode == START_FAILURE else mode in spec.failures:
                chosen[kind, mode] = found
            elif found.mode in scenario.common_causes:
                self.notes.append(
                    f"The common cause {found.mode} keeps its distributions; "
                    "its failures count once for each unit hit."
                )
            elif found.mode and found.mode not in spec.wear and len(spec.failures) != 1:
                self.notes.append(
                    f"{kind} has no mode {found.mode!r} in the scenario, so its distributions were not used."
                )
        return chosen

    def take(self, kind: str, mode: str, found: SubjectFit) -> None:
        spec, name, before = self.scenario.equipment[kind], f"{kind}.{mode}", len(self.values)
        work = spec.start_failure if mode == START_FAILURE else spec.failures[mode]
        path = f"equipment.{kind}." + (START_FAILURE if mode == START_FAILURE else f"failures.{mode}")
        assert work
        if found.unfitted:
            self.unfitted[name] = found.unfitted
        if isinstance(work, StartFailure) and found.trials:
            self._probability(path, work, *found.trials)
        if isinstance(work, FailureMode) and (lives := found.laws.get("life") or found.survivals):
            self._life(name, path, work, lives, found.strays)
        if repairs := found.laws.get("repair"):
            self._repair(name, path, work.repair, work, repairs, [kind])
            self._allow_for_long_stops(path, work.repair, repairs, found.stops)
        if isinstance(work, FailureMode) and found.drift:
            self._allow_for_other_rates(path, work, found)
        if len(self.values) > before:
            self.done[f"the repair of {name}" if found.unfitted else name] = None

    def take_rework(self, job: ReworkedJob, found: SubjectFit) -> None:
        name, spec, before = job.subject, job.spec, len(self.values)
        for path in job.paths:
            if found.trials:
                self._probability(path, spec, *found.trials)
            if lives := found.laws.get("life"):
                self._write(name, f"{path}.life", lives, spec.life)
            if repairs := found.laws.get("repair"):
                work = Work.model_construct(crew=job.crew)
                kinds = [self.scenario.equipment_of[unit] for unit in job.units]
                self._repair(name, path, spec.repair, work, repairs, kinds)
                self._allow_for_long_stops(path, spec.repair, repairs, found.stops)
            if found.costs.sum() > 0 and (len(found.costs) >= FEWEST or not _is_fitted(spec.cost)):
                self._number(f"{path}.cost", *learn_mean(found.costs, spec.cost))
        if len(self.values) > before:
            self.done[name] = None

    def _allow_for_long_stops(self, path: str, guess: Law, repairs: Laws, stops: int) -> None:
        doubt, repair = self._new_doubt(f"{path}.repair"), self._law_at(f"{path}.repair", guess)
        if doubt and stops and allowances.is_usually_short(repair):
            doubt["ahead"] = {"long_stops": allowances.long_stops(repairs.spells, repair, stops)}

    def _allow_for_other_rates(self, path: str, mode: FailureMode, found: SubjectFit) -> None:
        if not (found.drift and (doubt := self._new_doubt(f"{path}.life"))):
            return
        doubt["ahead"] = {"drift": rounded(found.drift, 2)}
        # A mode's `rework` is its repeat trips; and only a life that begins anew has first hours.
        may_repeat = mode.restores == 1 and not (mode.rework or mode.derates) and "life" in found.laws
        if may_repeat and allowances.is_usually_short(self._law_at(f"{path}.repair", mode.repair)):
            trips = allowances.repeat_trips(found.laws["life"].spells)
            doubt["ahead"] |= {"repeat_trips": trips} if trips else {}

    def _new_doubt(self, path: str) -> dict[str, Any] | None:
        """The one that this fit writes for a distribution."""
        written = self.values.get(path)
        return written.get("doubt") if isinstance(written, dict) else self.values.get(f"{path}.doubt")

    def _law_at(self, path: str, guess: Law) -> Law:
        """The estimate that stands there after this fit."""
        return self.estimates.get(path, guess)

    def _number(self, path: str, estimate: float, ends: list[float]) -> None:
        self.values[path] = {"estimate": estimate, "between": ends} if self.doubt else estimate

    def _probability(self, path: str, work: StartFailure | Rework, failed: int, tries: float) -> None:
        if failed < FEWEST and _is_fitted(work.probability):
            return
        estimate, ends = learn_probability(failed, tries, work.probability)
        if failed < FEWEST and work.probability in (0, 1) and failed == work.probability * tries:
            return
        if self.doubt or estimate != work.probability:
            self._number(f"{path}.probability", estimate, ends)

    def _life(self, name: str, path: str, work: FailureMode, lives: Laws, strays: int) -> None:
        seen = lives.spells.failures
        expected = expected_failures(lives, work.life) if seen < FEWEST else 0.0
        if seen < FEWEST and (work.life_after_repair or not lives.spells.hours):
            return
        if seen < FEWEST and strays > expected / 5:
            self.notes.append(
                f"The life of {name} was kept: the log names {seen} such failures, "
                f"but has {strays:,} of no mode "
                "that the scenario knows. Name them, so that it can be learned from."
            )
            return
        if self._write(name, f"{path}.life", lives, work.life):
            self.notes.append(
                f"The log speaks against the scenario's life of {name}, so it was replaced: "
                "that life would have "
                f"given {'more' if seen < expected else 'fewer'} failures than the log's {seen}."
            )
        if f"{path}.life" in self.values:
            self.oldest.append(f"{name} {oldest_age(lives.spells):,.0f} h")
            if work.life_after_repair:
                self.values[f"{path}.life_after_repair"] = None
                self.notes.append(
                    f"One distribution was fitted to all lives of {name}, "
                    "so its life_after_repair was removed."
                )

    def _delays(self, work: Work, kinds: Iterable[str]) -> str:
        """In words, what the twin adds to this work on any of these kinds of equipment."""
        crews, equipment = self.scenario.crews, self.scenario.equipment
        delays = (delay for kind in kinds for delay in logistics_of(crews, equipment[kind], work).delays)
        return " and ".join(dict.fromkeys(delays))

    def _repair(
        self, name: str, path: str, guess: Law, work: Work, repairs: Laws, kinds: Iterable[str]
    ) -> None:
        if not self.hands_on and (wait := self._delays(work, kinds)):
            if repairs.spells.failures >= FEWEST:
                self.notes.append(
                    f"The repair of {name} was kept: the log's durations include "
                    f"{wait}, which the twin adds itself. Give a work_hours column."
                )
            return
        if self._write(name, f"{path}.repair", repairs, guess):
            self.notes.append(
                f"The log's few repairs of {name} speak against the scenario's time, so it was replaced."
            )
        if not self.hands_on and work.crew and f"{path}.repair" in self.values:
            self.notes.append(
                f"The repair of {name} includes any wait for {work.crew}, which "
                "the twin adds again. A work_hours column avoids that."
            )

    def _write(self, name: str, path: str, laws: Laws, guess: Law) -> bool:
        """Returns whether the records refute the guess."""
        learned = learn(laws, guess, is_life=path.endswith(".life"))
        doubt = {"doubt": learned.doubt} if self.doubt and learned.doubt else {}
        if learned.estimate:
            self.estimates[path] = as_law(learned.estimate)
            self.values[path] = learned.estimate | doubt if doubt else learned.estimate
        elif doubt:
            self.values[f"{path}.doubt"] = learned.doubt
        if isinstance(guess, Fittable) and guess.doubt and not (learned.estimate or doubt):
            self.notes.append(f"{name} keeps the doubt of an earlier fit, so that no record counts twice.")
        elif isinstance(guess, Fittable) and guess.doubt:
            self.notes.append(
                f"The doubt of {name} from an earlier fit was replaced, so that no record counts twice. "
                "Fit all the records together."
            )
        return learned.is_refuted


def _is_fitted(number: float) -> bool:
    """Then it may rest on these very records."""
    return isinstance(number, Doubted) and number.is_fitted
