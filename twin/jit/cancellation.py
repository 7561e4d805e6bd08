"""Compiled code takes no signals, so it returns now and then, and its caller looks whether to go on."""

import threading
from concurrent.futures import CancelledError

_thread = threading.local()


def cancel_on(stop: threading.Event) -> None:
    """From now on, `raise_if_cancelled` raises in this thread once `stop` is set."""
    _thread.stop = stop


def raise_if_cancelled() -> None:
    if hasattr(_thread, "stop") and _thread.stop.is_set():
        raise CancelledError
