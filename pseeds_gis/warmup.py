"""The solver is compiled in the background, while a run reads its layers and builds its graph."""

import threading
from collections.abc import Callable

import solver
from solver.search.options import Method

#: A run that is refused leaves its compiling going, and the next must not begin the same again.
_ONE_AT_A_TIME = threading.Lock()
_POLL_S = 0.25


class Warmup:
    """Starts at once. With no `method` it compiles only what measures a network."""

    def __init__(self, method: Method | None) -> None:
        self._done: float | None = None
        self._ended = threading.Event()
        threading.Thread(target=self._compile, args=[method], daemon=True).start()

    def wait(self, report: Callable[[float], None]) -> None:
        """Return once the solver can be used. Meanwhile `report` gets the share done, in this thread."""
        while not self._ended.wait(_POLL_S):
            if self._done is not None:
                report(self._done)

    def _compile(self, method: Method | None) -> None:
        try:
            if _ONE_AT_A_TIME.locked():
                self._done = 0.0
            with _ONE_AT_A_TIME:
                solver.prepare(method, capacity=True, progress=self._hear)
        finally:
            self._ended.set()

    def _hear(self, step: solver.Progress) -> None:
        self._done = step.done
