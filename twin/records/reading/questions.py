"""Columns that got no role, and look as if they would change the figures."""

import re
from collections.abc import Collection, Iterator

import polars as pl

from twin.errors import Problem, quoted
from twin.files.cell_text import plain
from twin.records.reading import headings, words
from twin.records.reading.columns import Roles
from twin.records.reading.contents import VERSIONED, Column
from twin.records.reading.remarks import some_of

_TELLS_THE_TYPE = re.compile(r"\b(\w*planned|forced|breakdown|fail\w*|trip\w*|\w*scheduled|valid|відмова)\b")
_FEW_WORDS = 8


def questions(roles: Roles, kind: str, settled: Collection[str]) -> list[Problem]:
    """Nothing is asked about the `settled` columns, which the user has picked rows by."""
    found = [*roles.questions, *_of_those_in_use(roles, kind, settled)]
    doubts = _of_outages if kind == "outages" else _of_times
    for column in roles.unused:
        if column.is_empty or column.heading in (*settled, *roles.ignored, *roles.in_doubt.values()):
            continue
        if doubt := next(doubts(roles, column, kind), None) or next(_of_any(roles, column, kind), None):
            message = f"{doubt}, or leave it out with --ignore {_shell(column.heading)}"
            found.append(roles.table.problem(message, None, column.heading))
    return found


def _of_those_in_use(roles: Roles, kind: str, settled: Collection[str]) -> Iterator[Problem]:
    status, mode = roles.taken.get("status"), roles.taken.get("mode")
    if status and status.heading not in settled and "status" not in roles.given:
        known = (words.stands, words.is_cancelled, roles.types.named)
        if odd := [quoted(word) for word in status.words if not any(test(word) for test in known)]:
            message = (
                f"did outages with the status {some_of(odd, 5)} take place? If so, say "
                f"{naming(status, 'status')}; if not, {_picking(status)}"
            )
            yield roles.table.problem(message, None, status.heading)
    if (
        mode
        and mode.heading not in settled
        and kind != "repairs"
        and _lacks(roles, "type", "failed", "censored")
    ):
        blank = [words.BLANK] * (kind == "lives" and mode.cells.has_nulls())
        doubtful = [*filter(words.is_no_failure, mode.words), *blank]
        if odd := [word for word in doubtful if plain(word) not in roles.types.own]:
            message = (
                f"{some_of(list(map(quoted, odd)), 5)} may be no failure; say what each is with "
                f"--type WORD=failure|planned|standby|end, or {_picking(mode)}"
            )
            yield roles.table.problem(message, None, mode.heading)


def _shell(text: str) -> str:
    return text if re.fullmatch(r"[\w=.-]+", text) else f'"{text}"'


def naming(column: Column, *choices: str) -> str:
    return " or ".join(f"--column {_shell(f'{role}={column.heading}')}" for role in choices)


def _picking(column: Column) -> str:
    return f"pick rows with --where {_shell(f'{column.heading}=VALUE')}"


def _lacks(roles: Roles, *names: str) -> bool:
    """Neither found nor declined by the user."""
    return not any(name in roles or name in roles.given for name in names)


def _of_any(roles: Roles, column: Column, kind: str) -> Iterator[str]:
    shown = some_of([quoted(word) for word in column.words], 5)
    if column.role in roles.given:
        return
    is_status = column.role == "status" or (
        len(column.words) <= _FEW_WORDS and column.share(words.stands) > 0.5
    )
    if is_status and "status" not in roles.given and column.words and not column.holds_dates:
        odd = [word for word in column.words if not (words.stands(word) or roles.types.named(word))]
        if (odd and column.varies) or any(map(words.is_cancelled, odd)):
            yield f"holds a status ({shown}) that may say which rows count; {_picking(column)}"
    could_count = column.role == "count" and column.holds_whole_numbers and column.words != ["1"]
    if could_count and column.cells.is_duplicated().any() and (column.values <= 20).any():
        yield f"may say how many events each row stands for; say so with {naming(column, 'count')}"
    if not column.varies or headings.is_descriptive(column.heading) or column.role in ("event_id", "version"):
        return
    unit = roles.taken.get("unit")
    numbered = column.holds_whole_numbers and column.cells.n_unique() <= len(column.cells) / 2
    labels = column.holds_labels or numbered
    if _lacks(roles, "unit") and kind in ("outages", "events") and labels and not column.holds_flags:
        yield f"may name the machines, which no other column does; say so with {naming(column, 'unit')}"
    if _lacks(roles, "type", "failed", "censored", "survivors") and kind != "repairs":
        few = 0 < len(column.words) <= _FEW_WORDS and column.holds_labels
        by_row = few and column.cells.is_duplicated().any() and not (unit and unit.decides(column))
        if column.role == "type" or by_row or any(map(roles.types.named, column.words[:50])):
            yield (
                f"may tell failures from other rows ({shown or 'many values'}); say so with "
                f"{naming(column, 'type')} and --type WORD=TYPE, {_picking(column)}"
            )


