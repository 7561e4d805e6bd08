"""What the server holds for all tabs: the plants that can be opened, and the studies of them."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import twin
from twin import InputError, Result, Scenario
from twin.live.link import Link
from twin.results.folders import is_run
from twin.sampling.options import Progress
from twin.scenario.loading.reader import bundled
from twin.studies.library import DEFAULT_EXAMPLE

from . import opening
from .jobs import Job, Jobs, Recent
from .opening import decoded as decoded
from .storage import Storage, Version, default_folder, key_of

Request = dict[str, Any]
"""Names a study and its arguments, as plain data: `panel`, `source`, `policy`, and the study's own.

With a `version`, it is about that version of the plant, and else about the latest.
"""
GIVEN = "given"


@dataclass(frozen=True)
class Opened:
    key: str
    """The same for all its versions."""
    label: str
    study: Scenario
    """As it was written."""
    saved: Result | None = None
    number: int = 0
    """Of its version in the workspace; 0 for an example, or a file named on the command line."""
    undo_to: int = 0

    @cached_property
    def scenario(self) -> Scenario:
        """What is simulated: for a power supply study, its plan."""
        return twin.planned(self.study) if self.study.supply_study else self.study

    @property
    def version(self) -> str:
        """Opens exactly this. A file from outside may change between visits, so it goes by its text."""
        return f"{self.key}@{self.number or 'as-' + key_of(repr(self.study.document.data))[:8]}"


@dataclass(frozen=True)
class Study:
    run: Callable[[Opened, Request, Progress], Result]
    show: Callable[[Result], Any]
    is_kept: bool = False
    """Whether its results go into the workspace, and its panel shows the last one again."""
    is_renewed: bool = False
    """Whether its last result stays in view, faded, while the next is worked out."""


@dataclass(frozen=True)
class FollowedLog:
    path: str
    read: Callable[[Scenario], twin.Records]
    """With the answers that this plant keeps."""
    since: str | None = None
    also: tuple[str, ...] = ()
    """Other files that `read` reads."""
    link: Link | None = None
    stale_after: float = float("inf")
    """The seconds for which a historian's export may go without a new reading."""


