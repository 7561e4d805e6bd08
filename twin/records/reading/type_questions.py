"""Words for a row's type that are not known, and what each is likely to mean."""

import polars as pl

from twin.errors import Problem, quoted
from twin.files.cell_text import BLANK
from twin.files.questions import Choice
from twin.files.tables import Table
from twin.records.reading import words
from twin.records.reading.choices import as_kind, as_role, as_type, ask
from twin.records.reading.remarks import some_of
from twin.records.reading.routine_work import looks_routine

_STRAY_SHARE = 0.05
_MOST_WORDS = 12


def about_types(
    table: Table, columns: dict[str, str], frame: pl.DataFrame, allowed: tuple[str, ...]
) -> list[Problem]:
    """Rows of no known type could all be failures, so they are weighed against the failures."""
    heading = next((columns[role] for role in ("failed", "censored", "type") if role in columns), None)
    odd = frame.filter(~pl.col("type").is_in(list(allowed)).fill_null(False))
    if odd.height <= _STRAY_SHARE * int((frame["type"] == "failure").sum()):
        return []
    odd = odd.with_columns(pl.col("word").fill_null(BLANK))
    counts = odd.group_by("word", maintain_order=True).len().sort("len", descending=True, maintain_order=True)
    unknown = counts["word"].to_list()
    shown = some_of(list(map(quoted, unknown)))
    if "end" in odd["type"] and not any(words.flag(word) is False for word in unknown):
        choices = [as_kind("each row is a life", "lives"), as_type("such a row", unknown, "ignore")]
        return [ask(table, f"{shown} ends a life, and no outage.", choices, heading, odd["row"])]
    untyped = [Choice("every row is a failure", {"columns": {"type": ""}})]
    if heading and "mode" not in columns:
        untyped.insert(0, Choice(as_role(heading, "mode").label, {"columns": {"mode": heading, "type": ""}}))
    none_known = odd.height == frame.height and heading == columns.get("type")
    of_parts = sum(map(words.names_a_part, unknown)) > len(unknown) / 2
    pairs = frame.select("unit", "word").unique()
    of_units = pairs["unit"].is_unique().all() and len(unknown) < pairs.height <= frame.height / 2
    of_makes = of_units and len(unknown) > 1 and "equipment" not in columns
    if none_known and heading and of_makes:
        label = as_role(heading, "equipment").label
        untyped.insert(0, Choice(label, {"columns": {"equipment": heading, "type": ""}}))
    if none_known and (of_makes or of_parts or len(unknown) > _MOST_WORDS):
        choices = [*untyped, *(as_type("each", unknown[:200], meaning) for meaning in ("failure", "planned"))]
        return [ask(table, f"Holds no known type, but {shown}. What is it?", choices, heading)]
    groups = [[word] for word in unknown[:_MOST_WORDS]]
    if rest := unknown[_MOST_WORDS:]:
        groups.append(rest)
    asked: list[Problem] = []
    seen = set(frame["type"].drop_nulls().unique()) & set(allowed)
    for group in groups:
        own, name = odd.filter(pl.col("word").is_in(group)), some_of(list(map(quoted, group)), 3)
        likely = _likely(group[0], own, frame, seen, allowed)
        seen.add(likely)
        tasks = own["mode"].drop_nulls().unique()
        could_be_routine = likely == "planned" and "start" in own.columns and "minor" in allowed
        if could_be_routine and not any(map(words.is_major, [*group, *tasks])) and looks_routine(own):
            likely = "minor"
        meanings = dict.fromkeys([likely, *allowed, "ignore"])
        choices = [as_type(name, group, meaning, has_tasks=len(tasks) > 0) for meaning in meanings]
        text = f"What is the unknown type {name}, in {own.height:,} of {frame.height:,} rows?"
        if group == [BLANK]:
            text = f"What are the rows that have no type, {own.height:,} of {frame.height:,}?"
        asked.append(ask(table, text, choices + (untyped if none_known else []), heading, own["row"]))
    return asked


def _likely(
    word: str, own: pl.DataFrame, frame: pl.DataFrame, seen: set[str], allowed: tuple[str, ...]
) -> str:
    """By the word, by its rows, and else as the first of the usual types that the log has not `seen`."""
    if (hinted := words.hinted_type(word)) in allowed:
        return hinted
    causes = frame.filter(pl.col("type") == "failure")["mode"].drop_nulls().unique()
    if word == BLANK or own["mode"].is_in(causes.implode()).sum() > own.height / 2:
        return "end" if word == BLANK and "end" in set(allowed) - seen else "failure"
    if "start" in own.columns:
        gaps = own.sort("start").select(pl.col("start").diff().over("unit").dt.total_hours()).drop_nulls()
        # Failures come by chance, even those of wear; planned work keeps time.
        gap = pl.col("start")
        if gaps.height >= 4 and gaps.select(gap.std() < 0.15 * gap.mean()).item():
            return "planned"
    usual = ("failure", "end" if "end" in allowed else "planned")
    return next((meaning for meaning in usual if meaning not in seen), "failure")
