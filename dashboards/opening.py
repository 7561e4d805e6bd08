"""Tells what kind of file has been uploaded, and reads it."""

import base64
import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

import twin
from twin import InputError, Result, Scenario, limits
from twin.files.writing import refusing_unwritable
from twin.scenario.loading import workbook

UPLOAD_LIMIT = f"{limits.TABLE_BYTES // 10**6} MB"


class Log(NamedTuple):
    name: str
    content: bytes


def decoded(upload: str) -> bytes:
    content = base64.b64decode(upload.partition(",")[2])
    if len(content) > limits.TABLE_BYTES:
        raise InputError(f"the file is over the limit of {UPLOAD_LIMIT} for uploads")
    return content


def read(uploaded: Mapping[str, bytes]) -> tuple[str, Scenario | Result | Log]:
    """With the name to show it under. Whatever is no scenario, run or network is taken for records."""
    files = {PureWindowsPath(name).name: content for name, content in uploaded.items()}
    if "run.json" in files:
        with _in_a_folder(
            {n: c for n, c in files.items() if re.fullmatch(r"\w+\.(json|parquet)", n)}
        ) as folder:
            saved = twin.open_run(folder)
        return f"{saved.scenario.name if saved.scenario else saved.command} (saved run)", saved
    if name := next((name for name in files if name.lower().endswith(".net")), None):
        parts = {
            f"network{suffix}": files[n] for n in files if (suffix := n[-4:].lower()) in (".net", ".scn")
        }
        with _in_a_folder(parts) as folder:
            return name, twin.import_gaslib(*(folder / part for part in sorted(parts)))
    if name := next((name for name, content in files.items() if _is_scenario(name, content)), None):
        return name, twin.loads(files.pop(name), name=name, files=files)
    if len(files) > 1:
        raise InputError("none of these files is a scenario or a run; open a log by itself")
    (log,) = files.items()
    return log[0], Log(*log)


def _is_scenario(name: str, content: bytes) -> bool:
    if workbook.is_plant(content):
        return True
    return name.lower().endswith((".yaml", ".yml", ".json")) or bool(
        re.search(rb"(?m)^format: *\d", content[:100_000])
    )


@contextmanager
def _in_a_folder(files: Mapping[str, bytes]) -> Iterator[Path]:
    with refusing_unwritable("the upload"), tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        yield Path(folder)
