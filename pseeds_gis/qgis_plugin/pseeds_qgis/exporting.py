"""Export, which writes a plan for the utility's GIS, for bidders and for other programs."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingException,
    QgsProcessingOutputFolder,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterProviderConnection,
    QgsProcessingParameterString,
    QgsProviderRegistry,
)

from .base import Algorithm
from .command import find_command, run_command
from .parameters import (
    Value,
    folder_parameter,
    language_definition,
    language_options,
    setting_definitions,
    setting_options,
)
from .project import layers_from, load_changes, open_plans, unsaved_edits
from .words import say

#: Scripts choose a format by its place here, so new ones go last.
_FORMATS = {
    "changes": say("Changes to the input layers (changes.gpkg)"),
    "gdb": say("File geodatabase"),
    "postgis": "PostGIS",
    "tender": say("Tender: a blank bill, and each lot's drawings"),
    "pdf": say("Design report (PDF)"),
    "xlsx": say("Workbook with the bill"),
    "shp": say("Shapefiles"),
    "geojson": "GeoJSON",
    "kml": "KML",
    "dxf": "DXF",
    "gpx": "GPX",
    "opendss": "OpenDSS",
    "pandapower": "pandapower",
}
_CHANGES = "changes.gpkg"
_BILL_VALUES = (
    Value("HANDLING", say("Bill: handling, %"), "output.handling_pct"),
    Value("CONTINGENCY", say("Bill: contingency, %"), "output.contingency_pct"),
    Value("TAX", say("Bill: tax, %"), "output.tax_pct"),
)
#: As QGIS writes it among libpq's keywords.
_PASSWORD = re.compile(r"(?:^| )password='((?:\\.|[^'\\])*)'")


class Export(Algorithm):
    title = say("Export")
    about = say(
        "Writes a plan in other formats: its changes for the utility's GIS, a geodatabase, PostGIS tables, "
        "the tender, the report or the workbook. PostGIS takes one of the connections that QGIS has saved."
    )
    _plan = _to_load = None

    def initAlgorithm(self, config: object = None) -> None:
        for parameter in (
            folder_parameter("PLAN", say("Folder of the plan (blank: the topmost plan in the project)")),
            QgsProcessingParameterEnum("FORMATS", say("Formats"), list(_FORMATS.values()), True, [0]),
            QgsProcessingParameterProviderConnection(
                "CONNECTION", say("PostGIS connection"), "postgres", optional=True
            ),
            QgsProcessingParameterString("SCHEMA", say("PostGIS schema"), optional=True),
            QgsProcessingParameterBoolean(
                "CHANGES_ONLY", say("Only the changes in the geodatabase and in PostGIS"), False
            ),
            *setting_definitions(_BILL_VALUES),
            language_definition(),
            QgsProcessingParameterBoolean("OVERWRITE", say("Replace earlier exports"), False),
            QgsProcessingParameterBoolean("LOAD", say("Add the changes to the project"), True),
            folder_parameter("FOLDER", say("Output folder (blank: the plan's)")),
        ):
            self.addParameter(parameter)
        self.addOutput(QgsProcessingOutputFolder("OUTPUT", say("Output folder")))

    def fault(self, parameters: dict[str, Any], context: Any) -> str:
        plan, formats = self._chosen(parameters, context), self._formats(parameters, context)
        if plan is None:
            return say("Choose the folder of each plan, or add its layers to the project.")
        if ("postgis" in formats) != bool(parameters.get("CONNECTION")):
            return say("Choose both the format PostGIS and a connection, or neither.")
        file = self._folder(plan, parameters, context) / _CHANGES
        if "changes" in formats and layers_from(file, context.project()):
            return say(
                "The project has layers from {file}. Choose another output folder, or remove those layers to "
                "replace it.",
                file=file,
            )
        return unsaved_edits(plan, context.project())

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        super().prepareAlgorithm(parameters, context, feedback)
        self._plan = self._chosen(parameters, context)
        # Here, in the main thread, QGIS may ask for its master password.
        self._address, self._secrets = self._database(parameters, context)
        return True

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        assert self._plan
        formats, folder = self._formats(parameters, context), self._folder(self._plan, parameters, context)
        command = [*find_command(), "export", str(self._plan), f"--output={folder}", *self._address]
        command += [f"--format={name}" for name in formats]
        for name, option in (
            ("OVERWRITE", "--overwrite"),
            ("CHANGES_ONLY", "--set=output.changes_only=true"),
        ):
            command += [option] * self.parameterAsBoolean(parameters, name, context)
        command += language_options(self, parameters, context)
        command += setting_options(self, _BILL_VALUES, parameters, context)
        if run_command(command, feedback, self._secrets) is None:
            return {}
        if "changes" in formats and self.parameterAsBoolean(parameters, "LOAD", context):
            self._to_load = folder / _CHANGES
        return {"OUTPUT": str(folder)}

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        if self._to_load and context.project():
            title = say("Changes: {name}", name=self._to_load.parent.name)
            load_changes(self._to_load, title, context.project())
        return {}

    def _chosen(self, parameters: dict[str, Any], context: Any) -> Path | None:
        named = self.parameterAsFile(parameters, "PLAN", context)
        return Path(named).resolve() if named else next(iter(open_plans(context.project())), None)

    def _folder(self, plan: Path, parameters: dict[str, Any], context: Any) -> Path:
        return Path(self.parameterAsFile(parameters, "FOLDER", context) or plan).absolute()

    def _formats(self, parameters: dict[str, Any], context: Any) -> list[str]:
        return [list(_FORMATS)[k] for k in self.parameterAsEnums(parameters, "FORMATS", context)]

    def _database(self, parameters: dict[str, Any], context: Any) -> tuple[list[str], dict[str, str]]:
        """The option, and the environment with the password, since other users can read a command line."""
        name = self.parameterAsConnectionName(parameters, "CONNECTION", context)
        if not name:
            return [], {}
        saved = QgsProviderRegistry.instance().providerMetadata("postgres").connections(False)
        if name not in saved:
            raise QgsProcessingException(say("QGIS has no saved PostgreSQL connection of that name."))
        address = QgsDataSourceUri(saved[name].uri()).connectionInfo(True)
        found = _PASSWORD.search(address)
        secrets = {"PGPASSWORD": re.sub(r"\\(.)", r"\1", found[1])} if found else {}
        schema = re.sub(r"(['\\])", r"\\\1", self.parameterAsString(parameters, "SCHEMA", context))
        return [f"--to=PG:{_PASSWORD.sub('', address)} schema='{schema}'"], secrets
