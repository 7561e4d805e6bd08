"""The words that records use in their cells, in English and Ukrainian, and the codes of SAP and GADS."""

import re
from collections.abc import Mapping

from twin.errors import InputError, unknown
from twin.files.cell_text import plain

FLAGS = dict.fromkeys(("1", "yes", "y", "true", "x", "так", "ja"), True)
FLAGS |= dict.fromkeys(("0", "no", "n", "false", "ні", "nein"), False)
_CANCELLED = re.compile(
    r"\b(cancel\w*|canc|can|dismissed|withdrawn|void\w*|deleted|dlfl|dlt|rejected|revoked|duplicate|"
    r"superseded|annul\w+|storn\w+|скасов\w+|відмінен\w+|отмен\w+)\b"
)
_STANDS = re.compile(
    r"\b(active|inactive|open|closed|close|complete|completed|comp|done|finished|ended|ongoing|in progress|"
    r"approved|confirmed|resolved|final|valid|released|rel|teco|clsd|cnf|noco|nopr|закрито|виконано|"
    r"завершено|триває)\b"
)
_TYPES = {
    "failure": "failure, failed, fail, f, fault, trip, tripped, forced, forced outage, unplanned, "
    "unscheduled, breakdown, corrective, cm, emergency, pm01, u1, u2, u3, fo, відмова, аварія, аварійна, "
    "аварійний, аварійна зупинка, аварійний ремонт, вимушена, вимушена зупинка, позапланова, позаплановий, "
    "несправність",
    "planned": "planned, planned outage, scheduled, preventive, preventative, pm, spm, maintenance, "
    "maintenance outage, overhaul, service, inspection, pm02, po, mo, pe, me, ппр, то, планова, "
    "плановий, планове, "
    "планова зупинка, плановий ремонт, капітальний ремонт, поточний ремонт, техобслуговування, "
    "технічне обслуговування",
    "minor": "",
    "standby": "standby, stand by, technical standby, reserve, reserve shutdown, rs, nc, requested shutdown, "
    "out of environmental specification, out of electrical specification, idle, резерв, "
    "у резерві, в резерві, очікування",
    "stop": "stop, stopped, off, offline, shutdown, зупинка, зупинено",
    "partial": "partial, partial outage, derate, derated, derating, d1, d2, d3, d4, pd, partial performance",
    "running": "running, run, on, online, in service, operating, full performance, робота, в роботі",
    "end": "end, censored, suspended, suspension, survived, s, c, кінець",
    "ignore": "",
}
TYPES = tuple(_TYPES)
_TYPE_OF = {word: kind for kind, words in _TYPES.items() for word in words.split(", ") if word}
_STEMS = {
    "partial": r".*\bderat(e|ed|ing)$",
    "failure": r"(un(planned|scheduled)|forced|corrective|emergency) |non scheduled|not planned|"
    r"позаплан|неплан|аварійн|вимушен",
    "planned": r"(planned|scheduled|preventive|preventative|minor|major) |планов",
}
_FAILED_START = re.compile(
    r"(start|startup|start up|starting) fail(ure|ed)?|fail(ed|ure)? (to )?start|fts|sf|невдалий пуск"
)
_MINOR = re.compile(
    r"\b(minor|service|inspect\w*|\w*wash\w*|clean\w*|oil|lub\w+|greas\w+|filters?|test\w*|check\w*|"
    r"bor[eo]scop\w+|calibrat\w+|routine|огляд|промив\w+|перевірк\w+)\b"
)
_MAJOR = re.compile(r"\b(major|overhaul\w*|rebuil\w+|hot gas path|hot section|капіт\w+)\b")
_NO_FAILURE = re.compile(
    r"^(none|no fail\w*|ok|standby|reserve)$|\b(still|in service|surviv\w+|suspen\w+|censored|pm|planned|"
    r"scheduled|preventive|overhaul|annual|routine|ппр|планов\w+)\b"
)
BLANK = "(blank)"
"""How `--type` names an empty cell."""
_MEASURE = re.compile(
    r"(?i)[kmg]?(w|wh|va|j)(/[hd])?|(k|m|mm|b|n|s|mio\.? ?)?(m3|m³|cm|scm|scf|cf)(/?(h|d|day|s))?|%|"
    r"bar[ga]?|[km]pa|rpm|°[cf]|t/[hd]|kg/s|eur|usd|gbp|uah|[мк]вт"
)


def flag(word: str) -> bool | None:
    return FLAGS.get(plain(word.removesuffix(".0")))


def is_cancelled(word: str) -> bool:
    return bool(_CANCELLED.search(plain(word))) and len(word) < 40


def stands(word: str) -> bool:
    """A status under which an outage did take place."""
    return bool(_STANDS.search(plain(word)))


def is_not_done(status: str) -> bool:
    return bool(re.search(r"\b(not|no|never|draft|wappr|postponed|deferred)\b", plain(status)))


def names_a_part(word: str) -> bool:
    return bool(re.search(r"\b(seal|bearing|sensor|valve)", plain(word)))


def hinted_type(word: str) -> str | None:
    """What a word that is not known is likely to mean, by the known words in it."""
    return next((_TYPE_OF[part] for part in plain(word).split() if len(part) > 1 and part in _TYPE_OF), None)


def is_major(task: str) -> bool:
    return bool(_MAJOR.search(plain(task)))


def is_failed_start(word: str) -> bool:
    return bool(_FAILED_START.fullmatch(plain(word)))


def is_no_failure(mode: str) -> bool:
    """A cause that tells of planned work, or of a unit that is still in service."""
    return bool(_NO_FAILURE.search(plain(mode)))


def is_measure(word: str) -> bool:
    return bool(_MEASURE.fullmatch(word))


def tag_key(tag: str) -> tuple[str, ...]:
    """The same for GPA-1, gpa 1 and GPA01."""
    return tuple(part.lstrip("0") for part in re.findall(r"\d+|[^\d ]+", plain(tag))) or (tag,)


class TypeWords:
    """What each word for a row's type means: as the user says, or else as is usual."""

    def __init__(self, own: Mapping[str, str] | None = None) -> None:
        for word, meaning in (own or {}).items():
            if meaning not in TYPES:
                raise InputError(f"--type {word}: " + unknown("type", meaning, TYPES))
        self.own = {plain(word): meaning for word, meaning in (own or {}).items()}

    def named(self, word: str) -> str | None:
        """For words that name a type; a yes or a no does not."""
        words = plain(word.removesuffix(".0"))
        by_stem = (kind for kind, stems in _STEMS.items() if re.match(stems, words))
        return (
            self.own.get(words)
            or _TYPE_OF.get(words)
            or ("failure" if is_failed_start(word) else next(by_stem, None))
        )

    def meaning(self, word: str) -> str | None:
        return self.named(word) or {True: "failure", False: "end", None: None}[flag(word)]

    def is_minor(self, task: str) -> bool:
        """Whether planned work of this name leaves the unit as old as it was."""
        words = plain(task)
        if self.own.get(words) in ("planned", "minor"):
            return self.own[words] == "minor"
        return bool(_MINOR.search(words)) and not _MAJOR.search(words)
