"""The small plan with every rule on: fuses, stays, a split-phase unit, and a buried circuit."""

from dataclasses import replace
from math import nan

from shapely import LineString, Point

from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.tables import make_table
from tests.write.plans import UTM, XY, small_plan

RULES = {
    "network": {"risk_pct": 10.0, "fault_rule": "multiple", "max_winding_pct": 100.0},
    "construction": {"verge": True, "wall_clearance_m": 1.0, "avoid_roofs": True, "stays": True},
}
#: Rule, worst case, limit and where.
WORST = [
    ("drop", 4.6, 5.0, "007"), ("rise", 2.5, 10.0, "007"), ("ampacity", 62.0, 100.0, "L1"),
    ("service", 45.0, 80.0, "007"), ("loading", 36.0, 100.0, "T1"), ("winding", 71.0, 100.0, "T1"),
    ("fuse", 62.0, 80.0, "L1"), ("fault", 200.0, 240.0, "n4"),
]  # fmt: skip


def built_plan(**settings):
    plan = small_plan(**RULES | settings)
    plan.summary["network"] |= RULES["network"]
    keys = ("rule", "worst", "limit", "feature")
    plan.summary["rules"] = [dict(zip(keys, case, strict=True), label="", unit="") for case in WORST]
    nodes = plan.nodes.assign(
        dist_m=[0, 40, 80, 80, 120, 160, 70, 40, 0, nan],
        stays=[2, 0, *[nan] * 4, 1, nan, nan, nan],
        stay_deg=[300, *[nan] * 5, 0, nan, nan, nan],
        ik_min_a=[3000, 1500, 900, 900, 330, 200, 700, 600, 2000, nan],
        ik_need_a=[nan, 240, 240, 240, 240, 240, 120, nan, nan, nan],
        spare_kva=[40, 25, 8, 8, 2, 0, 12, 5, 31, nan],
        spare_pv=[60, 50, 9, 9, 4, 2, 20, 5, 31, nan],
    )
    nodes.loc[[7, 8], ["kind", "buried"]] = [["pillar", True], ["substation", True]]
    lines = plan.lv_lines.assign(
        current_a=plan.lv_lines["load_pct"], risk_amps=plan.lv_lines["load_pct"] + 22
    )
    lines.loc[7, "buried"] = True
    units = plan.transformers.assign(
        system=["3ph", "split", "3ph"],
        phases=["ABC", "AB", "ABC"],
        wind_pct=[48, 32, nan],
        risk_load=[71, 55, nan],
    )
    fuses = make_table(
        plan_layers.FUSES, [Point(XY["n0"]), Point(XY["N.1"])], UTM, fuse_id=["F1", "F2"],
        line_id=["L1", "l1"],
        node_id=["n0", "N.1"], trafo_id="T1", action="new", phases="ABC", rating_a=[80, 40], line_deg=[90, 0],
        risk_amps=[62, 35], need_a=[240, 120], ik_min_a=[200, 700],
    )  # fmt: skip
    street = LineString([XY["n0"] + [-20, -4.5], XY["n0"] + [100, -4.5]])
    return replace(
        plan,
        nodes=nodes,
        lv_lines=lines,
        transformers=units,
        fuses=fuses,
        customers=plan.customers.assign(risk_drop=[0.5, 4.6, 3.0, 1.0, 4.2, nan]),
        service_drops=plan.service_drops.assign(
            cable=["4x16", "", "", "2x16", ""], ampacity_a=80.0, current_a=30.0
        ),
        streets=make_table(plan_layers.STREETS, [street], UTM, width_m=8.0),
    )
