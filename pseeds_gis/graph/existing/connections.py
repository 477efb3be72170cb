"""The node that each customer is connected to: by node id, else by pole id, else by distance."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.graph.existing.circuits import Circuits
from pseeds_gis.graph.existing.lines import TOUCH_M
from pseeds_gis.network.arrays import Bools, Ints, mask_of, objects, pick
from pseeds_gis.network.phases import phase_masks
from pseeds_gis.network.rows import best_of, matches, nearest_rows, rows_named
from pseeds_gis.settings.existing import ExistingSettings


@dataclass(frozen=True)
class Connections:
    """Per customer."""

    node: Ints  #: or -1
    by_distance: Bools  #: neither its node id nor its pole id is on the network
    ambiguous: Bools  #: its pole has several circuits, and nothing says which feeds it
    on_section: Bools  #: it is a load at a node of the sections, with no service cable
    far: Bools  #: the node that its ids name is beyond the usual reach


def connect_customers(
    customers: gpd.GeoDataFrame,
    nodes: gpd.GeoDataFrame,
    units: gpd.GeoDataFrame,
    circuits: Circuits,
    settings: ExistingSettings,
) -> Connections:
    """A customer marked new is connected only to a node of the sections."""
    shapes, points = objects(customers.geometry), objects(nodes.geometry)
    wired, on_section = nodes["wired"].to_numpy(), nodes["on_section"].to_numpy()
    owner = rows_named(customers["trafo_id"], units["trafo_id"])
    by_id = rows_named(customers["node_id"], nodes["given_id"])
    usable = wired | on_section
    usable[units["node"].to_numpy()[owner[owner >= 0]]] = True
    pole_id = np.where(usable, objects(nodes["pole_id"]), "")
    by_pole = rows_named(customers["pole_id"], pole_id)
    by_distance = (by_id < 0) & (by_pole < 0)

    snap_m, reach_m = max(settings.snap_m, TOUCH_M), max(settings.customer_reach_m, TOUCH_M)
    at_section = _nearest(shapes, by_distance, points, on_section, snap_m)
    anchor = np.where(by_distance, at_section, np.where(by_id < 0, by_pole, -1))
    at_node = ~by_distance | (at_section >= 0)
    anchor = np.where(at_node, anchor, _nearest(shapes, ~at_node, points, wired, reach_m))

    # A customer placed by distance goes to the circuit that it names, though another's pole be nearer.
    astray = np.flatnonzero(~at_node & (owner >= 0) & (np.append(circuits.unit, -1)[anchor] != owner))
    customer, option = shapely.STRtree(points).query(shapes[astray], "dwithin", reach_m)
    own = circuits.unit[option] == owner[astray[customer]]
    customer, option = astray[customer[own]], option[own]
    best = best_of(customer, shapely.distance(shapes[customer], points[option]))
    anchor[customer[best]] = option[best]

    node, ambiguous = _choose_on_pole(customers, anchor, pole_id, owner, circuits)
    node = np.where(by_id >= 0, by_id, node)
    direct = at_node & np.append(on_section, False)[node]
    node[(customers["status"] == "new").to_numpy() & ~direct] = -1
    far = ~direct & (shapely.distance(shapes, np.append(points, np.array([None]))[node]) > reach_m)
    return Connections(node, by_distance, ambiguous & (node >= 0), direct, far)


def settle_customers(customers: gpd.GeoDataFrame, links: Connections, circuits: Circuits) -> gpd.GeoDataFrame:
    """A customer on a section that nothing feeds is new, unless its layer says otherwise."""
    status = objects(customers["status"])
    status[(status == "") & links.on_section & (np.append(circuits.unit, -1)[links.node] < 0)] = "new"
    return customers.assign(status=pd.Series(status, dtype=object))


def _nearest(shapes: np.ndarray, asking: Bools, points: np.ndarray, offered: Bools, reach_m: float) -> Ints:
    """For the shapes that ask, the nearest offered point within reach; otherwise -1."""
    nearest = np.full(len(shapes), -1)
    option = nearest_rows(shapes[asking], points[offered], reach_m)
    nearest[asking] = pick(np.flatnonzero(offered), option, -1)
    return nearest


def _choose_on_pole(
    customers: gpd.GeoDataFrame, anchor: Ints, pole_id: np.ndarray, owner: Ints, circuits: Circuits
) -> tuple[Ints, Bools]:
    """Among the nodes of the anchor's pole: its own circuit, then one with its phases, then the strongest."""
    customer, option = matches(np.append(pole_id, "")[anchor], pole_id)
    unit = circuits.unit[option]
    own = (unit == owner[customer]) & (unit >= 0)
    lacking = phase_masks(customers["phases"])[customer] & ~circuits.phases[option] > 0
    best = best_of(customer, ~own, unit < 0, lacking, circuits.ohm[option])
    node = np.full(len(customers), -1)
    node[customer[best]] = option[best]
    ambiguous = mask_of(customer[(unit >= 0) & (unit != circuits.unit[node[customer]])], len(customers))
    ambiguous[customer[own]] = False
    return node, ambiguous