class Workspace:
    def __init__(
        self, source: str | None, log: FollowedLog | None = None, folder: Path | None = None
    ) -> None:
        self.log, self.storage = log, Storage(folder or default_folder())
        self.jobs, self.studies = Jobs(), dict[str, Study]()
        self.versions: Recent[Opened] = Recent(50)
        self.examples = list(twin.list_examples()["name"])
        self.outside: dict[str, Opened] = {}
        self.first = source or next(iter(self.storage.plants()), DEFAULT_EXAMPLE)
        if source and is_run(source):
            saved = twin.open_run(source)
            self.first, self.outside[GIVEN] = GIVEN, Opened(GIVEN, Path(source).name, _plant_of(saved), saved)
        elif source and (source not in self.examples or Path(source).is_file()):
            self.first, self.outside[GIVEN] = GIVEN, Opened(GIVEN, Path(source).name, twin.load(source))

    def choices(self) -> list[dict[str, Any]]:
        own = ({GIVEN: self.outside[GIVEN].label} if GIVEN in self.outside else {}) | self.storage.plants()
        groups = {"Your plants": own, "Examples": {name: name for name in self.examples}}
        return [
            {"group": group, "items": [{"value": key, "label": label} for key, label in labels.items()]}
            for group, labels in groups.items()
            if labels
        ]

    def open(self, source: str) -> Opened:
        """By a key or a version that this workspace gave out: a browser can name no path."""
        key, _, wanted = str(source).partition("@")
        if key in self.examples and key not in self.outside:
            self.outside[key] = Opened(key, key, twin.load(bundled()[key]))
        if key in self.outside:
            return self.outside[key]
        number = int(wanted) if wanted.isdecimal() and len(wanted) < 10 else self.storage.latest(key)
        if opened := self.versions.get((key, number)):
            return opened
        kept = self.storage.version(key, number)
        plant = twin.loads(kept.text, name=kept.label, files=kept.files)
        saved = self.storage.result(kept.saved_run) if kept.saved_run else None
        return self.versions.put((key, number), Opened(key, kept.label, plant, saved, number, kept.undo_to))

    def upload(self, names: Sequence[str], contents: Sequence[str]) -> Opened | str:
        """A plant, or the key of a log."""
        label, found = opening.read(
            {name: decoded(content) for name, content in zip(names, contents, strict=True)}
        )
        if isinstance(found, opening.Log):
            return self.storage.add_log(*found)
        if isinstance(found, Scenario):
            Opened("", label, found).scenario.under()  # a study with no feasible plan is refused here
            return self.keep(label, found)
        self.storage.add_result(run := key_of(contents), found)
        return self.keep(label, _plant_of(found), run)

    def keep(self, label: str, scenario: Scenario, saved_run: str | None = None) -> Opened:
        """As a new plant, unless one of that label is the same."""
        version, plants = _version(label, scenario)._replace(saved_run=saved_run), self.storage.plants()
        for key in (key for key, own in plants.items() if own == label):
            if self.storage.version(key, self.storage.latest(key))._replace(undo_to=0) == version:
                return self.open(key)
        others = (label if count == 1 else f"{label} ({count})" for count in range(1, len(plants) + 2))
        return self.open(
            self.storage.add_plant(
                version._replace(label=next(n for n in others if n not in plants.values()))
            )
        )

    def save(self, shown: Opened, scenario: Scenario) -> Opened:
        """As the version after the one `shown`, unless there is one. An example becomes a new plant."""
        if not shown.number:
            return self.keep(f"my {shown.label}", scenario)
        self.storage.add_version(
            shown.key, shown.number + 1, _version(shown.label, scenario)._replace(undo_to=shown.number)
        )
        return self.open(f"{shown.key}@{shown.number + 1}")

    def undo(self, shown: Opened) -> Opened:
        if not shown.undo_to:
            raise InputError("there is nothing to undo")
        self.storage.add_version(shown.key, shown.number + 1, self.storage.version(shown.key, shown.undo_to))
        return self.open(f"{shown.key}@{shown.number + 1}")

    def watch(self, watcher: Hashable, request: Request) -> Job:
        study = self.studies[request["panel"]]
        try:
            key = key_of(request, request.get("version") or self.open(request["source"]).version)
        except InputError:
            key = key_of(request)  # the job says what is wrong

        def work(progress: Progress) -> Result:
            opened = self.open(request.get("version") or request["source"])
            if not study.is_kept:
                return study.run(opened, request, progress)
            kept = self.storage.result(key)
            result = kept or study.run(opened, request, progress)
            try:
                if not kept:
                    self.storage.add_result(key, result)
                self.storage.set_asked(request["source"], request["panel"], request)
            except InputError as error:
                return replace(result, notes=(f"This result could not be kept: {error}", *result.notes))
            return result

        return self.jobs.watch(watcher, key, work)

    def is_outdated(self, request: Request) -> bool:
        with suppress(InputError):
            return request.get("version") not in (None, self.open(request["source"]).version)
        return False

    def warm_up(self) -> None:
        """Begin the first page's study, so that it is there when the browser is."""
        with suppress(InputError):
            opened = self.open(self.first)
            self.watch("start", {"panel": "results", "source": opened.key, "policy": opened.scenario.policy})


def _version(label: str, scenario: Scenario) -> Version:
    return Version(label, twin.dumps(scenario), dict(scenario.document.files))


def _plant_of(saved: Result) -> Scenario:
    """A run with no scenario of its own, such as a fit, is shown beside an example."""
    return saved.scenario or twin.load(bundled()[DEFAULT_EXAMPLE])
