"""What a column that got no role could be, by its contents, where that would change the figures."""

from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from twin.errors import quoted
from twin.files.cell_text import BLANK
from twin.files.questions import Choice
from twin.records.reading import headings, words
from twin.records.reading.choices import as_role, without_rows
from twin.records.reading.columns import Roles
from twin.records.reading.contents import VERSIONED, Column
from twin.records.reading.remarks import some_of

LIKELY = 0.5
_FEW_WORDS = 8
_DAYS_LATER = 96
"""Hours. Beside a duration, so late a date is more likely of the paperwork than the end."""
_OUTCOMES = ("type", "failed", "censored", "survivors")


@dataclass(frozen=True)
class Doubt:
    text: str
    """Empty for a choice that is offered, but is by itself no reason to ask."""
    choice: Choice
    chance: float = 0.0
    """A rough rank. Below LIKELY, the column is more likely of no use."""

    @property
    def roles(self) -> set[str]:
        return set(self.choice.options.get("columns", ()))


def doubts_about(roles: Roles, column: Column, kind: str) -> Iterator[Doubt]:
    if kind == "outages":
        yield from _of_moments(roles, column)
        yield from _of_marks(roles, column)
        yield from _of_versions(roles, column)
    else:
        yield from _of_times(roles, column, kind)
    if column.role not in roles.given:
        yield from _of_rows(roles, column)
        yield from _of_labels(roles, column, kind)
    if kind != "repairs" and column.varies and column.words:
        yield from _of_causes(roles, column)
        yield from _of_makes(roles, column)


def _could_be(column: Column, role: str, text: str, chance: float = 0.0) -> Doubt:
    return Doubt(text, as_role(column.heading, role), chance)


def _shown(column: Column) -> str:
    return some_of([quoted(word) for word in column.words], 5) or "many values"


def which_rows_count(status: Column, odd: list[str]) -> Doubt:
    """For a column of statuses, of which the `odd` ones are not known to stand."""
    void = [word for word in odd if words.is_cancelled(word) or words.is_not_done(word)]
    text = f"Holds a status ({_shown(status)}). Which rows count?"
    dropped = void or (odd[1:] if len(odd) == len(status.words) else odd) or odd
    chance = 0.95 if void and len(void) < len(status.words) else 0.3
    return Doubt(text, without_rows(status.heading, dropped), chance)


def _is_status(column: Column) -> bool:
    return column.role == "status" or (len(column.words) <= _FEW_WORDS and column.share(words.stands) > 0.5)


def _of_rows(roles: Roles, column: Column) -> Iterator[Doubt]:
    if _is_status(column) and "status" not in roles.given and column.words and not column.holds_dates:
        odd = [word for word in column.words if not (words.stands(word) or roles.types.named(word))]
        if (odd and column.varies) or any(map(words.is_cancelled, odd)):
            yield which_rows_count(column, odd)
    could_count = column.role == "count" and column.holds_whole_numbers and column.words != ["1"]
    if could_count and column.cells.is_duplicated().any() and (column.values <= 20).any():
        chance = 0.6 if roles.lacks("end", "duration") else 0.2
        yield _could_be(column, "count", "Does it say how many events each row stands for?", chance)


