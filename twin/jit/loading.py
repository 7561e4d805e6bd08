"""Loads an object file into this process and calls it. This takes llvmlite alone; numba is slow to import."""

import ctypes
import pickle
import re
import sys
from typing import Any

import llvmlite
from llvmlite import binding as llvm

ENTRY = "twin_entry"
SPECIAL_FUNCTIONS = {"gamma": 1, "ndtri": 1, "ndtri_exp": 1, "log_ndtr": 1, "gammaincc": 2, "gammainccinv": 2}
"""The functions of scipy.special that compiled code may call, with their numbers of arguments."""
C_MATHS = ("exp", "exp2", "expm1", "log", "log1p", "pow", "sqrt", "floor", "ceil")
"""Likewise, those of the C library."""
_RAISED = 1
_SUCCEEDED = (0, -2)
"""numba's statuses for an exception, and for the return of a value or of None."""


def _processor() -> tuple[str, str]:
    """Its name and its features."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list the features on every system
        return llvm.get_host_cpu_name(), ""


def platform() -> str:
    """Object files are shared only between machines for which this is the same."""
    return repr((_processor(), llvmlite.__version__))


def target_machine() -> Any:
    name, features = _processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(name, features, 3, relocation, "jitdefault", jit=True)


def _special_address(name: str) -> int:
    """Cython exports each function in a capsule, whose name is the function's C signature."""
    from scipy.special import cython_special

    name_type = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)
    pointer_type = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    signature_of = name_type(("PyCapsule_GetName", ctypes.pythonapi))
    pointer_of = pointer_type(("PyCapsule_GetPointer", ctypes.pythonapi))
    for key, capsule in cython_special.__pyx_capi__.items():
        # Where a function also takes complex numbers, each version has a prefix.
        if re.fullmatch(rf"(__pyx_fuse_\d)?{name}", key):
            signature = signature_of(capsule)
            if signature.startswith(b"double (double"):
                return int(pointer_of(capsule, signature))
    raise LookupError(f"scipy.special exports no real version of {name}")


class _ExceptionInfo(ctypes.Structure):
    """How numba's record of a raised exception begins."""

    _fields_ = (("pickled", ctypes.c_void_p), ("size", ctypes.c_int32))

    def exception(self) -> BaseException:
        cls, arguments, place = pickle.loads(ctypes.string_at(self.pickled, self.size))
        error: BaseException = cls(*arguments)
        if place:
            method, file, line = place
            error.add_note(f"Raised in compiled code: {file}:{line}, in {method}")
        return error


class MachineCode:
    """A compiled method. Call it with the address of its Struct; other threads run meanwhile."""

    def __init__(self, object_file: bytes) -> None:
        c_library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
        for name in C_MATHS:
            if hasattr(c_library, name):
                llvm.add_symbol(name, ctypes.cast(getattr(c_library, name), ctypes.c_void_p).value)
        for name in SPECIAL_FUNCTIONS:
            llvm.add_symbol(f"twin_{name}", _special_address(name))
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(object_file))
        self._engine.finalize_object()
        address = self._engine.get_function_address(ENTRY)
        if not address:
            raise LookupError(f"the object file lacks {ENTRY}")
        # numba's convention: it takes where to put the result, where to put an exception, and `self`.
        function_type = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64)
        self._entry = function_type(address)

    def __call__(self, address: int) -> None:
        raised = ctypes.POINTER(_ExceptionInfo)()
        status = self._entry(ctypes.byref(ctypes.c_int64()), ctypes.byref(raised), address)
        if status == _RAISED:
            raise raised.contents.exception()
        if status not in _SUCCEEDED:
            raise RuntimeError(f"compiled code failed with status {status}")
