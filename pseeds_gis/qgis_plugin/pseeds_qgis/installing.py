"""Set up pseeds: a private Python environment, for those who have no terminal at hand."""

from __future__ import annotations

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from qgis.core import QgsProcessingException, QgsProcessingOutputFolder, QgsProcessingParameterBoolean

from .base import Algorithm
from .command import READY_NOTE, carried_wheel, fingerprint, module_command
from .places import find_programs, private_folder, python_of
from .process import run_program
from .words import INTERFACE, say

#: The newest Python is often ahead of the libraries' wheels.
_PYTHONS = ("python3.13", "python3.12", "python3.11", "python3", "python")
_IS_FIT = (
    "import ensurepip, sqlite3, ssl, sys, sysconfig; "
    "sys.exit(sys.version_info < (3, 11) or sysconfig.get_platform() in ('win32', 'win-arm64'))"
)


class SetUp(Algorithm):
    title = say("Set up pseeds")
    about = say(
        "Installs pseeds in a Python environment of its own, and plans a sample to prove it. QGIS's own "
        "Python is not changed. pip downloads the libraries that pseeds needs, from the package index that "
        "it is set to use. It takes a few minutes and about 1 GB. To undo it, delete the folder."
    )

    def initAlgorithm(self, config: object = None) -> None:
        label = say("Download the libraries and install them in {folder}", folder=private_folder())
        self.addParameter(QgsProcessingParameterBoolean("CONSENT", label, False))
        self.addOutput(QgsProcessingOutputFolder("ENVIRONMENT", say("The environment")))

    def fault(self, parameters: dict[str, Any], context: Any) -> str:
        agreed = self.parameterAsBoolean(parameters, "CONSENT", context)
        return "" if agreed else say("Nothing is downloaded or installed unless you tick the box (CONSENT).")

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        folder, wheel = private_folder(), carried_wheel()
        python = str(python_of(folder))
        install = [
            python,
            "-m",
            "pip",
            "install",
            "--only-binary=:all:",
            "--no-input",
            f"{wheel}[raster,postgis]",
        ]
        with TemporaryDirectory(prefix="pseeds-") as scratch:
            demo = [*module_command(python), "demo", f"--output={scratch}", "--set=search.effort=0.1"]
            demo.append(f"--language={INTERFACE}")
            for text, start, end, command in (
                (say("Making the environment"), 0, 5, [_base_python(), "-m", "venv", "--clear", str(folder)]),
                (say("Downloading and installing"), 5, 60, [*install, "--disable-pip-version-check"]),
                (say("Compiling the solver and planning the sample"), 60, 100, demo),
            ):
                if not _step(text, start, end, command, feedback):
                    return {}
        (folder / READY_NOTE).write_text(fingerprint(wheel), "utf-8")
        feedback.setProgress(100)
        feedback.pushInfo(say("pseeds is ready, in {folder}.", folder=folder))
        return {"ENVIRONMENT": str(folder)}


def _base_python() -> str:
    """QGIS's own comes last: on Windows and macOS it may not start outside QGIS."""
    own = (str(Path(sys.prefix, name)) for name in ("python.exe", "bin/python3"))
    for python in (*find_programs(*_PYTHONS), *own):
        if private_folder() in Path(python).parents:
            continue
        try:
            if run_program([python, "-I", "-c", _IS_FIT], lambda _: None, lambda: False) == 0:
                return python
        except OSError:
            continue
    raise QgsProcessingException(
        say(
            "No Python 3.11 or later was found that can make an environment. Install one from python.org "
            "(the 64-bit x86 build, on Windows), or the package python3-venv on Debian or Ubuntu, and run "
            "this again."
        )
    )


def _step(text: str, start: float, end: float, command: list[str], feedback: Any) -> bool:
    """Whether it ran to its end. No program here tells how far it is, so each line moves the bar a little."""
    said: list[str] = []

    def hear(line: str) -> None:
        said.append(line)
        feedback.pushInfo(line)
        feedback.setProgress(feedback.progress() + (end - feedback.progress()) / 60)

    feedback.setProgressText(text)
    feedback.setProgress(start)
    status = run_program(command, hear, feedback.isCanceled)
    if status:
        raise QgsProcessingException(
            "\n".join([say("{step} failed, and pseeds is not set up:", step=text), *said[-8:]])
        )
    return status is not None
