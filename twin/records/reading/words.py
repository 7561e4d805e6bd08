"""What the words in the cells of records mean."""

import re
from collections.abc import Mapping

from twin.errors import InputError, unknown
from twin.files.cell_text import plain
from twin.records.reading.vocabulary import any_of, entries, folded, pattern

FLAGS = dict.fromkeys(entries("cells")["yes"], True) | dict.fromkeys(entries("cells")["no"], False)
TYPES = ("failure", "planned", "minor", "standby", "stop", "partial", "running", "end", "ignore")
_TYPE_OF = {word: kind for kind, words in entries("types").items() for word in words}
_STEMS = {
    "partial": r"\bderat(e|ed|ing)$",
    "failure": r"^((un(planned|scheduled)|forced|corrective|emergency) |non scheduled|not planned)|"
    rf"\b({any_of('type_stems', 'failure')})\b",
    "planned": r"^(planned|scheduled|preventive|preventative|minor|major) |"
    rf"\b({any_of('type_stems', 'planned')})\b",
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
_MEASURE = re.compile(
    r"(?i)[kmg]?(w|wh|va|j)(/[hd])?|(k|m|mm|b|n|s|mio\.? ?)?(m3|m³|cm|scm|scf|cf)(/?(h|d|day|s))?|%|"
    r"bar[ga]?|[km]pa|rpm|°[cf]|t/[hd]|kg/s|eur|usd|gbp|uah|[мк]вт"
)


def flag(word: str) -> bool | None:
    return FLAGS.get(folded(word.removesuffix(".0")))


def _has(cell: str, topic: str) -> bool:
    return bool(pattern("cells", topic).search(folded(cell[:200])))


def is_cancelled(word: str) -> bool:
    return _has(word, "cancelled") and len(word) < 40


def stands(word: str) -> bool:
    """A status under which an outage did take place."""
    return _has(word, "stands") and not is_not_done(word)


def is_not_done(status: str) -> bool:
    return _has(status, "not_done")


def names_a_part(word: str) -> bool:
    """Or a way in which parts fail."""
    return _has(word, "part")


def is_no_cause(word: str) -> bool:
    """Such as a priority or a shift."""
    return folded(word) in entries("cells")["no_cause"]


def hinted_type(word: str) -> str | None:
    """What a word that is not known is likely to mean, by the known words in it."""
    hints = [_TYPE_OF[part] for part in re.findall(r"[^\d ]{2,}", folded(word)) if part in _TYPE_OF]
    if hints:
        return min(hints, key=TYPES.index)
    return "planned" if _MAJOR.search(plain(word)) or is_no_failure(word) else None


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
        by_stem = (kind for kind, stems in _STEMS.items() if re.search(stems, folded(words)))
        return (
            self.own.get(words)
            or _TYPE_OF.get(folded(words))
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
