"""What a column's heading suggests. Its contents have the last word: see `columns`."""

import re
from functools import lru_cache
from typing import Literal

from twin.files.cell_text import plain

# Of several columns that say the same, the one with the earlier heading here is taken.
_USUAL = {
    "unit": "unit, unit id, unit name, tag, asset, asset id, asset name, affected asset name, machine, "
    "engine, gpu, item, system, functional location, equipment id, equipment tag, "
    "агрегат, гпа, номер агрегату, одиниця",
    "equipment": "equipment, equipment type, unit type, model, обладнання, устаткування, тип агрегату",
    "site": "station, site, plant, compressor station, станція, кс, компресорна станція",
    "start": "start, start date, start time, started, begin, from, outage start, event start, date, "
    "date time, datetime, timestamp, time, failure date, down, down at, basic start date, actstart, "
    "malfunction start, malfunct start, bscstartdate, початок, дата, час, дата початку, час початку, "
    "дата відмови, зупинка, дата зупинки, час зупинки, з, від",
    "start_time": "",
    "end": "end, end date, end time, ended, finish, finish date, stop, to, until, outage end, actfinish, "
    "event stop, "
    "event end, restored, up, up at, malfunction end, malfunct end, кінець, закінчення, завершення, "
    "дата закінчення, час закінчення, дата завершення, пуск, дата пуску, час пуску, до",
    "end_time": "",
    "type": "type, outage type, unavailability type, event type, event, kind, category, work order type, "
    "order type, worktype, тип, вид, подія, тип зупинки, вид зупинки, тип події, категорія",
    "mode": "mode, failure mode, cause, reason, task, component, причина, вид відмови, вузол",
    "cost": "cost, total cost, costs, вартість, витрати",
    "running_hours": "running hours, run hours, operating hours, hour meter, напрацювання, наробіток, "
    "мотогодини",
    "work_hours": "work hours, repair hours, repair, repair time, time to repair, ttr, час ремонту, "
    "тривалість ремонту",
    "duration": "duration, downtime, down time, outage hours, тривалість, простій",
    "time_unit": "",
    "hours": "hours, days, age, life, lifetime, time to failure, ttf, години, ресурс",
    "entry_age": "entry age, entry",
    "count": "count, quantity, qty, кількість",
    "survivors": "suspensions, survivors",
    "failed": "failed, failure, відмова",
    "censored": "censored, suspended, цензуровано",
    "status": "status, state, статус, стан",
    "cancelled": "cancelled, canceled, deleted, void, withdrawn, скасовано",
    "latest": "is latest version, latest",
    "event_id": "",
    "version": "version, revision, версія",
    "commissioned": "commissioned, дата введення",
    "lost_capacity": "",
    "available_capacity": "",
    "rating": "",
    "tag": "",
    "value": "value, значення",
    "quality": "quality, якість",
}
ROLES = tuple(_USUAL)
_ROLE = {
    heading: (role, rank)
    for role, headings in _USUAL.items()
    for rank, heading in enumerate(filter(None, headings.split(", ")))
}
BY_PATTERN = 100
"""The rank of a heading that is none of the usual ones, but is built like them."""

_MACHINE = (
    "unit|asset|machine|turbine|compressor|pump|engine|generator|resource|gpu|gpa|train|wtg|tag|serial|"
    "functional loc|func loc|floc|aggregat|maschine|anlage|equipo|unidad|maquina|máquina"
)
_NAME = "id|name|no|nr|num|number|code|tag|ref|identifier|eic"
_START = r"start\w*|strt|begin\w*|\w+beginn|from|anfang|von|debut|début|inicio|início|почат\w+|начало|начала"
_END = (
    r"end|ended|ending|(\w+s)?ende|finish\w*|until|to|stop|bis|fin|fim|restor\w+|return\w*|"
    r"закінч\w+|окончани\w+"
)
# The first that matches counts.
_PATTERNS = {
    role: re.compile(pattern)
    for role, pattern in {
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
        r"^(cause code|nature of work|ursache)$",
        "cost": r"^((total|actual|repair) )?costs?( in)?( (eur|usd|gbp|uah|chf|cad|aud|nok|pln))?$",
        "type": r"\b(type|category|class|typ|tipo)$|^(art|pmtype)$",
        "start": rf"\b({_START})\b",
        "end": rf"\b({_END})\b",
    }.items()
}
_TIME_UNITS = {
    word: hours
    for words, hours in {
        "h, hr, hrs, hour, hours, std, год, годин": 1.0,
        "min, mins, minute, minutes, хв": 1 / 60,
        "s, sec, secs, second, seconds": 1 / 3600,
        "ms": 1 / 3.6e6,
        "d, day, days, діб, днів": 24.0,
        "wk, week, weeks": 168.0,
        "mo, month, months": 730.0,
        "yr, yrs, year, years, років": 8760.0,
    }.items()
    for word in words.split(", ")
}
_CLERICAL = re.compile(
    r"\b(creat|publi|updat|modif|chang|enter|report|approv|record|export|print|post|logged|clos|due|"
    r"notif|review|sign|raised|issued|erfasst|angelegt|geändert|створен|оновлен)"
)
_DESCRIPTIVE = re.compile(
    r"\b(shift|crew|team|operator|technician|engineer|author|user|by|owner|vendor|contractor|priority|"
    r"comments?|notes?|remarks?|description|text|message|department|centre|center|currency|"
    r"costs?|price|примітка|опис|коментар|зміна)\b"
)
_INTENDED = re.compile(
    r"\b(plan|planned|basic|bas|bsc|sched|scheduled|required|target|expected|estimated|"
    r"(sched|targ)(start|finish)\w*)\b"
)
_MARKS = {
    "failure": r"\b(un(planned|scheduled)|forced|breakdown|fail\w*|trip\w*|відмова)\b",
    "planned": r"\b\w*(planned|scheduled)\b",
    "valid": r"\bvalid\b",
}
_ACTUAL = re.compile(r"\b(actual|act|actstart|actfinish|malfunct\w*|malfn)\b")


