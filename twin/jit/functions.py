"""Ordinary functions over arrays, compiled by numba and kept between runs."""

import copy
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.compiler import Compiler
from numba.core.types import unliteral

from twin.jit.cache import announce, cache_folder
from twin.jit.linking import Unoptimised

# Compiled functions take constants from here too.
_CONSTANTS = [Path(__file__).parents[1] / "scenario" / "network" / "wiring.py"]
Function = TypeVar("Function", bound=Callable[..., Any])


class _ForLinking(Unoptimised):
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
    """For what compiled code calls. It makes no arrays, so it need not count references, which is slow."""
    lean = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    dispatcher = numba.njit(error_model="numpy", forceinline=True, pipeline_class=_HelperCompiler, **lean)(
        function
    )
    resolve = dispatcher.get_call_template
    # Or numba would compile it anew for each constant that it is called with.
    dispatcher.get_call_template = lambda types, keywords: resolve(tuple(map(unliteral, types)), keywords)
    return cast(Function, dispatcher)


class _HealingCache(FunctionCache):  # type: ignore[misc]
    """A damaged file counts as none, and a full disk costs only the next run's time."""

    what = ""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            found = super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            found = None
            with suppress(OSError):
                self.flush()
        if found is None:
            announce(self.what)
        return found

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, data)


def entry(what: str, *, nogil: bool = False) -> Callable[[Function], Function]:
    """For what Python calls."""

    def compiled(function: Function) -> Function:
        dispatcher, config = numba.njit(error_model="numpy", nogil=nogil)(function), cast(Any, numba.config)
        # numba itself would look for changes in the function's own file only.
        package = Path(function.__code__.co_filename).parent
        if folder := cache_folder(package.name, [*sorted(package.glob("*.py")), *_CONSTANTS]):
            before, config.CACHE_DIR = config.CACHE_DIR, str(folder)
            try:
                dispatcher._cache = _HealingCache(function)
            finally:
                config.CACHE_DIR = before
            dispatcher._cache.what = what
        return cast(Function, dispatcher)

    return compiled
