"""Dates that cannot be taken as written: those far from all others, and those that summer time moves."""

import datetime
from dataclasses import dataclass

import polars as pl

from twin.errors import InputError, unknown
from twin.files.questions import Choice, question
from twin.records.reading import time_zones
from twin.records.reading.dates import Dates
from twin.records.reading.remarks import Remarks
from twin.records.reading.time_zones import HOUR

_FAR = datetime.timedelta(days=3650)
_FAR_IN_GAPS = 20
"""In mean gaps between the other dates, so that a sparse log may have its decades."""
_ZERO_DAYS = (
    "1899-12-30", "1899-12-31", "1900-01-01", "1904-01-01", "1969-12-31", "1970-01-01", "1980-01-01",
)  # fmt: skip
_NEVER = r"^(2099|2999|4000|9999)-(12-31|01-01)$"
_HOUR_MATTERS = 100 * HOUR
"""In a shorter export, an hour is over 1% of the time."""
_START, _END = pl.col("start"), pl.col("end")


@dataclass(frozen=True)
class Timing:
    """What the user has said of a file's dates."""

    zone: str | None = None
    far_dates: str | None = None
    is_growing: bool = False
    """A file that is being followed must not stop at a question when the clocks change."""

    @classmethod
    def of(cls, zone: str | None, far_dates: str | None, growing: bool) -> "Timing":
        if far_dates not in (None, "keep", "drop"):
            raise InputError("--far-dates: " + unknown("choice", far_dates, ("keep", "drop")))
        return cls(time_zones.checked(zone) if zone else None, far_dates, growing)

    def notes(self, dates: Dates) -> list[str]:
        if not self.zone:
            return dates.notes
        return [*(note for note in dates.notes if "one clock" not in note), time_zones.clock_note(self.zone)]

    def of_outages(self, frame: pl.DataFrame, dates: Dates, remarks: Remarks) -> pl.DataFrame:
        """The frame has `start`, `end` and their cells."""
        remarks.notes += self.notes(dates)
        frame = self.without_far_dates(frame, "start", remarks)
        second = pl.repeat(False, frame.height, eager=True)
        if not dates.zone and not frame["end"].count():
            # In a status log, the order of the rows decides each state.
            second = time_zones.second_pass(frame["start"], self.zone, frame["unit"])
        is_early = frame.select(_END.is_between(_START - HOUR, _START, closed="none")).to_series()
        if not dates.zone and is_early.any():
            is_early &= time_zones.repeats(frame["start"], self.zone)
            is_early &= time_zones.repeats(frame["end"], self.zone)
        is_early = is_early.fill_null(False) & (not dates.zone)
        remarks.add(frame["row"].filter(is_early), "it ends after the clocks went back, so an hour is added")
        end = time_zones.on_standard_time(frame["end"], self.zone, dates.zone) if self.zone else frame["end"]
        return frame.with_columns(
            start=self.steady(frame["start"], dates.zone, second), end=(end + HOUR).zip_with(is_early, end)
        )

    def of_readings(
        self, times: pl.Series, written_in: datetime.tzinfo | None, remarks: Remarks
    ) -> pl.Series:
        """One tag's times, in the file's order."""
        second = None if written_in else time_zones.second_pass(times, self.zone)
        if second is not None and second.any() and not self.zone:
            again = times.filter(second)[0]
            said = f"The hour from {again:%Y-%m-%d %H}:00 comes twice, as when the clocks go back"
            if (times - times.min() < _HOUR_MATTERS).all() and not self.is_growing:
                choices = [
                    Choice(f"they change as in {zone}", {"time_zone": zone})
                    for zone in time_zones.zones_that_repeat(again)
                ]
                choices.append(Choice("they never change", {"time_zone": "UTC"}))
                shown = times.filter(time_zones.repeats(times, None)).head(5).dt.strftime("%Y-%m-%d %H:%M")
                text = f"{said}. In which time zone are the plant's clocks?"
                raise InputError(question(text, choices, remarks.name, rows=shown))
            remarks.notes.append(f"{said}. It counts once; --time-zone counts both.")
        return self.steady(times, written_in, second)

    def steady(
        self, times: pl.Series, written_in: datetime.tzinfo | None, second: pl.Series | None = None
    ) -> pl.Series:
        """The `second` times are those after the clocks went back."""
        if self.zone:
            times = time_zones.on_standard_time(times, self.zone, written_in)
        if second is None or not second.any():
            return times
        return (times + HOUR).zip_with(second, times) if self.zone else time_zones.in_order(times, second)

    def without_far_dates(self, frame: pl.DataFrame, column: str, remarks: Remarks) -> pl.DataFrame:
        """A system's own stand-in for no date is set aside. Any other may be true, or a slip of the pen."""
        if self.far_dates == "keep" or not (usual := _usual_dates(frame[column])):
            return frame
        first, last = usual
        is_far = ~pl.col(column).is_between(first, last)
        if "end" in frame.columns:
            is_late = last + max(_FAR, last - first) < _END
            is_empty = (is_late | (first > _END)) & _is_stand_in(_END)
            remarks.add(frame.filter(is_empty)["row"], "its end stands for no date, and is read as empty")
            frame = frame.with_columns(pl.when(is_empty).then(None).otherwise(pl.col(name)).alias(name)
                                       for name in ("end", "end_cell"))  # fmt: skip
            is_far |= is_late
        far = frame.filter(is_far, ~_is_stand_in(pl.col(column)))
        if far.height and not (self.far_dates or remarks.skip_bad_rows):
            cells = pl.concat_str(pl.col("^(unit|.*cell)$"), separator=", ", ignore_nulls=True)
            shown = far.head(5).select(pl.format("row {}: {}", "row", cells)).to_series()
            text = (
                f"The dates run from {first:%Y-%m-%d} to {last:%Y-%m-%d}, but for {far.height:,} that "
                f"{'is' if far.height == 1 else 'are'} a decade or more away ({shown[0]}). Is that a mistake?"
            )
            choices = (
                Choice("yes, set such rows aside", {"far_dates": "drop"}),
                Choice("no, the records cover all that time", {"far_dates": "keep"}),
            )
            raise InputError(question(text, choices, remarks.name, rows=shown))
        return remarks.set_aside(frame, is_far, "dated a decade or more from all the others")


def _is_stand_in(time: pl.Expr) -> pl.Expr:
    day = time.dt.date().cast(pl.String)
    return day.is_in(_ZERO_DAYS) | day.str.contains(_NEVER)


def _usual_dates(times: pl.Series) -> tuple[datetime.datetime, datetime.datetime] | None:
    """The first and the last, without the few that lie far from the rest."""
    time = pl.col("time")
    distinct = times.drop_nulls().unique().sort().to_frame("time")
    if distinct.height < 2:
        return None
    runs = distinct.group_by((time.diff() > _FAR).fill_null(False).cum_sum().alias("run")).agg(
        first=time.min(), last=time.max(), dates=pl.len()
    )
    runs = runs.filter(~(_is_stand_in(pl.col("first")) & _is_stand_in(pl.col("last"))))
    if runs.is_empty():
        return None
    _, first, last, dates = runs.sort("dates", "first").row(-1)
    if dates >= 3:
        reach = min(_FAR_IN_GAPS * (last - first) / (dates - 1), 10 * _FAR)
        is_near = (pl.col("first") - last < reach) & (first - pl.col("last") < reach)
        runs = runs.filter(is_near | (pl.col("dates") > dates / 3))
    first, last = runs.select(pl.min("first"), pl.max("last")).row(0)
    return first, last
