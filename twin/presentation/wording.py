"""Figures as words, with no more digits than their uncertainty supports."""

from collections.abc import Mapping
from math import floor, log10
from typing import Any

Row = Mapping[str, Any]
UNDEFINED = "–"
_SHARES = ("share", "probability")


def number(value: float | None, uncertainty: float | None = None, digits: int = 4, sign: str = "") -> str:
    if value is None:
        return UNDEFINED
    size, shown = (uncertainty, 2) if uncertainty else (abs(value), digits)
    if not size:
        return "0"
    decimals = shown - 1 - floor(log10(size))
    if decimals > 9 or abs(value) >= 1e15:
        return f"{value:{sign}.{digits}g}"
    text = f"{round(value, decimals if uncertainty else max(decimals, 0)) + 0.0:{sign},.{max(decimals, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text and not uncertainty else text


def amount(row: Row, column: str = "mean", *, digits: int = 4, sign: str = "") -> str:
    """One number of a metric row; shares in per cent."""
    value, low, high = row[column], row.get("low"), row.get("high")
    if value is None:
        return UNDEFINED
    half = (high - low) / 2 if low is not None and high is not None else None
    if half and low is not None and 0 <= low < row["mean"] < half:
        half = row["mean"]  # a very lopsided interval must not round its own mean to zero
    if row["unit"] not in _SHARES:
        return number(value, half, digits, sign)
    if not half and 0.9 < value < 1:
        # The interest of 99.9987 % is in what it lacks.
        digits += min(floor(-log10(1 - value)), 6)
    return number(100 * value, half and 100 * half, digits, sign) + " %"


def interval(row: Row, low: str = "low", high: str = "high", *, sign: str = "") -> str:
    if row[low] is None and row[high] is None:
        return UNDEFINED
    if row[high] is None:
        return f"at least {amount(row, low)}" if row[low] else "none seen"
    if row[low] is None:
        return f"at most {amount(row, high, sign=sign)}"
    if row[low] == row[high]:
        return "exact" if low == "low" else amount(row, low, sign=sign)
    return f"{amount(row, low, sign=sign).removesuffix(' %')} to {amount(row, high, sign=sign)}"


def with_margin(row: Row, *, sign: str = "") -> str:
    """Such as 4.31 ± 0.12, or the interval itself where that is lopsided."""
    mean, low, high = row["mean"], row["low"], row["high"]
    if mean is None or low == high:
        return amount(row, sign=sign)
    if high is None or low is None or abs((high - mean) - (mean - low)) > 0.1 * (high - low):
        return f"{amount(row, sign=sign)} ({interval(row)})"
    margin = amount({**row, "mean": (high - low) / 2})
    return f"{amount(row, sign=sign).removesuffix(' %')} ± {margin}"


def as_change(row: Row) -> str:
    """A difference with its sign; that of two shares is in points, not per cent of either."""
    return with_margin(row, sign="+").replace(" %", " points")


def duration(hours: float) -> str:
    for unit, size in (("yr", 8760), ("d", 24)):
        if hours >= size and hours % (size / 2) == 0:
            return f"{number(hours / size)} {unit}"
    return f"{number(hours)} h"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listing_of(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def in_words(row: Row) -> str:
    """A figure with its margin and its unit, for a sentence."""
    return f"{with_margin(row)} {_unit_in_words(row['unit'])}".strip()


def chance(share: float) -> str:
    """No simulation is quite sure."""
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{floor(100 * share + 1e-9)}%"


def roughly(value: float, unit: str, *, change: bool = False, like: float | None = None) -> str:
    """With two digits, or as many decimals as two digits of `like` take."""
    size = abs(like or value)
    text = amount({"unit": unit, "mean": value, "low": -size, "high": size})
    return f"{text.replace(' %', ' percentage points') if change else text} {_unit_in_words(unit)}".strip()


def with_doubt(row: Row, *, change: bool = False) -> str:
    low, high, unit = row["doubt_low"], row["doubt_high"], row["unit"]
    like = max((high - low) / 2, 1e-3 * abs(row["mean"]))
    ends = (
        roughly(end, unit if unit in _SHARES else "", like=like).removesuffix(" %") for end in (low, high)
    )
    return (
        f"{roughly(row['mean'], unit, change=change, like=min(like, abs(row['mean'])))} (90% range "
        f"{' to '.join(ends)})"
    )


def doubt_range(row: Row, *, sign: str = "") -> str:
    if row.get("doubt_low") is None or row["doubt_high"] is None:
        return UNDEFINED
    return interval({**row, "low": row["doubt_low"], "high": row["doubt_high"]}, sign=sign)


def _unit_in_words(unit: str) -> str:
    words = "" if unit in _SHARES else unit.replace("/yr", " a year").removeprefix("money")
    return words.removeprefix("1").strip()


def size_of(difference: Row) -> str:
    """How large a difference is, whichever its sign."""
    if difference["mean"] < 0:
        mirror = {"mean": "mean", "low": "high", "high": "low"}
        flipped = {key: difference[other] and -difference[other] for key, other in mirror.items()}
        difference = {**difference, **flipped}
    return in_words(difference).replace(" %", " percentage points")


def in_mm3(row: Row) -> Row:
    """Gas in millions of cubic metres; any other row as it is."""
    if not row["unit"].startswith("m3"):
        return row
    scaled = {key: value / 1e6 for key, value in row.items() if isinstance(value, float)}
    return {**row, **scaled, "unit": row["unit"].replace("m3", "Mm³")}


def in_total(row: Row, years: float) -> Row:
    """A yearly figure as the total over so many years; any other row as it is."""
    if not row["unit"].endswith("/yr"):
        return row
    scaled = {key: value * years for key, value in row.items() if isinstance(value, float)}
    return {**row, **scaled, "unit": row["unit"].removesuffix("/yr")}
