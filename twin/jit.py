"""Compiling with numba, and keeping the result between runs."""

import copy
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.types import unliteral

Function = TypeVar("Function", bound=Callable[..., Any])


class _ForLinking(JITCodeLibrary):  # type: ignore[misc]
    """Spares numba optimising each helper with all that it calls, for machine code that is never run."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        # With no machine code there is nowhere to put a Python environment, and helpers need none.
        without = copy.copy(self._codegen)
        without.set_env = lambda *_: None
        return without


class _HelperCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _ForLinking(self.state.targetctx.codegen(), function.__name__)
        return super().compile_extra(function)


def inlined(function: Function) -> Function:
    """A helper that the profile shows to be worth copying into its callers."""
    return helper(function, inline=True)


def helper(function: Function, *, inline: bool = False) -> Function:
    """For what compiled code calls. It makes no arrays, so it need not count references, which is slow."""
    lean = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    dispatcher = numba.njit(error_model="numpy", forceinline=inline, pipeline_class=_HelperCompiler, **lean)(
        function
    )
    resolve = dispatcher.get_call_template
    # Or numba would compile it anew for each constant that it is called with.
    dispatcher.get_call_template = lambda types, keywords: resolve(tuple(map(unliteral, types)), keywords)
    return cast(Function, dispatcher)


def _cache_folder(package: Path) -> Path | None:
    """Named after all of a package's source, because numba itself looks at one file only."""
    root = Path(__file__).parent
    with_constants = (
        root / "results" / "totals.py",
        root / "draws" / "streams.py",
        root / "draws" / "curves.py",
    )
    sources = b"".join(
        path.read_bytes() for path in [Path(__file__), *with_constants, *sorted(package.glob("*.py"))]
    )
    name = f"{package.name}-{hashlib.sha256(sources).hexdigest()[:16]}"
    chosen = (
        os.environ.get("TWIN_CACHE") or os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    )
    user = getattr(os, "getuid", lambda: None)()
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


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], what: str) -> None:
        self.function, self.what = function, what

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func is self.function:
            print(
                f"Compiling {self.what}. This happens once, and can take a minute.",
                file=sys.stderr,
                flush=True,
            )

    def on_end(self, ended: Any) -> None:
        pass


def entry(what: str, *, nogil: bool = False) -> Callable[[Function], Function]:
    """For what Python calls."""

    def compiled(function: Function) -> Function:
        folder, config = _cache_folder(Path(function.__code__.co_filename).parent), cast(Any, numba.config)
        event.register("numba:compile", _Announcer(function, what))
        before, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            return cast(Function, numba.njit(error_model="numpy", nogil=nogil, cache=bool(folder))(function))
        finally:
            config.CACHE_DIR = before

    return compiled
