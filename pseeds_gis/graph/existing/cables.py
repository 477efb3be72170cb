"""Service cables that are known by their nodes alone.

One that feeds a single customer is that customer's drop. One that several share is a line, to a node of its
own on the pole that it leaves, so that it is solved, limited and replaced as the one asset that it is.
"""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.graph.existing.connections import Connections
from pseeds_gis.graph.existing.equipment import complete_lines
from pseeds_gis.graph.existing.lines import LINES
from pseeds_gis.network.arrays import Bools, Ints, bools, floats, objects, pick, shapes_of
from pseeds_gis.network.ids import unique_ids
from pseeds_gis.network.phases import PHASE_NAMES, phase_masks
from pseeds_gis.network.rows import best_of, rows_named, rows_of
from pseeds_gis.read.layers import Layers, warmed
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.tables import appended, make_table
from pseeds_gis.settings.model import Settings


def at_network_ends(layers: Layers) -> gpd.GeoDataFrame:
    """The customers, each naming the node at which its service cables leave the network."""
    nodes = objects(layers.customers["node_id"])
    while (known := (cable := rows_named(nodes, layers.services["to_node"])) >= 0).any():
        nodes[known] = objects(layers.services["from_node"])[cable[known]]
    return layers.customers.assign(node_id=pd.Series(nodes, dtype=object))


def with_shared_cables(
    nodes: gpd.GeoDataFrame, lines: gpd.GeoDataFrame, links: Connections, layers: Layers, settings: Settings
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame, Connections, list[Finding]]:
    """With a line and a node for each shared cable, and its customers on that node."""
    who, cable, shared = _paths(layers, links.node >= 0)
    if not shared.any():
        return nodes, lines, links, []
    who, cable = who[shared], cable[shared]
    rows, first, which = np.unique(cable, return_index=True, return_inverse=True)
    cables, findings = complete_lines(
        layers.services.iloc[rows]
        .reset_index(drop=True)
        .set_geometry(list(shapes_of(nodes)[links.node[who[first]]])),
        warmed(layers.catalogue.conductors, settings.network.warming),
        settings.existing.conductor,
    )
    pole, far, points = links.node[who[first]], len(nodes) + np.arange(len(rows)), shapes_of(cables)
    above = rows_named(cables["from_node"], cables["to_node"])
    near, turned = np.where(above >= 0, len(nodes) + above, pole), bools(cables["turned"])
    last = best_of(who)  # the paths have each customer's nearest cable first
    node = links.node.copy()
    node[who[last]] = far[which[last]]

    # One that gives no length reaches as far as the nearest of the customers at its end.
    apart_m = pd.Series(shapely.distance(points[which[last]], shapes_of(layers.customers)[who[last]]))
    drawn_m = apart_m.groupby(which[last]).min().reindex(cables.index, fill_value=0.0)
    # One that names no phases has those of its customers, if they all name theirs.
    customers, masks = layers.customers.iloc[who], np.zeros(len(rows), dtype=np.int64)
    np.bitwise_or.at(masks, which, phase_masks(customers["phases"]))
    known = bools(cables["phases_blank"]) & (np.bincount(which, ~bools(customers["phases_given"])) == 0)
    names = cables["line_id"].mask(cables["line_id"] == "", "S-" + cables["to_node"])
    cables = cables.assign(
        line_id=unique_ids(names, lines["line_id"]),
        length_m=cables["length_m"].fillna(drawn_m),
        phases=np.where(known, PHASE_NAMES[masks], cables["phases"]),
        phases_blank=cables["phases_blank"] & ~known,
    )
    strung = make_table(
        LINES, shapely.shortest_line(points, points), layers.crs, **cables.filter(list(LINES))
    )
    strung = strung.assign(from_idx=np.where(turned, far, near), to_idx=np.where(turned, near, far))
    ends = nodes.iloc[pole].assign(
        node_id=unique_ids(cables["to_node"], nodes["node_id"]),
        service=True,
        **dict.fromkeys(("required", "site", "mv_source", "on_section"), False),
    )
    nodes = appended(nodes, ends.astype({"node_id": object}))
    nodes.loc[pole.tolist(), "wired"] = True
    return nodes, appended(lines, strung), replace(links, node=node), findings