def _of_labels(roles: Roles, column: Column, kind: str) -> Iterator[Doubt]:
    if not column.varies or headings.is_descriptive(column.heading) or column.role in ("event_id", "version"):
        return
    unit = roles.taken.get("unit")
    numbered = column.holds_whole_numbers and column.repeats
    labels = (column.holds_labels or numbered) and not column.holds_flags
    stands = column.share(words.stands) > 0.5
    of_parts = column.names_parts
    if roles.lacks("unit") and kind in ("outages", "events") and labels:
        chance = 0.5 if column.repeats else 0.3
        if (
            stands
            or of_parts
            or column.role in ("make", "mode")
            or column.cells.null_count() > len(column.cells) / 10
        ):
            chance = 0.1
        elif column.holds_tags and column.repeats and not numbered:
            is_coarse = any(_is_finer(other, column) for other in roles.unused)
            chance = 0.6 if is_coarse else 0.8 + 0.01 * min(len(column.words), 5)
        yield _could_be(column, "unit", "Does it name the machines? No other column does.", chance)
    elif (
        unit
        and unit.role != "unit"
        and "unit" not in roles.given
        and not column.role
        and _is_finer(column, unit)
    ):
        text = f"Does it name the machines, and {quoted(unit.heading)} only their kind or place?"
        yield _could_be(column, "unit", text, 0.1 if of_parts else 0.8)
    if roles.lacks(*_OUTCOMES) and kind != "repairs":
        few = 0 < len(column.words) <= _FEW_WORDS and column.holds_labels
        by_row = few and column.cells.is_duplicated().any() and not (unit and unit.decides(column))
        named = any(map(roles.types.named, column.words[:50]))
        if column.role == "type" or by_row or named:
            hinted = column.share(words.hinted_type) > 0.5
            chance = 0.9 if named or hinted else 0.6 if len(column.words) <= 3 else 0.4
            if not (named or hinted) and (column.role in ("make", "mode") or column.cells.has_nulls()):
                chance = 0.4
            if "mode" in roles and _tells_which_rows_have(column, roles.taken["mode"]):
                chance = 0.8
            if stands or (of_parts and not hinted):
                chance = 0.1
            yield _could_be(
                column, "type", f"Does it tell failures from other rows ({_shown(column)})?", chance
            )
    if labels and (roles.lacks("mode") or (column.role == "mode" and "mode" not in roles.given)):
        yield _could_be(column, "mode", "")
    if labels and (mode := roles.taken.get("mode")) and roles.lacks(*_OUTCOMES) and "mode" not in roles.given:
        label = f"{quoted(column.heading)} is the cause, and {quoted(mode.heading)} the type"
        choice = Choice(label, {"columns": {"mode": column.heading, "type": mode.heading}})
        yield Doubt("", choice, 0.8 if _tells_which_rows_have(mode, column) else 0.0)


def _tells_which_rows_have(types: Column, causes: Column) -> bool:
    """Only failures have a cause."""
    filled = Column(causes.heading, causes.cells.is_null().cast(pl.String))
    return filled.varies and types.repeats and not types.cells.has_nulls() and types.decides(filled)


def _is_finer(tags: Column, other: Column) -> bool:
    """As machines are than their makes."""
    recur = len(other.words) < len(tags.words) <= tags.cells.count() / 3
    return (
        recur and tags.holds_tags and not tags.holds_dates and not tags.holds_numbers and tags.decides(other)
    )


def _of_causes(roles: Roles, column: Column) -> Iterator[Doubt]:
    """Causes recur, and differ between the failures of one unit."""
    heading, unit = column.heading, roles.taken.get("unit")
    if not roles.lacks("mode") or column.holds_flags or _is_status(column) or column.holds_dates:
        return
    failed = roles.failed_rows
    own = Column(heading, column.cells.filter(failed))
    if not own.varies or own.cells.count() < failed.sum() / 2 or own.cells.drop_nulls().is_unique().all():
        return
    is_said = headings.says(heading, "cause") and (own.holds_labels or own.holds_whole_numbers)
    of_parts = own.holds_labels and own.repeats and own.names_parts and own.share(roles.types.named) < 0.3
    is_other = (
        column.role not in ("", "type", "unit", "equipment")
        or (column.role in ("unit", "equipment") and column.holds_tags)
        or headings.says(heading, "descriptive", "place", "other_label")
        or own.share(lambda word: words.is_no_cause(word) or roles.types.named(word)) > 0.5
        or (unit and unit.repeats and unit.decides(column))
    )
    if is_said or of_parts or (own.holds_labels and own.repeats and not is_other):
        of_failures_only = not failed.all() and own.cells.count() == column.cells.count()
        chance = 0.87 if is_said else 0.85 if of_parts else 0.75 if of_failures_only else 0.52
        if not is_said and headings.is_descriptive(heading):
            chance = 0.6
        yield _could_be(column, "mode", f"Does it say what failed ({_shown(own)})?", chance)


def _of_makes(roles: Roles, column: Column) -> Iterator[Doubt]:
    """Each unit has one make, and some units share theirs."""
    unit = roles.taken.get("unit")
    if not unit or not roles.lacks("equipment") or column.role not in ("", "type") or not column.holds_labels:
        return
    is_other = (
        headings.says(column.heading, "descriptive", "place", "other_label")
        or column.share(words.is_no_cause) > 0.5
    )
    is_other = is_other or any(map(words.stands, column.words)) or any(map(roles.types.named, column.words))
    shared = len(column.words) < unit.cells.drop_nulls().n_unique() and unit.cells.count() > 0.9 * len(
        unit.cells
    )
    if shared and unit.repeats and not (is_other or column.holds_flags) and unit.decides(column):
        text = f"Is it the make of each unit ({_shown(column)})? Makes are fitted apart."
        yield _could_be(column, "equipment", text, 0.7)


