"""What a column's heading suggests. Its contents have the last word: see `columns`."""

import re
from functools import lru_cache
from typing import Literal

from twin.records.reading.vocabulary import any_of, entries, folded, pattern

ROLES = (
    *("unit", "equipment", "site", "start", "start_time", "end", "end_time", "type", "mode", "cost"),
    *("running_hours", "work_hours", "duration", "time_unit", "hours", "entry_age", "count", "survivors"),
    *("failed", "censored", "status", "cancelled", "latest", "event_id", "version", "commissioned"),
    *("lost_capacity", "available_capacity", "rating", "tag", "value", "quality"),
)
_ROLE = {
    heading: (role, rank)
    for role, headings in entries("headings").items()
    for rank, heading in reversed(list(enumerate(headings)))
}
BY_PATTERN = 1000
"""The rank of a heading that is none of the usual ones, but is built like them."""

_MACHINE = any_of("in_headings", "machine")
_CAUSE = any_of("in_headings", "cause")
_NAME = "id|name|no|nr|num|number|code|tag|ref|identifier|eic"
# The first that matches counts.
_PATTERNS = {
    role: re.compile(form)
    for role, form in {
        "commissioned": r"commission|in service (date|since)|install(ed|ation)?( date| on| year)?$|"
        r"start ?up date|\bbuilt\b|vintage|експлуатац",
        "entry_age": r"\bentry\b|\btrunc|\b(initial|starting|start) age\b|^age at (start|begin|first)",
        "censored": r"^(is |right )?(censor(ed|ing)?|cens)$",
        "failed": r"^(is |has )?fail(ed|ure)( flag| indicator)?$|^(event )?observed$",
        "cancelled": r"^is (cancell?ed|deleted|void)$|^(deletion|cancell?ation) (flag|indicator)$",
        "version": rf"^(version|revision|rev)( ({_NAME}))?$",
        "event_id": r"^(event|outage|thread|message|umm|doc|document)? ?(id|no|nr|number|ref|mrid|m rid)$",
        "survivors": r"^(number|no|num|n) (of )?(suspen|censor|surviv)\w+$",
        "status": r"^(?!number in )(.* )?(status|state)\b",
        "equipment": rf"^({_MACHINE}|equipment) (type|model|class)$",
        "unit": rf"^(affected |generating |generation |gas )?(({_MACHINE}) ?({_NAME})?|equipment ({_NAME}))$",
        "site": rf"^(station|site|plant|facility|platform|power plant|wind ?farm)( ({_NAME}))?$",
        "running_hours": r"\b(run(ning)?|operating|op|fired|engine) (hours|hrs|time)\b|"
        r"\b(hour ?meter|meter|smu|tsn|runtime|betriebsstunden)\b",
        "work_hours": r"^(active repair|hands on|wrench)( time| hours)?$",
        "duration": r"\b(duration|dur|downtime|dauer|ausfalldauer)\b|^(hours|minutes|days|time) (down|out)$",
        "hours": r"^(exit|final|end) age$|^age at (exit|end|fail\w*)$|^(time|hours) (to|between) fail\w*$|"
        r"^tbf$",
        "count": r"^(n|freq|frequency|weight|number|no|num|anzahl)$|\b(count|qty|quantity)\b|"
        r"^(number|no|num|n) (of|in) |^(failures|trips|events|outages|breakdowns|units|items)$",
        "mode": r"^(failure|fault|root|outage|trip|stop) (cause|reason|mode|code)$|"
        rf"^nature of work$|^({_CAUSE})( ({_NAME}))?$",
        "type": r"\b(type|category|class|typ|tipo)$|^(art|pmtype)$",
        "start": pattern("in_headings", "start").pattern,
        "end": pattern("in_headings", "end").pattern,
        "make": pattern("in_headings", "make").pattern,
    }.items()
}
_HOURS_IN = {
    "h": 1.0,
    "min": 1 / 60,
    "s": 1 / 3600,
    "ms": 1 / 3.6e6,
    "d": 24.0,
    "wk": 168.0,
    "mo": 730.0,
    "yr": 8760.0,
}
_TIME_UNITS = {word: _HOURS_IN[unit] for unit, words in entries("time_units").items() for word in words}
_MARKS = {
    "failure": r"\b(un(planned|scheduled)|forced|breakdown|fail\w*|trip\w*|msaus|відмова)\b",
    "planned": r"\b\w*(planned|scheduled)\b",
    "valid": r"\bvalid\b",
}


