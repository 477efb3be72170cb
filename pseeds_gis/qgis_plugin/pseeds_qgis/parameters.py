"""The algorithms' parameters, and the command-line options that they become."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, Iterator, NamedTuple

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsVectorFileWriter,
)

from .words import INTERFACE, LANGUAGES, say

_TYPES = QgsProcessing.SourceType
_POINT, _LINE, _AREA = _TYPES.TypeVectorPoint, _TYPES.TypeVectorLine, _TYPES.TypeVectorPolygon

#: Role to label and geometry types.
LAYERS = {
    "customers": (say("Customers (points or footprints)"), [_POINT, _AREA]),
    "streets": (say("Streets"), [_LINE]),
    "poles": (say("Poles"), [_POINT]),
    "sites": (say("Candidate transformer sites"), [_POINT]),
    "existing_lines": (say("Existing LV lines"), [_LINE]),
    "existing_transformers": (say("Existing transformers"), [_POINT]),
    "fuses": (say("Existing fuses"), [_POINT]),
    "switches": (say("Existing LV switches"), [_POINT]),
    "mv": (say("Existing MV lines or supply points"), [_LINE, _POINT]),
    "obstacles": (say("Obstacles"), [_LINE, _AREA]),
    "sections": (say("Ready candidate sections"), [_LINE]),
}


class Field(NamedTuple):
    """The choice of a layer's field for the setting `layers.<role>.<key>`."""

    name: str
    label: str
    role: str
    key: str
    advanced: bool = True


class Value(NamedTuple):
    """A setting: one of `choices`, or else a number. Left blank, the project's or the preset's stands."""

    name: str
    label: str
    key: str
    choices: tuple[str, ...] = ()
    whole: bool = False
    least: float = 0
    advanced: bool = False
    implies: str = ""  #: a further setting that goes with it, as section.key=value


FIELDS = (
    Field("ID_FIELD", say("Customer id"), "customers", "columns.cust_id", advanced=False),
    Field("KVA_FIELD", say("Customer peak demand, kVA"), "customers", "columns.kva", advanced=False),
    Field("KW_FIELD", say("Customer peak demand, kW"), "customers", "columns.kw"),
    Field("KWH_FIELD", say("Customer energy, kWh a year"), "customers", "columns.kwh_year"),
    Field("CURVE_FIELD", say("Customer load curve"), "customers", "columns.curve"),
    Field("PHASES_FIELD", say("Customer phases"), "customers", "columns.phases"),
    Field("PRIORITY_FIELD", say("Customer priority (highest first)"), "customers", "columns.priority"),
    Field("GROUP_FIELD", say("Group footprints by"), "customers", "group_by"),
    Field("CONDUCTOR_FIELD", say("Conductor of existing lines"), "existing_lines", "columns.conductor"),
    Field(
        "RATING_FIELD", say("Rating of existing transformers, kVA"), "existing_transformers", "columns.kva"
    ),
)
_LEADING_PRESET = "overhead-400"
_LEADING_CHOICE = say("{preset}, unless a project file or a plan has its own", preset=_LEADING_PRESET)
#: Scripts choose a preset by its place here, so new ones go last.
_PRESETS = ("iec-400", "colombia-208", "overhead-400", "overhead-240", "underground-400", _LEADING_CHOICE)
VALUES = (
    Value("KVA", say("Peak demand of customers that have none, kVA"), "demand.kva"),
    Value("MAX_DROP", say("Greatest voltage drop, %"), "network.max_drop_pct"),
    Value("GROWTH", say("Demand growth, %"), "demand.growth_pct", least=-99),
    Value("GROWTH_YEAR", say("Demand growth in each year, %"), "demand.growth_pct_year"),
    Value("DESIGN_YEAR", say("Year in which limits hold (0 is today)"), "demand.design_year", whole=True),
    Value("MAX_SPAN", say("Longest span, m"), "graph.max_span_m", advanced=True),
)
SEARCH_VALUES = (
    Value(
        "BUDGET",
        say("Budget (customers that it does not reach wait)"),
        "economics.budget",
        implies="economics.customers_may_wait=true",
    ),
    Value("OFF_GRID_COST", say("Cost of serving a customer off the grid"), "economics.off_grid_cost"),
    Value("TIME_LIMIT", say("Time limit, s"), "search.time_limit_s"),
    Value(
        "METHOD", say("Method"), "search.method", choices=("tabu", "paper-tabu", "chu-beasley"), advanced=True
    ),
    Value("EFFORT", say("Search effort (1 is usual)"), "search.effort", advanced=True),
    Value("SEED", say("Seed"), "search.seed", whole=True, advanced=True),
)


