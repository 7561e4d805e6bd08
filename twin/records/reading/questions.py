"""Questions about columns that got no role, and about words that may take rows out of the count."""

from collections.abc import Collection, Iterator

import polars as pl

from twin.errors import Problem, quoted
from twin.files.cell_text import BLANK, plain
from twin.files.questions import Choice
from twin.records.reading import words
from twin.records.reading.amount_questions import about_costs, about_derates, could_be_costs
from twin.records.reading.choices import as_type, ask, left_out
from twin.records.reading.columns import Roles
from twin.records.reading.doubts import LIKELY, Doubt, doubts_about, which_rows_count
from twin.records.reading.remarks import some_of
from twin.records.reading.routine_work import looks_routine

_LEADING = ({"unit"}, {"end", "type"})
_MOST_RIVALS = 3


def questions(roles: Roles, kind: str, settled: Collection[str]) -> list[Problem]:
    """Nothing is asked about the `settled` columns, which the user has picked rows by."""
    closed = {*settled, *roles.ignored, *roles.in_doubt.values()}
    columns = [column for column in roles.unused if not column.is_empty and column.heading not in closed]
    doubts = {
        column.heading: sorted(doubts_about(roles, column, kind), key=lambda doubt: -doubt.chance)
        for column in columns
    }
    doubts = {heading: own for heading, own in doubts.items() if any(doubt.text for doubt in own)}
    found = [*roles.questions, *_of_the_status(roles, settled), *_of_the_modes(roles, kind, settled)]
    vague = [c for c in columns if all(doubt.chance <= LIKELY for doubt in doubts.get(c.heading, ()))]
    bills = could_be_costs(roles, vague) if kind == "outages" else []
    likely = _likely({heading: own for heading, own in doubts.items() if roles.all[heading] not in bills})
    # The other columns are judged by these, so their questions wait; the round gathers them all.
    for stage in _LEADING:
        if leading := [heading for heading, doubt in likely.items() if doubt.roles & stage]:
            return found + [_about(roles, heading, doubts, likely[heading]) for heading in leading]
    found += [_about(roles, heading, doubts, doubt) for heading, doubt in likely.items()]
    if bills:
        found.append(about_costs(roles, bills))
    if kind == "outages":
        found += about_derates(roles, columns, settled)
    # A column of no likely use is asked about last: the other answers may leave it nothing to be.
    return found or [_about(roles, heading, doubts, None) for heading in doubts]


def _about(roles: Roles, heading: str, doubts: dict[str, list[Doubt]], likely: Doubt | None) -> Problem:
    own = doubts[heading]
    choices = [doubt.choice for doubt in own if doubt is not likely]
    if likely:
        rivals = [
            doubt.choice
            for other in doubts
            for doubt in doubts[other]
            if other != heading and doubt.roles & likely.roles
        ]
        choices = [likely.choice, *choices, *rivals[:_MOST_RIVALS], left_out(heading)]
    else:
        choices.insert(0, left_out(heading))
    text = (likely and likely.text) or next(doubt.text for doubt in own if doubt.text)
    return ask(roles.table, text, list({choice.label: choice for choice in choices}.values()), heading)


def _likely(doubts: dict[str, list[Doubt]]) -> dict[str, Doubt]:
    """Each role goes to the column that fits it best, so that the likely answers can all be taken."""
    pairs = [(heading, doubt) for heading, own in doubts.items() for doubt in own if doubt.chance >= LIKELY]
    likely: dict[str, Doubt] = {}
    claimed: set[str] = set()
    for heading, doubt in sorted(pairs, key=lambda pair: -pair[1].chance):
        if heading not in likely and claimed.isdisjoint(doubt.roles):
            likely[heading] = doubt
            claimed |= doubt.roles
    return likely


def _of_the_status(roles: Roles, settled: Collection[str]) -> Iterator[Problem]:
    status = roles.taken.get("status")
    if not status or status.heading in settled or "status" in roles.given:
        return
    known = (words.stands, words.is_cancelled, roles.types.named)
    if odd := [word for word in status.words if not any(test(word) for test in known)]:
        dropped = which_rows_count(status, odd)
        choices = [Choice("they took place", {"columns": {"status": status.heading}})]
        choices.insert(0 if dropped.chance >= LIKELY else 1, dropped.choice)
        text = f"Did outages with the status {some_of(list(map(quoted, odd)), 5)} take place?"
        yield ask(roles.table, text, choices, status.heading, roles.rows_with(status, odd))


def _of_the_modes(roles: Roles, kind: str, settled: Collection[str]) -> Iterator[Problem]:
    mode = roles.taken.get("mode")
    if not mode or mode.heading in settled or kind == "repairs":
        return
    if not roles.taken.keys().isdisjoint({"type", "failed", "censored"}):
        return
    doubtful = list(filter(words.is_no_failure, mode.words))
    if kind == "lives" and mode.cells.has_nulls():
        doubtful.append(BLANK)
    meanings = ("planned", "minor", "standby") if kind == "outages" else ("end", "planned", "minor")
    for word in doubtful:
        if plain(word) not in roles.types.own:
            hinted = words.hinted_type(word)
            first = [hinted] if kind == "outages" and hinted in meanings else []
            if kind == "outages" and hinted == "planned" and _is_routine(roles, word):
                first = ["minor"]
            ordered = dict.fromkeys([*first, *meanings, "failure", "ignore"])
            choices = [as_type(quoted(word), [word], meaning) for meaning in ordered]
            text = f"{quoted(word)} may be no failure. What is it?"
            yield ask(roles.table, text, choices, mode.heading, roles.rows_with(mode, [word]))


def _is_routine(roles: Roles, mode: str) -> bool:
    """By the first rows of the file."""
    dates = roles.moments(**{side: roles.taken[side] for side in ("start", "end") if side in roles})
    if words.is_major(mode) or not dates:
        return False
    size = len(dates["start"])
    unit = roles.taken["unit"].cells.head(size) if "unit" in roles else ""
    rows = pl.DataFrame({"end": dates["start"], **dates, "unit": unit})
    return looks_routine(rows.filter(roles.taken["mode"].cells.head(size) == mode))
