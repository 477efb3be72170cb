"""A small utility with a schema of its own, and a plan for it that has every kind of work.

    TC d0            e0 TD         A line from a2 to a5 passes the poles a3 and a4. The circuits of TA and TB
       d1            e1            share a5. The line from d1 to b2 is open.
       b2            e2
       b1  x1
TA a0  a1  a2  a3  a4  a5  c2  c1  c0 TB
"""

import warnings

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import pseeds_gis
from testbed.referee.changes import SHAPE, Layer
from tests.study.edits.editor import Editor

CRS, EAST, NORTH, FOOT_M = "EPSG:32618", 500_000.0, 500_000.0, 0.3048
POLES = {
    "a0": (0, 0), "a1": (40, 0), "a2": (80, 0), "a3": (120, 0), "a4": (160, 0), "a5": (200, 0),
    "b1": (40, 40), "b2": (40, 80), "x1": (80, 35), "c0": (320, 0), "c1": (280, 0), "c2": (240, 0),
    "d0": (40, 160), "d1": (40, 120), "e0": (320, 160), "e1": (320, 120), "e2": (320, 80),
}  # fmt: skip
#: Its id, the poles that it is drawn from and to, and its transformer.
LINES = [
    ("L1", "a0", "a1", "TA"), ("L2", "a2", "a1", "TA"), ("L3", "a5", "a2", "TA"), ("L4", "a1", "b1", "TA"),
    ("L5", "b1", "b2", "TA"), ("L6", "a2", "x1", "TA"), ("L7", "c0", "c1", "TB"), ("L8", "c1", "c2", "TB"),
    ("L9", "c2", "a5", "TB"), ("L10", "d0", "d1", "TC"), ("L11", "d1", "b2", "TC"), ("L12", "e0", "e1", "TD"),
    ("L13", "e1", "e2", "TD"),
]  # fmt: skip
UNITS = {"TA": ("a0", 30), "TB": ("c0", 45), "TC": ("d0", 15), "TD": ("e0", 37.5)}
#: By pole: the transformer and the phases of its customer.
CUSTOMERS = {
    "a1": ("TA", "R-N"), "a2": ("TA", "S-N"), "a3": ("TA", "R-N"), "a4": ("TA", "R-S-T-N"),
    "a5": ("TA", "S-N"), "b1": ("TA", "R-N"), "b2": ("TA", "R-N"), "c1": ("TB", "S-N"),
    "c2": ("TB", "R-N"), "d0": ("TC", "R-N"), "d1": ("TC", "S-N"), "e0": ("TD", "R-N"), "e2": ("TD", "S-N"),
}  # fmt: skip
WAITING = {"n1": (126, -66), "n2": (246, 126), "n3": (206, 126)}
#: An account number, which a float would round.
ACCOUNT = 987654321098765400
TEXT = 'O\'Brien "x"; DROP TABLE t; -- 100% %s %(a)s :b $1 \\N\ta\nñ 電 \\'
LONG = "a very long heading, of more bytes than any database takes: ééééééééé"
HOSTILE = [
    'it\'s; "q" 100% %(x)s :y',
    "select",
    "xmin",
    "año\n電",
    LONG + " one",
    LONG + " two",
    "change",
    "geom",
    "fid",
]
LINES_NAME = 'red "BT"; 100%: it\'s ñ'
KEYS = {
    "postes": "COD",
    LINES_NAME: "COD",
    "order": "COD",
    "Clientes": "CUENTA",
    "fusibles": "COD",
    "red_mt": "COD",
}
SETTINGS = {"search.workers": 1, "search.effort": 0.05, "network.sag_pct": 2, "demand.load_factor": 0.4}


def at(*place):
    x, y = POLES[place[0]] if len(place) == 1 else place
    return shapely.Point(EAST + x, NORTH + y)


def node_of(pole, unit):
    return f"BT-{pole}" + ("'B" if (pole, unit) == ("a5", "TB") else "")


