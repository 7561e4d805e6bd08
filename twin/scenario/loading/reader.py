"""From a file, a bundled name or text to a checked scenario."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from importlib import resources
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from twin import limits
from twin.errors import InputError, Problem, unknown
from twin.files import text, yaml_data
from twin.scenario import checks
from twin.scenario.doubted import inputs_in
from twin.scenario.loading import messages, stations
from twin.scenario.loading.document import Document
from twin.scenario.loading.names import Names, entries
from twin.scenario.loading.overrides import for_policy, overridden
from twin.scenario.maintenance.checks import mistyped_includes, task_faults
from twin.scenario.model import Scenario
from twin.scenario.network.checks import network_faults
from twin.scenario.pipeline.checks import pipeline_faults
from twin.scenario.retyped import true_assumptions
from twin.scenario.seasonal.checks import season_faults
from twin.scenario.start.checks import state_faults
from twin.scenario.station.blocks import Block
from twin.scenario.station.checks import capacity_faults
from twin.scenario.station.structure import Structure
from twin.scenario.values.fields import ValidationContext, read_moment

Source = str | os.PathLike[str] | Scenario
Overrides = Mapping[str, Any] | None


def bundled(pattern: str = "*.yaml") -> dict[str, Path]:
    folder = Path(str(resources.files("twin.examples")))
    return {path.stem: path for path in sorted(folder.glob(pattern))}


def load(scenario: Source, *, set: Overrides = None) -> Scenario:
    """Read a scenario file or a bundled scenario. `set` overrides values by dotted path."""
    if isinstance(scenario, Scenario):
        return build(overridden(scenario.document, set)) if set else scenario
    path, name = Path(scenario), os.fspath(scenario)
    if not os.path.isfile(path) and name in bundled():
        path = bundled()[name]
    elif not os.path.exists(path):
        raise InputError(_not_found(path))
    return _from_bytes(text.read_bytes(path, limits.FILE_BYTES), name, path.resolve().parent, set)


def loads(
    content: str | bytes,
    *,
    name: str = "scenario",
    set: Overrides = None,
    files: Mapping[str, bytes] | None = None,
) -> Scenario:
    """Read a scenario from its text or workbook. It can name no file but those in `files`."""
    return _from_bytes(content.encode() if isinstance(content, str) else content, name, None, set, files)


def _not_found(path: Path) -> Problem:
    neighbours: list[str] = []
    with suppress(OSError):
        neighbours = [str(other) for other in path.parent.glob("*.y*ml")]
    return Problem(unknown("file or bundled scenario", str(path), [*bundled(), *neighbours]))


def _from_bytes(
    content: bytes,
    name: str,
    folder: Path | None,
    overrides: Overrides,
    files: Mapping[str, bytes] | None = None,
) -> Scenario:
    text.refuse_oversize(len(content), limits.FILE_BYTES, name)
    if text.is_workbook(content):
        from twin.scenario.loading import workbook

        tabled, places = workbook.read(content, name)
        tabled.setdefault("name", Path(name).stem)
        document = stations.expanded(
            Document(name, tabled, folder=folder, files=dict(files or {}), places=places)
        )
        return build(overridden(document, overrides) if overrides else document, as_typed=True)
    written = text.decode(content, name)
    data, lines, problems = yaml_data.parse(written, name)
    if not isinstance(data, dict):
        raise InputError(Problem("is not a scenario: it should begin with 'format: 1'", name, 1))
    data.setdefault("name", Path(name).stem)
    try:
        document = stations.expanded(Document(name, data, lines, written, folder, files=dict(files or {})))
    except InputError as error:
        raise InputError(*problems, *error.problems) from None
    return build(overridden(document, overrides) if overrides else document, problems, as_typed=True)


def build(document: Document, problems: Iterable[Problem] = (), *, as_typed: bool = False) -> Scenario:
    """Check a document, and the plant under each of its policies, reporting every problem at once.

    One that is not `as_typed` by a user may have lost policies, and with them tasks that its repairs name.
    """
    found = list(problems)
    scenario = _read(document, found)
    if scenario and as_typed:
        found += (document.problem(*fault) for fault in mistyped_includes(scenario))
    if scenario and (len(scenario.policies) > 1 or any(policy.set for policy in scenario.policies.values())):
        found_under = {policy: _add_variant(scenario, policy) for policy in scenario.policies}
        found += _by_policy(found_under)
    elif scenario:
        found += _whole_plant_problems(scenario)
    if found or not scenario:
        raise InputError(*sorted(dict.fromkeys(found), key=lambda problem: problem.line or 0))
    return scenario


def _read(document: Document, found: list[Problem]) -> Scenario | None:
    names = Names(document)
    reading = ValidationContext(names.by_kind(), document)
    with suppress(ValueError):
        start = read_moment(document.data.get("start"))
        first = read_moment(entries(document.data, "state").get("series_from") or start)
        reading.series_from, reading.series_age = first, (start - first).total_seconds() / 3600
    faults, scenario = list(names.clashes()), None
    data = stations.without_templates(document.data)
    try:
        scenario = Scenario.model_validate(data, context=reading)
        if (assumptions := true_assumptions(scenario)) != scenario.assumptions:
            scenario = scenario.model_copy(update={"assumptions": assumptions})
        scenario._document, scenario._remarks = document, tuple(reading.remarks)
    except ValidationError as error:
        reading.keys_of[id(data)] = [*reading.keys_of.get(id(data), ()), *stations.KEYS]
        faults += messages.explain(error, data, reading)
    faults += checks.form_faults(data)
    faults += checks.structure_faults(Structure(_sound_blocks(document, reading), names.units))
    found += (document.problem(*fault) for fault in faults)
    return None if faults else scenario


def _whole_plant_problems(scenario: Scenario) -> list[Problem]:
    faults = [*checks.plant_faults(scenario), *task_faults(scenario), *season_faults(scenario)]
    faults += [*state_faults(scenario), *network_faults(scenario), *capacity_faults(scenario)]
    faults += pipeline_faults(scenario)
    if scenario.supply_study and not scenario.document.moved:
        chosen = (
            "a supply study chooses by formula, so it can carry no doubt; give it to the plant that it writes"
        )
        faults += [(input.keys, chosen) for input in inputs_in(scenario.supply_study, ("supply_study",))]
    return [scenario.document.problem(*fault) for fault in faults]


def _add_variant(scenario: Scenario, policy: str) -> list[Problem]:
    found: list[Problem] = []
    try:
        variant = _read(for_policy(scenario.document, policy), found)
    except InputError as error:
        return list(error.problems)
    if variant:
        scenario._variants[policy] = variant
        found += _whole_plant_problems(variant)
    return found


def _by_policy(found_under: dict[str, list[Problem]]) -> Iterator[Problem]:
    """Name the policy, where a problem is not every policy's and its key does not tell."""
    for policy, found in found_under.items():
        for problem in found:
            plain = (problem.key or "").startswith("policies.") or all(
                problem in other for other in found_under.values()
            )
            yield (
                problem if plain else replace(problem, message=f"{problem.message} (under policy {policy!r})")
            )


def _sound_blocks(document: Document, reading: ValidationContext) -> dict[str, Block]:
    blocks = {}
    for name, entry in entries(document.data, "blocks").items():
        with suppress(ValidationError):
            blocks[name] = Block.model_validate(entry, context=reading)
    return blocks
