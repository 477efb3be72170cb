"""Run a pseeds command, and write where its CPU time went: python -m benchmarks.serial FILE COMMAND ...

The main thread's time is serial. Districts and tiles can go to a cluster, and the rest runs on this machine's
threads. Tiles are what the child processes did, so it needs two workers and a compiled solver.
"""

import json
import os
import sys
import time
from pathlib import Path

from pseeds_gis.cli import main
from solver.search.town import workers


def _measure(file: Path) -> None:
    tasks_s, run_one = [], workers._Threads._run_one

    def timed(self, task):
        began = time.thread_time()
        outcome = run_one(self, task)
        tasks_s.append(time.thread_time() - began)
        return outcome

    workers._Threads._run_one = timed
    try:
        main()
    finally:
        serial_s, all_s = time.thread_time(), time.process_time()
        parts = {"serial": serial_s, "districts": sum(tasks_s), "threads": all_s - serial_s - sum(tasks_s)}
        parts["tiles"] = os.times().children_user + os.times().children_system
        file.write_text(json.dumps(parts | {"longest task": max(tasks_s)}))


if __name__ == "__main__":
    _measure(Path(sys.argv.pop(1)))
