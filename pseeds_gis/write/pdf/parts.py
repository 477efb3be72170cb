"""A plan cut into the parts that get a drawing each: its circuits, and the works that belong to none."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from pseeds_gis.store.data import PlanData

#: A finding about a line lies on it, and one about a customer at the end of its drop or in its building.
_FINDING_REACH_M = 1.0


@dataclass(frozen=True)
class Part:
    """Rows of the plan's layers, with the plan's own index."""

    name: str  #: the trafo_id; empty for the primary and the other works
    units: gpd.GeoDataFrame
    nodes: gpd.GeoDataFrame
    lines: gpd.GeoDataFrame
    primary: gpd.GeoDataFrame
    fuses: gpd.GeoDataFrame
    drops: gpd.GeoDataFrame
    customers: gpd.GeoDataFrame
    findings: gpd.GeoDataFrame
    lot: PlanData | None = None  #: the rows of the lot that it is cut down to


def open_findings(plan: PlanData) -> gpd.GeoDataFrame:
    """The errors and then the warnings, with a `number`."""
    table = plan.findings[plan.findings["severity"].isin(["error", "warning"])]
    table = table.sort_values(["severity", "code"], kind="stable")
    return table.assign(number=np.arange(1, len(table) + 1))


def usual_cable(drops: gpd.GeoDataFrame) -> str:
    """The commonest of the service cables that are to be strung."""
    strung = drops["cable"][(drops["action"] != "keep") & (drops["cable"] != "")]
    return "" if strung.empty else str(strung.mode()[0])


def split_plan(plan: PlanData, lot: PlanData | None = None) -> list[Part]:
    """The circuits in the order of their transformers, and then the rest if there is work in it.

    With a `lot`, they are cut down to its rows.
    """
    circuit_of = dict(zip(plan.nodes["node_id"], plan.nodes["trafo_id"], strict=True))

    def circuits(table: gpd.GeoDataFrame, *node_fields: str) -> np.ndarray:
        """What is out of service is shown with the circuit that it touches."""
        names = table["trafo_id"].to_numpy(object)
        for field in node_fields:
            names = np.where(names == "", table[field].map(circuit_of).fillna("").to_numpy(object), names)
        return np.asarray(names)

    work = lot or plan
    serving = work.transformers["action"] != "remove"
    units = work.transformers.assign(trafo_id=work.transformers["trafo_id"].where(serving, ""))
    customers = work.customers[work.customers["served"]]
    owned = {
        "units": (work.transformers, circuits(units, "node_id")),
        "nodes": (work.nodes, circuits(work.nodes)),
        "lines": (work.lv_lines, circuits(work.lv_lines, "from_node", "to_node")),
        "fuses": (work.fuses, circuits(work.fuses, "node_id")),
        "drops": (work.service_drops, circuits(work.service_drops)),
        "customers": (customers, circuits(customers)),
    }
    rows = {layer: table.groupby(names).indices for layer, (table, names) in owned.items()}
    primary, findings = work.mv_lines[work.mv_lines["action"] != "keep"], open_findings(plan)
    parts = []
    for name in (*plan.transformers["trafo_id"][plan.transformers["action"] != "remove"], ""):
        if name and not any(name in found for found in rows.values()):
            continue
        own = {layer: table.iloc[rows[layer].get(name, [])] for layer, (table, _) in owned.items()}
        if not name:
            own = {layer: t[t["action"] != "keep"] if "action" in t else t for layer, t in own.items()}
        own["primary"] = primary.iloc[: 0 if name else None]
        ends = [own[layer][end] for layer in ("lines", "primary") for end in ("from_node", "to_node")]
        touched = np.concatenate([own["nodes"]["node_id"], own["units"]["node_id"], *ends])
        own["nodes"] = plan.nodes[plan.nodes["node_id"].isin(touched)]
        if len(own["nodes"]) > 1 or len(own["customers"]) or (own["units"]["action"] != "keep").any():
            shapes = np.concatenate([table.geometry.to_numpy() for table in own.values()])
            near = shapely.STRtree(shapes).query(findings.geometry.to_numpy(), "dwithin", _FINDING_REACH_M)
            parts.append(Part(name, **own, findings=findings.iloc[np.unique(near[0])], lot=lot))
    return parts
