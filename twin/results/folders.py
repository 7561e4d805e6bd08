"""Run folders: run.json and a Parquet file for each table."""

import io
import json
import os
import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

import polars as pl

from twin import limits
from twin.errors import InputError, Problem
from twin.files.writing import finish_replacing, refusing_unwritable, write_folder
from twin.findings import Finding
from twin.results.frames import METRICS
from twin.results.result import Result
from twin.scenario.loading.document import Document
from twin.scenario.loading.reader import build

FORMAT = 1
_RECORD = "run.json"


def check_free(folder: str | os.PathLike[str], *, replace: bool = False) -> None:
    """Refuse, before any work is done, a place where the run could not be written without loss."""
    finish_replacing(folder)
    with refusing_unwritable(folder):
        _check_place(Path(folder), replace=replace)


def _check_place(path: Path, *, replace: bool) -> None:
    existing = next(
        parent for parent in (path.absolute(), *path.absolute().parents) if os.path.lexists(parent)
    )
    if not existing.is_dir():
        raise InputError(Problem("is a file; name a new folder", str(existing)))
    if not os.access(existing, os.W_OK):
        raise InputError(Problem("cannot be written to", str(existing)))
    if path.exists() and path.samefile("."):
        raise InputError(
            Problem("is the current folder, which a run would take the place of; name a new one", str(path))
        )
    if not path.exists() or not any(path.iterdir()):
        return
    if others := sorted({entry.name for entry in path.iterdir()} - _own_files(path)):
        raise InputError(
            Problem(f"holds {others[0]!r}, which is no part of a run; name a new folder", str(path))
        )
    if not replace:
        raise InputError(
            Problem("holds an earlier run; name a new folder, or replace it with --force", str(path))
        )


def _own_files(path: Path) -> set[str]:
    try:
        tables = json.loads((path / _RECORD).read_bytes())["tables"]
        return {_RECORD, *(f"{name}.parquet" for name in tables)}
    except (OSError, ValueError, LookupError, TypeError):
        return set()


def write_run(result: Result, folder: str | os.PathLike[str], *, replace: bool = False) -> None:
    check_free(folder, replace=replace)
    with refusing_unwritable(folder):
        write_folder(Path(folder).resolve(), _files(result), lambda: check_free(folder, replace=replace))


def _files(result: Result) -> Iterator[tuple[str, bytes]]:
    tables = {"metrics": result.metrics, **result.tables}
    for name, frame in tables.items():
        # Through memory, because polars hides a full disk in an error of its own.
        buffer = io.BytesIO()
        frame.write_parquet(buffer)
        yield f"{name}.parquet", buffer.getvalue()
    files = result.scenario.document.files if result.scenario else {}
    record = {
        "format": FORMAT,
        "version": version("station-twin"),
        "command": result.command,
        "seed": result.info.get("seed"),
        "options": result.options,
        "info": result.info,
        "notes": result.notes,
        "findings": [finding.to_dict() for finding in result.findings],
        "tables": list(tables),
        "scenario": result.scenario and result.scenario.document.data,
        "files": {name: b64encode(zlib.compress(content)).decode() for name, content in files.items()},
    }
    text = json.dumps(record, indent=2, ensure_ascii=False, default=str)
    # A file name that is not UTF-8 holds lone surrogates, which this turns into JSON's own escapes.
    yield _RECORD, text.encode(errors="backslashreplace")


def is_run(path: str | os.PathLike[str]) -> bool:
    finish_replacing(path)
    return os.path.isfile(Path(path, _RECORD))


def open_run(folder: str | os.PathLike[str]) -> Result:
    """Read a run folder back."""
    path = Path(folder)
    if not is_run(path):
        raise InputError(Problem(f"is not a run folder: it has no {_RECORD}", str(path)))
    try:
        written = (path / _RECORD).read_bytes()
        record = json.loads(written)
        if record["format"] != FORMAT:
            message = f"has format {record['format']!r}, and this version reads format {FORMAT}; upgrade"
            raise InputError(Problem(message, str(path / _RECORD)))
        tables = {
            name: pl.read_parquet((path / f"{Path(name).name}.parquet").read_bytes())
            for name in record["tables"]
        }
        if (path / _RECORD).read_bytes() != written:
            raise InputError(Problem("was replaced while it was being read; try again", str(path)))
        data = record["scenario"]
        files = {
            name: zlib.decompressobj().decompress(b64decode(packed), limits.TABLE_BYTES)
            for name, packed in record["files"].items()
        }
        scenario = build(Document(str(path / _RECORD), data, files=files)) if data else None
        metrics = tables.pop("metrics")
        notes = tuple(record["notes"])
        # Folders of the first release have no columns for doubt.
        metrics = metrics.with_columns(
            pl.lit(None, METRICS[name]).alias(name) for name in METRICS if name not in metrics
        )
        findings = tuple(map(Finding.from_dict, record.get("findings", ())))
        return Result(
            record["command"], scenario, metrics, tables, record["info"], notes, record["options"], findings
        )
    except InputError:
        raise
    except (
        OSError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        zlib.error,
        pl.exceptions.PolarsError,
    ) as error:
        raise InputError(Problem(f"is a damaged run folder: {error}", str(path))) from None