def folder_parameter(name: str, label: str) -> Any:
    return QgsProcessingParameterFile(name, label, QgsProcessingParameterFile.Behavior.Folder, optional=True)


def survey_parameter() -> Any:
    label = say("Surveyed poles (points with node_id, pole_no or name)")
    return QgsProcessingParameterFeatureSource("SURVEY", label, [_POINT], optional=True)


def area_parameter(name: str, label: str) -> Any:
    return QgsProcessingParameterFeatureSource(name, label, [_AREA], optional=True)


def layer_definitions() -> Iterator[Any]:
    """The parameters for the layers and their fields."""
    for role, (label, types) in LAYERS.items():
        source = QgsProcessingParameterFeatureSource(role.upper(), label, types, optional=True)
        yield placed(source, advanced=role in ("sections", "fuses", "switches"))
        for field in (field for field in FIELDS if field.role == role):
            choice = QgsProcessingParameterField(
                field.name, field.label, parentLayerParameterName=role.upper(), optional=True
            )
            yield placed(choice, advanced=field.advanced)


def elevation_definitions() -> list[Any]:
    """The ground, as a raster or as shapes."""
    label = say("Elevation (contours or spot heights)")
    return [
        QgsProcessingParameterRasterLayer("ELEVATION", say("Elevation (raster)"), optional=True),
        QgsProcessingParameterFeatureSource("CONTOURS", label, [_POINT, _LINE], optional=True),
    ]


def elevation_options(
    algorithm: Any, parameters: dict[str, Any], context: Any, feedback: Any, scratch: Path
) -> list[str]:
    """Contours and spot heights come first, being the finer as a rule."""
    shapes = layer_option(algorithm, "contours", parameters, context, feedback, scratch)
    options = [option.replace("--contours=", "--elevation=", 1) for option in shapes]
    if parameters.get("ELEVATION"):
        raster = algorithm.parameterAsRasterLayer(parameters, "ELEVATION", context)
        if raster is None or not Path(raster.source()).is_file():
            raise QgsProcessingException(
                say("The elevation must be a raster in a file. Export it as a GeoTIFF.")
            )
        options.append(f"--elevation={Path(raster.source()).absolute()}")
    return options


def preset_definition() -> Any:
    """The dialog opens on the leading preset. A script that names none gets the command's default."""
    parameter = QgsProcessingParameterEnum("PRESET", say("Preset"), list(_PRESETS), optional=True)
    parameter.setGuiDefaultValueOverride(_PRESETS.index(_LEADING_CHOICE))
    return parameter


def language_definition() -> Any:
    """The dialog opens on QGIS's language, unless that is English. Left blank, the input's stands."""
    parameter = QgsProcessingParameterEnum(
        "LANGUAGE", say("Language of the results"), LANGUAGES, optional=True
    )
    if INTERFACE != "en":
        parameter.setGuiDefaultValueOverride(LANGUAGES.index(INTERFACE))
    return parameter


def language_options(algorithm: Any, parameters: dict[str, Any], context: Any) -> list[str]:
    if not algorithm.parameterAsString(parameters, "LANGUAGE", context):
        return []
    return [f"--language={LANGUAGES[algorithm.parameterAsEnum(parameters, 'LANGUAGE', context)]}"]


