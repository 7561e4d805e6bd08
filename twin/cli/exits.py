"""How a command ends: what is said, and the exit code. Code 1 only ever means "disagrees"."""

import errno
import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from typing import Any, NoReturn, TextIO

from twin.errors import CompileError, InputError


class ExitCode(IntEnum):
    DONE = 0
    DISAGREES = 1
    REFUSED = 2
    """Bad input, or a place that cannot be written to."""
    UNFINISHED = 3
    UNEXPECTED = 4
    INTERRUPTED = 130
    PIPE_CLOSED = 141


_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# Windows reports a closed pipe as an invalid argument.
_PIPE_CLOSED = (errno.EPIPE, errno.EINVAL) if os.name == "nt" else (errno.EPIPE,)


def run_and_exit(command: Callable[[], object]) -> NoReturn:
    with _guarded_streams():
        try:
            try:
                command()
            finally:
                sys.stdout.flush()
        except BaseException as error:
            sys.exit(_explain(_behind_typer(error)))
        sys.exit(int(ExitCode.DONE))


def _behind_typer(error: BaseException) -> BaseException:
    """typer answers an EOFError or a broken pipe, wherever they arose, by exiting with 1."""
    if isinstance(error, SystemExit) and error.code == ExitCode.DISAGREES and error.__context__:
        behind = error.__context__.__cause__ or error.__context__
        if isinstance(behind, EOFError | OSError):
            return behind
    return error


def _explain(error: BaseException) -> int:
    """Say on standard error what went wrong, and give the exit code."""
    code, lines = ExitCode.UNEXPECTED, []
    if isinstance(error, SystemExit) and not isinstance(error.code, str):
        return int(error.code or 0)
    if isinstance(error, KeyboardInterrupt):
        code = ExitCode.INTERRUPTED
    elif isinstance(error, _OutputError) and error.reason.errno in _PIPE_CLOSED:
        code = ExitCode.PIPE_CLOSED
    elif isinstance(error, _OutputError):
        code, lines = ExitCode.REFUSED, [f"standard output: cannot be written: {error.reason.strerror}"]
    elif isinstance(error, InputError):
        from twin.cli.output import printable

        code, lines = ExitCode.REFUSED, [printable(str(problem)) for problem in error.problems]
    elif full := _lack_of_room(error):
        code = ExitCode.REFUSED
        lines = [f"{full.filename or 'a working file'}: cannot be written: {full.strerror}"]
    elif isinstance(error, MemoryError):
        code, lines = ExitCode.UNFINISHED, ["out of memory; try fewer replications, or fewer --workers"]
    elif isinstance(error, ChildProcessError | CompileError) or _is_solver_failure(error):
        code, lines = ExitCode.UNFINISHED, [str(error)]
    else:
        lines = [
            "".join(traceback.format_exception(error)),
            "The twin stopped on an unexpected error, which says nothing about your plant. "
            "Please report it, with the lines above.",
        ]
    for line in lines:
        print(line, file=sys.stderr)
    return int(code)


def _is_solver_failure(error: BaseException) -> bool:
    slips = ZeroDivisionError | OverflowError | FloatingPointError
    return isinstance(error, ArithmeticError) and not isinstance(error, slips)


def _lack_of_room(error: BaseException | None) -> OSError | None:
    """Libraries wrap a full disk in errors of their own."""
    while error:
        if isinstance(error, OSError) and error.errno in _NO_ROOM:
            return error
        error = error.__context__
    return None


class _OutputError(Exception):
    """No OSError, because typer and rich would catch that and exit with 1."""

    def __init__(self, reason: OSError) -> None:
        self.reason = reason


class _GuardedStream:
    def __init__(self, stream: TextIO, *, essential: bool) -> None:
        self._stream, self._essential = stream, essential
        # A terminal that lacks a letter of some name must not cost the user the whole result.
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(encoding="utf-8" if stream.encoding == "ascii" else None, errors="backslashreplace")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._guard():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._guard():
            self._stream.flush()

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            # Python flushes once more as it exits, and would fail on what is still in the buffer.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
            if self._essential:
                raise _OutputError(error) from None


@contextmanager
def _guarded_streams() -> Iterator[None]:
    """Lost results end the command; lost messages change nothing. A stream that was never open is None."""
    out, err = sys.stdout, sys.stderr
    with open(os.devnull, "w", encoding="utf-8") as nowhere:
        sys.stdout = _GuardedStream(out or nowhere, essential=True)
        sys.stderr = _GuardedStream(err or nowhere, essential=False)
        try:
            yield
        finally:
            sys.stdout, sys.stderr = out, err
