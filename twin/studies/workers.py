"""Batches on spawned processes, with their outcomes in order."""

import multiprocessing
import signal
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Self

from twin.studies.batches import Batch, Outcome


class Workers:
    def __init__(self, count: int) -> None:
        self.count = count
        self.pool: ProcessPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self.pool:
            # Work under way is no longer wanted, and could take long to end by itself.
            for process in list(self.pool._processes.values()):
                process.terminate()
            self.pool.shutdown(cancel_futures=True)

    def outcomes(self, batches: Iterable[Batch]) -> Iterator[Outcome]:
        if self.count == 1:
            yield from (batch.simulate() for batch in batches)
            return
        # Spawned, because polars deadlocks after a fork.
        self.pool = self.pool or ProcessPoolExecutor(
            self.count, multiprocessing.get_context("spawn"), _ignore_interrupts
        )
        under_way: deque[Future[Outcome]] = deque()
        try:
            for batch in batches:
                with _interrupts_held():
                    under_way.append(self.pool.submit(batch.simulate))
                if len(under_way) > 2 * self.count:
                    yield under_way.popleft().result()
            while under_way:
                yield under_way.popleft().result()
        except BrokenProcessPool:
            raise ChildProcessError(
                "a worker process stopped: it ran out of memory or was killed, or the script that "
                'started it lacks the guard `if __name__ == "__main__":`'
            ) from None


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A new worker inherits the mask, so Ctrl-C cannot catch it while it starts."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
