"""The layers as they are exported: under the names and with the values of the user's schema."""

from collections.abc import Mapping
from dataclasses import dataclass

import geopandas as gpd
import pandas as pd
from pydantic import ValidationError

from pseeds_gis.schema.findings import InputError
from pseeds_gis.schema.messages import reports as say
from pseeds_gis.schema.plan_layers import LAYERS
from pseeds_gis.settings.output import OutputSettings
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.layers import BACKGROUND_LAYERS, RECORD_LAYER, layers_to_write
from pseeds_gis.write.text import number_text


@dataclass(frozen=True)
class ExportLayer:
    """One layer in both schemas. The two tables have the same rows and geometry."""

    layer: str  #: our name
    ours: gpd.GeoDataFrame
    name: str  #: the user's name
    table: gpd.GeoDataFrame


def output_settings(plan: PlanData) -> OutputSettings:
    """The `output` settings of a plan, checked again because summary.json can be edited."""
    try:
        return OutputSettings.model_validate(plan.summary.get("settings", {}).get("output", {}))
    except ValidationError as error:
        faults = [(".".join(map(str, ("output", *e["loc"]))), e["msg"]) for e in error.errors()]
        raise InputError(say.BAD_SCHEMA(key=key, fault=fault).at() for key, fault in faults) from error


def export_layers(plan: PlanData, *, background: bool = False) -> list[ExportLayer]:
    """The layers to export. Streets, buildings and obstacles are the user's own, and left out by default."""
    settings = output_settings(plan)
    tables = layers_to_write(plan)
    if settings.given_direction:
        tables["lv_lines"] = as_given(tables["lv_lines"])
    return [
        ExportLayer(layer, table, settings.layers.get(layer, layer), _renamed(table, layer, settings))
        for layer, table in tables.items()
        if layer != RECORD_LAYER and (background or layer not in BACKGROUND_LAYERS)
    ]


def as_given(lines: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The LV lines, with those of the input drawn and named from the end that it has first."""
    given, shapes = (
        lines["given_from"] != "",
        lines.geometry.mask(lines["given_rev"], lines.geometry.reverse()),
    )
    return lines.set_geometry(shapes).assign(
        from_node=lines["given_from"].where(given, lines["from_node"]),
        to_node=lines["given_to"].where(given, lines["to_node"]),
        given_rev=False,
    )


def exported_names(plan: PlanData) -> list[str]:
    """The user's name for every layer that `export_layers` gives for some plan."""
    names = output_settings(plan).layers
    return [
        names.get(layer, layer) for layer in plan.layers if layer not in (*BACKGROUND_LAYERS, RECORD_LAYER)
    ]


def translated(column: pd.Series, values: Mapping[str, str | int | float]) -> pd.Series:
    """Replace the listed values. The field is numeric if only numbers are left in it, and otherwise text."""
    if not values:
        return column
    numeric = column.dtype.kind in "iuf"
    if numeric:
        values = {_as_number(ours): theirs for ours, theirs in values.items()}
    new = {old: values.get(_as_text(old), old) for old in column.dropna().unique().tolist() if old != ""}
    if "" in values:
        new[""] = values[""]
    kinds = {type(value) for value in (*new.values(), *values.values())}
    if kinds <= {int, float}:
        whole = kinds == {int} and column.isin(new).all()
        return column.map(new).astype(int if whole else float)
    return column.map({old: _as_text(value) for old, value in new.items()}).fillna("").astype(object)


def _renamed(table: gpd.GeoDataFrame, layer: str, settings: OutputSettings) -> gpd.GeoDataFrame:
    changed = {
        name: translated(table[name], values)
        for name in table.columns
        if (values := settings.field_values(layer, name))
    }
    names = {ours: theirs for ours, theirs in settings.field_names(layer).items() if ours in LAYERS[layer]}
    # One of our fields may take the name of a column of the user's own, which then steps aside.
    taken = {name.casefold() for name in names.values()}
    names |= {
        name: f"own_{name}"
        for name in table.columns
        if name not in LAYERS[layer] and name.casefold() in taken
    }
    return table.assign(**changed).rename(columns=names)


def _as_text(value: str | float) -> str:
    return str(value).lower() if isinstance(value, bool) else number_text(value)


def _as_number(key: str) -> str:
    """One spelling for 75 and 75.0."""
    try:
        return number_text(float(key))
    except ValueError:
        return key
