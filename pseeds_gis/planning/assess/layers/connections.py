"""The layers of customers and of their service drops."""

import geopandas as gpd
import numpy as np
import pandas as pd

from pseeds_gis.network.arrays import Objects, objects, pick
from pseeds_gis.network.ids import unique_ids
from pseeds_gis.network.phases import PHASE_NAMES
from pseeds_gis.network.rows import rows_of
from pseeds_gis.network.today import connected_today
from pseeds_gis.planning.assess.layers.construction import route_fields
from pseeds_gis.planning.assess.motor_notes import motor_fields
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.tables import make_table


def customers(outcome: Outcome) -> gpd.GeoDataFrame:
    """A row for each customer of the graph."""
    result, at = outcome.evaluation, outcome.customer_nodes
    return make_table(
        plan_layers.CUSTOMERS,
        outcome.network.customer_points,
        outcome.network.crs,
        cust_id=outcome.network.customers["cust_id"],
        node_id=pick(outcome.node_ids, at),
        trafo_id=np.where(result.served, pick(outcome.circuits, at), ""),
        served=result.served,
        phases=PHASE_NAMES[result.phases],
        old_phases=_old_phases(outcome),
        dwellings=outcome.network.customers["dwellings"],
        curve=outcome.network.customers["curve"],
        kva_a=result.kva[:, 0],
        kva_b=result.kva[:, 1],
        kva_c=result.kva[:, 2],
        drop_pct=np.where(result.served, result.drop_pct, np.nan),
        sigma_kva=outcome.loads.sigma_kva if outcome.settings.network.risk_z > 0 else np.nan,
        pv_kw=outcome.loads.pv_kw,
        ev_kw=outcome.loads.ev_kw,
        **motor_fields(outcome),
        risk_drop=result.risk_drop_pct if outcome.settings.network.risk_z > 0 else np.nan,
        rise_pct=result.rise_pct,
        cost=result.phase_change_cost,
    )


def _old_phases(outcome: Outcome) -> Objects:
    """Phases that were only assumed are taken to have been the plan's all along."""
    customers, old = outcome.network.customers, objects(outcome.network.customers["old_phases"])
    old = np.where((old == "") & connected_today(outcome.network), objects(customers["phases"]), old)
    new = PHASE_NAMES[outcome.evaluation.phases]
    as_many = np.char.str_len(old.astype(str)) == np.char.str_len(new.astype(str))
    return np.where(as_many & ~customers["phases_given"].to_numpy(bool), new, old)


def service_drops(outcome: Outcome) -> gpd.GeoDataFrame:
    """A row for each customer that has a drop."""
    who = np.flatnonzero(outcome.design.drop >= 0)
    rows, at = outcome.design.drop[who], outcome.customer_nodes[who]
    drops, ids = outcome.network.drops.iloc[rows], objects(outcome.network.customers["cust_id"])[who]
    cases = [drops["existing"].to_numpy(bool), _old_phases(outcome)[who] != ""]
    # A service keeps its id when it is renewed or led to another pole.
    today = outcome.network.drops[outcome.network.drops["existing"]]
    given = pick(objects(today["given_id"]), rows_of(who, today["customer"]))
    return make_table(
        plan_layers.SERVICE_DROPS,
        drops.geometry.values,
        outcome.network.crs,
        drop_id=unique_ids(np.where(given != "", given, "D-" + ids)),
        given_from=drops["given_from"],
        given_to=drops["given_to"],
        cust_id=ids,
        node_id=outcome.node_ids[at],
        trafo_id=outcome.circuits[at],
        action=np.select(cases, ["keep", "replace"], "new").astype(object),
        length_m=drops["length_m"],
        **route_fields(drops, ~drops["existing"], outcome),
        cable=outcome.cables[rows],
        r_ohm=outcome.problem.drops.r_ohm[rows],
        ampacity_a=pd.Series(outcome.problem.drops.ampacity_a).replace(np.inf, np.nan).to_numpy()[rows],
        current_a=outcome.evaluation.service_a[who],
        cost=outcome.problem.drops.cost[rows],
    )
