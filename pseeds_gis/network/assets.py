"""The candidate graph: all that stands and all that could be built, in the working CRS.

Tables have every column of their schema and a range index. A column named `node`, `from_idx`, `to_idx` or
`customer` holds a row number of another table. Ids are unique text.
"""

from math import nan

from pseeds_gis.schema.tables import Schema

KVA = ["kva_a", "kva_b", "kva_c"]
LINE_VALUES = ["r_ohm_km", "x_ohm_km", "rn_ohm_km", "xn_ohm_km", "ampacity_a"]

#: Points. Circuits that share an existing pole have a node each, with the same `pole_id`.
NODES: Schema = {
    "node_id": "",
    "pole_id": "",
    "existing": False,  # the pole stands, so it costs nothing
    "max_drops": 0,  # existing drops included
    "required": False,  # must be energised even without load
    "site": False,  # true wherever a transformer stands
    "site_id": "",
    "site_cost": 0.0,
    "forced": False,
    "mv_source": False,  # on the existing MV, as every existing transformer is
    "generated": False,  # its position is ours, not the user's, so it may slide
    "buried": False,  # a joint or a pillar, not a pole
    "siting": "",  # of a new pole: "" on the verge or beyond, "kerb" inside it, or "street" where none may be
}
#: LineStrings from `from_idx` to `to_idx`.
SPANS: Schema = {
    "line_id": "",
    "from_idx": -1,
    "to_idx": -1,
    "kind": "street",  # street, spur, link, section, existing, jumper (within a pole) or tap (to MV)
    "length_m": 0.0,  # on the ground or as given, without sag
    "cost_factor": 1.0,
    "extra_cost": 0.0,  # of crossing obstacles; LV and MV each pay it
    "lv": True,  # may carry an LV line
    "mv": True,  # may carry a new primary line
    "buried": False,
    "risers": 0,  # ends at which the buried span climbs a pole
    "crossings": 0,  # of streets
    "near_wall": False,  # overhead, and within the clearance of a footprint
    # The rest describes the existing conductor, with no blanks, where `kind` is "existing".
    "conductor": "",
    "phases": "ABC",
    "r_ohm_km": nan,
    "x_ohm_km": nan,
    "rn_ohm_km": nan,
    "xn_ohm_km": nan,
    "ampacity_a": nan,
    "live": False,  # in service today. The live spans form trees with one transformer each
    "locked": False,
    "fuse_id": "",  # of a fuse that stands at its near end
    "fuse_a": nan,  # the rating of that fuse, where it is known
}
#: LineStrings from the node to the customer, sorted by customer.
DROPS: Schema = {
    "customer": -1,
    "node": -1,
    "length_m": 0.0,
    "extra_cost": 0.0,
    "buried": False,
    "crossings": 0,  # of streets
    "over_roof": False,  # passes over another building, or under it
    "existing": False,  # today's connection, which costs nothing; at most one per customer
    "live": False,  # existing, and it supplies the customer today
    # Of today's connection, where the input describes its cable. A stored plan names those that it chose.
    "cable": "",
    "r_ohm": nan,  # of one wire
    "ampacity_a": nan,
}
#: Points: the existing transformers, with no blanks, at most one per node.
TRANSFORMERS: Schema = {
    "trafo_id": "",
    "node": -1,
    "system": "3ph",
    "phases": "ABC",
    "mv_phases": "ABC",  # "" where they are not known
    "volts_ln": nan,  # blank for the project's
    "units": 1,
    "bank_kva": "",  # "25+25+50", in the order of its phases
    "kva": nan,
    "no_load_w": nan,
    "load_loss_w": nan,
    "r_pct": nan,
    "x_pct": nan,
    "source_pu": nan,
    "locked": False,
}
