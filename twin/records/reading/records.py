"""A plant's records, once they are read."""

import datetime
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from twin.errors import InputError
from twin.records.reading.account import ReadingReport
from twin.records.reading.historian import (
    Signals,
)
from twin.records.reading.observation import SPANS
from twin.records.reading.remarks import Remarks
from twin.records.reading.time_zones import on_standard_time
from twin.scenario.values.fields import read_moment

Date = str | datetime.date | None


@dataclass(frozen=True, repr=False)
class Records:
    """An outage log, a historian's export, or a table of times. Get one from `twin.read_log`."""

    name: str
    kind: str
    rows: pl.DataFrame
    columns: dict[str, str]
    """The heading taken for each role."""
    remarks: Remarks
    reading: ReadingReport = field(default_factory=lambda: ReadingReport("log", "outages", {}, [], [], {}))
    """How the file was read; print it."""
    units: pl.DataFrame = field(default_factory=pl.DataFrame)
    """Each `unit` with its `equipment`, also those whose rows were all left out."""
    signals: Signals | None = None
    commissioned: dict[str | None, datetime.datetime] = field(default_factory=dict)
    """By unit or equipment; under None, for all the rest."""
    answers: dict[str, Any] = field(default_factory=dict)
    """What a plant keeps under its key `log`, to read this file again."""
    unobserved: pl.DataFrame = field(default_factory=SPANS.to_frame)
    """`unit`, `start` and `end` of the times for which the log was not kept."""
    signs: pl.DataFrame = field(default_factory=pl.DataFrame)
    """`unit` and `start` of rows that were left out."""
    time_zone: str | None = None
    """With one, all times are on its standard time."""
    is_on_trial: bool = False
    """Read with answers that nobody has agreed to, only to find a study's own questions."""

    def __repr__(self) -> str:
        return str(self.reading)

    @property
    def is_dated(self) -> bool:
        return self.kind in ("outages", "historian")

    def moment(self, option: str, date: Date) -> datetime.datetime | None:
        """Text is by the plant's wall clock. A datetime is on the records' own, as results give it."""
        found = moment(option, date)
        if found and self.time_zone and isinstance(date, str):
            found = on_standard_time(pl.Series([found]), self.time_zone).item()
        return found


def moment(option: str, date: Date) -> datetime.datetime | None:
    try:
        return None if date is None else read_moment(date)
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None