def layers(*, ids=True):
    """Without `ids`, nothing names a node, a pole or a transformer, and position alone connects them."""
    own = dict.fromkeys(HOSTILE, TEXT)

    def linked(**cells):
        return cells if ids else {}

    lines = [
        {
            "COD": name,
            **linked(N1=node_of(a, unit), N2=node_of(b, unit), P1=a, P2=b),
            "CIRCUITO": unit,
            "FASES": "R-S-T-N",
            "CABLE": "Cu 35",
            "R1": 0.9,
            "X1": 0.35,
            "IMAX": 130,
            "LARGO": round(at(a).distance(at(b)) * 1.01 / FOOT_M, 2),
            "ESTADO": "ABIERTO" if name == "L11" else "CERRADO",
            **own,
            SHAPE: shapely.MultiLineString([shapely.LineString([at(a), at(b)])]),
        }
        for name, a, b, unit in LINES
    ]
    units = [
        {
            "COD": name,
            **linked(NODO=node_of(pole, name)),
            "POT_VA": 1000.0 * kva,
            "TAP": 1.0,
            "PFE": 4.0 * kva,
        }
        | {"PTOT": 22.0 * kva, "SERIE": ACCOUNT + k if k else None, SHAPE: at(pole)}
        for k, (name, (pole, kva)) in enumerate(UNITS.items())
    ]
    customers = [
        {"CUENTA": ACCOUNT + k, **linked(POSTE=pole, TRAFO=unit), "FASES": phases, "KWH": 5000.0 + 300 * k}
        | {"SITUACION": "Conectado", **own, SHAPE: at(POLES[pole][0] + 6, POLES[pole][1] + 8)}
        for k, (pole, (unit, phases)) in enumerate(CUSTOMERS.items())
    ]
    customers += [
        {"CUENTA": ACCOUNT + 50 + k, "KWH": 4000.0, "SITUACION": "Proyectado", **own, SHAPE: at(*place)}
        for k, place in enumerate(WAITING.values())
    ]
    fuses = [
        {"COD": f"F-{line}", "TRAMO": line, "AMPS": 63, SHAPE: at(pole)}
        for line, pole in (("L1", "a0"), ("L7", "c0"), ("L10", "d0"), ("L3", "a2"))
    ]
    primary = shapely.LineString([at(-20, 200), at(340, 200)])
    tables = {
        "postes": [{"COD": name, "ALTURA": 9, SHAPE: at(name)} for name in POLES],
        LINES_NAME: lines,
        "order": units,
        "Clientes": customers,
        "fusibles": fuses,
        "red_mt": [{"COD": "MT1", "FASES": "R-S-T", "LARGO": 1181.1, SHAPE: primary}],
    }
    found = {name: Layer(rows, CRS) for name, rows in tables.items()}
    # The customers come from another department, in degrees.
    for row, shape in zip(customers, found["Clientes"].frame().to_crs(4326).geometry, strict=True):
        row[SHAPE] = shape
    return found | {"Clientes": Layer(customers, "EPSG:4326")}


def settings(file, *, ids=True, names=None):
    """How to read them from `file`, whose names for the layers may be others."""

    def layer(name, columns, links=None, **more):
        columns = columns | (links if ids and links else {})
        return {"file": str(file), "layer": (names or {}).get(name, name), "columns": columns, **more}

    lines = {"trafo_id": "CIRCUITO", "length_m": "LARGO", "open": "ESTADO"}
    ends = {"from_node": "N1", "to_node": "N2", "from_pole": "P1", "to_pole": "P2"}
    units = {"kva": "POT_VA", "no_load_w": "PFE", "total_loss_w": "PTOT"}
    return SETTINGS | {
        "preset": "overhead-400",
        "layers.poles": layer("postes", {}),
        "layers.existing_lines": layer(LINES_NAME, lines, ends, scale={"length_m": FOOT_M}),
        "layers.existing_transformers": layer("order", units, scale={"kva": 0.001}),
        "layers.customers": layer(
            "Clientes", {"cust_id": "CUENTA", "kwh_year": "KWH", "status": "SITUACION"}
        ),
        "layers.fuses": layer("fusibles", {}),
        "layers.mv": layer("red_mt", {}),
    }


def account(pole):
    places = list(CUSTOMERS)
    return str(ACCOUNT + (places.index(pole) if pole in places else 50 + list(WAITING).index(pole)))


