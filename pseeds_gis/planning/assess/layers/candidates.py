"""The candidate graph as layers, for a planner to look over before any search."""

import geopandas as gpd

from pseeds_gis.network.arrays import objects
from pseeds_gis.network.assets import KVA
from pseeds_gis.network.network import Network
from pseeds_gis.network.phases import PHASE_NAMES
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.tables import make_table
from solver.problem import Problem


def candidate_tables(graph: Network, problem: Problem) -> dict[str, gpd.GeoDataFrame]:
    nodes, spans, drops, units, crs = graph.nodes, graph.spans, graph.drops, graph.transformers, graph.crs
    node_ids, customer_ids = objects(nodes["node_id"]), objects(graph.customers["cust_id"])
    return {
        "candidate_nodes": make_table(
            plan_layers.CANDIDATE_NODES,
            nodes.geometry.values,
            crs,
            **{name: nodes[name] for name in plan_layers.CANDIDATE_NODES},
        ),
        "candidate_spans": make_table(
            plan_layers.CANDIDATE_SPANS,
            spans.geometry.values,
            crs,
            from_node=node_ids[problem.sections.from_node],
            to_node=node_ids[problem.sections.to_node],
            **{name: spans[name] for name in ("line_id", "kind", "length_m")},
        ),
        "candidate_drops": make_table(
            plan_layers.CANDIDATE_DROPS,
            drops.geometry.values,
            crs,
            cust_id=customer_ids[problem.drops.customer],
            node_id=node_ids[problem.drops.node],
            length_m=drops["length_m"],
        ),
        "customers": make_table(
            plan_layers.CUSTOMERS,
            graph.customer_points,
            crs,
            cust_id=customer_ids,
            phases=PHASE_NAMES[problem.customers.phases],
            **dict(zip(KVA, problem.customers.kva.T, strict=True)),
        ),
        "transformers": make_table(
            plan_layers.TRANSFORMERS,
            units.geometry.values,
            crs,
            node_id=node_ids[units["node"].to_numpy()],
            action="keep",
            old_kva=units["kva"],
            load_w=units["load_loss_w"],
            **{name: units[name] for name in ("trafo_id", "kva", "source_pu", "no_load_w")},
        ),
    }
