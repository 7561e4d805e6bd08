"""What a column holds, judged by a sample of its cells."""

from collections.abc import Callable
from functools import cached_property

import polars as pl

from twin.files.tables import ERROR_CELL
from twin.records.reading import headings, words
from twin.records.reading.dates import are_dates
from twin.records.reading.durations import WRITTEN_DURATION
from twin.records.reading.vocabulary import any_of

NO_DATE = r"(?i)^([-–—]|n/?a|null|none|nat|ongoing|open|триває|9999-.*|(31\.12\.9999|00\.00\.0000).*)$"
"""What stands for the end of an outage that lasts still."""
VERSIONED = r"^(.+)[_./-]v?(\d{1,3})$"
"""An id such as M3_002."""
YEAR = r"^((?:19|20)\d\d)(?:\.0)?$"
THOUSANDS = r"(?i)[kt] ?(?:[$€£]|(?:eur|usd|gbp|chf)\b)"
"""A cell's own currency, as in 12 k€."""
CURRENCY = rf"{THOUSANDS}|(?:\b(?:R|US|A|C))?[$€£₴₽]|\b(?:{any_of('in_headings', 'currency')})\b\.?"
_SAMPLE = 400
_MOST_WORDS = 200
_TIME_OF_DAY = r"(?i)^([01]?\d|2[0-4]):[0-5]\d(:[0-5]\d([.,]\d+)?)?( ?[ap]\.?m\.?)?$"
_NUMBER = r"^[$€£₴]?\s?[-+−]?[.,]?\d[\d\s.,'’]*([eE][-+]?\d+)?\s?[-+%$€£₴]?$"


def _roughly(cells: pl.Series) -> pl.Series:
    digits = cells.str.replace_all(r"[\s'’%]", "").str.replace_all(r"[.,](\d{3})([.,])", "$1$2")
    return (
        digits.str.replace(r"^([1-9]\d{0,2}),(\d{3})$", "$1$2")
        .str.replace(",", ".")
        .cast(pl.Float64, strict=False)
    )


