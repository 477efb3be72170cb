"""Running tasks in Python side by side, which threads cannot: in processes, or on the search's cluster."""

import os
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor
from contextlib import ExitStack, closing, suppress
from functools import cached_property
from multiprocessing.connection import Connection, Pipe
from typing import TypeVar, cast

from pseeds_gis.settings.planning import SearchSettings
from solver.search.town.cluster import Cluster

T = TypeVar("T")
#: Each process loads the libraries anew, and more would mostly wait for their tasks to be cut out.
_MOST_PROCESSES = 8


class Pool(ExitStack):
    """Nothing is started until there are tasks, and leaving the context ends it all."""

    def __init__(self, search: SearchSettings) -> None:
        super().__init__()
        self._search, self._lost = search, False

    def run(self, tasks: Sequence[Callable[[], T]]) -> list[T]:
        """Their results, in order. If the workers are lost, the tasks run here: the search is not wasted."""
        try:
            if len(tasks) > 1 and not self._lost:
                if self._search.scheduler:
                    return self._cluster.run(tasks)
                if processes := self._processes:
                    return [future.result() for future in [processes.submit(task) for task in tasks]]
        except (BrokenExecutor, CancelledError, OSError):
            self._lost = True
        return [task() for task in tasks]

    @cached_property
    def _cluster(self) -> Cluster:
        return self.enter_context(closing(Cluster(self._search.scheduler or "", ("solver", "pseeds_gis"))))

    @cached_property
    def _processes(self) -> Executor | None:
        # Unlike the standard library's, loky's processes do not run the caller's script again.
        import loky

        if (count := min(self._search.workers or loky.cpu_count(), _MOST_PROCESSES)) == 1:
            return None
        # Nothing is ever sent. The system closes our end when this process ends, however it ends.
        theirs, _ours = (self.enter_context(end) for end in Pipe(duplex=False))
        processes = loky.ProcessPoolExecutor(count, initializer=_follow_parent, initargs=(theirs,))
        self.callback(processes.shutdown, kill_workers=True)
        return cast(Executor, processes)


def _follow_parent(pipe: Connection) -> None:
    """Leave Ctrl-C to the parent, and end when it does. loky's workers would wait for a task for ever."""

    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            pipe.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
