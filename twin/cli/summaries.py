"""Results on the terminal."""

from twin.cli.output import say, table
from twin.presentation.tables import summary
from twin.presentation.tables.by_study import listings
from twin.results.result import Result

_DECISIONS = ("compare", "optimise", "sensitivity", "schedule")


def show(result: Result) -> None:
    say(summary.heading(result), "bold")
    if objection := summary.objection(result):
        say(objection, "bold red")
    verdict, leads = result.info.get("verdict", ""), result.command in _DECISIONS
    if reading := summary.reading(result):
        say()
    for line in reading:
        say(line)
    if leads:
        say()
        say(verdict, "bold")
    for listing in listings(result):
        table(listing.title, listing.headings, listing.rows, words=listing.words)
    if "replications" in result.info and result.command != "validate":
        say(f"\n{summary.legend(result)}", "dim")
    if result.scenario and result.scenario.assumptions:
        say()
        say("Assumed, not measured:", "bold")
        for assumption in result.scenario.assumptions:
            say(f"- {assumption}")
    if notes := summary.further_notes(result):
        say()
    for note in notes:
        say(note, "yellow")
    if verdict:
        say()
        # A long answer scrolls, so its first sentence stands at the end too.
        say(verdict.partition(". ")[0].removesuffix(".") + "." if leads else verdict, "bold")
