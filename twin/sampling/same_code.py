"""Workers on other machines must run the very code that runs here; a version number does not show that."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeVar

Value = TypeVar("Value")

_PACKAGE = Path(__file__).parents[1]
# A checkout keeps these beside the package, and an installation inside it.
_NOT_IN_A_CHECKOUT = ("dashboards", "examples")


class OtherCodeError(Exception):
    pass


def fingerprint(package: Path = _PACKAGE) -> str:
    """Of the source files, wherever they are installed and whichever line ends they were given."""
    checksum = hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        if name.partition("/")[0] not in _NOT_IN_A_CHECKOUT:
            source = (package / name).read_bytes().replace(b"\r\n", b"\n")
            checksum.update(b"%b\0%b\0" % (name.encode(), source))
    return checksum.hexdigest()[:16]


@cache
def loaded_fingerprint() -> str:
    """A process keeps the code that it has loaded, whatever is installed afterwards."""
    return fingerprint()


def has_code(wanted: str) -> bool:
    return loaded_fingerprint() == fingerprint() == wanted


def run_on_same_code(wanted: str, work: Callable[[], Value]) -> Value:
    """For every batch, because a worker can join a cluster at any time."""
    if loaded_fingerprint() != wanted:
        raise OtherCodeError
    return work()