class Planner(Editor):
    def _placed(self, shape, crs):
        return gpd.GeoSeries([shape], crs=CRS).to_crs(crs).iloc[0]


def planned(today, folder):
    """The plan that a planner makes of `today` by hand."""
    nodes, lines = today.nodes, today.lv_lines.set_index("line_id")

    def node(pole, unit):
        return nodes["node_id"][(nodes["pole_id"] == pole) & (nodes["trafo_id"] == unit)].item()

    def piece(*poles):
        ends = {node(pole, "TA") for pole in poles}
        return lines.index[lines["from_node"].isin(ends) & lines["to_node"].isin(ends)].item()

    largest = today.summary["catalogue"]["conductors"][-1]["name"]
    sizes = [unit["kva"] for unit in today.summary["catalogue"]["transformers"] if unit["system"] == "3ph"]
    edit = Planner(today.write(folder))
    edit.set("lv_lines", "L2", conductor=largest).set("lv_lines", piece("a2", "a3"), conductor=largest)
    edit.set("lv_lines", piece("a4", "a5"), action="open").delete("lv_lines", "L6")
    edit.set("customers", account("a5"), node_id=node("a5", "TB"))
    edit.draw("lv_lines", shapely.LineString([at("a3"), at(120, -30), at(120, -60)]))
    edit.draw("lv_lines", shapely.LineString([at(240, 120), at(200, 120)]))
    edit.delete("transformers", "TC").set("lv_lines", "L11", action="keep")
    edit.set("transformers", "TA", kva=sizes[3]).set("transformers", "TB", tap_pu=1.025)
    edit.set("transformers", "TD", node_id=node("e1", "TD"), geometry=at("e1"))
    edit.draw("transformers", at(240, 120), kva=sizes[0])
    edit.set("fuses", "F-L1", rating_a=100).delete("fuses", "F-L10")
    edit.draw("fuses", at(40, 2), line_id="L4", rating_a=40)
    edit.set("customers", account("b1"), phases="C").set("customers", account("a2"), node_id=node("a1", "TA"))
    drawn = pseeds_gis.evaluate(folder)
    drawn.write(folder, overwrite=True)
    for name in ("n1", "n2"):  # the third waits, beside a new line
        nearest = drawn.nodes.to_crs(CRS).distance(at(*WAITING[name])).idxmin()
        edit.set("customers", account(name), node_id=drawn.nodes["node_id"][nearest])
    return pseeds_gis.evaluate(folder)


def exported(plan, *arguments, **options):
    """What the export returns, and the codes of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = plan.export(*arguments, **options)
    return result, [str(warning.message) for warning in caught]


def assert_evaluates_alike(plan, again):
    """Customer by customer, and in all. A millimetre of length is what reading may round away."""
    ours, theirs = (one.customers.set_index("cust_id").sort_index() for one in (plan, again))
    assert ours["served"].to_dict() == theirs["served"].to_dict()
    served = ours["served"]
    assert ours["phases"][served].to_dict() == theirs["phases"][served].to_dict()
    off_pct = (theirs["drop_pct"] - ours["drop_pct"]).abs()
    assert (off_pct <= 2e-3 + 1.1 * primary_drops(plan, ours))[served].all(), off_pct.max()
    circuits = pd.crosstab(ours["trafo_id"], theirs["trafo_id"]) > 0
    assert (circuits.sum(axis=0) == 1).all() and (circuits.sum(axis=1) == 1).all()
    for figure in ("loss_kwh", "peak_line_loss_kw"):
        np.testing.assert_allclose(again.summary["after"][figure], plan.summary["after"][figure], rtol=1e-3)
    for figure in ("transformers", "kva"):
        assert again.summary["totals"][figure] == plan.summary["totals"][figure]
    assert again.summary["cost"]["investment"] == 0
    assert not {"loop_opened", "transformers_joined"} & set(again.findings["code"])


def primary_drops(plan, customers):
    """The layers hold taps, and not what a new primary drops."""
    units = plan.transformers.set_index("trafo_id")
    return units["mv_drop"].reindex(customers["trafo_id"]).fillna(0).to_numpy()
