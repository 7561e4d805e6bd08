"""The headings and type words that logs use, in English and Ukrainian."""

import re

from twin.scenario.tables import plain

_HEADINGS = {
    "unit": "unit, unit id, unit name, tag, asset, asset id, asset "
    "name, affected asset name, machine, engine, "
    "gpu, item, system, functional location, equipment id, "
    "equipment tag, агрегат, гпа, номер агрегату, одиниця",
    "equipment": "equipment, equipment type, unit type, model, обладнання, устаткування, тип агрегату",
    "site": "station, site, plant, compressor station, станція, кс, компресорна станція",
    "start": "start, start date, start time, started, begin, from, "
    "outage start, event start, date, date time, "
    "datetime, timestamp, time, failure date, down, down at, "
    "bscstartdate, basic start date, malfunction start, malfunct start, "
    "початок, дата, час, дата початку, час початку, дата відмови, зупинка, дата зупинки, час зупинки, з, від",
    "end": "end, end date, end time, ended, finish, finish date, stop, "
    "to, until, outage end, event stop, event end, "
    "restored, up, up at, malfunction end, malfunct end, "
    "кінець, закінчення, завершення, дата закінчення, час закінчення, "
    "дата завершення, пуск, дата пуску, час пуску, до",
    "type": "type, outage type, event type, event, kind, category, work order type, order type, "
    "unavailability type, тип, вид, подія, тип зупинки, вид зупинки, тип події, категорія",
    "mode": "mode, failure mode, cause, reason, task, component, причина, вид відмови, вузол",
    "cost": "cost, total cost, costs, вартість, витрати",
    "running_hours": (
        "running hours, run hours, operating hours, hour meter, напрацювання, наробіток, мотогодини"
    ),
    "work_hours": (
        "work hours, repair hours, repair, repair time, time to repair, ttr, час ремонту, тривалість ремонту"
    ),
    "duration": "duration, downtime, down time, outage hours, тривалість, простій",
    "hours": "hours, days, age, life, lifetime, time to failure, ttf, години, ресурс",
    "failed": "failed, failure, status, відмова",
    "censored": "censored, suspended, цензуровано",
    "latest": "is latest version, latest",
}
FIELDS = tuple(_HEADINGS)
# Where several columns could be a field, the one with the earlier heading here is taken.
_FIELD = {
    heading: (field, rank)
    for field, words in _HEADINGS.items()
    for rank, heading in enumerate(words.split(", "))
}
_FIELD["unavailability type"] = "type", 1
_TIME_UNITS = {
    "h": 1.0,
    "hr": 1.0,
    "hrs": 1.0,
    "hours": 1.0,
    "год": 1.0,
    "годин": 1.0,
    "min": 1 / 60,
    "minutes": 1 / 60,
}
_TIME_UNITS |= {"хв": 1 / 60, "d": 24.0, "days": 24.0, "діб": 24.0, "днів": 24.0}

_TYPES = {
    "failure": "failure, failed, fail, f, 1, yes, true, fault, trip, "
    "forced, forced outage, unplanned, unscheduled, "
    "breakdown, corrective, cm, emergency, pm01, відмова, аварія, аварійна, аварійний, аварійна зупинка, "
    "аварійний ремонт, вимушена, вимушена зупинка, позапланова, позаплановий, несправність, так",
    "planned": "planned, planned outage, scheduled, preventive, preventative, "
    "pm, spm, maintenance, overhaul, service, "
    "pm02, ппр, то, планова, плановий, планове, планова зупинка, плановий ремонт, капітальний ремонт, "
    "поточний ремонт, техобслуговування, технічне обслуговування",
    "standby": "standby, stand by, reserve, reserve shutdown, idle, резерв, у резерві, в резерві, очікування",
    "end": "end, censored, suspended, suspension, survived, s, c, 0, no, false, кінець, ні",
}
TYPE_OF = {word: kind for kind, words in _TYPES.items() for word in words.split(", ")}
_STEMS = {
    "failure": (
        "unplanned ",
        "unscheduled ",
        "non scheduled",
        "not planned",
        "forced ",
        "corrective ",
        "emergency ",
        "позаплан",
        "неплан",
        "аварійн",
        "вимушен",
    ),
    "planned": ("planned ", "scheduled ", "preventive ", "preventative ", "планов"),
}


def type_by_stem(words: str) -> str | None:
    """For such as "Unplanned maintenance"."""
    return next((kind for kind, stems in _STEMS.items() if plain(words).startswith(stems)), None)


def tag_key(tag: str) -> tuple[str, ...]:
    """The same for GPA-1, gpa 1 and GPA01."""
    return tuple(part.lstrip("0") for part in re.findall(r"\d+|[^\d ]+", plain(tag))) or (tag,)


def _without_unit(heading: str) -> tuple[str, float]:
    words = plain(heading)
    found = re.fullmatch(r"(.+?) (?:in )?(\w+)", words)
    if words not in _FIELD and found and found[2] in _TIME_UNITS:
        return found[1], _TIME_UNITS[found[2]]
    return words, _TIME_UNITS.get(words, 1.0)


def field_of(heading: str) -> tuple[str, int] | None:
    """The field that a heading stands for, and how far down its list."""
    return _FIELD.get(_without_unit(heading)[0])


def hours_per_unit(heading: str) -> float:
    last = plain(heading).rpartition(" ")[2]
    return _TIME_UNITS.get(last, 1.0)


def is_plain_time(heading: str) -> bool:
    """Such a column may hold dates or running times."""
    return _without_unit(heading)[0] in ("time", "час")
