"""Today's service drops, the phases that they reach, and what is doubtful about them."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pseeds_gis.construction.lengths import ground_lengths_m
from pseeds_gis.graph.existing.circuits import Circuits
from pseeds_gis.graph.existing.connections import Connections
from pseeds_gis.network.arrays import Bools, Ints, objects
from pseeds_gis.network.assets import DROPS
from pseeds_gis.network.phases import PHASE_NAMES, phase_masks
from pseeds_gis.network.rows import matches, rows_named
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.tables import make_table, records


def _reaching(links: Connections, circuits: Circuits) -> Ints:
    return np.append(circuits.phases, 0)[links.node]


def settle_customers(customers: gpd.GeoDataFrame, links: Connections, circuits: Circuits) -> gpd.GeoDataFrame:
    """A customer on a section that nothing feeds is new, unless its layer says otherwise."""
    status = objects(customers["status"])
    status[(status == "") & links.on_section & (np.append(circuits.unit, -1)[links.node] < 0)] = "new"
    return customers.assign(status=pd.Series(status, dtype=object))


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
    customer, node, existing = (values[existing | ~barred[node]] for values in (customer, node, existing))
    order = np.lexsort((node, customer))
    customer, node, existing = customer[order], node[order], existing[order]
    shapes = shapely.shortest_line(objects(nodes.geometry)[node], objects(customers.geometry)[customer])
    supplied = phase_masks(customers["phases"]) & ~_reaching(links, circuits) == 0
    return make_table(
        DROPS,
        shapes,
        nodes.crs,
        customer=customer,
        node=node,
        length_m=np.where(links.on_section[customer], 0, ground_lengths_m(shapes, nodes.crs)),
        existing=existing,
        live=existing & supplied[customer],
    )


def room_for_drops(
    nodes: gpd.GeoDataFrame, links: Connections, poles: gpd.GeoDataFrame, barred: Bools, limit: int
) -> Ints:
    """Each node keeps its drops, and the nodes of a pole share the room that is left on it."""
    taken = np.bincount(links.node[links.node >= 0], minlength=len(nodes))
    own_limit = np.append(poles["max_drops"].to_numpy(), np.nan)[
        rows_named(nodes["pole_id"], poles["pole_id"])
    ]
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
    unit, reaching = np.append(circuits.unit, -1)[links.node], _reaching(links, circuits)
    feeder = np.append(objects(units["trafo_id"]), "")[unit]
    table = customers.assign(feeder=feeder, reaching=np.array(["none", *PHASE_NAMES[1:]])[reaching])
    named, old = objects(customers["trafo_id"]), (customers["status"] != "new").to_numpy()
    referenced = ((customers["node_id"] != "") | (customers["pole_id"] != "")).to_numpy()
    connected = links.node >= 0
    cases = (
        (
            links.ambiguous,
            "customer_at_shared_pole",
            "Several circuits share its pole, and it is taken to be on {0.feeder}. Map the customers' "
            "`trafo_id` or `node_id` to settle it.",
        ),
        (
            (unit >= 0) & (named != "") & (named != feeder) & ~links.ambiguous,
            "customer_transformer_differs",
            "It names transformer {0.trafo_id}, but its pole is fed by {0.feeder}. Check its ids.",
        ),
        (
            (unit >= 0) & (phase_masks(customers["phases"]) & ~reaching > 0),
            "customer_missing_phase",
            "It is on {0.phases}, but the phases that reach its pole are: {0.reaching}. It counts as "
            "unserved today, and a plan rephases it or strings the phase. Check its phases and the lines'.",
        ),
        (
            connected & (unit < 0) & old & ~links.on_section,
            "customer_on_dead_line",
            "Its pole is fed by no transformer, so it counts as unserved today. Mend the island, or let a "
            "plan connect it.",
        ),
        (
            referenced & links.by_distance & (connected | (not wired)),
            "customer_node_unknown",
            "No line has the node or pole that it names, so it is placed by distance. Check its ids.",
        ),
        (
            links.far,
            "customer_far_from_pole",
            "The node or pole that it names is beyond existing.customer_reach_m. The id is followed, and the "
            "whole distance counts as service cable. Check the id and the customer's position.",
        ),
        (
            ~connected & old & wired,
            "customer_without_network",
            "No existing line is within reach, so it counts as unserved today, and a plan connects it. "
            "Mark it new, give its `pole_id`, or raise existing.customer_reach_m.",
        ),
    )
    findings = [
        Finding("warning", code, text.format(c), "customers", c.cust_id, c.geometry.representative_point())
        for chosen, code, text in cases
        for c in records(table[chosen])
    ]
    presumed = connected & links.by_distance & ~referenced & ~links.on_section & (named == "")
    if count := int((presumed & (customers["status"] == "").to_numpy()).sum()):
        message = (
            f"{count} customer(s) with no `status` stand near an existing line, and are taken as connected "
            "to its nearest pole. Give those that are not yet connected the status new."
        )
        findings.append(Finding("info", "customers_presumed_connected", message, "customers"))
    return findings
