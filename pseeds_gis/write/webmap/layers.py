"""The map's layers: a plan's tables, split wherever rows take another symbol, and the fields on show."""

import geopandas as gpd
import numpy as np
import shapely

from pseeds_gis.construction.poles import stay_bearings
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.webmap.frame import Frame
from pseeds_gis.write.webmap.packing import Json, pack_geometry, pack_numbers, pack_text

Tables = dict[str, gpd.GeoDataFrame]

#: A street of unknown width is drawn so wide that a pole on its assumed verge stands clear of it.
UNKNOWN_WIDTH_M = 6.0

#: Label of each text field.
TEXT_FIELDS = {
    "message": "Message",
    "code": "Code",
    "layer": "Layer",
    "feature": "Feature",
    "fuse_id": "Fuse",
    "line_id": "Line",
    "cust_id": "Customer",
    "action": "Action",
    "kind": "Kind",
    "trafo_id": "Transformer",
    "node_id": "Node",
    "pole_id": "Pole",
    "from_node": "From node",
    "to_node": "To node",
    "moved_from": "Moved from node",
    "conductor": "Conductor",
    "cable": "Cable",
    "system": "System",
    "bank_kva": "Units of the bank, kVA",
    "old_cond": "Existing conductor",
    "phases": "Phases",
    "mv_phases": "MV phases",
    "old_phases": "Existing phases",
    "drop_id": "Drop",
    "obst_id": "Obstacle",
}
#: Label, unit and decimals of each number. One with the unit "yes" is true or false.
NUMBER_FIELDS = {
    "kva": ("Rating", "kVA", 1),
    "old_kva": ("Existing rating", "kVA", 1),
    "volts_ln": ("Voltage to neutral", "V", 0),
    "rating_a": ("Rating", "A", 0),
    "old_a": ("Existing rating", "A", 0),
    "assumed": ("Rating is assumed", "yes", 0),
    "buried": ("Buried", "yes", 0),
    "crossings": ("Streets crossed", "", 0),
    "angle_deg": ("Turn", "°", 0),
    "stays": ("Stays", "", 0),
    "stay_deg": ("Bearing of the stays", "°", 0),
    "line_deg": ("Bearing of its line", "°", 0),
    "customers": ("Customers", "", 0),
    "kva_a": ("Demand on A", "kVA", 2),
    "kva_b": ("Demand on B", "kVA", 2),
    "kva_c": ("Demand on C", "kVA", 2),
    "sigma_kva": ("Standard deviation", "kVA", 2),
    "pv_kw": ("PV", "kW", 1),
    "ev_kw": ("Charger", "kW", 1),
    "length_m": ("Length", "m", 1),
    "width_m": ("Width", "m", 1),
    "dist_m": ("From its transformer", "m", 1),
    "drop_pct": ("Voltage drop", "%", 2),
    "risk_drop": ("Drop at risk", "%", 2),
    "rise_pct": ("Voltage rise", "%", 2),
    "v_min_pu": ("Lowest voltage", "pu", 4),
    "v_a_pu": ("Voltage on A", "pu", 4),
    "v_b_pu": ("Voltage on B", "pu", 4),
    "v_c_pu": ("Voltage on C", "pu", 4),
    "current_a": ("Current", "A", 1),
    "risk_amps": ("Current at risk", "A", 1),
    "ampacity_a": ("Ampacity", "A", 0),
    "load_pct": ("Loading", "%", 1),
    "wind_pct": ("Worst winding", "%", 1),
    "risk_load": ("Worst winding at risk", "%", 1),
    "ik_min_a": ("Least fault current", "A", 0),
    "ik_need_a": ("Its fuse needs", "A", 0),
    "need_a": ("It needs", "A", 0),
    "spare_kva": ("Spare for load", "kVA", 1),
    "spare_pv": ("Spare for PV", "kW", 1),
    "unbal_pct": ("Unbalance", "%", 1),
    "loss_kwh": ("Losses", "kWh a year", 0),
    "cost": ("Cost", "currency", 0),
}


def split_layers(plan: PlanData) -> Tables:
    """Every layer that js/symbols.js has a symbol for, the empty ones too."""
    lines, units, mv, findings = plan.lv_lines, plan.transformers, plan.mv_lines, plan.findings
    if plan.summary.get("command") == "check":
        reached = plan.customers["cust_id"].isin(plan.candidate_drops["cust_id"])
    else:
        reached = plan.customers["served"].astype(bool)
    is_area = shapely.get_dimensions(plan.obstacles.geometry.values) == 2
    is_site = plan.candidate_nodes["site"].astype(bool)
    # Where every pole is a site, a symbol for sites would only hide the spans.
    is_site &= not is_site.all()
    candidates = plan.candidate_nodes.assign(
        action=np.where(plan.candidate_nodes["existing"].astype(bool), "keep", "new")
    )
    return {
        "areas": plan.service_areas,
        "obstacle_areas": plan.obstacles[is_area],
        "obstacle_lines": plan.obstacles[~is_area],
        "streets": plan.streets[["geometry"]].assign(width_m=plan.streets["width_m"].fillna(UNKNOWN_WIDTH_M)),
        "buildings": plan.buildings[["geometry"]],
        "candidate_drops": plan.candidate_drops,
        "candidate_spans": plan.candidate_spans,
        "candidate_nodes": candidates[~is_site],
        "candidate_sites": candidates[is_site],
        "old_mv": mv[mv["action"] == "keep"],
        "new_mv": mv[mv["action"] != "keep"],
        "removed_lines": lines[lines["action"] == "remove"],
        "open_lines": lines[lines["action"] == "open"],
        "lines": lines[~lines["action"].isin(["open", "remove"])],
        "drops": plan.service_drops,
        "stays": _stays(plan.nodes),
        "nodes": plan.nodes,
        "customers": plan.customers[reached],
        "unserved": plan.customers[~reached],
        "removed_transformers": units[units["action"] == "remove"],
        "transformers": units[units["action"] != "remove"],
        "removed_fuses": plan.fuses[plan.fuses["action"] == "remove"],
        "fuses": plan.fuses[plan.fuses["action"] != "remove"],
        "errors": findings[findings["severity"] == "error"],
        "warnings": findings[findings["severity"] == "warning"],
        "notes": findings[~findings["severity"].isin(["error", "warning"])],
    }


def _stays(nodes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A row for each stay, at its pole."""
    stayed = nodes[nodes["stays"] > 0]
    bearings = [stay_bearings(*pole) for pole in zip(stayed["stays"], stayed["stay_deg"], strict=True)]
    rows = stayed[["geometry"]].iloc[np.repeat(np.arange(len(stayed)), [len(each) for each in bearings] or 0)]
    return rows.assign(stay_deg=np.array([bearing for each in bearings for bearing in each], dtype=float))


def pack_layer(table: gpd.GeoDataFrame, frame: Frame) -> Json:
    """A layer's geometry and every field that has a label."""
    text = {name: pack_text(table[name]) for name in TEXT_FIELDS if name in table}
    numbers = {
        name: pack_numbers(table[name], decimals)
        for name, (_, _, decimals) in NUMBER_FIELDS.items()
        if name in table
    }
    return {"size": len(table), **pack_geometry(table.geometry.values, frame), "columns": text | numbers}


def describe_fields(currency: str) -> Json:
    """Label and unit of every field."""
    text = {name: {"label": label, "unit": ""} for name, label in TEXT_FIELDS.items()}
    return text | {
        name: {"label": label, "unit": currency if unit == "currency" else unit}
        for name, (label, unit, _) in NUMBER_FIELDS.items()
    }
