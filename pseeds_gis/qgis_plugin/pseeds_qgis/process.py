"""Running a program outside QGIS's own libraries, with its output relayed and with cancellation."""

from __future__ import annotations

import os
import queue
import subprocess
import threading
from pathlib import Path
from typing import IO, Callable, Mapping

#: QGIS points these at its own Python, GDAL, PROJ and Qt, which would break those of pseeds.
_QGIS_VARIABLES = ("PYTHON", "__PYVENV", "GDAL_", "OGR_", "CPL_", "PROJ_", "GEOTIFF_", "QT_", "QGIS_")
_LIBRARY_PATHS = ("LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "DYLD_FRAMEWORK_PATH")
_POLL_S = 0.1


def run_program(
    command: list[str],
    hear: Callable[[str], None],
    cancelled: Callable[[], bool],
    secrets: Mapping[str, str] | None = None,
) -> int | None:
    """The exit status, or None if it was cancelled. Raises OSError if it cannot start.

    `secrets` are added to its environment.
    """
    if cancelled():
        return None
    process = subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env={**_environment(Path(command[0])), **(secrets or {})},
        encoding="utf-8",
        errors="replace",
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    # A thread reads the output, as pipes cannot time out.
    lines: queue.Queue[str | None] = queue.Queue()
    threading.Thread(target=_read, args=(process.stdout, lines), daemon=True).start()
    try:
        while not cancelled():
            try:
                line = lines.get(timeout=_POLL_S)
            except queue.Empty:
                continue
            if line is None:
                return process.wait()
            if line:
                hear(line)
        return None
    finally:
        # pseeds moves its output into place last, so ending it leaves an earlier plan whole.
        process.kill()
        process.wait()


def _read(stream: IO[str], lines: queue.Queue[str | None]) -> None:
    with stream:
        for line in stream:
            lines.put(line.rstrip())
    lines.put(None)


def _environment(program: Path) -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if not name.upper().startswith(_QGIS_VARIABLES)}
    for name in kept.keys() & set(_LIBRARY_PATHS):
        kept[name] = os.pathsep.join(p for p in kept[name].split(os.pathsep) if "qgis" not in p.lower())
    # On Windows, a conda environment that was not activated finds its libraries only this way.
    for libraries in (folder / "Library" / "bin" for folder in list(program.parents)[:2]):
        if libraries.is_dir():
            kept["PATH"] = os.pathsep.join([str(libraries), kept.get("PATH", "")])
    kept.pop("FORCE_COLOR", None)
    return {**kept, "PYTHONIOENCODING": "utf-8"}
