"""Which engine plays the batches, and where: in threads, spawned processes or a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager
from types import ModuleType
from typing import Any, Self

from twin.errors import InputError
from twin.sampling.batches import COMPILED, SIMPY, Batch, Outcome, effort, warm_up
from twin.sampling.options import MOST_WORKERS, Options
from twin.sampling.same_code import OtherCodeError, has_code, loaded_fingerprint, run_on_same_code
from twin.scenario.model import Scenario

# SimPy plays about this many events while the compiled engine loads.
_WORTH_COMPILING = 40_000
_WORTH_SPAWNING = 8.0
_OTHER_CODE = (
    "not every worker runs the same station-twin code as this machine; "
    "install the same copy everywhere, and restart the workers"
)
Submit = Callable[[Callable[[], Outcome]], Any]


def cores() -> int:
    return min(
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1,
        MOST_WORKERS,
    )


def engine_for(plants: Collection[Scenario], replications: int, asked: str) -> str:
    if asked != "auto":
        return asked
    return COMPILED if replications * sum(map(effort, plants)) > _WORTH_COMPILING else SIMPY


class Workers:
    def __init__(self, plants: Collection[Scenario], options: Options, engine: str) -> None:
        self.options, self.engine, self.count = options, engine, options.workers or cores()
        self.networks = any(plant.networks for plant in plants)
        self.pipelines = any(plant.pipelines for plant in plants)
        self.submit: Submit | None = None
        self.open = ExitStack()

    def __enter__(self) -> Self:
        if self.options.scheduler:
            try:
                self.submit = self._cluster(self.options.scheduler)
            except BaseException:
                self.open.close()
                raise
            return self
        warm_up(self.engine, self.networks, self.pipelines)
        # The compiled engine lets go of Python's lock; SimPy and the dispatch do not.
        if self.count > 1 and self.engine == COMPILED and not self.networks:
            from twin.jit.cache import heed

            stop = threading.Event()
            threads = ThreadPoolExecutor(self.count, initializer=heed, initargs=(stop,))
            self.open.callback(threads.shutdown, cancel_futures=True)
            self.open.callback(stop.set)
            self.submit = threads.submit
        return self

    def __exit__(self, *error: object) -> None:
        self.open.close()

    def outcomes(self, batches: Iterable[Batch], expected: int) -> Iterator[Outcome]:
        """In order. Unless a number of workers was asked for, they are spawned once the work proves long."""
        under_way: deque[Any] = deque()
        spent = 0.0
        try:
            for done, batch in enumerate(batches):
                worth_it = self.options.workers or (
                    done and spent / done * (expected - done) > _WORTH_SPAWNING
                )
                if not self.submit and self.count > 1 and expected > 1 and worth_it:
                    self.submit = self._processes()
                if not self.submit:
                    began = time.perf_counter()
                    outcome = batch.simulate()
                    spent += time.perf_counter() - began
                    yield outcome
                    continue
                under_way.append(self.submit(batch.simulate))
                if len(under_way) > 2 * self.count:
                    yield _awaited(under_way.popleft())
            while under_way:
                yield _awaited(under_way.popleft())
        except BrokenProcessPool:
            raise ChildProcessError("a worker process stopped: it ran out of memory, or was killed") from None

    def _processes(self) -> Submit:
        # Spawned, because polars deadlocks after a fork.
        pool = ProcessPoolExecutor(self.count, multiprocessing.get_context("spawn"), _follow_parent)

        def stop() -> None:
            # Work under way is no longer wanted, and could take long to end by itself.
            for process in list(pool._processes.values()):
                process.terminate()
            pool.shutdown(cancel_futures=True)

        def submit(work: Callable[[], Outcome]) -> Any:
            with _spawning():
                return pool.submit(work)

        self.open.callback(stop)
        return submit

    def _cluster(self, address: str) -> Submit:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "--scheduler needs Dask: pip install '.[cluster]' in the project's folder"
            ) from None
        dask: Any = distributed
        try:
            dask.comm.resolve_address(
                address
            )  # a client with an address that it cannot read is slow to close
            client = self.open.enter_context(dask.Client(address, timeout=15, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler {address}: {error}") from None
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise InputError(f"--scheduler {address}: it has no workers") from None
        code = loaded_fingerprint()
        if not has_code(code):
            raise InputError("station-twin has changed on this machine since it was loaded; restart Python")
        # A worker without the twin, or with one too old to be asked, answers with an error.
        if any(answer is not True for answer in client.run(has_code, code, on_error="return").values()):
            raise InputError(f"--scheduler {address}: {_OTHER_CODE}")
        self.count = sum(client.nthreads().values())
        return lambda work: _Remote(client.submit(run_on_same_code, code, work, pure=False), dask)


def _awaited(future: Any) -> Any:
    """In short waits: polars has the system resume an endless one that Ctrl-C breaks into."""
    while isinstance(future, Future) and not wait([future], 0.2).done:
        pass
    return future.result()


class _Remote:
    """Dask gives a lost worker's batches to another; this only words what happens when it gives up."""

    def __init__(self, future: Any, dask: Any) -> None:
        self.future, self.failures = future, (dask.KilledWorker, dask.client.FutureCancelledError, OSError)

    def result(self) -> Any:
        try:
            return self.future.result()
        except (OtherCodeError, ImportError):
            raise InputError(f"--scheduler: {_OTHER_CODE}") from None
        except self.failures as error:
            raise ChildProcessError(f"the cluster could not finish a batch: {error}") from None


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and ends with it, even if that is killed outright."""

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


@contextmanager
def _spawning() -> Iterator[None]:
    """A new worker inherits the signal mask, so Ctrl-C cannot catch it while it starts. It is shown no main
    module, or it would run the user's script again."""
    main, mask = sys.modules["__main__"], getattr(signal, "pthread_sigmask", None)
    before = mask and mask(signal.SIG_BLOCK, {signal.SIGINT})
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main
        if mask:
            mask(signal.SIG_SETMASK, before)
