"""Service cables that are known by their nodes alone, folded into the drops of the customers they feed."""

import geopandas as gpd
import numpy as np
import pandas as pd

from pseeds_gis.graph.existing.equipment import complete_lines
from pseeds_gis.network.arrays import objects
from pseeds_gis.network.assets import KVA
from pseeds_gis.network.rows import rows_named
from pseeds_gis.read.layers import Layers

#: The drop on each phase for a unit of load on each, in one wire's resistances: its own wire and the neutral.
_COUPLING = 2.5 * np.eye(3) - 0.5


def at_network_ends(layers: Layers) -> gpd.GeoDataFrame:
    """The customers, each naming the node at which its service cables leave the network."""
    nodes = objects(layers.customers["node_id"])
    while (known := (cable := rows_named(nodes, layers.services["to_node"])) >= 0).any():
        nodes[known] = objects(layers.services["from_node"])[cable[known]]
    return layers.customers.assign(node_id=pd.Series(nodes, dtype=object))


def with_cables(
    drops: gpd.GeoDataFrame, customers: gpd.GeoDataFrame, layers: Layers, usual_r_ohm_km: float
) -> gpd.GeoDataFrame:
    """Today's drops with the length, resistance and ampacity of their cables.

    A cable that several customers share counts for each with the resistance that gives it the whole drop,
    and with its share of the ampacity.
    """
    if layers.services.empty:
        return drops
    cables = _completed(layers, usual_r_ohm_km)
    who, cable = _paths(layers)
    kva = customers[KVA].to_numpy()[who]
    carried = np.zeros((len(cables), 3))
    np.add.at(carried, cable, kva)
    alone = (kva @ _COUPLING).max(axis=1)
    together = np.where(kva > 0, carried[cable] @ _COUPLING, 0).max(axis=1)
    worst_wire = np.where(kva > 0, carried[cable], 0).max(axis=1)
    row = rows_named(who, drops["customer"].where(drops["existing"], -1))
    length_m = cables["length_m"].to_numpy()[cable]
    # A customer's own cable, which comes first, is as long as its drop is drawn unless it says otherwise.
    drawn_m = np.append(drops["length_m"], 0)[row] * ~pd.Series(who).duplicated().to_numpy()
    length_m = np.where(np.isnan(length_m), drawn_m, length_m)
    parts = pd.DataFrame(
        {
            "length_m": length_m,
            "r_ohm": length_m * cables["r_ohm_km"].to_numpy()[cable] / 1000 * _ratio(together, alone),
            "ampacity_a": cables["ampacity_a"].to_numpy()[cable] * _ratio(kva.max(axis=1), worst_wire),
            "cable": objects(cables["conductor"])[cable],
        }
    )
    rules = {"length_m": "sum", "r_ohm": "sum", "ampacity_a": "min", "cable": "first"}
    found = parts[row >= 0].groupby(row[row >= 0]).agg(rules)
    drops = drops.copy()
    for name in rules:
        drops.loc[found.index, name] = found[name].to_numpy()
    return drops


def _ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.asarray(np.divide(part, whole, out=np.ones(len(part)), where=whole > 0))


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


def _paths(layers: Layers) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of a customer and a cable that feeds it, the nearest cables first."""
    services, pairs = layers.services, []
    who, nodes = np.arange(len(layers.customers)), objects(layers.customers["node_id"])
    while len(who):
        cable = rows_named(nodes, services["to_node"])
        who, cable = who[cable >= 0], cable[cable >= 0]
        pairs.append(np.stack([who, cable]))
        nodes = objects(services["from_node"])[cable]
    customer, cable = np.hstack(pairs)
    return customer, cable