class Column:
    def __init__(self, heading: str, cells: pl.Series) -> None:
        self.heading, self.cells = heading, cells
        self.role, self.rank = headings.role_of(heading) or ("", headings.BY_PATTERN + 1)
        filled = cells.drop_nulls()
        spread = filled.gather_every(len(filled) // _SAMPLE + 1)
        self.sample = spread.filter(~(spread.str.contains(ERROR_CELL) | spread.str.contains(NO_DATE)))
        if len(self.sample) > 1 and headings.is_plain_moment(self.sample[0]):
            self.sample = self.sample[1:]  # a second row of headings: "date", "time"

    def _mostly(self, pattern: str, share: float = 0.6) -> bool:
        return len(self.sample) > 0 and self.sample.str.contains(pattern).sum() >= share * len(self.sample)

    def share(self, test: Callable[[str], object]) -> float:
        counts = self.sample.value_counts(name="\0count").rows()
        return float(sum(count for word, count in counts if test(word)) / max(len(self.sample), 1))

    @property
    def is_empty(self) -> bool:
        return self.sample.is_empty()

    @cached_property
    def words(self) -> list[str]:
        """Its distinct cells, rare ones too; none if they are too many to be a vocabulary."""
        if self.sample.n_unique() > _MOST_WORDS:
            return []
        found = self.cells.drop_nulls().unique(maintain_order=True)
        return found.filter(~found.str.contains(ERROR_CELL)).to_list() if len(found) <= _MOST_WORDS else []

    @property
    def varies(self) -> bool:
        """In more than letter case."""
        return len(set(map(str.lower, self.words))) != 1 and not self.is_empty

    @cached_property
    def repeats(self) -> bool:
        """Whether a value has two rows or more, on average."""
        return self.cells.drop_nulls().n_unique() <= self.cells.count() / 2

    @cached_property
    def names_parts(self) -> bool:
        return not self.holds_tags and self.share(words.names_a_part) > 0.5

    @property
    def holds_tags(self) -> bool:
        """Such as K-101, GPA 2 or B."""
        return self._mostly(r"^(.*\d\p{L}?|(.*[ _-])?\p{Lu})$", 0.9)

    @cached_property
    def holds_numbers(self) -> bool:
        return self._mostly(_NUMBER) and not self.holds_dates

    @cached_property
    def values(self) -> pl.Series:
        """Rough numbers, good enough to judge the column by."""
        return _roughly(self.sample).drop_nulls()

    @property
    def rough_numbers(self) -> pl.Series:
        """Like `values`, for every row."""
        return _roughly(self.cells)

    @property
    def in_per_cent(self) -> bool:
        return "%" in self.heading or self._mostly("%$")

    @cached_property
    def holds_money(self) -> bool:
        """Numbers with a currency."""
        bare = self.sample.str.replace_all(CURRENCY, "").str.strip_chars()
        return self._mostly(CURRENCY) and bare.str.contains(_NUMBER).sum() >= 0.6 * len(bare)

    @property
    def holds_serial_numbers(self) -> bool:
        """As of work orders: long, close together, and seldom the same."""
        if not self.holds_whole_numbers or self.repeats or len(self.values) < 3:
            return False
        return self.counts_rows or (max(self.values) < 1.2 * min(self.values) and min(self.values) >= 1e5)

    @property
    def holds_whole_numbers(self) -> bool:
        return self._mostly(r"^\d+(\.0)?$", 0.95)

    @property
    def counts_rows(self) -> bool:
        """Such as the index that a data frame is saved with."""
        numbers = self.cells.cast(pl.Int64, strict=False)
        return len(numbers) > 7 and not numbers.null_count() and bool((numbers.sort().diff() == 1).all())

    @cached_property
    def holds_dates(self) -> bool:
        return self._mostly(r"\d") and are_dates(self.sample).sum() >= 0.6 * len(self.sample)

    @property
    def holds_years(self) -> bool:
        return self._mostly(YEAR, 0.9)

    @property
    def could_hold_dates(self) -> bool:
        """Also as serial numbers, or so badly written that its rows should be refused one by one."""
        if self.holds_numbers:
            return bool(are_dates(self.sample, serials=True).sum() >= 0.6 * len(self.sample))
        return self.holds_dates or self.is_empty or (self._mostly(r"\d.*\d") and not self.holds_durations)

    @property
    def has_times_of_day(self) -> bool:
        """For a column of dates."""
        timed = self.sample.str.replace(r"[ T]00:00(:00(\.0+)?)?$", "")
        return bool(timed.str.contains(r":|\d[T ]\d{4,6}(\D|$)|\d \d\d?\.\d\d|^\d{5}[.,]\d|^\d{10,}$").any())

    @property
    def holds_times_of_day(self) -> bool:
        as_sap_stores_them = self.role.endswith("_time") and self._mostly(r"^\d{6}$", 0.9)
        return as_sap_stores_them or self._mostly(_TIME_OF_DAY, 0.9)

    @property
    def holds_durations(self) -> bool:
        return self._mostly(WRITTEN_DURATION)

    @property
    def holds_amounts(self) -> bool:
        return self.holds_numbers or self.holds_durations or self.is_empty

    @cached_property
    def holds_flags(self) -> bool:
        return self.share(lambda word: words.flag(word) is not None) >= 0.9

    @property
    def holds_time_units(self) -> bool:
        return self.share(headings.hours_per) >= 0.9

    @property
    def holds_measures(self) -> bool:
        return self.share(lambda word: words.is_measure(word) or headings.hours_per(word)) >= 0.9

    @property
    def holds_labels(self) -> bool:
        """Short names, as of machines or of kinds of outage."""
        other = self.holds_numbers or self.holds_dates or self.holds_durations or self.holds_measures
        return not other and self._mostly(r"^\S+( \S+){0,5}$", 0.9)

    def decides(self, other: "Column") -> bool:
        """Whether rows that agree here agree in the other column."""
        pairs = pl.DataFrame({"own": self.cells, "other": other.cells}).drop_nulls().unique()
        pairs = pairs.select(pl.all().str.to_lowercase()).unique()
        return bool(pairs["own"].n_unique() == pairs.height)
