"""Results on the terminal."""

from twin.cli.output import say, table
from twin.results import digest
from twin.results.listings import listings
from twin.results.result import Result


def show(result: Result) -> None:
    say(digest.heading(result), "bold")
    if objection := digest.objection(result):
        say(objection, "bold red")
    if reading := digest.reading(result):
        say()
    for line in reading:
        say(line)
    for listing in listings(result):
        table(listing.title, listing.headings, listing.rows, words=listing.words)
    if "replications" in result.info and result.command != "validate":
        say("\n± is the 95% interval of the mean.", "dim")
    if result.scenario and result.scenario.assumptions:
        say()
        say("Assumed, not measured:", "bold")
        for assumption in result.scenario.assumptions:
            say(f"- {assumption}")
    if notes := digest.further_notes(result):
        say()
    for note in notes:
        say(note, "yellow")
    if verdict := result.info.get("verdict"):
        say()
        say(verdict, "bold")
