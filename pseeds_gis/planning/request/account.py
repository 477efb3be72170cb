"""What a request comes to: its findings, its share of the works, and its entry in the summary."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import shapes_of
from pseeds_gis.network.assets import KVA
from pseeds_gis.planning.assess.layers.packages import are_among
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.request.answer import Answer, holds
from pseeds_gis.read.place.coordinates import WGS84, is_local
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.messages import request as say
from pseeds_gis.schema.tables import reprojected
from pseeds_gis.store.data import Json, PlanData

#: The values of `works.package`.
OWN, ANYWAY = "request", "anyway"


def request_findings(answer: Answer) -> list[Finding]:
    outcome = answer.connected
    name, place = outcome.network.customers["cust_id"].iat[-1], outcome.network.customer_points[-1]
    if not outcome.evaluation.served[-1]:
        live = shapes_of(outcome.network.nodes)[outcome.evaluation.root >= 0]
        return [say.OUT_OF_REACH(distance_m=shapely.distance(live, place).min()).at("customers", name, place)]
    said = [] if holds(outcome) else [say.NOT_HELD()]
    if answer.mended_first:
        said.append(say.NEEDED_ANYWAY(circuit=answer.mended_first, cost=answer.anyway.evaluation.investment))
    return [message.at("customers", name, place) for message in said]


def with_account(plan: PlanData, outcome: Outcome, anyway: pd.DataFrame) -> PlanData:
    """`anyway` are the works without the request. Those that the request's own replace are credited to it."""
    shared = are_among(plan.works, anyway)
    works = plan.works.assign(package=np.where(shared, ANYWAY, OWN).astype(object))
    own, connection = works[~shared], _connection(plan, outcome)
    reinforcing = own["cost"][own["layer"] != "service_drops"].sum()
    credit = float(np.clip(anyway["cost"].sum() - works["cost"][shared].sum(), 0, max(reinforcing, 0)))
    credit = round(credit, 6)
    request = connection | {
        "cost": float(own["cost"].sum()) - credit if connection["served"] else None,
        "credit": credit,
        "works": own["work_id"].tolist(),
        "anyway": {
            "cost": float(works["cost"][shared].sum()) + credit,
            "works": works["work_id"][shared].tolist(),
        },
    }
    return replace(plan, works=works, summary=plan.summary | {"request": request})


def _connection(plan: PlanData, outcome: Outcome) -> Json:
    customer, served = plan.customers.iloc[-1], bool(outcome.evaluation.served[-1])
    place = None if is_local(plan.customers.crs) else shapes_of(reprojected(plan.customers[-1:], WGS84))[0]
    entry: Json = {
        "cust_id": customer["cust_id"],
        "lon": place and place.x,
        "lat": place and place.y,
        "kva": round(float(outcome.network.customers[KVA].iloc[-1].sum()), 9),
        "served": served,
        "feasible": holds(outcome),
    }
    if not served:
        return entry
    node = plan.nodes[plan.nodes["node_id"] == customer["node_id"]].iloc[0]
    drop = plan.service_drops[plan.service_drops["cust_id"] == customer["cust_id"]].iloc[0]
    units = plan.transformers[plan.transformers["action"] != "remove"]
    return entry | {
        **{key: customer[key] for key in ("node_id", "trafo_id", "phases")},
        "pole": node["pole_no"] or node["pole_id"],
        "volts_ln": float(units["volts_ln"][units["trafo_id"] == customer["trafo_id"]].iat[0]),
        "service_m": float(drop["length_m"]),
        "cable": drop["cable"],
        "drop_pct": float(outcome.evaluation.risk_drop_pct[-1]),
    }
