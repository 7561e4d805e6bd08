"""Results on the terminal."""

from twin.cli.output import say, table
from twin.presentation.findings import is_decision, notes_of
from twin.presentation.flags import flag
from twin.presentation.tables import summary
from twin.presentation.tables.by_study import text_tables
from twin.results.result import Result


def show(result: Result) -> None:
    say(summary.heading(result), "bold")
    notes = notes_of(result, flag)
    for note in notes.before:
        say(note, "bold red")
    verdict, leads = result.info.get("verdict", ""), is_decision(result)
    if reading := summary.reading(result):
        say()
    for line in reading:
        say(line)
    if leads:
        say()
        say(verdict, "bold")
    for note in notes.after:
        say(note, "bold red")
    for text_table in text_tables(result):
        table(text_table.title, text_table.headings, text_table.rows, words=text_table.words)
    if "replications" in result.info and result.command != "validate":
        say(f"\n{summary.legend(result)}", "dim")
    if result.scenario and result.scenario.assumptions:
        say()
        say("Assumed, not measured:", "bold")
        for assumption in result.scenario.assumptions:
            say(f"- {assumption}")
    if notes.others:
        say()
    for note in notes.others:
        say(note, "yellow")
    if verdict:
        say()
        # A long answer scrolls, so its first sentence stands at the end too.
        first = result.info.get("advice") or verdict.partition(". ")[0].removesuffix(".") + "."
        say(first if leads else verdict, "bold")
