"""Ordinary functions over arrays, compiled by numba and kept between runs."""

import copy
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.compiler import Compiler
from numba.core.types import unliteral

from twin.jit.cache import announce, cache_folder
from twin.jit.linking import Unoptimised
from twin.jit.sources import source_key

Function = TypeVar("Function", bound=Callable[..., Any])


class _ForLinking(Unoptimised):
    """Holds a function that is only ever inlined, and so gets no machine code of its own."""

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
    """Compile a function that only compiled code calls. It must make no arrays."""
    dispatcher = numba.njit(
        function,
        error_model="numpy",
        forceinline=True,
        pipeline_class=_HelperCompiler,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        _nrt=False,  # no counting of references, which is slow
    )
    resolve = dispatcher.get_call_template
    # Literal arguments are typed as plain ones, or numba would compile it anew for each constant.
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
    """Compile a function that Python calls, and cache it. `what` stands for it in messages."""

    def compiled(function: Function) -> Function:
        dispatcher = numba.njit(function, error_model="numpy", nogil=nogil)
        # numba's own cache would notice changes in the function's own file alone.
        if folder := cache_folder(f"{function.__name__}-{source_key([function.__module__])}"):
            # A cache takes its folder from numba's settings, at the moment that it is made.
            config = cast(Any, numba.config)
            before = config.CACHE_DIR
            config.CACHE_DIR = str(folder)
            try:
                dispatcher._cache = _HealingCache(function)
            finally:
                config.CACHE_DIR = before
            dispatcher._cache.what = what
        return cast(Function, dispatcher)

    return compiled