def setting_definitions(values: tuple[Value, ...]) -> Iterator[Any]:
    """The parameters for these settings, and one for all the others."""
    for value in values:
        if value.choices:
            entry = QgsProcessingParameterEnum(value.name, value.label, list(value.choices), optional=True)
        else:
            kinds = QgsProcessingParameterNumber.Type
            kind = kinds.Integer if value.whole else kinds.Double
            entry = QgsProcessingParameterNumber(
                value.name, value.label, kind, optional=True, minValue=value.least
            )
        yield placed(entry, advanced=value.advanced)
    label = say("Other settings, one section.key=value a line")
    yield placed(
        QgsProcessingParameterString("SETTINGS", label, multiLine=True, optional=True), advanced=True
    )


def field_options(algorithm: Any, parameters: dict[str, Any], context: Any) -> Iterator[str]:
    """The options for the fields that were chosen."""
    for field in FIELDS:
        if name := algorithm.parameterAsString(parameters, field.name, context):
            yield f"--set=layers.{field.role}.{field.key}={quoted(name)}"


def quoted(text: str) -> str:
    """So that a setting is read as nothing but text."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def preset_options(algorithm: Any, parameters: dict[str, Any], context: Any, *, has_own: bool) -> list[str]:
    """The option for the preset, if one was chosen. `has_own`: the input brings its own settings."""
    if not algorithm.parameterAsString(parameters, "PRESET", context):
        return []
    choice = _PRESETS[algorithm.parameterAsEnum(parameters, "PRESET", context)]
    if choice == _LEADING_CHOICE:
        return [] if has_own else [f"--set=preset={_LEADING_PRESET}"]
    return [f"--set=preset={choice}"]


def setting_options(
    algorithm: Any, values: tuple[Value, ...], parameters: dict[str, Any], context: Any
) -> Iterator[str]:
    """The options for the settings that were filled in."""
    for value in values:
        if not algorithm.parameterAsString(parameters, value.name, context):
            continue
        if value.choices:
            entry = value.choices[algorithm.parameterAsEnum(parameters, value.name, context)]
        else:
            read = algorithm.parameterAsInt if value.whole else algorithm.parameterAsDouble
            entry = read(parameters, value.name, context)
        yield f"--set={value.key}={entry}"
        if value.implies:
            yield f"--set={value.implies}"
    for line in algorithm.parameterAsString(parameters, "SETTINGS", context).splitlines():
        if line.strip() and not line.lstrip().startswith("#"):
            yield f"--set={line.strip()}"


def layer_option(
    algorithm: Any, role: str, parameters: dict[str, Any], context: Any, feedback: Any, scratch: Path
) -> list[str]:
    """The option for a layer, if one was chosen. It is saved into `scratch`."""
    if not parameters.get(role.upper()):
        return []
    source = algorithm.parameterAsSource(parameters, role.upper(), context)
    if source is None:
        raise QgsProcessingException(algorithm.invalidSourceError(parameters, role.upper()))
    file = scratch / f"{role}.gpkg"
    _save_source(source, file, context, feedback)
    return [f"--{role.replace('_', '-')}={file}"]


def _save_source(source: Any, file: Path, context: Any, feedback: Any) -> None:
    """Write what QGIS shows, be it a memory layer, a selection or unsaved edits, for pseeds to read."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    # The layer keeps its name, under which its changes come back, if a GeoPackage can have that.
    name = (
        source.sourceName() if re.match(r"(?i)(?!gpkg|sqlite_|rtree_)\w", source.sourceName()) else file.stem
    )
    options.driverName, options.layerName, options.fileEncoding = "GPKG", name, "UTF-8"
    # The layer's own `fid` may hold text or repeats, which GeoPackage's key may not.
    options.layerOptions = ["FID=pseeds_row", "GEOMETRY_NAME=pseeds_shape", "SPATIAL_INDEX=NO"]
    writer = QgsVectorFileWriter.create(
        str(file), source.fields(), source.wkbType(), source.sourceCrs(), context.transformContext(), options
    )
    # pseeds repairs and reports invalid geometry, where QGIS would stop or drop the feature.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
        if feedback.isCanceled():
            break
        if writer.hasError() or not writer.addFeature(feature):
            name, cause = source.sourceName(), writer.errorMessage()
            raise QgsProcessingException(say("{name} could not be saved: {cause}", name=name, cause=cause))
    del writer  # closes the file


def placed(parameter: Any, *, advanced: bool) -> Any:
    if advanced:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter
