"""Compiled code between runs: where it is kept, and how it is checked and loaded."""

import ctypes
import hashlib
import os
import re
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
from llvmlite import binding as llvm

ENTRY = "twin_entry"
SPECIAL = {"gamma": 1, "ndtri": 1, "ndtri_exp": 1, "log_ndtr": 1, "gammaincc": 2, "gammainccinv": 2}
"""The functions of scipy.special that compiled code may call, with their numbers of arguments."""
_MATHS = ("exp", "exp2", "expm1", "log", "log1p", "pow", "sqrt", "floor", "ceil")
_thread = threading.local()


def heed(stop: threading.Event) -> None:
    """In this thread, give up between two calls of compiled code once `stop` is set."""
    _thread.stop = stop


def heed_stop() -> None:
    if hasattr(_thread, "stop") and _thread.stop.is_set():
        raise CancelledError


def cache_folder(name: str, sources: Iterable[Path]) -> Path | None:
    """Named after the sources, and after this back end's own; None if no safe place can be written to."""
    own = sorted(Path(__file__).parent.glob("*.py"))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in (*own, *sources))).hexdigest()[:16]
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
                return home / f"{name}-{digest}"
    return None


def announce(what: str) -> None:
    print(f"Compiling {what}. This happens once, and can take a minute.", file=sys.stderr, flush=True)


def _processor() -> tuple[str, str]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        return llvm.get_host_cpu_name(), ""


def target_machine() -> Any:
    name, features = _processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(name, features, 3, relocation, "jitdefault", jit=True)


def kept(folder: Path | None, what: str, build: Callable[[], bytes]) -> bytes:
    """A file that is cut, empty or damaged fails its checksum, and is built again."""
    made_for = hashlib.sha256(repr((_processor(), llvmlite.__version__)).encode()).hexdigest()[:16]
    path = folder and folder / f"{made_for}.code"
    with suppress(OSError):
        if path and (stored := path.read_bytes())[:32] == hashlib.sha256(stored[32:]).digest():
            return stored[32:]
    announce(what)
    code = build()
    with suppress(OSError):
        if path:
            path.parent.mkdir(exist_ok=True)
            (scratch := path.with_suffix(f".{os.getpid()}")).write_bytes(hashlib.sha256(code).digest() + code)
            scratch.replace(path)
    return code


def _special_address(name: str) -> int:
    from scipy.special import cython_special

    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
    opened = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    # Where a function also takes complex numbers, Cython exports each version under a prefix.
    capsule = next(
        capsule
        for key, capsule in cython_special.__pyx_capi__.items()
        if re.fullmatch(rf"(__pyx_fuse_\d)?{name}", key)
        if name_of(capsule).startswith(b"double (double")
    )
    return int(opened(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, name_of(capsule)))


class MachineCode:
    """Call it with the address of the Struct whose method it is. Other threads run meanwhile."""

    def __init__(self, code: bytes) -> None:
        maths = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
        for name in filter(lambda name: hasattr(maths, name), _MATHS):
            llvm.add_symbol(name, ctypes.cast(getattr(maths, name), ctypes.c_void_p).value)
        for name in SPECIAL:
            llvm.add_symbol(f"twin_{name}", _special_address(name))
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        # numba's convention: where to put the result, where to put an error, and then the arguments.
        shape = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64)
        self._entry = shape(self._engine.get_function_address(ENTRY))

    def __call__(self, address: int) -> None:
        self._entry(ctypes.byref(ctypes.c_int64()), ctypes.byref(ctypes.c_void_p()), address)
