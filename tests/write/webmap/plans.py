"""Small hand-made plans. Places are metres east and north of ORIGIN.

N6 ..removed.. N3          N7 (dead)
               |
T1=N0 -- N1 -- N2 - -open- - N4 -- N5=T2
"""

from math import nan

from pyproj import CRS
from shapely import LineString, MultiPolygon, Point, box
from shapely.affinity import translate

from pseeds_gis.api import Plan
from pseeds_gis.schema.plan_layers import LAYERS
from pseeds_gis.schema.tables import make_table

UTM = CRS.from_epsg(32734)
ORIGIN = (448_000, 6_233_000)
AWKWARD = "</script><!--<b>`${x}` {{x}} {% y %} \\ \"'&amp; ñ"

#: Place, transformer, distance and the voltages of A, B and C.
NODES = {
    "N0": ((0, 0), "T1", 0, (1.0, 1.0, 1.0)),
    "N1": ((40, 0), "T1", 40, (0.98, 0.99, 0.995)),
    "N2": ((80, 0), "T1", 80, (0.96, 0.98, 0.99)),
    "N3": ((80, 40), "T1", 120, (0.94, nan, nan)),
    "N4": ((120, 0), "T2", 40, (0.99, 0.99, 0.97)),
    "N5": ((160, 0), "T2", 0, (1.01, 1.01, 1.01)),
    "N6": ((40, 40), "", nan, (nan, nan, nan)),
    "N7": ((120, 40), "", nan, (nan, nan, nan)),
}
#: From, to, transformer, action, conductor, ampacity, phases and loading.
LINES = {
    "L1": ("N0", "N1", "T1", "replace", "Big", 200, "ABC", 60),
    "L2": ("N1", "N2", "T1", "keep", "Small", 100, "ABC", 120),
    "L3": ("N2", "N3", "T1", "new", "Small", 100, "A", 10),
    "L4": ("N5", "N4", "T2", "new", "Small", 100, "ABC", 30),
    "L5": ("N2", "N4", "", "open", "Small", 100, "ABC", nan),
    "L6": ("N3", "N6", "", "remove", "Small", 100, "ABC", nan),
}
#: Place, node, phases, old phases and drop. Two stand at their pole.
CUSTOMERS = {
    "C1": ((40, -20), "N1", "B", "A", 1.1),
    "C2": ((95, 55), "N3", "A", "", 6.2),
    "Cañón": ((120, -20), "N4", "ABC", "ABC", 3.1),
    "C4": ((120, 0), "N4", "C", "C", 3.0),
    "C5": ((120, 0), "N4", "A", "A", 1.0),
    "C6": ((10, 60), "", "A", "", nan),
}


def table_of(layer, rows):
    """From (geometry, fields) pairs."""
    schema = LAYERS[layer]
    names = {name for _, fields in rows for name in fields}
    columns = {name: [fields.get(name, schema[name]) for _, fields in rows] for name in names}
    return make_table(schema, [shape and translate(shape, *ORIGIN) for shape, _ in rows], UTM, **columns)


def _span(*nodes):
    return LineString([NODES[node][0] for node in nodes])


def _network():
    nodes, lines, customers, drops = [], [], [], []
    for name, (xy, unit, dist_m, pu) in NODES.items():
        volts = dict(zip(("v_a_pu", "v_b_pu", "v_c_pu"), pu, strict=True), v_min_pu=min(pu))
        ids = {"node_id": name, "pole_id": f"P-{name}", "trafo_id": unit}
        nodes.append((Point(xy), ids | volts | {"dist_m": dist_m, "action": "keep", "kind": "dead_end"}))
    for name, values in LINES.items():
        keys = ("from_node", "to_node", "trafo_id", "action", "conductor", "ampacity_a", "phases", "load_pct")
        lines.append((_span(*values[:2]), dict(zip(keys, values, strict=True), line_id=name, length_m=40)))
    for name, (xy, node, phases, old, drop_pct) in CUSTOMERS.items():
        ids = {"cust_id": name, "node_id": node, "trafo_id": node and NODES[node][1]}
        state = {
            "served": bool(node),
            "phases": phases,
            "old_phases": old,
            "drop_pct": drop_pct,
            "kva_a": 1.5,
        }
        customers.append((Point(xy), ids | state))
        if node:
            cable = LineString([NODES[node][0], xy])
            drops.append((cable, ids | {"drop_id": f"D-{name}", "action": "new", "length_m": cable.length}))
    return {"nodes": nodes, "lv_lines": lines, "customers": customers, "service_drops": drops}


