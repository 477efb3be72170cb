"""A plan's folder read back, as it is now: a planner may have edited it."""

import json
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio

from pseeds_gis.network.arrays import shapes_of
from pseeds_gis.read.content.own import plain_table
from pseeds_gis.read.files.features import restore_long_integers
from pseeds_gis.read.table.sheet import FLAGS
from pseeds_gis.schema.findings import Finding, InputError
from pseeds_gis.schema.messages import edits
from pseeds_gis.schema.messages import study as say
from pseeds_gis.schema.plan_layers import FORMAT_VERSION, LAYERS
from pseeds_gis.schema.tables import Schema, crs_of
from pseeds_gis.store.data import PlanData, make_plan
from pseeds_gis.store.format_2 import with_own_apart
from pseeds_gis.store.marks import WITH_OWN
from pseeds_gis.store.staging import recover
from solver.design import INVESTMENT_TERMS, OPERATION_TERMS

#: The layers and fields that hold a plan's decisions.
_REQUIRED = {
    "nodes": "node_id",
    "lv_lines": "line_id from_node to_node action conductor",
    "transformers": "trafo_id node_id action kva",
    "customers": "cust_id node_id phases kva_a kva_b kva_c",
    "service_drops": "cust_id node_id",
    "mv_lines": "line_id from_node to_node action",
}


def read_summary(folder: Path) -> dict[str, Any]:
    """The content of summary.json, if this release can read its format."""
    path = folder / "summary.json"
    with suppress(OSError):  # a folder that may only be read is taken as it is
        recover(folder)
    try:
        content = json.loads(path.read_text("utf-8-sig"))
    except (OSError, ValueError, RecursionError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise say.PLAN_UNREADABLE(cause=cause).refusal(file=str(path)) from error
    version = content.get("format_version") if isinstance(content, dict) else None
    if not isinstance(version, int) or version < 1:
        raise say.NO_FORMAT().refusal(file=str(path))
    if version > FORMAT_VERSION:
        raise say.PLAN_TOO_NEW(version=version, newest=FORMAT_VERSION).refusal(file=str(path))
    return dict(content) if version == FORMAT_VERSION else _upgraded(content)


def _upgraded(summary: dict[str, Any]) -> dict[str, Any]:
    """An older plan paid nothing for a cost term that it lacks. Settings that it lacks default to off."""
    for figures in (summary, summary.get("before"), summary.get("after")):
        with suppress(KeyError, TypeError):  # null, or damaged and refused by whatever needs it
            cost = figures["cost"]  # type: ignore[index]
            cost["terms"] = dict.fromkeys(INVESTMENT_TERMS + OPERATION_TERMS, 0.0) | cost["terms"]
    return summary


def read_plan(folder: Path) -> PlanData:
    """Every layer has the columns of its schema, and then the planner's own in those that may be edited.

    A NULL is "", NaN, 0 or False, and so is a field that an older plan lacks. A layer that it lacks is empty.
    """
    content, path = read_summary(folder), folder / "plan.gpkg"
    found = _read_layers(path)
    faults = list(_lacking(found, str(path)))
    if faults:
        raise InputError(faults)
    crs = crs_of(found["customers"])
    if content["format_version"] < FORMAT_VERSION:
        found = {name: with_own_apart(table, name) for name, table in found.items()}
    tables = {name: _conformed(table, name, crs, faults, str(path)) for name, table in found.items()}
    if faults:
        raise InputError(faults)
    return make_plan(tables, content, crs)


def _lacking(found: dict[str, gpd.GeoDataFrame], file: str) -> Iterator[Finding]:
    for layer, fields in _REQUIRED.items():
        if getattr(found.get(layer), "crs", None) is None:
            yield say.LAYER_MISSING().at(layer, file=file)
        elif missing := [name for name in fields.split() if name not in found[layer]]:
            yield say.FIELD_MISSING(fields=", ".join(missing)).at(layer, file=file)


def _read_layers(path: Path) -> dict[str, gpd.GeoDataFrame]:
    if not path.is_file():
        raise say.PLAN_FILE_MISSING().refusal(file=str(path))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL remarks on the M values and curves that it flattens
            names = [name for name, _ in pyogrio.list_layers(path) if name in LAYERS]
            found = {name: gpd.read_file(path, layer=name, engine="pyogrio", force_2d=True) for name in names}
            for name in found.keys() & set(WITH_OWN):
                restore_long_integers(found[name], path, name, pyogrio.read_info(path, layer=name))
            return found
    except (RuntimeError, ValueError, OSError) as error:
        raise say.PLAN_UNREADABLE(cause=error).refusal(file=str(path)) from error


def _conformed(
    table: pd.DataFrame, layer: str, crs: Any, faults: list[Finding], file: str
) -> gpd.GeoDataFrame:
    columns: Schema = LAYERS[layer]
    key, data = next(iter(columns), ""), {}
    for name, default in columns.items():
        given = table[name] if name in table else pd.Series(None, index=table.index, dtype=object)
        if isinstance(default, str):
            data[name] = _texts(given)
            continue
        if isinstance(default, float) and given.dtype == float:
            data[name] = given
            continue
        if isinstance(default, bool) and given.dtype != bool:  # a tool may have rewritten flags as text
            given = given.map(lambda cell: FLAGS.get(str(cell).strip().casefold(), cell)).astype(object)
        numbers = pd.to_numeric(given, errors="coerce").astype(float)
        for row in np.flatnonzero(numbers.isna() & given.notna() & (given != "")):
            feature = str(table[key].iloc[row]) if key in table else ""
            faults.append(edits.NOT_A_NUMBER(field=name, text=given.iloc[row]).at(layer, feature, file=file))
        data[name] = numbers if isinstance(default, float) else numbers.fillna(0).astype(type(default))
    own = [name for name in table if layer in WITH_OWN and name not in (*columns, "geometry")]
    data |= {str(name): cells for name, cells in plain_table(table[own]).items()}
    has_shapes = isinstance(table, gpd.GeoDataFrame)
    shapes = shapes_of(table) if has_shapes else np.full(len(table), None)
    return gpd.GeoDataFrame(data, geometry=gpd.GeoSeries(shapes, crs=(has_shapes and table.crs) or crs))


def _texts(column: pd.Series) -> pd.Series:
    """A tool that rewrites a layer may turn a column of ids into numbers."""
    filled = column.astype(object).where(column.notna(), "")
    if pd.api.types.infer_dtype(filled) == "string":
        return filled
    return filled.map(lambda v: str(int(v)) if isinstance(v, float) and v.is_integer() else str(v)).astype(
        object
    )
