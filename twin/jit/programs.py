"""A method of a Struct as machine code: from the cache, or compiled now."""

from collections.abc import Callable, Sequence
from typing import Any

from twin.errors import CompileError
from twin.jit.cache import cache_folder, cached
from twin.jit.layout import ClassTable
from twin.jit.sources import digest, source_key


def compiled_method(
    table: ClassTable,
    method: Callable[..., Any],
    *,
    name: str,
    what: str,
    inline: Sequence[str] = (),
    cold: Sequence[str] = (),
) -> Callable[[int], None]:
    """A function that runs the method on the packed Struct at an address. Any failure is a CompileError.

    `name` begins the name of its folder in the cache, and `what` stands for it in messages. `inline` and
    `cold` are hints for `linking.object_file`.
    """

    def build() -> bytes:
        from twin.jit.linking import object_file  # numba is slow to import, and seldom needed

        return bytes(object_file(table, method, inline, cold))

    try:
        from twin.jit.loading import MachineCode, platform  # llvmlite itself may fail to load

        sources = source_key(cls.__module__ for cls in table.numbers)
        folder = cache_folder(f"{name}-{digest(sources, method.__qualname__, repr((inline, cold)))}")
        path = folder / f"{digest(platform())}.code" if folder else None
        return MachineCode(cached(path, what, build))
    except CompileError as error:
        raise CompileError(f"{what} cannot be compiled:", *error.args) from error
    except Exception as error:
        raise CompileError(f"{what} cannot be compiled or loaded: {type(error).__name__}: {error}") from error
