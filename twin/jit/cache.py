"""Compiled code between runs: where it is kept, and how damage to it is noticed."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

_CHECKSUM_BYTES = 32


def cache_folder(name: str) -> Path | None:
    """A folder of that name in the user's cache; None if no safe place can be written to."""
    chosen = (
        os.environ.get("TWIN_CACHE") or os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    )
    user = os.getuid() if hasattr(os, "getuid") else None
    for home in (
        Path(chosen or os.path.expanduser("~/.cache"), "station-twin"),
        Path(tempfile.gettempdir(), f"station-twin-{user}"),
    ):
        with suppress(OSError):
            home.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Compiled code is run, so it must not come from a folder that another user made.
            if home.is_absolute() and user in (None, home.lstat().st_uid) and os.access(home, os.W_OK):
                return home / name
    return None


def announce(what: str) -> None:
    print(f"Compiling {what}. This happens once, and can take a minute.", file=sys.stderr, flush=True)


def cached(path: Path | None, what: str, build: Callable[[], bytes]) -> bytes:
    """The code in the file, or else what `build` gives. A file that fails its checksum is replaced."""
    if path:
        with suppress(OSError):
            stored = path.read_bytes()
            code = stored[_CHECKSUM_BYTES:]
            if stored[:_CHECKSUM_BYTES] == hashlib.sha256(code).digest():
                return code
    announce(what)
    code = build()
    if path:
        with suppress(OSError):  # a full disk costs only the next run's time
            path.parent.mkdir(exist_ok=True)
            scratch = path.with_suffix(f".{os.getpid()}")
            scratch.write_bytes(hashlib.sha256(code).digest() + code)
            scratch.replace(path)
    return code
