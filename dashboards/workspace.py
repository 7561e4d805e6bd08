"""What the server holds for all tabs: opened files and studies. A tab's own work stays in its browser."""

import base64
import hashlib
import json
import tempfile
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import twin
from twin import InputError, Result, Scenario
from twin.files.writing import refusing_unwritable
from twin.results.folders import is_run
from twin.sampling.options import Progress
from twin.scenario.loading.reader import bundled
from twin.studies.library import DEFAULT_EXAMPLE

from .jobs import Job, Jobs, Recent

Request = dict[str, Any]
"""Names a study and its arguments, as plain data: `panel`, `source`, `policy`, and the study's own."""


@dataclass(frozen=True)
class Opened:
    key: str
    label: str
    study: Scenario
    """As it was written."""
    saved: Result | None = None

    @cached_property
    def scenario(self) -> Scenario:
        """What is simulated: for a power supply study, its plan."""
        return twin.planned(self.study) if self.study.supply_study else self.study


@dataclass(frozen=True)
class Study:
    run: Callable[[Opened, Request, Progress], Result]
    show: Callable[[Result], Any]


@dataclass(frozen=True)
class FollowedLog:
    path: str
    read: Callable[[], twin.Records]
    since: str | None = None


def decoded(upload: str) -> bytes:
    return base64.b64decode(upload.partition(",")[2])


class Workspace:
    def __init__(self, source: str | None, log: FollowedLog | None = None) -> None:
        self.log = log
        self.jobs, self.studies = Jobs(), dict[str, Study]()
        self.uploads: Recent[Opened] = Recent(50)
        self.examples = list(twin.list_examples()["name"])
        self.kept: dict[str, Opened] = {}
        self.first = source or DEFAULT_EXAMPLE
        if source and is_run(source):
            self.first = "given"
            self.kept["given"] = _from_run("given", Path(source))
        elif source and (source not in self.examples or Path(source).is_file()):
            self.first = "given"
            self.kept["given"] = Opened("given", Path(source).name, twin.load(source))

    def choices(self) -> list[dict[str, str]]:
        given = [{"value": "given", "label": self.kept["given"].label}] if "given" in self.kept else []
        return given + [{"value": name, "label": name} for name in self.examples]

    def open(self, key: str) -> Opened:
        """Only by a key that this server gave out: a browser can name no path."""
        if key in self.examples and key not in self.kept:
            self.kept[key] = Opened(key, key, twin.load(bundled()[key]))
        if opened := self.kept.get(key) or self.uploads.get(key):
            return opened
        raise InputError("the server no longer holds that file; open it again")

    def upload(self, names: Sequence[str], contents: Sequence[str]) -> Opened:
        files = {Path(name).name: decoded(content) for name, content in zip(names, contents, strict=True)}
        key = hashlib.sha256(repr(sorted(files.items())).encode()).hexdigest()[:24]
        if "run.json" in files:
            with refusing_unwritable("the upload"), tempfile.TemporaryDirectory() as folder:
                for name in files:
                    if name.endswith((".json", ".parquet")):
                        Path(folder, name).write_bytes(files[name])
                return self.uploads.put(key, _from_run(key, Path(folder)))
        name = next((name for name in files if name.lower().endswith((".yaml", ".yml"))), next(iter(files)))
        opened = Opened(key, name, twin.loads(files.pop(name), name=name, files=files))
        opened.scenario.under()  # a study with no feasible plan is refused here
        return self.uploads.put(key, opened)

    def keep(self, label: str, scenario: Scenario) -> Opened:
        key = hashlib.sha256(twin.dumps(scenario).encode()).hexdigest()[:24]
        return self.uploads.put(key, Opened(key, label, scenario))

    def watch(self, watcher: Hashable, request: Request) -> Job:
        study = self.studies[request["panel"]]
        key = json.dumps(request, sort_keys=True)
        return self.jobs.watch(
            watcher, key, lambda progress: study.run(self.open(request["source"]), request, progress)
        )

    def warm_up(self) -> None:
        """Begin the first page's study, so that it is there when the browser is."""
        opened = self.open(self.first)
        self.watch("start", {"panel": "results", "source": opened.key, "policy": opened.scenario.policy})


def _from_run(key: str, folder: Path) -> Opened:
    saved = twin.open_run(folder)
    if not saved.scenario:
        return Opened(
            key,
            f"saved {saved.command}, beside {DEFAULT_EXAMPLE}",
            twin.load(bundled()[DEFAULT_EXAMPLE]),
            saved,
        )
    return Opened(key, f"{saved.scenario.name} (saved run)", saved.scenario, saved)