def words_of(heading: str) -> str:
    """With "machineID" as two words."""
    return folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))


def says(heading: str, *topics: str) -> bool:
    """Whether it has a word of these lists of the vocabulary."""
    return bool(pattern("in_headings", *topics).search(words_of(heading)))


def without(heading: str, *topics: str) -> str:
    return pattern("in_headings", *topics).sub("", words_of(heading))


def is_listed(word: str, topic: str) -> bool:
    """In full, and not by a stem."""
    return word in entries("in_headings")[topic]


def _without_unit(words: str) -> str:
    found = re.fullmatch(r"(.+?) (?:in )?(?:x?1000 |thousand )?(\w+)", words)
    return found[1] if found and found[2] in _TIME_UNITS else words


@lru_cache(maxsize=4096)
def role_of(heading: str) -> tuple[str, int] | None:
    """The role that a heading suggests, and its rank."""
    if len(heading) > 80:
        return None
    words = words_of(heading)
    for spelling in (folded(heading), words, _without_unit(words)):
        if spelling in _ROLE:
            return _ROLE[spelling]
    if is_about_cost(heading):
        return "cost", BY_PATTERN
    spellings = (words, _without_unit(words))
    matches = (role for role, form in _PATTERNS.items() if any(map(form.search, spellings)))
    return next(((role, BY_PATTERN) for role in matches), None)


def side_of(heading: str) -> Literal["start", "end"] | None:
    """None for such as "Date", which names neither end of an outage."""
    if is_plain_moment(heading):
        return None
    role = (role_of(heading) or ("",))[0].removesuffix("_time")
    return "start" if role == "start" else "end" if role == "end" else None


def is_plain_moment(heading: str) -> bool:
    return not without(heading, "moment").strip()


def is_plain_time(heading: str) -> bool:
    """Such a column may hold dates or running times."""
    return _without_unit(words_of(heading)) in ("time", "t", "час")


def is_clerical(heading: str) -> bool:
    """A date of the paperwork, not of the outage."""
    return says(heading, "clerical") and not side_of(heading)


def is_descriptive(heading: str) -> bool:
    return says(heading, "descriptive")


def is_intended(heading: str) -> bool:
    return says(heading, "intended")


def is_actual(heading: str) -> bool:
    return says(heading, "actual")


def marks(heading: str) -> str | None:
    """What a yes stands for under this heading: "failure", "planned" or "valid"."""
    return next((what for what, form in _MARKS.items() if re.search(form, words_of(heading))), None)


def is_about_lives(heading: str) -> bool:
    """Each value is then one life, even if units recur."""
    return bool(re.search(r"^(life|ttf|tbf|ресурс)|\b(to|between|since) (last )?fail", words_of(heading)))


def is_about_capacity(heading: str) -> bool:
    return says(heading, "capacity") and not says(heading, "cost", "currency")


def is_about_cost(heading: str) -> bool:
    """Of a bill: lost production, a rate and a cost centre are none."""
    is_money = says(heading, "cost", "currency") or bool(re.search("[$€£₴₽]", heading))
    is_time = time_unit_in(heading) not in (None, "d", "s", "mo")  # as in "main d'œuvre"
    return is_money and not (says(heading, "no_bill") or is_time)


def hours_per(word: str) -> float | None:
    return _TIME_UNITS.get(folded(word))


def time_unit_in(heading: str) -> str | None:
    """The last such word counts: "Downtime hours (min)" is in minutes."""
    return next((word for word in reversed(words_of(heading).split()) if word in _TIME_UNITS), None)
