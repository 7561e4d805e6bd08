"""Numbers as people write them, with either decimal mark and any separator of thousands."""

import math
from collections.abc import Collection
from statistics import median

import polars as pl

_PLAIN_SIGNS = dict(zip("−－．，０１２３４５６７８９", "--.,0123456789", strict=True))
_GROUPED = r"^[-+]?[1-9]\d{{0,2}}([{0}]\d{{3}})+$"
# The two readings of 1,234 are three powers of ten apart, so at most one lies this near to other numbers.
_NEAR = 1
# No measure is as large, and sums of squares would overflow.
_LARGEST = 1e100


def read_numbers(
    written: pl.Series, separator: str, dotted_text: Collection[str] = ()
) -> tuple[pl.Series, pl.Series]:
    """The values, null where a cell is no number; and which cells could be read in two ways.

    A workbook has no `separator`. Its own numbers have a decimal point, unless they are among `dotted_text`.
    """
    cells = written.str.replace_all(r"[\s'’ʼ]|^[$€£₴]|[$€£₴]$", "").str.replace_many(_PLAIN_SIGNS)
    if cells.str.ends_with("-").any():  # SAP writes the minus last.
        cells = cells.str.replace(r"^([\d.,]*\d)-$", "-$1")
    if not separator:
        is_own = written.str.contains(r"^-?\d+\.\d+([eE][-+]?\d+)?$") & ~written.is_in(list(dotted_text))
        return _typed_in_a_workbook(cells, is_own.fill_null(False))
    comma, point = _marks_decimals(cells, ",", "."), _marks_decimals(cells, ".", ",")
    doubtful = _is_grouped(cells, ",") | (_is_grouped(cells, ".") & (separator == ";"))
    if comma and point:
        doubtful = cells.str.contains(r",\d+$")
    return _values(cells, comma), doubtful & (comma == point)


def _typed_in_a_workbook(cells: pl.Series, is_own: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Each cell was typed or pasted by itself, so one that can be read in one way only is read so."""
    by_point, by_comma = _values(cells, comma=False), _values(cells, comma=True)
    is_open = (by_point != by_comma).fill_null(False) & ~is_own
    values = by_point.fill_null(by_comma)
    if not is_open.any():
        return values, is_open
    typed = cells.filter(~is_own)
    comma, point = _marks_decimals(typed, ",", "."), _marks_decimals(typed, ".", ",")
    if comma == point:
        usual = _size(values.filter(~is_open))
        comma, point = (abs(_size(way.filter(is_open)) - usual) < _NEAR for way in (by_comma, by_point))
    return by_comma.zip_with(is_open & comma, values), is_open & (comma == point)


def _size(values: pl.Series) -> float:
    """In powers of ten."""
    powers = values.filter(values != 0).abs().log10().to_list()
    return median(powers) if powers else math.nan


def _is_grouped(cells: pl.Series, mark: str) -> pl.Series:
    return cells.str.contains(_GROUPED.format(mark))


def _marks_decimals(cells: pl.Series, mark: str, other: str) -> bool:
    """Whether any cell shows it, as 2,5 and 1.234.567 both do for the comma."""
    has_decimals = cells.str.contains(rf"\d[{mark}]\d+([eE][-+]?\d+)?$") & ~_is_grouped(cells, mark)
    return bool(has_decimals.any() or cells.str.contains(rf"^[-+]?\d+([{other}]\d{{3}}){{2,}}$").any())


def _values(cells: pl.Series, comma: bool) -> pl.Series:
    """With a decimal comma, or else a point."""
    thousands, decimals = (".", ",") if comma else (",", ".")
    in_groups = rf"^[-+]?[1-9]\d{{0,2}}([{thousands}]\d{{3}})+([{decimals}]\d*)?$"
    cells = cells.str.replace_all(thousands, "", literal=True).zip_with(
        cells.str.contains(in_groups).fill_null(False), cells
    )
    values = cells.str.replace(decimals, ".", literal=True).cast(pl.Float64, strict=False)
    return values.set(~(values.abs() < _LARGEST).fill_null(True), None)