def with_cables(
    drops: gpd.GeoDataFrame, nodes: gpd.GeoDataFrame, layers: Layers, usual_r_ohm_km: float
) -> gpd.GeoDataFrame:
    """Today's drops with the ids, length, resistance and ampacity of the cables that are theirs alone."""
    if layers.services.empty:
        return drops
    row = rows_of(np.arange(len(layers.customers)), drops["customer"].where(drops["existing"], -1))
    who, cable, shared = _paths(layers, row >= 0)
    who, cables = who[~shared], _completed(layers, usual_r_ohm_km).iloc[cable[~shared]]
    # Behind a shared cable, the way from the pole has been counted already.
    drops = drops.assign(length_m=drops["length_m"] * ~bools(nodes["service"])[drops["node"]])
    # The cable at the meter, which comes first, is as long as its drop is drawn unless it says otherwise.
    drawn_m = pick(floats(drops["length_m"]), row[who], 0.0) * ~pd.Series(who).duplicated().to_numpy()
    length_m = np.where(cables["length_m"].isna(), drawn_m, cables["length_m"])
    parts = pd.DataFrame(
        {
            "length_m": length_m,
            "r_ohm": length_m * floats(cables["r_ohm_km"]) / 1000,
            "ampacity_a": floats(cables["ampacity_a"]),
            "cable": objects(cables["conductor"]),
            "given_id": objects(cables["line_id"]),
            "near": objects(cables["from_node"]),
            "far": objects(cables["to_node"]),
            "turned": bools(cables["turned"]),
        }
    )
    found = parts.groupby(row[who]).agg(
        {"length_m": "sum", "r_ohm": "sum", "ampacity_a": "min", "near": "last"}
        | dict.fromkeys(("cable", "far", "turned"), "first")
        | {"given_id": lambda ids: "+".join(filter(None, ids))}
    )
    found["given_from"] = found["far"].where(found["turned"], found["near"])
    found["given_to"] = found["near"].where(found["turned"], found["far"])
    for name in found.columns.intersection(drops.columns):
        drops.loc[found.index, name] = found[name].to_numpy()
    return drops


def _completed(layers: Layers, usual_r_ohm_km: float) -> pd.DataFrame:
    """A cable of which nothing is known is the project's usual service cable."""
    cables, catalogue = layers.services, layers.catalogue.conductors
    done, _ = complete_lines(cables, catalogue, None)
    described = cables[["r_ohm_km", "ampacity_a"]].notna().any(axis=1)
    listed = cables["conductor"].str.casefold().isin(catalogue["name"].str.casefold())
    known = described | listed | cables["conductor"].isin(set(cables["conductor"][described]) - {""})
    return done.assign(
        r_ohm_km=done["r_ohm_km"].where(known, usual_r_ohm_km),
        ampacity_a=done["ampacity_a"].where(known),
        conductor=done["conductor"].where(known, cables["conductor"]),
    )


def _paths(layers: Layers, connected: Bools) -> tuple[Ints, Ints, Bools]:
    """Each connected customer with each cable that feeds it, the nearest first, and whether it is shared."""
    services, pairs = layers.services, [np.empty((2, 0), dtype=np.int64)]
    who, nodes = np.flatnonzero(connected), objects(layers.customers["node_id"])[connected]
    while len(who):
        cable = rows_named(nodes, services["to_node"])
        who, cable = who[cable >= 0], cable[cable >= 0]
        pairs.append(np.stack([who, cable]))
        nodes = objects(services["from_node"])[cable]
    customer, cable = np.hstack(pairs)
    return customer, cable, np.bincount(cable)[cable] > 1
