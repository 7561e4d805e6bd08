"""The scenario format as JSON Schema, for editors."""

import ast
import inspect
from itertools import pairwise
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from twin.scenario.loading.spellings import NEW_NAMES
from twin.scenario.loading.templates import SECTIONS
from twin.scenario.model import Scenario
from twin.scenario.values.fields import Section


def json_schema() -> dict[str, Any]:
    schema = Scenario.model_json_schema(schema_generator=_Writer)
    schema["properties"] |= _templates_and_stations(schema)
    return {"$schema": _Writer.schema_dialect, **schema}


def _templates_and_stations(schema: dict[str, Any]) -> dict[str, Any]:
    """These are expanded before the typed model is read, so it does not know them."""

    def named(description: str, keys: dict[str, Any], **more: Any) -> dict[str, Any]:
        entry = {"type": "object", "properties": keys, "additionalProperties": False, **more}
        return {"type": "object", "description": description, "additionalProperties": entry}

    top, tasks = schema["properties"], schema["$defs"]["Policy"]["properties"]["tasks"]
    template = {key: top[key] for key in (*SECTIONS, "description")}
    template["policies"] = named("The tasks that each copy gets under a policy.", {"tasks": tasks})
    station = {
        "like": {"type": "string", "description": "The name of its template."},
        "set": {"type": "object", "description": "Changes by path in the template: equipment.gpu.count: 5."},
        "travel": {"type": "object", "description": "By crew, the time to reach this station."},
        "description": top["description"],
    }
    return {
        "templates": named("Stations that are written once and used many times.", template),
        "stations": named("Copies of templates.", station, required=["like"]),
    }


class _Writer(GenerateJsonSchema):
    """Adds each key's description, and the former names of keys."""

    def model_schema(self, schema: Any) -> dict[str, Any]:
        written, section = super().model_schema(schema), schema["cls"]
        keys = written["properties"]
        for name, description in _descriptions(section).items():
            keys[section.model_fields[name].alias or name]["description"] = description
        for former in sorted(NEW_NAMES.keys() & section.model_fields.keys()):
            keys[former] = keys[NEW_NAMES[former]] | {"description": f"The same as {NEW_NAMES[former]}."}
        return written


def _descriptions(section: type[Section]) -> dict[str, str]:
    """The text under each field. Pydantic's `use_attribute_docstrings` would parse it at every start."""
    found = {}
    for owner in reversed(section.__mro__[: section.__mro__.index(Section)]):
        [definition] = ast.parse(inspect.getsource(owner)).body
        assert isinstance(definition, ast.ClassDef)
        for lines in pairwise(definition.body):
            match lines:
                case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    found[name] = inspect.cleandoc(text)
    return {name: text for name, text in found.items() if name in section.model_fields}
