"""Running tasks in Python side by side, which threads cannot: in processes, or on the search's cluster."""

import signal
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor
from contextlib import ExitStack
from functools import cached_property
from typing import TypeVar

from pseeds_gis.settings.planning import SearchSettings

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
            if len(tasks) > 1 and not self._lost and (workers := self._workers):
                return [future.result() for future in [workers.submit(task) for task in tasks]]
        except (BrokenExecutor, CancelledError, OSError):
            self._lost = True
        return [task() for task in tasks]

    @cached_property
    def _workers(self) -> Executor | None:
        workers = None
        if address := self._search.scheduler:
            from distributed import Client

            workers = self.enter_context(Client(address, set_as_default=False)).get_executor(pure=False)
        else:
            # Unlike the standard library's, loky's processes do not run the caller's script again.
            import loky

            if (count := min(self._search.workers or loky.cpu_count(), _MOST_PROCESSES)) > 1:
                deaf = (signal.SIGINT, signal.SIG_IGN)
                workers = loky.ProcessPoolExecutor(count, initializer=signal.signal, initargs=deaf)
                self.callback(workers.shutdown, kill_workers=True)
        return workers
