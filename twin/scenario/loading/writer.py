"""Scenarios back into a workbook, or into YAML that keeps the author's comments and layout."""

import io
import warnings
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import YAMLError

from twin.errors import InputError
from twin.files import yaml_data
from twin.scenario.loading import workbook
from twin.scenario.loading.document import Document
from twin.scenario.loading.stations import expanded, folded
from twin.scenario.model import Scenario
from twin.scenario.values.doubts import is_between


def as_workbook(scenario: Scenario) -> bytes:
    return workbook.write(folded(scenario.document))


def as_yaml(scenario: Scenario) -> str:
    """Text that reads back as this scenario, overrides included."""
    document = replace(scenario.document, data=folded(scenario.document))
    if document.text is not None:
        written = yaml_data.parse(document.text, document.name)[0]
        with suppress(InputError):
            if _same(expanded(Document(document.name, written)).data, scenario.document):
                return document.text
        with suppress(YAMLError), warnings.catch_warnings(action="ignore"):
            edited = _dump(_edited(_round_trip().load(document.text), written, document.data))
            # Anchors and odd scalars can defeat the edit; losing comments is better than changing the plant.
            if _same(yaml_data.parse(edited, document.name)[0], document):
                return edited
    return _dump(_styled(document.data))


def _same(data: dict[str, Any], document: Document) -> bool:
    data = {"name": document.data.get("name")} | data
    return data == document.data and list(data.get("policies", ())) == list(document.data.get("policies", ()))


def _round_trip() -> YAML:
    yaml = YAML()
    yaml.preserve_quotes, yaml.width = True, 4096
    yaml.indent(mapping=2, sequence=4, offset=2)
    return yaml


def _dump(tree: Any) -> str:
    buffer = io.StringIO()
    _round_trip().dump(tree, buffer)
    return buffer.getvalue()


def _edited(node: Any, old: Any, new: Any) -> Any:
    """The commented `node`, which reads as `old`, changed to read as `new`."""
    if old == new:
        return node
    if not (isinstance(node, CommentedMap) and isinstance(old, dict) and isinstance(new, dict)):
        return _styled(new)
    # A copy, because an alias elsewhere may share the node.
    copy = CommentedMap()
    stays_on_a_line = node.fa.flow_style() and not (_has_fitted_doubt(new) and not _has_fitted_doubt(old))
    copy.fa.set_flow_style() if stays_on_a_line else copy.fa.set_block_style()
    copy.ca.comment, keys = node.ca.comment, {str(key): key for key in node}
    for name, value in new.items():
        key = keys.get(name, name)
        copy[key] = _edited(node[key], old[name], value) if name in keys and name in old else _styled(value)
        if key in node.ca.items:
            copy.ca.items[key] = node.ca.items[key]
    return copy


def _has_fitted_doubt(data: Any) -> bool:
    return isinstance(data, dict) and ("families" in data or any(map(_has_fitted_doubt, data.values())))


def _styled(data: Any) -> Any:
    """Innermost mappings and lists go on one line, as people write them."""
    if not isinstance(data, dict | list | tuple):
        return data
    inner = data.values() if isinstance(data, dict) else data
    node: Any = (
        CommentedMap({k: _styled(v) for k, v in data.items()})
        if isinstance(data, dict)
        else CommentedSeq(map(_styled, data))
    )
    is_flat = all(is_between(value) or not isinstance(value, dict) for value in inner)
    if (
        is_flat
        and len(str(data)) < 170
        and not any(isinstance(v, list) and v and isinstance(v[0], dict) for v in inner)
    ):
        node.fa.set_flow_style()
    return node
