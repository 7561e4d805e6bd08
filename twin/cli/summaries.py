"""Results on the terminal."""

from twin.cli.output import say, table
from twin.presentation import answer
from twin.presentation.findings import NameOf, notes_of
from twin.presentation.flags import flag
from twin.results.result import Result


def show(result: Result, name_of: NameOf = flag) -> None:
    layout = answer.layout_of(result)
    say(answer.heading(result), "bold")
    notes = notes_of(result, name_of)
    for note in notes.before:
        say(note, "bold red")
    verdict = result.info.get("verdict", "")
    if notes.reading:
        say()
    for line in notes.reading:
        say(line)
    if layout.is_decision:
        say()
        say(verdict, "bold")
    for note in notes.after:
        say(note, "bold red")
    for text_table in answer.text_tables(result):
        table(text_table.title, text_table.headings, text_table.rows, words=text_table.words)
    if "replications" in result.info and not layout.is_check:
        say(f"\n{answer.legend(result)}", "dim")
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
        say(layout.action(result) if layout.is_decision else verdict, "bold")
