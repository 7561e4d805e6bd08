"""Stations into a document's own sections, and back out of them.

A document's data holds both the templates and the copies made from them, so that a path may lead
into either. The typed model sees only the copies, and a file holds only the templates.
"""

import copy
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from twin.errors import InputError, KeyPath, Problem, unknown
from twin.scenario.loading.document import Document
from twin.scenario.loading.names import entries
from twin.scenario.loading.templates import Copies, copies_in

KEYS = ("templates", "stations")
_ABSENT: Any = object()


def without_templates(data: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in data.items() if key not in KEYS}


def expanded(document: Document) -> Document:
    """A document as it was read from a file, with each station's entries added."""
    return _with_copies(document, Copies()) if document.data.keys() & KEYS else document


def with_values(document: Document, values: Mapping[str, Any], origin: KeyPath | None = None) -> Document:
    """With overrides in place. One of a template reaches each copy that has no value of its own there."""
    if shared := _of_templates(values):
        document = _with_copies(document.with_values(shared, origin), copies_in(document))
    return document.with_values({path: values[path] for path in values if path not in shared}, origin)


def _of_templates(values: Mapping[str, Any]) -> dict[str, Any]:
    return {path: value for path, value in values.items() if path.partition(".")[0] in KEYS}


def _with_copies(document: Document, before: Copies) -> Document:
    after, data = copies_in(document), copy.deepcopy(document.data)
    document = replace(document, data=data, copied=after.origins)
    problems: list[Problem] = []
    for path in before.entries | after.entries:
        old, new = before.entries.get(path, _ABSENT), after.entries.get(path, _ABSENT)
        if path[0] == "policies" and path[1] not in (policies := entries(data, "policies")):
            # A plant under one policy has lost the others.
            if old is _ABSENT and not any(other[:2] == path[:2] for other in before.entries):
                why = f"{unknown('policy', path[1], policies)} (list it under the top level's 'policies' too)"
                problems.append(document.problem(after.origins[path].source[:4], why))
        elif (holder := _holder(data, path)) is None:
            continue  # The typed model says what is wrong with the section.
        elif old is _ABSENT and path[-1] in holder:
            origin = after.origins[path]
            why = (
                f"station {origin.station!r} makes this name too; rename it, or change the station "
                f"with 'set: {{{_dotted(origin.local)}.KEY: VALUE}}'"
            )
            problems.append(replace(document, copied={}).problem(path, why))
        elif (merged := _merged(old, new, holder.get(path[-1], _ABSENT))) is _ABSENT:
            holder.pop(path[-1], None)
        else:
            holder[path[-1]] = merged
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return document


def _holder(data: Any, path: KeyPath) -> dict[Any, Any] | None:
    """The mapping for the last key of a path, made if need be."""
    for key in path[:-1]:
        if data.get(key) is None:
            data[key] = {}
        if not isinstance(data := data[key], dict):
            return None
    return data  # type: ignore[no-any-return]


def _merged(old: Any, new: Any, own: Any) -> Any:
    """`new`, but for where `own` had departed from `old`."""
    if own == old or new is _ABSENT:
        return new
    if not all(isinstance(value, dict) for value in (old, new, own)):
        return own
    merged = {key: _merged(*(side.get(key, _ABSENT) for side in (old, new, own))) for key in own | new}
    kept = {key: value for key, value in own.items() if key not in old and key not in new}
    return {key: value for key, value in merged.items() if value is not _ABSENT} | kept


def folded(document: Document) -> dict[str, Any]:
    """Data for a file that reads back as this plant. A change to a copy goes to its station's `set`."""
    if not document.data.keys() & KEYS:
        return document.data
    return _as_sets(document) or _written_out(document)


def with_sets_updated(document: Document) -> Document:
    """With each change to a copy noted in its station's `set`, as it will be in a saved file."""
    data = _as_sets(document) if document.data.keys() & KEYS else None
    if data is None:
        return document
    return replace(document, data=document.data | {key: data[key] for key in KEYS if key in data})


def _as_sets(document: Document) -> dict[str, Any] | None:
    data, copies = copy.deepcopy(document.data), copies_in(document)
    for path, entry in copies.entries.items():
        if path[0] == "policies" and path[1] not in entries(data, "policies"):
            for template in data["templates"].values():
                entries(template, "policies").pop(str(path[1]), None)
            continue
        holder, origin = _holder(data, path) or {}, copies.origins[path]
        for dotted, value in _changes(entry, holder.pop(path[-1], None), origin.local):
            station = data["stations"][origin.station]
            others = {k: v for k, v in entries(station, "set").items() if not k.startswith(f"{dotted}.")}
            station["set"] = others | {dotted: value}
        if not holder:
            (_holder(data, path[:-1]) or {}).pop(path[-2], None)
    with suppress(InputError):
        again = expanded(Document(document.name, data)).data
        if without_templates(again) == without_templates(document.data):
            return data
    return None


def _written_out(document: Document) -> dict[str, Any]:
    """Every station in full, for changes that no `set` of a station can express."""
    data = copy.deepcopy(without_templates(document.data))
    for policy in entries(data, "policies").values():
        if shared := _of_templates(own := entries(policy, "set")):
            changed = without_templates(with_values(document, dict(sorted(shared.items()))).data)
            each = dict(_changes(without_templates(document.data), changed, ()))
            policy["set"] = each | {path: own[path] for path in own if path not in shared}
    return data


def _changes(old: Any, new: Any, path: KeyPath) -> Iterator[tuple[str, Any]]:
    """Overrides that turn `old` into `new`. A mapping that has lost a key is given whole."""
    if old == new:
        return
    is_travel = path[-1:] == ("travel",)  # A station's own travel is added after its `set`.
    if isinstance(old, dict) and isinstance(new, dict) and old.keys() <= new.keys() and not is_travel:
        for key in new:
            yield from _changes(old.get(key), new[key], (*path, key))
    else:
        yield _dotted(path), new


def _dotted(path: KeyPath) -> str:
    return ".".join(map(str, path))
