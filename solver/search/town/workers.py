"""Running a round's tasks: on this machine's threads, or on a Dask cluster."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from functools import partial
from typing import Protocol

from solver.design import Design
from solver.native.cores import usable_cores
from solver.search.district.task import Search, Task
from solver.search.options import Options
from solver.search.town.cluster import Cluster

#: A design and its objective; None for a task that the deadline or Ctrl-C came before.
Outcome = tuple[Design, float] | None
_POLL_S = 0.2


class Workers(Protocol):
    """Both kinds give the same outcomes, in the order of the tasks."""

    interrupted: bool

    def run(self, tasks: Sequence[Task], deadline: float, report: Callable[[float], None]) -> list[Outcome]:
        """Stop at `deadline`, on the clock of `time.perf_counter`, and report the share of tasks done."""


@contextmanager
def open_workers(options: Options) -> Iterator[Workers]:
    """The workers that the options ask for."""
    with closing(_Cluster(options.scheduler) if options.scheduler else _Threads(options.workers)) as workers:
        yield workers


class _Threads:
    def __init__(self, count: int | None) -> None:
        self.interrupted = False
        self._pool = ThreadPoolExecutor(count or usable_cores())
        self._running: set[Search] = set()
        self._stopping = False

    def run(self, tasks: Sequence[Task], deadline: float, report: Callable[[float], None]) -> list[Outcome]:
        waiting = futures = [self._pool.submit(self._run_one, task) for task in tasks]
        try:
            while (left_s := deadline - time.perf_counter()) > 0:
                # Only for the last of those that are left: waiting on a large town's hundreds is slow.
                wait(waiting[-1:], timeout=min(left_s, _POLL_S))
                if not (waiting := [future for future in waiting if not future.done()]):
                    return [future.result() for future in futures]
                report(1 - len(waiting) / len(tasks))
        except KeyboardInterrupt:
            self.interrupted = True
        self._stop()
        return [future.result() for future in futures]

    def _run_one(self, task: Task) -> Outcome:
        if self._stopping:
            return None
        search = Search(task)
        self._running.add(search)
        if self._stopping:
            search.stop()
        try:
            return search.run()
        finally:
            self._running.discard(search)

    def _stop(self) -> None:
        self._stopping = True
        for search in self._running.copy():
            search.stop()

    def close(self) -> None:
        self._stop()
        self._pool.shutdown()


def _search_district(task: Task) -> Outcome:
    return Search(task).run()


class _Cluster:
    def __init__(self, address: str) -> None:
        self.interrupted = False
        self._cluster = Cluster(address, ("solver",))

    def run(self, tasks: Sequence[Task], deadline: float, report: Callable[[float], None]) -> list[Outcome]:
        futures = self._cluster.submit([partial(_search_district, task) for task in tasks])
        try:
            self._cluster.wait(futures, deadline, report)
        except KeyboardInterrupt:
            self.interrupted = True
        return self._cluster.results(futures)

    def close(self) -> None:
        self._cluster.close()
