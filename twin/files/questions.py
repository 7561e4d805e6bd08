"""What a reader asks where two readings of a file stand, and would give different answers."""

import re
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from twin.errors import Problem

Options = Mapping[str, Any]
"""Keyword arguments of `read_log`, as JSON could hold them."""
_FLAGS = {"columns": "--column", "types": "--type"}


@dataclass(frozen=True)
class Choice:
    label: str
    """In the user's words, with no flag."""
    options: Options
    """What settles the question this way."""


@dataclass(frozen=True)
class Blank:
    """Where the answer is typed, and none is likely."""

    option: str
    stand_in: Any
    """Serves only to find the questions behind this one; it never reaches a result."""
    form: str = r"\d[\d ,]*(\.\d+)?"
    """A regular expression for what may be typed."""
    entry: str | None = None
    """The key, if the option is a mapping."""

    def filled(self, value: Any) -> Options:
        return {self.option: value if self.entry is None else {self.entry: value}}


class BadRow(Problem):
    """One of the rows that a question beside it is about."""


@dataclass(frozen=True)
class Question(Problem):
    """Its `message` is for the command line. Other front ends show the text, choices and rows."""

    text: str = ""
    choices: tuple[Choice, ...] = ()
    """The likely one first."""
    rows: tuple[str, ...] = ()
    """A few of those that it is about, as the file has them."""
    blank: Blank | None = None
    """In the place of choices."""


def question(
    text: str, choices: Sequence[Choice], file: str, *, key: str | None = None, rows: Iterable[str] = ()
) -> Question:
    """`key` is the column or sheet that it is about."""
    likely, *others = (f"{choice.label} ({' '.join(flags_of(choice.options))})" for choice in choices)
    message = f"{text} Likely: {likely}." + (f" Or: {'; '.join(others)}." if others else "")
    return Question(message, file, None, key, text, tuple(choices), tuple(rows))


def with_answer(options: Options, answer: Options) -> dict[str, Any]:
    """Mappings and lists gain the answer's entries; anything else is replaced."""
    merged = dict(options)
    for name, value in answer.items():
        before = merged.get(name)
        if isinstance(value, Mapping) and isinstance(before, Mapping):
            value = {**before, **value}
        elif isinstance(value, list | tuple) and before:
            value = list(dict.fromkeys([*([before] if isinstance(before, str) else before), *value]))
        merged[name] = value
    return merged


def contradicts(options: Options, answer: Options) -> bool:
    """Whether the answer would replace any of the options."""
    for name in options.keys() & answer.keys():
        before, value = options[name], answer[name]
        if isinstance(value, Mapping):
            if any(before.get(key, item) != item for key, item in value.items()):
                return True
        elif not isinstance(value, list | tuple) and before != value:
            return True
    return False


def arguments_of(options: Options) -> Iterator[tuple[str, str | None]]:
    """Each flag with its text, or with None if it takes none."""
    for name, value in options.items():
        flag = _FLAGS.get(name, f"--{name.replace('_', '-')}")
        if value is True:
            yield flag, None
        elif isinstance(value, Mapping):
            yield from ((flag, f"{key}={item}") for key, item in value.items())
        else:
            yield from ((flag, str(item)) for item in (value if isinstance(value, list | tuple) else [value]))


def flags_of(options: Options) -> Iterator[str]:
    return (flag if text is None else f"{flag} {_for_a_shell(text)}" for flag, text in arguments_of(options))


def _for_a_shell(text: str) -> str:
    if re.search(r'["`\\]|\$[\w({$]|![^=]', text):
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w=./+-]+", text) else f'"{text}"'
