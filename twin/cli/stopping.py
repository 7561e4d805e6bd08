"""A request to stop ends the command as Ctrl-C does: workers are ended, and half-written files removed."""

import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_TERMINATIONS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
_GRACE_SECONDS = 5.0


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    """For the whole life of a process, from its main thread."""
    received: list[int] = []

    def stop(number: int, _: object) -> None:
        received.append(number)
        # A second request must not break into the tidying up.
        if len(received) == 1:
            raise KeyboardInterrupt

    for number in _TERMINATIONS:
        # A signal that is ignored, as under nohup, stays so.
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, stop)
    reader, writer = socket.socketpair()
    writer.setblocking(False)
    signal.set_wakeup_fd(writer.detach(), warn_on_full_buffer=False)
    threading.Thread(target=_end_after_grace, args=(reader,), daemon=True).start()
    try:
        yield
    finally:
        if received:
            sys.exit(_exit_code(received[0]))


def _end_after_grace(signals: socket.socket) -> None:
    """Python runs no handler while compiled code or a solver is at work, but it does pass the signal on."""
    while (number := signals.recv(1)[0]) not in (signal.SIGINT, *_TERMINATIONS):
        pass
    time.sleep(_GRACE_SECONDS)
    os._exit(_exit_code(number))


def _exit_code(signal_number: int) -> int:
    """As a shell reports it."""
    return 128 + signal_number
