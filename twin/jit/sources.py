"""The key of the cache: a digest of all that is compiled in, found by following the modules' own names."""

import hashlib
import re
import sys
from collections.abc import Iterable, Iterator
from functools import reduce
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np


def digest(*parts: str | bytes) -> str:
    checksum = hashlib.sha256()
    for part in parts:
        checksum.update(hashlib.sha256(part.encode() if isinstance(part, str) else part).digest())
    return checksum.hexdigest()[:16]


def source_key(module_names: Iterable[str]) -> str:
    """Changes with the text of these modules, of those whose code they use, and of this back end.

    A constant counts by its value, wherever it was defined and however it was worked out. So an edit to a
    module that only supplies constants costs no compile unless it changes one of them.
    """
    parts: list[str | bytes] = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
    names = sorted(set(module_names))
    for name in names:  # the list grows as modules are found
        module = sys.modules[name]
        text = Path(str(module.__file__)).read_text("utf-8")
        parts.append(text)
        for variable, value in _globals_of(module, text):
            if constant := _as_constant(value):
                parts.append(f"{variable} = {constant}")
            if (home := _home_of_code(value, module)) and home not in names:
                names.append(home)
    return digest(*parts)


def _globals_of(module: ModuleType, text: str) -> Iterator[tuple[str, Any]]:
    """Its own names, and those that it reads from other modules, such as `limits.EVENTS_PER_REPLICATION`."""
    for name, value in sorted(vars(module).items()):
        if isinstance(value, ModuleType):
            for path in sorted(set(re.findall(rf"{re.escape(name)}\.([\w.]+)", text))):
                yield f"{name}.{path}", reduce(_module_attribute, path.split("."), value)
        elif not name.startswith("__"):
            yield name, value


def _module_attribute(holder: Any, name: str) -> Any:
    return getattr(holder, name, None) if isinstance(holder, ModuleType) else holder


def _as_constant(value: Any) -> str:
    """The value in writing, if numba can freeze it into code; else empty."""
    if isinstance(value, int | float | complex | str | bytes | np.generic):
        return repr(value)
    if isinstance(value, np.ndarray):
        return f"{value.dtype} {value.shape} {digest(value.tobytes())}"
    if isinstance(value, tuple):
        return f"({', '.join(map(_as_constant, value))})"
    if isinstance(value, type) and issubclass(value, tuple):
        # The fields of a named tuple are compiled to their positions.
        return repr(getattr(value, "_fields", ()))
    return ""


def _home_of_code(value: Any, user: ModuleType) -> str | None:
    """The module of a numba function, or of a class or function from the user's own package."""
    if not callable(value):
        return None
    home = getattr(value, "__module__", None) or ""
    is_sibling = bool(user.__package__) and home.rpartition(".")[0] == user.__package__
    return home if is_sibling or hasattr(value, "py_func") else None
