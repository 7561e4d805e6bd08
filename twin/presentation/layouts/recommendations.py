"""What a report recommends, in words."""

from collections.abc import Iterator

from twin.findings import heavy
from twin.presentation.layouts.layout import Passage, Recommendation
from twin.presentation.scenario_words import path_in_words, policy_in_words
from twin.presentation.wording import chance, listing_of, roughly, size_of
from twin.results.result import Result

_WHAT_IT_SAVES = "What it saves, and how surely"


def policy_passage(result: Result, name: str) -> Passage:
    assert result.scenario
    policy = result.scenario.policies.get(name)
    title = f"Policy {name}"
    if name == result.info.get("baseline"):
        title += " (the baseline)"
    return Passage(title, policy_in_words(result.scenario, name), policy.description if policy else "")


def best_policy(result: Result, reasons_title: str = _WHAT_IT_SAVES) -> Recommendation:
    assert result.scenario
    best = result.info["best"]
    advice = f"Keep the policy {best}" if best == result.info.get("baseline") else f"Choose the policy {best}"
    if heavy(result.findings):
        advice = f"The model favours the policy {best}, but that is not sure"
    elif ties := result.info.get("ties"):
        advice += f", though {listing_of(ties)} may be as good"
    policy = policy_passage(result, best)
    lines = policy.lines if result.scenario.equipment else []
    return Recommendation(Passage(f"{advice}.", lines, policy.lead), best, reasons_title)


def policy_under_doubt(result: Result) -> Recommendation | None:
    if "choice_share" not in result.metrics["metric"]:
        return None  # one policy alone was studied
    return best_policy(result, "Findings")


def best_setting(result: Result) -> Recommendation:
    scenario = result.scenario
    assert scenario
    if not (best := result.info.get("best")):
        return Recommendation(Passage("None of the settings that were tried meets the requirements.", []))
    settings = listing_of([f"{path_in_words(scenario, path)} to {value}" for path, value in best.items()])
    advice = f"Set {settings}."
    if heavy(result.findings):
        advice = f"The model favours setting {settings}, but that is not sure."
    lead = "" if result.info.get("confirmed", True) else "A second simulation did not confirm this choice. "
    lines = policy_in_words(scenario, scenario.policy) if scenario.equipment else []
    if lines:
        lead += "The policy is then as follows."
    return Recommendation(Passage(advice, lines, lead), scenario.policy, _WHAT_IT_SAVES)


def saving_and_chance(result: Result) -> Iterator[tuple[str, str]]:
    info = result.info
    if "objective_metric" not in info:
        return  # a run folder of the first release
    best = info["best"]
    baseline = info["baseline"]
    ranking = {row["policy"]: row for row in result.tables.get("long_run", result["ranking"]).to_dicts()}
    other = baseline if baseline != best else next(name for name in ranking if name != best)
    unit = result.figure(info["objective_subject"], info["objective_metric"], best)["unit"]
    row = ranking[other]
    odds = ranking[best].get("chance_best")
    if row["gap"]:
        gap = {"unit": unit, "mean": row["gap"], "low": row["gap_low"], "high": row["gap_high"]}
        label = f"Expected {'saving' if row['gap'] > 0 else 'gain'} against {other}"
        if heavy(result.findings):
            label += ", if the model holds"
        yield label, size_of(gap) if odds is None else f"about {roughly(abs(row['gap']), unit, change=True)}"
    if odds is not None and not heavy(result.findings):
        yield f"Chance that {best} is the best policy", chance(odds)
