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

from twin.errors import CompileError, InputError
from twin.jit.cancellation import cancel_on
from twin.sampling.batches import COMPILED, SIMPY, Batch, Outcome, effort, warm_up
from twin.sampling.options import MOST_WORKERS, Options
from twin.sampling.same_code import OtherCodeError, has_code, loaded_fingerprint, run_on_same_code
from twin.scenario.model import Scenario

# SimPy plays about this many events while the compiled engine loads.
_WORTH_COMPILING = 40_000
# Seconds of work left, from which it pays to start processes.
_WORTH_SPAWNING = 8.0
_FELL_BACK = "The compiled engine is not available, so SimPy is used: it plays the same events, more slowly."
_OTHER_CODE = (
    "not every worker runs the same station-twin code as this machine; "
    "install the same copy everywhere, and restart the workers"
)
Submit = Callable[[Callable[[], Outcome]], Any]
_has_fallen_back = threading.Event()


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MOST_WORKERS)


def engine_for(plants: Collection[Scenario], replications: int, asked: str) -> str:
    if asked != "auto":
        return asked
    return fastest_engine() if replications * sum(map(effort, plants)) > _WORTH_COMPILING else SIMPY


def fastest_engine() -> str:
    """The compiled one if it loads. If not, the cause is printed once, and it is not tried again."""
    if _has_fallen_back.is_set():
        return SIMPY
    from twin.engines.compiled.engine import machine_code

    try:
        machine_code()
    except CompileError as error:
        _has_fallen_back.set()
        print(error, _FELL_BACK, sep="\n", file=sys.stderr, flush=True)
        return SIMPY
    return COMPILED


def engine_notes(asked: str) -> list[str]:
    """What a result must say about the choice of its engine."""
    return [_FELL_BACK] if asked == "auto" and _has_fallen_back.is_set() else []


class Workers:
    def __init__(self, plants: Collection[Scenario], options: Options, engine: str) -> None:
        self.options = options
        self.engine = engine
        self.count = options.workers or cores()
        self.networks = any(plant.networks for plant in plants)
        self.pipelines = any(plant.pipelines for plant in plants)
        self.submit: Submit | None = None
        self.cleanup = ExitStack()

    def __enter__(self) -> Self:
        if self.options.scheduler:
            try:
                self.submit = self._cluster(self.options.scheduler)
            except BaseException:
                self.cleanup.close()
                raise
            return self
        warm_up(self.engine, self.networks, self.pipelines)
        # The compiled engine releases the GIL, so threads will do. SimPy and the network dispatch hold it.
        if self.count > 1 and self.engine == COMPILED and not self.networks:
            stop = threading.Event()
            threads = ThreadPoolExecutor(self.count, initializer=cancel_on, initargs=(stop,))
            self.cleanup.callback(threads.shutdown, cancel_futures=True)
            self.cleanup.callback(stop.set)
            self.submit = threads.submit
        return self

    def __exit__(self, *error: object) -> None:
        self.cleanup.close()

    def outcomes(self, batches: Iterable[Batch], expected: int) -> Iterator[Outcome]:
        """The outcomes of about `expected` batches, in order.

        Unless a number of workers was asked for, processes are spawned only once the work proves long.
        """
        under_way: deque[Any] = deque()
        spent = 0.0
        try:
            for done, batch in enumerate(batches):
                seconds_left = spent / done * (expected - done) if done else 0.0
                worth_it = self.options.workers or seconds_left > _WORTH_SPAWNING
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

        self.cleanup.callback(stop)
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
            # The address is checked first, because a client that cannot read it is slow to close.
            dask.comm.resolve_address(address)
            client = self.cleanup.enter_context(dask.Client(address, timeout=15, set_as_default=False))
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
    """Its result. The waits are short, because polars' signal handler keeps Ctrl-C from ending a wait."""
    while isinstance(future, Future) and not wait([future], 0.2).done:
        pass
    return future.result()


class _Remote:
    """A Dask future whose failures are put in the user's terms. Dask itself retries a lost batch."""

    def __init__(self, future: Any, dask: Any) -> None:
        self.future = future
        self.failures = (dask.KilledWorker, dask.client.FutureCancelledError, OSError)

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
    main = sys.modules["__main__"]
    mask = getattr(signal, "pthread_sigmask", None)
    before = mask(signal.SIG_BLOCK, {signal.SIGINT}) if mask else None
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main
        if mask:
            mask(signal.SIG_SETMASK, before)
