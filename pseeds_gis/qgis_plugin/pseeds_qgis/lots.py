"""The parameters that divide a plan's work into lots."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterBoolean, QgsProcessingParameterField

from .parameters import area_parameter, layer_option, placed, quoted
from .words import say


def lot_definitions() -> list[Any]:
    parameters = (
        area_parameter("LOTS", say("Lots of the work (polygons)")),
        QgsProcessingParameterField(
            "LOT_FIELD", say("Name of each lot"), parentLayerParameterName="LOTS", optional=True
        ),
        QgsProcessingParameterBoolean("LOT_PER_CIRCUIT", say("Each transformer's circuit is a lot"), False),
    )
    return [placed(parameter, advanced=True) for parameter in parameters]


def lot_options(
    algorithm: Any, parameters: dict[str, Any], context: Any, feedback: Any, scratch: Path
) -> list[str]:
    saved = layer_option(algorithm, "lots", parameters, context, feedback, scratch)
    options = [f"--set=lots.file={quoted(option.partition('=')[2])}" for option in saved]
    if column := algorithm.parameterAsString(parameters, "LOT_FIELD", context):
        options.append(f"--set=lots.column={quoted(column)}")
    if algorithm.parameterAsBoolean(parameters, "LOT_PER_CIRCUIT", context):
        options.append("--set=lots.by_transformer=true")
    return options
