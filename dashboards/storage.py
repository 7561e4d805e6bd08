"""The workspace folder: plants, logs and results, each written whole or not at all.

    workspace.json            its format
    plants/KEY/000001.json    each version of a plant; none is ever changed
    logs/KEY/                 an uploaded file, and its name
    live/KEY/opcua.csv        what one OPC UA server has shown; it grows by rows
    results/KEY/              a run folder
    asked/KEY/request.json    the last question of one panel about one plant

No name in it is a user's: keys are made here, and anything else is refused.
"""

import hashlib
import json
import os
import re
import secrets
from base64 import b64decode, b64encode
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import twin
from twin import InputError, Problem, Result
from twin.files.writing import refusing_unwritable, write_file, write_folder

FORMAT = 1
_KEY = re.compile("[0-9a-f]{24}")


def default_folder() -> Path:
    return Path(os.environ.get("TWIN_WORKSPACE") or Path.home() / "station-twin")


def key_of(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:24]


class Version(NamedTuple):
    label: str
    text: str
    files: dict[str, bytes]
    undo_to: int = 0
    """The version that Undo goes back to; 0 for none."""
    saved_run: str | None = None


class ChangedMeanwhileError(InputError):
    pass


class Storage:
    """The folder is made when there is first something to keep."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        if (mark := self.folder / "workspace.json").exists():
            try:
                found = json.loads(mark.read_bytes())["format"]
            except (OSError, ValueError, LookupError, TypeError) as error:
                raise InputError(Problem(f"cannot be read: {error}", str(mark))) from None
            if found != FORMAT:
                raise InputError(
                    Problem(
                        f"has format {found!r}, and this version reads format {FORMAT}; upgrade", str(mark)
                    )
                )
        elif self.folder.exists() and not (
            self.folder.is_dir() and all(p.name[0] == "." for p in self.folder.iterdir())
        ):
            raise InputError(
                Problem("is not a workspace, and not empty; name another with --workspace", str(self.folder))
            )

    def _path(self, kind: str, key: str, name: str = "") -> Path:
        path = self.folder / kind / key / name
        if not _KEY.fullmatch(key) or path.resolve() != path:
            raise InputError("the workspace holds no such plant or log; the link may be from another one")
        return path

    def _room_for(self, path: Path) -> Path:
        with refusing_unwritable(self.folder):
            if not (mark := self.folder / "workspace.json").exists():
                self.folder.mkdir(parents=True, exist_ok=True)
                write_file(mark, json.dumps({"format": FORMAT}).encode(), replace=True)
            path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def _keys(self, kind: str) -> list[str]:
        """The newest first."""
        found = (p for p in (self.folder / kind).glob("*") if _KEY.fullmatch(p.name) and not p.is_symlink())
        return [path.name for path in sorted(found, key=lambda path: -path.stat().st_mtime)]

    # Plants.

    def plants(self) -> dict[str, str]:
        labels = {}
        for key in self._keys("plants"):
            with suppress(InputError):
                labels[key] = self.version(key, self.latest(key)).label
        return labels

    def latest(self, key: str) -> int:
        numbers = (path.stem for path in self._path("plants", key).glob("*.json"))
        return max((int(number) for number in numbers if number.isdecimal()), default=0)

    def version(self, key: str, number: int) -> Version:
        try:
            data = json.loads(self._path("plants", key, f"{number:06}.json").read_bytes())
            return Version(
                **data | {"files": {name: b64decode(packed) for name, packed in data["files"].items()}}
            )
        except FileNotFoundError:
            raise InputError("the workspace holds no such plant") from None
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise InputError(f"the plant's file in the workspace is damaged: {error}") from None

    def add_plant(self, version: Version) -> str:
        self.add_version(key := secrets.token_hex(12), 1, version)
        return key

    def add_version(self, key: str, number: int, version: Version) -> None:
        """Of two tabs or servers that write the same number, one is refused."""
        data = version._asdict() | {
            "files": {name: b64encode(raw).decode() for name, raw in version.files.items()}
        }
        path = self._room_for(self._path("plants", key, f"{number:06}.json"))
        try:
            write_file(path, json.dumps(data, indent=1).encode(), replace=False)
        except InputError:
            if not path.exists():
                raise
            raise ChangedMeanwhileError(
                "This plant was changed in another tab, so your change was not saved. "
                "Reload the page, and make it again."
            ) from None

    # Logs.

    def logs(self) -> dict[str, str]:
        names = {}
        for key in self._keys("logs"):
            with suppress(InputError, OSError, ValueError):
                names[key] = json.loads(self._path("logs", key, "name.json").read_bytes())
        return names

    def add_log(self, name: str, content: bytes) -> str:
        path = self._room_for(self._path("logs", key := key_of(name, hashlib.sha256(content).hexdigest())))
        with refusing_unwritable(self.folder):
            if not path.exists():
                write_folder(
                    path, [("name.json", json.dumps(name).encode()), ("content", content)], lambda: None
                )
            os.utime(path)
        return key

    def log(self, key: str) -> tuple[str, bytes]:
        try:
            name, content = (self._path("logs", key, part).read_bytes() for part in ("name.json", "content"))
            return json.loads(name), content
        except (OSError, ValueError):
            raise InputError("the workspace holds no such log") from None

    def recording(self, address: str) -> Path:
        return self._room_for(self._path("live", key_of(address), "opcua.csv"))

    # Results.

    def result(self, key: str) -> Result | None:
        with suppress(InputError):
            return twin.open_run(self._path("results", key))
        return None

    def add_result(self, key: str, result: Result) -> None:
        result.save(self._room_for(self._path("results", key)), replace=True)

    def asked(self, plant: str, panel: str) -> dict[str, Any] | None:
        with suppress(InputError, OSError, ValueError):
            return dict(json.loads(self._path("asked", key_of(plant, panel), "request.json").read_bytes()))
        return None

    def set_asked(self, plant: str, panel: str, request: dict[str, Any]) -> None:
        path = self._room_for(self._path("asked", key_of(plant, panel), "request.json"))
        write_file(path, json.dumps(request).encode(), replace=True)
