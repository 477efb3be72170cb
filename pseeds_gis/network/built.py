"""The tables of a network once its plan is built. The plan's layers say what was bought."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from pseeds_gis.network.arrays import Bools, bools, floats, ints, mask_of, objects, pick, shapes_of
from pseeds_gis.network.assets import KVA, LINE_VALUES, SPANS, TRANSFORMERS
from pseeds_gis.network.primary import PrimaryTree
from pseeds_gis.network.rows import rows_of
from pseeds_gis.schema.tables import crs_of, make_table
from solver.design import PERMUTATIONS


def lines(spans: gpd.GeoDataFrame, planned: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Those of the spans that are not taken down. A lock on a line that is out of service keeps it so."""
    planned = planned.iloc[rows_of(spans["line_id"], planned["line_id"])]
    live, locked = bools(planned["trafo_id"] != ""), bools(spans["locked"] | ~spans["lv"])
    table = make_table(
        SPANS,
        shapes_of(spans),
        crs_of(spans),
        kind="existing",
        length_m=planned["wire_m"],
        parallel=planned["parallel"],
        live=live,
        locked=locked & live,
        lv=live | ~locked,
        **{name: spans[name] for name in ("line_id", "from_idx", "to_idx", "cost_factor", "extra_cost")},
        given=spans["given"],
        twin_ids=spans["twin_ids"].where(spans["keep"], ""),
        **{name: planned[name] for name in ("conductor", "phases", "buried", *LINE_VALUES)},
    )
    return table[bools(planned["action"] != "remove")]


def primary_links(
    nodes: pd.DataFrame, tree: PrimaryTree, primary: Bools, planned: pd.DataFrame
) -> dict[str, Any]:
    """The nodes' columns that keep the primary's impedance for the next stage, if it has a conductor."""
    new = planned[planned["action"] == "new"]
    row = pick(np.cumsum(primary) - 1, tree.span, -1)
    km = floats(new["length_m"] / new["parallel"]) / 1000
    r_ohm, x_ohm = (pick(floats(new[name]) * km, row, np.nan) for name in ("r_ohm_km", "x_ohm_km"))
    linked = ~np.isnan(r_ohm) | (tree.span < 0)
    return {
        "mv_from": pd.Series(
            np.where(linked, pick(objects(nodes["node_id"]), tree.parent), ""), dtype=object
        ),
        "mv_from_r_ohm": np.where(np.isnan(r_ohm), nodes["mv_from_r_ohm"], r_ohm),
        "mv_from_x_ohm": np.where(np.isnan(x_ohm), nodes["mv_from_x_ohm"], x_ohm),
    }


def pole_types(nodes: gpd.GeoDataFrame, planned: gpd.GeoDataFrame) -> "pd.Series[str]":
    """Those that were bought are now known."""
    types, rows = objects(nodes["pole_type"]), rows_of(planned["node_id"], nodes["node_id"])
    types[rows] = objects(planned["pole_type"])
    return pd.Series(types, nodes.index, object)


def transformers(
    before: gpd.GeoDataFrame, nodes: gpd.GeoDataFrame, planned: gpd.GeoDataFrame
) -> gpd.GeoDataFrame:
    units = planned[planned["action"] != "remove"]
    units = units.assign(source_pu=units["tap_pu"].fillna(units["source_pu"]))  # without the primary's drop
    return make_table(
        TRANSFORMERS,
        shapes_of(units),
        crs_of(nodes),
        node=rows_of(units["node_id"], nodes["node_id"]),
        locked=(units["action"] == "keep") & units["trafo_id"].isin(before["trafo_id"][before["locked"]]),
        load_loss_w=units["load_w"],
        **{
            name: units[name]
            for name in TRANSFORMERS
            if name in units and name not in ("node", "locked", "load_loss_w")
        },
    )


def drops(offered: gpd.GeoDataFrame, planned: gpd.GeoDataFrame, loads: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Each customer's drop in the plan, or else the connection that it had before and has no supply by."""
    owner, chosen, stood = ints(offered["customer"]), bools(offered["chosen"]), bools(offered["existing"])
    laid = chosen & ~stood
    rows = rows_of(objects(loads["cust_id"])[owner[laid]], planned["cust_id"])
    table = offered.assign(existing=True, live=chosen & bools(loads["served"])[owner], extra_cost=0.0)
    for name in ("cable", "r_ohm", "ampacity_a"):
        table.loc[laid, name] = planned[name].to_numpy()[rows]
    return table[chosen | (stood & ~np.isin(owner, owner[chosen]))].reset_index(drop=True)


def customers(
    table: gpd.GeoDataFrame, offered: gpd.GeoDataFrame, planned: gpd.GeoDataFrame
) -> gpd.GeoDataFrame:
    """On the phases that the plan gives them, with their demand before growth and chargers."""
    connected = mask_of(ints(offered["customer"][offered["chosen"]]), len(table))
    order = PERMUTATIONS[np.where(connected, table["permutation"], 0)]
    return table.assign(
        **dict(zip(KVA, np.take_along_axis(floats(table[KVA]), order, axis=1).T, strict=True)),
        phases=np.where(connected, objects(planned["phases"]), objects(table["phases"])),
        # The phases of a connection that was there, and that nobody recorded, are still not known.
        phases_given=table["phases_given"] | (connected & (objects(planned["old_phases"]) == "")),
        count_given=table["count_given"] | connected,
        status=np.where(connected, "existing", objects(table["status"])).astype(object),
    )