def _of_outages(roles: Roles, column: Column, kind: str) -> Iterator[str]:
    start, heading = roles.taken.get("start"), column.heading
    dates = [roles.taken[side] for side in ("start", "end") if side in roles]
    settled = {"start", "end"} <= roles.given.keys() or headings.side_of(heading) in roles.given
    aside = headings.is_clerical(heading) or (
        headings.is_intended(heading) and any(headings.is_actual(date.heading) for date in dates)
    )
    if column.holds_dates and not (aside or settled) and not any(_repeats(column, date) for date in dates):
        yield f"holds dates; say what they are with {naming(column, 'start', 'end', 'commissioned')}"
    untimed = [s for s in ("start", "end") if s in roles and _lacks(roles, f"{s}_time")]
    untimed = [side for side in untimed if not roles.taken[side].has_times_of_day]
    if column.holds_times_of_day and untimed and not aside and column.role != "duration":
        choices = naming(column, *(f"{side}_time" for side in untimed))
        yield f"holds times of day, which the dates lack; say whose with {choices}"
    if _lacks(roles, "end", "end_time", "duration") and start:
        in_time = column.holds_numbers and headings.time_unit_in(heading) and column.varies
        if column.holds_durations or in_time:
            yield f"may say how long each outage lasted; say so with {naming(column, 'duration')}"
    flagged = column.holds_flags and (column.varies or 0 < column.cells.null_count() < len(column.cells))
    typed = roles.taken.get("type")
    is_told = "type" in roles.given or (flagged and typed and _same_split(typed, column))
    if flagged and _TELLS_THE_TYPE.search(headings.words_of(heading)) and not is_told:
        yield (
            f"may tell failures from other rows; {_picking(column)}, "
            f"say so with {naming(column, 'type')} and --type WORD=TYPE"
        )
    if _lacks(roles, "end", "end_time", "duration") and _alternates(column, roles.taken.get("unit")):
        on, off = column.words
        yield (
            f"may mark where each outage begins and ends; say so with {naming(column, 'type')} and "
            f"--type {_shell(f'{on}=failure')} --type {_shell(f'{off}=running')}, or the other way round"
        )
    if (
        column.role == "event_id"
        and start
        and _lacks(roles, "latest", "version")
        and _has_versions(column, start)
    ):
        yield f"may end in the number of a version; keep the last of each with {naming(column, 'version')}"
    # Beside an id that never recurs, each row is the only version of its event.
    is_loose = column.role == "version" and not any(other.role == "event_id" for other in roles.unused)
    if is_loose and column.varies and _lacks(roles, "latest", "version"):
        yield (
            f"shows several versions of a message; keep the last of each with {naming(column, 'version')} "
            "and --column event_id=HEADING"
        )


def _alternates(column: Column, unit: Column | None) -> bool:
    """As an alarm comes and goes."""
    if len(column.words) != 2 or len(column.cells) < 8:
        return False
    frame = pl.DataFrame({"word": column.cells, "unit": unit.cells if unit else ""})
    return bool(frame.select((pl.col("word") != pl.col("word").shift()).over("unit").mean() > 0.9).item())


def _has_versions(ids: Column, start: Column) -> bool:
    """Rows whose ids differ only at the end begin at the same time."""
    frame = pl.DataFrame({"event": ids.cells.str.extract(VERSIONED, 1), "start": start.cells}).drop_nulls()
    repeated = frame.filter(pl.col("event").is_duplicated())
    return repeated.height > 0 and repeated.is_duplicated().sum() > repeated.height / 2


def _repeats(column: Column, date: Column) -> bool:
    """Such as the day beside a full timestamp."""
    day = pl.lit(column.cells.str.replace(" 00:00:00$", ""))
    return bool(pl.select(pl.lit(date.cells).str.starts_with(day).all()).item())


def _same_split(types: Column, flags: Column) -> bool:
    return types.decides(Column(flags.heading, flags.cells.fill_null("no")))


def _of_times(roles: Roles, column: Column, kind: str) -> Iterator[str]:
    times = roles.taken.get("hours")
    untold = _lacks(roles, "type", "failed", "censored", "survivors") and kind == "lives"
    may_tell = not headings.is_descriptive(column.heading) or any(map(words.is_no_failure, column.words))
    if untold and may_tell and 0 < column.cells.null_count() < len(column.cells):
        yield (
            "is filled in some rows only, and may mark which lives ended; "
            f"say so with {naming(column, 'type')} "
            f'and --type WORD=failure|end, with "{words.BLANK}" for an empty cell'
        )
    if not column.varies or column.counts_rows or column.role in ("event_id", "unit", "cost"):
        return
    is_coded = column.holds_flags or (column.holds_whole_numbers and len(column.words) == 2)
    if is_coded and _lacks(roles, "type", "failed", "censored", "survivors"):
        yield (
            "may tell finished times from unfinished ones; "
            f"say which with {naming(column, 'failed', 'censored')}, and "
            "if it is no yes or no, with --type WORD=failure|end"
        )
    if not column.holds_numbers or (column.holds_flags and "0" in column.words):
        return
    values = column.values
    if times and kind != "repairs" and _lacks(roles, "entry_age"):
        own, theirs = (c.cells.cast(pl.Float64, strict=False) for c in (column, times))
        if (own <= theirs).all() and float(own.sum()) > 0.05 * float(theirs.sum()):
            yield (
                f"may be the age at which each unit was first seen; say so with {naming(column, 'entry_age')}"
            )
    if column.holds_whole_numbers and _lacks(roles, "count") and (values <= 1000).sum() >= len(values) / 2:
        yield f"may say how many times each row stands for; say so with {naming(column, 'count')}"
