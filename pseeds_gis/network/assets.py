"""The tables of a network: all that stands and all that could be built, and what a plan decides about each.

Tables have every column of their schema and a range index. A column named `node`, `from_idx`, `to_idx` or
`customer` holds a row number of another table, which only the operations of `Network` change. Ids are unique
text, and last as long as their feature does.
"""

from math import nan

from pseeds_gis.read import layers as inputs
from pseeds_gis.schema.tables import Schema

KVA = ["kva_a", "kva_b", "kva_c"]
LINE_VALUES = ["r_ohm_km", "x_ohm_km", "rn_ohm_km", "xn_ohm_km", "ampacity_a"]


#: The columns that hold a plan's decisions, by table. A search leaves what is pinned as it is.
DECISIONS: dict[str, Schema] = {
    "nodes": {
        "pinned": False,  # it stays, even if nothing hangs from it
        "unit_pinned": False,  # its transformer stays, or its lack of one
        "frozen": False,  # its circuit lies outside a confined search
        "given_tap_pu": nan,  # of its transformer, as the planner set it
        # The rest follows from the primary. See planning/primary/.
        "tap_pu": nan,
        "mv_drop_pct": nan,
        "mv_r_ohm": nan,  # of the primary's lines, from the supply point
        "mv_x_ohm": nan,
    },
    "spans": {
        "keep": False,  # its existing conductor is in service
        "strung": False,  # it gets a new conductor
        "new_conductor": "",  # blank to have it chosen
        "new_phases": "",  # likewise
        "unsized": False,  # the planner left its conductor to be chosen
        "take_down": False,  # out of service, its existing conductor is removed rather than opened
        "primary": False,
        "mv_id": "",
        "mv_given": "",  # the primary's conductor, as the planner set it
        "mv_given_parallel": 0,
        "mv_conductor": "",  # as it is sized, which is blank during a search
        "mv_parallel": 0,
        "mv_current_a": nan,
        "new_fuse_a": nan,  # 0 for no fuse, and blank to have it chosen
        "new_fuse_id": "",
        "pinned": False,
        "mv_pinned": False,
        "fuse_pinned": False,
    },
    "drops": {"chosen": False},
    "customers": {
        "permutation": 0,  # a row of PERMUTATIONS
        "unphased": False,  # the permutation is to be chosen
        "old_phases": "",  # where an edit has replaced `phases`
        "loose": False,  # it hangs from the nearest pole, for want of the planner's choice
        "offered": False,  # it had a drop to choose, which may since have been cleared away
        "pinned": False,
    },
}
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
    "mv_source": False,  # on the existing MV, as every existing transformer is. See also sources.py
    "mv_from": "",  # the node before it on the primary of an earlier stage, and that line's impedance
    "mv_from_r_ohm": 0.0,
    "mv_from_x_ohm": 0.0,
    "generated": False,  # its position is ours, not the user's, so it may slide
    "buried": False,  # a joint or a pillar, not a pole
    "service": False,  # the far end of a shared service cable, drawn at its pole. Nothing new hangs from it
    "siting": "",  # of a new pole: "" on the verge or beyond, "kerb" inside it, or "street" where none may be
    "pole_no": "",  # lasts as long as the pole does
    "lot": "",  # where the planner typed one
    "indoors": False,  # a new pole inside a footprint
    "pole_type": "",  # as it stands, or as the planner wants it; blank to have it chosen
    "ground_m": nan,  # as it was surveyed
    "package": "",  # the package of work that changes its circuit, whether the plan has chosen it or not
    "mend_tap_pu": nan,  # the `given_tap_pu` that a package set, and not the planner
    **DECISIONS["nodes"],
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
    "wall_m": nan,  # to the nearest footprint, if it is overhead and that could matter to the primary
    "given": "",  # of an input line, whose `from` end is `from_idx`: drawn "along" that way or "against"
    "twin_ids": "",  # of the input's further cables between its nodes, which its values include
    # The rest describes the existing conductor, with no blanks, where `kind` is "existing".
    "conductor": "",
    "phases": "ABC",
    "r_ohm_km": nan,
    "x_ohm_km": nan,
    "rn_ohm_km": nan,
    "xn_ohm_km": nan,
    "ampacity_a": nan,
    "parallel": 1,  # the number of cables that those figures are of, together
    "live": False,  # in service today. The live spans form trees with one transformer each
    "locked": False,
    "fuse_id": "",  # of a fuse that stands at its near end
    "fuse_a": nan,  # the rating of that fuse, where it is known
    **DECISIONS["spans"],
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
    "given_id": "",
    "given_from": "",
    "given_to": "",
    "r_ohm": nan,  # of one wire
    "ampacity_a": nan,
    **DECISIONS["drops"],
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
    "source": inputs.TRANSFORMER,  # a generator or an inverter is locked
}
#: What a search found of a customer that it left out. No layer can say it again, so it is stored with a plan.
LEFT_OUT: Schema = {
    "left_out": "",  # WAITS or OFF_GRID
    "quoted_cost": nan,  # what connecting it would add to the investment
}
WAITS, OFF_GRID = "waits", "off_grid"
#: Points or footprints: those of the input, in their order.
CUSTOMERS: Schema = {**inputs.CUSTOMERS, **LEFT_OUT, **DECISIONS["customers"]}
#: No geometry: the transformers in service once the plan is built, at most one per node.
UNITS: Schema = {
    "trafo_id": "",  # blank to have it named
    "node": -1,
    "like": "",  # the existing transformer whose type it has, if that is not the catalogue's
    "kva": nan,  # blank to have it chosen
    "system": "3ph",
    "phases": "",  # likewise
    "volts_ln": nan,
    "mv_phase": 0,  # of the primary at a split-phase unit, as a mask; 0 to have it chosen
    "was_phases": "",  # of a single-phase unit that the planner put on another phase
    "unsized": False,  # the planner left its size to be chosen
}
