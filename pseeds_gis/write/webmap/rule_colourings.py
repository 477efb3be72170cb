"""The colourings that show how near the network is to each rule's limit."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pseeds_gis.settings.planning import NetworkSettings
from pseeds_gis.write.webmap import scales
from pseeds_gis.write.webmap.layers import Tables
from pseeds_gis.write.webmap.legends import Classes, by_node, look_up, pack, with_drops
from pseeds_gis.write.webmap.packing import Json
from pseeds_gis.write.webmap.scales import Scale


def rule_colourings(tables: Tables, limits: NetworkSettings) -> dict[str, Json]:
    """Those of the rules that are on, and of the figures that the plan has."""
    found, nodes, units = {}, tables["nodes"], tables["transformers"]
    risk = f"at {limits.risk_pct:g}% risk" if limits.risk_pct else "at peak"
    if limits.risk_pct:
        scale, drops_pct = scales.drop(limits.max_drop_pct), tables["customers"]["risk_drop"]
        classes = _by_node(tables, scale, _worst_fed(tables)) | {"customers": scale.classes(drops_pct)}
        note = f"Below nominal, {risk}. A line takes the worst customer that it feeds."
        found["risk"] = pack("Drop at risk", note, scale.legend, with_drops(tables, classes))
    if units["wind_pct"].notna().any():
        scale = scales.loading(limits.max_winding_pct or limits.max_loading_pct)
        classes = by_unit(tables, scale.classes(np.fmax(units["wind_pct"], units["risk_load"])))
        found["winding"] = pack(
            "Worst winding", f"Of each circuit's transformer, {risk}.", scale.legend, classes
        )
    if limits.fault_rule:
        # A live node with no fuse before it is not protected, unless it is the transformer's own.
        margins = (nodes["ik_min_a"] / nodes["ik_need_a"]).fillna(0).where(nodes["trafo_id"] != "")
        margins[nodes["node_id"].isin(units["node_id"])] = np.inf
        note = "The least fault current, over what its fuse needs."
        found["fault"] = pack(
            "Fault margin", note, scales.FAULT_MARGIN.legend, _by_node(tables, scales.FAULT_MARGIN, margins)
        )
    for name, field, label, what, unit in (
        ("spare", "spare_kva", "Spare capacity", "load", "kVA"),
        ("spare_pv", "spare_pv", "Spare for PV", "PV", "kW"),
    ):
        if nodes[field].notna().any():
            scale = scales.spare(unit)
            note = f"The further {what} that one pole can take before a limit breaks."
            found[name] = pack(label, note, scale.legend, _by_node(tables, scale, nodes[field]))
    return found


def by_unit(tables: Tables, classes: NDArray[np.intp]) -> Classes:
    """Every feature of a circuit takes the class of its transformer."""
    ids = tables["transformers"]["trafo_id"]
    names = ("lines", "nodes", "customers", "drops", "areas")
    return {name: look_up(tables[name]["trafo_id"], ids, classes, -1) for name in names} | {
        "transformers": classes
    }


def _by_node(tables: Tables, scale: Scale, values: pd.Series) -> Classes:
    return by_node(tables, scale.classes(values), len(scale.labels))


def _worst_fed(tables: Tables) -> pd.Series:
    """Per node, the worst drop at risk of the customers at it and beyond it, or else its own drop."""
    nodes, lines = tables["nodes"], tables["lines"][tables["lines"]["trafo_id"] != ""]
    feeds = dict(zip(lines["to_node"], lines["from_node"], strict=True))
    worst: dict[str, float] = {}
    customers = tables["customers"].dropna(subset="risk_drop").sort_values("risk_drop", ascending=False)
    for node, drop_pct in zip(customers["node_id"], customers["risk_drop"], strict=True):
        while node is not None and node not in worst:
            worst[node], node = drop_pct, feeds.get(node)
    return nodes["node_id"].map(worst).astype(float).fillna(100 * (1 - nodes["v_min_pu"]))
