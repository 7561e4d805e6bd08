"""What became of every row that was set aside, changed or refused."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from twin.errors import InputError, Problem
from twin.files.questions import BadRow, Choice, Question
from twin.findings import Finding, detail

_MOST_PROBLEMS = 20
_ROWS_SHOWN = 5


@dataclass
class Remarks:
    name: str
    skip_bad_rows: bool = False
    sideways: bool = False
    """The file has one record in each column, so it is columns that are named."""
    parts: list[pl.DataFrame] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    """Those of the notes that a setting would settle."""
    problems: list[tuple[int, Problem]] = field(default_factory=list)

    def add(self, rows: pl.Series, what: str) -> None:
        if len(rows := rows.drop_nulls().sort()):
            self.parts.append(pl.DataFrame({"row": rows.cast(pl.Int64), "remark": what}))
            more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
            place = "Column" if self.sideways else "Row"
            if len(rows) > 1:
                place += "s"
            self.notes.append(f"{place} {', '.join(map(str, rows[:5]))}{more}: {what}.")

    def assume(self, sentence: str, setting: str) -> None:
        """Note what was taken for granted. Each front end tells in its own words how to give `setting`."""
        self.notes.append(sentence)
        self.findings.append(detail(sentence, setting))

    def set_aside(self, frame: pl.DataFrame, condition: pl.Expr, why: str) -> pl.DataFrame:
        met = frame.with_columns(met=condition.fill_null(False))["met"]
        self.add(frame["row"].filter(met), f"set aside, {why}")
        return frame.filter(~met) if met.any() else frame

    def refuse(self, frame: pl.DataFrame, condition: pl.Expr, message: pl.Expr, why: str) -> pl.DataFrame:
        """Bad rows stop the reading, unless the user has asked to go on without them."""
        if self.skip_bad_rows:
            return self.set_aside(frame, condition, why)
        if (bad := frame.filter(condition)).is_empty():
            return frame
        for row, words in bad.head(_MOST_PROBLEMS).select("row", message).rows():
            place = (None, f"column {row}") if self.sideways else (row, None)
            self.problems.append((row, Problem(words, self.name, *place)))
        if bad.height > _MOST_PROBLEMS:
            more = f"and {bad.height - _MOST_PROBLEMS:,} more rows: {why}"
            self.problems.append((10**12, Problem(more, self.name)))
        return frame.filter(~condition.fill_null(False))

    def stop_at_problems(self) -> None:
        if self.problems:
            raise bad_rows([problem for _, problem in sorted(self.problems, key=lambda entry: entry[0])])

    def copy(self) -> "Remarks":
        return replace(
            self, parts=list(self.parts), notes=list(self.notes), findings=list(self.findings), problems=[]
        )

    def frame(self) -> pl.DataFrame:
        return pl.concat([pl.DataFrame(schema={"row": pl.Int64, "remark": pl.String}), *self.parts]).sort(
            "row", maintain_order=True
        )


def bad_rows(problems: Sequence[Problem]) -> InputError:
    """The refusal of these rows, with the question whether to go on without them."""
    rows = [str(replace(one, file=f"row {one.line}" if one.line else None, line=None)) for one in problems]
    if len(rows) > _ROWS_SHOWN:
        rows[_ROWS_SHOWN - 1 :] = ["and more"]
    asked = Question(
        "Mend these rows, or go on without them by --skip-bad-rows.",
        text="Some rows cannot be used. Go on without them? If not, mend them in the file.",
        choices=(Choice("set them aside, and list them", {"skip_bad_rows": True}),),
        rows=tuple(rows),
    )
    return InputError(*(BadRow(one.message, one.file, one.line, one.key) for one in problems), asked)


def is_about_rows(note: str) -> bool:
    return bool(re.match(r"(Row|Column)s? \d", note))


def some_of(names: list[str], most: int = 8) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(name if len(name) <= 60 else name[:59] + "…" for name in names[:most]) + more
