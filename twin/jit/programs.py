"""A method of a Struct as machine code: from the cache, or compiled now."""

from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import Any

from twin.jit.cache import MachineCode, cache_folder, kept
from twin.jit.layout import Family


def program(
    family: Family,
    method: Callable[..., Any],
    *,
    name: str,
    what: str,
    sources: Iterable[str],
    inline: Collection[str],
    aside: Collection[str],
) -> MachineCode:
    """It is compiled anew when any of the `sources` changes, which are patterns within the package."""

    def build() -> bytes:
        from twin.jit.linking import object_file  # numba is slow to import, and seldom needed

        return bytes(object_file(family, method, inline, aside))

    paths = [path for pattern in sources for path in sorted(Path(__file__).parents[1].glob(pattern))]
    return MachineCode(kept(cache_folder(name, paths), what, build))
