"""Pydantic's errors in the words of a scenario's author."""

import re
from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from twin.errors import KeyPath, nearest, quoted, unknown
from twin.scenario.values.fields import ValidationContext

_EXPECTED = {
    "dict_type": "a mapping of names",
    "model_type": "a mapping of keys",
    "tuple_type": "a list",
    "string_type": "text",
    "int": "a whole number",
    "float": "a plain number",
    "finite_number": "a finite number",
    "bool": "true or false",
}
_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
_SYNONYMS = {
    "low": "min",
    "high": "max",
    "std": "sd",
    "sigma": "sd",
    "teams": "size",
    "mttr": "repair",
    "at": "date",
    "start": "date",
    "interval": "every",
}


def explain(error: ValidationError, data: Any, reading: ValidationContext) -> Iterator[tuple[KeyPath, str]]:
    details = [(_path(detail["loc"]), detail) for detail in error.errors()]
    mistyped = set()
    for path, detail in details:
        if detail["type"] == "extra_forbidden":
            keys, key = reading.keys_of.get(id(_at(data, path[:-1])), ()), str(path[-1])
            meant = _SYNONYMS[key] if _SYNONYMS.get(key) in keys else nearest(key, keys)
            mistyped.add((*path[:-1], meant))
            yield (
                path,
                f"unknown key {quoted(key)}; did you mean {meant!r}?" if meant else unknown("key", key, keys),
            )
    for path, detail in details:
        if detail["type"] == "missing":
            if path not in mistyped:
                yield path, "is missing"
        # A list counts as too short when its items are faulty; they have their own messages.
        elif detail["type"] != "extra_forbidden" and not (detail["type"] == "too_short" and detail["input"]):
            yield path, _message(path, detail)


def _path(location: tuple[str | int, ...]) -> KeyPath:
    return tuple(part for part in location if not re.fullmatch(r"\[[a-z]+\]", str(part)))


def _at(data: Any, path: KeyPath) -> Any:
    try:
        for key in path:
            data = data[key]
    except (LookupError, TypeError):
        return None
    return data


def _message(path: KeyPath, detail: Any) -> str:
    kind, value, context = detail["type"], detail["input"], detail.get("ctx", {})
    if value is None:
        return "has no value"
    if kind == "value_error":
        return str(context["error"])
    if path == ("format",):
        return f"{quoted(value)} is not a format that this version reads; it reads format 1"
    if kind == "literal_error":
        return unknown(str(path[-1]), value, re.findall(r"[\w-]+", context["expected"].replace(" or ", " ")))
    if kind == "too_long":
        return f"has more than the limit of {context['max_length']} entries"
    if kind == "too_short":
        return "is empty"
    if expected := _EXPECTED.get(kind) or _EXPECTED.get(kind.partition("_")[0]):
        return f"{quoted(value)} is not {expected}"
    for bound in _BOUNDS.keys() & context.keys():
        return f"{quoted(value)} must be {_BOUNDS[bound]} {context[bound]:g}"
    return str(detail["msg"])
