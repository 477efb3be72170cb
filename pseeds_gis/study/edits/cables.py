"""Service cables that were changed."""

import numpy as np

from pseeds_gis.network.arrays import pick
from pseeds_gis.network.rows import rows_of
from pseeds_gis.network.service_cables import cables_on_sale
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.study.edits.draft import Draft


def apply_cables(draft: Draft) -> None:
    """A cable that was typed is laid, and one that was cleared is sized again."""
    layer, drops, record = draft.layers["service_drops"], draft.drops, draft.record
    sale = cables_on_sale(draft.catalogue, draft.settings)
    names = {name.casefold(): name for name in sale["name"]}
    phase_counts = dict(zip(sale["name"].str.casefold(), sale["phase_count"], strict=True))
    was = record.network.drops
    # Format 1 knew only the smallest cable, and did not name it.
    for drop in np.flatnonzero((was["cable"] == "") & ~was["existing"]).tolist():
        drops["cable"][drop] = next(iter(names.values()))
    owner = rows_of(layer["cust_id"], draft.customers["cust_id"])
    written = np.pad(
        record.written["customers"]["drop"].to_numpy(int), (0, len(draft.customers)), constant_values=-1
    )
    before = pick(was["cable"].to_numpy(object), pick(written, owner, -1))
    now = pick(draft.customers.array("drop"), owner, -1)
    for row in np.flatnonzero((layer["cable"].str.strip() != before) & (now >= 0)).tolist():
        typed, drop, customer = " ".join(layer["cable"].iat[row].split()), int(now[row]), int(owner[row])
        if typed and typed.casefold() not in names:
            known = ", ".join(sale["name"][sale["runs"] == 1])
            draft.fault(say.UNKNOWN_CONDUCTOR(name=typed, choices=known), "service_drops", row)
            continue
        if (count := phase_counts.get(typed.casefold(), 3)) < (
            needed := len(draft.customers["phases"][customer])
        ):
            draft.fault(say.TOO_FEW_PHASES(cable=typed, has=count, needs=needed), "service_drops", row)
            continue
        if drops["existing"][drop]:
            place = {name: drops[name][drop] for name in ("customer", "node", "length_m", "extra_cost")}
            drop = draft.customers["drop"][customer] = drops.append(drops.shapes[drop], **place)
        drops["cable"][drop] = names.get(typed.casefold(), "")
        said = say.CABLE_CHANGED(cable=drops["cable"][drop]) if typed else say.CABLE_CLEARED()
        name, point = draft.customers["cust_id"][customer], draft.customers.shapes[customer]
        draft.note(said, "customers", name, point)
