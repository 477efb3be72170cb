"""The map's layers: a plan's tables, split wherever rows take another symbol, and the fields on show."""

import geopandas as gpd
import numpy as np
import shapely

from pseeds_gis.construction.poles import stay_bearings
from pseeds_gis.schema.field import MONEY, Use
from pseeds_gis.schema.plan_layers import LAYERS
from pseeds_gis.store.data import PlanData
from pseeds_gis.write.layers import Tables, without_own_columns
from pseeds_gis.write.webmap.frame import Frame
from pseeds_gis.write.webmap.packing import Json, pack_geometry, pack_numbers, pack_text

#: A street of unknown width is drawn so wide that a pole on its assumed verge stands clear of it.
UNKNOWN_WIDTH_M = 6.0

#: A name has one label and one unit in all the layers that show it.
_FIELDS = {field.name: field for layer in LAYERS.values() for field in layer.used(Use.MAP)}


def split_layers(plan: PlanData) -> Tables:
    """Every layer that js/symbols.js has a symbol for, the empty ones too."""
    plan = without_own_columns(plan)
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
    """A layer's geometry and the fields on show, text first."""
    fields = [_FIELDS[name] for name in table.columns if name in _FIELDS]
    text = {f.name: pack_text(table[f.name]) for f in fields if isinstance(f.default, str)}
    numbers = {f.name: pack_numbers(table[f.name], f.decimals) for f in fields if f.name not in text}
    return {"size": len(table), **pack_geometry(table.geometry.values, frame), "columns": text | numbers}


def describe_fields(currency: str) -> Json:
    """What js/details.js needs to know of each field."""
    return {
        name: {
            "label": field.label,
            "unit": currency if field.unit == MONEY else field.unit,
            "tick": isinstance(field.default, bool),
            "quiet": Use.QUIET in field.use,
            "sameAs": field.same_as,
        }
        for name, field in _FIELDS.items()
    }
