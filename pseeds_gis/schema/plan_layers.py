"""The layers of a plan. Field names have at most 10 characters, so that they survive a shapefile.

`action` is new, keep, replace, relocate, from_stock, open or remove. `cost` is a row's whole share of the
investment, so the costs of all layers add up to it. Electrical values are at peak, and NaN where dead.
"""

from math import nan

from pseeds_gis.schema.tables import Schema

FORMAT_VERSION = 2

#: Points: every node that an LV line, a new MV line, a drop or a transformer uses.
NODES: Schema = {
    "node_id": "",
    "pole_id": "",  # nodes of one pole share it, and only one of them bears its cost
    "action": "",
    "kind": "",  # of the pole: tangent, angle, dead_end or junction
    "trafo_id": "",
    "v_min_pu": nan,
    "v_a_pu": nan,
    "v_b_pu": nan,
    "v_c_pu": nan,
    "angle_deg": nan,  # by which the line turns, on a pole with two spans
    "stays": nan,  # NaN where they are not counted
    "stay_deg": nan,  # bearing from the pole to its anchors, clockwise from true north
    "stay_cost": 0.0,  # the part of `cost` that is stays
    "buried": False,  # a joint, a pillar or a substation, not a pole
    "dist_m": nan,  # along the lines from its transformer
    "ik_min_a": nan,  # the least current of a fault from phase to neutral
    "ik_3ph_a": nan,  # the same, between three phases
    "ik_need_a": nan,  # what the fuse that protects it needs
    "spare_kva": nan,  # the further steady load that it can take
    "spare_pv": nan,  # and the further PV, in kW
    "cost": 0.0,
    "pinned": False,  # a search leaves the row as it is
}
#: LineStrings. In service, `from_node` is the end nearer the transformer. A jumper has no length.
LV_LINES: Schema = {
    "line_id": "",
    "from_node": "",
    "to_node": "",
    "trafo_id": "",
    "action": "",
    "conductor": "",
    "old_cond": "",  # the existing conductor, if any
    "phases": "ABC",
    "length_m": 0.0,  # on the ground
    "buried": False,
    "crossings": nan,  # of streets; NaN where they are not counted
    "trench_cst": 0.0,  # the part of `cost` that is its trench
    "wire_m": 0.0,  # with sag; sets impedance and price
    "r_ohm_km": nan,
    "x_ohm_km": nan,
    "rn_ohm_km": nan,
    "xn_ohm_km": nan,
    "ampacity_a": nan,
    "current_a": nan,
    "load_pct": nan,
    "risk_amps": nan,  # of the worst wire, at risk or with generation
    "loss_kwh": nan,  # a year
    "cost": 0.0,
    "remove_cst": 0.0,  # the part of `cost` that replaces, removes or opens the existing conductor
    "pinned": False,
}
#: Points. A row that is not `remove` is a unit in service; a node that is left empty has a `remove` row.
TRANSFORMERS: Schema = {
    "trafo_id": "",
    "node_id": "",
    "action": "",
    "moved_from": "",  # node_id
    "system": "",  # 3ph, split or 1ph
    "phases": "",  # the legs of a split-phase unit are A and B
    "mv_phases": "",  # of the primary that feeds it, where they are known
    "volts_ln": nan,
    "units": 0,  # more than one in a bank
    "bank_kva": "",  # the units of a bank in the order of their phases, as in "25+25+50"
    "kva": nan,
    "old_kva": nan,
    "source_pu": nan,
    "r_ohm": nan,
    "x_ohm": nan,
    "r_pct": nan,
    "x_pct": nan,
    "no_load_w": nan,
    "load_w": nan,  # load loss at its rating
    "load_pct": nan,
    "wind_pct": nan,  # the loading of its worst winding
    "unbal_pct": nan,
    "risk_load": nan,  # per cent, of the worst winding, at risk or with generation
    "loss_kwh": nan,
    "customers": 0,
    "cost": 0.0,
    "remove_cst": 0.0,  # the part of `cost` that takes the old unit down
    "pinned": False,
}
#: Points (inside the footprint, where there is one): one row per customer, served or not.
CUSTOMERS: Schema = {
    "cust_id": "",
    "node_id": "",
    "trafo_id": "",
    "served": False,
    "phases": "",
    "old_phases": "",  # "" for a new customer
    "kva_a": 0.0,
    "kva_b": 0.0,
    "kva_c": 0.0,
    "drop_pct": nan,
    "sigma_kva": nan,  # this and the demand include the charger
    "pv_kw": 0.0,
    "ev_kw": 0.0,
    "risk_drop": nan,  # per cent
    "rise_pct": nan,  # over nominal, at no load or with generation
    "cost": 0.0,  # of changing its phases
    "pinned": False,
}
#: LineStrings from the node to the customer.
SERVICE_DROPS: Schema = {
    "drop_id": "",
    "cust_id": "",
    "node_id": "",
    "trafo_id": "",
    "action": "",  # `replace` moves an existing connection to another pole
    "length_m": 0.0,
    "cable": "",
    "buried": False,
    "crossings": nan,
    "r_ohm": 0.0,  # of each wire
    "ampacity_a": nan,
    "current_a": nan,
    "cost": 0.0,
}
#: Points, each at the near end of its line. A row that is not `remove` is in service.
FUSES: Schema = {
    "fuse_id": "",
    "line_id": "",
    "node_id": "",
    "trafo_id": "",
    "action": "",
    "phases": "",
    "rating_a": nan,
    "old_a": nan,  # the rating that stands today
    "line_deg": nan,  # the bearing on which its line leaves the node, clockwise from north
    "assumed": False,  # it stands, and its rating is not known
    "risk_amps": nan,
    "need_a": nan,  # the least fault current that blows it in time
    "ik_min_a": nan,  # the least fault current of the nodes that it protects
    "cost": 0.0,
    "pinned": False,
}
#: LineStrings: the new primary, and the existing one as `keep`.
MV_LINES: Schema = {
    "line_id": "",
    "from_node": "",
    "to_node": "",
    "action": "",
    "phases": "",
    "length_m": 0.0,
    "buried": False,
    "crossings": nan,
    "trench_cst": 0.0,
    "cost": 0.0,
    "pinned": False,
}
#: MultiPolygons, one per transformer with customers.
SERVICE_AREAS: Schema = {"trafo_id": ""}
#: Points, with no geometry for a finding that has no place.
FINDINGS: Schema = {"severity": "", "code": "", "layer": "", "feature": "", "message": "", "count": 1}
#: Points: one row per job. Their costs add up to the investment.
WORKS: Schema = {
    "work_id": 0,
    "work": "",  # install, move, replace, reconductor, open, close, remove, rephase or connect
    "layer": "",
    "feature": "",
    "trafo_id": "",
    "detail": "",
    "quantity": 0.0,
    "unit": "",
    "cost": 0.0,
}
#: The input as background for the map: LineStrings, MultiPolygons, and lines or polygons.
STREETS: Schema = {"street_id": "", "width_m": nan, "placement": "", "level": 0}
BUILDINGS: Schema = {}
OBSTACLES: Schema = {"obst_id": "", "cross_cost": nan}  # NaN where no line may cross
#: Polygons in which the planner deleted a `feature` of that `layer`, so that a search puts no other there.
RULED_OUT: Schema = {"layer": "", "feature": ""}
#: Only `check` fills these: Points, LineStrings and LineStrings.
CANDIDATE_NODES: Schema = {"node_id": "", "existing": False, "site": False}
CANDIDATE_SPANS: Schema = {"line_id": "", "from_node": "", "to_node": "", "kind": "", "length_m": 0.0}
CANDIDATE_DROPS: Schema = {"cust_id": "", "node_id": "", "length_m": 0.0}
#: No geometry, and in plan.gpkg only: the packed record against which a planner's edits are found.
AS_WRITTEN: Schema = {"part": 0, "data": ""}

LAYERS: dict[str, Schema] = {
    "nodes": NODES,
    "lv_lines": LV_LINES,
    "transformers": TRANSFORMERS,
    "customers": CUSTOMERS,
    "service_drops": SERVICE_DROPS,
    "mv_lines": MV_LINES,
    "fuses": FUSES,
    "service_areas": SERVICE_AREAS,
    "findings": FINDINGS,
    "works": WORKS,
    "streets": STREETS,
    "buildings": BUILDINGS,
    "obstacles": OBSTACLES,
    "ruled_out": RULED_OUT,
    "candidate_nodes": CANDIDATE_NODES,
    "candidate_spans": CANDIDATE_SPANS,
    "candidate_drops": CANDIDATE_DROPS,
    "as_written": AS_WRITTEN,
}
