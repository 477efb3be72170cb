"""The small plan with what a crew and a manager look for. Places are those of plans.py.

T1 breaks its fault rule and T2, further, its drop. The line that was open is T2's, up to a node N8 that
shares the pole of T1's N2.
"""

from dataclasses import replace
from math import nan

import pandas as pd
from shapely import MultiPolygon, Point, box

from tests.write.webmap.plans import NODES, table_of
from tests.write.webmap.test_rules import ruled_plan


def finding(node, code, use_pct, severity="error", layer="nodes", feature=None):
    fields = {
        "severity": severity,
        "code": code,
        "layer": layer,
        "feature": feature or node,
        "use_pct": use_pct,
    }
    return Point(NODES[node][0]), fields | {"message": f"«{code} at {node}»"}


def job(node, layer, feature, unit, cost, package=""):
    fields = {"layer": layer, "feature": feature, "trafo_id": unit, "cost": cost, "package": package}
    return Point(NODES[node][0]), fields | {"detail": f"«Do {feature}»"}


def worked_plan(**map_settings):
    plan = ruled_plan()
    plan.summary["settings"]["map"] = {
        "title": "«Village»",
        "attribution": "«Survey of 2025»",
        **map_settings,
    }
    plan.summary["rules_off"] = []
    nodes = pd.concat([plan.nodes, plan.nodes.iloc[[2]]], ignore_index=True)
    nodes.loc[8, ["node_id", "trafo_id", "spare_kva", "dist_m"]] = ["N8", "T2", 64.6, 80]
    nodes.loc[2, "spare_kva"] = 0
    nodes.loc[[2, 3], ["ground_m", "height_m", "pole_type"]] = [[100, 7.5, "9/3"], [102, 7.5, "9/3"]]
    lines = plan.lv_lines.copy()
    lines.loc[4, ["from_node", "to_node", "trafo_id", "action", "length_m"]] = [
        "N4",
        "N8",
        "T2",
        "keep",
        41.5,
    ]
    lines.loc[2, ["h_from_m", "h_to_m", "sag_m", "clear_m", "need_m"]] = [7, 7, 1, 6, 5.2]
    findings = [
        finding("N1", "fuses_assumed", 0, "warning"),
        finding("N2", "unprotected", 105),
        finding("N3", "unprotected", 130),
        finding("N4", "undervoltage", 180),
    ]
    works = [
        job("N3", "nodes", "N3", "T1", 300.4),
        job("N3", "lv_lines", "L3", "T1", 200.4),
        job("N7", "transformers", "T2", "T2", 50),
    ]
    return replace(
        plan,
        nodes=nodes,
        lv_lines=lines,
        findings=table_of("findings", findings),
        works=table_of("works", works),
    )


def mended_plan():
    """Two packages, of which the budget reaches the first."""
    plan = worked_plan()
    plan.summary["mend"] = {"packages": 2, "chosen": 1, "relieved": 2, "cost": 501, "cost_of_all": 4501}
    same = {"limits": "undervoltage", "detail": "«Some work»", "per_cust": nan}
    packages = [
        (
            MultiPolygon([box(110, -30, 170, 10)]),
            {"package": "WP2", "rank": 2, "cost": 4000, "relieved": 3, "mends": "T2", **same},
        ),
        (
            MultiPolygon([box(-10, -30, 100, 60)]),
            {"package": "WP1", "rank": 1, "cost": 501, "relieved": 2, "mends": "T1", "chosen": True, **same},
        ),
    ]
    works = plan.works.iloc[:2].assign(package="WP1")
    return replace(plan, packages=table_of("packages", packages), works=works)


def staged_plan():
    """C6 waits, C7 is off the grid, and T1 has a day whose evening is over its 50 kVA."""
    plan = worked_plan()
    alone = table_of(
        "customers", [(Point(10, -40), {"cust_id": "C7", "supply": "off_grid", "conn_cost": 2400})]
    )
    said = [
        finding("N6", code, 0, "warning", "customers", name)
        for code, name in (("customer_waits", "C6"), ("customer_off_grid", "C7"))
    ]
    steps = [[10, 20, 30, 60], [10, 10, 10, 40], [5, 5, 5, nan]]
    plan.summary["days"] = {
        "minutes": 360,
        "days": ["weekday", "saturday", "sunday"],
        "transformers": {"T1": {"kva": steps, "kw": steps}},
    }
    plan.summary["budget_curve"] = [
        {"investment": amount, "customers": count, "priority": 0}
        for amount, count in ((0, 0), (3000, 2), (5000.4, 5), (8000, 6))
    ]
    customers = pd.concat([plan.customers, alone], ignore_index=True)
    return replace(plan, customers=customers, findings=table_of("findings", said))