def _of_moments(roles: Roles, column: Column) -> Iterator[Doubt]:
    start, unit, heading = roles.taken["start"], roles.taken.get("unit"), column.heading
    dates = [roles.taken[side] for side in ("start", "end") if side in roles]
    settled = {"start", "end"} <= roles.given.keys() or headings.side_of(heading) in roles.given
    aside = headings.is_clerical(heading) or (
        headings.is_intended(heading) and any(headings.is_actual(date.heading) for date in dates)
    )
    endless = roles.lacks("end", "end_time", "duration")
    if column.holds_dates and not (aside or settled) and not any(_repeats(column, date) for date in dates):
        lag, text = roles.hours_after(start, column), "Holds dates. What are they?"
        of_units = lag < 0 and column.repeats and (unit.decides(column) if unit else not column.varies)
        # Of several later dates, the nearest is likeliest the end.
        timed = any(_could_last(other) and not other.holds_times_of_day for other in roles.unused)
        is_needed = endless and lag >= 0 and not (timed and lag > _DAYS_LATER)
        yield _could_be(column, "end", text, 0.6 + 0.3 / (1 + lag) if is_needed else 0.2)
        yield _could_be(column, "start", text, 0.1)
        yield _could_be(column, "commissioned", text, 0.9 if of_units else 0.0)
    if column.holds_times_of_day and not aside and column.role != "duration":
        order, by_order = roles.table.headings, _side_by_order(roles, column)
        for side in ("start", "end"):
            if side in roles and roles.lacks(f"{side}_time") and not roles.taken[side].has_times_of_day:
                apart = abs(order.index(heading) - order.index(roles.taken[side].heading) - 0.5)
                text = "Holds times of day, which the dates lack. Whose are they?"
                yield _could_be(column, f"{side}_time", text, 0.6 + 0.1 / apart + 0.3 * (side == by_order))
    if endless and column.holds_times_of_day and (begun := roles.taken.get("start_time")):
        is_later = int((_comparable(column) >= _comparable(begun)).sum()) > 0.8 * column.cells.count()
        yield _could_be(
            column, "end_time", "Is it the time at which each outage ended?", 0.6 if is_later else 0.2
        )
    if endless and _could_last(column):
        chance = 0.55 if column.holds_times_of_day else 0.95
        yield _could_be(column, "duration", "Does it say how long each outage lasted?", chance)


def _could_last(column: Column) -> bool:
    in_time = column.holds_numbers and headings.time_unit_in(column.heading) and column.varies
    return bool(in_time) or column.holds_durations


def _comparable(times: Column) -> pl.Series:
    return times.cells.str.replace(r"^\d:", "0$0")


def _side_by_order(roles: Roles, times: Column) -> str | None:
    """Of two columns of times, the start's is the earlier in outages that end on their first day."""
    others = [other for other in roles.unused if other is not times and other.holds_times_of_day]
    if len(others) != 1 or "end" not in roles:
        return None
    same_day = roles.taken["start"].cells == roles.taken["end"].cells
    own, theirs = (_comparable(c).filter(same_day) for c in (times, others[0]))
    earlier, later = (own < theirs).sum(), (own > theirs).sum()
    return "start" if earlier > later else "end" if later > earlier else None


def _of_marks(roles: Roles, column: Column) -> Iterator[Doubt]:
    heading, typed = column.heading, roles.taken.get("type")
    flagged = column.holds_flags and (column.varies or 0 < column.cells.null_count() < len(column.cells))
    is_told = "type" in roles.given or (flagged and typed and _same_split(typed, column))
    if flagged and not is_told and (marked := headings.marks(heading)):
        text = "Does it tell failures from other rows?"
        yeses = [word for word in column.words if words.flag(word)]
        noes = [word for word in column.words if word not in yeses]
        if column.cells.has_nulls():
            noes.append(BLANK)
        other = {"failure": "planned", "planned": "failure", "valid": "ignore"}[marked]
        types = dict.fromkeys(yeses, "failure" if marked == "valid" else marked) | dict.fromkeys(noes, other)
        label = (
            f"a yes under {quoted(heading)} marks the {'planned work' if marked == 'planned' else 'failures'}"
        )
        if marked != "valid":
            yield Doubt(
                text, Choice(label, {"columns": {"type": heading}, "types": types}), 0.4 if typed else 0.9
            )
        if yeses:
            only = Choice("only rows with a yes count", {"where": [f"{heading}={yes}" for yes in yeses]})
            yield Doubt(text, only, 0.9 if marked == "valid" else 0.1)
    if roles.lacks("end", "end_time", "duration") and _alternates(column, roles.taken.get("unit")):
        for chance, (on, off) in ((0.95, column.words), (0.1, column.words[::-1])):
            options = {"columns": {"type": heading}, "types": {on: "failure", off: "running"}}
            choice = Choice(f"{quoted(on)} begins an outage, and {quoted(off)} ends it", options)
            yield Doubt("Does it mark where each outage begins and ends?", choice, chance)


