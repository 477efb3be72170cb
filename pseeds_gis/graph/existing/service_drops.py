"""Today's service drops, the phases that they reach, and what is doubtful about them."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.construction.lengths import ground_lengths_m
from pseeds_gis.graph.existing.circuits import Circuits
from pseeds_gis.graph.existing.connections import Connections
from pseeds_gis.network.arrays import Bools, Ints, bools, floats, objects, pick
from pseeds_gis.network.assets import DROPS
from pseeds_gis.network.phases import PHASE_NAMES, phase_masks
from pseeds_gis.network.rows import matches, rows_named
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import existing as say
from pseeds_gis.schema.tables import crs_of, make_table, records
from pseeds_gis.schema.wording import Phrase


def make_drops(
    customers: gpd.GeoDataFrame,
    links: Connections,
    circuits: Circuits,
    nodes: gpd.GeoDataFrame,
    barred: Bools,
) -> gpd.GeoDataFrame:
    """Each customer's connection, and a candidate to every other node of its pole."""
    pole_id = objects(nodes["pole_id"])
    customer, node = matches(np.append(pole_id, "")[links.node], pole_id)
    existing = node == links.node[customer]
    offered = existing | ~(barred[node] | bools(nodes["service"])[links.node[customer]])
    customer, node, existing = customer[offered], node[offered], existing[offered]
    order = np.lexsort((node, customer))
    customer, node, existing = customer[order], node[order], existing[order]
    shapes = shapely.shortest_line(objects(nodes.geometry)[node], objects(customers.geometry)[customer])
    supplied = phase_masks(customers["phases"]) & ~pick(circuits.phases, links.node, 0) == 0
    return make_table(
        DROPS,
        shapes,
        nodes.crs,
        customer=customer,
        node=node,
        length_m=np.where(links.on_section[customer], 0, ground_lengths_m(shapes, crs_of(nodes))),
        existing=existing,
        live=existing & supplied[customer],
        cable=np.where(existing, objects(customers["drop_cable"])[customer], ""),
    )


def room_for_drops(
    nodes: gpd.GeoDataFrame, links: Connections, poles: gpd.GeoDataFrame, barred: Bools, limit: int
) -> Ints:
    """Each node keeps its drops, and the nodes of a pole share the room that is left on it."""
    taken = np.bincount(links.node[links.node >= 0], minlength=len(nodes))
    own_limit = pick(floats(poles["max_drops"]), rows_named(nodes["pole_id"], poles["pole_id"]), np.nan)
    table = pd.DataFrame({"pole": nodes["pole_id"], "taken": taken})[~barred]
    by_pole = table.groupby("pole")["taken"]
    spare = np.maximum(np.nan_to_num(own_limit[~barred], nan=limit) - by_pole.transform("sum"), 0)
    sharing = by_pole.transform("size")
    taken[~barred] += (spare // sharing + (by_pole.cumcount() < spare % sharing)).to_numpy(dtype=int)
    return taken


def service_findings(
    customers: gpd.GeoDataFrame, links: Connections, circuits: Circuits, units: gpd.GeoDataFrame, wired: bool
) -> list[Finding]:
    """`wired` says that there are existing lines, so that a customer is expected to be on one."""
    unit, reaching = np.append(circuits.unit, -1)[links.node], pick(circuits.phases, links.node, 0)
    feeder = np.append(objects(units["trafo_id"]), "")[unit]
    table = customers.assign(feeder=feeder, reaching=objects([Phrase("none"), *PHASE_NAMES[1:]])[reaching])
    named, old = objects(customers["trafo_id"]), (customers["status"] != "new").to_numpy()
    referenced = ((customers["node_id"] != "") | (customers["pole_id"] != "")).to_numpy()
    connected = links.node >= 0
    cases = (
        (links.ambiguous, say.AT_SHARED_POLE),
        ((unit >= 0) & (named != "") & (named != feeder) & ~links.ambiguous, say.CUSTOMER_UNIT_DIFFERS),
        ((unit >= 0) & (phase_masks(customers["phases"]) & ~reaching > 0), say.MISSING_PHASE),
        (connected & (unit < 0) & old & ~links.on_section, say.ON_DEAD_LINE),
        (referenced & links.by_distance & (connected | (not wired)), say.CUSTOMER_NODE_UNKNOWN),
        (links.far, say.FAR_FROM_POLE),
        (~connected & old & wired, say.WITHOUT_NETWORK),
    )
    findings = []
    for chosen, message in cases:
        for row in records(table[chosen]):
            said = message(feeder=row.feeder, named=row.trafo_id, phases=row.phases, reaching=row.reaching)
            findings.append(said.at("customers", row.cust_id, row.geometry.representative_point()))
    presumed = connected & links.by_distance & ~referenced & ~links.on_section & (named == "")
    if count := int((presumed & (customers["status"] == "").to_numpy()).sum()):
        findings.append(say.PRESUMED_CONNECTED(count=count).at("customers"))
    return findings
