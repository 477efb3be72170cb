"""A small plan made by hand, with every kind of row that a writer must handle.

    n0(T1) --L1-- n1 --L2-- n2 ==J1== n2b --L3(AB)-- n3 --L4(A)-- n4
                   |                                  :L5 open
                   L6 (replaced)                     n6 --L7-- n7(T2, ideal) ..L8 removed.. n8(T3 removed)
                  n5

Its voltages come from a nodal solution that shares nothing with the solver or the exports.
"""

from dataclasses import replace

import numpy as np
from pyproj import CRS
from shapely import LineString, MultiPolygon, Point, box

from pseeds_gis.api import Plan
from pseeds_gis.schema import plan_layers
from pseeds_gis.schema.tables import make_table

UTM = CRS("EPSG:32618")
EAST, NORTH = 560_000.0, 640_000.0
VOLTS, POWER_FACTOR, Z_SHARE = 230.0, 0.9, 0.4
AWKWARD = [
    '=HYPERLINK("x","y")',
    "</name><b>&amp; ]]> 'q' `${x}`",
    "a.1 b=2 ! new\nClear",
    "Ñandú 007\x01%%d\\P^J",
]

#      id, x, y, action, kind, transformer, cost
NODES = [
    ("n0", 0, 0, "new", "dead_end", "T1", 300.0),
    ("N.1", 40, 0, "new", "junction", "T1", 300.0),
    ("n2", 80, 0, "keep", "tangent", "T1", 0.0),
    ("n2b", 80, 0, "keep", "tangent", "T1", 0.0),
    ("n3", 120, 0, "keep", "junction", "T1", 0.0),
    ("n4", 160, 0, "keep", "dead_end", "T1", 0.0),
    ("n 1", 40, 30, "new", "dead_end", "T1", 300.0),
    ("n6", 120, -40, "keep", "angle", "T 2", 0.0),
    ("n7", 160, -40, "keep", "tangent", "T 2", 0.0),
    ("n8", 200, -40, "keep", "dead_end", "", 0.0),
]
BIG, SMALL, OLD = (0.32, 0.1, 0.64, 0.12), (1.2, 0.13, 1.2, 0.13), (1.5, 0.4, 2.1, 0.5)
#      id, from, to, transformer, action, conductor, phases, impedances, cost, of which removal
LINES = [
    ("L1", "n0", "N.1", "T1", "new", "ABC 4x95", "ABC", BIG, 520.0, 0.0),
    ("L2", "N.1", "n2", "T1", "new", "ABC 4x95", "ABC", BIG, 520.0, 0.0),
    ("J1", "n2", "n2b", "T1", "new", "ABC 4x25", "ABC", SMALL, 50.0, 0.0),
    ("L3", "n2b", "n3", "T1", "keep", "O'Brien 2\\0", "AB", OLD, 0.0, 0.0),
    ("L4", "n3", "n4", "T1", "keep", "O'Brien 2\\0", "A", OLD, 0.0, 0.0),
    ("L5", "n3", "n6", "", "open", "O'Brien 2\\0", "ABC", OLD, 50.0, 50.0),
    ("l1", "N.1", "n 1", "T1", "replace", "ABC 4x25", "ABC", SMALL, 240.0, 60.0),
    ("L7", "n7", "n6", "T 2", "keep", "O'Brien 2\\0", "ABC", OLD, 0.0, 0.0),
    ("L8", "n7", "n8", "", "remove", "O'Brien 2\\0", "ABC", OLD, 80.0, 80.0),
]
#      id, node, action, moved from, kVA, source, r, x, cost, of which removal
UNITS = [
    ("T1", "n0", "new", "", 100.0, 1.025, 0.02, 0.06, 6200.0, 0.0),
    ("T 2", "n7", "relocate", "n8", 50.0, 0.98, 0.0, 0.0, 600.0, 0.0),
    ("T3", "n8", "remove", "", 50.0, np.nan, np.nan, np.nan, 300.0, 300.0),
]
#      id, node, transformer, phases, old phases, kVA, cost
CUSTOMERS = [
    ("007", "N.1", "T1", "ABC", "", (9.0, 6.0, 4.0), 0.0),
    (AWKWARD[0], "n4", "T1", "A", "A", (5.0, 0.0, 0.0), 0.0),
    (AWKWARD[1], "n3", "T1", "AB", "AB", (2.0, 3.0, 0.0), 0.0),
    (AWKWARD[2], "n 1", "T1", "C", "", (0.0, 0.0, 7.0), 0.0),
    (AWKWARD[3], "n6", "T 2", "B", "A", (0.0, 8.0, 0.0), 30.0),
    ("far", "", "", "A", "", (1.0, 0.0, 0.0), 0.0),
]
TERMS = {
    "line_removal": 190.0, "lines": 1270.0, "transformer_removal": 300.0, "transformers": 10600.0,
    "stock_credit": -3800.0, "phase_changes": 30.0, "primary": 1000.0, "poles": 900.0, "service_drops": 130.0,
}  # fmt: skip
INVESTMENT = 10_620.0
XY = {row[0]: np.array([EAST + row[1], NORTH + row[2]]) for row in NODES}
LONG_MESSAGE = "No pole is near. " + "Añada un poste. " * 20


