"""The types and the ground levels that a planner gave to poles."""

import numpy as np
import shapely

from pseeds_gis.construction.structures.parts import PoleTypes
from pseeds_gis.network.arrays import objects
from pseeds_gis.read.relief import HIGHEST_M
from pseeds_gis.schema.messages import edits as say
from pseeds_gis.schema.wording import listing
from pseeds_gis.study.edits.draft import Draft
from pseeds_gis.study.edits.rows import Rows

#: A pole that moved further no longer stands on the ground that was surveyed for it.
_SAME_GROUND_M = 5.0


def apply_pole_types(draft: Draft, rows: Rows, were: np.ndarray) -> None:
    """`were` are the places of the nodes as written. A blank leaves the value to be worked out again."""
    nodes, designs = draft.nodes, draft.settings.construction.structures
    types, written = (
        PoleTypes(draft.catalogue, draft.settings),
        draft.record.written["nodes"]["node"].to_numpy(int),
    )
    names, levels_m = objects(rows.now["pole_type"].str.strip()), rows.now["ground_m"].to_numpy(float)
    # A copied row repeats what was chosen for the original.
    added = (rows.was < 0) & ~(rows.now["node_id"].duplicated(keep=False).to_numpy() & (rows.ids != ""))
    retyped, levelled = names != "", np.isfinite(levels_m)
    if "pole_type" in rows.written:  # in an older plan, all of them are the planner's
        retyped = rows.changed("pole_type") | (added & retyped)
        levelled = rows.changed("ground_m") | (added & levelled)
    shifted = shapely.distance(objects(nodes.shapes)[: len(were)], were) > _SAME_GROUND_M
    for node in np.flatnonzero(shifted).tolist():
        nodes["ground_m"][node] = np.nan
    pole_ids, now_called = nodes.array("pole_id"), dict(zip(*draft.ids_of("nodes"), strict=True))
    for row in np.flatnonzero(retyped | levelled).tolist():
        node = written[rows.was[row]] if rows.was[row] >= 0 else draft.node_of.get(now_called[row], -1)
        if node < 0:
            continue
        on_pole = np.flatnonzero(pole_ids == pole_ids[node]).tolist() if pole_ids[node] else [node]
        where = "nodes", nodes["node_id"][node], nodes.shapes[node]
        if retyped[row]:
            if names[row] and rows.now["action"].iat[row] == "replace":  # it is the new pole's type
                nodes["existing"][node] = False
            bought = not all(nodes["existing"][other] for other in on_pole)
            if designs and bought and names[row] and types.named(names[row : row + 1])[0] < 0:
                draft.fault(
                    say.UNKNOWN_POLE_TYPE(name=names[row], choices=listing(types.names)), "nodes", row
                )
            for other in on_pole:
                nodes["pole_type"][other] = names[row]
            if designs and names[row]:
                draft.note(say.POLE_TYPE_SET(name=names[row]), *where)
        if levelled[row]:
            if abs(levels_m[row]) > HIGHEST_M:
                draft.fault(say.GROUND_IMPOSSIBLE(level_m=levels_m[row]), "nodes", row)
            for other in on_pole:
                nodes["ground_m"][other] = levels_m[row]
            if designs and np.isfinite(levels_m[row]) and nodes["node_id"][node] not in draft.surveyed:
                draft.note(say.GROUND_SET(level_m=levels_m[row]), *where)
