"""Writing one file whole, and never over another unasked."""

import os
import tempfile
from pathlib import Path

from twin.errors import InputError, Problem


def check_new(path: Path, *, replace: bool) -> None:
    if os.path.isdir(path):
        raise InputError(Problem("is a folder; name a file", str(path)))
    if os.path.lexists(path) and not replace:
        raise InputError(
            Problem("exists already; choose another name, or replace it with --force", str(path))
        )


def write_file(path: Path, content: bytes, *, replace: bool) -> Path:
    check_new(path, replace=replace)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".twin-", dir=path.parent) as scratch:
            Path(scratch, "new").write_bytes(content)
            Path(scratch, "new").replace(path)
    except OSError as error:
        raise InputError(Problem(f"cannot be written: {error.strerror or error}", str(path))) from None
    return path
