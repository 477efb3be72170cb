"""Running tasks in Python side by side, which threads cannot: in processes, or on the search's cluster."""

import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cached_property, partial
from multiprocessing.connection import Connection, Pipe
from typing import TypeVar, cast

from pseeds_gis.memory import give_back_memory, keep_large_arrays_apart
from pseeds_gis.settings.model import Settings
from pseeds_gis.settings.planning import SearchSettings
from solver.native.cores import usable_cores
from solver.search.town.cluster import Cluster

T = TypeVar("T")
#: Unless `search.workers` asks for more. Each process loads the libraries anew, which takes 0.4 GB.
_MOST_PROCESSES = 8
#: Tasks that are handed out for each worker, so that none waits behind a slow one.
_AHEAD = 4
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


class Pool(ExitStack):
    """Nothing is started until there are tasks, and leaving the context ends it all."""

    def __init__(self, search: SearchSettings) -> None:
        super().__init__()
        self._search, self._lost = search, False

    @property
    def size(self) -> int:
        """How many tasks run at once."""
        if self._search.scheduler and not self._lost:
            with self._or_here():
                return max(self._cluster.threads, 1)
        return 1 if self._lost else self._search.workers or min(usable_cores(), _MOST_PROCESSES)

    def results(self, tasks: Iterable[Callable[[], T]]) -> Iterator[T]:
        """In order. Tasks are asked for only a little ahead, so that few are in memory at once.

        If the workers are lost, the tasks run here: the search is not wasted.
        """
        waiting, ahead = deque[tuple[Callable[[], T], Callable[[], T]]](), _AHEAD * self.size
        for task in tasks:
            waiting.append((task, self._started(task)))
            if len(waiting) >= ahead:
                yield self._result(*waiting.popleft())
        while waiting:
            yield self._result(*waiting.popleft())

    def _started(self, task: Callable[[], T]) -> Callable[[], T]:
        """What waits for its result."""
        if not self._lost:
            with self._or_here():
                if self._search.scheduler:
                    return partial(self._cluster.result, self._cluster.submit([task])[0])
                if self.size > 1:
                    return self._processes.submit(partial(_tidily, task)).result
        return task

    def _result(self, task: Callable[[], T], wait: Callable[[], T]) -> T:
        if wait is not task and not self._lost:
            with self._or_here():
                return wait()
        return task()

    @contextmanager
    def _or_here(self) -> Iterator[None]:
        try:
            yield
        except (BrokenExecutor, CancelledError, OSError):
            self._lost = True

    @cached_property
    def _cluster(self) -> Cluster:
        return self.enter_context(closing(Cluster(self._search.scheduler or "", ("solver", "pseeds_gis"))))

    @cached_property
    def _processes(self) -> Executor:
        # Unlike the standard library's, loky's processes do not run the caller's script again.
        import loky

        give_back_memory()
        # Nothing is ever sent. The system closes our end when this process ends, however it ends.
        theirs, _ours = (self.enter_context(end) for end in Pipe(duplex=False))
        processes = loky.ProcessPoolExecutor(
            self.size, initializer=_set_up_worker, initargs=(theirs,), env=_ONE_THREAD
        )
        self.callback(processes.shutdown, kill_workers=True)
        return cast(Executor, processes)


def within_task(settings: Settings) -> Settings:
    """Those of a task, which has one core and starts no workers of its own."""
    search = settings.search.model_copy(update={"workers": 1, "scheduler": None, "checkpoint": None})
    return settings.model_copy(update={"search": search})


def _tidily(task: Callable[[], T]) -> T:
    """In a process of our own, which would else keep the memory of its largest task."""
    give_back_memory()
    return task()


def _set_up_worker(pipe: Connection) -> None:
    keep_large_arrays_apart()
    _follow_parent(pipe)


def _follow_parent(pipe: Connection) -> None:
    """Leave Ctrl-C to the parent, and end when it does. loky's workers would wait for a task for ever."""

    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            pipe.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
