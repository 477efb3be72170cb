"""What the planner has put on a plan's rows: ids and columns of their own. All go by a row's id."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import geopandas as gpd
import numpy as np
import pandas as pd

from pseeds_gis.network.arrays import bools
from pseeds_gis.network.network import Network
from pseeds_gis.network.rows import rows_named, rows_of
from pseeds_gis.read.content.own import plain_table, stacked, unique_names
from pseeds_gis.schema import plan_layers

#: The layers that a planner edits, and the field by which a row is known.
KEYS = {
    "nodes": "node_id",
    "lv_lines": "line_id",
    "mv_lines": "line_id",
    "transformers": "trafo_id",
    "customers": "cust_id",
    "service_drops": "cust_id",
}
#: Those that take pins and columns of the planner's own. A fuse is known by its line.
MARKED = KEYS | {"fuses": "line_id"}
#: Those that carry the user's own columns.
WITH_OWN = (*MARKED, "other_poles")
#: A layer of the plan, the field that holds the input's ids, and the roles that it comes from.
_ORIGINS = (
    ("nodes", "pole_id", ("poles",)),
    ("lv_lines", "line_id", ("existing_lines", "sections", "shared_services")),
    ("service_drops", "drop_id", ("services",)),
    ("mv_lines", "line_id", ("mv",)),
    ("transformers", "trafo_id", ("existing_transformers", "sites")),
    ("customers", "cust_id", ("customers",)),
)
#: What an id gains as a piece of a line, as cables in series, and as the place that a transformer has left.
_SUFFIXES = {"line_id": r"(\.\d+)+$", "drop_id": r"\+.*$", "trafo_id": r" \(old\)$"}
#: Names that the file formats use.
_RESERVED = ("fid", "geom", "geometry")


@dataclass(frozen=True)
class Marks:
    """Each mapping is by layer. A table of `own` is indexed by the ids in the field that its index names."""

    own: Mapping[str, tuple[pd.DataFrame, ...]] = field(default_factory=dict)
    drop_ids: Mapping[str, str] = field(default_factory=dict)  #: by cust_id


def marks_of_inputs(own: Mapping[str, pd.DataFrame], network: Network) -> Marks:
    """The inputs' own columns, by role, as those of the layers that the features end up in."""
    tables = {}
    if "services" in own and (shared := own["services"].index.isin(network.spans["line_id"])).any():
        own = {**own, "shared_services": own["services"][shared]}
    for layer, key, roles in _ORIGINS:
        if found := [_without_results(own[role], layer) for role in roles if role in own]:
            tables[layer] = (apart(stacked(found), layer).rename_axis(key),)
    return Marks(own=tables)


def _without_results(table: pd.DataFrame, layer: str) -> pd.DataFrame:
    """A plan's layer that is read as an input has stale results, which nobody wants back."""
    ours = table.columns.intersection(list(plan_layers.LAYERS[layer]))
    is_plans = "cost" in ours and ("action" in ours or "served" in ours) and len(ours) > 2
    return table.drop(columns=ours) if is_plans else table


def apart(table: pd.DataFrame, layer: str) -> pd.DataFrame:
    """With names that differ from ours and from one another, whatever their case."""
    return table.set_axis(unique_names(table.columns, (*plan_layers.LAYERS[layer], *_RESERVED)), axis=1)


def pinned_ids(network: Network) -> dict[str, set[str]]:
    """By layer, in the field that `MARKED` names."""
    nodes, spans, customers = network.nodes, network.spans, network.customers
    at_pins = [
        units[bools(nodes["unit_pinned"])[units["node"]]] for units in (network.units, network.transformers)
    ]
    return {
        "nodes": set(nodes["node_id"][nodes["pinned"]]),
        "lv_lines": set(spans["line_id"][spans["pinned"]]),
        "mv_lines": set(spans["mv_id"][spans["mv_pinned"]]),
        "fuses": set(spans["line_id"][spans["fuse_pinned"]]),
        "transformers": {name for units in at_pins for name in units["trafo_id"]},
        "customers": set(customers["cust_id"][customers["pinned"]]),
    }


def marked(
    tables: Mapping[str, gpd.GeoDataFrame], marks: Marks, network: Network
) -> dict[str, gpd.GeoDataFrame]:
    """The layers that a planner edits, with their marks and the network's pins."""
    result, pins = {}, pinned_ids(network)
    for layer, key in MARKED.items():
        table = tables[layer]
        if "pinned" in table:
            table = table.assign(pinned=table[key].isin(pins[layer]))
        if layer == "service_drops" and marks.drop_ids:
            names = [marks.drop_ids.get(*ids) for ids in zip(table[key], table["drop_id"], strict=True)]
            table = table.assign(drop_id=pd.Series(names, table.index, object))
        for own in marks.own.get(layer, ()):
            table = _joined(table, own)
        result[layer] = table[[*table.columns.drop("geometry"), "geometry"]]
    table = tables["other_poles"]
    for own in marks.own.get("nodes", ()):  # the node of a lone pole bears its id
        table = _joined(table, own.rename_axis("pole_id"))
    return result | {"other_poles": table[[*table.columns.drop("geometry"), "geometry"]]}


def _joined(table: gpd.GeoDataFrame, own: pd.DataFrame) -> gpd.GeoDataFrame:
    """A column that `table` has already keeps its values, and only its blanks are filled."""
    ids = table[own.index.name]
    rows = rows_of(ids, own.index)
    if suffix := _SUFFIXES.get(str(own.index.name)):
        rows = np.where(rows >= 0, rows, rows_of(ids.str.replace(suffix, "", regex=True), own.index))
    if "moved_id" in table:
        rows = np.where(rows >= 0, rows, rows_named(table["moved_id"], own.index))
    values = own.reset_index(drop=True).astype(object).reindex(rows).set_axis(table.index)
    ours = {name.casefold(): name for name in table.columns}
    values.columns = [ours.get(name.casefold(), name) for name in values.columns]
    for name in values.columns.intersection(table.columns):
        values[name] = values[name].where(table[name].isna() | (table[name] == ""), table[name])
    # A column of numbers stays one, even if no row of this plan has a value in it.
    unfilled = [own.dtypes.iloc[k].kind in "biuf" and values[n].isna().all() for k, n in enumerate(values)]
    values = values.astype(dict.fromkeys(values.columns[np.array(unfilled, dtype=bool)], float))
    return table.drop(columns=values.columns, errors="ignore").join(plain_table(values))
