"""Writing a file or a folder whole and durably, and never over another unasked.

Everything is written in a hidden scratch folder beside its target, synced, and then renamed into place.
"""

import ctypes
import errno
import os
import shutil
import sys
import time
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import mkdtemp

from twin.errors import InputError, Problem

_NEW, _OLD = "new", "old"
# A scratch folder that is younger may belong to a command that is still writing.
_ABANDONED_AFTER_SECONDS = 3600
_AT_FDCWD, _RENAME_EXCHANGE = -100, 2


def check_new(path: Path, *, replace: bool) -> None:
    if os.path.isdir(path):
        raise InputError(Problem("is a folder; name a file", str(path)))
    if os.path.lexists(path) and not replace:
        raise InputError(
            Problem("exists already; choose another name, or replace it with --force", str(path))
        )


def write_file(path: Path, content: bytes, *, replace: bool) -> Path:
    check_new(path, replace=replace)
    with refusing_unwritable(path), _scratch_beside(path) as scratch:
        _write_synced(scratch / _NEW, content)
        try:
            # Unlike a rename, a link cannot overwrite what has appeared meanwhile.
            os.link(scratch / _NEW, path)
        except OSError:
            check_new(path, replace=replace)
            (scratch / _NEW).replace(path)
    return path


def write_folder(path: Path, files: Iterable[tuple[str, bytes]], check: Callable[[], None]) -> None:
    """Put `files` in the place of whatever `path` holds, unless `check` objects at the last moment."""
    with _scratch_beside(path) as scratch:
        new = scratch / _NEW
        new.mkdir()
        for name, content in files:
            _write_synced(new / name, content)
        _sync_folder(new)
        check()
        if not path.exists():
            new.rename(path)
        elif not _exchange(new, path):
            _replace_in_two_steps(scratch, path)


def finish_replacing(folder: str | os.PathLike[str]) -> None:
    """Bring back a folder whose writer was killed after it had moved the old one aside."""
    with suppress(OSError, ValueError):
        path = Path(os.path.realpath(folder))
        for scratch in [] if path.exists() else _scratches_of(path):
            if _is_between_steps(scratch):
                (scratch / _NEW).rename(path)
                _sync_folder(path.parent)
                shutil.rmtree(scratch)


@contextmanager
def refusing_unwritable(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(Problem(f"cannot be written: {error.strerror or error}", str(path))) from None


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one step, if the system and its file system can."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return rename is not None and not rename(_AT_FDCWD, bytes(one), _AT_FDCWD, bytes(other), _RENAME_EXCHANGE)


def _replace_in_two_steps(scratch: Path, path: Path) -> None:
    _sync_folder(scratch)
    try:
        path.rename(scratch / _OLD)
        # A reader that comes between the steps takes the second one itself.
        with suppress(FileNotFoundError):
            (scratch / _NEW).rename(path)
    finally:
        if not path.exists():
            (scratch / _OLD).rename(path)


def _is_between_steps(scratch: Path) -> bool:
    return (scratch / _OLD).exists() and (scratch / _NEW).exists()


@contextmanager
def _scratch_beside(path: Path) -> Iterator[Path]:
    made = [folder for folder in path.parents if not folder.exists()]
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = Path(mkdtemp(prefix=_scratch_prefix(path), dir=path.parent))
    try:
        yield scratch
        for entry in (path, *made):
            _sync_folder(entry.parent)
    finally:
        if not _is_between_steps(scratch):
            shutil.rmtree(scratch, ignore_errors=True)
    with suppress(OSError):
        for other in _scratches_of(path):
            if time.time() - other.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                shutil.rmtree(other)


def _scratch_prefix(path: Path) -> str:
    """From a checksum, because the name itself may be as long as a name can be."""
    return f".twin-{zlib.crc32(os.fsencode(os.path.normcase(path.name))):08x}-"


def _scratches_of(path: Path) -> list[Path]:
    return list(path.parent.glob(f"{_scratch_prefix(path)}*"))


def _write_synced(path: Path, content: bytes) -> None:
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        _sync(file.fileno())


def _sync_folder(folder: Path) -> None:
    # Windows opens no folder, and elsewhere one may be writable yet not readable.
    with suppress(PermissionError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _sync(descriptor)
        finally:
            os.close(descriptor)


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        # Some network file systems cannot sync.
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):
            raise
