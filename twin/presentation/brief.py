"""What a report says in words, whether it becomes a page or a workbook's first sheet."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass

from twin.findings import heavy
from twin.presentation import scenario_words
from twin.presentation.findings import notes_of
from twin.presentation.tables import summary
from twin.presentation.wording import chance, duration, listing_of, roughly, size_of
from twin.results.result import Result

_SUBJECTS = {
    "run": "Expected performance",
    "analyse": "Expected performance, by formula",
    "validate": "Check of the simulation against formulas",
    "schemes": "Choice of a redundancy scheme",
    "compare": "Choice of a maintenance policy",
    "optimise": "Search for the best setting",
    "schedule": "Outage plan",
    "sensitivity": "Sensitivity to the inputs",
    "outlook": "Outlook after an action",
    "couplings": "Dependence of power on gas",
    "supply": "Power supply plan",
    "fleet": "Fleet overhaul plan",
    "fit": "Distributions fitted to the records",
    "forecast": "Forecast",
    "backtest": "Forecast against what happened",
}
_CHOOSES = ("compare", "optimise", "sensitivity")


@dataclass(frozen=True)
class Passage:
    title: str
    lines: list[str]
    lead: str = ""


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
    scenario, today = result.scenario, datetime.date.today()
    subject = _SUBJECTS.get(result.command, "Results")
    chosen, recommendation = _recommendation(result)
    verdict = result.info.get("verdict") or summary.in_brief(result)
    if recommendation:
        verdict = verdict.removeprefix(recommendation.title).strip()
    is_choice = result.command in ("compare", "optimise") and chosen is not None
    notes = notes_of(result)
    return Brief(
        f"{subject}: {scenario.name}" if scenario else subject,
        f"{today.day} {today:%B %Y}",
        notes.before,
        recommendation,
        "What it saves, and how surely" if is_choice else "Findings",
        list(_key_figures(result)),
        _without_paths(result, verdict),
        [_without_paths(result, note) for note in (*notes.after, *notes.others)],
        [_policy(result, name) for name in _studied(result) if name != chosen],
        [passage for passage in _assumptions(result) if passage.lines],
    )


def _studied(result: Result) -> list[str]:
    if not (result.scenario and result.scenario.equipment) or result.command in (
        "fit",
        "schedule",
        "schemes",
        "supply",
    ):
        return []
    named = set(result.metrics["policy"])
    return [name for name in result.scenario.policy_names if name in named]


def _policy(result: Result, name: str) -> Passage:
    assert result.scenario
    policy = result.scenario.policies.get(name)
    title = f"Policy {name}" + " (the baseline)" * (name == result.info.get("baseline"))
    lines = scenario_words.policy_in_words(result.scenario, name)
    return Passage(title, lines, policy.description if policy else "")


def _recommendation(result: Result) -> tuple[str | None, Passage | None]:
    """With the name of the policy that it describes."""
    info, scenario = result.info, result.scenario
    if not scenario or result.command not in _CHOOSES:
        return None, None
    best = info.get("best")
    if not best:
        return None, Passage("None of the settings that were tried meets the requirements.", [])
    if result.command == "optimise":
        settings = [f"{scenario_words.path_in_words(scenario, path)} to {to}" for path, to in best.items()]
        lead = "" if info.get("confirmed", True) else "A second simulation did not confirm this choice. "
        lines = scenario_words.policy_in_words(scenario, scenario.policy) if scenario.equipment else []
        advice = f"Set {listing_of(settings)}."
        if heavy(result.findings):
            advice = f"The model favours setting {listing_of(settings)}, but that is not sure."
        return scenario.policy, Passage(advice, lines, lead + "The policy is then as follows." * bool(lines))
    if result.command == "sensitivity" and "choice_share" not in result.metrics["metric"]:
        return None, None  # one policy alone was studied
    advice = f"Keep the policy {best}" if best == info.get("baseline") else f"Choose the policy {best}"
    if heavy(result.findings):
        advice = f"The model favours the policy {best}, but that is not sure"
    elif ties := info.get("ties"):
        advice += f", though {listing_of(ties)} may be as good"
    policy = _policy(result, best)
    return best, Passage(
        info.get("advice", f"{advice}."), policy.lines if scenario.equipment else [], policy.lead
    )


def _key_figures(result: Result) -> Iterator[tuple[str, str]]:
    info = result.info
    if result.command != "compare" or "objective_metric" not in info or "advice" in info:
        return
    best, baseline = info["best"], info["baseline"]
    ranking = {row["policy"]: row for row in result.tables.get("long_run", result["ranking"]).to_dicts()}
    other = baseline if baseline != best else next(name for name in ranking if name != best)
    unit = result.figure(info["objective_subject"], info["objective_metric"], best)["unit"]
    row, odds = ranking[other], ranking[best].get("chance_best")
    if row["gap"]:
        gap = {"unit": unit, "mean": row["gap"], "low": row["gap_low"], "high": row["gap_high"]}
        label = f"Expected {'saving' if row['gap'] > 0 else 'gain'} against {other}"
        if heavy(result.findings):
            label += ", if the model holds"
        yield label, size_of(gap) if odds is None else f"about {roughly(abs(row['gap']), unit, change=True)}"
    if odds is not None and not heavy(result.findings):
        yield f"Chance that {best} is the best policy", chance(odds)


def _without_paths(result: Result, text: str) -> str:
    """Run folders of the first release name what was varied by its path."""
    if result.scenario:
        for path in sorted(result.info.get("varied", ()), key=len, reverse=True):
            if "." in path:
                words = scenario_words.path_in_words(result.scenario, path)
                text = text.replace(f"best {path}", f"best {words.removeprefix('the ')}").replace(path, words)
    return text


def _assumptions(result: Result) -> Iterator[Passage]:
    yield Passage("How the records were read", summary.reading(result))
    if not (scenario := result.scenario):
        return
    yield Passage("Stated assumptions", [*scenario.assumptions] or ["No input is marked as assumed."])
    studied = _studied(result)
    doubts = scenario_words.doubts_in_words(scenario, studied)
    lead = (
        "Each range has nine chances in ten of holding the true value. All other inputs are taken as exact."
    )
    if result.command in ("analyse", "validate"):
        lead = "These inputs are in doubt, but this study takes the central value of each."
    if moved := result.info.get("moved_by"):
        below = 1 - 1 / (1 + moved)
        lead, doubts = (
            "",
            [f"Each input was given a range from {below:.0%} below its value to {moved:.0%} above."],
        )
    yield Passage("Inputs that are in doubt", doubts, lead)
    if studied:
        period = f"The period studied is {duration(scenario.horizon)}."
        lead = f"As it is under the policy {studied[0]}." * (len(studied) > 1)
        yield Passage("The plant", [period, *scenario_words.plant_in_words(scenario.under(studied[0]))], lead)