def words_of(heading: str) -> str:
    """With "machineID" as two words."""
    return plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))


def _without_unit(words: str) -> str:
    found = re.fullmatch(r"(.+?) (?:in )?(?:x?1000 |thousand )?(\w+)", words)
    return found[1] if found and found[2] in _TIME_UNITS else words


@lru_cache(maxsize=4096)
def role_of(heading: str) -> tuple[str, int] | None:
    """The role that a heading suggests, and its rank."""
    if len(heading) > 80:
        return None
    words = words_of(heading)
    for spelling in (plain(heading), words, _without_unit(words)):
        if spelling in _ROLE:
            return _ROLE[spelling]
    spellings = (words, _without_unit(words))
    matches = (role for role, pattern in _PATTERNS.items() if any(map(pattern.search, spellings)))
    return next(((role, BY_PATTERN) for role in matches), None)


def side_of(heading: str) -> Literal["start", "end"] | None:
    """None for such as "Date", which names neither end of an outage."""
    if is_plain_moment(heading):
        return None
    role = (role_of(heading) or ("",))[0]
    return "start" if role == "start" else "end" if role == "end" else None


def is_plain_moment(heading: str) -> bool:
    plain_words = {"date", "time", "datetime", "timestamp", "stamp", "utc", "local", "дата", "час", "datum"}
    return set(words_of(heading).split()) <= plain_words


def is_plain_time(heading: str) -> bool:
    """Such a column may hold dates or running times."""
    return _without_unit(words_of(heading)) in ("time", "t", "час")


def is_clerical(heading: str) -> bool:
    """A date of the paperwork, not of the outage."""
    return bool(_CLERICAL.search(words_of(heading))) and not side_of(heading)


def is_descriptive(heading: str) -> bool:
    return bool(_DESCRIPTIVE.search(words_of(heading)))


def is_intended(heading: str) -> bool:
    return bool(_INTENDED.search(words_of(heading)))


def is_actual(heading: str) -> bool:
    return bool(_ACTUAL.search(words_of(heading)))


def marks(heading: str) -> str | None:
    """What a yes stands for under this heading: "failure", "planned" or "valid"."""
    return next((what for what, pattern in _MARKS.items() if re.search(pattern, words_of(heading))), None)


def is_about_lives(heading: str) -> bool:
    """Each value is then one life, even if units recur."""
    return bool(re.search(r"^(life|ttf|tbf|ресурс)|\b(to|between|since) (last )?fail", words_of(heading)))


def is_about_capacity(heading: str) -> bool:
    return bool(
        re.search(r"\b(capacity|derat\w*|curtail\w*|reduction|mw|pmax|потужн\w+)\b", words_of(heading))
    )


def multiple_in(heading: str) -> float:
    """Such as the thousand of "Life (1000 h)" and "Cost, kUSD"."""
    words, money = words_of(heading.replace(",000", "000")), "usd|eur|gbp|uah"
    if re.search(rf"\b(x?1000|000s?|thousands?|тис|kh|k ?({money}))\b", words) or re.search(
        "k[$€£]", heading
    ):
        return 1e3
    return 1e6 if re.search(rf"\b(millions?|млн|m ?({money}))\b", words) else 1.0


def hours_per(word: str) -> float | None:
    return _TIME_UNITS.get(plain(word))


def time_unit_in(heading: str) -> str | None:
    """The last such word counts: "Downtime hours (min)" is in minutes."""
    return next((word for word in reversed(words_of(heading).split()) if word in _TIME_UNITS), None)
