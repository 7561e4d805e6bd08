"""What a reader asks where two readings of a file stand, and would give different answers."""

import re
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
class Question(Problem):
    """Its `message` is for the command line. Other front ends show the text, choices and rows."""

    text: str = ""
    choices: tuple[Choice, ...] = ()
    """The likely one first."""
    rows: tuple[str, ...] = ()
    """A few of those that it is about, as the file has them."""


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


def flags_of(options: Options) -> Iterator[str]:
    for name, value in options.items():
        flag = _FLAGS.get(name, f"--{name.replace('_', '-')}")
        if value is True:
            yield flag
        elif isinstance(value, Mapping):
            yield from (f"{flag} {_for_a_shell(f'{key}={item}')}" for key, item in value.items())
        else:
            items = value if isinstance(value, list | tuple) else [value]
            yield from (f"{flag} {_for_a_shell(str(item))}" for item in items)


def _for_a_shell(text: str) -> str:
    return text if re.fullmatch(r"[\w=./+-]+", text) else f'"{text}"'