def _of_versions(roles: Roles, column: Column) -> Iterator[Doubt]:
    if not roles.lacks("latest", "version"):
        return
    label = "keep the last version of each"
    if column.role == "event_id" and _has_versions(column, roles.taken["start"]):
        choice = Choice(label, {"columns": {"version": column.heading}})
        yield Doubt("Does it end in the number of a version?", choice, 0.9)
    # Beside an id that never recurs, each row is the only version of its event.
    if column.role == "version" and column.varies and all(c.role != "event_id" for c in roles.unused):
        ids = [c for c in roles.unused if c is not column and c.cells.is_duplicated().any()]
        for other in sorted(ids, key=lambda c: -c.cells.n_unique())[:3] or [roles.taken["start"]]:
            once_each = not pl.DataFrame({"id": other.cells, "n": column.cells}).is_duplicated().any()
            options = {"columns": {"version": column.heading, "event_id": other.heading}}
            choice = Choice(f"{label} {quoted(other.heading)}", options)
            yield Doubt("Does it number the versions of a message?", choice, 0.7 if once_each else 0.2)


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


def _ends_once_each(roles: Roles, column: Column, times: Column) -> bool:
    if not column.varies or column.cells.is_unique().all():
        return False
    frame = pl.DataFrame({"unit": column.cells, "time": times.rough_numbers, "ends": ~roles.failed_rows})
    time, ends = pl.col("time"), pl.col("ends")
    each = frame.group_by("unit").agg(fits=(ends.sum() == 1) & (time.filter(ends).max() == time.max()))
    return bool(each["fits"].all())


def _of_times(roles: Roles, column: Column, kind: str) -> Iterator[Doubt]:
    times, heading, untold = roles.taken.get("hours"), column.heading, roles.lacks(*_OUTCOMES)
    survive = any(map(words.is_no_failure, column.words))
    may_tell = untold and kind == "lives" and (survive or not headings.is_descriptive(heading))
    if may_tell and column.words and 0 < column.cells.null_count() < len(column.cells):
        text = "Is filled in some rows only. Does it mark which lives ended in a failure?"
        for filled, empty, likely in (("end", "failure", survive), ("failure", "end", not survive)):
            types = dict.fromkeys(column.words, filled) | {BLANK: empty}
            label = f"the {'filled' if filled == 'failure' else 'empty'} cells mark the failures"
            choice = Choice(label, {"columns": {"type": heading}, "types": types})
            yield Doubt(text, choice, 0.7 if likely and not column.holds_numbers else 0.2)
    if kind == "lives" and times and roles.lacks("unit") and _ends_once_each(roles, column, times):
        options = {"columns": {"unit": heading}, "kind": "events"}
        choice = Choice(f"{quoted(heading)} names the machine, and the times are on its clock", options)
        yield Doubt(
            "Does it name the machines? Each of its values has one end, after its failures.", choice, 0.9
        )
    if not column.varies or column.counts_rows or column.role in ("event_id", "unit", "cost"):
        return
    if untold and (column.holds_flags or (column.holds_whole_numbers and len(column.words) == 2)):
        text = "Does it tell finished times from unfinished ones?"
        yield _could_be(column, "failed", text, 0.7)
        yield _could_be(column, "censored", text, 0.3)
    if not column.holds_numbers or (column.holds_flags and "0" in column.words):
        return
    values = column.values
    if times and kind != "repairs" and roles.lacks("entry_age"):
        own, theirs = (c.cells.cast(pl.Float64, strict=False) for c in (column, times))
        if (own <= theirs).all() and float(own.sum()) > 0.05 * float(theirs.sum()):
            yield _could_be(column, "entry_age", "Is it the age at which each unit was first seen?", 0.55)
    if column.holds_whole_numbers and roles.lacks("count") and (values <= 1000).sum() >= len(values) / 2:
        chance = 0.6 if (values == 1).any() and not (times and times.repeats) else 0.3
        yield _could_be(column, "count", "Does it say how many times each row stands for?", chance)
