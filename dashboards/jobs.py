"""Studies in the background, so that no page waits for one."""

import logging
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from twin import InputError, Result
from twin.sampling.options import Progress

Value = TypeVar("Value")


class Recent(Generic[Value]):
    """The values last used, for any thread."""

    def __init__(self, most: int) -> None:
        self.most, self.lock = most, threading.Lock()
        self.values: OrderedDict[Hashable, Value] = OrderedDict()

    def get(self, key: Hashable) -> Value | None:
        with self.lock:
            if key in self.values:
                self.values.move_to_end(key)
            return self.values.get(key)

    def put(self, key: Hashable, value: Value) -> Value:
        with self.lock:
            self.values[key] = value
            while len(self.values) > self.most:
                self.values.popitem(last=False)
        return value


class _CancelledError(Exception):
    pass


@dataclass
class Job:
    watchers: set[Hashable] = field(default_factory=set)
    share_done: float = 0.0
    result: Result | None = None
    problems: tuple[str, ...] = ()
    ended: threading.Event = field(default_factory=threading.Event)

    def work(self, study: Callable[[Progress], Result]) -> None:
        try:
            self.result = study(self._report)
        except _CancelledError:
            pass
        except InputError as error:
            self.problems = tuple(map(str, error.problems))
        # A panic in polars is no Exception, and the page would wait for ever.
        except BaseException as error:
            logging.getLogger(__name__).exception("a study failed")
            self.problems = (f"The study failed: {error}",)
        finally:
            self.ended.set()

    def _report(self, done: int, total: int) -> None:
        self.share_done = done / max(total, 1)
        if not self.watchers:
            raise _CancelledError


class Jobs:
    """Tabs that ask the same share one job, which stops when the last of them has let go."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.by_key: Recent[Job] = Recent(24)
        self.by_watcher: Recent[Job] = Recent(2000)
        self.running: list[Job] = []

    def watch(self, watcher: Hashable, key: str, study: Callable[[Progress], Result]) -> Job:
        with self.lock:
            job = self.by_key.get(key)
            if job is None or not (job.watchers or job.result or job.problems):
                job = self.by_key.put(key, Job({watcher}))
                self.running = [*(other for other in self.running if not other.ended.is_set()), job]
                threading.Thread(target=job.work, args=(study,), daemon=True).start()
            if self.by_watcher.get(watcher) is not job:
                self.let_go(watcher)
            job.watchers.add(watcher)
            return self.by_watcher.put(watcher, job)

    def is_busy(self, watcher: Hashable) -> bool:
        job = self.by_watcher.get(watcher)
        return bool(job and not job.ended.is_set())

    def let_go(self, watcher: Hashable) -> None:
        if job := self.by_watcher.get(watcher):
            job.watchers.discard(watcher)

    def stop(self) -> None:
        """Cancel every study, and wait until it has ended its workers."""
        with self.lock:
            for job in self.running:
                job.watchers.clear()
            for job in self.running:
                job.ended.wait()