def _equipment():
    def unit(name, node, action, **fields):
        return Point(NODES[node][0]), {"trafo_id": name, "node_id": node, "action": action, **fields}

    return {
        "transformers": [
            unit("T2", "N7", "remove", kva=25),
            unit("T1", "N0", "new", kva=50, load_pct=81.26, customers=2, cost=4400),
            unit("T2", "N5", "relocate", kva=25, load_pct=40, customers=3, moved_from="N7"),
        ],
        "mv_lines": [
            (LineString([(0, 0), (0, -50)]), {"line_id": "M1", "action": "new", "length_m": 50}),
            (LineString([(0, -50), (160, -50), (160, 0)]), {"line_id": "M2", "action": "keep"}),
        ],
        "service_areas": [(MultiPolygon([box(-10, -30, 100, 60)]), {"trafo_id": "T1"})],
        "works": [(Point(0, 0), {"work": "install"})],
    }


def _background():
    return {
        "streets": [(LineString([(-30, 6), (190, 6)]), {})],
        "buildings": [(MultiPolygon([box(28, -34, 52, -16)]), {})],
        "obstacles": [
            (box(140, 30, 180, 70).difference(box(150, 40, 170, 60)), {"obst_id": "Lake"}),
            (LineString([(-20, 30), (-20, 80)]), {"obst_id": "River"}),
        ],
    }


def _findings():
    def finding(xy, severity, code, message, feature=""):
        fields = {"severity": severity, "code": code, "message": message, "feature": feature}
        return xy and Point(xy), fields | {"layer": "customers"}

    return [
        finding((10, 60), "error", "unserved", "No pole is within reach.", "C6"),
        finding((900, 900), "warning", "far_away", "This one is far from the rest."),
        finding(None, "info", "columns_guessed", "Demand was read from column KVA."),
    ]


def _state(total, max_drop_pct):
    terms = {
        "lines": 1200.4,
        "transformers": 4400,
        "stock_credit": -600,
        "poles": 0,
        "line_losses": total - 5000.4,
    }
    cost = {"investment": 5000.4, "operation": total - 5000.4, "total": total, "annual": 900, "terms": terms}
    return {
        "feasible": False,
        "max_drop_pct": max_drop_pct,
        "peak_line_loss_kw": nan,
        "served": 5,
        "cost": cost,
    }


def make_plan(rows, command, map_settings=None, **summary):
    network = {"volts_ln": 230, "max_drop_pct": 5, "max_rise_pct": 10, "max_loading_pct": 100}
    settings = {"map": map_settings or {}, "economics": {"currency": "USD", "years": 20, "budget": 6000}}
    inputs = [{"role": "customers", "source": "/home/planner/town.gpkg:houses", "rows": 6}]
    summary = {"command": command, "network": network, "settings": settings, "inputs": inputs} | summary
    return Plan(**{name: table_of(name, rows.get(name, [])) for name in LAYERS}, summary=summary)


def small_plan(**map_settings):
    """Every kind of feature and action, with a broken limit, an unserved customer and dead nodes."""
    rows = _network() | _equipment() | _background() | {"findings": _findings()}
    after = _state(7654.3, 6.2)
    return make_plan(rows, "plan", map_settings, **after, after=after, before=_state(9876.5, 11.5))


def checked_plan():
    """What `check` makes: candidates and findings, and no network."""
    nodes = [(Point(xy), {"node_id": name, "site": name == "N0"}) for name, (xy, *_) in NODES.items()]
    spans = [
        (
            _span(a, b),
            {"line_id": name, "from_node": a, "to_node": b, "kind": "spur" if name == "L3" else "street"},
        )
        for name, (a, b, *_) in LINES.items()
    ]
    drops = [
        (shape, {key: fields[key] for key in ("cust_id", "node_id", "length_m")})
        for shape, fields in _network()["service_drops"]
    ]
    customers = [(Point(xy), {"cust_id": name}) for name, (xy, *_) in CUSTOMERS.items()]
    rows = {"candidate_nodes": nodes, "candidate_spans": spans, "candidate_drops": drops}
    return make_plan(rows | _background() | {"customers": customers, "findings": _findings()}, "check")


def changed(plan, change):
    """A plan whose every layer has been through `change`."""
    return Plan(**{name: change(table) for name, table in plan.layers.items()}, summary=plan.summary)