def length_m(line):
    return float(np.hypot(*(XY[line[1]] - XY[line[2]])))


def voltages_pu():
    """Phase-to-neutral voltage per node, by nodal analysis; NaN on a phase that does not arrive."""
    at = {(node, wire): 4 * i + k for i, node in enumerate(XY) for k, wire in enumerate("ABCN")}
    y, source = np.zeros((len(at), len(at)), complex), np.zeros(len(at), complex)
    for line in (line for line in LINES if line[3]):
        r, x, rn, xn = line[7]
        for wire in line[6] + "N":
            z = (complex(rn, xn) if wire == "N" else complex(r, x)) * length_m(line) / 1000 or 1e-8
            ends = [at[line[1], wire], at[line[2], wire]]
            y[np.ix_(ends, ends)] += np.array([[1, -1], [-1, 1]]) / z
    for _, node, _, _, _, source_pu, r, x, _, _ in UNITS[:2]:
        y[at[node, "N"], at[node, "N"]] += 1e9
        for k, wire in enumerate("ABC"):
            z = complex(r, x) or 1e-9
            y[at[node, wire], at[node, wire]] += 1 / z
            source[at[node, wire]] = source_pu * VOLTS * np.exp(-2j * np.pi * k / 3) / z
    live, v, drawn = np.flatnonzero(y.diagonal()), np.full(len(at), np.nan + 0j), np.zeros(len(at), complex)
    for _ in range(30):
        v[live] = np.linalg.solve(y[np.ix_(live, live)], (source - drawn)[live])
        drawn[:] = 0
        for _, node, _, phases, _, kva, _ in CUSTOMERS[:-1]:
            for wire in phases:
                ends = [at[node, wire], at[node, "N"]]
                u = v[ends[0]] - v[ends[1]]
                power = 1000 * kva["ABC".index(wire)] * np.exp(1j * np.arccos(POWER_FACTOR))
                drawn[ends] += np.conj(power * (1 - Z_SHARE + Z_SHARE * abs(u / VOLTS) ** 2) / u) * np.array(
                    [1, -1]
                )
    v = v.reshape(-1, 4)
    return np.abs(v[:, :3] - v[:, 3:]) / VOLTS


def _table(layer, shapes, names="", rows=(), **columns):
    given = {name: list(values) for name, values in zip(names.split(), zip(*rows, strict=True), strict=True)}
    given.pop("_", None)
    return make_table(plan_layers.LAYERS[layer], shapes, UTM, **given, **columns)


def _network():
    v = voltages_pu()
    r, x, rn, xn = np.array([line[7] for line in LINES]).T
    lengths = [length_m(line) for line in LINES]
    return {
        "nodes": _table(
            "nodes", [Point(xy) for xy in XY.values()], "node_id _ _ action kind trafo_id cost", NODES,
            pole_id=[name.removesuffix("b") for name in XY], v_a_pu=v[:, 0], v_b_pu=v[:, 1], v_c_pu=v[:, 2],
            v_min_pu=np.fmin.reduce(v, axis=1),
        ),
        "lv_lines": _table(
            "lv_lines", [LineString([XY[line[1]], XY[line[2]]]) for line in LINES],
            "line_id from_node to_node trafo_id action conductor phases _ cost remove_cst", LINES,
            length_m=lengths, wire_m=lengths, r_ohm_km=r, x_ohm_km=x, rn_ohm_km=rn, xn_ohm_km=xn,
            ampacity_a=100.0, load_pct=[40.0 if line[3] else np.nan for line in LINES],
            old_cond=["" if line[4] == "new" else "O'Brien 2\\0" for line in LINES],
        ),
        "transformers": _table(
            "transformers", [Point(XY[unit[1]]) for unit in UNITS],
            "trafo_id node_id action moved_from kva source_pu r_ohm x_ohm cost remove_cst", UNITS,
            no_load_w=[130.0, 81.0, np.nan], load_pct=[36.0, 16.0, np.nan], customers=[4, 1, 0],
        ),
    }  # fmt: skip


