"""The thousands and millions in which a heading says that its numbers are written."""

import re
from typing import NamedTuple

from twin.records.reading import headings
from twin.records.reading.vocabulary import any_of

SIZES = {"billion": 1e9, "million": 1e6, "thousand": 1e3}
_SIGN = "xxx"
"""Stands for any currency's sign among a heading's words."""
_MONEY = f"(?:{_SIGN}|р|{any_of('in_headings', 'currency')})"
_BESIDE_MONEY = {"mm|mn|mi|mio|mill": 1e6, "k|к|тыс|тис": 1e3}
_ASIAN = {
    "[亿億]|억 ?원": 1e8,
    r"千[万萬]|\bcrores?\b": 1e7,
    "百[万萬]|백만": 1e6,
    r"\blakhs?\b": 1e5,
    "[万萬]|만 ?원": 1e4,
    "千|천 ?원": 1e3,
}


class Multiple(NamedTuple):
    size: float
    doubtful: str = ""
    """The letters, if some write them for a thousand and others for a million."""
    is_usual: bool = False
    """Whether they nearly always mean a million, as in MEUR."""


def _words(heading: str) -> str:
    heading = re.sub(r"(?<=\d)[,.'’ ](?=000)", "", heading)
    heading = re.sub(r"10(\^3|³)", " 1000 ", re.sub(r"10(\^6|⁶)", " 1000000 ", heading))
    heading = re.sub(r"(?i)\b\w ?(&|/|\+|and) ?m\b", " ", heading)  # O&M is maintenance
    heading = re.sub(r"(?:R|US)?\$|[€£₴₽¥₹]", f" {_SIGN} ", heading)
    return headings.words_of(re.sub(r"(?<=[^\W\dxX])['’]?(?=1?000)", " ", heading))


def multiple_in(heading: str) -> float:
    """Of any quantity, such as the thousand of "Life (1000 h)"."""
    words = _words(heading)
    if re.search(r"\bkh\b", words):
        return 1e3
    return next((size for name, size in SIZES.items() if headings.says(words, name)), 1.0)


def of_money(heading: str) -> Multiple:
    """Letters and short words count here that would mean miles, tonnes or metres in another heading."""
    words = _words(heading)
    if re.search(r"\bmil(es de)? (millones|milhoes)\b", words):
        return Multiple(1e9)
    if (size := multiple_in(heading)) != 1:
        return Multiple(size)
    for form, size in _ASIAN.items():
        if re.search(form, words):
            return Multiple(size)
    for letters, size in _BESIDE_MONEY.items():
        if re.search(rf"\b(({letters}) ?(de )?{_MONEY}|{_MONEY} ?({letters})|({letters})$)\b", words):
            return Multiple(size)
    if re.search(rf"\b[tт] ?{_MONEY}\b", words):
        return Multiple(1e3)
    if headings.says(words, "thousand_of_money"):
        is_english = re.search(r"\b(costs?|spend|spent|expenses?|amount)\b", words)
        if not is_english:
            return Multiple(1e3)
        if "mil" in words.split():
            return Multiple(1e6, "mil")
    # The oil and gas trade and much of Latin America write M for a thousand, and MM for a million.
    if found := re.search(rf"\b(m ?{_MONEY}|{_MONEY} ?m|m$)\b", words):
        return Multiple(1e6, "M", is_usual=found[0] != "m" and _SIGN not in found[0])
    return Multiple(1.0)
