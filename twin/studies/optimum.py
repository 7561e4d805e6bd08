"""What a search found: the winner confirmed, the curve, and the verdict."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby
from math import nan
from typing import Any

import polars as pl

from twin.doubt.unseen import weighed_unseen_ages
from twin.findings import heavy
from twin.presentation.input_names import input_in_words
from twin.presentation.verdicts import AS_EXACT, no_change_on_this_alone, played_on, reservation
from twin.presentation.wording import chance, counted, in_words, listing_of, size_of, with_doubt, with_margin
from twin.results.frames import METRICS
from twin.results.result import Result
from twin.sampling import objectives
from twin.sampling.decision import Decision
from twin.sampling.options import Options
from twin.sampling.racing import Candidate, Race
from twin.sampling.ranking import Ranking
from twin.sampling.sample import Sample
from twin.sampling.search_space import Axis, Range, Setting
from twin.scenario.loading.document import locate
from twin.scenario.model import Scenario

_BEST, _AS_WRITTEN, _RUNNER_UP = "best", "as written", "runner-up"


class Optimum:
    def __init__(self, race: Race, finalists: list[Candidate], plant: Scenario, most: int) -> None:
        self.race, self.goal, self.plant, self.most = race, race.goal, plant, most
        self.winner, self.finalists = finalists[0], finalists
        self.feasible = race.standing(self.winner) < 2
        judged = self.winner.judged.plant
        self.findings = (*plant.carried_findings, *weighed_unseen_ages([judged], judged))
        self.doubts = {c: race.doubt_in_gap(c, self.winner) for c in race.candidates.values()}
        self.as_good = [c for c in race.candidates.values() if self.feasible and self._is_as_good(c)]
        if self.feasible and len(race.axes) == 1 and isinstance(race.axes[0], Range):
            # What lies beyond a worse setting is worse too, though luck may hide that.
            runs = groupby(sorted(race.candidates.values(), key=lambda c: c.point), self.as_good.__contains__)
            self.as_good = next(run for run in (list(run) for _, run in runs) if self.winner in run)

    def _is_as_good(self, candidate: Candidate) -> bool:
        """Unless both the noise and the doubt leave it behind."""
        race, doubt = self.race, self.doubts[candidate]
        may_be_better = bool(doubt and min(self.goal.sign * end for end in doubt) < 0)
        return race.standing(candidate) < 2 and (
            may_be_better or not race.is_behind(candidate, self.winner, 0.05)
        )

    def result(self, options: Options) -> Result:
        race, winner, policy = self.race, self.winner, self.plant.policy
        plants = {_BEST: winner.plant, _AS_WRITTEN: self.plant}
        if rivals := [other for other in self.finalists[1:] if race.standing(other) < 2]:
            plants[_RUNNER_UP] = rivals[0].plant
        report = options.progress and (lambda done, _: self._progress(done * len(plants), len(plants)))
        fresh = replace(options, replications=self.most, engine=self.race.workers.engine, progress=report)
        sample = Sample(plants, fresh, keep=0, first=self.most)
        standings = Ranking(sample, self.goal)
        metrics = sample.fill().metrics().filter(policy=_BEST).with_columns(policy=pl.lit(policy))
        figures = {(row["subject"], row["metric"]): row for row in metrics.to_dicts()}

        decision = Decision.of(sample, standings)
        if race.played_on:
            quietly = replace(fresh, progress=None)
            decision = Decision.in_the_long_run(plants, self.goal, quietly, race.played_on, self.most)
        doubts = self._objections(decision.standings, figures) if self.feasible else []
        notes = [*self._bound_warnings(), *doubts, *objectives.unpriced_loss(self.goal, plants.values())]
        notes += self._passed_over()
        info = sample.info() | {
            "replications": race.done + len(plants) * self.most,
            "events": race.events + sample.events,
            "finalist_replications": self.most,
            "objective": self.goal.name,
            "objective_subject": self.goal.subject,
            "objective_metric": self.goal.metric,
            "objective_unit": figures[self.goal.key]["unit"],
            "varied": [axis.path for axis in race.axes],
            "require": [need.text for need in race.requirements],
            "best": self._labels(winner) if self.feasible else None,
            "confirmed": self.feasible and not doubts,
            "sure": self.feasible and not (doubts or heavy(self.findings)),
            "on_bound": self._on_bound(),
            "verdict": " ".join([*reservation(self.findings), self._verdict(decision, figures)]),
            "judged_over": race.played_on,
        }
        metrics = pl.concat([self._optima(policy), metrics if self.feasible else metrics.clear()])
        shown = winner.plant if self.feasible else self.plant
        return Result(
            "optimise",
            shown,
            metrics,
            {"curve": self._curve()},
            info,
            tuple(notes),
            fresh.record(),
            self.findings,
        )

    def _progress(self, done: int, plants: int) -> None:
        if report := self.race.options.progress:
            report(self.race.done + done, self.race.done + plants * self.most)

    def _labels(self, candidate: Candidate) -> dict[str, str]:
        return {axis.path: s.label for axis, s in zip(self.race.axes, candidate.settings, strict=True)}

    def _span(self, place: int) -> list[Setting]:
        """The settings of one path that are as good as the best, in order."""
        return list(
            dict.fromkeys(c.settings[place] for c in sorted(self.as_good, key=lambda c: c.point[place]))
        )

    def _optima(self, policy: str) -> pl.DataFrame:
        rows = []
        for place, axis in enumerate(self.race.axes):
            row: dict[str, Any] = {
                "policy": policy,
                "subject": axis.path,
                "metric": "optimum",
                "unit": axis.unit,
            }
            if span := self._span(place):
                row |= {"mean": self.winner.settings[place].size, "low": span[0].size, "high": span[-1].size}
            rows.append(row)
        return pl.DataFrame(rows, schema=METRICS)

    def _curve(self) -> pl.DataFrame:
        rows = []
        for candidate in sorted(self.race.candidates.values(), key=lambda c: c.point):
            row: dict[str, Any] = {"setting": ", ".join(setting.label for setting in candidate.settings)}
            for axis, setting in zip(self.race.axes, candidate.settings, strict=True):
                row[f"at {axis.path}"] = setting.label if setting.size is None else float(setting.size)
            row |= zip(("mean", "se", "low", "high"), candidate.figure(self.goal.key), strict=True)
            gap, _, low, high = (float(column[0]) for column in candidate.less(self.winner))
            row |= {"gap": gap, "gap_low": low, "gap_high": high}
            row |= zip(("gap_doubt_low", "gap_doubt_high"), self.doubts[candidate] or (nan, nan), strict=True)
            row["replications"] = candidate.count
            row |= {".".join(need.key): candidate.figure(need.key)[0] for need in self.race.requirements}
            row |= {"feasible": self.race.standing(candidate) < 2, "as_good": candidate in self.as_good}
            rows.append(row | {"best": self.feasible and candidate is self.winner})
        return pl.DataFrame(rows).fill_nan(None)

    def _passed_over(self) -> list[str]:
        if not (impossible := self.race.impossible):
            return []
        settings, error = next(iter(impossible.items()))
        return [
            f"Passed over as impossible: {counted(len(impossible), 'setting')}, such as "
            f"{', '.join(setting.label for setting in settings)}: {error.problems[0].message}."
        ]

    def _in_words(self, path: str) -> str:
        return input_in_words(locate(self.plant.document.data, path)[1])

    def _as_good_in_words(self, place: int) -> str:
        labels = [setting.label for setting in self._span(place)]
        words = (
            f"{labels[0]} to {labels[-1]}" if isinstance(self.race.axes[place], Range) else ", ".join(labels)
        )
        return words + ", in the combinations that the table marks" * (len(self.race.axes) > 1)

    def _on_bound(self) -> list[str]:
        pairs = zip(self.race.axes, self.winner.settings, strict=True)
        return [axis.path for axis, setting in pairs if self.feasible and setting in _ends(axis)]

    def _bound_warnings(self) -> list[str]:
        if len(self.as_good) == len(self.race.candidates):
            return ["No setting differs from another beyond noise: what was varied may have no effect here."]
        labels = self._labels(self.winner)
        return [
            f"The best {self._in_words(path).removeprefix('the ')}, {labels[path]}, lies on a bound of the "
            "search: a better one may lie beyond."
            for path in self._on_bound()
        ]

    def _objections(self, standings: Ranking, figures: Mapping[tuple[str, str], dict[str, Any]]) -> list[str]:
        doubts = []
        for need in self.race.requirements:
            row = figures[need.key]
            worst_case = row["high" if need.sign > 0 else "low"]
            if row["mean"] is None or not need.holds(row["mean"]):
                doubts.append(f"On fresh random numbers the winner misses {need.text}: {with_margin(row)}.")
            elif self.race.standing(self.winner) and (worst_case is None or not need.holds(worst_case)):
                doubts.append(f"The winner meets {need.text} only within noise: {with_margin(row)}.")
        if _RUNNER_UP in standings.estimators:
            _, low, high = standings.gap(_RUNNER_UP, _BEST, 0.05)
            if high < 0 if self.goal.sign > 0 else low > 0:
                doubts.append("On fresh random numbers the runner-up did better: use more replications.")
        return doubts

    def _verdict(self, decision: Decision, figures: Mapping[tuple[str, str], dict[str, Any]]) -> str:
        chosen = listing_of(
            [f"{label} for {self._in_words(path)}" for path, label in self._labels(self.winner).items()]
        )
        needs = self.race.requirements
        if not self.feasible:
            reached = ", ".join(f"{need.metric} {with_margin(figures[need.key])}" for need in needs)
            unmet = " and ".join(need.text for need in needs)
            return (
                f"No setting that was tried meets {unmet}. The nearest is "
                f"{chosen}, with {reached} on fresh replications."
            )
        figure, gap = decision.figure(_BEST), decision.gap(_AS_WRITTEN, _BEST)
        within, fresh = " that meets the requirements" * bool(needs), counted(self.most, "fresh replication")
        level = with_doubt(figure) if decision.choice else in_words(figure)
        is_in_doubt = bool(heavy(self.findings))
        sentences = [
            f"The model favours {chosen}." if is_in_doubt else f"Choose {chosen}.",
            f"That gives {self.goal.best}{within}: {level} on {fresh}.",
        ]
        if gap["low"] is not None and gap["high"] is not None and gap["low"] * gap["high"] > 0:
            better = "better" if self.goal.sign * gap["mean"] > 0 else "worse"
            sentences.append(f"That is {better} than the scenario as written by {size_of(gap)}.")
        else:
            sentences.append("It cannot be told apart from the scenario as written.")
        if is_in_doubt and gap["mean"]:
            sentences.append(no_change_on_this_alone("the setting as written"))
        elif decision.choice and gap["mean"]:
            odds = chance(decision.choice.chance_of_beating(_BEST, _AS_WRITTEN))
            sentences.append(f"Given the doubt in the inputs, its chance of beating that scenario is {odds}.")
        for place, axis in enumerate(self.race.axes):
            if len(self._span(place)) > 1:
                sentences.append(
                    f"As good within {'doubt and ' * bool(decision.choice)}noise, "
                    f"for {self._in_words(axis.path)}: "
                    f"{self._as_good_in_words(place)}."
                )
        sentences += [AS_EXACT] * (not self.race.points)
        sentences += [played_on(decision.played_on, self.plant.horizon)] if decision.played_on else []
        return " ".join(sentences)


def _ends(axis: Axis) -> list[Setting]:
    ends = [axis.at(position) for position in axis.positions(2)]
    return [ends[0], ends[-1]] if ends[0].size is not None else []