def _connections():
    homes = [XY.get(row[1], np.array([EAST, NORTH + 200])) + np.array([6, 8]) for row in CUSTOMERS]
    kva = np.array([row[5] for row in CUSTOMERS])
    served = CUSTOMERS[:-1]
    return {
        "customers": _table(
            "customers", [Point(xy) for xy in homes],
            "cust_id node_id trafo_id phases old_phases _ cost", CUSTOMERS,
            served=[bool(row[1]) for row in CUSTOMERS], kva_a=kva[:, 0], kva_b=kva[:, 1], kva_c=kva[:, 2],
            drop_pct=[-1.0, 2.0, 1.0, 0.5, 4.0, np.nan],
        ),
        "service_drops": _table(
            "service_drops", [LineString([XY[row[1]], xy]) for row, xy in zip(served, homes, strict=False)],
            "cust_id node_id trafo_id", [row[:3] for row in served], drop_id=[f"D{i}" for i in range(5)],
            action=["keep" if row[4] else "new" for row in served], length_m=10.0,
            cost=[0.0 if row[4] else 65.0 for row in served],
        ),
        "buildings": _table("buildings", [box(*(xy - 3), *(xy + 3)) for xy in homes]),
    }  # fmt: skip


def _summary(settings):
    return {
        "format_version": 1, "command": "plan", "feasible": True, "max_drop_pct": 4.0,
        "peak_line_loss_kw": 0.5, "customers": {"total": 6, "served": 5},
        "cost": {"investment": INVESTMENT, "operation": 0.0, "total": INVESTMENT, "annual": 1000.0,
                 "terms": TERMS},
        "network": {"volts_ln": VOLTS, "power_factor": POWER_FACTOR, "z_share": Z_SHARE, "max_drop_pct": 5.0,
                    "max_rise_pct": 10.0, "max_loading_pct": 100.0},
        "search": {"method": "tabu", "seed": 0, "seconds": 0.0, "interrupted": False},
        "totals": {"transformers": 2, "kva": 150.0, "lv_km": 0.23, "new_lv_km": 0.11, "new_mv_km": 0.05,
                   "new_poles": 3},
        "before": None, "after": None, "inputs": [], "settings": settings,
        "catalogue": {
            "conductors": [{"name": "ABC 4x25", "cost_m": 6.0}, {"name": "ABC 4x95", "cost_m": 13.0}],
            "transformers": [{"kva": 50.0, "cost": 4400.0, "install_cost": 600.0},
                             {"kva": 100.0, "cost": 6200.0, "install_cost": 700.0}],
        },
    }  # fmt: skip


def small_plan(**settings):
    """The plan drawn above. Keywords are sections of the settings."""
    origin = XY["n0"]
    layers = {name: _table(name, []) for name in plan_layers.LAYERS} | _network() | _connections()
    yard = box(*(origin - 20), *(origin + 60)).difference(box(*(origin - 10), *(origin - 5)))
    layers |= {
        "mv_lines": _table("mv_lines", [LineString([origin - [30, 40], origin])], line_id="M1", action="new",
                           length_m=50.0, cost=1000.0),
        "service_areas": _table("service_areas", [MultiPolygon([yard, box(*(origin + 70), *(origin + 80))])],
                                trafo_id="T1"),
        "findings": _table("findings", [Point(origin + np.array([6, 208])), None],
                           severity=["error", "info"], code=["unserved", "note"], feature=["far", ""],
                           message=[LONG_MESSAGE, "No place."]),
        "works": _table("works", [Point(origin), Point(XY["n6"])], work_id=[1, 2],
                        work=["install", "rephase"], feature=["T1", AWKWARD[0]], trafo_id=["T1", "T 2"],
                        quantity=1.0, cost=[INVESTMENT - 30, 30.0]),
        "obstacles": _table("obstacles", [LineString([origin - 90, origin - 70]),
                                          box(*(origin - 60), *(origin - 50))],
                            obst_id=["river", "pond"]),
    }  # fmt: skip
    return Plan(**layers, summary=_summary(settings))


def empty_plan(**settings):
    return Plan(**{name: _table(name, []) for name in plan_layers.LAYERS}, summary=_summary(settings))


def in_crs(plan, crs, *, relabel=False):
    """The plan projected into `crs`, or with the same numbers said to be in it."""
    change = (lambda t: t.set_crs(crs, allow_override=True)) if relabel else (lambda t: t.to_crs(crs))
    return replace(plan, **{name: change(table) for name, table in plan.layers.items()})
