"""YAML 1.2 text into plain data with line numbers, within the stated limits."""

import copy
import re
import unicodedata
from collections.abc import Iterator
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from twin import limits
from twin.errors import InputError, KeyPath, Problem

_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}


def parse(text: str, name: str) -> tuple[Any, dict[KeyPath, int], list[Problem]]:
    """The data, the line of each key, and any repeated keys."""
    builder = _Builder(YAML(typ="safe", pure=True).parse(text.replace("\xa0", " ")), name)
    try:
        return builder.document(), builder.lines, builder.problems
    except MarkedYAMLError as error:
        raise InputError(_syntax_problem(error, name)) from None
    except (YAMLError, AssertionError) as error:
        position = getattr(error, "position", None)
        line = None if position is None else text.count("\n", 0, position) + 1
        raise InputError(Problem(f"is not valid YAML: {str(error).splitlines()[0]}", name, line)) from None


def parse_value(text: str) -> Any:
    """One value as it would be written in a file, such as `70 h` or `[gpu-1, gpu-2]`."""
    data, _, problems = parse(text, repr(text))
    if problems:
        raise InputError(*problems)
    return data


def _syntax_problem(error: MarkedYAMLError, name: str) -> Problem:
    message = f"is not valid YAML: {error.problem}"
    if "'\\t'" in message:
        message = "has a tab where YAML needs spaces"
    elif error.context and error.context_mark:
        message += f" ({error.context} from line {error.context_mark.line + 1})"
    return Problem(message, name, error.problem_mark.line + 1 if error.problem_mark else None)


def _scalar(event: Any) -> Any:
    text = unicodedata.normalize("NFC", event.value)
    if event.style or event.tag:
        return text
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    # A number is converted only if it prints back the same: the tags 007 and 1.10 stay as typed.
    if re.fullmatch(r"-?(0|[1-9][0-9]{0,17})", text):
        return int(text)
    if re.fullmatch(r"-?[0-9]{1,17}\.[0-9]{1,17}", text) and repr(float(text)) == text:
        return float(text)
    return text


class _Builder:
    """Works on the parser's events, so that a limit stops the reading when it is passed."""

    def __init__(self, stream: Iterator[Any], name: str) -> None:
        self.stream, self.name = stream, name
        self.lines: dict[KeyPath, int] = {}
        self.problems: list[Problem] = []
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.values = self.deepest = 0

    def document(self) -> Any:
        next(self.stream)
        if isinstance(next(self.stream), events.StreamEndEvent):
            return None
        data = self.node(next(self.stream), ())
        next(self.stream)
        for event in self.stream:
            if getattr(event, "value", None) or isinstance(event, events.CollectionStartEvent):
                raise self.refusal(event, "has a second YAML document; a scenario is one")
        return data

    def refusal(self, event: Any, message: str) -> InputError:
        return InputError(Problem(message, self.name, event.start_mark.line + 1))

    def count(self, event: Any, values: int, depth: int) -> None:
        self.values += values
        self.deepest = max(self.deepest, depth)
        if self.values > limits.VALUES:
            raise self.refusal(
                event, f"has more than the limit of {limits.VALUES:,} values, aliases expanded"
            )
        if depth > limits.NESTING:
            raise self.refusal(event, f"is nested deeper than the limit of {limits.NESTING}")

    def node(self, event: Any, path: KeyPath) -> Any:
        self.lines.setdefault(path, event.start_mark.line + 1)
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.refusal(event, f"the alias *{event.anchor} has no finished anchor before it")
            value, size, height = self.anchors[event.anchor]
            self.count(event, size, len(path) + height)
            return copy.deepcopy(value)
        if event.tag and str(event.tag).rpartition(":")[2] not in ("str", "int", "float", "map", "seq"):
            raise self.refusal(event, f"YAML tags such as {event.tag} are not allowed")
        before, deepest_before, self.deepest = self.values, self.deepest, 0
        self.count(event, 1, len(path))
        if isinstance(event, events.MappingStartEvent):
            value = self.mapping(path)
        elif isinstance(event, events.SequenceStartEvent):
            value = [self.node(item, (*path, index)) for index, item in enumerate(self.until_end())]
        else:
            value = _scalar(event)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before, self.deepest - len(path)
        self.deepest = max(self.deepest, deepest_before)
        return value

    def until_end(self) -> Iterator[Any]:
        while not isinstance(event := next(self.stream), events.CollectionEndEvent):
            yield event

    def mapping(self, path: KeyPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for event in self.until_end():
            if not isinstance(event, events.ScalarEvent):
                raise self.refusal(event, "a key must be plain text")
            key, line = unicodedata.normalize("NFC", event.value), event.start_mark.line + 1
            first = self.lines.setdefault((*path, key), line)
            if key in own:
                dotted = ".".join(map(str, (*path, key)))
                self.problems.append(
                    Problem(f"is given twice, first on line {first}", self.name, line, dotted)
                )
            value = self.node(next(self.stream), (*path, key))
            own.setdefault(key, value)
        merged = own.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise InputError(Problem("'<<' merges only mappings", self.name, self.lines[(*path, "<<")]))
            own |= {key: value for key, value in other.items() if key not in own}
        return own
