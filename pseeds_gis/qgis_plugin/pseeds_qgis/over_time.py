"""The parameters for demand over time: a table of load curves, and a file of meter readings."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
)

from .parameters import layer_option
from .words import say

_UNITS = ("kW", "kWh", "W", "Wh")


def over_time_definitions() -> list[Any]:
    """Readings are a file and no layer, since QGIS would take hours to save a year of them."""
    table = [QgsProcessing.SourceType.TypeVector]
    return [
        QgsProcessingParameterFeatureSource(
            "LOAD_CURVES", say("Load curves (a table)"), table, optional=True
        ),
        QgsProcessingParameterFile("READINGS", say("Meter readings (CSV, Parquet or XLSX)"), optional=True),
        QgsProcessingParameterEnum("READINGS_UNIT", say("Unit of the readings"), list(_UNITS), optional=True),
    ]


def over_time_options(
    algorithm: Any, parameters: dict[str, Any], context: Any, feedback: Any, scratch: Path
) -> list[str]:
    options = layer_option(algorithm, "load_curves", parameters, context, feedback, scratch)
    if file := algorithm.parameterAsFile(parameters, "READINGS", context):
        options.append(f"--readings={Path(file).absolute()}")
    if algorithm.parameterAsString(parameters, "READINGS_UNIT", context):
        unit = _UNITS[algorithm.parameterAsEnum(parameters, "READINGS_UNIT", context)]
        options.append(f"--set=layers.readings.unit={unit}")
    return options
