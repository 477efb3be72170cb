"""What the algorithms share: each builds a command line, runs `pseeds` and loads the result."""

from __future__ import annotations

import json
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFolderDestination,
)

from .command import find_command, run_command
from .parameters import language_definition, language_options
from .project import PLAN_FILE, layers_from, load_layers
from .words import say


class Algorithm(QgsProcessingAlgorithm):
    """An entry of the toolbox. Its id is its class's name in lower case."""

    title = ""
    about = ""

    def name(self) -> str:
        return type(self).__name__.lower()

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return self.about

    def createInstance(self) -> Algorithm:
        return type(self)()

    def fault(self, parameters: dict[str, Any], context: Any) -> str:
        """Why the run should not start, or "". It is asked in the main thread, and may read the project."""
        return ""

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> Any:
        fault = self.fault(parameters, context)
        return (False, fault) if fault else super().checkParameterValues(parameters, context)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        # Models and scripts may run an algorithm without checking its parameters.
        if fault := self.fault(parameters, context):
            raise QgsProcessingException(fault)
        return True


class CommandAlgorithm(Algorithm):
    """Runs one command into a folder."""

    command = ""
    geopackage, page = PLAN_FILE, "map.html"
    #: The layers to load, topmost first. The streets and buildings are in the user's project already.
    result_layers: tuple[str, ...] = (
        "findings", "works", "transformers", "fuses", "nodes", "candidate_nodes", "customers", "lv_lines",
        "mv_lines", "candidate_spans", "service_drops", "candidate_drops", "ruled_out", "other_poles",
        "packages", "service_areas",
    )  # fmt: skip
    #: The folder to load layers from, once the run has ended.
    _to_load: Path | None = None

    def inputs(self) -> list[Any]:
        """The parameters that come before the output's."""
        raise NotImplementedError

    def arguments(self, parameters: dict[str, Any], context: Any, feedback: Any, scratch: Path) -> list[str]:
        """The inputs, as the command takes them. Layers are saved into `scratch`."""
        raise NotImplementedError

    def outputs(self) -> list[Any]:
        """The outputs other than files."""
        return [
            QgsProcessingOutputNumber("COST", say("Total cost")),
            QgsProcessingOutputBoolean("COMPLETE", say("Every limit holds and everyone is served")),
        ]

    def results(self, folder: Path, status: int) -> dict[str, Any]:
        """The values of `outputs`."""
        summary = json.loads((folder / "summary.json").read_text("utf-8"))
        return {"COST": summary["cost"]["total"], "COMPLETE": status == 0}

    def initAlgorithm(self, config: object = None) -> None:
        for parameter in (
            *self.inputs(),
            language_definition(),
            QgsProcessingParameterBoolean("OVERWRITE", say("Replace an earlier result in the folder"), False),
            QgsProcessingParameterBoolean("LOAD", say("Add the result to the project"), True),
            QgsProcessingParameterFolderDestination("OUTPUT", say("Output folder")),
        ):
            self.addParameter(parameter)
        files = (
            QgsProcessingOutputFile("GEOPACKAGE", say("The result's layers")),
            QgsProcessingOutputHtml("MAP", say("Map")),
        )
        for output in (*files, *self.outputs()):
            self.addOutput(output)

    def fault(self, parameters: dict[str, Any], context: Any) -> str:
        # QGIS takes no lock on a file that it only shows, so the command cannot always tell.
        folder = self._folder(parameters, context)
        if layers_from(folder / self.geopackage, context.project()):
            return say(
                "The project has layers from {file}. Choose another output folder, or remove those layers to "
                "replace it.",
                file=folder / self.geopackage,
            )
        return ""

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        folder = self._folder(parameters, context)
        command = [*find_command(), self.command, f"--output={folder}"]
        if self.parameterAsBoolean(parameters, "OVERWRITE", context):
            command.append("--overwrite")
        command += language_options(self, parameters, context)
        with TemporaryDirectory(prefix="pseeds-") as scratch:
            command += self.arguments(parameters, context, feedback, Path(scratch))
            status = run_command(command, feedback)
        if status is None:
            return {}
        if status:
            feedback.pushWarning("A limit is broken or a customer is unserved: see the findings layer.")
        if self.parameterAsBoolean(parameters, "LOAD", context):
            self._to_load = folder
        feedback.setProgress(100)
        files = {"OUTPUT": folder, "GEOPACKAGE": folder / self.geopackage, "MAP": folder / self.page}
        return {**{name: str(path) for name, path in files.items()}, **self.results(folder, status)}

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        # Processing's own loading would neither keep the layers' order nor read their stored styles.
        if self._to_load and context.project():
            title = f"{self.title}: {self._to_load.name}"
            load_layers(self._to_load / self.geopackage, self.result_layers, title, context.project())
        return {}

    def _folder(self, parameters: dict[str, Any], context: Any) -> Path:
        return Path(self.parameterAsFileOutput(parameters, "OUTPUT", context)).absolute()
