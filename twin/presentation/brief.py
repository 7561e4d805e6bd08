"""What a report says in words, whether it becomes a page or a workbook's first sheet."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass

from twin.presentation import answer, scenario_words
from twin.presentation.findings import notes_of
from twin.presentation.layouts.layout import Passage
from twin.presentation.layouts.recommendations import policy_passage
from twin.presentation.wording import duration
from twin.results.result import Result


@dataclass(frozen=True)
class Brief:
    title: str
    date: str
    """The day on which the report is written."""
    objections: list[str]
    """What must be said before all else."""
    recommendation: Passage | None
    verdict_title: str
    key_figures: list[tuple[str, str]]
    verdict: str
    cautions: list[str]
    policies: list[Passage]
    """Those that were studied, but for the one that is recommended."""
    assumptions: list[Passage]


def brief(result: Result) -> Brief:
    layout = answer.layout_of(result)
    today = datetime.date.today()
    chosen = layout.recommendation(result)
    verdict = answer.verdict(result)
    others = _studied(result)
    if chosen:
        verdict = verdict.removeprefix(chosen.passage.title).strip()
        others = [name for name in others if name != chosen.policy]
    notes = notes_of(result)
    return Brief(
        title=f"{layout.title}: {result.scenario.name}" if result.scenario else layout.title,
        date=f"{today.day} {today:%B %Y}",
        objections=notes.before,
        recommendation=chosen.passage if chosen else None,
        verdict_title=chosen.reasons_title if chosen else "Findings",
        key_figures=list(layout.key_figures(result)),
        verdict=_without_paths(result, verdict),
        cautions=[_without_paths(result, note) for note in (*notes.after, *notes.others)],
        policies=[policy_passage(result, name) for name in others],
        assumptions=[passage for passage in _assumptions(result) if passage.lines],
    )


def _studied(result: Result) -> list[str]:
    """The policies that the report describes."""
    if not (result.scenario and result.scenario.equipment and answer.layout_of(result).describes_plant):
        return []
    named = set(result.metrics["policy"])
    return [name for name in result.scenario.policy_names if name in named]


def _without_paths(result: Result, text: str) -> str:
    """Run folders of the first release name what was varied by its path."""
    if result.scenario:
        for path in sorted(result.info.get("varied", ()), key=len, reverse=True):
            if "." in path:
                words = scenario_words.path_in_words(result.scenario, path)
                text = text.replace(f"best {path}", f"best {words.removeprefix('the ')}").replace(path, words)
    return text


def _assumptions(result: Result) -> Iterator[Passage]:
    yield Passage("How the records were read", notes_of(result).reading)
    if not (scenario := result.scenario):
        return
    yield Passage("Stated assumptions", [*scenario.assumptions] or ["No input is marked as assumed."])
    studied = _studied(result)
    doubts = scenario_words.doubts_in_words(scenario, studied)
    lead = (
        "Each range has nine chances in ten of holding the true value. All other inputs are taken as exact."
    )
    if not answer.layout_of(result).draws_doubts:
        lead = "These inputs are in doubt, but this study takes the central value of each."
    if moved := result.info.get("moved_by"):
        below = 1 - 1 / (1 + moved)
        lead = ""
        doubts = [f"Each input was given a range from {below:.0%} below its value to {moved:.0%} above."]
    yield Passage("Inputs that are in doubt", doubts, lead)
    if studied:
        period = f"The period studied is {duration(scenario.horizon)}."
        lead = f"As it is under the policy {studied[0]}." if len(studied) > 1 else ""
        yield Passage("The plant", [period, *scenario_words.plant_in_words(scenario.under(studied[0]))], lead)
