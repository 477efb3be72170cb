"""Finding the `pseeds` command, and running it with progress and cancellation."""

from __future__ import annotations

import json
import os
import queue
import shutil
import subprocess
import threading
from pathlib import Path
from typing import IO, Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException

COMMAND_SETTING = "PSEEDS_COMMAND"

_HOW_TO_INSTALL = (
    "Install pseeds-gis in a Python 3.11 or later, not in QGIS's own: in a terminal, run `pipx install .` or "
    "`pip install .` in its source folder. Then name the `pseeds` program under Settings > Options > "
    "Processing > Providers > pseeds."
)
#: QGIS points these at its own Python, GDAL, PROJ and Qt, which would break those of pseeds.
_QGIS_VARIABLES = ("PYTHON", "__PYVENV", "GDAL_", "OGR_", "CPL_", "PROJ_", "GEOTIFF_", "QT_", "QGIS_")
_LIBRARY_PATHS = ("LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "DYLD_FRAMEWORK_PATH")
#: Each stage's text, and its stretch of the progress bar.
_STAGES = {
    "reading": ("Reading the layers", 2, 5),
    "building": ("Building the graph", 5, 10),
    "compiling": ("Loading the solver (the first run compiles it, in about a minute)", 10, 10),
    "searching": ("Searching", 10, 92),
    "evaluating": ("Evaluating", 50, 92),
    "finishing": ("Finishing", 92, 92),
    "writing": ("Writing", 95, 100),
}
_POLL_S = 0.1
_WRITTEN = (0, 3)


def find_command() -> list[str]:
    """The program that the options name; else the one that wrote this plugin; else one on the PATH."""
    named = str(ProcessingConfig.getSetting(COMMAND_SETTING) or "").strip().strip('"')
    if named:
        found = shutil.which(named) or shutil.which("pseeds", path=named)
        if not found:
            raise QgsProcessingException(f"There is no pseeds command at {named}. {_HOW_TO_INSTALL}")
        return [found]
    note = Path(__file__).with_name("installation.json")
    python = json.loads(note.read_text("utf-8"))["python"] if note.is_file() else ""
    if python and shutil.which(python):
        return [python, "-P", "-m", "pseeds_gis"]
    # pipx and `pip install --user` use ~/.local/bin, which a desktop's PATH often lacks.
    found = shutil.which("pseeds") or shutil.which("pseeds", path=str(Path.home() / ".local" / "bin"))
    if not found:
        raise QgsProcessingException(f"The pseeds command was not found. {_HOW_TO_INSTALL}")
    return [found]


def run_command(command: list[str], feedback: Any) -> int | None:
    """The exit status of a run that wrote its output, or None if it was cancelled."""
    try:
        process = subprocess.Popen(
            [*command, "--json-progress"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=_environment(),
            encoding="utf-8",
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise QgsProcessingException(f"{command[0]} could not start: {error}. {_HOW_TO_INSTALL}") from error
    try:
        said = _follow(process, feedback)
    finally:
        # pseeds moves its output into place last, so ending it leaves an earlier plan whole.
        process.kill()
        status = process.wait()
    if feedback.isCanceled():
        return None
    if status not in _WRITTEN:
        errors = [line for line in said if line.startswith("error [")]
        hint = [_HOW_TO_INSTALL] if any("No module named" in line for line in said) else []
        raise QgsProcessingException("\n".join(errors or [f"pseeds exited {status}:", *said[-15:], *hint]))
    return status


def _environment() -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if not name.upper().startswith(_QGIS_VARIABLES)}
    for name in kept.keys() & set(_LIBRARY_PATHS):
        kept[name] = os.pathsep.join(p for p in kept[name].split(os.pathsep) if "qgis" not in p.lower())
    kept.pop("FORCE_COLOR", None)
    return {**kept, "PYTHONIOENCODING": "utf-8"}


def _follow(process: subprocess.Popen[str], feedback: Any) -> list[str]:
    """Relay the output until it ends or the user cancels. A thread reads it, as pipes cannot time out."""
    lines: queue.Queue[str | None] = queue.Queue()
    threading.Thread(target=_read, args=(process.stdout, lines), daemon=True).start()
    said: list[str] = []
    stage = ""
    while not feedback.isCanceled():
        try:
            line = lines.get(timeout=_POLL_S)
        except queue.Empty:
            continue
        if line is None:
            process.wait()
            break
        if line.startswith('{"stage"'):
            stage = _show_progress(json.loads(line), stage, feedback)
        elif line:
            said.append(line)
            feedback.pushInfo(line)
    return said


def _read(stream: IO[str], lines: queue.Queue[str | None]) -> None:
    with stream:
        for line in stream:
            lines.put(line.rstrip())
    lines.put(None)


def _show_progress(report: dict[str, Any], last_stage: str, feedback: Any) -> str:
    stage = str(report["stage"])
    text, start, end = _STAGES.get(stage, (stage, 0, 0))
    if stage != last_stage:
        feedback.setProgressText(text)
    feedback.setProgress(max(feedback.progress(), start + (end - start) * report["done"]))
    return stage
