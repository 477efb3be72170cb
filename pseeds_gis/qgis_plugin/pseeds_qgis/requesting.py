"""Answer a request, which starts from a network and a click on the map."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputHtml,
    QgsProcessingOutputNumber,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterString,
)

from .algorithms import Evaluate
from .words import say

_DOUBLE, _WHOLE = QgsProcessingParameterNumber.Type.Double, QgsProcessingParameterNumber.Type.Integer
#: Parameter to its label, its option and its type.
_OPTIONAL = {
    "REQUEST_PHASES": (say("Phases of the request"), "--phases", _WHOLE),
    "REQUEST_DWELLINGS": (say("Dwellings of the request"), "--dwellings", _WHOLE),
    "REQUEST_PV_KW": (say("Solar generation of the request, kW"), "--pv-kw", _DOUBLE),
    "REQUEST_MOTOR_KW": (say("Largest motor of the request, kW"), "--motor-kw", _DOUBLE),
}


class Connect(Evaluate):
    title, command = say("Answer a request"), "connect"
    about = say(
        "Connects one new customer to a network that stands, in layers or in a plan's folder. It says what "
        "must be built and what that costs, on a page for the applicant."
    )

    def shortHelpString(self) -> str:
        return self.about

    def inputs(self) -> list[Any]:
        return [
            QgsProcessingParameterPoint("AT", say("Place of the request")),
            QgsProcessingParameterNumber(
                "REQUEST_KVA", say("Demand of the request, kVA"), _DOUBLE, minValue=0
            ),
            QgsProcessingParameterString("REQUEST_NAME", say("Name of the request"), optional=True),
            *(
                QgsProcessingParameterNumber(name, label, kind, optional=True, minValue=0)
                for name, (label, _, kind) in _OPTIONAL.items()
            ),
            *super().inputs(),
        ]

    def arguments(self, parameters: dict[str, Any], context: Any, feedback: Any, scratch: Path) -> list[str]:
        # A point without a CRS, as on a local grid, is left as it is.
        place = self.parameterAsPoint(parameters, "AT", context, QgsCoordinateReferenceSystem("EPSG:4326"))
        return [
            *super().arguments(parameters, context, feedback, scratch),
            f"--at={place.x()!r},{place.y()!r}",
            f"--kva={self.parameterAsDouble(parameters, 'REQUEST_KVA', context)!r}",
            f"--name={self.parameterAsString(parameters, 'REQUEST_NAME', context)}",
            *(
                f"{option}={self.parameterAsDouble(parameters, name, context):.12g}"
                for name, (_, option, _) in _OPTIONAL.items()
                if parameters.get(name)
            ),
        ]

    def outputs(self) -> list[Any]:
        return [
            QgsProcessingOutputNumber("COST", say("Cost of the request")),
            QgsProcessingOutputBoolean("COMPLETE", say("It can be connected within the limits")),
            QgsProcessingOutputHtml("PAGE", say("Page for the applicant")),
        ]

    def results(self, folder: Path, status: int) -> dict[str, Any]:
        request = json.loads((folder / "summary.json").read_text("utf-8"))["request"]
        return {"COST": request["cost"], "COMPLETE": status == 0, "PAGE": str(folder / "request.html")}
