"""The fields of format 2. Any other column of such a plan is the user's own, whatever we have named since."""

import geopandas as gpd

from pseeds_gis.read.content.own import unique_names
from pseeds_gis.schema.plan_layers import LAYERS

_FIELDS = {
    "nodes": "node_id pole_id action kind trafo_id v_min_pu v_a_pu v_b_pu v_c_pu angle_deg stays "
    "stay_deg stay_cost buried dist_m ik_min_a ik_3ph_a ik_need_a spare_kva spare_pv cost "
    "pinned",
    "lv_lines": "line_id from_node to_node trafo_id action conductor old_cond phases length_m buried "
    "crossings trench_cst wire_m r_ohm_km x_ohm_km rn_ohm_km xn_ohm_km ampacity_a current_a "
    "load_pct risk_amps loss_kwh cost remove_cst pinned",
    "mv_lines": "line_id from_node to_node action phases length_m buried crossings trench_cst cost pinned",
    "transformers": "trafo_id node_id action moved_from system phases mv_phases volts_ln units bank_kva kva "
    "old_kva source_pu r_ohm x_ohm r_pct x_pct no_load_w load_w load_pct wind_pct unbal_pct "
    "risk_load loss_kwh customers cost remove_cst pinned",
    "customers": "cust_id node_id trafo_id served phases old_phases kva_a kva_b kva_c drop_pct sigma_kva "
    "pv_kw ev_kw risk_drop rise_pct cost pinned",
    "service_drops": "drop_id cust_id node_id trafo_id action length_m cable buried crossings r_ohm "
    "ampacity_a current_a cost",
    "fuses": "fuse_id line_id node_id trafo_id action phases rating_a old_a line_deg assumed "
    "risk_amps need_a ik_min_a cost pinned",
}


def with_own_apart(table: gpd.GeoDataFrame, layer: str) -> gpd.GeoDataFrame:
    """With `own_` in front of each of the user's columns whose name is now one of ours."""
    if layer not in _FIELDS:
        return table
    own = [name for name in table.columns if name not in (*_FIELDS[layer].split(), "geometry")]
    return table.rename(columns=dict(zip(own, unique_names(own, LAYERS[layer]), strict=True)))
