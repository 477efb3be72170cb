"""Plan, Evaluate and Check: each saves its layers, runs `pseeds` and loads the result."""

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
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsVectorLayer,
)

from .command import find_command, run_command
from .parameters import LAYERS, SEARCH_VALUES, VALUES, Value, definitions, save_source, setting_options

#: The layers to load, topmost first. The streets and buildings are in the user's project already.
_RESULT_LAYERS = (
    "findings", "works", "transformers", "nodes", "candidate_nodes", "customers", "lv_lines", "mv_lines",
    "candidate_spans", "service_drops", "candidate_drops", "service_areas",
)  # fmt: skip
_HIDDEN_LAYERS = ("works",)
_COMMON_HELP = (
    "Only customers are needed. Fields with usual names are recognised without being chosen. A project file "
    "supplies whatever is left blank here."
)


class _Algorithm(QgsProcessingAlgorithm):
    command = ""
    about = ""
    values: tuple[Value, ...] = VALUES
    #: The folder to load layers from, once the run has ended.
    _to_load: Path | None = None

    def name(self) -> str:
        return self.command

    def displayName(self) -> str:
        return self.command.capitalize()

    def shortHelpString(self) -> str:
        return f"{self.about}\n{_COMMON_HELP}"

    def createInstance(self) -> _Algorithm:
        return type(self)()

    def initAlgorithm(self, config: object = None) -> None:
        for parameter in (
            *definitions(self.values),
            QgsProcessingParameterFile("PROJECT", "Project file", extension="toml", optional=True),
            QgsProcessingParameterBoolean("OVERWRITE", "Replace an earlier plan in the folder", False),
            QgsProcessingParameterBoolean("LOAD", "Add the result to the project", True),
            QgsProcessingParameterFolderDestination("OUTPUT", "Output folder"),
        ):
            self.addParameter(parameter)
        self.addOutput(QgsProcessingOutputFile("GEOPACKAGE", "The result's layers"))
        self.addOutput(QgsProcessingOutputHtml("MAP", "Map"))
        self.addOutput(QgsProcessingOutputNumber("COST", "Total cost"))
        self.addOutput(QgsProcessingOutputBoolean("COMPLETE", "Every limit holds and everyone is served"))

    def input_path(self, parameters: dict[str, Any], context: Any) -> str:
        """The command's INPUT, or "" for none."""
        return str(self.parameterAsFile(parameters, "PROJECT", context))

    def fault(self, parameters: dict[str, Any], context: Any) -> str:
        """Why the run should not start, or ""."""
        if self.input_path(parameters, context) or parameters.get("CUSTOMERS"):
            return ""
        return "Choose a customers layer, or a project file that names one."

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> Any:
        fault = self.fault(parameters, context)
        return (False, fault) if fault else super().checkParameterValues(parameters, context)

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        folder = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context)).absolute()
        command = [*find_command(), self.command, f"--output={folder}"]
        if self.parameterAsBoolean(parameters, "OVERWRITE", context):
            command.append("--overwrite")
        with TemporaryDirectory(prefix="pseeds-") as scratch:
            command += self._inputs(parameters, context, feedback, Path(scratch))
            command += setting_options(self, parameters, context)
            status = None if feedback.isCanceled() else run_command(command, feedback)
        if status is None:
            return {}
        if status:
            feedback.pushWarning("A limit is broken or a customer is unserved: see the findings layer.")
        if self.parameterAsBoolean(parameters, "LOAD", context):
            self._to_load = folder
        feedback.setProgress(100)
        summary = json.loads((folder / "summary.json").read_text("utf-8"))
        return {
            "OUTPUT": str(folder),
            "GEOPACKAGE": str(folder / "plan.gpkg"),
            "MAP": str(folder / "map.html"),
            "COST": summary["cost"]["total"],
            "COMPLETE": status == 0,
        }

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        # Processing's own loading would neither keep the layers' order nor read their stored styles.
        if self._to_load and context.project():
            _load(self._to_load, f"{self.displayName()}: {self._to_load.name}", context.project())
        return {}

    def _inputs(self, parameters: dict[str, Any], context: Any, feedback: Any, scratch: Path) -> list[str]:
        path = self.input_path(parameters, context)
        arguments = [str(Path(path).absolute())] if path else []
        for role in (role for role in LAYERS if parameters.get(role.upper())):
            source = self.parameterAsSource(parameters, role.upper(), context)
            if source is None:
                raise QgsProcessingException(self.invalidSourceError(parameters, role.upper()))
            file = scratch / f"{role}.gpkg"
            save_source(source, file, context, feedback)
            arguments.append(f"--{role.replace('_', '-')}={file}")
        return arguments


class Plan(_Algorithm):
    command = "plan"
    about = "Finds the least-cost low-voltage network, or the cheapest way to reinforce an existing one."
    values = VALUES + SEARCH_VALUES


class Check(_Algorithm):
    command = "check"
    about = "Reads the layers, and shows the candidate graph and every fault or doubt, without solving."


class Evaluate(_Algorithm):
    command = "evaluate"
    about = (
        "Gives the load flow and the cost of a network as it stands. To measure a plan again after editing "
        "it, save the edits and choose its folder instead of layers."
    )

    def initAlgorithm(self, config: object = None) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        self.addParameter(QgsProcessingParameterFile("PLAN", "Folder of a plan", folder, optional=True))
        super().initAlgorithm(config)

    def fault(self, parameters: dict[str, Any], context: Any) -> str:
        folder = self.parameterAsFile(parameters, "PLAN", context)
        if folder and super().input_path(parameters, context):
            return "Choose the folder of a plan or a project file, not both."
        layers = context.project().mapLayers().values() if folder and context.project() else ()
        for layer in (layer for layer in layers if isinstance(layer, QgsVectorLayer) and layer.isModified()):
            if Path(layer.source().split("|")[0]).resolve() == Path(folder, "plan.gpkg").resolve():
                return f"Save the edits to {layer.name()} first, so that they count."
        return super().fault(parameters, context)

    def input_path(self, parameters: dict[str, Any], context: Any) -> str:
        return str(
            self.parameterAsFile(parameters, "PLAN", context) or super().input_path(parameters, context)
        )


def _load(folder: Path, title: str, project: Any) -> None:
    group = project.layerTreeRoot().insertGroup(0, title)
    for name in _RESULT_LAYERS:
        layer = QgsVectorLayer(f"{folder / 'plan.gpkg'}|layername={name}", name, "ogr")
        if layer.isValid() and layer.featureCount():
            project.addMapLayer(layer, False)
            entry = group.addLayer(layer)
            entry.setExpanded(False)
            entry.setItemVisibilityChecked(name not in _HIDDEN_LAYERS)
